//! The exact step of dx = (c − Φx)dt + Σ dW, and its derivative in reverse.
//!
//! Van Loan's block exponential holds e^(+Φt), which swamps the answer when Φ is stiff. Here a
//! Taylor series takes a step short enough to converge at once, and the step is then doubled.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, Sde, check};
use dtsm_numerics::series::{add_combinations, add_multiple, add_products};

/// The largest norm of Φ times the short step.
const SHORT: f64 = 0.25;
const MOST_DOUBLINGS: f64 = 100.0;

/// The three parts of a linear system, or the derivatives of a scalar with respect to them.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Moments {
    /// The constant.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub intercept: DVector<f64>,
    /// The matrix that acts on the states.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub matrix: DMatrix<f64>,
    /// The covariance of the shocks to the leading, stochastic states alone.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub covariance: DMatrix<f64>,
}

impl Moments {
    /// All zeros, for `states` states of which the first `stochastic` have shocks.
    pub fn zeros(states: usize, stochastic: usize) -> Self {
        Self {
            intercept: DVector::zeros(states),
            matrix: DMatrix::zeros(states, states),
            covariance: DMatrix::zeros(stochastic, stochastic),
        }
    }

    /// The block of the matrix that acts among the stochastic states.
    pub fn stochastic_matrix(&self) -> DMatrix<f64> {
        self.matrix.view((0, 0), self.covariance.shape()).into_owned()
    }

    /// This step followed by `next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        let carry = next.stochastic_matrix();
        Self {
            intercept: &next.matrix * &self.intercept + &next.intercept,
            matrix: &next.matrix * &self.matrix,
            covariance: symmetric_part(&carry * &self.covariance * carry.transpose())
                + &next.covariance,
        }
    }

    /// From derivatives with respect to this step doubled, those with respect to this step.
    fn pull_back_doubling(&self, doubled: &Self) -> Self {
        let carry = self.stochastic_matrix();
        let weighted = &doubled.covariance * &carry;
        let mut matrix = &doubled.matrix * self.matrix.transpose();
        matrix.gemm_tr(1.0, &self.matrix, &doubled.matrix, 1.0);
        matrix.ger(1.0, &doubled.intercept, &self.intercept, 1.0);
        matrix.view_mut((0, 0), carry.shape()).gemm(2.0, &weighted, &self.covariance, 1.0);
        Self {
            intercept: self.matrix.tr_mul(&doubled.intercept) + &doubled.intercept,
            matrix,
            covariance: carry.tr_mul(&weighted) + &doubled.covariance,
        }
    }
}

/// The exact step of dx = (c − Φx)dt + Σ dW, with what its derivative needs. For the step alone,
/// use [`Transition`](crate::Transition).
#[derive(Clone, Debug)]
pub struct ExactStep {
    /// The short step h.
    short: f64,
    /// c, A = −Φh and ΣΣ′.
    local: Moments,
    /// Horner's partial sums of Σ Aʲ/(j+1)!, innermost first.
    mean_sums: Vec<f64>,
    /// The same for Σ Lʲ(ΣΣ′)/(j+1)!, where L(X) = AX + XA′.
    covariance_sums: Vec<f64>,
    /// The short step and each doubling of it.
    steps: Vec<Moments>,
}

impl ExactStep {
    /// The step over `years`, where only the first `stochastic` states have any variance.
    ///
    /// # Errors
    /// If the time is negative or not finite, there are fewer states than that, or the step overflows.
    pub fn new(sde: &Sde, stochastic: usize, years: f64) -> Result<Self> {
        check::years("a time step", years)?;
        check::at_most("stochastic states", stochastic, sde.states())?;
        let norm = operator_norm_bound(sde.mean_reversion()) * years;
        let doublings = (norm / SHORT).log2().ceil().max(0.0);
        if doublings > MOST_DOUBLINGS {
            return Err(Error::numerical(format!("the mean reversion of {norm:e} is too large")));
        }
        let shrink = (-doublings).exp2();
        let shocks = sde.volatility().rows(0, stochastic);
        let local = Moments {
            intercept: sde.drift_intercept().clone(),
            matrix: sde.mean_reversion() * (-years * shrink),
            covariance: shocks * shocks.transpose(),
        };
        let mut step = Self::short_step(local, years * shrink, taylor_order(norm * shrink));
        for _ in 0..doublings as usize {
            step.steps.push(step.moments().then(step.moments()));
        }
        let Moments { intercept, matrix, covariance } = step.moments();
        check::no_overflow("the exact step", intercept.iter().chain(matrix).chain(covariance))?;
        Ok(step)
    }

