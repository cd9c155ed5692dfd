#![cfg(feature = "serde")]

use dtsm::estimate::QuasiMaximumLikelihood;
use dtsm::prelude::*;
use dtsm::{ErrorKind, Measurements, Result};

fn monthly() -> Panel {
    dtsm::simulated_sample().unwrap().monthly()
}

fn through_text(saved: SavedModel) -> SavedModel {
    SavedModel::from_json(&saved.to_json()).unwrap()
}

fn hedge(fit: &dyn FactorRisk) -> dtsm::hedge::Hedge {
    let target = CashFlows::new([(4.0, 1.0), (8.5, 2.0)]).unwrap();
    Immunization::new(fit)
        .with(Objective::MeanSquaredError)
        .hedge(&target, &monthly().last_curve())
        .unwrap()
}

#[test]
fn every_kind_of_fit_comes_back_to_the_bit() -> Result<()> {
    let history = monthly();
    for estimator in [
        MaximumLikelihood::new(Slsc::new()).fix("decay", 0.6),
        MaximumLikelihood::new(Dns::new().correlated(true)),
    ] {
        let fit = estimator.fit(&history)?;
        let back = estimator.restore(&through_text(fit.saved("any")))?;
        assert_eq!(
            (back.to_string(), back.forecast(7)?, hedge(&back)),
            (fit.to_string(), fit.forecast(7)?, hedge(&fit))
        );
    }
    for estimator in [FactorAnalysis::unrestricted(2), FactorAnalysis::with_shape(NelsonSiegel)] {
        let fit = estimator.fit(&history)?;
        let back = estimator.restore(&through_text(fit.saved("any")))?;
        assert_eq!((back.to_string(), hedge(&back)), (fit.to_string(), hedge(&fit)));
    }
    let free = ChangeAnalysis::unrestricted(1);
    for estimator in [
        Slsc::new().changes(),
        Hjm::HJM2.changes().no_arbitrage(false),
        free.clone().no_arbitrage(true),
        free,
    ] {
        let fit = estimator.fit(&history)?;
        let back = estimator.restore(&through_text(fit.saved("any")))?;
        assert_eq!(
            (back.no_arbitrage(), back.to_string(), hedge(&back)),
            (fit.no_arbitrage(), fit.to_string(), hedge(&fit))
        );
    }
    let daily =
        dtsm::simulated_sample()?.select(&[1.0, 10.0])?.between(..Date::new(2003, 1, 1)?)?;
    let estimator = QuasiMaximumLikelihood::new(Lrsq::new(1, 0)?).draws(5).climbs(1);
    let fit = estimator.fit(&Measurements::monthly_with_variances(&daily)?)?;
    assert_eq!(estimator.restore(&through_text(fit.saved("any")))?.run(), fit.run());
    Ok(())
}

#[test]
fn newer_days_are_filtered_as_the_whole_history_would_be() -> Result<()> {
    let (daily, split) = (dtsm::simulated_sample()?, Date::new(2008, 6, 10)?);
    for sampled in [|panel: &Panel| panel.weekly().unwrap(), Panel::monthly] {
        let fit = Dns::new().fit(&sampled(&daily.between(..split)?))?;
        let updated = fit.updated(&daily.between(split..)?)?;
        assert_eq!(updated.filtered()?, &fit.kalman_filter().filter(&sampled(&daily))?);
    }
    let weekly = Dns::new().fit(&daily.weekly()?)?;
    assert!(
        weekly.updated(&daily.monthly()).unwrap_err().to_string().contains("the model is weekly")
    );
    Ok(())
}

const FIXTURES: [&str; 4] = [
    include_str!("saved/version-1-afns.json"),
    include_str!("saved/version-1-nelson-siegel.json"),
    include_str!("saved/version-1-slsc-changes.json"),
    include_str!("saved/version-1-lrsq-1-0.json"),
];

/// These files are never rewritten: every later version must open them.
#[test]
fn files_of_version_one_open_whole() -> Result<()> {
    let saved = FIXTURES.map(|text| SavedModel::from_json(text).unwrap());
    let again = [
        MaximumLikelihood::new(Afns::new()).restore(&saved[0])?.saved("afns"),
        FactorAnalysis::with_shape(NelsonSiegel).restore(&saved[1])?.saved("nelson-siegel"),
        Slsc::new().changes().restore(&saved[2])?.saved("slsc-changes"),
        QuasiMaximumLikelihood::new(Lrsq::new(1, 0)?).restore(&saved[3])?.saved("lrsq-1-0"),
    ];
    assert_eq!(again.map(|saved| saved.with_option("simulated").to_json()), FIXTURES);
    Ok(())
}

#[test]
fn damaged_newer_and_foreign_files_are_refused_with_their_cause() {
    let text = FIXTURES[0];
    for (damaged, cause) in [
        (text[..text.len() / 2].to_owned(), "damaged: EOF"),
        (text.replace("\"version\":1", "\"version\":99,\"novel\":[]"), "needs a newer dtsm"),
        (text.replace("\"converged\"", "\"convergent\""), "unknown field"),
        (text.replacen("\"estimate\":0.", "\"estimate\":1.", 1), "log-likelihood"),
        (text.replacen("[[0.", "[[0.0", 1), "log-likelihood"),
        (format!("{{\"deep\":{}", "[".repeat(100_000)), "not a saved model"),
        (FIXTURES[1].to_owned(), "another kind of estimator"),
    ] {
        let restored = SavedModel::from_json(&damaged)
            .and_then(|saved| MaximumLikelihood::new(Afns::new()).restore(&saved));
        let message = restored.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let as_dns = MaximumLikelihood::new(Dns::new()).restore(&SavedModel::from_json(text).unwrap());
    assert!(as_dns.unwrap_err().to_string().contains("in place of autoregression_1"));
}

#[test]
fn a_file_saved_again_on_windows_still_opens() {
    let (file, text) = (
        tempfile::NamedTempFile::new().unwrap(),
        format!("\u{feff}{}", FIXTURES[0].replace(",", ",\r\n")),
    );
    for content in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        std::fs::write(&file, content).unwrap();
        assert_eq!(SavedModel::load(&file).unwrap().to_json(), FIXTURES[0]);
    }
}

#[test]
fn a_save_replaces_the_file_whole_or_leaves_it() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let (path, [first, second]) = (
        folder.path().join("model.json"),
        [0, 1].map(|n| SavedModel::from_json(FIXTURES[n]).unwrap()),
    );
    second.save(&path)?;
    // One who has the old file open keeps seeing all of it, which writing in place would break.
    let reader = std::fs::File::open(&path).unwrap();
    first.save(&path)?;
    assert_eq!(std::io::read_to_string(&reader).unwrap(), FIXTURES[1]);
    let mut permissions = reader.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    assert_eq!(second.save(&path).unwrap_err().kind(), ErrorKind::Io);
    assert_eq!(
        (SavedModel::load(&path)?.model(), folder.path().read_dir().unwrap().count()),
        ("afns", 1)
    );
    Ok(())
}
