use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{NonlinearModel, NonlinearStateSpace, Result, check};

/// A nonlinear model's yields at maturities in any order. The model sees them ascending, each once.
pub(super) struct Curves {
    pub(super) space: NonlinearStateSpace,
    /// Where each maturity's yield is among the model's outputs.
    places: Vec<usize>,
    outputs: usize,
}

impl Curves {
    pub(super) fn new(
        model: &dyn NonlinearModel,
        values: &[f64],
        maturities: &[f64],
        period: f64,
    ) -> Result<Self> {
        check::at_least("maturities", maturities.len(), 1).and(check::maturities(maturities))?;
        let mut grid = maturities.to_vec();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        let place = |&maturity: &f64| grid.partition_point(|&own| own < maturity);
        Ok(Self {
            space: model.state_space(values, &grid, period)?,
            places: maturities.iter().map(place).collect(),
            outputs: grid.len() * model.kinds(),
        })
    }

    /// The yields, with a row for each column of `states`.
    pub(super) fn at(&self, states: &DMatrix<f64>) -> DMatrix<f64> {
        let mut yields = DMatrix::zeros(states.ncols(), self.places.len());
        let mut outputs = vec![0.0; self.outputs];
        for (row, state) in states.as_slice().chunks_exact(states.nrows()).enumerate() {
            self.space.write_measurements(state, &mut outputs);
            for (column, &place) in self.places.iter().enumerate() {
                yields[(row, column)] = outputs[place];
            }
        }
        yields
    }
}
