//! Hedges against the printed formulas of Borup, Christensen and Hansen (2023).

mod extension;
mod rules;

use approx::assert_relative_eq;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{CashFlows, Curve, ErrorKind, FactorRisk, Gaussian, Result};
use dtsm_hedge::{
    HedgeOptions, HedgeProblem, Immunization, Instrument, KeyRateMatching, Objective,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const MATURITIES: [f64; 6] = [0.5, 1.0, 2.0, 5.0, 7.0, 10.0];

#[derive(Debug)]
struct Risk {
    loadings: DMatrix<f64>,
    variances: DVector<f64>,
}

impl FactorRisk for Risk {
    fn maturities(&self) -> &[f64] {
        &MATURITIES
    }

    fn loadings(&self) -> DMatrix<f64> {
        self.loadings.clone()
    }

    fn idiosyncratic_variances(&self, _: f64) -> Result<DVector<f64>> {
        Ok(self.variances.clone())
    }

    fn factor_change(&self, _: f64) -> Result<Gaussian> {
        Gaussian::new(
            DVector::from_row_slice(&[1e-3, -2e-3, 0.0]),
            DMatrix::from_fn(3, 3, |i, j| if i == j { 9e-6 } else { 2e-6 }),
        )
    }
}

fn risk(decay: f64, noise: &[f64]) -> Risk {
    let loadings = DMatrix::from_fn(6, 3, |i, j| (-decay * MATURITIES[i] * j as f64).exp());
    Risk { loadings, variances: DVector::from_row_slice(noise).map(|noise| noise * noise) }
}

fn curve() -> Curve {
    Curve::new(MATURITIES.map(|maturity| (maturity, 0.02 + 0.002 * maturity))).unwrap()
}

fn weights(risk: &Risk, options: impl Into<HedgeOptions>, target: &CashFlows) -> DVector<f64> {
    Immunization::new(risk).with(options).hedge(target, &curve()).unwrap().weights().into()
}

#[test]
fn each_objective_gives_its_closed_form() {
    let risk = risk(0.3, &[9e-4, 3e-4, 5e-4, 4e-4, 2e-4, 8e-4]);
    let target = CashFlows::new([(3.5, 100.0)]).unwrap();
    let durations = (risk.loadings.row(2) + risk.loadings.row(3)).transpose() * (3.5 / 2.0);
    assert_relative_eq!(
        Immunization::new(&risk).generalized_durations(&target, &curve()).unwrap(),
        durations,
        epsilon = 1e-14
    );

    let inverse = |matrix: DMatrix<f64>| matrix.try_inverse().unwrap();
    let (b, ones) = (&risk.loadings, DVector::repeat(6, 1.0));
    let t = inverse(DMatrix::from_diagonal(&DVector::from_row_slice(&MATURITIES)));
    let psi = inverse(DMatrix::from_diagonal(&risk.variances));
    let with_value = |w: &DVector<f64>, lambda: DMatrix<f64>| {
        w + &lambda * &ones * ((1.0 - w.sum()) / lambda.sum())
    };
    let unmatched = HedgeOptions::default().match_value(false);

    let projection = &psi * b * inverse(b.transpose() * &psi * b);
    let first = &t * &projection * &durations;
    assert_relative_eq!(weights(&risk, unmatched, &target), first, epsilon = 1e-10);
    let lambda = &t * (&psi - projection * b.transpose() * &psi) * &t;
    assert_relative_eq!(
        weights(&risk, Objective::Match, &target),
        with_value(&first, lambda),
        epsilon = 1e-9
    );

    let exposures = inverse(t.clone()) * b;
    let ingersoll = &exposures * inverse(exposures.tr_mul(&exposures)) * &durations;
    assert_relative_eq!(
        weights(&risk, unmatched.objective(Objective::Ingersoll), &target),
        ingersoll,
        epsilon = 1e-10
    );

    let change = risk.factor_change(0.0).unwrap();
    let moments = change.covariance() + change.mean() * change.mean().transpose();
    let squared =
        &t * &psi * b * inverse(inverse(moments.clone()) + b.transpose() * &psi * b) * &durations;
    let lambda = &t * inverse(b * moments * b.transpose() + inverse(psi)) * &t;
    assert_relative_eq!(
        weights(&risk, Objective::MeanSquaredError, &target),
        with_value(&squared, lambda),
        epsilon = 1e-9
    );
}

#[test]
fn a_target_among_the_instruments_is_its_own_best_hedge() {
    let target = CashFlows::new([(5.0, 1.0)]).unwrap();
    let expected = DVector::from_row_slice(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    assert_relative_eq!(
        weights(&risk(0.3, &[5e-4; 6]), Objective::Variance, &target),
        expected,
        epsilon = 1e-9
    );
    let key_rate = KeyRateMatching.solve(&HedgeProblem::new(target, &curve()).unwrap()).unwrap();
    assert_relative_eq!(DVector::from(key_rate.weights()), expected, epsilon = 1e-12);
}

#[test]
fn bad_problems_name_their_cause() {
    let nothing = HedgeProblem::new(CashFlows::new([(1.0, 0.0)]).unwrap(), &curve());
    assert!(nothing.unwrap_err().to_string().contains("worth zero"));
    let problem = HedgeProblem::new(CashFlows::new([(4.0, 1.0)]).unwrap(), &curve()).unwrap();
    let problem = problem.with_instruments(Instrument::zeros(&[2.0, 10.0]).unwrap()).unwrap();
    let error = Immunization::new(&risk(0.3, &[5e-4; 6])).solve(&problem).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Infeasible && error.to_string().contains("needs 4"),
        "{error}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_match_with_coupon_bonds_meets_its_constraints(
        decay in 0.01..1.0f64,
        noise in prop::collection::vec(1e-4..1e-3f64, 6),
        payments in prop::collection::vec((0.1..15.0f64, 1.0..100.0f64), 1..6),
        coupons in prop::collection::vec(0.0..0.08f64, 5..10),
    ) {
        let (risk, target) = (risk(decay, &noise), CashFlows::new(payments)?);
        let bond = |(i, &coupon)| Instrument::new(format!("{i}"), CashFlows::coupon_bond(0.6 + 1.3 * i as f64, coupon, 2).unwrap());
        let bonds: Vec<Instrument> = coupons.iter().enumerate().map(bond).collect();
        let immunization = Immunization::new(&risk);
        let hedge = immunization.solve(&HedgeProblem::new(target.clone(), &curve())?.with_instruments(bonds.clone())?)?;
        let held = CashFlows::portfolio(hedge.positions.iter().zip(&bonds).map(|(position, bond)| (position.face, bond.cash_flows())))?;
        prop_assert!((held.present_value(&curve())? / target.present_value(&curve())? - 1.0).abs() < 1e-9);
        let gap = immunization.generalized_durations(&held, &curve())? - immunization.generalized_durations(&target, &curve())?;
        prop_assert!(gap.amax() < 1e-8);
    }
}
