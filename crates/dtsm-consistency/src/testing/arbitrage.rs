//! The no-arbitrage condition of a Gaussian model, from its state space alone.
//!
//! With −ln P = A(τ) + B(τ)x, a bond's expected return over the short rate must be a combination
//! of its exposures B(τ)Σ to the shocks, in every state. That is one equation for each state's
//! loading and one for the intercept, whatever the prices of risk.

use std::fmt;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, GaussianModel, Result, StateSpace};
use dtsm_numerics::gauss_legendre;
use dtsm_numerics::linear::Span;

use crate::residual::{Basis, Equation, Outcome, Residual};

/// More than the most shocks that a model may have, so that a residual has room to show.
const ROWS: i32 = 48;
/// The maturities tested, in years.
const SHORTEST: f64 = 0.02;
const LONGEST: f64 = 30.0;
/// Enough to integrate any decay to rounding, between maturities that are so close.
const NODES: usize = 8;

/// One equation's maturities: the bond rolls down from `to` to `from`, and earns the weighted sum
/// of its drifts at the `nodes`.
struct Roll {
    from: f64,
    to: f64,
    nodes: Vec<(f64, f64)>,
}

/// The rolls of continuous time, whose condition is integrated so as to need no derivative in
/// maturity, or those of one `period`.
fn rolls(period: Option<f64>) -> Vec<Roll> {
    let ends = (0..ROWS)
        .map(|row| SHORTEST * (LONGEST / SHORTEST).powf(f64::from(row) / f64::from(ROWS - 1)));
    let (rule, mut last) = (gauss_legendre(NODES), 0.0);
    let roll = |end: f64| match period {
        None => {
            let (from, width) = (last, end - last);
            last = end;
            let nodes = rule.iter().map(|(node, weight)| (from + width * node, width * weight));
            Roll { from, to: end, nodes: nodes.collect() }
        }
        Some(period) => {
            last = (end / period).round().max(last + 1.0);
            let from = last * period;
            Roll { from, to: (last + 1.0) * period, nodes: vec![(from, 1.0)] }
        }
    };
    ends.map(roll).collect()
}

/// The directions in which a change of measure can alter the drift: those of the shocks. Where
/// a shock vanishes, as at the edge of a volatility's range, any stochastic state may have a price.
fn priced_directions(space: &StateSpace) -> DMatrix<f64> {
    let (volatility, stochastic) = (space.dynamics().volatility(), space.stochastic_states());
    let shocks = volatility.ncols();
    if shocks < stochastic && Span::new(volatility, 1e-12).rank() == shocks {
        volatility.clone()
    } else {
        DMatrix::identity(space.states(), stochastic)
    }
}

/// The residual of each state's loading, and then of the intercept.
fn residuals(
    model: &impl GaussianModel,
    values: &[f64],
    period: Option<f64>,
) -> Result<Vec<Residual>> {
    let rolls = rolls(period);
    let points = rolls.iter().flat_map(|roll| roll.nodes.iter().map(|node| node.0));
    let mut maturities: Vec<f64> =
        points.chain(rolls.iter().map(|roll| roll.to)).chain(period).collect();
    maturities.sort_by(f64::total_cmp);
    maturities.dedup();
    let space = model.state_space(values, &maturities)?.without_series();
    dtsm_core::check::count("rows of loadings", space.loadings().nrows(), maturities.len())?;
    let (states, dynamics) = (space.states(), space.dynamics());

    // The intercept is the loading of a last state, which is always one.
    let mut prices = space.loadings().clone().insert_column(states, 0.0);
    prices.set_column(states, space.intercept());
    let prices = prices.map_with_location(|row, _, entry| entry * maturities[row]);
    let at = |maturity: f64| {
        let row = prices.row(maturities.partition_point(|&known| known < maturity));
        row * f64::from(maturity > 0.0)
    };
    let mut drift = match dynamics {
        Dynamics::Continuous(sde) => -sde.mean_reversion(),
        Dynamics::Discrete(var) => var.autoregression() - DMatrix::identity(states, states),
    }
    .insert_column(states, 0.0);
    drift.set_column(states, dynamics.intercept());

    let zeros = || DMatrix::zeros(rolls.len(), states + 1);
    let (mut carry, mut sizes) = (zeros(), zeros());
    let mut exposures = DMatrix::zeros(rolls.len(), states);
    let mut convexity = DVector::zeros(rolls.len());
    for (row, Roll { from, to, nodes }) in rolls.iter().enumerate() {
        let short = at(period.unwrap_or(0.0));
        carry.set_row(row, &(at(*to) - at(*from) - &short));
        sizes.set_row(row, &(at(*to).abs() + at(*from).abs() + short.abs()));
        for &(maturity, weight) in nodes {
            let loadings = at(maturity).remove_column(states);
            convexity[row] += 0.5 * weight * (&loadings * dynamics.volatility()).norm_squared();
            exposures.set_row(row, &(exposures.row(row) + loadings * weight));
        }
    }
    let widths = DVector::from_iterator(rolls.len(), rolls.iter().map(|roll| roll.to - roll.from));
    let mut columns = &exposures * priced_directions(&space);
    if period.is_none() {
        // The roll from zero pins down the short rate, so a formula that is 0/0 there will do.
        columns = columns.insert_column(0, 0.0);
        columns.set_column(0, &widths);
    }
    let weights = widths.map_with_location(|row, _, width| 1.0 / (width * (1.0 + rolls[row].to)));
    let basis = Basis::new(&columns, weights);
    let (expected, expected_sizes) = (&exposures * &drift, exposures.abs() * drift.abs());
    let residual = |state: usize| {
        let own = &convexity * f64::from(state == states);
        let terms = carry.column(state).abs() + expected_sizes.column(state) + &own;
        basis.residual(Equation {
            value: carry.column(state) - expected.column(state) + &own,
            rounding: sizes.column(state) + &terms,
            least_term: if own.amax() > 0.0 { own } else { terms.clone() },
            terms,
        })
    };
    (0..=states).map(residual).collect()
}

/// The worst of a model's equations, at some values of its parameters.
pub(super) struct Finding {
    pub(super) outcome: Outcome,
    share: f64,
    /// The state whose loading it is, or `None` for the intercept.
    state: Option<usize>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.state {
            Some(state) => {
                write!(f, "the drift does not match the roll-down of loading {}", state + 1)
            }
            None => write!(f, "the intercept does not pay for the convexity"),
        }?;
        write!(f, " (a residual of {:.1e})", self.share)
    }
}

/// Judges a model at these values. The `period` is that of its dynamics, if they are discrete.
pub(super) fn judge(
    model: &impl GaussianModel,
    values: &[f64],
    period: Option<f64>,
    tolerance: Option<f64>,
) -> Result<Finding> {
    let nudged = |nudge: f64| -> Vec<f64> {
        let nudge = |(number, value): (u32, &f64)| value * (1.0 - nudge / f64::from(number).sqrt());
        (1..).zip(values).map(nudge).collect()
    };
    let all = residuals(model, values, period)?;
    let mut worst = Finding { outcome: Outcome::Consistent, share: 0.0, state: None };
    for (index, residual) in all.iter().enumerate() {
        let outcome = residual.outcome(tolerance, |nudge| {
            let repeated = residuals(model, &nudged(nudge), period)?.into_iter().nth(index);
            repeated.ok_or_else(|| dtsm_core::Error::inadmissible("the number of states varies"))
        });
        if outcome > worst.outcome {
            let state = (index + 1 < all.len()).then_some(index);
            worst = Finding { outcome, share: residual.share, state };
        }
    }
    Ok(worst)
}
