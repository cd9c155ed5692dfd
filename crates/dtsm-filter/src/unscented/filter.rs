//! The square-root unscented filter.
//!
//! Sigma points are drawn after the shocks are added, at √n standard deviations, so that every
//! weight is positive and no downdate is needed. Their images split into an odd part A and an
//! even part E, as if y = ŷ + Az + Ew + noise with z and w standard normal and x = x̂ + Sz. One
//! QR factorisation of that regression gives the likelihood and the new root.
//!
//! Yields pin a state down far more tightly than its prediction does, and a measurement can bend
//! by many times the noise across the prediction's width. So a first, linear update finds where
//! the state is, and the sigma points that count are drawn there.
//!
//! It is written for any scalar, and in plain loops that are inlined, so that derivatives run in
//! the processor's vectors.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, NonlinearStateSpace, Result, Scalar};
use dtsm_numerics::linear::{absorb, factorize, inner_product};
use dtsm_numerics::normal::LN_2PI;
use dtsm_numerics::vectors::widened;

use super::orthant::Orthant;
use crate::series::{Cell, Series};

/// The reach of the points that give a tangent, as a share of that of the sigma points: too
/// short to see a bend, and long enough to clear rounding.
const TANGENT: f64 = 0.02;
/// The linear updates on the first date, whose state is known only from its distribution.
const FIRST_PASSES: usize = 5;
/// The standard deviations from zero beyond which the chance of the other sign is rounding.
const CERTAIN_SIGN: f64 = 8.0;

/// The mean of max(x, 0) for a normal x. Unlike max(mean, 0), it leaves the likelihood smooth.
pub(super) fn positive_part<T: Scalar>(mean: T, deviation: T) -> T {
    if mean.value().abs() >= CERTAIN_SIGN * deviation.value() {
        return if mean.value() > 0.0 { mean } else { T::zero() };
    }
    let score = mean / deviation;
    mean * score.normal_cdf() + deviation * score.normal_pdf()
}

pub(super) struct Filter<'a, T> {
    space: &'a NonlinearStateSpace<T>,
    /// The reciprocal of each measurement's noise, and its logarithm.
    weights: Vec<T>,
    log_weights: Vec<T>,
    mean: DVector<T>,
    /// S, where the covariance is SS′.
    root: DMatrix<T>,
    /// The mean and the root around which sigma points are drawn.
    centre: DVector<T>,
    spread: DMatrix<T>,
    /// The measurements at the centre, and at each pair of sigma points.
    images: DMatrix<T>,
    regression: DMatrix<T>,
    square: DMatrix<T>,
    point: DVector<T>,
    rows: Vec<T>,
    orthant: Orthant<T>,
}

impl Filter<'_, f64> {
    pub(super) fn state(&self) -> Result<Gaussian> {
        Gaussian::new(self.mean.clone(), &self.root * self.root.transpose())
    }
}

impl<'a, T: Scalar> Filter<'a, T> {
    /// Runs through the series, and reports each date's log density with the filter after it.
    pub(super) fn run(
        space: &'a NonlinearStateSpace<T>,
        series: &Series,
        noise: &[T],
        mut report: impl FnMut(T, &Self),
    ) -> Result<()> {
        let mut filter = Self::new(space, &series.noise_of_each(noise)?);
        for (number, period) in series.periods.iter().enumerate() {
            if let Some(cells) = period {
                let density = filter.update(cells, if number == 0 { FIRST_PASSES } else { 1 });
                if !(density.value() + filter.mean.iter().map(|own| own.value()).sum::<f64>())
                    .is_finite()
                {
                    return Err(Error::inadmissible(
                        "a measurement or a covariance is not finite at a sigma point",
                    ));
                }
                report(density, &filter);
            }
            filter.predict();
        }
        Ok(())
    }

