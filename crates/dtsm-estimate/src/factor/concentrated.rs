//! Factor analysis with a free mean. Given the noise and any decays, the best common covariance
//! is an eigenproblem (Jöreskog, 1967), so only those are searched.

use std::sync::Arc;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Parameter, Result};
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::{Tangent, information, precision, whiten_rows};
use dtsm_numerics::series::{times, tr_times};
use dtsm_numerics::sort;

use super::fit::{FactorFit, Factors};
use super::observations::Observations;
use crate::search::{Coordinates, Objective, Options, Search, judge_peaks};
use crate::shape::AnyLoadings;
use crate::summary::Summary;

const CLIMBS: usize = 4;

#[derive(Clone, Debug)]
pub(super) enum Structure {
    Free(usize),
    Shaped(Arc<dyn AnyLoadings>),
}

impl Structure {
    pub(super) fn parameters(&self) -> Vec<Parameter> {
        match self {
            Self::Free(_) => Vec::new(),
            Self::Shaped(shape) => shape.parameters(),
        }
    }
}

/// The best common covariance LL′ at some values.
struct Common {
    loadings: DMatrix<f64>,
    /// For a shape B, the C in L = BC.
    mixing: DMatrix<f64>,
    /// The derivative of L by each decay, with C held.
    tangents: Vec<DMatrix<f64>>,
    /// An orthonormal basis of the whitened L.
    directions: DMatrix<f64>,
}

struct Concentrated<'a> {
    data: &'a Observations,
    structure: &'a Structure,
    last: Option<Common>,
}

/// The leading eigenvectors of `rows′·rows / count` whose eigenvalues exceed the noise's one, and
/// the roots of those excesses. The others have zero.
fn leading(
    rows: &DMatrix<f64>,
    count: f64,
    factors: usize,
) -> Result<(DMatrix<f64>, DVector<f64>)> {
    let moments = tr_times(rows, rows) / count;
    dtsm_core::check::no_overflow("the whitened covariance", &moments)?;
    let eigen = moments.try_symmetric_eigen(f64::EPSILON, 100 * rows.ncols());
    let eigen = eigen.ok_or_else(|| Error::numerical("an eigenproblem did not converge"))?;
    let mut order: Vec<usize> = (0..rows.ncols()).collect();
    sort::descending(&mut order, |&own| eigen.eigenvalues[own]);
    order.truncate(factors);
    let sizes = eigen.eigenvalues.select_rows(&order).map(|value| (value - 1.0).max(0.0).sqrt());
    let mut vectors = eigen.eigenvectors.select_columns(&order);
    vectors
        .column_iter_mut()
        .zip(&sizes)
        .for_each(|(mut vector, &size)| vector *= f64::from(size > 0.0));
    Ok((vectors, sizes))
}

