//! The search, against the highest peaks known on three markets.

use dtsm::data::{QuoteKind, Reader};
use dtsm::estimate::FitWarning;
use dtsm::prelude::*;

use crate::nelson_siegel::fama_bliss;
use crate::{assert_near, date, file};

/// Monthly zero yields from H.15, Gürkaynak, Sack and Wright, and Japan.
pub(crate) fn markets() -> [Panel; 3] {
    let bootstrapped = |name: &str| {
        let quotes = Reader::new().quote_kind(QuoteKind::Par).quotes(&[file(name).into()]).unwrap();
        dtsm::zero_yields(&quotes.sampled(dtsm::Sampling::Monthly)).unwrap()
    };
    let h15 =
        bootstrapped("h15/FRB_H15.csv").select(&[0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 30.0]);
    let gsw = crate::gsw().monthly().select(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0]);
    let japan =
        bootstrapped("formats/jgbcme_all.csv").select(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0]);
    [h15, gsw, japan].map(Result::unwrap)
}

fn panels() -> Vec<Panel> {
    let [h15, gsw, japan] = markets();
    let window = |(history, from, to): (&Panel, u32, u32)| {
        history.between(date(&format!("{from}-01-01"))..=date(&format!("{to}-12-31"))).unwrap()
    };
    [
        (&h15, 1982, 2023),
        (&h15, 1982, 1999),
        (&h15, 2000, 2012),
        (&h15, 2009, 2023),
        (&gsw, 1986, 2023),
        (&gsw, 1986, 2005),
        (&gsw, 2006, 2023),
        (&japan, 1987, 2023),
        (&japan, 2000, 2015),
        (&japan, 2010, 2023),
    ]
    .map(window)
    .into()
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_highest_known_peaks_are_reached() {
    let (panels, mut misses) = (panels(), Vec::new());
    for (name, estimator, known) in [
        (
            "dns",
            MaximumLikelihood::new(Dns::new()),
            [
                23330.09, 9889.90, 7245.17, 8548.09, 22335.49, 12021.52, 10448.25, 16833.18,
                7893.64, 7349.84,
            ],
        ),
        (
            "afns",
            MaximumLikelihood::new(Afns::new()),
            [
                22966.86, 9724.45, 7196.77, 8395.58, 22100.99, 12033.68, 10314.71, 16859.45,
                7900.80, 7342.06,
            ],
        ),
        (
            "slsc",
            MaximumLikelihood::new(Slsc::new()),
            [
                23435.63, 9975.51, 7307.33, 8635.68, 22237.06, 12101.48, 10712.28, 16841.27,
                7984.93, 7471.34,
            ],
        ),
        (
            "dns --correlated",
            MaximumLikelihood::new(Dns::new().correlated(true)),
            [
                23448.17, 9923.39, 7334.44, 8698.94, 22509.61, 12084.11, 10585.15, 16977.26,
                8130.52, 7599.85,
            ],
        ),
        (
            "afns --correlated",
            MaximumLikelihood::new(Afns::new().correlated(true)),
            [
                23094.13, 9797.52, 7273.31, 8547.23, 22315.11, 12183.06, 10454.16, 17017.87,
                8134.23, 7630.24,
            ],
        ),
        (
            "dnss",
            MaximumLikelihood::new(Dnss::new()),
            [
                23863.45, 10052.80, 7470.41, 9002.01, 23746.38, 12561.20, 11304.38, 17273.22,
                8314.65, 7657.11,
            ],
        ),
        (
            "dgns",
            MaximumLikelihood::new(Dgns::new()),
            [
                24122.59, 10138.32, 7543.66, 9074.84, 24709.16, 13056.07, 11768.11, 17296.66,
                8370.19, 7675.34,
            ],
        ),
        (
            "afgns",
            MaximumLikelihood::new(Afgns::new()),
            [
                24038.33, 10119.73, 7503.82, 9005.40, 24467.88, 12994.51, 11565.98, 17292.02,
                8370.30, 7675.36,
            ],
        ),
    ] {
        let estimator = estimator.noise(NoiseModel::Each);
        for (place, (panel, known)) in panels.iter().zip(known).enumerate() {
            let fit = estimator.estimate(panel).unwrap();
            let found = fit.kalman_filter().log_likelihood(panel).unwrap();
            if found < known - 0.5 {
                misses.push(format!("{name} on panel {place}: {found:.2}, against {known}"));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_simple_likelihood_is_spared_the_drawn_starts() {
    let weekly = crate::h15().weekly().unwrap();
    let counts = |estimator: MaximumLikelihood, history: &Panel| {
        [estimator.clone(), estimator.restarts(0)]
            .map(|own| own.estimate(history).unwrap().summary().evaluations)
    };
    for history in [&fama_bliss(), &weekly] {
        let [default, bare] = counts(MaximumLikelihood::new(Dns::new()), history);
        assert_eq!(default, bare);
    }
    let (mut default, mut bare) = (0, 0);
    for window in weekly.dates().windows(208).step_by(13) {
        let history = weekly.between(window[0]..=window[207]).unwrap();
        let counts = counts(MaximumLikelihood::new(Slsc::new()), &history);
        (default, bare) = (default + counts[0], bare + counts[1]);
    }
    assert!(10 * default <= 11 * bare, "{default} evaluations, against {bare}");
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_ridge_is_named_beside_an_interior_peak() {
    let (history, model) = (fama_bliss(), Afgns::new().correlated(true));
    let fit = model.clone().fit(&history).unwrap();
    let summary = fit.summary();
    let ridge = summary.warnings.iter().find_map(|warning| match warning {
        FitWarning::Ridge { names, interior, .. } => Some((names, &summary.peaks[(*interior)?])),
        _ => None,
    });
    let (names, peak) = ridge.unwrap_or_else(|| panic!("{summary}"));
    assert!(names.iter().all(|name| name.starts_with("mean_reversion")), "{names:?}");
    assert!(peak.converged && peak.log_likelihood > 17190.8, "{peak:?}");

    let values: Vec<f64> = peak.estimates.iter().map(|estimate| estimate.value).collect();
    let height = MaximumLikelihood::new(model).log_likelihood(&history).unwrap().value(&values);
    assert_near("the interior peak", height.unwrap(), peak.log_likelihood, 1e-4);
}
