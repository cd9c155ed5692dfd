use dtsm_core::nalgebra::DVector;
use dtsm_core::{Curve, Date, Error, Frequency, Result};
use dtsm_estimate::{Measure, Scenario, Scenarios};

use super::reach::beyond_data;
use super::units::texts;
use crate::catalogue::ModelFit;

/// A month's last trading day is at most this many days before its end.
const CLOSED_AT_MONTH_END: i64 = 3;

/// Paths of the curve from a fit's last date, in steps of the model's period.
///
/// It keeps no path: they are drawn as [`paths`](Self::paths) is read, or as the record is
/// serialised, which adds `yields`, `states` and `discount_factors`, by path and step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SimulationRecord {
    /// Whether the yields to which the model was fitted were simulated.
    pub simulated: bool,
    /// The years from the last date to each step. The first is that date itself.
    pub times: Vec<f64>,
    /// The date of each step, unless the history is irregular.
    pub dates: Option<Vec<Date>>,
    /// The fit's warnings, and then those of the scenarios.
    pub warnings: Vec<String>,
    fit: ModelFit,
    scenarios: Scenarios,
    today: Date,
    has_discount_factors: bool,
    shift: Option<Shift>,
}

/// What takes a path from the model's curve to the observed one.
#[derive(Clone, Debug)]
struct Shift {
    /// To add, by maturity.
    yields: Vec<f64>,
    /// To multiply by, by step.
    discount_factors: DVector<f64>,
}

fn first_path(fit: &ModelFit, scenarios: Scenarios) -> Result<Scenario> {
    let scenarios = scenarios.paths(1);
    let first = fit.simulator()?.paths(&scenarios)?.next();
    first.unwrap_or_else(|| Err(Error::numerical("the model gave no path")))
}

fn calendar(frequency: Frequency, today: Date, count: usize) -> Option<Vec<Date>> {
    use Frequency::{Monthly, Quarterly, Yearly};
    let is_month_end = matches!(frequency, Monthly | Quarterly | Yearly)
        && today.end_of_month().days_since(today) <= CLOSED_AT_MONTH_END;
    let date = |step: usize| {
        let date = frequency.date_after(today, step).ok()?;
        Some(if is_month_end && step > 0 { date.end_of_month() } else { date })
    };
    (0..count).map(date).collect()
}

impl SimulationRecord {
    /// These scenarios of a fit, with the step set to its period.
    ///
    /// # Errors
    /// If the model has no dynamics, or as for [`Simulator::paths`](dtsm_estimate::Simulator::paths).
    pub fn new(fit: &ModelFit, scenarios: Scenarios) -> Result<Self> {
        let (history, today) = (fit.observed(), fit.fitted()?.last_date());
        let scenarios = scenarios.step(history.period());
        let first = first_path(fit, scenarios.clone())?;
        let mut warnings = texts(&fit.summary().warnings);
        warnings.extend(beyond_data(history, scenarios.maturities()));
        Ok(Self {
            simulated: false,
            times: (0..first.yields.nrows()).map(|step| step as f64 * history.period()).collect(),
            dates: calendar(history.frequency(), today, first.yields.nrows()),
            warnings,
            fit: fit.clone(),
            scenarios,
            today,
            has_discount_factors: first.discount_factors.is_some(),
            shift: None,
        })
    }

    /// Starts every path from the last observed curve, by adding that date's fitting errors to the
    /// yields of every step. The errors are interpolated as a [`Curve`]'s yields are. Discount
    /// factors are scaled so that their risk-neutral means are the prices on that curve.
    ///
    /// # Errors
    /// If nothing was observed on the fit's last date, or a yield overflows.
    pub fn starting_from_observed(self) -> Result<Self> {
        let today = self.today;
        let quotes = self.fit.observed().curve_on(today);
        let quotes =
            quotes.ok_or_else(|| Error::insufficient_data(format!("{today} has no yields")))?;
        let model = first_path(&self.fit, Scenarios::new(quotes.maturities(), 1))?.yields;
        let error =
            |(j, (&maturity, quote)): (usize, (&f64, &f64))| (maturity, quote - model[(0, j)]);
        let errors = quotes.maturities().iter().zip(quotes.yields()).enumerate().map(error);
        let errors = Curve::new(errors)?;
        let yields = self.maturities().iter().map(|&maturity| errors.yield_at(maturity));
        let scales = self.times.iter().map(|&time| Ok((-errors.yield_at(time)? * time).exp()));
        let shift = Shift {
            yields: yields.collect::<Result<_>>()?,
            discount_factors: DVector::from_vec(scales.collect::<Result<_>>()?),
        };
        Ok(Self { shift: Some(shift), ..self })
    }

    /// The maturities of the yields.
    pub fn maturities(&self) -> &[f64] {
        self.scenarios.maturities()
    }

    /// The measure under which the states move.
    pub fn measure(&self) -> Measure {
        self.scenarios.chosen_measure()
    }

    /// Whether the paths have discount factors.
    pub fn has_discount_factors(&self) -> bool {
        self.has_discount_factors
    }

    /// The paths, which are the same each time.
    ///
    /// # Errors
    /// A path is an error if it overflows.
    pub fn paths(&self) -> Result<impl Iterator<Item = Result<Scenario>>> {
        let shifted = |mut path: Scenario| {
            if let Some(shift) = &self.shift {
                for (mut column, &error) in path.yields.column_iter_mut().zip(&shift.yields) {
                    column.add_scalar_mut(error);
                }
                if let Some(factors) = &mut path.discount_factors {
                    factors.component_mul_assign(&shift.discount_factors);
                }
            }
            path
        };
        Ok(self.fit.simulator()?.paths(&self.scenarios)?.map(move |path| path.map(shifted)))
    }
}

#[cfg(feature = "serde")]
mod serialized {
    use dtsm_core::plain::Plain;
    use dtsm_estimate::{Measure, Scenario};
    use serde::ser::{Error, Serialize, SerializeSeq, SerializeStruct, Serializer};

    /// One part of every path. They are drawn again for each part, so that none is kept.
    struct Part<'a, T>(&'a super::SimulationRecord, fn(Scenario) -> T);

    impl<T: Plain> Serialize for Part<'_, T> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut list = serializer.serialize_seq(None)?;
            for path in self.0.paths().map_err(S::Error::custom)? {
                list.serialize_element(&self.1(path.map_err(S::Error::custom)?).plain())?;
            }
            list.end()
        }
    }

    impl Serialize for super::SimulationRecord {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let is_real = self.measure() == Measure::RealWorld;
            let discounts = Part(self, |path| path.discount_factors);
            let mut all = serializer.serialize_struct("SimulationRecord", 11)?;
            all.serialize_field("model", self.fit.name())?;
            all.serialize_field("simulated", &self.simulated)?;
            all.serialize_field("measure", if is_real { "real_world" } else { "risk_neutral" })?;
            all.serialize_field("from_observed", &self.shift.is_some())?;
            all.serialize_field("warnings", &self.warnings)?;
            all.serialize_field("maturities", self.maturities())?;
            all.serialize_field("times", &self.times)?;
            all.serialize_field("dates", &self.dates)?;
            all.serialize_field("yields", &Part(self, |path| path.yields))?;
            all.serialize_field("states", &Part(self, |path| path.states))?;
            all.serialize_field(
                "discount_factors",
                &self.has_discount_factors.then_some(discounts),
            )?;
            all.end()
        }
    }
}
