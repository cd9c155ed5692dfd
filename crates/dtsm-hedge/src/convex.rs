//! The hedge under constraints, as a second-order cone program.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, ErrorKind, Result, check};

use crate::constraints::Limit;
use crate::exposures::{Exposures, Risk};
use crate::problem::HedgeProblem;

/// An interior-point method stops about this far short of a bound.
const SHORT_OF_BOUND: f64 = 1e-7;

/// The weights that leave none of the `matched` exposures and obey the problem's constraints, with
/// the least norm of the `minimised` ones plus the cost of trading.
pub(crate) fn solve(
    problem: &HedgeProblem,
    minimised: &Risk,
    matched: &Exposures,
) -> Result<DVector<f64>> {
    let minimised = Risk { common: minimised.common.condensed(), ..minimised.clone() };
    let program = Program { problem, minimised, matched };
    let mut limits: Vec<&Limit> = problem.constraints.limits.iter().collect();
    if let Some(weights) = program.solve(&limits)? {
        // The solver's tolerances are relative to the largest number that it was given.
        return match matched.net(&weights).amax() <= 1e-5 * matched.target.amax().max(1.0) {
            true => Ok(weights),
            false => Err(Error::numerical("the constraints differ too much in size to be solved")),
        };
    }
    // A limit is to blame if the others cannot do without it.
    for index in (0..limits.len()).rev() {
        let limit = limits.remove(index);
        if program.solve(&limits)?.is_some() {
            limits.insert(index, limit);
        }
    }
    let names: Vec<String> = limits.iter().map(ToString::to_string).collect();
    let matches = if matched.target.len() > 1 {
        "matches the target's durations"
    } else {
        "is worth the target"
    };
    Err(Error::new(
        ErrorKind::Infeasible,
        format!(
            "the constraints cannot be met: no hedge that {matches} has {}",
            names.join(" and ")
        ),
    ))
}

struct Program<'a> {
    problem: &'a HedgeProblem,
    minimised: Risk,
    matched: &'a Exposures,
}

/// The rows of b − Ax, which must lie in a product of cones.
#[derive(Default)]
struct Rows {
    entries: (Vec<usize>, Vec<usize>, Vec<f64>),
    constants: Vec<f64>,
}

impl Rows {
    fn push(&mut self, constant: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        for (variable, coefficient) in terms {
            self.entries.0.push(self.constants.len());
            self.entries.1.push(variable);
            self.entries.2.push(coefficient);
        }
        self.constants.push(constant);
    }

    fn push_net(&mut self, exposures: &Exposures) {
        for (row, &target) in exposures.instruments.row_iter().zip(&exposures.target) {
            self.push(target, row.iter().copied().enumerate().filter(|term| term.1 != 0.0));
        }
    }

    /// Keeps the variables from `first` on above each weight's distance from its `centre`.
    fn push_distances(&mut self, first: usize, centres: &[f64]) {
        for (weight, &centre) in centres.iter().enumerate() {
            self.push(centre, [(weight, 1.0), (first + weight, -1.0)]);
            self.push(-centre, [(weight, -1.0), (first + weight, -1.0)]);
        }
    }
}

impl Program<'_> {
    /// The best weights, unless none obey these limits. The variables are the weights, the error,
    /// and as needed the weights' magnitudes and the trades'.
    fn solve(&self, limits: &[&Limit]) -> Result<Option<DVector<f64>>> {
        let (count, cost) = (self.problem.priced.len(), self.problem.constraints.cost);
        let range = |instrument| Limit::range_under(limits, instrument);
        let ranges: Vec<(f64, f64)> = self.problem.instruments().iter().map(range).collect();
        let (cap, held) = (
            limits.iter().map(|limit| limit.cap()).fold(f64::INFINITY, f64::min),
            self.problem.held_weights(),
        );
        check::no_overflow("a holding", &held)?;
        let Risk { common, own, centre } = &self.minimised;
        let sizes = [common.instruments.amax(), common.target.amax(), own.amax(), cost];
        let unit = sizes.into_iter().fold(1e-100, f64::max);
        let noisy: Vec<usize> = (0..count).filter(|&index| own[index] > 0.0).collect();
        let (mut rows, mut objective) = (Rows::default(), vec![0.0; count]);
        objective.push(1.0);

        rows.push_net(self.matched);
        for (weight, &(lower, upper)) in ranges.iter().enumerate() {
            for (end, sign) in
                [(lower, -1.0), (upper, 1.0)].into_iter().filter(|(end, _)| end.is_finite())
            {
                rows.push(sign * end, [(weight, sign)]);
            }
        }
        if cap.is_finite() {
            rows.push_distances(objective.len(), &vec![0.0; count]);
            rows.push(cap, (0..count).map(|index| (objective.len() + index, 1.0)));
            objective.extend(vec![0.0; count]);
        }
        if cost > 0.0 {
            rows.push_distances(objective.len(), &held);
            objective.extend(vec![cost / unit; count]);
        }
        let cones = [
            SupportedConeT::ZeroConeT(self.matched.target.len()),
            SupportedConeT::NonnegativeConeT(rows.constants.len() - self.matched.target.len()),
            SupportedConeT::SecondOrderConeT(common.target.len() + noisy.len() + 1),
        ];
        rows.push(0.0, [(count, -1.0)]);
        rows.push_net(&common.scaled(1.0 / unit));
        for index in noisy {
            rows.push(centre[index] * own[index] / unit, [(index, own[index] / unit)]);
        }

        let kinks = |index: usize| [ranges[index].0, ranges[index].1, held[index], 0.0];
        Ok(minimise(&objective, rows, &cones)?
            .map(|solution| self.settled(&solution[..count], kinks)))
    }

    /// Puts weights that stopped just short of a bound or a holding on it, and restores the match
    /// with the others.
    fn settled(&self, weights: &[f64], kinks: impl Fn(usize) -> [f64; 4]) -> DVector<f64> {
        let (mut weights, mut free) =
            (DVector::from_row_slice(weights), self.matched.instruments.clone());
        for (index, weight) in weights.iter_mut().enumerate() {
            if let Some(kink) =
                kinks(index).into_iter().find(|kink| (kink - *weight).abs() < SHORT_OF_BOUND)
            {
                *weight = kink;
                free.column_mut(index).fill(0.0);
            }
        }
        let correction =
            dtsm_numerics::linear::Span::new(&free, 1e-3).solve_vector(&self.matched.net(&weights));
        if correction.amax() < 10.0 * SHORT_OF_BOUND { weights + correction } else { weights }
    }
}

fn minimise(
    objective: &[f64],
    rows: Rows,
    cones: &[SupportedConeT<f64>],
) -> Result<Option<Vec<f64>>> {
    let (Rows { entries: (rows, columns, values), constants }, size) = (rows, objective.len());
    let matrix = CscMatrix::new_from_triplets(constants.len(), size, rows, columns, values);
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-12,
        tol_gap_rel: 1e-11,
        tol_feas: 1e-11,
        ..Default::default()
    };
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((size, size)),
        objective,
        &matrix,
        &constants,
        cones,
        settings,
    )
    .map_err(|error| Error::numerical(format!("the constrained hedge: {error}")))?;
    solver.solve();
    match solver.solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(Some(solver.solution.x)),
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Ok(None),
        status => {
            Err(Error::numerical(format!("the search for a constrained hedge failed: {status}")))
        }
    }
}