impl Concentrated<'_> {
    fn split<'v>(&self, values: &'v [f64]) -> (&'v [f64], &'v [f64]) {
        values.split_at(values.len() - self.data.maturities.len())
    }

    fn common(&self, values: &[f64]) -> Result<Common> {
        let (decays, noise) = self.split(values);
        let rows = self.data.scatter.whitened_about(self.data.scatter.mean.as_slice(), noise);
        let colour = |directions: &DMatrix<f64>, sizes: &DVector<f64>| {
            directions.map_with_location(|i, j, entry| entry * noise[i] * sizes[j])
        };
        match self.structure {
            &Structure::Free(factors) => {
                let (directions, sizes) = leading(&rows, self.data.count(), factors)?;
                let mixing = DMatrix::identity(factors, factors);
                Ok(Common {
                    loadings: colour(&directions, &sizes),
                    mixing,
                    tangents: Vec::new(),
                    directions,
                })
            }
            Structure::Shaped(shape) => {
                let (shape, derivatives) = shape.linearize(decays, &self.data.maturities)?;
                let span = Span::new(&whiten_rows(shape, noise), 1e-12);
                if span.rank() == 0 {
                    return Err(Error::inadmissible("every loading is zero"));
                }
                let (rotation, sizes) =
                    leading(&times(&rows, span.basis()), self.data.count(), span.rank())?;
                let directions = span.basis() * rotation;
                let mixing =
                    span.solve(&directions).map_with_location(|_, j, entry| entry * sizes[j]);
                let tangents = derivatives.iter().map(|derivative| derivative * &mixing).collect();
                Ok(Common { loadings: colour(&directions, &sizes), mixing, tangents, directions })
            }
        }
    }

    fn starts(&self, parameters: &[Parameter]) -> Result<(usize, Vec<Vec<f64>>)> {
        match self.structure {
            &Structure::Free(factors) => {
                self.data.check_factors(factors)?;
                Ok((factors, free_starts(self.data, factors)?))
            }
            Structure::Shaped(shape) => {
                let (mut factors, mut starts) =
                    (Err(Error::invalid_input("a parameter has no start")), Vec::new());
                for decays in Parameter::start_grid(parameters) {
                    let loadings = shape.at(&decays, &self.data.maturities);
                    if let Ok(loadings) = &loadings {
                        starts.push([decays, self.data.residual_noise(loadings)].concat());
                    }
                    factors = factors.or(loadings.map(|loadings| loadings.ncols()));
                }
                let factors = factors?;
                self.data.check_factors(factors)?;
                Ok((factors, starts))
            }
        }
    }
}

/// Peaks differ in which maturities they fit almost exactly. So besides the residuals of the
/// principal components, the starts are those of regressions on well-chosen maturities.
fn free_starts(data: &Observations, factors: usize) -> Result<Vec<Vec<f64>>> {
    let spread = data.scatter.variances().map(f64::sqrt);
    let standardized =
        data.scatter.whitened_about(data.scatter.mean.as_slice(), (&spread * 1e-3).as_slice());
    let components =
        leading(&standardized, data.count(), factors)?.0.map_with_location(|i, _, v| v * spread[i]);
    let mut starts = vec![data.residual_noise(&components)];

    let root = &data.scatter.root;
    let floor = |i: usize| 1e-2 * spread[i];
    let regress_on = |anchors: &[usize]| {
        let span = Span::new(&root.select_columns(anchors), 1e-10);
        let residual = span.residual(root);
        let noise: Vec<f64> = (0..spread.len())
            .map(|i| (residual.column(i).norm() / data.count().sqrt()).max(floor(i)))
            .collect();
        // The log determinant of the covariance when the anchors are the factors.
        let volume = (span.basis().tr_mul(&root.select_columns(anchors))).resize(
            anchors.len(),
            anchors.len(),
            0.0,
        );
        let others = (0..spread.len()).filter(|i| !anchors.contains(i)).map(|i| noise[i].ln());
        (others.sum::<f64>() + volume.determinant().abs().max(f64::MIN_POSITIVE).ln(), noise)
    };
    let candidates: Vec<usize> =
        (0..spread.len()).step_by(spread.len().div_ceil(24.max(2 * factors))).collect();
    let mut anchors: Vec<usize> =
        (0..factors).map(|j| candidates[(2 * j + 1) * candidates.len() / (2 * factors)]).collect();
    let mut tried = vec![(regress_on(&anchors), anchors.clone())];
    for place in 0..factors {
        for &candidate in candidates.iter().filter(|candidate| !anchors.contains(candidate)) {
            let mut swapped = anchors.clone();
            swapped[place] = candidate;
            tried.push((regress_on(&swapped), swapped));
        }
        sort::ascending(&mut tried, |own| own.0.0);
        anchors.clone_from(&tried[0].1);
    }
    starts.extend(tried.into_iter().take(CLIMBS - 1).map(|((_, noise), _)| noise));
    Ok(starts)
}

