//! Least squares finds a short history less persistent than it is. These undo that.

use dtsm_core::nalgebra::{Complex, DMatrix, DVector, Schur};
use dtsm_core::{Error, Result, check};
use dtsm_numerics::linear::Lyapunov;
use dtsm_transition::Shocks;

/// The rounds of the inverse bootstrap that are dropped, and those that are averaged.
const ROUNDS: (usize, usize) = (500, 2000);
/// The paths in each round.
const PATHS: usize = 50;
/// The steps of a history to which those rounds suit. A longer one has less noise in each path,
/// and takes fewer.
const USUAL_STEPS: usize = 250;
/// The share of the remaining gap that each round closes.
const GAIN: f64 = 0.5;
/// Kilian (1998) shrinks a correction in steps of a hundredth.
const SHRINKAGES: u32 = 100;

/// A correction of an autoregression for the bias of a short sample. Either is then shrunk until
/// the factors are stationary (Kilian, 1998).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum BiasCorrection {
    /// Pope's (1990) formula.
    Analytic,
    /// The inverse bootstrap of Bauer, Rudebusch and Wu (2012), with residuals that are not
    /// recentred.
    Bootstrap,
}

fn roots(matrix: &DMatrix<f64>) -> Result<DVector<Complex<f64>>> {
    check::no_overflow("an autoregression", matrix)?;
    check::count("columns of an autoregression", matrix.ncols(), matrix.nrows())?;
    check::at_least("factors", matrix.nrows(), 1)?;
    let schur = Schur::try_new(matrix.clone(), f64::EPSILON, 1000 * matrix.nrows());
    Ok(schur
        .ok_or_else(|| Error::numerical("an eigenproblem did not converge"))?
        .complex_eigenvalues())
}

/// The modulus of an autoregression's largest root. From one on, it is not stationary.
///
/// # Errors
/// If the matrix is empty, not square or not finite.
pub fn largest_root(autoregression: &DMatrix<f64>) -> Result<f64> {
    Ok(roots(autoregression)?.iter().map(|root| root.re.hypot(root.im)).fold(0.0, f64::max))
}

/// The largest share of the way from `sound` to `wanted` that is stationary, or zero.
pub(super) fn stationary_share(sound: &DMatrix<f64>, wanted: &DMatrix<f64>) -> Result<f64> {
    for share in (1..=SHRINKAGES).rev().map(|step| f64::from(step) / f64::from(SHRINKAGES)) {
        if largest_root(&(sound + (wanted - sound) * share))? < 1.0 {
            return Ok(share);
        }
    }
    Ok(0.0)
}

/// Least squares of each state on the one before and a constant, from running sums.
pub(super) struct Regression {
    size: usize,
    /// Of (1, x) by (1, x, x′), row by row.
    sums: Vec<f64>,
}

impl Regression {
    /// Over a path that has its states one after another.
    pub(super) fn new(path: &[f64], size: usize) -> Self {
        let width = 2 * size + 1;
        let mut sums = vec![0.0; (size + 1) * width];
        for pair in path.windows(2 * size).step_by(size) {
            let weights = std::iter::once(&1.0).chain(&pair[..size]);
            for (row, weight) in sums.chunks_exact_mut(width).zip(weights) {
                row[0] += weight;
                row[1..].iter_mut().zip(pair).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        Self { size, sums }
    }

    /// The intercept and the slope.
    pub(super) fn solve(&self) -> Result<(DVector<f64>, DMatrix<f64>)> {
        let sums = DMatrix::from_row_slice(self.size + 1, 2 * self.size + 1, &self.sums);
        let factor = sums.columns(0, self.size + 1).into_owned().cholesky();
        let factor = factor.ok_or_else(|| {
            Error::insufficient_data("the factors do not move apart from one another")
        })?;
        let fit = factor.solve(&sums.columns(self.size + 1, self.size)).transpose();
        Ok((fit.column(0).into_owned(), fit.columns(1, self.size).into_owned()))
    }
}

/// Writes a path that starts at a random column of `states` and takes random columns of `shocks`.
pub(super) fn resample(
    path: &mut [f64],
    slope: &DMatrix<f64>,
    states: &DMatrix<f64>,
    shocks: &DMatrix<f64>,
    source: &mut Shocks,
) {
    let size = slope.nrows();
    path[..size].copy_from_slice(states.column(source.index(states.ncols())).as_slice());
    for now in (size..path.len()).step_by(size) {
        let (past, next) = path.split_at_mut(now);
        let next = &mut next[..size];
        next.copy_from_slice(&shocks.as_slice()[size * source.index(shocks.ncols())..][..size]);
        for (column, state) in slope.as_slice().chunks_exact(size).zip(&past[now - size..]) {
            next.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * state);
        }
    }
}

/// What a slope leaves of each step of some states, which are in columns.
pub(super) fn residuals(slope: &DMatrix<f64>, states: &DMatrix<f64>) -> DMatrix<f64> {
    let steps = states.ncols() - 1;
    states.columns(1, steps) - slope * states.columns(0, steps)
}

impl BiasCorrection {
    /// The slope without its bias, before any shrinking. The states are about their mean.
    pub(super) fn apply(
        self,
        slope: &DMatrix<f64>,
        states: &DMatrix<f64>,
        seed: u64,
    ) -> Result<DMatrix<f64>> {
        match self {
            Self::Analytic => pope(slope, states),
            Self::Bootstrap => inverse_bootstrap(slope, states, seed),
        }
    }
}

fn pope(slope: &DMatrix<f64>, states: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let mut shocks = residuals(slope, states);
    let (mean, steps) = (shocks.column_mean(), shocks.ncols() as f64);
    shocks.column_iter_mut().for_each(|mut shock| shock -= &mean);
    let covariance = &shocks * shocks.transpose() / steps;
    let singular = || Error::numerical("the factors' covariance is singular");
    let spread = Lyapunov::new(slope)?.solve(&covariance).try_inverse().ok_or_else(singular)?;
    let turned = slope.transpose().map(Complex::from);
    let inverse = |matrix: DMatrix<Complex<f64>>| {
        (DMatrix::identity(slope.nrows(), slope.nrows()) - matrix)
            .try_inverse()
            .ok_or_else(singular)
    };
    let mut sum = inverse(turned.clone())? + &turned * inverse(&turned * &turned)?;
    for &root in &roots(slope)? {
        sum += inverse(&turned * root)? * root;
    }
    Ok(slope + covariance * sum.map(|entry| entry.re) * spread / steps)
}

/// The slope under which least squares finds, on average, the slope that it did.
fn inverse_bootstrap(
    slope: &DMatrix<f64>,
    states: &DMatrix<f64>,
    seed: u64,
) -> Result<DMatrix<f64>> {
    let paths = (PATHS * USUAL_STEPS).div_ceil(states.ncols()).min(PATHS);
    let (mut source, mut path) = (Shocks::new(seed), vec![0.0; states.len()]);
    let (mut trial, mut sum) = (slope.clone(), slope * 0.0);
    for round in 0..ROUNDS.0 + ROUNDS.1 {
        let (shocks, mut found) = (residuals(&trial, states), slope * 0.0);
        for _ in 0..paths {
            resample(&mut path, &trial, states, &shocks, &mut source);
            found += Regression::new(&path, slope.nrows()).solve()?.1;
        }
        trial += (slope - found / paths as f64) * GAIN;
        if round >= ROUNDS.0 {
            sum += &trial;
        }
    }
    Ok(sum / ROUNDS.1 as f64)
}
