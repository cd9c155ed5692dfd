//! Curves beyond their last yield, against dense solves, closed forms and bumps.

use approx::assert_abs_diff_eq;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{CashFlows, Curve, FactorRisk, Gaussian, Result};
use dtsm_hedge::{
    DurationMatching, Extension, Hedge, HedgeProblem, HedgeWarning, Immunization, Instrument,
    KeyRateMatching,
};

const NODES: [f64; 7] = [0.25, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0];
const YIELDS: [f64; 7] = [0.004, 0.006, 0.009, 0.012, 0.016, 0.017, 0.0165];

fn curve(yields: [f64; 7]) -> Curve {
    Curve::new(NODES.into_iter().zip(yields)).unwrap()
}

fn pension() -> CashFlows {
    CashFlows::new((1..=90).map(|year| (f64::from(year) - 0.3, 1.0))).unwrap()
}

/// A level, a slope and a convexity that no factor moves.
struct Model;

impl FactorRisk for Model {
    fn maturities(&self) -> &[f64] {
        &NODES
    }

    fn loadings(&self) -> DMatrix<f64> {
        self.loadings_at(&NODES).unwrap()
    }

    fn loadings_at(&self, times: &[f64]) -> Result<DMatrix<f64>> {
        let slope = |time: f64| (1.0 - (-0.2 * time).exp()) / (0.2 * time);
        Ok(DMatrix::from_fn(times.len(), 2, |i, j| slope(times[i]).powi(j as i32)))
    }

    fn last_yields(&self, times: &[f64]) -> Result<DVector<f64>> {
        let convexity = DVector::from_row_slice(times).map(|time| 1e-6 * time * time);
        Ok(self.loadings_at(times)? * DVector::from_row_slice(&[0.02, -0.015]) - convexity)
    }

    fn idiosyncratic_variances(&self, _: f64) -> Result<DVector<f64>> {
        Ok(DVector::from_row_slice(&NODES) * 1e-8)
    }

    fn factor_change(&self, _: f64) -> Result<Gaussian> {
        Gaussian::new(DVector::zeros(2), DMatrix::identity(2, 2) * 1e-5)
    }
}

fn hedged(target: &CashFlows, curve: &Curve, extension: Extension) -> Hedge {
    let problem = HedgeProblem::new(target.clone(), curve).unwrap();
    Immunization::new(&Model).solve(&problem.with_extension(extension).unwrap()).unwrap()
}

/// A price by Wilson's functions.
fn dense_price(curve: &Curve, ultimate: f64, speed: f64, time: f64) -> f64 {
    let wilson = |t: f64, u: f64| {
        let (low, high) = (speed * t.min(u), speed * t.max(u));
        (-ultimate * (t + u)).exp() * (low - (-high).exp() * low.sinh())
    };
    let gap = |u| curve.discount_factor(u).unwrap() - (-ultimate * u).exp();
    let system = DMatrix::from_fn(7, 7, |i, j| wilson(NODES[i], NODES[j]));
    let weights = system.lu().solve(&DVector::from_row_slice(&NODES.map(gap))).unwrap();
    (-ultimate * time).exp()
        + weights.dot(&DVector::from_row_slice(&NODES.map(|u| wilson(time, u))))
}

#[test]
fn smith_wilson_is_the_dense_solve_at_the_least_speed_that_converges() {
    // The first rate needs a search for the speed, and the second is met at its floor.
    for (rate, yields) in [(0.036, YIELDS), (0.03, [0.0296; 7])] {
        let (curve, ultimate) = (curve(yields), f64::ln_1p(rate));
        let price = |speed, time| dense_price(&curve, ultimate, speed, time);
        let forward = |speed| (price(speed, 59.999) / price(speed, 60.001)).ln() / 0.002;
        let (mut slow, mut fast) = (0.05, 1.0);
        for _ in 0..50 {
            let middle = f64::midpoint(slow, fast);
            *(if (forward(middle) - ultimate).abs() <= 1e-4 { &mut fast } else { &mut slow }) =
                middle;
        }
        assert_eq!(fast > 0.051, rate == 0.036);
        let times = [20.001, 25.0, 60.0, 120.0, 500.0, 501.0];
        let extended = Extension::smith_wilson(rate).unwrap().extend(&curve, &times).unwrap();
        let found = |time| extended.discount_factor(time).unwrap();
        for time in times {
            assert_abs_diff_eq!(found(time) / price(fast, time), 1.0, epsilon = 1e-7);
        }
        assert_abs_diff_eq!(found(500.0) / found(501.0), 1.0 + rate, epsilon = 1e-10);
    }
    assert!([3.3, -0.5, f64::NAN].iter().all(|&rate| Extension::smith_wilson(rate).is_err()));
}

