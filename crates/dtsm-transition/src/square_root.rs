use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, Result, Sde, check, limits};
use rand::RngExt;
use rand_distr::{Gamma, Poisson};

use crate::square_root_moments::{SquareRootMoments, SquareRootStep, substeps};
use crate::{Shocks, Transition};

/// The square-root process dxᵢ = (b − Βx)ᵢ dt + σᵢ√xᵢ dWᵢ, which stays non-negative.
#[derive(Clone, Debug, PartialEq)]
pub struct SquareRootProcess {
    /// The drift, with the volatilities σ.
    linear: Sde,
}

impl SquareRootProcess {
    /// From b, Β and σ.
    ///
    /// # Errors
    /// If the sizes disagree; inadmissible if an entry of b or σ is negative, or an entry of Β off
    /// its diagonal is positive, since the state could then turn negative.
    pub fn new(
        drift_intercept: DVector<f64>,
        mean_reversion: DMatrix<f64>,
        volatilities: &[f64],
    ) -> Result<Self> {
        check::count("volatilities", volatilities.len(), drift_intercept.len())
            .and(check::at_most("states", volatilities.len(), limits::STATES))?;
        let linear = Sde::new(
            drift_intercept,
            mean_reversion,
            DMatrix::from_diagonal(&DVector::from_row_slice(volatilities)),
        )?;
        for i in 0..linear.states() {
            let pull = (0..linear.states())
                .filter(|&j| j != i)
                .map(|j| -linear.mean_reversion()[(i, j)])
                .fold(0.0, f64::min);
            for (what, value) in [
                ("drift at zero", linear.drift_intercept()[i]),
                ("volatility", volatilities[i]),
                ("response to another factor", pull),
            ] {
                if value < 0.0 {
                    return Err(Error::inadmissible(format!(
                        "factor {}'s {what} is negative: {value}",
                        i + 1
                    )));
                }
            }
        }
        Ok(Self { linear })
    }

    /// The number of factors.
    pub fn states(&self) -> usize {
        self.linear.states()
    }

    /// The exact conditional mean and covariance after some years.
    ///
    /// # Errors
    /// If `years` is negative or not finite, or the moments overflow.
    pub fn step(&self, years: f64) -> Result<SquareRootStep> {
        let (drift, reversion) = (self.linear.drift_intercept(), self.linear.mean_reversion());
        let volatilities = self.linear.volatility().diagonal();
        SquareRootMoments::new(drift.clone(), reversion.clone(), volatilities.as_slice())?
            .step(years)
    }

    /// The stationary mean and covariance.
    ///
    /// # Errors
    /// Inadmissible if the process is not stationary.
    pub fn stationary(&self) -> Result<Gaussian> {
        let Self { linear } = self;
        // The mean of a factor that nothing feeds is zero, and may be rounded below it.
        let mean = Transition::exact(linear, 1.0)?.stationary()?.mean().map(|mean| mean.max(0.0));
        let spread = mean.map(f64::sqrt);
        let at_mean = Sde::new(
            linear.drift_intercept().clone(),
            linear.mean_reversion().clone(),
            linear.volatility() * DMatrix::from_diagonal(&spread),
        )?;
        Gaussian::new(mean, Transition::exact(&at_mean, 1.0)?.stationary()?.covariance().clone())
    }

    /// A path of `steps` steps of `years` each, with a row for `start` and one for each step.
    ///
    /// It moves a day at a time or less. Each factor is drawn from its exact noncentral χ²
    /// distribution, with the others held meanwhile, so none is ever negative.
    ///
    /// # Errors
    /// If `start` has the wrong size or a negative entry, or the steps are beyond [`limits::STEPS`].
    pub fn simulate(
        &self,
        start: &DVector<f64>,
        years: f64,
        steps: usize,
        shocks: &mut Shocks,
    ) -> Result<DMatrix<f64>> {
        check::count("factors in the start", start.len(), self.states())?;
        check::finite("the square root of a starting factor", &start.map(f64::sqrt))?;
        let count = substeps(self.linear.mean_reversion(), years, (252.0 * years - 1e-9).max(1.0))?;
        check::at_most("steps", steps, limits::STEPS).and(check::at_most(
            "daily steps",
            steps.saturating_mul(count),
            limits::SIMULATED_VALUES,
        ))?;
        let (reversion, step) = (self.linear.mean_reversion(), years / count as f64);
        let spans = reversion.map_diagonal(|speed| {
            if speed == 0.0 { step } else { -(-speed * step).exp_m1() / speed }
        });
        let (mut path, mut state) = (DMatrix::zeros(steps + 1, self.states()), start.clone());
        path.set_row(0, &start.transpose());
        for row in 1..=steps {
            for _ in 0..count {
                let others = self.linear.drift_intercept() - reversion * &state
                    + reversion.diagonal().component_mul(&state);
                for i in 0..state.len() {
                    let (kept, added) = (
                        state[i] * (1.0 - reversion[(i, i)] * spans[i]),
                        others[i].max(0.0) * spans[i],
                    );
                    let scale = self.linear.volatility()[(i, i)].powi(2) * spans[i] / 2.0;
                    state[i] = draw(kept / scale, added / scale, shocks)
                        .map_or(kept + added, |draw| draw * scale);
                }
            }
            path.set_row(row, &state.transpose());
        }
        check::no_overflow("a simulated path", &path)?;
        Ok(path)
    }
}

/// Half a noncentral χ², as a Poisson mixture of gammas; `None` where it is all but certain.
fn draw(jumps: f64, shape: f64, shocks: &mut Shocks) -> Option<f64> {
    (jumps + shape < 1e15).then_some(())?;
    let shape = shape + Poisson::new(jumps).map_or(0.0, |count| shocks.0.sample(count));
    Some(Gamma::new(shape, 1.0).map_or(0.0, |gamma| shocks.0.sample(gamma)))
}
