use crate::date::Date;

/// How the days of a coupon period are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DayCount {
    /// Actual days over those of the coupon period (ICMA), as for most government bonds.
    #[default]
    ActualActual,
    /// Actual days over 365.
    Actual365,
    /// Months of 30 days over 360 (the bond basis).
    Thirty360,
    /// As [`Thirty360`](Self::Thirty360), but a period that starts on February's last day starts on
    /// its 30th, as for US corporate and municipal bonds.
    Thirty360Us,
    /// Actual days over 365, but counted back from the coupon once they would exceed it. Yields
    /// count actual/actual.
    Canadian,
}

impl DayCount {
    /// The years between two dates, for the counts that need no schedule.
    pub(super) fn years(self, from: Date, to: Date) -> Option<f64> {
        let ends_february = |date: Date| date.month() == 2 && date == date.end_of_month();
        let (first, last) = match self {
            Self::ActualActual => return None,
            Self::Actual365 | Self::Canadian => return Some(to.days_since(from) as f64 / 365.0),
            Self::Thirty360Us if ends_february(from) => {
                (30, if ends_february(to) { 30 } else { to.day() })
            }
            Self::Thirty360 | Self::Thirty360Us => (from.day().min(30), to.day()),
        };
        let last = if first == 30 { last.min(30) } else { last };
        Some((30.0 * to.months_since(from) as f64 + f64::from(last) - f64::from(first)) / 360.0)
    }
}
