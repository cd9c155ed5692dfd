use dtsm_core::{Result, check, limits};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::hac::{Bandwidth, mean};

const MOST_METHODS: usize = 100;
/// Ten blocks have 512 patterns of signs; with fewer, even a far worse method is seldom left out.
const FEWEST_BLOCKS: usize = 10;

/// The model confidence set of Hansen, Lunde and Nason (2011): the methods that cannot be told
/// from the best. It uses their range statistic. Its bootstrap flips the signs of whole blocks of
/// differences in loss, which keeps its size on short samples with many methods.
///
/// ```
/// let losses = [[1.0, 1.2, 0.9, 1.1, 1.0, 0.8], [3.0, 3.3, 2.8, 3.2, 2.9, 3.1]];
/// let standings = dtsm_stats::ConfidenceSet::default().run(&losses)?;
/// assert!(standings[0].included && !standings[1].included);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConfidenceSet {
    significance: f64,
    replications: usize,
    block_length: Option<usize>,
    seed: u64,
}

/// Where one method stands in a [`ConfidenceSet`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Membership {
    /// The highest significance level at which the method is in the set.
    pub p_value: f64,
    /// Whether it is in the set.
    pub included: bool,
}

impl Default for ConfidenceSet {
    /// 5% significance, 10,000 replications, and blocks that suit the losses' persistence.
    fn default() -> Self {
        Self { significance: 0.05, replications: 10_000, block_length: None, seed: 0 }
    }
}

impl ConfidenceSet {
    /// Sets the chance of leaving out a best method.
    #[must_use]
    pub fn significance(self, significance: f64) -> Self {
        Self { significance, ..self }
    }

    /// Sets the number of bootstrap samples.
    #[must_use]
    pub fn replications(self, replications: usize) -> Self {
        Self { replications, ..self }
    }

    /// Uses the authors' circular block bootstrap instead, with blocks of this length. On a short
    /// sample of many methods it leaves out too many.
    #[must_use]
    pub fn block_length(self, dates: usize) -> Self {
        Self { block_length: Some(dates), ..self }
    }

    /// Sets the bootstrap's seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The standing of each method, from each one's losses on the same dates.
    ///
    /// # Errors
    /// If there is no method or more than 100, the series differ in length or have fewer than
    /// three values or one that is not finite, or an option is out of range.
    pub fn run(&self, losses: &[impl AsRef<[f64]>]) -> Result<Vec<Membership>> {
        let losses: Vec<&[f64]> = losses.iter().map(AsRef::as_ref).collect();
        self.validate(&losses)?;
        let Samples { means, deviations } = match self.block_length {
            Some(block) => self.resample_blocks(&losses, block),
            None => self.flip_blocks(&losses),
        };
        let gaps =
            |i: usize, j: usize| deviations[i].iter().zip(&deviations[j]).map(|(a, b)| a - b);
        let spread =
            |i, j| (gaps(i, j).map(|gap| gap * gap).sum::<f64>() / self.replications as f64).sqrt();

        let methods = 0..losses.len();
        let spreads: Vec<Vec<f64>> =
            methods.clone().map(|i| methods.clone().map(|j| spread(i, j)).collect()).collect();
        check::no_overflow("a loss", spreads.iter().flatten())?;
        let studentize = |gap: f64, i: usize, j: usize| gap / spreads[i][j].max(f64::MIN_POSITIVE);

        // The order of elimination depends on the sample alone.
        let mut alive: Vec<usize> = methods.collect();
        let mut eliminated = Vec::new();
        while !alive.is_empty() {
            let excess = |&i: &usize| {
                alive.iter().map(|&j| studentize(means[i] - means[j], i, j)).fold(0.0, f64::max)
            };
            let ranges = alive.iter().map(excess).enumerate();
            let (worst, range) = ranges.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            eliminated.push((alive.remove(worst), range));
        }
        // Taken backwards, each set adds one method, so its bootstrap ranges extend the last ones.
        let mut ranges = vec![0.0_f64; self.replications];
        let mut p_values = vec![0.0; eliminated.len()];
        for (round, &(added, observed)) in eliminated.iter().enumerate().rev() {
            for &(other, _) in &eliminated[round + 1..] {
                for (range, gap) in ranges.iter_mut().zip(gaps(added, other)) {
                    *range = range.max(studentize(gap.abs(), added, other));
                }
            }
            let exceeding = ranges.iter().filter(|&&range| range >= observed).count();
            p_values[round] = exceeding as f64 / self.replications as f64;
        }
        let mut standings = vec![Membership { p_value: 0.0, included: false }; losses.len()];
        let mut p_value: f64 = 0.0;
        for (&(method, _), round_p_value) in eliminated.iter().zip(p_values) {
            p_value = p_value.max(round_p_value);
            standings[method] = Membership { p_value, included: p_value >= self.significance };
        }
        Ok(standings)
    }

