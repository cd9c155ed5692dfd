use std::fmt;

use dtsm_core::nalgebra::{DMatrix, DVector, Vector3};
use dtsm_core::{CashFlows, Date, Error, Panel, Parameter, Result, TimeSteps, check};
use dtsm_estimate::{PriceQuote, PriceWeights};

use super::pricing::{Markets, Pass};
use super::{KrippnerCurve, KrippnerParameters};

const NAMES: [&str; 5] = ["decay", "price_of_risk", "volatility_1", "volatility_2", "volatility_3"];

/// The estimator of Krippner's model: each date's coefficients by least squares on prices, the
/// volatilities from a first pass that ignores them, and the decay and the level's price of risk
/// that fit the whole history best. The slope and the bow have no price of risk.
///
/// ```
/// use dtsm::models::Krippner;
///
/// let fit = Krippner::new().fit(&dtsm::simulated_sample()?.monthly())?;
/// println!("{fit}\nlong-run growth: {}", fit.curves()[0].long_run_growth());
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Krippner {
    fixed: Vec<(String, f64)>,
    weights: PriceWeights,
    every_bond: bool,
}

/// Krippner's model fitted to a history. It prints as its parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct KrippnerFit {
    dates: Vec<Date>,
    curves: Vec<KrippnerCurve>,
    errors: Vec<Vec<f64>>,
}

impl Krippner {
    /// The estimator, with errors in price weighted by inverse duration.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds `decay`, `price_of_risk`, or one of `volatility_1` to `volatility_3` at a value.
    #[must_use]
    pub fn fix(mut self, name: &str, value: f64) -> Self {
        self.fixed.push((name.to_owned(), value));
        self
    }

    /// Chooses how errors in price are weighted.
    #[must_use]
    pub fn price_weights(self, weights: PriceWeights) -> Self {
        Self { weights, ..self }
    }

    /// Uses a bond of exactly 30 years on every date. By default, as in the paper, it only stands
    /// in on dates that have no bond of exactly 20.
    #[must_use]
    pub fn every_bond(self, every_bond: bool) -> Self {
        Self { every_bond, ..self }
    }

    /// Fits zero yields, as the prices of zero-coupon bonds.
    ///
    /// # Errors
    /// As for [`fit_prices`](Self::fit_prices).
    pub fn fit(&self, history: &Panel) -> Result<KrippnerFit> {
        let prices = |curve: dtsm_core::Curve| {
            let zero = |&maturity: &f64| {
                PriceQuote::new(
                    CashFlows::new([(maturity, 1.0)])?,
                    curve.discount_factor(maturity)?,
                )
            };
            curve
                .maturities()
                .iter()
                .filter(|&&maturity| maturity > 0.0)
                .map(zero)
                .collect::<Result<Vec<_>>>()
        };
        let dated = history
            .dates()
            .iter()
            .zip(history.curves())
            .map(|(&date, curve)| Ok((date, prices(curve)?)));
        self.fit_prices(&dated.collect::<Result<Vec<_>>>()?)
    }

    /// Fits the securities of each date, with dates in any order.
    ///
    /// # Errors
    /// If a date is repeated or has fewer than three securities, the dates or the securities are
    /// too few for the free parameters, or a fixed parameter is unknown or out of range.
    pub fn fit_prices(&self, history: &[(Date, Vec<PriceQuote>)]) -> Result<KrippnerFit> {
        let [decay, price, volatilities @ ..] = self.fixed_values()?;
        let markets = self.markets(history)?;
        let free = usize::from(decay.is_none()) + usize::from(price.is_none());
        let spare = markets.dates.iter().map(|market| market.quotes.len() - 3).sum();
        check::at_least(
            "securities beyond three a date, to estimate the decay and the price of risk",
            spare,
            free,
        )?;
        let is_given = !volatilities.contains(&None);
        check::at_least(
            "dates to estimate volatilities",
            markets.dates.len(),
            if is_given { 1 } else { 3 },
        )?;
        let dates: Vec<Date> = markets.dates.iter().map(|market| market.date).collect();
        let calendar = Panel::new(&dates, &[0.0], &DMatrix::zeros(dates.len(), 1))?;
        let gaps: Vec<f64> = calendar
            .steps(TimeSteps::Regular)
            .iter()
            .map(|step| step.period * step.count as f64)
            .collect();

        let two_passes = |decay: f64| {
            let first = (!is_given).then(|| markets.fit(decay, [0.0; 3], Some(0.0))).transpose()?;
            let estimated = first.map_or(Vector3::zeros(), |pass| volatilities_of(&pass, &gaps));
            let volatilities = [0, 1, 2].map(|n| volatilities[n].unwrap_or(estimated[n]));
            if volatilities[0] < 1e-12 && price.is_none() {
                return Err(Error::insufficient_data(
                    "the level is constant, so its risk has no price",
                ));
            }
            let pass =
                markets.fit(decay, volatilities, price.map(|price| price * volatilities[0]))?;
            let prices = [price.unwrap_or(pass.reward / volatilities[0]), 0.0, 0.0];
            Ok((KrippnerParameters::new(decay, volatilities, prices)?, pass))
        };
        let decay = decay.unwrap_or_else(|| {
            best_decay(|decay| two_passes(decay).map_or(f64::INFINITY, |(_, pass)| pass.squares))
        });
        let (parameters, pass) = two_passes(decay)?;
        let curves =
            pass.coefficients.iter().map(|&coefficients| parameters.curve(coefficients.into()));
        let curves = curves.collect::<Result<Vec<_>>>()?;
        let errors = markets
            .dates
            .iter()
            .zip(&curves)
            .map(|(market, curve)| curve.yield_errors(&market.quotes));
        Ok(KrippnerFit { errors: errors.collect::<Result<_>>()?, dates, curves })
    }

