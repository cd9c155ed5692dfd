//! Adrian, Crump and Moench (2013): an affine model by three regressions.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, Error, Estimator, Panel, Result, Var, check};
use dtsm_estimate::{AffineFit, AffineModel, Estimate, Portfolios, Summary, completed};
use dtsm_numerics::linear::{Span, covariance_root};

use super::named::{matrix_estimates, normal_log_density};

/// The longest bond, in months.
const LONGEST: usize = 120;
/// The shortest yield behind the factors. Those below it have a liquidity of their own.
const SHORTEST_IN_FACTORS: usize = 3;
/// Regressors that others explain to within this share add nothing.
const COLLINEAR: f64 = 1e-12;

/// The model of Adrian, Crump and Moench (2013), behind the New York Fed's term premia.
///
/// Its factors are principal components of month-end yields at each month of maturity up to ten
/// years, which are [`completed`] where the history lacks them. Regressions of bonds'
/// excess returns on the factors and their shocks give the prices of risk, with no search. Its
/// likelihood is that of those regressions, and compares with no other.
///
/// ```
/// use dtsm::estimate::{SplitOptions, TermPremia};
///
/// let fit = dtsm::models::Acm::new().fit(&dtsm::simulated_sample()?)?;
/// println!("{:.4}", fit.split(&[10.0], &SplitOptions::default())?.term_premium().mean());
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Acm {
    factors: usize,
}

impl Default for Acm {
    fn default() -> Self {
        Self { factors: 5 }
    }
}

/// Each month of maturity up to ten years, or to the history's longest yield.
fn grid(history: &Panel) -> Vec<f64> {
    let longest = 12.0 * history.maturities()[history.maturities().len() - 1];
    (1..=(longest.round() as usize).clamp(1, LONGEST)).map(|month| month as f64 / 12.0).collect()
}

fn regress(targets: &DMatrix<f64>, regressors: &DMatrix<f64>) -> DMatrix<f64> {
    Span::new(regressors, COLLINEAR).solve(targets)
}

impl Acm {
    /// The model with five factors.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of factors.
    #[must_use]
    pub fn factors(self, factors: usize) -> Self {
        Self { factors }
    }

    /// The month-end yields on the model's grid, with the one-month yield before a date taken from
    /// its regression on another rate from then on. The authors do so with the federal funds rate
    /// before 1982, when no bond was short enough. A month takes its last value of `rates`.
    ///
    /// # Errors
    /// If a month before the date has no rate, or fewer than three from then on have one.
    pub fn with_short_rate(history: &Panel, rates: &[(Date, f64)], before: Date) -> Result<Panel> {
        let whole = completed(&history.monthly(), &grid(history))?.0;
        let rates =
            whole.clone().with_series("short rate", rates.iter().copied())?.series("short rate");
        let (rates, first) =
            (rates.unwrap_or_default(), whole.dates().partition_point(|&date| date < before));
        let pairs = (first..rates.len()).filter_map(|t| rates[t].zip(whole.get(t, 0)));
        let (known, yields): (Vec<f64>, Vec<f64>) = pairs.unzip();
        check::at_least(&format!("months from {before} that have a short rate"), known.len(), 3)?;
        let column = |values: Vec<f64>| DMatrix::from_vec(values.len(), 1, values);
        let line = regress(&column(yields), &column(known).insert_column(1, 1.0));
        let row = |(t, &date): (usize, &Date)| {
            let mut row: Vec<_> = whole.row(t).collect();
            if t < first {
                let missing =
                    || Error::insufficient_data(format!("the month of {date} has no short rate"));
                row[0] = Some(line[0] * rates[t].ok_or_else(missing)? + line[1]);
            }
            Ok((date, row))
        };
        Panel::from_rows(
            whole.maturities(),
            whole.dates().iter().enumerate().map(row).collect::<Result<Vec<_>>>()?,
        )
    }

