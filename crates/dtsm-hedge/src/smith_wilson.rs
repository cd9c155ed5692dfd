//! The Smith-Wilson curve beyond its last point, with EIOPA's rule for the speed of convergence.
//!
//! With ω the ultimate forward rate, g(t) = P(t)·exp(ωt) is a spline in tension α through the data.
//! Past the last maturity L it is g(L) + g′(L)·(1 − exp(−α(t − L)))/α, and g′(L) comes from one
//! sweep of a tridiagonal system. The usual dense system turns singular as maturities crowd.

use dtsm_core::nalgebra::{self, DMatrix, DVector, RowDVector, dvector};
use dtsm_core::{Curve, Error, Result};

/// EIOPA takes the least speed, from this one up, ...
const LEAST_SPEED: f64 = 0.05;
/// ... that brings the forward rate this near the ultimate one ...
const TOLERANCE: f64 = 1e-4;
/// ... this many years after the last maturity, ...
const CONVERGENCE_YEARS: f64 = 40.0;
/// ... or at this maturity if that is later.
const EARLIEST_CONVERGENCE: f64 = 60.0;
/// Speeds are tried in steps of this size, since the gap need not fall steadily.
const SPEED_STEP: f64 = 0.01;
/// This many steps reach a speed that only a forward rate of some 500% would need.
const MOST_STEPS: u32 = 500;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SmithWilson {
    /// ω, continuously compounded.
    ultimate: f64,
    last: f64,
    /// g(L), g′(L) and α: the coefficients.
    level: f64,
    slope: f64,
    speed: f64,
}

impl SmithWilson {
    /// The extension of a curve, and the derivative of each coefficient to each of its yields.
    pub(crate) fn new(curve: &Curve, ultimate: f64) -> Result<(Self, DMatrix<f64>)> {
        let (knots, count) = (curve.maturities(), curve.maturities().len());
        let (last, yields) = (knots[count - 1], curve.yields());
        let excess = |j: usize| ((ultimate - yields[j]) * knots[j]).exp_m1();
        let level = ((ultimate - yields[count - 1]) * last).exp();
        let at_speed =
            |speed| Self { ultimate, last, level, slope: last_slope(knots, excess, speed), speed };
        let speed = least_speed(|speed| at_speed(speed).converges())?;
        let fit = at_speed(speed);

        let rise = |j: usize| -knots[j] * (1.0 + excess(j));
        let level = RowDVector::from_fn(count, |_, j| f64::from(j + 1 == count) * rise(j));
        let slope = RowDVector::from_fn(count, |_, j| {
            rise(j) * last_slope(knots, |knot| f64::from(knot == j), speed)
        });
        let mut jacobian = DMatrix::from_rows(&[level, slope, RowDVector::zeros(count)]);
        if speed > LEAST_SPEED {
            // The speed moves with the curve, so as to keep the logarithm of the gap where it is.
            let (years, step) = (fit.convergence_years(), 1e-4 * speed);
            let mut gap = fit.at(last + years).1;
            gap += dvector![0.0, 1.0 / fit.slope, -years];
            let bend = (at_speed(speed + step).slope - at_speed(speed - step).slope) / (2.0 * step);
            let along = dvector![0.0, bend, 1.0];
            jacobian -= &along * gap.tr_mul(&jacobian) / gap.dot(&along);
        }
        Ok((fit, jacobian))
    }

    fn convergence_years(&self) -> f64 {
        CONVERGENCE_YEARS.max(EARLIEST_CONVERGENCE - self.last)
    }

    /// Whether prices stay positive, and the forward rate is near enough in time.
    fn converges(&self) -> bool {
        let fade = (-self.speed * self.convergence_years()).exp();
        let limit = self.level + self.slope / self.speed;
        let gap = self.slope * fade / (limit - self.slope * fade / self.speed);
        limit > 0.0 && gap.abs() <= TOLERANCE
    }

    /// Minus the logarithm of a price beyond the curve, and its derivative to each coefficient.
    pub(crate) fn at(&self, maturity: f64) -> (f64, DVector<f64>) {
        let years = maturity - self.last;
        let reach = -(-self.speed * years).exp_m1() / self.speed;
        let shrinks = (years * (-self.speed * years).exp() - reach) / self.speed;
        let height = self.level + self.slope * reach;
        (
            self.ultimate * maturity - height.ln(),
            dvector![1.0, reach, self.slope * shrinks] / -height,
        )
    }
}

/// The final slope of the spline that starts straight from zero, passes through these heights, and
/// fades at `speed` after the last.
fn last_slope(knots: &[f64], height: impl Fn(usize) -> f64, speed: f64) -> f64 {
    // At each knot in turn, the slope is `free` plus `give` times the curvature there.
    let (mut before, mut free, mut give) = ((0.0, 0.0), 0.0, f64::INFINITY);
    for (j, &knot) in knots.iter().enumerate().filter(|(_, knot)| **knot > 0.0) {
        let (width, here) = (knot - before.0, height(j));
        let (chord, z) = ((here - before.1) / width, speed * width);
        let (far, near) = match z < 1e-2 {
            // The closed forms cancel.
            true => (1.0 / 6.0 - 7.0 * z * z / 360.0, 1.0 / 3.0 - z * z / 45.0),
            false => ((1.0 - z / z.sinh()) / (z * z), (z / z.tanh() - 1.0) / (z * z)),
        };
        let carried = width * far / (give + width * near);
        (free, give) = (chord + carried * (chord - free), width * (near - carried * far));
        before = (knot, here);
    }
    free / (1.0 + speed * give)
}

fn least_speed(converges: impl Fn(f64) -> bool) -> Result<f64> {
    let mut speeds = (0..MOST_STEPS).map(|step| LEAST_SPEED + SPEED_STEP * f64::from(step));
    let mut fast = speeds.find(|&speed| converges(speed)).ok_or_else(|| {
        Error::invalid_input(
            "no Smith-Wilson curve leads from these yields to the ultimate forward rate",
        )
    })?;
    let mut slow = LEAST_SPEED.max(fast - SPEED_STEP);
    while fast - slow > 4.0 * f64::EPSILON * fast {
        let middle = slow.midpoint(fast);
        *(if converges(middle) { &mut fast } else { &mut slow }) = middle;
    }
    Ok(fast)
}
