//! The likelihood, with the drift, the noise and the real-world mean concentrated out.
//!
//! A point has each root's speed of mean reversion a year, and then the shocks' Cholesky factor as
//! a multiple of the regression's, with logarithms on its diagonal. The pricing matrix has ones
//! above its roots, so that they may be equal.

use std::f64::consts::TAU;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ErrorKind, Panel, Result, Scalar, Var};
use dtsm_estimate::{AffineModel, Portfolios};
use dtsm_numerics::derivative::{VectorFunction, linearize};
use dtsm_numerics::linear::solve;
use dtsm_numerics::maximize::Objective;
use dtsm_numerics::normal::Scatter;

/// The places on and below a diagonal, row by row.
pub(super) fn lower_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

pub(super) struct Likelihood {
    /// The maturities, in months.
    months: Vec<f64>,
    weights: DMatrix<f64>,
    pub(super) real_world: Var,
    /// The Cholesky factor of the regression's residuals.
    root: DMatrix<f64>,
    /// Of the yields in the months that follow another.
    pub(super) errors: Scatter,
    pub(super) gradients: usize,
}

/// The model at a point.
pub(super) struct Fitted<T: Scalar> {
    pub(super) value: T,
    pub(super) drift: T,
    pub(super) variance: T,
    pub(super) volatility: DMatrix<T>,
    /// The portfolios are `offset + mixing·x` in the latent states x.
    mixing: DMatrix<T>,
    offset: DVector<T>,
}

fn squares<T: Scalar>(matrix: &DMatrix<T>) -> T {
    matrix.iter().fold(T::zero(), |sum, &entry| sum + entry * entry)
}

impl Likelihood {
    pub(super) fn new(whole: &Panel, portfolios: &Portfolios) -> Result<Self> {
        let (real_world, steps) =
            (portfolios.autoregression(whole)?, Portfolios::monthly_steps(whole.dates()));
        let root = (real_world.volatility() * real_world.volatility().transpose()).cholesky();
        let root = root.ok_or_else(|| {
            Error::insufficient_data("the portfolios do not move apart from one another")
        })?;
        let later = |row: usize, j| whole.get(steps[row] + 1, j).unwrap_or_default();
        Ok(Self {
            months: whole.maturities().iter().map(|years| (12.0 * years).max(1.0)).collect(),
            weights: portfolios.weights().clone(),
            errors: Scatter::new(DMatrix::from_fn(steps.len(), whole.maturities().len(), later)),
            root: root.unpack(),
            real_world,
            gradients: 0,
        })
    }

    /// At each maturity, a term of the sums Cₙ averaged over the months to it, linear between them.
    fn averaged<T: Scalar>(&self, term: impl Fn(usize) -> T) -> DMatrix<T> {
        let longest = self.months[self.months.len() - 1] as usize + 1;
        let mut sums = vec![T::zero(); longest + 1];
        (0..longest).for_each(|month| sums[month + 1] = sums[month] + term(month));
        DMatrix::from_fn(self.months.len(), 1, |j, _| {
            let (whole, rest) = (self.months[j] as usize, self.months[j].fract());
            sums[whole] * ((1.0 - rest) / whole as f64)
                + sums[whole + 1] * (rest / (whole + 1) as f64)
        })
    }

