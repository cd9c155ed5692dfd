use approx::assert_relative_eq;
use dtsm_core::nalgebra::{self, DMatrix, dmatrix, dvector};
use dtsm_core::{
    ErrorKind, GaussianModel, Loadings, Panel, Parameter, Result, Scalar, StateSpace, Var, unpack,
};
use dtsm_curves::NelsonSiegel;
use dtsm_estimate::{FitExt, MaximumLikelihood, NoStandardError, StandardErrors};
use dtsm_transition::Simulation;

use crate::fixtures::{MATURITIES, NOISE, scaled, without};

/// One autoregressive factor with a decaying loading.
#[derive(Clone, Copy)]
pub(crate) struct OneFactor;

const TRUTH: [f64; 4] = [0.15, 0.04, 0.9, 0.002];

impl GaussianModel for OneFactor {
    fn parameters(&self) -> Vec<Parameter> {
        let persistence = Parameter::real("persistence").within(-0.999, 0.999).starts(&[0.5]);
        vec![
            Parameter::decay("decay"),
            Parameter::real("mean"),
            persistence,
            Parameter::volatility("volatility"),
        ]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let [decay, mean, persistence, volatility] = unpack(values)?;
        let loadings = NelsonSiegel.loadings(&[decay], maturities)?.columns(1, 1).into_owned();
        StateSpace::new(
            loadings,
            Var::reverting_to(dvector![mean], dmatrix![persistence], dmatrix![volatility])?,
        )
    }
}

pub(crate) fn sample(dates: usize, seed: u64) -> Panel {
    let space = OneFactor.state_space(&TRUTH, &MATURITIES).unwrap();
    Simulation::new(space, &MATURITIES).noise(&NOISE).seed(seed).history(dates).unwrap()
}

#[test]
fn estimates_recover_the_truth_and_spread_as_their_standard_errors_say() {
    for method in [StandardErrors::Hessian, StandardErrors::OuterProduct, StandardErrors::Sandwich]
    {
        let z_scores = |seed| {
            let fit = MaximumLikelihood::new(OneFactor)
                .standard_errors(method)
                .fit(&sample(500, seed))
                .unwrap();
            assert!(fit.summary().converged);
            let pairs = fit.summary().estimates.iter().zip(TRUTH.iter().chain(&NOISE));
            pairs
                .map(|(found, truth)| (found.value - truth) / found.std_error.unwrap())
                .collect::<Vec<_>>()
        };
        let scores = DMatrix::from_iterator(9, 100, (0..100).flat_map(z_scores));
        for (parameter, row) in scores.row_iter().enumerate() {
            let size = row.norm() / 10.0;
            assert!((0.78..1.3).contains(&size), "{method:?}, parameter {parameter}: {size}");
        }
    }
}

#[test]
fn percent_and_decimals_give_the_same_fit() {
    let decimals = sample(300, 1);
    let (small, large) =
        (OneFactor.fit(&decimals).unwrap(), OneFactor.fit(&scaled(&decimals, 100.0)).unwrap());
    let shift = 1500.0 * 100.0_f64.ln();
    assert_relative_eq!(
        small.summary().log_likelihood,
        large.summary().log_likelihood + shift,
        epsilon = 1e-4
    );
    for ((small, large), scale) in
        small.values().iter().zip(large.values()).zip([1.0, 100.0, 1.0, 100.0])
    {
        assert_relative_eq!(small * scale, large, max_relative = 1e-3);
    }
}

#[test]
fn fixed_and_bounded_parameters_are_reported_as_such() {
    let history = sample(300, 2);
    let free = OneFactor.fit(&history).unwrap();
    let fit = MaximumLikelihood::new(OneFactor)
        .fix("decay", 0.15)
        .bound("persistence", 0.0, 0.6)
        .fit(&history)
        .unwrap();
    let (decay, persistence) =
        (fit.summary().estimate("decay").unwrap(), fit.summary().estimate("persistence").unwrap());
    assert_eq!((decay.value, decay.std_error), (0.15, Err(NoStandardError::Fixed)));
    assert_eq!((persistence.value, persistence.std_error), (0.6, Err(NoStandardError::OnBound)));
    assert!(
        fit.summary().converged
            && free.summary().likelihood_ratio(fit.summary()).unwrap().p_value < 1e-6
    );
    assert_relative_eq!(free.summary().aic(), 18.0 - 2.0 * free.summary().log_likelihood);
}

#[test]
fn bad_input_names_its_cause() {
    let message = |history: &Panel| OneFactor.fit(history).unwrap_err().to_string();
    assert!(message(&sample(3, 0)).contains("too few dates"));
    assert!(message(&scaled(&sample(50, 0), 0.0)).contains("are constant"));
    assert!(
        message(&without(&sample(50, 0), |_, maturity| maturity == 1).verbatim())
            .contains("dates with a yield at 1y")
    );
    let unknown =
        MaximumLikelihood::new(OneFactor).fix("speed", 1.0).fit(&sample(50, 0)).unwrap_err();
    assert_eq!(unknown.kind(), ErrorKind::InvalidInput);
    assert!(unknown.to_string().contains("no parameter \"speed\""));
}
