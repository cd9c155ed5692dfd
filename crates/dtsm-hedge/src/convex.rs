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

/// Limits that must be widened by more than this cannot be met. It is a hundred times the
/// solver's tolerance.
const EDGE: f64 = 1e-9;
/// A hedge is known to exist, but the solver's answer is not one if it misses by more than this.
const MOST_MISSED: f64 = 1e-5;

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
    let within = |weights: &DVector<f64>, slack: f64| {
        matched.net(weights).amax() <= slack * matched.target.amax().max(1.0)
            && problem
                .constraints
                .broken_by(problem.instruments(), weights.as_slice(), slack)
                .is_none()
    };
    let found = program.solve(&limits, 0.0);
    if let Ok(Some(weights)) = &found
        && within(weights, EDGE)
    {
        return Ok(weights.clone());
    }
    // At the edge of what is possible the solver may stall, or call a near miss solved.
    if program.is_possible(&limits).unwrap_or(!matches!(found, Ok(None))) {
        let sound = |weights: &DVector<f64>| within(weights, MOST_MISSED);
        let weights = match found.ok().flatten().filter(sound) {
            None => program.solve(&limits, 10.0 * EDGE)?.filter(sound),
            weights => weights,
        };
        // The solver's tolerances are relative to the largest number that it was given.
        return weights.ok_or_else(|| {
            Error::numerical("the constraints differ too much in size to be solved")
        });
    }
    // A limit is to blame if the others cannot do without it.
    for index in (0..limits.len()).rev() {
        let limit = limits.remove(index);
        if program.is_possible(&limits).unwrap_or(true) {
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
    fn ranges(&self, limits: &[&Limit]) -> Vec<(f64, f64)> {
        self.problem.instruments().iter().map(|bond| Limit::range_under(limits, bond)).collect()
    }

    /// The rows of the match and of the limits, each widened by `room` and by `give` times the
    /// variable after the weights; and the number of variables in them.
    fn conditions(&self, limits: &[&Limit], room: f64, give: f64) -> (Rows, usize) {
        let (count, mut rows) = (self.problem.priced.len(), Rows::default());
        let widening = (give != 0.0).then_some((count, -give));
        rows.push_net(self.matched);
        for (weight, (lower, upper)) in self.ranges(limits).into_iter().enumerate() {
            for (end, sign) in
                [(lower, -1.0), (upper, 1.0)].into_iter().filter(|(end, _)| end.is_finite())
            {
                rows.push(sign * end + room, [(weight, sign)].into_iter().chain(widening));
            }
        }
        let cap = limits.iter().map(|limit| limit.cap()).fold(f64::INFINITY, f64::min);
        if cap.is_infinite() {
            return (rows, count + 1);
        }
        rows.push_distances(count + 1, &vec![0.0; count]);
        rows.push(cap + room, (0..count).map(|index| (count + 1 + index, 1.0)).chain(widening));
        (rows, 2 * count + 1)
    }

    /// Whether any weights obey these limits. It finds the least widening that lets some do so,
    /// a linear program that has an interior however tight they are.
    fn is_possible(&self, limits: &[&Limit]) -> Result<bool> {
        let (count, matches) = (self.problem.priced.len(), self.matched.target.len());
        let (mut rows, variables) = self.conditions(limits, 0.0, 1.0);
        rows.push(0.0, [(count, -1.0)]);
        let objective: Vec<f64> = (0..variables).map(|index| f64::from(index == count)).collect();
        let cones = [
            SupportedConeT::ZeroConeT(matches),
            SupportedConeT::NonnegativeConeT(rows.constants.len() - matches),
        ];
        Ok(minimise(&objective, rows, &cones)?.is_some_and(|solution| solution[count] <= EDGE))
    }

    /// The best weights, unless none obey these limits with this much `room`. The variables are the
    /// weights, the error, and as needed the weights' magnitudes and the trades'.
    fn solve(&self, limits: &[&Limit], room: f64) -> Result<Option<DVector<f64>>> {
        let (count, cost) = (self.problem.priced.len(), self.problem.constraints.cost);
        let (ranges, held) = (self.ranges(limits), self.problem.held_weights());
        check::no_overflow("a holding", &held)?;
        let Risk { common, own, centre } = &self.minimised;
        let sizes = [common.instruments.amax(), common.target.amax(), own.amax(), cost];
        let unit = sizes.into_iter().fold(1e-100, f64::max);
        let noisy: Vec<usize> = (0..count).filter(|&index| own[index] > 0.0).collect();
        let (mut rows, variables) = self.conditions(limits, room, 0.0);
        let mut objective: Vec<f64> =
            (0..variables).map(|index| f64::from(index == count)).collect();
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
