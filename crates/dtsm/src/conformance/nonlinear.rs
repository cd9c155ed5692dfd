use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, NonlinearModel, NonlinearStateSpace, Parameter, Result};
use dtsm_filter::UnscentedRun;
use dtsm_numerics::linear::covariance_root;

use super::points::{agree, broken, near_starts, require};

/// The maturities that are asked for together, and then each alone.
const MATURITIES: [f64; 5] = [0.0, 0.25, 1.3, 5.0, 30.0];
const MONTH: f64 = 1.0 / 12.0;
/// The noise with which the filter is tried.
const NOISE: f64 = 2e-3;

/// Checks that a model keeps the contract of [`NonlinearModel`], near its own starts on the
/// [simulated sample](crate::simulated_sample). Call it from a test.
///
/// At the first state's mean and sigma points, it checks that every output is written and finite,
/// that the shocks' covariance is symmetric and positive semi-definite, that no measurement depends
/// on the other maturities asked for, and that declared bounds hold. Then it runs the filter.
///
/// ```
/// dtsm::check_nonlinear_conformance(dtsm::models::Lrsq::new(2, 1)?)?;
/// # Ok::<(), dtsm::Error>(())
/// ```
///
/// # Errors
/// The first breach, naming the function, the state and the parameters.
pub fn check_nonlinear_conformance(model: impl NonlinearModel) -> Result<()> {
    require(model.kinds() > 0, || "`kinds` must count the yields".into())?;
    let daily = crate::simulated_sample()?;
    let history = if model.needs_every_date() { daily } else { daily.monthly() };
    let data = model.measurements(&history).map_err(|error| {
        broken(format!("`measurements` fails on {} yields: {error}", history.frequency()))
    })?;
    // A model whose further kinds come from elsewhere cannot be tried on the sample.
    let (is_complete, parameters) = (data.kinds().len() == model.kinds(), model.parameters());
    let starts =
        if is_complete { model.starts(&data) } else { Ok(Parameter::start_grid(&parameters)) };
    let build = |values: &[f64]| model.state_space(values, &MATURITIES[1..], MONTH);
    near_starts(&parameters, starts, build, |_, values| {
        check_point(&model, values)?;
        if is_complete {
            let yields = data.yields();
            let space = model.state_space(values, yields.maturities(), yields.period())?;
            UnscentedRun::new(&space, &vec![NOISE; model.kinds()], &data)
                .map_err(|error| broken(format!("the filter fails on the sample: {error}")))?;
        }
        Ok(())
    })
}

fn check_point(model: &impl NonlinearModel, values: &[f64]) -> Result<()> {
    let space_at = |maturities: &[f64]| {
        let refused =
            |error: Error| error.context(format_args!("`state_space` at {maturities:?} years"));
        model.state_space(values, maturities, MONTH).map_err(refused)
    };
    let (space, kinds, width) = (space_at(&MATURITIES)?, model.kinds(), MATURITIES.len());
    let alone = MATURITIES.iter().map(|&own| space_at(&[own])).collect::<Result<Vec<_>>>()?;
    let same_step = |other: &NonlinearStateSpace| {
        agree(other.matrix().as_slice(), space.matrix().as_slice())
            && agree(other.intercept().as_slice(), space.intercept().as_slice())
    };
    let other_dynamics = || "`state_space` gives other dynamics for other maturities".to_owned();
    require(alone.iter().all(same_step), other_dynamics)?;
    let generic = model.generic_state_space(values, &MATURITIES, MONTH)?;
    let differs = || "`generic_state_space` differs from `state_space`".to_owned();
    if let Some(other) = &generic {
        let (first, own) = (other.start(), space.start());
        let same_start = agree(first.mean().as_slice(), own.mean().as_slice())
            && agree(first.covariance().as_slice(), own.covariance().as_slice());
        let (state, outputs) = (own.mean().as_slice(), kinds * width);
        require(
            same_step(other)
                && same_start
                && other.is_non_negative() == space.is_non_negative()
                && agree(
                    &measurements(other, state, outputs)?,
                    &measurements(&space, state, outputs)?,
                )
                && agree(
                    covariance(other, state)?.as_slice(),
                    covariance(&space, state)?.as_slice(),
                ),
            differs,
        )?;
    }

    for point in sigma_points(&space)? {
        let state = point.as_slice();
        let together = measurements(&space, state, kinds * width)?;
        for (j, single) in alone.iter().enumerate() {
            for (kind, own) in measurements(single, state, kinds)?.into_iter().enumerate() {
                let (among, maturity) = (together[kind * width + j], MATURITIES[j]);
                require(agree(&[own], &[among]), || {
                    format!(
                        "`measurement` depends on the maturities asked for: at {maturity} years it gives {own} alone, and {among} among others"
                    )
                })?;
            }
        }
        let reachable = if space.is_non_negative() { point.map(|x| x.max(0.0)) } else { point };
        let shocks = check_reachable(&space, &reachable, kinds)?;
        let other = covariance(&alone[width - 1], reachable.as_slice())?;
        require(agree(shocks.as_slice(), other.as_slice()), other_dynamics)?;
    }
    Ok(())
}

