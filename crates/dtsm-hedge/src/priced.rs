//! Streams of payments, valued on a curve.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{CashFlows, Curve, Error, Result, check, interpolation_matrix};

use crate::instrument::Instrument;

/// A target whose assets and liabilities cancel to within this share of either has no return of
/// its own, and is measured against one side.
const BALANCED: f64 = 1e-3;
/// A value below this share of the payments' is rounding.
pub(crate) const WORTHLESS: f64 = 1e-10;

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
}

/// The time and the present value of each payment.
fn discounted(stream: &CashFlows, curve: &Curve) -> Result<Vec<(f64, f64)>> {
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
    pub(crate) fn new(instrument: &Instrument, curve: &Curve) -> Result<Self> {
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
        Ok(Self { spread, ..Self::of_values(&payments, instrument.price().unwrap_or(value)) })
    }

    fn of_values(payments: &[(f64, f64)], value: f64) -> Self {
        let durations = payments.iter().map(|(time, part)| part / value * time);
        Self {
            value,
            times: payments.iter().map(|payment| payment.0).collect(),
            durations: DVector::from_iterator(payments.len(), durations),
            spread: None,
        }
    }

    pub(crate) fn duration(&self) -> f64 {
        self.durations.sum()
    }

    /// The fall in value for a unit rise in the yield at each point of a grid.
    pub(crate) fn key_rate_durations(&self, grid: &[f64]) -> Result<DVector<f64>> {
        Ok(interpolation_matrix(grid, &self.times)?.tr_mul(&self.durations))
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
}

/// The target, priced.
#[derive(Clone, Debug)]
pub(crate) struct Book {
    pub(crate) priced: Priced,
    pub(crate) present_value: f64,
    pub(crate) held: Vec<Held>,
}

impl Book {
    /// Payments, and face amounts of bonds.
    pub(crate) fn new(
        payments: Option<&CashFlows>,
        holdings: &[(Instrument, f64)],
        curve: &Curve,
    ) -> Result<Self> {
        let mut payments = payments.map_or(Ok(Vec::new()), |stream| discounted(stream, curve))?;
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
        let held =
            held.map(|(((bond, _), priced), share)| Held { bond: bond.clone(), priced, share });
        Ok(Self { priced: Priced::of_values(&payments, base), present_value, held: held.collect() })
    }
}
