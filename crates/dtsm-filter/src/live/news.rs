//! How much of the state's move each new observation explains.
//!
//! The update is x = x̂ + Kv, where v holds the surprises and the gain is K = PB′Ψ⁻¹ for the updated
//! covariance P. So each surprise has a share of its own, whatever their order (Bańbura and Modugno,
//! 2014).

use std::fmt;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Date, Gaussian, Result, maturity_label};

use crate::belief::Belief;
use crate::kalman::KalmanFilter;

/// Something that a filter observes. It prints like `10y`, or as the series' name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Observable {
    /// The yield at a maturity.
    Yield(f64),
    /// The series of a name.
    Series(String),
}

impl fmt::Display for Observable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Yield(maturity) => f.pad(&maturity_label(*maturity)),
            Self::Series(name) => f.pad(name),
        }
    }
}

/// What one new observation said.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct News {
    /// What was observed.
    pub source: Observable,
    /// Its value.
    pub observed: f64,
    /// The value that the earlier dates led one to expect.
    pub expected: f64,
    /// The move in each state that its surprise explains.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub impact: DVector<f64>,
}

/// What a new date did to a [`LiveFilter`](super::LiveFilter).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LiveUpdate {
    /// The date.
    pub date: Date,
    /// The state that the earlier dates led one to expect.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub predicted: DVector<f64>,
    /// The state now. Its mean is the predicted one plus the impacts of all the news.
    pub state: Gaussian,
    /// Each observation's part.
    pub news: Vec<News>,
    /// What the date added to the log-likelihood. A very low value marks a doubtful quote.
    pub log_density: f64,
}

impl LiveUpdate {
    /// The update that took a belief from `before` the date's values to `after` them.
    pub(super) fn between(
        [before, after]: [&Belief; 2],
        filter: &KalmanFilter,
        date: Date,
        values: &[Option<f64>],
    ) -> Result<Self> {
        let space = filter.state_space();
        let predicted = before.allowing_for(0)?.mean().clone();
        // New data revise the unknown first states too, so their error belongs in the gain.
        let updated = after.allowing_for(after.slopes.ncols())?;
        let expected = space.intercept() + space.loadings() * &predicted;
        let gains = updated.covariance() * space.loadings().transpose();
        let news = |(row, observed): (usize, &Option<f64>)| {
            let (observed, expected) = ((*observed)?, expected[row]);
            let source = match space.maturities().and_then(|maturities| maturities.get(row)) {
                Some(&maturity) => Observable::Yield(maturity),
                None => Observable::Series(space.series()[row - space.yield_rows()].clone()),
            };
            let impact = gains.column(row) * ((observed - expected) / filter.noise()[row].powi(2));
            Some(News { source, observed, expected, impact })
        };
        Ok(Self {
            date,
            news: values.iter().enumerate().filter_map(news).collect(),
            predicted,
            state: after.state()?,
            log_density: after.log_likelihood() - before.log_likelihood(),
        })
    }
}
