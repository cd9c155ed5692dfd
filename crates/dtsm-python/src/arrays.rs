//! Panels and matrices as NumPy has them. Dates are days since 1970, and NaN is missing.

use dtsm::nalgebra::DMatrix;
use dtsm::{Date, Panel};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::work::value_error;

fn epoch() -> PyResult<Date> {
    Date::new(1970, 1, 1).map_err(value_error)
}

pub(crate) fn matrix<'py>(py: Python<'py>, values: &DMatrix<f64>) -> Bound<'py, PyArray2<f64>> {
    Array2::from_shape_fn(values.shape(), |cell| values[cell]).into_pyarray(py)
}

/// A history of zero yields.
#[pyclass(frozen, module = "dtsm._engine")]
#[derive(Debug)]
pub(crate) struct Yields {
    pub(crate) panel: Panel,
    pub(crate) is_simulated: bool,
}

#[pymethods]
impl Yields {
    #[new]
    fn new(
        days: Vec<i64>,
        maturities: Vec<f64>,
        values: PyReadonlyArray2<f64>,
        is_simulated: bool,
    ) -> PyResult<Self> {
        let (epoch, values) = (epoch()?, values.as_array());
        dtsm::check::count("rows of yields", values.nrows(), days.len()).map_err(value_error)?;
        let dates = days.iter().map(|&days| epoch.add_days(days)).collect::<dtsm::Result<Vec<_>>>();
        let rows = values
            .rows()
            .into_iter()
            .map(|row| row.into_iter().map(|&own| (!own.is_nan()).then_some(own)));
        let panel =
            dates.and_then(|dates| Panel::from_rows(&maturities, dates.into_iter().zip(rows)));
        Ok(Self { panel: panel.map_err(value_error)?, is_simulated })
    }

    fn days(&self) -> PyResult<Vec<i64>> {
        let epoch = epoch()?;
        Ok(self.panel.dates().iter().map(|date| date.days_since(epoch)).collect())
    }

    fn maturities(&self) -> Vec<f64> {
        self.panel.maturities().to_vec()
    }

    fn values<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        let shape = (self.panel.dates().len(), self.panel.maturities().len());
        Array2::from_shape_fn(shape, |(t, j)| self.panel.get(t, j).unwrap_or(f64::NAN))
            .into_pyarray(py)
    }

    fn looks_like_percent(&self) -> bool {
        self.panel.looks_like_percent()
    }
}
