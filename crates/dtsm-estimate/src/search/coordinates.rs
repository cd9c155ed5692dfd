//! The box in which a search moves: a coordinate for each free parameter, on a scale that makes a
//! likelihood nearly quadratic. Bounds stay at a finite distance, so an estimate can lie on one.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, ErrorKind, Parameter, Result, check, limits};

use super::noise::Noise;
use super::options::Options;
use crate::noise_model::NoiseModel;
use crate::summary::{Estimate, NoStandardError};

/// A range within ±1 that reaches beyond this is that of a root or a correlation.
const NEAR_ONE: f64 = 0.9;

#[derive(Clone, Copy, Debug)]
enum Scale {
    Linear,
    Logarithmic,
    /// Fisher's transform, for a root or a correlation, near whose ends a likelihood is steep.
    Fisher,
    /// ½·ln(σ² + s²). A likelihood sees noise only beside the uncertainty s of the signal, so on
    /// this scale it is nearly quadratic, and a floor at zero is a few steps away.
    Noise {
        negligible: f64,
    },
}

impl Scale {
    fn coordinate(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Logarithmic => value.ln(),
            Self::Fisher => value.atanh(),
            Self::Noise { negligible } => value.hypot(negligible).ln(),
        }
    }

    fn value(self, coordinate: f64) -> f64 {
        match self {
            Self::Linear => coordinate,
            Self::Logarithmic => coordinate.exp(),
            Self::Fisher => coordinate.tanh(),
            Self::Noise { negligible } => {
                ((2.0 * coordinate).exp() - negligible.powi(2)).max(0.0).sqrt()
            }
        }
    }

    /// The derivative of the value with respect to the coordinate.
    fn slope(self, value: f64) -> f64 {
        match self {
            Self::Linear => 1.0,
            Self::Logarithmic => value,
            Self::Fisher => (1.0 - value) * (1.0 + value),
            Self::Noise { negligible } => value + negligible * negligible / value,
        }
    }
}

/// One direction in which a search moves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub(super) parameter: usize,
    pub(super) lower: f64,
    pub(super) upper: f64,
    scale: Scale,
}

impl Axis {
    /// The derivative of its parameter, among these values, with respect to the coordinate.
    pub(super) fn slope(&self, values: &[f64]) -> f64 {
        self.scale.slope(values[self.parameter])
    }

    /// Whether the coordinate has no units, so that a step of one is large.
    pub(super) fn is_relative(&self) -> bool {
        !matches!(self.scale, Scale::Linear)
    }
}

/// The map between parameters and the box in which a search moves the free ones.
#[derive(Clone, Debug)]
pub(crate) struct Coordinates {
    parameters: Vec<Parameter>,
    pub(super) axes: Vec<Axis>,
    /// The noises that are one. The first has an axis, and the others follow it.
    shared: Vec<usize>,
    noise: NoiseModel,
}

