//! The search among the maturities that are fitted exactly, against trying every choice.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{
    Estimator, Frequency, GaussianModel, Loadings, Parameter, Result, Scalar, Sde, Start,
    StateSpace,
};
use dtsm_curves::{NelsonSiegel, Svensson};
use dtsm_estimate::MaximumLikelihood;
use dtsm_transition::Simulation;

/// Nelson-Siegel factors that are random walks, from unknown first values.
struct RandomWalks;

impl GaussianModel for RandomWalks {
    fn parameters(&self) -> Vec<Parameter> {
        let volatilities = ["level", "slope", "curvature"].map(Parameter::volatility);
        [Parameter::decay("decay")].into_iter().chain(volatilities).collect()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let volatility = DMatrix::from_diagonal(&DVector::from_row_slice(&values[1..]));
        let walks = Sde::new(DVector::zeros(3), DMatrix::zeros(3, 3), volatility)?;
        StateSpace::new(NelsonSiegel.loadings(&values[..1], maturities)?, walks)?
            .with_start(Start::Unknown)
    }
}

#[test]
fn no_choice_of_exact_maturities_beats_the_default_fit_to_a_smooth_curve() -> Result<()> {
    let maturities: Vec<f64> = (1..=8).map(f64::from).collect();
    let shocks = DMatrix::from_diagonal(&DVector::from_row_slice(&[0.008, 0.01, 0.02, 0.02]));
    let walks = Sde::new(DVector::zeros(4), DMatrix::zeros(4, 4), shocks)?;
    let space = StateSpace::new(Svensson.loadings(&[1.2, 0.15], &maturities)?, walks)?;
    let simulation = Simulation::new(space, &maturities).frequency(Frequency::Monthly);
    let history = simulation.first_state(&[0.05, -0.02, 0.01, 0.01]).history(60)?;
    let estimator = MaximumLikelihood::new(RandomWalks);
    let fit = estimator.estimate(&history)?;
    assert!(fit.summary().converged);
    for choice in (0..1_u32 << maturities.len()).filter(|choice| choice.count_ones() == 3) {
        let anchors = (1..=maturities.len()).filter(|years| choice >> (years - 1) & 1 == 1);
        let held = anchors.fold(estimator.clone().start_at(fit.values()), |held, years| {
            held.fix(&format!("noise_{years}y"), 1e-6)
        });
        let rival = held.estimate(&history)?;
        assert!(
            rival.summary().log_likelihood < fit.summary().log_likelihood + 1e-3,
            "{fit}\n{rival}"
        );
    }
    Ok(())
}
