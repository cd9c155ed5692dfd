//! The gradient of the likelihood from the smoother (Koopman and Shephard, 1992). Unknown first
//! states are at their best values, so their own movement adds nothing to it.

use dtsm_core::Result;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::series::{self, add_combinations, add_products};
use dtsm_transition::Moments;

use super::collapse::Collapse;
use super::forward::{CollapsedFilter, Pass};
use super::paths::run_back;
use super::sample::{BLOCK, Pattern};
use super::variances::Variances;
use crate::system::{System, SystemGradient};

/// One pattern's sums of products with the smoothed errors u and states x.
struct PatternSums {
    /// Of the yields and the ones, with u and then x.
    yields: DMatrix<f64>,
    /// Of u, with u and then x.
    errors: DMatrix<f64>,
    error_variance: DMatrix<f64>,
    state_variance: DMatrix<f64>,
}

/// How the deterministic states' scores follow from the others'.
struct DeterministicFeedback {
    /// F from the deterministic states to the stochastic ones.
    coupling: DMatrix<f64>,
    /// F′ among the deterministic states.
    carry: DMatrix<f64>,
}

impl CollapsedFilter {
    /// The log-likelihood and its derivatives with respect to the system.
    pub(crate) fn gradient(&mut self, system: &System) -> Result<(f64, SystemGradient)> {
        let first = self.best_start(system, true)?;
        let mut corners = first.corners();
        let pass = if system.unknown.is_empty() { Pass::Recorded } else { Pass::Replayed };
        let mut value = self.forward(system, corners.next().expect("a simplex has a corner"), pass);
        let mut gradient = self.backward(system);
        // By Fisher's identity, the gradient under a diffuse start is the expectation of that under
        // a known one, which is quadratic in it.
        for (corner, count) in corners.zip(2..) {
            let share = f64::from(count).recip();
            value += share * (self.forward(system, corner, Pass::Recorded) - value);
            gradient.blend(&self.backward(system), share);
        }
        // Each corner lies one half below the peak for each diffuse state.
        Ok((value + 0.5 * system.diffuse as f64 + first.log_volume, gradient))
    }

    fn backward(&mut self, system: &System) -> SystemGradient {
        let (states, stochastic) = (system.space.states(), system.space.stochastic_states());
        let maturities = system.noise.len();
        let mut gradient = SystemGradient {
            loadings: DMatrix::zeros(maturities, states),
            intercept: DVector::zeros(maturities),
            noise: DVector::zeros(maturities),
            steps: vec![Moments::zeros(states, stochastic); system.step_count()],
            start_mean: DVector::zeros(states),
            start_covariance: DMatrix::zeros(stochastic, stochastic),
        };
        let Some(recursion) = &mut self.recursion else { return gradient };
        let zeros = |pattern: &Pattern| PatternSums {
            yields: DMatrix::zeros(pattern.maturities.len() + 1, 2 * states),
            errors: DMatrix::zeros(states, 2 * states),
            error_variance: DMatrix::zeros(states, states),
            state_variance: DMatrix::zeros(states, states),
        };
        let mut sums: Vec<PatternSums> = self.sample.patterns.iter().map(zeros).collect();
        let feedback = |step: &Moments| DeterministicFeedback {
            coupling: step.matrix.view_range(..stochastic, stochastic..).into_owned(),
            carry: step.matrix.view_range(stochastic.., stochastic..).transpose(),
        };
        let feedback: Vec<_> =
            (0..system.step_count()).map(|step| feedback(system.step(step))).collect();
        let observation =
            |collapse: &Collapse| collapse.triangle.columns_range(stochastic..).into_owned();
        let observation: Vec<_> = self.collapses.iter().map(observation).collect();
        let (first_stochastic, first_deterministic) =
            gradient.start_mean.as_mut_slice().split_at_mut(stochastic);
        self.scratch.resize(self.scratch.len().max(states * BLOCK), 0.0);

        for block in self.sample.blocks.iter().rev() {
            let (len, sums, step) =
                (block.len, &mut sums[block.pattern], &mut gradient.steps[block.step]);
            let tape = &mut self.tape[2 * states * block.first..][..2 * states * len];
            let (errors, smoothed) = tape.split_at_mut(states * len);
            let scores = &mut self.scratch[..states * len];
            let variances = Variances {
                errors: &mut sums.error_variance,
                states: &mut sums.state_variance,
                step,
            };
            recursion.smooth(errors, smoothed, scores, len, variances);
            let (own, deterministic) = scores.split_at_mut(stochastic * len);
            if stochastic < states {
                deterministic.fill(0.0);
                add_combinations(deterministic, errors, observation[block.pattern].as_slice(), len);
                add_combinations(deterministic, own, feedback[block.step].coupling.as_slice(), len);
                run_back(&feedback[block.step].carry, first_deterministic, deterministic);
            }
            add_products(step.covariance.as_mut_slice(), own, own, len);
            add_products(step.matrix.as_mut_slice(), scores, smoothed, len);
            for (sum, series) in step.intercept.iter_mut().zip(scores.chunks_exact(len)) {
                *sum += series::sum(series);
            }
            add_products(sums.yields.as_mut_slice(), self.sample.yields(block), tape, len);
            add_products(sums.errors.as_mut_slice(), &tape[..states * len], tape, len);
        }

        recursion.first_score(first_stochastic, &mut gradient.start_covariance);
        let first = gradient.start_mean.rows(0, stochastic);
        gradient.start_covariance.ger(0.5, &first, &first, -0.5);
        gradient.steps.iter_mut().for_each(|step| step.covariance *= 0.5);
        for ((pattern, collapse), sums) in
            self.sample.patterns.iter().zip(&self.collapses).zip(sums)
        {
            add_measurement(&mut gradient, pattern, collapse, sums, stochastic);
        }
        gradient
    }

