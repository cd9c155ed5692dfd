//! What a downstream crate can plug in.

use std::error::Error as _;

use approx::assert_relative_eq;
use dtsm::models::ArbitrageFree;
use dtsm::prelude::*;
use dtsm::{Error, ErrorKind, NoiseFloor, Result, check_conformance};

use crate::nelson_siegel::{AFNS, simulate};

fn likelihood(model: impl GaussianModel, history: &Panel) -> f64 {
    let fit = MaximumLikelihood::new(model).estimate(history).unwrap();
    assert!(fit.summary().converged);
    fit.summary().log_likelihood
}

/// A model with every state's first value unknown, whose likelihood is the same in any basis.
struct UnknownStart<M>(M);

impl<M: GaussianModel> GaussianModel for UnknownStart<M> {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        self.0.state_space(values, maturities)?.with_start(Start::Unknown)
    }

    fn noise_floor(&self) -> NoiseFloor {
        self.0.noise_floor()
    }
}

#[test]
fn the_slsc_volatility_alone_reaches_the_built_in_likelihood_at_each_stage() {
    let (history, derived) = (
        dtsm::simulated_sample().unwrap().weekly().unwrap(),
        FromVolatility::new(Slsc::new().volatility()).unwrap(),
    );
    let factors = [derived.factors(), FactorAnalysis::with_shape(SlscShape::default())]
        .map(|stage| stage.fit(&history).unwrap());
    let changes =
        [derived.changes(), Slsc::new().changes()].map(|stage| stage.fit(&history).unwrap());
    for [derived, built_in] in [factors, changes] {
        assert_relative_eq!(
            derived.summary().log_likelihood,
            built_in.summary().log_likelihood,
            epsilon = 1e-2
        );
    }
    // The bases differ in which mix of states has the stationary start, and only in that.
    assert_relative_eq!(
        likelihood(UnknownStart(derived.clone()), &history),
        likelihood(UnknownStart(Slsc::new()), &history),
        epsilon = 1e-4
    );
    assert_relative_eq!(
        likelihood(derived.clone().affine(true), &history),
        likelihood(Slsc::new().affine(true), &history),
        epsilon = 1e-4
    );
    assert_relative_eq!(
        likelihood(derived, &history),
        likelihood(Slsc::new(), &history),
        epsilon = 2.0
    );
}

#[test]
fn a_volatility_that_does_not_decay_gets_an_unknown_start() {
    let fit = FromVolatility::new(Hjm::HJM2)
        .unwrap()
        .fit(&dtsm::simulated_sample().unwrap().monthly())
        .unwrap();
    assert!(
        fit.summary().converged && *fit.kalman_filter().state_space().start() == Start::Unknown
    );
}

#[test]
fn composed_models_equal_the_built_in_ones() {
    let (history, pair) =
        (simulate(Afns::new(), &AFNS, 200, 1), Blocks::new().level().slope_and_curvature());
    for correlated in [false, true] {
        let composed = likelihood(ArbitrageFree::of(pair.clone()).correlated(correlated), &history);
        assert_eq!(composed, likelihood(Afns::new().correlated(correlated), &history));
    }
    // Blocks put the first curvature before the second slope.
    let mut values = [
        1.0, 0.25, 0.006, 0.011, 0.01, 0.025, 0.02, 0.06, -0.02, 0.01, -0.005, 0.0, 0.3, 0.5, 0.4,
        1.2, 0.8,
    ]
    .to_vec();
    values.extend([5e-4; 8]);
    let built_in = MaximumLikelihood::new(Afgns::new())
        .log_likelihood(&history)
        .unwrap()
        .value(&values)
        .unwrap();
    [4, 9, 14].into_iter().for_each(|place| values.swap(place, place + 1));
    let mut composed = MaximumLikelihood::new(ArbitrageFree::of(pair.slope_and_curvature()))
        .log_likelihood(&history)
        .unwrap();
    assert_relative_eq!(composed.value(&values).unwrap(), built_in, max_relative = 1e-12);
}

