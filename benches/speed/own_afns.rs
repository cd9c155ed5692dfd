//! AFNS as a user would write it, with nothing but the public API.

use dtsm::Result;
use dtsm::curves::yield_adjustment;
use dtsm::prelude::*;

pub(crate) struct OwnAfns;

impl GaussianModel for OwnAfns {
    fn parameters(&self) -> Vec<Parameter> {
        let three = |name: &'static str| (1..=3).map(move |factor| format!("{name}_{factor}"));
        let reversion =
            three("mean_reversion").map(|name| Parameter::positive(name).within(1e-6, 1e4));
        let factors = three("volatility")
            .map(Parameter::volatility)
            .chain(three("mean").map(Parameter::real))
            .chain(reversion);
        [Parameter::decay("decay")].into_iter().chain(factors).collect()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let vector = |first: usize| DVector::from_row_slice(&values[first..first + 3]);
        let (decay, volatility) = (&values[..1], DMatrix::from_diagonal(&vector(1)));
        let adjustment = yield_adjustment(&NelsonSiegel, decay, &volatility, maturities)?;
        let dynamics =
            Sde::reverting_to(vector(4), DMatrix::from_diagonal(&vector(7)), volatility)?;
        StateSpace::new(NelsonSiegel.loadings(decay, maturities)?, dynamics)?
            .with_intercept(adjustment)
    }

    // The same starts, so that the two fits do the same work.
    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        Afns::new().starts(history)
    }
}
