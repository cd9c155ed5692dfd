//! A panel as a filter reads it: a column for each maturity, and then for each series of the model.

use dtsm_core::{Error, Panel, Result, StateSpace, check, maturity_label};

/// Maturities within a day of one another are the same, as they are to a panel.
const SAME_MATURITY: f64 = 1.0 / 365.0;

pub(crate) struct Observed<'a> {
    pub(crate) panel: &'a Panel,
    series: Vec<Vec<Option<f64>>>,
}

impl<'a> Observed<'a> {
    pub(crate) fn new(panel: &'a Panel, names: &[String]) -> Result<Self> {
        let values = |name: &String| {
            panel.series(name).ok_or_else(|| {
                Error::invalid_input(format!(
                    "the model observes {name:?}, and the panel has no such series"
                ))
            })
        };
        Ok(Self { panel, series: names.iter().map(values).collect::<Result<_>>()? })
    }

    #[inline]
    pub(crate) fn get(&self, date: usize, column: usize) -> Option<f64> {
        match column.checked_sub(self.panel.maturities().len()) {
            None => self.panel.get(date, column),
            Some(series) => self.series[series][date],
        }
    }

    pub(crate) fn row(&self, date: usize) -> impl Iterator<Item = Option<f64>> + '_ {
        self.panel.row(date).chain(self.series.iter().map(move |series| series[date]))
    }
}

pub(crate) fn is_same_maturity(own: f64, other: f64) -> bool {
    (own - other).abs() < SAME_MATURITY
}

pub(crate) fn labels(maturities: &[f64]) -> String {
    maturities.iter().copied().map(maturity_label).collect::<Vec<_>>().join(", ")
}

/// Checks that a space's rows of yields are for these maturities, as far as it says.
pub(crate) fn check_maturities(space: &StateSpace, maturities: &[f64]) -> Result<()> {
    let agree = |own: &&[f64]| {
        own.len() == maturities.len()
            && own.iter().zip(maturities).all(|(&a, &b)| is_same_maturity(a, b))
    };
    match space.maturities().filter(|own| !agree(own)) {
        Some(own) => Err(Error::invalid_input(format!(
            "the filter is for the maturities {}, and the panel has {}",
            labels(own),
            labels(maturities)
        ))),
        None => check::count("maturities", maturities.len(), space.yield_rows()),
    }
}
