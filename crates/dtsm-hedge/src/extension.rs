//! Yields beyond the last of a curve, and how they move with it.

use std::ops::RangeInclusive;

use dtsm_core::nalgebra::{self, DMatrix, DVector, dvector};
use dtsm_core::{Curve, Error, FactorRisk, Result, check, interpolation_matrix};
use dtsm_numerics::linear::Span;

use crate::smith_wilson::SmithWilson;

/// Regulators' ultimate forward rates lie well inside this, and the same in percent outside it.
const PLAUSIBLE_ULTIMATE: RangeInclusive<f64> = -0.02..=0.2;
/// In reading a model's factors off a curve, no yield counts as having less than this share of the
/// largest noise, since an estimate of none is an artefact.
const LEAST_NOISE: f64 = 0.1;

/// How a curve goes on after its longest maturity. Values and exposures both follow it.
///
/// ```
/// use dtsm_hedge::{CashFlows, Curve, DurationMatching, Extension, HedgeProblem};
///
/// let curve = Curve::new([(10.0, 0.03), (30.0, 0.035)])?;
/// let problem = HedgeProblem::new(CashFlows::new([(20.0, 1e6), (60.0, 1e6)])?, &curve)?;
/// let hedge = DurationMatching.solve(&problem.with_extension(Extension::smith_wilson(0.033)?)?)?;
/// assert!(hedge.duration_beyond_data > hedge.value_beyond_data);
/// # Ok::<(), dtsm_hedge::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Extension {
    /// The last yield holds for ever.
    #[default]
    FlatYield,
    /// The forward rate between the last two maturities holds for ever.
    FlatForward,
    /// The [yields](FactorRisk::last_yields) and loadings of the model that hedges, with its
    /// factors read off the curve, and shifted to meet the last yield. Only
    /// [`Immunization`](crate::Immunization) can solve such a problem.
    Model,
    /// Made by [`smith_wilson`](Self::smith_wilson).
    #[non_exhaustive]
    SmithWilson {
        /// The limit of the forward rate, compounded annually.
        ultimate_forward: f64,
    },
}

impl Extension {
    /// The Smith-Wilson curve through every yield, whose forward rate tends to this one. The rate
    /// is a decimal, compounded annually as EIOPA publishes it. The speed is EIOPA's too: the least,
    /// from 0.05, that comes within a basis point 40 years after the last yield, or at 60 years if
    /// that is later.
    ///
    /// # Errors
    /// If the rate is not from −0.02 to 0.2.
    pub fn smith_wilson(ultimate_forward: f64) -> Result<Self> {
        if PLAUSIBLE_ULTIMATE.contains(&ultimate_forward) {
            return Ok(Self::SmithWilson { ultimate_forward });
        }
        let (least, most) = PLAUSIBLE_ULTIMATE.into_inner();
        Err(Error::invalid_input(format!(
            "an ultimate forward rate is a decimal from {least} to {most}, such as 0.033 for 3.3%, not {ultimate_forward}"
        )))
    }

    /// The curve with a point added at each of these maturities that lies beyond it.
    ///
    /// # Errors
    /// If a maturity is invalid, the curve cannot be extended so, or this is [`Model`](Self::Model).
    pub fn extend(self, curve: &Curve, maturities: &[f64]) -> Result<Curve> {
        if self == Self::Model {
            return Err(no_model());
        }
        maturities.iter().try_for_each(|&maturity| check::years("a maturity", maturity))?;
        let extended = ExtendedCurve::new(curve, self)?;
        let added = beyond(curve, maturities.iter().copied()).into_iter();
        let added = added.map(|time| Ok((time, extended.yield_at(time)?)));
        let own = curve.maturities().iter().copied().zip(curve.yields().iter().copied());
        Curve::new(own.chain(added.collect::<Result<Vec<_>>>()?))
    }
}

pub(crate) fn no_model() -> Error {
    Error::invalid_input("only a strategy that is a model can extend the curve by its model")
}

fn last_maturity(curve: &Curve) -> f64 {
    curve.maturities()[curve.maturities().len() - 1]
}

