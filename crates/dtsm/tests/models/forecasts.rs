use dtsm::catalogue::{Catalogue, Settings};
use dtsm::estimate::{
    AutoForecast, ForecastEvaluation, ForecastOptions, HorizonErrors, Intervals, Shocks,
};
use dtsm::prelude::*;
use dtsm::record::EvaluationRecord;
use dtsm::{Frequency, Result};

const MATURITIES: [f64; 4] = [0.25, 1.0, 3.0, 10.0];

/// A monthly history whose changes are `momentum` times the last, and a shock of the given size.
fn walk(months: usize, momentum: f64, size: impl Fn(usize) -> f64, seed: u64) -> Result<Panel> {
    let (mut shocks, mut yields, mut changes) = (Shocks::new(seed), [0.04; 4], [0.0; 4]);
    let mut rows = Vec::new();
    for month in 0..months {
        let common = shocks.normal();
        for (rate, change) in yields.iter_mut().zip(&mut changes) {
            *change = momentum * *change + size(month) * (common + 0.5 * shocks.normal());
            *rate += *change;
        }
        rows.push((
            Frequency::Monthly.date_after(Date::new(1980, 1, 31)?, month)?,
            yields.map(Some),
        ));
    }
    Panel::from_rows(&MATURITIES, rows)
}

fn evaluate(history: &Panel, horizons: &[usize]) -> Result<Vec<HorizonErrors>> {
    ForecastEvaluation::new(history.dates()[100], horizons)
        .level(0.9)
        .run(&AutoForecast::new(), history)
}

fn mean(values: &[Option<f64>]) -> f64 {
    values.iter().flatten().sum::<f64>() / values.len() as f64
}

#[test]
fn auto_is_a_random_walk_where_nothing_can_be_foreseen_and_finds_momentum_where_it_can()
-> Result<()> {
    for seed in 0..3 {
        for errors in evaluate(&walk(300, 0.0, |_| 0.002, seed)?, &[1, 12])? {
            let ratio = errors.relative_rmse().unwrap();
            assert!(ratio < 1.02, "{ratio} at {} steps", errors.steps);
        }
    }
    // The best possible ratio is the root of 1 - 0.6², or 0.8.
    let errors = &evaluate(&walk(300, 0.6, |_| 0.002, 0)?, &[1])?[0];
    let ratio = errors.rmse[0].unwrap() / errors.random_walk_rmse[0].unwrap();
    assert!((0.75..0.95).contains(&ratio), "{ratio}");
    Ok(())
}

#[test]
fn intervals_follow_a_volatility_that_changes() -> Result<()> {
    for (before, after) in [(0.001, 0.005), (0.005, 0.001)] {
        let history = walk(500, 0.0, |month| if month < 150 { before } else { after }, 1)?;
        for errors in evaluate(&history, &[1, 6])? {
            let coverage = mean(&errors.model.coverage);
            assert!((0.85..0.95).contains(&coverage), "{coverage} at {} steps", errors.steps);
        }
    }
    Ok(())
}

/// Records what an estimator forecasts from each date.
struct Recorded<E>(E, std::sync::Mutex<Vec<(Date, dtsm::estimate::Forecast)>>);

impl<E: Estimator<Fit: Forecaster>> Estimator for Recorded<E> {
    type Fit = E::Fit;

    fn estimate(&self, history: &Panel) -> Result<E::Fit> {
        let fit = self.0.estimate(history)?;
        self.1.lock().unwrap().push((history.last_date(), fit.forecast(3)?));
        Ok(fit)
    }
}

#[test]
fn later_data_change_no_earlier_forecast() -> Result<()> {
    let calm = walk(120, 0.5, |_| 0.002, 2)?;
    let stormy = walk(130, 0.5, |month| if month <= 110 { 0.002 } else { 0.01 }, 2)?;
    for name in ["auto", "dns"] {
        let method =
            Catalogue::standard().forecaster(name, &Settings::new(), ForecastOptions::new())?;
        let forecasts = |history: &Panel| -> Result<_> {
            let recorded = Recorded(&method, Default::default());
            ForecastEvaluation::new(history.dates()[107], &[3]).run(&recorded, history)?;
            let mut all = recorded.1.into_inner().unwrap();
            all.sort_by_key(|own| own.0);
            Ok(all)
        };
        let (calm, stormy) = (forecasts(&calm)?, forecasts(&stormy)?);
        assert_eq!(calm[..4], stormy[..4]);
        assert_ne!(calm[4], stormy[4]);
    }
    Ok(())
}

