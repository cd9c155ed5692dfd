use std::collections::HashMap;

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::normal::Scatter;

use crate::observed::Observed;
use crate::system::Calendar;

/// The most dates in a block, so that its series stay in the fastest cache.
pub(super) const BLOCK: usize = 256;

/// The dates on which the same maturities are observed.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) maturities: Vec<usize>,
    pub(crate) scatter: Scatter,
}

/// Consecutive periods with one pattern and one length of step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) pattern: usize,
    pub(super) step: usize,
    pub(super) first: usize,
    pub(super) len: usize,
    /// Whether the block before has the same pattern and step.
    pub(super) continues: bool,
    offset: usize,
}

/// A panel arranged, once, for many passes of the fast filter.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) patterns: Vec<Pattern>,
    pub(super) blocks: Vec<Block>,
    /// For each block, the series of each observed yield less its pattern's mean, then of ones.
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
            let pattern = match blocks.last() {
                Some(last) if groups[last.pattern].0 == seen => last.pattern,
                _ => *known.entry(seen.clone()).or_insert_with(|| {
                    groups.push((seen.clone(), Vec::new()));
                    groups.len() - 1
                }),
            };
            groups[pattern].1.extend(tick.row);
            let continues =
                blocks.last().is_some_and(|last| (last.pattern, last.step) == (pattern, tick.step));
            match blocks.last_mut() {
                Some(last) if continues && last.len < BLOCK => last.len += 1,
                _ => blocks.push(Block {
                    pattern,
                    step: tick.step,
                    first,
                    len: 1,
                    continues,
                    offset,
                }),
            }
            offset += seen.len() + 1;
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
            let rows =
                calendar.ticks[block.first..][..block.len].iter().filter_map(|tick| tick.row);
            for (&maturity, mean) in maturities.iter().zip(&scatter.mean) {
                yields.extend(rows.clone().map(|row| value(row, maturity) - mean));
            }
            yields.extend(std::iter::repeat_n(1.0, block.len));
        }
        Self { patterns, blocks, yields, ticks: calendar.ticks.len(), observed }
    }

    pub(super) fn yields(&self, block: &Block) -> &[f64] {
        &self.yields[block.offset..]
            [..block.len * (self.patterns[block.pattern].maturities.len() + 1)]
    }
}
