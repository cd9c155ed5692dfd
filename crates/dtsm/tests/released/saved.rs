//! A version 1 file of each kind of estimator gives the numbers that it gave when it was saved.

use approx::assert_relative_eq;
use dtsm::Result;
use dtsm::estimate::QuasiMaximumLikelihood;
use dtsm::prelude::*;

fn load(model: &str) -> Result<SavedModel> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models/saved");
    SavedModel::load(format!("{folder}/version-1-{model}.json"))
}

/// The weights of the hedge of least variance, and then its predicted error.
fn hedge(fit: &dyn FactorRisk) -> Result<Vec<f64>> {
    let curve = Curve::new([(1.0, 0.03), (10.0, 0.04)])?;
    let problem = HedgeProblem::new(CashFlows::new([(4.0, 1.0), (8.5, 2.0)])?, &curve)?
        .with_instruments(Instrument::zeros(&[1.0, 5.0, 10.0])?)?;
    let hedge = Immunization::new(fit).with(Objective::Variance).solve(&problem)?;
    Ok(hedge.weights().into_iter().chain(hedge.predicted_error).collect())
}

#[track_caller]
fn assert_same(found: &[f64], released: &[f64]) {
    assert_relative_eq!(found, released, max_relative = 1e-8);
}

#[test]
fn a_filtered_model() -> Result<()> {
    let fit = MaximumLikelihood::new(Afns::new()).restore(&load("afns")?)?;
    let forecast = fit.forecast_at(1.0, &[1.0, 10.0])?;
    assert_same(forecast.mean(), &[0.04500273524, 0.05181025564]);
    assert_same(forecast.standard_deviation(), &[0.004476919022, 0.002801634455]);
    assert_same(&hedge(&fit)?, &[-0.008001161903, 0.65149419, 0.3565069719, 0.000278541024]);
    Ok(())
}

#[test]
fn a_model_of_levels() -> Result<()> {
    let fit = FactorAnalysis::with_shape(NelsonSiegel).restore(&load("nelson-siegel")?)?;
    assert_same(&hedge(&fit)?, &[-0.01182707291, 0.6598708778, 0.3519561951, 0.000286202196]);
    Ok(())
}

#[test]
fn a_model_of_changes() -> Result<()> {
    let fit = Slsc::new().changes().restore(&load("slsc-changes")?)?;
    assert_same(&hedge(&fit)?, &[-0.00952359951, 0.6660560144, 0.3434675851, 0.000982583419]);
    Ok(())
}

#[test]
fn a_nonlinear_model() -> Result<()> {
    let model = Lrsq::new(1, 0)?;
    let fit = QuasiMaximumLikelihood::new(model).restore(&load("lrsq-1-0")?)?;
    let (economy, state) = (model.economy(fit.values())?, fit.run().filtered.last().mean());
    assert_same(&[fit.run().log_likelihood], &[641.2547602475782]);
    assert_same(&economy.yields(state.as_slice(), &[1.0, 10.0])?, &[0.04410456453, 0.0509520597]);
    assert_same(
        &economy.yield_variances(state.as_slice(), &[1.0, 10.0])?,
        &[0.0001224244128, 4.904355643e-05],
    );
    Ok(())
}
