//! A pension fund's 99 years of payments, on curves that end at 30 and 40.

use dtsm::data::Reader;
use dtsm::hedge::{Extension, History, Instrument};
use dtsm::prelude::*;

use crate::{assert_near, date, file};

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_pension_fund_is_valued_and_hedged_under_each_extension() {
    let reader = Reader::new().select("31 March 2017");
    let fund =
        reader.cash_flows(file("liabilities/uss-2017.csv"), Some(date("2017-03-31"))).unwrap();
    let times: Vec<f64> = fund.payments().iter().map(|payment| payment.maturity).collect();
    for name in ["formats/GLC Nominal daily data current month.xlsx", "h15/FRB_H15.csv"] {
        let panel = dtsm::read_yields(file(name)).unwrap();
        let (curve, history) =
            (panel.last_curve(), History::window(&panel, 4.0, dtsm::Sampling::Automatic).unwrap());
        let problem = HedgeProblem::new(fund.clone(), &curve).unwrap();
        let problem =
            problem.with_instruments(Instrument::zeros(&[2.0, 10.0, 30.0]).unwrap()).unwrap();
        for extension in
            [Extension::FlatYield, Extension::FlatForward, Extension::smith_wilson(0.033).unwrap()]
        {
            let value = |shift: f64| {
                let yields = curve.yields().iter().map(|own| own + shift);
                let moved =
                    dtsm::Curve::new(curve.maturities().iter().copied().zip(yields)).unwrap();
                fund.present_value(&extension.extend(&moved, &times).unwrap()).unwrap()
            };
            let problem = problem.clone().with_extension(extension).unwrap();
            let hedge = AutoHedging::new().hedge(&history, &problem).unwrap();
            let duration = (value(-1e-6) - value(1e-6)) / 2e-6 / value(0.0);
            assert_near("value", hedge.present_value / value(0.0), 1.0, 1e-12);
            assert_near(
                "duration",
                hedge.exposures.iter().map(|own| own.before).sum(),
                duration,
                1e-4,
            );
            let open: f64 = hedge.exposures.iter().map(|own| own.after).sum();
            assert!(open.abs() < 0.2 * duration && hedge.gross_exposure() < 3.0, "{hedge}");
            assert!((0.03..0.3).contains(&hedge.value_beyond_data), "{hedge}");
            assert!(hedge.duration_beyond_data > 2.0 * hedge.value_beyond_data, "{hedge}");
        }
    }
}
