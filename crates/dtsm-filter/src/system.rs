//! A state space made discrete on a panel's dates, and the way back for derivatives.
//!
//! Each distinct length of step is discretised once. A stationary start solves (I − F)m = c and
//! P = FPF′ + Q, so its derivatives flow back into the step's, and those into the dynamics'.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Error, Panel, Result, Start, StateSpace, TimeSteps, check, limits};
use dtsm_numerics::linear::{Lyapunov, covariance_root};
use dtsm_transition::{ExactStep, Moments};

/// A ridge at the level of rounding keeps the first states smooth where unknowns are collinear.
const ROUNDING_RIDGE: f64 = 1e-13;

/// One period of a filter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tick {
    /// The row of the panel, unless the panel skips this period.
    pub(crate) row: Option<usize>,
    /// The index of the length of the step that follows.
    pub(crate) step: usize,
}

/// The periods through which a filter runs.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    pub(crate) ticks: Vec<Tick>,
    /// The distinct lengths of step, in years.
    pub(crate) lengths: Vec<f64>,
}

impl Calendar {
    pub(crate) fn new(history: &Panel, measure: TimeSteps) -> Result<Self> {
        let (mut ticks, mut lengths) = (Vec::with_capacity(history.dates().len()), Vec::new());
        let mut step = 0;
        for (row, gap) in history.steps(measure).into_iter().enumerate() {
            step = lengths.iter().position(|&length| length == gap.period).unwrap_or(lengths.len());
            if step == lengths.len() {
                lengths.push(gap.period);
            }
            check::at_most("periods", ticks.len() + gap.count, limits::STEPS)?;
            ticks.extend(
                (0..gap.count).map(|skipped| Tick { row: (skipped == 0).then_some(row), step }),
            );
        }
        ticks.push(Tick { row: Some(history.dates().len() - 1), step });
        if lengths.is_empty() {
            lengths.push(history.period());
        }
        Ok(Self { ticks, lengths })
    }
}

enum Step {
    Exact(ExactStep),
    Given(Moments),
}

/// Everything that a filter needs of a model.
pub(crate) struct System<'a> {
    pub(crate) space: &'a StateSpace,
    pub(crate) noise: &'a [f64],
    steps: Vec<Step>,
    /// Zero in the unknown states.
    pub(crate) start_mean: DVector<f64>,
    /// Of the stochastic states.
    pub(crate) start_covariance: DMatrix<f64>,
    pub(crate) unknown: Vec<usize>,
    /// The long-run mean of the last states, as many as have one that is needed.
    long_run: DVector<f64>,
}

/// The derivatives of a log-likelihood with respect to a [`System`].
pub(crate) struct SystemGradient {
    pub(crate) loadings: DMatrix<f64>,
    pub(crate) intercept: DVector<f64>,
    pub(crate) noise: DVector<f64>,
    pub(crate) steps: Vec<Moments>,
    pub(crate) start_mean: DVector<f64>,
    pub(crate) start_covariance: DMatrix<f64>,
}

impl<'a> System<'a> {
    pub(crate) fn new(
        space: &'a StateSpace,
        noise: &'a [f64],
        calendar: &Calendar,
    ) -> Result<Self> {
        let (states, stochastic) = (space.states(), space.stochastic_states());
        let mut system = Self {
            space,
            noise,
            steps: discretize(space, &calendar.lengths)?,
            start_mean: DVector::zeros(states),
            start_covariance: DMatrix::zeros(stochastic, stochastic),
            unknown: Vec::new(),
            long_run: DVector::zeros(0),
        };
        let blocks = system.blocks();
        if let Some((_, block)) = blocks.iter().find(|(start, _)| **start == Start::Stationary) {
            let intercept = system.step(0).intercept.rows_range(block.start..);
            let mean = system.reversion(block.start).lu().solve(&intercept);
            system.long_run =
                mean.ok_or_else(|| Error::inadmissible("the states have no long-run mean"))?;
        }
        for (start, block) in blocks {
            let mut mean = system.start_mean.rows_range_mut(block.clone());
            match start {
                Start::Stationary => {
                    mean.copy_from(
                        &system
                            .long_run
                            .rows(system.long_run.len() + block.start - states, block.len()),
                    );
                }
                Start::Given { mean: given, .. } => mean.copy_from(given),
                _ => system.unknown.extend(block),
            }
        }
        match space.start() {
            Start::Stationary => {
                let step = system.step(0);
                system.start_covariance =
                    Lyapunov::new(&step.stochastic_matrix())?.solve(&step.covariance);
            }
            Start::Given { covariance, .. } => {
                covariance_root(covariance)
                    .map_err(|error| Error::inadmissible(error.to_string()))?;
                system.start_covariance = covariance.clone();
            }
            _ => {}
        }
        Ok(system)
    }

