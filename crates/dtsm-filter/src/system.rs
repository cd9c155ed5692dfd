//! A state space made discrete on a panel's dates, and the way back for derivatives.
//!
//! Each distinct length of step is discretised once. A stationary start solves (I − F)m = c and
//! P = FPF′ + Q, so its derivatives flow back into the step's, and those into the dynamics'.

use std::ops::Range;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Error, Panel, Result, Start, StateSpace, TimeSteps, check, limits};
use dtsm_numerics::linear::{Lyapunov, covariance_root};
use dtsm_transition::{ExactStep, Moments};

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
    /// The states whose first values are free: the diffuse ones, and then the unknown constants.
    pub(crate) unknown: Vec<usize>,
    /// How many are diffuse.
    pub(crate) diffuse: usize,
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

impl SystemGradient {
    /// Moves a share of the way to another, which makes a running mean.
    pub(crate) fn blend(&mut self, other: &Self, share: f64) {
        let mix = |own: &mut [f64], other: &[f64]| {
            own.iter_mut().zip(other).for_each(|(own, other)| *own += share * (other - *own));
        };
        mix(self.loadings.as_mut_slice(), other.loadings.as_slice());
        mix(self.intercept.as_mut_slice(), other.intercept.as_slice());
        mix(self.noise.as_mut_slice(), other.noise.as_slice());
        mix(self.start_mean.as_mut_slice(), other.start_mean.as_slice());
        mix(self.start_covariance.as_mut_slice(), other.start_covariance.as_slice());
        for (own, other) in self.steps.iter_mut().zip(&other.steps) {
            mix(own.intercept.as_mut_slice(), other.intercept.as_slice());
            mix(own.matrix.as_mut_slice(), other.matrix.as_slice());
            mix(own.covariance.as_mut_slice(), other.covariance.as_slice());
        }
    }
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
            diffuse: 0,
            long_run: DVector::zeros(0),
        };
        if let Some((_, block)) = system.blocks().find(|(start, _)| **start == Start::Stationary) {
            let intercept = system.step(0).intercept.rows_range(block.start..);
            let mean = system.reversion(block.start).lu().solve(&intercept);
            system.long_run =
                mean.ok_or_else(|| Error::inadmissible("the states have no long-run mean"))?;
        }
        for (start, block) in system.blocks() {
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
                Start::Diffuse => {
                    system.diffuse += block.len();
                    system.unknown.splice(..0, block);
                }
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

    /// The stochastic states and any deterministic ones, each with its start.
    fn blocks(&self) -> impl Iterator<Item = (&'a Start, Range<usize>)> + use<'a> {
        let (states, stochastic) = (self.space.states(), self.space.stochastic_states());
        let (own, other) = (self.space.start(), self.space.deterministic_start());
        [(own, 0..stochastic), (other, stochastic..states)]
            .into_iter()
            .filter(|block| !block.1.is_empty())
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
        self.blocks().all(|(start, _)| *start == Start::Stationary)
    }

    /// The derivatives with respect to the dynamics' c, Φ or A, and ΣΣ′.
    pub(crate) fn pull_back(&self, gradient: &mut SystemGradient) -> Result<Moments> {
        let (states, stochastic) = (self.space.states(), self.space.stochastic_states());
        let by_step = &mut gradient.steps[0];
        let first = states - self.long_run.len();
        if first < states {
            let mut by_mean = gradient.start_mean.clone();
            for (_, block) in self.blocks().filter(|block| *block.0 != Start::Stationary) {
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
