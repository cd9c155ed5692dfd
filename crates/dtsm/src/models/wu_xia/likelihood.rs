//! The extended filter's likelihood on arrays of any scalar, for its exact derivatives.
//!
//! A month's rates come one at a time, each with a surprise and its variance. The gradient and the
//! information matrix both follow from the derivatives of those.

use std::array::from_fn;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ErrorKind, Result, Scalar, TimeSteps};
use dtsm_estimate::NoStandardError;
use dtsm_numerics::derivative::{VectorFunction, linearize};
use dtsm_numerics::linear::Span;
use dtsm_numerics::maximize::Objective;
use dtsm_numerics::normal::LN_2PI;

use super::coordinates::parameters_at;
use super::forwards::Forwards;
use super::parameters::{FIRST_VARIANCES, Parameters, ranges, roots_meet};
use super::pricing::{Square, Vector, dot};

/// A parameter whose effect the others copy to within this share is not identified.
const COPIED: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Likelihood {
    pub(super) factors: usize,
    pub(super) bound: f64,
    pub(super) evaluations: usize,
    /// Whether a point is in the search's coordinates, and not the parameters' own values.
    is_searched: bool,
    starts: Vec<usize>,
    /// Date by date.
    rates: Vec<f64>,
    /// The months from each date to the next.
    gaps: Vec<usize>,
    /// A matrix whose square is the information at the last gradient's point.
    scores: DMatrix<f64>,
}

#[inline]
fn symmetric<T: Scalar>(entry: impl Fn(usize, usize) -> T) -> Square<T> {
    let (a, b, c) = (entry(1, 0), entry(2, 0), entry(2, 1));
    [[entry(0, 0), a, b], [a, entry(1, 1), c], [b, c, entry(2, 2)]]
}

/// From pairs of a surprise and its variance.
fn log_density(pairs: &[f64]) -> Result<f64> {
    let terms = pairs.chunks_exact(2).map(|own| LN_2PI + own[1].ln() + own[0] * own[0] / own[1]);
    let density = -0.5 * terms.sum::<f64>();
    density
        .is_finite()
        .then_some(density)
        .ok_or_else(|| Error::inadmissible("the likelihood is not finite"))
}

impl Likelihood {
    pub(super) fn new(forwards: &Forwards, factors: usize, bound: f64) -> Self {
        let (rates, starts) = (&forwards.rates, forwards.starts.clone());
        let gaps =
            rates.steps(TimeSteps::Regular).iter().map(|step| step.count).chain([0]).collect();
        let rates = (0..rates.dates().len()).flat_map(|t| rates.row(t).flatten()).collect();
        Self {
            factors,
            bound,
            evaluations: 0,
            is_searched: false,
            starts,
            rates,
            gaps,
            scores: DMatrix::zeros(0, 0),
        }
    }

    /// The same likelihood, in the coordinates of the search.
    pub(super) fn for_search(&self) -> Self {
        Self { is_searched: true, ..self.clone() }
    }

    pub(super) fn value(&self, point: &[f64]) -> Result<f64> {
        log_density(&self.evaluate(point)?)
    }

    pub(super) fn standard_errors(
        &mut self,
        point: &[f64],
    ) -> Result<Vec<Result<f64, NoStandardError>>> {
        self.gradient(point, &mut vec![0.0; point.len()])?;
        let is_free = ranges(self.factors)
            .zip(point)
            .map(|(range, own)| range.start() < own && own < range.end());
        let held_roots = if roots_meet(point) { 2 } else { 0 };
        let free: Vec<usize> = is_free
            .enumerate()
            .skip(held_roots)
            .filter_map(|(i, is_free)| is_free.then_some(i))
            .collect();
        let sizes = self.scores.column_iter().map(|own| own.norm().max(f64::MIN_POSITIVE));
        let sizes: Vec<f64> = sizes.collect();
        let scaled =
            self.scores.map_with_location(|_, j, own| own / sizes[j]).select_columns(&free);
        let root = scaled.qr().r();
        let mut errors = vec![Err(NoStandardError::OnBound); point.len()];
        for (column, &i) in free.iter().enumerate() {
            let others = Span::new(&root.clone().remove_column(column), COPIED);
            let own = others.residual(&root.columns(column, 1).into_owned()).norm();
            errors[i] = if own > COPIED {
                Ok(1.0 / (own * sizes[i]))
            } else {
                Err(NoStandardError::NotIdentified)
            };
        }
        Ok(errors)
    }
}

