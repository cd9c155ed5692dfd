//! A Gaussian model with its type erased, so that the engine is compiled once for all models.

use std::cell::OnceCell;
use std::fmt;
use std::sync::Arc;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{GaussianModel, Panel, Parameter, Result, Scalar, Sde, StateSpace, check};
use dtsm_filter::entries;
use dtsm_numerics::derivative::{VectorFunction, linearize};

use crate::faults::{blame, broken};

/// A state space, and the derivative of each of its [`entries`] (in rows) by each parameter.
pub(crate) struct Linearized {
    pub(crate) space: StateSpace,
    pub(crate) jacobian: DMatrix<f64>,
}

pub(crate) trait AnyModel: Send + Sync {
    fn name(&self) -> &'static str;
    fn parameters(&self) -> Vec<Parameter>;
    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>>;
    fn state_space(&self, values: &[f64], maturities: &[f64]) -> Result<StateSpace>;
    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>>;
    fn constrain(&self, coordinates: &[f64]) -> Result<Vec<f64>>;
    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>>;
    /// At values, or at search coordinates if `constrained`.
    fn linearize(&self, point: &[f64], maturities: &[f64], constrained: bool)
    -> Result<Linearized>;
}

impl fmt::Debug for dyn AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl<M: GaussianModel> AnyModel for M {
    fn name(&self) -> &'static str {
        std::any::type_name::<M>()
    }

    fn parameters(&self) -> Vec<Parameter> {
        GaussianModel::parameters(self)
    }

    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        let (starts, count) =
            (GaussianModel::starts(self, history)?, GaussianModel::parameters(self).len());
        for start in &starts {
            let checked =
                check::count("values", start.len(), count).and(check::finite("a value", start));
            checked
                .map_err(|error| broken(error).context(format_args!("`starts` gave {start:?}")))?;
        }
        Ok(starts)
    }

    fn state_space(&self, values: &[f64], maturities: &[f64]) -> Result<StateSpace> {
        checked_space(self, values, maturities)
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        GaussianModel::risk_neutral(self, values)
            .map_err(|error| blame(error, "risk_neutral", &GaussianModel::parameters(self), values))
    }

    fn constrain(&self, coordinates: &[f64]) -> Result<Vec<f64>> {
        same_size("constrain", GaussianModel::constrain(self, coordinates)?, coordinates)
    }

    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>> {
        same_size("unconstrain", GaussianModel::unconstrain(self, values)?, values)
    }

    fn linearize(
        &self,
        point: &[f64],
        maturities: &[f64],
        constrained: bool,
    ) -> Result<Linearized> {
        let function = Entries { model: self, maturities, constrained, space: OnceCell::new() };
        let jacobian = linearize(&function, point)?.jacobian;
        let space = function.space.into_inner().expect("a linearisation evaluates its function");
        Ok(Linearized { space, jacobian })
    }
}

fn checked_space<T: Scalar>(
    model: &impl GaussianModel,
    values: &[T],
    maturities: &[f64],
) -> Result<StateSpace<T>> {
    let checked =
        model.state_space(values, maturities).and_then(|space| space.at_maturities(maturities));
    checked.map_err(|error| {
        let values: Vec<f64> = values.iter().map(|value| value.value()).collect();
        blame(error, "state_space", &model.parameters(), &values)
    })
}

fn same_size<T>(method: &str, mapped: Vec<T>, given: &[T]) -> Result<Vec<T>> {
    check::count("values", mapped.len(), given.len())
        .map_err(|error| broken(error).context(format_args!("`{method}`")))?;
    Ok(mapped)
}

struct Entries<'a, M> {
    model: &'a M,
    maturities: &'a [f64],
    constrained: bool,
    space: OnceCell<StateSpace>,
}

impl<M: GaussianModel> VectorFunction for Entries<'_, M> {
    type Error = dtsm_core::Error;

    fn evaluate<T: Scalar>(&self, values: &[T]) -> Result<Vec<T>> {
        let mapped = self
            .constrained
            .then(|| same_size("constrain", self.model.constrain(values)?, values))
            .transpose()?;
        let space =
            checked_space(self.model, mapped.as_deref().unwrap_or(values), self.maturities)?;
        self.space.get_or_init(|| space.value());
        Ok(entries(&space).concat())
    }
}

/// A model with a diffuse start in place of its own.
pub(crate) struct Diffuse(pub(crate) Arc<dyn AnyModel>);

impl AnyModel for Diffuse {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        self.0.starts(history)
    }

    fn state_space(&self, values: &[f64], maturities: &[f64]) -> Result<StateSpace> {
        self.0.state_space(values, maturities).map(StateSpace::with_diffuse_start)
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        self.0.risk_neutral(values)
    }

    fn constrain(&self, coordinates: &[f64]) -> Result<Vec<f64>> {
        self.0.constrain(coordinates)
    }

    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>> {
        self.0.unconstrain(values)
    }

    fn linearize(
        &self,
        point: &[f64],
        maturities: &[f64],
        constrained: bool,
    ) -> Result<Linearized> {
        let Linearized { space, jacobian } = self.0.linearize(point, maturities, constrained)?;
        let space = space.with_diffuse_start();
        // The entries of a given start are the last.
        let rows = entries(&space).iter().map(|part| part.len()).sum();
        Ok(Linearized { space, jacobian: jacobian.resize_vertically(rows, 0.0) })
    }
}
