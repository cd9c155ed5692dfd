use dtsm_core::Date;
use dtsm_data::Reader;
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::RngSeed;

use crate::{cells, read, source};

#[derive(Clone, Debug)]
struct Form {
    separator: &'static str,
    end: &'static str,
    comma: bool,
    date: usize,
    label: usize,
    missing: &'static str,
    title: bool,
    long: bool,
    reversed: bool,
    utf16: bool,
}

fn form() -> impl Strategy<Value = Form> {
    let text = (
        select(&[",", ";", "\t", "  "][..]),
        select(&["\n", "\r\n", "\r"][..]),
        select(&["NA", ".", "-", "#N/A"][..]),
    );
    (text, 0..6_usize, 0..3_usize, any::<[bool; 5]>()).prop_map(
        |((separator, end, missing), date, label, [comma, title, long, reversed, utf16])| Form {
            separator,
            end,
            comma,
            date,
            label,
            missing,
            title,
            long,
            reversed,
            utf16,
        },
    )
}

impl Form {
    fn write(&self, months: &[u32], rows: &[(Date, Vec<Option<i32>>)]) -> Vec<u8> {
        let date = |date: &Date| {
            let (year, month, day) = (date.year(), date.month(), date.day());
            let name = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * month as usize - 3..][..3];
            let serial = date.days_since(Date::new(1899, 12, 30).unwrap());
            [
                date.to_string(),
                format!("{day:02}.{month:02}.{year}"),
                format!("{month}/{day}/{year}"),
                format!("{year}{month:02}{day:02}"),
                format!("{day}-{name}-{year}"),
                serial.to_string(),
            ][self.date]
                .clone()
        };
        let label = |&months: &u32| match (self.label, months % 12) {
            (0, _) => format!("{months}M"),
            (1, 0) => format!("{} years", months / 12),
            (2, 0) => format!("{}J", months / 12),
            _ => format!("{months} Monate"),
        };
        let rate = |value: &Option<i32>| match value
            .map(|value| format!("{:.3}", f64::from(value) / 1e3))
        {
            Some(text) if self.comma && self.separator == "," => {
                format!("\"{}\"", text.replace('.', ","))
            }
            Some(text) if self.comma => text.replace('.', ","),
            text => text.unwrap_or(self.missing.into()),
        };
        let (mut header, mut lines) = (vec!["date".to_owned()], Vec::new());
        if self.long {
            header.extend(["maturity".into(), "yield".into()]);
            lines.extend(rows.iter().flat_map(|(day, values)| {
                months.iter().zip(values).map(|(m, value)| vec![date(day), label(m), rate(value)])
            }));
        } else {
            header.extend(months.iter().map(label));
            lines.extend(rows.iter().map(|(day, values)| {
                [date(day)].into_iter().chain(values.iter().take(months.len()).map(rate)).collect()
            }));
        }
        if self.reversed {
            lines.reverse();
        }
        let titles = self.title.then(|| vec!["Government bond yields".to_owned()]);
        let text: String = titles
            .into_iter()
            .chain([header])
            .chain(lines)
            .map(|line| line.join(self.separator) + self.end)
            .collect();
        if self.utf16 {
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            text.into_bytes()
        }
    }
}

const PIECES: [&str; 30] = [
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    "\r",
    "\"",
    "2024-01-31",
    "03/04/24",
    "45322",
    "date",
    "maturity",
    "coupon",
    "price",
    "amount",
    "10y",
    "3 Mo",
    "-",
    "1.5",
    "1,5",
    "1e308",
    "%",
    "年",
    "R6.1.31",
    "é",
    "sep=",
    "0",
    "(",
    ":",
];

fn read_every_way(content: Vec<u8>) {
    let (reader, file) = (Reader::new(), source(content));
    if let Ok(quotes) = reader.quotes(std::slice::from_ref(&file)) {
        assert!(cells(&quotes).iter().all(|cell| !cell.contains("NaN") && !cell.contains("inf")));
    }
    let _ = (
        reader.market(std::slice::from_ref(&file)),
        reader.bonds(file.clone()),
        reader.cash_flows(file, Date::new(2000, 1, 1).ok()),
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

    #[test]
    fn random_panels_in_random_forms_come_back(
        form in form(),
        months in subsequence(vec![1, 3, 6, 18, 24, 60, 120, 360], 1..8),
        days in btree_set(1..9000_i64, 1..8),
        values in vec(vec(proptest::option::weighted(0.9, -900..9000), 8), 8),
    ) {
        // A first row on the 31st, of rates that can only be percent, leaves nothing ambiguous.
        let first = Date::new(1995, 1, 31)?;
        let later = days.into_iter().map(|days| first.add_days(days).unwrap()).zip(values);
        let rows: Vec<_> = [(first, vec![Some(5125); 8])].into_iter().chain(later).collect();
        let expected: Vec<String> = rows.iter().flat_map(|(date, values)| {
            months.iter().zip(values).filter_map(move |(&m, value)| Some(format!("{date} {} {}", f64::from(m) / 12.0, f64::from((*value)?) / 1e5)))
        }).collect();
        prop_assert_eq!(cells(&read(form.write(&months, &rows))?), expected);
    }

    #[test]
    fn arbitrary_bytes_never_panic(bytes in vec(any::<u8>(), 0..200), pieces in vec(select(&PIECES[..]), 0..40)) {
        read_every_way(bytes);
        read_every_way(pieces.concat().into_bytes());
    }

    #[test]
    fn a_damaged_workbook_never_panics(changes in vec((any::<Index>(), any::<u8>()), 1..4)) {
        let mut workbook = include_bytes!("workbooks/curves.xlsx").to_vec();
        changes.into_iter().for_each(|(place, byte)| *place.get_mut(&mut workbook) = byte);
        let _ = read(workbook);
    }
}