    fn validate(&self, losses: &[&[f64]]) -> Result<()> {
        check::probability("the significance", self.significance)?;
        check::at_least("replications", self.replications, 1)?;
        check::at_most("replications", self.replications, limits::REPLICATIONS)?;
        check::at_least("methods", losses.len(), 1)?;
        check::at_most("methods", losses.len(), MOST_METHODS)?;
        check::at_least("dates in a block", self.block_length.unwrap_or(1), 1)?;
        check::at_least("losses", losses[0].len(), self.block_length.unwrap_or(0).max(3))?;
        losses.iter().try_for_each(|series| {
            check::count("losses", series.len(), losses[0].len())?;
            check::finite("a loss", *series)
        })
    }

    /// Between equals, a block's difference in loss is as likely to have had the other sign. That
    /// leaves its square alone, so the data and each sample share one standard error, and no
    /// error in estimating it is overlooked.
    fn flip_blocks(&self, losses: &[&[f64]]) -> Samples {
        let (dates, blocks) = (losses[0].len(), count_blocks(losses));
        let shares = |series: &&[f64]| {
            let edge = |block: usize| block * dates / blocks;
            let share = |b| series[edge(b)..edge(b + 1)].iter().sum::<f64>() / dates as f64;
            (0..blocks).map(share).collect()
        };
        let shares: Vec<Vec<f64>> = losses.iter().map(shares).collect();
        let mut generator = ChaCha8Rng::seed_from_u64(self.seed);
        let mut deviations = vec![vec![0.0; self.replications]; losses.len()];
        let mut signs = vec![0.0; blocks];
        for sample in 0..self.replications {
            signs.fill_with(|| if generator.random() { 1.0 } else { -1.0 });
            for (deviations, shares) in deviations.iter_mut().zip(&shares) {
                deviations[sample] = signs.iter().zip(shares).map(|(a, b)| a * b).sum();
            }
        }
        // Summed in the same order, so that a sample with no flip ties with the data exactly.
        Samples { means: shares.iter().map(|shares| shares.iter().sum()).collect(), deviations }
    }

    fn resample_blocks(&self, losses: &[&[f64]], block: usize) -> Samples {
        let means: Vec<f64> = losses.iter().map(|series| mean(series)).collect();
        let dates = losses[0].len();
        // Running sums over two laps make each block one subtraction.
        let running_sums = |(series, mean): (&&[f64], &f64)| {
            let mut sums = vec![0.0];
            for loss in series.iter().chain(*series) {
                sums.push(sums[sums.len() - 1] + (loss - mean) / dates as f64);
            }
            sums
        };
        let sums: Vec<Vec<f64>> = losses.iter().zip(&means).map(running_sums).collect();
        let mut generator = ChaCha8Rng::seed_from_u64(self.seed);
        let mut deviations = vec![vec![0.0; self.replications]; losses.len()];
        for sample in 0..self.replications {
            for filled in (0..dates).step_by(block) {
                let start = generator.random_range(0..dates as u64) as usize;
                let end = start + block.min(dates - filled);
                for (deviations, sums) in deviations.iter_mut().zip(&sums) {
                    deviations[sample] += sums[end] - sums[start];
                }
            }
        }
        Samples { means, deviations }
    }
}

/// Each method's mean loss, and in each bootstrap sample what chance alone might have added to it.
struct Samples {
    means: Vec<f64>,
    deviations: Vec<Vec<f64>>,
}

/// Blocks are the square root of the sample, since noisy losses hide spells of volatility from a
/// bandwidth. They are longer where differences in loss plainly persist: those of
/// four bandwidths keep nearly all of the dependence within them.
fn count_blocks(losses: &[&[f64]]) -> usize {
    let dates = losses[0].len();
    let width = |first: &[f64], second: &[f64]| {
        let gap = mean(first) - mean(second);
        let centred: Vec<f64> = first.iter().zip(second).map(|(a, b)| a - b - gap).collect();
        Bandwidth::Andrews.width(&centred)
    };
    let pairs = (0..losses.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let widths: Vec<f64> = pairs.map(|(i, j)| width(losses[i], losses[j])).collect();
    let length = (dates as f64).sqrt().max(4.0 * mean(&widths));
    ((dates as f64 / length) as usize).max(FEWEST_BLOCKS).min(dates)
}
