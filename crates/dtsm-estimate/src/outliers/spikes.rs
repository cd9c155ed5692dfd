//! Spikes in one series: values that leave it and come back.
//!
//! Each is judged by the innovations of a random walk, against the moves around it. A fitted
//! model's own would not do: one bad day can inflate its variances and reverse its persistence
//! until that day looks ordinary.

use std::ops::Range;

/// The most dates that an error lasts. A longer departure is a move.
const LONGEST: usize = 2;
/// How many moves around a spike give its scale, so that the scale follows the volatility.
const WINDOW: usize = 24;
/// The fewest moves that give a scale.
const FEWEST: usize = 10;
/// The largest moves that the scale passes over, which are those of one more spike. The next is
/// about 1.6 standard deviations of normal moves, and far more in a crisis.
const PASSED_OVER: usize = 2;
/// The least scale, since quotes are rounded and a pegged rate does not move at all.
const LEAST_SCALE: f64 = 3e-4;
/// A series has come back if it is within this share of the spike from where it left.
const RETURNED: f64 = 0.5;
/// How many values on each side of a spike give the level around it.
const BESIDE: usize = 5;
/// How many times larger a jump must be at an end of the series, where no return can be seen.
const AT_AN_END: f64 = 2.5;

/// A value, on a row of its panel and at a time in periods.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) row: usize,
    pub(super) time: f64,
    pub(super) value: f64,
}

impl Point {
    /// The size of the move to another point, as if over one period.
    fn move_to(&self, other: &Self) -> f64 {
        (other.value - self.value).abs() / (other.time - self.time).abs().max(1.0).sqrt()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Spike {
    pub(super) row: usize,
    /// The rows from which it departs. At an end they are one.
    pub(super) between: [usize; 2],
    /// Its distance from their mean.
    pub(super) departure: f64,
    /// Its size in scales.
    pub(super) score: f64,
}

/// The spikes with at least this score.
pub(super) fn spikes(series: &[Point], least_score: f64) -> Vec<Spike> {
    let moves: Vec<f64> = series.windows(2).map(|pair| pair[0].move_to(&pair[1])).collect();
    let mut found = Vec::new();
    if moves.len() < FEWEST + LONGEST + 1 {
        return found;
    }
    let runs =
        (1..=LONGEST).flat_map(|length| (length..=series.len()).map(move |end| end - length..end));
    for run in runs {
        // No excursion is larger than its first move, so most runs are seen at once to score too low.
        let first_move = moves[run.start.saturating_sub(1)];
        if first_move < least_score * LEAST_SCALE
            || around(&moves, &run)
                .filter(|&own| first_move / own < least_score)
                .nth(PASSED_OVER)
                .is_some()
        {
            continue;
        }
        let Some((size, [before, after])) = excursion(series, &run) else { continue };
        if size < least_score * LEAST_SCALE {
            continue;
        }
        let score = size / scale(&moves, &run);
        if score >= least_score && !is_usual(series, &run, size) {
            found.extend(series[run].iter().map(|point| Spike {
                row: point.row,
                between: [before.row, after.row],
                departure: point.value - 0.5 * (before.value + after.value),
                score,
            }));
        }
    }
    found
}

/// How far a run of points stays from its two neighbours, if those agree with one another.
fn excursion(series: &[Point], run: &Range<usize>) -> Option<(f64, [Point; 2])> {
    let last = series.len() - 1;
    let (near, far, is_at_an_end) = match (run.start, run.end) {
        (0, end) => (series[end], series[end + 1], true),
        (start, end) if end > last => (series[start - 1], series[start - 2], true),
        (start, end) => (series[start - 1], series[end], false),
    };
    let distance = |point: &Point| point.move_to(&near).min(point.move_to(&far));
    let size = series[run.clone()].iter().map(distance).fold(f64::INFINITY, f64::min);
    let agree = (near.value - far.value).abs() <= RETURNED * size;
    match is_at_an_end {
        // Two dates that agree at an end are the start of a move.
        true => (agree && run.len() == 1).then_some((size / AT_AN_END, [near; 2])),
        false => agree.then_some((size, [near, far])),
    }
}

/// Whether a run is at the median of the values around it, as a sound date between two bad ones is.
fn is_usual(series: &[Point], run: &Range<usize>, size: f64) -> bool {
    let before = series[..run.start].iter().rev().take(BESIDE);
    let around = before.chain(series[run.end..].iter().take(BESIDE));
    let mut values: Vec<f64> = around.map(|point| point.value).collect();
    let middle = values.len() / 2;
    let median = *values.select_nth_unstable_by(middle, f64::total_cmp).1;
    series[run.clone()].iter().any(|point| (point.value - median).abs() < RETURNED * size)
}

/// The moves near a run, leaving out the run's own.
fn around(moves: &[f64], run: &Range<usize>) -> impl Iterator<Item = f64> {
    let (before, after) =
        (&moves[..run.start.saturating_sub(1)], &moves[run.end.min(moves.len())..]);
    let earlier = before.len().min(WINDOW - after.len().min(WINDOW / 2));
    before[before.len() - earlier..].iter().chain(after).take(WINDOW).copied()
}

/// The size of a large one of them.
fn scale(moves: &[f64], run: &Range<usize>) -> f64 {
    let mut around: Vec<f64> = around(moves, run).collect();
    around.select_nth_unstable_by(PASSED_OVER, |a, b| b.total_cmp(a)).1.max(LEAST_SCALE)
}
