use std::sync::Arc;

use dtsm_core::{
    Error, Estimator, FactorRisk, Loadings, Panel, Parameter, Result, SlopeAdjustedChanges,
};
use dtsm_numerics::linear::Span;

use super::arbitrage::test_no_arbitrage;
use super::concentrated::{self, Structure};
use super::fit::{FactorFit, Factors};
use super::free_volatility::FreeVolatility;
use super::hjm::{Discretization, Hjm};
use super::observations::Observations;
use crate::search::{Coordinates, Options, Search, judge_peaks, search_options};
use crate::shape::AnyLoadings;
use crate::summary::Summary;
use crate::usable::Usable;
use crate::warning::FitWarning;

const CLIMBS: usize = 4;
/// Holidays cost a daily history about one change in 25, so only a loss of one in this many is told.
const NOTABLE_LOSS: usize = 10;

/// Factor analysis of [`SlopeAdjustedChanges`] under an HJM model with constant volatility and
/// prices of risk. It takes each date's curve as it is, whatever its shape.
///
/// ```
#[doc = crate::example::example_history!()]
/// let fit = dtsm_estimate::ChangeAnalysis::unrestricted(1).fit(&history)?;
/// assert!(fit.no_arbitrage().is_some_and(|test| test.likelihood_ratio.p_value > 0.01));
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ChangeAnalysis {
    volatility: Structure,
    hedging_shape: Option<Arc<dyn AnyLoadings>>,
    discretization: Discretization,
    restricted: bool,
    options: Options,
}

impl ChangeAnalysis {
    /// The model in which each column of `volatility` is the response of yields to one shock.
    /// The mean is restricted to rule out arbitrage, with parameters `price_of_risk_1` and so on.
    pub fn new(volatility: impl Loadings) -> Self {
        let (hedging_shape, discretization, options) = Default::default();
        Self {
            volatility: Structure::Shaped(Arc::new(volatility)),
            hedging_shape,
            discretization,
            restricted: true,
            options,
        }
    }

    /// Free volatilities for this many shocks, in Euler's form, with a free mean.
    pub fn unrestricted(shocks: usize) -> Self {
        let (hedging_shape, options) = Default::default();
        Self {
            volatility: Structure::Free(shocks),
            hedging_shape,
            discretization: Discretization::Euler,
            restricted: false,
            options,
        }
    }

    search_options!();

    /// The volatility's parameters and the prices of risk, without the noise.
    pub fn parameters(&self) -> Vec<Parameter> {
        let own = self.volatility.parameters();
        let shocks = match &self.volatility {
            Structure::Free(shocks) => (*shocks).min(dtsm_core::limits::STATES),
            Structure::Shaped(volatility) => {
                let shocks = |start: Vec<f64>| Some(volatility.at(&start, &[1.0]).ok()?.ncols());
                Parameter::start_grid(&own).into_iter().find_map(shocks).unwrap_or(0)
            }
        };
        own.into_iter()
            .chain(Parameter::prices_of_risk(if self.restricted { shocks } else { 0 }))
            .collect()
    }

    /// Chooses whether the mean is restricted to rule out arbitrage, or free.
    #[must_use]
    pub fn no_arbitrage(self, restricted: bool) -> Self {
        Self { restricted, ..self }
    }

    /// Chooses the exact step or Euler's. Free volatilities always take Euler's.
    #[must_use]
    pub fn discretization(self, discretization: Discretization) -> Self {
        Self { discretization, ..self }
    }

    /// Makes the fit's loadings those of `shape`, which should be consistent with the
    /// volatility, in place of the volatilities themselves. The shape's parameters take the
    /// estimates of the same names.
    #[must_use]
    pub fn hedging_shape(self, shape: impl Loadings) -> Self {
        Self { hedging_shape: Some(Arc::new(shape)), ..self }
    }

    /// Estimates the model, and tests the restriction of no arbitrage.
    ///
    /// # Errors
    /// If there are too few complete dates, no more maturities than shocks, or constant yields,
    /// or an option names no parameter.
    pub fn fit(&self, history: &Panel) -> Result<FactorFit> {
        self.fit_usable(history, &self.options, true)
    }

