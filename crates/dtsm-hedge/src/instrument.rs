use dtsm_core::{CashFlows, Result, maturity_label};

/// A security that a hedge may hold.
///
/// ```
/// use dtsm_hedge::{CashFlows, Instrument};
///
/// // Payments and price are for a unit of face value.
/// let note = Instrument::new("4% in two years", CashFlows::new([(1.0, 0.04), (2.0, 1.04)])?);
/// assert_eq!(note.with_price(1.012).price(), Some(1.012));
/// # Ok::<(), dtsm_hedge::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Instrument {
    pub(crate) name: String,
    pub(crate) cash_flows: CashFlows,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    price: Option<f64>,
}

impl Instrument {
    /// A named security, from its payments for each unit of face value.
    pub fn new(name: impl Into<String>, cash_flows: CashFlows) -> Self {
        Self { name: name.into(), cash_flows, price: None }
    }

    /// Gives it a market price for each unit of face value, with accrued interest. Its exposures
    /// then come from the curve, shifted in parallel to give that price.
    #[must_use]
    pub fn with_price(self, price: f64) -> Self {
        Self { price: Some(price), ..self }
    }

    /// Its market price, unless it is priced off the curve.
    pub fn price(&self) -> Option<f64> {
        self.price
    }

    /// The zero-coupon bonds of these maturities, named like `3m` and `10y`.
    ///
    /// # Errors
    /// If a maturity is negative or not finite.
    pub fn zeros(maturities: &[f64]) -> Result<Vec<Self>> {
        let zero = |&maturity: &f64| {
            Ok(Self::new(maturity_label(maturity), CashFlows::new([(maturity, 1.0)])?))
        };
        maturities.iter().map(zero).collect()
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The payments for each unit of face value.
    pub fn cash_flows(&self) -> &CashFlows {
        &self.cash_flows
    }
}
