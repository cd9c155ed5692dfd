//! Spikes in one series: values that leave it and come back.
//!
//! Each is judged by the innovations of a random walk, against the moves around it. A fitted
//! model's own would not do: one bad day can inflate its variances and reverse its persistence
//! until that day looks ordinary.

use std::ops::Range;

use dtsm_numerics::vectors::widened;

use super::series::Series;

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
pub(super) fn spikes(series: &Series, least_score: f64) -> Vec<Spike> {
    match series.is_long_enough()
        && series.moves.iter().any(|&own| own >= least_score * LEAST_SCALE)
    {
        true => spikes_from(series, &candidates(&series.moves, least_score), least_score),
        false => Vec::new(),
    }
}

/// Those on some rows, and perhaps beside them.
pub(super) fn spikes_on(
    series: &Series,
    rows: impl Iterator<Item = usize>,
    least_score: f64,
) -> Vec<Spike> {
    let places = rows.filter_map(|row| series.rows.binary_search(&row).ok());
    let firsts = places.flat_map(|place| place.saturating_sub(LONGEST - 1)..=place);
    let firsts: Vec<usize> = firsts.filter(|_| series.is_long_enough()).collect();
    spikes_from(series, &firsts, least_score)
}

impl Series<'_> {
    fn is_long_enough(&self) -> bool {
        self.moves.len() > FEWEST + LONGEST
    }
}

/// Those that begin at these places.
fn spikes_from(series: &Series, firsts: &[usize], least_score: f64) -> Vec<Spike> {
    let (Series { rows, values, moves, .. }, mut found) = (series, Vec::new());
    let runs =
        (1..=LONGEST).flat_map(|length| firsts.iter().map(move |&first| first..first + length));
    for run in runs.filter(|run| run.end <= values.len()) {
        if moves[run.start.saturating_sub(1)] < least_score * LEAST_SCALE {
            continue;
        }
        let Some((size, [before, after])) = excursion(series, &run) else { continue };
        if size < least_score * LEAST_SCALE {
            continue;
        }
        let score = size / scale(moves, &run);
        if score >= least_score && !is_usual(values, &run, size) {
            found.extend(run.map(|place| Spike {
                row: rows[place],
                between: [rows[before], rows[after]],
                departure: values[place] - 0.5 * (values[before] + values[after]),
                score,
            }));
        }
    }
    found
}

/// The places at which a run of this score may begin, which are few.
///
/// No excursion is larger than its move away, or back. No scale is below the least of three moves around
/// it, such as the largest of each of two groups before the run and of one after it.
fn candidates(moves: &[f64], least_score: f64) -> Vec<usize> {
    /// The places that are passed over at once, in one comparison.
    const BLOCK: usize = 16;
    const GROUP: usize = 3;
    const BEFORE: usize = 2 * GROUP;
    const AFTER: usize = BEFORE + 1 + LONGEST;
    const { assert!(PASSED_OVER < 3 && BEFORE <= WINDOW / 2 && AFTER + GROUP <= FEWEST + LONGEST) };
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let count = moves.len() + 1 - GROUP - AFTER;
    let (mut bars, mut may_begin) = (vec![0.0; count + AFTER], vec![false; count]);
    widened(
        #[inline(always)]
        || {
            for (bar, group) in bars.iter_mut().zip(moves.windows(GROUP)) {
                *bar = least_score * group.iter().copied().fold(LEAST_SCALE, larger);
            }
            let around = bars.windows(AFTER + 1).zip(moves[BEFORE..].windows(1 + LONGEST));
            for (may, (bars, own)) in may_begin.iter_mut().zip(around) {
                let back = own[2..].iter().copied().fold(own[1], larger);
                *may = smaller(own[0], back) >= smaller(bars[0], smaller(bars[GROUP], bars[AFTER]));
            }
        },
    );
    let mut firsts: Vec<usize> = (0..=BEFORE).collect();
    for (start, block) in (BEFORE + 1..).step_by(BLOCK).zip(may_begin.chunks(BLOCK)) {
        if block != [false; BLOCK] {
            firsts.extend((start..).zip(block).filter(|own| *own.1).map(|own| own.0));
        }
    }
    // Near the ends the groups do not fit, so every place is tried.
    firsts.extend(count + BEFORE + 1..=moves.len());
    firsts
}

/// How far a run stays from its two neighbours, if those agree with one another, and their places.
fn excursion(series: &Series, run: &Range<usize>) -> Option<(f64, [usize; 2])> {
    let (near, far, is_at_an_end) = match (run.start, run.end) {
        (0, end) => (end, end + 1, true),
        (start, end) if end == series.values.len() => (start - 1, start - 2, true),
        (start, end) => (start - 1, end, false),
    };
    let distance = |own| series.size_of_move(own, near).min(series.size_of_move(own, far));
    let size = run.clone().map(distance).fold(f64::INFINITY, f64::min);
    let agree = (series.values[near] - series.values[far]).abs() <= RETURNED * size;
    match is_at_an_end {
        // Two dates that agree at an end are the start of a move.
        true => (agree && run.len() == 1).then_some((size / AT_AN_END, [near; 2])),
        false => agree.then_some((size, [near, far])),
    }
}

/// Whether a run is at the median of the values around it, as a sound date between two bad ones is.
fn is_usual(values: &[f64], run: &Range<usize>, size: f64) -> bool {
    let before = values[..run.start].iter().rev().take(BESIDE);
    let mut around: Vec<f64> =
        before.chain(values[run.end..].iter().take(BESIDE)).copied().collect();
    let middle = around.len() / 2;
    let median = *around.select_nth_unstable_by(middle, f64::total_cmp).1;
    values[run.clone()].iter().any(|value| (value - median).abs() < RETURNED * size)
}

/// The size of a large one of the moves near a run, leaving out the run's own.
fn scale(moves: &[f64], run: &Range<usize>) -> f64 {
    let (before, after) =
        (&moves[..run.start.saturating_sub(1)], &moves[run.end.min(moves.len())..]);
    let earlier = before.len().min(WINDOW - after.len().min(WINDOW / 2));
    let mut around: Vec<f64> =
        before[before.len() - earlier..].iter().chain(after).take(WINDOW).copied().collect();
    let place = around.len() - 1 - PASSED_OVER;
    around.select_nth_unstable_by(place, f64::total_cmp).1.max(LEAST_SCALE)
}

#[cfg(test)]
mod tests {
    use dtsm_transition::Shocks;

    use super::super::series::Clock;
    use super::*;

    #[test]
    fn every_run_that_scores_begins_at_one_of_the_few_candidates() {
        let (mut shocks, clock) = (Shocks::new(1), Clock::new((0..2001).map(f64::from).collect()));
        let mut series = Series::new(&clock);
        // Cubes have heavy tails, and the second part follows a gap.
        for (row, count) in [(0, 1000), (1010, 990)] {
            series.extend(row, (0..count).map(|_| 1e-3 * shocks.normal().powi(3)));
        }
        let (firsts, len) = (candidates(&series.moves, 3.0), series.values.len());
        let runs =
            (1..=LONGEST).flat_map(|length| (length..=len).map(move |end| end - length..end));
        let scores = |run: &Range<usize>| {
            excursion(&series, run).is_some_and(|own| own.0 >= 3.0 * scale(&series.moves, run))
        };
        let scoring: Vec<_> = runs.filter(scores).collect();
        assert!(scoring.len() >= 10 && firsts.len() < len / 5, "{scoring:?} {}", firsts.len());
        assert!(scoring.iter().all(|run| firsts.contains(&run.start)));
    }
}
