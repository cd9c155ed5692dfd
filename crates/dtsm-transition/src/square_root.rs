use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, Result, Sde, check, limits};
use rand::RngExt;
use rand_distr::{Gamma, Poisson};

use crate::{Shocks, Transition};

const MOST_SUBSTEPS: f64 = 2e4;

/// The square-root process dxᵢ = (b − Βx)ᵢ dt + σᵢ√xᵢ dWᵢ, which stays non-negative.
#[derive(Clone, Debug, PartialEq)]
pub struct SquareRootProcess {
    /// The drift, with the volatilities σ.
    linear: Sde,
}

/// The exact first two moments of a [`SquareRootProcess`] after a step. Both are affine in the
/// state before it.
#[derive(Clone, Debug, PartialEq)]
pub struct SquareRootStep {
    mean: Transition,
    /// The covariance from a state of zero, and then its slope in each state.
    covariances: Vec<DMatrix<f64>>,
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

    /// The steps into which `years` must be cut for each to be short beside the mean reversion.
    fn substeps(&self, years: f64, least: f64) -> Result<usize> {
        check::years("a time step", years)?;
        let count =
            (2.0 * self.linear.mean_reversion().abs().column_sum().max() * years).max(least).ceil();
        if count > MOST_SUBSTEPS {
            return Err(Error::inadmissible("the mean reversion is too fast for so long a step"));
        }
        Ok(count as usize)
    }

    /// The exact conditional mean and covariance after some years.
    ///
    /// # Errors
    /// If `years` is negative or not finite, or the moments overflow.
    pub fn step(&self, years: f64) -> Result<SquareRootStep> {
        let (states, count) = (self.states(), self.substeps(years, 1.0)?);
        let (reversion, variances) = (
            self.linear.mean_reversion(),
            self.linear.volatility().diagonal().map(|size| size * size),
        );
        // The moments follow m′ = b − Βm and V′ = diag(σ²m) − ΒV − VΒ′, by Taylor series.
        let follow = |source: usize| {
            let mut mean = DVector::from_fn(states, |i, _| f64::from(i + 1 == source));
            let mut covariance = DMatrix::zeros(states, states);
            for _ in 0..count {
                let (mut mean_term, mut term) = (mean.clone(), covariance.clone());
                for order in 1..=20 {
                    let (weight, pulled) = (years / (count * order) as f64, reversion * &term);
                    term = pulled.map_with_location(|i, j, own| {
                        weight
                            * (f64::from(i == j) * variances[i] * mean_term[i]
                                - own
                                - pulled[(j, i)])
                    });
                    mean_term = (self.linear.drift_intercept()
                        * f64::from(order == 1 && source == 0)
                        - reversion * mean_term)
                        * weight;
                    mean += &mean_term;
                    covariance += &term;
                    if order > 3
                        && term.amax() <= 1e-17 * covariance.amax()
                        && mean_term.amax() <= 1e-17 * mean.amax()
                    {
                        break;
                    }
                }
            }
            covariance
        };
        let covariances: Vec<_> = (0..=states).map(follow).collect();
        check::no_overflow("the covariance", covariances.iter().flatten())?;
        Ok(SquareRootStep { mean: Transition::exact(&self.linear, years)?, covariances })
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
        let count = self.substeps(years, (252.0 * years - 1e-9).max(1.0))?;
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

impl SquareRootStep {
    /// d in the conditional mean d + Fx.
    pub fn intercept(&self) -> &DVector<f64> {
        self.mean.intercept()
    }

    /// F.
    pub fn matrix(&self) -> &DMatrix<f64> {
        self.mean.matrix()
    }

    /// Writes the conditional covariance, column by column. A negative factor, as a filter may
    /// estimate, counts as zero.
    pub fn write_covariance(&self, state: &[f64], covariance: &mut [f64]) {
        covariance.fill(0.0);
        for (part, weight) in self.covariances.iter().zip([1.0].iter().chain(state)) {
            covariance
                .iter_mut()
                .zip(part.as_slice())
                .for_each(|(sum, entry)| *sum += weight.max(0.0) * entry);
        }
    }
}
