//! A model as an estimator adapts it to a history.

use std::sync::Arc;

use dtsm_core::{Panel, Parameter, Result, Sde, StateSpace};
use dtsm_filter::entries;

use super::model::{AnyModel, Linearized, Rows};
use super::survey::Surveys;

/// A model that observes a history's surveys, and may have a diffuse start in place of its own.
pub(super) struct Adapted {
    model: Arc<dyn AnyModel>,
    surveys: Surveys,
    is_diffuse: bool,
}

impl Adapted {
    pub(super) fn of(
        model: &Arc<dyn AnyModel>,
        history: &Panel,
        is_diffuse: bool,
    ) -> Arc<dyn AnyModel> {
        let (model, surveys) = (model.clone(), Surveys::of(history));
        if is_diffuse || !surveys.is_empty() {
            Arc::new(Self { model, surveys, is_diffuse })
        } else {
            model
        }
    }

    fn rows<'a>(&'a self, rows: Rows<'a>) -> Rows<'a> {
        Rows { surveys: Some(&self.surveys).filter(|surveys| !surveys.is_empty()), ..rows }
    }

    fn started(&self, space: StateSpace) -> StateSpace {
        if self.is_diffuse { space.with_diffuse_start() } else { space }
    }
}

impl AnyModel for Adapted {
    fn name(&self) -> &'static str {
        self.model.name()
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.model.parameters()
    }

    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        self.model.starts(history)
    }

    fn surveyed_space(&self, values: &[f64], rows: Rows) -> Result<StateSpace> {
        self.model.surveyed_space(values, self.rows(rows)).map(|space| self.started(space))
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        self.model.risk_neutral(values)
    }

    fn constrain(&self, coordinates: &[f64]) -> Result<Vec<f64>> {
        self.model.constrain(coordinates)
    }

    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>> {
        self.model.unconstrain(values)
    }

    fn linearize(&self, point: &[f64], rows: Rows, constrained: bool) -> Result<Linearized> {
        let Linearized { space, jacobian } =
            self.model.linearize(point, self.rows(rows), constrained)?;
        let space = self.started(space);
        // The entries of a given start are the last.
        let rows = entries(&space).iter().map(|part| part.len()).sum();
        Ok(Linearized { space, jacobian: jacobian.resize_vertically(rows, 0.0) })
    }
}