    pub(super) fn at<T: Scalar>(&self, point: &[T]) -> Result<Fitted<T>> {
        let (size, yields, count) =
            (self.root.nrows(), self.months.len(), self.errors.count as f64);
        let lift = |matrix: &DMatrix<f64>| matrix.map(T::from);
        let mut scale = DMatrix::zeros(size, size);
        for ((i, j), &entry) in lower_triangle(size).zip(&point[size..]) {
            scale[(i, j)] = if i == j { entry.exp() } else { entry };
        }
        let volatility = lift(&self.root) * &scale;

        // Row n has the loadings of the first n one-month yields' sum.
        let mut sums = DMatrix::<T>::zeros(self.months[yields - 1] as usize + 2, size);
        for month in 1..sums.nrows() {
            for i in 0..size {
                let carried = if i == 0 { T::one() } else { sums[(month - 1, i - 1)] };
                sums[(month, i)] = carried + sums[(month - 1, i)] * (T::one() - point[i] / 12.0);
            }
        }
        let mut loadings = DMatrix::zeros(yields, size);
        for i in 0..size {
            loadings.set_column(
                i,
                &self.averaged(|month| sums[(month + 1, i)] - sums[(month, i)]).column(0),
            );
        }
        let weights = lift(&self.weights);
        let mixing = &weights * &loadings;
        let shocks = &sums * solve(mixing.clone(), volatility.clone())?;
        let variance_at =
            |month| shocks.row(month).iter().fold(T::zero(), |sum, &own| sum + own * own);
        let convexity = self.averaged(|month| variance_at(month) / -24.0);
        let by_drift = self.averaged(|month| sums[(month, 0)]);

        let outside =
            DMatrix::identity(yields, yields) - loadings * solve(mixing.clone(), weights.clone())?;
        let mean = DMatrix::from_fn(yields, 1, |j, _| T::from(self.errors.mean[j]));
        let (gap, pull) = (&outside * (mean - &convexity), &outside * &by_drift);
        let drift = (pull.transpose() * &gap)[0] / squares(&pull);
        let total = squares(&(outside * lift(&self.errors.root.transpose())))
            + squares(&(gap - pull * drift)) * count;
        let variance = total / (count * (yields - size) as f64);

        let log_size = (0..size).fold(T::zero(), |sum, i| sum + volatility[(i, i)].ln());
        let of_shocks = log_size * 2.0
            + squares(&solve(scale, DMatrix::identity(size, size))?)
            + size as f64 * TAU.ln();
        let of_errors = ((variance * TAU).ln() + 1.0) * (yields - size) as f64;
        let jacobian = (&self.weights * self.weights.transpose()).determinant().ln();
        let offset = (weights * (convexity + by_drift * drift)).column(0).into_owned();
        let value = (of_shocks + of_errors - jacobian) * (-0.5 * count);
        Ok(Fitted { value, drift, variance, volatility, mixing, offset })
    }

    /// The coordinates of a Cholesky factor.
    #[cfg(feature = "serde")]
    pub(super) fn coordinates_of(&self, volatility: &DMatrix<f64>) -> Result<Vec<f64>> {
        let scale = solve(self.root.clone(), volatility.clone())?;
        let entry = |(i, j)| if i == j { scale[(i, j)].ln() } else { scale[(i, j)] };
        Ok(lower_triangle(scale.nrows()).map(entry).collect())
    }

    /// The model in the portfolios' own terms.
    pub(super) fn model(&self, point: &[f64]) -> Result<AffineModel> {
        let Fitted { drift, volatility, mixing, offset, .. } = self.at(point)?;
        let size = offset.len();
        let latent = DMatrix::from_fn(size, size, |i, j| {
            if i == j { 1.0 - point[i] / 12.0 } else { f64::from(j == i + 1) }
        });
        let inverse = solve(mixing.clone(), DMatrix::identity(size, size))?;
        let (slope, short) = (&mixing * latent * &inverse, inverse.row(0).transpose());
        let pricing = Var::new(
            &offset + mixing.column(0) * drift - &slope * &offset,
            slope,
            volatility.clone(),
        )?;
        let real_world = Var::new(
            self.real_world.intercept().clone(),
            self.real_world.autoregression().clone(),
            volatility,
        )?;
        AffineModel::new(-short.dot(&offset), &short, real_world, pricing)
    }
}

impl VectorFunction for Likelihood {
    type Error = Error;

    fn evaluate<T: Scalar>(&self, point: &[T]) -> Result<Vec<T>> {
        Ok(vec![self.at(point)?.value])
    }
}

impl Objective for Likelihood {
    type Error = Error;

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.gradients += 1;
        let linear = linearize(self, point)?;
        gradient.copy_from_slice(linear.jacobian.as_slice());
        Ok(linear.value[0])
    }

    fn is_inadmissible(&self, error: &Error) -> bool {
        matches!(error.kind(), ErrorKind::Inadmissible | ErrorKind::Numerical)
    }
}
