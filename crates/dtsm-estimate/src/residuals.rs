//! What a fit's errors say against it.
//!
//! No model's errors pass a test of significance on real yields. So each check asks for errors
//! that are large enough to matter, and that a true model's noise could not make.

use dtsm_core::Panel;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::linear::Span;

use crate::summary::{Estimate, NoStandardError};
use crate::warning::FitWarning;

/// The fewest errors in which a pattern is believed.
const FEWEST: usize = 30;
/// Errors within this are about a quote's spread, and no pattern in them matters.
const SMALL: f64 = 5e-4;
/// Errors of this many times those of least squares are far worse. Good fits have up to 1.5.
const FAR_WORSE: f64 = 2.0;
/// The same at one maturity, where a fit may rightly give a noisy quote less weight.
const FAR_WORSE_AT_ONE: f64 = 3.0;
/// The autocorrelation, in its standard errors, beyond which a series is no noise.
const NOT_NOISE: f64 = 4.0;
/// The years over which an error of yields must last to be persistent.
const LASTING: f64 = 0.25;
/// The fewest spans of that lag in a sample. A shorter sample takes a shorter lag.
const SPANS: usize = 10;
/// The autocorrelation at that lag from which an error's half-life is over twice the lag.
const PERSISTENT: f64 = 0.71;
/// The share of their variance that a line in time explains in errors that trend.
const TRENDING: f64 = 0.5;
/// A loading that the others explain to within this share adds only rounding to a regression.
const COLLINEAR: f64 = 1e-10;

/// Observations less their fitted values, on the fitted dates.
pub(crate) struct Residuals<'a> {
    fitted: &'a Panel,
    rows: Vec<Vec<Option<f64>>>,
}

impl<'a> Residuals<'a> {
    pub(crate) fn new(observed: &Panel, fitted: &'a Panel) -> Self {
        let row = |(row, date)| {
            let seen = observed.row(observed.dates().partition_point(|own| own < date));
            seen.zip(fitted.row(row)).map(|(seen, fitted)| Some(seen? - fitted?)).collect()
        };
        Self { fitted, rows: fitted.dates().iter().enumerate().map(row).collect() }
    }

    /// A maturity's errors, and their times in years.
    fn column(&self, column: usize) -> (Vec<f64>, Vec<f64>) {
        let dates = self.fitted.dates();
        let dated = self.rows.iter().zip(dates);
        dated.filter_map(|(row, date)| Some((row[column]?, date.years_since(dates[0])))).unzip()
    }

    fn maturities_where(&self, holds: impl Fn(usize) -> bool) -> Option<Vec<f64>> {
        let all = self.fitted.maturities().iter().enumerate();
        let chosen: Vec<f64> = all.filter(|(column, _)| holds(*column)).map(|of| *of.1).collect();
        (!chosen.is_empty()).then_some(chosen)
    }

    /// From the estimate of the noise at each maturity.
    pub(crate) fn noise_on_floor(&self, noise: &[Estimate]) -> Option<FitWarning> {
        let is_on_floor = |column: usize| {
            let own = &noise[column];
            let sharing =
                (0..self.fitted.maturities().len()).filter(|&j| noise[j].value == own.value);
            let errors = sharing.flat_map(|j| self.column(j).0);
            // On an upper bound, the errors are larger than the noise.
            own.std_error == Err(NoStandardError::OnBound)
                && root_mean_square(&errors.collect::<Vec<_>>()) <= own.value
        };
        self.maturities_where(is_on_floor).map(|maturities| FitWarning::NoiseOnFloor { maturities })
    }

    /// Compares the errors with what a regression on the loadings leaves of them on each date.
    pub(crate) fn worse_than_least_squares(&self, loadings: &DMatrix<f64>) -> Option<FitWarning> {
        let columns = self.beside_least_squares(loadings);
        let pooled = |part: fn(&Compared) -> &Vec<f64>| {
            root_mean_square(&columns.iter().flat_map(part).copied().collect::<Vec<_>>())
        };
        let (rmse, least_squares) = (pooled(|of| &of.own), pooled(|of| &of.least));
        let is_worse = |own: f64, least: f64, times: f64| own > (times * least).max(least + SMALL);
        let factor = match is_worse(rmse, least_squares, FAR_WORSE) {
            true => FAR_WORSE,
            false => FAR_WORSE_AT_ONE,
        };
        let sizes = |of: &Compared| (root_mean_square(&of.own), root_mean_square(&of.least));
        let is_abandoned = |column: usize| {
            let (own, least) = sizes(&columns[column]);
            is_worse(own, least.max(least_squares), factor) && columns[column].is_systematic()
        };
        let maturities = self.maturities_where(is_abandoned)?;
        let worst = (0..columns.len()).filter(|&column| is_abandoned(column));
        let worst_rmse = worst.map(|column| sizes(&columns[column]).0).fold(0.0, f64::max);
        Some(FitWarning::WorseThanLeastSquares { rmse, least_squares, maturities, worst_rmse })
    }

