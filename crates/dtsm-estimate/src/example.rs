/// The hidden lines that give an example a simulated `history`.
macro_rules! example_history {
    () => {
        "# use dtsm_core::nalgebra::{self, dmatrix, dvector};
# let level = dtsm_core::Sde::reverting_to(dvector![0.04], dmatrix![0.3], dmatrix![0.01])?;
# let space = dtsm_core::StateSpace::new(dmatrix![1.0; 1.0; 1.0; 1.0], level)?;
# let simulation = dtsm_transition::Simulation::new(space, &[1.0, 2.0, 5.0, 10.0]);
# let history = simulation.noise(&[5e-4]).history(300)?;"
    };
}
pub(crate) use example_history;
