//! Start values, by regressions that ignore the bound.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_estimate::Portfolios;
use dtsm_numerics::linear::Span;
use dtsm_numerics::sort;

use super::coordinates::{anchors, parameters_at};
use super::forwards::Forwards;
use super::likelihood::Likelihood;
use super::parameters::{MOST_FACTORS, Place, places};

/// The single and the repeated pricing roots that are tried. Either may be the slower, and a climb
/// cannot pass from one case to the other.
const ROOTS: ([f64; 4], [f64; 5]) = ([0.96, 0.99, 0.997, 0.999], [0.9, 0.95, 0.97, 0.985, 0.995]);
/// How far the shadow rate's constant may start above the mean of the longest forward rate. With a
/// root near one, a regression hardly finds it.
const HIGHEST_CONSTANT: f64 = 0.1;
/// Regressors that others explain to within this share add nothing.
const COLLINEAR: f64 = 1e-12;
/// The least noise and shock to start from: a basis point, and a hundredth of one.
const LEAST: (f64, f64) = (1e-4, 1e-6);

/// The admissible starts, likeliest first, in the coordinates of the search.
pub(super) fn ranked(forwards: &Forwards, likelihood: &Likelihood) -> Vec<Vec<f64>> {
    let pairs = ROOTS
        .0
        .into_iter()
        .flat_map(|single| ROOTS.1.map(|repeated| [single.max(repeated), single - repeated]));
    // With two factors neither root is repeated, and the other order only swaps their names.
    let pairs = pairs.filter(|pair| pair[1] > 0.0 || likelihood.factors == MOST_FACTORS);
    let start = |roots| {
        let point = regressed(forwards, likelihood, roots)?;
        Some((likelihood.value(&point).ok()?, point))
    };
    let mut starts: Vec<_> = pairs.filter_map(start).collect();
    sort::descending(&mut starts, |own| own.0);
    starts.into_iter().map(|start| start.1).collect()
}

/// The start with these first two coordinates.
fn regressed(forwards: &Forwards, likelihood: &Likelihood, roots: [f64; 2]) -> Option<Vec<f64>> {
    let (size, count, dates) = (likelihood.factors, forwards.starts.len(), forwards.rates.dates());
    let rates =
        DMatrix::from_fn(count, dates.len(), |j, t| forwards.rates.get(t, j).unwrap_or_default());
    let (steps, long_rate) = (Portfolios::monthly_steps(dates), rates.row(count - 1).mean());
    let later: Vec<usize> = steps.iter().map(|t| t + 1).collect();
    let root_or_zero = |place| if let Place::Root(i) = place { roots[i] } else { 0.0 };
    let mut point: Vec<f64> = places(size).map(root_or_zero).collect();
    // The second pass has the convexity of the first one's shocks.
    for _ in 0..2 {
        let model = parameters_at(&point, size, likelihood.bound).ok()?;
        let own = model.forwards(&forwards.starts);
        let loadings =
            Span::new(&DMatrix::from_fn(count, size, |j, i| own[j].loadings[i]), COLLINEAR);
        let rates = rates.map_with_location(|j, _, rate| rate - own[j].constant + model.constant);
        let unit = loadings.residual(&DMatrix::repeat(count, 1, 1.0));
        let gap: DVector<f64> = loadings.residual(&rates).column_mean();
        let constant =
            (gap.dot(&unit) / unit.norm_squared()).max(long_rate).min(long_rate + HIGHEST_CONSTANT);
        let rates = rates.add_scalar(-constant);
        let noise =
            loadings.residual(&rates).norm() / (((count - size) * dates.len()) as f64).sqrt();

        let states = (anchors(&model) * loadings.solve(&rates)).transpose().add_scalar(constant);
        let past = Span::new(&states.select_rows(&steps).insert_column(size, 1.0), COLLINEAR);
        let next = states.select_rows(&later);
        let (fit, shocks) = (past.solve(&next), past.residual(&next));
        let covariance = shocks.tr_mul(&shocks) / steps.len() as f64;
        let root =
            (covariance + DMatrix::identity(size, size) * LEAST.1.powi(2)).cholesky()?.unpack();
        let value = |place| match place {
            Place::Root(i) => roots[i],
            Place::Constant => constant,
            Place::Intercept(i) => fit[(size, i)],
            Place::Slope(i, j) => fit[(j, i)],
            Place::Volatility(i, j) => root[(i, j)],
            Place::Noise => noise.max(LEAST.0),
        };
        point = places(size).map(value).collect();
    }
    Some(point)
}
