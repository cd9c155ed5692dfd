//! The noise that `auto` chooses on smoothed curves and on quotes.

use dtsm::catalogue::{Catalogue, Settings};
use dtsm::prelude::*;

use crate::{assert_near, date, gsw, h15};

fn size(errors: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = errors.len() as f64;
    1e4 * (errors.map(|error| error * error).sum::<f64>() / count).sqrt()
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn default_fits_to_a_smoothed_curve_are_near_least_squares() {
    let (gsw, catalogue) =
        (gsw().between(date("1990-01-01")..).unwrap().monthly(), Catalogue::standard());
    for (maturities, reference) in
        [("1y..30y", Some(7.55)), ("1y..10y", Some(1.96)), ("1,2,5,10,20,30", None)]
    {
        let panel = gsw.select(&dtsm::data::parse_maturities(maturities).unwrap()).unwrap();
        let curves =
            CurveFitter::new(NelsonSiegel).shared_decays(true).fit_history(&panel).unwrap();
        let least = size(curves.curves().iter().map(|curve| curve.rmse()));
        reference.into_iter().for_each(|known| assert_near(maturities, least, known, 0.01));
        for model in ["dns", "afns"] {
            let fit = catalogue.model(model, &Settings::new()).unwrap().fit(&panel).unwrap();
            let own = size(fit.errors().unwrap()[0].rmse.iter().map(|rmse| rmse.unwrap()));
            assert!(own <= 1.25 * least, "{model} at {maturities}: {own}, against {least}");
        }
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_papers_quotes_keep_a_variance_for_each_maturity() {
    let (weeks, catalogue) = (h15().weekly().unwrap(), Catalogue::standard());
    for model in
        ["factors-3", "ans", "slsc-changes", "vasicek", "slsc", "slsc-affine", "dns", "afns"]
    {
        let fit = catalogue.model(model, &Settings::new()).unwrap().fit(&weeks).unwrap();
        assert_eq!(fit.summary().noise, NoiseModel::Each, "{model}");
    }
    let months = crate::nelson_siegel::fama_bliss();
    let independent = ["dns", "afns", "dnss", "dgns", "afgns"].map(|model| (model, false));
    for (model, correlated) in independent.into_iter().chain([("dns", true), ("afns", true)]) {
        let settings = Settings::new().set("correlated", correlated);
        let fit = catalogue.model(model, &settings).unwrap().fit(&months).unwrap();
        assert_eq!(fit.summary().noise, NoiseModel::Each, "{model}");
    }
}
