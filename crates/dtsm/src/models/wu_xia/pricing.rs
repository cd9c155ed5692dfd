//! Forward rates and yields under a lower bound, in closed form.
//!
//! A state always has three entries, so that it lives in registers. With two factors the last is zero.

use std::array::from_fn;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, Scalar, Var, check};
use dtsm_estimate::PremiumOver;

pub(super) type Vector<T> = [T; 3];
/// By rows.
pub(super) type Square<T> = [Vector<T>; 3];

/// The standard deviations above the bound from which it is worth no more than rounding.
const OUT_OF_REACH: f64 = 8.0;

#[inline]
pub(super) fn dot<T: Scalar>(left: &Vector<T>, right: &Vector<T>) -> T {
    left[0] * right[0] + left[1] * right[1] + left[2] * right[2]
}

pub(super) fn padded<'a>(state: impl IntoIterator<Item = &'a f64>) -> Vector<f64> {
    let mut state = state.into_iter();
    from_fn(|_| state.next().copied().unwrap_or_default())
}

/// The factors' monthly step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Motion<T> {
    pub(super) intercept: Vector<T>,
    pub(super) slope: Square<T>,
    pub(super) volatility: Square<T>,
}

impl Motion<f64> {
    pub(super) fn of(var: &Var) -> Self {
        let square = |own: &DMatrix<f64>| {
            from_fn(|i| from_fn(|j| own.get((i, j)).copied().unwrap_or_default()))
        };
        Self {
            intercept: padded(var.intercept()),
            slope: square(var.autoregression()),
            volatility: square(var.volatility()),
        }
    }

    pub(super) fn var(&self, factors: usize) -> Result<Var> {
        let matrix = |own: &Square<f64>| DMatrix::from_fn(factors, factors, |i, j| own[i][j]);
        Var::new(
            DVector::from_row_slice(&self.intercept[..factors]),
            matrix(&self.slope),
            matrix(&self.volatility),
        )
    }
}

/// A one-month forward rate: the bound, and a call on the Gaussian model's forward rate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forward<T> {
    bound: f64,
    /// The Gaussian rate is `constant + loadings·x`.
    pub(super) constant: T,
    pub(super) loadings: Vector<T>,
    /// Of the shadow rate, when the forward starts.
    deviation: T,
}

impl<T: Scalar> Forward<T> {
    /// Those that start in 0, 1, 2, … months, were bonds priced by this motion.
    pub(super) fn curve(
        constant: T,
        bound: f64,
        motion: Motion<T>,
        over: PremiumOver,
    ) -> impl Iterator<Item = Self> {
        let convexity = f64::from(over == PremiumOver::RiskNeutralYield) / 24.0;
        let turned = |own: Square<T>| -> Square<T> { from_fn(|i| from_fn(|j| own[j][i])) };
        let (slope, volatility) = (turned(motion.slope), turned(motion.volatility));
        let risk = move |loadings: &Vector<T>| {
            let shocks = volatility.map(|shock| dot(&shock, loadings));
            dot(&shocks, &shocks)
        };
        let (mut loadings, mut sum, mut variance) =
            ([T::one(), T::one(), T::zero()], [T::zero(); 3], T::zero());
        std::iter::repeat_with(move || {
            let constant = constant + dot(&sum, &motion.intercept) - risk(&sum) * convexity;
            let forward = Self { bound, constant, loadings, deviation: variance.sqrt() };
            variance += risk(&loadings);
            sum = from_fn(|i| sum[i] + loadings[i]);
            loadings = slope.map(|column| dot(&column, &loadings));
            forward
        })
    }

    /// The rate at a state, and the share of the Gaussian rate's moves that it follows.
    #[inline]
    pub(super) fn at(&self, state: &Vector<T>) -> (T, T) {
        let gaussian = self.constant + dot(&self.loadings, state);
        let (room, reach) = (gaussian - self.bound, OUT_OF_REACH * self.deviation.value());
        if room.value() >= reach {
            return (gaussian, T::one());
        }
        if room.value() <= -reach {
            return (T::from(self.bound), T::zero());
        }
        let score = room / self.deviation;
        let chance = score.normal_cdf();
        (room * chance + self.deviation * score.normal_pdf() + self.bound, chance)
    }
}

/// Yields at some maturities, as means of forward rates. They are linear between whole months.
pub(super) struct Yields {
    forwards: Vec<Forward<f64>>,
    months: Vec<f64>,
}

impl Yields {
    pub(super) fn new(
        forwards: impl Iterator<Item = Forward<f64>>,
        maturities: &[f64],
    ) -> Result<Self> {
        check::at_least("maturities", maturities.len(), 1).and(check::maturities(maturities))?;
        let months: Vec<f64> = maturities.iter().map(|years| (12.0 * years).max(1.0)).collect();
        let longest = months.iter().copied().fold(0.0, f64::max) as usize;
        Ok(Self { forwards: forwards.take(longest + 1).collect(), months })
    }

    /// The means of a term of each forward rate, with a row for each case.
    fn means(&self, cases: usize, term: impl Fn(usize, &Forward<f64>) -> f64) -> DMatrix<f64> {
        let (mut means, mut sums) =
            (DMatrix::zeros(cases, self.months.len()), vec![0.0; self.forwards.len() + 1]);
        for case in 0..cases {
            for (month, forward) in self.forwards.iter().enumerate() {
                sums[month + 1] = sums[month] + term(case, forward);
            }
            for (j, months) in self.months.iter().enumerate() {
                let (whole, rest) = (*months as usize, months.fract());
                means[(case, j)] = sums[whole] * (1.0 - rest) / whole as f64
                    + sums[whole + 1] * rest / (whole + 1) as f64;
            }
        }
        means
    }

    /// A row for each row of states.
    pub(super) fn at(&self, states: &DMatrix<f64>) -> Result<DMatrix<f64>> {
        let states: Vec<_> = states.row_iter().map(padded).collect();
        let yields = self.means(states.len(), |t, forward| forward.at(&states[t]).0);
        check::no_overflow("a yield", &yields).map(|()| yields)
    }

    /// Their derivatives at a state, with a column for each factor.
    pub(super) fn slopes(&self, state: &DVector<f64>) -> DMatrix<f64> {
        let point = padded(state);
        self.means(state.len(), |i, forward| forward.at(&point).1 * forward.loadings[i]).transpose()
    }
}