/// The distinct times after a curve's last, ascending.
fn beyond(curve: &Curve, times: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut times: Vec<f64> = times.filter(|&time| time > last_maturity(curve)).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// A curve, and what follows it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ExtendedCurve {
    pub(crate) data: Curve,
    pub(crate) extension: Extension,
    /// None while the last yield holds.
    pub(crate) tail: Option<Tail>,
}

/// Yields beyond the data, as a function of a few coefficients that the data set.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tail {
    formula: Formula,
    /// The maturities of the yields that set the coefficients.
    pub(crate) nodes: Vec<f64>,
    /// The derivative of each coefficient, in rows, to each of those yields.
    pub(crate) jacobian: DMatrix<f64>,
}

#[derive(Clone, Debug, PartialEq)]
enum Formula {
    /// The coefficients are the last yield and the forward rate.
    Forward {
        last: f64,
        last_yield: f64,
        forward: f64,
    },
    SmithWilson(SmithWilson),
    /// A model at the times of a problem's payments, by its factors and then the last yield.
    Table {
        times: Vec<f64>,
        yields: DVector<f64>,
        loadings: DMatrix<f64>,
    },
}

impl Tail {
    /// A yield beyond the data, and its derivative to each coefficient.
    pub(crate) fn at(&self, time: f64) -> (f64, DVector<f64>) {
        match &self.formula {
            &Formula::Forward { last, last_yield, forward } => {
                let share = last / time;
                (share * last_yield + (1.0 - share) * forward, dvector![share, 1.0 - share])
            }
            Formula::SmithWilson(curve) => {
                let (exponent, gradient) = curve.at(time);
                (exponent / time, gradient / time)
            }
            Formula::Table { times, yields, loadings } => {
                let row = times.partition_point(|&own| own < time).min(times.len() - 1);
                (yields[row], loadings.row(row).transpose())
            }
        }
    }

    fn flat_forward(curve: &Curve) -> Option<Self> {
        let (&[.., before, last], &[.., yield_before, last_yield]) =
            (curve.maturities(), curve.yields())
        else {
            return None;
        };
        let lever = before / (last - before);
        let forward = last_yield + lever * (last_yield - yield_before);
        Some(Self {
            formula: Formula::Forward { last, last_yield, forward },
            nodes: vec![before, last],
            jacobian: DMatrix::from_row_slice(2, 2, &[0.0, 1.0, -lever, 1.0 + lever]),
        })
    }

    fn of_model(
        curve: &Curve,
        model: &dyn FactorRisk,
        times: Vec<f64>,
        horizon: f64,
    ) -> Result<Self> {
        let (last, own) = (last_maturity(curve), model.maturities());
        let seen = own.partition_point(|&maturity| maturity <= last);
        check::at_least("maturities of the model within the curve", seen, 1)?;
        let nodes = [&own[..seen], &[last]].concat();
        let all = [&own[..seen], &times].concat();
        // The join is among the model's maturities, or else comes just after them.
        let join = if own[seen - 1] == last { seen - 1 } else { seen };
        let all = [&all[..join], &[last], &all[seen..]].concat();
        let (yields, loadings) = (model.last_yields(&all)?, model.loadings_at(&all)?);
        let noise = model.idiosyncratic_variances(horizon)?.map(f64::sqrt);
        check::count("yields of the model", yields.len(), all.len())?;
        check::count("rows of loadings", loadings.nrows(), all.len())?;
        check::count("idiosyncratic variances", noise.len(), own.len())?;
        check::finite(
            "a yield, loading or noise of the model",
            yields.iter().chain(&loadings).chain(&noise),
        )?;

        let floor = if noise.max() > 0.0 { LEAST_NOISE * noise.max() } else { 1.0 };
        let weights =
            DMatrix::from_diagonal(&noise.rows(0, seen).map(|own| floor / own.max(floor)));
        let reading =
            Span::new(&(&weights * loadings.rows(0, seen)), 1e-10).pseudo_inverse() * weights;
        let quoted = interpolation_matrix(curve.maturities(), &nodes)?
            * DVector::from_row_slice(curve.yields());
        let today =
            &yields + &loadings * (&reading * (quoted.rows(0, seen) - yields.rows(0, seen)));

        let (factors, first) = (loadings.ncols(), join + 1);
        let mut jacobian = reading.resize(factors + 1, seen + 1, 0.0);
        jacobian[(factors, seen)] = 1.0;
        let rise =
            |row: usize, factor: usize| loadings[(first + row, factor)] - loadings[(join, factor)];
        let formula = Formula::Table {
            yields: today.rows_range(first..).add_scalar(quoted[seen] - today[join]),
            loadings: DMatrix::from_fn(times.len(), factors, rise).insert_column(factors, 1.0),
            times,
        };
        Ok(Self { formula, nodes, jacobian })
    }
}

