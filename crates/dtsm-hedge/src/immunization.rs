use std::fmt;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{CashFlows, Curve, Error, ErrorKind, FactorRisk, Result, Setting, check};
use dtsm_numerics::linear::{Span, covariance_root};

use crate::bond_risk::BondRisk;
use crate::exposures::{Exposures, Risk};
use crate::hedge::{Hedge, HedgeWarning};
use crate::least_squares::{least_risk, nothing};
use crate::priced::{Priced, WORTHLESS, worthless};
use crate::problem::HedgeProblem;

/// What a model's hedge minimises. Theorems are those of Borup, Christensen and Hansen (2023).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Match every generalized duration, with the least idiosyncratic variance (Theorem 1).
    #[default]
    Match,
    /// Match every generalized duration, with the least sum of squared weights (Ingersoll, 1983).
    Ingersoll,
    /// The least variance of the error, with no matching. It needs no more instruments than you
    /// have, and allows for the noise that the target shares with them.
    Variance,
    /// The least mean squared error, with no matching (Theorem D.2.1).
    MeanSquaredError,
}

/// Where the loadings of a payment between or beyond the model's maturities come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PaymentLoadings {
    /// Linear interpolation, flat beyond the ends, as for the yields that price the payment.
    #[default]
    Interpolated,
    /// The model's own formula at the payment's date.
    Model,
}

/// The choices in turning a model into a hedge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HedgeOptions {
    objective: Objective,
    loadings: PaymentLoadings,
    match_value: bool,
}

impl Default for HedgeOptions {
    /// Theorem 1 with value matching and interpolated loadings.
    fn default() -> Self {
        Self {
            objective: Objective::Match,
            loadings: PaymentLoadings::Interpolated,
            match_value: true,
        }
    }
}

impl HedgeOptions {
    /// Sets what is minimised.
    #[must_use]
    pub fn objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Sets where payments' loadings come from.
    #[must_use]
    pub fn payment_loadings(self, loadings: PaymentLoadings) -> Self {
        Self { loadings, ..self }
    }

    /// Sets whether the hedge must be worth the target, so that its weights sum to one.
    #[must_use]
    pub fn match_value(self, match_value: bool) -> Self {
        Self { match_value, ..self }
    }
}

impl From<Objective> for HedgeOptions {
    fn from(objective: Objective) -> Self {
        Self::default().objective(objective)
    }
}

/// Hedging with an estimated model.
///
/// ```
/// use dtsm_core::nalgebra::{DMatrix, DVector};
/// use dtsm_core::{CashFlows, Curve, FactorRisk, Gaussian, Result};
///
/// /// Parallel shifts. A `Fit` or a `FactorFit` is a `FactorRisk` too.
/// struct Shifts;
///
/// impl FactorRisk for Shifts {
///     fn maturities(&self) -> &[f64] {
///         &[2.0, 10.0]
///     }
///     fn loadings(&self) -> DMatrix<f64> {
///         DMatrix::repeat(2, 1, 1.0)
///     }
///     fn idiosyncratic_variances(&self, _: f64) -> Result<DVector<f64>> {
///         Ok(DVector::repeat(2, 1e-8))
///     }
///     fn factor_change(&self, years: f64) -> Result<Gaussian> {
///         Gaussian::new(DVector::zeros(1), DMatrix::repeat(1, 1, 1e-4 * years))
///     }
/// }
///
/// let curve = Curve::new([(2.0, 0.03), (10.0, 0.04)])?;
/// let hedge = dtsm_hedge::Immunization::new(&Shifts).hedge(&CashFlows::new([(4.0, 1e6)])?, &curve)?;
/// assert!((hedge.weights()[0] - 0.75).abs() < 1e-12);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Immunization<'a> {
    model: &'a dyn FactorRisk,
    options: HedgeOptions,
}

impl<'a> Immunization<'a> {
    /// Hedging by Theorem 1 of Borup, Christensen and Hansen (2023), with value matching.
    pub fn new(model: &'a dyn FactorRisk) -> Self {
        Self { model, options: HedgeOptions::default() }
    }

    /// Sets the options, or just the [`Objective`].
    #[must_use]
    pub fn with(self, options: impl Into<HedgeOptions>) -> Self {
        Self { options: options.into(), ..self }
    }

    /// The share of its value that a stream loses for a unit rise in each factor.
    ///
    /// # Errors
    /// If the stream is worth zero, or the model's loadings are malformed.
    pub fn generalized_durations(&self, stream: &CashFlows, curve: &Curve) -> Result<DVector<f64>> {
        let problem = HedgeProblem::new(stream.clone(), curve)?;
        let (grid, loadings) = self.loadings(&problem)?;
        if problem.total_weight().abs() <= WORTHLESS {
            return Err(worthless("the stream"));
        }
        Ok(problem.factor_exposures(&grid, &loadings)?.target / problem.total_weight())
    }

