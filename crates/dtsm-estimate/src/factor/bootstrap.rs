//! A p-value for the test of no arbitrage, from yields simulated under it.
//!
//! Interpolation biases the mean change by an amount that follows the history's mean curve, and on
//! precise yields that bias is most of the likelihood ratio. Simulated histories scatter about the
//! data's own mean curve, so the data's ratio would rank near their middle whatever the truth. What
//! is ranked is therefore Wald's statistic with each history's own bias taken out.
//!
//! The first curve may have any shape between its quotes, which reaches a plain mean through the
//! ends of the history. So the means are tapered.

use std::fmt;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Panel, Parameter, ProgressCallback, Result, check, limits};
use dtsm_numerics::series::times;
use dtsm_transition::Shocks;

use super::arbitrage::Gap;
use super::fit::FactorFit;
use super::hjm::{Discretization, Hjm};
use super::null_yields::NullYields;
use super::observations::Observations;
use super::pairs::Pairs;
use super::smooth_curves::{SmoothCurves, linear_carry};
use crate::search::{Coordinates, Options, Search};
use crate::shape::AnyLoadings;
use crate::warning::FitWarning;

/// An autocorrelation this far above every simulated one is no accident, even among a few.
const OUTLASTS: f64 = 0.05;

/// How to [bootstrap the test of no arbitrage](FactorFit::bootstrap_no_arbitrage).
#[derive(Clone, Debug)]
pub struct NoArbitrageBootstrap {
    replications: usize,
    seed: u64,
    progress: ProgressCallback,
}

impl NoArbitrageBootstrap {
    /// With this many simulated histories. The least p-value is one over one more than that.
    pub fn new(replications: usize) -> Self {
        Self { replications, seed: 0, progress: ProgressCallback::default() }
    }

    /// Chooses the draws. A seed gives the same result on any number of threads.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each finished history to a callback, which may cancel.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }
}

/// The bootstrapped test that yields are the model's, without arbitrage, plus independent noise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct BootstrapTest {
    /// The share of the histories, the data's included, whose statistic is at least the data's.
    pub p_value: f64,
    /// Wald's statistic in the exact form, for a tapered mean without the bias of interpolated slopes.
    pub statistic: f64,
    /// That of each simulated history.
    pub simulated: Vec<f64>,
    /// The standard deviation of the noise that was added to each maturity's yields.
    pub level_noise: Vec<f64>,
    /// What a reader should know before trusting it.
    pub warnings: Vec<FitWarning>,
}

impl fmt::Display for BootstrapTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "no arbitrage, by {} simulated histories: corrected Wald {:.2} (p = {:.4})",
            self.simulated.len(),
            self.statistic,
            self.p_value
        )
    }
}

impl FactorFit {
    /// Tests no arbitrage by simulating yields from the fitted model, with noise in their levels and
    /// the data's own gaps, and passing them through the same interpolation and a new fit.
    ///
    /// ```
    /// use dtsm_estimate::{FactorFit, NoArbitrageBootstrap, Result};
    ///
    /// fn is_rejected(fit: &FactorFit) -> Result<bool> {
    ///     let test = fit.bootstrap_no_arbitrage(&NoArbitrageBootstrap::new(999).seed(1))?;
    ///     Ok(test.p_value <= 0.05)
    /// }
    /// ```
    ///
    /// # Errors
    /// If the fit is not one of changes, made from yields, with a volatility at every maturity; if
    /// there is no replication, or one cannot be fitted; or if the callback cancels.
    pub fn bootstrap_no_arbitrage(
        &self,
        bootstrap: &NoArbitrageBootstrap,
    ) -> Result<BootstrapTest> {
        check::at_least("replications", bootstrap.replications, 1)?;
        check::at_most("replications", bootstrap.replications, limits::STEPS)?;
        let (yields, volatility, options) = self.null_model()?;
        let (data, own) = (&self.data, volatility.parameters().len());
        let options = options.with_noise(self.summary.noise);
        let start = [&self.summary.values()[..own], &self.noise].concat();
        let free = FreeFit::new(data, volatility, &options, &start)?;
        let values = free.climb(data, &start)?;

        let (pairs, carry) =
            (Pairs::new(yields, data), linear_carry(&data.maturities, data.period)?);
        let level_noise = level_noise(data, volatility, &options, &values, &carry, &pairs)?;
        let curves =
            SmoothCurves { maturities: &data.maturities, volatility, values: &values[..own] };
        let noise_of_mean: Vec<f64> =
            level_noise.iter().map(|own| own / data.count().sqrt()).collect();
        let bias = curves.interpolation_bias(&noise_of_mean, data.period)?;
        let shocks = volatility.at(curves.values, &data.maturities)?.ncols();
        let prices = options.narrow_own(&Parameter::prices_of_risk(shocks).collect::<Vec<_>>());
        // One noise weighs every history, since a rough first curve swells only the data's.
        let weighing = &values[own..];
        let judge = |data: &Observations, values: &[f64], mean_curve: &DVector<f64>| {
            let hjm = Hjm::new(data, volatility, Discretization::Exact);
            let mean = data.rows.tr_mul(&pairs.taper) - &bias * mean_curve;
            let gap = Gap::new(&hjm, &[&values[..own], weighing].concat(), &mean, &prices)?;
            let errors = data.error_autocorrelations(&hjm.changes(values)?.premia, &values[own..]);
            check::finite("the test's statistic", &[gap.wald])?;
            Ok::<_, Error>((gap, errors.mean()))
        };
        let (gap, autocorrelation) = judge(data, &values, &pairs.mean_curve)?;

        let grid = (pairs.later[pairs.later.len() - 1], data.period);
        let null = NullYields::new(&curves, &gap.prices, &pairs.first_curve, &level_noise, grid)?;
        let streams: Vec<u64> = (0..bootstrap.replications as u64).collect();
        let replications = bootstrap.progress.run_jobs(&streams, |&stream| {
            let yields = null.draw(&mut Shocks::stream(bootstrap.seed, stream));
            let earlier = yields.select_rows(&pairs.earlier);
            let changes = yields.select_rows(&pairs.later) - times(&earlier, &carry.transpose());
            let data = data.with_rows(changes);
            let (gap, autocorrelation) =
                judge(&data, &free.climb(&data, &values)?, &earlier.tr_mul(&pairs.taper))?;
            Ok((gap.wald, autocorrelation))
        })?;
        let (simulated, autocorrelations): (Vec<f64>, Vec<f64>) = replications
            .into_iter()
            .collect::<Result<_>>()
            .map_err(|error| error.context("a simulated history"))?;

        let count = simulated.len() as f64;
        let as_large = simulated.iter().filter(|&&wald| wald >= gap.wald).count();
        let warning =
            autocorrelations.iter().all(|own| autocorrelation > own + OUTLASTS).then(|| {
                let simulated = autocorrelations.iter().sum::<f64>() / count;
                FitWarning::ErrorsOutlastNoise { autocorrelation, simulated }
            });
        Ok(BootstrapTest {
            p_value: (as_large + 1) as f64 / (count + 1.0),
            statistic: gap.wald,
            simulated,
            level_noise,
            warnings: Vec::from_iter(warning),
        })
    }

