//! How often the tests of no arbitrage reject at 10%, on simulated yields of true and false models.
//!
//! `cargo run --release -p dtsm --example bootstrap_size -- [HISTORIES]`

mod market;

use std::time::{Duration, Instant};

use dtsm::estimate::{NoArbitrageBootstrap, StandardErrors};
use dtsm::models::Hjm;
use dtsm::{Frequency, Result};
use market::Market;

const LEVEL: f64 = 0.1;
const REPLICATIONS: usize = 99;
const NOISES_BP: [f64; 3] = [0.25, 0.5, 3.0];

fn main() -> Result<()> {
    let histories = std::env::args().nth(1).and_then(|count| count.parse().ok()).unwrap_or(200);
    let weekly = Market::WEEKLY;
    let monthly = Market {
        level: 0.0,
        decay: 0.3,
        first: [0.03, 0.015, -0.03, 1.2],
        maturities: &[0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0],
        frequency: Frequency::Monthly,
        dates: 360,
        ..weekly
    };
    println!(
        "Rejections of {histories} histories, chi-square / bootstrap, at noise of {NOISES_BP:?} bp"
    );
    for (name, model, market) in [
        ("true hjm2, weekly", Hjm::HJM2, weekly),
        ("true hull-white, monthly", Hjm::HULL_WHITE, monthly),
        ("true hjm2, with gaps", Hjm::HJM2, Market { missing: 0.05, ..weekly }),
        ("true hjm2, kinked curve", Hjm::HJM2, Market { kink: 0.005, ..weekly }),
        (
            "true hjm2, short and gappy",
            Hjm::HJM2,
            Market { frequency: Frequency::Monthly, dates: 250, missing: 0.05, ..weekly },
        ),
        ("3y strays by 1 bp a year", Hjm::HJM2, Market { arbitrage_bp: 1.0, ..weekly }),
        ("ho-lee fitted to hjm2", Hjm::HO_LEE, weekly),
    ] {
        let estimator = model.changes().standard_errors(StandardErrors::None);
        let mut spent = Duration::ZERO;
        print!("{name:28}");
        for noise_bp in NOISES_BP {
            let (mut by_chi_square, mut by_bootstrap) = (0, 0);
            for seed in 0..histories {
                let fit = estimator.fit(&Market { noise_bp, ..market }.history(seed)?)?;
                let (bootstrap, began) =
                    (NoArbitrageBootstrap::new(REPLICATIONS).seed(seed), Instant::now());
                by_bootstrap += u32::from(fit.bootstrap_no_arbitrage(&bootstrap)?.p_value <= LEVEL);
                spent += began.elapsed();
                let test = fit.no_arbitrage();
                by_chi_square +=
                    u32::from(test.is_some_and(|own| own.likelihood_ratio.p_value <= LEVEL));
            }
            let percent = |count| 100.0 * f64::from(count) / histories as f64;
            print!("{:8.1}% /{:6.1}%", percent(by_chi_square), percent(by_bootstrap));
        }
        let each = spent.as_secs_f64() / (NOISES_BP.len() as f64 * histories as f64);
        println!("{:8.0} ms a bootstrap", 1e3 * each);
    }
    Ok(())
}
