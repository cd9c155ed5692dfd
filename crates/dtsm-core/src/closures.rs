//! Days on which a market was closed, and which a publisher filled with the last quotes.

use crate::panel::Panel;

/// Friday, Saturday and Sunday, counted from Monday: some market closes on each.
const WEEKEND: std::ops::Range<usize> = 4..7;
/// A day of the week is closed if more than this share of its curves are copies, and the share
/// is more than twice that of the typical day, which rules out a market that is merely quiet.
const MOSTLY: f64 = 0.5;
/// No market has holidays on more than this share of its open days, so more copies are quotes.
const HOLIDAYS: f64 = 0.1;
/// The days from the last quote to a copy of it, where the holidays between have no rows.
const LONGEST_CLOSURE: i64 = 5;

impl Panel {
    /// A daily history without the weekends that repeat the curve before them, and if it has
    /// such weekends, without the holidays that do. Estimators and hedges begin with this, since
    /// a copy is no observation. A weekend on which yields move is kept.
    #[must_use]
    pub fn without_filled_days(&self) -> Self {
        self.without_filled_days_from(0)
    }

    /// The same, with every row before `first` kept.
    pub(crate) fn without_filled_days_from(&self, first: usize) -> Self {
        let filled = self.filled_rows();
        if filled.is_empty() {
            return self.clone();
        }
        let rows = self.dates().iter().copied().zip(0..);
        let is_kept = |&(_, row): &(_, usize)| row < first || filled.binary_search(&row).is_err();
        self.relabel(&rows.filter(is_kept).collect::<Vec<_>>())
    }

    fn filled_rows(&self) -> Vec<usize> {
        if self.is_verbatim() || !self.frequency().is_daily() {
            return Vec::new();
        }
        let day = |row: usize| self.dates()[row].weekday() as usize - 1;
        let is_copy = |&row: &usize| {
            let is_next = self.dates()[row].days_since(self.dates()[row - 1]) <= LONGEST_CLOSURE;
            is_next && self.row(row).zip(self.row(row - 1)).all(|(a, b)| a.is_none() || a == b)
        };
        let mut copies: Vec<usize> = (1..self.dates().len()).filter(is_copy).collect();
        let (mut quoted, mut copied) = ([0.0_f64; 7], [0.0; 7]);
        (1..self.dates().len()).for_each(|row| quoted[day(row)] += 1.0);
        copies.iter().for_each(|&row| copied[day(row)] += 1.0);
        let share = |days: &[usize]| {
            let sum = |counts: &[f64; 7]| days.iter().map(|&day| counts[day]).sum::<f64>();
            sum(&copied) / sum(&quoted).max(1.0)
        };
        let typical = share(&[0, 1, 2, 3]);
        // A Friday is closed only with its Saturday, so a quiet one in a short history stays.
        let is_copied = |day: usize| share(&[day]) > MOSTLY.max(2.0 * typical);
        let is_closed =
            |day: usize| WEEKEND.contains(&day) && is_copied(day) && is_copied(day.max(5));
        let open: Vec<usize> = (0..7).filter(|&day| !is_closed(day)).collect();
        let has_holidays = open.len() < 7 && share(&open) <= HOLIDAYS;
        copies.retain(|&row| has_holidays || is_closed(day(row)));
        copies
    }
}
