//! A history as a table on a clock of periods, and its running averages.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Panel, TimeSteps};

/// Values with a row for each maturity and a column for each date; NaN where there is none.
pub(super) type Table = DMatrix<f64>;

/// A history's yields, and the period of each date.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub(super) yields: Table,
    pub(super) maturities: Vec<f64>,
    /// A period's length in years.
    pub(super) period: f64,
    periods: Vec<usize>,
}

impl Track {
    pub(super) fn of(history: &Panel) -> Self {
        let steps = history.steps(TimeSteps::Regular);
        let later = steps.iter().scan(0, |period, step| {
            *period += step.count;
            Some(*period)
        });
        let (rows, columns) = (history.maturities().len(), history.dates().len());
        Self {
            yields: Table::from_fn(rows, columns, |j, t| history.get(t, j).unwrap_or(f64::NAN)),
            maturities: history.maturities().to_vec(),
            period: history.period(),
            periods: std::iter::once(0).chain(later).collect(),
        }
    }

    pub(super) fn last(&self) -> usize {
        self.periods.len() - 1
    }

    /// The date exactly `steps` periods after another, if the history has it.
    pub(super) fn after(&self, date: usize, steps: usize) -> Option<usize> {
        self.periods.binary_search(&self.periods[date].checked_add(steps)?).ok()
    }

    /// The date exactly `steps` periods before another, if the history has it.
    pub(super) fn before(&self, date: usize, steps: usize) -> Option<usize> {
        self.periods.binary_search(&self.periods[date].checked_sub(steps)?).ok()
    }

    /// The periods from one date to a later one.
    pub(super) fn between(&self, from: usize, to: usize) -> usize {
        self.periods[to] - self.periods[from]
    }

    /// Each yield's change over the next `steps` periods, under the date on which it began.
    pub(super) fn changes(&self, steps: usize) -> Table {
        let mut changes = self.yields.map(|_| f64::NAN);
        for (from, to) in (0..=self.last()).filter_map(|t| Some((t, self.after(t, steps)?))) {
            self.yields.column(to).sub_to(&self.yields.column(from), &mut changes.column_mut(from));
        }
        changes
    }

    /// Each row's mean up to each date, with weights that halve every `half_life` years.
    pub(super) fn running_mean(&self, values: &Table, half_life: f64) -> Table {
        let fade = 0.5_f64.powf(self.period / half_life);
        let mut means = values.map(|_| f64::NAN);
        let mut weights = vec![0.0; values.nrows()];
        for t in 0..values.ncols() {
            let kept = fade.powi(self.between(t.saturating_sub(1), t) as i32);
            for (j, weight) in weights.iter_mut().enumerate() {
                let (value, old) = (values[(j, t)], means[(j, t.saturating_sub(1))]);
                *weight = *weight * kept + f64::from(!value.is_nan());
                means[(j, t)] = match (value.is_nan(), old.is_nan()) {
                    (true, _) => old,
                    (false, true) => value,
                    (false, false) => old + (value - old) / *weight,
                };
            }
        }
        means
    }

    /// The yields with gaps bridged: a missing one moves from its last value as those beside it
    /// did. Before a maturity's first yield it stays missing.
    pub(super) fn bridged(&self) -> Table {
        let mut bridged = self.yields.clone();
        for t in (1..=self.last()).filter(|&t| self.yields.column(t).iter().any(|y| y.is_nan())) {
            let moves = self.yields.column(t) - bridged.column(t - 1);
            for (j, &maturity) in self.maturities.iter().enumerate() {
                if bridged[(j, t)].is_nan() {
                    let beside = self.interpolate(moves.as_slice(), maturity);
                    bridged[(j, t)] = bridged[(j, t - 1)] + beside.unwrap_or(0.0);
                }
            }
        }
        bridged
    }

    /// One date's values at any maturity: linear between those that it has, and flat beyond.
    pub(super) fn interpolate(&self, values: &[f64], maturity: f64) -> Option<f64> {
        let split = self.maturities.partition_point(|&own| own < maturity);
        let is_known = |&j: &usize| !values[j].is_nan();
        match ((0..split).rfind(is_known), (split..values.len()).find(is_known)) {
            (Some(below), Some(above)) => {
                let (near, far) = (self.maturities[below], self.maturities[above]);
                let share = (maturity - near) / (far - near);
                Some(values[below] + share * (values[above] - values[below]))
            }
            (below, above) => below.or(above).map(|j| values[j]),
        }
    }
}

/// One date's values.
pub(super) fn on_date(table: &Table, date: usize) -> &[f64] {
    &table.as_slice()[date * table.nrows()..][..table.nrows()]
}
