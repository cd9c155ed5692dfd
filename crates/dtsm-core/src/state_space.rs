use dtsm_numerics::Scalar;
use dtsm_numerics::linear::solve;
use nalgebra::{DMatrix, DVector};

use crate::check;
use crate::dynamics::{Dynamics, Sde, Var};
use crate::error::{Error, Result};

/// What is known about a block of states on the first date.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Start<T: Scalar = f64> {
    /// Their stationary distribution.
    Stationary,
    /// Unknown constants, concentrated out of the likelihood by least squares (de Jong, 1991).
    /// This suits states that have no stationary distribution.
    Unknown,
    /// Nothing at all: the limit of an ever vaguer normal distribution, taken exactly (de Jong,
    /// 1991). Unlike [`Unknown`](Self::Unknown), the likelihood and the states allow for the error
    /// in estimating them.
    Diffuse,
    /// A given normal distribution.
    Given {
        /// Its mean.
        mean: DVector<T>,
        /// Its covariance, which must be zero for deterministic states.
        covariance: DMatrix<T>,
    },
}

/// A linear Gaussian model of yields, y = a + Bx, where models and filters meet. The noise with
/// which yields are measured belongs to the estimator.
///
/// ```
/// use dtsm_core::nalgebra::{self, dmatrix, dvector};
/// use dtsm_core::{Sde, StateSpace};
///
/// let level = Sde::reverting_to(dvector![0.04], dmatrix![0.1], dmatrix![0.01])?;
/// let space = StateSpace::new(dmatrix![1.0; 1.0], level)?;
/// assert_eq!(space.states(), 1);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct StateSpace<T: Scalar = f64> {
    loadings: DMatrix<T>,
    intercept: DVector<T>,
    dynamics: Dynamics<T>,
    stochastic: usize,
    start: Start<T>,
    deterministic_start: Start<T>,
    /// The names of the last rows, which are not yields.
    series: Vec<String>,
    maturities: Maturities,
}

/// The maturities of the rows, where they were declared. Two spaces are equal without them.
#[derive(Clone, Debug, Default)]
struct Maturities(Option<Vec<f64>>);

impl PartialEq for Maturities {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T: Scalar> StateSpace<T> {
    /// From the loadings B, with a row for each maturity, and the states' dynamics. The
    /// intercept is zero and the start is stationary.
    ///
    /// # Errors
    /// If B has no row, does not have a column for each state, or is not finite.
    pub fn new(loadings: DMatrix<T>, dynamics: impl Into<Dynamics<T>>) -> Result<Self> {
        let dynamics = dynamics.into();
        let states = dynamics.intercept().len();
        check::at_least("rows of loadings", loadings.nrows(), 1)?;
        check::count("columns of loadings, one for each state", loadings.ncols(), states)?;
        check::defined("a loading", loadings.as_slice())?;
        Ok(Self {
            intercept: DVector::zeros(loadings.nrows()),
            loadings,
            dynamics,
            stochastic: states,
            start: Start::Stationary,
            deterministic_start: Start::Stationary,
            series: Vec::new(),
            maturities: Maturities::default(),
        })
    }

    /// Sets the intercept a.
    ///
    /// # Errors
    /// If it does not have an entry for each maturity, or is not finite.
    pub fn with_intercept(mut self, intercept: DVector<T>) -> Result<Self> {
        check::count("intercepts, one for each maturity", intercept.len(), self.yield_rows())?;
        check::defined("an intercept", &intercept)?;
        self.intercept.as_mut_slice()[..intercept.len()].copy_from_slice(intercept.as_slice());
        Ok(self)
    }

    /// Declares the maturities of the yields' rows, so that a filter can refuse a panel of others.
    ///
    /// # Errors
    /// If there is not one for each row.
    pub fn at_maturities(self, maturities: &[f64]) -> Result<Self> {
        check::count(
            "rows of loadings, one for each maturity",
            self.yield_rows(),
            maturities.len(),
        )?;
        Ok(Self { maturities: Maturities(Some(maturities.to_vec())), ..self })
    }

    /// Adds an observation that is not a yield, such as inflation or a survey's forecast:
    /// `intercept + loadings·x`, with noise of its own. Its values are those of
    /// [the panel's series](crate::Panel::with_series) of this name.
    ///
    /// # Errors
    /// If the name is taken, or there is not one finite loading for each state.
    pub fn with_series(mut self, name: &str, intercept: T, loadings: &[T]) -> Result<Self> {
        check::count("loadings of a series, one for each state", loadings.len(), self.states())?;
        check::defined("a loading", loadings.iter().chain([&intercept]))?;
        if self.series.iter().any(|known| known == name) {
            return Err(Error::invalid_input(format!("the series {name:?} appears twice")));
        }
        let row = self.loadings.nrows();
        self.loadings = self.loadings.insert_row(row, T::zero());
        self.loadings.row_mut(row).copy_from_slice(loadings);
        self.intercept = self.intercept.push(intercept);
        self.series.push(name.to_owned());
        Ok(self)
    }

    /// The same space without its [series](Self::with_series).
    #[must_use]
    pub fn without_series(mut self) -> Self {
        if !self.series.is_empty() {
            let rows = self.yield_rows();
            self.loadings = self.loadings.rows(0, rows).into_owned();
            self.intercept = self.intercept.rows(0, rows).into_owned();
            self.series.clear();
        }
        self
    }

    /// The same space with a [diffuse](Start::Diffuse) start for every state.
    #[must_use]
    pub fn with_diffuse_start(self) -> Self {
        Self { start: Start::Diffuse, deterministic_start: Start::Diffuse, ..self }
    }

