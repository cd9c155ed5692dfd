use std::fmt;

use dtsm_core::{Result, Setting};

use crate::ambiguous;
use crate::cell::{mentions, words};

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
            Self::Percent => crate::cell::number::shift(value, 1e2),
            Self::Decimal => value,
            Self::BasisPoints => crate::cell::number::shift(value, 1e4),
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
}

/// The units of some rates, from their cells' marks, the text around them, or their size.
///
/// `steps` are the sizes of some changes from one date to the next.
pub(crate) fn detect(
    values: impl Iterator<Item = f64>,
    mut steps: Vec<f64>,
    marks: Marks,
    context: &str,
    typed: bool,
) -> Result<Units> {
    let (mut least, mut most, mut large, mut count, mut whole) = (0.0_f64, 0.0_f64, 0, 0, true);
    for value in values {
        (least, most) = (least.min(value), most.max(value.abs()));
        (large, count) = (large + usize::from(value.abs() > 60.0), count + 1);
        whole = whole && value.fract() == 0.0;
    }
    let unsure = |between: &str| {
        Err(ambiguous(format!("rates of at most {most} may be {between}"))
            .settled_by(Setting::Units))
    };
    let words = words(context);
    let says_percent = context.contains('%')
        || mentions(
            &words,
            "percent*|per cent|pct|prozent*|pourcent*|porcent*|percentu*|procent*|パーセント|dgs|gs|wgs|sveny|riflgfcy|riflgfcm|fedfunds|dtb|tb",
        );
    let says_points = mentions(&words, "bp|bps|basis point*|basispunkt*|points de base");
    steps.sort_by(f64::total_cmp);
    let calm = steps.get(steps.len() / 2).is_none_or(|&step| step < 0.006);
    match most {
        _ if marks.percent && marks.basis_points => {
            Err(ambiguous("some rates are in percent and some in basis points"))
        }
        _ if marks.percent => Ok(Units::Percent),
        _ if marks.basis_points || says_points && !says_percent => Ok(Units::BasisPoints),
        ..=2.0 if mentions(&words, "decimal|decimals|fraction*") && !says_percent => {
            Ok(Units::Decimal)
        }
        // A spreadsheet shows 0.0425 as 4.25%, under a header that says so.
        ..=0.25 if says_percent && typed && least > -0.02 => {
            unsure("percent, or decimals formatted as percent")
        }
        _ if says_percent && 2 * large <= count => Ok(Units::Percent),
        _ if 2 * large > count => {
            if says_percent {
                unsure("percent or basis points")
            } else {
                Ok(Units::BasisPoints)
            }
        }
        100.0.. if whole => Ok(Units::BasisPoints),
        100.0.. => unsure("percent or basis points"),
        25.0.. if whole => unsure("percent or basis points"),
        // No market has had rates below −2%.
        _ if most > 0.35 || least < -0.02 => Ok(Units::Percent),
        ..=0.25 if marks.fine && calm && most > 0.0 => Ok(Units::Decimal),
        _ => unsure("percent or decimals"),
    }
}
