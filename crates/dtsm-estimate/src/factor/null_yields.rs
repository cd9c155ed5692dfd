//! Yields from an HJM model without arbitrage, for any volatility.
//!
//! In the terms of [`hjm`](super::hjm), a yield at time t is the first curve's forward yield, plus
//! ∫[D(u)′λ + (|S(τ+u)|² − |S(u)|²)/2τ]du + ∫D(u)′dW(t − u) over u up to t. No finite state need
//! carry the last term, but it is a convolution, which Fourier transforms make cheap.

use dtsm_core::Result;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::gauss_legendre;
use dtsm_transition::Shocks;

use super::fourier::{Fourier, Spectrum};
use super::smooth_curves::{SmoothCurves, forward_yields};

/// The Gauss points in a step. They give a month's variance to 10⁻⁶ at a decay of one.
const NODES: usize = 2;

pub(super) struct NullYields {
    /// The expected yields, with a row for each step from the first curve.
    expected: DMatrix<f64>,
    noise: Vec<f64>,
    /// For each maturity, and then each node and shock, the response by lag.
    responses: Vec<Vec<Spectrum>>,
    fourier: Fourier,
}

impl NullYields {
    /// The model behind `curves` with these prices of risk, from the `first` quotes on.
    pub(super) fn new(
        curves: &SmoothCurves,
        prices: &DVector<f64>,
        first: &DVector<f64>,
        noise: &[f64],
        (steps, period): (usize, f64),
    ) -> Result<Self> {
        let (maturities, size) = (curves.maturities, noise.len());
        let volatility = |points: &[f64]| curves.volatility.at(curves.values, points);
        // As a curve of yields, the drift is σ′λ + τ|σ|²/2, and it too rolls as forward yields do.
        let drift = |points: &[f64]| {
            let table = volatility(points)?;
            let at = |i: usize| {
                table.row(i).tr_dot(prices) + points[i] * table.row(i).norm_squared() / 2.0
            };
            Ok(DMatrix::from_fn(points.len(), 1, |i, _| at(i)))
        };
        let times = |offset: f64, count: usize| -> Vec<f64> {
            (0..count).map(|step| (step as f64 + offset) * period).collect()
        };

        let fourier = Fourier::new(steps);
        let (mut drifts, mut responses) = (DMatrix::zeros(steps * size, 1), vec![Vec::new(); size]);
        for (node, weight) in gauss_legendre(NODES) {
            let (lags, span) = (times(node, steps), weight * period);
            drifts += forward_yields(maturities, &lags, drift)? * span;
            let table = forward_yields(maturities, &lags, volatility)? * span.sqrt();
            for shock in table.column_iter() {
                for (j, responses) in responses.iter_mut().enumerate() {
                    responses.push(fourier.spectrum(shock.iter().copied().skip(j).step_by(size)));
                }
            }
        }

        let rolled = curves.rolled(first, noise, &times(0.0, steps + 1))?;
        let mut expected = DMatrix::from_row_slice(steps + 1, size, rolled.as_slice());
        for j in 0..size {
            let mut drifted = 0.0;
            for step in 0..steps {
                drifted += drifts[step * size + j];
                expected[(step + 1, j)] += drifted;
            }
        }
        dtsm_core::check::no_overflow("the yields that the model expects", &expected)?;
        Ok(Self { expected, noise: noise.to_vec(), responses, fourier })
    }

    /// One history, with new noise in every yield.
    pub(super) fn draw(&self, shocks: &mut Shocks) -> DMatrix<f64> {
        let steps = self.expected.nrows() - 1;
        let draw = |_| self.fourier.spectrum((0..steps).map(|_| shocks.normal()));
        let draws: Vec<Spectrum> = self.responses[0].iter().map(draw).collect();
        let moves: Vec<Vec<f64>> = self
            .responses
            .iter()
            .map(|own| self.fourier.convolve(own.iter().zip(&draws)))
            .collect();
        self.expected.map_with_location(|step, j, expected| {
            let moved = step.checked_sub(1).map_or(0.0, |last| moves[j][last]);
            expected + moved + self.noise[j] * shocks.normal()
        })
    }
}
