use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Error, Gaussian, Result, Sde, Var, check, limits};
use dtsm_numerics::linear::Lyapunov;

use crate::exact::{ExactStep, Moments, symmetric_part};

/// One step of a linear system: x′ = d + Fx + v, where v is normal with covariance Q.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Transition(Moments);

impl Transition {
    /// The exact step of a diffusion: F = e^(−Φt), d = ∫e^(−Φs)c ds and
    /// Q = ∫e^(−Φs)ΣΣ′e^(−Φ′s) ds. Φ may be singular, explosive or stiff.
    ///
    /// # Errors
    /// If `years` is negative or not finite, or the step overflows.
    pub fn exact(sde: &Sde, years: f64) -> Result<Self> {
        Ok(Self(ExactStep::new(sde, sde.states(), years)?.moments().clone()))
    }

    /// Euler's step of a diffusion: F = I − Φt, d = ct and Q = ΣΣ′t.
    ///
    /// # Errors
    /// If `years` is negative or not finite, or the step overflows.
    pub fn euler(sde: &Sde, years: f64) -> Result<Self> {
        check::years("a time step", years)?;
        Self::checked(Moments {
            intercept: sde.drift_intercept() * years,
            matrix: DMatrix::identity(sde.states(), sde.states()) - sde.mean_reversion() * years,
            covariance: sde.volatility() * sde.volatility().transpose() * years,
        })
    }

    /// One period of an autoregression.
    ///
    /// # Errors
    /// If its covariance overflows.
    pub fn of_var(var: &Var) -> Result<Self> {
        Self::checked(Moments {
            intercept: var.intercept().clone(),
            matrix: var.autoregression().clone(),
            covariance: var.volatility() * var.volatility().transpose(),
        })
    }

    /// One period of either kind of dynamics. Only a diffusion uses its length, `years`.
    ///
    /// # Errors
    /// As for [`exact`](Self::exact).
    pub fn over_period(dynamics: &Dynamics, years: f64) -> Result<Self> {
        match dynamics {
            Dynamics::Continuous(sde) => Self::exact(sde, years),
            Dynamics::Discrete(var) => Self::of_var(var),
        }
    }

    fn checked(moments: Moments) -> Result<Self> {
        let Moments { intercept, matrix, covariance } = &moments;
        check::no_overflow("a transition", intercept.iter().chain(matrix).chain(covariance))?;
        Ok(Self(moments))
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.0.intercept.len()
    }

    /// d.
    pub fn intercept(&self) -> &DVector<f64> {
        &self.0.intercept
    }

    /// F.
    pub fn matrix(&self) -> &DMatrix<f64> {
        &self.0.matrix
    }

    /// Q.
    pub fn covariance(&self) -> &DMatrix<f64> {
        &self.0.covariance
    }

    /// This step followed by `next`.
    ///
    /// # Errors
    /// If their sizes differ, or the result overflows.
    pub fn then(&self, next: &Self) -> Result<Self> {
        check::count("states", next.states(), self.states())?;
        Self::checked(self.0.then(&next.0))
    }

    /// This step taken `count` times.
    ///
    /// # Errors
    /// If `count` is beyond [`limits::STEPS`], or the result overflows.
    pub fn repeated(&self, count: usize) -> Result<Self> {
        check::at_most("steps", count, limits::STEPS)?;
        let mut total = Moments::zeros(self.states(), self.states());
        total.matrix.fill_with_identity();
        for bit in (0..usize::BITS - count.leading_zeros()).rev() {
            total = total.then(&total);
            if count >> bit & 1 == 1 {
                total = total.then(&self.0);
            }
        }
        Self::checked(total)
    }

    /// The distribution of the state after the step, given that before it.
    ///
    /// # Errors
    /// If the sizes differ, or the result overflows.
    pub fn advance(&self, state: &Gaussian) -> Result<Gaussian> {
        check::count("states", state.mean().len(), self.states())?;
        let carried = self.matrix() * state.covariance() * self.matrix().transpose();
        Gaussian::new(
            self.matrix() * state.mean() + self.intercept(),
            symmetric_part(carried) + self.covariance(),
        )
    }

    /// The distribution that the step leaves unchanged, solved exactly. An exact step of any
    /// length has that of its diffusion.
    ///
    /// # Errors
    /// Inadmissible if F has a root on or outside the unit circle.
    pub fn stationary(&self) -> Result<Gaussian> {
        let covariance = Lyapunov::new(self.matrix())?.solve(self.covariance());
        let reversion = DMatrix::identity(self.states(), self.states()) - self.matrix();
        let mean = reversion.lu().solve(self.intercept());
        Gaussian::new(mean.ok_or_else(|| Error::inadmissible("a root is at one"))?, covariance)
    }
}
