//! The unscented Rauch-Tung-Striebel smoother (Särkkä, 2008). A step's mean is linear in the
//! state, so the moments that sigma points would give it are taken in closed form.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, NonlinearStateSpace, Result, Step};
use dtsm_numerics::linear::{Span, factorize};

use super::filter::positive_part;
use super::orthant::Orthant;

/// The share of a predicted state that the others leave unexplained, below which it is rounding.
const DEPENDENT: f64 = 1e-13;

/// The smoothed states, from the filtered ones and the steps between them.
pub(super) fn smooth(
    space: &NonlinearStateSpace,
    filtered: &[Gaussian],
    steps: &[Step],
) -> Result<Vec<Gaussian>> {
    let (mut states, size) = (filtered.to_vec(), space.intercept().len());
    let mut orthant = Orthant::new(size);
    for (date, step) in steps.iter().enumerate().rev() {
        let (now, later) = (&filtered[date], &states[date + 1]);
        let leap = Leap::new(space, now, step.count);
        let gain = leap.gain(now);
        let mut mean = now.mean() + &gain * (later.mean() - &leap.mean);
        // As a sum of squares, which rounding cannot make negative.
        let kept = DMatrix::identity(size, size) - &gain * &leap.matrix;
        let covariance = &kept * now.covariance() * kept.transpose()
            + &gain * (&leap.shocks + later.covariance()) * gain.transpose();
        if space.is_non_negative() {
            let mut root = covariance.clone();
            factorize(&mut root);
            orthant.project(&mut mean, &root.transpose());
        }
        states[date] = Gaussian::new(mean, covariance)?;
    }
    Ok(states)
}

/// The filter's prediction over the periods from one date to the next.
struct Leap {
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
    matrix: DMatrix<f64>,
    /// The part of the covariance that is new.
    shocks: DMatrix<f64>,
}

impl Leap {
    fn new(space: &NonlinearStateSpace, from: &Gaussian, periods: usize) -> Self {
        let (step, size) = (space.matrix(), from.mean().len());
        let mut leap = Self {
            mean: from.mean().clone(),
            covariance: from.covariance().clone(),
            matrix: DMatrix::identity(size, size),
            shocks: DMatrix::zeros(size, size),
        };
        let mut shock = DMatrix::zeros(size, size);
        for _ in 0..periods {
            let point = leap.mean.map_with_location(|i, _, mean| match space.is_non_negative() {
                true => positive_part(mean, leap.covariance[(i, i)].max(0.0).sqrt()),
                false => mean,
            });
            space.write_covariance(point.as_slice(), shock.as_mut_slice());
            leap = Self {
                mean: space.intercept() + step * leap.mean,
                covariance: step * leap.covariance * step.transpose() + &shock,
                matrix: step * leap.matrix,
                shocks: step * leap.shocks * step.transpose() + &shock,
            };
        }
        leap
    }

    /// The regression of the earlier state on the later, solved in correlations so that the
    /// states may be in any units.
    fn gain(&self, from: &Gaussian) -> DMatrix<f64> {
        let inverse = |variance: f64| if variance > 0.0 { variance.sqrt().recip() } else { 0.0 };
        let scale = DMatrix::from_diagonal(&self.covariance.map_diagonal(inverse));
        let correlations = Span::new(&(&scale * &self.covariance * &scale), DEPENDENT);
        (&scale * correlations.solve(&(&scale * &self.matrix * from.covariance()))).transpose()
    }
}
