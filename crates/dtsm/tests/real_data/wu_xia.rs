//! Wu and Xia's (2016) likelihoods and shadow rate, and the model on Japan's negative rates.

use dtsm::Result;
use dtsm::data::{QuoteKind, Reader};
use dtsm::estimate::{FittedModel, SplitOptions, TermPremia};
use dtsm::models::{WuXia, WuXiaFit};
use dtsm::prelude::*;

use crate::premia::svensson;
use crate::{assert_near, date, file};

/// The maxima that their table 1 rounds, in decimals.
#[rustfmt::skip]
const SHADOW: [f64; 22] = [
    9.977472707e-01, 9.502079593e-01, 1.337446166e-01, -3.035153743e-03, -2.381041679e-03,
    2.528510365e-04, 9.638105625e-01, -2.607073155e-03, 3.445269596e-01, -2.255494186e-02,
    9.419575037e-01, 1.015195335e+00, 3.300711302e-03, 2.782328661e-03, 8.868508082e-01,
    4.160218573e-03, -3.999399351e-03, 2.444516205e-03, -1.095827376e-04, 3.286481318e-05,
    3.902229551e-04, 8.933268236e-04,
];
#[rustfmt::skip]
const GAUSSIAN: [f64; 22] = [
    9.966889897e-01, 9.502712422e-01, 1.167643167e-01, -2.295020920e-03, -2.069375079e-03,
    1.853943610e-04, 9.676472756e-01, -4.331452883e-03, 4.852171318e-01, -2.310561182e-02,
    9.333361463e-01, 1.014412051e+00, 2.951854044e-03, 2.844053719e-03, 8.935539255e-01,
    4.743647627e-03, -4.588884821e-03, 2.175255430e-03, -1.672345606e-04, 1.314156293e-05,
    3.593943860e-04, 9.270457625e-04,
];

fn their_sample(history: &Panel) -> Result<Panel> {
    history.between(date("1990-01-01")..=date("2013-12-31"))
}

fn in_percent(fit: &WuXiaFit) -> f64 {
    fit.summary().log_likelihood - 288.0 * 7.0 * 100_f64.ln()
}

/// The gaps to their series, in basis points.
fn gaps(fit: &WuXiaFit) -> DVector<f64> {
    let text = std::fs::read_to_string(file("wu-xia/shadow-rate-published.csv")).unwrap();
    let theirs =
        text.lines().skip(1).map(|line| line.split_once(',').unwrap().1.parse::<f64>().unwrap());
    DVector::from_vec(
        theirs.zip(fit.shadow_rate()).map(|(theirs, own)| 1e4 * own - 100.0 * theirs).collect(),
    )
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn their_parameters_give_their_figures() -> Result<()> {
    let history = svensson("1m..121m")?;
    let sample = their_sample(&history)?;
    let fit = WuXia::new().fit_at(&sample, &SHADOW)?;
    assert_near("the likelihood", in_percent(&fit), 855.5743, 1e-3);
    let gaussian = WuXia::new().lower_bound(-1.0).fit_at(&sample, &GAUSSIAN)?;
    assert_near("the Gaussian likelihood", in_percent(&gaussian), 755.4588, 1e-3);
    let later = fit.updated(&history.between(date("2014-01-01")..=date("2022-02-28"))?)?;
    assert_near("December 2013", 100.0 * later.shadow_rate()[287], -2.1332, 2e-4);
    assert_near("May 2014", 100.0 * later.shadow_rate()[292], -2.9856, 2e-4);
    assert_eq!(gaps(&later).len(), 386);
    assert_near("the largest gap", gaps(&later).amax(), 0.063, 0.03);
    Ok(())
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_search_finds_their_peak() -> Result<()> {
    let sample = their_sample(&svensson("1m..121m")?)?;
    let (fit, gaussian) =
        (WuXia::new().fit(&sample)?, WuXia::new().lower_bound(-1.0).fit(&sample)?);
    assert!(fit.summary().converged && in_percent(&fit) > 855.5742, "{fit}");
    assert!(gaussian.summary().converged && in_percent(&gaussian) > 755.4587, "{gaussian}");
    assert_near("the largest gap", gaps(&fit).amax(), 0.0, 0.1);
    let coarse = WuXia::new().fit(&their_sample(&svensson("3m,6m,1y..30y")?)?)?;
    assert_near("the largest gap from whole years", gaps(&coarse).amax(), 0.0, 15.0);
    Ok(())
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn japans_shadow_rate_and_premium_are_sensible() -> Result<()> {
    let quotes = Reader::new()
        .quote_kind(QuoteKind::Par)
        .quotes(&[file("formats/jgbcme_all.csv").into()])?;
    let months = quotes.between(date("1987-01-01")..)?.sampled(dtsm::Sampling::Monthly);
    let history = dtsm::zero_yields(&months)?.select(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0])?;
    for history in [history.between(date("2010-01-01")..)?, history] {
        let fit = WuXia::new().fit(&history)?;
        assert!(fit.summary().converged && (-0.005..0.0).contains(&fit.lower_bound()), "{fit}");
        let squares = fit.errors()?[0].rmse.iter().flatten().map(|own| own * own).collect();
        assert!(DVector::<f64>::from_vec(squares).mean().sqrt() < 1e-3, "{fit}");
        let premium = fit.split(&[10.0], &SplitOptions::default())?.term_premium();
        assert!(premium.min() > -0.015 && premium.max() < 0.05 && premium.mean() > 0.0);
        let negative_year = fit.filtered().dates().partition_point(|&own| own < date("2016-07-01"));
        let shadow = DVector::from(fit.shadow_rate());
        assert!(shadow[negative_year] < 0.0 && shadow.min() > -0.05);
    }
    Ok(())
}
