use dtsm_core::{Curve, Error, Result, StateSpace, check, maturity_label};

use crate::observed::{is_same_maturity, labels};

/// What was observed on one date: some of a filter's yields, some of its series, or both. It
/// converts from a [`Curve`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    pub(super) curve: Option<Curve>,
    series: Vec<(String, f64)>,
}

impl Reading {
    /// Adds a value of the series of this name. Begin with [`default`](Self::default) for a date
    /// that has no yields.
    #[must_use]
    pub fn with_series(mut self, name: &str, value: f64) -> Self {
        self.series.push((name.to_owned(), value));
        self
    }

    /// Writes the values into the places of their rows in a state space.
    pub(super) fn write(&self, space: &StateSpace, rows: &mut [Option<f64>]) -> Result<()> {
        let maturities = space.maturities().unwrap_or_default();
        let points = self.curve.iter().flat_map(|of| of.maturities().iter().zip(of.yields()));
        for (&maturity, &value) in points {
            let row = maturities.iter().position(|&own| is_same_maturity(own, maturity));
            let row = row.ok_or_else(|| {
                let (found, own) = (maturity_label(maturity), labels(maturities));
                Error::invalid_input(format!("the filter has no maturity of {found}, only {own}"))
            })?;
            rows[row] = Some(value);
        }
        for (name, value) in &self.series {
            check::finite(name, [value])?;
            let place = space.series().iter().position(|own| own == name).ok_or_else(|| {
                let own = space.series();
                Error::invalid_input(format!("the filter has no series {name:?}, only {own:?}"))
            })?;
            rows[space.yield_rows() + place] = Some(*value);
        }
        Ok(())
    }
}

impl From<Curve> for Reading {
    fn from(curve: Curve) -> Self {
        Self { curve: Some(curve), series: Vec::new() }
    }
}

impl From<&Curve> for Reading {
    fn from(curve: &Curve) -> Self {
        curve.clone().into()
    }
}