    /// Sets the start of the stochastic states. Declare any deterministic states first.
    ///
    /// # Errors
    /// If a given distribution has the wrong size or is not finite.
    pub fn with_start(self, start: Start<T>) -> Result<Self> {
        check_start(&start, self.stochastic)?;
        Ok(Self { start, ..self })
    }

    /// Declares the last `count` states deterministic, with a start of their own. They carry no
    /// covariance through a filter, which makes it faster.
    ///
    /// # Errors
    /// If no stochastic state is left, or one of these has a shock, depends on a stochastic
    /// state, or is given a variance.
    pub fn with_deterministic(self, count: usize, start: Start<T>) -> Result<Self> {
        let stochastic = self.states().saturating_sub(count);
        check::at_least("stochastic states", stochastic, 1)?;
        check_start(&start, count)?;
        check_start(&self.start, stochastic)?;
        let nonzero = |entry: &T| entry.value() != 0.0;
        let shocked = self.dynamics.volatility().rows(stochastic, count).iter().any(nonzero);
        let driven = self.dynamics.feedback().view_range(stochastic.., ..stochastic);
        let vague =
            matches!(&start, Start::Given { covariance, .. } if covariance.iter().any(nonzero));
        if shocked || vague || driven.iter().any(nonzero) {
            return Err(Error::invalid_input(
                "a deterministic state has a shock or a variance, or depends on a stochastic state",
            ));
        }
        Ok(Self { stochastic, deterministic_start: start, ..self })
    }

    /// The model with its deterministic states held at their long-run levels, and so absorbed in
    /// the intercepts: the standard affine form.
    ///
    /// # Errors
    /// Inadmissible if they have no long-run levels.
    pub fn frozen(self) -> Result<Self> {
        let (kept, count) = (self.stochastic, self.states() - self.stochastic);
        let (constant, feedback) = (self.dynamics.intercept(), self.dynamics.feedback());
        // In both kinds of dynamics, the states drift by c − Rx for some R.
        let reversion = match self.dynamics {
            Dynamics::Continuous(_) => feedback.clone(),
            Dynamics::Discrete(_) => DMatrix::identity(self.states(), self.states()) - feedback,
        };
        let own = DMatrix::from_fn(count, 1, |i, _| constant[kept + i]);
        let levels = solve(reversion.view_range(kept.., kept..).into_owned(), own)?;
        let constant =
            constant.rows(0, kept) - reversion.view_range(..kept, kept..) * levels.column(0);
        let feedback = feedback.view_range(..kept, ..kept).into_owned();
        let volatility = self.dynamics.volatility().rows(0, kept).into_owned();
        let dynamics: Dynamics<T> = match self.dynamics {
            Dynamics::Continuous(_) => Sde::new(constant, feedback, volatility)?.into(),
            Dynamics::Discrete(_) => Var::new(constant, feedback, volatility)?.into(),
        };
        let intercept = &self.intercept + self.loadings.columns_range(kept..) * levels.column(0);
        check::defined("an intercept", &intercept)?;
        let loadings = self.loadings.columns(0, kept).into_owned();
        Ok(Self { loadings, intercept, dynamics, deterministic_start: Start::Stationary, ..self })
    }

    /// The same space without any derivatives.
    pub fn value(&self) -> StateSpace {
        let start = |start: &Start<T>| match start {
            Start::Stationary => Start::Stationary,
            Start::Unknown => Start::Unknown,
            Start::Diffuse => Start::Diffuse,
            Start::Given { mean, covariance } => {
                Start::Given { mean: mean.map(T::value), covariance: covariance.map(T::value) }
            }
        };
        StateSpace {
            loadings: self.loadings.map(T::value),
            intercept: self.intercept.map(T::value),
            dynamics: self.dynamics.value(),
            stochastic: self.stochastic,
            start: start(&self.start),
            deterministic_start: start(&self.deterministic_start),
            series: self.series.clone(),
            maturities: self.maturities.clone(),
        }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.loadings.ncols()
    }

    /// The number of stochastic states, which come first.
    pub fn stochastic_states(&self) -> usize {
        self.stochastic
    }

    /// The number of rows that are yields, which come before those of any series.
    pub fn yield_rows(&self) -> usize {
        self.loadings.nrows() - self.series.len()
    }

    /// Their maturities, if those were [declared](Self::at_maturities).
    pub fn maturities(&self) -> Option<&[f64]> {
        self.maturities.0.as_deref()
    }

    /// The names of the [series](Self::with_series), in the order of their rows.
    pub fn series(&self) -> &[String] {
        &self.series
    }

    /// B, with a row for each maturity and then for each series.
    pub fn loadings(&self) -> &DMatrix<T> {
        &self.loadings
    }

    /// a.
    pub fn intercept(&self) -> &DVector<T> {
        &self.intercept
    }

    /// How the states move.
    pub fn dynamics(&self) -> &Dynamics<T> {
        &self.dynamics
    }

    /// The start of the stochastic states.
    pub fn start(&self) -> &Start<T> {
        &self.start
    }

    /// The start of the deterministic states.
    pub fn deterministic_start(&self) -> &Start<T> {
        &self.deterministic_start
    }
}

fn check_start<T: Scalar>(start: &Start<T>, states: usize) -> Result<()> {
    if let Start::Given { mean, covariance } = start {
        for size in [mean.len(), covariance.nrows(), covariance.ncols()] {
            check::count("states in the given start", size, states)?;
        }
        check::defined("the given start", mean.iter().chain(covariance))?;
    }
    Ok(())
}
