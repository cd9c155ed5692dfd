//! Made-up lists of bonds, in the forms that markets and funds publish.

use dtsm_data::BondOmission::{Floating, InflationLinked, NotABond};
use dtsm_data::{BondList, BondOmission, Market, Price, Reader};

use crate::{assert_fails, source};

/// Reads a list, and checks each bond's coupon and clean price, and what was left out.
#[track_caller]
fn read(text: &str, bonds: &[(f64, f64)], left_out: &[BondOmission]) -> BondList {
    let list = Reader::new().bond_list(source(text)).unwrap();
    let percent = |value: f64| (value * 1e8).round() / 1e6;
    let found = list.bonds.iter().map(|bond| match bond.price {
        Some(Price::Clean(price)) => (percent(bond.coupon), percent(price)),
        _ => (percent(bond.coupon), 0.0),
    });
    assert_eq!(found.collect::<Vec<_>>(), bonds);
    assert_eq!(list.left_out.iter().map(|row| row.reason).collect::<Vec<_>>(), left_out);
    assert_eq!(Reader::new().market(&[source(text)]).unwrap(), Market::Bonds(list.bonds.clone()));
    list
}

#[test]
fn a_market_s_table_with_or_without_its_header() {
    let rows = "000000AA1,MARKET BASED BILL,0,11/29/2024,,98.74,98.72,98.73\n\
        000000AB2,MARKET BASED NOTE,0.045,05/15/2026,,0.000000,100.875,0.000000\n\
        000000AC3,MARKET BASED BOND,0.0425,08/15/2044,,100.5,100.4,100.45\n\
        000000AD4,TIPS,0.01,07/15/2034,,95.6,95.5,95.5\n\
        000000AE5,MARKET BASED FRN,0.053,07/31/2026,,99.9,99.9,99.9\n";
    for header in ["", "CUSIP,SECURITY TYPE,RATE,MATURITY DATE,CALL DATE,BUY,SELL,END OF DAY\n"] {
        let bonds = [(0.0, 98.73), (4.5, 100.875), (4.25, 100.45)];
        let list = read(&format!("{header}{rows}"), &bonds, &[InflationLinked, Floating]);
        assert_eq!(list.left_out[0].name, "000000AD4");
    }
}

#[test]
fn gilts_with_coupons_in_their_names_or_types_in_a_column() {
    let named = "Gilt Name,ISIN Code,Redemption Date,Close of Business Date,Indexation Lag,Clean Price,Dirty Price,Accrued Interest,Yield (%)\n\
        4¼% Treasury Stock 2032,GB0000000001,07/06/2032,29/08/2024,N/A,102.5,103.475,0.975,3.87\n\
        0 1/8% Treasury Gilt 2028,GB0000000002,31/01/2028,29/08/2024,N/A,88.6,88.61,0.01,3.7\n\
        2% Treasury Stock 2035,GB0000000003,26/01/2035,29/08/2024,8 months,245,245.4,0.4,0.5\n";
    let list = read(named, &[(4.25, 102.5), (0.125, 88.6)], &[InflationLinked]);
    assert_eq!(list.bonds[0].date, "2024-08-29".parse().ok());
    let typed = "Gilt Name,Close of Business Date,ISIN,Type,Coupon,Maturity,Clean Price,Dirty Price,Yield,Mod Duration,Accrued Interest\n\
        UKTB 11/24,8/29/2024,GB0000000004,Bills,N/A,11/25/2024,98.8,N/A,4.9,0.2,N/A\n\
        UKT 4.25 06/32,8/29/2024,GB0000000001,Conventional,4.250,6/7/2032,102.5,103.475,3.87,6.5,0.975\n\
        UKTI 2 01/35,8/29/2024,GB0000000003,Index-linked,2.000,1/26/2035,245,245.4,0.5,9,0.4\n";
    read(typed, &[(0.0, 98.8), (4.25, 102.5)], &[InflationLinked]);
}