#[test]
fn one_pass_gives_the_forecasts_of_each_window() -> Result<()> {
    let history =
        walk(130, 0.5, |_| 0.002, 2)?.without(|t, j| t % 17 == 5 || (j == 3 && t < 105))?;
    let evaluation = ForecastEvaluation::new(history.dates()[20], &[1, 3]);
    let by_window = evaluation.run(&Recorded(AutoForecast::new(), Default::default()), &history)?;
    assert_eq!(evaluation.run(&AutoForecast::new(), &history)?, by_window);
    Ok(())
}

#[test]
fn auto_bridges_gaps_and_refuses_a_history_too_short() -> Result<()> {
    let whole = walk(60, 0.0, |_| 0.002, 3)?;
    let gappy = whole.without(|t, j| (j == 3 && t < 57) || (j == 1 && t == 59) || t % 10 == 4)?;
    let forecast = |history| AutoForecast::random_walk().estimate(history)?.forecast(1);
    let (whole, gappy) = (forecast(&whole)?, forecast(&gappy)?);
    assert_eq!((whole.mean()[0], whole.mean()[3]), (gappy.mean()[0], gappy.mean()[3]));
    assert!((whole.mean()[1] - gappy.mean()[1]).abs() < 0.004);
    assert!(gappy.standard_deviation().iter().all(|own| (0.001..0.006).contains(own)));

    let short = AutoForecast::new().estimate(&walk(6, 0.0, |_| 0.002, 3)?).unwrap_err();
    assert_eq!(short.kind(), dtsm::ErrorKind::InsufficientData);
    Ok(())
}

#[test]
fn from_the_observed_yields_only_the_models_change_is_forecast() -> Result<()> {
    let history = dtsm::simulated_sample()?.monthly();
    let fit = Dns::new().fit(&history)?;
    let (now, then) = (fit.forecast(0)?, fit.forecast(6)?);
    let past = fit.past_forecasts(6)?.unwrap().last_curve();
    assert!(past.yields().iter().zip(then.mean()).all(|(a, b)| (a - b).abs() < 1e-14));

    let options = ForecastOptions::new().from_observed(true).intervals(Intervals::Model);
    let moved = options.applied_to(fit, &history)?.forecast(6)?;
    assert_eq!(moved.standard_deviation(), then.standard_deviation());
    for (j, last) in history.last_curve().yields().iter().enumerate() {
        assert!((moved.mean()[j] - last - (then.mean()[j] - now.mean()[j])).abs() < 1e-15);
    }
    Ok(())
}

#[test]
fn a_rival_has_the_errors_of_its_own_evaluation_and_nested_ones_get_clark_and_west() -> Result<()> {
    let history = dtsm::simulated_sample()?.monthly();
    let first = history.dates()[history.dates().len() - 8];
    let method = |name, correlated: bool| {
        let settings = Settings::new().set("correlated", correlated).set("noise", "each");
        Catalogue::standard().forecaster(name, &settings, ForecastOptions::new())
    };
    let errors = |method, rival| -> Result<_> {
        let record =
            EvaluationRecord::new(ForecastEvaluation::new(first, &[1]), method, rival, &history)?;
        Ok(record.horizons[0].clone())
    };
    let (dns, afns, free) = (method("dns", false)?, method("afns", false)?, method("dns", true)?);
    let (alone, apart) = (errors(&dns, None)?, errors(&afns, Some(&dns))?);
    assert_eq!(
        (&apart.against_rmse_bp, &apart.against_coverage),
        (&alone.rmse_bp, &alone.coverage)
    );
    assert_eq!(alone.against_rmse_bp, alone.random_walk_rmse_bp);
    assert_eq!((alone.pooled_clark_west_p_value, apart.pooled_clark_west_p_value), (None, None));
    let nested = errors(&free, Some(&dns))?.pooled_clark_west_p_value;
    assert!(nested.is_some() && nested == errors(&dns, Some(&free))?.pooled_clark_west_p_value);
    Ok(())
}
