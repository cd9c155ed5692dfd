//! Rules on a whole market of coupon bonds.

use dtsm_core::{CashFlows, Curve};
use dtsm_hedge::{
    HedgeOptions, HedgeProblem, Immunization, Instrument, KeyRateMatching, PaymentLoadings,
};

/// Bonds of which no two pay on one day.
fn market(count: u32) -> Vec<Instrument> {
    let bond = |index: u32| {
        let maturity = 0.1 + 0.014_93 * f64::from(index);
        let coupons = (0..).map(|past| (maturity - f64::from(past), 0.04));
        let payments = coupons.take_while(|own| own.0 > 0.0).chain([(maturity, 1.0)]);
        Instrument::new(index.to_string(), CashFlows::new(payments).unwrap())
    };
    (0..count).map(bond).collect()
}

fn problem(held: &[(usize, f64)], bonds: Vec<Instrument>) -> HedgeProblem {
    let target =
        CashFlows::portfolio(held.iter().map(|&(bond, face)| (face, bonds[bond].cash_flows())));
    let curve = Curve::new([(1.0, 0.03), (10.0, 0.04), (30.0, 0.045)]).unwrap();
    HedgeProblem::new(target.unwrap(), &curve).unwrap().with_instruments(bonds).unwrap()
}

#[test]
fn key_rates_find_a_portfolio_among_two_thousand_bonds_and_twins_share() {
    let mut bonds = market(2000);
    bonds.push(Instrument::new("twin", bonds[1900].cash_flows().clone()));
    let hedge = KeyRateMatching.solve(&problem(&[(700, -1.0), (1900, 4.0)], bonds)).unwrap();
    for (index, position) in hedge.positions.iter().enumerate() {
        let expected = match index {
            700 => -1.0,
            1900 | 2000 => 2.0,
            _ => 0.0,
        };
        assert!((position.face - expected).abs() < 1e-9, "{position:?}");
    }
    assert_eq!(hedge.warnings, []);
}

#[test]
fn loadings_at_every_payment_of_a_market_agree_with_interpolated_ones() {
    // This model's own loadings are the interpolated ones.
    let (model, problem) = (crate::risk(0.3, &[1e-3; 6]), problem(&[(500, 1.0)], market(2000)));
    let problem = problem.with_bond_noise(dtsm_hedge::BondNoise::default());
    let [interpolated, own] =
        [PaymentLoadings::Interpolated, PaymentLoadings::Model].map(|loadings| {
            let options = HedgeOptions::default().payment_loadings(loadings);
            Immunization::new(&model).with(options).solve(&problem).unwrap().weights()
        });
    assert!(interpolated.iter().zip(own).all(|(a, b)| (a - b).abs() < 1e-7));
}
