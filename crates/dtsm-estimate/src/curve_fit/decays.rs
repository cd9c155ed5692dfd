//! The global search for decays: a grid over their whole range, then Levenberg-Marquardt from
//! each of its valleys, with the coefficients projected out (Golub and Pereyra, 1973).

mod atlas;
mod descent;
mod exact;
mod grid;
mod landscape;
mod range;
mod sketch;

use dtsm_core::Result;
use dtsm_core::nalgebra::DMatrix;

use super::design::{LEAST_RIDGE, Problem, Solution};
pub(super) use atlas::{Atlas, Shelf};
use descent::{Spot, descend};
use exact::Exact;
use landscape::Landscape;
pub(super) use range::Decays;
use sketch::Sketch;

/// How far from the best minimum its twin is sought, as a share of a decay's range.
const TWIN: f64 = 0.08;
/// The share by which the error may rise for the sake of smaller coefficients.
const INDIFFERENCE: f64 = 3e-3;
/// Coefficients beyond this multiple of the yields are cancelling one another.
const IMMODERATE: f64 = 15.0;
/// A sketch is believed if its error is within these shares of the exact one's, and of the quotes.
const AGREEMENT: [f64; 2] = [1e-4, 1e-9];
/// With coefficients of this many times the quotes, its nine digits leave five.
const BLURRED: f64 = 1e4;

/// Where minima may lie that the grid cannot tell from the one at `point`. A change of decay
/// mimics a small curvature, and where a slope is small its decay can trade places with another.
fn twins(point: &[f64]) -> Vec<Vec<f64>> {
    let mut orders = vec![point.to_vec()];
    for axis in 1..point.len() {
        let mut swapped = point.to_vec();
        swapped.swap(axis - 1, axis);
        orders.push(swapped);
    }
    let mut twins = orders[1..].to_vec();
    for order in orders {
        for (axis, side) in (0..point.len()).flat_map(|axis| [(axis, -TWIN), (axis, TWIN)]) {
            let mut moved = order.clone();
            moved[axis] = (moved[axis] + side).clamp(0.0, 1.0);
            twins.push(moved);
        }
    }
    twins
}

/// The lowest point of a landscape.
fn lowest(landscape: &mut dyn Landscape, axes: usize) -> Result<Spot> {
    let (valleys, mut found) = (grid::valleys(landscape, axes)?, Vec::<Spot>::new());
    let mut follow = |point: &[f64], record: f64, found: &mut Vec<Spot>| -> Result<()> {
        let end = descend(landscape, point, found, record)?;
        found.insert(found.partition_point(|known| known.height <= end.height), end);
        Ok(())
    };
    for point in valleys {
        let record = found.first().map_or(f64::INFINITY, |best| best.height);
        follow(&point, record, &mut found)?;
    }
    // The twins of a minimum are tried for as long as they lead to a far better one.
    let mut tried = f64::INFINITY;
    while let Some(&best) = found.first().filter(|best| best.height < 0.8 * tried) {
        tried = best.height;
        for twin in twins(best.point()) {
            follow(&twin, f64::INFINITY, &mut found)?;
        }
        // With one decay found exactly, a faint loading shows along the other.
        for (axis, place) in
            (0..axes).flat_map(|axis| (1..8).map(move |place| (axis, place))).filter(|_| axes > 1)
        {
            let mut moved = best.point().to_vec();
            moved[axis] = f64::from(place) / 8.0;
            follow(&moved, tried, &mut found)?;
        }
    }
    found.first().map_or_else(|| Spot::at(landscape, &vec![0.5; axes]), |&best| Ok(best))
}

/// The search of one problem's decays. It looks at a sketch where it can, and reports exact fits.
pub(super) struct Finder<'a> {
    decays: &'a Decays,
    sketch: Option<Sketch<'a>>,
}

impl<'a> Finder<'a> {
    /// The `atlas` is that of the problem's maturities, if it has one curve and no bounds.
    pub(super) fn new(decays: &'a Decays, problem: &Problem, atlas: Option<&'a Atlas>) -> Self {
        Self {
            decays,
            sketch: atlas.map(|atlas| Sketch::new(atlas, &problem.groups[0], decays.free())),
        }
    }

    /// The best fit at any decays.
    pub(super) fn search(&mut self, problem: &Problem) -> Result<Solution> {
        let axes = self.decays.free();
        self.find(problem, &|landscape| lowest(landscape, axes))
    }

    /// The best fit near some decays.
    pub(super) fn descend(&mut self, problem: &Problem, from: &[f64]) -> Result<Solution> {
        let start = self.decays.locate(from);
        self.find(problem, &|landscape| descend(landscape, &start, &[], f64::INFINITY))
    }

    fn find(
        &mut self,
        problem: &Problem,
        look: &dyn Fn(&mut dyn Landscape) -> Result<Spot>,
    ) -> Result<Solution> {
        let Some(sketch) = &mut self.sketch else {
            let spot = look(&mut Exact::new(self.decays, problem))?;
            return problem.solve(&self.decays.values(spot.point()));
        };
        let group = &problem.groups[0];
        sketch.ridge = problem.ridge * group.typical_weight;
        let spot = look(sketch)?;
        let agrees = |exact: &Solution| {
            let (own, sketched) = (exact.objective.sqrt(), spot.height.sqrt());
            (own - sketched).abs() <= AGREEMENT[0] * own + AGREEMENT[1] * group.targets.norm()
        };
        let mut by_formula = Self { decays: self.decays, sketch: None };
        match problem.solve(&self.decays.values(spot.point())).ok().filter(agrees) {
            // Loadings that nearly cancel magnify the sketch's error, until it hides the last slope.
            Some(exact)
                if exact.coefficients[0].amax() * group.typical_weight
                    > BLURRED * group.targets.amax() =>
            {
                by_formula.descend(problem, &exact.decays)
            }
            Some(exact) => Ok(exact),
            None => by_formula.find(problem, look),
        }
    }

    /// Where coefficients are huge and cancel, as when two decays merge, the fit with the
    /// smallest ones whose error is hardly larger. `level` is the size of the yields.
    pub(super) fn moderate(
        &mut self,
        problem: &mut Problem,
        best: Solution,
        level: f64,
    ) -> Result<Solution> {
        let size = |solution: &Solution| {
            solution.coefficients.iter().map(DMatrix::amax).fold(0.0, f64::max)
        };
        let allowed = best.misfit * (1.0 + INDIFFERENCE).powi(2);
        let mut chosen = best;
        while size(&chosen) > IMMODERATE * level && problem.ridge < 0.1 {
            problem.ridge = (3.0 * problem.ridge).max(30.0 * LEAST_RIDGE);
            let pulled = self.descend(problem, &chosen.decays)?;
            if pulled.misfit > allowed {
                problem.ridge = (problem.ridge / 3.0).max(LEAST_RIDGE);
                break;
            }
            chosen = pulled;
        }
        Ok(chosen)
    }
}
