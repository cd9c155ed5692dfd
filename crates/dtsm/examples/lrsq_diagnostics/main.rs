//! The tables of Hansen (2020), chapter 2, for LRSQ(3, n) with n from 0 to 3.
//!
//! `lrsq_diagnostics GSW [PART] [STARTS]` takes the daily GSW file, estimates on August 1987 to
//! 2011, and forecasts to 2017. `PART` is `all`, `fit`, `forecasts`, `returns`, `premia` or
//! `monte-carlo`. `STARTS` spares the searches: a file with a line for each n, holding the estimates
//! in the order in which a fit prints them.

mod campbell_shiller;
mod estimated;
mod in_sample;
mod monte_carlo;
mod out_of_sample;
mod premia;
mod series;
mod sharpe;

use dtsm::prelude::*;
use dtsm::{Error, Measurements, Result};

use estimated::Estimated;
use series::MATURITIES;

const PARTS: [&str; 6] = ["all", "fit", "forecasts", "returns", "premia", "monte-carlo"];

fn read_starts(file: &str) -> Result<Vec<Vec<f64>>> {
    let fault = |cause: &dyn std::fmt::Display| Error::invalid_input(format!("{file}: {cause}"));
    let text = std::fs::read_to_string(file).map_err(|error| fault(&error))?;
    let number = |word: &str| word.parse().map_err(|_| fault(&format!("{word} is not a number")));
    let starts = text.lines().map(|line| line.split_whitespace().map(number).collect());
    let starts = starts.collect::<Result<Vec<_>>>()?;
    dtsm::check::count("lines of starts", starts.len(), 4).map(|()| starts)
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let file = arguments
        .next()
        .ok_or_else(|| Error::invalid_input("give the file of daily GSW zero yields"))?;
    let part = arguments.next().unwrap_or_else(|| "all".into());
    if !PARTS.contains(&part.as_str()) {
        return Err(Error::invalid_input(format!("the part is one of {}", PARTS.join(", "))));
    }
    let starts = arguments.next().map(|file| read_starts(&file)).transpose()?;
    let wants = |name: &str| part == name || part == "all";

    let daily = dtsm::read_yields(file)?.between(Date::new(1987, 8, 1)?..Date::new(2018, 1, 1)?)?;
    let (split, chosen) = (Date::new(2012, 1, 1)?, daily.select(&MATURITIES)?);
    let sample = Measurements::monthly_with_variances(&chosen.between(..split)?)?;
    let estimate = |unspanned: usize| {
        let model = Lrsq::new(3, unspanned)?;
        match &starts {
            Some(starts) => Estimated::from_start(model, &starts[unspanned], &sample),
            None => Estimated::by_search(model, &sample),
        }
    };
    let models = (0..=3).map(estimate).collect::<Result<Vec<_>>>()?;

    if wants("fit") {
        in_sample::report(&models, &sample)?;
    }
    if wants("forecasts") {
        out_of_sample::report(&models, &chosen)?;
    }
    if wants("returns") {
        sharpe::report(&models)?;
        campbell_shiller::report(&models, &daily.between(..split)?.monthly())?;
    }
    if wants("premia") {
        premia::report(&models)?;
    }
    if wants("monte-carlo") {
        let dates = chosen.monthly().dates().to_vec();
        models[1..=2].iter().try_for_each(|truth| monte_carlo::report(truth, &dates))?;
    }
    Ok(())
}
