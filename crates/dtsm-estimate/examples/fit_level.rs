//! A one-factor model, simulated and then estimated, with no catalogue.

use dtsm_estimate::nalgebra::{self, DMatrix, dmatrix, dvector};
use dtsm_estimate::{
    FitExt, GaussianModel, Parameter, Result, Scalar, Sde, Simulation, StateSpace, unpack,
};

struct Level;

impl GaussianModel for Level {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::real("mean"),
            Parameter::positive("speed"),
            Parameter::volatility("volatility"),
        ]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let [mean, speed, volatility] = unpack(values)?;
        let level = Sde::reverting_to(dvector![mean], dmatrix![speed], dmatrix![volatility])?;
        StateSpace::new(DMatrix::repeat(maturities.len(), 1, T::one()), level)
    }
}

fn main() -> Result<()> {
    let maturities = [1.0, 5.0, 10.0];
    let simulation =
        Simulation::new(Level.state_space(&[0.04, 0.5, 0.01], &maturities)?, &maturities);
    println!("{}", Level.fit(&simulation.noise(&[5e-4]).history(1000)?)?);
    Ok(())
}
