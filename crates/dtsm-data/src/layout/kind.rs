//! Weighs what a table says about the convention of its numbers.
//!
//! The caller's word comes first, then a series' own label, the title, and the other series. If
//! all are silent the convention is assumed. Evidence of one rank that conflicts is a question.

use std::collections::HashSet;
use std::fmt::Debug;

use dtsm_core::{Compounding, Convention, Error, Result, Setting};

use super::vocabulary::{Content, Text};
use crate::ambiguous;
use crate::reading::{Basis, Given, QuoteKind, Reading};

/// The longest bill or deposit, with room for 366 days.
const LONGEST_SHORT: f64 = 1.01;
/// Beyond six months, a bill's bond-equivalent yield is compounded.
const HALF_YEAR: f64 = 0.505;
/// The first lines name a table. Later ones are notes, which may say what it leaves out.
const HEADINGS: usize = 3;
/// All that tells a download of real yields from one of nominal yields, which starts with bills.
const REAL_HEADERS: [&str; 5] = ["5 YR", "7 YR", "10 YR", "20 YR", "30 YR"];

/// What a series' own label says.
pub(crate) struct Label {
    /// As a message names the series.
    pub(crate) shown: String,
    pub(crate) content: Option<Content>,
    pub(crate) text: Text,
}

impl Label {
    /// From its cells, nearest first.
    pub(crate) fn new(cells: &[&str]) -> Self {
        let text = Text::label(cells);
        let shown = cells.iter().find(|cell| !cell.is_empty()).map_or("", |cell| cell).to_owned();
        let Some(other) = text.other() else { return Self { shown, content: text.quoted(), text } };
        // Under "Spot and forward rates", a nearer cell says which these are.
        let texts: Vec<Text> = cells.iter().map(|&cell| Text::label(&[cell])).collect();
        let culprit = texts.iter().position(|text| text.other().is_some()).unwrap_or(0);
        let nearer = texts[..culprit].iter().find_map(Text::quoted);
        match nearer.filter(|_| texts[culprit].quoted().is_some()) {
            Some(content) => Self { shown, content: Some(content), text },
            None if texts[culprit].is_mixed() => Self { shown, content: None, text },
            None => Self { shown: cells[culprit].to_owned(), content: Some(other), text },
        }
    }
}

/// The text around a table that belongs to no one series.
pub(crate) struct Title {
    /// What each line says that the table holds.
    contents: Vec<(Content, String)>,
    pub(crate) text: Text,
}

impl Title {
    /// From all the text around a table, less the `labels` of its series, read or not.
    pub(crate) fn new<'a>(
        context: &str,
        sheet: Option<&str>,
        labels: impl Iterator<Item = &'a str>,
    ) -> Self {
        let labels: HashSet<&str> = labels.flat_map(str::lines).collect();
        let lines: Vec<&str> = context.lines().filter(|line| !labels.contains(line)).collect();
        let content = |(index, &line): (usize, &&str)| {
            let is_sheet = Some(line) == sheet;
            let text = if is_sheet { Text::label(&[line]) } else { Text::prose(&[line]) };
            let other = (is_sheet || index < HEADINGS).then(|| text.other_in_heading()).flatten();
            let content = other.or_else(|| text.quoted()).filter(|_| !text.is_mixed());
            Some((content?, line.to_owned()))
        };
        let contents = lines.iter().enumerate().filter_map(content).collect();
        Self { contents, text: Text::prose(&lines) }
    }

    /// What it says of a table that reaches `longest`. A long one is not all bills or deposits.
    fn content(&self, longest: f64) -> Result<Option<Content>> {
        let is_curve = |content| matches!(content, Content::Zero | Content::Par | Content::Factor);
        let said = |wanted: &dyn Fn(Content) -> bool| -> Vec<&(Content, String)> {
            self.contents.iter().filter(|line| wanted(line.0)).collect()
        };
        if let Some((Content::Other(what), line)) =
            said(&|content| matches!(content, Content::Other(_))).first()
        {
            return Err(not_yields(line, what));
        }
        let curves = said(&is_curve);
        if let Some(rival) = curves.iter().find(|line| line.0 != curves[0].0) {
            let message =
                format!("{:?} and {:?} name different kinds of rate", curves[0].1, rival.1);
            return Err(ambiguous(message).settled_by(Setting::QuoteKind));
        }
        let short =
            [Content::BankDiscount, Content::LooseDiscount, Content::Bill, Content::Deposit]
                .into_iter()
                .find(|&short| {
                    longest <= LONGEST_SHORT && !said(&|content| content == short).is_empty()
                });
        Ok(curves.first().map(|line| line.0).or(short))
    }
}

