//! Where a list of bonds begins, and what its columns are called.

use super::fractions;
use super::vocabulary::{self as known, Role};
use crate::cell::{date, maturity, mentions, number, words};
use crate::grid::Grid;

/// A header lies within this many rows of the top.
const MOST_TITLE_ROWS: usize = 60;
/// What a column holds is judged on this many rows.
const SAMPLE: usize = 200;
const MOST_COLUMNS: usize = 200;

/// The names of the columns of a list of bonds.
pub(super) struct Header<'a> {
    pub(super) grid: &'a Grid,
    /// None if the names were inferred from the content.
    pub(super) row: Option<usize>,
    pub(super) labels: Vec<String>,
    pub(super) words: Vec<String>,
}

/// The words of a label, with `couponRate` as two.
fn label_words(label: &str) -> String {
    let mut spaced = String::new();
    for letter in label.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    words(&spaced)
}

pub(super) fn is_date(cell: &str) -> bool {
    date::parse(cell).is_some()
}

/// Whether a cell is a date or a term.
pub(super) fn is_due(cell: &str) -> bool {
    is_date(cell) || maturity::parse_maturity(cell).is_ok()
}

pub(super) fn is_figure(cell: &str) -> bool {
    !number::is_missing(cell) && fractions::price(cell).is_some()
}

impl<'a> Header<'a> {
    /// The header, if the table is a list of bonds.
    pub(super) fn find(grid: &'a Grid) -> Option<Self> {
        let rows = 0..grid.rows().saturating_sub(1).min(MOST_TITLE_ROWS);
        let mut named = rows.filter_map(|row| Self::at(grid, row));
        named.find(Self::is_of_bonds).or_else(|| Self::by_content(grid))
    }

    fn new(grid: &'a Grid, row: Option<usize>, labels: Vec<String>) -> Self {
        Self { grid, row, words: labels.iter().map(|label| label_words(label)).collect(), labels }
    }

    /// The names that end on a row. Rows just above add to them, unless they are a title's.
    fn at(grid: &'a Grid, row: usize) -> Option<Self> {
        let is_name =
            |cell: &&str| cell.contains(char::is_alphabetic) && !crate::cell::is_value(cell);
        let names = |row: usize| grid.row(row).take(MOST_COLUMNS).filter(is_name).count();
        let is_names = |row: usize| {
            names(row) > 1
                && !grid.row(row).take(MOST_COLUMNS).any(|cell| is_figure(cell) || is_due(cell))
        };
        let continues =
            |row: usize| is_names(row) && grid.row(row).skip(2).any(|cell| is_name(&cell));
        if names(row) < 2 || continues(row + 1) {
            return None;
        }
        let above = (row.saturating_sub(2)..row).rev().take_while(|&row| continues(row));
        let top = above.last().unwrap_or(row);
        let label = |column| {
            let parts = (top..=row).map(|row| grid.cell(row, column));
            parts.collect::<Vec<_>>().join(" ").trim().to_owned()
        };
        Some(Self::new(grid, Some(row), (0..grid.columns().min(MOST_COLUMNS)).map(label).collect()))
    }

    /// Names for a table without any: one whose rows call themselves bills, notes or bonds, with a
    /// coupon beside the maturity and prices further on.
    fn by_content(grid: &'a Grid) -> Option<Self> {
        let width = grid.columns().min(MOST_COLUMNS);
        let table = Self::new(grid, None, Vec::new());
        let mostly = |column: usize, test: &dyn Fn(&str) -> bool| {
            2 * table.sample(column).filter(|cell| test(cell)).count()
                > table.sample(column).count()
        };
        let within = |column: usize, range: std::ops::Range<f64>| {
            mostly(column, &|cell| fractions::price(cell).is_some_and(|x| range.contains(&x)))
        };
        let is_security = |cell: &str| {
            cell.contains(char::is_alphabetic) && mentions(&words(cell), known::SECURITIES)
        };
        let kind = (0..width.min(6)).find(|&column| mostly(column, &is_security))?;
        let due = (kind..width).find(|&column| mostly(column, &is_date))?;
        let coupon =
            [due.checked_sub(1)?, due + 1].into_iter().find(|&at| within(at, 0.0..20.0))?;
        let prices: Vec<usize> = (due + 1..width).filter(|&at| within(at, 20.0..250.0)).collect();
        let mut labels = vec![String::new(); width];
        labels[*prices.first()?] = format!("price in column {}", prices[0] + 1);
        // A dealer's table ends in its two prices and the day's last.
        if width == due + 5 && prices.contains(&(due + 3)) {
            for (label, name) in
                labels[due + 1..].iter_mut().zip(["call", "buy", "sell", "end of day"])
            {
                *label = name.to_owned();
            }
        }
        if kind > 0 {
            labels[0] = if mostly(0, &is_date) { "date" } else { "id" }.to_owned();
        }
        for (column, name) in [(kind, "name"), (due, "maturity"), (coupon, "coupon")] {
            labels[column] = name.to_owned();
        }
        Some(Self::new(grid, None, labels))
    }

