//! Streams of payments, valued on a curve.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{CashFlows, Error, Result, check};

use crate::extension::ExtendedCurve;
use crate::instrument::Instrument;

/// A target whose assets and liabilities cancel to within this share of either has no return of
/// its own, and is measured against one side.
const BALANCED: f64 = 1e-3;
/// A value below this share of the payments' is rounding.
pub(crate) const WORTHLESS: f64 = 1e-10;
/// A payment within a week of the longest maturity is beyond it only by a day count.
const DAY_COUNT: f64 = 0.02;

/// A stream priced on a curve.
#[derive(Clone, Debug)]
pub(crate) struct Priced {
    /// The value of which returns are shares.
    pub(crate) value: f64,
    pub(crate) times: Vec<f64>,
    /// Each payment's share of the value, times its maturity.
    pub(crate) durations: DVector<f64>,
    /// The parallel shift of the curve that gives a bond its market price, if it has one.
    pub(crate) spread: Option<f64>,
    /// The shares of its payments' values, and of their durations, that lie beyond the data.
    pub(crate) beyond_data: (f64, f64),
    /// Its risk, if the curve's extension makes that differ from its payments' own durations.
    extended: Option<Extended>,
}

#[derive(Clone, Debug)]
struct Extended {
    /// Each payment's duration to a parallel move of the data.
    parallel: Vec<f64>,
    /// Maturities within the data, and the duration to the yield of each.
    to_yields: (Vec<f64>, Vec<f64>),
}

impl Extended {
    fn new(times: &[f64], durations: &DVector<f64>, curve: &ExtendedCurve) -> Option<Self> {
        let last = curve.last_maturity();
        let tail = curve.tail.as_ref().filter(|_| times.iter().any(|&time| time > last))?;
        let (shift, mut parallel) = (tail.jacobian.column_sum(), durations.as_slice().to_vec());
        let (mut to_yields, mut to_tail) = ((Vec::new(), Vec::new()), DVector::zeros(shift.len()));
        for (&time, duration) in times.iter().zip(&mut parallel) {
            if time > last {
                let gradient = tail.at(time).1;
                to_tail.axpy(*duration, &gradient, 1.0);
                *duration *= gradient.dot(&shift);
            } else {
                to_yields.extend([(time, *duration)]);
            }
        }
        to_yields.0.extend(&tail.nodes);
        to_yields.1.extend(&tail.jacobian.tr_mul(&to_tail));
        Some(Self { parallel, to_yields })
    }
}

/// Each duration, shared linearly between the points of an ascending grid around its maturity.
pub(crate) fn shared(
    grid: &[f64],
    durations: impl Iterator<Item = (f64, f64)>,
) -> impl Iterator<Item = (usize, f64)> {
    durations.flat_map(move |(time, duration)| {
        let after = grid.partition_point(|&point| point < time);
        let (left, right) = (after.saturating_sub(1), after.min(grid.len() - 1));
        let share =
            if left == right { 0.0 } else { (time - grid[left]) / (grid[right] - grid[left]) };
        [(left, (1.0 - share) * duration), (right, share * duration)]
    })
}

/// The time and the present value of each payment.
fn discounted(stream: &CashFlows, curve: &ExtendedCurve) -> Result<Vec<(f64, f64)>> {
    let value = |time: f64, amount: f64| Ok((time, amount * curve.discount_factor(time)?));
    stream.payments().iter().map(|part| value(part.maturity, part.amount)).collect()
}

/// The sum of some values, and that of their magnitudes.
fn totals(values: impl Iterator<Item = f64>) -> Result<(f64, f64)> {
    let (net, gross) =
        values.fold((0.0, 0.0), |(net, gross), value| (net + value, gross + value.abs()));
    check::no_overflow("a present value", [&gross])?;
    Ok((net, gross))
}

impl Priced {
    /// An instrument, on the curve shifted to reprice it if it has a price.
    pub(crate) fn new(instrument: &Instrument, curve: &ExtendedCurve) -> Result<Self> {
        let mut payments = discounted(instrument.cash_flows(), curve)?;
        let spread = |price| CashFlows::new(payments.iter().copied())?.yield_at_price(price);
        let spread = instrument.price().map(spread).transpose();
        let spread = spread.map_err(|error| error.context(instrument.name()))?;
        if let Some(spread) = spread {
            payments.iter_mut().for_each(|(time, value)| *value *= (-spread * *time).exp());
        }
        let (value, gross) = totals(payments.iter().map(|payment| payment.1))?;
        if value.abs() <= WORTHLESS * gross {
            return Err(worthless(instrument.name()));
        }
        Ok(Self {
            spread,
            ..Self::of_values(&payments, instrument.price().unwrap_or(value), curve)
        })
    }

