//! A shape's loadings at any decays, as polynomials in a few coordinates.
//!
//! In the usual shapes each loading depends on one decay, and smoothly. Chebyshev polynomials then
//! give it, and its slope, to about nine digits at a small part of the formula's cost. All of those
//! loadings lie in a space of some twenty dimensions, however many maturities there are.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::linear::Span;
use dtsm_numerics::series::{sum, times};

use super::range::Decays;
use crate::shape::AnyLoadings;

/// The terms of each polynomial, and the most of a decay's logarithm that one covers. For e^(−λτ)
/// each term is then an eighth of the last.
pub(super) const TERMS: usize = 10;
const PIECE: f64 = 0.8;
/// The least and the most pieces in a decay's range.
const PIECES: (usize, usize) = (4, 32);
/// A last term above this share of the first shows a loading that is not smooth enough.
const ROUGH: f64 = 1e-5;
/// The share of a loading that may be lost in going to fewer coordinates.
const LOST: f64 = 1e-10;
/// Beyond this many maturities, loadings are interpolated between as many others.
const NODES: usize = 40;
/// Those are spaced in ln(τ + this), the time constant of the fastest usual decay.
const FASTEST: f64 = 0.05;
/// The most sets of maturities whose tables are kept.
const KEPT: usize = 16;

/// The loadings at some maturities, in the coordinates of a basis.
#[derive(Debug)]
pub(super) struct Tables {
    /// The axis on which each loading depends.
    pub(super) owners: Vec<usize>,
    /// Whether each loading, like a level, is the same at all decays.
    pub(super) is_constant: Vec<bool>,
    pub(super) pieces: usize,
    /// A column for each power in each piece of each loading.
    pub(super) terms: DMatrix<f64>,
    /// A column for each maturity.
    basis: DMatrix<f64>,
}

/// Tables, with their basis at the maturities of a problem.
#[derive(Debug)]
pub(crate) struct Atlas {
    pub(super) tables: Arc<Tables>,
    /// A column for each maturity.
    pub(super) basis: DMatrix<f64>,
}

/// The tables of one shape, which the dates of a history share.
#[derive(Debug, Default)]
pub(crate) struct Shelf(Mutex<Vec<Shelved>>);

#[derive(Debug)]
struct Shelved {
    maturities: Vec<f64>,
    tables: Option<Arc<Tables>>,
}

impl Shelf {
    /// The atlas at these ascending maturities, unless the shape does not suit one.
    pub(crate) fn atlas(
        &self,
        shape: &dyn AnyLoadings,
        decays: &Decays,
        maturities: &[f64],
    ) -> Option<Atlas> {
        if maturities.len() <= NODES {
            let tables = self.tables(shape, decays, maturities)?;
            return Some(Atlas { basis: tables.basis.clone(), tables });
        }
        // The end is rounded up, so that dates with other bonds have the same nodes.
        let ends =
            [0.0, maturities.last()?.log2().ceil().exp2()].map(|years| (years + FASTEST).ln());
        let places: Vec<f64> = chebyshev_nodes(NODES)
            .map(|x| ends[0] + (ends[1] - ends[0]) * (x + 1.0) / 2.0)
            .collect();
        let nodes: Vec<f64> = places.iter().map(|place| place.exp() - FASTEST).collect();
        let tables = self.tables(shape, decays, &nodes)?;
        Some(Atlas { basis: times(&tables.basis, &interpolation(&places, maturities)), tables })
    }

    fn tables(
        &self,
        shape: &dyn AnyLoadings,
        decays: &Decays,
        maturities: &[f64],
    ) -> Option<Arc<Tables>> {
        let shelf = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(kept) = shelf().iter().find(|kept| kept.maturities == maturities) {
            return kept.tables.clone();
        }
        let (tables, mut shelf) = (Tables::new(shape, decays, maturities).map(Arc::new), shelf());
        shelf.insert(0, Shelved { maturities: maturities.to_vec(), tables: tables.clone() });
        shelf.truncate(KEPT);
        tables
    }
}

fn angle(node: usize, count: usize) -> f64 {
    PI * (1.0 - (node as f64 + 0.5) / count as f64)
}

/// The roots of a Chebyshev polynomial, ascending.
fn chebyshev_nodes(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |node| angle(node, count).cos())
}

/// Each piece's columns, times a matrix.
fn by_piece(pieces: &DMatrix<f64>, transform: &DMatrix<f64>) -> DMatrix<f64> {
    let mut result = DMatrix::zeros(pieces.nrows(), pieces.ncols());
    for first in (0..pieces.ncols()).step_by(TERMS) {
        pieces.columns(first, TERMS).mul_to(transform, &mut result.columns_mut(first, TERMS));
    }
    result
}

