use nalgebra::{DMatrix, DVector};

/// The mean and scatter of complete observations, after which a likelihood need not see them.
///
/// The scatter is kept as a square root, so that residuals are formed before they are squared
/// and keep their digits when a noise variance nears zero.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scatter {
    /// The number of observations.
    pub count: usize,
    /// Their mean ȳ.
    pub mean: DVector<f64>,
    /// R with R′R = Σ (y − ȳ)(y − ȳ)′.
    pub root: DMatrix<f64>,
}

impl Scatter {
    /// From observations in rows.
    pub fn new(mut rows: DMatrix<f64>) -> Self {
        let count = rows.nrows();
        let mean = rows.row_mean_tr();
        for (mut column, mean) in rows.column_iter_mut().zip(&mean) {
            column.add_scalar_mut(-mean);
        }
        let root = if count > rows.ncols() && rows.ncols() > 0 {
            crate::linear::triangularize(&mut rows)
        } else {
            rows
        };
        Self { count, mean, root }
    }

    /// The variance of each column, with divisor n.
    pub fn variances(&self) -> DVector<f64> {
        let variance = |j, _| self.root.column(j).norm_squared() / self.count as f64;
        DVector::from_fn(self.mean.len(), variance)
    }

    /// A square root of Σ zz′, for z = (y − centre)/noise. Its last row holds the mean.
    pub fn whitened_about(&self, centre: &[f64], noise: &[f64]) -> DMatrix<f64> {
        let precision: Vec<f64> = noise.iter().map(|noise| noise.recip()).collect();
        let gap: Vec<f64> =
            (0..noise.len()).map(|j| (self.mean[j] - centre[j]) * precision[j]).collect();
        let mut whitened = DMatrix::zeros(self.root.nrows() + 1, noise.len());
        self.write_whitened(&precision, &gap, whitened.as_mut_slice());
        whitened
    }

    /// The same, from one over the noise and the whitened mean.
    #[inline]
    pub fn write_whitened(&self, precision: &[f64], gap: &[f64], whitened: &mut [f64]) {
        let (rows, weight) = (self.root.nrows(), (self.count as f64).sqrt());
        for (j, column) in whitened.chunks_exact_mut(rows + 1).enumerate() {
            let source = &self.root.as_slice()[j * rows..][..rows];
            column
                .iter_mut()
                .zip(source)
                .for_each(|(entry, source)| *entry = source * precision[j]);
            column[rows] = weight * gap[j];
        }
    }
}

/// Each row of a matrix divided by that row's noise.
pub fn whiten_rows(mut matrix: DMatrix<f64>, noise: &[f64]) -> DMatrix<f64> {
    for mut column in matrix.column_iter_mut() {
        column.iter_mut().zip(noise).for_each(|(entry, noise)| *entry /= noise);
    }
    matrix
}
