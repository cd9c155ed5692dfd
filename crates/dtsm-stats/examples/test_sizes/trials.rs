//! Each test's p-values on one simulated sample. A test that refuses the sample gives one.

use dtsm_stats::{
    Bandwidth, ChiSquareTest, ClarkWest, ConfidenceSet, Diagnostics, DieboldMariano, Lags,
    Regression, UnitRootTest, long_run_variance, normal_cdf,
};

use super::draws::{Draws, Shocks};

fn squares(errors: &[f64]) -> Vec<f64> {
    errors.iter().map(|error| error * error).collect()
}

fn both_normal_tails(statistic: f64) -> f64 {
    2.0 * normal_cdf(-statistic.abs())
}

/// Diebold-Mariano told the horizon, with Andrews' bandwidth, and uncorrected. The first errors
/// are `ratio` times the second.
pub(crate) fn forecasts(
    draws: &mut Draws,
    kind: Shocks,
    count: usize,
    steps: usize,
    ratio: f64,
) -> [f64; 3] {
    let [mut losses, rival] = draws.overlapping(kind, count, steps).map(|errors| squares(&errors));
    losses.iter_mut().for_each(|loss| *loss *= ratio * ratio);
    let gaps: Vec<f64> = losses.iter().zip(&rival).map(|(a, b)| a - b).collect();
    let variance = long_run_variance(&gaps, Bandwidth::Andrews).unwrap() * count as f64;
    [
        DieboldMariano::at_horizon(&losses, &rival, steps).unwrap().p_value,
        DieboldMariano::new(&losses, &rival, Bandwidth::Andrews).map_or(1.0, |test| test.p_value),
        both_normal_tails(gaps.iter().sum::<f64>() / variance.sqrt()),
    ]
}

/// Clark-West, of a random walk against one whose drift is the mean of the last 120 changes.
pub(crate) fn nested(draws: &mut Draws, count: usize, steps: usize, drift: f64) -> [f64; 1] {
    const WINDOW: usize = 120;
    let changes = draws.normal(WINDOW + count + steps - 1);
    let errors = |dates: &[f64]| {
        let [past, future] = [&dates[..WINDOW], &dates[WINDOW..]]
            .map(|changes| changes.iter().map(|change| change + drift).sum::<f64>());
        (future, future - past * steps as f64 / WINDOW as f64)
    };
    let (walk, model): (Vec<f64>, Vec<f64>) = changes.windows(WINDOW + steps).map(errors).unzip();
    [ClarkWest::new(&walk, &model, steps).unwrap().p_value]
}

/// The confidence set by default and with the circular bootstrap: the least p-value among equals,
/// or that of a method whose errors are `worse` times the others'.
pub(crate) fn confidence_set(
    draws: &mut Draws,
    kind: Shocks,
    count: usize,
    methods: usize,
    worse: Option<f64>,
) -> [f64; 2] {
    let mut losses: Vec<_> =
        draws.shocks(kind, count, methods).iter().map(|e| squares(e)).collect();
    losses[0].iter_mut().for_each(|loss| *loss *= worse.unwrap_or(1.0).powi(2));
    let set = ConfidenceSet::default().replications(400).seed(losses[0][0].to_bits());
    [set, set.block_length((count as f64).cbrt().round() as usize)].map(|set| {
        let standings = set.run(&losses).unwrap();
        let watched = if worse.is_some() { &standings[..1] } else { &standings };
        watched.iter().map(|standing| standing.p_value).fold(1.0, f64::min)
    })
}

/// The mixture and plain χ², for a variance of one plus an extra that cannot be negative; with
/// two restrictions, for a mean of zero too.
pub(crate) fn on_bound(draws: &mut Draws, count: usize, restrictions: usize) -> [f64; 2] {
    let (values, count) = (draws.normal(count), count as f64);
    let mean = if restrictions == 2 { values.iter().sum::<f64>() / count } else { 0.0 };
    let total: f64 = squares(&values).iter().sum();
    let left = total - count * mean * mean;
    let variance = (left / count).max(1.0);
    let free = -0.5 * (count * variance.ln() + left / variance);
    [ChiSquareTest::likelihood_ratio_on_bound, ChiSquareTest::likelihood_ratio]
        .map(|test| test(-0.5 * total, free, restrictions).unwrap().p_value)
}

/// `p_values` and Newey-West with `steps` lags, for overlapping returns on a persistent regressor.
pub(crate) fn regression(
    draws: &mut Draws,
    kind: Shocks,
    count: usize,
    steps: usize,
    slope: f64,
) -> [f64; 2] {
    let ([noise, _], regressor) =
        (draws.overlapping(kind, count, steps), draws.persistent(count, 0.95));
    let returns: Vec<f64> = noise.iter().zip(&regressor).map(|(e, x)| e + slope * x).collect();
    let fit = Regression::new(&returns, &[regressor]).unwrap();
    let error = fit.newey_west_errors(Bandwidth::Lags(steps))[1];
    [fit.p_values(steps).unwrap()[1], both_normal_tails(fit.coefficients()[1] / error)]
}

/// Ljung-Box, Jarque-Bera and the test of heteroskedasticity.
pub(crate) fn diagnostics(draws: &mut Draws, kind: Shocks, count: usize) -> [f64; 3] {
    let tests = Diagnostics::new(&draws.shocks(kind, count, 1)[0]).unwrap();
    [tests.ljung_box.p_value, tests.jarque_bera.p_value, tests.heteroskedasticity_p_value]
}

/// Dickey-Fuller with automatic lags and with three, and Phillips-Perron, on a random walk that is
/// seen with this much `noise`.
pub(crate) fn unit_root(draws: &mut Draws, kind: Shocks, count: usize, noise: f64) -> [f64; 3] {
    let (mut level, mut series) = (0.0, draws.normal(count));
    for (value, shock) in series.iter_mut().zip(&draws.shocks(kind, count, 1)[0]) {
        level += shock;
        *value = level + noise * *value;
    }
    [
        UnitRootTest::dickey_fuller(&series, Lags::Automatic),
        UnitRootTest::dickey_fuller(&series, Lags::Fixed(3)),
        UnitRootTest::phillips_perron(&series, Bandwidth::NeweyWest),
    ]
    .map(|test| test.unwrap().p_value)
}
