use approx::assert_relative_eq;
use dtsm::estimate::Summary;
use dtsm::prelude::*;

pub(crate) const MATURITIES: [f64; 8] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];
const CORRELATED: [f64; 8] = [0.6, 0.006, 0.009, 0.018, -0.006, -0.1, -0.3, 0.1];

pub(crate) fn assert_recovers(summary: &Summary, truth: &[f64]) {
    assert!(summary.converged);
    for (found, truth) in summary.estimates.iter().zip(truth) {
        assert!(
            (found.value - truth).abs() < 3.5 * found.std_error.unwrap(),
            "{found:?} against {truth}"
        );
    }
}

#[test]
fn slsc_is_recovered_from_its_own_simulation() {
    let model = Slsc::new().correlated(true);
    let simulation =
        Simulation::new(model.state_space(&CORRELATED, &MATURITIES).unwrap(), &MATURITIES);
    let first = [0.1, -0.015, 0.0, 0.01, 0.004, -0.003, -0.04];
    let history = simulation.first_state(&first).noise(&[3e-4]).history(1000).unwrap();
    let fit = model.fit(&history).unwrap();
    assert_recovers(fit.summary(), &CORRELATED);

    let parts = fit.term_structure().curve_parts(fit.last_state().unwrap(), &MATURITIES).unwrap();
    let fitted = DVector::from_row_slice(fit.fitted().unwrap().last_curve().yields());
    assert_relative_eq!(parts.stochastic + parts.deterministic, fitted, epsilon = 1e-14);
}

#[test]
fn vasicek_is_recovered_and_its_affine_form_prices_as_vasicek_did() {
    let (truth, model) = ([0.2, 0.01, 0.4], Vasicek::new().affine(true));
    let space = model.state_space(&truth, &MATURITIES).unwrap();
    let (a, variance, short_rate) = (0.2, 1e-4, 0.03);
    let state = short_rate - model.state_space(&truth, &[0.0]).unwrap().intercept()[0];
    for (row, maturity) in MATURITIES.into_iter().enumerate() {
        let b = (1.0 - f64::exp(-a * maturity)) / a;
        let log_price = -variance / (2.0 * a * a) * (b - maturity)
            - variance * b * b / (4.0 * a)
            - b * short_rate;
        // The short rate reverts to σ²/2a² under the pricing measure, so the long yield is zero.
        let log_price = log_price + variance / (2.0 * a * a) * (b - maturity);
        assert_relative_eq!(
            space.intercept()[row] + space.loadings()[row] * state,
            -log_price / maturity,
            epsilon = 1e-14
        );
    }
    let history = Simulation::new(space, &MATURITIES).noise(&[3e-4]).history(1000).unwrap();
    assert_recovers(model.fit(&history).unwrap().summary(), &truth);
}
