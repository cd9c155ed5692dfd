//! A hedge as text.

use std::fmt;

use dtsm_core::{counted, maturity_label};

use crate::hedge::{Exposure, Hedge, HedgeWarning};
use crate::position::Position;

/// A weight or a duration below this prints as zero.
const UNSEEN: f64 = 5e-5;
/// A target below this is in units of face value or in millions, and needs more digits.
const SMALL_BOOK: f64 = 1e3;

/// A figure that has no sign if it rounds to zero.
fn figure(value: f64, digits: usize) -> String {
    let is_zero = value.abs() < 0.5 / 10_f64.powi(digits as i32);
    format!("{:.digits$}", if is_zero { 0.0 } else { value })
}

/// Rows of cells in columns, of which the first is flush left.
fn write_table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).fold(0, usize::max)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in rows {
        write!(f, "\n{:1$}", row[0], widths[0])?;
        row.iter()
            .zip(&widths)
            .skip(1)
            .try_for_each(|(cell, width)| write!(f, "  {cell:>width$}"))?;
    }
    Ok(())
}

impl Hedge {
    /// The decimals of an amount of money.
    fn digits(&self) -> usize {
        if self.base_value.abs() < SMALL_BOOK { 4 } else { 2 }
    }

    fn write_positions(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_holdings = self.positions.iter().any(|position| position.held != 0.0);
        let header =
            ["instrument", "weight", "value", "face", "dirty price", "DV01", "held", "trade"];
        let (digits, columns) = (self.digits(), header.len() - if has_holdings { 0 } else { 2 });
        let dv01 = |value: f64| figure(value, 2 * digits - 2);
        let row = |of: &&Position| {
            let [value, face, held, trade] =
                [of.value, of.face, of.held, of.trade].map(|amount| figure(amount, digits));
            let (weight, price) = (figure(of.weight, 4), figure(100.0 * of.price, 4));
            [of.name.clone(), weight, value, face, price, dv01(of.dv01), held, trade][..columns]
                .to_vec()
        };
        let (shown, tiny): (Vec<&Position>, Vec<&Position>) = (self.positions.iter())
            .filter(|of| of.held != 0.0 || of.trade != 0.0)
            .partition(|of| of.held != 0.0 || of.weight.abs() >= UNSEEN);
        let mut rows = vec![header[..columns].iter().map(|&name| name.to_owned()).collect()];
        rows.extend(shown.iter().map(row));
        write_table(f, &rows)?;
        if !tiny.is_empty() {
            let count = counted(tiny.len(), "position", "positions");
            write!(f, "\nand {count} with a weight below {UNSEEN}")?;
        }
        let [target, hedge, net] =
            [self.dv01, self.dv01 - self.net_dv01(), self.net_dv01()].map(dv01);
        write!(f, "\n\nvalue of a basis point (DV01): target {target}, hedge {hedge}, net {net}")
    }
}

impl fmt::Display for Hedge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = figure(self.present_value, 2);
        write!(f, "present value {value}, gross exposure {:.3}", self.gross_exposure())?;
        if let Some(error) = self.predicted_error {
            write!(f, ", predicted error {:.2} bp", error * 1e4)?;
        }
        if self.base_value != self.present_value {
            let side = figure(self.base_value, self.digits());
            write!(
                f,
                "\nassets and liabilities cancel, so shares are of one side's value, {side}"
            )?;
        }
        if self.value_beyond_data > 0.0 {
            let (value, duration) =
                (100.0 * self.value_beyond_data, 100.0 * self.duration_beyond_data);
            write!(
                f,
                "\nbeyond the longest yield: {value:.1}% of value, {duration:.1}% of duration"
            )?;
        }
        writeln!(f)?;
        self.write_positions(f)?;
        write!(f, "\n\nkey-rate duration     before      after")?;
        for &Exposure { maturity, before, after } in &self.exposures {
            if before.abs().max(after.abs()) >= UNSEEN {
                let [before, after] = [before, after].map(|duration| figure(duration, 4));
                write!(f, "\n{:>17}  {before:>9}  {after:>9}", maturity_label(maturity))?;
            }
        }
        // Every figure above is then wrong, so it cannot wait to be asked for.
        if self.warnings.contains(&HedgeWarning::LooksLikePercent) {
            write!(f, "\n\nwarning: {}", HedgeWarning::LooksLikePercent)?;
        }
        Ok(())
    }
}
