//! [`Loadings`] with their type erased and their results checked.

use std::fmt;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Loadings, Parameter, Result, Scalar, check, limits};
use dtsm_numerics::derivative::{VectorFunction, linearize};

use crate::faults::blame;

pub(crate) trait AnyLoadings: Send + Sync {
    fn parameters(&self) -> Vec<Parameter>;
    fn at(&self, values: &[f64], maturities: &[f64]) -> Result<DMatrix<f64>>;
    fn forwards(&self, values: &[f64], maturities: &[f64]) -> Result<DMatrix<f64>>;
    /// The loadings, and their derivative by each parameter.
    fn linearize(
        &self,
        values: &[f64],
        maturities: &[f64],
    ) -> Result<(DMatrix<f64>, Vec<DMatrix<f64>>)>;
}

impl fmt::Debug for dyn AnyLoadings + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.parameters().iter().map(Parameter::name)).finish()
    }
}

impl<L: Loadings> AnyLoadings for L {
    fn parameters(&self) -> Vec<Parameter> {
        Loadings::parameters(self)
    }

    fn at(&self, values: &[f64], maturities: &[f64]) -> Result<DMatrix<f64>> {
        Table(self, maturities).checked(values)
    }

    fn forwards(&self, values: &[f64], maturities: &[f64]) -> Result<DMatrix<f64>> {
        self.forward_loadings(values, maturities)
    }

    fn linearize(
        &self,
        values: &[f64],
        maturities: &[f64],
    ) -> Result<(DMatrix<f64>, Vec<DMatrix<f64>>)> {
        let flat = linearize(&Table(self, maturities), values)?;
        let (rows, columns) = (maturities.len(), flat.value.len() / maturities.len());
        let matrix = |entries: &[f64]| DMatrix::from_column_slice(rows, columns, entries);
        let derivatives = flat.jacobian.as_slice().chunks_exact(flat.value.len()).map(matrix);
        Ok((matrix(flat.value.as_slice()), derivatives.collect()))
    }
}

struct Table<'a, L>(&'a L, &'a [f64]);

impl<L: Loadings> Table<'_, L> {
    fn checked<T: Scalar>(&self, values: &[T]) -> Result<DMatrix<T>> {
        let Self(shape, maturities) = *self;
        let checked = shape.loadings(values, maturities).and_then(|loadings| {
            check::count(
                "rows of loadings, one for each maturity",
                loadings.nrows(),
                maturities.len(),
            )?;
            check::at_least("loadings", loadings.len(), 1)?;
            check::at_most("factors", loadings.ncols(), limits::STATES)?;
            check::defined("a loading", loadings.as_slice())?;
            Ok(loadings)
        });
        checked.map_err(|error| {
            let values: Vec<f64> = values.iter().map(|value| value.value()).collect();
            blame(error, "loadings", &shape.parameters(), &values)
        })
    }
}

impl<L: Loadings> VectorFunction for Table<'_, L> {
    type Error = dtsm_core::Error;

    fn evaluate<T: Scalar>(&self, values: &[T]) -> Result<Vec<T>> {
        Ok(self.checked(values)?.data.into())
    }
}
