use std::fmt::Write;
use std::path::PathBuf;

use dtsm::catalogue::{Ability, ModelFit};
use dtsm::data::{QuoteKind, Units};
use dtsm::estimate::{BiasCorrection, PremiumOver, SplitOptions};
use dtsm::models::Acm;
use dtsm::record::DecompositionRecord;
use dtsm::report::decomposition_page;
use dtsm::{Date, Error, Panel, Result, maturity_label};

use crate::choice::Choice;
use crate::estimation::Estimation;
use crate::failure::Failure;
use crate::global::Global;
use crate::host::{note, warn, warn_of_all};
use crate::input::{Input, choices, maybe, source};
use crate::loaded::Loaded;
use crate::output::Output;
use crate::values::{self, Span, in_percent};
use crate::{destination, names, specification};

const EXAMPLES: &str = "Examples:
  dtsm decompose acm FRB_H15.csv --from 1990-01-01 --at 2y,10y
  dtsm decompose jsz FRB_H15.csv --at 10y --bias-correct analytic --bands 0.9 --report premia.html
  dtsm decompose afns FRB_H15.csv --from 1990-01-01 --every month --surveys tbill.xlsx,bill10.xlsx";

/// Split a history of yields into expected rates and term premia, as CSV in percent
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[arg(
        required_unless_present = "load",
        help = format!("One of {}; left out with --load", names::listed(names::models(Some(Ability::Decompose))))
    )]
    model: Option<PathBuf>,
    /// Use a saved model, filtered through any files of newer yields
    #[arg(long, value_name = "FILE", conflicts_with_all = ["estimate_to", "short_rate", "std_errors", "save", specification::GROUP])]
    load: Option<PathBuf>,
    /// The maturities to split, observed or not [default: those that the model was fitted to]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::span)]
    at: Vec<Span>,
    /// Estimate on the dates up to this one, and filter on from there
    #[arg(long, value_name = "DATE")]
    estimate_to: Option<Date>,
    /// Correct the factors' persistence for the bias of a short sample
    #[arg(long, value_name = "METHOD")]
    bias_correct: Option<Correction>,
    /// Add bands of this probability around the premium, such as 0.9
    #[arg(long, value_name = "LEVEL", value_parser = probability)]
    bands: Option<f64>,
    /// Measure the premium over the risk-neutral yield, which has convexity, or over expected short
    /// rates [default: risk-neutral, if the model gives it]
    #[arg(long, value_name = "WHAT")]
    over: Option<Over>,
    /// For acm: one series of a short rate, as quoted, from which the early one-month yield is taken
    #[arg(long, value_name = "FILE")]
    short_rate: Option<PathBuf>,
    /// The date before which that series stands in
    #[arg(long, value_name = "DATE", default_value = "1982-01-01", requires = "short_rate")]
    short_rate_before: Date,
    /// Write a page with the charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    estimation: Estimation,
    #[command(flatten)]
    input: Input,
}

choices!(Correction for BiasCorrection { Analytic => Analytic, Bootstrap => Bootstrap });
choices!(Over for PremiumOver { RiskNeutral => RiskNeutralYield, Expected => ExpectedShortRates });

fn probability(text: &str) -> Result<f64> {
    let level = values::number(text)?;
    dtsm::check::probability("the level", level).map(|()| level)
}

