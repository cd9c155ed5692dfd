use crate::date::Date;
use crate::error::Result;

/// Every month has this day, so later ones may all stand for "the month's end".
const LATEST_COMMON_DAY: u32 = 28;

/// Regular coupon dates, numbered from an anchor and without end in either direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    anchor: Date,
    months: i64,
    /// The day of the month, or the last of a month that has no such day.
    day: u32,
    /// A known coupon whose month keeps an earlier day, as 28 February does beside 31 August.
    exception: Option<Date>,
}

fn ends_month(date: Date) -> bool {
    date == date.end_of_month()
}

impl Schedule {
    /// The dates through `anchor`, which are months' last days if it is one.
    fn through(anchor: Date, months: i64) -> Self {
        let day = if ends_month(anchor) { 31 } else { anchor.day() };
        Self { anchor, months, day, exception: None }
    }

    /// The dates through the first coupon and `last`, if one schedule has both. If none has, the
    /// coupons run on from the first.
    pub(super) fn new(first: Option<Date>, last: Date, months: i64) -> Self {
        let backward = Self::through(last, months);
        let Some(first) = first else { return backward };
        let (early, late) = if first.day() < last.day() { (first, last) } else { (last, first) };
        if last.months_since(first) % months != 0 {
            Self::through(first, months)
        } else if ends_month(first) && ends_month(last) {
            backward
        } else if early.day() == late.day() || ends_month(early) {
            Self { day: late.day(), ..backward }
        } else if early.day() >= LATEST_COMMON_DAY && early.month() != late.month() {
            Self { day: late.day(), exception: Some(early), ..backward }
        } else {
            Self::through(first, months)
        }
    }

    /// The date this many periods after the anchor.
    pub(super) fn date(&self, number: i64) -> Result<Date> {
        let moved = self.anchor.add_months(number * self.months)?;
        if self.exception.is_none() && self.day == self.anchor.day() {
            return Ok(moved);
        }
        let end = moved.end_of_month();
        let day = self.exception.filter(|known| known.month() == end.month());
        Date::new(end.year(), end.month(), day.map_or(self.day, Date::day).min(end.day()))
    }

    /// The number of the last regular date on or before `date`.
    pub(super) fn number(&self, date: Date) -> Result<i64> {
        let number = date.months_since(self.anchor).div_euclid(self.months);
        Ok(if self.date(number)? > date { number - 1 } else { number })
    }

    /// The periods between two dates, each part of one counted in its own actual days.
    pub(super) fn periods(&self, from: Date, to: Date) -> Result<f64> {
        let ((start, before), (end, after)) = (self.position(from)?, self.position(to)?);
        Ok((end - start) as f64 + (after - before))
    }

    fn position(&self, date: Date) -> Result<(i64, f64)> {
        let number = self.number(date)?;
        let start = self.date(number)?;
        if start == date {
            return Ok((number, 0.0));
        }
        let length = self.date(number + 1)?.days_since(start);
        Ok((number, date.days_since(start) as f64 / length as f64))
    }
}