/// The first state's mean, and the points around it at which the filter looks.
fn sigma_points(space: &NonlinearStateSpace) -> Result<Vec<DVector<f64>>> {
    let mean = space.start().mean();
    let root = covariance_root(space.start().covariance())
        .map_err(|error| broken(format!("the first state: {error}")))?;
    let axes = root * (mean.len() as f64).sqrt();
    let around = axes.column_iter().flat_map(|axis| [mean + axis, mean - axis]);
    Ok(std::iter::once(mean.clone()).chain(around).collect())
}

/// Checks what need hold only where the model can go, and returns the shocks' covariance there.
fn check_reachable(
    space: &NonlinearStateSpace,
    point: &DVector<f64>,
    kinds: usize,
) -> Result<DMatrix<f64>> {
    let state = point.as_slice();
    let shocks = covariance(space, state)?;
    require((&shocks - shocks.transpose()).amax() <= 1e-9 * shocks.amax(), || {
        format!("`covariance` is not symmetric at the state {state:?}")
    })?;
    require(shocks.diagonal().min() >= 0.0 && covariance_root(&shocks).is_ok(), || {
        format!("`covariance` is not positive semi-definite at the state {state:?}")
    })?;
    let next = space.intercept() + space.matrix() * point;
    require(!space.is_non_negative() || next.min() >= -1e-12 * next.amax(), || {
        format!(
            "the states are declared non-negative, but the step from {state:?} has a negative mean"
        )
    })?;
    let outputs = measurements(space, state, kinds * MATURITIES.len())?;
    let lowest = outputs[..MATURITIES.len()].iter().copied().fold(f64::INFINITY, f64::min);
    require(space.lower_bound().is_none_or(|bound| lowest >= bound - 1e-12), || {
        format!(
            "`measurement` gives a yield of {lowest}, below its lower bound, at the state {state:?}"
        )
    })?;
    Ok(shocks)
}

fn measurements(space: &NonlinearStateSpace, state: &[f64], count: usize) -> Result<Vec<f64>> {
    written("measurement", state, count, |outputs| space.write_measurements(state, outputs))
}

fn covariance(space: &NonlinearStateSpace, state: &[f64]) -> Result<DMatrix<f64>> {
    let size = state.len();
    written("covariance", state, size * size, |outputs| space.write_covariance(state, outputs))
        .map(|entries| DMatrix::from_vec(size, size, entries))
}

/// What a function writes, which must be finite and owe nothing to what was there before.
fn written(
    name: &str,
    state: &[f64],
    count: usize,
    write: impl Fn(&mut [f64]),
) -> Result<Vec<f64>> {
    let [first, second] = [0.0, 1.0].map(|stale| {
        let mut outputs = vec![stale; count];
        write(&mut outputs);
        outputs
    });
    for (index, (first, second)) in first.iter().zip(&second).enumerate() {
        require(first.is_finite(), || {
            format!(
                "`{name}` writes {first} as output {index} at the state {state:?}, where the filter looks"
            )
        })?;
        require(first == second, || {
            format!(
                "`{name}` must overwrite all {count} outputs, zeros too, but leaves or adds to output {index}"
            )
        })?;
    }
    Ok(first)
}
