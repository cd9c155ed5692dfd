//! The curves that columns of parameters make.

use std::collections::{BTreeMap, BTreeSet};

use dtsm_core::{Date, Error, Result, Setting, counted};

use super::columns::Column;
use super::name::{Name, Role};
use crate::{Duplicates, ambiguous, selection};

/// Svensson's (1994) curve, in the units of its file. Nelson and Siegel's has no last coefficient.
#[derive(Clone, Copy, Debug)]
struct Svensson {
    betas: [f64; 4],
    taus: [f64; 2],
}

impl Svensson {
    fn yield_at(&self, maturity: f64) -> f64 {
        let slope = |x: f64| if x == 0.0 { 1.0 } else { -(-x).exp_m1() / x };
        let hump = |x: f64| slope(x) - (-x).exp();
        let ([level, b1, b2, b3], [first, second]) =
            (self.betas, self.taus.map(|tau| maturity / tau));
        level + b1 * slope(first) + b2 * hump(first) + b3 * hump(second)
    }
}

/// A curve for each date that has all its parameters.
pub(super) struct Curves {
    curves: BTreeMap<Date, Svensson>,
    is_svensson: bool,
    incomplete: usize,
    /// Whether some label has the text of the selection.
    pub(super) selected: bool,
}

impl Curves {
    /// Joins the parameters of one or several files on date.
    pub(super) fn join(
        columns: &[Column],
        selection: Option<&str>,
        duplicates: Duplicates,
    ) -> Result<Self> {
        let labels: Vec<&str> = columns.iter().map(|column| &column.label[..]).collect();
        let matches = selection.map(|text| selection::matching(&labels, text)).unwrap_or_default();
        let selected = matches.contains(&true);
        let chosen = (0..columns.len()).filter(|&index| !selected || matches[index]);
        let columns: Vec<&Column> = chosen.map(|index| &columns[index]).collect();
        let series = by_name(&columns, duplicates)?;
        let (betas, taus) = arrange(&series.keys().copied().collect::<Vec<_>>())?;
        let in_one_file = columns.iter().all(|column| column.file == columns[0].file);
        let dates: BTreeSet<Date> = series.values().flat_map(BTreeMap::keys).copied().collect();
        let mut curves = BTreeMap::new();
        for &date in &dates {
            let value = |name: &Name| {
                let value = *series[name].get(&date)?;
                Some(if name.role == Role::Decay { value.recip() } else { value })
            };
            let [Some(b0), Some(b1), Some(b2), Some(tau)] =
                [&betas[0], &betas[1], &betas[2], &taus[0]].map(value)
            else {
                continue;
            };
            let (b3, second) = match (betas.get(3).map(value), taus.get(1).and_then(value)) {
                // A publisher drops the last term in years with too few bonds for it.
                (None | Some(Some(0.0)), _) => (0.0, tau),
                (Some(None), None) if in_one_file => (0.0, tau),
                (Some(Some(b3)), Some(second)) => (b3, second),
                _ => continue,
            };
            if let Some(tau) = [tau, second].into_iter().find(|tau| *tau <= 0.0) {
                return Err(Error::invalid_input(format!(
                    "{date} has a time constant of {tau}, which must be positive"
                )));
            }
            curves.insert(date, Svensson { betas: [b0, b1, b2, b3], taus: [tau, second] });
        }
        if curves.is_empty() {
            return Err(Error::insufficient_data("no date has all the parameters of its curve"));
        }
        Ok(Self {
            incomplete: dates.len() - curves.len(),
            curves,
            is_svensson: betas.len() == 4,
            selected,
        })
    }

    pub(super) fn dates(&self) -> Vec<Date> {
        self.curves.keys().copied().collect()
    }

    pub(super) fn yields_at(&self, maturity: f64) -> Vec<Option<f64>> {
        self.curves.values().map(|curve| Some(curve.yield_at(maturity))).collect()
    }

    /// What was read, for the line that describes the input.
    pub(super) fn note(&self) -> String {
        let shape = if self.is_svensson { "Svensson" } else { "Nelson-Siegel" };
        match self.incomplete {
            0 => format!("from {shape} parameters"),
            count => format!(
                "from {shape} parameters, leaving out {} without them all",
                counted(count, "date", "dates")
            ),
        }
    }
}

/// Each parameter's values by date.
fn by_name(
    columns: &[&Column],
    duplicates: Duplicates,
) -> Result<BTreeMap<Name, BTreeMap<Date, f64>>> {
    let mut series = BTreeMap::<Name, BTreeMap<Date, f64>>::new();
    for column in columns {
        let values = series.entry(column.name).or_default();
        for &(date, value) in &column.values {
            let held = values.entry(date).or_insert(value);
            match duplicates {
                Duplicates::Last => *held = value,
                Duplicates::Refuse if *held != value => {
                    return Err(clash(columns, column.name, date));
                }
                _ => {}
            }
        }
    }
    Ok(series)
}

fn clash(columns: &[&Column], name: Name, date: Date) -> Error {
    let rivals = columns.iter().filter(|column| column.name == name);
    let labels: BTreeSet<&str> = rivals.map(|column| &column.label[..]).collect();
    if labels.len() > 1 {
        return selection::several("curves", &Vec::from_iter(labels));
    }
    ambiguous(format!("{date} has two values of {name}")).settled_by(Setting::Duplicates)
}

/// The coefficients and the time constants in their order, from the sorted names.
fn arrange(names: &[Name]) -> Result<(Vec<Name>, Vec<Name>)> {
    if let Some(name) = names.iter().find(|name| name.role == Role::Lambda) {
        return Err(ambiguous(format!(
            "{name} may be a time or a rate of decay: call it tau if it is in years, or decay if it is a rate a year"
        )));
    }
    let (betas, taus): (Vec<Name>, Vec<Name>) =
        names.iter().partition(|name| name.role == Role::Coefficient);
    let in_order = |names: &[Name]| {
        names.first().is_some_and(|first| first.number <= 1)
            && names.windows(2).all(|pair| pair[0].number + 1 == pair[1].number)
    };
    if in_order(&betas) && in_order(&taus) && matches!((betas.len(), taus.len()), (3, 1) | (4, 2)) {
        return Ok((betas, taus));
    }
    let found: Vec<String> = names.iter().map(Name::to_string).collect();
    Err(Error::insufficient_data(format!(
        "a curve needs beta0 to beta2 and tau1, or beta0 to beta3, tau1 and tau2, and the files have only {}",
        found.join(", ")
    )))
}