    fn short_step(local: Moments, short: f64, order: usize) -> Self {
        let (states, stochastic) = (local.intercept.len(), local.covariance.nrows());
        let mut mean = DMatrix::identity(states, states);
        let (mut covariance, block) = (local.covariance.clone(), local.stochastic_matrix());
        let mut mean_sums = Vec::with_capacity((order + 1) * mean.len());
        let mut covariance_sums = Vec::with_capacity(order * covariance.len());
        let mut half = covariance.clone();
        for inner in 0..=order {
            // The last round gives the matrix itself, I + A·Σ Aʲ/(j+1)!.
            let weight = 1.0 / (order + 1 - inner) as f64;
            mean_sums.extend_from_slice(mean.as_slice());
            set_product(
                &mut mean,
                weight,
                &mean_sums[inner * states * states..],
                local.matrix.as_slice(),
            );
            (0..states).for_each(|i| mean[(i, i)] += 1.0);
            if inner < order {
                covariance_sums.extend_from_slice(covariance.as_slice());
                set_product(&mut half, weight, block.as_slice(), covariance.as_slice());
                for (i, j) in (0..stochastic).flat_map(|j| (0..stochastic).map(move |i| (i, j))) {
                    covariance[(i, j)] = local.covariance[(i, j)] + (half[(i, j)] + half[(j, i)]);
                }
            }
        }
        let mut intercept = DVector::zeros(states);
        add_combinations(
            intercept.as_mut_slice(),
            &mean_sums[order * mean.len()..],
            local.intercept.as_slice(),
            states,
        );
        let first =
            Moments { intercept: intercept * short, matrix: mean, covariance: covariance * short };
        Self { short, local, mean_sums, covariance_sums, steps: vec![first] }
    }

    /// The step's intercept, matrix and covariance.
    pub fn moments(&self) -> &Moments {
        &self.steps[self.steps.len() - 1]
    }

    /// From a scalar's derivatives with respect to [`moments`](Self::moments), those with
    /// respect to c, Φ and ΣΣ′.
    pub fn pull_back(&self, mut outer: Moments) -> Moments {
        for step in self.steps.iter().rev().skip(1) {
            outer = step.pull_back_doubling(&outer);
        }
        let (states, block) = (self.local.intercept.len(), self.local.stochastic_matrix());
        let order = self.mean_sums.len() / (states * states) - 1;
        let mean_sum = |inner: usize| &self.mean_sums[inner * states * states..][..states * states];
        // Derivatives by the mean's sums are kept transposed, so that every product is of one kind.
        let mut by_sum = &self.local.intercept * outer.intercept.transpose() * self.short;
        let (mut next, mut by_matrix) = (outer.matrix.transpose(), DMatrix::zeros(states, states));
        add_combinations(
            by_sum.as_mut_slice(),
            self.local.matrix.as_slice(),
            next.as_slice(),
            states,
        );
        add_combinations(by_matrix.as_mut_slice(), next.as_slice(), mean_sum(order), states);
        let mut by_covariance_sum = outer.covariance * self.short;
        let mut by_covariance = by_covariance_sum.clone();
        let mut by_block = DMatrix::zeros(block.nrows(), block.ncols());
        let mut half = by_block.clone();
        for inner in (0..order).rev() {
            let weight = 1.0 / (order + 1 - inner) as f64;
            next.as_mut_slice()
                .iter_mut()
                .zip(by_sum.as_slice())
                .for_each(|(next, by)| *next = weight * by);
            add_combinations(by_matrix.as_mut_slice(), next.as_slice(), mean_sum(inner), states);
            set_product(&mut by_sum, 1.0, self.local.matrix.as_slice(), next.as_slice());

            let sum = &self.covariance_sums[inner * block.len()..][..block.len()];
            set_product(&mut half, 2.0 * weight, by_covariance_sum.as_slice(), sum);
            add_multiple(by_block.as_mut_slice(), 1.0, half.as_slice());
            set_product(&mut half, weight, by_covariance_sum.as_slice(), block.as_slice());
            half.transpose_to(&mut by_covariance_sum);
            add_multiple(by_covariance_sum.as_mut_slice(), 1.0, half.as_slice());
            add_multiple(by_covariance.as_mut_slice(), 1.0, by_covariance_sum.as_slice());
        }
        by_matrix.transpose_mut();
        let mut intercept = DVector::zeros(states);
        add_products(intercept.as_mut_slice(), mean_sum(order), outer.intercept.as_slice(), states);
        let mut corner = by_matrix.view_mut((0, 0), block.shape());
        corner += by_block;
        Moments {
            intercept: intercept * self.short,
            matrix: by_matrix * -self.short,
            covariance: by_covariance,
        }
    }
}

/// The terms after which the series of L, whose norm is twice that of A, is below rounding.
fn taylor_order(norm: f64) -> usize {
    let (mut order, mut term) = (0, 1.0);
    // Six terms keep small entries, such as those of a chain of states, accurate too.
    while order < 6 || term > 1e-16 {
        order += 1;
        term *= 2.0 * norm / (order + 1) as f64;
    }
    order
}

fn operator_norm_bound(matrix: &DMatrix<f64>) -> f64 {
    let columns = matrix.column_iter().map(|column| column.lp_norm(1));
    columns.chain(matrix.row_iter().map(|row| row.lp_norm(1))).fold(0.0, f64::max)
}

/// `product = weight · left · right`, for square matrices.
fn set_product(product: &mut DMatrix<f64>, weight: f64, left: &[f64], right: &[f64]) {
    let size = product.nrows();
    let product = product.as_mut_slice();
    product.fill(0.0);
    add_combinations(product, left, right, size);
    product.iter_mut().for_each(|entry| *entry *= weight);
}

pub(crate) fn symmetric_part(matrix: DMatrix<f64>) -> DMatrix<f64> {
    (matrix.transpose() + matrix) * 0.5
}
