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

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, NonlinearStateSpace, Result};
use dtsm_numerics::linear::{absorb, factorize};
use dtsm_numerics::normal::LN_2PI;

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
pub(super) fn positive_part(mean: f64, deviation: f64) -> f64 {
    if mean.abs() >= CERTAIN_SIGN * deviation {
        return mean.max(0.0);
    }
    let score = mean / deviation;
    mean * dtsm_stats::normal_cdf(score) + deviation * (-0.5 * (score * score + LN_2PI)).exp()
}

pub(super) struct Filter<'a> {
    space: &'a NonlinearStateSpace,
    mean: DVector<f64>,
    /// S, where the covariance is SS′.
    root: DMatrix<f64>,
    /// The mean and the root around which sigma points are drawn.
    centre: DVector<f64>,
    spread: DMatrix<f64>,
    /// The measurements at the centre, and at each pair of sigma points.
    images: DMatrix<f64>,
    regression: DMatrix<f64>,
    square: DMatrix<f64>,
    point: DVector<f64>,
    rows: Vec<f64>,
    orthant: Orthant,
}

impl<'a> Filter<'a> {
    /// Runs through the series, and reports each date's log density with the filter after it.
    pub(super) fn run(
        space: &'a NonlinearStateSpace,
        series: &Series,
        noise: &[f64],
        mut report: impl FnMut(f64, &Self),
    ) -> Result<()> {
        let noise = &series.noise_of_each(noise)?;
        let (n, mut root) = (space.start().mean().len(), space.start().covariance().clone());
        factorize(&mut root);
        let mut filter = Self {
            space,
            mean: space.start().mean().clone(),
            root: root.transpose(),
            centre: DVector::zeros(n),
            spread: DMatrix::zeros(n, n),
            images: DMatrix::zeros(series.outputs, 2 * n + 1),
            regression: DMatrix::zeros(2 * n + 2, 2 * n + 2),
            square: DMatrix::zeros(n, n),
            point: DVector::zeros(n),
            rows: vec![0.0; (2 * n + 2) * series.outputs.max(n)],
            orthant: Orthant::new(n),
        };
        for (number, period) in series.periods.iter().enumerate() {
            if let Some(cells) = period {
                let density =
                    filter.update(cells, noise, if number == 0 { FIRST_PASSES } else { 1 });
                if !(density + filter.mean.sum()).is_finite() {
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

    pub(super) fn state(&self) -> Result<Gaussian> {
        Gaussian::new(self.mean.clone(), &self.root * self.root.transpose())
    }

    /// Takes in one date's measurements, and returns their log density.
    fn update(&mut self, cells: &[Cell], noise: &[f64], linear_passes: usize) -> f64 {
        self.centre.copy_from(&self.mean);
        self.spread.copy_from(&self.root);
        for pass in 0..=linear_passes {
            let curved = pass == linear_passes;
            let reach = (self.mean.len() as f64).sqrt() * if curved { 1.0 } else { TANGENT };
            self.measure(reach);
            self.linearize(cells, noise, reach, curved);
            if pass > 0 {
                self.restate_rows(cells.len());
            }
            self.regress(cells.len(), curved);
            if self.space.is_non_negative() {
                self.keep_non_negative();
            }
        }
        std::mem::swap(&mut self.mean, &mut self.centre);
        std::mem::swap(&mut self.root, &mut self.spread);

        let last = self.regression.ncols() - 1;
        let product: f64 = (0..last).map(|j| self.regression[(j, j)]).product();
        let alike = cells.chunk_by(|a, b| noise[a.output] == noise[b.output]);
        let log_noise: f64 = alike.map(|run| run.len() as f64 * noise[run[0].output].ln()).sum();
        -0.5 * (cells.len() as f64 * LN_2PI + self.regression[(last, last)].powi(2))
            - product.ln()
            - log_noise
    }

    /// Evaluates the measurements at the sigma points.
    fn measure(&mut self, reach: f64) {
        let (n, outputs) = (self.mean.len(), self.images.nrows());
        let (middle, pairs) = self.images.as_mut_slice().split_at_mut(outputs);
        self.space.write_measurements(self.centre.as_slice(), middle);
        for (pair, axis) in
            pairs.chunks_exact_mut(2 * outputs).zip(self.spread.as_slice().chunks_exact(n))
        {
            for (image, side) in pair.chunks_exact_mut(outputs).zip([reach, -reach]) {
                let coordinates =
                    self.point.as_mut_slice().iter_mut().zip(self.centre.as_slice()).zip(axis);
                coordinates.for_each(|((point, centre), along)| *point = centre + side * along);
                self.space.write_measurements(self.point.as_slice(), image);
            }
        }
    }

    /// Writes the regression's columns: E and the centre's share of it, if `curved`; A; and the
    /// surprise.
    fn linearize(&mut self, cells: &[Cell], noise: &[f64], reach: f64, curved: bool) {
        let (n, count, outputs) = (self.mean.len(), cells.len(), self.images.nrows());
        let (images, bend) = (self.images.as_slice(), f64::from(curved));
        for (row, &Cell { output, value }) in cells.iter().enumerate() {
            let rise = |index: usize| images[index * outputs + output] - images[output];
            let (weight, mut shift) = (1.0 / noise[output], 0.0);
            let scale = weight / (2.0 * reach);
            for j in 0..n {
                let (above, below) = (rise(2 * j + 1), rise(2 * j + 2));
                let even = bend * (above + below) * scale;
                self.rows[j * count + row] = even;
                self.rows[(n + 1 + j) * count + row] = (above - below) * scale;
                shift += even / reach;
            }
            self.rows[n * count + row] = shift;
            self.rows[(2 * n + 1) * count + row] = (value - images[output]) * weight - shift;
        }
    }

    /// Restates slopes along the last update's axes u = Rz − c as slopes along the prediction's z.
    fn restate_rows(&mut self, count: usize) {
        let (z, last) = (self.mean.len() + 1, self.regression.ncols() - 1);
        for j in (z..=last).rev() {
            let (earlier, own) = self.rows[..(j + 1) * count].split_at_mut(j * count);
            let own_share = if j == last { 1.0 } else { self.regression[(j, j)] };
            own.iter_mut().for_each(|entry| *entry *= own_share);
            for k in z..j {
                let share = self.regression[(k, j)];
                own.iter_mut()
                    .zip(&earlier[k * count..])
                    .for_each(|(entry, along)| *entry += share * along);
            }
        }
    }

    /// Solves the regression, and moves the centre and the spread to the state that it gives.
    fn regress(&mut self, count: usize, curved: bool) {
        let n = self.mean.len();
        let (z, last) = (n + 1, 2 * n + 1);
        self.regression.fill_with_identity();
        self.regression[(last, last)] = 0.0;
        absorb(&mut self.regression, &mut self.rows, count, if curved { 0 } else { z });

        // The new root is S·R⁻¹ for the block of z, and the mean moves along it.
        self.centre.copy_from(&self.mean);
        for j in 0..n {
            let (column, (earlier, own)) = (
                &self.regression.as_slice()[(z + j) * (last + 1) + z..],
                self.spread.as_mut_slice().split_at_mut(j * n),
            );
            let (inverse, pull) = (1.0 / column[j], self.regression[(z + j, last)]);
            for i in 0..n {
                let known: f64 = (0..j).map(|k| earlier[k * n + i] * column[k]).sum();
                own[i] = (self.root[(i, j)] - known) * inverse;
                self.centre[i] += own[i] * pull;
            }
        }
    }

    /// Solves the regression again among states that are not negative. The fit that this gives up
    /// joins the residual, so that no estimate gains by a state that the model cannot reach.
    fn keep_non_negative(&mut self) {
        let Some(step) = self.orthant.project(&mut self.centre, &self.spread) else { return };
        let (z, last) = (step.len() + 1, self.regression.ncols() - 1);
        for (j, along) in step.iter().enumerate() {
            self.regression[(z + j, last)] += along;
        }
        self.regression[(last, last)] = self.regression[(last, last)].hypot(step.norm());
    }

    fn predict(&mut self) {
        let (n, matrix) = (self.mean.len(), self.space.matrix());
        self.point.copy_from(&self.mean);
        if self.space.is_non_negative() {
            for (i, state) in self.point.iter_mut().enumerate() {
                *state = positive_part(*state, self.root.row(i).norm());
            }
        }
        self.space.write_covariance(self.point.as_slice(), self.square.as_mut_slice());
        factorize(&mut self.square);
        for (i, column) in self.rows.chunks_exact_mut(n).take(n).enumerate() {
            column.iter_mut().enumerate().for_each(|(j, entry)| {
                *entry = (0..n).map(|k| matrix[(i, k)] * self.root[(k, j)]).sum()
            });
            self.point[i] = self.space.intercept()[i]
                + (0..n).map(|k| matrix[(i, k)] * self.mean[k]).sum::<f64>();
        }
        absorb(&mut self.square, &mut self.rows, n, 0);
        self.square.transpose_to(&mut self.root);
        std::mem::swap(&mut self.mean, &mut self.point);
    }
}
