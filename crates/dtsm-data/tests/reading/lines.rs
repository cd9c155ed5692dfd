//! Every line of a file is read, or left out for a reason.

use dtsm_core::{Date, Result};
use dtsm_data::{LineOmission, Lines, Reader};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{assert_fails, read, source};

#[derive(Clone, Copy, Debug)]
enum Kind {
    History,
    Curve,
    CashFlows,
    Bonds,
}

impl Kind {
    const ALL: [Self; 4] = [Self::History, Self::Curve, Self::CashFlows, Self::Bonds];

    fn header(self) -> &'static str {
        match self {
            Self::History => "date,1y,note",
            Self::Curve => "maturity,yield,note",
            Self::CashFlows => "maturity,amount,note",
            Self::Bonds => "maturity,coupon,note",
        }
    }

    fn row(self, index: usize) -> String {
        match self {
            Self::History => format!("{}-01-31,4.25,ok", 2000 + index),
            _ => format!("{}y,4.25,ok", index + 1),
        }
    }

    /// The number of values that came back, and the account of the lines.
    fn read(self, text: &str) -> Result<(usize, Lines)> {
        let (reader, file) = (Reader::new(), source(text));
        Ok(match self {
            Self::History => {
                reader.quotes(&[file]).map(|q| (q.dates().len(), q.lines()[0].clone()))?
            }
            Self::Bonds => reader
                .bond_list(file)
                .map(|list| (list.bonds.len() + list.left_out.len(), list.lines))?,
            Self::Curve => reader.points(file).map(|points| (points.rates.len(), points.lines))?,
            Self::CashFlows => reader
                .cash_flow_list(file, None)
                .map(|list| (list.cash_flows.payments().len(), list.lines))?,
        })
    }
}

const EXTRAS: [(&str, LineOmission); 5] = [
    ("", LineOmission::Empty),
    (",,", LineOmission::Empty),
    ("Provisional figures follow", LineOmission::Note),
    ("\"A note on\ntwo lines\"", LineOmission::Note),
    ("Total,17.5,", LineOmission::Total),
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(18), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_line_has_its_own_reason(
        // A list of bonds names its totals itself.
        kind in select(&Kind::ALL[..3]),
        rows in vec(proptest::option::weighted(0.4, select(&EXTRAS[..])), 4..12),
        end in select(&["\n", "\r\n", "\r"][..]),
    ) {
        let mut parts = vec![("Monthly figures".to_owned(), Some(LineOmission::Title))];
        parts.push((kind.header().to_owned(), Some(LineOmission::Header)));
        for (index, extra) in rows.iter().enumerate() {
            parts.push((kind.row(index), None));
            parts.extend(extra.map(|(text, reason)| (text.to_owned(), Some(reason))));
        }
        let text = parts.iter().fold(String::new(), |text, part| text + &part.0 + "\n");
        let expected: Vec<_> = parts.iter().flat_map(|part| part.0.split('\n').map(|_| part.1)).collect();

        let (values, lines) = kind.read(&text.replace('\n', end)).unwrap();
        let mut found = vec![None; lines.total()];
        for (run, reason) in lines.left_out() {
            run.for_each(|line| found[line - 1] = Some(reason));
        }
        prop_assert_eq!(found, expected);
        prop_assert_eq!((values, lines.read()), (rows.len(), rows.len()));
    }

    #[test]
    fn a_broken_row_is_read_reported_or_refused(
        kind in select(&Kind::ALL[..]),
        faults in vec((any::<Index>(), any::<Index>(), select(&["\"", "\"", "\"", ",", ";", "x", "\n"][..])), 1..4),
        end in select(&["\n", ""][..]),
    ) {
        let mut rows: Vec<String> = (0..6).map(|index| kind.row(index)).collect();
        for (row, place, fault) in faults {
            let row = row.get_mut(&mut rows);
            row.insert_str(place.index(row.len() + 1), fault);
        }
        let text = format!("{}\n{}{end}", kind.header(), rows.join("\n"));
        if let Ok((values, lines)) = kind.read(&text) {
            let left_out: usize = lines.left_out().map(|run| run.0.count()).sum();
            prop_assert_eq!((lines.total(), lines.read() + left_out), (text.lines().count(), lines.total()));
            prop_assert!(values >= rows.len() || !lines.is_complete(), "{text}\n{lines}");
        }
    }
}

#[test]
fn a_history_says_what_it_left_out() {
    let quotes =
        read("date,1y\n2024-01-01,ND\n2024-01-02,4.1\n2024-01-03,ND\nLatest,4.2\n").unwrap();
    let words = "1 of 5 lines read (1 of headers, 2 with no value from line 2, 1 with numbers but no date or maturity at line 5)";
    assert!(quotes.to_string().ends_with(words), "{quotes}");
    assert!(!read("Yields\n\ndate,1y\n2024-01-02,4.1\n").unwrap().to_string().contains("lines"));

    let turned =
        read("Yields\ntenor,2024-01-02,2024-01-03,2024-01-04\n1y,4.1,4.2,4.3\nSource: us\n")
            .unwrap();
    assert_eq!((turned.lines()[0].read(), turned.lines()[0].count(LineOmission::Note)), (1, 1));
}

#[test]
fn no_payment_passes_for_a_title_or_a_note() {
    let flows =
        |rows: &str| Reader::new().cash_flow_list(source(format!("year,amount\n{rows}")), None);
    assert_fails(flows("1,100\n2,100\nThereafter,900\n"), &["line 4"]);
    for amount in ["1OO", "", "n/a", "about 100"] {
        assert_fails(flows(&format!("1,{amount}\n2,100\n3,100\n")), &["line 2"]);
    }
    assert_fails(flows("1,100\n2,100\n3;100\n"), &["line 4", "separator"]);
    assert_eq!(flows("1,100\n2,100\n,200\n").unwrap().lines.count(LineOmission::Total), 1);
}

#[test]
fn a_calendar_year_is_dated_by_its_last_day() {
    let today = Date::new(2024, 12, 31).ok();
    let flows = |text| Reader::new().cash_flows(source(text), today).unwrap();
    assert_eq!(flows("year,amount\n2025,5\n2030,7\n"), flows("2025-12-31,5\n2030-12-31,7\n"));
}
