//! Likelihoods with two peaks by construction.

use dtsm_core::nalgebra::{self, DMatrix, dmatrix, dvector};
use dtsm_core::{GaussianModel, Panel, Parameter, Result, Scalar, Sde, StateSpace};
use dtsm_estimate::{FitWarning, MaximumLikelihood, NoiseModel, Simulation, Summary};

use crate::fixtures::MATURITIES;

/// A level whose volatility, in logarithms about 1%, comes no nearer its best than each side's own.
#[derive(Clone, Copy)]
enum Level {
    Free,
    /// The volatilities at `side` = 1 and −1, from which any other `side` moves away from the best.
    Sided {
        best: f64,
        at: [f64; 2],
    },
}

impl GaussianModel for Level {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::real("side").within(-1.0, 1.0).starts(&[0.9, -0.9])]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let side = values[0];
        let logarithm = match *self {
            Self::Free => side,
            Self::Sided { best, at } => {
                let (own, off) = (at[usize::from(side.value() < 0.0)], T::one() - side * side);
                off * (own - best).signum() + T::from(own)
            }
        };
        let (mean, speed) = (dvector![T::from(0.05)], dmatrix![T::from(0.3)]);
        let level = Sde::reverting_to(mean, speed, dmatrix![logarithm.exp() * 0.01])?;
        StateSpace::new(DMatrix::repeat(maturities.len(), 1, T::one()), level)
    }
}

fn estimated(model: Level, history: &Panel) -> Summary {
    let estimator = MaximumLikelihood::new(model).noise(NoiseModel::Common);
    estimator.fit(history).unwrap().summary().clone()
}

#[test]
fn only_a_close_peak_of_other_substance_is_a_rival() {
    let space = Level::Free.state_space(&[0.0], &MATURITIES).unwrap();
    let history = Simulation::new(space, &MATURITIES).noise(&[2e-4]).history(400).unwrap();
    let best = estimated(Level::Free, &history).estimates[0].value;
    // A standard error of the logarithm is about 0.035, so a distance of 0.1 costs about 4.
    for (distances, peaks, has_rival) in [
        ([0.1, -0.11], 2, true),
        ([0.1, 0.1], 1, false),
        ([0.1, 0.11], 2, false),
        ([0.1, -0.15], 2, false),
    ] {
        let at = distances.map(|distance| best + distance);
        let summary = estimated(Level::Sided { best, at }, &history);
        let is_rival =
            |warning: &FitWarning| matches!(warning, FitWarning::RivalPeak { place: 1, .. });
        assert_eq!(summary.peaks.len(), peaks, "{distances:?}: {:?}", summary.peaks);
        assert_eq!(summary.warnings.iter().any(is_rival), has_rival, "{distances:?}: {summary}");
        assert_eq!(summary.peaks[0].estimates, summary.estimates);
        assert!(summary.peaks.is_sorted_by(|a, b| a.log_likelihood > b.log_likelihood));
    }
}
