//! Tables 2 to 8: the data, the estimates, and the fit to volatility.

use std::f64::consts::FRAC_2_PI;

use dtsm::estimate::Egarch;
use dtsm::stats::Regression;
use dtsm::{Measurements, Result};

use crate::estimated::Estimated;
use crate::series::{
    Explained, MATURITIES, Table, deviation, egarch, heading, lagged_components, last, less, mean,
    monthly_volatility, row, surprises, table, variances,
};

/// EGARCH's volatility of each month in the sample.
fn within(yields: &[f64]) -> Result<Vec<f64>> {
    let mut volatilities = egarch(yields)?;
    volatilities.pop();
    Ok(volatilities)
}

/// The same up to scale, with the parameters of another series. At long maturities the likelihood
/// has two peaks, and series that are nearly equal can end on different ones.
fn borrowed(yields: &[f64], other: &[f64]) -> Result<Vec<f64>> {
    let fit = Egarch::fit(&surprises(other)?)?;
    let values: Vec<f64> = fit.summary().estimates.iter().map(|own| own.value).collect();
    let ([omega, alpha, gamma, beta], shocks) = (dtsm::unpack(&values)?, surprises(yields)?);
    let (scale, mut level) = (deviation(&shocks), 0.0_f64);
    let month = |shock: &f64| {
        let volatility = (0.5 * level).exp();
        let shock = shock / (scale * volatility);
        level = omega + alpha * (shock.abs() - FRAC_2_PI.sqrt()) + gamma * shock + beta * level;
        volatility
    };
    Ok(shocks.iter().map(month).collect())
}

pub(crate) fn report(models: &[Estimated], data: &Measurements) -> Result<()> {
    let (yields, squares) = (table(data.yields(), |own| own), table(variances(data), |own| own));
    heading("Table 2: yields in percent, and realized variances in bp", &MATURITIES);
    for (name, series, unit) in [("yield", &yields, 1e2), ("variance", &squares, 1e4)] {
        row(&format!("mean {name}"), |j| Ok(unit * mean(&series[j])))?;
        row("  standard deviation", |j| Ok(unit * deviation(&series[j])))?;
    }
    for own in models {
        println!("\nTables 3 to 5, {}: {}", own.name(), own.fit);
    }

    let actual = table(variances(data), monthly_volatility);
    let benchmark = yields.iter().map(|series| within(series)).collect::<Result<Table>>()?;
    let mut proxies = vec![("EGARCH".to_owned(), benchmark.clone())];
    let fitted = |own: &Estimated| table(&own.fit.run().fitted[1], monthly_volatility);
    proxies.extend(models.iter().map(|own| (own.name(), fitted(own))));
    // The filter has seen the month that it fits, and EGARCH has not.
    let before = |own: &Estimated| {
        let mut table = fitted(own);
        table.iter_mut().for_each(|series| series.truncate(series.len() - 1));
        (format!("{} a month before", own.name()), table)
    };
    proxies.extend(models.iter().map(before));

    let of_yields = lagged_components(&yields);
    heading("Table 6: adjusted R² of (2.4.3), with the yields' components", &MATURITIES);
    let alone = |j: usize| Explained::new(&actual[j], &of_yields);
    row("components alone", |j| Ok(alone(j)?.regression.adjusted_r_squared()))?;
    for (name, proxy) in &proxies {
        let with = |j: usize| Explained::new(&actual[j], &[&proxy[j..=j], &of_yields].concat());
        let without = |j: usize| Explained::new(&actual[j], &proxy[j..=j]);
        row(name, |j| Ok(with(j)?.regression.adjusted_r_squared()))?;
        row("  its slope", |j| Ok(with(j)?.regression.coefficients()[1]))?;
        row("  Wald p-value", |j| with(j)?.wald(None))?;
        row("  R² without the components", |j| Ok(without(j)?.regression.adjusted_r_squared()))?;
    }

    let of_volatilities = lagged_components(&actual);
    heading("Table 7: adjusted R² of the errors' regression (2.4.4)", &MATURITIES);
    for (name, proxy) in &proxies[..=models.len()] {
        let errors = |j: usize| Explained::new(&less(&actual[j], &proxy[j]), &of_volatilities);
        row(name, |j| Ok(errors(j)?.regression.adjusted_r_squared()))?;
        row("  Wald p-value", |j| errors(j)?.wald(None))?;
    }

    heading("Table 8: correlation of EGARCH volatilities of actual and fitted yields", &MATURITIES);
    for own in models {
        let fitted = table(own.fit.fitted(), |rate| rate);
        let fitted = |j: usize| last(&fitted[j], yields[j].len());
        let correlation = |j: usize, volatilities| {
            let line = Regression::new(&benchmark[j], &[volatilities])?;
            Ok(line.r_squared().sqrt().copysign(line.coefficients()[1]))
        };
        row(&own.name(), |j| correlation(j, within(fitted(j))?))?;
        row("  at the actual yields' estimates", |j| {
            correlation(j, borrowed(fitted(j), &yields[j])?)
        })?;
    }
    Ok(())
}
