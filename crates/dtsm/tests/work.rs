//! Counts of work, which show a slowdown without a clock.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use allocation_counter::measure;
use dtsm::curves::Svensson;
use dtsm::estimate::PriceQuote;
use dtsm::prelude::*;

const MATURITIES: [f64; 8] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];
const DNS: [f64; 10] = [0.6, 0.001, 0.0015, 0.003, 0.05, -0.02, 0.0, 0.995, 0.99, 0.97];
const SLSC: [f64; 7] = [0.6, 0.006, 0.009, 0.018, -0.1, -0.3, -0.1];

/// A simulated history whose shortest maturity begins late, and whose longest stops for a while.
fn history(model: &impl GaussianModel, values: &[f64], dates: usize) -> Panel {
    let space = model.state_space(values, &MATURITIES).unwrap();
    let whole = Simulation::new(space, &MATURITIES).noise(&[4e-4]).history(dates).unwrap();
    let row = |t: usize| {
        whole
            .row(t)
            .zip(0..)
            .map(move |(y, j)| y.filter(|_| ![(0, 0), (7, 1)].contains(&(j, 3 * t / dates))))
    };
    Panel::from_rows(&MATURITIES, (0..dates).map(|t| (whole.dates()[t], row(t)))).unwrap()
}

fn assert_memory_is_free_of_dates(model: impl GaussianModel + Clone, own: &[f64]) {
    let values = [own, &[4e-4; 8]].concat();
    let work = |dates: usize| {
        let mut likelihood = MaximumLikelihood::new(model.clone())
            .log_likelihood(&history(&model, own, dates))
            .unwrap();
        let (first, mut gradient) =
            (measure(|| _ = likelihood.value(&values).unwrap()), values.clone());
        // The first gradient makes the tape that later ones reuse.
        likelihood.gradient(&values, &mut gradient).unwrap();
        let again = measure(|| _ = likelihood.gradient(&values, &mut gradient).unwrap());
        (first.count_total, first.bytes_total, again.count_total, again.bytes_total)
    };
    assert_eq!(work(900), work(9000));
}

#[test]
fn a_pass_allocates_the_same_for_ten_times_the_dates() {
    assert_memory_is_free_of_dates(Dns::new(), &DNS);
    assert_memory_is_free_of_dates(Slsc::new(), &SLSC);
}

/// Svensson's shape, with a count of how often its formula is used.
struct Counted(Arc<AtomicUsize>);

impl Loadings for Counted {
    fn parameters(&self) -> Vec<Parameter> {
        Loadings::parameters(&Svensson)
    }

    fn loadings<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> dtsm::Result<DMatrix<T>> {
        self.0.fetch_add(1, Relaxed);
        Svensson.loadings(values, maturities)
    }
}

#[test]
fn curves_seldom_need_their_formula_and_fit_as_well_as_with_it() -> dtsm::Result<()> {
    let (history, uses) = (history(&Dns::new(), &DNS, 60), Arc::new(AtomicUsize::new(0)));
    let fitter = CurveFitter::new(Counted(uses.clone()));
    // A bound that never binds keeps a search to the formula.
    let plain = CurveFitter::new(Svensson).bound_coefficient(0, -1e9, 1e9);
    let (quick, slow) = (fitter.fit_history(&history)?, plain.fit_history(&history)?);
    assert!(uses.load(Relaxed) <= 20 * 60, "{uses:?}");
    for (quick, slow) in quick.curves().iter().zip(slow.curves()) {
        assert!(
            quick.rmse() <= 1.001 * slow.rmse() + 1e-9,
            "{} against {}",
            quick.rmse(),
            slow.rmse()
        );
    }

    let quote = |index: u32| {
        let bond = CashFlows::coupon_bond(0.3 + 0.37 * f64::from(index), 0.04, 2)?;
        let price = bond.present_value(&history.last_curve())?;
        PriceQuote::new(bond, price * (1.0 + 1e-3 * f64::from(index).sin()))
    };
    let quotes = (0..60).map(quote).collect::<dtsm::Result<Vec<_>>>()?;
    uses.store(0, Relaxed);
    let (quick, slow) = (fitter.fit_prices(&quotes)?, plain.fit_prices(&quotes)?);
    assert!(
        uses.load(Relaxed) <= 100 && (quick.rmse() / slow.rmse() - 1.0).abs() < 1e-5,
        "{uses:?}"
    );
    Ok(())
}

#[test]
fn a_search_stops_at_the_step_on_which_it_is_cancelled() {
    let steps = Arc::new(AtomicUsize::new(0));
    let seen = steps.clone();
    let progress = dtsm::ProgressCallback::new(move |progress| {
        seen.store(progress.done, Relaxed);
        if progress.done < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let fit = MaximumLikelihood::new(Afns::new()).progress(progress).fit(&history(
        &Dns::new(),
        &DNS,
        200,
    ));
    assert_eq!((fit.unwrap_err().kind(), steps.load(Relaxed)), (dtsm::ErrorKind::Cancelled, 5));
}

#[test]
fn fits_take_few_evaluations() {
    let (dns, slsc) = (history(&Dns::new(), &DNS, 600), history(&Slsc::new(), &SLSC, 208));
    let counts = [
        (Dns::new().fit(&dns).unwrap().summary().clone(), 12),
        (Afns::new().fit(&dns).unwrap().summary().clone(), 125),
        (Slsc::new().fit(&slsc).unwrap().summary().clone(), 25),
        (Vasicek::new().fit(&slsc).unwrap().summary().clone(), 80),
        (FactorAnalysis::unrestricted(3).fit(&dns).unwrap().summary().clone(), 68),
    ];
    let found = counts.each_ref().map(|(summary, _)| summary.evaluations);
    assert!(
        counts.iter().all(|(summary, most)| summary.converged && summary.evaluations <= *most),
        "{found:?}"
    );
}
