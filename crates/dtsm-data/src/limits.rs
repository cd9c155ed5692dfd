//! The largest files that are read. A century of daily yields at 360 maturities is about 100 MB,
//! 36,500 rows (13 million in long form) and 13 million cells.

/// The most bytes in a file, or in a workbook once unpacked.
pub const BYTES: usize = 1 << 30;
/// The most bytes in a line of text.
pub const LINE_BYTES: usize = 1 << 22;
/// The most rows.
pub const ROWS: usize = 40_000_000;
/// The most columns.
pub const COLUMNS: usize = 100_000;
/// The most cells.
pub const CELLS: usize = 150_000_000;
