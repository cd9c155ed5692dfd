//! Hansen (2020), chapter 3, against an independent implementation.

use dtsm::curves::Svensson;
use dtsm::data::Reader;
use dtsm::estimate::NoArbitrageBootstrap;
use dtsm::prelude::*;
use dtsm::{BondConventions, PricedBond};

use crate::{assert_near, date, file, h15};

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_reference_curves_reach_their_best_fits() {
    for (name, simple, extended) in [
        ("steep-short-end", 28.148, Some(3.494)),
        ("degenerate-svensson", 4.654, Some(2.033)),
        ("negative-rates", 0.292, Some(0.0)),
        ("zero-maturity", 7.949, Some(6.946)),
        ("five-points", 1.239, None),
        ("gaps", 1.239, None),
    ] {
        let points =
            Reader::new().points(file(&format!("../reference/curves/{name}.csv"))).unwrap();
        let rmse = |fitter: CurveFitter| {
            fitter
                .fit(points.maturities.iter().copied().zip(points.rates.iter().copied()))
                .map(|curve| curve.rmse() * 1e4)
        };
        assert_near(name, rmse(CurveFitter::new(NelsonSiegel)).unwrap(), simple, 0.1);
        match extended {
            Some(best) => assert_near(name, rmse(CurveFitter::new(Svensson)).unwrap(), best, 0.1),
            None => assert!(rmse(CurveFitter::new(Svensson)).is_err()),
        }
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn german_bonds_show_their_conventions_and_fit() {
    let rows = Reader::new().bonds(file("bonds/germany-2008-01-30.csv")).unwrap();
    let terms = BondConventions::default().inferred(&rows);
    assert_eq!(terms.to_string(), "1 coupons a year, ActualActual, settling after 2 weekdays");
    let bonds = terms.prices(&rows).unwrap().remove(&date("2008-01-30")).unwrap();
    let regular: Vec<_> = bonds
        .into_iter()
        .filter(|bond| bond.disputed_accrued.is_none())
        .map(|bond| bond.quote)
        .collect();
    assert_eq!(regular.len(), 47);
    assert_near(
        "Nelson-Siegel",
        CurveFitter::new(NelsonSiegel).fit_prices(&regular).unwrap().rmse() * 1e4,
        6.26,
        0.2,
    );
    assert_near(
        "Svensson",
        CurveFitter::new(Svensson).fit_prices(&regular).unwrap().rmse() * 1e4,
        5.25,
        0.2,
    );
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_history_of_prices_becomes_a_panel() {
    let rows = Reader::new().bonds(file("bonds/germany-2009-daily.csv")).unwrap();
    let quotes = |(date, bonds): (Date, Vec<PricedBond>)| {
        (date, bonds.into_iter().map(|bond| bond.quote).collect())
    };
    let history: Vec<_> = BondConventions::default()
        .inferred(&rows)
        .prices(&rows)
        .unwrap()
        .into_iter()
        .map(quotes)
        .collect();
    let fits = CurveFitter::new(NelsonSiegel).fit_price_history(&history).unwrap();
    assert!(fits.curves().iter().all(|curve| curve.rmse() < 1e-3));
    assert_eq!(fits.panel(&[1.0, 5.0, 10.0]).unwrap().frequency(), Frequency::Daily);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_gilts_yields_are_those_quoted() {
    let rows = Reader::new().bonds(file("bonds/gilt_bond_prices.txt")).unwrap();
    let bonds = BondConventions::default()
        .settlement(date("2012-09-19"))
        .ex_dividend_days(7)
        .prices(&rows)
        .unwrap();
    assert_eq!(bonds.values().flatten().count(), 33);
    // The best Svensson curve spends a decay on the shortest bond alone, and must say so.
    let quotes: Vec<_> = bonds.values().flatten().map(|bond| bond.quote.clone()).collect();
    let is_wild = |fitter: CurveFitter| {
        fitter
            .fit_prices(&quotes)
            .unwrap()
            .warnings()
            .contains(&dtsm::estimate::CurveWarning::WildShortEnd)
    };
    assert!(is_wild(CurveFitter::new(Svensson)) && !is_wild(CurveFitter::new(NelsonSiegel)));
    for (bond, row) in bonds.values().flatten().zip(&rows) {
        assert_near(&bond.name, bond.yield_to_maturity, row.quoted_yield.unwrap(), 1e-4);
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_tests_of_no_arbitrage_have_the_reference_values() {
    let weekly = h15().weekly().unwrap();
    for (estimator, free, ratio, wald) in [
        (Hjm::HO_LEE.changes(), Some(90499.64), 35.57, Some(35.68)),
        (Hjm::HULL_WHITE.changes(), Some(90499.64), 35.57, Some(35.68)),
        (Hjm::HJM2.changes(), Some(93811.49), 16.51, Some(16.62)),
        (Hjm::EHJM3.changes(), Some(95444.18), 4.41, Some(4.41)),
        (Hjm::EHJM4.changes(), Some(96252.33), 3.40, Some(3.42)),
        (Vasicek::new().changes(), None, 61.12, None),
        (Slsc::new().changes(), None, 4.43, None),
    ] {
        let fit = estimator.fit(&weekly).unwrap();
        let bootstrap = fit.bootstrap_no_arbitrage(&NoArbitrageBootstrap::new(99)).unwrap();
        assert_eq!((bootstrap.p_value, bootstrap.warnings.len()), (0.01, 1), "{estimator:?}");
        let tests = *fit.no_arbitrage().unwrap();
        for (found, expected) in [
            (tests.free_log_likelihood, free),
            (tests.likelihood_ratio.statistic, Some(ratio)),
            (tests.wald.statistic, wald),
        ] {
            expected
                .inspect(|&expected| assert_near(&format!("{estimator:?}"), found, expected, 0.3));
        }
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_whole_market_s_table_is_sorted_and_fitted() {
    use dtsm::data::BondOmission::{Floating, InflationLinked};
    let table = file("us-treasury-prices/fedinvest-table-2015-12-31.csv");
    let list = Reader::new().bond_list(table).unwrap();
    let count = |reason| list.left_out.iter().filter(|row| row.reason == reason).count();
    assert_eq!((list.bonds.len(), count(InflationLinked), count(Floating)), (337, 39, 8));
    let terms = BondConventions::default().settlement(date("2016-01-04"));
    let priced = terms.priced(&list.bonds).unwrap();
    assert!(priced.left_out.is_empty() && priced.outliers.is_empty());
    let quotes: Vec<_> = priced.dates.into_values().flatten().map(|bond| bond.quote).collect();
    assert!(CurveFitter::new(NelsonSiegel).fit_prices(&quotes).unwrap().rmse() < 11e-4);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn six_years_of_treasuries_lose_no_row_and_raise_no_alarm() {
    let list = Reader::new().bond_list(file("us-treasury-prices/month-end.csv")).unwrap();
    let priced = BondConventions::default().priced(&list.bonds).unwrap();
    assert_eq!(priced.dates.values().flatten().count(), 21_404);
    assert_eq!(priced.outliers, []);
}
