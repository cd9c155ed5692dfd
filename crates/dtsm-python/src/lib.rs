//! The engine of the Python package: it runs the commands, and passes arrays in and out.

mod arrays;
mod outcome;
mod work;

use std::collections::BTreeMap;
use std::path::PathBuf;

use dtsm::catalogue::Catalogue;
use dtsm_commands::{Given, Invocation};
use pyo3::prelude::*;

use arrays::Yields;
use outcome::{Model, Outcome};
use work::{attended, value_error};

/// What stands in for a file.
#[derive(FromPyObject)]
enum Input<'py> {
    Yields(PyRef<'py, Yields>),
    Model(PyRef<'py, Model>),
    Table(String),
}

/// Runs a command, given as its words. Inputs in memory stand in for files of their names.
#[pyfunction]
fn run(py: Python, words: Vec<String>, inputs: BTreeMap<PathBuf, Input>) -> PyResult<Outcome> {
    let given = |input: Input| match input {
        Input::Yields(own) => {
            Given::Yields { panel: own.panel.clone(), is_simulated: own.is_simulated }
        }
        Input::Model(own) => Given::Fit(own.0.clone()),
        Input::Table(text) => Given::Table(text),
    };
    let inputs = inputs.into_iter().map(|(name, input)| (name, given(input))).collect();
    let words = ["dtsm".to_owned()].into_iter().chain(words);
    attended(py, inputs, |host| Invocation::parse(words)?.run(host)).map(Outcome::from)
}

/// Opens a saved model.
#[pyfunction]
fn load(py: Python, path: PathBuf) -> PyResult<Outcome> {
    attended(py, BTreeMap::new(), move |host| dtsm_commands::load(&path, host)).map(Outcome::from)
}

/// The years that a label such as `3m` stands for.
#[pyfunction]
fn maturity(label: &str) -> PyResult<f64> {
    dtsm::data::parse_maturity(label).map_err(value_error)
}

/// The label of a maturity, such as `3m`.
#[pyfunction]
fn label(years: f64) -> String {
    dtsm::maturity_label(years)
}

/// Each model's name and summary.
#[pyfunction]
fn models() -> Vec<(String, String)> {
    let catalogue = Catalogue::standard();
    catalogue.model_entries().iter().map(|own| (own.name().into(), own.summary().into())).collect()
}

/// The compiled part of dtsm.
#[pymodule]
fn _engine(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Model>()?;
    module.add_class::<Outcome>()?;
    module.add_class::<Yields>()?;
    module.add_function(wrap_pyfunction!(label, module)?)?;
    module.add_function(wrap_pyfunction!(load, module)?)?;
    module.add_function(wrap_pyfunction!(maturity, module)?)?;
    module.add_function(wrap_pyfunction!(models, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)
}
