//! Whose fault an error is: the point's, the model's or the caller's.

use dtsm_core::{Error, ErrorKind, Parameter, Result};

/// Whether an error marks a bad point, from which a search steps back, and not a bad model.
pub(crate) fn is_bad_point(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Inadmissible | ErrorKind::Numerical)
}

/// Input that a model made for itself is the model's fault.
pub(crate) fn broken(error: Error) -> Error {
    match error.kind() {
        ErrorKind::InvalidInput => Error::new(ErrorKind::InvalidModel, error.to_string()),
        _ => error,
    }
}

/// Names the method of a model that failed, and the parameters that it was given.
pub(crate) fn blame(error: Error, method: &str, parameters: &[Parameter], values: &[f64]) -> Error {
    let named =
        parameters.iter().zip(values).map(|(p, value)| format!("{} = {value:.6}", p.name()));
    broken(error).context(format_args!("`{method}` at {}", named.collect::<Vec<_>>().join(", ")))
}

/// The place of a parameter that the caller named.
pub(crate) fn position_of<'a>(
    name: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize> {
    names.clone().position(|known| known == name).ok_or_else(|| {
        let known = names.collect::<Vec<_>>().join(", ");
        Error::invalid_input(format!("there is no parameter {name:?}; the model has {known}"))
    })
}
