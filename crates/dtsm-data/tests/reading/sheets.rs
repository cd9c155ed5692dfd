//! Workbooks that were kept by hand.

use dtsm_data::Reader;

use crate::{assert_fails, read, source};

/// A workbook from lines of cells. `=` is a formula without a value, and `0.04p` is shown as 4%.
fn workbook(sheets: &[&str]) -> String {
    let cell = |text: &str| match (text, text.strip_suffix('p')) {
        ("=", _) => r#"<Cell ss:Formula="=1"/>"#.to_owned(),
        (_, Some(number)) => {
            format!(r#"<Cell ss:StyleID="p"><Data ss:Type="Number">{number}</Data></Cell>"#)
        }
        _ => format!(r#"<Cell><Data ss:Type="String">{text}</Data></Cell>"#),
    };
    let row = |line: &str| format!("<Row>{}</Row>", line.split(',').map(cell).collect::<String>());
    let mut xml = r#"<?xml version="1.0"?>
        <Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">
        <Styles><Style ss:ID="p"><NumberFormat ss:Format="0.00%"/></Style></Styles>"#
        .to_owned();
    for (index, sheet) in sheets.iter().enumerate() {
        let rows: String = sheet.lines().map(row).collect();
        xml += &format!(r#"<Worksheet ss:Name="S{index}"><Table>{rows}</Table></Worksheet>"#);
    }
    xml + "</Workbook>"
}

#[test]
fn a_column_without_the_percent_format_joins_its_neighbours() {
    for bare in ["0.045", "4.5"] {
        let book = workbook(&[&format!("date,1y,5y\n2024-01-31,0.04p,{bare}")]);
        assert_eq!(read(book).unwrap().get(0, 1), Some(0.045));
    }
    assert_eq!(read("date,1m,9y\n2021-01-29,0.02,1.5%\n").unwrap().get(0, 0), Some(0.0002));
}

#[test]
fn a_bad_cell_on_a_small_sheet_does_not_make_another_the_answer() {
    let good = "date,1y\n2024-01-31,4";
    for bad in ["2024-02-29,4.1o", "2024-02-3o,4.1"] {
        assert_fails(read(workbook(&[&format!("{good}\n{bad}"), good])), &["S0", "line 3"]);
    }
    assert!(read(workbook(&["Updated,2024-01-31\nVersion,2", good])).is_ok());
}

#[test]
fn only_formulas_that_may_be_read_need_values() {
    let headed = |name| read(workbook(&[&format!("date,1y,5y,{name}\n2024-01-31,4,5,=")]));
    for name in ["Steepness", "5y-1y", "5y change"] {
        assert_eq!(headed(name).unwrap().maturities(), [1.0, 5.0], "{name}");
    }
    assert_fails(headed("10y"), &["D2"]);
    assert_fails(read(workbook(&["date,1y,5y\n2024-01-31,4,5\n=,4,5"])), &["A3"]);
}

#[test]
fn a_percent_format_settles_the_units_of_coupons() {
    let book = workbook(&["coupon,maturity,price\n0.001p,2030-06-20,99\n0.3p,2034-06-20,101"]);
    let bonds = Reader::new().bonds(source(book)).unwrap();
    assert_eq!([bonds[0].coupon, bonds[1].coupon], [0.001, 0.3]);
}
