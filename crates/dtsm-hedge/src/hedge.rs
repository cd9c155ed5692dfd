use std::collections::BTreeMap;
use std::fmt;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, Panel, Result, check};

use crate::extension::{ExtendedCurve, Extension};
use crate::position::{BASIS_POINT, Position};
use crate::problem::HedgeProblem;

/// No market's yields beyond ten years spread this far.
const WILD_EXTENSION: f64 = 0.03;

/// A key-rate duration: the share of value lost for each unit rise in one yield of the curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Exposure {
    /// The maturity of the yield.
    pub maturity: f64,
    /// The target's duration.
    pub before: f64,
    /// What is left of it under the hedge.
    pub after: f64,
}

/// A reason to look twice at a hedge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum HedgeWarning {
    /// The search behind the model did not converge.
    NotConverged,
    /// The instruments can hardly be told apart, so the positions are large or unstable.
    NearlySingular,
    /// The history is too short to estimate from, so the hedge is the nearest to the key-rate one
    /// that matches duration, if any does.
    ShortHistory,
    /// A payment falls after the curve's longest maturity, beyond which yields are taken as flat.
    BeyondCurve,
    /// A payment falls after the longest maturity on which the model was estimated.
    BeyondModel,
    /// The curve or the history [looks like percent](Panel::looks_like_percent), and was taken as
    /// decimals.
    LooksLikePercent,
    /// Weekends or holidays [repeat the curve before them](Panel::without_filled_days), and were
    /// left out of the history.
    FilledDays,
    /// A payment falls after the curve's longest maturity, and is priced at a flat forward rate.
    BeyondCurveAtFlatForward,
    /// A payment falls after the curve's longest maturity, and is priced by the model.
    BeyondCurveByModel,
    /// A payment falls after the curve's longest maturity, and is priced by Smith-Wilson.
    BeyondCurveBySmithWilson,
    /// The extension takes the yield of the last payment over three points from the curve's last.
    WildExtension,
    /// The hedge's duration is not the target's.
    DurationOpen,
}

impl fmt::Display for HedgeWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ShortHistory => {
                "the history is too short to estimate from, so this is the key-rate hedge, with duration matched if it can be"
            }
            Self::BeyondCurve => "payments fall after the longest yield of the date, and are priced as if the curve were flat from there",
Self::BeyondModel => "payments fall after the longest yield that the model saw, so their risk is extrapolated",
            Self::LooksLikePercent => "the yields look like percent, and were taken as decimals: divide them by 100",
            Self::FilledDays => "weekends or holidays repeat the curve before them, and were left out of the history",
            Self::BeyondCurveAtFlatForward => "payments fall after the longest yield of the date, and are priced as if its last forward rate held from there",
            Self::BeyondCurveByModel => "payments fall after the longest yield of the date, and are priced by the model's own curve from there",
            Self::BeyondCurveBySmithWilson => "payments fall after the longest yield of the date, and are priced by a Smith-Wilson curve to the ultimate forward rate",
            Self::WildExtension => "the extended curve strays over 3 percentage points from the longest yield, so the value and risk of the last payments are doubtful",
            Self::DurationOpen => "the hedge leaves duration open, so it is not immune to a parallel move of the curve",
            Self::NotConverged => "the model's estimate did not converge",
            Self::NearlySingular => {
                "the hedge is nearly singular: its positions are large or unstable"
            }
        })
    }
}

/// What to say if the target or the hedge pays after the curve's longest maturity.
fn warnings_of_extension(problem: &HedgeProblem, weights: &[f64]) -> Result<Vec<HedgeWarning>> {
    let (curve, last) = (&problem.curve, problem.last_payment(weights));
    if last <= 1.01 * curve.last_maturity() {
        return Ok(Vec::new());
    }
    let beyond = match curve.extension {
        Extension::FlatYield => HedgeWarning::BeyondCurve,
        Extension::FlatForward => HedgeWarning::BeyondCurveAtFlatForward,
        Extension::Model => HedgeWarning::BeyondCurveByModel,
        Extension::SmithWilson { .. } => HedgeWarning::BeyondCurveBySmithWilson,
    };
    let is_wild = (curve.yield_at(last)? - curve.data.yield_at(last)?).abs() > WILD_EXTENSION;
    Ok([beyond].into_iter().chain(is_wild.then_some(HedgeWarning::WildExtension)).collect())
}

