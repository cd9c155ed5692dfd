//! The premium with surveys of forecasts, beside Kim and Wright's (2005).

use dtsm::data::Reader;
use dtsm::estimate::{SplitOptions, TermPremia};
use dtsm::models::Afns;
use dtsm::prelude::*;

use crate::{date, file, gsw};

/// Their ten-year premium from January 1990.
fn kim_wright(months: usize) -> DVector<f64> {
    let text = std::fs::read_to_string(file("surveys/kim-wright-monthly.csv")).unwrap();
    let column = text.split(',').position(|name| name == "THREEFYTP10").unwrap();
    let premium = |line: &str| line.split(',').nth(column).unwrap().parse::<f64>().unwrap() / 100.0;
    DVector::from_iterator(months, text.lines().skip(1).take(months).map(premium))
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn surveys_bring_the_premium_nearer_kim_and_wrights() -> dtsm::Result<()> {
    let history = gsw().between(date("1990-01-01")..=date("2023-12-31"))?.monthly();
    let history = history.select(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0])?;
    let read = |name| Reader::new().surveys(file(&format!("surveys/mean_{name}_level.xlsx")));
    let surveyed =
        dtsm::with_surveys(history.clone(), &[read("tbill")?, read("bill10")?].concat())?;
    assert_eq!(surveyed.series_names().len(), 5);
    let gap = |history: &Panel| {
        let fit = MaximumLikelihood::new(Afns::new()).noise(NoiseModel::Auto).estimate(history)?;
        let premium = fit.split(&[10.0], &SplitOptions::default())?.term_premium();
        let gap =
            (premium.column(0) - kim_wright(premium.len())).norm() / (premium.len() as f64).sqrt();
        println!("{fit}\n{:.1} bp from Kim and Wright's", 1e4 * gap);
        Ok::<_, dtsm::Error>(gap)
    };
    let (alone, with) = (gap(&history)?, gap(&surveyed)?);
    assert!(with < alone && with < 0.005, "{with} with surveys, {alone} without");
    Ok(())
}
