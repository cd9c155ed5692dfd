use std::fmt;
use std::sync::Arc;

use dtsm_numerics::Scalar;
use dtsm_numerics::vectors::widened;
use nalgebra::{DMatrix, DVector};

use crate::error::Result;
use crate::gaussian::Gaussian;
use crate::measurements::Measurements;
use crate::panel::Panel;
use crate::parameter::Parameter;
use crate::{check, limits};

type Writer<T> = Arc<dyn Fn(&[T], &mut [T]) + Send + Sync>;

fn writer<T: Scalar>(write: impl Fn(&[T], &mut [T]) + Send + Sync + 'static) -> Writer<T> {
    Arc::new(move |state, out| {
        widened(
            #[inline(always)]
            || write(state, out),
        )
    })
}

/// A state that moves by x′ = d + Fx + v, where the covariance of v may depend on x, and is
/// measured through any function.
#[derive(Clone)]
pub struct NonlinearStateSpace<T = f64> {
    start: Gaussian,
    /// The same, with any derivatives.
    first_mean: DVector<T>,
    first_covariance: DMatrix<T>,
    intercept: DVector<T>,
    matrix: DMatrix<T>,
    covariance: Writer<T>,
    measurement: Writer<T>,
    jacobian: Option<Writer<T>>,
    non_negative: bool,
    lower_bound: Option<f64>,
}

impl NonlinearStateSpace {
    /// From the distribution of the first state, d and F for one period, and two functions of a
    /// state. `covariance` writes the covariance of v, column by column. `measurement` writes the
    /// yield at each maturity, and then each further kind of [`Measurements`] likewise.
    ///
    /// A filter may call `measurement` at states that the model cannot reach. It should return
    /// finite numbers there too; if it does not, the parameters count as inadmissible.
    ///
    /// # Errors
    /// If the sizes disagree or a number is not finite.
    pub fn new(
        start: Gaussian,
        intercept: DVector<f64>,
        matrix: DMatrix<f64>,
        covariance: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static,
        measurement: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (mean, spread) = (start.mean().clone(), start.covariance().clone());
        Self::generic(mean, spread, intercept, matrix, covariance, measurement)
    }
}

impl<T: Scalar> NonlinearStateSpace<T> {
    /// The same for any scalar, from the first state's mean and covariance.
    ///
    /// The two functions run fastest if they, and what they call, are `#[inline(always)]`.
    ///
    /// # Errors
    /// As for [`new`](NonlinearStateSpace::new), and [`Gaussian::new`].
    pub fn generic(
        first_mean: DVector<T>,
        first_covariance: DMatrix<T>,
        intercept: DVector<T>,
        matrix: DMatrix<T>,
        covariance: impl Fn(&[T], &mut [T]) + Send + Sync + 'static,
        measurement: impl Fn(&[T], &mut [T]) + Send + Sync + 'static,
    ) -> Result<Self> {
        let start = Gaussian::new(first_mean.map(T::value), first_covariance.map(T::value))?;
        let states = start.mean().len();
        check::at_least("states", states, 1).and(check::at_most(
            "states",
            states,
            limits::STATES,
        ))?;
        [intercept.len(), matrix.nrows(), matrix.ncols()]
            .into_iter()
            .try_for_each(|size| check::count("states in the step", size, states))?;
        check::defined("the step", intercept.iter().chain(&matrix))?;
        Ok(Self {
            start,
            first_mean,
            first_covariance,
            intercept,
            matrix,
            covariance: writer(covariance),
            measurement: writer(measurement),
            jacobian: None,
            non_negative: false,
            lower_bound: None,
        })
    }

    /// Gives the measurements' derivatives at a state: those of every measurement by the first
    /// state, then by the second, and so on. Without them the extended filter takes differences.
    #[must_use]
    pub fn with_jacobian(self, jacobian: impl Fn(&[T], &mut [T]) + Send + Sync + 'static) -> Self {
        Self { jacobian: Some(writer(jacobian)), ..self }
    }

