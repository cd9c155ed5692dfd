//! The parameters that the Nelson-Siegel family shares: their layout, starts and stationarity.

mod stable;
mod starts;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Loadings, Parameter, Result, Scalar, check, limits};
use dtsm_numerics::sort;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Time {
    Discrete,
    Continuous,
}

/// A shape whose coefficients are stationary factors.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Factors<L> {
    pub(super) shape: L,
    pub(super) time: Time,
    pub(super) correlated: bool,
    /// Whether the decays descend.
    pub(super) ordered: bool,
    pub(super) decays: usize,
    pub(super) count: usize,
}

pub(super) struct Parts<'a, T: Scalar> {
    pub(super) decays: &'a [T],
    pub(super) volatility: DMatrix<T>,
    pub(super) mean: DVector<T>,
    /// The autoregression or the mean reversion.
    pub(super) feedback: DMatrix<T>,
}

impl<L: Loadings> Factors<L> {
    pub(super) fn new(shape: L, time: Time, ordered: bool) -> Self {
        let parameters = shape.parameters();
        // A shape that is defined at none of its starts has no factors, which a fit reports.
        let count = Parameter::start_grid(&parameters)
            .iter()
            .find_map(|start| shape.loadings(start, &[1.0]).ok());
        let count = count.map_or(0, |loadings| loadings.ncols().min(limits::STATES + 1));
        Self { shape, time, correlated: false, ordered, decays: parameters.len(), count }
    }

    /// The free entries of a matrix: its diagonal and then, if correlated, the others, or only
    /// those below it.
    fn entries(&self, triangular: bool) -> impl Iterator<Item = (usize, usize)> {
        let size = if self.correlated { self.count } else { 0 };
        let others = (0..size)
            .flat_map(move |i| (0..if triangular { i } else { size }).map(move |j| (i, j)));
        (0..self.count).map(|i| (i, i)).chain(others.filter(|(i, j)| i != j))
    }

    pub(super) fn parameters(&self) -> Vec<Parameter> {
        let name = |stem: &str, (i, j): (usize, usize)| {
            if i == j { format!("{stem}_{}", i + 1) } else { format!("{stem}_{}_{}", i + 1, j + 1) }
        };
        let volatility = |(i, j)| {
            if i == j {
                Parameter::volatility(name("volatility", (i, j)))
            } else {
                Parameter::real(name("volatility", (i, j)))
            }
        };
        let feedback = |(i, j)| {
            let (stem, start) = if self.time == Time::Discrete {
                ("autoregression", 0.9)
            } else {
                ("mean_reversion", 0.5)
            };
            match (self.correlated, self.time) {
                (true, _) => {
                    Parameter::real(name(stem, (i, j))).starts(&[if i == j { start } else { 0.0 }])
                }
                (false, Time::Discrete) => Parameter::real(name(stem, (i, j)))
                    .within(-1.0 + 1e-9, 1.0 - 1e-9)
                    .starts(&[start]),
                (false, Time::Continuous) => {
                    Parameter::positive(name(stem, (i, j))).within(1e-6, 1e4).starts(&[start])
                }
            }
        };
        let means = (0..self.count).map(|i| Parameter::real(name("mean", (i, i))));
        self.shape
            .parameters()
            .into_iter()
            .chain(self.entries(true).map(volatility))
            .chain(means)
            .chain(self.entries(false).map(feedback))
            .collect()
    }

    pub(super) fn unpack<'a, T: Scalar>(&self, values: &'a [T]) -> Result<Parts<'a, T>> {
        let off_diagonal =
            if self.correlated { 3 * self.count * self.count.saturating_sub(1) / 2 } else { 0 };
        check::count(
            "parameter values",
            values.len(),
            self.decays + 3 * self.count + off_diagonal,
        )?;
        let (decays, rest) = values.split_at(self.decays);
        let mut rest = rest.iter().copied();
        let (mut volatility, mut feedback) =
            (DMatrix::zeros(self.count, self.count), DMatrix::zeros(self.count, self.count));
        self.entries(true).zip(&mut rest).for_each(|(place, value)| volatility[place] = value);
        let mean = DVector::from_iterator(self.count, rest.by_ref().take(self.count));
        self.entries(false).zip(rest).for_each(|(place, value)| feedback[place] = value);
        Ok(Parts { decays, volatility, mean, feedback })
    }

    fn pack<T: Scalar>(&self, parts: &Parts<T>) -> Vec<T> {
        let (volatility, feedback) = (
            self.entries(true).map(|place| parts.volatility[place]),
            self.entries(false).map(|place| parts.feedback[place]),
        );
        parts
            .decays
            .iter()
            .copied()
            .chain(volatility)
            .chain(parts.mean.iter().copied())
            .chain(feedback)
            .collect()
    }

    /// Any coordinates give a stationary model. For independent factors, ranges see to that.
    pub(super) fn constrain<T: Scalar>(&self, coordinates: &[T]) -> Result<Vec<T>> {
        let mut values = coordinates.to_vec();
        if self.correlated {
            let mut parts = self.unpack(coordinates)?;
            parts.feedback = stable::constrain(&parts.feedback, &parts.volatility, self.time)?;
            values = self.pack(&parts);
        }
        if let Some(decays) = values.get_mut(..self.decays).filter(|_| self.ordered) {
            sort::descending(decays, |own| own.value());
        }
        check::defined("a parameter", &values).map(|()| values)
    }

    pub(super) fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>> {
        let mut parts = self.unpack(values)?;
        if self.correlated {
            parts.feedback = stable::unconstrain(&parts.feedback, &parts.volatility, self.time)?;
        }
        let coordinates = self.pack(&parts);
        check::defined("a coordinate", &coordinates).map(|()| coordinates)
    }
}
