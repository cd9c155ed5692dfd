use dtsm_core::{Panel, maturity_label};

/// A day, within which two maturities are the same.
const SAME: f64 = 1.0 / 365.0;

/// A warning if some maturities lie outside those to which a model was fitted.
pub(super) fn beyond_data(observed: &Panel, maturities: &[f64]) -> Option<String> {
    let (&shortest, &longest) = observed.maturities().first().zip(observed.maturities().last())?;
    let is_outside = |maturity: &&f64| !(shortest - SAME..=longest + SAME).contains(maturity);
    let outside: Vec<_> =
        maturities.iter().filter(is_outside).map(|&maturity| maturity_label(maturity)).collect();
    (!outside.is_empty()).then(|| {
        format!(
            "the model was fitted to yields from {} to {}, and extrapolates beyond the data to {}",
            maturity_label(shortest),
            maturity_label(longest),
            outside.join(", ")
        )
    })
}
