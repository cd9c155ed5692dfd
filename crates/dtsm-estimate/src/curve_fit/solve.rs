//! The rounds of least squares that take quotes to curves.

use std::borrow::Cow;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, Parameter, Result, check};

use super::decays::{Atlas, Decays, Finder, Shelf};
use super::design::{Group, LEAST_RIDGE, Problem, Solution};
use super::fitted::{CurveWarning, FittedCurve};
use super::fitter::CurveFitter;
use super::quotes::{Linear, Quoted, arrange, place};
use crate::faults::position_of;

/// Far more rounds than prices take; robust weights can take dozens.
const MOST_ROUNDS: usize = 200;
/// The first rounds may move the problem enough to change which valley is lowest, so they search all.
const SEARCHING_ROUNDS: usize = 4;
/// They do not after a round that moved no error by this share of the yields, since the next moves
/// them about a hundredth as far.
const SAME_VALLEYS: f64 = 1e-2;
/// A fit has settled when no error moves by this share of the yields.
const SETTLED: f64 = 1e-7;

impl CurveFitter {
    /// The decays to search, and the number of loadings.
    pub(super) fn prepare(&self) -> Result<(Decays, usize)> {
        let mut parameters = self.shape.parameters();
        for (name, lower, upper) in &self.ranges {
            let index = position_of(name, parameters.iter().map(Parameter::name))?;
            parameters[index] = parameters[index].clone().within(*lower, *upper);
        }
        if let Some(fixed) = &self.fixed {
            check::count("decays", fixed.len(), parameters.len())?;
            for (parameter, &value) in parameters.iter_mut().zip(fixed) {
                check::positive(
                    parameter.name(),
                    if parameter.is_logarithmic() { value } else { value.abs() + 1.0 },
                )?;
                *parameter = parameter.clone().within(value, value);
            }
        }
        let decays = Decays::new(parameters)?;
        let probe = |share: f64| {
            self.shape.at(&decays.values(&[share, 0.5, 1.0 - share, 0.4, 0.6, 0.2]), &[1.0])
        };
        let factors = probe(0.7).or_else(|_| probe(0.3))?.ncols();
        check::positive("the robust threshold", self.robust.unwrap_or(1.0))?;
        check::at_most("bounded coefficients", self.bounds.len(), 4)?;
        let possible = |&(index, lower, upper): &(usize, f64, f64)| {
            index < factors && lower <= upper && lower < f64::MAX && upper > f64::MIN
        };
        match self.bounds.iter().find(|bound| !possible(bound)) {
            Some((index, lower, upper)) => Err(Error::invalid_input(format!(
                "coefficient {index} of {factors} cannot range from {lower} to {upper}"
            ))),
            None => Ok((decays, factors)),
        }
    }

    /// Fits dates with the same decays. Prices and robust weights make the problem nonlinear, and
    /// it is then solved again about each fit until that stops moving.
    pub(super) fn fit_together<Q: Quoted>(
        &self,
        dates: &mut [Q],
        shelf: &Shelf,
    ) -> Result<Vec<FittedCurve>> {
        let (decays, factors) = self.prepare()?;
        if let [only] = dates {
            check_enough(only.linear(), factors + decays.free())?;
        }
        let level = dates
            .iter()
            .flat_map(|date| &date.linear().targets)
            .fold(0.0, |level: f64, value| level.max(value.abs()));
        let mut curves: Vec<FittedCurve> = Vec::new();
        let (mut ridge, mut has_settled, mut searches) = (LEAST_RIDGE, false, true);
        let atlas = match dates {
            [only] if self.bounds.is_empty() && decays.free() > 0 => {
                shelf.atlas(&*self.shape, &decays, &only.linear().maturities)
            }
            _ => None,
        };
        for round in 0..MOST_ROUNDS {
            let linear: Vec<_> = dates
                .iter()
                .enumerate()
                .map(|(t, date)| self.weighted(date.linear(), curves.get(t)))
                .collect();
            let (maturities, groups) = arrange(&linear);
            let mut problem =
                Problem { shape: &*self.shape, maturities, groups, ridge, bounds: &self.bounds };
            let near = curves.first().filter(|_| !searches).map(|curve| &curve.decays[..]);
            let solution = solve(&decays, &mut problem, atlas.as_ref(), near, level)?;
            ridge = problem.ridge;
            let before = std::mem::replace(&mut curves, self.curves(&decays, &solution, level));
            for (date, curve) in dates.iter_mut().zip(&mut curves) {
                let yields = &solution.loadings * &curve.coefficients;
                let own = date
                    .linear()
                    .maturities
                    .iter()
                    .map(|&own| yields[place(&problem.maturities, own)]);
                curve.errors = date.move_to(&own.collect::<Vec<_>>())?;
                if self.robust.is_some() {
                    date.refine(&mut curve.errors)?;
                }
            }
            let moves =
                before.iter().zip(&curves).flat_map(|(a, b)| a.errors.iter().zip(&b.errors));
            let moved = moves.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            has_settled =
                Q::IS_LINEAR && self.robust.is_none() || round > 0 && moved <= SETTLED * level;
            searches &=
                round + 1 < SEARCHING_ROUNDS && (round == 0 || moved > SAME_VALLEYS * level);
            if has_settled {
                break;
            }
        }
        for (date, curve) in dates.iter().zip(&mut curves) {
            date.refine(&mut curve.errors)?;
            check::no_overflow("a curve's error", [&curve.rmse()])?;
            curve.warnings.extend((!has_settled).then_some(CurveWarning::NotConverged));
        }
        Ok(curves)
    }

