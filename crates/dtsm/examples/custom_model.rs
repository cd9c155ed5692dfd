//! A model that is not in the catalogue, and all that it gets for one trait.

use dtsm::Result;
use dtsm::curves::AffinePricing;
use dtsm::estimate::Scenarios;
use dtsm::prelude::*;

/// The short rate is a constant plus two correlated factors that revert to zero.
#[derive(Clone)]
struct TwoFactor;

fn pricing<T: Scalar>(values: &[T]) -> Result<AffinePricing<T>> {
    let [slow, fast, sigma, eta, rho, constant, _, _] = unpack(values)?;
    let zero = T::zero();
    let volatility = dmatrix![sigma, zero; eta * rho, eta * (T::one() - rho * rho).sqrt()];
    let factors = Sde::new(DVector::zeros(2), dmatrix![slow, zero; zero, fast], volatility)?;
    AffinePricing::new(factors, constant, dvector![T::one(), T::one()])
}

impl GaussianModel for TwoFactor {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::positive("slow").within(1e-3, 10.0).starts(&[0.05]),
            Parameter::positive("fast").within(1e-3, 10.0).starts(&[0.3, 1.0]),
            Parameter::volatility("sigma"),
            Parameter::volatility("eta"),
            Parameter::real("rho").within(-0.999, 0.999),
            Parameter::real("constant").starts(&[0.05]),
            Parameter::real("price_of_risk_1"),
            Parameter::real("price_of_risk_2"),
        ]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let pricing = pricing(values)?;
        pricing.state_space(pricing.risk_neutral().with_prices_of_risk(&values[6..])?, maturities)
    }

    // Optional: it claims no arbitrage, and gives risk-neutral scenarios.
    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        Ok(Some(pricing(values)?.risk_neutral().clone()))
    }
}

fn main() -> Result<()> {
    dtsm::check_conformance(TwoFactor)?;
    let daily = dtsm::simulated_sample()?;
    let history = daily.weekly()?;

    let fit = TwoFactor.fit(&history)?;
    println!("On SIMULATED yields:\n{fit}\n");
    println!("first smoothed state: {:.4?}", fit.smoothed()?.states()[0].mean().as_slice());
    println!("10-year yield in a year: {:.4?}", fit.forecast(52)?.intervals(0.9)?[7]);
    let paths = fit.term_structure().simulate(fit.last_state()?, &Scenarios::new(&[10.0], 12))?;
    println!("and on the first of {} paths: {:.4}\n", paths.len(), paths[0].yields[12]);

    let liability = CashFlows::new([(4.0, 1e6), (8.5, 2e6)])?;
    println!("{}\n", Immunization::new(&fit).hedge(&liability, &history.last_curve())?);

    let backtest = Backtest::new(Target::default())
        .strategy("duration", DurationMatching)
        .strategy("key-rate", KeyRateMatching)
        .strategy("afns", ModelHedging::new(MaximumLikelihood::new(Afns::new())))
        .strategy("two-factor", ModelHedging::new(MaximumLikelihood::new(TwoFactor)));
    println!("{}", backtest.run(&daily)?);
    Ok(())
}