    fn of_values(payments: &[(f64, f64)], value: f64, curve: &ExtendedCurve) -> Self {
        let times: Vec<f64> = payments.iter().map(|payment| payment.0).collect();
        let durations = payments.iter().map(|(time, part)| part / value * time);
        let durations = DVector::from_iterator(payments.len(), durations);
        // By magnitudes, so that assets cannot hide liabilities.
        let share_beyond = |power: i32| {
            let size = |&(time, part): &(f64, f64)| (part / value).abs() * time.powi(power);
            let late = payments.iter().filter(|own| own.0 > curve.last_maturity() + DAY_COUNT);
            let late: f64 = late.map(size).sum();
            if late > 0.0 { late / payments.iter().map(size).sum::<f64>() } else { 0.0 }
        };
        Self {
            value,
            spread: None,
            beyond_data: (share_beyond(0), share_beyond(1)),
            extended: Extended::new(&times, &durations, curve),
            times,
            durations,
        }
    }

    /// The fall in value for a unit rise in every yield of the data.
    pub(crate) fn duration(&self) -> f64 {
        self.parallel_durations().map(|part| part.1).sum()
    }

    /// The time of each payment, and its part of the [duration](Self::duration).
    pub(crate) fn parallel_durations(&self) -> impl Iterator<Item = (f64, f64)> {
        let parts = self.extended.as_ref().map_or(self.durations.as_slice(), |own| &own.parallel);
        self.times.iter().copied().zip(parts.iter().copied())
    }

    /// The maturities of the yields that move it, and its duration to each.
    pub(crate) fn yield_durations(&self) -> impl Iterator<Item = (f64, f64)> {
        let (times, durations) = match &self.extended {
            Some(Extended { to_yields: (times, durations), .. }) => (times, &durations[..]),
            None => (&self.times, self.durations.as_slice()),
        };
        times.iter().copied().zip(durations.iter().copied())
    }

    /// The fall in value for a unit rise in the yield at each point of an ascending grid.
    pub(crate) fn key_rate_durations(&self, grid: &[f64]) -> DVector<f64> {
        let mut durations = DVector::zeros(grid.len());
        shared(grid, self.yield_durations()).for_each(|(point, part)| durations[point] += part);
        durations
    }
}

pub(crate) fn worthless(what: &str) -> Error {
    Error::invalid_input(format!("{what} is worth zero, so it has no return to hedge"))
}

/// A bond that the target holds.
#[derive(Clone, Debug)]
pub(crate) struct Held {
    pub(crate) bond: Instrument,
    pub(crate) priced: Priced,
    /// Its share of the value of which the target's returns are shares.
    pub(crate) share: f64,
    face: f64,
}

/// The target, priced.
#[derive(Clone, Debug)]
pub(crate) struct Book {
    pub(crate) priced: Priced,
    pub(crate) present_value: f64,
    pub(crate) held: Vec<Held>,
    payments: Option<CashFlows>,
}

impl Book {
    /// Payments, and face amounts of bonds.
    pub(crate) fn new(
        stream: Option<&CashFlows>,
        holdings: &[(Instrument, f64)],
        curve: &ExtendedCurve,
    ) -> Result<Self> {
        let mut payments = stream.map_or(Ok(Vec::new()), |stream| discounted(stream, curve))?;
        let bonds = holdings.iter().map(|(bond, _)| Priced::new(bond, curve));
        let bonds = bonds.collect::<Result<Vec<_>>>()?;
        let values = || holdings.iter().zip(&bonds).map(|((_, face), bond)| face * bond.value);
        let (present_value, gross) = totals(payments.iter().map(|own| own.1).chain(values()))?;
        let side = gross / 2.0;
        let base = if present_value.abs() < BALANCED * side { side } else { present_value };
        if base == 0.0 {
            return Err(worthless("the target"));
        }
        let shares: Vec<f64> = values().map(|value| value / base).collect();
        for (bond, value) in bonds.iter().zip(values()) {
            let parts = bond.times.iter().zip(&bond.durations).filter(|(time, _)| **time > 0.0);
            payments.extend(parts.map(|(&time, duration)| (time, value * duration / time)));
        }
        let held = holdings.iter().zip(bonds).zip(shares);
        let held = held.map(|(((bond, face), priced), share)| Held {
            bond: bond.clone(),
            priced,
            share,
            face: *face,
        });
        let priced = Priced::of_values(&payments, base, curve);
        Ok(Self { priced, present_value, held: held.collect(), payments: stream.cloned() })
    }

    /// The same book on another curve.
    pub(crate) fn on(&self, curve: &ExtendedCurve) -> Result<Self> {
        let holdings: Vec<_> =
            self.held.iter().map(|held| (held.bond.clone(), held.face)).collect();
        Self::new(self.payments.as_ref(), &holdings, curve)
    }

    /// Its value and risk, without what it is made of.
    pub(crate) fn outline(&self) -> Self {
        Self { priced: self.priced.clone(), held: Vec::new(), payments: None, ..*self }
    }
}
