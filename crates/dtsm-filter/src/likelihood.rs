use std::fmt;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Panel, Result, StateSpace, TimeSteps, check};
use dtsm_numerics::normal::Scatter;

use crate::collapsed::{CollapsedFilter, Sample};
use crate::entries::entries;
use crate::observed::{Observed, check_maturities};
use crate::steady_state::steady_state;
use crate::system::{Calendar, System};

/// The fast filter, prepared once for a panel, for the likelihood of many state spaces.
///
/// Each method takes a state space and the standard deviation of the noise in each of its rows.
pub struct PanelLikelihood {
    maturities: Vec<f64>,
    series: Vec<String>,
    period: f64,
    calendar: Calendar,
    filter: CollapsedFilter,
    /// The numbers of states and of stochastic states, while the filter holds a gradient's pass.
    smoothed: Option<(usize, usize)>,
}

/// A log-likelihood and its exact derivatives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Score {
    /// The log-likelihood.
    pub value: f64,
    /// Its derivative by each of the state space's [`entries`].
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub by_entry: DVector<f64>,
    /// Its derivative by each standard deviation of noise.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub by_noise: DVector<f64>,
}

impl PanelLikelihood {
    /// Arranges a history's yields for many passes.
    ///
    /// # Errors
    /// If it spans more periods than [`dtsm_core::limits::STEPS`].
    pub fn new(history: &Panel, time_steps: TimeSteps) -> Result<Self> {
        Self::with_series(history, &[], time_steps)
    }

    /// The same for state spaces that observe the history's series of these names too.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if it lacks one.
    pub fn with_series(history: &Panel, series: &[String], time_steps: TimeSteps) -> Result<Self> {
        let calendar = Calendar::new(history, time_steps)?;
        let filter = CollapsedFilter::new(Sample::new(&Observed::new(history, series)?, &calendar));
        let (maturities, series) = (history.maturities().to_vec(), series.to_vec());
        Ok(Self { maturities, series, period: history.period(), calendar, filter, smoothed: None })
    }

    /// Each set of columns that is observed together, with the scatter of its dates.
    pub fn patterns(&self) -> impl Iterator<Item = (&[usize], &Scatter)> + Clone {
        let patterns = self.filter.sample().patterns.iter();
        patterns.map(|pattern| (pattern.maturities.as_slice(), &pattern.scatter))
    }

    /// The log-likelihood. It needs no memory that grows with the dates.
    ///
    /// # Errors
    /// If there is not one row of loadings and one positive noise for each maturity, a stationary
    /// start is asked of states that have none, or the result overflows.
    pub fn value(&mut self, space: &StateSpace, noise: &[f64]) -> Result<f64> {
        self.smoothed = None;
        let value = self.filter.log_likelihood(&self.system(space, noise)?)?;
        check::no_overflow("the likelihood", [&value])?;
        Ok(value)
    }

    /// The log-likelihood and its derivatives, by one pass forward and one back.
    ///
    /// # Errors
    /// As for [`value`](Self::value).
    pub fn gradient(&mut self, space: &StateSpace, noise: &[f64]) -> Result<Score> {
        self.smoothed = None;
        let system = self.system(space, noise)?;
        let (value, mut by) = self.filter.gradient(&system)?;
        let by_dynamics = system.pull_back(&mut by)?;

        let (volatility, stochastic) = (space.dynamics().volatility(), space.stochastic_states());
        let mut by_volatility = DMatrix::zeros(volatility.nrows(), volatility.ncols());
        by_volatility.rows_mut(0, stochastic).gemm(
            2.0,
            &by_dynamics.covariance,
            &volatility.rows(0, stochastic),
            0.0,
        );
        let (by_stochastic, by_deterministic) = by.start_mean.as_slice().split_at(stochastic);
        let parts = [
            by.loadings.as_slice(),
            by.intercept.as_slice(),
            by_dynamics.intercept.as_slice(),
            by_dynamics.matrix.as_slice(),
            by_volatility.as_slice(),
            by_stochastic,
            by.start_covariance.as_slice(),
            by_deterministic,
        ];
        let mut by_entry = Vec::with_capacity(parts.iter().map(|part| part.len()).sum());
        parts
            .iter()
            .zip(entries(space))
            .for_each(|(part, entries)| by_entry.extend_from_slice(&part[..entries.len()]));
        let all = by_entry.iter().chain(by.noise.as_slice()).chain([&value]);
        check::no_overflow("the likelihood or its gradient", all)?;
        self.smoothed = Some((space.states(), stochastic));
        Ok(Score { value, by_entry: by_entry.into(), by_noise: by.noise })
    }

    /// An approximation to Fisher's information about some parameters and then each noise: good
    /// enough to steer a search, and not for standard errors. `jacobian` has the derivative of each
    /// of the [`entries`], in rows, by each parameter.
    ///
    /// It reuses the pass of [`gradient`](Self::gradient), so call that first, with the same space
    /// and noise.
    ///
    /// # Errors
    /// If the last pass was no such gradient, a size is wrong, or the steady state is singular.
    pub fn information(
        &self,
        space: &StateSpace,
        noise: &[f64],
        jacobian: &DMatrix<f64>,
    ) -> Result<DMatrix<f64>> {
        if self.smoothed != Some((space.states(), space.stochastic_states())) {
            return Err(Error::invalid_input("the information needs a gradient to be taken first"));
        }
        let rows = entries(space).iter().map(|part| part.len()).sum();
        check::count("rows of derivatives, one for each entry", jacobian.nrows(), rows)?;
        steady_state(jacobian, &self.system(space, noise)?, &self.filter, self.period)
    }

    fn system<'a>(&self, space: &'a StateSpace, noise: &'a [f64]) -> Result<System<'a>> {
        check_maturities(space, &self.maturities)?;
        if space.series() != self.series {
            let (own, found) = (space.series(), &self.series);
            let message = format!("the model observes the series {own:?}, and was given {found:?}");
            return Err(Error::invalid_input(message));
        }
        check::count("standard deviations of noise", noise.len(), space.loadings().nrows())?;
        noise.iter().try_for_each(|&noise| check::positive("the noise", noise))?;
        System::new(space, noise, &self.calendar)
    }
}

impl fmt::Debug for PanelLikelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PanelLikelihood").field("period", &self.period).finish_non_exhaustive()
    }
}
