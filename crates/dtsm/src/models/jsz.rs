//! Joslin, Singleton and Zhu (2011): an affine model in which some portfolios are priced exactly.

mod likelihood;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Error, Estimator, Panel, Result, check};
use dtsm_estimate::{AffineFit, Estimate, NoStandardError, Portfolios, Summary, completed};
use dtsm_numerics::maximize::{Maximizer, Peak};
use dtsm_numerics::sort;

use super::named::matrix_estimates;
use likelihood::Likelihood;

/// Speeds of mean reversion a year, from which the starts choose one for each factor.
const SPEEDS: [f64; 8] = [0.0, 0.05, 0.15, 0.35, 0.7, 1.3, 2.5, 5.0];
/// The likeliest of those choices, which are climbed from.
const CLIMBS: usize = 3;
/// From a root that grows by a third a year to one that is gone in a month.
const SPEED_RANGE: std::ops::RangeInclusive<f64> = -0.3..=12.0;
/// A maturity that is quoted in fewer of the months is left out, and not made up.
const COVERAGE: f64 = 0.75;

/// The canonical model of Joslin, Singleton and Zhu (2011), on month-end yields.
///
/// Its factors are portfolios of yields, by default three principal components, which it prices
/// exactly. Their real-world dynamics are then a regression, and the search is only over the
/// pricing roots and the shocks' covariance. The other yields have one common noise.
///
/// ```
/// let fit = dtsm::models::Jsz::new().fit(&dtsm::simulated_sample()?)?;
/// assert!(fit.summary().estimate("pricing_root_1")?.value > 0.95);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Jsz {
    factors: usize,
    weights: Option<DMatrix<f64>>,
}

impl Default for Jsz {
    fn default() -> Self {
        Self { factors: 3, weights: None }
    }
}

impl Jsz {
    /// The model with three principal components.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of principal components, up to eight.
    #[must_use]
    pub fn factors(self, factors: usize) -> Self {
        Self { factors, weights: None }
    }

    /// Prices these portfolios exactly: a row of weights for each, with a column for each maturity.
    #[must_use]
    pub fn portfolios(self, weights: DMatrix<f64>) -> Self {
        Self { factors: weights.nrows(), weights: Some(weights) }
    }

    fn likelihood(&self, months: &Panel) -> Result<(Likelihood, Portfolios)> {
        let size = self.factors;
        check::at_most("factors", size, SPEEDS.len())?;
        check::at_least(
            &format!("maturities for {size} factors"),
            months.maturities().len(),
            size + 1,
        )?;
        let whole = completed(months, months.maturities())?.0;
        let portfolios = match &self.weights {
            Some(weights) => Portfolios::new(whole.maturities(), weights.clone())?,
            None => Portfolios::principal(&whole, size)?,
        };
        Ok((Likelihood::new(&whole, &portfolios)?, portfolios))
    }

    /// Estimates the model on each month's last date, at the maturities that three months in four
    /// have.
    ///
    /// # Errors
    /// If the months or the maturities are too few for the factors.
    pub fn fit(&self, history: &Panel) -> Result<AffineFit> {
        let (began, months, size) =
            (std::time::Instant::now(), self.modelled_yields(history)?, self.factors);
        let (mut likelihood, portfolios) = self.likelihood(&months)?;
        let start = |choice: u32| {
            let speeds = (0..SPEEDS.len()).filter(|j| choice >> j & 1 == 1).map(|j| SPEEDS[j]);
            let point: Vec<f64> = speeds.chain(vec![0.0; size * (size + 1) / 2]).collect();
            Some((likelihood.at(&point).ok()?.value, point)).filter(|start| start.0.is_finite())
        };
        let choices =
            (0..1_u32 << SPEEDS.len()).filter(|choice| choice.count_ones() as usize == size);
        let mut starts: Vec<_> = choices.filter_map(start).collect();
        sort::descending(&mut starts, |own| own.0);
        let range =
            |j: usize| if j < size { SPEED_RANGE } else { f64::NEG_INFINITY..=f64::INFINITY };
        let maximizer = Maximizer::new((0..size * (size + 3) / 2).map(range));
        let climbs =
            starts.iter().take(CLIMBS).map(|start| maximizer.maximize(&mut likelihood, &start.1));
        let peaks = climbs.collect::<Result<Vec<Peak>>>()?;
        let peak = peaks.into_iter().max_by(|a, b| a.value().total_cmp(&b.value()));
        let peak =
            peak.ok_or_else(|| Error::numerical("no pricing roots can price the portfolios"))?;

        let mut point = peak.point().to_vec();
        point[..size].sort_by(f64::total_cmp);
        let mut summary = summary(&likelihood, &point)?;
        (summary.converged, summary.peaks[0].converged) = (peak.converged(), peak.converged());
        (summary.evaluations, summary.search_time) =
            (starts.len() + likelihood.gradients, began.elapsed());
        AffineFit::new(likelihood.model(&point)?, portfolios, &months, summary)
    }