    fn new(space: &'a NonlinearStateSpace<T>, noise: &[T]) -> Self {
        let (n, mut root) = (space.first_mean().len(), space.first_covariance().clone());
        factorize(&mut root);
        Self {
            space,
            weights: noise.iter().map(|noise| noise.recip()).collect(),
            log_weights: noise.iter().map(|noise| -noise.ln()).collect(),
            mean: space.first_mean().clone(),
            root: root.transpose(),
            centre: DVector::zeros(n),
            spread: DMatrix::zeros(n, n),
            images: DMatrix::zeros(noise.len(), 2 * n + 1),
            regression: DMatrix::zeros(2 * n + 2, 2 * n + 2),
            square: DMatrix::zeros(n, n),
            point: DVector::zeros(n),
            rows: vec![T::zero(); (2 * n + 2) * noise.len().max(n)],
            orthant: Orthant::new(n),
        }
    }

    /// Takes in one date's measurements, and returns their log density.
    fn update(&mut self, cells: &[Cell], linear_passes: usize) -> T {
        self.centre.copy_from(&self.mean);
        self.spread.copy_from(&self.root);
        for pass in 0..=linear_passes {
            let curved = pass == linear_passes;
            let reach = (self.mean.len() as f64).sqrt() * if curved { 1.0 } else { TANGENT };
            widened(
                #[inline(always)]
                || {
                    self.measure(reach);
                    self.linearize(cells, reach, curved);
                    if pass > 0 {
                        self.restate_rows(cells.len());
                    }
                    self.regress(cells.len(), curved);
                },
            );
            if self.space.is_non_negative() {
                self.keep_non_negative();
            }
        }
        std::mem::swap(&mut self.mean, &mut self.centre);
        std::mem::swap(&mut self.root, &mut self.spread);

        let last = self.regression.ncols() - 1;
        let product = (0..last).fold(T::one(), |product, j| product * self.regression[(j, j)]);
        let log_weight: T = cells.iter().map(|cell| self.log_weights[cell.output]).sum();
        (self.regression[(last, last)].powi(2) + cells.len() as f64 * LN_2PI) * -0.5 - product.ln()
            + log_weight
    }

    /// Evaluates the measurements at the sigma points.
    #[inline(always)]
    fn measure(&mut self, reach: f64) {
        let (n, outputs) = (self.mean.len(), self.images.nrows());
        let (middle, pairs) = self.images.as_mut_slice().split_at_mut(outputs);
        let (centre, point) = (self.centre.as_slice(), self.point.as_mut_slice());
        self.space.write_measurements(centre, middle);
        for (pair, axis) in
            pairs.chunks_exact_mut(2 * outputs).zip(self.spread.as_slice().chunks_exact(n))
        {
            for (image, side) in pair.chunks_exact_mut(outputs).zip([reach, -reach]) {
                for i in 0..n {
                    point[i] = centre[i] + axis[i] * side;
                }
                self.space.write_measurements(point, image);
            }
        }
    }

    /// Writes the regression's columns: E and the centre's share of it, if `curved`; A; and the
    /// surprise.
    #[inline(always)]
    fn linearize(&mut self, cells: &[Cell], reach: f64, curved: bool) {
        let (n, count, outputs) = (self.mean.len(), cells.len(), self.images.nrows());
        for (row, &Cell { output, value }) in cells.iter().enumerate() {
            let (images, weight) = (&self.images.as_slice()[output..], self.weights[output]);
            let (scale, mut shift) = (weight * (0.5 / reach), T::zero());
            for j in 0..n {
                let (above, below) = (images[(2 * j + 1) * outputs], images[(2 * j + 2) * outputs]);
                self.rows[(n + 1 + j) * count + row] = (above - below) * scale;
                if curved {
                    let even = ((above - images[0]) + (below - images[0])) * scale;
                    self.rows[j * count + row] = even;
                    shift += even;
                }
            }
            shift *= reach.recip();
            self.rows[n * count + row] = shift;
            self.rows[(2 * n + 1) * count + row] = (-images[0] + value) * weight - shift;
        }
    }

