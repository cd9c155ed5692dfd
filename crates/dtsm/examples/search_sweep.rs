//! How often the default search ends below a far dearer one, on windows of real markets.
//!
//! `DTSM_DATA=FOLDER cargo run --release --example search_sweep -- [FITS] [SEED] [RESTARTS]`

use std::error::Error;
use std::path::PathBuf;

use dtsm::data::{QuoteKind, Reader};
use dtsm::estimate::{FitWarning, Shocks, Summary};
use dtsm::prelude::*;
use dtsm::stats::normal_cdf;

/// A fit that ends more than this below the dear search has missed.
const MISS: f64 = 0.5;

struct Market {
    name: &'static str,
    history: Panel,
}

fn markets(folder: PathBuf) -> Result<Vec<Market>, Box<dyn Error>> {
    let (par, zero) = (QuoteKind::Par, QuoteKind::Zero);
    let h15 = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 30.0];
    let gsw = [1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0];
    let japan = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 15.0, 20.0];
    let mut markets = Vec::new();
    for (name, file, kind, from, maturities) in [
        ("h15", "h15/FRB_H15.csv", par, "1982-01-01", &h15[..]),
        ("gsw", "gsw/gsw-zero-yields.csv", zero, "1986-01-01", &gsw),
        ("japan", "formats/jgbcme_all.csv", par, "1992-01-01", &japan),
    ] {
        let quotes = Reader::new().quote_kind(kind).quotes(&[folder.join(file).into()])?;
        let quotes = quotes.between(from.parse::<Date>()?..)?.sampled(dtsm::Sampling::Monthly);
        markets.push(Market { name, history: dtsm::zero_yields(&quotes)?.select(maturities)? });
    }
    Ok(markets)
}

fn models() -> [(&'static str, MaximumLikelihood); 8] {
    [
        ("dns", MaximumLikelihood::new(Dns::new())),
        ("afns", MaximumLikelihood::new(Afns::new())),
        ("slsc", MaximumLikelihood::new(Slsc::new())),
        ("dns-correlated", MaximumLikelihood::new(Dns::new().correlated(true))),
        ("afns-correlated", MaximumLikelihood::new(Afns::new().correlated(true))),
        ("dnss", MaximumLikelihood::new(Dnss::new())),
        ("dgns", MaximumLikelihood::new(Dgns::new())),
        ("afgns", MaximumLikelihood::new(Afgns::new())),
    ]
}

/// From 8 to 20 years of a history, at seven or more of its maturities.
fn window(history: &Panel, shocks: &mut Shocks) -> dtsm::Result<Panel> {
    let mut below = |count: usize| (normal_cdf(shocks.normal()) * count as f64) as usize % count;
    let (dates, mut maturities) = (history.dates(), history.maturities().to_vec());
    let months = 96 + below(145);
    let first = below(dates.len() - months);
    for _ in 0..below(maturities.len() - 6) {
        maturities.remove(below(maturities.len()));
    }
    history.between(dates[first]..dates[first + months])?.select(&maturities)
}

fn is_ridge(summary: &Summary) -> bool {
    summary.warnings.iter().any(|warning| matches!(warning, FitWarning::Ridge { .. }))
}

fn main() -> Result<(), Box<dyn Error>> {
    let Some(folder) = std::env::var_os("DTSM_DATA") else {
        println!("DTSM_DATA must name the folder of real data");
        return Ok(());
    };
    let argument = |place, default| std::env::args().nth(place).map_or(Ok(default), |a| a.parse());
    let (fits, seed, restarts): (usize, _, _) =
        (argument(1, 192)?, argument(2, 1)?, argument(3, 112)?);
    let (markets, models) = (markets(folder.into())?, models());
    let mut shocks = Shocks::new(seed as u64);
    let (mut misses, mut ridges, mut cheap, mut dear) = (0, 0, 0, 0);
    println!(
        "model noise market from to maturities shortfall evaluations dear_evaluations dear_ridge"
    );
    // The counts of models and markets share no factor, so every 48 fits have each combination.
    for number in 0..fits {
        let ((name, estimator), market) = (&models[number % 8], &markets[number % 3]);
        let noise = [NoiseModel::Each, NoiseModel::Common][number / 24 % 2];
        let (panel, estimator) =
            (window(&market.history, &mut shocks)?, estimator.clone().noise(noise));
        let (own, other) =
            (estimator.estimate(&panel)?, estimator.restarts(restarts).estimate(&panel)?);
        let (own, other) = (own.summary(), other.summary());
        let shortfall = other.log_likelihood - own.log_likelihood;
        let maturities: Vec<_> = panel.maturities().iter().map(f64::to_string).collect();
        println!(
            "{name} {noise} {} {} {} {} {shortfall:.2} {} {} {}",
            market.name,
            panel.dates()[0],
            panel.last_date(),
            maturities.join(","),
            own.evaluations,
            other.evaluations,
            is_ridge(other),
        );
        misses += usize::from(shortfall > MISS);
        ridges += usize::from(shortfall > MISS && is_ridge(other));
        (cheap, dear) = (cheap + own.evaluations, dear + other.evaluations);
    }
    println!(
        "{misses} of {fits} fits missed, {ridges} of them a ridge, with {cheap} evaluations against {dear}"
    );
    Ok(())
}
