//! The exact first two moments of a square-root process, for any scalar.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, Scalar, check};
use dtsm_numerics::derivative::magnitude;
use dtsm_numerics::linear::solve;

/// A step that must be cut finer than this is taken to be a search's wild guess.
const MOST_SUBSTEPS: f64 = 2e4;
/// Over a substep the Taylor series falls like 1/k!, which this many terms take below rounding.
const MOST_TERMS: usize = 20;
/// The share of a sum below which a term is rounding.
const ROUNDING: f64 = 1e-17;

/// The moments of dxᵢ = (b − Βx)ᵢ dt + σᵢ√xᵢ dWᵢ, with any derivatives. Whether the process stays
/// non-negative is for [`SquareRootProcess`](crate::SquareRootProcess) to check.
#[derive(Clone, Debug, PartialEq)]
pub struct SquareRootMoments<T> {
    drift: DVector<T>,
    reversion: DMatrix<T>,
    variances: Vec<T>,
}

/// The exact first two moments of a square-root process after a step. Both are affine in the state
/// before it.
#[derive(Clone, Debug, PartialEq)]
pub struct SquareRootStep<T = f64> {
    intercept: DVector<T>,
    matrix: DMatrix<T>,
    /// The entries of the covariance from a state of zero that are not zero, each with its place;
    /// and then those of its slope in each state.
    covariances: Vec<Vec<(usize, T)>>,
}

/// The steps into which `years` must be cut for each to be short beside the mean reversion.
pub(crate) fn substeps(reversion: &DMatrix<f64>, years: f64, least: f64) -> Result<usize> {
    check::years("a time step", years)?;
    let count = (2.0 * reversion.abs().column_sum().max() * years).max(least).ceil();
    if count > MOST_SUBSTEPS {
        return Err(Error::inadmissible("the mean reversion is too fast for so long a step"));
    }
    Ok(count as usize)
}

fn largest<'a, T: Scalar>(values: impl IntoIterator<Item = &'a T>) -> f64 {
    values.into_iter().map(|&value| magnitude(value)).fold(0.0, f64::max)
}

impl<T: Scalar> SquareRootMoments<T> {
    /// From b, Β and σ.
    ///
    /// # Errors
    /// If the sizes disagree.
    pub fn new(drift: DVector<T>, mean_reversion: DMatrix<T>, volatilities: &[T]) -> Result<Self> {
        let sizes = [mean_reversion.nrows(), mean_reversion.ncols(), volatilities.len()];
        sizes.into_iter().try_for_each(|size| check::count("factors", size, drift.len()))?;
        let variances = volatilities.iter().map(|&size| size * size).collect();
        Ok(Self { drift, reversion: mean_reversion, variances })
    }

    /// The conditional mean and covariance after some years.
    ///
    /// # Errors
    /// If `years` is negative or not finite, or the moments overflow.
    pub fn step(&self, years: f64) -> Result<SquareRootStep<T>> {
        let (states, count) =
            (self.drift.len(), substeps(&self.reversion.map(T::value), years, 1.0)?);
        let (mut means, mut covariances) = (Vec::new(), Vec::new());
        for source in 0..=states {
            let (mean, covariance) = self.follow(source, years / count as f64, count);
            check::no_overflow("the covariance", mean.iter().chain(&covariance))?;
            means.push(mean);
            let entries = covariance.iter().copied().enumerate();
            covariances.push(entries.filter(|entry| magnitude(entry.1) != 0.0).collect());
        }
        let matrix = DMatrix::from_fn(states, states, |i, j| means[j + 1][i]);
        Ok(SquareRootStep { intercept: means.swap_remove(0), matrix, covariances })
    }

