//! The scores and tests of forecasts that have come due.

use dtsm_stats::{ClarkWest, DieboldMariano};

/// The errors at one horizon. Lists run by maturity, with `None` where there are too few.
///
/// The rival is a random walk, unless another was given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct HorizonErrors {
    /// The periods ahead.
    pub steps: usize,
    /// The number of forecasts.
    pub count: usize,
    /// The model's root mean squared error.
    pub rmse: Vec<Option<f64>>,
    /// That of the forecast that nothing changes.
    pub random_walk_rmse: Vec<Option<f64>>,
    /// The test that the model's equals the rival's; its statistic is negative where the model wins.
    pub diebold_mariano: Vec<Option<DieboldMariano>>,
    /// The same test on each date's mean squared error over all maturities.
    pub pooled: Option<DieboldMariano>,
    /// Where one of the two nests the other, the test that the larger adds nothing.
    pub clark_west: Vec<Option<ClarkWest>>,
    /// The same test over all maturities.
    pub pooled_clark_west: Option<ClarkWest>,
    /// The model's errors and intervals.
    pub model: Accuracy,
    /// The rival's.
    pub rival: Accuracy,
}

/// How well one method's forecasts did, by maturity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Accuracy {
    /// The root mean squared error.
    pub rmse: Vec<Option<f64>>,
    /// The share of outcomes inside their intervals.
    pub coverage: Vec<Option<f64>>,
    /// The mean [interval score](dtsm_stats::interval_score); lower is better.
    pub interval_score: Vec<Option<f64>>,
}

impl HorizonErrors {
    /// The model's root mean squared error over the rival's, as a geometric mean over maturities.
    pub fn relative_rmse(&self) -> Option<f64> {
        let pairs = self.model.rmse.iter().zip(&self.rival.rmse);
        let ratios = pairs.filter_map(|(own, rival)| Some(((*own)? / (*rival)?).ln()));
        mean(ratios.filter(|ratio| ratio.is_finite())).map(f64::exp)
    }
}

/// How one forecast of one yield turned out.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub(super) error: f64,
    pub(super) interval: Option<IntervalOutcome>,
}

#[derive(Clone, Copy)]
pub(super) struct IntervalOutcome {
    pub(super) covers: bool,
    pub(super) score: f64,
}

/// The model's and the rival's outcomes for one yield on one date.
#[derive(Clone, Copy)]
pub(super) struct Contest {
    pub(super) model: Outcome,
    pub(super) rival: Outcome,
    pub(super) change: f64,
    /// The gain that Clark and West test, where the two nest.
    pub(super) gain: Option<f64>,
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    Some(sum / count).filter(|mean: &f64| mean.is_finite())
}

/// A measure of each contest, by maturity and then as each date's mean over maturities.
fn series(
    dates: &[&[Option<Contest>]],
    measure: impl Fn(&Contest) -> Option<f64>,
) -> (Vec<Vec<f64>>, Vec<f64>) {
    let own = |j: usize| dates.iter().filter_map(|date| measure(date[j].as_ref()?)).collect();
    let pooled = dates.iter().filter_map(|date| mean(date.iter().flatten().filter_map(&measure)));
    ((0..dates[0].len()).map(own).collect(), pooled.collect())
}

/// Sums up each date's contests, of which there is at least one date.
pub(super) fn summarize(steps: usize, dates: &[&[Option<Contest>]]) -> HorizonErrors {
    let means = |measure: &dyn Fn(&Contest) -> Option<f64>| -> Vec<Option<f64>> {
        series(dates, measure).0.into_iter().map(|own| mean(own.into_iter())).collect()
    };
    let rmse = |error: &dyn Fn(&Contest) -> f64| -> Vec<Option<f64>> {
        let squares = means(&|contest| Some(error(contest).powi(2)));
        squares.into_iter().map(|square| square.map(f64::sqrt)).collect()
    };
    let accuracy = |side: fn(&Contest) -> Outcome| Accuracy {
        rmse: rmse(&|contest| side(contest).error),
        coverage: means(&|contest| Some(f64::from(side(contest).interval?.covers))),
        interval_score: means(&|contest| Some(side(contest).interval?.score)),
    };
    let own = series(dates, |contest| Some(contest.model.error.powi(2)));
    let rival = series(dates, |contest| Some(contest.rival.error.powi(2)));
    let gains = series(dates, |contest| contest.gain);
    let equality =
        |(own, rival): (&Vec<f64>, &Vec<f64>)| DieboldMariano::at_horizon(own, rival, steps).ok();
    let addition = |gains: &Vec<f64>| ClarkWest::of_gains(gains, steps).ok();
    let model = accuracy(|contest| contest.model);
    HorizonErrors {
        steps,
        count: dates.len(),
        rmse: model.rmse.clone(),
        random_walk_rmse: rmse(&|contest| contest.change),
        diebold_mariano: own.0.iter().zip(&rival.0).map(equality).collect(),
        pooled: equality((&own.1, &rival.1)),
        clark_west: gains.0.iter().map(addition).collect(),
        pooled_clark_west: addition(&gains.1),
        model,
        rival: accuracy(|contest| contest.rival),
    }
}
