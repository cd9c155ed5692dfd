//! Wu and Xia (2016): a shadow rate that is free to go below the short rate's lower bound.

mod coordinates;
mod fit;
mod forwards;
mod likelihood;
mod outlook;
mod parameters;
mod pricing;
mod starts;

use dtsm_core::{Error, Estimator, Panel, Result, check};
use dtsm_estimate::{Estimate, FitWarning, NoStandardError, Summary};
use dtsm_numerics::maximize::{Maximizer, Peak};
use dtsm_numerics::sort;

pub use fit::WuXiaFit;
use forwards::Forwards;
use likelihood::Likelihood;
use parameters::{MOST_FACTORS, Parameters};

/// The likeliest starts, which are climbed from.
const CLIMBS: usize = 4;
/// Peaks that are closer in log-likelihood than this are the same.
const SAME_PEAK: f64 = 0.01;
/// A climb that has not arrived after so many steps is crawling along a ridge.
const MOST_STEPS: usize = 400;
/// The starts ignore the bound, so the first steps from them are shortened.
const DAMPING: f64 = 0.01;
/// The months for each factor, below which its dynamics are noise.
const MONTHS_EACH: usize = 8;
const BOUND: &str = "lower_bound";

/// The shadow-rate model of Wu and Xia (2016), on month-end yields.
///
/// The short rate is the larger of a Gaussian shadow rate and a lower bound. The model is fitted by
/// the extended Kalman filter to the one-month forward rates that start in 3, 6, 12, 24, 60, 84 and
/// 120 months, with one common noise. A forward rate is left out if it starts after the longest
/// yield, or before half of the shortest.
///
/// ```no_run
/// use dtsm::estimate::{SplitOptions, TermPremia};
///
/// let fit = dtsm::models::WuXia::new().lower_bound(0.0).fit(&dtsm::simulated_sample()?)?;
/// let premium = fit.split(&[10.0], &SplitOptions::default())?.term_premium();
/// assert_eq!(premium.nrows(), fit.shadow_rate().len());
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WuXia {
    factors: usize,
    bound: Option<f64>,
}

impl Default for WuXia {
    fn default() -> Self {
        Self { factors: MOST_FACTORS, bound: None }
    }
}

/// What a fit is made from, besides its parameters.
struct Sample {
    months: Panel,
    forwards: Forwards,
    likelihood: Likelihood,
    warnings: Vec<FitWarning>,
}

impl WuXia {
    /// The model with three factors.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of factors: three, or two without the repeated root.
    #[must_use]
    pub fn factors(self, factors: usize) -> Self {
        Self { factors, ..self }
    }

    /// Sets the short rate's lower bound, which may be negative. One that is out of reach, such as
    /// −1, gives the Gaussian model.
    ///
    /// By default it is 0.25%. If the forward rates are negative in over a fiftieth of the months,
    /// or over a tenth of them are below 0.25%, it is taken from the lowest, and the fit says so.
    #[must_use]
    pub fn lower_bound(self, bound: f64) -> Self {
        Self { bound: Some(bound), ..self }
    }

    fn sample(&self, history: &Panel) -> Result<Sample> {
        let (months, size) = (history.monthly(), self.factors);
        check::at_least("factors", size, 2).and(check::at_most("factors", size, MOST_FACTORS))?;
        let (forwards, completion) = Forwards::of(&months)?;
        let (dates, rates) = (forwards.rates.dates().len(), forwards.starts.len());
        check::at_least(
            &format!("forward rates within the maturities, for {size} factors"),
            rates,
            size + 1,
        )?;
        check::at_least(&format!("months for {size} factors"), dates, MONTHS_EACH * (size + 1))?;
        let followed = self.bound.is_none().then(|| forwards.bound_if_unusual()).flatten();
        let bound = self.bound.or(followed).unwrap_or(forwards::USUAL_BOUND);
        check_bound(bound, &forwards.yields)?;
        let mut warnings = FitWarning::about_yields(&months);
        warnings
            .extend(completion.into_iter().chain(followed.map(FitWarning::lower_bound_from_data)));
        Ok(Sample {
            likelihood: Likelihood::new(&forwards, size, bound),
            months,
            forwards,
            warnings,
        })
    }

