/// A choice of the caller's that would settle an [`Error`](crate::Error).
///
/// The error's message says what is ambiguous or lacking. A front end adds how its own users make
/// the choice: a flag, an argument or a menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// Whether rates are in percent, decimals or basis points.
    Units,
    /// Whether rates are zero yields, par yields or other quotes.
    QuoteKind,
    /// The maturity of each column of numbers.
    Columns,
    /// Whether the day or the month comes first in a date.
    DateOrder,
    /// Whether a point or a comma marks the decimals of an amount.
    DecimalMark,
    /// Which of two values for one date and maturity to keep.
    Duplicates,
    /// The sheet of a workbook.
    Sheet,
    /// The date on which bond prices settle.
    Settlement,
    /// The weekdays from a bond's quote to its settlement.
    SettlementDays,
    /// What a hedge minimises.
    Objective,
    /// Which of several curves, prices or columns of amounts is meant.
    Selection,
    /// How zero yields are compounded.
    Compounding,
    /// The coupons a year of par yields.
    ParFrequency,
}
