use std::collections::HashSet;
use std::fmt;

use dtsm_core::{Error, Result, check, counted, maturity_label};

use crate::instrument::Instrument;

/// An error lists this many of the instruments.
const MOST_LISTED: usize = 40;

/// What a hedge may hold, and what it costs to trade. Weights are shares of the target's value.
///
/// A constraint that binds needs the `constraints` feature, which brings a convex solver.
///
/// ```
/// use dtsm_hedge::Constraints;
///
/// let constraints = Constraints::new().long_only().bound("30y", 0.0, 0.25);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Constraints {
    pub(crate) limits: Vec<Limit>,
    pub(crate) cost: f64,
    pub(crate) holdings: Vec<(String, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Limit {
    LongOnly,
    /// On one instrument, or on each.
    Range(Option<String>, f64, f64),
    Gross(f64),
    Positions(usize),
}

impl Constraints {
    /// No constraint.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, limit: Limit) -> Self {
        self.limits.push(limit);
        self
    }

    /// Forbids short sales: no weight is negative.
    #[must_use]
    pub fn long_only(self) -> Self {
        self.with(Limit::LongOnly)
    }

    /// Confines the weight of the instrument of this name. Either end may be infinite.
    #[must_use]
    pub fn bound(self, name: &str, lower: f64, upper: f64) -> Self {
        self.with(Limit::Range(Some(name.to_owned()), lower, upper))
    }

    /// Moves each bound on a listed maturity, such as `10y`, to the bond that was
    /// [taken](crate::PriceHistory::nearest_instruments) for it.
    #[must_use]
    pub fn on_nearest(mut self, listed: &[f64], taken: &[Instrument]) -> Self {
        for limit in &mut self.limits {
            if let Limit::Range(Some(name), ..) = limit
                && let Some((_, bond)) =
                    listed.iter().zip(taken).find(|(years, _)| maturity_label(**years) == *name)
            {
                *name = bond.name().to_owned();
            }
        }
        self
    }

    /// Confines every weight. Either end may be infinite.
    #[must_use]
    pub fn bound_each(self, lower: f64, upper: f64) -> Self {
        self.with(Limit::Range(None, lower, upper))
    }

    /// Caps the sum of the weights' magnitudes.
    #[must_use]
    pub fn max_gross_exposure(self, cap: f64) -> Self {
        self.with(Limit::Gross(cap))
    }

    /// Holds at most this many of the instruments. They are chosen by a search that adds and
    /// exchanges one at a time, which need not find the best set of all.
    #[must_use]
    pub fn max_positions(self, count: usize) -> Self {
        self.with(Limit::Positions(count))
    }

    pub(crate) fn most_positions(&self) -> Option<usize> {
        self.limits.iter().filter_map(Limit::positions).min()
    }

    /// Charges this share of the value that is traded away from the [holdings](Self::holding).
    /// The hedge then minimises the standard deviation of its error plus the charge.
    #[must_use]
    pub fn turnover_cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// Adds a face amount that is held now in the instrument of this name.
    #[must_use]
    pub fn holding(mut self, name: &str, face: f64) -> Self {
        self.holdings.push((name.to_owned(), face));
        self
    }

    pub(crate) fn validate(&self, instruments: &[Instrument]) -> Result<()> {
        check::non_negative("the cost of turnover", [&self.cost])?;
        check::finite("a holding", self.holdings.iter().map(|(_, face)| face))?;
        let mut names: Vec<&String> = self.holdings.iter().map(|(name, _)| name).collect();
        for limit in &self.limits {
            let is_possible = match limit {
                Limit::LongOnly => true,
                Limit::Range(name, lower, upper) => {
                    names.extend(name);
                    lower <= upper && *lower < f64::MAX && *upper > f64::MIN
                }
                Limit::Gross(cap) => *cap >= 0.0,
                Limit::Positions(count) => *count > 0,
            };
            if !is_possible {
                return Err(Error::invalid_input(format!("no portfolio has {limit}")));
            }
        }
        let known: HashSet<&str> = instruments.iter().map(Instrument::name).collect();
        let Some(name) = names.into_iter().find(|name| !known.contains(name.as_str())) else {
            return Ok(());
        };
        let listed: Vec<&str> =
            instruments.iter().take(MOST_LISTED).map(Instrument::name).collect();
        let more = if known.len() > MOST_LISTED { " and more" } else { "" };
        Err(Error::invalid_input(format!("there is no instrument {name:?}, only {listed:?}{more}")))
    }

    /// The first limit that these weights break by more than `slack`.
    pub(crate) fn broken_by(
        &self,
        instruments: &[Instrument],
        weights: &[f64],
        slack: f64,
    ) -> Option<&Limit> {
        self.limits.iter().find(|limit| {
            let is_outside = |(instrument, weight): (&Instrument, &f64)| {
                let (lower, upper) = limit.range_of(instrument);
                !(lower - slack..=upper + slack).contains(weight)
            };
            weights.iter().map(|weight| weight.abs()).sum::<f64>() > limit.cap() + slack
                || instruments.iter().zip(weights).any(is_outside)
                || limit
                    .positions()
                    .is_some_and(|most| weights.iter().filter(|&&own| own != 0.0).count() > most)
        })
    }
}

impl Limit {
    /// The range that it allows an instrument's weight.
    pub(crate) fn range_of(&self, instrument: &Instrument) -> (f64, f64) {
        match self {
            Self::LongOnly => (0.0, f64::INFINITY),
            Self::Range(name, lower, upper)
                if name.as_ref().is_none_or(|name| name == instrument.name()) =>
            {
                (*lower, *upper)
            }
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// The range that all of some limits allow.
    pub(crate) fn range_under(limits: &[&Self], instrument: &Instrument) -> (f64, f64) {
        let ranges = limits.iter().map(|limit| limit.range_of(instrument));
        ranges.fold((f64::NEG_INFINITY, f64::INFINITY), |all, (lower, upper)| {
            (all.0.max(lower), all.1.min(upper))
        })
    }

    fn positions(&self) -> Option<usize> {
        if let Self::Positions(count) = self { Some(*count) } else { None }
    }

    /// The gross exposure that it allows.
    pub(crate) fn cap(&self) -> f64 {
        if let Self::Gross(cap) = self { *cap } else { f64::INFINITY }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LongOnly => f.write_str("no short sales"),
            Self::Range(Some(name), lower, upper) => {
                write!(f, "a weight in {name} from {lower} to {upper}")
            }
            Self::Range(None, lower, upper) => write!(f, "every weight from {lower} to {upper}"),
            Self::Gross(cap) => write!(f, "a gross exposure of at most {cap}"),
            Self::Positions(count) => {
                write!(f, "at most {}", counted(*count, "position", "positions"))
            }
        }
    }
}
