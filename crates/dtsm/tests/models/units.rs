//! Yields in percent are never taken without a word.

use dtsm::estimate::{FitWarning, QuasiMaximumLikelihood, TwoStep};
use dtsm::hedge::{HedgeWarning, History, Strategy};
use dtsm::prelude::*;
use dtsm::{Measurements, Result, Sampling};

/// Five years of days in each of three units, and whether that is percent.
fn markets() -> Result<[(Panel, bool); 3]> {
    let sample = dtsm::simulated_sample()?.between(..Date::new(2005, 1, 1)?)?;
    let mapped = |map: fn(f64) -> f64| {
        let row = |t: usize| (sample.dates()[t], sample.row(t).map(move |value| value.map(map)));
        Panel::from_rows(sample.maturities(), (0..sample.dates().len()).map(row))
    };
    Ok([(mapped(|y| 100.0 * y)?, true), (mapped(|y| 0.3 + 3.0 * y)?, false), (sample, false)])
}

#[test]
fn every_estimator_warns_of_percent() -> Result<()> {
    for (daily, is_percent) in markets()? {
        let check = |warnings: &[FitWarning]| {
            let count = warnings.iter().filter(|&own| *own == FitWarning::LooksLikePercent).count();
            assert_eq!(count, usize::from(is_percent), "{warnings:?}");
        };
        let history = daily.monthly();
        macro_rules! check_fit {
            ($estimator:expr, $data:expr) => {
                let fit = $estimator.fit($data)?;
                check(&fit.summary().warnings);
                #[cfg(feature = "serde")]
                check(&$estimator.restore(&fit.saved("any"))?.summary().warnings);
            };
        }
        check_fit!(MaximumLikelihood::new(Dns::new()), &history);
        check_fit!(FactorAnalysis::unrestricted(2), &history);
        check_fit!(ChangeAnalysis::unrestricted(1), &history);
        check(TwoStep::new(NelsonSiegel).decays(&[0.7]).fit(&history)?.warnings());
        let short = daily.select(&[1.0, 10.0])?.between(..Date::new(2002, 1, 1)?)?;
        let nonlinear = QuasiMaximumLikelihood::new(Lrsq::new(1, 0)?).draws(5).climbs(1);
        check_fit!(nonlinear, &Measurements::monthly_with_variances(&short)?);
    }
    Ok(())
}

#[test]
fn every_hedge_and_backtest_warns_of_percent() -> Result<()> {
    let strategies: [&dyn Strategy; 4] = [
        &DurationMatching,
        &CovarianceHedging::new(),
        &AutoHedging::new(),
        &ModelHedging::new(FactorAnalysis::unrestricted(2)),
    ];
    let markets = markets()?;
    let decimals = &markets[2].0;
    for (own, is_percent) in &markets {
        // Either the curve or the history may be the one at fault.
        for (today, past) in [(own, own), (own, decimals), (decimals, own)] {
            let problem = HedgeProblem::new(CashFlows::new([(4.0, 1.0)])?, &today.last_curve())?;
            let history = History::window(past, 4.0, Sampling::Automatic)?;
            for strategy in strategies {
                let hedge = strategy.hedge(&history, &problem)?;
                assert_eq!(hedge.warnings.contains(&HedgeWarning::LooksLikePercent), *is_percent);
                assert_eq!(hedge.to_string().contains("look like percent"), *is_percent);
            }
        }
        let report =
            Backtest::new(Target::default()).strategy("duration", DurationMatching).run(own)?;
        assert_eq!(report.to_string().contains("look like percent"), *is_percent);
    }
    Ok(())
}
