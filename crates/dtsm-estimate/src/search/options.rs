use dtsm_core::{Parameter, Result};

use crate::faults::position_of;
use crate::noise_model::NoiseModel;
use crate::outliers::Outliers;

/// How standard errors are computed. All treat parameters on a bound as fixed there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StandardErrors {
    /// From the Hessian, by differences of the exact gradient.
    #[default]
    Hessian,
    /// From the outer product of each date's scores.
    OuterProduct,
    /// From both, H⁻¹JH⁻¹, which holds when the errors are not normal.
    Sandwich,
    /// None, to save time.
    None,
}

/// The options that every estimator shares.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Narrower ranges by name. A fixed parameter has a range of one point.
    pub(crate) ranges: Vec<(String, f64, f64)>,
    pub(crate) standard_errors: StandardErrors,
    /// `None` for the estimator's own default.
    pub(crate) noise: Option<NoiseModel>,
    pub(crate) outliers: Outliers,
}

impl Options {
    pub(crate) fn without_standard_errors(&self) -> Self {
        Self { standard_errors: StandardErrors::None, ..self.clone() }
    }

    pub(crate) fn with_noise(&self, noise: NoiseModel) -> Self {
        Self { noise: Some(noise), ..self.clone() }
    }

    /// The options less the ranges of parameters whose names begin with `prefix`.
    pub(crate) fn without(&self, prefix: &str) -> Self {
        self.without_those(|name| name.starts_with(prefix))
    }

    /// The options less the ranges of the `absent` parameters.
    pub(crate) fn without_those(&self, absent: impl Fn(&str) -> bool) -> Self {
        Self {
            ranges: self.ranges.iter().filter(|range| !absent(&range.0)).cloned().collect(),
            ..*self
        }
    }

    /// Some of the parameters with their ranges narrowed, ignoring the ranges of the others.
    pub(crate) fn narrow_own(&self, parameters: &[Parameter]) -> Vec<Parameter> {
        let narrow = |parameter: &Parameter| {
            let ranges = self.ranges.iter().filter(|range| range.0 == parameter.name());
            ranges.fold(parameter.clone(), |own, &(_, lower, upper)| {
                let (lower, upper) = (lower.max(own.lower()), upper.min(own.upper()));
                if lower <= upper { own.within(lower, upper) } else { own }
            })
        };
        parameters.iter().map(narrow).collect()
    }

    /// All the parameters with their ranges narrowed.
    pub(crate) fn narrow(&self, mut parameters: Vec<Parameter>) -> Result<Vec<Parameter>> {
        for (name, lower, upper) in &self.ranges {
            let index = position_of(name, parameters.iter().map(Parameter::name))?;
            let own = &parameters[index];
            if lower == upper || lower.is_nan() || upper.is_nan() {
                own.check(*lower).and(own.check(*upper))?;
            }
            parameters[index] = own.clone().within(lower.max(own.lower()), upper.min(own.upper()));
        }
        Ok(parameters)
    }
}

/// Gives an estimator, which has a field `options`, the builder methods for it.
macro_rules! search_options {
    () => {
        /// Holds a parameter at a value.
        #[must_use]
        pub fn fix(self, name: &str, value: f64) -> Self {
            self.bound(name, value, value)
        }

        /// Confines a parameter to a range within its own.
        #[must_use]
        pub fn bound(mut self, name: &str, lower: f64, upper: f64) -> Self {
            self.options.ranges.push((name.to_owned(), lower, upper));
            self
        }

        /// Chooses whether the maturities share their noise. The default is that of the papers
        /// behind the estimator, and [`Auto`](crate::NoiseModel::Auto) is the safer choice.
        #[must_use]
        pub fn noise(mut self, model: $crate::NoiseModel) -> Self {
            self.options.noise = Some(model);
            self
        }

        /// Chooses whether outlying yields are only named, or treated as missing.
        #[must_use]
        pub fn outliers(mut self, outliers: $crate::Outliers) -> Self {
            self.options.outliers = outliers;
            self
        }

        /// Chooses how standard errors are computed, if at all.
        #[must_use]
        pub fn standard_errors(mut self, method: $crate::StandardErrors) -> Self {
            self.options.standard_errors = method;
            self
        }
    };
}
pub(crate) use search_options;