    /// The function that was given to [`with_jacobian`](Self::with_jacobian).
    pub fn jacobian(&self) -> Option<impl Fn(&[T], &mut [T]) + '_> {
        self.jacobian.as_deref()
    }

    /// Declares that no state can be negative. A filter then keeps its estimates from being so, and
    /// takes the covariance of v at the expected positive part of each.
    #[must_use]
    pub fn non_negative(self) -> Self {
        Self { non_negative: true, ..self }
    }

    /// Declares that no yield is below a bound. A forecast's intervals then stop there, where the
    /// noise of measurement would carry them past it.
    ///
    /// # Errors
    /// If the bound is not finite.
    pub fn with_lower_bound(self, bound: f64) -> Result<Self> {
        check::defined("the lower bound", [&bound])?;
        Ok(Self { lower_bound: Some(bound), ..self })
    }

    /// The declared lower bound of the yields.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// Whether no state can be negative.
    pub fn is_non_negative(&self) -> bool {
        self.non_negative
    }

    /// The distribution of the first state.
    pub fn start(&self) -> &Gaussian {
        &self.start
    }

    /// The first state's mean, with any derivatives.
    pub fn first_mean(&self) -> &DVector<T> {
        &self.first_mean
    }

    /// Its covariance, with any derivatives.
    pub fn first_covariance(&self) -> &DMatrix<T> {
        &self.first_covariance
    }

    /// The intercept d of the states' step.
    pub fn intercept(&self) -> &DVector<T> {
        &self.intercept
    }

    /// The matrix F of the states' step.
    pub fn matrix(&self) -> &DMatrix<T> {
        &self.matrix
    }

    /// Writes the covariance of the next step's shock v from a state, column by column.
    pub fn write_covariance(&self, state: &[T], covariance: &mut [T]) {
        (self.covariance)(state, covariance);
    }

    /// Writes the measurements at a state: every maturity of each kind in turn.
    pub fn write_measurements(&self, state: &[T], measurements: &mut [T]) {
        (self.measurement)(state, measurements);
    }
}

impl<T: Scalar> fmt::Debug for NonlinearStateSpace<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NonlinearStateSpace")
            .field("start", &self.start)
            .field("matrix", &self.matrix)
            .finish_non_exhaustive()
    }
}

/// A model with a nonlinear measurement or a state-dependent variance, for estimation by the
/// unscented filter. Its estimator, `QuasiMaximumLikelihood`, has a whole example.
pub trait NonlinearModel: Send + Sync + 'static {
    /// The parameters, in the order in which the other methods take their values.
    fn parameters(&self) -> Vec<Parameter>;

    /// The state space at these `values`, for some maturities and a period in years. The
    /// maturities are ascending, and the first may be zero.
    ///
    /// # Errors
    /// [`Error::inadmissible`](crate::Error::inadmissible) makes a search step back. Any other error ends the fit.
    fn state_space(
        &self,
        values: &[f64],
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace>;

    /// The same state space for any scalar, which gives a search exact gradients, several times
    /// faster. Write it once with [`NonlinearStateSpace::generic`], and call that from both methods.
    /// The default has none, and gradients are then by differences.
    ///
    /// # Errors
    /// As for [`state_space`](Self::state_space).
    fn generic_state_space<T: Scalar>(
        &self,
        values: &[T],
        maturities: &[f64],
        period: f64,
    ) -> Result<Option<NonlinearStateSpace<T>>>
    where
        Self: Sized,
    {
        let _ = (values, maturities, period);
        Ok(None)
    }

    /// The room that these values leave in each constraint beyond the parameters' own ranges, as a
    /// smooth function that is positive inside and of the order of one. A search stays inside, and
    /// can converge on an edge. The default has no such constraint.
    ///
    /// # Errors
    /// As for [`state_space`](Self::state_space).
    fn slack(&self, values: &[f64]) -> Result<Vec<f64>> {
        let _ = values;
        Ok(Vec::new())
    }

    /// The kinds of [`Measurements`] that the state space writes. The default is yields alone.
    fn kinds(&self) -> usize {
        1
    }

    /// What the model observes, made from a history of yields. The default is those yields.
    ///
    /// # Errors
    /// If they cannot give it.
    fn measurements(&self, history: &Panel) -> Result<Measurements> {
        Ok(Measurements::of_yields(history.clone()))
    }

    /// Whether [`measurements`](Self::measurements) condenses dates, as into each month's means.
    /// Backtests and updates then hand it every observed date. The default is `false`.
    fn needs_every_date(&self) -> bool {
        false
    }

    /// The values from which a search climbs, and around which it draws further starts. The default combines each parameter's
    /// own [starts](Parameter::starts).
    ///
    /// # Errors
    /// If the data cannot suggest any.
    fn starts(&self, data: &Measurements) -> Result<Vec<Vec<f64>>> {
        let _ = data;
        Ok(Parameter::start_grid(&self.parameters()))
    }

    /// A smaller model that observes the same measurements. A search estimates it first, and climbs
    /// on [from there](Self::starts_from_nested). The default has none.
    fn nested(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Starts for this model, from the estimates of the [`nested`](Self::nested) one.
    ///
    /// # Errors
    /// If those have the wrong size.
    fn starts_from_nested(&self, values: &[f64]) -> Result<Vec<Vec<f64>>> {
        let _ = values;
        Ok(Vec::new())
    }
}
