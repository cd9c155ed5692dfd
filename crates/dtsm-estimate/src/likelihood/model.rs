//! A Gaussian model with its type erased, so that the engine is compiled once for all models.

use std::cell::OnceCell;
use std::fmt;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{GaussianModel, Panel, Parameter, Result, Scalar, Sde, StateSpace, check};
use dtsm_filter::entries;
use dtsm_numerics::derivative::{VectorFunction, linearize};

use super::survey::{BILL, Surveys};
use crate::faults::{blame, broken};

/// A state space, and the derivative of each of its [`entries`] (in rows) by each parameter.
pub(crate) struct Linearized {
    pub(crate) space: StateSpace,
    pub(crate) jacobian: DMatrix<f64>,
}

/// What a state space is to observe.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) maturities: &'a [f64],
    pub(crate) surveys: Option<&'a Surveys>,
}

pub(crate) trait AnyModel: Send + Sync {
    fn name(&self) -> &'static str;
    fn parameters(&self) -> Vec<Parameter>;
    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>>;
    fn surveyed_space(&self, values: &[f64], rows: Rows) -> Result<StateSpace>;
    fn state_space(&self, values: &[f64], maturities: &[f64]) -> Result<StateSpace> {
        self.surveyed_space(values, Rows { maturities, surveys: None })
    }
    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>>;
    fn constrain(&self, coordinates: &[f64]) -> Result<Vec<f64>>;
    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>>;
    /// At values, or at search coordinates if `constrained`.
    fn linearize(&self, point: &[f64], rows: Rows, constrained: bool) -> Result<Linearized>;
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

    fn surveyed_space(&self, values: &[f64], rows: Rows) -> Result<StateSpace> {
        checked_space(self, values, rows)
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

    fn linearize(&self, point: &[f64], rows: Rows, constrained: bool) -> Result<Linearized> {
        let function = Entries { model: self, rows, constrained, space: OnceCell::new() };
        let jacobian = linearize(&function, point)?.jacobian;
        let space = function.space.into_inner().expect("a linearisation evaluates its function");
        Ok(Linearized { space, jacobian })
    }
}

fn checked_space<T: Scalar>(
    model: &impl GaussianModel,
    values: &[T],
    Rows { maturities, surveys }: Rows,
) -> Result<StateSpace<T>> {
    let at = |maturities| model.state_space(values, maturities)?.at_maturities(maturities);
    let checked = at(maturities).and_then(|space| match surveys {
        Some(surveys) => surveys.added_to(space, &at(&[BILL])?),
        None => Ok(space),
    });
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
    rows: Rows<'a>,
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
        let space = checked_space(self.model, mapped.as_deref().unwrap_or(values), self.rows)?;
        self.space.get_or_init(|| space.value());
        Ok(entries(&space).concat())
    }
}
