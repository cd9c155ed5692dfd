mod bonds;
mod economy;
mod forecasts;
mod parts;
mod starts;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{
    Error, Measurements, NonlinearModel, NonlinearStateSpace, Parameter, Result, Scalar, check,
};

pub use economy::LrsqEconomy;
pub use forecasts::VolatilityForecast;
use parts::Parts;

/// The linear-rational square-root model LRSQ(m, n) of Filipović, Larsson and Trolle (2017), as
/// Hansen (2020, chapter 2) estimates it: on yields and their realized variances.
///
/// Its m + n factors X follow a square-root process. Bond prices depend only on the m spanned
/// factors Zᵢ = Xᵢ + Xₘ₊ᵢ, so the last n move volatility and not yields. A factor and its
/// unspanned twin can trade labels from one fit to another.
///
/// The parameters are ones whose ranges are the conditions of admissibility: `kappa_i` and
/// `kappa_i_j` ≤ 0; for each factor `drift_i` ≥ 0 (βθ in the thesis), `volatility_i`, and
/// `mean_reversion_i` in the real world (βᵢᵢ − σᵢδᵢ); and `alpha`. An estimated drift is at least
/// 10⁻⁶.
///
/// ```
/// // κ, the drift, the volatility, the real-world mean reversion, and α.
/// let economy = dtsm::models::Lrsq::new(1, 0)?.economy(&[0.1, 0.05, 0.3, 0.2, 0.05])?;
/// assert!((economy.yields(&[0.5], &[10.0])?[0] - 0.05).abs() < 1e-12);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lrsq {
    spanned: usize,
    unspanned: usize,
    bidiagonal: bool,
    non_negative: bool,
    sharpe_cap: Option<f64>,
}

impl Lrsq {
    /// LRSQ(m, n), with α free and the thesis's bidiagonal κ.
    ///
    /// # Errors
    /// Unless 1 ≤ m ≤ 16 and n ≤ m.
    pub fn new(spanned: usize, unspanned: usize) -> Result<Self> {
        if !(1..=bonds::MOST_SPANNED).contains(&spanned) || unspanned > spanned {
            return Err(Error::invalid_input(format!(
                "LRSQ({spanned}, {unspanned}) needs 1 ≤ m ≤ 16 and n ≤ m"
            )));
        }
        Ok(Self { spanned, unspanned, bidiagonal: true, non_negative: false, sharpe_cap: None })
    }

    /// Chooses whether κ has only its diagonal and the entries just below it, or is full.
    #[must_use]
    pub fn bidiagonal(self, bidiagonal: bool) -> Self {
        Self { bidiagonal, ..self }
    }

    /// Sets α to the least value that keeps the short rate non-negative, in place of estimating it.
    #[must_use]
    pub fn non_negative(self, non_negative: bool) -> Self {
        Self { non_negative, ..self }
    }

    /// Makes parameters inadmissible if the root mean square of the maximal Sharpe ratio, taken
    /// at the factors' mean, is above a cap. A search can converge on it. The thesis uses 1.5.
    #[must_use]
    pub fn sharpe_cap(self, cap: f64) -> Self {
        Self { sharpe_cap: Some(cap), ..self }
    }

    fn kappa_entries(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = (0..self.spanned).flat_map(|i| (0..self.spanned).map(move |j| (i, j)));
        (0..self.spanned)
            .map(|i| (i, i))
            .chain(all.filter(|&(i, j)| i == j + 1 || i != j && !self.bidiagonal))
    }

    fn parts<T: Scalar>(&self, values: &[T]) -> Result<Parts<T>> {
        let (entries, factors) = (self.kappa_entries().count(), self.spanned + self.unspanned);
        let count = entries + 3 * factors + usize::from(!self.non_negative);
        check::count("parameter values", values.len(), count)?;
        check::defined("a parameter", values)?;
        let mut kappa = DMatrix::zeros(self.spanned, self.spanned);
        self.kappa_entries().zip(values).for_each(|(place, &value)| kappa[place] = value);
        let [drifts, volatilities, speeds] =
            [0, 1, 2].map(|number| values[entries + number * factors..][..factors].to_vec());
        Ok(Parts {
            kappa,
            drifts,
            volatilities,
            speeds,
            alpha: values.get(entries + 3 * factors).copied(),
        })
    }

    /// The inverse of `parts`, with each value brought within its range.
    fn values(&self, parts: &Parts<f64>) -> Vec<f64> {
        let kappa = self.kappa_entries().map(|place| parts.kappa[place]);
        let each =
            [&parts.drifts, &parts.volatilities, &parts.speeds].into_iter().flatten().copied();
        let values = kappa.chain(each).chain(parts.alpha).zip(self.parameters());
        values.map(|(value, own)| value.clamp(own.lower(), own.upper())).collect()
    }

