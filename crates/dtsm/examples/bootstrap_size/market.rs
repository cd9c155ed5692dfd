//! Yields of the two-factor model of Heath, Jarrow and Morton, from its closed form. It shares no
//! code with the bootstrap's simulator.

use dtsm::estimate::Shocks;
use dtsm::{Date, Frequency, Panel, Result};

/// A level shock, and a slope shock that fades with maturity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Market {
    pub(crate) level: f64,
    pub(crate) slope: f64,
    pub(crate) decay: f64,
    pub(crate) prices_of_risk: [f64; 2],
    /// The first curve's Nelson-Siegel level, slope, curvature and decay.
    pub(crate) first: [f64; 4],
    /// A step up in its forward rates at two years, which is undone at seven.
    pub(crate) kink: f64,
    pub(crate) maturities: &'static [f64],
    pub(crate) frequency: Frequency,
    pub(crate) dates: usize,
    pub(crate) noise_bp: f64,
    /// How far the yield at the middle maturity strays from the model's each year.
    pub(crate) arbitrage_bp: f64,
    /// The share of dates that are missing. As many again lack one maturity.
    pub(crate) missing: f64,
}

impl Market {
    pub(crate) const WEEKLY: Self = Self {
        level: 0.009,
        slope: 0.012,
        decay: 0.8,
        prices_of_risk: [-0.3, 0.2],
        first: [0.06, -0.025, 0.01, 0.5],
        kink: 0.0,
        maturities: &[0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0],
        frequency: Frequency::Weekly,
        dates: 1000,
        noise_bp: 0.5,
        arbitrage_bp: 0.0,
        missing: 0.0,
    };

    /// The integral up to `end` of the forward curve expected for time `t`, by date of delivery.
    fn integral(&self, t: f64, end: f64) -> f64 {
        let ([level, slope, curvature, k], a) = (self.first, self.decay);
        let first = level * end - ((slope + curvature) / k + curvature * end) * (-k * end).exp();
        let first = first + self.kink * end.clamp(2.0, 7.0);
        let of_level = self.level.powi(2) * t * end * (end - t) / 2.0;
        let faded = |a: f64| ((-a * (end - t)).exp() - (-a * end).exp()) / a;
        first + of_level + (self.slope / a).powi(2) * (faded(2.0 * a) / 2.0 - faded(a))
    }

    pub(crate) fn history(&self, seed: u64) -> Result<Panel> {
        let (period, a) = (self.frequency.period().unwrap_or_default(), self.decay);
        let (mut shocks, start) = (Shocks::stream(seed, u64::MAX), Date::new(1990, 1, 31)?);
        let (mut level, mut slope, mut rows) = (0.0, 0.0, Vec::new());
        let (kept, size) = ((-a * period).exp(), self.maturities.len());
        for step in 0..self.dates {
            let t = step as f64 * period;
            let mut row = Vec::new();
            for (j, &tau) in self.maturities.iter().enumerate() {
                let expected = (self.integral(t, t + tau) - self.integral(t, t)) / tau;
                let moved = level - slope * (-a * tau).exp_m1() / (a * tau);
                let strayed = if j == size / 2 { self.arbitrage_bp * t } else { 0.0 };
                row.push(Some(
                    expected + moved + 1e-4 * (strayed + self.noise_bp * shocks.normal()),
                ));
            }
            let lot = shocks.index(1000) as f64 / 1000.0;
            if lot < 2.0 * self.missing {
                row[shocks.index(size)] = None;
            }
            if lot >= self.missing {
                rows.push((self.frequency.date_after(start, step)?, row));
            }
            let [of_level, of_slope] = self.prices_of_risk;
            level += self.level * (of_level * period + period.sqrt() * shocks.normal());
            let spread = ((1.0 - kept * kept) / (2.0 * a)).sqrt();
            slope = kept * slope
                + self.slope * (of_slope * (1.0 - kept) / a + spread * shocks.normal());
        }
        Panel::from_rows(self.maturities, rows)
    }
}
