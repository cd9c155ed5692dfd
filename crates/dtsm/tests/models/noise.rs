//! Noise models, against least squares and against the likelihood itself.

use dtsm::Result;
use dtsm::estimate::{Fit, NoiseReason};
use dtsm::models::Dns;
use dtsm::prelude::*;

const MATURITIES: [f64; 8] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

/// Months of a shape whose coefficients wander, seen with this noise at each maturity.
fn history(loadings: DMatrix<f64>, noise: &[f64]) -> Result<Panel> {
    let size = loadings.ncols();
    let mean = DVector::from_row_slice(&[0.05, -0.02, 0.01, 0.01][..size]);
    let shocks = DVector::from_row_slice(&[0.008, 0.01, 0.02, 0.02][..size]);
    let factors = Sde::reverting_to(
        mean,
        DMatrix::identity(size, size) * 0.3,
        DMatrix::from_diagonal(&shocks),
    )?;
    let simulation = Simulation::new(StateSpace::new(loadings, factors)?, &MATURITIES);
    simulation.frequency(Frequency::Monthly).noise(noise).history(120)
}

fn smoothed() -> Result<Panel> {
    history(Svensson.loadings(&[1.2, 0.12], &MATURITIES)?, &[0.0; 8])
}

fn dns(noise: NoiseModel, history: &Panel) -> Result<Fit> {
    MaximumLikelihood::new(Dns::new()).noise(noise).fit(history)
}

fn size(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

#[test]
fn auto_fits_a_smoothed_curve_as_least_squares_does() -> Result<()> {
    let history = smoothed()?;
    let curves = CurveFitter::new(NelsonSiegel).shared_decays(true).fit_history(&history)?;
    let least = size(&curves.curves().iter().map(|curve| curve.rmse()).collect::<Vec<_>>());
    let (auto, each) = (dns(NoiseModel::Auto, &history)?, dns(NoiseModel::Each, &history)?);
    assert_eq!(auto.summary().noise_reason, Some(NoiseReason::SmoothedCurve));
    assert!(size(&auto.rmse()?) < 1.1 * least, "{auto}");
    assert!(size(&each.rmse()?) > 1.25 * least, "{each}");
    assert_eq!(auto.summary().free_parameters + 7, each.summary().free_parameters);

    // With too few maturities to show that it is smooth, the fit itself shows it.
    let few = dns(NoiseModel::Auto, &history.select(&[1.0, 3.0, 10.0, 30.0])?)?;
    assert_eq!(few.summary().noise_reason, Some(NoiseReason::AbandonedMaturities), "{few}");
    Ok(())
}

#[test]
fn auto_keeps_noise_that_truly_differs() -> Result<()> {
    let noise = [8.0, 2.0, 2.0, 3.0, 3.0, 4.0, 10.0, 25.0].map(|points| points * 1e-4);
    let history = history(NelsonSiegel.loadings(&[0.5], &MATURITIES)?, &noise)?;
    let (auto, each) = (dns(NoiseModel::Auto, &history)?, dns(NoiseModel::Each, &history)?);
    assert_eq!((auto.summary().noise, auto.values()), (NoiseModel::Each, each.values()));
    Ok(())
}

#[test]
fn a_common_noise_has_the_error_that_the_likelihood_gives_it() -> Result<()> {
    let history = history(NelsonSiegel.loadings(&[0.5], &MATURITIES)?, &[5e-4; 8])?;
    let fit = dns(NoiseModel::Common, &history)?;
    let noise = fit.summary().estimate("noise_30y")?;
    assert_eq!(noise.value, fit.summary().estimate("noise_1y")?.value);
    // Five of each date's eight yields are left to measure it.
    let error = noise.std_error.unwrap();
    assert!((error * f64::sqrt(2.0 * 5.0 * 120.0) / noise.value - 1.0).abs() < 0.05, "{fit}");
    assert!((noise.value - 5e-4).abs() < 3.0 * error, "{fit}");

    let one_fixed =
        MaximumLikelihood::new(Dns::new()).noise(NoiseModel::Common).fix("noise_1y", 2e-3);
    let noise = one_fixed.fit(&history)?.kalman_filter().noise().to_vec();
    assert!(noise[0] == 2e-3 && noise[2..].iter().all(|&own| own == noise[1]), "{noise:?}");
    Ok(())
}

/// Tipping and Bishop (1999): the noise is the mean of the eigenvalues that are left.
#[test]
fn factor_analysis_with_a_common_noise_is_principal_components() -> Result<()> {
    let history = smoothed()?;
    let fit = FactorAnalysis::unrestricted(2).noise(NoiseModel::Auto).fit(&history)?;
    let yields = DMatrix::from_fn(120, 8, |t, j| history.get(t, j).unwrap() - fit.mean()[j]);
    let left = yields.singular_values().rows(2, 6).norm() / f64::sqrt(6.0 * 120.0);
    assert!(fit.noise().iter().all(|noise| (noise / left - 1.0).abs() < 1e-4), "{fit}");
    let changes = ChangeAnalysis::new(NelsonSiegel).noise(NoiseModel::Auto).fit(&history)?;
    assert!(changes.noise().iter().all(|&noise| noise == changes.noise()[0]), "{changes}");
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn a_saved_fit_keeps_its_noise_model() -> Result<()> {
    let fit = dns(NoiseModel::Auto, &smoothed()?)?;
    let saved = SavedModel::from_json(&fit.saved("dns").to_json())?;
    let loaded = MaximumLikelihood::new(Dns::new()).restore(&saved)?;
    assert_eq!(loaded.summary().noise, NoiseModel::Common);
    assert_eq!(loaded.summary().noise_reason, fit.summary().noise_reason);
    Ok(())
}
