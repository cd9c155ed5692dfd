use nalgebra::{DMatrix, DVector};

use crate::derivative::magnitude;
use crate::error::{Error, Result, check_count, check_finite};
use crate::scalar::Scalar;

const MOST_STEPS: f64 = 1e5;

/// ∫₀^t e^(−As)v ds at each time, in rows, for any scalar.
///
/// It follows x′ = v − Ax by Taylor series on short steps, which needs no matrix product and no
/// inverse, so A may be singular or defective.
///
/// # Errors
/// If a time or a size is invalid; inadmissible if A is too large or the result overflows.
pub fn linear_flow<T: Scalar>(
    matrix: &DMatrix<T>,
    input: &DVector<T>,
    times: &[f64],
) -> Result<DMatrix<T>> {
    if let Some(time) = times.iter().find(|time| !(0.0..f64::INFINITY).contains(*time)) {
        return Err(Error::InvalidInput(format!(
            "a time must be finite and at least zero, not {time}"
        )));
    }
    let size = input.len();
    check_count("rows", matrix.nrows(), size).and(check_count("columns", matrix.ncols(), size))?;
    let entries: Vec<_> = (0..size * size)
        .map(|k| (k % size, k / size, matrix[k]))
        .filter(|entry| magnitude(entry.2) != 0.0)
        .collect();
    let norm = matrix.map(T::value).abs().row_sum().max();
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    if order.last().is_some_and(|&last| norm * times[last] > MOST_STEPS) {
        return Err(Error::Inadmissible(format!("a mean reversion of {norm:e} is too large")));
    }

    let mut result = DMatrix::zeros(times.len(), size);
    let (mut state, mut term, mut next) =
        (vec![T::zero(); size], vec![T::zero(); size], vec![T::zero(); size]);
    let mut reached = 0.0;
    for index in order {
        let steps = (norm * (times[index] - reached)).ceil().max(1.0);
        let step = (times[index] - reached) / steps;
        for _ in 0..steps as usize {
            term.clone_from(&state);
            // The bound on the next term; a derivative's series is one order behind it.
            let (mut power, mut bound) = (0, 1.0);
            while power < size + 1 || bound > 1e-17 {
                power += 1;
                next.iter_mut()
                    .zip(input)
                    .for_each(|(next, &input)| *next = if power == 1 { input } else { T::zero() });
                entries.iter().for_each(|&(row, column, entry)| next[row] -= entry * term[column]);
                for i in 0..size {
                    term[i] = next[i] * (step / power as f64);
                    state[i] += term[i];
                }
                bound *= if power == 1 { 1.0 } else { norm * step / power as f64 };
            }
        }
        reached = times[index];
        result.row_mut(index).copy_from_slice(&state);
    }
    check_finite("a loading", &result, Error::Inadmissible)?;
    Ok(result)
}
