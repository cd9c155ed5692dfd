use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Error, Frequency, Panel, Result, Scalar, Sde, Start, StateSpace, Var};
use dtsm_filter::entries;
use dtsm_numerics::derivative::VectorFunction;
use dtsm_transition::{Shocks, Simulation};

pub(crate) const MATURITIES: [f64; 5] = [0.25, 1.0, 3.0, 7.0, 10.0];
pub(crate) const NOISE: [f64; 5] = [9e-4, 4e-4, 6e-4, 3e-4, 7e-4];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Stationary,
    Unknown,
    Given,
}

/// A model in which three parameters move every entry of the state space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tangle {
    pub(crate) stochastic: (usize, Kind),
    pub(crate) deterministic: (usize, Kind),
    pub(crate) continuous: bool,
}

pub(crate) const VALUES: [f64; 3] = [0.9, 1.1, 0.7];

impl VectorFunction for Tangle {
    type Error = Error;

    fn evaluate<T: Scalar>(&self, values: &[T]) -> Result<Vec<T>> {
        Ok(entries(&self.state_space(values, &MATURITIES)?).concat())
    }
}

impl Tangle {
    pub(crate) fn state_space<T: Scalar>(
        &self,
        values: &[T],
        maturities: &[f64],
    ) -> Result<StateSpace<T>> {
        let (kept, states) = (self.stochastic.0, self.stochastic.0 + self.deterministic.0);
        let mut shocks = Shocks::new(7);
        let mut entry = |scale: f64| {
            values.iter().map(|&value| value * value * shocks.normal() * scale).sum::<T>()
        };
        let loadings = DMatrix::from_fn(maturities.len(), states, |_, _| entry(0.5));
        let reversion = DMatrix::from_fn(states, states, |i, j| match i == j {
            true => entry(0.1) + 2.0 + 3.0 * i as f64,
            false if i >= kept && j < kept => T::zero(),
            false => entry(0.2),
        });
        let volatility =
            DMatrix::from_fn(states, kept, |i, _| if i < kept { entry(0.004) } else { T::zero() });
        let drift = DVector::from_fn(states, |_, _| entry(0.002));
        let dynamics: Dynamics<T> = match self.continuous {
            true => Sde::new(drift, reversion, volatility)?.into(),
            false => Var::new(
                drift,
                DMatrix::identity(states, states) - reversion * T::from(0.03),
                volatility,
            )?
            .into(),
        };
        let intercept = DVector::from_fn(maturities.len(), |_, _| entry(0.001) + 0.03);
        let mut start = |(count, kind), spread: f64| match kind {
            Kind::Stationary => Start::Stationary,
            Kind::Unknown => Start::Unknown,
            Kind::Given => {
                let root = DMatrix::from_fn(count, count, |_, _| entry(spread));
                Start::Given {
                    mean: DVector::from_fn(count, |_, _| entry(0.003)),
                    covariance: &root * root.transpose(),
                }
            }
        };
        StateSpace::new(loadings, dynamics)?
            .with_intercept(intercept)?
            .with_deterministic(self.deterministic.0, start(self.deterministic, 0.0))?
            .with_start(start(self.stochastic, 0.003))
    }
}

/// Every combination of starts, in both kinds of time, and sizes on every tier of the kernels.
pub(crate) fn tangles() -> Vec<Tangle> {
    let kinds = [Kind::Stationary, Kind::Unknown, Kind::Given];
    let mut all = Vec::new();
    for continuous in [true, false] {
        for (own, other) in kinds.into_iter().flat_map(|own| kinds.map(|other| (own, other))) {
            all.push(Tangle { stochastic: (2, own), deterministic: (2, other), continuous });
        }
        for size in [1, 3, 6, 10] {
            all.push(Tangle {
                stochastic: (size, Kind::Stationary),
                deterministic: (0, Kind::Stationary),
                continuous,
            });
        }
    }
    all
}

impl Tangle {
    pub(crate) fn space(&self) -> StateSpace {
        self.state_space(&VALUES, &MATURITIES).unwrap()
    }

    /// A monthly history in which `missing` says which yields are left out.
    pub(crate) fn history(&self, dates: usize, missing: impl Fn(usize, usize) -> bool) -> Panel {
        let simulation =
            Simulation::new(self.space(), &MATURITIES).frequency(Frequency::Monthly).noise(&NOISE);
        without(&simulation.history(dates).unwrap(), missing)
    }
}

fn without(full: &Panel, missing: impl Fn(usize, usize) -> bool) -> Panel {
    let row = |t| {
        full.row(t)
            .enumerate()
            .map(|(j, value)| value.filter(|_| !missing(t, j)))
            .collect::<Vec<_>>()
    };
    Panel::from_rows(
        full.maturities(),
        full.dates().iter().enumerate().map(|(t, &date)| (date, row(t))),
    )
    .unwrap()
}

/// Scattered gaps, a skipped date, and a date with one yield.
pub(crate) fn ragged(date: usize, maturity: usize) -> bool {
    date == 4 || date == 7 && maturity > 0 || (3 * date + maturity) % 11 == 5
}

/// Skipped dates, near and far apart, after which a filter meets the same gains again; and now and
/// then a missing yield.
pub(crate) fn holidays(date: usize, maturity: usize) -> bool {
    [5, 30, 33, 34, 55].contains(&(date % 70)) || date % 97 == 11 && maturity == 2
}
