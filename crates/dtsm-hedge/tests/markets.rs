//! Hedges from many bonds with noise of their own, against dense algebra and every subset.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{FactorRisk, Gaussian};
use dtsm_hedge::*;

const GRID: [f64; 3] = [1.0, 10.0, 30.0];
const NOISE: f64 = 2e-4;

/// A level and a slope, with no noise in the curve.
struct Smooth;

impl FactorRisk for Smooth {
    fn maturities(&self) -> &[f64] {
        &GRID
    }
    fn loadings(&self) -> DMatrix<f64> {
        DMatrix::from_row_slice(3, 2, &[1.0, 1.0, 1.0, 0.3, 1.0, 0.0])
    }
    fn idiosyncratic_variances(&self, _: f64) -> Result<DVector<f64>> {
        Ok(DVector::zeros(3))
    }
    fn factor_change(&self, _: f64) -> Result<Gaussian> {
        Gaussian::new(DVector::zeros(2), DMatrix::identity(2, 2) * 9e-6)
    }
}

fn curve() -> Curve {
    Curve::new(GRID.map(|maturity| (maturity, 0.04))).unwrap()
}

fn maturities(count: usize) -> Vec<f64> {
    (1..=count).map(|j| 29.0 * j as f64 / count as f64).collect()
}

/// A payment at 12.345 years, on which no bond matures.
fn problem(count: usize, constraints: Constraints) -> Result<HedgeProblem> {
    let bond = |(j, years): (usize, f64)| {
        Ok(Instrument::new(format!("b{j}"), CashFlows::new([(years, 1.0)])?))
    };
    let bonds = maturities(count).into_iter().enumerate().map(bond).collect::<Result<_>>()?;
    let problem = HedgeProblem::new(CashFlows::new([(12.345, 1.0)])?, &curve())?;
    problem
        .with_instruments(bonds)?
        .with_bond_noise(BondNoise::monthly(NOISE)?)
        .with_constraints(constraints)
}

fn hedge(count: usize, constraints: Constraints) -> Result<Hedge> {
    Immunization::new(&Smooth).with(Objective::Variance).solve(&problem(count, constraints)?)
}

/// The least-variance weights and their error, from the bordered covariance matrix.
fn by_lagrange(maturities: &[f64]) -> (DVector<f64>, f64) {
    let exposure = |years: f64| {
        let loadings =
            dtsm_core::interpolation_matrix(&GRID, &[years]).unwrap() * Smooth.loadings();
        loadings.transpose() * (3e-3 * years)
    };
    let (count, target) = (maturities.len(), exposure(12.345));
    let covariance = DMatrix::from_fn(count, count, |i, j| {
        let own = f64::from(i == j) * (NOISE * maturities[i]).powi(2);
        exposure(maturities[i]).dot(&exposure(maturities[j])) + own
    });
    let across = DVector::from_fn(count, |i, _| exposure(maturities[i]).dot(&target));
    let mut bordered = covariance.clone().resize(count + 1, count + 1, 1.0);
    bordered[(count, count)] = 0.0;
    let weights = bordered.lu().solve(&across.push(1.0)).unwrap().remove_row(count);
    let variance = weights.dot(&(covariance * &weights - 2.0 * across)) + target.norm_squared();
    (weights, variance.sqrt())
}

#[test]
fn few_bonds_or_many_have_the_least_variance() -> Result<()> {
    for count in [3, 6, 150] {
        let (found, (weights, error)) =
            (hedge(count, Constraints::new())?, by_lagrange(&maturities(count)));
        assert!((DVector::from(found.weights()) - weights).amax() < 1e-7, "{count}");
        assert!((found.predicted_error.unwrap() / error - 1.0).abs() < 1e-6, "{count}");
    }
    Ok(())
}