    /// The stochastic and the deterministic states, each with its start.
    fn blocks(&self) -> [(&'a Start, std::ops::Range<usize>); 2] {
        let (states, stochastic) = (self.space.states(), self.space.stochastic_states());
        [
            (self.space.start(), 0..stochastic),
            (self.space.deterministic_start(), stochastic..states),
        ]
    }

    /// I − F among the states from `first` on.
    fn reversion(&self, first: usize) -> DMatrix<f64> {
        let block = self.step(0).matrix.view_range(first.., first..);
        DMatrix::identity(block.nrows(), block.ncols()) - block
    }

    pub(crate) fn step(&self, index: usize) -> &Moments {
        match &self.steps[index] {
            Step::Exact(step) => step.moments(),
            Step::Given(moments) => moments,
        }
    }

    pub(crate) fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// Whether the states' unconditional mean is the same on every date.
    pub(crate) fn has_constant_mean(&self) -> bool {
        self.blocks().iter().all(|(start, block)| block.is_empty() || **start == Start::Stationary)
    }

    /// The derivatives with respect to the dynamics' c, Φ or A, and ΣΣ′.
    pub(crate) fn pull_back(&self, gradient: &mut SystemGradient) -> Result<Moments> {
        let (states, stochastic) = (self.space.states(), self.space.stochastic_states());
        let by_step = &mut gradient.steps[0];
        let first = states - self.long_run.len();
        if first < states {
            let mut by_mean = gradient.start_mean.clone();
            for (_, block) in
                self.blocks().into_iter().filter(|block| *block.0 != Start::Stationary)
            {
                by_mean.rows_range_mut(block).fill(0.0);
            }
            let by_intercept =
                self.reversion(first).transpose().lu().solve(&by_mean.rows_range(first..));
            let by_intercept = by_intercept.ok_or_else(|| Error::numerical("a root is at one"))?;
            by_step.intercept.rows_range_mut(first..).axpy(1.0, &by_intercept, 1.0);
            by_step.matrix.view_range_mut(first.., first..).ger(
                1.0,
                &by_intercept,
                &self.long_run,
                1.0,
            );
        }
        if *self.space.start() == Start::Stationary {
            let matrix = self.step(0).stochastic_matrix();
            let by_noise = Lyapunov::new(&matrix.transpose())?.solve(&gradient.start_covariance);
            let mut by_matrix = by_step.matrix.view_range_mut(..stochastic, ..stochastic);
            by_matrix.gemm(2.0, &by_noise, &(matrix * &self.start_covariance), 1.0);
            by_step.covariance += by_noise;
        }
        let mut total = Moments::zeros(states, stochastic);
        for (step, by_step) in self.steps.iter().zip(gradient.steps.drain(..)) {
            let part = match step {
                Step::Exact(step) => step.pull_back(by_step),
                Step::Given(_) => by_step,
            };
            total.intercept += part.intercept;
            total.matrix += part.matrix;
            total.covariance += part.covariance;
        }
        Ok(total)
    }
}

fn discretize(space: &StateSpace, lengths: &[f64]) -> Result<Vec<Step>> {
    let stochastic = space.stochastic_states();
    match space.dynamics() {
        Dynamics::Continuous(sde) => lengths
            .iter()
            .map(|&years| ExactStep::new(sde, stochastic, years).map(Step::Exact))
            .collect(),
        Dynamics::Discrete(_) if lengths.len() > 1 => Err(Error::invalid_input(
            "a model in discrete time needs evenly spaced dates: take weeks or months",
        )),
        Dynamics::Discrete(var) => {
            let shocks = var.volatility().rows(0, stochastic);
            Ok(vec![Step::Given(Moments {
                intercept: var.intercept().clone(),
                matrix: var.autoregression().clone(),
                covariance: shocks * shocks.transpose(),
            })])
        }
    }
}

/// The first state's mean with its unknowns at their least-squares values, from the products of
/// the innovations (first) and their slopes in each unknown.
pub(crate) fn best_start(system: &System, products: &DMatrix<f64>) -> Result<DVector<f64>> {
    let mut normal = products.view_range(1.., 1..).into_owned();
    normal
        .set_diagonal(&normal.map_diagonal(|own| own * (1.0 + ROUNDING_RIDGE) + f64::MIN_POSITIVE));
    let normal =
        normal.cholesky().ok_or_else(|| Error::numerical("the first states overflowed"))?;
    let shifts = normal.solve(&products.view_range(1.., 0));
    let mut start = system.start_mean.clone();
    system.unknown.iter().zip(&shifts).for_each(|(&state, shift)| start[state] -= shift);
    Ok(start)
}
