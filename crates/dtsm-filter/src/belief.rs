//! What a filter knows of the state, moved on by one observation or one step at a time.
//!
//! Observations are taken singly (Koopman and Durbin, 2000), so no matrix is inverted. Free first
//! states δ ride along as in de Jong's (1991) augmented filter: the state is `mean + slopes·δ`, and
//! each surprise adds a row to a regression for δ, of which only a triangle is kept.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, Result};
use dtsm_numerics::linear::{Span, absorb};
use dtsm_numerics::normal::LN_2PI;

/// A free state that the others mimic but for this share is not yet determined.
const UNDETERMINED: f64 = 1e-10;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Belief {
    pub(crate) mean: DVector<f64>,
    /// For a given δ.
    pub(crate) covariance: DMatrix<f64>,
    pub(crate) slopes: DMatrix<f64>,
    /// R of the regression's QR, with the surprises as its last column.
    pub(crate) evidence: DMatrix<f64>,
    /// The sum of ln 2πF over the surprises' variances F.
    pub(crate) deviance: f64,
    /// How many entries of δ are diffuse. They come first.
    pub(crate) diffuse: usize,
}

/// What one observation taught, for δ = 0.
pub(crate) struct Lesson {
    pub(crate) surprise: f64,
    pub(crate) variance: f64,
    /// The covariance of the state with the observation.
    pub(crate) spread: DVector<f64>,
}

impl Belief {
    /// From the first state's distribution, whose covariance may cover only its leading entries,
    /// and the entries that are free.
    pub(crate) fn new(
        mean: DVector<f64>,
        covariance: &DMatrix<f64>,
        free: &[usize],
        diffuse: usize,
    ) -> Self {
        let states = mean.len();
        Self {
            mean,
            covariance: covariance.clone().resize(states, states, 0.0),
            slopes: DMatrix::from_fn(states, free.len(), |i, j| f64::from(i == free[j])),
            evidence: DMatrix::zeros(free.len() + 1, free.len() + 1),
            deviance: 0.0,
            diffuse,
        }
    }

    /// Takes in an observation of `loading·x`, with noise of this standard deviation.
    pub(crate) fn observe(&mut self, loading: &DVector<f64>, value: f64, noise: f64) -> Lesson {
        let spread = &self.covariance * loading;
        let variance = loading.dot(&spread).max(0.0) + noise.powi(2);
        let surprise = value - loading.dot(&self.mean);
        self.mean.axpy(surprise / variance, &spread, 1.0);
        self.covariance.ger(-1.0 / variance, &spread, &spread, 1.0);
        self.deviance += LN_2PI + variance.ln();
        if self.slopes.is_empty() {
            self.evidence[0] = (self.evidence[0].powi(2) + surprise * surprise / variance).sqrt();
        } else {
            let response = self.slopes.tr_mul(loading);
            self.slopes.ger(-1.0 / variance, &spread, &response, 1.0);
            let mut row = response.push(surprise) / variance.sqrt();
            absorb(&mut self.evidence, row.as_mut_slice(), 1, 0);
        }
        Lesson { surprise, variance, spread }
    }

    /// Ends a date's observations, whose updates leave the covariance symmetric only to rounding.
    pub(crate) fn settle(&mut self) {
        self.covariance.fill_upper_triangle_with_lower_triangle();
    }

    /// Steps by x′ = d + Fx + v, where `shocks` is the covariance of the leading entries of v.
    pub(crate) fn advance(
        &mut self,
        intercept: &DVector<f64>,
        matrix: &DMatrix<f64>,
        shocks: &DMatrix<f64>,
    ) {
        self.mean = matrix * &self.mean + intercept;
        let mut carried = matrix * &self.covariance;
        carried.transpose_mut();
        self.covariance.gemm(1.0, matrix, &carried, 0.0);
        let mut shocked = self.covariance.view_mut((0, 0), shocks.shape());
        shocked += shocks;
        if !self.slopes.is_empty() {
            self.slopes = matrix * &self.slopes;
        }
    }

    /// Whether the observations so far determine every diffuse entry of δ.
    pub(crate) fn is_determined(&self) -> bool {
        let root = self.evidence.view_range(..self.diffuse, ..self.diffuse).into_owned();
        Span::new(&root, UNDETERMINED).rank() == self.diffuse
    }

    /// The state at the best δ so far, with the uncertainty of the diffuse entries.
    pub(crate) fn state(&self) -> Result<Gaussian> {
        self.allowing_for(self.diffuse)
    }

    /// The same, with the uncertainty of the first `count` entries of δ. An entry that is not yet
    /// determined counts as zero.
    pub(crate) fn allowing_for(&self, count: usize) -> Result<Gaussian> {
        let (mut mean, mut covariance) = (self.mean.clone(), self.covariance.clone());
        let free = self.slopes.ncols();
        let response = |count: usize| {
            let root = self.evidence.view_range(..count, ..count).into_owned();
            self.slopes.columns(0, count) * Span::new(&root, UNDETERMINED).pseudo_inverse()
        };
        if free > 0 {
            mean += response(free) * self.evidence.view_range(..free, free);
        }
        if count > 0 {
            let spread = response(count);
            covariance += &spread * spread.transpose();
        }
        Gaussian::new(mean, covariance)
    }

    /// The log-likelihood of all that it has seen.
    pub(crate) fn log_likelihood(&self) -> f64 {
        let last = self.slopes.ncols();
        let log_volume: f64 = (0..self.diffuse).map(|i| self.evidence[(i, i)].ln()).sum();
        -0.5 * (self.deviance + self.evidence[(last, last)].powi(2)) - log_volume
    }
}
