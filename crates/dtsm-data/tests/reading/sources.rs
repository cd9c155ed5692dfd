//! From bytes to a table: workbooks, encodings, feeds, and files that hold no table.

use dtsm_data::{Reader, Source};

use crate::{assert_fails, cells, read, source};

fn file(name: &str) -> Source {
    format!("{}/tests/reading/sources/{name}", env!("CARGO_MANIFEST_DIR")).into()
}

fn history(name: &str) -> dtsm_core::Result<dtsm_data::Quotes> {
    Reader::new().quotes(&[file(name)])
}

#[cfg(feature = "workbooks")]
mod workbooks {
    use super::*;

    #[test]
    fn cells_are_read_as_they_show() {
        assert_eq!(history("percent-cells.xlsx").unwrap().get(0, 0), Some(0.4251));
        assert_eq!(
            history("formatted-headers.xlsx").unwrap().maturities(),
            [1.0 / 12.0, 0.25, 0.5]
        );
        assert_eq!(history("merged-headers.xlsx").unwrap().maturities(), [1.0, 5.0]);
        assert_eq!(history("epoch-1904.xlsx").unwrap().dates()[0].to_string(), "2024-06-03");
    }

    #[test]
    fn other_kinds_of_workbook_have_formats_merges_and_epochs_too() {
        let plain = read("date,1m,3m\n2024-06-03,42.51%,50%\n").unwrap();
        for name in ["formats.xls", "formats.ods"] {
            assert_eq!(cells(&history(name).unwrap()), cells(&plain), "{name}");
        }
    }

    #[test]
    fn excel_s_old_xml_is_a_workbook() {
        let text = r#"<?xml version="1.0"?><ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
            <ss:Style ss:ID="p"><ss:NumberFormat ss:Format="Percent"/></ss:Style>
            <ss:Worksheet ss:Name="curve"><ss:Table>
            <ss:Row><ss:Cell><ss:Data ss:Type="String">Smith & Sons</ss:Data></ss:Cell></ss:Row>
            <ss:Row><ss:Cell ss:Index="2"><ss:Data ss:Type="String">1y</ss:Data></ss:Cell></ss:Row>
            <ss:Row><ss:Cell><ss:Data ss:Type="DateTime">2024-01-31T00:00:00.000</ss:Data></ss:Cell>
            <ss:Cell ss:StyleID="p"><ss:Data ss:Type="Number">0.4251</ss:Data></ss:Cell></ss:Row>
            </ss:Table></ss:Worksheet></ss:Workbook>"#;
        assert_eq!(cells(&read(text).unwrap()), ["2024-01-31 1 0.4251"]);
    }

    #[test]
    fn a_row_added_without_the_percent_format_keeps_its_units() {
        let quotes = Reader::new().sheet("appended").quotes(&[file("untidy.xlsx")]).unwrap();
        assert_eq!((quotes.get(0, 1), quotes.get(1, 1)), (Some(0.041), Some(0.042)));
    }

    #[test]
    fn formulas_without_a_value_are_named() {
        assert_fails(history("uncomputed-formulas.xlsx"), &["C2, C3, C4", "no stored value"]);
        assert_fails(history("untidy.xlsx"), &["zeros", "C2", "no stored value"]);
    }

    #[test]
    fn a_damaged_sheet_is_passed_over_only_on_request() {
        assert_fails(history("lost-sheet.xlsx"), &["sheet \"Yields\"", "damaged"]);
        let other = Reader::new().sheet("Last year").quotes(&[file("lost-sheet.xlsx")]).unwrap();
        assert_eq!(other.dates()[0].year(), 2023);
    }

    #[test]
    fn a_distant_cell_is_only_a_note() {
        assert_eq!(cells(&history("distant-note.ods").unwrap()).len(), 6);
    }

    #[test]
    fn archives_and_encrypted_workbooks_are_called_so() {
        assert_fails(history("archive.zip"), &["zip archive", "yields.csv"]);
        let mut envelope = cfb::CompoundFile::create(std::io::Cursor::new(Vec::new())).unwrap();
        envelope.create_stream("/EncryptedPackage").unwrap();
        assert_fails(read(envelope.into_inner().into_inner()), &["encrypted"]);
    }
}

