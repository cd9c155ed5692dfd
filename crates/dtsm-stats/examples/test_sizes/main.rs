//! How often each test at 5% rejects a true hypothesis, and some false ones.

mod draws;
mod trials;

use draws::Shocks::{Clustered, FatTailed, Normal, OwnClusters};
use draws::{Draws, Shocks, rejections};

const SAMPLES: u32 = 2000;
const KINDS: [Shocks; 4] = [Normal, FatTailed, Clustered, OwnClusters];

fn percent<const N: usize>(p_values: impl Fn(&mut Draws) -> [f64; N]) -> String {
    rejections(SAMPLES, p_values).map(|share| format!("{:5.1}", 100.0 * share)).concat()
}

fn by_kind<const N: usize>(p_values: impl Fn(&mut Draws, Shocks) -> [f64; N]) -> String {
    KINDS.map(|kind| percent(|draws| p_values(draws, kind))).join(" |")
}

fn main() {
    println!("Percent rejected of {SAMPLES} samples. Groups of columns: {KINDS:?}.");
    let grid =
        [(14, 1), (72, 1), (400, 1), (14, 12), (36, 12), (61, 6), (61, 12), (120, 24), (360, 12)];
    println!(
        "\nDiebold-Mariano at the horizon, by Andrews, uncorrected; power at 1.5 times the error"
    );
    for (count, steps) in grid {
        let size = by_kind(|draws, kind| trials::forecasts(draws, kind, count, steps, 1.0));
        let power = percent(|draws| trials::forecasts(draws, Normal, count, steps, 1.5));
        println!("{count:3} at {steps:2} steps {size} ; {power}");
    }
    println!("\nClark-West; power at a drift of 0.3 standard deviations");
    for (count, steps) in grid {
        let [size, power] =
            [0.0, 0.3].map(|drift| percent(|draws| trials::nested(draws, count, steps, drift)));
        println!("{count:3} at {steps:2} steps {size} ; {power}");
    }
    println!("\nConfidence set, default and circular; power at twice the error, when Clustered");
    for (count, methods) in [(24, 12), (72, 3), (72, 12), (400, 3), (400, 12)] {
        let size = by_kind(|draws, kind| trials::confidence_set(draws, kind, count, methods, None));
        let power =
            percent(|draws| trials::confidence_set(draws, Clustered, count, methods, Some(2.0)));
        println!("{count:3} dates, {methods:2} methods {size} ; {power}");
    }
    println!("\nLikelihood ratio on a bound: the mixture, plain χ²");
    for restrictions in [1, 2] {
        println!(
            "400 dates, {restrictions} restricted {}",
            percent(|draws| trials::on_bound(draws, 400, restrictions))
        );
    }
    println!("\nRegression: p_values, Newey-West; power at a slope of half the noise");
    for (count, steps) in [(72, 1), (72, 12), (400, 1), (400, 12)] {
        let size = by_kind(|draws, kind| trials::regression(draws, kind, count, steps, 0.0));
        let slope = 0.5 * (steps as f64).sqrt();
        let power = percent(|draws| trials::regression(draws, Normal, count, steps, slope));
        println!("{count:3} at {steps:2} steps {size} ; {power}");
    }
    println!("\nLjung-Box, Jarque-Bera, heteroskedasticity");
    for count in [72, 400] {
        println!(
            "{count:3} dates {}",
            by_kind(|draws, kind| trials::diagnostics(draws, kind, count))
        );
    }
    println!(
        "\nDickey-Fuller automatic and with 3 lags, Phillips-Perron; with noise as large as a step"
    );
    for count in [72, 400] {
        let [plain, clustered, noisy] = [(Normal, 0.0), (Clustered, 0.0), (Normal, 1.0)]
            .map(|(kind, noise)| percent(|draws| trials::unit_root(draws, kind, count, noise)));
        println!("{count:3} dates {plain} | Clustered{clustered} ; {noisy}");
    }
}
