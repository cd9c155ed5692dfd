//! The likeliest point of a normal distribution among those with no negative coordinate.
//!
//! For x = m + Su this is the shortest u with x ≥ 0, so u = S′λ, where λ ≥ 0 and is zero wherever
//! x is not. Murty's (1974) rule finds which coordinates are held at zero.

use dtsm_core::Scalar;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::linear::factorize;
use dtsm_numerics::vectors::widened;

/// Rounding could make the rule cycle, so it stops after this many changes for each coordinate.
const PATIENCE: usize = 20;

/// The working space of a projection.
pub(super) struct Orthant<T = f64> {
    is_held: Vec<bool>,
    /// The upper root of the covariance of the held coordinates.
    root: DMatrix<T>,
    /// λ.
    pressure: DVector<T>,
    /// u.
    step: DVector<T>,
    /// x.
    point: DVector<T>,
}

impl<T: Scalar> Orthant<T> {
    pub(super) fn new(size: usize) -> Self {
        let zeros = || DVector::zeros(size);
        Self {
            is_held: vec![false; size],
            root: DMatrix::zeros(size, size),
            pressure: zeros(),
            step: zeros(),
            point: zeros(),
        }
    }

    /// Moves `mean` to that point, and returns u if it had to move.
    pub(super) fn project(
        &mut self,
        mean: &mut DVector<T>,
        spread: &DMatrix<T>,
    ) -> Option<&DVector<T>> {
        self.is_held.iter_mut().zip(&*mean).for_each(|(held, &own)| *held = own.value() < 0.0);
        if !self.is_held.contains(&true) {
            return None;
        }
        for _ in 0..PATIENCE * mean.len() {
            widened(
                #[inline(always)]
                || self.hold(mean, spread),
            );
            let is_wrong = |&i: &usize| {
                if self.is_held[i] {
                    self.pressure[i].value() < 0.0
                } else {
                    self.point[i].value() < 0.0
                }
            };
            let Some(wrong) = (0..mean.len()).find(is_wrong) else { break };
            self.is_held[wrong] ^= true;
        }
        for (i, own) in mean.iter_mut().enumerate() {
            *own = if self.is_held[i] || self.point[i].value() < 0.0 {
                T::zero()
            } else {
                self.point[i]
            };
        }
        Some(&self.step)
    }

    /// Finds the shortest step that brings the held coordinates to zero.
    #[inline(always)]
    fn hold(&mut self, mean: &DVector<T>, spread: &DMatrix<T>) {
        let Self { is_held, root, pressure, step, point } = self;
        let size = mean.len();
        let held = || (0..size).filter(|&i| is_held[i]);
        root.fill(T::zero());
        for j in held() {
            for i in held().take_while(|&i| i <= j) {
                root[(i, j)] = (0..size).map(|k| spread[(i, k)] * spread[(j, k)]).sum();
            }
        }
        factorize(root);

        pressure.fill(T::zero());
        let movable = || held().filter(|&i| root[(i, i)].value() > 0.0);
        for i in movable() {
            let known: T = (0..i).map(|k| root[(k, i)] * pressure[k]).sum();
            pressure[i] = (-mean[i] - known) / root[(i, i)];
        }
        for i in movable().rev() {
            let known: T = (i + 1..size).map(|k| root[(i, k)] * pressure[k]).sum();
            pressure[i] = (pressure[i] - known) / root[(i, i)];
        }
        for k in 0..size {
            step[k] = held().map(|i| spread[(i, k)] * pressure[i]).sum();
        }
        for i in 0..size {
            point[i] = mean[i] + (0..size).map(|k| spread[(i, k)] * step[k]).sum::<T>();
        }
    }
}

#[cfg(test)]
mod tests {
    use dtsm_transition::Shocks;

    use super::*;

    #[test]
    fn it_agrees_with_descent_along_each_coordinate() {
        let mut shocks = Shocks::new(3);
        for size in (1..=6).cycle().take(200) {
            let spread = DMatrix::from_fn(size, size, |i, j| {
                0.4 * shocks.normal() + 2.0 * f64::from(i == j)
            });
            let mean = DVector::from_fn(size, |_, _| shocks.normal());
            let precision = (&spread * spread.transpose()).try_inverse().unwrap();
            let mut expected = DVector::<f64>::zeros(size);
            for i in (0..size).cycle().take(5000) {
                let slope = precision.column(i).dot(&(&expected - &mean));
                expected[i] = (expected[i] - slope / precision[(i, i)]).max(0.0);
            }

            let mut found = mean.clone();
            let step = Orthant::new(size).project(&mut found, &spread).cloned();
            assert!((&found - &expected).amax() < 1e-9, "{found} against {expected}");
            assert!((spread * step.unwrap_or(DVector::zeros(size)) + mean - found).amax() < 1e-12);
        }
    }
}
