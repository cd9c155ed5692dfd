use dtsm::estimate::{FitWarning, QuasiMaximumLikelihood, StandardErrors};
use dtsm::filter::{ExtendedLikelihood, UnscentedLikelihood};
use dtsm::numerics::derivative::Dual;
use dtsm::prelude::*;
use dtsm::{Measurements, NonlinearModel, NonlinearStateSpace, Result};

/// LRSQ(2, 1), and the noise of yields and of variances.
const VALUES: [f64; 15] =
    [0.1, 0.5, -0.3, 0.06, 0.05, 0.05, 0.15, 0.2, 0.45, 0.25, 0.6, 0.4, 0.08, 1e-3, 5e-5];

fn sample(years: usize) -> Result<Measurements> {
    let daily = dtsm::simulated_sample()?.select(&[0.5, 2.0, 5.0, 10.0])?;
    let daily = daily.between(..daily.dates()[261 * years])?;
    Measurements::monthly_with_variances(&daily.without(|t, j| t / 30 == 9 && j == 1)?)
}

fn likelihoods<T: Scalar>(data: &Measurements, values: &[T]) -> Result<[T; 2]> {
    let (own, noise) = values.split_at(13);
    let space =
        Lrsq::new(2, 1)?.generic_state_space(own, data.yields().maturities(), 1.0 / 12.0)?.unwrap();
    let unscented = UnscentedLikelihood::new(data)?.contributions(&space, noise)?;
    let extended = ExtendedLikelihood::new(data)?.contributions(&space, noise)?;
    Ok([unscented, extended].map(|parts| parts.into_iter().sum()))
}

#[test]
fn both_filters_gradients_equal_differences() -> Result<()> {
    let data = sample(4)?;
    let point: Vec<Dual> =
        VALUES.iter().zip(0..).map(|(&value, k)| Dual::variable(value, k)).collect();
    let (exact, plain) = (likelihoods(&data, &point)?, likelihoods(&data, &VALUES)?);
    for (k, value) in VALUES.into_iter().enumerate() {
        let at = |share: f64| {
            let mut moved = VALUES;
            moved[k] *= 1.0 + share;
            likelihoods(&data, &moved)
        };
        // The extended filter takes differences of its own, whose rounding a shorter step would see.
        let (above, below) = (at(1e-4)?, at(-1e-4)?);
        for filter in 0..2 {
            let (found, expected) =
                (exact[filter].slopes()[k] * value, (above[filter] - below[filter]) / 2e-4);
            assert!(
                (found - expected).abs() < 1e-4 * (1.0 + expected.abs()),
                "{filter}, {k}: {found}, {expected}"
            );
            assert!((exact[filter].value() - plain[filter]).abs() < 1e-6);
        }
    }
    Ok(())
}

/// LRSQ as a model that has only the plain state space.
struct Plain(Lrsq);

impl NonlinearModel for Plain {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn state_space(
        &self,
        values: &[f64],
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace> {
        self.0.state_space(values, maturities, period)
    }

    fn kinds(&self) -> usize {
        2
    }
}

#[test]
fn a_model_without_derivatives_reaches_the_same_peak() -> Result<()> {
    let (data, model) = (sample(8)?, Lrsq::new(1, 0)?);
    let start = &model.starts(&data)?[0];
    let peak = |estimator: QuasiMaximumLikelihood| -> Result<f64> {
        let estimator = estimator.start_at(start).draws(0).standard_errors(StandardErrors::None);
        Ok(estimator.fit(&data)?.summary().log_likelihood)
    };
    let (exact, differenced) = (
        peak(QuasiMaximumLikelihood::new(model))?,
        peak(QuasiMaximumLikelihood::new(Plain(model)))?,
    );
    assert!((exact - differenced).abs() < 0.05, "{exact} against {differenced}");
    Ok(())
}

#[test]
fn a_search_converges_on_the_sharpe_cap_and_a_larger_model_does_no_worse() -> Result<()> {
    let data = sample(8)?;
    let fit = |model: Lrsq| -> Result<_> {
        let fit = QuasiMaximumLikelihood::new(model).draws(0).fit(&data)?;
        let economy = model.economy(fit.values())?;
        let mean = economy.real_world().stationary()?.mean().clone();
        Ok((fit.summary().clone(), economy.maximal_sharpe_ratio(mean.as_slice())?))
    };
    let is_held = |warning: &FitWarning| matches!(warning, FitWarning::OnConstraint { .. });
    let (free, ratio) = fit(Lrsq::new(1, 0)?)?;
    let (loose, _) = fit(Lrsq::new(1, 0)?.sharpe_cap(3.0 * ratio))?;
    assert!(
        (loose.log_likelihood - free.log_likelihood).abs() < 0.05
            && !loose.warnings.iter().any(is_held)
    );

    let (capped, reached) = fit(Lrsq::new(1, 0)?.sharpe_cap(0.7 * ratio))?;
    assert!(capped.converged && capped.warnings.iter().any(is_held), "{capped}");
    assert!(
        (0.69..=0.7).contains(&(reached / ratio)) && capped.log_likelihood < free.log_likelihood
    );

    assert!(fit(Lrsq::new(1, 1)?)?.0.log_likelihood > free.log_likelihood - 0.05);
    Ok(())
}
