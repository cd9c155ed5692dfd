use crate::exposures::Exposures;
use crate::problem::HedgeProblem;

pub(crate) const BASIS_POINT: f64 = 1e-4;
/// A trade below this share of the target's value is a solver's rounding.
const DUST: f64 = 1e-8;

/// A holding in one instrument.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Position {
    /// The instrument's name.
    pub name: String,
    /// Its share of the target's present value.
    pub weight: f64,
    /// Its present value.
    pub value: f64,
    /// Its face amount.
    pub face: f64,
    /// The price of a unit of face value, with accrued interest.
    pub price: f64,
    /// The value that it loses if every yield of the curve rises by a basis point.
    pub dv01: f64,
    /// The face amount that is [held now](crate::Constraints::holding).
    pub held: f64,
    /// The face amount to buy, or if negative to sell.
    pub trade: f64,
}

impl Position {
    /// One in each instrument of a problem, given their key-rate durations.
    pub(crate) fn all(problem: &HedgeProblem, weights: &[f64], durations: &Exposures) -> Vec<Self> {
        let (base, mut held) = (problem.book.priced.value, vec![0.0; weights.len()]);
        if !problem.constraints.holdings.is_empty() {
            let places = problem.places();
            for (name, face) in &problem.constraints.holdings {
                places.get(name.as_str()).into_iter().for_each(|&place| held[place] += face);
            }
        }
        let position = |(index, (&weight, held)): (usize, (&f64, f64))| {
            let (value, price) = (weight * base, problem.priced[index].value);
            let face = value / price;
            let is_traded = ((face - held) * price / base).abs() > DUST;
            Self {
                name: problem.instruments()[index].name().to_owned(),
                weight,
                value,
                face,
                price,
                dv01: BASIS_POINT * value * durations.instruments.column(index).sum(),
                held,
                trade: if is_traded { face - held } else { 0.0 },
            }
        };
        weights.iter().zip(held).enumerate().map(position).collect()
    }
}