#[test]
fn other_files_are_called_what_they_are() {
    assert_fails(read(b"\x1F\x8B\x08\0\0"), &["gzip"]);
    assert_fails(read("%PDF-1.7\n1 0 obj\n"), &["PDF"]);
    assert_fails(read("{\n \"error\": 404 }"), &["JSON"]);
    assert_fails(read("<!DOCTYPE html><title>Access Denied</title>"), &["HTML", "Access Denied"]);
    assert_eq!(cells(&read("<DATE>,<10Y>\n2024-01-31,4.5\n").unwrap()), ["2024-01-31 10 0.045"]);
}

#[test]
fn a_stray_quotation_mark_swallows_no_rows() {
    let (reader, unclosed) = (Reader::new(), ["line 3", "quotation mark"]);
    assert_fails(reader.cash_flows(file("stray-quote.csv"), None), &unclosed);
    let noted = |header: &str, [a, b, c]: [&str; 3], end: &str| {
        source(format!("{header},note\n{a},\n{b},\"estimate\n{c},{end}\n"))
    };
    for end in ["", "final\""] {
        let dated = ["2024-01-29,4.1", "2024-01-30,4.2", "2024-01-31,4.3"];
        assert_fails(reader.quotes(&[noted("date,1y", dated, end)]), &unclosed);
        let rows = ["1,4.1", "2,4.2", "3,4.3"];
        assert_fails(reader.points(noted("maturity,yield", rows, end)), &unclosed);
        assert_fails(reader.bonds(noted("maturity,coupon", rows, end)), &unclosed);
    }
    let note = "1,1000000,\"From May 18, 2002, to May 9, 2006, as agreed\nby all\"\n2,1000000,\n";
    assert_eq!(reader.cash_flows(source(note), None).unwrap().payments().len(), 2);
}

#[test]
fn names_in_legacy_encodings_are_readable() {
    use encoding_rs::{EUC_KR, GBK, WINDOWS_1251, WINDOWS_1252};
    assert_eq!(Reader::new().bonds(file("kanji-names.csv")).unwrap()[2].name, "超長期");
    for (encoding, name) in [
        (GBK, "记账式附息国债"),
        (EUC_KR, "국고채권 이십년"),
        (WINDOWS_1251, "Облигация федерального займа"),
        (WINDOWS_1252, "Trésor £ 4½"),
    ] {
        let text = format!("name,coupon,maturity\n{name},4.5,2030-03-20\n");
        assert_eq!(Reader::new().bonds(source(encoding.encode(&text).0)).unwrap()[0].name, name);
    }
}

#[test]
fn notes_above_aligned_text_are_no_headers() {
    assert_eq!(cells(&history("aligned-text-with-notes.txt").unwrap())[0], "2024-01-02 10 0.041");
}

#[test]
fn a_feed_of_records_is_a_table() {
    let feed = history("feed.xml").unwrap();
    assert_eq!((feed.maturities(), feed.get(1, 2)), (&[0.25, 2.0, 10.0][..], Some(0.039)));
    assert_eq!(feed.kinds(), [dtsm_data::QuoteKind::Par; 3]);

    let compact = r#"<Data><Series TENOR="1Y"><Obs TIME_PERIOD="2024-01-31" OBS_VALUE="4.5"/></Series>
        <Series TENOR="5Y"><Obs TIME_PERIOD="2024-01-31" OBS_VALUE="4.1"/></Series></Data>"#;
    let series = |tenor, value| {
        format!(
            r#"<Series><SeriesKey><Value id="FREQ" value="B"/><Value id="TENOR" value="{tenor}"/></SeriesKey>
            <Obs><ObsDimension value="2024-01-31"/><ObsValue value="{value}"/></Obs></Series>"#
        )
    };
    for text in [compact, &format!("<Data>{}{}</Data>", series("1Y", 4.5), series("5Y", 4.1))] {
        assert_eq!(cells(&read(text).unwrap()), ["2024-01-31 1 0.045", "2024-01-31 5 0.041"]);
    }
    assert_fails(read(compact.replace("</Data>", "")), &["cut short"]);
}
