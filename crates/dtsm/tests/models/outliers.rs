//! Bad yields are named, and dropped on request. Moves that last are left alone.

use dtsm::estimate::{SlopeAdjustedChanges, Summary};
use dtsm::prelude::*;

use crate::diagnostics::altered;
use crate::immunization::MATURITIES;

fn weekly() -> Panel {
    let space = Afns::new().state_space(&crate::nelson_siegel::AFNS, &MATURITIES).unwrap();
    Simulation::new(space, &MATURITIES)
        .frequency(Frequency::Weekly)
        .noise(&[2e-4])
        .history(100)
        .unwrap()
}

/// The row of each outlier, and its maturities.
fn named(summary: &Summary, history: &Panel) -> Vec<(usize, Vec<f64>)> {
    let row = |date| history.dates().binary_search(date).unwrap();
    summary.outliers().iter().map(|of| (row(&of.date), of.maturities.clone())).collect()
}

fn found(alter: impl Fn(usize, usize, f64) -> f64) -> Vec<(usize, Vec<f64>)> {
    let history = altered(&weekly(), alter);
    named(FactorAnalysis::unrestricted(1).estimate(&history).unwrap().summary(), &history)
}

#[test]
fn bad_cells_and_dates_are_named_exactly() {
    let all = MATURITIES.to_vec();
    for row in [0, 1, 50, 98, 99] {
        assert_eq!(found(|t, _, y| if t == row { y + 0.1 } else { y }), [(row, all.clone())]);
        for (column, &maturity) in MATURITIES.iter().enumerate().step_by(3) {
            let cell = found(|t, j, y| if (t, j) == (row, column) { y + 0.03 } else { y });
            assert_eq!(cell, [(row, vec![maturity])]);
        }
    }
    // Too small to stand out in time alone.
    assert_eq!(
        found(|t, j, y| if (t, j) == (50, 3) { y - 0.007 } else { y }),
        [(50, vec![all[3]])]
    );
    for second in [51, 52, 55] {
        let two = found(|t, _, y| if t == 50 || t == second { 0.0 } else { y });
        assert_eq!(two, [(50, all.clone()), (second, all.clone())]);
    }
}

#[test]
fn a_move_that_lasts_or_a_stormy_spell_is_no_outlier() {
    assert_eq!(found(|_, _, y| y), []);
    for start in [2, 50, 98] {
        assert_eq!(found(|t, _, y| if t >= start { y + 0.1 } else { y }), []);
    }
    let storm = |t: usize| if (40..50).contains(&t) { 0.03 * (2.5 * t as f64).sin() } else { 0.0 };
    assert_eq!(found(|t, _, y| y + storm(t)), []);
}

#[test]
fn dropping_is_fitting_without_them_for_every_kind_of_estimator() -> dtsm::Result<()> {
    let is_bad = |t: usize, j: usize| t == 30 || (t, j) == (70, 2);
    let history = altered(&weekly(), |t, j, y| if is_bad(t, j) { 10.0 * y } else { y });
    let (clean, expected) =
        (history.without(is_bad)?, [(30, MATURITIES.to_vec()), (70, vec![MATURITIES[2]])]);
    macro_rules! check {
        ($estimator:expr) => {
            let kept = $estimator.estimate(&history)?;
            let fit = $estimator.outliers(Outliers::Drop).estimate(&history)?;
            for (summary, dropped) in [(kept.summary(), false), (fit.summary(), true)] {
                assert_eq!(named(summary, &history), expected);
                assert!(summary.outliers().iter().all(|outlier| outlier.dropped == dropped));
            }
            let by_hand = $estimator.estimate(&clean)?;
            assert_eq!(fit.summary().log_likelihood, by_hand.summary().log_likelihood);
            #[cfg(feature = "serde")]
            for fit in [kept, fit] {
                let saved = SavedModel::from_json(&fit.saved("any").to_json())?;
                assert_eq!(
                    $estimator.restore(&saved)?.summary().outliers(),
                    fit.summary().outliers()
                );
            }
        };
    }
    check!(MaximumLikelihood::new(Dns::new()));
    check!(FactorAnalysis::with_shape(NelsonSiegel));
    check!(ChangeAnalysis::unrestricted(2));

    let estimator = ChangeAnalysis::unrestricted(2).outliers(Outliers::Drop);
    let fit = estimator.fit_changes(&SlopeAdjustedChanges::new(&history)?)?;
    assert_eq!(fit.dates(), estimator.estimate(&history)?.dates());
    Ok(())
}