    /// Estimates the model on each month's last date.
    ///
    /// # Errors
    /// If the months, the maturities or the ways in which yields move are too few for the factors.
    pub fn fit(&self, history: &Panel) -> Result<AffineFit> {
        let (began, size, months, grid) =
            (std::time::Instant::now(), self.factors, history.monthly(), grid(history));
        let bonds: Vec<usize> = std::iter::once(6).chain((12..=grid.len()).step_by(12)).collect();
        check::at_least(
            &format!("years of maturity for {size} factors"),
            grid.len() / 12,
            size.saturating_sub(1).max(1),
        )?;
        check::at_least(
            &format!("maturities for {size} factors"),
            months.maturities().len(),
            size,
        )?;
        let whole = completed(&months, &grid)?.0;
        let inner = whole.select(&grid[SHORTEST_IN_FACTORS - 1..])?;
        let portfolios = Portfolios::principal(&inner, size)?.centred_on(&inner)?;
        let (factors, steps) = (portfolios.of(&inner)?, Portfolios::monthly_steps(whole.dates()));
        let count = steps.len() as f64;

        // The factors have a mean of zero, so the authors keep the slope alone.
        let slope = portfolios.autoregression(&inner)?.autoregression().clone();
        let past = factors.select_rows(&steps);
        let shocks = factors.select_rows(&steps.iter().map(|t| t + 1).collect::<Vec<_>>())
            - &past * slope.transpose();
        let means = shocks.row_mean();
        let about = shocks.map_with_location(|_, j, shock| shock - means[j]);
        let covariance = about.tr_mul(&about) / (count - 1.0);

        let log_price =
            |t: usize, month: usize| -grid[month - 1] * whole.get(t, month - 1).unwrap_or_default();
        let returns = DMatrix::from_fn(steps.len(), bonds.len(), |row, bond| {
            let (t, month) = (steps[row], bonds[bond]);
            log_price(t + 1, month - 1) - log_price(t, month) + log_price(t, 1)
        });
        let mut regressors = past.resize_horizontally(2 * size + 1, 1.0);
        regressors.columns_mut(size + 1, size).copy_from(&shocks);
        let fit = regress(&returns, &regressors);
        let errors = returns - regressors * &fit;
        let variance = errors.norm_squared() / errors.len() as f64;

        let (mut expected, betas) =
            (fit.rows(0, size + 1).transpose(), fit.rows(size + 1, size).transpose());
        let convexity =
            (&betas * &covariance).component_mul(&betas).column_sum().add_scalar(variance);
        expected.column_mut(size).axpy(0.5, &convexity, 1.0);
        let prices = regress(&expected, &betas);
        let short =
            DMatrix::from_fn(factors.nrows(), 1, |t, _| whole.get(t, 0).unwrap_or_default());
        let short = regress(&short, &factors.insert_column(size, 1.0)).column(0).into_owned();

        let root = covariance_root(&covariance)?.resize_horizontally(size, 0.0);
        let real_world = Var::new(DVector::zeros(size), slope.clone(), root.clone())?;
        let pricing = Var::new(-prices.column(size), &slope - prices.columns(0, size), root)?;
        let model =
            AffineModel::new(short[size], &short.rows(0, size).into_owned(), real_world, pricing)?;

        let estimates = [
            vec![Estimate::new("short_rate_constant", short[size])],
            matrix_estimates("short_rate", short.rows(0, size)),
            matrix_estimates("autoregression", slope.columns(0, size)),
            matrix_estimates("price_of_risk", prices.column(size)),
            matrix_estimates("price_of_risk_slope", prices.columns(0, size)),
            vec![Estimate::new("noise_of_returns", variance.sqrt())],
        ];
        let of_returns =
            normal_log_density(&DMatrix::repeat(1, 1, variance))? * errors.len() as f64;
        let likelihood =
            normal_log_density(&(shocks.tr_mul(&shocks) / count))? * count + of_returns;
        let mut summary = Summary::new(estimates.concat(), likelihood, steps.len());
        summary.free_parameters += size * (size + 1) / 2;
        summary.search_time = began.elapsed();
        AffineFit::new(model.with_return_variance(variance), portfolios, &months, summary)
    }

    /// The fit that was saved, by the same regressions on its yields.
    ///
    /// # Errors
    /// If they do not give the saved estimates.
    #[cfg(feature = "serde")]
    pub fn restore(&self, saved: &dtsm_estimate::SavedModel) -> Result<AffineFit> {
        saved.rebuilt_by(|_, months| {
            self.fit(months).map(|fit| (fit.clone(), fit.summary().clone()))
        })
    }
}

impl Estimator for Acm {
    type Fit = AffineFit;

    fn estimate(&self, history: &Panel) -> Result<AffineFit> {
        self.fit(history)
    }

    fn needs_every_date(&self) -> bool {
        true
    }

    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        let reach = grid(history).len() as f64 / 12.0;
        let within: Vec<f64> =
            history.maturities().iter().copied().filter(|&own| own <= reach).collect();
        history.monthly().select(&within)
    }
}
