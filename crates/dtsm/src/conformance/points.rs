//! The parameters at which a model is tried, and how a breach is told.

use dtsm_core::{Error, ErrorKind, Parameter, Result, check};

/// The starts near which a model is tried.
const POINTS: usize = 3;

/// Builds the model near each of its first starts, and examines it there.
pub(super) fn near_starts<T>(
    parameters: &[Parameter],
    starts: Result<Vec<Vec<f64>>>,
    build: impl Fn(&[f64]) -> Result<T>,
    examine: impl Fn(T, &[f64]) -> Result<()>,
) -> Result<()> {
    let starts = starts.map_err(|error| error.context("`starts`"))?;
    let mut outcome = Err(broken("`starts` gave no values"));
    for start in starts.iter().take(POINTS) {
        check::count("values from `starts`", start.len(), parameters.len())
            .map_err(|error| broken(error.to_string()))?;
        // Off the start itself, where a parameter at zero would hide its own mistakes.
        let moved = (1..).zip(start).zip(parameters).map(|((number, value), parameter)| {
            let shift =
                if *value == 0.0 { 1e-3 } else { 0.01 * value } * f64::from(number).sin().abs();
            (value - shift).max(parameter.lower()).min(parameter.upper())
        });
        let values: Vec<f64> = moved.collect();
        let named = parameters
            .iter()
            .zip(&values)
            .map(|(parameter, value)| format!("{} = {value:.6}", parameter.name()));
        let place = format!("at {}", named.collect::<Vec<_>>().join(", "));
        let placed = |error: Error| {
            if error.to_string().contains(&place) { error } else { error.context(&place) }
        };
        // One inadmissible start is no breach, as long as another is admissible.
        match build(&values) {
            Err(error) if error.kind() == ErrorKind::Inadmissible => {
                outcome = outcome.or(Err(error))
            }
            built => outcome = Ok(examine(built?, &values).map_err(placed)?),
        }
    }
    outcome
}

pub(super) fn broken(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidModel, message)
}

pub(super) fn require(holds: bool, breach: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(broken(breach())) }
}

pub(super) fn agree(left: &[f64], right: &[f64]) -> bool {
    let size = left.iter().chain(right).fold(0.0, |size: f64, value| size.max(value.abs()));
    left.len() == right.len()
        && left.iter().zip(right).all(|(a, b)| (a - b).abs() <= 1e-7 * size + 1e-12)
}
