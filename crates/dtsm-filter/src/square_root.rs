//! The low-storage square-root filter. One QR factorisation takes the root S of the predicted
//! covariance to the next, and gives the innovation's root and the gain on the way:
//!
//! ```text
//! [ √Ψ  BS  0  ]       [ √Γ   0  ]
//! [ 0   FS  √Q ]  -->  [ K√Γ  S′ ]
//! ```

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result};
use dtsm_numerics::linear::covariance_root;
use dtsm_numerics::normal::LN_2PI;

use crate::run::{Innovations, Run};

pub(super) fn innovations(run: &Run) -> Result<Innovations> {
    let (space, states) = (run.system.space, run.start.len());
    let padded_root =
        |covariance| -> Result<_> { Ok(covariance_root(covariance)?.resize(states, states, 0.0)) };
    let steps =
        (0..run.system.step_count()).map(|step| padded_root(&run.system.step(step).covariance));
    let shock_roots = steps.collect::<Result<Vec<_>>>()?;
    let (mut mean, mut root) = (run.start.clone(), padded_root(&run.system.start_covariance)?);
    let mut result = Innovations::default();
    for tick in &run.calendar.ticks {
        let yields = tick.row.into_iter().flat_map(|row| run.history.row(row)).enumerate();
        let (seen, yields): (Vec<usize>, Vec<f64>) =
            yields.filter_map(|(i, y)| Some((i, y?))).unzip();
        let (count, step) = (seen.len(), run.system.step(tick.step));
        let loadings = space.loadings().select_rows(&seen);

        let mut array = DMatrix::zeros(count + states, count + 2 * states);
        seen.iter()
            .enumerate()
            .for_each(|(i, &maturity)| array[(i, i)] = run.system.noise[maturity]);
        array.view_mut((0, count), (count, states)).copy_from(&(&loadings * &root));
        array.view_mut((count, count), (states, states)).copy_from(&(&step.matrix * &root));
        array.view_range_mut(count.., count + states..).copy_from(&shock_roots[tick.step]);
        let lower = array.transpose().qr().unpack_r().transpose();

        let surprise =
            DVector::from(yields) - space.intercept().select_rows(&seen) - loadings * &mean;
        let whitened = lower.view_range(..count, ..count).solve_lower_triangular(&surprise);
        let whitened = whitened.ok_or_else(|| Error::numerical("a yield has no variance"))?;
        mean =
            &step.intercept + &step.matrix * mean + lower.view_range(count.., ..count) * &whitened;
        root = lower.view_range(count.., count..).into_owned();
        if tick.row.is_some() {
            let log_root: f64 = (0..count).map(|i| lower[(i, i)].abs().ln()).sum();
            result
                .contributions
                .push(-0.5 * (count as f64 * LN_2PI + whitened.norm_squared()) - log_root);
            result.whitened.extend(&whitened);
        }
    }
    Ok(result)
}
