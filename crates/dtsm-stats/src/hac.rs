use dtsm_core::{Result, check};

/// How far the Bartlett kernel of a long-run variance reaches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// Chosen from the data by Andrews (1991), with an AR(1) approximation.
    #[default]
    Andrews,
    /// Chosen from the data by Newey and West (1994).
    NeweyWest,
    /// This many lags, as in Newey and West (1987).
    Lags(usize),
}

impl Bandwidth {
    /// The lag at which the kernel falls to zero, for a series with mean zero.
    pub(crate) fn width(self, series: &[f64]) -> f64 {
        match self {
            Self::Lags(lags) => lags as f64 + 1.0,
            Self::NeweyWest => {
                let pilot = (4.0 * (series.len() as f64 / 100.0).powf(2.0 / 9.0)) as usize;
                let products = (1..=pilot.min(series.len() - 1))
                    .map(|lag| (lag as f64, 2.0 * lagged_product(series, lag)));
                let (total, moment) = products
                    .fold((lagged_product(series, 0), 0.0), |sums, (lag, product)| {
                        (sums.0 + product, sums.1 + lag * product)
                    });
                (1.1447 * ((moment / total).powi(2) * series.len() as f64).cbrt()).floor() + 1.0
            }
            Self::Andrews => {
                let ratio =
                    lagged_product(series, 1) / lagged_product(&series[..series.len() - 1], 0);
                let rho = if ratio.is_finite() { ratio.clamp(-0.99, 0.99) } else { 0.0 };
                let alpha = (2.0 * rho / (1.0 - rho * rho)).powi(2);
                1.1447 * (alpha * series.len() as f64).cbrt()
            }
        }
    }

    /// The kernel's weights for lags one and up, for a series with mean zero.
    pub(crate) fn weights(self, series: &[f64]) -> Vec<f64> {
        let width = self.width(series);
        let weight = |lag: usize| 1.0 - lag as f64 / width;
        (1..series.len()).map(weight).take_while(|&weight| weight > 0.0).collect()
    }

    /// The long-run variance of the sum of a series with mean zero.
    pub(crate) fn weighted_products(self, series: &[f64]) -> f64 {
        let lags = (1..).zip(self.weights(series));
        let serial: f64 = lags.map(|(lag, weight)| weight * lagged_product(series, lag)).sum();
        lagged_product(series, 0) + 2.0 * serial
    }
}

fn lagged_product(series: &[f64], lag: usize) -> f64 {
    series.iter().zip(&series[lag..]).map(|(a, b)| a * b).sum()
}

pub(crate) fn mean(series: &[f64]) -> f64 {
    series.iter().sum::<f64>() / series.len() as f64
}

/// The variance of √n times a series' mean, allowing for heteroskedasticity and autocorrelation.
///
/// # Errors
/// If there are fewer than two values, or one is not finite.
pub fn long_run_variance(series: &[f64], bandwidth: Bandwidth) -> Result<f64> {
    check::at_least("observations", series.len(), 2)?;
    check::finite("an observation", series)?;
    let mean = mean(series);
    let centred: Vec<f64> = series.iter().map(|value| value - mean).collect();
    let variance = bandwidth.weighted_products(&centred) / series.len() as f64;
    check::no_overflow("a long-run variance", [&variance])?;
    Ok(variance.max(0.0))
}
