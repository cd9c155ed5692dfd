use dtsm_numerics::vectors::Vectors;

use super::paths::Series;
use super::small::Small;

/// One date's gain, where the innovation has covariance RPR′ + I = CC′.
#[derive(Clone, Copy)]
pub(super) struct Gain<const K: usize> {
    /// P.
    pub(super) predicted: Small<K>,
    /// C⁻¹.
    pub(super) whiten: Small<K>,
    /// Z = C⁻¹R.
    pub(super) observe: Small<K>,
    /// G = FPZ′, the next state's response to a whitened innovation.
    pub(super) response: Small<K>,
    /// L = F − GZ.
    pub(super) closed_loop: Small<K>,
    pub(super) log_determinant: f64,
    /// Whether the date has no data, so that R is zero.
    pub(super) is_gap: bool,
}

impl<const K: usize> Gain<K> {
    #[inline(always)]
    pub(super) fn innovate<const W: usize>(
        &self,
        vectors: impl Vectors,
        mean: &mut [f64; K],
        [values, states]: &mut [Series<K>; 2],
        t: usize,
    ) {
        let whitened = self.whiten.apply::<W>(vectors, &values.get(t));
        let means = self.closed_loop.run(mean, &self.response.apply(vectors, &whitened), false);
        values.set(t, &self.observe.add_to_lanes(vectors, whitened, -1.0, &means));
        states.add(vectors, t, &means);
    }

    /// The same gain, with the matrices that the backward pass transposes so.
    #[inline(always)]
    pub(super) fn transposed(&self) -> Self {
        Self {
            whiten: self.whiten.transpose(),
            observe: self.observe.transpose(),
            response: self.response.transpose(),
            closed_loop: self.closed_loop.transpose(),
            ..*self
        }
    }

    /// For a [transposed](Self::transposed) gain.
    #[inline(always)]
    pub(super) fn smooth<const W: usize>(
        &self,
        vectors: impl Vectors,
        score: &mut [f64; K],
        [values, states, scores]: &mut [Series<K>; 3],
        t: usize,
    ) {
        let innovations = values.get::<W>(t);
        let learnt = self.observe.apply(vectors, &innovations);
        let later = self.closed_loop.run(score, &learnt, true);
        scores.set(t, &later);
        values.set(
            t,
            &self
                .whiten
                .apply(vectors, &self.response.add_to_lanes(vectors, innovations, -1.0, &later)),
        );
        states.add(
            vectors,
            t,
            &self
                .predicted
                .apply(vectors, &self.closed_loop.add_to_lanes(vectors, learnt, 1.0, &later)),
        );
    }
}