#[test]
fn three_of_twelve_are_as_good_as_the_best_three() -> Result<()> {
    let (all, found) = (maturities(12), hedge(12, Constraints::new().max_positions(3))?);
    let subset =
        |bits: u32| (0..12).filter(|j| bits >> j & 1 == 1).map(|j| all[j]).collect::<Vec<_>>();
    let subsets = (0..1_u32 << 12).filter(|bits| bits.count_ones() == 3);
    let best = subsets.map(|bits| by_lagrange(&subset(bits)).1).fold(f64::INFINITY, f64::min);
    assert_eq!(found.weights().iter().filter(|&&weight| weight != 0.0).count(), 3);
    assert!(found.predicted_error.unwrap() < 1.001 * best, "{found}\n{best}");
    Ok(())
}

#[cfg(feature = "constraints")]
#[test]
fn a_large_market_is_hedged_under_every_constraint() -> Result<()> {
    let limits = Constraints::new().long_only().bound_each(0.0, 0.3).bound("b7", 0.05, 1.0);
    let (free, few) = (hedge(900, limits.clone())?, hedge(900, limits.clone().max_positions(5))?);
    let held: Vec<f64> = few.weights().into_iter().filter(|&weight| weight != 0.0).collect();
    assert!(held.len() <= 5 && held.iter().all(|weight| (0.0..=0.3).contains(weight)), "{held:?}");
    assert!(few.weights()[7] >= 0.05 && free.predicted_error < few.predicted_error);
    let error = hedge(900, limits.max_positions(3)).unwrap_err();
    assert!(error.kind() == ErrorKind::Infeasible && error.to_string().contains("3 positions"));
    Ok(())
}

#[test]
fn a_bond_that_the_target_holds_hedges_itself() -> Result<()> {
    let bond = |name: &str, years, price| {
        Ok::<_, Error>(
            Instrument::new(name, CashFlows::coupon_bond(years, 0.05, 2)?).with_price(price),
        )
    };
    let bonds = vec![bond("short", 2.0, 1.01)?, bond("ten", 10.0, 1.1)?, bond("twin", 10.0, 1.09)?];
    let problem = HedgeProblem::of_holdings(&[(bonds[1].clone(), 200.0)], None, &curve())?
        .with_instruments(bonds)?
        .with_bond_noise(BondNoise::default());
    let hedge = Immunization::new(&Smooth).with(Objective::Variance).solve(&problem)?;
    assert!((hedge.present_value - 220.0).abs() < 1e-9 && hedge.predicted_error.unwrap() < 1e-9);
    assert!((hedge.positions[1].face - 200.0).abs() < 1e-6, "{hedge}");
    Ok(())
}

/// Zero-coupon bonds whose spreads to a flat curve are random walks.
#[test]
fn the_noise_in_prices_is_recovered() -> Result<()> {
    let first = Date::new(2015, 1, 28)?;
    let dates = (0..40).map(|month| first.add_months(month)).collect::<Result<Vec<_>>>()?;
    let (mut quotes, mut state) = (Vec::new(), 1_u64);
    for bond in 0..200 {
        let mut spread = 0.0;
        for &date in &dates {
            // A sum of twelve uniform draws is close to normal.
            let mut uniform = || {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                (state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5
            };
            spread += 5e-4 * (0..12).map(|_| uniform()).sum::<f64>();
            let years = 7.0 + f64::from(bond) / 20.0 - date.years_since(first);
            let (flows, price) =
                (CashFlows::new([(years, 1.0)])?, (-(0.04 + spread) * years).exp());
            quotes.push((date, MarketBond::new(bond.to_string(), 0.0, date, flows, price)?));
        }
    }
    let yields = Panel::new(&dates, &GRID, &DMatrix::repeat(40, 3, 0.04))?;
    let noise = BondNoise::estimate(&PriceHistory::new(quotes)?, &yields)?;
    // The default keeps a fifth of the say.
    assert!((noise.monthly_at(10.0)? / 4.5e-4 - 1.0).abs() < 0.1, "{}", noise.monthly_at(10.0)?);
    Ok(())
}
