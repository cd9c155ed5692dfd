use std::ops::Bound;
use std::path::{Path, PathBuf};

use clap::Args;
use dtsm::data::{self, QuoteKind, Quotes, Reader, Source};
use dtsm::report::Origin;
use dtsm::{Date, Panel, Result, Sampling};

use crate::destination::origin;
use crate::host::{Given, given, note};
use crate::values::{self, Columns, Span};

/// The yields on which a command works.
#[derive(Debug, Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct Input {
    /// Files of yields, joined on date; - is standard input [default: a simulated sample]
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The first date, inclusive
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// The last date, inclusive
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,
    /// Keep these maturities, such as 3m,6m,1y..10y
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, value_parser = values::span)]
    maturities: Vec<Span>,
    /// The maturity of each column of numbers, for a file whose header has none; - skips one
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, value_parser = values::columns)]
    columns: Vec<Columns>,
    /// Use every day, Wednesdays, or each month's last date [default: as in the file; weeks for
    /// the estimates of a hedge on daily data]
    #[arg(long)]
    every: Option<Every>,
    /// Take the dates and maturities as they stand: keep filled weekends and thin maturities, and
    /// step by the frequency of most dates
    #[arg(long)]
    verbatim: bool,
    /// The units of the rates [default: detected]
    #[arg(long)]
    units: Option<Units>,
    /// What the numbers are; zero takes them as they stand [default: detected]
    #[arg(long)]
    quotes: Option<Kind>,
    /// The compounding of zero yields [default: as the file says, else continuous]
    #[arg(long)]
    compounding: Option<Compounding>,
    /// The coupons a year of par yields [default: as the file says, else 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=12))]
    par_frequency: Option<u32>,
    /// The order of day and month in dates such as 03/04/2024 [default: detected]
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The decimal mark of amounts such as 1,234 [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// Which of two values for one date and maturity to keep [default: stop]
    #[arg(long, value_name = "WHICH")]
    duplicates: Option<Duplicates>,
    /// The sheet of a workbook [default: detected]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Of several curves, prices or columns of amounts, those whose label contains this
    #[arg(long, value_name = "TEXT")]
    select: Option<String>,
}

