//! The cells of a table of yields that their neighbours in time and maturity contradict.

use std::collections::{BTreeMap, BTreeSet};

use super::spikes::{Point, Spike, spikes};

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
    /// The time of each row, in periods.
    pub(super) times: Vec<f64>,
    pub(super) maturities: &'a [f64],
    pub(super) rows: Vec<Vec<Option<f64>>>,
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
                columns.iter().for_each(|&column| self.rows[row][column] = None);
                all.entry(row).or_default().extend(columns);
            }
        }
        all
    }

    fn pass(&self) -> Cells {
        let columns = 0..self.maturities.len();
        let in_time: Vec<(usize, Spike)> = (columns.clone())
            .flat_map(|column| self.spikes_in_time(column).into_iter().map(move |of| (column, of)))
            .collect();
        let mut found = Cells::new();
        for (column, spike) in in_time.iter().filter(|(_, spike)| spike.score >= OUTLYING) {
            found.entry(spike.row).or_default().insert(*column);
        }
        // A bad yield bends the curve at its neighbours too, so only a date's worst kink counts.
        let mut kinks: Vec<(usize, Spike)> =
            columns.flat_map(|column| self.kinks(column).map(move |kink| (column, kink))).collect();
        kinks.sort_by(|a, b| b.1.score.total_cmp(&a.1.score));
        for (column, kink) in kinks {
            found.entry(kink.row).or_insert_with(|| [column].into());
        }
        for (column, spike) in in_time {
            found.entry(spike.row).and_modify(|columns| columns.extend([column]));
        }
        // A curve that is mostly wrong is not to be trusted anywhere.
        for (&row, columns) in &mut found {
            if 2 * columns.len() > self.quoted(row).count() {
                columns.extend(self.quoted(row));
            }
        }
        found
    }

    fn quoted(&self, row: usize) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.maturities.len()).filter(move |&column| self.rows[row][column].is_some())
    }

    fn point(&self, row: usize, column: usize) -> Option<Point> {
        Some(Point { row, time: self.times[row], value: self.rows[row][column]? })
    }

    fn spikes_in_time(&self, column: usize) -> Vec<Spike> {
        let series = (0..self.rows.len()).filter_map(|row| self.point(row, column));
        spikes(&series.collect::<Vec<_>>(), SUSPECT)
    }

    /// The spikes in a yield's distance from the line through its neighbours in maturity. That
    /// moves far less than the yield, and so shows smaller errors.
    fn kinks(&self, column: usize) -> impl Iterator<Item = Spike> {
        // Distances compare only between dates that quote the same neighbours.
        let mut by_neighbours: BTreeMap<[usize; 2], Vec<Point>> = BTreeMap::new();
        for point in (0..self.rows.len()).filter_map(|row| self.point(row, column)) {
            if let Some((neighbours, line)) = self.interpolated(point.row, column) {
                let distance = Point { value: point.value - line, ..point };
                by_neighbours.entry(neighbours).or_default().push(distance);
            }
        }
        let is_its_own = move |kink: &Spike| {
            let value = |row: usize| self.rows[row][column].unwrap_or_default();
            let own = value(kink.row) - 0.5 * (value(kink.between[0]) + value(kink.between[1]));
            own / kink.departure >= OWN_SHARE
        };
        by_neighbours.into_values().flat_map(|series| spikes(&series, OUTLYING)).filter(is_its_own)
    }

    /// A cell's neighbours, and the line through them, which is flat beyond an end of the curve.
    fn interpolated(&self, row: usize, column: usize) -> Option<([usize; 2], f64)> {
        let (yields, at) = (&self.rows[row], self.maturities);
        let shorter = (0..column).rfind(|&other| yields[other].is_some());
        let longer = (column + 1..at.len()).find(|&other| yields[other].is_some());
        let [a, b] = [shorter.or(longer)?, longer.or(shorter)?];
        let weight = if a == b { 0.0 } else { (at[column] - at[a]) / (at[b] - at[a]) };
        Some(([a, b], yields[a]? + weight * (yields[b]? - yields[a]?)))
    }
}
