//! Random futures of a nonlinear model's states.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, NonlinearStateSpace, Result, check, limits};
use dtsm_numerics::linear::factorize;
use dtsm_transition::Shocks;

use super::orthant::Orthant;

/// The squared coefficient of variation at which Andersen's scheme changes form.
const SWITCH: f64 = 1.5;

/// Simulates the states of a [`NonlinearStateSpace`].
///
/// Shocks are normal. A state that cannot be negative is drawn instead by the
/// quadratic-exponential scheme of Andersen (2008), which keeps its mean and its variance.
#[derive(Debug)]
pub struct StateSampler<'a> {
    space: &'a NonlinearStateSpace,
    /// The last step's covariance, and its upper root.
    covariance: DMatrix<f64>,
    root: DMatrix<f64>,
    mean: Vec<f64>,
}

impl<'a> StateSampler<'a> {
    /// The sampler of a state space.
    pub fn new(space: &'a NonlinearStateSpace) -> Self {
        let size = space.intercept().len();
        let zeros = || DMatrix::zeros(size, size);
        Self { space, covariance: zeros(), root: zeros(), mean: vec![0.0; size] }
    }

    /// The state some periods after a known one, on one path.
    ///
    /// # Errors
    /// If the state is not one of the model's, the periods are too many, or the path overflows.
    pub fn advance(
        &mut self,
        state: &mut [f64],
        periods: usize,
        shocks: &mut Shocks,
    ) -> Result<()> {
        check::count("states", state.len(), self.mean.len())?;
        check::finite("a state", &*state).and(check::at_most("steps", periods, limits::STEPS))?;
        if self.space.is_non_negative() {
            check::non_negative("a state", &*state)?;
        }
        let normals = &mut [0.0; limits::STATES][..state.len()];
        for _ in 0..periods {
            normals.fill_with(|| shocks.normal());
            self.step(state, normals);
        }
        check::no_overflow("a simulated state", &*state)
    }

    /// Draws of the state some periods after an uncertain one, in columns: so many antithetic
    /// `pairs`. Unless the states are non-negative, the draws are moved to have the mean and the
    /// covariance that the steps imply, so a linear function of them has no error of simulation.
    ///
    /// # Errors
    /// If the sizes disagree, the draws are too few or too many, or one overflows.
    pub fn draws(
        &mut self,
        from: &Gaussian,
        periods: usize,
        pairs: usize,
        shocks: &mut Shocks,
    ) -> Result<DMatrix<f64>> {
        let (space, size, count) = (self.space, self.mean.len(), pairs.saturating_mul(2));
        check::count("states", from.mean().len(), size)?;
        check::at_least("pairs of draws", pairs, size)?;
        check::at_most("draws", count, limits::REPLICATIONS)?;
        check::at_most("simulated steps", count.saturating_mul(periods), limits::SIMULATED_VALUES)?;

        let mut draws = self.first_draws(from, pairs, shocks);
        let (mut mean, mut covariance) = (from.mean().clone(), from.covariance().clone());
        let normals = &mut [0.0; limits::STATES][..size];
        for _ in 0..periods {
            let mut total = DMatrix::zeros(size, size);
            for pair in draws.as_mut_slice().chunks_exact_mut(2 * size) {
                normals.fill_with(|| shocks.normal());
                for state in pair.chunks_exact_mut(size) {
                    self.step(state, normals);
                    total += &self.covariance;
                    normals.iter_mut().for_each(|normal| *normal = -*normal);
                }
            }
            let step = space.matrix();
            mean = space.intercept() + step * mean;
            covariance = step * covariance * step.transpose() + total / count as f64;
        }
        if !space.is_non_negative() {
            match_moments(&mut draws, &mean, covariance);
        }
        check::no_overflow("a simulated state", &draws).map(|()| draws)
    }

