//! The yield adjustment against high-precision values and printed closed forms.

use approx::assert_relative_eq;
use dtsm_core::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use dtsm_core::{Loadings, Sde};
use dtsm_curves::{AffinePricing, GeneralizedNelsonSiegel, NelsonSiegel, yield_adjustment};
use serde_json::Value;

fn numbers(json: &Value) -> Vec<f64> {
    serde_json::from_value(json.clone()).unwrap()
}

#[test]
fn the_integral_matches_the_reference_to_ten_digits() {
    let cases: Value =
        serde_json::from_str(include_str!("reference/yield-adjustments.json")).unwrap();
    for (name, case) in cases.as_object().unwrap() {
        let rows: Vec<f64> =
            case["volatility"].as_array().unwrap().iter().flat_map(numbers).collect();
        let volatility = DMatrix::from_row_slice(rows.len().isqrt(), rows.len().isqrt(), &rows);
        let (decays, maturities) = (numbers(&case["decays"]), numbers(&case["maturities"]));
        let found = match decays.len() {
            1 => yield_adjustment(&NelsonSiegel, &decays, &volatility, &maturities),
            _ => yield_adjustment(&GeneralizedNelsonSiegel, &decays, &volatility, &maturities),
        };
        for (found, expected) in found.unwrap().iter().zip(numbers(&case["adjustment"])) {
            assert!((found / expected - 1.0).abs() < 1e-10, "{name}: {found} against {expected}");
        }
    }
}

/// The AFNS adjustment as Christensen, Diebold and Rudebusch (2007) print it.
fn printed(l: f64, omega: &DMatrix<f64>, t: f64) -> f64 {
    let (e, e2, l2) = ((-l * t).exp(), (-2.0 * l * t).exp(), l * l);
    let (one, two) = ((1.0 - e) / (l2 * l * t), (1.0 - e2) / (l2 * l * t));
    -(omega[(0, 0)] * t * t / 6.0
        + omega[(1, 1)] * (0.5 / l2 - one + two / 4.0)
        + omega[(2, 2)]
            * (0.5 / l2 + e / l2 - t * e2 / (4.0 * l) - 0.75 * e2 / l2 - 2.0 * one + 0.625 * two)
        + omega[(0, 1)] * (t / (2.0 * l) + e / l2 - one)
        + omega[(0, 2)] * (3.0 * e / l2 + t / (2.0 * l) + t * e / l - 3.0 * one)
        + omega[(1, 2)] * (1.0 / l2 + e / l2 - 0.5 * e2 / l2 - 3.0 * one + 0.75 * two))
}

#[test]
fn the_shape_and_the_general_affine_model_give_the_printed_afns_adjustment() {
    let volatility = dmatrix![0.0154, 0.0, 0.0; -0.0038, 0.0109, 0.0; -0.1615, -0.0598, 0.0146];
    let maturities = [30.0, 0.5, 1.0, 1.2, 5.0, 7.0, 10.0];
    for decay in [0.3, 0.82, 5.0, 20.0] {
        let expected = DVector::from(
            maturities.map(|t| printed(decay, &(&volatility * volatility.transpose()), t)).to_vec(),
        );
        let found = yield_adjustment(&NelsonSiegel, &[decay], &volatility, &maturities).unwrap();
        assert_relative_eq!(found, expected, max_relative = 1e-9, epsilon = 0.0);

        let reversion = dmatrix![0.0, 0.0, 0.0; 0.0, decay, -decay; 0.0, 0.0, decay];
        let risk_neutral = Sde::new(DVector::zeros(3), reversion, volatility.clone()).unwrap();
        let pricing = AffinePricing::new(risk_neutral, 0.0, dvector![1.0, 1.0, 0.0]).unwrap();
        assert_relative_eq!(
            pricing.intercept(&maturities).unwrap(),
            found,
            max_relative = 1e-11,
            epsilon = 0.0
        );
        assert_relative_eq!(
            pricing.loadings(&maturities).unwrap(),
            NelsonSiegel.loadings(&[decay], &maturities).unwrap(),
            epsilon = 1e-13
        );
    }
}
