//! Lists of bonds: a market's prices, or a fund's holdings.

mod draft;
mod evidence;
mod faces;
mod fractions;
mod header;
pub(crate) mod list;
mod prices;
pub(crate) mod row;
mod rows;
mod terms;
mod vocabulary;

use dtsm_core::{Error, Result};

use self::draft::Draft;
use self::faces::Faces;
use self::header::Header;
use self::list::{BondList, BondReading, LeftOutBond};
use self::prices::PriceColumns;
pub(crate) use self::row::BondRow;
use self::terms::Terms;
use super::Reader;
use crate::Source;
use crate::grid::Grid;
use crate::layout::check_widths;

/// The first row of bonds, if the table is a list of them.
pub(super) fn first_bond(grid: &Grid) -> Option<usize> {
    Header::find(grid).map(|header| header.first())
}

impl Reader {
    /// The fixed-coupon bonds of a [`bond_list`](Self::bond_list), without its account of the rest.
    ///
    /// # Errors
    /// As for [`bond_list`](Self::bond_list).
    pub fn bonds(&self, source: impl Into<Source>) -> Result<Vec<BondRow>> {
        Ok(self.bond_list(source)?.bonds)
    }

    /// Reads a list of bonds, with columns for the coupon and the maturity, and perhaps the name,
    /// prices, accrued interest, dates, frequency and amount held. Inflation-linked and floating
    /// bonds, and rows of cash, are named and left out.
    ///
    /// ```
    /// use dtsm_data::{BondOmission, Price, Reader, Source};
    ///
    /// let text = "name,coupon,maturity,price\nNote,4 1/2,2034-05-15,101-08\nTIPS,1,2034-07-15,95";
    /// let list = Reader::new().bond_list(Source::bytes("bonds.csv", text))?;
    /// assert_eq!(list.bonds[0].price, Some(Price::Clean(1.0125)));
    /// assert_eq!(list.left_out[0].reason, BondOmission::InflationLinked);
    /// # Ok::<(), dtsm_data::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, lacks those columns or any fixed-coupon bond, has an unreadable
    /// or ambiguous cell, or has several prices of which none is [selected](Self::select).
    pub fn bond_list(&self, source: impl Into<Source>) -> Result<BondList> {
        self.only_table(&source.into(), |grid| self.bonds_in(grid))
    }

    /// Whether a file has the columns of a list of bonds, be its rows readable or not.
    pub fn lists_bonds(&self, source: impl Into<Source>) -> bool {
        let header = |grid: &mut Grid| first_bond(grid).ok_or_else(|| Error::invalid_input(""));
        self.tables(&source.into(), header).is_ok()
    }

    fn bonds_in(&self, grid: &Grid) -> Result<BondList> {
        let lacking = || Error::invalid_input("no header names a coupon and a maturity");
        let header = Header::find(grid).ok_or_else(lacking)?;
        let coupon = header.coupon().or_else(|| header.name_with_coupon());
        let (due, coupon) = header.maturity().zip(coupon).ok_or_else(lacking)?;
        let prices = PriceColumns::find(&header, self.selection.as_deref())?;
        let faces = Faces::find(&header, self.decimal_mark);

        let figures: Vec<usize> = faces.columns().chain(prices.main()).chain([coupon]).collect();
        let sorted = rows::sort(&header, due, &figures, faces.columns().next().is_some())?;
        let rows: Vec<usize> =
            sorted.iter().filter(|row| row.1.is_none()).map(|row| row.0).collect();
        if rows.is_empty() {
            let first = sorted.first().and_then(|row| row.1);
            let why = first.map_or(String::new(), |reason| {
                format!(", only rows {reason:?}", reason = reason.to_string())
            });
            return Err(Error::insufficient_data(format!(
                "the list has no fixed-coupon bond{why}"
            )));
        }
        check_widths(grid, &rows, grid.width(header.row.unwrap_or(rows[0])))?;
        let terms = Terms::find(&header, (due, coupon), &rows, self.date_order)?;
        let bonds = rows.iter().map(|&row| terms.read(row)).collect::<Result<_>>()?;
        let written = rows.iter().map(|&row| prices.read(grid, row)).collect::<Result<_>>()?;

        let list = BondList { bonds, date: terms.title_date(), ..BondList::default() };
        let mut draft = Draft { header: &header, rows: &rows, written, list };
        let labels: Vec<String> =
            prices.main().iter().map(|&at| header.labels[at].clone()).collect();
        draft.note(header.row.is_none(), BondReading::NoHeader);
        draft.note(terms.coupon_is_in_name, BondReading::CouponsFromNames);
        draft.note(!labels.is_empty(), BondReading::PricesFrom(labels));
        let meaning = draft.set_amounts(&faces)?;
        draft.scale_coupons(coupon, terms.coupon_is_in_name, self.units)?;
        draft.find_thirty_seconds(&prices.main());

        let left_out = sorted.iter().filter_map(|&(row, reason)| {
            let (reason, face) = (reason?, faces.held(row, meaning, 100.0).ok().flatten());
            Some(LeftOutBond { name: terms.name(row), reason, face })
        });
        let listed: Vec<usize> = sorted.iter().map(|row| row.0).collect();
        let lines = crate::Lines::of(grid, due, &listed, |_| true);
        Ok(BondList { left_out: left_out.collect(), lines, ..draft.list })
    }
}