#[test]
fn german_and_japanese_tables() {
    let german = "Kurse und Renditen\nISIN;Bezeichnung;Fälligkeit;Restlaufzeit;Emissionsvolumen;Kurs;Rendite;Kurs plus Stückzinsen\n\
        DE0000000001;2,500 Bund 14;15.08.2046;21/11;30,5;101,25;2,42;101,373\n\
        DE0000000002;0,100 Bund 15 index.;15.04.2026;1/7;19,2;98,1;1,2;125,5\n\
        DE0000000003;0,000 Bobl 20;10.10.2025;1/1;25;97,1;2,6;97,1\n";
    let list = read(german, &[(2.5, 101.25), (0.0, 97.1)], &[InflationLinked]);
    assert!((list.bonds[0].accrued.unwrap() - 0.00123).abs() < 1e-12);
    let merged = "ISIN;Bezeichnung;;Fälligkeit;Kurs\nDE0000000001;2,5;Bund 14;15.08.2046;101,25\n\
        DE0000000002;0,1;Bund 15 index.;15.04.2026;98,1\nDE0000000004;4;Bund 05;04.01.2037;118,5\n";
    read(merged, &[(2.5, 101.25), (4.0, 118.5)], &[InflationLinked]);
    let rows = "20240829,01,012340074,国庫短期証券1234,20241125,99.999,0.1,99.97,0.01,99.96\n\
        20240829,02,003700067,長期国債 370,20330320,0.5,0.75,97.93,-0.05,97.94\n\
        20240829,02,001800069,超長期国債 180,20420320,0.8,1.55,88.45,-0.1,88.46\n\
        20240829,05,000280055,物価連動国債 28,20330310,0.005,-0.5,104.5,0,104.5\n";
    for header in [
        "",
        "日付,銘柄種別,銘柄コード,銘柄名,償還期日,利率,平均値複利,平均値単価,平均値単価前日比,中央値単価\n",
    ] {
        read(
            &format!("{header}{rows}"),
            &[(0.0, 99.97), (0.5, 97.93), (0.8, 88.45)],
            &[InflationLinked],
        );
    }
}

#[test]
fn a_fund_s_holdings_have_face_amounts() {
    let text = "Example Treasury Fund\nFund Holdings as of,\"Aug 29, 2024\"\nInception Date,\"Jul 22, 2002\"\nShares Outstanding,\"1,000.00\"\n\n\
        Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Par Value,CUSIP,Price,YTM (%),FX Rate,Maturity,Coupon (%),Accrual Date,Effective Date\n\
        TREASURY BOND,Treasury,Fixed Income,\"2,900,000.00\",60,\"2,900,000.00\",\"3,000,000.00\",000000AA1,96.5,4.3,1.00,\"Aug 15, 2053\",4.13,\"Aug 15, 2023\",\"Aug 16, 2023\"\n\
        TREASURY BOND,Treasury,Fixed Income,\"1,400,000.00\",30,\"1,400,000.00\",\"2,000,000.00\",000000AB2,69.9,4.2,1.00,\"Aug 15, 2041\",1.75,\"Aug 15, 2021\",\"Aug 31, 2021\"\n\
        CSH FND TREASURY,Cash and/or Derivatives,Money Market,\"9,000.00\",1,\"9,000.00\",\"9,000.00\",000000AC3,1.00,5.2,1.00,\"Dec 31, 2049\",5.2,-,-\n\
        USD CASH,Cash and/or Derivatives,Cash,\"-500.00\",0,\"-500.00\",\"-500.00\",-,100.00,0,1.00,-,0.00,-,-\n\
        \"Holdings are subject to change, as of 2024.\"\n";
    let list = read(text, &[(4.13, 96.5), (1.75, 69.9)], &[NotABond, NotABond]);
    let second = &list.bonds[1];
    assert_eq!((&second.name[..], second.face, second.date), ("000000AB2", Some(2e6), None));
    assert_eq!((list.date, list.left_out[1].face), ("2024-08-29".parse().ok(), Some(-500.0)));
    assert_eq!(list.left_out[1].name, "USD CASH");

    let camel = "cusip,couponRate,maturityDate,faceAmount,marketValue\nA,4.125,08/15/2053,3000000,2900000\nCash,,,,1200\n";
    assert_eq!(read(camel, &[(4.125, 0.0)], &[NotABond]).bonds[0].face, Some(3e6));
    let counted = "coupon,maturity,price,face value,quantity\n4,2030-01-15,990,1000,7\n5,2035-01-15,1050,1000,2\n";
    assert_eq!(read(counted, &[(4.0, 99.0), (5.0, 105.0)], &[]).bonds[0].face, Some(7000.0));
}

#[test]
fn headings_and_signs_have_their_say() {
    let sections = "name,coupon,maturity,price\nConventional\nA,0.1%,2030-01-15,99\nIndex-linked\nB,1%,2031-01-15,99\n";
    read(sections, &[(0.1, 99.0)], &[InflationLinked]);
    let codes = "id,coupon,maturity,face\n000000FX2,0,2030-01-15,500\n000000IL3,1,2031-01-15,700\n";
    read(codes, &[(0.0, 0.0), (1.0, 0.0)], &[]);
    let odd_scale = "coupon,maturity,price\n4,2030-01-15,4950\n5,2035-01-15,4900\n";
    assert_fails(Reader::new().bonds(source(odd_scale)), &["face value"]);
    let broken = "coupon,maturity,price\n4,2030-01-15,99\n5,soon,98\n";
    assert_fails(Reader::new().bonds(source(broken)), &["line 3", "not a maturity"]);
}
