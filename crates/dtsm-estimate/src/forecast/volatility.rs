//! How far yields stray from a forecast: their recent volatility, scaled by a factor that is
//! learnt from earlier misses (the quantile tracking of Angelopoulos, Candès and Tibshirani, 2023).

use dtsm_core::{Result, check};

use super::distribution::{CALIBRATED_LEVEL, LOGISTIC_WIDTH};
use super::track::{Table, Track, on_date};

/// Half-lives, in years, of the squared changes: bursts of volatility pass within months, and
/// regimes of policy last for years.
const BURST: f64 = 1.0 / 3.0;
const REGIME: f64 = 3.0;
/// The share of tomorrow's variance that follows the burst.
const BURST_SHARE: f64 = 0.5;
/// The years over which today's volatility stops being a guide.
const MEMORY: f64 = 1.0;
/// The share of the whole history's variance in that which weighs an observation, so that a spell
/// of pegged rates does not outweigh all others.
const STEADYING: f64 = 0.25;
/// Fewer changes than this give a variance that could be wrong several times over.
const FEWEST_CHANGES: usize = 6;
/// No maturity is taken to have less than this share of the variance of the liveliest.
const LEAST_SHARE: f64 = 1e-4;
/// The rise in a width's logarithm after a miss one month ahead. Faster tracks the level better,
/// and worsens the score.
const GAIN: f64 = 0.2;

/// Each yield's variance over one period, as it looked on each date.
#[derive(Clone, Debug)]
pub(super) struct Volatility {
    burst: Table,
    regime: Table,
    overall: Table,
    /// The changes seen by each date, at the maturity that has most.
    counts: Vec<usize>,
}

impl Volatility {
    pub(super) fn of(track: &Track) -> Result<Self> {
        let mut squares = track.yields.map(|_| f64::NAN);
        let (mut last_seen, mut own_counts) =
            (vec![None; squares.nrows()], vec![0; squares.nrows()]);
        let (mut counts, mut too_few) = (Vec::new(), Vec::new());
        for t in 0..=track.last() {
            for (j, &now) in on_date(&track.yields, t).iter().enumerate() {
                if !now.is_nan()
                    && let Some(before) = last_seen[j].replace(t)
                {
                    let change = now - track.yields[(j, before)];
                    squares[(j, t)] = change * change / track.between(before, t).max(1) as f64;
                    own_counts[j] += 1;
                }
                too_few.extend((own_counts[j] < FEWEST_CHANGES).then_some((j, t)));
            }
            counts.push(own_counts.iter().copied().max().unwrap_or(0));
        }
        let [burst, regime, overall] = [BURST, REGIME, f64::INFINITY].map(|half_life| {
            let mut variances = track.running_mean(&squares, half_life);
            too_few.iter().for_each(|&cell| variances[cell] = f64::NAN);
            // A new maturity borrows from those beside it.
            for &(j, t) in &too_few {
                let beside = track.interpolate(on_date(&variances, t), track.maturities[j]);
                variances[(j, t)] = beside.unwrap_or(f64::NAN);
            }
            for mut date in variances.column_iter_mut().filter(|date| !date[0].is_nan()) {
                let least = LEAST_SHARE * date.max();
                date.apply(|variance| *variance = variance.max(least));
            }
            variances
        });
        let volatility = Self { burst, regime, overall, counts };
        volatility.check_known_by(track.last()).map(|()| volatility)
    }

    pub(super) fn check_known_by(&self, date: usize) -> Result<()> {
        check::at_least(
            "changes of a yield, to size an interval",
            self.counts[date],
            FEWEST_CHANGES,
        )
    }

    /// The variance by which a regression should weigh the change from a date.
    pub(super) fn steady(&self, maturity: usize, date: usize) -> f64 {
        let cell = (maturity, date);
        self.burst[cell].midpoint(self.regime[cell]) + STEADYING * self.overall[cell]
    }

    /// The whole history's variance over one period.
    pub(super) fn overall(&self, maturity: usize) -> f64 {
        self.overall[(maturity, self.overall.ncols() - 1)]
    }

    /// The half-width of the calibrated interval at each maturity on each date.
    ///
    /// `errors` are those of forecasts made on each date. Until they say otherwise, an error's
    /// variance is taken to be `multiples` of one period's.
    pub(super) fn widths(
        &self,
        track: &Track,
        steps: usize,
        errors: &Table,
        multiples: &[f64],
    ) -> Table {
        let fading = (steps as f64 * track.period / MEMORY).max(f64::MIN_POSITIVE);
        let lasting = -(-fading).exp_m1() / fading;
        // Overlapping errors repeat one another's news, so each teaches less.
        let gain = GAIN * (12.0 * track.period / steps.max(1) as f64).sqrt().min(1.0);
        let kinship = kinship(&track.maturities);
        let mut scales: Vec<f64> =
            multiples.iter().map(|own| LOGISTIC_WIDTH * own.sqrt()).collect();
        let mut widths = errors.map(|_| f64::NAN);
        for t in 0..=track.last() {
            if let Some(origin) = track.before(t, steps) {
                let (errors, widths) = (on_date(errors, origin), on_date(&widths, origin));
                for (scale, kin) in scales.iter_mut().zip(kinship.column_iter()) {
                    *scale *= (gain * excess_misses(errors, widths, kin.as_slice())).exp();
                }
            }
            // Student's t over the normal: the variance is itself an estimate.
            let doubt = 1.0 + 2.0 / self.counts[t].max(1) as f64;
            for (j, scale) in scales.iter().enumerate() {
                let (regime, overall) = (self.regime[(j, t)], self.overall[(j, t)]);
                let recent = regime + BURST_SHARE * lasting * (self.burst[(j, t)] - regime);
                let variance =
                    if overall == 0.0 { 0.0 } else { overall * (recent / overall).powf(lasting) };
                widths[(j, t)] = scale * (doubt * variance).sqrt();
            }
        }
        widths
    }
}

/// How much one maturity's misses say of another's: less as their ratio grows.
fn kinship(maturities: &[f64]) -> Table {
    let logarithm = |j: usize| maturities[j].max(1.0 / 365.0).ln();
    let count = maturities.len();
    Table::from_fn(count, count, |i, j| (-0.5 * (logarithm(i) - logarithm(j)).powi(2)).exp())
}

/// The weighted share of errors outside their intervals, less the share that should be.
fn excess_misses(errors: &[f64], widths: &[f64], weights: &[f64]) -> f64 {
    let (mut excess, mut total) = (0.0, 0.0);
    for ((error, &width), weight) in errors.iter().zip(widths).zip(weights) {
        if !error.is_nan() && width > 0.0 {
            excess += weight * (f64::from(error.abs() > width) - (1.0 - CALIBRATED_LEVEL));
            total += weight;
        }
    }
    // A maturity's own weight is one; distant kin alone teach it little.
    excess / total.max(1.0)
}
