use std::sync::Arc;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Estimator, Gaussian, Loadings, Panel, Result, StateSpace, TimeSteps, Var, check};
use dtsm_numerics::linear::{Span, covariance_root};
use dtsm_numerics::series::{add_combinations, times};
use dtsm_transition::Transition;

use crate::curve_fit::CurveFitter;
use crate::forecast::{Forecast, Forecaster};
use crate::shape::AnyLoadings;
use crate::usable::Usable;
use crate::warning::FitWarning;

/// The estimator of Diebold and Li (2006): each date's factors by least squares, and then an
/// autoregression of those. It is quick and needs no search, but is not efficient.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_estimate::{Forecaster, TwoStep};
///
/// let fit = TwoStep::new(dtsm_curves::NelsonSiegel).decays(&[0.7]).fit(&history)?;
/// println!("{:?}", fit.forecast(4)?.intervals(0.9)?);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TwoStep {
    shape: Arc<dyn AnyLoadings>,
    decays: Option<Vec<f64>>,
    correlated: bool,
}

/// The result of [`TwoStep`].
#[derive(Clone, Debug)]
pub struct TwoStepFit {
    decays: Vec<f64>,
    maturities: Vec<f64>,
    space: StateSpace,
    var: Var,
    factors: Vec<Option<DVector<f64>>>,
    /// The last factors that could be fitted, and the periods since.
    last: (DVector<f64>, usize),
    rmse: Vec<f64>,
    warnings: Vec<FitWarning>,
}

impl TwoStep {
    /// The estimator for a shape, with independent factors and the decays that fit all dates best.
    pub fn new(shape: impl Loadings) -> Self {
        Self { shape: Arc::new(shape), decays: None, correlated: false }
    }

    /// Holds the decays at these values.
    #[must_use]
    pub fn decays(self, decays: &[f64]) -> Self {
        Self { decays: Some(decays.to_vec()), ..self }
    }

    /// Chooses between one vector autoregression and one autoregression for each factor.
    #[must_use]
    pub fn correlated(self, correlated: bool) -> Self {
        Self { correlated, ..self }
    }

    /// Estimates the model. A date with fewer yields than factors is left out.
    ///
    /// # Errors
    /// If too few consecutive dates have enough yields, or the decays do not suit the shape.
    pub fn fit(&self, history: &Panel) -> Result<TwoStepFit> {
        let Usable { history, mut warnings } = Usable::dates(history);
        let history = &history;
        warnings.extend(FitWarning::of_units(history));
        let decays = self.decays.clone().map_or_else(|| self.best_decays(history), Ok)?;
        check::count("decays", decays.len(), self.shape.parameters().len())?;
        let loadings = self.shape.at(&decays, history.maturities())?;
        let (factors, rmse) = cross_sections(history, &loadings);
        let steps = history.steps(TimeSteps::Regular);
        let pair = |t: usize| {
            factors[t].as_ref().zip(factors[t + 1].as_ref()).filter(|_| steps[t].count == 1)
        };
        let pairs: Vec<_> = (0..steps.len()).filter_map(pair).collect();
        check::at_least(
            "consecutive dates to identify the model",
            pairs.len(),
            2 * loadings.ncols() + 1,
        )?;
        let var = autoregression(&pairs, self.correlated)?;
        let last = factors.iter().rposition(Option::is_some).unwrap_or_default();
        let last = (
            factors[last].clone().unwrap_or_default(),
            steps[last..].iter().map(|step| step.count).sum(),
        );
        let space = StateSpace::new(loadings, var.clone())?;
        Ok(TwoStepFit {
            decays,
            maturities: history.maturities().to_vec(),
            space,
            var,
            factors,
            last,
            rmse,
            warnings,
        })
    }

    fn best_decays(&self, history: &Panel) -> Result<Vec<f64>> {
        let most = (0..history.dates().len())
            .map(|date| history.row(date).flatten().count())
            .max()
            .unwrap_or(0);
        let fullest = history
            .dates()
            .iter()
            .enumerate()
            .filter(|&(date, _)| 2 * history.row(date).flatten().count() > most);
        let panel = Panel::from_rows(
            history.maturities(),
            fullest.map(|(row, &date)| (date, history.row(row))),
        )?;
        Ok(CurveFitter::of(self.shape.clone()).shared_decays(true).fit_history(&panel)?.curves()[0]
            .decays()
            .to_vec())
    }
}

impl Estimator for TwoStep {
    type Fit = TwoStepFit;