    /// A negative draw moves to the likeliest state that is not, as in the filter. That keeps the
    /// combinations of states that the yields pin down.
    fn first_draws(&self, from: &Gaussian, pairs: usize, shocks: &mut Shocks) -> DMatrix<f64> {
        let (size, mut root) = (self.mean.len(), from.covariance().clone());
        factorize(&mut root);
        let (root, mut orthant) = (root.transpose(), Orthant::new(size));
        let mut draws = DMatrix::zeros(size, 2 * pairs);
        for pair in 0..pairs {
            let shift = &root * DVector::from_fn(size, |_, _| shocks.normal());
            for (side, mut draw) in
                [from.mean() + &shift, from.mean() - &shift].into_iter().enumerate()
            {
                if self.space.is_non_negative() {
                    orthant.project(&mut draw, &root);
                }
                draws.set_column(2 * pair + side, &draw);
            }
        }
        draws
    }

    /// One period, from a valid state and a standard normal for each of its entries.
    #[doc(hidden)]
    pub fn step(&mut self, state: &mut [f64], normals: &[f64]) {
        let Self { space, covariance, root, mean } = self;
        space.write_covariance(state, covariance.as_mut_slice());
        root.copy_from(covariance);
        factorize(root);
        mean.copy_from_slice(space.intercept().as_slice());
        for (column, own) in space.matrix().as_slice().chunks_exact(state.len()).zip(&*state) {
            mean.iter_mut().zip(column).for_each(|(mean, entry)| *mean += entry * own);
        }
        for (i, column) in root.as_slice().chunks_exact(state.len()).enumerate() {
            let shock: f64 = column.iter().zip(normals).map(|(a, b)| a * b).sum();
            state[i] = match space.is_non_negative() {
                true => non_negative(mean[i], covariance[(i, i)], shock),
                false => mean[i] + shock,
            };
        }
    }
}

/// Turns a normal shock of this variance into a non-negative draw with that mean and variance.
fn non_negative(mean: f64, variance: f64, shock: f64) -> f64 {
    if mean <= 0.0 || variance <= (f64::EPSILON * mean).powi(2) {
        return mean.max(0.0);
    }
    let (score, dispersion) = (shock / variance.sqrt(), variance / (mean * mean));
    if dispersion > SWITCH {
        let chance_of_positive = 2.0 / (dispersion + 1.0);
        let odds = chance_of_positive / dtsm_stats::normal_cdf(-score);
        return if odds > 1.0 { mean / chance_of_positive * odds.ln() } else { 0.0 };
    }
    let twice = 2.0 / dispersion;
    let shift_squared = twice - 1.0 + (twice * (twice - 1.0)).sqrt();
    mean / (1.0 + shift_squared) * (shift_squared.sqrt() + score).powi(2)
}

/// Gives the draws this mean and covariance, by a triangular map that is nearly the identity.
fn match_moments(draws: &mut DMatrix<f64>, mean: &DVector<f64>, mut covariance: DMatrix<f64>) {
    // Taking off one draw first leaves exact zeros for a state that is not random.
    let first = draws.column(0).into_owned();
    draws.column_iter_mut().for_each(|mut draw| draw -= &first);
    let centre = draws.column_mean();
    draws.column_iter_mut().for_each(|mut draw| draw -= &centre);
    let mut own = &*draws * draws.transpose() / draws.ncols() as f64;
    factorize(&mut own);
    factorize(&mut covariance);
    let (size, mut scores) = (mean.len(), vec![0.0; mean.len()]);
    for draw in draws.as_mut_slice().chunks_exact_mut(size) {
        for i in 0..size {
            let known: f64 = (0..i).map(|k| own[(k, i)] * scores[k]).sum();
            scores[i] = if own[(i, i)] == 0.0 { 0.0 } else { (draw[i] - known) / own[(i, i)] };
            draw[i] = mean[i] + (0..=i).map(|k| covariance[(k, i)] * scores[k]).sum::<f64>();
        }
    }
}
