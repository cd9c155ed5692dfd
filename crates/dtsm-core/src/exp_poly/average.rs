//! From forward rates to yields.

use dtsm_numerics::Scalar;
use dtsm_numerics::derivative::order;
use nalgebra::DMatrix;

use super::algebra::{ExpPoly, Term};
use super::moments::{Exponentials, Moments};

impl<T: Scalar> ExpPoly<T> {
    /// The mean over zero to a maturity, which turns a forward rate into a yield. It is accurate
    /// as decay × maturity goes to zero.
    pub fn average_to(&self, maturity: T) -> T {
        // Each term is split into its value at zero decay and the rest, so that coefficients
        // that cancel do so exactly before anything small is added to them.
        let (mut limit, mut rest) = (T::zero(), T::zero());
        for term in &self.terms {
            let scale = match term.power {
                0 => term.coefficient,
                power => term.coefficient * maturity.powi(power as i32),
            };
            let x = term.decay * maturity;
            let Moments { at_zero, values } =
                Moments::new(term.power, x.value(), order::<T>(), &mut Exponentials::default());
            if at_zero != 0.0 {
                limit += scale * at_zero;
            }
            rest += scale * x.apply(values[0], -values[1], values[2]);
        }
        limit + rest
    }

    /// The same for each function (in columns) and plain maturity, with less arithmetic on duals.
    pub(crate) fn averages(basis: &[Self], maturities: &[f64]) -> DMatrix<T> {
        let mut table = DMatrix::zeros(maturities.len(), basis.len());
        for (row, &maturity) in maturities.iter().enumerate() {
            let mut known = Exponentials::default();
            for (column, function) in basis.iter().enumerate() {
                let (mut limit, sum) = (None, &mut table[(row, column)]);
                for Term { coefficient, power, decay } in &function.terms {
                    let scale = (0..*power).fold(1.0, |scale, _| scale * maturity);
                    let Moments { at_zero, values } =
                        Moments::new(*power, decay.value() * maturity, order::<T>(), &mut known);
                    if at_zero != 0.0 {
                        *limit.get_or_insert(T::zero()) += *coefficient * (scale * at_zero);
                    }
                    let slope = scale * maturity;
                    *sum += *coefficient
                        * decay.apply(
                            scale * values[0],
                            -slope * values[1],
                            slope * maturity * values[2],
                        );
                }
                limit.into_iter().for_each(|limit| *sum += limit);
            }
        }
        table
    }
}