    fn estimate(&self, history: &Panel) -> Result<TwoStepFit> {
        self.fit(history)
    }
}

/// Each date's factors, and each maturity's root mean squared residual.
fn cross_sections(
    history: &Panel,
    loadings: &DMatrix<f64>,
) -> (Vec<Option<DVector<f64>>>, Vec<f64>) {
    let (mut squares, mut counts) = (vec![0.0; loadings.nrows()], vec![0.0; loadings.nrows()]);
    let mut factors = Vec::with_capacity(history.dates().len());
    let dates: Vec<usize> = (0..history.dates().len()).collect();
    let quoted = |date: usize| history.row(date).map(|value| value.is_some());
    for run in dates.chunk_by(|&a, &b| quoted(a).eq(quoted(b))) {
        let seen: Vec<usize> = quoted(run[0])
            .enumerate()
            .filter_map(|(maturity, seen)| seen.then_some(maturity))
            .collect();
        if seen.len() < loadings.ncols() {
            factors.extend(run.iter().map(|_| None));
            continue;
        }
        let own = loadings.select_rows(&seen);
        let mut yields = DMatrix::from_fn(run.len(), seen.len(), |t, j| {
            history.get(run[t], seen[j]).unwrap_or_default()
        });
        let solved = times(&yields, &Span::new(&own, 1e-10).pseudo_inverse().transpose());
        add_combinations(
            yields.as_mut_slice(),
            solved.as_slice(),
            (-own.transpose()).as_slice(),
            run.len(),
        );
        for (residuals, &maturity) in yields.column_iter().zip(&seen) {
            squares[maturity] += residuals.norm_squared();
            counts[maturity] += run.len() as f64;
        }
        factors.extend(solved.row_iter().map(|row| Some(row.transpose())));
    }
    (
        factors,
        squares
            .iter()
            .zip(counts)
            .map(|(squares, count): (_, f64)| (squares / count.max(1.0)).sqrt())
            .collect(),
    )
}

fn autoregression(pairs: &[(&DVector<f64>, &DVector<f64>)], correlated: bool) -> Result<Var> {
    let size = pairs[0].0.len();
    let mut before = DMatrix::from_fn(pairs.len(), size, |t, j| pairs[t].0[j]);
    let mut after = DMatrix::from_fn(pairs.len(), size, |t, j| pairs[t].1[j]);
    let (mean_before, mean_after) = (before.row_mean_tr(), after.row_mean_tr());
    for j in 0..size {
        before.column_mut(j).add_scalar_mut(-mean_before[j]);
        after.column_mut(j).add_scalar_mut(-mean_after[j]);
    }
    let own = |j: usize, _| {
        before.column(j).dot(&after.column(j))
            / before.column(j).norm_squared().max(f64::MIN_POSITIVE)
    };
    let transposed = if correlated {
        Span::new(&before, 1e-10).solve(&after)
    } else {
        DMatrix::from_diagonal(&DVector::from_fn(size, own))
    };
    after.gemm(-1.0, &before, &transposed, 1.0);
    let covariance = after.tr_mul(&after) / pairs.len() as f64;
    let covariance =
        if correlated { covariance } else { DMatrix::from_diagonal(&covariance.diagonal()) };
    let root = covariance
        .clone()
        .cholesky()
        .map_or_else(|| covariance_root(&covariance), |root| Ok(root.unpack()))?;
    Var::new(mean_after - transposed.tr_mul(&mean_before), transposed.transpose(), root)
}

impl TwoStepFit {
    /// The decays.
    pub fn decays(&self) -> &[f64] {
        &self.decays
    }

    /// The factors' autoregression, which need not be stationary.
    pub fn var(&self) -> &Var {
        &self.var
    }

    /// Each date's factors, where it has enough yields.
    pub fn factors(&self) -> &[Option<DVector<f64>>] {
        &self.factors
    }

    /// The root mean squared residual at each maturity.
    pub fn rmse(&self) -> &[f64] {
        &self.rmse
    }

    /// What a reader should know before trusting the fit.
    pub fn warnings(&self) -> &[FitWarning] {
        &self.warnings
    }
}

impl Forecaster for TwoStepFit {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        let (factors, since) = &self.last;
        let now = Gaussian::new(factors.clone(), DMatrix::zeros(factors.len(), factors.len()))?;
        let then =
            Transition::of_var(&self.var)?.repeated(steps.saturating_add(*since))?.advance(&now)?;
        Forecast::of(&self.space, &then, &self.maturities, &DVector::from_row_slice(&self.rmse))
    }
}
