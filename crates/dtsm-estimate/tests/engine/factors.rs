use approx::assert_relative_eq;
use dtsm_core::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use dtsm_core::{Curve, Date, FactorRisk, Loadings, Panel, SlopeAdjustedChanges, StateSpace, Var};
use dtsm_curves::NelsonSiegel;
use dtsm_estimate::{FactorAnalysis, FactorFit};
use dtsm_transition::Simulation;

use crate::fixtures::scaled;

const MATURITIES: [f64; 8] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];

fn sample() -> Panel {
    let volatility = dmatrix![0.01, 0.0, 0.0; -0.004, 0.008, 0.0; 0.002, 0.003, 0.012];
    let factors = Var::new(dvector![0.05, -0.01, 0.0], DMatrix::zeros(3, 3), volatility).unwrap();
    let space =
        StateSpace::new(NelsonSiegel.loadings(&[0.55], &MATURITIES).unwrap(), factors).unwrap();
    Simulation::new(space, &MATURITIES).noise(&[4e-4]).history(3000).unwrap()
}

fn direct_density(fit: &FactorFit, history: &Panel) -> f64 {
    let noise =
        DMatrix::from_diagonal(&DVector::from_row_slice(fit.noise()).map(|noise| noise * noise));
    let covariance = (fit.loadings() * fit.factor_covariance() * fit.loadings().transpose()
        + noise)
        .cholesky()
        .unwrap();
    let density = |curve: Curve| {
        let gap = DVector::from_row_slice(curve.yields()) - fit.mean();
        -0.5 * (8.0 * std::f64::consts::TAU.ln()
            + covariance.ln_determinant()
            + gap.dot(&covariance.solve(&gap)))
    };
    history.curves().map(density).sum()
}

#[test]
fn a_shape_is_recovered_and_not_rejected_against_free_loadings() {
    let history = sample();
    let shaped = FactorAnalysis::with_shape(NelsonSiegel).fit(&history).unwrap();
    let free = FactorAnalysis::unrestricted(3).fit(&history).unwrap();
    let decay = shaped.summary().estimate("decay").unwrap();
    assert!(
        (decay.value - 0.55).abs() < 3.0 * decay.std_error.unwrap()
            && decay.std_error.unwrap() < 0.01
    );
    for fit in [&shaped, &free] {
        assert_relative_eq!(
            fit.summary().log_likelihood,
            direct_density(fit, &history),
            max_relative = 1e-11
        );
        assert!(fit.noise().iter().all(|noise| (noise / 4e-4 - 1.0).abs() < 0.15));
    }
    let test = free.summary().likelihood_ratio(shaped.summary()).unwrap();
    assert!(test.degrees_of_freedom == 14 && test.p_value > 0.01, "{test:?}");
}

#[test]
fn scores_portfolios_and_shares_have_their_defining_properties() {
    let fit = FactorAnalysis::unrestricted(3).fit(&sample()).unwrap();
    let durations = DMatrix::from_diagonal(&DVector::from_row_slice(&MATURITIES)) * fit.loadings();
    assert_relative_eq!(
        fit.mimicking_portfolios().unwrap() * durations,
        DMatrix::identity(3, 3),
        epsilon = 1e-10
    );
    assert_relative_eq!(
        fit.scores().tr_mul(&fit.scores()) / 3000.0,
        DMatrix::identity(3, 3),
        epsilon = 0.15
    );
    let explained = fit.variance_explained();
    assert!(explained.column_sum().iter().all(|share| (0.99..1.0).contains(share)));
    assert!(explained.row_mean().as_slice().is_sorted_by(|a, b| a > b));
}

#[test]
fn percent_and_decimals_give_the_same_factors() {
    let estimator = FactorAnalysis::unrestricted(2);
    let (small, large) =
        (estimator.fit(&sample()).unwrap(), estimator.fit(&scaled(&sample(), 100.0)).unwrap());
    assert_relative_eq!(small.loadings() * 100.0, large.loadings(), epsilon = 1e-5);
}

#[test]
fn a_slope_adjusted_change_is_an_excess_return() {
    let dates = [Date::new(2024, 1, 31).unwrap(), Date::new(2024, 2, 29).unwrap()];
    let history =
        Panel::new(&dates, &[0.25, 2.0, 5.0], &dmatrix![0.02, 0.03, 0.04; 0.021, 0.028, 0.043])
            .unwrap();
    let (today, month) = (history.curve_on(dates[0]).unwrap(), 1.0 / 12.0);
    let growth = history.last_curve().discount_factor(2.0).unwrap()
        / today.discount_factor(2.0 + month).unwrap();
    let change = SlopeAdjustedChanges::new(&history).unwrap().changes().get(0, 1).unwrap();
    assert_relative_eq!(-2.0 * change, growth.ln() - month * 0.02, epsilon = 1e-15);
}

#[test]
fn too_many_factors_are_an_error() {
    let error = FactorAnalysis::unrestricted(8).fit(&sample()).unwrap_err();
    assert!(error.to_string().contains("too few maturities for 8 factors"), "{error}");
}
