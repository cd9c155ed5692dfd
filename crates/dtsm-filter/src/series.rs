//! Measurements as the nonlinear filters take them.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{
    Measurements, NonlinearStateSpace, Panel, Result, Scalar, TimeSteps, check, limits,
};

use crate::path::StatePath;

/// One observed measurement.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    /// Its place among those that the model writes.
    pub(crate) output: usize,
    pub(crate) value: f64,
}

/// One period's measurements; `None` if the panel skips it.
type Period = Option<Vec<Cell>>;

/// Measurements arranged for many passes.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) periods: Vec<Period>,
    pub(crate) outputs: usize,
    pub(crate) kinds: usize,
}

impl Series {
    pub(crate) fn new(data: &Measurements) -> Result<Self> {
        let (yields, mut periods) = (data.yields(), Vec::new());
        let (width, steps) = (yields.maturities().len(), yields.steps(TimeSteps::Regular));
        for (row, date) in yields.dates().iter().enumerate() {
            let rows = data.kinds().enumerate().filter_map(|(kind, (_, panel))| {
                Some((kind, panel, panel.dates().binary_search(date).ok()?))
            });
            let cells = rows.flat_map(|(kind, panel, row)| {
                (0..width).filter_map(move |j| {
                    Some(Cell { output: kind * width + j, value: panel.get(row, j)? })
                })
            });
            periods.push(Some(cells.collect()));
            periods.resize(periods.len() + steps.get(row).map_or(0, |step| step.count - 1), None);
            check::at_most("periods", periods.len(), limits::STEPS)?;
        }
        Ok(Self { periods, outputs: width * data.kinds().len(), kinds: data.kinds().len() })
    }

    /// A standard deviation for each output, from one for each kind or each output.
    pub(crate) fn noise_of_each<T: Scalar>(&self, noise: &[T]) -> Result<Vec<T>> {
        if noise.len() != self.outputs {
            check::count("standard deviations of noise", noise.len(), self.kinds)?;
        }
        noise.iter().try_for_each(|&noise| check::positive("the noise", noise.value()))?;
        let sharing = self.outputs / noise.len();
        Ok((0..self.outputs).map(|output| noise[output / sharing]).collect())
    }

    /// Each kind of measurement at some states.
    pub(crate) fn fitted(
        &self,
        space: &NonlinearStateSpace,
        data: &Measurements,
        path: &StatePath,
    ) -> Result<Vec<Panel>> {
        let (dates, maturities) = (path.dates(), data.yields().maturities());
        let mut table = DMatrix::zeros(self.outputs, dates.len());
        for (fitted, state) in
            table.as_mut_slice().chunks_exact_mut(self.outputs).zip(path.states())
        {
            space.write_measurements(state.mean().as_slice(), fitted);
        }
        let kind = |kind: usize| {
            let values = table.rows(kind * maturities.len(), maturities.len()).transpose();
            // The smoother steps by these dates, so they must be read as the data's were.
            let fitted = Panel::new(dates, maturities, &values)?;
            Ok(if data.yields().is_verbatim() { fitted.verbatim() } else { fitted })
        };
        (0..self.kinds).map(kind).collect()
    }

    /// For each kind, the root mean squared error at each maturity that has any.
    pub(crate) fn rmse(&self, fitted: &[Panel]) -> Vec<Vec<Option<f64>>> {
        let (width, mut sums) = (self.outputs / self.kinds, vec![(0.0, 0.0); self.outputs]);
        for (date, cells) in self.periods.iter().flatten().enumerate() {
            for &Cell { output, value } in cells {
                let own = fitted[output / width].get(date, output % width).unwrap_or(f64::NAN);
                sums[output].0 += (value - own).powi(2);
                sums[output].1 += 1.0;
            }
        }
        let rmse = |&(squares, count): &(f64, f64)| (count > 0.0).then(|| (squares / count).sqrt());
        sums.chunks(width).map(|kind| kind.iter().map(rmse).collect()).collect()
    }
}
