//! A user's program, which takes the prelude whole and each lower crate by its own name.

use approx::assert_relative_eq;
use dtsm::prelude::*;
use dtsm::{ErrorKind, Result};
use dtsm_consistency::{Family, HjmDynamics, Verdict, check_exact};
use dtsm_data::{Market, Reader, Source};

#[test]
fn a_file_is_read_and_its_curve_hedged() -> Result<()> {
    let file = Source::bytes("yields.csv", "date,2y,10y\n2024-01-31,3.0,4.0\n");
    let Market::History(quotes) = Reader::new().market(&[file])? else { panic!("it has dates") };
    let curve: dtsm_core::Curve = dtsm::zero_yields(&quotes)?.last_curve();
    let problem = HedgeProblem::new(CashFlows::new([(4.0, 1.0)])?, &curve)?;
    let hedge: dtsm_hedge::Hedge = DurationMatching.solve(&problem)?;
    assert_relative_eq!(hedge.present_value, f64::exp(-4.0 * 0.0325), epsilon = 1e-12);
    assert_relative_eq!(hedge.positions[0].weight, 0.75, epsilon = 1e-12);

    let unsure = Source::bytes("yields.csv", "date,1y\n03/04/2024,3\n04/04/2024,3\n");
    assert_eq!(Reader::new().quotes(&[unsure]).unwrap_err().kind(), ErrorKind::Ambiguous);
    Ok(())
}

#[test]
fn a_fit_is_filtered_again_and_hedges_through_the_prelude() -> Result<()> {
    let history = dtsm::simulated_sample()?.monthly();
    let fit: dtsm_estimate::Fit = Dns::new().fit(&history)?;
    let filter: &dtsm_estimate::KalmanFilter = fit.kalman_filter();
    assert_relative_eq!(
        filter.log_likelihood(&history)?,
        fit.summary().log_likelihood,
        max_relative = 1e-10
    );
    assert_eq!(fit.forecast(1)?.maturities(), fit.maturities());

    let problem = HedgeProblem::new(CashFlows::new([(4.0, 1.0)])?, &history.last_curve())?;
    let window = dtsm_hedge::History::window(&history, 4.0, dtsm::Sampling::Automatic)?;
    assert_eq!(
        KeyRateMatching.hedge(&window, &problem)?.weights(),
        KeyRateMatching.solve(&problem)?.weights()
    );
    Ok(())
}

#[test]
fn the_lower_crates_give_their_closed_forms() -> Result<()> {
    let level = dtsm_core::Sde::reverting_to(dvector![0.04], dmatrix![0.5], dmatrix![0.01])?;
    let year = dtsm_transition::Transition::exact(&level, 1.0)?;
    assert_relative_eq!(year.stationary()?.covariance()[0], 1e-4, max_relative = 1e-10);
    let flat = dtsm_curves::ParCurve::new([(0.5, 0.04), (10.0, 0.04)])?.bootstrap()?;
    assert_relative_eq!(flat.yield_at(10.0)?, 2.0 * 1.02_f64.ln(), epsilon = 1e-12);
    let test = dtsm_stats::ChiSquareTest::new(2.0, 2)?;
    assert_relative_eq!(test.p_value, f64::exp(-1.0), epsilon = 1e-12);

    let hull_white = HjmDynamics::new(vec![ExpPoly::exponential(0.5) * 0.01])?;
    match check_exact(&Family::of(&NelsonSiegel, &[0.5])?, &hull_white)? {
        Verdict::Consistent(_) => panic!("Nelson-Siegel lacks the square of the volatility"),
        Verdict::Inconsistent(violations) => {
            assert_eq!(violations[0].missing[0].terms()[0].decay, 1.0);
        }
    }
    Ok(())
}
