//! Christensen, Diebold and Rudebusch (2007, 2008), against an independent implementation.

use dtsm::data::Reader;
use dtsm::estimate::{FilterMethod, ForecastEvaluation};
use dtsm::prelude::*;

use crate::{assert_near, date, file};

const MONTHS: [u32; 16] = [3, 6, 9, 12, 18, 24, 36, 48, 60, 84, 96, 108, 120, 180, 240, 360];
/// The columns of the maturities whose forecasts the 2007 paper prints.
const COLUMNS: [usize; 6] = [0, 3, 6, 8, 12, 15];

pub(crate) fn fama_bliss() -> Panel {
    let reader = Reader::new().columns(MONTHS.map(|months| f64::from(months) / 12.0));
    reader
        .quotes(&[file("fama-bliss/Fama_Bliss_unsmoothed_data_1987_2002.txt").into()])
        .unwrap()
        .as_zero_yields()
        .unwrap()
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn likelihoods_reach_the_reference() {
    let history = fama_bliss();
    for (name, fit, likelihood, decays) in [
        ("dns", Dns::new().fit(&history), 16332.94, &[0.725][..]),
        ("correlated dns", Dns::new().correlated(true).fit(&history), 16415.29, &[0.750]),
        ("afns", Afns::new().fit(&history), 16279.92, &[0.598]),
        ("correlated afns", Afns::new().correlated(true).fit(&history), 16494.48, &[0.826]),
        ("dnss", Dnss::new().fit(&history), 16658.41, &[0.838, 0.097]),
        ("dgns", Dgns::new().fit(&history), 16816.08, &[1.191, 0.102]),
        ("afgns", Afgns::new().fit(&history), 16968.97, &[1.036, 0.245]),
    ] {
        let fit = fit.unwrap();
        let found = fit.summary().log_likelihood;
        assert!(fit.summary().converged && found > likelihood - 0.05, "{name}: {fit}");
        assert_near(
            name,
            fit.kalman_filter()
                .clone()
                .method(FilterMethod::Plain)
                .log_likelihood(&history)
                .unwrap(),
            found,
            1e-5,
        );
        for (&found, &expected) in
            fit.values().iter().zip(decays).filter(|_| found < likelihood + 0.05)
        {
            assert_near(name, found, expected, 1e-3);
        }
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn fits_have_the_papers_errors_by_maturity() {
    let history = fama_bliss();
    let held = |estimator: MaximumLikelihood, first, second| {
        estimator.fix("decay_1", first).fix("decay_2", second)
    };
    // Table 3 of the 2008 paper, at its decays where we have a higher peak.
    for (estimator, printed) in [
        (MaximumLikelihood::new(Dns::new()), [12.26, 11.19, 1.51, 7.13, 8.51, 37.61]),
        (MaximumLikelihood::new(Afns::new()), [18.54, 9.60, 1.98, 6.82, 8.23, 22.04]),
        (
            held(MaximumLikelihood::new(Dnss::new()), 0.8379, 0.09653),
            [10.65, 8.16, 2.68, 5.24, 12.13, 24.45],
        ),
        (
            held(MaximumLikelihood::new(Dgns::new()), 1.190, 0.1021),
            [9.07, 6.84, 2.57, 5.15, 9.73, 6.81],
        ),
    ] {
        let rmse = estimator.fit(&history).unwrap().rmse().unwrap();
        for (maturity, printed) in COLUMNS.into_iter().zip(printed) {
            assert_near("RMSE", rmse[maturity] * 1e4, printed, 0.05);
        }
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_published_afgns_is_that_of_months_taken_for_weeks() {
    let months = fama_bliss();
    let week = |t: usize| (date("2000-01-05").add_days(7 * t as i64).unwrap(), months.row(t));
    let weeks = Panel::from_rows(months.maturities(), (0..months.dates().len()).map(week)).unwrap();
    // Table 5 of the 2008 paper, which does not print the noise.
    let published = [
        &[1.005, 0.2343][..],
        &[0.01057, 0.01975, 0.01773, 0.05049, 0.04304],
        &[0.1165, -0.04551, -0.02912, -0.02398, -0.09662],
        &[1.012, 0.2685, 0.3812, 1.409, 0.894],
    ];
    let held = Afgns::new()
        .parameters()
        .into_iter()
        .zip(published.concat())
        .fold(MaximumLikelihood::new(Afgns::new()), |estimator, (parameter, value)| {
            estimator.fix(parameter.name(), value)
        });
    let height = |history| held.fit(history).unwrap().summary().log_likelihood;
    assert_near("by months", height(&months), 16821.89, 0.05);
    assert_near("by weeks", height(&weeks), 16982.52, 0.5);
    let free = Afgns::new().fit(&weeks).unwrap();
    assert_near("a free search by weeks", free.summary().log_likelihood, 16982.52, 0.5);
    for (&found, expected) in free.values().iter().zip(published[..2].concat()) {
        assert_near("a decay or a volatility", found, expected, 0.01 * expected);
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn forecasts_have_the_reference_errors() {
    let evaluate = |estimator| {
        ForecastEvaluation::new(date("1996-12-01"), &[1, 6, 12])
            .run(&estimator, &fama_bliss())
            .unwrap()
    };
    let (dns, afns) = (
        evaluate(MaximumLikelihood::new(Dns::new())),
        evaluate(MaximumLikelihood::new(Afns::new())),
    );
    assert_eq!(dns.iter().map(|horizon| horizon.count).collect::<Vec<_>>(), [72, 67, 61]);
    // Table 8 of the 2007 paper: AFNS over DNS.
    let printed = [
        [1.00, 0.99, 0.99, 0.98, 0.96, 0.79],
        [0.95, 0.95, 0.95, 0.94, 0.91, 0.68],
        [0.95, 0.96, 0.94, 0.93, 0.89, 0.66],
    ];
    for ((afns, dns), printed) in afns.iter().zip(&dns).zip(printed) {
        for (maturity, printed) in COLUMNS.into_iter().zip(printed) {
            let ratio = afns.rmse[maturity].unwrap() / dns.rmse[maturity].unwrap();
            assert_near("AFNS over DNS", ratio, printed, 0.025);
        }
    }
    for (name, errors, expected) in [
        ("dns, 1", &dns[0].rmse, [23.05, 29.43, 30.65, 30.78, 28.35, 38.42]),
        ("dns, 12", &dns[2].rmse, [173.38, 170.73, 135.08, 121.95, 104.94, 96.88]),
        ("afns, 1", &afns[0].rmse, [22.87, 29.10, 30.29, 30.16, 27.23, 30.29]),
        ("afns, 12", &afns[2].rmse, [164.73, 163.46, 126.93, 112.83, 92.37, 61.96]),
        (
            "random walk, 12",
            &afns[2].random_walk_rmse,
            [167.33, 161.81, 126.61, 112.77, 89.79, 64.09],
        ),
    ] {
        for (maturity, expected) in COLUMNS.into_iter().zip(expected) {
            assert_near(name, errors[maturity].unwrap() * 1e4, expected, 0.01 * expected);
        }
    }
}