impl Objective for Concentrated<'_> {
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let (common, noise) = (self.common(values)?, self.split(values).1);
        let density = self.data.density(&self.data.scatter.mean, &common.loadings, noise)?;
        let by_decays = common.tangents.iter().map(|tangent| tangent.dot(&density.by_loadings));
        gradient
            .iter_mut()
            .zip(by_decays.chain(density.by_noise))
            .for_each(|(entry, slope)| *entry = slope);
        self.last = Some(common);
        Ok(density.value)
    }

    fn information(&mut self, values: &[f64]) -> Result<DMatrix<f64>> {
        let common = self.last.take().map_or_else(|| self.common(values), Ok)?;
        let (Common { loadings, tangents, directions, .. }, noise) = (common, self.split(values).1);
        // Whatever the concentrated parameters can mimic carries no information.
        let inside = &directions * directions.transpose();
        let outside = inside
            .map_with_location(|i, j, entry| (f64::from(i == j) - entry) / (noise[i] * noise[j]));
        if let Structure::Free(_) = self.structure {
            return Ok(information(&outside, &loadings, noise, &[]) * self.data.count());
        }
        let colour = DMatrix::from_fn(noise.len(), noise.len(), |i, j| {
            outside[(i, j)] * noise[i] * noise[i]
        });
        let tangent =
            |tangent| Tangent { loadings: &colour * tangent, mean: DMatrix::zeros(noise.len(), 0) };
        let tangents: Vec<Tangent> = tangents.iter().map(tangent).collect();
        let precision = precision(&loadings, noise)?;
        let mut result = information(&precision, &loadings, noise, &tangents);
        let mut among_noise = result.view_range_mut(tangents.len().., tangents.len()..);
        among_noise -= information(&(precision - outside), &loadings, noise, &[]);
        Ok(result * self.data.count())
    }

    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        self.data.contributions(
            &self.data.scatter.mean,
            &self.common(values)?.loadings,
            self.split(values).1,
        )
    }
}

pub(super) fn fit(
    data: Observations,
    structure: &Structure,
    options: &Options,
) -> Result<FactorFit> {
    let began = std::time::Instant::now();
    let (options, noise_reason) = &data.settle_noise(options);
    let parameters = structure.parameters();
    let mut objective = Concentrated { data: &data, structure, last: None };
    let (factors, starts) = objective.starts(&options.narrow_own(&parameters))?;
    let noise = data.noise(&starts[0][parameters.len()..])?;
    let mut search = Search::new(Coordinates::new(parameters, &noise, options)?);
    let starts = search.shortlist(&mut objective, starts, CLIMBS)?;
    search.climb_from(&mut objective, &starts)?;

    let maturities = data.maturities.len();
    let covariance_parameters = match structure {
        Structure::Free(_) => maturities * factors - factors * (factors - 1) / 2,
        Structure::Shaped(_) => factors * (factors + 1) / 2,
    };
    let mut summary = search.summary(data.dates.len(), maturities + covariance_parameters)?;
    (summary.search_time, summary.noise_reason) = (began.elapsed(), *noise_reason);
    options.standard_errors.fill(&mut summary.estimates, &mut objective, search.coordinates())?;
    judge_peaks(&mut summary, &mut objective, search.coordinates())?;
    Ok(at(data, structure, summary)?.0)
}

/// The fit at given estimates, and its likelihood.
pub(super) fn at(
    data: Observations,
    structure: &Structure,
    summary: Summary,
) -> Result<(FactorFit, f64)> {
    if let &Structure::Free(factors) = structure {
        data.check_factors(factors)?;
    }
    let (objective, values) =
        (Concentrated { data: &data, structure, last: None }, summary.values());
    let Common { loadings, mixing, .. } = objective.common(&values)?;
    let likelihood = data.density(&data.scatter.mean, &loadings, objective.split(&values).1)?.value;
    let factors = match structure {
        Structure::Free(_) => Factors::free(&loadings, &data),
        Structure::Shaped(shape) => {
            Factors::shaped(shape.clone(), objective.split(&values).0, &data, &mixing)?
        }
    };
    Ok((FactorFit::new(summary, factors, data.scatter.mean.clone(), data), likelihood))
}
