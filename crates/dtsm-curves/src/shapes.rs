//! Each shape is given by its forward loadings; its yield loadings are their averages.

use dtsm_core::{ExpPoly, ForwardBasis, Parameter, Result, Scalar, check, unpack};

fn level<T: Scalar>() -> ExpPoly<T> {
    ExpPoly::constant(T::one())
}

/// Level, slope and curvature (Nelson and Siegel, 1987): 1, e^(−aτ) and aτ·e^(−aτ) in forward
/// rates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NelsonSiegel;

impl ForwardBasis for NelsonSiegel {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(1)
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let [decay] = unpack(values)?;
        Ok(vec![level(), ExpPoly::exponential(decay), ExpPoly::hump(decay)])
    }
}

/// Krippner's level, slope and bow, which span the [`NelsonSiegel`] curves: 1, −e^(−aτ) and
/// −e^(−aτ)·(1 − 2aτ) in forward rates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KrippnerShape;

impl ForwardBasis for KrippnerShape {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(1)
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let [decay] = unpack(values)?;
        let slope = -ExpPoly::exponential(decay);
        Ok(vec![level(), slope.clone(), slope + ExpPoly::hump(decay) * T::from(2.0)])
    }
}

/// [`NelsonSiegel`] and a second curvature with a decay of its own (Svensson, 1995).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Svensson;

impl ForwardBasis for Svensson {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(2)
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let [first, second] = unpack(values)?;
        Ok(vec![level(), ExpPoly::exponential(first), ExpPoly::hump(first), ExpPoly::hump(second)])
    }
}

/// A level, two slopes and two curvatures, with two decays (Christensen, Diebold and Rudebusch,
/// 2008).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GeneralizedNelsonSiegel;

impl ForwardBasis for GeneralizedNelsonSiegel {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(2)
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let mut basis = Svensson.basis(values)?;
        basis.insert(2, ExpPoly::exponential(values[1]));
        Ok(basis)
    }
}

/// The augmented Nelson-Siegel shape (ANS): [`NelsonSiegel`] and e^(−2aτ), the convexity of its
/// slope. It is consistent with Hull-White dynamics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AugmentedNelsonSiegel;

impl ForwardBasis for AugmentedNelsonSiegel {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(1)
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let mut basis = NelsonSiegel.basis(values)?;
        basis.push(ExpPoly::exponential(values[0] * 2.0));
        Ok(basis)
    }
}

/// [`AugmentedNelsonSiegel`] without its level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReducedAns;

impl ForwardBasis for ReducedAns {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(1)
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        Ok(AugmentedNelsonSiegel.basis(values)?.split_off(1))
    }
}

/// The seven loadings of the stochastic level, slope and curvature model: equation (43) of
/// Borup, Christensen and Hansen (2023).
///
/// The first three are a level that decays slowly, at a fixed rate b, and the Nelson-Siegel
/// slope and curvature, with the free decay a. The other four span their convexity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SlscShape {
    level_decay: f64,
}

impl Default for SlscShape {
    /// The paper's level decay of 0.02.
    fn default() -> Self {
        Self { level_decay: 0.02 }
    }
}

impl SlscShape {
    /// The shape with another level decay b.
    ///
    /// # Errors
    /// If b is not positive and finite.
    pub fn with_level_decay(level_decay: f64) -> Result<Self> {
        check::positive("the level's decay", level_decay)?;
        Ok(Self { level_decay })
    }

    /// b.
    pub fn level_decay(&self) -> f64 {
        self.level_decay
    }
}

impl ForwardBasis for SlscShape {
    fn basis_parameters(&self) -> Vec<Parameter> {
        // At a = 2b and below, two loadings can coincide.
        let lower = 2.5 * self.level_decay;
        vec![Parameter::decay("decay").within(lower, f64::max(20.0, 2.0 * lower))]
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let [a] = unpack(values)?;
        check::positive("the decay", a.value())?;
        let (b, one) = (T::from(self.level_decay), T::one());
        let gap = |decay: T| ExpPoly::term(one / a, 0, decay) - ExpPoly::term(decay / a, 1, decay);
        Ok(vec![
            ExpPoly::exponential(b),
            ExpPoly::exponential(a),
            ExpPoly::hump(a),
            ExpPoly::exponential(a * 2.0),
            ExpPoly::term(one, 1, a * 2.0) - ExpPoly::term(a, 2, a * 2.0),
            gap(a) - gap(a * 2.0),
            ExpPoly::exponential(b * 2.0),
        ])
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use dtsm_core::Loadings;

    use super::*;

    #[test]
    fn slsc_loadings_are_the_printed_ones() {
        let (a, b) = (0.656_f64, 0.02);
        for maturity in [0.25, 1.0, 10.0, 30.0] {
            let fall = |decay: f64| (-decay * maturity).exp();
            let slope = |decay: f64| (1.0 - fall(decay)) / (decay * maturity);
            let printed = [
                slope(b),
                slope(a),
                slope(a) - fall(a),
                slope(2.0 * a),
                maturity / 2.0 * fall(2.0 * a),
                (fall(a) - fall(2.0 * a)) / a,
                slope(2.0 * b),
            ];
            let loadings = SlscShape::default().loadings(&[a], &[maturity]).unwrap();
            assert_relative_eq!(loadings.as_slice(), &printed[..], epsilon = 1e-13);
        }
    }

    #[test]
    fn loadings_keep_their_digits_as_decay_times_maturity_vanishes() {
        for (a, maturity) in [(1e-9, 1.0), (0.7, 1e-10), (1e-7, 1e-3)] {
            let x = a * maturity;
            let loadings = SlscShape::default().loadings(&[a], &[maturity]).unwrap();
            let series = [1.0 - x / 2.0, x / 2.0 - x * x / 3.0, maturity * (1.0 - 1.5 * x)];
            for (factor, expected) in [1, 2, 5].into_iter().zip(series) {
                assert_relative_eq!(loadings[factor], expected, max_relative = 1e-14, epsilon = 0.);
            }
        }
    }
}
