use std::fmt;

use nalgebra::{DMatrix, DVector};

use crate::{Error, Gaussian, Panel, Parameter, Result, TimeSteps, check, limits};

/// One or more kinds of measurement, such as yields and their realized variances, at the same
/// dates and maturities. Each kind has one standard deviation of noise.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurements {
    kinds: Vec<(String, Panel)>,
}

impl Measurements {
    /// Yields alone, under the name `yield`.
    pub fn of_yields(yields: Panel) -> Self {
        Self { kinds: vec![("yield".to_owned(), yields)] }
    }

    /// Adds another kind, whose dates that the yields lack are ignored.
    ///
    /// # Errors
    /// If its maturities are not those of the yields.
    pub fn with(mut self, name: impl Into<String>, panel: Panel) -> Result<Self> {
        if panel.maturities() != self.yields().maturities() {
            return Err(Error::invalid_input(
                "every kind of measurement must have the maturities of the yields",
            ));
        }
        self.kinds.push((name.into(), panel));
        Ok(self)
    }

    /// Each month's mean yield, and its realized `variance`: twelve times the sum of its squared
    /// daily changes (Hansen, 2020, equations 2.4.1 and 2.4.2). A month is dated by its last
    /// date, and a maturity needs quotes on half of its dates and ten changes.
    ///
    /// # Errors
    /// If the yields are not daily.
    pub fn monthly_with_variances(daily: &Panel) -> Result<Self> {
        if daily.frequency() != crate::Frequency::Daily {
            return Err(Error::insufficient_data(format!(
                "realized variances need daily yields, not {}",
                daily.frequency()
            )));
        }
        let (dates, steps) = (daily.dates(), daily.steps(TimeSteps::Regular));
        let rows: Vec<usize> = (0..dates.len()).collect();
        let table = |summary: &dyn Fn(&[usize], usize) -> Option<f64>| {
            let months = rows.chunk_by(|&a, &b| dates[b].months_since(dates[a]) == 0);
            let row = |month: &[usize]| {
                (0..daily.maturities().len())
                    .map(|maturity| summary(month, maturity))
                    .collect::<Vec<_>>()
            };
            Panel::from_rows(
                daily.maturities(),
                months.map(|month| (dates[month[month.len() - 1]], row(month))),
            )
        };
        let mean = |month: &[usize], maturity| {
            let quotes: Vec<f64> = month.iter().filter_map(|&t| daily.get(t, maturity)).collect();
            (2 * quotes.len() >= month.len())
                .then(|| quotes.iter().sum::<f64>() / quotes.len() as f64)
        };
        let variance = |month: &[usize], maturity| {
            let change = |&t: &usize| {
                Some(
                    daily.get(t, maturity)?
                        - daily
                            .get(t.checked_sub(1).filter(|&t| steps[t].count < 10)?, maturity)?,
                )
            };
            let changes: Vec<f64> = month.iter().filter_map(change).collect();
            (changes.len() >= 10)
                .then(|| 12.0 * changes.iter().map(|change| change * change).sum::<f64>())
        };
        Self::of_yields(table(&mean)?).with("variance", table(&variance)?)
    }

    /// The yields.
    pub fn yields(&self) -> &Panel {
        &self.kinds[0].1
    }

    /// The name and the panel of each kind, yields first.
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = (&str, &Panel)> {
        self.kinds.iter().map(|(name, panel)| (&name[..], panel))
    }
}

type Writer = Box<dyn Fn(&[f64], &mut [f64]) + Send + Sync>;

/// A state that moves by x′ = d + Fx + v, where the covariance of v may depend on x, and is
/// measured through any function.
pub struct NonlinearStateSpace {
    start: Gaussian,
    intercept: DVector<f64>,
    matrix: DMatrix<f64>,
    covariance: Writer,
    measurement: Writer,
    non_negative: bool,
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
            intercept,
            matrix,
            covariance: Box::new(covariance),
            measurement: Box::new(measurement),
            non_negative: false,
        })
    }

    /// Declares that no state can be negative. A filter's estimate still may be, so it takes the
    /// covariance of v at the expected positive part of each.
    #[must_use]
    pub fn non_negative(self) -> Self {
        Self { non_negative: true, ..self }
    }

    /// Whether no state can be negative.
    pub fn is_non_negative(&self) -> bool {
        self.non_negative
    }

    /// The distribution of the first state.
    pub fn start(&self) -> &Gaussian {
        &self.start
    }

    /// d.
    pub fn intercept(&self) -> &DVector<f64> {
        &self.intercept
    }

    /// F.
    pub fn matrix(&self) -> &DMatrix<f64> {
        &self.matrix
    }

    /// Calls the function that writes the covariance of v.
    pub fn write_covariance(&self, state: &[f64], covariance: &mut [f64]) {
        (self.covariance)(state, covariance);
    }

    /// Calls the function that writes the measurements.
    pub fn write_measurements(&self, state: &[f64], measurements: &mut [f64]) {
        (self.measurement)(state, measurements);
    }
}

impl fmt::Debug for NonlinearStateSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NonlinearStateSpace")
            .field("start", &self.start)
            .field("matrix", &self.matrix)
            .finish_non_exhaustive()
    }
}

/// A model with a nonlinear measurement or a state-dependent variance, for estimation by the
/// unscented filter.
pub trait NonlinearModel: Send + Sync + 'static {
    /// The parameters, in the order in which the other methods take their values.
    fn parameters(&self) -> Vec<Parameter>;

    /// The state space at these `values`, for some maturities and a period in years.
    ///
    /// # Errors
    /// [`Error::inadmissible`] makes a search step back. Any other error ends the fit.
    fn state_space(
        &self,
        values: &[f64],
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace>;

    /// The kinds of [`Measurements`] that the state space writes. The default is yields alone.
    fn kinds(&self) -> usize {
        1
    }

    /// The values around which a search draws its starts. The default combines each parameter's
    /// own [starts](Parameter::starts).
    ///
    /// # Errors
    /// If the data cannot suggest any.
    fn starts(&self, data: &Measurements) -> Result<Vec<Vec<f64>>> {
        let _ = data;
        Ok(Parameter::start_grid(&self.parameters()))
    }
}
