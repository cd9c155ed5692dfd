use approx::assert_relative_eq;

use super::{Bond, DayCount};
use crate::date::Date;

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn first_payment(bond: Bond, settlement: &str) -> f64 {
    bond.cash_flows(date(settlement)).unwrap().payments()[0].amount
}

#[test]
fn each_day_count_accrues_its_own_share() {
    let bond = Bond::new(0.06, date("2030-02-28"));
    for (count, share) in [
        (DayCount::ActualActual, 61.0 / 362.0),
        (DayCount::Actual365, 61.0 / 365.0),
        (DayCount::Thirty360, 60.0 / 360.0),
    ] {
        assert_relative_eq!(
            bond.day_count(count).accrued(date("2025-10-31")).unwrap(),
            0.06 * share,
            epsilon = 1e-15
        );
    }
}

#[test]
fn a_first_coupon_may_be_short_or_long() {
    let short = Bond::new(0.04, date("2017-07-04")).frequency(1).issued(date("2007-05-25"));
    assert_relative_eq!(first_payment(short, "2007-06-01"), 0.04 * 40.0 / 365.0, epsilon = 1e-15);
    let long = short.first_coupon(date("2008-07-04"));
    assert_relative_eq!(
        first_payment(long, "2007-06-01"),
        0.04 * (1.0 + 40.0 / 365.0),
        epsilon = 1e-15
    );
    assert_relative_eq!(
        long.accrued(date("2008-02-01")).unwrap(),
        0.04 * (40.0 / 365.0 + 212.0 / 366.0),
        epsilon = 1e-15
    );
    assert_eq!(first_payment(long, "2008-07-04"), 0.04);
}

#[test]
fn a_buyer_ex_dividend_is_owed_interest_and_misses_the_coupon() {
    let gilt = Bond::new(0.04, date("2022-09-07")).ex_dividend_days(7);
    assert_relative_eq!(
        gilt.accrued(date("2012-09-03")).unwrap(),
        -0.02 * 4.0 / 184.0,
        epsilon = 1e-15
    );
    assert_eq!((first_payment(gilt, "2012-09-03"), first_payment(gilt, "2012-08-20")), (0.0, 0.02));
}

#[test]
fn a_par_bond_yields_its_coupon_and_a_matured_one_is_an_error() {
    let bond = Bond::new(0.05, date("2034-05-15"));
    assert_relative_eq!(
        bond.yield_to_maturity(date("2024-05-15"), 1.0).unwrap(),
        0.05,
        epsilon = 1e-14
    );
    assert!(bond.accrued(date("2034-05-15")).unwrap_err().to_string().contains("matured"));
}

#[test]
fn coupon_days_may_differ() {
    let bond = Bond::new(0.0875, date("2048-02-28")).day_count(DayCount::Actual365);
    let bond = bond.issued(date("2012-02-28")).first_coupon(date("2012-08-31"));
    for (settlement, days) in [("2015-09-09", 9.0), ("2016-02-29", 1.0), ("2017-03-01", 1.0)] {
        assert_relative_eq!(
            bond.accrued(date(settlement)).unwrap(),
            0.0875 * days / 365.0,
            epsilon = 1e-15
        );
    }
}

#[test]
fn canadian_interest_counts_back_from_the_183rd_day() {
    let bond = Bond::new(1.0, date("2029-03-01")).day_count(DayCount::Canadian);
    assert_relative_eq!(bond.accrued(date("2027-08-30")).unwrap(), 182.0 / 365.0, epsilon = 1e-15);
    assert_relative_eq!(
        bond.accrued(date("2027-08-31")).unwrap(),
        0.5 - 1.0 / 365.0,
        epsilon = 1e-15
    );
}

/// The script beside the stored values says where they overrule QuantLib.
#[test]
fn seeded_bonds_agree_with_quantlib() {
    use DayCount::{Actual365, ActualActual, Canadian, Thirty360, Thirty360Us};
    let lines = include_str!("../../tests/reference/quantlib_bonds.csv").lines().skip(1);
    let mut faults = Vec::new();
    for line in lines.clone() {
        let cells: Vec<&str> = line.split(',').collect();
        let (today, number) = (date(cells[0]), |at: usize| cells[at].parse::<f64>().unwrap());
        let day = |at: usize| cells[at].parse().ok().map(|days| today.add_days(days).unwrap());
        let bond = Bond::new(number(3), day(8).unwrap())
            .day_count(
                [ActualActual, Actual365, Thirty360, Thirty360Us, Canadian][number(1) as usize],
            )
            .frequency(number(2) as u32)
            .ex_dividend_days(number(4) as u32)
            .issued(day(5).unwrap());
        let bond = day(6).into_iter().fold(bond, Bond::first_coupon);
        let bond = day(7).into_iter().fold(bond, Bond::penultimate_coupon);
        let flows = bond.cash_flows(today).unwrap();
        let ours = [
            bond.yield_to_maturity(today, number(9)).unwrap(),
            bond.accrued(today).unwrap(),
            flows.payments().iter().map(|part| part.amount).sum(),
            flows.payments().iter().map(|part| part.amount * part.maturity).sum(),
            bond.street_yield(today, number(9)).unwrap(),
        ];
        let agrees =
            |(at, ours): (usize, &f64)| (ours - number(10 + at)).abs() < 1e-9 * ours.abs().max(1.0);
        if !ours.iter().enumerate().all(agrees) {
            faults.push(format!("{line}: {ours:?}"));
        }
    }
    assert_eq!(lines.count(), 3000);
    assert!(faults.is_empty(), "{} differ:\n{}", faults.len(), faults.join("\n"));
}
