//! Which of three made-up forecasters is best?

use dtsm_stats::{Bandwidth, ConfidenceSet, DieboldMariano};

fn main() -> dtsm_stats::Result<()> {
    let losses = |size: f64, pace: f64| {
        (0..200).map(|t| (size * (pace * f64::from(t * t)).sin()).powi(2)).collect::<Vec<_>>()
    };
    let all = [losses(1.0, 1.1), losses(1.02, 2.3), losses(1.5, 3.7)];
    println!("{:?}", DieboldMariano::new(&all[0], &all[2], Bandwidth::Andrews)?);
    println!("{:#?}", ConfidenceSet::default().run(&all)?);
    Ok(())
}
