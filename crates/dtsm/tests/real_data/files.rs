//! Each publisher's download, read with no option.

use dtsm::data::{QuoteKind, Quotes, Reader, Source};

use crate::{assert_near, date, file};

pub(crate) fn read(name: &str) -> Quotes {
    let path = file(name);
    let files = std::fs::read_dir(&path)
        .map(|entries| entries.map(|entry| entry.unwrap().path().into()).collect());
    let files: Vec<Source> = files.unwrap_or_else(|_| vec![path.into()]);
    Reader::new().quotes(&files).unwrap()
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn known_cells() {
    use QuoteKind::*;
    for (name, kind, maturities, day, maturity, percent) in [
        ("h15/FRB_H15.csv", Par, 11, "1962-01-03", 20.0, 4.07),
        ("gsw/gsw-zero-yields.csv", Zero, 31, "1983-01-04", 2.0, 9.3878),
        ("formats/fred-daily", Par, 11, "2015-12-23", 10.0, 2.27),
        ("formats/DGS6MO.csv", Par, 1, "1982-01-05", 0.5, 13.41),
        ("formats/treasury-2000", Par, 10, "2000-12-28", 7.0, 5.21),
        ("formats/treasury-2025", Par, 14, "2025-09-23", 0.125, 4.18),
        ("formats/feds200628_excerpt.csv", Zero, 7, "1961-06-14", 1.0, 2.9825),
        ("formats/ecb", Zero, 5, "2004-09-07", 30.0, 4.975495),
        ("formats/jgbcme_all.csv", Zero, 15, "2024-07-31", 40.0, 2.396),
        (
            "formats/GLC Nominal daily data current month.xlsx",
            Zero,
            80,
            "2026-05-01",
            1.0,
            4.2437709297428,
        ),
        ("formats/FBFitted.txt", Zero, 18, "1970-02-27", 0.25, 6.983),
        ("formats/zyields.csv", Zero, 16, "2004-01-08", 0.75, 2.1849),
        ("fred-monthly", Discount, 8, "1954-07-01", 0.25, 0.72),
    ] {
        let quotes = read(name);
        let row = quotes.dates().binary_search(&date(day)).unwrap();
        let column = quotes.maturities().iter().position(|&known| known == maturity).unwrap();
        assert_eq!(
            (quotes.kinds()[column], quotes.maturities().len()),
            (kind, maturities),
            "{name}"
        );
        assert_near(name, quotes.get(row, column).unwrap() * 100.0, percent, 1e-12);
        assert_eq!(dtsm::zero_yields(&quotes).unwrap().dates(), quotes.dates());
    }
    let fama_bliss = crate::nelson_siegel::fama_bliss();
    assert_eq!((fama_bliss.dates()[1], fama_bliss.get(1, 15)), (date("1987-02-27"), Some(0.0699)));
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_pension_fund_s_columns_of_payments_are_listed_and_selected() {
    let (path, today) = (file("liabilities/uss-2017.csv"), crate::date("2017-03-31"));
    let choices = Reader::new().cash_flows(&path, Some(today)).unwrap_err().to_string();
    assert!(
        choices.contains("accrued at 31 March 2017") && choices.contains("2017/18"),
        "{choices}"
    );

    let text = std::fs::read_to_string(&path).unwrap();
    for (column, label) in [(1, "31 March 2017"), (2, "2017/18")] {
        let list = Reader::new().select(label).cash_flow_list(&path, Some(today)).unwrap();
        assert_eq!((list.lines.read(), list.lines.is_complete()), (text.lines().count() - 1, true));
        let written = text.lines().skip(1).map(|line| line.split(',').nth(column).unwrap());
        for (year, amount) in (1..).zip(written) {
            let due =
                |payment: &&dtsm::data::Payment| (payment.maturity - f64::from(year)).abs() < 0.01;
            let paid: f64 =
                list.cash_flows.payments().iter().filter(due).map(|due| due.amount).sum();
            assert_eq!(paid, amount.parse::<f64>().unwrap(), "year {year}");
        }
    }
}
