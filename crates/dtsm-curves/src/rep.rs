use dtsm_core::{ExpPoly, ForwardBasis, Parameter, Result, Scalar, check, limits};

/// A restricted exponential-polynomial family (Björk and Christensen, 1999): forward curves
/// Σ pᵢ(τ)·e^(−rᵢτ), where each polynomial has a given degree and each rate is zero or a whole
/// multiple of a free decay.
///
/// ```
/// // The family that Hull-White dynamics keep a curve in, with a level.
/// let family = dtsm_curves::Rep::new().polynomial(0).with_decay(&[0, 0]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rep {
    polynomial: Option<u32>,
    /// For each decay, the degree at each multiple of it.
    decays: Vec<Vec<u32>>,
}

impl Rep {
    /// The empty family.
    pub fn new() -> Self {
        Self::default()
    }

    /// REP3 of Hansen (2020), with nine loadings, which is consistent with his EHJM3 dynamics.
    pub fn rep3() -> Self {
        Self::new().polynomial(1).with_decay(&[0, 0]).with_decay(&[1, 2])
    }

    /// Includes a polynomial of this degree that does not decay.
    #[must_use]
    pub fn polynomial(self, degree: u32) -> Self {
        Self { polynomial: Some(degree), ..self }
    }

    /// Adds a free decay a, with polynomials of these degrees at the rates a, 2a and so on.
    #[must_use]
    pub fn with_decay(mut self, degrees: &[u32]) -> Self {
        self.decays.push(degrees.to_vec());
        self
    }
}

impl ForwardBasis for Rep {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(self.decays.len())
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        check::count("decays", values.len(), self.decays.len())?;
        let multiples = self.decays.iter().zip(values).flat_map(|(degrees, &decay)| {
            (1..).zip(degrees).map(move |(k, &degree)| (degree, decay * f64::from(k)))
        });
        let blocks = self.polynomial.map(|degree| (degree, T::zero())).into_iter().chain(multiples);
        let terms = blocks.flat_map(|(degree, rate)| {
            (0..=degree).map(move |power| ExpPoly::term(T::one(), power, rate))
        });
        let basis: Vec<_> = terms.take(limits::STATES + 1).collect();
        check::at_most("loadings", basis.len(), limits::STATES)?;
        Ok(basis)
    }
}
