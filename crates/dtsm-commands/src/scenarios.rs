//! Scenarios as CSV, written as they are drawn.

use std::io::{self, Write};

use dtsm::maturity_label;
use dtsm::record::SimulationRecord;

use crate::values::in_percent;

pub(crate) fn write_csv(out: &mut impl Write, record: &SimulationRecord) -> io::Result<()> {
    let mut header = vec!["path,step,time".to_owned()];
    header.extend(record.dates.iter().map(|_| "date".to_owned()));
    header.extend(record.maturities().iter().map(|&maturity| maturity_label(maturity)));
    header.extend(record.has_discount_factors().then(|| "discount_factor".to_owned()));
    writeln!(out, "{}", header.join(","))?;
    let stamp = |(step, time): (usize, &f64)| match &record.dates {
        Some(dates) => format!("{step},{time:.6},{}", dates[step]),
        None => format!("{step},{time:.6}"),
    };
    let stamps: Vec<String> = record.times.iter().enumerate().map(stamp).collect();
    for (path, number) in record.paths().map_err(io::Error::other)?.zip(1_u64..) {
        let path = path.map_err(io::Error::other)?;
        for (step, stamp) in stamps.iter().enumerate() {
            write!(out, "{number},{stamp}")?;
            for &rate in &path.yields.row(step) {
                write!(out, ",{}", in_percent(rate))?;
            }
            if let Some(factors) = &path.discount_factors {
                write!(out, ",{}", factors[step])?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}
