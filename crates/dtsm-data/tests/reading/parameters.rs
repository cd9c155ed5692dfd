//! Histories of Nelson-Siegel and Svensson parameters.

use dtsm_data::{Quotes, Reader, Setting, Source};

use crate::{assert_fails, read, source};

const VALUES: [f64; 6] = [4.5, -1.5, -2.0, 3.0, 1.25, 9.0];

/// The mean of Svensson's forward curve, by the midpoint rule.
fn integrated([b0, b1, b2, b3, t1, t2]: [f64; 6], maturity: f64) -> f64 {
    let forward =
        |t: f64| b0 + (b1 + b2 * t / t1) * (-t / t1).exp() + b3 * t / t2 * (-t / t2).exp();
    (0..10_000).map(|step| forward((f64::from(step) + 0.5) * maturity / 1e4)).sum::<f64>() / 1e6
}

#[track_caller]
fn assert_curve(quotes: &Quotes, date: usize, values: [f64; 6]) {
    for (column, &maturity) in quotes.maturities().iter().enumerate() {
        let error = quotes.get(date, column).unwrap() - integrated(values, maturity);
        assert!(error.abs() < 1e-9, "{error} at {maturity}");
    }
}

#[test]
fn columns_of_parameters_are_curves_with_or_without_their_last_term() {
    let file = "Date,BETA0,BETA1,BETA2,BETA3,TAU1,TAU2,ORIGIN\n\
                1979-12-31,4.5,-1.5,-2,0.0,1.25,-999.99,published\n\
                1980-01-02,4.5,-1.5,-2,3,1.25,9,published\n1980-01-03,4.5,-1.5,,3,1.25,9,\n";
    let quotes = read(file).unwrap();
    assert_eq!((quotes.dates().len(), quotes.maturities().len()), (2, 32));
    assert_curve(&quotes, 0, [4.5, -1.5, -2.0, 0.0, 1.25, 1.0]);
    assert_curve(&quotes, 1, VALUES);
    assert!(quotes.to_string().contains("Svensson parameters, leaving out 1 date"), "{quotes}");

    let three = "date,beta1,beta2,beta3,tau\n2024-01-02,4.5,-1.5,-2,1.25\n";
    let quotes = Reader::new().curve_maturities(&[0.0, 12.5]).quotes(&[source(three)]).unwrap();
    assert_eq!(quotes.maturities(), [0.0, 12.5]);
    assert_curve(&quotes, 0, [4.5, -1.5, -2.0, 0.0, 1.25, 1.0]);
}

#[test]
fn each_parameter_may_have_a_file() {
    let file = |(code, value): (&str, f64)| {
        let value = value.to_string().replace('.', ",");
        source(format!(
            "\"\";X.D.ZST.{code}.EUR;X.D.ZST.{code}.EUR_FLAGS\nTime format code;P1D;\n\
             2024-01-01;.;No value\n2024-01-02;{value};\n"
        ))
    };
    let files: Vec<Source> =
        ["B0", "B1", "B2", "B3", "T1", "T2"].into_iter().zip(VALUES).map(file).collect();
    assert_curve(&Reader::new().quotes(&files).unwrap(), 0, VALUES);
    assert_fails(
        Reader::new().quotes(&files[..5]),
        &["needs", "only beta0, beta1, beta2, beta3, tau1"],
    );
    assert_fails(Reader::new().quotes(&files[1..]), &["needs", "only beta1"]);
}

#[test]
fn of_two_curves_in_long_form_one_is_selected() {
    let mut file = "KEY,TIME_PERIOD,OBS_VALUE,TIME_FORMAT,DECIMALS\n".to_owned();
    for (curve, shift) in [("G_N_A", 0.0), ("G_N_C", 0.5)] {
        for (name, value) in ["BETA0", "BETA1", "BETA2", "BETA3", "TAU1", "TAU2"].iter().zip(VALUES)
        {
            file += &format!("YC.B.{curve}.{name},2024-01-02,{},P1D,6\n", value + shift);
        }
    }
    assert_eq!(read(file.clone()).unwrap_err().setting(), Some(Setting::Selection));
    assert_curve(&Reader::new().select("G_N_A").quotes(&[source(file)]).unwrap(), 0, VALUES);
}

#[test]
fn what_only_looks_like_parameters_is_not_taken_for_them() {
    let lambda = "date,beta0,beta1,beta2,lambda\n2024-01-02,4.5,-1.5,-2,0.0609\n";
    assert_fails(read(lambda), &["lambda1 may be a time or a rate"]);
    let rated = "date,rating,maturity,yield\n2024-01-02,B1,2,6.5\n2024-01-02,B1,5,7.5\n";
    assert_eq!(read(rated).unwrap().maturities(), [2.0, 5.0]);
    let both = "Date,BETA0,BETA1,SVENY01,SVENY02,TAU1\n2024-01-02,4,1,4.8,4.3,2\n";
    assert_eq!(read(both).unwrap().maturities(), [1.0, 2.0]);
}
