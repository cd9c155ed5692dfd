//! A user's own model, and a user's own units.

use dtsm::nalgebra::{DMatrix, DVector};
use dtsm::prelude::*;
use dtsm::{NoiseFloor, Result};

use crate::{assert_near, date, file, gsw, h15};

/// Nelson-Siegel factors that are random walks, from unknown first values.
struct RandomWalks;

impl GaussianModel for RandomWalks {
    fn parameters(&self) -> Vec<Parameter> {
        let volatilities = ["level", "slope", "curvature"].map(Parameter::volatility);
        [Parameter::decay("decay")].into_iter().chain(volatilities).collect()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let volatility = DMatrix::from_diagonal(&DVector::from_row_slice(&values[1..]));
        let walks = Sde::new(DVector::zeros(3), DMatrix::zeros(3, 3), volatility)?;
        StateSpace::new(NelsonSiegel.loadings(&values[..1], maturities)?, walks)?
            .with_start(Start::Unknown)
    }
}

fn japan() -> Panel {
    dtsm::read_yields(file("formats/jgbcme_all.csv")).unwrap()
}

/// The peaks are the best of climbs from every choice of three exact maturities.
#[test]
#[ignore = "needs DTSM_DATA"]
fn random_walks_from_an_unknown_start_reach_the_highest_peak() -> Result<()> {
    let years: Vec<f64> = (1..=10).map(f64::from).collect();
    let long = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0];
    let (gsw, japan) = (gsw(), japan());
    for (source, maturities, from, to, peak) in [
        (&gsw, &years[..], "2000-01-01", "2024-12-31", 19953.01),
        (&gsw, &years, "1987-01-01", "2002-12-31", 13608.12),
        (&gsw, &long, "2008-01-01", "2024-12-31", 9408.08),
        (&japan, &years, "2015-01-01", "2020-12-31", 5091.88),
    ] {
        let history = source.select(maturities)?.between(date(from)..=date(to))?.monthly();
        let fit = RandomWalks.fit(&history)?;
        assert!(fit.summary().converged, "{fit}");
        assert_near(from, fit.summary().log_likelihood, peak, 0.02);
    }
    Ok(())
}

/// The next peak is 93 lower, and fits 15 years exactly in place of 10.
#[test]
#[ignore = "needs DTSM_DATA"]
fn the_peak_does_not_depend_on_where_the_search_starts() -> Result<()> {
    let history = gsw().select(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0])?;
    let history = history.between(date("2000-01-01")..)?.monthly();
    let estimator =
        MaximumLikelihood::new(RandomWalks).noise_floor(NoiseFloor::StandardDeviation(1e-7));
    for decay in [0.1, 0.2, 0.4, 0.7, 1.5] {
        let fit = estimator.clone().start_at(&[decay, 0.01, 0.01, 0.01]).fit(&history)?;
        assert_near("the peak", fit.summary().log_likelihood, 13086.88, 0.02);
    }
    Ok(())
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn every_window_looks_like_percent_only_when_it_is() -> Result<()> {
    for market in [gsw(), h15(), japan().select(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0])?] {
        for history in [market.monthly(), market] {
            let dates = history.dates();
            let year = (1.0 / history.period()) as usize;
            for days in dates.windows(4 * year).step_by(year) {
                let decimals = history.between(days[0]..=days[days.len() - 1])?;
                let row =
                    |t: usize| (days[t], decimals.row(t).map(|value| value.map(|y| 100.0 * y)));
                let percent = Panel::from_rows(decimals.maturities(), (0..days.len()).map(row))?;
                assert!(
                    percent.looks_like_percent() && !decimals.looks_like_percent(),
                    "{}",
                    days[0]
                );
            }
        }
    }
    Ok(())
}