    /// After a gradient, the mean over dates of zz′, where z is the smoothed state and then one.
    pub(crate) fn state_moments(&self, states: usize) -> DMatrix<f64> {
        let (mut products, mut sums) = (DMatrix::zeros(states, states), vec![0.0; states]);
        for block in &self.sample.blocks {
            let smoothed =
                &self.tape[states * (2 * block.first + block.len)..][..states * block.len];
            add_products(products.as_mut_slice(), smoothed, smoothed, block.len);
            let series = sums.iter_mut().zip(smoothed.chunks_exact(block.len));
            series.for_each(|(sum, series)| *sum += series::sum(series));
        }
        let ticks = self.sample.ticks as f64;
        DMatrix::from_fn(states + 1, states + 1, |i, j| match (i < states, j < states) {
            (true, true) => products[(i, j)] / ticks,
            (false, false) => 1.0,
            _ => sums[i.min(j)] / ticks,
        })
    }

    /// After a pass, the predicted covariance of the stochastic states at its end.
    pub(crate) fn last_covariance(&self) -> DMatrix<f64> {
        self.recursion
            .as_ref()
            .map_or_else(|| DMatrix::zeros(0, 0), |recursion| recursion.covariance())
    }
}

/// Adds one pattern's derivatives for the loadings, intercept and noise. A date's smoothed
/// error over the noise is e = (I − QQ′)y + Qu, and all three follow from its sums of products.
fn add_measurement(
    gradient: &mut SystemGradient,
    pattern: &Pattern,
    collapse: &Collapse,
    mut sums: PatternSums,
    stochastic: usize,
) {
    let (seen, states) = collapse.basis.shape();
    let dates = pattern.scatter.count as f64;
    let outside =
        collapse.project_out(DMatrix::from_fn(seen, 2 * states + 1, |i, j| match j < 2 * states {
            true => {
                sums.yields[(i, j)] * collapse.precision[i]
                    + collapse.gap[i] * sums.yields[(seen, j)]
            }
            false => collapse.gap[i] * dates,
        }));
    // The columns of `inside` match those of `outside`, less the smoother's variances.
    (stochastic..states).for_each(|state| sums.error_variance[(state, state)] = dates);
    let inside = DMatrix::from_fn(states, 2 * states + 1, |i, j| match j / states {
        0 => sums.errors[(i, j)] - sums.error_variance[(i, j)] + if i == j { dates } else { 0.0 },
        1 => sums.errors[(i, j)] - sums.state_variance[(i, j - states)],
        _ => sums.yields[(seen, i)],
    });
    let mut total = outside.clone();
    add_combinations(total.as_mut_slice(), collapse.basis.as_slice(), inside.as_slice(), seen);
    for (i, &maturity) in pattern.maturities.iter().enumerate() {
        let weight = collapse.precision[i];
        let remainder = collapse.remainder.column(i);
        let mut squares = series::dot(remainder.as_slice(), remainder.as_slice()) - dates;
        for j in 0..states {
            squares += collapse.basis[(i, j)] * (outside[(i, j)] + total[(i, j)]);
            gradient.loadings[(maturity, j)] += weight * total[(i, states + j)];
        }
        gradient.intercept[maturity] += weight * total[(i, 2 * states)];
        gradient.noise[maturity] += weight * squares;
    }
}
