//! The series and statistics that the tables share. Volatilities are those of a month.

use dtsm::estimate::Egarch;
use dtsm::prelude::*;
use dtsm::stats::{ChiSquareTest, Regression};
use dtsm::{Error, Measurements, Result};

pub(crate) const MATURITIES: [f64; 7] = [0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];

/// A series for each maturity. One that begins late is shorter, so they align at their ends.
pub(crate) type Table = Vec<Vec<f64>>;

pub(crate) fn table(panel: &Panel, transform: fn(f64) -> f64) -> Table {
    let series = |j| {
        let latest = (0..panel.dates().len()).rev().map_while(|t| panel.get(t, j));
        latest.map(transform).collect::<Vec<_>>().into_iter().rev().collect()
    };
    (0..panel.maturities().len()).map(series).collect()
}

pub(crate) fn last(series: &[f64], count: usize) -> &[f64] {
    &series[series.len() - count..]
}

pub(crate) fn monthly_volatility(variance: f64) -> f64 {
    (variance / 12.0).sqrt()
}

pub(crate) fn variances(data: &Measurements) -> &Panel {
    data.kinds().last().map_or(data.yields(), |(_, panel)| panel)
}

pub(crate) fn mean(series: &[f64]) -> f64 {
    series.iter().sum::<f64>() / series.len() as f64
}

pub(crate) fn deviation(series: &[f64]) -> f64 {
    let count = series.len() as f64;
    (DVector::from_row_slice(series).variance() * count / (count - 1.0)).sqrt()
}

pub(crate) fn less(left: &[f64], right: &[f64]) -> Vec<f64> {
    let count = left.len().min(right.len());
    last(left, count).iter().zip(last(right, count)).map(|(left, right)| left - right).collect()
}

/// The first three principal components of the series that are whole, without their last month:
/// they align with the months that they precede.
pub(crate) fn lagged_components(table: &Table) -> Table {
    let months = table.iter().map(Vec::len).max().unwrap_or_default();
    let whole: Vec<_> = table.iter().filter(|series| series.len() == months).collect();
    let centred = DMatrix::from_fn(months, whole.len(), |t, j| whole[j][t] - mean(whole[j]));
    let directions = centred.clone().svd(false, true).v_t.unwrap_or_default();
    let component =
        |i| (&centred * directions.row(i).transpose()).as_slice()[..months - 1].to_vec();
    (0..3).map(component).collect()
}

/// The residuals of an AR(1) in monthly mean yields, which is EGARCH's mean.
pub(crate) fn surprises(yields: &[f64]) -> Result<Vec<f64>> {
    Ok(Regression::new(&yields[1..], &[&yields[..yields.len() - 1]])?.residuals().to_vec())
}

/// EGARCH(1,1)'s volatility of each month from the second, and then of the next.
pub(crate) fn egarch(yields: &[f64]) -> Result<Vec<f64>> {
    // A random walk's monthly means change by two thirds of its variance.
    let whole = |volatility: &f64| volatility * 1.5_f64.sqrt();
    Ok(Egarch::fit(&surprises(yields)?)?.volatilities().iter().map(whole).collect())
}

/// A regression over the months that its series share.
pub(crate) struct Explained {
    pub(crate) regression: Regression,
    response: DVector<f64>,
    design: DMatrix<f64>,
}

impl Explained {
    pub(crate) fn new(response: &[f64], regressors: &[Vec<f64>]) -> Result<Self> {
        let count = regressors.iter().map(Vec::len).fold(response.len(), usize::min);
        let regressors: Vec<_> = regressors.iter().map(|series| last(series, count)).collect();
        let design = DMatrix::from_fn(count, regressors.len(), |t, j| regressors[j][t]);
        Ok(Self {
            regression: Regression::new(last(response, count), &regressors)?,
            response: DVector::from_row_slice(last(response, count)),
            design: design.insert_column(0, 1.0),
        })
    }

    /// The p-value of Wald's test that all coefficients are zero, the constant too: for
    /// independent errors of one variance, or with so many lags of Newey and West (1987).
    pub(crate) fn wald(&self, lags: Option<usize>) -> Result<f64> {
        let (residuals, (count, size)) = (self.regression.residuals(), self.design.shape());
        let covariance = match lags {
            None => {
                let squares: f64 = residuals.iter().map(|error| error * error).sum();
                self.design.tr_mul(&self.design) * squares / (count - size) as f64
            }
            Some(lags) => {
                let scores = self.design.map_with_location(|t, _, value| value * residuals[t]);
                let weight = |s: usize, t| 1.0 - s.abs_diff(t) as f64 / (lags + 1) as f64;
                let weights = DMatrix::from_fn(count, count, |s, t| weight(s, t).max(0.0));
                scores.tr_mul(&(weights * &scores))
            }
        };
        let moments = self.design.tr_mul(&self.response);
        let root = covariance.cholesky().ok_or_else(|| Error::numerical("the fit is exact"))?;
        Ok(ChiSquareTest::new(moments.dot(&root.solve(&moments)), size)?.p_value)
    }
}

pub(crate) fn heading(title: &str, maturities: &[f64]) {
    let labels = maturities.iter().map(|&at| format!("{:>8}", dtsm::maturity_label(at)));
    println!("\n{title}\n{:34}{}{:>8}", "", labels.collect::<String>(), "mean");
}

/// Prints a figure for each of seven maturities, and their mean.
pub(crate) fn row(name: &str, figure: impl Fn(usize) -> Result<f64>) -> Result<()> {
    let figures = (0..MATURITIES.len()).map(figure).collect::<Result<Vec<_>>>()?;
    let cells: String = figures.iter().map(|figure| format!("{figure:8.2}")).collect();
    println!("{name:34}{cells}{:8.2}", mean(&figures));
    Ok(())
}