#[test]
fn a_flat_forward_is_that_of_the_last_two_maturities() {
    let extended = Extension::FlatForward.extend(&curve(YIELDS), &[40.0]).unwrap();
    let price = |time| extended.discount_factor(time).unwrap();
    assert_abs_diff_eq!(
        price(40.0) / price(20.0),
        (price(20.0) / price(15.0)).powi(4),
        epsilon = 1e-14
    );
}

#[test]
fn exposures_are_those_of_bumping_the_curve() {
    let wilson = |rate| Extension::smith_wilson(rate).unwrap();
    let others = [Extension::FlatYield, Extension::FlatForward, Extension::Model];
    for extension in others.into_iter().chain([0.036, 0.0, 0.0142].map(wilson)) {
        let hedge = hedged(&pension(), &curve(YIELDS), extension);
        for (node, exposure) in hedge.exposures.iter().enumerate() {
            let value = |bump: f64| {
                let mut yields = YIELDS;
                yields[node] += bump;
                hedged(&pension(), &curve(yields), extension).present_value
            };
            let bumped = (value(-1e-7) - value(1e-7)) / 2e-7 / hedge.present_value;
            assert_abs_diff_eq!(exposure.before, bumped, epsilon = 1e-5);
        }
    }
}

#[test]
fn a_model_lends_its_own_yields_and_loadings_without_a_jump() {
    let own = Model.last_yields(&NODES).unwrap();
    let payment = |time| CashFlows::new([(time, 1.0)]).unwrap();
    let hedge =
        hedged(&payment(70.0), &curve(own.as_slice().try_into().unwrap()), Extension::Model);
    assert_abs_diff_eq!(
        hedge.present_value.ln() / -70.0,
        Model.last_yields(&[70.0]).unwrap()[0],
        epsilon = 1e-14
    );
    let durations = DVector::from_iterator(7, hedge.exposures.iter().map(|own| own.before));
    let expected = Model.loadings_at(&[70.0]).unwrap() * 70.0;
    assert_abs_diff_eq!(
        (durations.transpose() * Model.loadings() - expected).amax(),
        0.0,
        epsilon = 1e-10
    );
    assert_eq!(hedge.warnings.last(), Some(&HedgeWarning::BeyondCurveByModel));
    assert_eq!(hedge.warnings.len(), 1 + usize::from(hedge.gross_exposure() > 50.0));

    let just_after = hedged(&payment(20.0 + 1e-9), &curve(YIELDS), Extension::Model);
    assert_abs_diff_eq!(just_after.present_value, f64::exp(-20.0 * 0.0165), epsilon = 1e-9);
    let problem = HedgeProblem::new(pension(), &curve(YIELDS)).unwrap();
    let refusal = DurationMatching.solve(&problem.with_extension(Extension::Model).unwrap());
    assert!(refusal.unwrap_err().to_string().contains("a strategy that is a model"));
}

#[test]
fn the_hedge_says_what_lies_beyond_the_data() {
    let target = CashFlows::new([(10.0, 3.0), (20.0, 1.0), (50.0, -1.0)]).unwrap();
    let hedge = hedged(&target, &curve([0.0; 7]), Extension::FlatYield);
    assert_abs_diff_eq!(hedge.value_beyond_data, 0.2, epsilon = 1e-14);
    assert_abs_diff_eq!(hedge.duration_beyond_data, 0.5, epsilon = 1e-14);
    assert!(hedge.to_string().contains("20.0% of value, 50.0% of duration"), "{hedge}");
    let steep = curve([0.0, 0.0, 0.0, 0.0, 0.0, 0.01, 0.04]);
    assert!(
        hedged(&target, &steep, Extension::FlatForward)
            .warnings
            .contains(&HedgeWarning::WildExtension)
    );
}

