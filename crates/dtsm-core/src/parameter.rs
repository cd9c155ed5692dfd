use dtsm_numerics::Scalar;

use crate::check;
use crate::error::{Error, Result};

/// A model's parameter: its name, its range, and where a search might start.
///
/// ```
/// use dtsm_core::Parameter;
///
/// let speed = Parameter::positive("mean_reversion").starts(&[0.1, 1.0]);
/// let correlation = Parameter::real("correlation").within(-0.99, 0.99);
/// assert!(speed.check(-1.0).is_err() && correlation.check(0.5).is_ok());
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    name: String,
    lower: f64,
    upper: f64,
    logarithmic: bool,
    starts: Vec<f64>,
}

impl Parameter {
    /// Any real number, with a start at zero.
    pub fn real(name: impl Into<String>) -> Self {
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        Self { name: name.into(), lower, upper, logarithmic: false, starts: vec![0.0] }
    }

    /// A number from 10⁻¹² to 10¹², searched by its logarithm, with a start at one.
    pub fn positive(name: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::real(name) }.within(1e-12, 1e12).starts(&[1.0])
    }

    /// A positive volatility, with a start at 1% a year.
    pub fn volatility(name: impl Into<String>) -> Self {
        Self::positive(name).starts(&[0.01])
    }

    /// The rate at which a loading decays, from 1/30 to 20 a year, with starts that put the hump
    /// of a curvature loading at a long, a middle and a short maturity.
    pub fn decay(name: impl Into<String>) -> Self {
        Self::positive(name).within(1.0 / 30.0, 20.0).starts(&[0.2, 0.7, 1.5])
    }

    /// This many [decays](Self::decay), named `decay` if there is one and otherwise `decay_1`,
    /// `decay_2` and so on.
    pub fn decays(count: usize) -> Vec<Self> {
        let name = |number| if count == 1 { "decay".to_owned() } else { format!("decay_{number}") };
        // With several, the first shapes the short end and each later one a longer stretch.
        let first = if count == 1 { [0.2, 0.7, 1.5] } else { [0.55, 1.0, 1.7] };
        let starts = |number: usize| first.map(|start| start / (1.0 + 3.3 * (number - 1) as f64));
        (1..=count.min(crate::limits::PARAMETERS))
            .map(|number| Self::decay(name(number)).starts(&starts(number)))
            .collect()
    }

    /// A constant price of risk for each shock, named `price_of_risk_1` and so on.
    pub fn prices_of_risk(shocks: usize) -> impl Iterator<Item = Self> {
        (1..=shocks).map(|shock| Self::real(format!("price_of_risk_{shock}")))
    }

    /// Confines the parameter to a closed range. Either end may be infinite, unless the
    /// parameter is positive.
    #[must_use]
    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self { lower, upper, ..self }
    }

    /// Sets the values at which a search may start. It tries the most promising combinations.
    #[must_use]
    pub fn starts(self, values: &[f64]) -> Self {
        Self { starts: values.to_vec(), ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The least value.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The greatest value.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// Whether a search moves its logarithm.
    pub fn is_logarithmic(&self) -> bool {
        self.logarithmic
    }

    /// Checks that `value` is finite and in range.
    ///
    /// # Errors
    /// If it is not, naming the parameter and its range.
    pub fn check(&self, value: f64) -> Result<()> {
        check::finite(&self.name, [&value])?;
        if (self.lower..=self.upper).contains(&value) {
            return Ok(());
        }
        let Self { name, lower, upper, .. } = self;
        Err(Error::invalid_input(format!("{name} = {value} is outside {lower:.3e} to {upper:.3e}")))
    }

    /// The combinations of the parameters' starts, or 256 evenly spread ones if there are more.
    pub fn start_grid(parameters: &[Self]) -> Vec<Vec<f64>> {
        let sizes = parameters.iter().map(|parameter| parameter.starts.len() as u64);
        let total = sizes.fold(1, u64::saturating_mul);
        // A stride that is prime to the total visits every parameter's starts.
        let stride: u128 = if total > 256 { 2_305_843_009_213_693_951 } else { 1 };
        let combination = |number: u64| {
            let mut code = u128::from(number) * stride % u128::from(total);
            let pick = |parameter: &Self| {
                let count = parameter.starts.len() as u128;
                let start = parameter.starts[(code % count) as usize];
                code /= count;
                start.max(parameter.lower).min(parameter.upper)
            };
            parameters.iter().map(pick).collect()
        };
        (0..total.min(256)).map(combination).collect()
    }
}

/// Gives a name to each of a model's values: `let [decay, volatility] = unpack(values)?;`.
///
/// # Errors
/// If there are too many or too few values, or one is not finite.
pub fn unpack<T: Scalar, const N: usize>(values: &[T]) -> Result<[T; N]> {
    check::count("parameter values", values.len(), N)?;
    check::finite("a parameter", values)?;
    Ok(std::array::from_fn(|index| values[index]))
}