    /// By maturity, on the dates that have more yields than a regression fits exactly.
    fn beside_least_squares(&self, loadings: &DMatrix<f64>) -> Vec<Compared> {
        let mut columns = vec![Compared::default(); self.fitted.maturities().len()];
        let is_quoted_alike = |a: &Vec<Option<f64>>, b: &Vec<Option<f64>>| {
            a.iter().map(Option::is_some).eq(b.iter().map(Option::is_some))
        };
        for rows in self.rows.chunk_by(is_quoted_alike) {
            let seen: Vec<usize> = (0..columns.len()).filter(|&j| rows[0][j].is_some()).collect();
            if seen.len() <= loadings.ncols() {
                continue;
            }
            let errors = rows.iter().flatten().flatten().copied();
            let own = DMatrix::from_iterator(seen.len(), rows.len(), errors);
            let least = Span::new(&loadings.select_rows(&seen), COLLINEAR).residual(&own);
            for (row, &column) in seen.iter().enumerate() {
                columns[column].own.extend(own.row(row).iter());
                columns[column].least.extend(least.row(row).iter());
            }
        }
        columns
    }

    /// Errors that trend, and others that last. Those of changes should not last even a period.
    pub(crate) fn patterns(&self, are_changes: bool) -> impl Iterator<Item = FitWarning> {
        let pattern = |column: usize| {
            let (errors, times) = self.column(column);
            Pattern::of(errors, times, if are_changes { 0.0 } else { LASTING })
        };
        let patterns: Vec<_> = (0..self.fitted.maturities().len()).map(pattern).collect();
        let with = |pattern| self.maturities_where(|column| patterns[column] == Some(pattern));
        let (trending, persistent) = (with(Pattern::Trend), with(Pattern::Persistence));
        (trending.map(|maturities| FitWarning::TrendingErrors { maturities }).into_iter())
            .chain(persistent.map(|maturities| FitWarning::AutocorrelatedErrors { maturities }))
    }
}

/// A maturity's errors, and those of least squares.
#[derive(Clone, Default)]
struct Compared {
    own: Vec<f64>,
    least: Vec<f64>,
}

impl Compared {
    /// Least squares also chases noise, which a fit does well to leave. What it gains by that is
    /// new on each date.
    fn is_systematic(&self) -> bool {
        let gains: Vec<f64> = self.own.iter().zip(&self.least).map(|(a, b)| a - b).collect();
        gains.len() >= FEWEST
            && autocorrelation(&gains, 1) * (gains.len() as f64).sqrt() > NOT_NOISE
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pattern {
    Trend,
    Persistence,
}

impl Pattern {
    fn of(errors: Vec<f64>, times: Vec<f64>, lasting: f64) -> Option<Self> {
        let count = Some(errors.len()).filter(|&count| count >= FEWEST)?;
        let spacing = (times[count - 1] - times[0]) / (count - 1) as f64;
        let lag = ((lasting / spacing).round() as usize).clamp(1, count / SPANS);
        let [errors, times] =
            [errors, times].map(DVector::from_vec).map(|all| all.add_scalar(-all.mean()));
        if root_mean_square(errors.as_slice()) <= SMALL {
            None
        } else if errors.dot(&times).powi(2) > TRENDING * errors.dot(&errors) * times.dot(&times) {
            Some(Self::Trend)
        } else {
            (autocorrelation(errors.as_slice(), lag) > PERSISTENT).then_some(Self::Persistence)
        }
    }
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len().max(1) as f64).sqrt()
}

/// About zero, so that a bias counts.
fn autocorrelation(values: &[f64], lag: usize) -> f64 {
    let products = |lag: usize| values.iter().zip(&values[lag..]).map(|(a, b)| a * b).sum::<f64>();
    products(lag) / products(0)
}
