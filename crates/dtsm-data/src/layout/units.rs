use std::fmt;

use dtsm_core::{Result, Setting};
use dtsm_numerics::sort;

use super::kind::{Label, Title};
use super::vocabulary::{BASIS_POINTS, DECIMALS, PERCENT, Text};
use crate::ambiguous;
use crate::cell::number;

/// Rates are seldom above this many percent,
const HIGH: f64 = 60.0;
/// and most of a curve has not been above this many.
const ABSURD: f64 = 150.0;
/// Only rates below this are taken for decimals by their size.
const HIGHEST_DECIMAL: f64 = 0.25;
/// A discount factor is below this even at negative rates; a price for 100 is far above it.
const HIGHEST_FACTOR: f64 = 2.0;

/// The units in which a file gives its rates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// 4.25.
    Percent,
    /// 0.0425.
    Decimal,
    /// 425.
    BasisPoints,
}

impl Units {
    pub(crate) fn to_decimal(self, value: f64) -> f64 {
        match self {
            Self::Percent => number::shift(value, 1e2),
            Self::Decimal => value,
            Self::BasisPoints => number::shift(value, 1e4),
        }
    }
}

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Percent => "percent",
            Self::Decimal => "decimals",
            Self::BasisPoints => "basis points",
        })
    }
}

/// What the cells themselves say of their units.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    percent: bool,
    basis_points: bool,
    /// Whether some value has a fourth decimal, which as a decimal is one basis point.
    fine: bool,
}

impl Marks {
    #[inline]
    pub(crate) fn note(&mut self, text: &str, value: f64) {
        self.percent |= text.ends_with('%');
        self.basis_points |= text.ends_with(['p', 's']);
        if !self.fine && value.abs() < 1.0 {
            let decimals = text.rsplit_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len());
            self.fine = decimals >= 4 || text.contains(['e', 'E']);
        }
    }

    pub(crate) fn has_percent(self) -> bool {
        self.percent
    }

    pub(crate) fn is_fine(self) -> bool {
        self.fine
    }

    /// Takes note of another curve in the same table, which shows to how many places it is written.
    pub(crate) fn note_fellow<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        let (mut own, mut small) = (Self::default(), true);
        for (text, value) in cells.filter_map(|text| Some((text, number::parse(text, None)?))) {
            own.note(text, value);
            small &= value.abs() <= HIGHEST_DECIMAL;
        }
        self.fine |= own.fine && small;
    }
}

/// All that a table says of its units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clues {
    pub(crate) marks: Marks,
    /// What the labels of the series that are read say, or else the title.
    said: Option<Units>,
    /// Two series whose labels disagree.
    rivals: Option<[String; 2]>,
}

pub(crate) fn clues(series: &[(f64, &Label)], title: &Title) -> Clues {
    let named = |text: &Text| match () {
        () if text.has_percent_sign || text.has(PERCENT) => Some(Units::Percent),
        () if text.has(BASIS_POINTS) => Some(Units::BasisPoints),
        () => text.has(DECIMALS).then_some(Units::Decimal),
    };
    let titled = named(&title.text);
    let own: Vec<_> =
        series.iter().map(|(_, label)| (named(&label.text).or(titled), &label.shown)).collect();
    let first = own.iter().find(|own| own.0.is_some());
    // Silence goes with percent, but one column in basis points says nothing of the rest.
    let differs =
        |units: Option<Units>, from: Option<Units>| units.or(Some(Units::Percent)) != from;
    let rivals = first.and_then(|first| {
        Some([first.1.clone(), own.iter().find(|own| differs(own.0, first.0))?.1.clone()])
    });
    Clues { marks: Marks::default(), said: first.and_then(|first| first.0), rivals }
}

