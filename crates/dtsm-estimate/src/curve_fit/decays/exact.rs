//! The landscape of any problem, from the shape's own formula.

use dtsm_core::Result;
use dtsm_core::nalgebra::DVector;

use super::atlas::owners;
use super::grid::add_heights;
use super::landscape::{Landscape, Tangent};
use super::range::Decays;
use crate::curve_fit::design::Problem;
use crate::faults::is_bad_point;

/// The step of a difference, as a share of a decay's range: near the root of rounding.
const STEP: f64 = 1e-7;

pub(super) struct Exact<'a> {
    decays: &'a Decays,
    problem: &'a Problem<'a>,
    residuals: DVector<f64>,
}

impl<'a> Exact<'a> {
    pub(super) fn new(decays: &'a Decays, problem: &'a Problem<'a>) -> Self {
        Self { decays, problem, residuals: DVector::zeros(0) }
    }
}

impl Landscape for Exact<'_> {
    fn height(&mut self, point: &[f64]) -> Result<f64> {
        match self.problem.solve(&self.decays.values(point)) {
            Err(error) if is_bad_point(&error) => Ok(f64::INFINITY),
            solution => solution.map(|solution| {
                self.residuals = solution.residuals;
                solution.objective
            }),
        }
    }

    fn tangent(&mut self, point: &[f64]) -> Result<Tangent> {
        let (here, mut slopes) = (self.residuals.clone(), Vec::new());
        for axis in 0..point.len() {
            let (mut moved, step) = (point.to_vec(), if point[axis] > 0.5 { -STEP } else { STEP });
            moved[axis] += step;
            let is_known = self.height(&moved)?.is_finite();
            slopes.push((&self.residuals - &here) * (f64::from(is_known) / step));
        }
        let mut tangent = Tangent::default();
        for (a, own) in slopes.iter().enumerate() {
            tangent.gradient[a] = own.dot(&here);
            slopes.iter().enumerate().for_each(|(b, other)| tangent.normal[a][b] = own.dot(other));
        }
        Ok(tangent)
    }

    fn grid(&mut self, diagonal: &[Vec<f64>], heights: &mut [f64]) -> Option<()> {
        let Self { decays, problem, .. } = self;
        (decays.free() > 1 && problem.bounds.is_empty()).then_some(())?;
        let owners = owners(problem.shape, decays, &problem.maturities)?;
        let table = |point: &Vec<f64>| {
            let loadings = problem.shape.at(&decays.values(point), &problem.maturities).ok();
            loadings.filter(|table| table.ncols() == owners.len())
        };
        let tables: Vec<_> = diagonal.iter().map(table).collect::<Option<_>>()?;
        for group in &problem.groups {
            let designs: Vec<_> =
                tables.iter().map(|table| group.design(table, problem.ridge)).collect();
            let (rows, targets) = (designs[0].nrows(), group.padded_targets(owners.len()));
            let column = |place: usize, factor: usize, column: &mut [f64]| {
                column.copy_from_slice(&designs[place].as_slice()[factor * rows..][..rows]);
            };
            add_heights(&owners, diagonal, rows, column, targets.as_slice(), heights);
        }
        Some(())
    }
}
