//! Premia, their corrections and bands, and surveys, against closed forms and simulation.

use dtsm::Result;
use dtsm::estimate::{
    BiasCorrection, FactorHistory, PremiumOver, Scenarios, SplitOptions, Survey, TermPremia,
};
use dtsm::models::{Afns, Dns};
use dtsm::prelude::*;
use dtsm::transition::{Shocks, Transition};

fn monthly() -> Panel {
    dtsm::simulated_sample().unwrap().monthly()
}

#[test]
fn the_risk_neutral_yield_prices_a_bond_under_the_real_world() -> Result<()> {
    let fit = Afns::new().fit(&monthly())?;
    let split = fit.split(&[10.0], &SplitOptions::default())?;
    let scenarios = Scenarios::new(&[1.0], 1).step(10.0).paths(40_000);
    let paths = fit.term_structure().simulate(fit.last_state()?, &scenarios)?;
    let prices = DVector::from_iterator(
        paths.len(),
        paths.iter().map(|path| path.discount_factors.as_ref().unwrap()[1]),
    );
    let price = (-10.0 * split.risk_neutral[split.dates.len() - 1]).exp();
    assert!((prices.mean() - price).abs() < 3.0 * prices.variance().sqrt() / 200.0);
    let expected =
        fit.split(&[10.0], &SplitOptions::default().over(PremiumOver::ExpectedShortRates))?;
    assert!(expected.risk_neutral[0] > split.risk_neutral[0], "convexity lowers a yield");
    Ok(())
}

#[test]
fn a_model_without_prices_of_risk_averages_its_forecasts() -> Result<()> {
    let fit = Dns::new().fit(&monthly())?;
    let split = fit.split(&[2.0], &SplitOptions::default())?;
    let short =
        |month| Ok(fit.forecast_at(f64::from(month) / 12.0, &[1.0 / 12.0])?.mean()[0] / 24.0);
    let mean = (0..24).map(short).sum::<Result<f64>>()?;
    assert_eq!(split.over, PremiumOver::ExpectedShortRates);
    assert!((split.risk_neutral[split.dates.len() - 1] - mean).abs() < 1e-14);
    Ok(())
}

/// One factor with this root, and its least-squares autoregression.
fn estimated(root: f64, seed: u64, dates: usize) -> Result<(DMatrix<f64>, Var)> {
    let truth = Transition::of_var(&Var::new(dvector![0.0], dmatrix![root], dmatrix![0.01])?)?;
    let path = truth.simulate(&dvector![0.0], dates - 1, &mut Shocks::new(seed))?;
    let (past, next) = (path.rows(0, dates - 1), path.rows(1, dates - 1));
    let about = past.add_scalar(-past.mean());
    let slope = about.dot(&next) / about.norm_squared();
    let var =
        Var::new(dvector![next.mean() - slope * past.mean()], dmatrix![slope], dmatrix![0.01])?;
    Ok((path, var))
}

/// Kendall (1954): the bias is −(1 + 3φ)/T.
#[test]
fn both_corrections_undo_the_textbook_bias() -> Result<()> {
    let (path, var) = estimated(0.8, 1, 81)?;
    let (slope, history) = (var.autoregression()[0], FactorHistory::new(&path, var)?);
    let corrected =
        |method| Ok::<_, dtsm::Error>(history.corrected(method, 0)?.0.autoregression()[0] - slope);
    let bias = (1.0 + 3.0 * slope) / 80.0;
    assert!((corrected(BiasCorrection::Analytic)? - bias).abs() < 1e-12);
    // Under the bootstrap's root, least squares finds on average what it did.
    let root = slope + corrected(BiasCorrection::Bootstrap)?;
    let again = (0..2000).map(|seed| Ok(estimated(root, seed, 81)?.1.autoregression()[0] / 2000.0));
    let mean = again.sum::<Result<f64>>()?;
    assert!((mean - slope).abs() < 0.15 * bias, "{mean} under {root}, for {slope}");
    Ok(())
}

#[test]
fn bands_are_as_wide_as_estimates_scatter() -> Result<()> {
    // The forecast a year ahead from a state of 0.02.
    let forecast = |var: &Var| {
        let step = Transition::of_var(var)?.repeated(12)?;
        Ok(DMatrix::repeat(1, 1, step.intercept()[0] + 0.02 * step.matrix()[0]))
    };
    let (mut forecasts, mut margins) = (Vec::new(), Vec::new());
    for seed in 0..150 {
        let (path, var) = estimated(0.8, seed, 150)?;
        forecasts.push(forecast(&var)?[0]);
        if seed < 12 {
            let (history, options) =
                (FactorHistory::new(&path, var)?, SplitOptions::default().bands(0.6827));
            let (date, over) = ([Date::new(2024, 1, 31)?], PremiumOver::ExpectedShortRates);
            let split = dtsm::estimate::YieldSplit::new(
                &date,
                &[1.0],
                dmatrix![0.0],
                &history,
                over,
                &options,
                forecast,
            )?;
            margins.push(split.margin.unwrap()[0]);
        }
    }
    let ratio = DVector::from(margins).mean() / DVector::from(forecasts).variance().sqrt();
    assert!((0.8..1.2).contains(&ratio), "{ratio}");
    Ok(())
}

#[test]
fn a_survey_is_fitted_by_the_mean_of_the_models_forecasts() -> Result<()> {
    let (history, survey) = (monthly(), Survey::over_months(11, 13)?);
    let answer = |t: usize| Some((history.dates()[t], 0.5 * history.get(t, 0)? + 0.02));
    let answers: Vec<_> = (0..history.dates().len()).step_by(3).filter_map(answer).collect();
    let surveyed = survey.answered(history, answers)?;
    for estimator in [MaximumLikelihood::new(Dns::new()), MaximumLikelihood::new(Afns::new())] {
        let fit = estimator.clone().restarts(0).estimate(&surveyed)?;
        let bill = |month| Ok(fit.forecast_at(f64::from(month) / 12.0, &[0.25])?.mean()[0] / 3.0);
        let (mean, fitted) =
            ((11..=13).map(bill).sum::<Result<f64>>()?, fit.fitted_series("survey_11_13")?);
        assert!((fitted[fitted.len() - 1] - mean).abs() < 1e-12);
        assert!(fit.summary().estimate("noise_survey_11_13")?.value >= 15e-4);
        #[cfg(feature = "serde")]
        assert_eq!(estimator.restore(&fit.saved("model"))?.last_state()?, fit.last_state()?);
    }
    Ok(())
}