    /// Restates slopes along the last update's axes u = Rz − c as slopes along the prediction's z.
    #[inline(always)]
    fn restate_rows(&mut self, count: usize) {
        let (z, last) = (self.mean.len() + 1, self.regression.ncols() - 1);
        for j in (z..=last).rev() {
            let shares = &self.regression.as_slice()[j * (last + 1)..];
            for row in 0..count {
                let own = self.rows[j * count + row];
                let mut sum = if j == last { own } else { own * shares[j] };
                for k in z..j {
                    sum += shares[k] * self.rows[k * count + row];
                }
                self.rows[j * count + row] = sum;
            }
        }
    }

    /// Solves the regression, and moves the centre and the spread to the state that it gives.
    #[inline(always)]
    fn regress(&mut self, count: usize, curved: bool) {
        let n = self.mean.len();
        let (z, last) = (n + 1, 2 * n + 1);
        let first = if curved { 0 } else { z };
        for (j, column) in
            self.regression.as_mut_slice().chunks_exact_mut(last + 1).enumerate().skip(first)
        {
            column[first..j].fill(T::zero());
            column[j] = T::from(f64::from(j < last));
        }
        absorb(&mut self.regression, &mut self.rows, count, first);

        // The new root is S·R⁻¹ for the block of z, and the mean moves along it.
        self.centre.as_mut_slice().copy_from_slice(self.mean.as_slice());
        for j in 0..n {
            let column = &self.regression.as_slice()[(z + j) * (last + 1) + z..];
            let (earlier, own) = self.spread.as_mut_slice().split_at_mut(j * n);
            let (inverse, pull) = (column[j].recip(), self.regression[(z + j, last)]);
            for i in 0..n {
                let mut rest = self.root[(i, j)];
                for k in 0..j {
                    rest -= earlier[k * n + i] * column[k];
                }
                own[i] = rest * inverse;
                self.centre[i] += own[i] * pull;
            }
        }
    }

    /// Solves the regression again among states that are not negative. The fit that this gives up
    /// joins the residual, so that no estimate gains by a state that the model cannot reach.
    fn keep_non_negative(&mut self) {
        let Some(step) = self.orthant.project(&mut self.centre, &self.spread) else { return };
        let (step, z, last) = (step.as_slice(), step.len() + 1, self.regression.ncols() - 1);
        for (j, &along) in step.iter().enumerate() {
            self.regression[(z + j, last)] += along;
        }
        let residual = &mut self.regression[(last, last)];
        *residual = (residual.powi(2) + inner_product(step, step)).sqrt();
    }

    fn predict(&mut self) {
        widened(
            #[inline(always)]
            || {
                let (n, matrix) = (self.mean.len(), self.space.matrix());
                self.point.as_mut_slice().copy_from_slice(self.mean.as_slice());
                for i in 0..if self.space.is_non_negative() { n } else { 0 } {
                    let mut variance = T::zero();
                    for k in 0..n {
                        variance += self.root[(i, k)].powi(2);
                    }
                    self.point[i] = positive_part(self.mean[i], variance.sqrt());
                }
                self.space.write_covariance(self.point.as_slice(), self.square.as_mut_slice());
                factorize(&mut self.square);
                self.rows[..n * n].fill(T::zero());
                for (i, column) in self.rows.chunks_exact_mut(n).take(n).enumerate() {
                    self.point[i] = self.space.intercept()[i];
                    // Most models' steps are sparse.
                    for k in (0..n).filter(|&k| matrix[(i, k)] != T::zero()) {
                        self.point[i] += matrix[(i, k)] * self.mean[k];
                        for j in 0..n {
                            column[j] += matrix[(i, k)] * self.root[(k, j)];
                        }
                    }
                }
                absorb(&mut self.square, &mut self.rows, n, 0);
            },
        );
        self.square.transpose_to(&mut self.root);
        std::mem::swap(&mut self.mean, &mut self.point);
    }
}
