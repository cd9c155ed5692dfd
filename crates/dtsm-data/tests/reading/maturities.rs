//! Maturities in codes, legends and lists.

use dtsm_data::{Reader, parse_maturities};

use crate::{assert_fails, cells, read, source};

#[test]
fn units_may_come_before_their_counts() {
    let coded = "\"Date\";\"LAUFZEIT\";\"ZEITPUNKT\";\"frequency\";\"Value\"\n\
                 2024-01-02;J01M0;A1100;P1D_L;1.10\n2024-01-02;J02M6;A1100;P1D_L;1.00\n\
                 2024-01-02;J30M0;A1100;P1D_L;0.60\n";
    assert_eq!(read(coded).unwrap().maturities(), [1.0, 2.5, 30.0]);
    let spelt = "date,maturity,rate\n2024-11-14,month_3,0.0451\n2024-11-14,year_1,0.0436\n\
                 2024-11-14,year_1_month_6,0.0434\n";
    assert_eq!(read(spelt).unwrap().maturities(), [0.25, 1.0, 1.5]);
}

#[test]
fn a_legend_gives_codes_their_maturities() {
    let file = "SERIES,,,\nid,label,description,\nV101,1 month,Bills,\nV102,6 month,Bills,\n\
                V103,1 year,Bills,\nOBSERVATIONS,,,\ndate,V103,V101,V102\n2024-01-03,4.60,5.00,4.90\n";
    let quotes = read(file).unwrap();
    assert_eq!(quotes.maturities(), [1.0 / 12.0, 0.5, 1.0]);
    assert_eq!([0, 1, 2].map(|j| quotes.get(0, j).unwrap()), [0.05, 0.049, 0.046]);
}

#[test]
fn ranges_and_spreads_are_left_out() {
    let file = "date,CDN.AVG.1YTO3Y.AVG,BD.CDN.3YR.DQ.YLD,10Y_3M,T10Y3M,1-3Y\n\
                2024-01-02,4.10,3.75,-1.2,-1.2,4.1\n";
    assert_eq!(cells(&read(file).unwrap()), ["2024-01-02 3 0.0375"]);
}

#[test]
fn a_row_of_updates_is_not_the_history() {
    let file = "\"\";Rendite 1 Jahre;;Rendite 2 Jahre;;Rendite 5 Jahre;\nEinheit;Prozent;;Prozent;;Prozent;\n\
                Stand vom;04.01.2024 13:00:00 Uhr;;04.01.2024 13:00:01 Uhr;;04.01.2024 13:00:02 Uhr;\n\
                2024-01-02;3,05;;2,45;;2,2;\n";
    assert_eq!(
        cells(&read(file).unwrap()),
        ["2024-01-02 1 0.0305", "2024-01-02 2 0.0245", "2024-01-02 5 0.022"]
    );
}

#[test]
fn thousands_of_days_are_no_calendar_year() {
    let points = Reader::new().points(source("maturity,yield\n365d,3.8\n3650d,3.7\n7300d,4.0\n"));
    assert_eq!(points.unwrap().maturities, [1.0, 10.0, 20.0]);
}

#[test]
fn a_range_runs_in_steps_of_its_finer_unit() {
    let months: Vec<f64> = (1..=120).map(|month| f64::from(month) / 12.0).collect();
    for range in ["1m..120m", "1m..10y", "1..120m"] {
        assert_eq!(parse_maturities(range).unwrap(), months, "{range}");
    }
    assert_eq!(parse_maturities("3m,1..3,0.5y..1.5y").unwrap(), [0.25, 1.0, 2.0, 3.0, 0.5, 1.5]);
    assert_fails(parse_maturities("10y..1y"), &["10y..1y", "rise"]);
    assert_fails(parse_maturities("0.5y..2y"), &["whole steps"]);
    assert_fails(parse_maturities("1d..30y"), &["maturities", "2000"]);
    assert_fails(parse_maturities("1y.."), &["not a maturity"]);
}

#[test]
fn bare_maturities_to_150_may_be_years() {
    let row = |cell: fn(u32) -> String| (1..=150).map(cell).collect::<Vec<_>>().join(",");
    let file = format!("date,{}\n2024-01-02,{}\n", row(|n| n.to_string()), row(|_| "3.1".into()));
    assert_fails(read(file), &["months or years"]);
}

#[test]
fn a_column_of_updates_is_not_the_dates() {
    let file = "LAST UPDATE,maturity,TIME_PERIOD,OBS_VALUE\n09/01/24 11:00:00,Y1,2024-01-02,3.1\n\
                09/01/24 11:00:00,Y1,2024-01-03,3.2\n";
    assert_eq!(cells(&read(file).unwrap()), ["2024-01-02 1 0.031", "2024-01-03 1 0.032"]);
}
