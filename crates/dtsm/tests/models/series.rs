//! Observations that are not yields.

use approx::assert_relative_eq;
use dtsm::Result;
use dtsm::filter::{Observable, Reading};
use dtsm::prelude::*;

/// A level, and a slope that inflation measures. If disguised, that is the yield at 99 years.
#[derive(Clone)]
struct Inflation {
    is_disguised: bool,
}

const NAMED: Inflation = Inflation { is_disguised: false };
const TRUTH: [f64; 4] = [0.4, 0.008, 0.02, 0.7];
const MATURITIES: [f64; 3] = [1.0, 3.0, 10.0];

impl GaussianModel for Inflation {
    fn parameters(&self) -> Vec<Parameter> {
        let real = |name, start| Parameter::real(name).starts(&[start]);
        vec![
            Parameter::positive("speed"),
            Parameter::volatility("size"),
            real("mean", 0.01),
            real("weight", 1.0),
        ]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let ([speed, size, mean, weight], zero) = (unpack(values)?, T::zero());
        let identity = DMatrix::<T>::identity(2, 2);
        let sde =
            Sde::reverting_to(dvector![0.04.into(), zero], &identity * speed, identity * size)?;
        let mut loadings = Blocks::new().level().slope().loadings(&[0.5.into()], maturities)?;
        if !self.is_disguised {
            return StateSpace::new(loadings, sde)?.with_series("inflation", mean, &[zero, weight]);
        }
        let last = maturities.len() - 1;
        loadings.row_mut(last).copy_from_slice(&[zero, weight]);
        StateSpace::new(loadings, sde)?
            .with_intercept(DVector::from_fn(last + 1, |i, _| if i == last { mean } else { zero }))
    }
}

/// Monthly yields with quarterly inflation, by name and in disguise.
fn histories() -> Result<[Panel; 2]> {
    let simulation = Simulation::new(NAMED.state_space(&TRUTH, &MATURITIES)?, &MATURITIES);
    let full =
        simulation.frequency(Frequency::Monthly).noise(&[5e-4, 5e-4, 5e-4, 2e-3]).history(240)?;
    let inflation = full.series("inflation").unwrap();
    let quarterly = |t: usize| inflation[t].filter(|_| t % 3 == 2);
    let dates = || full.dates().iter().copied().enumerate();
    let yields = Panel::from_rows(&MATURITIES, dates().map(|(t, date)| (date, full.row(t))))?;
    let points = dates().filter_map(|(t, date)| Some((date.end_of_month(), quarterly(t)?)));
    let disguised = dates().map(|(t, date)| (date, full.row(t).chain([quarterly(t)])));
    Ok([
        yields.with_series("inflation", points)?,
        Panel::from_rows(&[1.0, 3.0, 10.0, 99.0], disguised)?,
    ])
}

#[test]
fn a_series_is_estimated_as_a_yield_in_disguise_would_be() -> Result<()> {
    let [history, disguised] = histories()?;
    let (fit, other) = (NAMED.fit(&history)?, Inflation { is_disguised: true }.fit(&disguised)?);
    assert_relative_eq!(
        fit.summary().log_likelihood,
        other.summary().log_likelihood,
        epsilon = 1e-4
    );
    assert_relative_eq!(fit.summary().estimate("weight")?.value, TRUTH[3], epsilon = 0.07);
    let noise = fit.summary().estimate("noise_inflation")?.value;
    assert_relative_eq!(noise, other.summary().estimate("noise_99y")?.value, max_relative = 1e-3);

    let (own, theirs) = (fit.forecast_series("inflation", 5)?, other.forecast(5)?);
    assert_relative_eq!(own.mean, theirs.mean()[3], epsilon = 1e-6);
    assert_relative_eq!(own.standard_deviation, theirs.standard_deviation()[3], epsilon = 1e-6);
    assert_relative_eq!(fit.forecast(5)?.mean(), &theirs.mean()[..3], epsilon = 1e-6);
    assert_relative_eq!(
        fit.fitted_series("inflation")?[100],
        other.fitted()?.get(100, 3).unwrap(),
        epsilon = 1e-6
    );

    // No false maturity shows anywhere.
    assert_eq!(
        (fit.loadings().nrows(), fit.rmse()?.len(), fit.fitted()?.maturities()),
        (3, 3, &MATURITIES[..])
    );
    let hedge =
        Immunization::new(&fit).hedge(&CashFlows::new([(5.0, 1.0)])?, &history.last_curve())?;
    assert_eq!(hedge.positions.len(), 3);
    dtsm::check_conformance(NAMED)?;
    let without = NAMED.fit(&disguised).unwrap_err();
    assert!(without.to_string().contains("inflation"), "{without}");
    Ok(())
}

#[test]
fn a_series_follows_updates_live_dates_and_saving() -> Result<()> {
    let [history, _] = histories()?;
    let (estimator, last) = (MaximumLikelihood::new(NAMED), history.last_date());
    let fit = estimator.estimate(&history.between(..last)?)?;
    let whole = fit.kalman_filter().filter(&history)?;
    assert_eq!(fit.updated(&history.between(history.dates()[200]..)?)?.filtered()?, &whole);

    let value = history.series("inflation").unwrap()[239].unwrap();
    let update = fit
        .live()?
        .add(last, Reading::from(history.last_curve()).with_series("inflation", value))?;
    assert_relative_eq!(update.state.mean(), whole.last().mean(), epsilon = 1e-12);
    assert_eq!(update.news[3].source, Observable::Series("inflation".into()));

    #[cfg(feature = "serde")]
    {
        let back = estimator.restore(&SavedModel::from_json(&fit.saved("mine").to_json())?)?;
        assert_eq!((back.history(), back.filtered()?), (fit.history(), fit.filtered()?));
    }
    Ok(())
}

#[test]
fn a_value_joins_no_date_before_it_was_known() -> Result<()> {
    let date = |text: &str| text.parse::<Date>().unwrap();
    let daily = dtsm::simulated_sample()?.between(date("2004-01-01")..=date("2004-03-31"))?;
    // The middle two are Saturdays, and the first is long before the panel.
    let values =
        [("2003-06-30", 0.0), ("2004-01-31", 1.0), ("2004-02-14", 2.0), ("2004-02-20", 3.0)];
    let daily = daily.with_series("cpi", values.map(|(day, value)| (date(day), value)))?;
    let joined = |panel: &Panel| {
        let pairs = panel.dates().iter().zip(panel.series("cpi").unwrap());
        pairs.filter_map(|(date, value)| Some(format!("{date} {}", value?))).collect::<Vec<_>>()
    };
    assert_eq!(joined(&daily), ["2004-02-02 1", "2004-02-16 2", "2004-02-20 3"]);
    assert_eq!(joined(&daily.weekly()?), ["2004-02-04 1", "2004-02-18 2", "2004-02-25 3"]);
    assert_eq!(joined(&daily.monthly()), ["2004-01-30 1", "2004-02-27 3"]);
    assert_eq!(joined(&daily.between(..=date("2004-02-18"))?), ["2004-02-02 1", "2004-02-16 2"]);
    assert!(daily.with_series("late", [(date("2030-01-01"), 1.0)]).is_err());
    Ok(())
}