#[test]
fn rules_are_immune_to_a_parallel_move_of_the_extended_curve() {
    let extension = Extension::smith_wilson(0.036).unwrap();
    // Nothing is due before ten years, so the shortest bond takes value alone.
    let late = CashFlows::new((10..=90).map(|year| (f64::from(year), 1.0))).unwrap();
    for maturities in [[1e-9, 10.0, 20.0], [1e-9, 10.0, 50.0]] {
        let problem = HedgeProblem::new(late.clone(), &curve(YIELDS)).unwrap();
        let bonds = Instrument::zeros(&maturities).unwrap();
        let problem = problem.with_instruments(bonds).unwrap().with_extension(extension).unwrap();
        let hedges = [DurationMatching.solve(&problem), KeyRateMatching.solve(&problem)];
        for (rule, hedge) in hedges.map(Result::unwrap).into_iter().enumerate() {
            // Key rates within the curve leave open what the spline owes to yields before ten years.
            let early =
                hedge.exposures[..4].iter().map(|own| own.before * (1.0 - own.maturity / 10.0));
            let open: f64 = if rule == 1 && maturities[2] == 20.0 { early.sum() } else { 0.0 };
            let faces = hedge.positions.into_iter().map(|position| position.face);
            let held = CashFlows::new(maturities.into_iter().zip(faces)).unwrap();
            let value = |stream| {
                hedged(stream, &curve(YIELDS.map(|own| own + 1e-6)), extension).present_value
            };
            assert_abs_diff_eq!(value(&held) / value(&late), 1.0 + 1e-6 * open, epsilon = 1e-8);
        }
    }
}

#[test]
fn a_scenario_reprices_on_the_extension_of_the_moved_curve() {
    let today = [(dtsm_core::Date::new(2024, 1, 31).unwrap(), YIELDS.map(Some))];
    let history = dtsm_core::Panel::from_rows(&NODES, today).unwrap();
    let steeper = std::array::from_fn(|j| YIELDS[j] + (NODES[j].clamp(2.0, 10.0) - 6.0) / 800.0);
    for extension in
        [Extension::FlatForward, Extension::Model, Extension::smith_wilson(0.036).unwrap()]
    {
        let problem = HedgeProblem::new(pension(), &curve(YIELDS)).unwrap();
        let hedge = hedged(&pension(), &curve(YIELDS), extension);
        let losses =
            hedge.scenarios(&problem.with_extension(extension).unwrap(), &history).unwrap();
        for (loss, moved) in [(losses[0], YIELDS.map(|own| own + 0.01)), (losses[2], steeper)] {
            let later = hedged(&pension(), &curve(moved), extension).present_value;
            assert_abs_diff_eq!(loss.before, hedge.present_value - later, epsilon = 1e-9);
        }
    }
}

#[test]
fn a_backtest_earns_the_returns_of_the_extended_curves() {
    let on = |month: u32| YIELDS.map(|own| own * (1.0 + 0.01 * f64::from(month * month)));
    let date = |month| dtsm_core::Date::new(2024, month, 28).unwrap();
    // The last date of each month has only a bill's yield, and gives way to the one before.
    let rows = (1..=4).flat_map(|month| {
        let bill = std::array::from_fn(|j| (j == 0).then_some(0.004));
        [(date(month), on(month).map(Some)), (date(month).add_days(1).unwrap(), bill)]
    });
    let history = dtsm_core::Panel::from_rows(&NODES, rows).unwrap();
    let run = |extension| {
        let target = dtsm_hedge::Target::cash_flows(CashFlows::new([(50.0, 1.0)]).unwrap());
        let backtest = dtsm_hedge::Backtest::new(target).window(0.1).instruments(&[2.0, 20.0]);
        backtest.extension(extension).strategy("duration", DurationMatching).run(&history)
    };
    let report = run(Extension::FlatForward).unwrap();
    assert_eq!(report.dates, [date(3)]);
    let price = |month, time: f64| {
        let [.., before, last] = on(month);
        match time > 20.0 {
            true => f64::exp(-20.0 * last - (4.0 * last - 3.0 * before) * (time - 20.0)),
            false => curve(on(month)).discount_factor(time).unwrap(),
        }
    };
    let growth = |time: f64| price(4, time - 1.0 / 12.0) / price(3, time);
    let error = growth(50.0) - (48.0 * growth(20.0) - 30.0 * growth(2.0)) / 18.0;
    assert_abs_diff_eq!(report.strategies[0].errors[0].unwrap(), error, epsilon = 1e-12);
    assert!(run(Extension::Model).unwrap_err().to_string().contains("the same returns"));
}