    /// The fit that was saved, without a search.
    ///
    /// # Errors
    /// If the estimates are not of this model, or do not give their saved likelihood.
    #[cfg(feature = "serde")]
    pub fn restore(&self, saved: &dtsm_estimate::SavedModel) -> Result<AffineFit> {
        saved.rebuilt_by(|kept, months| {
            let ((likelihood, portfolios), size) = (self.likelihood(months)?, self.factors);
            let value = |name: String| Ok::<_, Error>(kept.estimate(&name)?.value);
            let speeds = (1..=size).map(|i| Ok(12.0 * (1.0 - value(format!("pricing_root_{i}"))?)));
            let mut root = DMatrix::zeros(size, size);
            for (i, j) in likelihood::lower_triangle(size) {
                root[(i, j)] = value(format!("volatility_{}_{}", i + 1, j + 1))?;
            }
            let point =
                [speeds.collect::<Result<_>>()?, likelihood.coordinates_of(&root)?].concat();
            let found = summary(&likelihood, &point)?;
            let mut own = kept.clone();
            own.warnings.clear();
            Ok((AffineFit::new(likelihood.model(&point)?, portfolios, months, own)?, found))
        })
    }
}

fn summary(likelihood: &Likelihood, point: &[f64]) -> Result<Summary> {
    let (fitted, var) = (likelihood.at(point)?, &likelihood.real_world);
    let size = var.intercept().len();
    let root = |(i, &speed): (usize, &f64)| {
        let mut estimate = Estimate::new(format!("pricing_root_{}", i + 1), 1.0 - speed / 12.0);
        if [SPEED_RANGE.start(), SPEED_RANGE.end()].contains(&&speed) {
            estimate.std_error = Err(NoStandardError::OnBound);
        }
        estimate
    };
    let volatility = |(i, j)| {
        Estimate::new(format!("volatility_{}_{}", i + 1, j + 1), fitted.volatility[(i, j)])
    };
    let estimates = [
        point[..size].iter().enumerate().map(root).collect(),
        vec![Estimate::new("pricing_drift", fitted.drift)],
        likelihood::lower_triangle(size).map(volatility).collect(),
        matrix_estimates("intercept", var.intercept().column(0)),
        matrix_estimates("autoregression", var.autoregression().columns(0, size)),
        vec![Estimate::new("noise", fitted.variance.sqrt())],
    ];
    Ok(Summary::new(estimates.concat(), fitted.value, likelihood.errors.count))
}

impl Estimator for Jsz {
    type Fit = AffineFit;

    fn estimate(&self, history: &Panel) -> Result<AffineFit> {
        self.fit(history)
    }

    fn needs_every_date(&self) -> bool {
        true
    }

    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        let months = history.monthly();
        let is_quoted = |&j: &usize| {
            months.column(j).flatten().count() as f64 >= COVERAGE * months.dates().len() as f64
        };
        let kept =
            (0..months.maturities().len()).filter(|j| self.weights.is_some() || is_quoted(j));
        months.select(&kept.map(|j| months.maturities()[j]).collect::<Vec<_>>())
    }
}