    /// Estimates the model on each month's last date. Standard errors are from the information
    /// matrix.
    ///
    /// # Errors
    /// If the months or the maturities are too few for the factors, or the lower bound is above
    /// most of the yields.
    pub fn fit(&self, history: &Panel) -> Result<WuXiaFit> {
        let (began, mut sample) = (std::time::Instant::now(), self.sample(history)?);
        let likelihood = &mut sample.likelihood.for_search();
        let mut peaks: Vec<Peak> = Vec::new();
        for start in starts::ranked(&sample.forwards, likelihood).iter().take(CLIMBS) {
            let maximizer = Maximizer::new(coordinates::ranges_from(start, self.factors))
                .damping(DAMPING)
                .most_steps(MOST_STEPS);
            peaks.extend(maximizer.maximize_beyond(likelihood, start, &peaks)?);
        }
        sort::descending(&mut peaks, |own| own.value());
        peaks.dedup_by(|lower, higher| higher.value() - lower.value() < SAME_PEAK);
        let best = peaks.first().ok_or_else(|| {
            Error::insufficient_data("the forward rates move in too few ways for the factors")
        })?;
        let search_time = began.elapsed();

        let values_at =
            |peak: &Peak| coordinates::values_at(peak.point(), self.factors, likelihood.bound);
        let values = values_at(best)?;
        let mut summary = sample.summary(&values, sample.likelihood.value(&values)?);
        let errors = sample.likelihood.standard_errors(&values)?;
        summary.estimates.iter_mut().zip(errors).for_each(|(own, error)| own.std_error = error);
        summary.peaks[0].estimates = summary.estimates.clone();
        for lower in &peaks[1..] {
            summary.peaks.extend(sample.summary(&values_at(lower)?, lower.value()).peaks);
        }
        summary
            .peaks
            .iter_mut()
            .zip(&peaks)
            .for_each(|(own, peak)| own.converged = peak.converged());
        (summary.converged, summary.search_time) = (best.converged(), search_time);
        summary.evaluations = likelihood.evaluations;
        sample.into_fit(&values, summary)
    }

    /// The fit at given parameters, without a search. They are in the order of a summary's
    /// estimates, less the lower bound: the two pricing roots, the shadow rate's constant, the
    /// real-world intercept, its autoregression and the Cholesky factor by rows, and the noise.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit), or if the values are too few, too many or inadmissible.
    pub fn fit_at(&self, history: &Panel, values: &[f64]) -> Result<WuXiaFit> {
        let sample = self.sample(history)?;
        let summary = sample.summary(values, sample.likelihood.value(values)?);
        sample.into_fit(values, summary)
    }

    /// The fit that was saved, with its own lower bound and without a search.
    ///
    /// # Errors
    /// If the estimates are not of this model, or do not give their saved likelihood.
    #[cfg(feature = "serde")]
    pub fn restore(&self, saved: &dtsm_estimate::SavedModel) -> Result<WuXiaFit> {
        saved.rebuilt_by(|kept, months| {
            let (bound, own) = (kept.estimate(BOUND)?.value, self.sample(months)?);
            let sample = if own.likelihood.bound == bound {
                own
            } else {
                self.lower_bound(bound).sample(months)?
            };
            let names = parameters::names(self.factors);
            let values = names.iter().map(|name| Ok(kept.estimate(name)?.value));
            let values = values.collect::<Result<Vec<_>>>()?;
            let found = sample.summary(&values, sample.likelihood.value(&values)?);
            Ok((sample.into_fit(&values, kept.clone())?, found))
        })
    }
}

fn check_bound(bound: f64, yields: &Panel) -> Result<()> {
    check::finite("the lower bound", [&bound])?;
    let quotes = || (0..yields.dates().len()).flat_map(|t| yields.row(t).flatten());
    let share = quotes().filter(|&own| own < bound).count() as f64 / quotes().count() as f64;
    if share <= 0.5 {
        return Ok(());
    }
    Err(Error::invalid_input(format!(
        "the lower bound of {:.2}% is above {:.0}% of the yields, and the model has no yield below it",
        100.0 * bound,
        100.0 * share
    )))
}

impl Sample {
    fn summary(&self, values: &[f64], log_likelihood: f64) -> Summary {
        let named = parameters::names(self.likelihood.factors).into_iter().zip(values);
        let mut bound = Estimate::new(BOUND, self.likelihood.bound);
        bound.std_error = Err(NoStandardError::Fixed);
        let estimates = named.map(|(name, &value)| Estimate::new(name, value)).chain([bound]);
        let mut summary =
            Summary::new(estimates.collect(), log_likelihood, self.forwards.rates.dates().len());
        summary.free_parameters = values.len();
        summary
    }

    fn into_fit(self, values: &[f64], mut summary: Summary) -> Result<WuXiaFit> {
        let parameters = Parameters::new(values, self.likelihood.factors, self.likelihood.bound)?;
        let root = dtsm_estimate::largest_root(
            parameters.real_world.var(parameters.factors)?.autoregression(),
        )?;
        summary.warnings = self.warnings;
        summary.warnings.extend(FitWarning::about_root(root, summary.observations));
        let roots = || [1, 2].map(|i| format!("pricing_root_{i}"));
        summary.warnings.extend(
            parameters::roots_meet(values).then(|| FitWarning::nearly_equal_decays(roots())),
        );
        WuXiaFit::new(parameters, summary, self.months.clone(), self.months, self.forwards)
    }
}

impl Estimator for WuXia {
    type Fit = WuXiaFit;

    fn estimate(&self, history: &Panel) -> Result<WuXiaFit> {
        self.fit(history)
    }

    fn needs_every_date(&self) -> bool {
        true
    }

    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        forwards::within_reach(&history.monthly())
    }
}
