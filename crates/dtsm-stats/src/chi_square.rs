use dtsm_core::{Error, Result, check};
use statrs::distribution::{ChiSquared, ContinuousCDF};

/// A test whose statistic is χ² under its null hypothesis, as likelihood-ratio and Wald tests are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ChiSquareTest {
    /// The statistic.
    pub statistic: f64,
    /// The number of restrictions.
    pub degrees_of_freedom: usize,
    /// The chance of a larger statistic under the null hypothesis.
    pub p_value: f64,
}

impl ChiSquareTest {
    /// The test for a statistic.
    ///
    /// # Errors
    /// If the statistic is negative or not finite, or there is no restriction.
    pub fn new(statistic: f64, degrees_of_freedom: usize) -> Result<Self> {
        check::finite("a χ² statistic", [&statistic])?;
        check::at_most("restrictions", degrees_of_freedom, 1_000_000)?;
        if statistic < 0.0 {
            return Err(Error::invalid_input(format!("the χ² statistic {statistic} is negative")));
        }
        let distribution = ChiSquared::new(degrees_of_freedom as f64)
            .map_err(|_| Error::invalid_input("a χ² test needs at least one restriction"))?;
        // Half of the smallest numbers is zero, which the incomplete gamma function rejects.
        let p_value = if statistic < 1e-300 { 1.0 } else { distribution.sf(statistic) };
        Ok(Self { statistic, degrees_of_freedom, p_value })
    }

    /// The likelihood-ratio test, from the maximised log-likelihoods of two nested models.
    ///
    /// # Errors
    /// If the restricted model fits better by more than a search's tolerance, which means that
    /// the two are not nested or that the larger stopped at a local maximum.
    pub fn likelihood_ratio(
        restricted: f64,
        unrestricted: f64,
        restrictions: usize,
    ) -> Result<Self> {
        check::finite("a log-likelihood", [&restricted, &unrestricted])?;
        if restricted > unrestricted + 1e-3 {
            return Err(Error::invalid_input(format!(
                "the restricted log-likelihood {restricted} exceeds the unrestricted {unrestricted}"
            )));
        }
        Self::new((2.0 * (unrestricted - restricted)).max(0.0), restrictions)
    }

    /// The likelihood-ratio test where a restriction puts a parameter on its bound, as a variance
    /// of zero does. The p-value is from an equal mixture of χ² with `restrictions` degrees of
    /// freedom and with one fewer (Self and Liang, 1987). If several restrictions are on bounds it
    /// is too large, and so safe (Kodde and Palm, 1986).
    ///
    /// It does not apply if the restriction leaves other parameters unidentified, as removing a
    /// factor does.
    ///
    /// # Errors
    /// As for [`likelihood_ratio`](Self::likelihood_ratio).
    pub fn likelihood_ratio_on_bound(
        restricted: f64,
        unrestricted: f64,
        restrictions: usize,
    ) -> Result<Self> {
        let test = Self::likelihood_ratio(restricted, unrestricted, restrictions)?;
        let with_one_fewer = match restrictions - 1 {
            0 => f64::from(test.statistic == 0.0),
            fewer => Self::new(test.statistic, fewer)?.p_value,
        };
        Ok(Self { p_value: test.p_value.midpoint(with_one_fewer), ..test })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_degrees_of_freedom_have_an_exponential_tail() {
        let test = ChiSquareTest::likelihood_ratio(10.0, 13.0, 2).unwrap();
        assert!((test.p_value - (-3.0_f64).exp()).abs() < 1e-12);
        assert!(ChiSquareTest::likelihood_ratio(13.0, 10.0, 2).is_err());
    }
}
