//! Estimates once, then takes each new day as it comes: adds it, mends a bad quote, saves the
//! filter and goes on tomorrow.

use dtsm::Result;
use dtsm::filter::LiveFilter;
use dtsm::prelude::*;

fn main() -> Result<()> {
    let all = dtsm::simulated_sample()?.between(Date::new(2010, 1, 1)?..)?;
    let &[.., last_known, monday, tuesday, wednesday] = all.dates() else { unreachable!() };
    let curve = |date| all.curve_on(date).expect("the date is the panel's");
    let mut live = Afns::new().fit(&all.between(..=last_known)?)?.live()?;

    let update = live.add(monday, curve(monday))?;
    let moved = update.state.mean() - &update.predicted;
    println!("On SIMULATED yields, the level moved {:+.2} bp on {monday}:", 1e4 * moved[0]);
    for news in &update.news {
        let (surprise, impact) = (1e4 * (news.observed - news.expected), 1e4 * news.impact[0]);
        println!("{:>4}: a surprise of {surprise:+6.2} bp explains {impact:+6.2}", news.source);
    }

    // Only the ten-year yield is quoted, and it is mistyped by a whole point.
    let right = curve(tuesday).yield_at(10.0)?;
    let typo = live.add(tuesday, Curve::new([(10.0, right + 0.01)])?)?;
    println!(
        "\nlog density: {:.0} on {monday}, {:.0} with a typo",
        update.log_density, typo.log_density
    );
    live.correct(tuesday, curve(tuesday))?;

    let text = live.to_json(); // Write it to a file, and tomorrow:
    let mut live = LiveFilter::from_json(&text)?;
    live.add(wednesday, curve(wednesday))?;
    println!("factors on {}: {:.4?}", live.date(), live.state()?.mean().as_slice());
    println!("10-year yield in 21 days: {:.4?}", live.forecast(21)?.intervals(0.9)?[7]);
    Ok(())
}
