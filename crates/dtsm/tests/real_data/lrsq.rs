//! Hansen (2020), chapter 2, Tables 4 and 5.

use dtsm::Measurements;
use dtsm::estimate::{QuasiMaximumLikelihood, StandardErrors};
use dtsm::prelude::*;

use crate::{assert_near, date, gsw};

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_highest_known_peaks_are_reached_and_yields_fit_at_least_as_well_as_in_the_thesis() {
    let daily = gsw()
        .between(date("1987-08-01")..=date("2011-12-31"))
        .unwrap()
        .select(&[0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0])
        .unwrap();
    let data = Measurements::monthly_with_variances(&daily).unwrap();
    assert_near(
        "the mean 10-year yield",
        data.yields().column(6).flatten().sum::<f64>() / 293.0,
        0.0586,
        5e-5,
    );
    let known = [27539.72, 27658.73, 28264.33, 28794.16];
    for (unspanned, thesis) in
        [[6.91, 0.85], [6.61, 0.80], [6.71, 0.75], [7.71, 0.76]].into_iter().enumerate()
    {
        let estimator = QuasiMaximumLikelihood::new(Lrsq::new(3, unspanned).unwrap())
            .standard_errors(StandardErrors::None);
        // Without draws no seed plays a part; with them, a search has these starts and more.
        let fit = estimator.draws(0).fit(&data).unwrap();
        let found = fit.summary().log_likelihood;
        assert!(
            fit.summary().converged && found > known[unspanned] - 1.0,
            "n = {unspanned}: {found}"
        );
        // The errors below are those of states at which the model can price.
        assert!(fit.run().filtered.means().min() >= 0.0);
        let [yields, variances] =
            [0, 1].map(|kind| fit.run().rmse[kind].iter().flatten().sum::<f64>() / 7.0 * 1e4);
        assert!(
            fit.summary().observations == 293
                && yields <= thesis[0]
                && variances <= 1.15 * thesis[1],
            "n = {unspanned}: {yields}, {variances}"
        );
    }
}
