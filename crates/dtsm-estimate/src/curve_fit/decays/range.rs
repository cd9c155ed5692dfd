use dtsm_core::{Error, Parameter, Result};

/// The most decays that are searched at once.
pub(super) const MOST_AXES: usize = 6;

/// A free decay, on the scale on which it is searched.
pub(super) struct Axis {
    pub(super) index: usize,
    pub(super) logarithmic: bool,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

pub(crate) struct Decays {
    pub(super) parameters: Vec<Parameter>,
    pub(super) axes: Vec<Axis>,
}

impl Axis {
    fn coordinate(&self, value: f64) -> f64 {
        if self.logarithmic { value.ln() } else { value }
    }
}

impl Decays {
    pub(crate) fn new(parameters: Vec<Parameter>) -> Result<Self> {
        let mut axes = Vec::new();
        for (index, parameter) in parameters.iter().enumerate() {
            let mut axis =
                Axis { index, logarithmic: parameter.is_logarithmic(), lower: 0.0, upper: 0.0 };
            (axis.lower, axis.upper) =
                (axis.coordinate(parameter.lower()), axis.coordinate(parameter.upper()));
            if !(axis.upper - axis.lower >= 0.0 && (axis.upper - axis.lower).is_finite()) {
                let message = format!(
                    "{} needs a finite range to be searched, not {} to {}",
                    parameter.name(),
                    parameter.lower(),
                    parameter.upper()
                );
                return Err(Error::invalid_input(message));
            }
            if axis.lower < axis.upper {
                axes.push(axis);
            }
        }
        dtsm_core::check::at_most("free decays", axes.len(), MOST_AXES)?;
        Ok(Self { parameters, axes })
    }

    pub(crate) fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    pub(crate) fn free(&self) -> usize {
        self.axes.len()
    }

    /// The decays at a point, whose coordinates run from zero to one.
    pub(crate) fn values(&self, point: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.parameters.iter().map(Parameter::lower).collect();
        for (axis, &share) in self.axes.iter().zip(point).filter(|(_, share)| **share > 0.0) {
            let coordinate = axis.lower + share * (axis.upper - axis.lower);
            let (value, upper) = (
                if axis.logarithmic { coordinate.exp() } else { coordinate },
                self.parameters[axis.index].upper(),
            );
            values[axis.index] = if share >= 1.0 { upper } else { value.min(upper) };
        }
        values
    }

    pub(super) fn locate(&self, values: &[f64]) -> Vec<f64> {
        self.axes
            .iter()
            .map(|axis| {
                ((axis.coordinate(values[axis.index]) - axis.lower) / (axis.upper - axis.lower))
                    .clamp(0.0, 1.0)
            })
            .collect()
    }
}
