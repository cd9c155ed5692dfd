//! What a command gave.

use std::collections::BTreeMap;
use std::path::PathBuf;

use dtsm::record::SimulationRecord;
use dtsm_commands::{NamedFit, Output, Value};
use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;

use crate::arrays::{Yields, matrix};
use crate::work::{Done, Remarks, attended, value_error};

/// A command's result in every form, with its notes and warnings.
#[pyclass(frozen, module = "dtsm._engine")]
#[derive(Debug)]
pub(crate) struct Outcome {
    output: Output,
    remarks: Remarks,
}

impl From<Done<Output>> for Outcome {
    fn from(done: Done<Output>) -> Self {
        Self { output: done.result, remarks: done.remarks }
    }
}

/// Every path's values, one after another, by step and then column.
#[derive(Default)]
struct Paths {
    yields: Vec<f64>,
    states: Vec<f64>,
    discount_factors: Vec<f64>,
}

/// The paths of a simulation, with their axes.
#[derive(IntoPyObject)]
struct Scenarios<'py> {
    maturities: Vec<f64>,
    times: Vec<f64>,
    dates: Option<Vec<String>>,
    yields: Bound<'py, PyArray1<f64>>,
    states: Bound<'py, PyArray1<f64>>,
    discount_factors: Bound<'py, PyArray1<f64>>,
}

fn draw(record: &SimulationRecord, progress: &dtsm::ProgressCallback) -> dtsm::Result<Paths> {
    let mut all = Paths::default();
    for (path, done) in record.paths()?.zip(1..) {
        let path = path?;
        all.yields.extend(&path.yields.transpose());
        all.states.extend(&path.states.transpose());
        all.discount_factors.extend(path.discount_factors.iter().flatten());
        dtsm::check::at_most("simulated yields", all.yields.len(), dtsm::limits::SIMULATED_VALUES)?;
        progress.report(done, done)?;
    }
    Ok(all)
}

#[pymethods]
impl Outcome {
    fn json(&self) -> Option<&str> {
        self.output.json.as_deref()
    }

    fn text(&self) -> Option<&str> {
        self.output.text.as_deref()
    }

    fn notes(&self) -> Vec<String> {
        self.remarks.notes.clone()
    }

    fn warnings(&self) -> Vec<String> {
        self.remarks.warnings.clone()
    }

    fn page(&self, py: Python) -> PyResult<Option<String>> {
        py.detach(|| self.output.page.as_ref().map(|page| page.draw()).transpose())
            .map_err(value_error)
    }

    fn yields(&self) -> Option<Yields> {
        let Some(Value::Yields(panel)) = &self.output.value else { return None };
        Some(Yields { panel: panel.clone(), is_simulated: false })
    }

    fn model(&self) -> Option<Model> {
        let Some(Value::Fit(named)) = &self.output.value else { return None };
        Some(Model(named.clone()))
    }

    fn scenarios<'py>(&self, py: Python<'py>) -> PyResult<Option<Scenarios<'py>>> {
        let Some(Value::Scenarios(record)) = &self.output.value else { return Ok(None) };
        let own = record.clone();
        let paths = attended(py, BTreeMap::new(), move |host| {
            Ok(draw(&own, &host.progress("paths", false))?)
        })?
        .result;
        Ok(Some(Scenarios {
            maturities: record.maturities().to_vec(),
            times: record.times.clone(),
            dates: record
                .dates
                .as_ref()
                .map(|dates| dates.iter().map(ToString::to_string).collect()),
            yields: PyArray1::from_vec(py, paths.yields),
            states: PyArray1::from_vec(py, paths.states),
            discount_factors: PyArray1::from_vec(py, paths.discount_factors),
        }))
    }
}

/// An estimated model.
#[pyclass(frozen, module = "dtsm._engine")]
#[derive(Debug)]
pub(crate) struct Model(pub(crate) NamedFit);

#[pymethods]
impl Model {
    fn fitted(&self) -> PyResult<Yields> {
        Ok(Yields {
            panel: self.0.fit.fitted().map_err(value_error)?,
            is_simulated: self.0.is_simulated,
        })
    }

    fn factors<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        Ok(matrix(py, &self.0.fit.factors().map_err(value_error)?))
    }

    fn factor_name(&self, factor: usize) -> String {
        self.0.fit.factor_name(factor)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let named = self.0.clone();
        attended(py, BTreeMap::new(), move |host| dtsm_commands::save(&named, &path, host))
            .map(drop)
    }
}
