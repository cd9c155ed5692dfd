//! Simulated data on which a null hypothesis is true.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{StandardNormal, StudentT};

/// How a series of uncorrelated shocks is distributed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shocks {
    Normal,
    /// Student's t with five degrees of freedom.
    FatTailed,
    /// Fat-tailed, with one changing volatility for all series.
    Clustered,
    /// Fat-tailed, with a changing volatility for each series.
    OwnClusters,
}

pub(crate) struct Draws(ChaCha8Rng);

/// The share of seeded samples in which each of some p-values is below 5%.
pub(crate) fn rejections<const N: usize>(
    samples: u32,
    p_values: impl Fn(&mut Draws) -> [f64; N],
) -> [f64; N] {
    let mut draws = Draws(ChaCha8Rng::seed_from_u64(0));
    let mut counts = [0_u32; N];
    for _ in 0..samples {
        for (count, p_value) in counts.iter_mut().zip(p_values(&mut draws)) {
            *count += u32::from(p_value < 0.05);
        }
    }
    counts.map(|count| f64::from(count) / f64::from(samples))
}

impl Draws {
    pub(crate) fn normal(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.0.sample(StandardNormal)).collect()
    }

    /// A stationary autoregression with a variance of one.
    pub(crate) fn persistent(&mut self, count: usize, root: f64) -> Vec<f64> {
        let mut series = self.normal(count);
        for t in 1..count {
            series[t] = root * series[t - 1] + (1.0 - root * root).sqrt() * series[t];
        }
        series
    }

    /// Independent series, but for any volatility that they share.
    pub(crate) fn shocks(&mut self, kind: Shocks, count: usize, series: usize) -> Vec<Vec<f64>> {
        let student = StudentT::new(5.0).unwrap();
        let shared = self.persistent(count, 0.9);
        let one = |_| {
            let log_volatility = match kind {
                Shocks::Normal => return self.normal(count),
                Shocks::FatTailed => vec![0.0; count],
                Shocks::Clustered => shared.clone(),
                Shocks::OwnClusters => self.persistent(count, 0.9),
            };
            log_volatility.iter().map(|log| (0.4 * log).exp() * self.0.sample(student)).collect()
        };
        (0..series).map(one).collect()
    }

    /// Sums of `steps` shocks, a step apart, as the errors of forecasts are.
    pub(crate) fn overlapping(
        &mut self,
        kind: Shocks,
        count: usize,
        steps: usize,
    ) -> [Vec<f64>; 2] {
        let shocks = self.shocks(kind, count + steps - 1, 2);
        [0, 1].map(|i| shocks[i].windows(steps).map(|window| window.iter().sum()).collect())
    }
}
