//! Tables 9 to 12: forecasts of next month's volatility, estimated again each month on a growing
//! sample, and where their errors come from.

use dtsm::estimate::UnscentedRun;
use dtsm::models::LrsqEconomy;
use dtsm::prelude::*;
use dtsm::stats::{Bandwidth, DieboldMariano};
use dtsm::transition::Shocks;
use dtsm::{Measurements, NonlinearModel, ProgressCallback, Result};

use crate::estimated::Estimated;
use crate::series::{
    Explained, MATURITIES, Table, egarch, heading, lagged_components, last, less, mean,
    monthly_volatility, row, table, variances,
};

/// The thesis takes 10,000. These leave an error of about 2% in a forecast.
const PATHS: usize = 2000;
/// The rule of Newey and West (1994) for 72 months.
const LAGS: usize = 3;
/// The model that the thesis tests the others against.
const BENCHMARK: usize = 2;

/// What a model says at the end of one month, at each maturity.
struct Month {
    absolute_change: Vec<f64>,
    realized: Vec<f64>,
    /// The same, with the first sample's estimates.
    held: Vec<f64>,
    /// The same, from a filter that gives the variances a tenth of their noise.
    trusting: Vec<f64>,
    /// This month's volatility at the filtered state.
    fitted: Vec<f64>,
    /// The least that any state with these yields has.
    least: Vec<f64>,
    converged: bool,
}

/// The volatilities when each spanned factor is all in the calmer of its two parts.
fn least_volatility(economy: &LrsqEconomy, state: &[f64]) -> Result<Vec<f64>> {
    let mut least = economy.yield_variances(state, &MATURITIES)?;
    for choice in 0..1 << (state.len() - 3) {
        let mut corner = vec![0.0; state.len()];
        for (i, factor) in state.iter().enumerate() {
            corner[i % 3 + 3 * (choice >> (i % 3) & 1)] += factor;
        }
        let variances = economy.yield_variances(&corner, &MATURITIES)?;
        least.iter_mut().zip(variances).for_each(|(least, own)| *least = least.min(own));
    }
    Ok(least.into_iter().map(monthly_volatility).collect())
}

fn study(first: &Estimated, windows: &[Measurements]) -> Result<Vec<Month>> {
    let forecast = |own: &Estimated, state: &DVector<f64>| {
        own.economy()?.forecast_volatility(
            state.as_slice(),
            &MATURITIES,
            PATHS,
            &mut Shocks::new(1),
        )
    };
    let mut own = first.clone();
    let month = |data: &Measurements| {
        own = own.again(data)?;
        let (economy, state, noise) = (own.economy()?, own.fit.last_state(), own.fit.noise());
        let space = own.model.state_space(own.fit.values(), &MATURITIES, 1.0 / 12.0)?;
        let trusting = UnscentedRun::new(&space, &[noise[0], noise[1] / 10.0], data)?.filtered;
        let fitted = economy.yield_variances(state.as_slice(), &MATURITIES)?;
        let next = forecast(&own, state)?;
        Ok(Month {
            absolute_change: next.absolute_change,
            realized: next.realized,
            held: forecast(first, first.fit.updated_with(data)?.last_state())?.realized,
            trusting: forecast(&own, trusting.last().mean())?.realized,
            fitted: fitted.into_iter().map(monthly_volatility).collect(),
            least: least_volatility(&economy, state.as_slice())?,
            converged: own.fit.summary().converged,
        })
    };
    let months = windows.iter().map(month).collect::<Result<Vec<_>>>()?;
    println!(
        "{}: {} of {} climbs converged; the last allows short rates from {:.1}%",
        own.name(),
        months.iter().filter(|month| month.converged).count(),
        months.len(),
        100.0 * own.economy()?.short_rate_bounds().start()
    );
    Ok(months)
}

fn by_maturity<T>(months: &[T], figure: impl Fn(&T, usize) -> f64) -> Table {
    (0..MATURITIES.len()).map(|j| months.iter().map(|own| figure(own, j)).collect()).collect()
}

fn losses(actual: &[f64], forecast: &[f64]) -> Vec<f64> {
    less(actual, forecast).iter().map(|error| error * error).collect()
}

fn rmse_row(name: &str, actual: &Table, forecast: &Table) -> Result<()> {
    row(name, |j| Ok(1e4 * mean(&losses(&actual[j], &forecast[j])).sqrt()))
}

