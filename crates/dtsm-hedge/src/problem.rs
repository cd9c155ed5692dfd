use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{
    CashFlows, Curve, Error, ErrorKind, FactorRisk, Result, check, interpolation_matrix,
};

use crate::bond_noise::BondNoise;
use crate::constraints::Constraints;
use crate::exposures::Exposures;
use crate::extension::{ExtendedCurve, Extension, no_model};
use crate::instrument::Instrument;
use crate::priced::{Book, Priced, shared};

/// Far more than any market's bonds, so that a mistaken input fails at once.
const MOST_INSTRUMENTS: usize = 100_000;

/// What to hedge, with what, on which curve, and for how long.
///
/// ```
/// use dtsm_hedge::{CashFlows, Constraints, Curve, DurationMatching, HedgeProblem, Instrument};
///
/// let curve = Curve::new([(2.0, 0.03), (10.0, 0.04)])?;
/// let problem = HedgeProblem::new(CashFlows::new([(4.0, 1e6)])?, &curve)?
///     .with_instruments(Instrument::zeros(&[3.0, 7.0])?)?
///     .with_constraints(Constraints::new().long_only())?;
/// println!("{}", DurationMatching.solve(&problem)?);
/// # Ok::<(), dtsm_hedge::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HedgeProblem {
    target: CashFlows,
    instruments: Vec<Instrument>,
    pub(crate) curve: ExtendedCurve,
    horizon: f64,
    pub(crate) constraints: Constraints,
    pub(crate) book: Book,
    pub(crate) bond_noise: Option<BondNoise>,
    pub(crate) priced: Vec<Priced>,
}

impl HedgeProblem {
    /// Hedging `target` for a month, with a zero-coupon bond at each maturity of the curve.
    ///
    /// # Errors
    /// If every payment is zero, or a price overflows.
    pub fn new(target: CashFlows, curve: &Curve) -> Result<Self> {
        let curve = &ExtendedCurve::flat(curve);
        let book = Book::new(Some(&target), &[], curve)?;
        Self::of_book(target, book, curve)
    }

    /// The same for face amounts of bonds, negative if they are owed, and any other payments. Each
    /// bond has its [price](Instrument::with_price) and its own noise, which an instrument of the
    /// same name shares.
    ///
    /// # Errors
    /// If there is nothing to hedge, an amount is not finite, or no shift of the curve gives a bond
    /// its price.
    pub fn of_holdings(
        holdings: &[(Instrument, f64)],
        payments: Option<&CashFlows>,
        curve: &Curve,
    ) -> Result<Self> {
        check::finite("a face amount", holdings.iter().map(|(_, face)| face))?;
        let curve = &ExtendedCurve::flat(curve);
        let book = Book::new(payments, holdings, curve)?;
        let streams = holdings.iter().map(|(bond, face)| (*face, bond.cash_flows()));
        Self::of_book(
            CashFlows::portfolio(streams.chain(payments.map(|own| (1.0, own))))?,
            book,
            curve,
        )
    }

    fn of_book(target: CashFlows, book: Book, curve: &ExtendedCurve) -> Result<Self> {
        let (instruments, priced, constraints) = Default::default();
        Self {
            target,
            constraints,
            instruments,
            curve: curve.clone(),
            horizon: 1.0 / 12.0,
            book,
            bond_noise: None,
            priced,
        }
        .with_instruments(Instrument::zeros(curve.data.maturities())?)
    }

    /// Replaces the instruments.
    ///
    /// # Errors
    /// If there is none or too many, two share a name, one is worth zero, or a constraint names
    /// none of them.
    pub fn with_instruments(self, instruments: Vec<Instrument>) -> Result<Self> {
        check::at_least("instruments", instruments.len(), 1)?;
        check::at_most("instruments", instruments.len(), MOST_INSTRUMENTS)?;
        let mut names = HashSet::new();
        if let Some(name) =
            instruments.iter().map(Instrument::name).find(|&name| !names.insert(name))
        {
            return Err(Error::invalid_input(format!("the instrument {name} appears twice")));
        }
        let priced = instruments.iter().map(|bond| Priced::new(bond, &self.curve));
        let priced = priced.collect::<Result<_>>()?;
        self.constraints.validate(&instruments)?;
        Ok(Self { instruments, priced, ..self })
    }

    /// Sets the constraints, once the instruments that they name are set.
    ///
    /// # Errors
    /// If they name another instrument, a range is empty, or a cost is negative or not finite.
    pub fn with_constraints(self, constraints: Constraints) -> Result<Self> {
        constraints.validate(&self.instruments)?;
        Ok(Self { constraints, ..self })
    }

    /// Sets the noise that each bond has of its own, for every strategy that measures risk. Without
    /// it [`AutoHedging`](crate::AutoHedging) takes the default, and the others none.
    #[must_use]
    pub fn with_bond_noise(self, noise: BondNoise) -> Self {
        Self { bond_noise: Some(noise), ..self }
    }

    /// Sets how the curve goes on after its longest maturity, and prices everything again.
    ///
    /// # Errors
    /// If the curve cannot be extended so, or a price overflows.
    pub fn with_extension(self, extension: Extension) -> Result<Self> {
        let curve = ExtendedCurve::new(self.curve(), extension)?;
        self.on(curve)
    }

    /// How the curve goes on after its longest maturity.
    pub fn extension(&self) -> Extension {
        self.curve.extension
    }

    pub(crate) fn on(self, curve: ExtendedCurve) -> Result<Self> {
        let priced = self.instruments.iter().map(|bond| Priced::new(bond, &curve));
        Ok(Self {
            priced: priced.collect::<Result<_>>()?,
            book: self.book.on(&curve)?,
            curve,
            ..self
        })
    }

