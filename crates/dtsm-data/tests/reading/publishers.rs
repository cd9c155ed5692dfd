//! The codes and habits of publishers, with made-up numbers.

use dtsm_data::{Compounding, Convention, Reader, Setting};

use crate::{assert_fails, cells, read, source};

#[test]
fn codes_give_maturities_and_conventions() {
    let zero = Convention::Zero;
    for (code, years, convention) in [
        ("BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R10XX.R.A.A._Z._Z.A", 10.0, zero(Compounding::Annual)),
        ("BBSIS.D.I.ZAR.ZI.EUR.S1311.B.A604.R05XX.R.A.A._Z._Z.A", 5.0, Convention::Par(1)),
        ("IUDLNPY", 20.0, Convention::Par(2)),
        ("IUDSNZC", 5.0, zero(Compounding::Continuous)),
        ("HQMCB6MT", 0.5, zero(Compounding::Semiannual)),
        ("HQMCB5YRP", 5.0, Convention::Par(2)),
        ("MSWP2", 2.0, Convention::Par(2)),
        ("OIS 2Y", 2.0, Convention::Par(1)),
        ("ZAR 2Y", 2.0, zero(Compounding::Continuous)),
        ("SEGVB7YC", 7.0, zero(Compounding::Continuous)),
    ] {
        let quotes = read(format!("date,{code}\n2024-01-31,4\n")).unwrap();
        assert_eq!(quotes.maturities(), [years], "{code}");
        assert_eq!(quotes.conventions(), [convention], "{code}");
    }
}

#[test]
fn a_short_title_is_read_as_a_label_is() {
    let titled = |title| read(format!("{title}\ndate,1y,5y\n2024-01-31,4,5\n"));
    for title in ["Forward", "TIPS yields", "Taux réels", "Implied forwards"] {
        assert_eq!(titled(title).unwrap_err().setting(), Some(Setting::QuoteKind), "{title}");
    }
    for title in ["Yields with each gap carried forward by a day", "Flag"] {
        assert_eq!(titled(title).unwrap().get(0, 0), Some(0.04), "{title}");
    }
}

#[test]
fn the_headers_of_real_yields_are_a_question() {
    let real = read("Date,5 YR,7 YR,10 YR,20 YR\n2024-01-31,1.7,1.7,1.8,1.9\n");
    assert_eq!(real.unwrap_err().setting(), Some(Setting::QuoteKind));
    assert!(read("Date,5 Yr,7 Yr,10 Yr\n2024-01-31,4,4,4\n").is_ok());
}

#[test]
fn days_are_not_taken_for_months() {
    let points = |text: &str| Reader::new().points(source(text));
    let business = points("Prazo (dias úteis);Taxa\n126;13,4\n252;13,5\n1.260;13,6\n");
    assert_eq!(business.unwrap().maturities, [0.5, 1.0, 5.0]);
    assert_fails(points("vertex,rate\n21,4\n63,4\n126,4\n252,4\n"), &["may be days"]);
    assert_fails(read("date,1,7,30,90,180\n2024-01-31,4,4,4,4,4\n"), &["may be days"]);
}

#[test]
fn the_names_of_dimensions_are_no_maturities() {
    let text = "Date;D0;D1;Value\n2024-01-31;CHF;2J;1\n2024-01-31;CHF;5J;2\n2024-01-31;EUR;2J;3\n";
    let quotes = Reader::new().select("CHF").quotes(&[source(text)]).unwrap();
    assert_eq!(cells(&quotes), ["2024-01-31 2 0.01", "2024-01-31 5 0.02"]);
    assert_fails(read("Date;D0;Value\n2024-01-31;AAA;3\n"), &["no header names a maturity"]);
}

#[test]
fn series_without_a_maturity_are_named_and_left_out() {
    let text = "Date;D0;Value\n2024-01-31;AAA;3\n2024-01-31;2J;1\n2024-01-31;5J;2\n";
    let quotes = read(text).unwrap();
    assert_eq!(cells(&quotes), ["2024-01-31 2 0.01", "2024-01-31 5 0.02"]);
    assert!(quotes.to_string().contains("leaving out \"AAA\""), "{quotes}");
    assert_eq!(cells(&read(format!("{text}2024-01-31;5J1;9\n")).unwrap()), cells(&quotes));
    assert_fails(read(format!("{text}2024-01-31;1O;2\n")), &["line 5"]);
}
