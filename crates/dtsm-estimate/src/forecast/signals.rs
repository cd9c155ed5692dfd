//! What today's curve suggests of the next move. Each signal should have a positive weight.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Loadings, Result};
use dtsm_curves::NelsonSiegel;
use dtsm_numerics::linear::Span;

use super::track::{Table, Track, on_date};

/// The number of signals.
pub(super) const SIGNALS: usize = 3;
/// The maturity over which spread and momentum fade, in years. Both foresee the central bank,
/// which moves short yields; long ones are close to random walks.
const REACH: f64 = 2.0;
/// Half-lives, in years, of the usual forward spread (a premium, which is no forecast), of the
/// past with which momentum compares, and of a maturity's usual gap from the smooth curve.
const PREMIUM: f64 = 5.0;
const MOMENTUM: f64 = 1.0 / 6.0;
const USUAL_GAP: f64 = 1.0;
/// The decay of the smooth curve, per year, which puts its hump at three years.
const DECAY: f64 = 0.6;
/// Loadings that differ by less than this are the same.
const COLLINEAR: f64 = 1e-10;

/// The signals on each date, from the yields up to it.
#[derive(Clone, Debug)]
pub(super) struct Signals {
    /// The yields from which forecasts start.
    pub(super) start: Table,
    momentum: Table,
    /// The way back to a Nelson-Siegel curve, which takes noise out of a quote.
    reversion: Table,
}

impl Signals {
    pub(super) fn of(track: &Track) -> Result<Self> {
        let start = track.bridged();
        let momentum = faded(track, &start - track.running_mean(&start, MOMENTUM));
        let full = Table::from_fn(start.nrows(), start.ncols(), |j, t| {
            track.interpolate(on_date(&start, t), track.maturities[j]).unwrap_or(f64::NAN)
        });
        let loadings: DMatrix<f64> = NelsonSiegel.loadings(&[DECAY], &track.maturities)?;
        let basis = Span::new(&loadings, COLLINEAR);
        let gaps = match basis.rank() < start.nrows() {
            true => basis.residual(&full),
            false => full.map(|_| 0.0),
        };
        let reversion = track.running_mean(&gaps, USUAL_GAP) - gaps;
        Ok(Self { start, momentum, reversion })
    }

    /// The signals for a horizon: the forward spread beyond its usual size, momentum and reversion.
    pub(super) fn for_horizon(&self, track: &Track, steps: usize) -> [Table; SIGNALS] {
        let years = steps as f64 * track.period;
        let spreads = Table::from_fn(self.start.nrows(), self.start.ncols(), |j, t| {
            let at =
                |maturity| track.interpolate(on_date(&self.start, t), maturity).unwrap_or(f64::NAN);
            // An overnight rate's forward is taken over a period, where it is defined.
            let maturity = track.maturities[j].max(track.period.min(1.0 / 12.0));
            let forward =
                ((maturity + years) * at(maturity + years) - years * at(years)) / maturity;
            forward - self.start[(j, t)]
        });
        let unusual = &spreads - track.running_mean(&spreads, PREMIUM);
        [faded(track, unusual), self.momentum.clone(), self.reversion.clone()]
    }
}

fn faded(track: &Track, mut signal: Table) -> Table {
    for (mut row, maturity) in signal.row_iter_mut().zip(&track.maturities) {
        row *= (-maturity / REACH).exp();
    }
    signal
}
