use std::collections::HashMap;
use std::ops::Range;

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::normal::Scatter;

use crate::observed::Observed;
use crate::system::Calendar;

/// The most dates in a block, so that its series stay in the fastest cache.
pub(super) const BLOCK: usize = 256;
/// The longest gap that stays inside a block, as zeros: a week of holidays. Daily yields would
/// otherwise come in blocks too short for vectors.
const SHORT_GAP: usize = 5;

/// The dates on which the same maturities are observed.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) maturities: Vec<usize>,
    pub(crate) scatter: Scatter,
}

/// Consecutive periods with one pattern and one length of step, apart from short gaps.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) pattern: usize,
    pub(super) step: usize,
    pub(super) first: usize,
    pub(super) len: usize,
    pub(super) runs: Vec<Run>,
    /// Whether the period before has the same pattern and step.
    pub(super) continues: bool,
    offset: usize,
}

/// Consecutive periods of a block that all have its pattern, or all have no data.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub(super) dates: Range<usize>,
    pub(super) is_gap: bool,
}

impl Block {
    /// Whether it has room for one more period of this kind, which it then takes.
    fn takes(&mut self, is_gap: bool) -> bool {
        let last = self.runs.last_mut().filter(|run| run.is_gap == is_gap);
        let is_long_gap = is_gap && last.as_ref().is_some_and(|run| run.dates.len() == SHORT_GAP);
        if self.len == BLOCK || is_long_gap {
            return false;
        }
        match last {
            Some(run) => run.dates.end += 1,
            None => self.runs.push(Run { dates: self.len..self.len + 1, is_gap }),
        }
        self.len += 1;
        true
    }

    /// Sets the gaps to zero in series that lie end to end.
    pub(super) fn clear_gaps(&self, series: &mut [f64]) {
        for run in self.runs.iter().filter(|run| run.is_gap) {
            series.chunks_exact_mut(self.len).for_each(|own| own[run.dates.clone()].fill(0.0));
        }
    }
}

/// A panel arranged, once, for many passes of the fast filter.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) patterns: Vec<Pattern>,
    pub(super) blocks: Vec<Block>,
    /// For each block, the series of each observed yield less its pattern's mean, then of ones.
    /// All are zero in a gap.
    yields: Vec<f64>,
    pub(super) ticks: usize,
    pub(crate) observed: usize,
}

impl Sample {
    pub(crate) fn new(history: &Observed, calendar: &Calendar) -> Self {
        let mut known: HashMap<Vec<usize>, usize> = HashMap::new();
        let mut groups: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
        let mut blocks: Vec<Block> = Vec::new();
        let (mut seen, mut offset) = (Vec::new(), 0);
        for (first, tick) in calendar.ticks.iter().enumerate() {
            seen.clear();
            let yields = tick.row.into_iter().flat_map(|row| history.row(row));
            seen.extend(yields.enumerate().filter_map(|(maturity, value)| value.map(|_| maturity)));
            let last = blocks.last_mut().filter(|last| last.step == tick.step);
            let is_alike = last.as_ref().is_some_and(|last| groups[last.pattern].0 == seen);
            let follows_gap =
                last.as_ref().is_some_and(|last| last.runs[last.runs.len() - 1].is_gap);
            if !last.is_some_and(|last| (is_alike || seen.is_empty()) && last.takes(!is_alike)) {
                let pattern = *known.entry(seen.clone()).or_insert_with(|| {
                    groups.push((seen.clone(), Vec::new()));
                    groups.len() - 1
                });
                let (runs, continues) =
                    (vec![Run { dates: 0..1, is_gap: false }], is_alike && !follows_gap);
                blocks.push(Block {
                    pattern,
                    step: tick.step,
                    first,
                    len: 1,
                    runs,
                    continues,
                    offset,
                });
            }
            let (columns, rows) = &mut groups[blocks[blocks.len() - 1].pattern];
            rows.extend(tick.row);
            offset += columns.len() + 1;
        }

        let observed = groups.iter().map(|(maturities, rows)| maturities.len() * rows.len()).sum();
        let value = |row, maturity| history.get(row, maturity).unwrap_or_default();
        let pattern = |(maturities, rows): (Vec<usize>, Vec<usize>)| {
            let rows = DMatrix::from_fn(rows.len(), maturities.len(), |t, j| {
                value(rows[t], maturities[j])
            });
            Pattern { maturities, scatter: Scatter::new(rows) }
        };
        let patterns: Vec<Pattern> = groups.into_iter().map(pattern).collect();
        let mut yields = Vec::with_capacity(offset);
        for block in &blocks {
            let Pattern { maturities, scatter } = &patterns[block.pattern];
            let rows = calendar.ticks[block.first..][..block.len].iter().map(|tick| tick.row);
            for (&maturity, mean) in maturities.iter().zip(&scatter.mean) {
                yields.extend(
                    rows.clone().map(|row| row.map_or(0.0, |row| value(row, maturity) - mean)),
                );
            }
            yields.extend(rows.map(|row| f64::from(row.is_some())));
        }
        Self { patterns, blocks, yields, ticks: calendar.ticks.len(), observed }
    }

    pub(super) fn yields(&self, block: &Block) -> &[f64] {
        &self.yields[block.offset..]
            [..block.len * (self.patterns[block.pattern].maturities.len() + 1)]
    }
}
