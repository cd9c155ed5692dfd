use crate::Folder;

#[test]
fn an_error_that_a_flag_would_settle_names_it() {
    let folder = Folder::with(&[
        ("units.csv", "date,1y\n2024-01-31,0.05\n2024-02-29,0.08\n"),
        ("dates.csv", "date,1y\n03/04/2024,3\n04/04/2024,3\n"),
        ("twice.csv", "date,1y\n2024-01-31,3\n2024-01-31,4\n"),
        ("bare.csv", "date,3,6,12\n2024-01-31,3,4,5\n"),
        ("headless.csv", "2024-01-31,3,4,5\n"),
        ("par.csv", "Par yields\ndate,1y\n2024-01-31,4\n"),
        ("zero.csv", "Zero-coupon yields\ndate,5y\n2024-01-31,4\n"),
        ("marks.csv", "maturity;amount\n1;1.500\n"),
        ("flows.csv", "maturity,amount\n4,100\n"),
        ("bonds.csv", "name,coupon,maturity,price\na,4,2030-05-15,100\n"),
        (
            "days.csv",
            "date,name,coupon,maturity,price\n2024-01-30,a,4,2030-05-15,100\n2024-01-31,a,4,2030-05-15,100\n",
        ),
    ]);
    for (line, advice) in [
        ("data units.csv", "; give --units percent, decimal or bp"),
        ("data dates.csv", "every date; give --date-order dmy or mdy"),
        ("data twice.csv", "; give --duplicates first or last"),
        ("data bare.csv", "months or years; give --columns"),
        ("data headless.csv", "maturity; give them with --columns, such as"),
        ("data headless.csv --columns 1y", "found 1; give them with --columns"),
        (
            "data par.csv zero.csv",
            "; give --quotes zero, par, deposit, discount-rate or discount-factor",
        ),
        ("hedge --cash-flows marks.csv", "; give --decimal-mark point or comma"),
        ("curve nelson-siegel bonds.csv", "no dates; give --settlement"),
        ("curve nelson-siegel days.csv --settlement 2024-02-01", "; give --settlement-days"),
        (
            "hedge --cash-flows flows.csv --strategy ans --instruments 2y,10y",
            "; --objective variance",
        ),
    ] {
        folder.assert_fails(line, 1, advice);
    }
}