    /// Huber's loss is least squares, with less weight on the last fit's large errors.
    fn weighted<'a>(&self, linear: &'a Linear, last: Option<&FittedCurve>) -> Cow<'a, Linear> {
        let mut linear = Cow::Borrowed(linear);
        if let (Some(threshold), Some(last)) = (self.robust, last) {
            for (weight, error) in linear.to_mut().weights.iter_mut().zip(&last.errors) {
                *weight *= (threshold / error.abs()).min(1.0);
            }
        }
        linear
    }

    fn curves(&self, decays: &Decays, solution: &Solution, level: f64) -> Vec<FittedCurve> {
        let values = &solution.decays;
        let close = |i: usize| {
            values[..i]
                .iter()
                .any(|other| (other - values[i]).abs() < 0.15 * other.abs().max(values[i].abs()))
        };
        let bounded = decays
            .parameters()
            .iter()
            .zip(values)
            .any(|(own, &value)| (value <= own.lower()) != (value >= own.upper()));
        let shared = [
            ((0..values.len()).any(close), CurveWarning::NearlyEqualDecays),
            (bounded, CurveWarning::DecayOnBound),
        ];
        let columns = solution.coefficients.iter().flat_map(|group| group.column_iter());
        let at_zero = self.shape.at(values, &[0.0]).ok();
        let curve = |coefficients: DVector<f64>| {
            let short_rate: f64 =
                at_zero.iter().flatten().zip(&coefficients).map(|(b, x)| b * x).sum();
            let signs = shared.into_iter().chain([
                (coefficients.amax() > 10.0 * level, CurveWarning::LargeCoefficients),
                (short_rate.abs() > 3.0 * level, CurveWarning::WildShortEnd),
            ]);
            let warnings = signs.filter_map(|(seen, warning)| seen.then_some(warning)).collect();
            FittedCurve {
                shape: self.shape.clone(),
                decays: values.clone(),
                coefficients,
                errors: Vec::new(),
                warnings,
            }
        };
        columns.map(|column| curve(column.into_owned())).collect()
    }
}

/// The best fit anywhere, or the one `near` some decays.
fn solve(
    decays: &Decays,
    problem: &mut Problem,
    atlas: Option<&Atlas>,
    near: Option<&[f64]>,
    level: f64,
) -> Result<Solution> {
    let mut finder = Finder::new(decays, problem, atlas);
    if let Some(near) = near {
        return finder.descend(problem, near);
    }
    problem.ridge = LEAST_RIDGE;
    let is_long = |group: &Group| group.targets.ncols() > group.targets.nrows();
    if problem.bounds.is_empty() && decays.free() > 0 && problem.groups.iter().any(is_long) {
        let condensed = Problem {
            groups: problem.groups.iter().map(Group::condensed).collect(),
            ..problem.clone()
        };
        return problem.solve(&finder.search(&condensed)?.decays);
    }
    let best = finder.search(problem)?;
    if decays.free() == 0 { Ok(best) } else { finder.moderate(problem, best, level) }
}

pub(super) fn check_enough(linear: &Linear, parameters: usize) -> Result<()> {
    match linear.distinct() {
        points if points < parameters => Err(Error::insufficient_data(format!(
            "too few points: {points} distinct maturities cannot fix {parameters} parameters"
        ))),
        _ => Ok(()),
    }
}
