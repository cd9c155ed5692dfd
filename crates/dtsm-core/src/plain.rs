//! Serialises with plain numbers: a vector is a list, a matrix is a list of rows, and whatever is
//! missing is null. It serves `#[serde(with = "dtsm_core::plain")]` in the crates above.

use std::collections::BTreeMap;
use std::time::Duration;

use dtsm_numerics::Scalar;
use nalgebra::{DMatrix, DVector};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::error::Error;
use crate::measurements::Measurements;
use crate::panel::Panel;

/// A value whose own serialisation, if any, is not plain.
pub trait Plain {
    /// Its plain form.
    fn plain(&self) -> impl Serialize;
}

/// Serialises the plain form.
///
/// # Errors
/// The serialiser's own.
pub fn serialize<S: Serializer>(value: &impl Plain, serializer: S) -> Result<S::Ok, S::Error> {
    value.plain().serialize(serializer)
}

fn numbers<'a, T: Scalar>(entries: impl IntoIterator<Item = &'a T>) -> Vec<f64> {
    entries.into_iter().map(|entry| entry.value()).collect()
}

impl<T: Scalar> Plain for DVector<T> {
    fn plain(&self) -> impl Serialize {
        numbers(self)
    }
}

impl<T: Scalar> Plain for DMatrix<T> {
    fn plain(&self) -> impl Serialize {
        self.row_iter().map(|row| numbers(row)).collect::<Vec<_>>()
    }
}

impl<P: Plain> Plain for Option<P> {
    fn plain(&self) -> impl Serialize {
        self.as_ref().map(P::plain)
    }
}

/// Seconds.
impl Plain for Duration {
    fn plain(&self) -> impl Serialize {
        self.as_secs_f64()
    }
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Error", 2)?;
        fields.serialize_field("kind", &self.kind())?;
        fields.serialize_field("message", &self.to_string())?;
        fields.end()
    }
}

impl Serialize for Panel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows: Vec<Vec<_>> = (0..self.dates().len()).map(|t| self.row(t).collect()).collect();
        let series: BTreeMap<_, _> =
            self.series_names().map(|name| (name, self.series(name))).collect();
        let mut fields = serializer.serialize_struct("Panel", 4)?;
        fields.serialize_field("dates", self.dates())?;
        fields.serialize_field("maturities", self.maturities())?;
        fields.serialize_field("yields", &rows)?;
        fields.serialize_field("series", &series)?;
        fields.end()
    }
}

impl Serialize for Measurements {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.kinds())
    }
}