/// The coefficients of each Chebyshev polynomial, in rows. Powers are quicker to evaluate, and lose
/// no digit here, since the terms fall faster than these coefficients grow.
fn powers_in_chebyshev() -> DMatrix<f64> {
    let mut powers = DMatrix::identity(TERMS, TERMS);
    for (term, power) in (2..TERMS).flat_map(|term| (0..=term).map(move |power| (term, power))) {
        let raised = if power > 0 { 2.0 * powers[(term - 1, power - 1)] } else { 0.0 };
        powers[(term, power)] = raised - powers[(term - 2, power)];
    }
    powers
}

/// The weight of each node in the value at each maturity, by the barycentric formula.
fn interpolation(places: &[f64], maturities: &[f64]) -> DMatrix<f64> {
    let own: Vec<f64> = (0..NODES).map(|k| angle(k, NODES).sin() * [1.0, -1.0][k % 2]).collect();
    let mut weights = DMatrix::zeros(NODES, maturities.len());
    for (column, maturity) in weights.as_mut_slice().chunks_exact_mut(NODES).zip(maturities) {
        let at = (maturity + FASTEST).ln();
        for ((weight, own), place) in column.iter_mut().zip(&own).zip(places) {
            // On a node its own weight swamps the others.
            *weight = own / (at - place + 1e-100);
        }
        let scale = sum(column).recip();
        column.iter_mut().for_each(|weight| *weight *= scale);
    }
    weights
}

/// The axis on which each loading depends, unless one depends on two.
pub(super) fn owners(
    shape: &dyn AnyLoadings,
    decays: &Decays,
    maturities: &[f64],
) -> Option<Vec<usize>> {
    let point: Vec<f64> = (0..decays.free()).map(|axis| 0.5 + 0.03 * axis as f64).collect();
    let (loadings, slopes) = shape.linearize(&decays.values(&point), maturities).ok()?;
    let owner = |factor: usize| {
        let mut owners = (0..decays.free())
            .filter(|&axis| slopes[decays.axes[axis].index].column(factor).amax() > 0.0);
        Some(owners.next().unwrap_or(0)).filter(|_| owners.next().is_none())
    };
    (0..loadings.ncols()).map(owner).collect()
}

impl Tables {
    fn new(shape: &dyn AnyLoadings, decays: &Decays, maturities: &[f64]) -> Option<Self> {
        let owners = owners(shape, decays, maturities)?;
        let widest = decays.axes.iter().map(|axis| axis.upper - axis.lower).reduce(f64::max)?;
        let pieces = ((widest / PIECE).ceil() as usize).clamp(PIECES.0, PIECES.1);
        let within = |piece: usize| {
            chebyshev_nodes(TERMS).map(move |x| (piece as f64 + (x + 1.0) / 2.0) / pieces as f64)
        };
        let shares: Vec<f64> = (0..pieces).flat_map(within).collect();

        let mut values = DMatrix::zeros(maturities.len(), owners.len() * shares.len());
        for turn in 0..shares.len() {
            // Each axis takes its nodes in another order, since a shape may refuse equal decays.
            let node = |axis: usize| (turn + axis * (TERMS + 1)) % shares.len();
            let point: Vec<f64> = (0..decays.free()).map(|axis| shares[node(axis)]).collect();
            let loadings = shape
                .at(&decays.values(&point), maturities)
                .ok()
                .filter(|own| own.ncols() == owners.len())?;
            for (factor, &axis) in owners.iter().enumerate() {
                values.set_column(factor * shares.len() + node(axis), &loadings.column(factor));
            }
        }
        let is_constant = |factor: usize| {
            let own = values.columns(factor * shares.len(), shares.len());
            own.column_iter().all(|column| column == own.column(0))
        };
        let is_constant = (0..owners.len()).map(is_constant).collect();
        let basis = Span::new(&values, LOST).basis().transpose();
        let transform = DMatrix::from_fn(TERMS, TERMS, |node, term| {
            (term as f64 * angle(node, TERMS)).cos() * if term == 0 { 1.0 } else { 2.0 }
                / TERMS as f64
        });
        let terms = by_piece(&(&basis * &values), &transform);
        let is_smooth = |factor: usize| {
            let own = terms.columns(factor * shares.len(), shares.len());
            let least = ROUGH * own.amax();
            (1..=pieces).all(|piece| own.column(piece * TERMS - 1).amax() <= least)
        };
        (basis.nrows() > 0 && (0..owners.len()).all(is_smooth)).then(|| Self {
            owners,
            is_constant,
            pieces,
            terms: by_piece(&terms, &powers_in_chebyshev()),
            basis,
        })
    }
}