impl ExtendedCurve {
    pub(crate) fn flat(curve: &Curve) -> Self {
        Self { data: curve.clone(), extension: Extension::FlatYield, tail: None }
    }

    /// A model's extension is flat until [`by_model`](Self::by_model) replaces it.
    pub(crate) fn new(curve: &Curve, extension: Extension) -> Result<Self> {
        let tail = match extension {
            Extension::FlatYield | Extension::Model => None,
            Extension::FlatForward => Tail::flat_forward(curve),
            Extension::SmithWilson { ultimate_forward } => {
                let (fit, jacobian) = SmithWilson::new(curve, ultimate_forward.ln_1p())?;
                let nodes = curve.maturities().to_vec();
                Some(Tail { formula: Formula::SmithWilson(fit), nodes, jacobian })
            }
        };
        Ok(Self { data: curve.clone(), extension, tail })
    }

    /// A model's extension, which serves for payments at these times alone.
    pub(crate) fn by_model(
        curve: &Curve,
        model: &dyn FactorRisk,
        times: impl Iterator<Item = f64>,
        horizon: f64,
    ) -> Result<Self> {
        // One time at least, so that a model without yields is refused whatever the payments.
        let times = beyond(curve, times.chain([last_maturity(curve) + 1.0]));
        let tail = Some(Tail::of_model(curve, model, times, horizon)?);
        Ok(Self { data: curve.clone(), extension: Extension::Model, tail })
    }

    /// Whether it still waits for a model.
    pub(crate) fn lacks_model(&self) -> bool {
        self.extension == Extension::Model && self.tail.is_none()
    }

    pub(crate) fn last_maturity(&self) -> f64 {
        last_maturity(&self.data)
    }

    pub(crate) fn yield_at(&self, time: f64) -> Result<f64> {
        match &self.tail {
            Some(tail) if time > self.last_maturity() => Ok(tail.at(time).0),
            _ => self.data.yield_at(time),
        }
    }

    /// The move of any yield when the data move by `change`.
    pub(crate) fn response(&self, change: &Curve) -> Result<impl Fn(f64) -> Result<f64>> {
        let moves = |nodes: &[f64]| {
            nodes.iter().map(|&node| change.yield_at(node)).collect::<Result<Vec<_>>>()
        };
        let (mut linear, mut refitted) = (None, None);
        if let Some(tail) = &self.tail {
            let moves = DVector::from(moves(&tail.nodes)?);
            linear = Some((tail, &tail.jacobian * &moves));
            // It alone is not linear in the data. A move too wild to refit is taken to first order.
            if let Formula::SmithWilson(_) = tail.formula {
                let yields = self.data.yields().iter().zip(&moves).map(|(own, rise)| own + rise);
                let moved = Curve::new(tail.nodes.iter().copied().zip(yields))?;
                refitted = Self::new(&moved, self.extension).ok();
            }
        }
        Ok(move |time: f64| match (&linear, &refitted) {
            _ if time <= self.last_maturity() => change.yield_at(time),
            (_, Some(moved)) => Ok(moved.yield_at(time)? - self.yield_at(time)?),
            (Some((tail, coefficients)), None) => Ok(tail.at(time).1.dot(coefficients)),
            (None, None) => change.yield_at(self.last_maturity()),
        })
    }

    pub(crate) fn discount_factor(&self, time: f64) -> Result<f64> {
        let price = (-time * self.yield_at(time)?).exp();
        check::no_overflow("a discount factor", [&price]).map(|()| price)
    }
}