/// Declares the words that a flag takes, and the library's value for each.
macro_rules! choices {
    ($name:ident for $target:ty { $($word:ident => $value:ident),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
        pub(crate) enum $name { $($word),* }

        impl From<$name> for $target {
            fn from(word: $name) -> Self {
                match word { $($name::$word => Self::$value),* }
            }
        }
    };
}
pub(crate) use choices;

choices!(Every for Sampling { Day => Every, Week => Weekly, Month => Monthly });
choices!(Units for data::Units { Percent => Percent, Decimal => Decimal, Bp => BasisPoints });
choices!(Kind for QuoteKind {
    Zero => Zero, Par => Par, Deposit => MoneyMarket, DiscountRate => Discount,
    DiscountFactor => DiscountFactor,
});
choices!(Compounding for dtsm::Compounding {
    Continuous => Continuous, Annual => Annual, Semiannual => Semiannual, Quarterly => Quarterly,
    Monthly => Monthly, Simple => Simple,
});
choices!(DateOrder for data::DateOrder { Dmy => DayFirst, Mdy => MonthFirst });
choices!(DecimalMark for data::DecimalMark { Point => Point, Comma => Comma });
choices!(Duplicates for data::Duplicates { First => First, Last => Last });

/// Applies a builder's method if its flag was given.
pub(crate) fn maybe<B, T>(
    builder: B,
    flag: Option<impl Into<T>>,
    set: impl FnOnce(B, T) -> B,
) -> B {
    match flag {
        Some(value) => set(builder, value.into()),
        None => builder,
    }
}

/// Whether a word names a file, or a table that stands in for one.
pub(crate) fn is_table(path: &Path) -> bool {
    path.is_file() || given(path).is_some()
}

pub(crate) fn source(path: &Path) -> Result<Source> {
    if let Some(Given::Table(text)) = given(path) {
        Ok(Source::bytes(path, text))
    } else if path == Path::new("-") {
        Source::stream("standard input", std::io::stdin().lock())
    } else {
        Ok(path.into())
    }
}

impl Input {
    /// The reader of side files, to which the flags about yields do not apply.
    pub(crate) fn side_reader(&self) -> Reader {
        let reader = self.select.iter().fold(Reader::new(), Reader::select);
        let reader = maybe(reader, self.date_order, Reader::date_order);
        maybe(
            maybe(reader, self.decimal_mark, Reader::decimal_mark),
            self.duplicates,
            Reader::duplicates,
        )
    }

    pub(crate) fn reader(&self) -> Reader {
        let reader = maybe(
            maybe(self.side_reader(), self.units, Reader::units),
            self.quotes,
            Reader::quote_kind,
        );
        let reader = maybe(reader, self.compounding, Reader::compounding);
        let reader = maybe(reader, self.par_frequency, Reader::par_frequency);
        let reader = self.sheet.iter().fold(reader, Reader::sheet);
        let wanted = values::maturities(&self.maturities);
        let reader = if wanted.is_empty() { reader } else { reader.curve_maturities(&wanted) };
        if self.columns.is_empty() {
            reader
        } else {
            reader.columns(self.columns.iter().flat_map(|columns| columns.0.iter().copied()))
        }
    }

    /// The payments in a file, whose dates count from `today`.
    pub(crate) fn cash_flows(
        &self,
        path: &std::path::Path,
        today: Option<Date>,
    ) -> Result<dtsm::CashFlows> {
        let list = self.side_reader().cash_flow_list(source(path)?, today)?;
        note(format_args!("cash flows: {list}"));
        Ok(list.cash_flows)
    }

    pub(crate) fn sources(&self) -> Result<Vec<Source>> {
        self.files.iter().map(|path| source(path)).collect()
    }

    pub(crate) fn range(&self) -> (Bound<Date>, Bound<Date>) {
        (
            self.from.map_or(Bound::Unbounded, Bound::Included),
            self.to.map_or(Bound::Unbounded, Bound::Included),
        )
    }

    /// The zero yields on every date in range.
    pub(crate) fn observed(&self) -> Result<Panel> {
        if self.files.is_empty() {
            note("input: the built-in SIMULATED sample, which is not market data");
            return self.within(&dtsm::simulated_sample()?);
        }
        if let Some(Given::Yields { panel, .. }) = given(&self.files[0]) {
            let (dates, count) = (panel.dates(), panel.maturities().len());
            note(format_args!(
                "input: {} dates from {} to {}, {count} maturities, zero yields",
                dates.len(),
                dates[0],
                panel.last_date()
            ));
            return self.within(&panel);
        }
        self.zero_yields(&self.reader().quotes(&self.sources()?)?)
    }

    pub(crate) fn zero_yields(&self, quotes: &Quotes) -> Result<Panel> {
        let has = |kind| quotes.kinds().contains(&kind);
        let action = if has(QuoteKind::Par) || has(QuoteKind::OtherPar) {
            "; bootstrapped to zero yields"
        } else if quotes.kinds().iter().any(|&kind| kind != QuoteKind::Zero) {
            "; converted to continuously compounded zero yields"
        } else {
            ""
        };
        note(format_args!("input: {quotes}{action}"));
        self.select(dtsm::zero_yields(&quotes.between(self.range())?)?)
    }

    /// The quotes that the flags pick, as they stand.
    pub(crate) fn chosen(&self, quotes: &Quotes) -> Result<Quotes> {
        let quotes = quotes.between(self.range())?;
        let wanted = values::maturities(&self.maturities);
        let quotes = if wanted.is_empty() { quotes } else { quotes.select(&wanted)? };
        Ok(quotes.sampled(self.every.map_or(Sampling::Every, Sampling::from)))
    }

    /// The dates and maturities of a panel that the flags keep.
    pub(crate) fn within(&self, panel: &Panel) -> Result<Panel> {
        self.select(panel.between(self.range())?)
    }

    fn select(&self, panel: Panel) -> Result<Panel> {
        let quoted = |&j: &usize| panel.column(j).any(|value| value.is_some());
        let quoted: Vec<f64> =
            (0..panel.maturities().len()).filter(quoted).map(|j| panel.maturities()[j]).collect();
        let wanted = values::maturities(&self.maturities);
        let panel = if self.verbatim { panel.verbatim() } else { panel };
        panel.select(&quoted)?.select(if wanted.is_empty() { &quoted } else { &wanted })
    }

    pub(crate) fn sampling(&self) -> Sampling {
        self.every.map_or(Sampling::Automatic, Sampling::from)
    }

    pub(crate) fn sample(&self, observed: Panel) -> Panel {
        self.every.map_or(Sampling::Every, Sampling::from).apply(&observed)
    }

    /// The zero yields on the dates that `--every` picks.
    pub(crate) fn panel(&self) -> Result<Panel> {
        Ok(self.sample(self.observed()?))
    }

    /// Whether the yields are the built-in simulation's.
    pub(crate) fn is_simulated(&self) -> bool {
        let is_marked =
            |path: &PathBuf| matches!(given(path), Some(Given::Yields { is_simulated: true, .. }));
        self.files.first().is_none_or(is_marked)
    }

    /// Whether the yields are a panel already, and no file is to be read.
    pub(crate) fn is_in_memory(&self) -> bool {
        self.files.first().is_none_or(|path| matches!(given(path), Some(Given::Yields { .. })))
    }

    /// The files, as a report names them.
    pub(crate) fn origin(&self) -> Origin {
        origin(self.is_simulated(), &self.files)
    }

    /// A table under a line that says so, if its data are simulated.
    pub(crate) fn labelled(&self, table: impl std::fmt::Display) -> String {
        crate::output::labelled(self.is_simulated(), table)
    }
}