/// A portfolio that tracks a target's return. It prints as a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Hedge {
    /// The target's present value.
    pub present_value: f64,
    /// The holdings, in the order of the instruments.
    pub positions: Vec<Position>,
    /// The exposure to each yield of the curve, before and after hedging.
    pub exposures: Vec<Exposure>,
    /// The standard deviation of the target's return less the hedge's over the horizon, if the
    /// strategy can tell.
    pub predicted_error: Option<f64>,
    /// The share of the value of the target's payments, by magnitude, that falls after the curve's
    /// longest maturity.
    pub value_beyond_data: f64,
    /// The same share of their values times their maturities.
    pub duration_beyond_data: f64,
    /// Reasons to look twice.
    pub warnings: Vec<HedgeWarning>,
    /// The value of which weights, durations and the error are shares: the target's, or that of
    /// one side if its assets and liabilities cancel.
    pub base_value: f64,
    /// The value that the target loses if every yield of the curve rises by a basis point.
    pub dv01: f64,
    /// The curve, if a model extended it, which the problem alone cannot tell.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) model_curve: Option<ExtendedCurve>,
    /// The parameters of the model behind it, by name, if its strategy tells them.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub estimates: BTreeMap<String, f64>,
}

impl Hedge {
    /// The hedge that holds these shares of the target's value in each instrument. A
    /// [`Strategy`](crate::Strategy) of your own returns this.
    ///
    /// # Errors
    /// If there is not one finite weight for each instrument, or they break a constraint, which
    /// [`nearest`](Self::nearest) would mend.
    pub fn from_weights(problem: &HedgeProblem, weights: &[f64]) -> Result<Self> {
        problem.check_weights(weights)?;
        problem.check_constraints(weights)?;
        let (present_value, base) = (problem.book.present_value, problem.book.priced.value);
        let grid = problem.curve().maturities();
        let durations = problem.key_rate_exposures(grid)?;
        let positions = Position::all(problem, weights, &durations);
        let net = durations.net(&DVector::from_row_slice(weights));
        check::no_overflow(
            "a position",
            positions.iter().map(|position| &position.face).chain(&net),
        )?;
        let exposure =
            |i: usize| Exposure { maturity: grid[i], before: durations.target[i], after: net[i] };
        let exposures = (0..grid.len()).map(exposure).collect();
        let mut hedge = Self {
            present_value,
            positions,
            exposures,
            predicted_error: None,
            value_beyond_data: problem.book.priced.beyond_data.0,
            duration_beyond_data: problem.book.priced.beyond_data.1,
            model_curve: (problem.extension() == Extension::Model).then(|| problem.curve.clone()),
            base_value: base,
            dv01: BASIS_POINT * base * durations.target.sum(),
            estimates: BTreeMap::new(),
            warnings: Vec::from_iter(
                problem.curve().looks_like_percent().then_some(HedgeWarning::LooksLikePercent),
            ),
        };
        hedge
            .warnings
            .extend((hedge.gross_exposure() > 50.0).then_some(HedgeWarning::NearlySingular));
        hedge.warnings.extend(warnings_of_extension(problem, weights)?);
        Ok(hedge)
    }

    /// Adds the warning of a history in percent, which its moves can show where one curve cannot.
    pub(crate) fn warning_of_units(mut self, history: &Panel) -> Self {
        if !self.warnings.contains(&HedgeWarning::LooksLikePercent) && history.looks_like_percent()
        {
            self.warnings.push(HedgeWarning::LooksLikePercent);
        }
        self
    }

    /// Each position's share of the target's value.
    pub fn weights(&self) -> Vec<f64> {
        self.positions.iter().map(|position| position.weight).collect()
    }

    /// The weights in the order of a problem's instruments. A strategy may have solved another
    /// problem, or changed the positions since.
    pub(crate) fn weights_for(&self, problem: &HedgeProblem) -> Result<Vec<f64>> {
        let (places, mut weights) = (problem.places(), vec![0.0; problem.instruments().len()]);
        for Position { name, weight, .. } in &self.positions {
            let index = places.get(name.as_str()).copied();
            let missing =
                || Error::invalid_input(format!("the hedge holds {name}, which is no instrument"));
            weights[index.ok_or_else(missing)?] += weight;
        }
        problem.check_constraints(&weights).map(|()| weights)
    }

    /// The target's [`dv01`](Self::dv01) less the positions'.
    pub fn net_dv01(&self) -> f64 {
        self.dv01 - self.positions.iter().map(|position| position.dv01).sum::<f64>()
    }

    /// The sum of the weights' magnitudes.
    pub fn gross_exposure(&self) -> f64 {
        self.positions.iter().map(|position| position.weight.abs()).sum()
    }
}