/// The units of some rates, from their cells' marks, the text around them, or their size.
///
/// `steps` are the sizes of some changes from one date to the next.
pub(crate) fn detect(
    values: impl Iterator<Item = f64>,
    mut steps: Vec<f64>,
    clues: &Clues,
) -> Result<Units> {
    let (mut least, mut most, mut whole) = (0.0_f64, 0.0_f64, true);
    let (mut count, mut high, mut absurd) = (0, 0, 0);
    for value in values {
        (least, most) = (least.min(value), most.max(value.abs()));
        (high, absurd) =
            (high + usize::from(value.abs() > HIGH), absurd + usize::from(value.abs() > ABSURD));
        (count, whole) = (count + 1, whole && value.fract() == 0.0);
    }
    let unsure = |between: &str| {
        Err(ambiguous(format!("rates of at most {most} may be {between}"))
            .settled_by(Setting::Units))
    };
    let Clues { marks, said, rivals } = clues;
    if let Some([one, other]) = rivals {
        let message = format!("{one:?} and {other:?} may be in different units");
        return Err(ambiguous(message).settled_by(Setting::Units));
    }
    steps.sort_by(f64::total_cmp);
    let calm = steps.get(steps.len() / 2).is_none_or(|&step| step < 0.006);
    let (mostly_high, mostly_absurd) = (2 * high > count, 2 * absurd > count);
    match (said, most) {
        _ if marks.percent && marks.basis_points => {
            Err(ambiguous("some rates are in percent and some in basis points"))
        }
        _ if marks.percent => Ok(Units::Percent),
        _ if marks.basis_points => Ok(Units::BasisPoints),
        (Some(Units::BasisPoints), _) => Ok(Units::BasisPoints),
        (Some(Units::Decimal), ..=2.0) => Ok(Units::Decimal),
        (Some(Units::Percent), _) if mostly_absurd => unsure("percent or basis points"),
        (Some(Units::Percent), _) => Ok(Units::Percent),
        _ if mostly_absurd => Ok(Units::BasisPoints),
        (_, ABSURD..) if whole && !mostly_high => Ok(Units::BasisPoints),
        _ if mostly_high || most >= 100.0 || whole && most >= 25.0 => {
            unsure("percent or basis points")
        }
        // No market has had rates below −2%.
        _ if most > 0.35 || least < -0.02 => Ok(Units::Percent),
        (_, ..=HIGHEST_DECIMAL) if marks.fine && calm && most > 0.0 => Ok(Units::Decimal),
        _ => unsure("percent or decimals"),
    }
}

/// The units of discount factors: for one of face value or for 100, whatever a header says.
pub(crate) fn of_factors(values: impl Iterator<Item = f64>, clues: &Clues) -> Result<Units> {
    match values.fold(0.0, f64::max) {
        _ if clues.marks.percent => Ok(Units::Percent),
        ..=HIGHEST_FACTOR => Ok(Units::Decimal),
        most if most > HIGH / 2.0 && most < 100.0 * HIGHEST_FACTOR => Ok(Units::Percent),
        most => Err(ambiguous(format!("{most} is too large for a discount factor"))
            .settled_by(Setting::QuoteKind)),
    }
}

/// Checks that numbers which nothing describes, by maturity, do not fall from one as prices do.
pub(crate) fn check_not_factors(mut curve: Vec<(f64, f64)>, clues: &Clues) -> Result<()> {
    curve.retain(|point| point.0 > 0.0);
    sort::ascending(&mut curve, |own| own.0);
    let falls = curve.len() > 2 && curve.windows(2).all(|pair| pair[1].1 < pair[0].1);
    let are_prices_for = |face: f64| {
        let yields = curve.iter().map(|(maturity, price)| (face / price).ln() / maturity);
        let (least, most) =
            yields.fold((f64::INFINITY, 0.0_f64), |(least, most), y| (least.min(y), most.max(y)));
        let starts_near_face = (0.7 * face..face).contains(&curve[0].1);
        starts_near_face && curve[curve.len() - 1].1 > 0.0 && most < 3.0 * least + 0.02
    };
    if falls
        && clues.said.is_none()
        && !clues.marks.percent
        && (are_prices_for(1.0) || are_prices_for(100.0))
    {
        let (first, last) = (curve[0].1, curve[curve.len() - 1].1);
        let message =
            format!("numbers that fall from {first} to {last} may be yields or discount factors");
        return Err(ambiguous(message).settled_by(Setting::QuoteKind));
    }
    Ok(())
}
