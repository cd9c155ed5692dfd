//! Standardised innovations: each observation's surprise, given the earlier dates and the rows
//! before it, in its own standard deviations. That is L⁻¹v for the Cholesky factor L of the
//! covariance of a date's surprises v.

use dtsm_core::{Panel, Result};

use crate::belief::Belief;
use crate::run::Run;

pub(crate) fn innovations(run: &Run) -> Result<Panel> {
    let (system, panel) = (run.system, run.history.panel);
    let (space, diffuse) = (system.space, &system.unknown[..system.diffuse]);
    let loadings: Vec<_> = space.loadings().row_iter().map(|row| row.transpose()).collect();
    let mut belief =
        Belief::new(run.start.clone(), &system.start_covariance, diffuse, diffuse.len());
    let mut rows = Vec::new();
    for tick in &run.calendar.ticks {
        if let Some(date) = tick.row {
            let observe = |(row, value): (usize, Option<f64>)| {
                let value = value? - space.intercept()[row];
                let lesson = belief.observe(&loadings[row], value, system.noise[row]);
                Some(lesson.surprise / lesson.variance.sqrt())
            };
            let mut row: Vec<_> = run.history.row(date).enumerate().map(observe).collect();
            row.truncate(panel.maturities().len());
            belief.settle();
            if belief.diffuse == 0 {
                rows.push((panel.dates()[date], row));
            } else if belief.is_determined() {
                let state = belief.state()?;
                belief = Belief::new(state.mean().clone(), state.covariance(), &[], 0);
            }
        }
        let step = system.step(tick.step);
        belief.advance(&step.intercept, &step.matrix, &step.covariance);
    }
    Panel::from_rows(panel.maturities(), rows)
}