    /// The moments that the drift b causes, for source 0, or else a unit of one state. They follow
    /// m′ = b − Βm and V′ = diag(σ²m) − ΒV − VΒ′, by Taylor series.
    fn follow(&self, source: usize, years: f64, count: usize) -> (DVector<T>, DMatrix<T>) {
        let states = self.drift.len();
        let places = (0..states * states).map(|k| (k % states, k / states));
        let links: Vec<_> =
            places.filter(|&place| magnitude(self.reversion[place]) != 0.0).collect();
        let mut mean = DVector::from_fn(states, |i, _| T::from(f64::from(i + 1 == source)));
        let mut covariance = DMatrix::zeros(states, states);
        for _ in 0..count {
            let (mut mean_term, mut term) = (mean.clone(), covariance.clone());
            for order in 1..=MOST_TERMS {
                let mut drift =
                    self.drift.map(|b| if order == 1 && source == 0 { b } else { T::zero() });
                let mut pulled = DMatrix::<T>::zeros(states, states);
                for &(i, k) in &links {
                    drift[i] -= self.reversion[(i, k)] * mean_term[k];
                    (0..states)
                        .for_each(|j| pulled[(i, j)] += self.reversion[(i, k)] * term[(k, j)]);
                }
                let weight = years / order as f64;
                term = pulled.map_with_location(|i, j, own| (own + pulled[(j, i)]) * -weight);
                (0..states).for_each(|i| term[(i, i)] += self.variances[i] * mean_term[i] * weight);
                mean_term = drift.map(|drift| drift * weight);
                mean += &mean_term;
                covariance += &term;
                if order > states.max(3)
                    && largest(&term) <= ROUNDING * largest(&covariance)
                    && largest(&mean_term) <= ROUNDING * largest(&mean)
                {
                    break;
                }
            }
        }
        (mean, covariance)
    }

    /// The stationary mean, Β⁻¹b.
    ///
    /// # Errors
    /// Inadmissible if the process is not stationary.
    pub fn stationary_mean(&self) -> Result<DVector<T>> {
        let inputs = DMatrix::from_fn(self.drift.len(), 2, |i, j| [self.drift[i], T::one()][j]);
        // With no positive entry off its diagonal, Β is stable just when Β⁻¹1 is positive.
        let solved = solve(self.reversion.clone(), inputs).ok();
        let solved = solved.filter(|solved| solved.column(1).iter().all(|own| own.value() > 0.0));
        let solved = solved.ok_or_else(|| Error::inadmissible("the factors are not stationary"))?;
        check::no_overflow("the stationary mean", &solved)?;
        // The mean of a factor that nothing feeds is zero, and may be rounded below it.
        Ok(solved.column(0).map(|mean| mean - mean.value().min(0.0)))
    }

    /// The stationary covariance V, for which ΒV + VΒ′ is diag(σ²m).
    ///
    /// # Errors
    /// Inadmissible if the process is not stationary.
    pub fn stationary_covariance(&self) -> Result<DMatrix<T>> {
        let (mean, states) = (self.stationary_mean()?, self.drift.len());
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        let unknowns = states * (states + 1) / 2;
        let (mut equations, mut shocks) =
            (DMatrix::zeros(unknowns, unknowns), DMatrix::zeros(unknowns, 1));
        for i in 0..states {
            shocks[place(i, i)] = self.variances[i] * mean[i];
            for (j, k) in (0..=i).flat_map(|j| (0..states).map(move |k| (j, k))) {
                equations[(place(i, j), place(k, j))] += self.reversion[(i, k)];
                equations[(place(i, j), place(i, k))] += self.reversion[(j, k)];
            }
        }
        let entries = solve(equations, shocks)?;
        Ok(DMatrix::from_fn(states, states, |i, j| entries[place(i, j)]))
    }
}

impl<T: Scalar> SquareRootStep<T> {
    /// d in the conditional mean d + Fx.
    pub fn intercept(&self) -> &DVector<T> {
        &self.intercept
    }

    /// F.
    pub fn matrix(&self) -> &DMatrix<T> {
        &self.matrix
    }

    /// Writes the conditional covariance, column by column. A negative factor, as a filter may
    /// estimate, counts as zero.
    #[inline(always)]
    pub fn write_covariance(&self, state: &[T], covariance: &mut [T]) {
        covariance.fill(T::zero());
        for (part, &weight) in self.covariances.iter().zip([T::one()].iter().chain(state)) {
            for &(place, entry) in part.iter().filter(|_| weight.value() > 0.0) {
                if let Some(sum) = covariance.get_mut(place) {
                    *sum += weight * entry;
                }
            }
        }
    }
}