    fn null_model(&self) -> Result<(&Panel, &dyn AnyLoadings, &Options)> {
        Err(Error::invalid_input(match (&self.yields, &self.volatility) {
            (Some(yields), Some((volatility, options))) => {
                return Ok((yields, &**volatility, options));
            }
            (Some(_), None) => {
                "free volatilities say nothing of the curve between maturities, so no yields can be simulated: bootstrap a model whose volatility has a shape"
            }
            _ if self.data.are_changes => {
                "the bootstrap needs the yields behind the changes: fit the model to them"
            }
            _ => "only a model of changes has a test of no arbitrage to bootstrap",
        }))
    }
}

/// The model with a free mean. It takes the exact form, since the yields are simulated in that.
struct FreeFit<'a> {
    volatility: &'a dyn AnyLoadings,
    coordinates: Coordinates,
}

impl<'a> FreeFit<'a> {
    fn new(
        data: &Observations,
        volatility: &'a dyn AnyLoadings,
        options: &Options,
        guess: &[f64],
    ) -> Result<Self> {
        let parameters = volatility.parameters();
        let noise = data.noise(&guess[parameters.len()..])?;
        let coordinates = Coordinates::new(parameters, &noise, &options.without("price_of_risk_"))?;
        Ok(Self { volatility, coordinates })
    }

    fn climb(&self, data: &Observations, start: &[f64]) -> Result<Vec<f64>> {
        let mut search = Search::new(self.coordinates.clone());
        search.climb_from(
            &mut Hjm::new(data, self.volatility, Discretization::Exact),
            &[start.to_vec()],
        )?;
        search.best_values()
    }
}

/// The standard deviation of the noise ε in each maturity's yields.
///
/// A change carries ε′ − Mε, where M is the `carry`, and also the error of its slope, which on
/// precise yields is the greater. That error moves slowly, so the model is fitted to the
/// differences of successive changes, in which only the shocks and the moving average are left.
fn level_noise(
    data: &Observations,
    volatility: &dyn AnyLoadings,
    options: &Options,
    start: &[f64],
    carry: &DMatrix<f64>,
    pairs: &Pairs,
) -> Result<Vec<f64>> {
    let count = data.rows.nrows() - 1;
    // The scale leaves the shocks their variance.
    let differences =
        data.with_rows((data.rows.rows(1, count) - data.rows.rows(0, count)) * 0.5_f64.sqrt());
    let free = FreeFit::new(&differences, volatility, &options.without("noise_"), start)?;
    let noise = free.climb(&differences, start)?.split_off(start.len() - carry.nrows());
    let sharing_a_curve = pairs.later.iter().zip(&pairs.earlier[1..]).filter(|(a, b)| a == b);
    let share = sharing_a_curve.count() as f64 / count as f64;
    // M mixes in a little of its neighbours' noise, which is taken to be like a maturity's own.
    let gain = |j: usize| 1.0 + carry.row(j).norm_squared() + share * carry[(j, j)];
    Ok(noise.iter().enumerate().map(|(j, noise)| noise / gain(j).sqrt()).collect())
}