    /// The model at these values of its parameters.
    ///
    /// # Errors
    /// If there are too many or too few; inadmissible, naming the condition, if they break one.
    pub fn economy(&self, values: &[f64]) -> Result<LrsqEconomy> {
        let economy = LrsqEconomy::new(self.parts(values)?)?;
        if let Some(cap) = self.sharpe_cap {
            let ratio = capped_ratio(&economy)?;
            if ratio > cap || cap.is_nan() {
                return Err(Error::inadmissible(format!(
                    "the maximal Sharpe ratio of {ratio:.3} is above the cap of {cap}"
                )));
            }
        }
        Ok(economy)
    }

    fn space<T: Scalar>(
        &self,
        values: &[T],
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace<T>> {
        self.economy(&values.iter().map(|own| own.value()).collect::<Vec<_>>())?;
        self.parts(values)?.state_space(maturities, period)
    }
}

/// The maximal Sharpe ratio at the factors' mean.
fn capped_ratio(economy: &LrsqEconomy) -> Result<f64> {
    economy.maximal_sharpe_ratio(economy.real_world().stationary()?.mean().as_slice())
}

impl NonlinearModel for Lrsq {
    fn parameters(&self) -> Vec<Parameter> {
        let kappa = |(i, j): (usize, usize)| match i == j {
            true => Parameter::positive(format!("kappa_{}", i + 1))
                .within(1e-4, 20.0)
                .starts(&[0.1 + 0.2 * i as f64]),
            false => Parameter::real(format!("kappa_{}_{}", i + 1, j + 1))
                .within(-20.0, 0.0)
                .starts(&[if i == j + 1 { -0.2 } else { 0.0 }]),
        };
        let each = |name: &'static str| {
            (1..=self.spanned + self.unspanned).map(move |factor| format!("{name}_{factor}"))
        };
        // A factor that nothing feeds stays at zero, while the least drift lets the filter raise
        // it. The likelihood jumps between the two, and a search would stall at that cliff.
        let drifts =
            each("drift").map(|name| Parameter::positive(name).within(1e-6, 20.0).starts(&[0.03]));
        let volatilities = each("volatility")
            .map(|name| Parameter::positive(name).within(1e-3, 20.0).starts(&[0.3]));
        let speeds = each("mean_reversion")
            .map(|name| Parameter::positive(name).within(1e-3, 50.0).starts(&[0.3]));
        let alpha = (!self.non_negative).then(|| Parameter::real("alpha").starts(&[0.06]));
        self.kappa_entries()
            .map(kappa)
            .chain(drifts)
            .chain(volatilities)
            .chain(speeds)
            .chain(alpha)
            .collect()
    }

    fn state_space(
        &self,
        values: &[f64],
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace> {
        self.space(values, maturities, period)
    }

    fn generic_state_space<T: Scalar>(
        &self,
        values: &[T],
        maturities: &[f64],
        period: f64,
    ) -> Result<Option<NonlinearStateSpace<T>>> {
        self.space(values, maturities, period).map(Some)
    }

    fn slack(&self, values: &[f64]) -> Result<Vec<f64>> {
        let room =
            |cap: f64| Ok(1.0 - capped_ratio(&LrsqEconomy::new(self.parts(values)?)?)? / cap);
        self.sharpe_cap.into_iter().map(room).collect()
    }

    fn kinds(&self) -> usize {
        2
    }

    fn measurements(&self, daily: &dtsm_core::Panel) -> Result<Measurements> {
        Measurements::monthly_with_variances(daily)
    }

    fn needs_every_date(&self) -> bool {
        true
    }

    fn starts(&self, data: &Measurements) -> Result<Vec<Vec<f64>>> {
        // α is the yield at an infinite maturity.
        let longest: Vec<f64> =
            data.yields().curves().map(|curve| curve.yields()[curve.yields().len() - 1]).collect();
        let alpha = longest.iter().sum::<f64>() / longest.len() as f64 + 0.01;
        let start = |chain| self.values(&starts::filled(chain, self.spanned + self.unspanned));
        Ok(starts::chains(self.spanned, alpha).map(start).collect())
    }

    fn nested(&self) -> Option<Self> {
        Some(Self { unspanned: self.unspanned.checked_sub(1)?, ..*self })
    }

    fn starts_from_nested(&self, values: &[f64]) -> Result<Vec<Vec<f64>>> {
        let Some(nested) = self.nested() else { return Ok(Vec::new()) };
        Ok(starts::with_twins(&nested.parts(values)?).map(|parts| self.values(&parts)).collect())
    }
}