/// `realized` has the month before the first forecast too.
fn compare(title: &str, forecasts: &[(String, Table)], realized: &Table) -> Result<()> {
    let components = lagged_components(realized);
    heading(&format!("{title}: RMSE in bp, and the errors' regression (2.5.1)"), &MATURITIES);
    for (number, (name, forecast)) in forecasts.iter().enumerate() {
        rmse_row(name, realized, forecast)?;
        if number != BENCHMARK {
            row("  Diebold-Mariano, over LRSQ(3,2)", |j| {
                let [own, other] = [forecast, &forecasts[BENCHMARK].1]
                    .map(|table| losses(&realized[j], &table[j]));
                Ok(DieboldMariano::new(&own, &other, Bandwidth::Andrews)?.statistic)
            })?;
        }
        let errors = |j: usize| Explained::new(&less(&realized[j], &forecast[j]), &components);
        row("  mean error", |j| Ok(1e4 * errors(j)?.regression.coefficients()[0]))?;
        row("  adjusted R²", |j| Ok(errors(j)?.regression.adjusted_r_squared()))?;
        row("  Wald p-value", |j| errors(j)?.wald(Some(LAGS)))?;
    }
    Ok(())
}

pub(crate) fn report(models: &[Estimated], daily: &Panel) -> Result<()> {
    let whole = Measurements::monthly_with_variances(daily)?;
    let (dates, first) = (whole.yields().dates(), models[0].fit.history().dates().len());
    let window = |&end: &Date| Measurements::monthly_with_variances(&daily.between(..=end)?);
    let windows = dates[first - 1..dates.len() - 1].iter().map(window);
    let windows = windows.collect::<Result<Vec<_>>>()?;
    let studies = ProgressCallback::default().run_jobs(models, |own| study(own, &windows))?;
    let studies = studies.into_iter().collect::<Result<Vec<_>>>()?;

    let next = |yields: &Vec<f64>| Ok(egarch(yields)?[yields.len() - 1]);
    let each = |data: &Measurements| table(data.yields(), |own| own).iter().map(next).collect();
    let rival = windows.iter().map(each).collect::<Result<Vec<Vec<f64>>>>()?;
    let realized = table(variances(&whole), monthly_volatility);
    let realized: Table = realized.iter().map(|own| last(own, windows.len() + 1).into()).collect();
    let before: Table = realized.iter().map(|own| own[..windows.len()].to_vec()).collect();

    let forecasts = |figure: fn(&Month, usize) -> f64, scale: f64| {
        let own = |(own, months): (&Estimated, &Vec<_>)| (own.name(), by_maturity(months, figure));
        let mut all: Vec<_> = models.iter().zip(&studies).map(own).collect();
        all.push(("EGARCH".into(), by_maturity(&rival, |month, j| scale * month[j])));
        all.push(("last month's value".into(), before.clone()));
        all
    };
    let of_normal = std::f64::consts::FRAC_2_PI.sqrt();
    let absolute = forecasts(|month, j| month.absolute_change[j], of_normal);
    compare("Tables 9 and 10, by expected absolute change", &absolute, &realized)?;
    let expected = forecasts(|month, j| month.realized[j], 1.0);
    compare("Tables 11 and 12, by expected realized volatility", &expected, &realized)?;

    heading("Where the errors come from, in bp", &MATURITIES);
    row("mean realized volatility", |j| Ok(1e4 * mean(&before[j])))?;
    for (own, months) in models.iter().zip(&studies) {
        let level = |name, figure: fn(&Month, usize) -> f64| {
            row(name, |j| Ok(1e4 * mean(&by_maturity(months, figure)[j])))
        };
        println!("{}", own.name());
        level("  mean forecast", |month, j| month.realized[j])?;
        level("  mean at the filtered state", |month, j| month.fitted[j])?;
        level("  mean least at these yields", |month, j| month.least[j])?;
        rmse_row(
            "  RMSE, never estimated again",
            &realized,
            &by_maturity(months, |m, j| m.held[j]),
        )?;
        rmse_row(
            "  RMSE, a tenth of the noise",
            &realized,
            &by_maturity(months, |m, j| m.trusting[j]),
        )?;
    }
    Ok(())
}
