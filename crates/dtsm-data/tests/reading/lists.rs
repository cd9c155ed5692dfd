use dtsm_core::{CashFlows, Date, Setting};
use dtsm_data::{DecimalMark, Market, Price, Reader, Redemption};

use crate::{assert_fails, source};

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

#[test]
fn cash_flows() {
    let expected = CashFlows::new([(0.5, 1000.0), (4.0, -2_500_000.5)]).unwrap();
    for text in [
        "maturity,amount\n0.5,1000\n4,-2500000.5\n",
        "0.5,1000\n4,-2500000.5\n",
        "Pensions\n\nAmount,Note,Maturity\n\"$1,000\",first,6m\n\"(2,500,000.50)\",last,4y\n\"-2,499,000.50\",,Total\n",
        "Laufzeit (Monate);Betrag\n6;1.000\n48;-2.500.000,5\nSumme;-2.499.000,5\n",
        "term\tcash flow\n6 months\t1 000\n4 years\t-2 500 000,5\n",
    ] {
        assert_eq!(Reader::new().cash_flows(source(text), None).unwrap(), expected, "{text}");
    }
    let dated = source("date,amount\n2028-01-31,45000\n");
    assert_eq!(
        Reader::new().cash_flows(dated.clone(), Some(date("2024-01-31"))).unwrap(),
        CashFlows::new([(4.0, 45000.0)]).unwrap()
    );
    assert_fails(
        Reader::new().cash_flows(dated, Some(date("2030-01-31"))),
        &["line 2", "before the valuation date"],
    );
    assert_fails(
        Reader::new().cash_flows(source("maturity,amount\n1,100\n2,\n"), None),
        &["line 3, column 2"],
    );
    assert_fails(
        Reader::new().cash_flows(source("maturity,amount\n-1,100\n"), None),
        &["line 2", "negative"],
    );

    let unsure = source("maturity;amount\n1;1.500\n");
    assert_eq!(
        Reader::new().cash_flows(unsure.clone(), None).unwrap_err().setting(),
        Some(Setting::DecimalMark)
    );
    assert_eq!(
        Reader::new().decimal_mark(DecimalMark::Comma).cash_flows(unsure, None).unwrap().payments()
            [0]
        .amount,
        1500.0
    );
}

#[test]
fn single_curves() {
    for text in [
        "maturity,yield\n10y,4\n6m,\n3m,-0.5\n10y,4.1\n",
        "Curve of 2024-01-31\nyield;Laufzeit\n4;10\n-0,5;0,25\n4,1;10\n",
        "tenor,10y,3m,10y\nzero,4,-0.5,4.1\n",
    ] {
        let Market::Points(points) = Reader::new().market(&[source(text)]).unwrap() else {
            panic!("{text}")
        };
        assert_eq!(
            (points.maturities, points.rates),
            (vec![10.0, 0.25, 10.0], vec![0.04, -0.005, 0.041]),
            "{text}"
        );
    }
}

#[test]
fn bonds() {
    let text = "code\tcoupon\tmaturity\tbid\task\tincome yield\tredemption yield\nA\t4.5\t07-Mar-60\t101\t102\t4.4\t0.22\n";
    let Market::Bonds(bonds) = Reader::new().market(&[source(text)]).unwrap() else { panic!() };
    let bond = &bonds[0];
    assert_eq!(
        (&bond.name[..], bond.coupon, bond.redemption),
        ("A", 0.045, Redemption::On(date("2060-03-07")))
    );
    assert!(
        matches!(bond.price, Some(Price::Clean(price)) if (price - 1.015).abs() < 1e-15)
            && bond.quoted_yield == Some(0.0022)
    );

    let bonds = Reader::new()
        .bonds(source("name,coupon,maturity\nshort,0.04,2y\nlong,0.0425,30\n"))
        .unwrap();
    assert_eq!((bonds[1].coupon, bonds[1].redemption), (0.0425, Redemption::After(30.0)));
    assert_fails(
        Reader::new().bonds(source("name,coupon,maturity\na,0.125,2y\n")),
        &["percent or decimals"],
    );
}

#[test]
fn a_broken_first_or_last_row_is_not_taken_for_a_title_or_a_note() {
    let flows = |text: &str| Reader::new().cash_flows(source(text), None);
    for broken in ["", "n/a", "#DIV/0!", "about 2"] {
        assert_fails(flows(&format!("maturity,amount\n{broken},5\n3,10\n4,20\n")), &["line 2"]);
        let points = format!("maturity,yield\n{broken},5\n3,4.1\n4,4.2\n");
        assert_fails(Reader::new().points(source(points)), &["line 2"]);
        let bonds = format!("name,coupon,maturity\na,{broken},2y\nb,4.5,3y\n");
        assert_fails(Reader::new().bonds(source(bonds)), &["line 2"]);
    }
    for broken in ["", "n/a", "#REF!"] {
        assert_fails(flows(&format!("maturity,amount\n3,10\n4,20\n{broken},5\n")), &["line 4"]);
    }
    assert_eq!(
        flows("maturity,amount\n3,10\n4,20\n,30\n").unwrap(),
        flows("3,10\n4,20\n").unwrap()
    );
}