    /// The same, for changes that are already adjusted.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit).
    pub fn fit_changes(&self, changes: &SlopeAdjustedChanges) -> Result<FactorFit> {
        let (kept, dropped) = self.options.outliers.screen_changes(changes.changes())?;
        let data = match dropped.is_empty() {
            true => Observations::changes(changes)?,
            false => Observations::new(&kept, changes.period(), true)?,
        };
        let warnings = Vec::from_iter(FitWarning::of_outliers(dropped));
        Ok(self.fit_with(data, &self.options, true)?.with_warnings(warnings))
    }

    fn fit_usable(&self, history: &Panel, options: &Options, test: bool) -> Result<FactorFit> {
        let Usable { history, mut warnings } =
            Usable::for_changes(history)?.screened(options.outliers)?;
        let changes = SlopeAdjustedChanges::new(&history)?;
        let count = changes.skipped();
        let is_notable = NOTABLE_LOSS * count > history.dates().len();
        warnings.extend(is_notable.then_some(FitWarning::StepsLeftOut { count }));
        let fit = self.fit_with(Observations::changes(&changes)?, options, test)?;
        let volatility = match &self.volatility {
            Structure::Shaped(volatility) => Some((volatility.clone(), options.clone())),
            Structure::Free(_) => None,
        };
        Ok(FactorFit { yields: Some(history), volatility, ..fit.with_warnings(warnings) })
    }

    fn fit_with(&self, data: Observations, options: &Options, test: bool) -> Result<FactorFit> {
        let shocks = match &self.volatility {
            Structure::Shaped(volatility) => {
                let starts = Parameter::start_grid(&options.narrow_own(&volatility.parameters()));
                return self.fit_volatility(
                    &data,
                    volatility,
                    self.discretization,
                    starts,
                    options,
                    test,
                );
            }
            Structure::Free(shocks) => *shocks,
        };
        let mut free = concentrated::fit(data.clone(), &self.volatility, options)?;
        if !(test || self.restricted) {
            return Ok(free);
        }
        let volatility: Arc<dyn AnyLoadings> =
            Arc::new(FreeVolatility { maturities: data.maturities.clone(), shocks });
        let start =
            [(free.loadings() / data.period.sqrt()).as_slice(), &free.summary.values()].concat();
        let options = if self.restricted { options } else { &options.without_standard_errors() };
        let mut fit = self.fit_volatility(
            &data,
            &volatility,
            Discretization::Euler,
            vec![start],
            options,
            test,
        )?;
        if self.restricted {
            // Any rotation of the shocks fits equally well.
            fit.summary.free_parameters -= shocks * (shocks - 1) / 2;
            return Ok(fit);
        }
        free.no_arbitrage = fit.no_arbitrage;
        Ok(free)
    }

    /// `starts` hold the volatility's values, and perhaps the noise.
    fn fit_volatility(
        &self,
        data: &Observations,
        volatility: &Arc<dyn AnyLoadings>,
        form: Discretization,
        starts: Vec<Vec<f64>>,
        options: &Options,
        test: bool,
    ) -> Result<FactorFit> {
        let (options, noise_reason) = &data.settle_noise(options);
        let mut hjm = Hjm::new(data, &**volatility, form);
        let (shocks, starts) = complete_starts(&hjm, starts)?;
        data.check_factors(shocks)?;
        let noise = data.noise(&starts[0][hjm.own..])?;
        let prices = Parameter::prices_of_risk(shocks);
        let restricted = Coordinates::new(
            volatility.parameters().into_iter().chain(prices).collect(),
            &noise,
            options,
        )?;
        let free =
            Coordinates::new(volatility.parameters(), &noise, &options.without("price_of_risk_"))?;
        let (mut free, mut restricted) = (Search::new(free), Search::new(restricted));

        // The mean hardly moves the other estimates, so one search finds the peak for both.
        let starts = free.shortlist(&mut hjm, starts, CLIMBS)?;
        free.climb_from(&mut hjm, &starts)?;
        let own = hjm.own;
        if self.restricted || test {
            let add_prices =
                |values: Vec<f64>| [&values[..own], &vec![0.0; shocks], &values[own..]].concat();
            let starts: Vec<_> = free.peak_values().map(add_prices).collect();
            hjm.restricted = true;
            restricted.climb_from(&mut hjm, &starts)?;
        }
        let mut no_arbitrage = None;
        if test {
            let values = restricted.best_values()?;
            hjm.restricted = false;
            free.climb_from(&mut hjm, &[[&values[..own], &values[own + shocks..]].concat()])?;

            no_arbitrage = Some(test_no_arbitrage(&hjm, &free, &restricted)?);
        }

        hjm.restricted = self.restricted;
        let (search, concentrated) =
            if self.restricted { (restricted, 0) } else { (free, data.maturities.len()) };
        let mut summary = search.summary(data.dates.len(), concentrated)?;
        summary.noise_reason = *noise_reason;
        options.standard_errors.fill(&mut summary.estimates, &mut hjm, search.coordinates())?;
        judge_peaks(&mut summary, &mut hjm, search.coordinates())?;
        Ok(FactorFit { no_arbitrage, ..self.assemble(&hjm, volatility, summary)? })
    }