/// The reading of each series that is kept, from its maturity and label.
pub(crate) fn weigh(series: &[(f64, &Label)], title: &Title, given: Given) -> Result<Vec<Reading>> {
    let longest = series.iter().map(|series| series.0).fold(0.0, f64::max);
    let titled = title.content(longest);
    let among = |content| series.iter().any(|series| series.1.content == Some(content));
    // The US Treasury's downloads have no title, but nobody else spells their headers so.
    let is_treasury = |label: &Label| {
        let units = ["Mo", "Month", "Yr", "MO", "MONTH", "YR"];
        label.shown.split_once(' ').is_some_and(|(_, unit)| units.contains(&unit))
    };
    let headers = || series.iter().map(|series| &series.1.shown[..]);
    if given.kind.is_none()
        && series.len() > 2
        && REAL_HEADERS.into_iter().take(series.len()).eq(headers())
        && matches!(titled, Ok(None))
    {
        let message = format!("the US Treasury heads its real yields {:?}", REAL_HEADERS.join(","));
        return Err(
            ambiguous(message + ", so these may not be nominal").settled_by(Setting::QuoteKind)
        );
    }
    let (silent, basis) = match () {
        () if among(Content::Zero) => (Content::Zero, Basis::Assumed),
        () if given.par_frequency.is_some() => (Content::Par, Basis::Given),
        () if given.compounding.is_some() => (Content::Zero, Basis::Given),
        () if among(Content::Par) => (Content::Par, Basis::Assumed),
        () if series.len() > 1 && series.iter().all(|series| is_treasury(series.1)) => {
            (Content::Par, Basis::Assumed)
        }
        () => (Content::Zero, Basis::Assumed),
    };
    let read = |&(maturity, label): &(f64, &Label)| {
        let own = label
            .content
            .filter(|&content| content != Content::LooseDiscount || longest <= LONGEST_SHORT);
        let (content, basis) = match (given.kind, own) {
            (Some(kind), _) => (content_of(kind), Basis::Given),
            // A title may say how bills are quoted.
            (None, Some(Content::Bill))
                if matches!(titled, Ok(Some(Content::BankDiscount)))
                    && label.text.compoundings().is_empty() =>
            {
                (Content::BankDiscount, Basis::Stated)
            }
            (None, Some(content)) => (content, Basis::Stated),
            (None, None) => {
                titled.clone()?.map_or((silent, basis), |content| (content, Basis::Stated))
            }
        };
        let (convention, detail) =
            Evidence { maturity, label, title, given }.convention(content)?;
        Ok(Reading { convention, basis, detail })
    };
    series.iter().map(read).collect()
}

pub(crate) fn content_of(kind: QuoteKind) -> Content {
    match kind {
        QuoteKind::Zero | QuoteKind::OtherZero => Content::Zero,
        QuoteKind::Par | QuoteKind::OtherPar => Content::Par,
        QuoteKind::MoneyMarket => Content::Deposit,
        QuoteKind::Discount => Content::BankDiscount,
        QuoteKind::DiscountFactor => Content::Factor,
    }
}

/// All that bears on one series.
struct Evidence<'a> {
    maturity: f64,
    label: &'a Label,
    title: &'a Title,
    given: Given,
}

impl Evidence<'_> {
    /// The whole convention, and how its compounding or frequency is known.
    fn convention(&self, content: Content) -> Result<(Convention, Basis)> {
        let Self { maturity, label, title, given } = *self;
        let simple = Convention::Zero(Compounding::Simple);
        Ok(match content {
            Content::Other(what) => return Err(not_yields(&label.shown, what)),
            // Zero yields that are given as such are taken as they stand.
            Content::Zero if given.kind == Some(QuoteKind::Zero) => (
                Convention::Zero(given.compounding.unwrap_or(Compounding::Continuous)),
                Basis::Given,
            ),
            Content::Zero => {
                let (compounding, basis) = self.compounding(Compounding::Continuous)?;
                (Convention::Zero(compounding), basis)
            }
            Content::Par => {
                let named = |text: &Text| match text.frequencies() {
                    none if none.is_empty() => {
                        text.compoundings().into_iter().filter_map(Compounding::per_year).collect()
                    }
                    named => named,
                };
                let (frequency, basis) =
                    self.detail(given.par_frequency, named, 2, Setting::ParFrequency)?;
                (Convention::Par(frequency), basis)
            }
            Content::Bill => match self.compounding(Compounding::Simple)? {
                (Compounding::Semiannual, Basis::Stated) if maturity < HALF_YEAR => {
                    (simple, Basis::Stated)
                }
                (compounding, basis) => (Convention::Zero(compounding), basis),
            },
            Content::Deposit | Content::BankDiscount
                if maturity > LONGEST_SHORT && given.kind.is_none() =>
            {
                let message = format!(
                    "{:?} names deposits or bills, but runs for {maturity} years",
                    label.shown
                );
                return Err(ambiguous(message).settled_by(Setting::QuoteKind));
            }
            Content::Deposit if label.text.counts_365_days() || title.text.counts_365_days() => {
                (simple, Basis::Stated)
            }
            Content::Deposit => (Convention::Deposit, Basis::Stated),
            Content::BankDiscount | Content::LooseDiscount => {
                (Convention::DiscountRate, Basis::Stated)
            }
            Content::Factor => (Convention::DiscountFactor, Basis::Stated),
        })
    }

    fn compounding(&self, usual: Compounding) -> Result<(Compounding, Basis)> {
        self.detail(self.given.compounding, Text::compoundings, usual, Setting::Compounding)
    }

    fn detail<T: Copy + Debug>(
        &self,
        given: Option<T>,
        named: impl Fn(&Text) -> Vec<T>,
        usual: T,
        setting: Setting,
    ) -> Result<(T, Basis)> {
        if let Some(given) = given {
            return Ok((given, Basis::Given));
        }
        let mut said = [&self.label.text, &self.title.text].into_iter().map(named);
        match said.find(|said| !said.is_empty()).as_deref() {
            None => Ok((usual, Basis::Assumed)),
            Some(&[only]) => Ok((only, Basis::Stated)),
            Some(several) => {
                let what = if setting == Setting::Compounding {
                    "compoundings"
                } else {
                    "numbers of coupons a year"
                };
                let message = format!("the file names several {what}: {several:?}").to_lowercase();
                Err(ambiguous(message).settled_by(setting))
            }
        }
    }
}

fn not_yields(label: &str, what: &str) -> Error {
    ambiguous(format!("{label:?} does not look like zero or par yields: these are {what}"))
        .settled_by(Setting::QuoteKind)
}
