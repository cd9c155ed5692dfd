//! Published term premia, and an independent implementation's figures.

use dtsm::Result;
use dtsm::data::{QuoteKind, Reader, Units, parse_maturities};
use dtsm::estimate::{
    AffineFit, BiasCorrection, FactorHistory, FittedModel, Portfolios, PremiumOver, SplitOptions,
    TermPremia, largest_root,
};
use dtsm::models::{Acm, Jsz};
use dtsm::prelude::*;

use crate::{assert_near, date, file};

pub(crate) fn svensson(maturities: &str) -> Result<Panel> {
    let reader = Reader::new().curve_maturities(&parse_maturities(maturities)?);
    reader.quotes(&[file("acm/gsw-params-month-end.csv").into()])?.as_zero_yields()
}

/// The New York Fed's fitted yields (0), premia (1) or risk-neutral yields (2), at 1 to 10 years.
fn published(part: usize) -> DMatrix<f64> {
    let text = std::fs::read_to_string(file("acm/acm-published-2024-12.csv")).unwrap();
    let cells = text.lines().skip(1).flat_map(|line| line.split(',').skip(1 + 10 * part).take(10));
    let cells: Vec<f64> = cells.map(|cell| cell.parse::<f64>().unwrap() / 100.0).collect();
    DMatrix::from_row_slice(cells.len() / 10, 10, &cells)
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn acm_is_the_new_york_feds() -> Result<()> {
    let (history, years) = (svensson("1m..120m")?, parse_maturities("1y..10y")?);
    let funds = Reader::new()
        .quote_kind(QuoteKind::Zero)
        .units(Units::Percent)
        .quotes(&[file("acm/FEDFUNDS.csv").into()])?;
    let funds: Vec<_> = (0..funds.dates().len())
        .filter_map(|t| Some((funds.dates()[t], funds.get(t, 0)?)))
        .collect();
    let mended = Acm::with_short_rate(&history, &funds, date("1982-01-01"))?;
    for (history, gaps) in [(mended, [0.010, 0.047, 0.056]), (history, [7.10, 167.15, 166.27])] {
        let split = Acm::new().fit(&history)?.split(&years, &SplitOptions::default())?;
        for (part, own) in
            [&split.fitted, &split.term_premium(), &split.risk_neutral].into_iter().enumerate()
        {
            assert_near("the largest gap", 1e4 * (own - published(part)).amax(), gaps[part], 0.01);
        }
        if gaps[0] < 1.0 {
            assert_near("the last yield", 100.0 * split.fitted[(762, 9)], 4.586525, 1e-5);
            assert_near("the last premium", 100.0 * split.term_premium()[(762, 9)], 0.487625, 1e-5);
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn nine_maturities_give_nearly_the_premium_of_all() -> Result<()> {
    let premium = |maturities| {
        let fit = Acm::new().fit(&svensson(maturities)?.between(date("1982-01-01")..)?)?;
        Ok::<_, dtsm::Error>(fit.split(&[10.0], &SplitOptions::default())?.term_premium())
    };
    let gap = premium("3m,6m,1y,2y,3y,5y,7y,10y,20y")? - premium("1m..120m")?;
    assert!(gap.norm() / (gap.len() as f64).sqrt() < 1e-3);
    Ok(())
}

fn last_premium(fit: &AffineFit, options: SplitOptions) -> Result<(f64, f64)> {
    let split = fit.split(&[10.0], &options)?;
    Ok((100.0 * split.term_premium()[split.dates.len() - 1], split.largest_root))
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn jsz_reaches_the_reference() -> Result<()> {
    let history = dtsm::read_yields(file("jsz/yields.csv"))?;
    let picked = DMatrix::from_fn(3, 7, |i, j| f64::from(j == [0, 2, 6][i]));
    for (model, likelihood, noise, roots) in [
        (Jsz::new(), 38.392086, 5.485, &[-0.002403, -0.04813, -0.07127][..]),
        (Jsz::new().portfolios(picked), 38.186283, 7.202, &[]),
        (Jsz::new().factors(2), 35.355266, 10.815, &[-0.01588, -0.01588]),
    ] {
        let fit = model.fit(&history)?;
        assert!(fit.summary().converged, "{fit}");
        assert_near("the mean likelihood", fit.summary().log_likelihood / 215.0, likelihood, 1e-5);
        assert_near("the noise", 1e4 * fit.summary().estimate("noise")?.value, noise, 0.005);
        for (i, &root) in roots.iter().enumerate() {
            assert_near(
                "a root",
                fit.summary().estimate(&format!("pricing_root_{}", i + 1))?.value - 1.0,
                root,
                1e-4,
            );
        }
    }
    let (fit, plain) = (Jsz::new().fit(&history)?, SplitOptions::default());
    assert_near("the last yield", 100.0 * fit.fitted()?.last_curve().yield_at(10.0)?, 4.0526, 1e-3);
    for (options, premium, root) in [
        (plain, (0.9213, 1e-3), (0.967828, 1e-6)),
        (plain.over(PremiumOver::ExpectedShortRates), (0.8815, 1e-3), (0.967828, 1e-6)),
        (plain.bias_correction(BiasCorrection::Analytic), (1.4306, 1e-3), (0.996365, 1e-6)),
        (plain.bias_correction(BiasCorrection::Bootstrap), (1.99, 0.05), (0.9990, 3e-4)),
    ] {
        let found = last_premium(&fit, options)?;
        assert_near("the last premium", found.0, premium.0, premium.1);
        assert_near("the largest root", found.1, root.0, root.1);
    }

    let (portfolios, early) =
        (Portfolios::principal(&history, 3)?, history.between(..=history.dates()[95])?);
    let factors = FactorHistory::new(&portfolios.of(&early)?, portfolios.autoregression(&early)?)?;
    let (shrunk, share) = factors.corrected(BiasCorrection::Analytic, 0)?;
    assert_near("the share kept", share, 0.72, 1e-12);
    assert_near("the shrunk root", largest_root(shrunk.autoregression())?, 0.999459, 1e-6);
    Ok(())
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn japans_premia_are_sensible_through_negative_rates() -> Result<()> {
    let quotes = Reader::new()
        .quote_kind(QuoteKind::Par)
        .quotes(&[file("formats/jgbcme_all.csv").into()])?;
    let history =
        dtsm::zero_yields(&quotes.between(date("1987-01-01")..)?.sampled(dtsm::Sampling::Monthly))?;
    for history in [
        history.select(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0])?,
        history.between(date("2010-01-01")..)?,
    ] {
        for fit in [Acm::new().fit(&history)?, Jsz::new().fit(&history)?] {
            let premium = fit.split(&[10.0], &SplitOptions::default())?.term_premium();
            let errors: Vec<f64> = fit.errors()?[0].rmse.iter().flatten().copied().collect();
            let rmse = DVector::from_row_slice(&errors).norm() / (errors.len() as f64).sqrt();
            assert!(fit.summary().converged && rmse < 1e-3, "{fit}");
            assert!(premium.min() > -0.015 && premium.max() < 0.05 && premium.mean() > 0.0);
        }
    }
    Ok(())
}