    /// Hedges `target` with a zero-coupon bond at each maturity of the curve.
    ///
    /// # Errors
    /// As for [`HedgeProblem::new`] and [`solve`](Self::solve).
    pub fn hedge(&self, target: &CashFlows, curve: &Curve) -> Result<Hedge> {
        self.solve(&HedgeProblem::new(target.clone(), curve)?)
    }

    /// The hedge for a problem.
    ///
    /// # Errors
    /// If the instruments are too few or too alike for a match, the constraints cannot be met,
    /// or the model's risk is malformed.
    pub fn solve(&self, problem: &HedgeProblem) -> Result<Hedge> {
        let problem = &*problem.seen_by(self.model)?;
        let count = problem.instruments().len();
        let (grid, loadings) = self.loadings(problem)?;
        let noise = self.noise(problem)?;
        // The papers take the target's own noise to be independent of the instruments'.
        let own_noise = Exposures { target: &noise.target * 0.0, ..noise.clone() };
        let value = if self.options.match_value { problem.value_match() } else { nothing(count) };
        let (minimised, matched, common) = match self.options.objective {
            Objective::Match | Objective::Ingersoll => {
                // A match depends only on the loadings' span, which stays well defined as they
                // turn collinear.
                let span = Span::new(&loadings, 1e-13);
                let matched = problem.factor_exposures(&grid, span.basis())?.stacked(&value);
                check_enough(count, &matched)?;
                (own_noise, matched, nothing(count))
            }
            Objective::Variance | Objective::MeanSquaredError => {
                let change = self.model.factor_change(problem.horizon())?;
                check::count("factors in the change", change.mean().len(), loadings.ncols())?;
                let factors = problem.factor_exposures(&grid, &loadings)?;
                let common = factors.through(&covariance_root(change.covariance())?);
                let bias = factors.through(&DMatrix::from_columns(&[change.mean().clone()]));
                let rest = if self.options.objective == Objective::Variance {
                    noise.clone()
                } else {
                    bias.stacked(&own_noise)
                };
                (common.stacked(&rest), value, common)
            }
        };
        let mut hedge = if self.options.objective == Objective::Ingersoll {
            // A sum of squared weights is no risk that a cost could be set against.
            let size = Risk { own: DVector::repeat(count, 1.0), ..nothing(count).into() };
            let solution = least_risk(&size, &matched)?;
            Hedge::nearest_keeping(problem, &solution.weights, &matched)?
                .warning_of(solution.independence)
        } else {
            Hedge::minimising(problem, &BondRisk::of(problem)?.with(&minimised), &matched)?
        };
        let weights = hedge.weights().into();
        let of_curve = common.stacked(&noise).net(&weights).norm();
        hedge.predicted_error = Some(BondRisk::added_to(problem, &weights, of_curve)?);
        // What lies beyond the curve too has its own warning.
        let longest = |maturities: &[f64]| maturities.iter().copied().fold(0.0, f64::max);
        let reach =
            problem.last_payment(&hedge.weights()).min(longest(problem.curve().maturities()));
        if reach > 1.01 * longest(self.model.maturities()) {
            hedge.warnings.push(HedgeWarning::BeyondModel);
        }
        if !self.model.converged() {
            hedge.warnings.push(HedgeWarning::NotConverged);
        }
        Ok(hedge)
    }

    /// A grid of maturities that serves for every payment, and the loadings of its yields.
    fn loadings(&self, problem: &HedgeProblem) -> Result<(Vec<f64>, DMatrix<f64>)> {
        let mut grid = self.model.maturities().to_vec();
        let loadings = match self.options.loadings {
            PaymentLoadings::Interpolated => self.model.loadings(),
            PaymentLoadings::Model => {
                grid =
                    problem.streams().flat_map(Priced::yield_durations).map(|own| own.0).collect();
                grid.sort_by(f64::total_cmp);
                grid.dedup();
                self.model.loadings_at(&grid)?
            }
        };
        check::count("rows of loadings, one for each maturity", loadings.nrows(), grid.len())?;
        check::finite("a loading", &loadings)?;
        Ok((grid, loadings))
    }

    /// Each stream's exposure to one standard deviation of each maturity's own noise.
    fn noise(&self, problem: &HedgeProblem) -> Result<Exposures> {
        let deviations = self.model.idiosyncratic_variances(problem.horizon())?.map(f64::sqrt);
        check::count("idiosyncratic variances", deviations.len(), self.model.maturities().len())?;
        check::finite("the root of an idiosyncratic variance", &deviations)?;
        problem.factor_exposures(self.model.maturities(), &DMatrix::from_diagonal(&deviations))
    }
}

fn check_enough(instruments: usize, matched: &Exposures) -> Result<()> {
    let needed = matched.target.len();
    if instruments >= needed {
        return Ok(());
    }
    let message = format!("too few instruments: {instruments}, and this match needs {needed}");
    Err(Error::new(ErrorKind::Infeasible, message).settled_by(Setting::Objective))
}

impl fmt::Debug for Immunization<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Immunization").field("options", &self.options).finish_non_exhaustive()
    }
}
