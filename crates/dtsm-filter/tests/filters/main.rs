//! The filters against independent computations.

mod extended;
mod fixtures;
mod statsmodels;

use approx::assert_relative_eq;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Panel, Start, StateSpace, TimeSteps};
use dtsm_filter::{FilterMethod, KalmanFilter, PanelLikelihood};
use dtsm_numerics::derivative::linearize;
use dtsm_transition::Transition;

use fixtures::{MATURITIES, NOISE, Tangle, VALUES, holidays, ragged, tangles};

const METHODS: [FilterMethod; 3] =
    [FilterMethod::Collapsed, FilterMethod::Plain, FilterMethod::SquareRoot];

/// The log density of all the yields at once, and the mean and covariance of all the states
/// given them, with unknown first states by generalised least squares.
fn joint(
    space: &StateSpace,
    history: &Panel,
    steps: TimeSteps,
) -> (f64, DVector<f64>, DMatrix<f64>) {
    let (n, kept, dates) = (space.states(), space.stochastic_states(), history.dates().len());
    let step = |period, count| {
        Transition::over_period(space.dynamics(), period).unwrap().repeated(count).unwrap()
    };
    let stationary = step(1.0 / 12.0, 1).stationary().unwrap();
    let (mut mean, mut covariance) =
        (DVector::zeros(n * dates), DMatrix::zeros(n * dates, n * dates));
    let mut unknown = Vec::new();
    for (start, block) in [(space.start(), 0..kept), (space.deterministic_start(), kept..n)] {
        let (own_mean, own_covariance) = match start {
            Start::Given { mean, covariance } => (mean.clone(), covariance.clone()),
            Start::Stationary => {
                let covariance = stationary.covariance().view_range(block.clone(), block.clone());
                (stationary.mean().rows_range(block.clone()).into(), covariance.into())
            }
            _ => {
                unknown.extend(block);
                continue;
            }
        };
        mean.rows_range_mut(block.clone()).copy_from(&own_mean);
        covariance.view_range_mut(block.clone(), block).copy_from(&own_covariance);
    }
    let mut effects = DMatrix::from_fn(n * dates, unknown.len(), |i, j| f64::from(i == unknown[j]));
    for (t, gap) in history.steps(steps).iter().enumerate() {
        let (step, now, next) = (step(gap.period, gap.count), t * n, (t + 1) * n);
        let (moved, carried) = (
            step.matrix() * mean.rows(now, n) + step.intercept(),
            step.matrix() * effects.rows(now, n),
        );
        mean.rows_mut(next, n).copy_from(&moved);
        effects.rows_mut(next, n).copy_from(&carried);
        let cross = step.matrix() * covariance.rows(now, n);
        covariance.rows_mut(next, n).copy_from(&cross);
        covariance.columns_mut(next, n).copy_from(&cross.transpose());
        let own = cross.columns(now, n) * step.matrix().transpose() + step.covariance();
        covariance.view_mut((next, next), (n, n)).copy_from(&own);
    }

    let cells = (0..dates)
        .flat_map(|t| (0..NOISE.len()).filter_map(move |j| Some((t, j, history.get(t, j)?))));
    let cells: Vec<_> = cells.collect();
    let pick = DMatrix::from_fn(cells.len(), n * dates, |i, j| {
        f64::from(j / n == cells[i].0) * space.loadings()[(cells[i].1, j % n)]
    });
    let noise =
        DMatrix::from_diagonal(&DVector::from_fn(cells.len(), |i, _| NOISE[cells[i].1].powi(2)));
    let total = (&pick * &covariance * pick.transpose() + noise).cholesky().unwrap();
    let yields = DVector::from_fn(cells.len(), |i, _| cells[i].2 - space.intercept()[cells[i].1]);
    if !unknown.is_empty() {
        let (design, weighted) = (&pick * &effects, total.solve(&(&pick * &effects)));
        mean += effects
            * weighted
                .tr_mul(&design)
                .lu()
                .solve(&weighted.tr_mul(&(&yields - &pick * &mean)))
                .unwrap();
    }
    let (gap, spread) = (yields - &pick * &mean, &pick * &covariance);
    let deviance = cells.len() as f64 * std::f64::consts::TAU.ln()
        + total.ln_determinant()
        + gap.dot(&total.solve(&gap));
    (
        -0.5 * deviance,
        mean + spread.tr_mul(&total.solve(&gap)),
        covariance - spread.tr_mul(&total.solve(&spread)),
    )
}

