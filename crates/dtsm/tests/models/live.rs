//! The live filter, against the filter of a whole history.

use approx::assert_relative_eq;
use dtsm::filter::{KalmanFilter, LiveFilter};
use dtsm::prelude::*;
use dtsm::{Result, TimeSteps};

/// Weeks, with one skipped and some yields missing.
fn history() -> Panel {
    let full = dtsm::simulated_sample().unwrap().weekly().unwrap();
    let row = |t: usize| {
        full.row(t)
            .enumerate()
            .map(move |(j, y)| y.filter(|_| t != 70 && !(t + j).is_multiple_of(9)))
    };
    Panel::from_rows(full.maturities(), (0..90).map(|t| (full.dates()[t], row(t)))).unwrap()
}

/// With stationary, unknown and diffuse first states, and steps of both kinds.
fn filters() -> Result<Vec<KalmanFilter>> {
    let values = [0.6, 0.006, 0.009, 0.018, -0.1, -0.3, -0.1];
    let of = |model: Slsc| model.state_space(&values, history().maturities());
    let (plain, affine) = (of(Slsc::new())?, of(Slsc::new().affine(true))?);
    let spaces = [affine, plain.clone(), plain.with_diffuse_start()];
    let mut filters = spaces
        .into_iter()
        .map(|space| KalmanFilter::new(space, &[3e-4; 8]))
        .collect::<Result<Vec<_>>>()?;
    filters.push(filters[1].clone().time_steps(TimeSteps::Actual));
    Ok(filters)
}

#[track_caller]
fn assert_at_end_of(live: &LiveFilter, filter: &KalmanFilter, history: &Panel) {
    let (state, path) = (live.state().unwrap(), filter.filter(history).unwrap());
    assert_relative_eq!(state.mean(), path.last().mean(), epsilon = 1e-8);
    assert_relative_eq!(
        state.covariance(),
        path.last().covariance(),
        epsilon = 1e-13,
        max_relative = 1e-6
    );
    assert_relative_eq!(
        live.log_likelihood(),
        filter.log_likelihood(history).unwrap(),
        epsilon = 1e-5
    );
}

#[test]
fn dates_added_singly_give_the_whole_filter_and_their_news_adds_up() -> Result<()> {
    let history = history();
    for filter in filters()? {
        let mut live =
            LiveFilter::remembering(&filter, &history.between(..history.dates()[60])?, 5)?;
        for (&date, curve) in history.dates().iter().zip(history.curves()).skip(60) {
            let update = live.add(date, &curve)?;
            let explained =
                update.news.iter().fold(update.predicted.clone(), |sum, news| sum + &news.impact);
            assert_eq!(update.news.len(), curve.yields().len());
            assert_relative_eq!(&explained, update.state.mean(), epsilon = 1e-9);
        }
        assert_at_end_of(&live, &filter, &history);
    }
    Ok(())
}

#[test]
fn a_correction_is_as_if_the_date_had_been_right() -> Result<()> {
    let history = history();
    let (dates, curves) = (history.dates(), history.curves().collect::<Vec<_>>());
    for filter in filters()? {
        let mut live = LiveFilter::remembering(&filter, &history.between(..dates[80])?, 12)?;
        live.add(dates[80], Curve::new([(curves[80].maturities()[2], 0.09)])?)?;
        (82..dates.len()).try_for_each(|t| live.add(dates[t], &curves[t]).map(drop))?;
        live.correct(dates[80], &curves[80])?;
        live.correct(dates[81], &curves[81])?;
        assert_at_end_of(&live, &filter, &history);

        let refusals = [
            (live.correct(dates[10], &curves[10]).unwrap_err(), "remembers"),
            (live.add(live.date(), &curves[10]).unwrap_err(), "correction"),
            (
                live.add(live.date().add_days(7)?, Curve::new([(4.0, 0.05)])?).unwrap_err(),
                "no maturity of 4y",
            ),
        ];
        refusals
            .iter()
            .for_each(|(error, cause)| assert!(error.to_string().contains(cause), "{error}"));
        assert_at_end_of(&live, &filter, &history);
    }
    Ok(())
}

#[test]
#[cfg(feature = "serde")]
fn a_saved_filter_goes_on_to_the_bit_and_damage_shows() -> Result<()> {
    let history = history();
    for filter in filters()? {
        let mut live =
            LiveFilter::remembering(&filter, &history.between(..history.last_date())?, 3)?;
        let text = live.to_json();
        let add = |live: &mut LiveFilter| live.add(history.last_date(), history.last_curve());
        assert_eq!(add(&mut LiveFilter::from_json(&text)?)?, add(&mut live)?);
        for damaged in [
            text.replace("0.0003", "0.0004"),
            text.replace("\"mean\":[", "\"mean\":[1,"),
            text[..200].into(),
        ] {
            assert!(LiveFilter::from_json(&damaged).unwrap_err().to_string().contains("damaged"));
        }
    }
    Ok(())
}

#[test]
fn a_fit_forecasts_as_its_live_filter_does() -> Result<()> {
    let fit = Afns::new().fit(&dtsm::simulated_sample()?.monthly())?;
    let (own, live) = (fit.forecast(6)?, fit.live()?.forecast(6)?);
    assert_relative_eq!(own.mean(), live.mean(), epsilon = 1e-12);
    assert_relative_eq!(own.standard_deviation(), live.standard_deviation(), epsilon = 1e-12);
    Ok(())
}
