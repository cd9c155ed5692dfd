//! Every filter and kind of start, beside the results of `reference/statsmodels_filters.py`.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, Dynamics, Frequency, Panel, Result, Sde, Start, StateSpace, TimeSteps, Var};
use dtsm_filter::{FilterMethod, KalmanFilter, PanelLikelihood, StatePath};
use dtsm_transition::Transition;
use serde_json::Value;

/// The error allowed in a log-likelihood, and in a state as a share of the noise or its square.
const TOLERANCE: f64 = 1e-6;
/// statsmodels' diffuse smoother loses digits of its first covariances: 1.3·10⁻⁵ in sample 13,
/// against conditioning in 90-digit arithmetic.
const DIFFUSE_SMOOTHER: f64 = 3e-5;

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn vector(value: &Value) -> DVector<f64> {
    list(value).iter().map(|entry| entry.as_f64().unwrap()).collect::<Vec<_>>().into()
}

fn matrix(value: &Value) -> DMatrix<f64> {
    DMatrix::from_columns(&list(value).iter().map(vector).collect::<Vec<_>>()).transpose()
}

fn month(index: usize) -> Date {
    Frequency::Monthly.date_after(Date::new(2000, 1, 31).unwrap(), index).unwrap()
}

fn history(sample: &Value) -> Result<Panel> {
    let rows = list(&sample["yields"]).iter().enumerate();
    let rows = rows.map(|(t, row)| (month(t), list(row).iter().map(Value::as_f64)));
    Panel::from_rows(&[1.0, 2.0, 5.0, 10.0], rows)
}

/// The sample's diffusion, and the autoregression that it makes from month to month.
fn dynamics(sample: &Value) -> Result<[Dynamics; 2]> {
    let volatility = matrix(&sample["volatility"]);
    let (states, kept) = volatility.shape();
    let sde = Sde::new(vector(&sample["drift"]), matrix(&sample["reversion"]), volatility)?;
    let step = Transition::exact(&sde, 1.0 / 12.0)?;
    let root = step.covariance().view_range(..kept, ..kept).cholesky().unwrap().unpack();
    let root = root.resize_vertically(states, 0.0);
    Ok([sde.into(), Var::new(step.intercept().clone(), step.matrix().clone(), root)?.into()])
}

fn space(sample: &Value, dynamics: Dynamics, starts: &[Value]) -> Result<StateSpace> {
    let (mean, spread) = (vector(&sample["given_mean"]), matrix(&sample["given_covariance"]));
    let (kept, others) = (spread.nrows(), mean.len() - spread.nrows());
    let start = |name: &Value, first: usize, covariance: DMatrix<f64>| match name.as_str().unwrap()
    {
        "stationary" => Start::Stationary,
        "given" => Start::Given { mean: mean.rows(first, covariance.nrows()).into(), covariance },
        "unknown" => Start::Unknown,
        "diffuse" => Start::Diffuse,
        other => panic!("no start is called {other}"),
    };
    let mut space = StateSpace::new(matrix(&sample["loadings"]), dynamics)?
        .with_intercept(vector(&sample["intercept"]))?;
    if let Some(name) = starts.get(1) {
        space =
            space.with_deterministic(others, start(name, kept, DMatrix::zeros(others, others)))?;
    }
    space.with_start(start(&starts[0], 0, spread))
}

/// The largest errors in a mean and in a covariance, in units of `scale` and its square.
fn errors(path: &StatePath, expected: &Value, scale: f64) -> [f64; 2] {
    let (mut means, mut covariances) = (0.0_f64, 0.0_f64);
    for moments in list(expected) {
        let date = month(moments["date"].as_u64().unwrap() as usize);
        let found = &path.states()[path.dates().binary_search(&date).unwrap()];
        means = means.max((found.mean() - vector(&moments["mean"])).amax());
        let lower = (0..found.mean().len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        for ((i, j), entry) in lower.zip(&vector(&moments["covariance"])) {
            covariances = covariances.max((found.covariance()[(i, j)] - entry).abs());
        }
    }
    [means / scale, covariances / (scale * scale)]
}

/// The error in each result of each filter, by name.
fn compare(
    space: &StateSpace,
    noise: &[f64],
    history: &Panel,
    case: &Value,
) -> Result<Vec<(String, f64)>> {
    let height = case["log_likelihood"].as_f64().unwrap();
    let mut prepared = PanelLikelihood::new(history, TimeSteps::Regular)?;
    let mut all = vec![
        ("prepared likelihood".to_owned(), prepared.value(space, noise)? - height),
        ("gradient's likelihood".to_owned(), prepared.gradient(space, noise)?.value - height),
    ];
    for method in [FilterMethod::Collapsed, FilterMethod::Plain, FilterMethod::SquareRoot] {
        let filter = KalmanFilter::new(space.clone(), noise)?.method(method);
        let filtered = errors(&filter.filter(history)?, &case["filtered"], noise[0]);
        let smoothed = errors(&filter.smooth(history)?, &case["smoothed"], noise[0]);
        let own = [
            ("likelihood", filter.log_likelihood(history)? - height),
            ("contributions", filter.contributions(history)?.iter().sum::<f64>() - height),
            ("filtered means", filtered[0]),
            ("filtered covariances", filtered[1]),
            ("smoothed means", smoothed[0]),
            ("smoothed covariances", smoothed[1]),
        ];
        all.extend(own.map(|(what, error)| (format!("{method:?} {what}"), error)));
    }
    Ok(all)
}

#[test]
fn every_filter_and_start_agrees_with_statsmodels() -> Result<()> {
    let samples: Value =
        serde_json::from_str(include_str!("../reference/statsmodels_filters.json")).unwrap();
    let (mut cases, mut faults) = (0, Vec::new());
    for (number, sample) in list(&samples).iter().enumerate() {
        let (history, noise) = (history(sample)?, vector(&sample["noise"]));
        for case in list(&sample["cases"]) {
            cases += 1;
            for (time, dynamics) in ["continuous", "discrete"].into_iter().zip(dynamics(sample)?) {
                let name = format!("sample {number}, {time}, {}", case["starts"]);
                let space = space(sample, dynamics, list(&case["starts"]))?;
                let found = compare(&space, noise.as_slice(), &history, case)
                    .map_err(|error| error.context(&name))?;
                for (what, error) in found {
                    let is_rough =
                        name.contains("diffuse") && what.ends_with("smoothed covariances");
                    let tolerance = if is_rough { DIFFUSE_SMOOTHER } else { TOLERANCE };
                    if !(-tolerance..=tolerance).contains(&error) {
                        faults.push(format!("{name}: {what} off by {error:.1e}"));
                    }
                }
            }
        }
    }
    assert_eq!(cases, 140);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}
