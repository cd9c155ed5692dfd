use dtsm_core::{ErrorKind, Setting};
use dtsm_data::{DateOrder, Duplicates, QuoteKind, Reader, Source, Units, limits};
use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use crate::{assert_fails, cells, read, source};

const PLAIN: &str = "date,3m,10y\n2024-01-31,-0.25,4.125\n2024-02-29,,4.5\n";
const CELLS: [&str; 3] =
    ["2024-01-31 0.25 -0.0025", "2024-01-31 10 0.04125", "2024-02-29 10 0.045"];

#[track_caller]
fn assert_reads(content: impl Into<Vec<u8>>) {
    let content = content.into();
    let shown = String::from_utf8_lossy(&content).into_owned();
    assert_eq!(
        cells(&read(content).unwrap_or_else(|error| panic!("{error}\n{shown}"))),
        CELLS,
        "{shown}"
    );
}

#[test]
fn encodings() {
    assert_reads(format!("\u{feff}{PLAIN}"));
    for text in [PLAIN.to_owned(), format!("\u{feff}{PLAIN}")] {
        assert_reads(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_reads(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    assert_reads(
        WINDOWS_1252
            .encode("Échéance;3 mois;10 années\n31 janv. 2024;–0,25;4,125\n29 févr. 2024;-;4,5\n")
            .0,
    );
    assert_reads(SHIFT_JIS.encode("国債金利情報,,(単位 : %)\n基準日,3ヶ月,10年\nR6.1.31,－０．２５,4.125\n令和6年2月29日,-,4.5\n").0);
}

#[cfg(feature = "workbooks")]
#[test]
fn workbooks_give_their_sheet_of_zero_yields() {
    let workbooks: [&[u8]; 3] = [
        include_bytes!("workbooks/curves.xlsx"),
        include_bytes!("workbooks/curves.xls"),
        include_bytes!("workbooks/curves.ods"),
    ];
    for workbook in workbooks {
        assert_reads(workbook);
        assert_fails(
            Reader::new().sheet("forwards").quotes(&[source(workbook)]),
            &["does not look like zero or par yields"],
        );
        assert_fails(read(&workbook[..workbook.len() / 2]), &["damaged"]);
    }
}

#[test]
fn separators_and_line_ends() {
    for separator in [";", "\t", "|", " , "] {
        for end in ["\n", "\r\n", "\r"] {
            assert_reads(PLAIN.replace(',', separator).replace('\n', end));
        }
    }
    assert_reads(format!("sep=~\n{}", PLAIN.replace(',', "~")));
    assert_reads(
        "Date         3 Mo   10 years\n31 Jan 2024  -0.25  4.125\n29 Feb 2024  NA     4.5\n",
    );
    assert_reads("\"3m\" \"10y\"\n\"2024-01-31\" -0.25 4.125\n\"2024-02-29\" NA 4.5\n");
}

#[test]
fn layouts() {
    for text in [
        "Yields of 5 March 2024\n\nSource: the bank\ndate,3m,10y\nunit,%,%\n\n2024-01-31,-0.25,4.125\n,,\n2024-02-29,,4.5\nAverage,-0.25,4.31\n* provisional\n",
        "Series,A1,B2\nMultiplier,1,1\nDescription,Yield at 3-month maturity,\"Yield, 10-year maturity\"\n2024-01-31,-0.25,4.125\n2024-02-29,ND,4.5\n",
        "10y,flag,date,source,3m\n4.5,p,2024-02-29,bank,\n4.125,,2024-01-31,bank,-0.25\n",
        "row,date,3m,3m forward,10y\n1,2024-01-31,-0.25,7,4.125\n2,2024-02-29,,7,4.5\n",
        "date,maturity,yield\n2024-01-31,10,4.125\n2024-02-29,10,4.5\n2024-01-31,0.25,-0.25\n",
        "OBS_VALUE,series,TIME_PERIOD\n4.125,SR_10Y,2024-01-31\n4.5,SR_10Y,2024-02-29\n-0.25,SR_3M,2024-01-31\n",
        "Date,Term (months),Rate\n2024-01-31,120,4.125\n2024-02-29,120,4.5\n2024-01-31,3,-0.25\n",
        "maturity,2024-01-31,2024-02-29\n3m,-0.25,\n10y,4.125,4.5\n",
        "date,3m,10y\n2024-01-31,-0.25,4.125\ndate,3m,10y\n2024-02-29,,4.5\n2024-02-29,,4.5\n",
    ] {
        assert_reads(text);
    }
    let series = [
        Source::bytes("DGS3MO.csv", "date,value\n2024-01-31,-0.25\n2024-02-29,.\n"),
        source("DATE,DGS10\n2024-01-31,4.125\n2024-02-29,4.5\n"),
    ];
    assert_eq!(cells(&Reader::new().quotes(&series).unwrap()), CELLS);
    let headless = [source("45322\t-0.25\t9\t4.125\n45351\t\t9\t4.5\n")];
    assert_eq!(Reader::new().quotes(&headless).unwrap_err().setting(), Some(Setting::Columns));
    assert_eq!(
        cells(&Reader::new().columns([Some(0.25), None, Some(10.0)]).quotes(&headless).unwrap()),
        CELLS
    );
}

#[test]
fn numbers_and_units() {
    for [a, b, gap, c] in [
        ["\"-0,25\"", "\"4,125\"", "n/a", "\"4,5\""],
        ["−0.25%", "4.125 %", "#N/A", "4.50%"],
        ["-2.5E-1", "+4.125e0", "NaN", "４．５"],
        ["-0.0025", "0.04125", "..", "0.045"],
        ["-25", "412.5", "-999", "450"],
        ["(0.25)", "4.125", "null", "4.5"],
    ] {
        assert_reads(format!("date,3m,10y\n2024-01-31,{a},{b}\n2024-02-29,{gap},{c}\n"));
    }
    assert_eq!(read("in bp\ndate;10y\n2024-01-31;1.234,5\n").unwrap().get(0, 0), Some(0.12345));
}

#[test]
fn dates() {
    for [first, second] in [
        ["2024/1/31", "2024/2/29"],
        ["31/01/2024", "29/02/2024"],
        ["1/31/24", "2/29/24"],
        ["31.01.2024", "29.02.2024"],
        ["31-Jan-24", "29-FEB-24"],
        ["\"January 31, 2024\"", "\"Thursday, February 29th, 2024\""],
        ["31. Januar 2024", "29 de febrero de 2024"],
        ["20240131", "20240229"],
        ["2024-01", "2024M02"],
        ["Jan 2024", "02/2024"],
        ["202401", "202402"],
        ["45322", "45351.5"],
        ["2024-01-31T16:30:00Z", "2024-02-29 00:00"],
        ["R6.1.31", "2024年2月29日"],
    ] {
        assert_reads(PLAIN.replace("2024-01-31", first).replace("2024-02-29", second));
    }
    let dates = |text: &str| format!("{:?}", read(text).unwrap().dates());
    assert_eq!(dates("date,1y\n03/04/2024,3\n13/04/2024,3\n"), "[2024-04-03, 2024-04-13]");
    assert_eq!(dates("date,1y\nS64.1.7,3\n平成元年1月8日,3\n"), "[1989-01-07, 1989-01-08]");
}

#[test]
fn maturities() {
    for header in [
        "date,13w,120M",
        "date,0.25,10",
        "date,3,120",
        "Datum,3 Monate,10 Jahre",
        "data,3 mesi,10 anni",
        "date,M3,Y10",
        "months:,3,120",
        "fecha,3 meses,10 años",
    ] {
        assert_reads(PLAIN.replace("date,3m,10y", header));
    }
}

#[test]
fn the_kind_of_quote_is_detected_and_said() {
    let kind = |head: &str| read(format!("{head}\n2024-01-31,3,4\n")).unwrap().kinds()[0];
    for head in [
        "Par yield curve\ndate,3m,10y",
        "date,DGS3MO,DGS10",
        "Date,3 Mo,10 Yr",
        "date,3-month constant maturity,10-year constant maturity",
    ] {
        assert_eq!(kind(head), QuoteKind::Par, "{head}");
    }
    for head in [
        "date,3m,10y",
        "Taux par maturité\ndate,3m,10y",
        "Spot rates from par bonds\ndate,3m,10y",
        "date,SVENPY01,SVENY01",
    ] {
        assert_eq!(kind(head), QuoteKind::Zero, "{head}");
    }
    let line = "2 dates from 2024-01-31 to 2024-02-29, 2 maturities from 3m to 10y, zero yields compounded continuously (assumed), in percent";
    assert_eq!(read(PLAIN).unwrap().to_string(), line);
}

#[test]
fn an_ambiguous_file_stops_and_names_the_flag_that_settles_it() {
    for (text, setting, settled) in [
        (
            "date,1y\n03/04/2024,3\n04/04/2024,3\n",
            Setting::DateOrder,
            Reader::new().date_order(DateOrder::DayFirst),
        ),
        (
            "date,1y\n2024-01-31,0.05\n2024-02-29,0.08\n",
            Setting::Units,
            Reader::new().units(Units::Percent),
        ),
        (
            "date,1y\n2024-01-31,3\n2024-01-31,4\n",
            Setting::Duplicates,
            Reader::new().duplicates(Duplicates::Last),
        ),
        (
            "date,tenor,rate\n2024-01-31,1y,3\n2024-01-31,1y,4\n",
            Setting::Duplicates,
            Reader::new().duplicates(Duplicates::First),
        ),
        (
            "date,3,6,12\n2024-01-31,3,4,5\n",
            Setting::Columns,
            Reader::new().columns([0.25, 0.5, 1.0]),
        ),
    ] {
        let error = read(text).unwrap_err();
        assert_eq!((error.kind(), error.setting()), (ErrorKind::Ambiguous, Some(setting)));
        assert!(!error.to_string().contains("--"), "{error}");
        settled.quotes(&[source(text)]).unwrap();
    }
}

#[test]
fn an_unreadable_cell_is_reported_with_its_place() {
    assert_fails(read(PLAIN.replace("4.5", "4.5x")), &["file.csv", "line 3, column 3", "4.5x"]);
    assert_fails(
        read(PLAIN.replace('\n', "\r\n\r\n").replace("4.5", "inf")),
        &["line 5, column 3"],
    );
    assert_fails(read(PLAIN.replace("02-29", "02-30")), &["line 3, column 1", "not a date"]);
    assert_fails(read(PLAIN.replace("01-31", "31-31")), &["line 2, column 1", "not a date"]);
    assert_fails(read(PLAIN.replace("4.5", "4,5")), &["line 3, column 4", "beyond"]);
    assert_fails(read(PLAIN.replace("3m", "-3m")), &["line 1, column 2", "negative"]);
    assert_fails(read("date,1y\n13/04/2024,3\n04/13/2024,3\n"), &["line 3", "order"]);
    assert_fails(read("date 3m 10y\n2024-01-31 1 4\n2024-02-29 4\n"), &["line 3", "fewer"]);
    assert_fails(read(""), &["empty"]);
}

#[test]
fn an_endless_stream_and_a_row_too_wide_are_refused() {
    for byte in [0, b'1', b'\n'] {
        assert_eq!(
            Source::stream("endless", std::io::repeat(byte)).unwrap_err().kind(),
            ErrorKind::LimitExceeded
        );
    }
    assert_eq!(
        read(format!("2024-01-31{}\n", ",1".repeat(limits::COLUMNS))).unwrap_err().kind(),
        ErrorKind::LimitExceeded
    );
}

#[cfg(feature = "workbooks")]
#[test]
fn a_workbook_that_declares_too_much_is_refused_before_it_is_unpacked() {
    let mut workbook = include_bytes!("workbooks/curves.xlsx").to_vec();
    let directory = workbook.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    workbook[directory + 24..][..4].copy_from_slice(&0xF000_0000_u32.to_le_bytes());
    assert_eq!(read(workbook).unwrap_err().kind(), ErrorKind::LimitExceeded);
}
