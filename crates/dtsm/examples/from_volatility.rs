//! A whole model from its volatility alone.

use dtsm::Result;
use dtsm::prelude::*;

/// Two shocks to forward rates: one that hardly decays, and one with a hump.
#[derive(Clone)]
struct Humped;

impl ForwardBasis for Humped {
    fn basis_parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::decay("decay").within(0.1, 10.0),
            Parameter::volatility("level"),
            Parameter::volatility("short"),
            Parameter::real("hump").starts(&[0.01]),
        ]
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let [decay, level, short, hump] = unpack(values)?;
        Ok(vec![
            ExpPoly::exponential(T::from(0.02)) * level,
            ExpPoly::exponential(decay) * short + ExpPoly::hump(decay) * hump,
        ])
    }
}

fn main() -> Result<()> {
    let model = FromVolatility::new(Humped)?;
    for loading in model.shape().basis(&[0.6])? {
        println!("consistent loading: {loading}");
    }

    let history = dtsm::simulated_sample()?.weekly()?;
    println!("\nOn SIMULATED yields, the shape alone:\n{}\n", model.factors().fit(&history)?);
    println!("the dynamics alone:\n{}\n", model.changes().fit(&history)?);
    println!("both:\n{}", model.fit(&history)?);
    Ok(())
}