#[test]
fn every_path_gives_the_joint_density_and_the_smoother_its_conditional() {
    for model in tangles() {
        for steps in [TimeSteps::Regular, TimeSteps::Actual]
            .into_iter()
            .take(1 + usize::from(model.continuous))
        {
            let (space, history) = (model.space(), model.history(14, ragged));
            let (density, mean, covariance) = joint(&space, &history, steps);
            let filter = KalmanFilter::new(space.clone(), &NOISE).unwrap().time_steps(steps);
            for method in METHODS {
                let value = filter.clone().method(method).log_likelihood(&history).unwrap();
                assert!(
                    (value - density).abs() < 1e-7,
                    "{model:?} {method:?}: {value} against {density}"
                );
            }
            let (smoothed, n) = (filter.smooth(&history).unwrap(), space.states());
            for (t, state) in smoothed.states().iter().enumerate() {
                assert_relative_eq!(
                    *state.mean(),
                    mean.rows(t * n, n).into_owned(),
                    epsilon = 1e-9
                );
                assert_relative_eq!(
                    *state.covariance(),
                    covariance.view((t * n, t * n), (n, n)).into_owned(),
                    epsilon = 1e-13
                );
            }
            assert_relative_eq!(
                filter.filter(&history).unwrap().last().mean(),
                smoothed.last().mean(),
                epsilon = 1e-14
            );
        }
    }
}

#[test]
fn the_paths_agree_once_the_gain_is_held_and_as_noise_vanishes() {
    let late_start =
        |date, maturity| maturity == 4 && date < 300 || maturity == 0 && (500..520).contains(&date);
    let histories = |model: &Tangle| [model.history(900, late_start), model.history(900, holidays)];
    for (model, history) in
        tangles().iter().flat_map(|own| histories(own).map(|history| (own, history)))
    {
        for least in [4e-4, 1e-6] {
            let filter =
                KalmanFilter::new(model.space(), &[9e-4, least, 6e-4, 3e-4, 7e-4]).unwrap();
            let [fast, plain, root] = METHODS
                .map(|method| filter.clone().method(method).log_likelihood(&history).unwrap());
            assert_relative_eq!(fast, plain, max_relative = 1e-10);
            assert_relative_eq!(fast, root, max_relative = 1e-10);
        }
    }
}

#[test]
fn gaps_of_any_length_and_too_many_to_remember_change_no_result() {
    let is_skipped = |date: usize, _| (date * date / 7) % 23 < 3 || date % 256 < date / 256;
    for model in tangles() {
        let (history, space) = (model.history(2600, is_skipped), model.space());
        let mut fast = PanelLikelihood::new(&history, TimeSteps::Regular).unwrap();
        let value = fast.value(&space, &NOISE).unwrap();
        assert_eq!(fast.gradient(&space, &NOISE).unwrap().value, value);
        let plain = KalmanFilter::new(space, &NOISE).unwrap().method(METHODS[1]);
        assert_relative_eq!(value, plain.log_likelihood(&history).unwrap(), max_relative = 1e-10);
    }
}

#[test]
fn gradients_match_differences() {
    for model in tangles() {
        for (dates, steps) in [(600, TimeSteps::Regular), (30, TimeSteps::Actual)]
            .into_iter()
            .take(1 + usize::from(model.continuous))
        {
            let history = model.history(dates, |date, maturity| {
                date < 20 && ragged(date, maturity) || date > 300 && holidays(date, maturity)
            });
            let mut likelihood = PanelLikelihood::new(&history, steps).unwrap();
            let space =
                |values: &[f64]| model.state_space(&values[..VALUES.len()], &MATURITIES).unwrap();
            let values: Vec<f64> = VALUES.iter().chain(&NOISE).map(|value| value * 1.02).collect();
            let (own, noise) = values.split_at(VALUES.len());
            let score = likelihood.gradient(&space(own), noise).unwrap();
            let jacobian = linearize(&model, own).unwrap().jacobian;
            let gradient =
                [jacobian.tr_mul(&score.by_entry).as_slice(), score.by_noise.as_slice()].concat();
            assert_eq!(score.value, likelihood.value(&space(own), noise).unwrap());
            // The value's pass has overwritten the gradient's.
            assert!(likelihood.information(&space(own), noise, &jacobian).is_err());
            assert!(likelihood.value(&space(own), &noise[1..]).is_err());
            for index in 0..values.len() {
                let mut at = |shift: f64| {
                    let mut moved = values.clone();
                    moved[index] *= 1.0 + shift;
                    likelihood.value(&space(&moved), &moved[VALUES.len()..]).unwrap()
                };
                let (exact, difference) =
                    (gradient[index] * values[index], (at(1e-5) - at(-1e-5)) / 2e-5);
                assert!(
                    (exact - difference).abs() < 1e-5 * (1.0 + exact.abs()),
                    "{model:?} {index}: {exact} against {difference}"
                );
            }
        }
    }
}
