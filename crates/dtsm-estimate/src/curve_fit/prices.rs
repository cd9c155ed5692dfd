use dtsm_core::{CashFlows, Error, Payment, Result, check};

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
                let weight = quote.price / quote.sensitivity();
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

    /// The fall in its value for a rise in its own yield.
    fn sensitivity(&self) -> f64 {
        let own = |part: &Payment| {
            part.amount * (-part.maturity * self.yield_to_maturity).exp() * part.maturity
        };
        self.cash_flows.payments().iter().map(own).sum()
    }
}

/// One date's prices, linearised about the last curve: each is then an average of zero yields.
#[derive(Clone)]
pub(super) struct Prices<'a> {
    quotes: &'a [PriceQuote],
    /// The weight of each error in price.
    scales: Vec<f64>,
    linear: Linear,
    /// Each security's value on the last curve.
    values: Vec<f64>,
}

impl<'a> Prices<'a> {
    pub(super) fn new(quotes: &'a [PriceQuote], weights: PriceWeights) -> Result<Self> {
        let parts = quotes.iter().enumerate().flat_map(|(row, quote)| {
            quote.cash_flows.payments().iter().map(move |payment| (row, payment.maturity))
        });
        let scales = quotes.iter().map(|quote| weights.of(quote)).collect();
        let mut prices =
            Self { quotes, scales, linear: Linear::of_parts(parts), values: Vec::new() };
        prices.linearize(|quote, payment, _| {
            (quote.yield_to_maturity, (-payment.maturity * quote.yield_to_maturity).exp())
        })?;
        Ok(prices)
    }

    /// Returns each security's error in yield, to first order. `curve` gives the yield and the
    /// discount factor of a security's payment, whose maturity has that index.
    fn linearize(
        &mut self,
        curve: impl Fn(&PriceQuote, &Payment, usize) -> (f64, f64),
    ) -> Result<Vec<f64>> {
        let (Linear { mixing, targets, weights, .. }, mut errors) = (&mut self.linear, Vec::new());
        let mut parts = &mut mixing[..];
        [&mut *targets, weights, &mut self.values].into_iter().for_each(Vec::clear);
        for (quote, scale) in self.quotes.iter().zip(&self.scales) {
            let payments = quote.cash_flows.payments();
            let own;
            (own, parts) = parts.split_at_mut(payments.len());
            let (mut value, mut sensitivity, mut average) = (0.0, 0.0, 0.0);
            for (part, payment) in own.iter_mut().zip(payments) {
                let (rate, discount) = curve(quote, payment, part.1);
                part.2 = payment.amount * discount * payment.maturity;
                value += payment.amount * discount;
                sensitivity += part.2;
                average += part.2 * rate;
            }
            own.iter_mut().for_each(|part| part.2 *= sensitivity.recip());
            errors.push((value - quote.price) / sensitivity);
            targets.push((value - quote.price + average) / sensitivity);
            weights.push((sensitivity * scale).powi(2));
            self.values.push(value);
        }
        check::no_overflow("a bond's value", targets.iter().chain(&*weights)).map(|()| errors)
    }
}

impl Quoted for Prices<'_> {
    const IS_LINEAR: bool = false;

    fn linear(&self) -> &Linear {
        &self.linear
    }

    fn move_to(&mut self, curve: &[f64]) -> Result<Vec<f64>> {
        let discount = |(rate, maturity): (&f64, &f64)| (-rate * maturity).exp();
        let discounts: Vec<f64> = curve.iter().zip(&self.linear.maturities).map(discount).collect();
        self.linearize(|_, _, index| (curve[index], discounts[index]))
    }

    fn refine(&self, errors: &mut [f64]) -> Result<()> {
        for ((error, quote), &value) in errors.iter_mut().zip(self.quotes).zip(&self.values) {
            *error = quote.yield_to_maturity - quote.cash_flows.yield_at_price(value)?;
        }
        Ok(())
    }
}
