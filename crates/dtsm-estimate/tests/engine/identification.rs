//! A parameter that is not identified costs the others nothing.

use approx::assert_relative_eq;
use dtsm_core::{Error, GaussianModel, Parameter, Result, Scalar, StateSpace, unpack};
use dtsm_estimate::{MaximumLikelihood, NoStandardError, StandardErrors};

use crate::fits::{OneFactor, sample};

/// The way in which a spare parameter enters [`OneFactor`].
#[derive(Clone, Copy, Debug)]
enum Spare {
    Unused,
    /// It cancels, but for rounding.
    Cancelled,
    AddedToMean,
    TimesMean,
    TimesVolatility,
    /// It is unused, and inadmissible above its start.
    BesideCliff,
}

const SPARE: f64 = 0.7;

impl GaussianModel for Spare {
    fn parameters(&self) -> Vec<Parameter> {
        [OneFactor.parameters(), vec![Parameter::real("spare").starts(&[SPARE])]].concat()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let [decay, mut mean, persistence, mut volatility, spare] = unpack(values)?;
        match self {
            Self::Cancelled => volatility = volatility * spare.exp() * (-spare).exp(),
            Self::AddedToMean => mean = mean + spare - SPARE,
            Self::TimesMean => mean *= spare,
            Self::TimesVolatility => volatility *= spare,
            Self::BesideCliff if spare.value() > SPARE => {
                return Err(Error::inadmissible("a cliff"));
            }
            Self::Unused | Self::BesideCliff => {}
        }
        OneFactor.state_space(&[decay, mean, persistence, volatility], maturities)
    }
}

#[test]
fn the_others_keep_the_errors_that_they_have_with_it_fixed() {
    use NoStandardError::{NotIdentified, OnBound};
    let methods = [StandardErrors::Hessian, StandardErrors::OuterProduct, StandardErrors::Sandwich];
    for (model, partner, why) in [
        (Spare::Unused, "", NotIdentified),
        (Spare::AddedToMean, "mean", NotIdentified),
        (Spare::TimesMean, "mean", NotIdentified),
        (Spare::TimesVolatility, "volatility", NotIdentified),
        (Spare::BesideCliff, "", OnBound),
        (Spare::Cancelled, "", NotIdentified),
    ] {
        for (method, seed) in
            methods.into_iter().flat_map(|method| [0, 1, 2].map(|seed| (method, seed)))
        {
            let (estimator, history) =
                (MaximumLikelihood::new(model).standard_errors(method), sample(200, seed));
            let [free, held] = [estimator.clone(), estimator.fix("spare", SPARE)]
                .map(|own| own.fit(&history).unwrap());
            println!("{model:?}, {method:?}, seed {seed}: {free}");
            for (free, held) in free.summary().estimates.iter().zip(&held.summary().estimates) {
                if free.name == "spare" || free.name == partner {
                    assert_eq!(free.std_error, Err(why), "{}", free.name);
                } else {
                    assert_relative_eq!(
                        free.std_error.unwrap(),
                        held.std_error.unwrap(),
                        max_relative = 2e-3
                    );
                }
            }
        }
    }
}
