//! Outliers and warnings on real yields. `--nocapture` shows the rates that docs/estimation.md has.

use dtsm::data::{QuoteKind, Reader};
use dtsm::estimate::{FitWarning, Outlier};
use dtsm::prelude::*;

use crate::{date, file, gsw};

/// The dates on each side of a planted error.
const AROUND: usize = 30;
const TRIALS: usize = 200;

fn quotes(name: &str) -> Panel {
    let reader = Reader::new().quote_kind(QuoteKind::Zero);
    reader.quotes(&[file(name).into()]).unwrap().as_zero_yields().unwrap()
}

fn at_each_frequency(daily: Panel) -> [Panel; 3] {
    [daily.clone(), daily.weekly().unwrap(), daily.monthly()]
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn no_crisis_is_an_outlier() {
    let dates = |history: Panel| -> Vec<String> {
        Outlier::among(&history).iter().map(|outlier| outlier.date.to_string()).collect()
    };
    // All of them, from 1962. The one is the one-month bill, due at a debt ceiling.
    let h15 = quotes("h15/FRB_H15.csv");
    assert_eq!(at_each_frequency(h15.clone()).map(dates), [vec!["2017-09-05"], vec![], vec![]]);
    // The one is the six-month yield, at 3.16%, 3.88% and 3.17%.
    assert_eq!(at_each_frequency(gsw()).map(dates), [vec!["1993-08-23"], vec![], vec![]]);
    assert!(at_each_frequency(quotes("formats/jgbcme_all.csv")).map(dates).concat().is_empty());

    // Nor on the day, when it is not yet known to last.
    for month in ["1979-10", "1980-03", "1980-04", "1987-10", "2008-09", "2020-03", "2023-03"] {
        let first = date(&format!("{month}-01"));
        for last in (0..31).map(|day| first.add_days(day).unwrap()) {
            let so_far = h15.between(first.add_months(-36).unwrap()..=last).unwrap();
            let found = at_each_frequency(so_far).map(dates).concat();
            assert!(found.iter().all(|date| date == "2017-09-05"), "{last}: {found:?}");
        }
    }
}

/// An error, as a function of the rows since it began, whether this is its maturity, and the yield.
type Fault = fn(usize, bool, f64) -> f64;

/// The share of planted errors whose date is named, and the number of sound dates that are.
fn rates(history: &Panel, fault: Fault) -> (f64, usize) {
    let (mut hits, mut false_alarms) = (0, 0);
    for trial in 0..TRIALS {
        let bad = AROUND + trial * (history.dates().len() - 2 * AROUND) / TRIALS;
        let quoted: Vec<usize> =
            history.row(bad).enumerate().filter_map(|(j, y)| y.and(Some(j))).collect();
        let column = quoted[7 * trial % quoted.len()];
        let row = |t: usize| {
            let alter = move |j, y| if t < bad { y } else { fault(t - bad, j == column, y) };
            history.row(t).enumerate().map(move |(j, y)| Some(alter(j, y?)))
        };
        let rows = (bad - AROUND..bad + AROUND).map(|t| (history.dates()[t], row(t)));
        for outlier in Outlier::among(&Panel::from_rows(history.maturities(), rows).unwrap()) {
            let t = history.dates().binary_search(&outlier.date).unwrap();
            hits += usize::from(t == bad);
            false_alarms += usize::from(row(t).eq(history.row(t)));
        }
    }
    (hits as f64 / TRIALS as f64, false_alarms)
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn planted_errors_are_found() {
    let faults: [(&str, Fault); 4] = [
        ("decimal point", |t, own, y| if t == 0 && own { 10.0 * y } else { y }),
        ("zero row", |t, _, y| if t == 0 { 0.0 } else { y }),
        ("100 bp", |t, own, y| if t == 0 && own { y + 0.01 } else { y }),
        ("two days", |t, _, y| if t < 2 { 10.0 * y } else { y }),
    ];
    let markets = [
        ("H.15", quotes("h15/FRB_H15.csv")),
        ("GSW", gsw()),
        ("Japan", quotes("formats/jgbcme_all.csv")),
    ];
    for (market, daily) in markets {
        for (history, least) in at_each_frequency(daily).iter().zip([0.95, 0.9, 0.7]) {
            for (name, fault) in faults {
                let (hits, false_alarms) = rates(history, fault);
                println!("{market}, {}, {name}: {hits}, {false_alarms}", history.frequency());
                assert!(hits >= least && false_alarms <= TRIALS / 50);
            }
        }
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_noise_for_each_maturity_of_a_smoothed_curve_is_worse_than_least_squares() {
    let maturities: Vec<f64> = (1..=30).map(f64::from).collect();
    let history =
        gsw().between(date("1990-01-01")..).unwrap().select(&maturities).unwrap().monthly();
    for (noise, count) in [(NoiseModel::Each, 2), (NoiseModel::Common, 0)] {
        let fit = MaximumLikelihood::new(Dns::new()).noise(noise).estimate(&history).unwrap();
        let is_grave = |warning: &&FitWarning| {
            matches!(
                warning,
                FitWarning::WorseThanLeastSquares { .. } | FitWarning::NoiseOnFloor { .. }
            )
        };
        assert_eq!(fit.summary().warnings.iter().filter(is_grave).count(), count, "{fit}");
    }
}
