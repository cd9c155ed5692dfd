use dtsm_core::{CashFlows, Error, Result, check};

use super::quotes::{Linear, Quoted};

/// A fit's errors in yield are seldom larger. A price whose rounding alone is worth more has less
/// to say than its duration suggests.
const USUAL_YIELD_ERROR: f64 = 1e-3;

/// How much each bond's error in price counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PriceWeights {
    /// Each error is divided by the bond's duration, which nearly minimises errors in yield.
    /// A [rounded](PriceQuote::rounded_to) price with days to run counts for less.
    #[default]
    InverseDuration,
    /// All count alike, which favours long bonds.
    Plain,
}

impl PriceWeights {
    /// The factor by which a security's error in price is multiplied.
    pub fn of(self, quote: &PriceQuote) -> f64 {
        match self {
            Self::InverseDuration => {
                let sensitivity: f64 = quote.value_on(|_| quote.yield_to_maturity).1.iter().sum();
                let weight = quote.price / sensitivity;
                if quote.tick > 0.0 {
                    weight.min(USUAL_YIELD_ERROR / (quote.tick / 2.0))
                } else {
                    weight
                }
            }
            Self::Plain => 1.0,
        }
    }
}

/// A security's payments and its price.
#[derive(Clone, Debug, PartialEq)]
pub struct PriceQuote {
    cash_flows: CashFlows,
    price: f64,
    yield_to_maturity: f64,
    tick: f64,
}

impl PriceQuote {
    /// From the payments for each unit of face value, and their price with accrued interest.
    ///
    /// # Errors
    /// If no yield gives that price, or it is over ten times the payments, and so in other units.
    pub fn new(cash_flows: CashFlows, dirty_price: f64) -> Result<Self> {
        let total: f64 = cash_flows.payments().iter().map(|payment| payment.amount.abs()).sum();
        if dirty_price > 10.0 * total {
            return Err(Error::invalid_input(format!(
                "a price of {dirty_price} is not in the units of payments that sum to {total}"
            )));
        }
        Ok(Self {
            yield_to_maturity: cash_flows.yield_at_price(dirty_price)?,
            cash_flows,
            price: dirty_price,
            tick: 0.0,
        })
    }

    /// Says that the price was rounded to a multiple of `tick`, such as 0.0001 for cents in 100.
    /// The yield of a bill with days to run is then mostly rounding, and does not bend a curve.
    #[must_use]
    pub fn rounded_to(self, tick: f64) -> Self {
        Self { tick, ..self }
    }

    /// The payments.
    pub fn cash_flows(&self) -> &CashFlows {
        &self.cash_flows
    }

    /// The price, with accrued interest.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// The continuously compounded yield to maturity.
    pub fn continuous_yield(&self) -> f64 {
        self.yield_to_maturity
    }

    /// The payments' value on a curve, and its sensitivity to the yield at each payment.
    fn value_on(&self, curve: impl Fn(f64) -> f64) -> (f64, Vec<f64>) {
        let payments = self.cash_flows.payments();
        let values: Vec<f64> = payments
            .iter()
            .map(|part| part.amount * (-part.maturity * curve(part.maturity)).exp())
            .collect();
        (
            values.iter().sum(),
            values.iter().zip(payments).map(|(value, part)| value * part.maturity).collect(),
        )
    }
}

/// One date's prices, linearised about the last curve: each is then an average of zero yields.
#[derive(Clone)]
pub(super) struct Prices<'a> {
    quotes: &'a [PriceQuote],
    /// The weight of each error in price.
    scales: Vec<f64>,
    linear: Linear,
}

impl<'a> Prices<'a> {
    pub(super) fn new(quotes: &'a [PriceQuote], weights: PriceWeights) -> Result<Self> {
        let scale = |quote| weights.of(quote);
        let mut prices =
            Self { quotes, scales: quotes.iter().map(scale).collect(), linear: Linear::default() };
        prices.linearize(|quote, _| quote.yield_to_maturity)?;
        Ok(prices)
    }

    /// Returns each security's value on the curve.
    fn linearize(&mut self, curve: impl Fn(&PriceQuote, f64) -> f64) -> Result<Vec<f64>> {
        let (mut linear, mut values) = (Linear::default(), Vec::new());
        for (row, (quote, scale)) in self.quotes.iter().zip(&self.scales).enumerate() {
            let (value, sensitivities) = quote.value_on(|maturity| curve(quote, maturity));
            let total: f64 = sensitivities.iter().sum();
            let mut target = (value - quote.price) / total;
            for (payment, sensitivity) in quote.cash_flows.payments().iter().zip(sensitivities) {
                linear.mixing.push((row, payment.maturity, sensitivity / total));
                target += sensitivity / total * curve(quote, payment.maturity);
            }
            linear.targets.push(target);
            linear.weights.push((total * scale).powi(2));
            values.push(value);
        }
        check::no_overflow("a bond's value", linear.targets.iter().chain(&linear.weights))?;
        self.linear = linear;
        Ok(values)
    }
}

impl Quoted for Prices<'_> {
    const IS_LINEAR: bool = false;

    fn linear(&self) -> &Linear {
        &self.linear
    }

    fn errors(&mut self, curve: &dyn Fn(f64) -> f64) -> Result<Vec<f64>> {
        let values = self.linearize(|_, maturity| curve(maturity))?;
        self.quotes
            .iter()
            .zip(values)
            .map(|(quote, value)| {
                Ok(quote.yield_to_maturity - quote.cash_flows.yield_at_price(value)?)
            })
            .collect()
    }
}
