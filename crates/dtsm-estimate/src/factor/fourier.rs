//! Fourier transforms for convolutions. A product of spectra does not care in which order their
//! frequencies lie, so the radix-two passes go without the usual reversal of bits.

use std::f64::consts::PI;

use dtsm_core::nalgebra::Complex;

pub(super) type Spectrum = Vec<Complex<f64>>;

pub(super) struct Fourier {
    length: usize,
    /// The roots of unity of each pass, from the shortest.
    passes: Vec<Spectrum>,
}

impl Fourier {
    /// For convolutions of series with this many terms, padded so that they do not wrap around.
    pub(super) fn new(terms: usize) -> Self {
        let length = (2 * terms).next_power_of_two();
        let roots = |half: usize| {
            let angles = (0..half).map(|k| -PI * k as f64 / half as f64);
            angles.map(|angle| Complex::new(angle.cos(), angle.sin())).collect()
        };
        Self { length, passes: (0..length.ilog2()).map(|pass| roots(1 << pass)).collect() }
    }

    pub(super) fn spectrum(&self, series: impl IntoIterator<Item = f64>) -> Spectrum {
        let mut values: Spectrum = series.into_iter().map(Complex::from).collect();
        values.resize(self.length, Complex::ZERO);
        for roots in self.passes.iter().rev() {
            pass(&mut values, roots, |a, b, root| (a + b, (a - b) * root));
        }
        values
    }

    /// The sum of the convolutions of pairs of series, from their spectra.
    pub(super) fn convolve<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Spectrum, &'a Spectrum)>,
    ) -> Vec<f64> {
        let mut values = vec![Complex::ZERO; self.length];
        for (left, right) in pairs {
            values.iter_mut().zip(left.iter().zip(right)).for_each(|(sum, (a, b))| *sum += a * b);
        }
        for roots in &self.passes {
            pass(&mut values, roots, |a, b, root| (a + b * root.conj(), a - b * root.conj()));
        }
        values.iter().map(|value| value.re / self.length as f64).collect()
    }
}

fn pass<T: Copy>(values: &mut [T], roots: &[T], butterfly: impl Fn(T, T, T) -> (T, T)) {
    for block in values.chunks_exact_mut(2 * roots.len()) {
        let (low, high) = block.split_at_mut(roots.len());
        for ((a, b), &root) in low.iter_mut().zip(high).zip(roots) {
            (*a, *b) = butterfly(*a, *b, root);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Fourier;

    #[test]
    fn a_convolution_equals_its_direct_sum() {
        for terms in [1, 2, 7, 64, 100] {
            let series =
                |rate: f64| (0..terms).map(|t| (rate * t as f64).cos()).collect::<Vec<_>>();
            let (left, right, fourier) = (series(0.7), series(2.3), Fourier::new(terms));
            let spectra = (fourier.spectrum(left.clone()), fourier.spectrum(right.clone()));
            let found = fourier.convolve([(&spectra.0, &spectra.1)].into_iter());
            for t in 0..terms {
                let direct: f64 = (0..=t).map(|lag| left[lag] * right[t - lag]).sum();
                approx::assert_abs_diff_eq!(found[t], direct, epsilon = 1e-12);
            }
        }
    }
}
