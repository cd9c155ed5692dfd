use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{GaussianModel, Panel, Result};
use dtsm_curves::AffinePricing;
use dtsm_estimate::{MaximumLikelihood, Measure, TermStructure};
use dtsm_numerics::linear::covariance_root;
use dtsm_transition::Transition;

use super::points::{agree, broken, near_starts, require};

/// Checks that a model keeps the contract of [`GaussianModel`], near its own starts on the
/// [simulated sample](crate::simulated_sample). Call it from a test.
///
/// It checks sizes at several sets of maturities, that the states' covariance is positive, that
/// `unconstrain` inverts `constrain`, that gradients match differences, and, if the model gives
/// risk-neutral dynamics, that its yields are the ones that those imply.
///
/// ```
/// dtsm::check_conformance(dtsm::models::Afns::new())?;
/// # Ok::<(), dtsm::Error>(())
/// ```
///
/// # Errors
/// The first breach, naming the method and the parameters.
pub fn check_conformance(model: impl GaussianModel + Clone) -> Result<()> {
    let (history, parameters) = (sample_for(&model)?, model.parameters());
    let build = |values: &[f64]| TermStructure::new(model.clone(), values);
    near_starts(&parameters, model.starts(&history), build, |structure, values| {
        check_point(&model, &structure, values, &history)
    })
}

/// The simulated sample. Its shortest yield stands in for any series that the model observes.
fn sample_for(model: &impl GaussianModel) -> Result<Panel> {
    let history = crate::simulated_sample()?.monthly();
    let points: Vec<_> = history.dates().iter().copied().zip(history.column(0).flatten()).collect();
    let starts = dtsm_core::Parameter::start_grid(&model.parameters());
    let space = starts.iter().find_map(|start| model.state_space(start, &[1.0]).ok());
    let mut names = space.iter().flat_map(|space| space.series());
    names.try_fold(history, |history, name| history.with_series(name, points.clone()))
}

fn check_point(
    model: &(impl GaussianModel + Clone),
    structure: &TermStructure,
    values: &[f64],
    history: &Panel,
) -> Result<()> {
    let alone = structure.state_space(&[5.0])?;
    structure
        .state_space(&[0.0])
        .map_err(|error| error.context("a maturity of zero must give the short rate"))?;
    let space = structure.state_space(&[30.0, 0.0, 0.25, 5.0])?;
    let same_row =
        agree(space.loadings().row(3).transpose().as_slice(), alone.loadings().as_slice())
            && agree(&[space.intercept()[3]], alone.intercept().as_slice());
    require(same_row && space.dynamics() == alone.dynamics(), || {
        "`state_space` gives another model when asked for other maturities".into()
    })?;

    let stochastic = space.stochastic_states();
    let reached = Transition::over_period(space.dynamics(), 1.0 / 12.0)?.repeated(stochastic)?;
    let root =
        covariance_root(&reached.covariance().view_range(..stochastic, ..stochastic).into_owned())?;
    require(root.column(stochastic - 1).amax() > 0.0, || {
        "`state_space` has stochastic states whose covariance is singular; declare them deterministic".into()
    })?;

    let restored = model.constrain(&model.unconstrain(values)?)?;
    require(agree(&restored, values), || {
        format!("`constrain` does not undo `unconstrain`: it gives {restored:?}")
    })?;
    check_gradient(model, values, history)?;
    if model.risk_neutral(values)?.is_some() { check_no_arbitrage(structure) } else { Ok(()) }
}

fn check_gradient(
    model: &(impl GaussianModel + Clone),
    values: &[f64],
    history: &Panel,
) -> Result<()> {
    let mut likelihood = MaximumLikelihood::new(model.clone()).log_likelihood(history)?;
    let values =
        [values, &vec![2e-3; history.maturities().len() + history.series_names().len()]].concat();
    let mut gradient = values.clone();
    let value = likelihood.gradient(&values, &mut gradient)?;
    for (index, parameter) in model.parameters().iter().enumerate() {
        let step = 1e-5 * values[index].abs().max(1e-3);
        let mut at = |shift: f64| {
            likelihood
                .value(&[&values[..index], &[values[index] + shift], &values[index + 1..]].concat())
        };
        let (exact, difference) = (gradient[index], (at(step)? - at(-step)?) / (2.0 * step));
        require(
            (exact - difference).abs() <= 1e-4 * difference.abs() + 1e-11 * value.abs() / step,
            || {
                let name = parameter.name();
                format!(
                    "`state_space` has a derivative by {name} of {exact:e}, but differences give {difference:e}; does it pass {name} through `value()`?"
                )
            },
        )?;
    }
    Ok(())
}

fn check_no_arbitrage(structure: &TermStructure) -> Result<()> {
    let (real, neutral) =
        (structure.dynamics(Measure::RealWorld)?, structure.dynamics(Measure::RiskNeutral)?);
    let covariance = |volatility: &DMatrix<f64>| volatility * volatility.transpose();
    let same_shocks = agree(
        covariance(real.volatility()).as_slice(),
        covariance(neutral.volatility()).as_slice(),
    );
    require(same_shocks, || "`risk_neutral` has another volatility than `state_space`".into())?;
    structure.prices_of_risk().map_err(|error| broken(format!("`risk_neutral`: {error}")))?;

    let (short, maturities) = (structure.state_space(&[0.0])?, [0.25, 1.0, 3.0, 10.0, 30.0]);
    let pricing =
        AffinePricing::new(neutral, short.intercept()[0], short.loadings().row(0).transpose())?;
    let (own, implied) =
        (structure.state_space(&maturities)?, pricing.state_space(real, &maturities)?);
    for (part, own, implied) in [
        ("loadings", own.loadings().as_slice(), implied.loadings().as_slice()),
        ("intercept", own.intercept().as_slice(), implied.intercept().as_slice()),
    ] {
        require(agree(own, implied), || {
            format!(
                "`state_space` allows arbitrage: `risk_neutral` implies the {part} {implied:?} at {maturities:?} years, not {own:?}"
            )
        })?;
    }
    Ok(())
}