    /// The problem as this model sees it, which differs only if its curve is extended by a model.
    pub(crate) fn seen_by(&self, model: &dyn FactorRisk) -> Result<Cow<'_, Self>> {
        if self.extension() != Extension::Model {
            return Ok(Cow::Borrowed(self));
        }
        let times = self.streams().flat_map(|stream| stream.times.iter().copied());
        let curve = ExtendedCurve::by_model(self.curve(), model, times, self.horizon)?;
        self.clone().on(curve).map(Cow::Owned)
    }

    /// The instruments and the target.
    pub(crate) fn streams(&self) -> impl Iterator<Item = &Priced> {
        self.priced.iter().chain([&self.book.priced])
    }

    /// The conditions that the hedge has the target's duration and value.
    pub(crate) fn duration_match(&self) -> Result<Exposures> {
        Ok(self.key_rate_exposures(&[0.0])?.stacked(&self.value_match()))
    }

    /// The same problem with some of its instruments.
    pub(crate) fn of_instruments(&self, kept: &[usize]) -> Self {
        Self {
            target: self.target.clone(),
            instruments: kept.iter().map(|&index| self.instruments[index].clone()).collect(),
            curve: self.curve.clone(),
            horizon: self.horizon,
            constraints: self.constraints.clone(),
            book: self.book.outline(),
            bond_noise: None,
            priced: kept.iter().map(|&index| self.priced[index].clone()).collect(),
        }
    }

    /// The sum of the weights of a hedge that is worth the target: one, unless its assets and
    /// liabilities cancel.
    pub fn total_weight(&self) -> f64 {
        self.book.present_value / self.book.priced.value
    }

    /// The condition that the hedge is worth the target.
    pub(crate) fn value_match(&self) -> Exposures {
        Exposures {
            instruments: DMatrix::repeat(1, self.priced.len(), 1.0),
            target: DVector::repeat(1, self.total_weight()),
        }
    }

    /// The place of each instrument, by its name.
    pub(crate) fn places(&self) -> HashMap<&str, usize> {
        self.instruments.iter().map(Instrument::name).zip(0..).collect()
    }

    pub(crate) fn check_weights(&self, weights: &[f64]) -> Result<()> {
        if self.curve.lacks_model() {
            return Err(no_model());
        }
        check::count("weights, one for each instrument", weights.len(), self.instruments.len())?;
        check::finite("a weight", weights)
    }

    pub(crate) fn check_constraints(&self, weights: &[f64]) -> Result<()> {
        match self.constraints.broken_by(&self.instruments, weights, 1e-4) {
            Some(limit) => Err(Error::new(
                ErrorKind::Infeasible,
                format!("the hedge breaks the constraint of {limit}"),
            )),
            None => Ok(()),
        }
    }

    /// The time of the last payment of the target, or of an instrument that has a weight.
    pub(crate) fn last_payment(&self, weights: &[f64]) -> f64 {
        let held = self.instruments.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
        held.map(|(bond, _)| bond.cash_flows.maturity()).fold(self.target.maturity(), f64::max)
    }

    /// Whether weights that are best without the constraints are best with them.
    pub(crate) fn allows(&self, weights: &DVector<f64>) -> bool {
        self.constraints.cost == 0.0
            && self.constraints.broken_by(&self.instruments, weights.as_slice(), 1e-12).is_none()
    }

    /// The present holdings, as shares of the target's value.
    pub(crate) fn held_weights(&self) -> Vec<f64> {
        let (places, mut weights) = (self.places(), vec![0.0; self.priced.len()]);
        for (name, face) in &self.constraints.holdings {
            if let Some(&place) = places.get(name.as_str()) {
                weights[place] += face * self.priced[place].value / self.book.priced.value;
            }
        }
        weights
    }

    /// Sets the years for which the hedge is held.
    ///
    /// # Errors
    /// If they are not positive and finite.
    pub fn with_horizon(self, horizon: f64) -> Result<Self> {
        check::positive("the horizon", horizon).and(check::years("the horizon", horizon))?;
        Ok(Self { horizon, ..self })
    }

    /// The payments to hedge.
    pub fn target(&self) -> &CashFlows {
        &self.target
    }

    /// The instruments.
    pub fn instruments(&self) -> &[Instrument] {
        &self.instruments
    }

    /// Today's curve.
    pub fn curve(&self) -> &Curve {
        &self.curve.data
    }

    /// The years for which the hedge is held.
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// A measure of each stream's durations to the yields on a grid.
    fn exposures(
        &self,
        grid: &[f64],
        measure: impl Fn(&Priced) -> DVector<f64>,
    ) -> Result<Exposures> {
        // The grid may be a user's model's, and this checks it.
        interpolation_matrix(grid, &[0.0])?;
        let columns: Vec<_> = self.priced.iter().map(&measure).collect();
        Ok(Exposures {
            instruments: DMatrix::from_columns(&columns),
            target: measure(&self.book.priced),
        })
    }

    pub(crate) fn key_rate_exposures(&self, grid: &[f64]) -> Result<Exposures> {
        self.exposures(grid, |stream| stream.key_rate_durations(grid))
    }

    /// The exposures to factors with these loadings on a grid, which may be as long as every
    /// payment of every stream.
    pub(crate) fn factor_exposures(
        &self,
        grid: &[f64],
        loadings: &DMatrix<f64>,
    ) -> Result<Exposures> {
        let by_point = loadings.transpose();
        self.exposures(grid, |stream| {
            let mut durations = DVector::zeros(by_point.nrows());
            for (point, part) in shared(grid, stream.yield_durations()) {
                durations.axpy(part, &by_point.column(point), 1.0);
            }
            durations
        })
    }
}