impl VectorFunction for Likelihood {
    type Error = Error;

    /// Each rate's surprise, and then its variance.
    fn evaluate<T: Scalar>(&self, point: &[T]) -> Result<Vec<T>> {
        let read = if self.is_searched { parameters_at } else { Parameters::new };
        let model = read(point, self.factors, self.bound)?;
        let (forwards, motion) = (model.forwards(&self.starts), &model.real_world);
        let noise = model.noise * model.noise;
        let shocks = symmetric(|i, j| dot(&motion.volatility[i], &motion.volatility[j]));
        let mut mean = [T::zero(); 3];
        let mut covariance =
            symmetric(|i, j| T::from(FIRST_VARIANCES[i] * f64::from(i == j && i < self.factors)));
        let mut pairs = Vec::with_capacity(2 * self.rates.len());
        for (rates, &gap) in self.rates.chunks_exact(forwards.len()).zip(&self.gaps) {
            let mut shift = [T::zero(); 3];
            for (forward, &rate) in forwards.iter().zip(rates) {
                let (predicted, share) = forward.at(&mean);
                let slope: Vector<T> = from_fn(|i| forward.loadings[i] * share);
                let spread: Vector<T> = from_fn(|i| dot(&covariance[i], &slope));
                let surprise = -(predicted + dot(&slope, &shift)) + rate;
                let variance = dot(&slope, &spread) + noise;
                let precision = variance.recip();
                let gain: Vector<T> = from_fn(|i| spread[i] * precision);
                shift = from_fn(|i| shift[i] + gain[i] * surprise);
                covariance = symmetric(|i, j| covariance[i][j] - gain[i] * spread[j]);
                pairs.extend([surprise, variance]);
            }
            mean = from_fn(|i| mean[i] + shift[i]);
            for _ in 0..gap {
                let moved: Square<T> =
                    from_fn(|i| from_fn(|j| dot(&motion.slope[i], &covariance[j])));
                covariance = symmetric(|i, j| dot(&moved[i], &motion.slope[j]) + shocks[i][j]);
                mean = from_fn(|i| motion.intercept[i] + dot(&motion.slope[i], &mean));
            }
        }
        Ok(pairs)
    }
}

impl Objective for Likelihood {
    type Error = Error;

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.evaluations += 1;
        let linear = linearize(self, point)?;
        let pairs = linear.value.as_slice();
        let (mut scales, mut pulls) = (Vec::new(), Vec::new());
        for pair in pairs.chunks_exact(2) {
            let (deviation, root_two) = (pair[1].sqrt(), std::f64::consts::SQRT_2);
            let score = pair[0] / deviation;
            scales.extend([1.0 / deviation, 1.0 / (root_two * pair[1])]);
            pulls.extend([-score, (score * score - 1.0) / root_two]);
        }
        let (scales, pulls) = (DVector::from(scales), DVector::from(pulls));
        self.scores = linear.jacobian;
        for (mut column, slope) in self.scores.column_iter_mut().zip(gradient) {
            column.component_mul_assign(&scales);
            *slope = column.dot(&pulls);
        }
        log_density(pairs)
    }

    fn cheap_value(&mut self, point: &[f64]) -> Result<Option<f64>> {
        self.evaluations += 1;
        self.value(point).map(Some)
    }

    fn curvature(&mut self, _: &[f64]) -> Result<Option<DMatrix<f64>>> {
        Ok(Some(self.scores.tr_mul(&self.scores)))
    }

    fn is_inadmissible(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Inadmissible
    }
}