impl Arguments {
    pub(crate) fn run(mut self, global: &Global) -> Result<Output, Failure> {
        let choice = Choice::new(
            self.model.take(),
            self.load.as_deref(),
            Ability::Decompose,
            &mut self.input,
        )?;
        let inputs = self.input.files.iter().chain(&self.load).chain(&self.short_rate);
        self.estimation.check_destinations(&self.report, inputs.clone())?;
        let (fit, is_simulated) = match choice {
            Choice::Named(name) if self.short_rate.is_some() && name != "acm" => {
                return Err(Failure::usage(
                    "--short-rate gives acm its one-month yield, which no other model needs",
                ));
            }
            Choice::Named(name) => (self.estimate(&name, global.seed)?, self.input.is_simulated()),
            Choice::Saved(path) => {
                let Loaded { fit, is_simulated, .. } = Loaded::new(&path, &self.input)?;
                (self.estimation.surveys.brought_into(fit, &self.input)?, is_simulated)
            }
        };

        let options =
            maybe(SplitOptions::default().seed(global.seed), self.over, SplitOptions::over);
        let options = maybe(options, self.bias_correct, SplitOptions::bias_correction);
        let options = maybe(options, self.bands, SplitOptions::bands);
        let maturities = values::maturities_or(&self.at, fit.observed().maturities());
        let mut record = DecompositionRecord::new(&fit, &maturities, &options)?;
        record.simulated = is_simulated;
        if record.over == options.premium_over() {
            note(format_args!("premia: over {}", record.over));
        } else if self.over.is_some() {
            return Err(Error::invalid_input(format!(
                "{} gives no risk-neutral yield, so its premium can only be --over expected",
                fit.name()
            ))
            .into());
        } else {
            note(format_args!(
                "premia: over {}, since {} gives no risk-neutral yield",
                record.over,
                fit.name()
            ));
        }
        warn_of_all(record.converged, &record.warnings);

        let (origin, output) =
            (destination::origin(is_simulated, inputs), global.output(&record, || csv(&record))?);
        Ok(destination::report(output, &self.report, move || decomposition_page(&record, &origin))?)
    }

    /// The model estimated on the dates up to `--estimate-to`, and brought up to the last.
    fn estimate(&self, name: &str, seed: u64) -> Result<ModelFit> {
        let mut later = None;
        let fit = self.estimation.fit(name, seed, |model| {
            let whole = self.estimation.surveys.joined(model, &self.input, self.input.panel()?)?;
            let Some(last) = self.estimate_to else { return self.with_short_rate(whole) };
            let sample = whole.between(..=last)?;
            later = Some(whole);
            self.with_short_rate(sample)
        })?;
        self.estimation.save(&fit, &self.input)?;
        let Some(whole) = later else { return Ok(fit) };
        note(format_args!("estimated on the yields to {}", fit.observed().last_date()));
        Ok(fit.updated(&whole)?.unwrap_or(fit))
    }

    fn with_short_rate(&self, history: Panel) -> Result<Panel> {
        let Some(path) = &self.short_rate else { return Ok(history) };
        // The series is only a regressor, so neither its units nor its convention matter.
        let reader = self.input.side_reader().units(Units::Percent).quote_kind(QuoteKind::Zero);
        let series = reader.columns([1.0 / 12.0]).quotes(&[source(path)?])?;
        let rate = |(t, &date): (usize, &Date)| Some((date, series.get(t, 0)?));
        let rates: Vec<_> = series.dates().iter().enumerate().filter_map(rate).collect();
        let before = self.short_rate_before;
        let whole = Acm::with_short_rate(&history, &rates, before)?;
        if whole.dates()[0] >= before {
            warn(format_args!("no yield is dated before {before}, so the short rate is not used"));
        }
        // The fit will see a whole grid, and so cannot say this itself.
        if history.select(whole.maturities()).is_err() {
            warn(
                "yields that the model needs and the data lack are taken from a curve fitted through each date's quotes",
            );
        }
        Ok(whole)
    }
}

fn csv(record: &DecompositionRecord) -> String {
    let by_maturity = [
        ("fitted", Some(&record.fitted)),
        ("risk_neutral", Some(&record.risk_neutral)),
        ("term_premium", Some(&record.term_premium)),
        ("lower", record.lower.as_ref()),
        ("upper", record.upper.as_ref()),
    ];
    let tables: Vec<_> =
        by_maturity.into_iter().filter_map(|(name, table)| Some((name, table?))).collect();
    let mut header = vec!["date".to_owned()];
    for (name, _) in &tables {
        header.extend(record.maturities.iter().map(|&at| format!("{name}_{}", maturity_label(at))));
    }
    header.extend(record.shadow_rate.iter().map(|_| "shadow_rate".to_owned()));
    header.extend((1..=record.factors.first().map_or(0, Vec::len)).map(|j| format!("factor_{j}")));
    let mut text = header.join(",");
    for (t, date) in record.dates.iter().enumerate() {
        let _ = write!(text, "\n{date}");
        let parts = tables.iter().flat_map(|(_, table)| &table[t]);
        let shadow = record.shadow_rate.iter().map(|rates| &rates[t]);
        for &value in parts.chain(shadow).chain(&record.factors[t]) {
            let _ = write!(text, ",{}", in_percent(value));
        }
    }
    text
}
