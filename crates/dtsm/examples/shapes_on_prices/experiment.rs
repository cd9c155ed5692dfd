//! From bond prices to each shape's curves, and from those to hedges of the bonds.

use std::path::Path;

use dtsm::curves::{AugmentedNelsonSiegel, Rep, SlscShape, Svensson};
use dtsm::data::Reader;
use dtsm::estimate::{PriceQuote, PrincipalFactors};
use dtsm::hedge::{BacktestReport, PriceHistory};
use dtsm::prelude::*;
use dtsm::{BondConventions, Loadings, Result, Sampling};

/// The thesis reads its yields at these maturities. The bonds nearest to them are the instruments.
const MATURITIES: [f64; 11] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0];
/// The curves come from the prices, so a longer window would leave few months to hedge.
const WINDOW: f64 = 2.0;
/// Wednesdays and months' ends. One date a quarter is enough to find the decays.
const DATES_A_QUARTER: usize = 15;
const WEDNESDAY: u32 = 3;

/// What one shape gives.
pub(crate) struct Outcome {
    pub(crate) name: &'static str,
    /// The mean over dates of the RMSE in the bonds' yields.
    pub(crate) fit: f64,
    /// The principal factors that explain 99.9% of the weekly slope-adjusted changes.
    pub(crate) factors: usize,
    /// Hedges of 2, 5 and 10-year bonds with values −1, 3 and −1.
    pub(crate) butterfly: BacktestReport,
    /// Hedges of equal face amounts of the bonds of 1 to 25 years.
    pub(crate) ladder: BacktestReport,
}

struct Market {
    /// The bonds with three months or more to run, on Wednesdays and at months' ends.
    quotes: Vec<(Date, Vec<PriceQuote>)>,
    prices: PriceHistory,
}

pub(crate) fn run(path: &Path) -> Result<[Outcome; 5]> {
    let market = Market::read(path)?;
    Ok([
        market.under("Nelson-Siegel", NelsonSiegel)?,
        market.under("ANS", AugmentedNelsonSiegel)?,
        market.under("Svensson", Svensson)?,
        market.under("SLSC", SlscShape::default())?,
        market.under("REP3", Rep::rep3())?,
    ])
}

impl Market {
    fn read(path: &Path) -> Result<Self> {
        let mut rows = Reader::new().bond_list(path)?.bonds;
        let terms = BondConventions::default().settlement_days(1);
        let prices = terms.price_history(&rows)?;
        let is_used = |date: Date| date.weekday() == WEDNESDAY || !prices.on(date).is_empty();
        rows.retain(|row| row.date.is_some_and(is_used));
        let quotes = terms.priced(&rows)?.dates.into_iter().map(|(date, bonds)| {
            let quotes = bonds.into_iter().map(|bond| bond.quote);
            (date, quotes.filter(|quote| quote.cash_flows().maturity() >= MATURITIES[0]).collect())
        });
        Ok(Self { quotes: quotes.collect(), prices })
    }

    fn under(&self, name: &'static str, shape: impl Loadings + Clone) -> Result<Outcome> {
        // A consistent shape keeps its decays. They come from before the first hedge.
        let first_window = |(date, _): &&(Date, _)| date.years_since(self.quotes[0].0) < WINDOW;
        let early = self.quotes.iter().take_while(first_window).step_by(DATES_A_QUARTER);
        let fitter = CurveFitter::new(shape.clone());
        let early = fitter
            .clone()
            .shared_decays(true)
            .fit_price_history(&Vec::from_iter(early.cloned()))?;
        let fits = fitter.decays(early.curves()[0].decays()).fit_price_history(&self.quotes)?;
        let errors = fits.curves().iter().map(|curve| curve.rmse());
        let yields = fits.panel(&MATURITIES)?;
        let changes = dtsm::SlopeAdjustedChanges::new(&yields.weekly()?)?;
        let backtest = |target| {
            Backtest::new(target)
                .prices(self.prices.clone())
                .instruments(&MATURITIES)
                .window(WINDOW)
                .sampling(Sampling::Weekly)
                .strategy("duration", DurationMatching)
                .strategy("key-rate", KeyRateMatching)
                .strategy("loadings", ModelHedging::new(FactorAnalysis::with_shape(shape.clone())))
                .strategy("auto", AutoHedging::new())
                .run(&yields)
        };
        Ok(Outcome {
            name,
            fit: errors.sum::<f64>() / self.quotes.len() as f64,
            factors: PrincipalFactors::new(changes.changes())?.factors_explaining(0.999)?,
            butterfly: backtest(Target::default())?,
            ladder: backtest(Target::market_bonds((1..=25).map(|years| (f64::from(years), 1.0))))?,
        })
    }
}
