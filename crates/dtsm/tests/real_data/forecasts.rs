//! The recommended forecast, beside a random walk on three markets.

use dtsm::estimate::{AutoForecast, ForecastEvaluation};

use crate::date;
use crate::peaks::markets;

#[test]
#[ignore = "needs DTSM_DATA"]
fn auto_is_no_worse_than_a_random_walk_and_its_intervals_cover() {
    let mut logarithms = Vec::new();
    for (market, (from, first)) in markets().iter().zip([(1982, 1995), (1986, 1996), (1987, 2000)])
    {
        let history = market.between(date(&format!("{from}-01-01"))..).unwrap();
        let evaluation = ForecastEvaluation::new(date(&format!("{first}-01-01")), &[1, 6, 12]);
        for errors in evaluation.level(0.9).run(&AutoForecast::new(), &history).unwrap() {
            let (ratio, shares) = (errors.relative_rmse().unwrap(), &errors.model.coverage);
            let coverage = shares.iter().flatten().sum::<f64>() / shares.len() as f64;
            let case = format!("from {from}, {} months", errors.steps);
            assert!(ratio <= 1.03, "{case}: {ratio}");
            assert!((0.85..=0.95).contains(&coverage), "{case}: {coverage}");
            logarithms.push(ratio.ln());
        }
    }
    let overall = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
    assert!(overall <= 0.99, "{overall}");
}
