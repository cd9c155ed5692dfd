//! The cells of a table of yields that their neighbours in time and maturity contradict.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use dtsm_numerics::series::sum;
use dtsm_numerics::sort;

use super::series::{Clock, Series};
use super::spikes::{Spike, spikes, spikes_on};

/// The score of an outlying spike: about eleven standard deviations of normal moves. The spikes
/// of the crises in H.15 stay below it.
const OUTLYING: f64 = 7.0;
/// The score at which a yield is suspect too, on a date that has an outlier.
const SUSPECT: f64 = 3.0;
/// The share of a kink in the curve that a yield's own move must explain for it to be the cause.
const OWN_SHARE: f64 = 0.5;
/// The most passes. Each can uncover outliers that those of the last one hid.
const PASSES: usize = 4;

/// The columns of outlying cells, by row.
pub(super) type Cells = BTreeMap<usize, BTreeSet<usize>>;

pub(super) struct Table<'a> {
    pub(super) clock: Clock,
    pub(super) maturities: &'a [f64],
    /// The values at each maturity, with NaN for those that are missing.
    pub(super) columns: Vec<Vec<f64>>,
}

impl Table<'_> {
    pub(super) fn outlying_cells(mut self) -> Cells {
        let mut all = Cells::new();
        for _ in 0..PASSES {
            let found = self.pass();
            if found.is_empty() {
                break;
            }
            for (row, columns) in found {
                columns.iter().for_each(|&column| self.columns[column][row] = f64::NAN);
                all.entry(row).or_default().extend(columns);
            }
        }
        all
    }

    fn pass(&self) -> Cells {
        let (stretches, mut found) = (self.stretches(), Cells::new());
        let columns = 0..self.maturities.len();
        for column in columns.clone() {
            for spike in spikes(&self.series(&stretches, column), OUTLYING) {
                found.entry(spike.row).or_default().insert(column);
            }
        }
        // A bad yield bends the curve at its neighbours too, so only a date's worst kink counts.
        let mut kinks: Vec<(usize, Spike)> = columns
            .flat_map(|column| self.kinks(&stretches, column).map(move |kink| (column, kink)))
            .collect();
        sort::descending(&mut kinks, |own| own.1.score);
        for (column, kink) in kinks {
            found.entry(kink.row).or_insert_with(|| [column].into());
        }
        for column in 0..if found.is_empty() { 0 } else { self.maturities.len() } {
            for spike in spikes_on(&self.series(&stretches, column), found.keys().copied(), SUSPECT)
            {
                found.entry(spike.row).and_modify(|columns| columns.extend([column]));
            }
        }
        // A curve that is mostly wrong is not to be trusted anywhere.
        for (&row, columns) in &mut found {
            if 2 * columns.len() > self.quoted(row).count() {
                columns.extend(self.quoted(row));
            }
        }
        found
    }

    fn is_quoted(&self, row: usize, column: usize) -> bool {
        !self.columns[column][row].is_nan()
    }

    fn quoted(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.maturities.len()).filter(move |&column| self.is_quoted(row, column))
    }

    /// The runs of rows that quote the same maturities.
    fn stretches(&self) -> Vec<Range<usize>> {
        let mut changes = vec![false; self.columns[0].len() - 1];
        // Most columns have no gap, which their sum shows quickly.
        for own in self.columns.iter().filter(|own| sum(own).is_nan()) {
            for (change, (before, after)) in changes.iter_mut().zip(own.iter().zip(&own[1..])) {
                *change |= before.is_nan() != after.is_nan();
            }
        }
        let ends = (1..).zip(changes.into_iter().chain([true])).filter(|own| own.1);
        ends.scan(0, |start, (end, _)| Some(std::mem::replace(start, end)..end)).collect()
    }

    fn series(&self, stretches: &[Range<usize>], column: usize) -> Series<'_> {
        let mut series = Series::new(&self.clock);
        for rows in stretches.iter().filter(|rows| self.is_quoted(rows.start, column)) {
            series.extend(rows.start, self.columns[column][rows.clone()].iter().copied());
        }
        series
    }

    /// The spikes in a yield's distance from the line through its neighbours in maturity. That
    /// moves far less than the yield, and so shows smaller errors.
    fn kinks(&self, stretches: &[Range<usize>], column: usize) -> impl Iterator<Item = Spike> {
        let (own, at) = (&self.columns[column], self.maturities);
        // Distances compare only between dates that quote the same neighbours.
        let mut by_neighbours: BTreeMap<[usize; 2], Series> = BTreeMap::new();
        for rows in stretches {
            let Some([a, b]) = self.neighbours(rows.start, column) else { continue };
            // Beyond an end of the curve, the line is flat.
            let weight = if a == b { 0.0 } else { (at[column] - at[a]) / (at[b] - at[a]) };
            let [own, shorter, longer] = [column, a, b].map(|j| &self.columns[j][rows.clone()]);
            let distances = (own.iter().zip(shorter).zip(longer))
                .map(|((own, shorter), longer)| own - (shorter + weight * (longer - shorter)));
            let series = by_neighbours.entry([a, b]).or_insert_with(|| Series::new(&self.clock));
            series.extend(rows.start, distances);
        }
        let is_its_own = move |kink: &Spike| {
            let moved = own[kink.row] - 0.5 * (own[kink.between[0]] + own[kink.between[1]]);
            moved / kink.departure >= OWN_SHARE
        };
        by_neighbours.into_values().flat_map(|series| spikes(&series, OUTLYING)).filter(is_its_own)
    }

    /// The nearest quoted maturities on each side of a quoted cell, or twice the one that it has.
    fn neighbours(&self, row: usize, column: usize) -> Option<[usize; 2]> {
        let is_quoted = |&other: &usize| self.is_quoted(row, other);
        Some(column).filter(is_quoted)?;
        let (shorter, longer) =
            ((0..column).rfind(is_quoted), (column + 1..self.columns.len()).find(is_quoted));
        Some([shorter.or(longer)?, longer.or(shorter)?])
    }
}