/// Loadings that are no exponential polynomials.
struct Hyperbolic;

impl Loadings for Hyperbolic {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::decay("decay")]
    }

    fn loadings<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<DMatrix<T>> {
        Ok(DMatrix::from_fn(maturities.len(), 3, |i, j| {
            (values[0] * maturities[i] + 1.0).powi(-(j as i32))
        }))
    }
}

#[test]
fn own_loadings_are_fitted_and_hedged() {
    let history = dtsm::simulated_sample().unwrap().weekly().unwrap();
    let fit = FactorAnalysis::with_shape(Hyperbolic).fit(&history).unwrap();
    let hedge = Immunization::new(&fit)
        .hedge(&CashFlows::new([(5.0, 1.0)]).unwrap(), &history.last_curve())
        .unwrap();
    let left = DVector::from_iterator(8, hedge.exposures.iter().map(|exposure| exposure.after));
    let loadings =
        Hyperbolic.loadings(&[fit.summary().estimates[0].value], history.maturities()).unwrap();
    assert!(fit.summary().converged && loadings.tr_mul(&left).amax() < 1e-10);
}

#[test]
fn the_catalogue_conforms() {
    check_conformance(Slsc::new().correlated(true)).unwrap();
    check_conformance(Slsc::new().affine(true)).unwrap();
    check_conformance(Vasicek::new()).unwrap();
    check_conformance(Vasicek::new().level(true)).unwrap();
    check_conformance(Dnss::new().correlated(true)).unwrap();
    check_conformance(Afgns::new().correlated(true)).unwrap();
    check_conformance(FromVolatility::new(Hjm::HJM2).unwrap()).unwrap();
}

/// Ho and Lee's level with mean reversion in the real world, and one mistake.
#[derive(Clone, Copy, PartialEq)]
enum Flawed {
    WrongSize,
    NotANumber,
    LostDerivative,
    NoAdjustment,
    NoShock,
    OwnError,
}

impl GaussianModel for Flawed {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::volatility("sigma")]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let sigma = match self {
            Self::NotANumber => (-values[0]).sqrt(),
            Self::LostDerivative => T::from(values[0].value()),
            Self::NoShock => T::zero(),
            Self::OwnError => return Err(Error::external(std::fmt::Error)),
            _ => values[0],
        };
        let rows = maturities.len() + usize::from(*self == Self::WrongSize);
        StateSpace::new(
            DMatrix::repeat(rows, 1, T::one()),
            Sde::new(dvector![T::from(0.004)], dmatrix![T::from(0.1)], dmatrix![sigma])?,
        )
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        Sde::new(dvector![0.0], dmatrix![0.0], dmatrix![values[0]]).map(Some)
    }
}

#[test]
fn a_flawed_model_is_told_its_method_its_parameters_and_its_flaw() {
    let history = dtsm::simulated_sample().unwrap().monthly();
    for (model, flaw) in [
        (Flawed::WrongSize, "rows of loadings"),
        (Flawed::NotANumber, "must be finite, not NaN"),
        (Flawed::LostDerivative, "through `value()`"),
        (Flawed::NoAdjustment, "allows arbitrage"),
        (Flawed::NoShock, "singular"),
    ] {
        let mut errors = vec![check_conformance(model).unwrap_err()];
        errors.extend(
            matches!(model, Flawed::WrongSize | Flawed::NotANumber)
                .then(|| model.fit(&history).unwrap_err()),
        );
        for message in errors.iter().map(Error::to_string) {
            assert!(
                [flaw, "`state_space`", "sigma = 0.0"].iter().all(|part| message.contains(part)),
                "{message}"
            );
        }
    }
    let own = Flawed::OwnError.fit(&history).unwrap_err();
    assert!(own.kind() == ErrorKind::External && own.source().unwrap().is::<std::fmt::Error>());
}