    fn is_of_bonds(&self) -> bool {
        self.maturity().is_some() && (self.coupon().is_some() || self.name_with_coupon().is_some())
    }

    /// The first row below the header.
    pub(super) fn first(&self) -> usize {
        self.row.map_or(0, |row| row + 1)
    }

    /// Cells from the top of a column, and from all the way down it.
    pub(super) fn sample(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let (grid, first) = (self.grid, self.first());
        let rest = (first + SAMPLE..grid.rows()).step_by(grid.rows() / SAMPLE + 1);
        (first..grid.rows()).take(SAMPLE).chain(rest).map(move |row| grid.cell(row, column))
    }

    pub(super) fn says(&self, column: usize, phrases: &str) -> bool {
        mentions(&self.words[column], phrases)
    }

    /// The columns that are named for a role, the likeliest first.
    pub(super) fn named(&self, role: &Role) -> Vec<usize> {
        let rank = |column| role.names.iter().position(|names| self.says(column, names));
        let is_excluded = |column| !role.unless.is_empty() && self.says(column, role.unless);
        let mut columns: Vec<usize> = (0..self.words.len())
            .filter(|&column| rank(column).is_some() && !is_excluded(column))
            .collect();
        columns.sort_by_key(|&column| rank(column));
        columns
    }

    /// Those of them in which some cell passes a test.
    pub(super) fn holding(&self, role: &Role, test: fn(&str) -> bool) -> Vec<usize> {
        self.named(role).into_iter().filter(|&column| self.sample(column).any(test)).collect()
    }

    pub(super) fn figures(&self, role: &Role) -> Option<usize> {
        self.holding(role, is_figure).first().copied()
    }

    /// A column of dates. One of volumes has some that look like a spreadsheet's serial numbers.
    pub(super) fn dates(&self, role: &Role) -> Option<usize> {
        self.holding(role, is_date).into_iter().find(|&column| {
            !self.says(column, "vol*|emissionsvol*|額")
                && self.sample(column).filter(|cell| is_figure(cell)).all(is_date)
        })
    }

    /// Dates are exact, so they come before a remaining term.
    pub(super) fn maturity(&self) -> Option<usize> {
        self.dates(&known::MATURITY).or(self.named(&known::MATURITY).first().copied())
    }

    fn has_dates_and_prices(&self) -> bool {
        let amounts = [known::PRICE, known::DIRTY, known::BID, known::ASK, known::FACE];
        self.dates(&known::MATURITY).is_some()
            && amounts.iter().any(|role| self.figures(role).is_some())
    }

    pub(super) fn coupon(&self) -> Option<usize> {
        let other = |column: &usize| Some(*column) != self.maturity();
        let bare = || {
            let column = self.figures(&known::COUPON_OR_YIELD).or(self.figures(&known::BARE_RATE));
            column.filter(|_| self.has_dates_and_prices())
        };
        self.figures(&known::COUPON).filter(other).or_else(bare)
    }

    /// The column of names that state their coupons.
    pub(super) fn name_with_coupon(&self) -> Option<usize> {
        let states_coupon =
            |cell: &str| fractions::coupon_in_name(cell).is_some_and(|rate| rate > 0.0);
        // Codes and row numbers are whole numbers throughout.
        let is_numbering = |column: usize| {
            self.sample(column).all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let mut columns = self.holding(&known::NAME, states_coupon).into_iter();
        columns.find(|&column| !is_numbering(column)).filter(|_| self.has_dates_and_prices())
    }
}