impl Coordinates {
    pub(crate) fn new(
        mut parameters: Vec<Parameter>,
        noise: &Noise,
        options: &Options,
    ) -> Result<Self> {
        let own = parameters.len();
        check::at_most("parameters", own, limits::PARAMETERS)?;
        parameters.extend(noise.parameters.iter().cloned());
        let mut parameters = options.narrow(parameters)?;
        let is_common = options.noise == Some(NoiseModel::Common);
        let is_named =
            |index: usize| options.ranges.iter().any(|own| own.0 == parameters[index].name());
        let shared: Vec<usize> =
            (own..own + noise.maturities).filter(|&index| is_common && !is_named(index)).collect();
        let floor = shared.iter().map(|&index| parameters[index].lower()).fold(0.0, f64::max);
        for &index in &shared {
            parameters[index] = parameters[index].clone().within(floor, f64::INFINITY);
        }
        let mut axes = Vec::new();
        for (index, parameter) in parameters.iter().enumerate() {
            let (name, lower, upper) = (parameter.name(), parameter.lower(), parameter.upper());
            if index < own && parameters[index + 1..].iter().any(|other| other.name() == name) {
                let message = format!("two parameters are named {name:?}");
                return Err(Error::new(ErrorKind::InvalidModel, message));
            }
            let has_values = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
            if !has_values || parameter.is_logarithmic() && lower < 0.0 {
                let message = format!("{name} cannot range from {lower} to {upper}");
                return Err(Error::invalid_input(message));
            }
            let scale = match index.checked_sub(own) {
                Some(maturity) => Scale::Noise { negligible: noise.negligible[maturity] },
                None if parameter.is_logarithmic() => Scale::Logarithmic,
                None if lower > -1.0 && upper < 1.0 && upper > NEAR_ONE => Scale::Fisher,
                None => Scale::Linear,
            };
            let follows = shared.first() != Some(&index) && shared.binary_search(&index).is_ok();
            if lower < upper && !follows {
                let (lower, upper) = (scale.coordinate(lower), scale.coordinate(upper));
                axes.push(Axis { parameter: index, lower, upper, scale });
            }
        }
        let noise =
            if is_common || noise.maturities == 0 { NoiseModel::Common } else { NoiseModel::Each };
        Ok(Self { parameters, axes, shared, noise })
    }

    /// Whether the maturities share their noise or have one each.
    pub(crate) fn noise(&self) -> NoiseModel {
        self.noise
    }

    pub(crate) fn has_own_noises(&self) -> bool {
        self.noise == NoiseModel::Each
    }

    /// The parameters that an axis moves.
    pub(super) fn moved_by<'a>(&'a self, axis: &'a Axis) -> &'a [usize] {
        match self.shared.first() == Some(&axis.parameter) {
            true => &self.shared,
            false => std::slice::from_ref(&axis.parameter),
        }
    }

    pub(crate) fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The number of free parameters.
    pub(crate) fn len(&self) -> usize {
        self.axes.len()
    }

    /// The point of the box nearest to these values.
    pub(crate) fn locate(&self, values: &[f64]) -> Result<Vec<f64>> {
        check::count("starting values", values.len(), self.parameters.len())?;
        check::finite("a starting value", values)?;
        let coordinate = |axis: &Axis| {
            let parameter = &self.parameters[axis.parameter];
            let moved = self.moved_by(axis);
            let value = moved.iter().map(|&index| values[index]).sum::<f64>() / moved.len() as f64;
            axis.scale.coordinate(value.clamp(parameter.lower(), parameter.upper()))
        };
        Ok(self.axes.iter().map(coordinate).collect())
    }

    /// Every parameter's value at a point. One on a bound gets that bound exactly.
    pub(crate) fn values(&self, point: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.parameters.iter().map(Parameter::lower).collect();
        for (axis, &coordinate) in self.axes.iter().zip(point) {
            let parameter = &self.parameters[axis.parameter];
            if coordinate >= axis.upper {
                values[axis.parameter] = parameter.upper();
            } else if coordinate > axis.lower {
                let value = axis.scale.value(coordinate);
                values[axis.parameter] = value.clamp(parameter.lower(), parameter.upper());
            }
        }
        self.shared.iter().for_each(|&index| values[index] = values[self.shared[0]]);
        values
    }

    /// Names the values, and marks those that can have no standard error.
    pub(crate) fn estimates(&self, values: &[f64]) -> Vec<Estimate> {
        let estimate = |(parameter, &value): (&Parameter, &f64)| {
            let why = match (value <= parameter.lower(), value >= parameter.upper()) {
                (true, true) => NoStandardError::Fixed,
                (false, false) => NoStandardError::NotComputed,
                _ => NoStandardError::OnBound,
            };
            Estimate { name: parameter.name().to_owned(), value, std_error: Err(why) }
        };
        self.parameters().iter().zip(values).map(estimate).collect()
    }

    /// The derivative of each free parameter with respect to its coordinate.
    pub(super) fn slopes(&self, values: &[f64]) -> DVector<f64> {
        DVector::from_iterator(self.len(), self.axes.iter().map(|axis| axis.slope(values)))
    }
}
