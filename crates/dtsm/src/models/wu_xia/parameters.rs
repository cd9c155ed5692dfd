//! The parameters, by name and by place.

use std::ops::RangeInclusive;

use dtsm_core::{Result, Scalar, check};
use dtsm_estimate::PremiumOver;

use super::pricing::{Forward, Motion, Vector};

pub(super) const MOST_FACTORS: usize = 3;
/// Of each factor before the first month. They are Wu and Xia's, and all but diffuse.
pub(super) const FIRST_VARIANCES: Vector<f64> = [1e-2, 1e-2, 1e-2 / 144.0];
/// From a root that is gone in a quarter to a random walk.
const ROOTS: RangeInclusive<f64> = 0.5..=1.0;
/// As the roots meet, the factors cancel one another and grow until rounding swamps them. Over ten
/// years, roots this close are hardly to be told from equal ones.
pub(super) const LEAST_GAP: f64 = 0.002;
/// A tenth of a basis point: finer than yields are quoted.
const LEAST_NOISE: f64 = 1e-5;
/// A shock's own size stays positive, so that its sign is known.
const LEAST_SHOCK: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters<T> {
    pub(super) factors: usize,
    pub(super) bound: f64,
    /// The shadow rate is this and the first two factors.
    pub(super) constant: T,
    pub(super) real_world: Motion<T>,
    pub(super) pricing: Motion<T>,
    pub(super) noise: T,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Root(usize),
    Constant,
    Intercept(usize),
    Slope(usize, usize),
    Volatility(usize, usize),
    Noise,
}

pub(super) fn places(factors: usize) -> impl Iterator<Item = Place> {
    [Place::Root(0), Place::Root(1), Place::Constant]
        .into_iter()
        .chain((0..factors).map(Place::Intercept))
        .chain((0..factors).flat_map(move |i| (0..factors).map(move |j| Place::Slope(i, j))))
        .chain((0..factors).flat_map(|i| (0..=i).map(move |j| Place::Volatility(i, j))))
        .chain([Place::Noise])
}

pub(super) fn names(factors: usize) -> Vec<String> {
    let name = |place| match place {
        Place::Root(i) => format!("pricing_root_{}", i + 1),
        Place::Constant => "shadow_constant".to_owned(),
        Place::Intercept(i) => format!("intercept_{}", i + 1),
        Place::Slope(i, j) => format!("autoregression_{}_{}", i + 1, j + 1),
        Place::Volatility(i, j) => format!("volatility_{}_{}", i + 1, j + 1),
        Place::Noise => "noise".to_owned(),
    };
    places(factors).map(name).collect()
}

pub(super) fn ranges(factors: usize) -> impl Iterator<Item = RangeInclusive<f64>> {
    places(factors).map(|place| match place {
        Place::Root(_) => ROOTS,
        Place::Volatility(i, j) if i == j => LEAST_SHOCK..=f64::INFINITY,
        Place::Noise => LEAST_NOISE..=f64::INFINITY,
        _ => f64::NEG_INFINITY..=f64::INFINITY,
    })
}

/// Whether the roots among these values are as close as a search lets them be.
pub(super) fn roots_meet(values: &[f64]) -> bool {
    (values[0] - values[1]).abs() <= LEAST_GAP + 2.0 * f64::EPSILON
}

impl<T: Scalar> Parameters<T> {
    pub(super) fn new(values: &[T], factors: usize, bound: f64) -> Result<Self> {
        check::count("parameters", values.len(), places(factors).count())?;
        let (zero, zeros) = (T::zero(), [T::zero(); 3]);
        let still = Motion { intercept: zeros, slope: [zeros; 3], volatility: [zeros; 3] };
        let mut own =
            Self { factors, bound, constant: zero, real_world: still, pricing: still, noise: zero };
        for (place, &value) in places(factors).zip(values) {
            *match place {
                Place::Root(i) => &mut own.pricing.slope[i][i],
                Place::Constant => &mut own.constant,
                Place::Intercept(i) => &mut own.real_world.intercept[i],
                Place::Slope(i, j) => &mut own.real_world.slope[i][j],
                Place::Volatility(i, j) => &mut own.real_world.volatility[i][j],
                Place::Noise => &mut own.noise,
            } = value;
        }
        own.pricing.volatility = own.real_world.volatility;
        if factors == MOST_FACTORS {
            // The second root is repeated, in a Jordan block.
            (own.pricing.slope[1][2], own.pricing.slope[2][2]) =
                (T::one(), own.pricing.slope[1][1]);
        }
        Ok(own)
    }

    /// The model's forward rates, month by month.
    pub(super) fn curve(&self) -> impl Iterator<Item = Forward<T>> + use<T> {
        Forward::curve(self.constant, self.bound, self.pricing, PremiumOver::RiskNeutralYield)
    }

    /// Those that start in these months, which ascend.
    pub(super) fn forwards(&self, starts: &[usize]) -> Vec<Forward<T>> {
        let wanted = self.curve().enumerate().filter(|(month, _)| starts.contains(month));
        wanted.map(|(_, forward)| forward).take(starts.len()).collect()
    }
}