    fn assemble(
        &self,
        hjm: &Hjm,
        volatility: &Arc<dyn AnyLoadings>,
        summary: Summary,
    ) -> Result<FactorFit> {
        let (data, values) = (hjm.data, summary.values());
        let changes = hjm.changes(&values)?;
        let shape = self.hedging_shape.as_ref().unwrap_or(volatility);
        let decays = shape
            .parameters()
            .iter()
            .map(|p| Ok(summary.estimate(p.name())?.value))
            .collect::<Result<Vec<_>>>()?;
        let mixing =
            Span::new(&shape.at(&decays, &data.maturities)?, 1e-12).solve(&changes.loadings);
        let factors = Factors::shaped(shape.clone(), &decays, data, &mixing)?;
        Ok(FactorFit::new(summary, factors, hjm.mean(&changes, hjm.split(&values).0), data.clone()))
    }
}

#[cfg(feature = "serde")]
impl ChangeAnalysis {
    /// The volatility whose parameters are searched, unless they are concentrated out.
    fn searched(&self, maturities: &[f64]) -> Option<Arc<dyn AnyLoadings>> {
        match &self.volatility {
            Structure::Shaped(volatility) => Some(volatility.clone()),
            &Structure::Free(shocks) if self.restricted => Some(Arc::new(FreeVolatility {
                maturities: maturities.to_vec(),
                shocks: shocks.min(maturities.len()),
            })),
            Structure::Free(_) => None,
        }
    }

    /// The parameters of a fit at these maturities, without the noise.
    pub(crate) fn parameters_at(&self, maturities: &[f64]) -> Vec<Parameter> {
        let prices = self.parameters().split_off(self.volatility.parameters().len());
        [self.searched(maturities).map_or(Vec::new(), |volatility| volatility.parameters()), prices]
            .concat()
    }

    /// The fit at given estimates, and its likelihood.
    pub(crate) fn at(&self, data: Observations, summary: Summary) -> Result<(FactorFit, f64)> {
        let Some(volatility) = self.searched(&data.maturities) else {
            return concentrated::at(data, &self.volatility, summary);
        };
        let form = if let Structure::Free(shocks) = self.volatility {
            data.check_factors(shocks).map(|()| Discretization::Euler)?
        } else {
            self.discretization
        };
        let mut hjm = Hjm::new(&data, &*volatility, form);
        hjm.restricted = self.restricted;
        let likelihood = crate::search::Objective::value(&mut hjm, &summary.values())?;
        Ok((self.assemble(&hjm, &volatility, summary)?, likelihood))
    }
}

impl Estimator for ChangeAnalysis {
    type Fit = FactorFit;

    fn estimate(&self, history: &Panel) -> Result<FactorFit> {
        self.fit_usable(history, &self.options.without_standard_errors(), false)
    }
}

/// The number of shocks, and the admissible starts, each with a guess at the noise.
fn complete_starts(hjm: &Hjm, starts: Vec<Vec<f64>>) -> Result<(usize, Vec<Vec<f64>>)> {
    let (mut shocks, mut completed) =
        (Err(Error::invalid_input("a parameter has no start")), Vec::new());
    for mut start in starts {
        let changes = hjm.changes(&start);
        if let Ok(changes) = &changes {
            if start.len() == hjm.own {
                start.extend(hjm.data.residual_noise(&changes.premia));
            }
            completed.push(start);
        }
        shocks = shocks.or(changes.map(|changes| changes.premia.ncols()));
    }
    Ok((shocks?, completed))
}