    fn fixed_values(&self) -> Result<[Option<f64>; 5]> {
        let mut values = [None; 5];
        for (name, value) in &self.fixed {
            let unknown = || {
                Error::invalid_input(format!(
                    "there is no parameter {name:?}, only {}",
                    NAMES.join(", ")
                ))
            };
            values[NAMES.iter().position(|known| known == name).ok_or_else(unknown)?] =
                Some(*value);
        }
        let [decay, price, volatilities @ ..] = values.map(|value| value.unwrap_or(1.0));
        KrippnerParameters::new(decay, volatilities, [price, 0.0, 0.0])?;
        Ok(values)
    }

    fn markets<'a>(&self, history: &'a [(Date, Vec<PriceQuote>)]) -> Result<Markets<'a>> {
        let ends_at = |quote: &PriceQuote, years: f64| quote.cash_flows().maturity() == years;
        let chosen = |(date, quotes): &'a (Date, Vec<PriceQuote>)| {
            let spare = !self.every_bond && quotes.iter().any(|quote| ends_at(quote, 20.0));
            let quotes: Vec<_> =
                quotes.iter().filter(|quote| !(spare && ends_at(quote, 30.0))).collect();
            check::at_least("securities", quotes.len(), 3).map_err(|error| error.context(date))?;
            Ok((*date, quotes))
        };
        let mut dates = history.iter().map(chosen).collect::<Result<Vec<_>>>()?;
        dates.sort_by_key(|(date, _)| *date);
        Ok(Markets::new(dates, self.weights))
    }
}

/// The yearly standard deviation of each coefficient's changes over these gaps.
fn volatilities_of(pass: &Pass, gaps: &[f64]) -> Vector3<f64> {
    let path = &pass.coefficients;
    let drift = (path[gaps.len()] - path[0]) / gaps.iter().sum::<f64>();
    let squares = path
        .windows(2)
        .zip(gaps)
        .map(|(pair, &gap)| (pair[1] - pair[0] - drift * gap).map(|shock| shock * shock / gap));
    (squares.sum::<Vector3<f64>>() / (gaps.len() - 1) as f64).map(f64::sqrt)
}

/// A grid over the logarithm of the decay, and then golden sections around its lowest point.
fn best_decay(squares: impl Fn(f64) -> f64) -> f64 {
    const CELLS: usize = 20;
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let range = Parameter::decay("decay");
    let decay =
        |place: f64| range.lower() * (range.upper() / range.lower()).powf(place / CELLS as f64);
    let grid = DVector::from_fn(CELLS + 1, |place, _| squares(decay(place as f64)));
    let (mut best, mut least) = (grid.imin() as f64, grid.min());
    let mut ends = [(best - 1.0).max(0.0), (best + 1.0).min(CELLS as f64)];
    while ends[1] - ends[0] > 1e-4 {
        let wider = usize::from(ends[1] - best > best - ends[0]);
        let trial = best + GOLDEN * (ends[wider] - best);
        match squares(decay(trial)) {
            lower if lower < least => (ends[1 - wider], best, least) = (best, trial, lower),
            _ => ends[wider] = trial,
        }
    }
    decay(best)
}

impl KrippnerFit {
    /// The parameters that the curves share.
    pub fn parameters(&self) -> &KrippnerParameters {
        self.curves[0].parameters()
    }

    /// The dates, ascending.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The curve of each date.
    pub fn curves(&self) -> &[KrippnerCurve] {
        &self.curves
    }

    /// For each date, each security's continuously compounded yield to maturity less the curve's.
    pub fn errors(&self) -> &[Vec<f64>] {
        &self.errors
    }

    /// The root mean square of all the [`errors`](Self::errors).
    pub fn rmse(&self) -> f64 {
        let errors = DVector::from(self.errors.concat());
        errors.norm() / (errors.len() as f64).sqrt()
    }
}

impl fmt::Display for KrippnerFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters = self.parameters();
        let [level, slope, bow] = parameters.volatilities().map(|volatility| 100.0 * volatility);
        write!(
            f,
            "{} dates; decay {:.4}, price of risk {:.4}, volatilities {level:.2}%, {slope:.2}% and {bow:.2}%; RMSE {:.2} bp",
            self.dates.len(),
            parameters.decay(),
            parameters.prices_of_risk()[0],
            1e4 * self.rmse()
        )
    }
}
