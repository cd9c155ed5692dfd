//! The surprises of a filtered fit, and their tests.

use std::fmt;

use dtsm_core::{ErrorKind, Panel, Result, maturity_label};
use dtsm_filter::KalmanFilter;
use dtsm_stats::Diagnostics;

pub(super) fn diagnostics(
    filter: &KalmanFilter,
    history: &Panel,
) -> Result<Vec<Option<Diagnostics>>> {
    let columns = 0..history.maturities().len();
    let innovations = match filter.innovations(history) {
        Err(error) if error.kind() == ErrorKind::InsufficientData => {
            return Ok(vec![None; columns.len()]);
        }
        other => other?,
    };
    let series = |column| innovations.column(column).flatten().collect::<Vec<_>>();
    Ok(columns.map(|column| Diagnostics::new(&series(column)).ok()).collect())
}

/// The errors by maturity, beside the tests of the innovations.
pub(super) fn write_table(
    f: &mut fmt::Formatter<'_>,
    maturities: &[f64],
    rmse: &[f64],
    diagnostics: &[Option<Diagnostics>],
) -> fmt::Result {
    write!(f, "\n{:21}standardised innovations", "")?;
    write!(f, "\nmaturity  RMSE (bp)  autocorr.  Ljung-Box p    skew  kurtosis  late/early var.")?;
    for ((&maturity, rmse), tests) in maturities.iter().zip(rmse).zip(diagnostics) {
        write!(f, "\n{:>8}  {:>9.2}", maturity_label(maturity), rmse * 1e4)?;
        if let Some(Diagnostics { autocorrelation, ljung_box, skew, kurtosis, .. }) = tests {
            let p = ljung_box.p_value;
            write!(f, "  {autocorrelation:>9.2}  {p:>11.3}  {skew:>6.2}  {kurtosis:>8.1}")?;
        }
        tests.iter().try_for_each(|tests| write!(f, "  {:>15.2}", tests.heteroskedasticity))?;
    }
    Ok(())
}
