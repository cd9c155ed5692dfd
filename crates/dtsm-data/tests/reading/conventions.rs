use dtsm_data::{Compounding, Convention, QuoteKind, Reader, Setting, Source};

use crate::{assert_fails, read};

#[test]
fn a_kind_never_hides_another_convention() {
    let annual = read("Annually compounded\ndate,1y\n2024-01-31,12\n").unwrap();
    assert_eq!(annual.kinds(), [QuoteKind::OtherZero]);
    assert_eq!(annual.conventions(), [Convention::Zero(Compounding::Annual)]);
    assert_eq!(annual.get(0, 0), Some(0.12));
    assert!((annual.as_zero_yields().unwrap().get(0, 0).unwrap() - 1.12_f64.ln()).abs() < 1e-15);
    assert_eq!(read("date,EUSA2\n2024-01-31,3\n").unwrap().kinds(), [QuoteKind::OtherPar]);
}

#[test]
fn a_curve_takes_its_date_from_its_name() {
    let named =
        |name| Reader::new().quotes(&[Source::bytes(name, "maturity,yield\n1y,4\n5y,4.5\n")]);
    for name in ["rfr20240131.csv", "2024-01-31 curve.csv", "eur_31.01.2024.csv", "Jan 2024.csv"] {
        assert_eq!(named(name).unwrap().dates()[0].to_string(), "2024-01-31", "{name}");
    }
    for name in ["curve_q_2024-02-15.csv", "m-2024-02-15.csv", "eur_15Feb2024.csv"] {
        assert_eq!(named(name).unwrap().dates()[0].to_string(), "2024-02-15", "{name}");
    }
    assert_eq!(named("03-04-2024.csv").unwrap_err().setting(), Some(Setting::DateOrder));
    assert_fails(named("curve_2024_10y.csv"), &["the file's name has none"]);
}

#[test]
fn an_extrapolated_curve_runs_in_years() {
    let rows: String = (1..=150).map(|years| format!("{years},0.03215\n")).collect();
    let file = Source::bytes("rfr.csv", format!("Main menu,Euro\nLLP,20\nUFR,3.3\n{rows}"));
    assert_eq!(Reader::new().points(file).unwrap().maturities[149], 150.0);
}

#[cfg(feature = "workbooks")]
#[test]
fn sheets_have_conventions_too() {
    let book = || crate::source(&include_bytes!("workbooks/yields-and-discount-sheets.xlsx")[..]);
    assert_eq!(Reader::new().quotes(&[book()]).unwrap().get(0, 2), Some(0.041));
    let factors = Reader::new().quote_kind(QuoteKind::DiscountFactor).sheet("Discount factors");
    let zeros = factors.quotes(&[book()]).unwrap().as_zero_yields().unwrap();
    assert!((zeros.get(0, 2).unwrap() - 0.041).abs() < 1e-5);
    assert_eq!(
        read(&include_bytes!("sources/percent-cells.xlsx")[..]).unwrap().get(0, 0),
        Some(0.4251)
    );
    let merged = read(&include_bytes!("sources/merged-headers.xlsx")[..]).unwrap();
    assert_eq!((merged.maturities(), merged.kinds()), (&[1.0, 5.0][..], &[QuoteKind::Par; 2][..]));
}
