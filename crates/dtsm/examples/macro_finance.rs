//! Yields with growth and inflation, after Diebold, Rudebusch and Aruoba (2006): level, slope and
//! curvature share one autoregression with the two macro factors. Yields are monthly, and the
//! macro series may be quarterly.
//!
//! With no argument it simulates its data. Or give a file of yields, and FRED's files of real GDP
//! and its deflator.

use dtsm::prelude::*;
use dtsm::{Error, Result};

const FACTORS: [&str; 5] = ["level", "slope", "curvature", "growth", "inflation"];

/// The entries of the autoregression off its diagonal: what is moved, and by what.
const LINKS: [(usize, usize); 4] = [(0, 4), (1, 3), (1, 4), (3, 1)];

#[derive(Clone)]
struct MacroFinance;

impl GaussianModel for MacroFinance {
    fn parameters(&self) -> Vec<Parameter> {
        let mean = |name| Parameter::real(format!("mean_{name}")).starts(&[0.02]);
        let shock = |name| Parameter::volatility(format!("shock_{name}")).starts(&[0.003]);
        let root =
            |name| Parameter::real(format!("root_{name}")).within(0.0, 0.9999).starts(&[0.95]);
        let link = |(to, from): (usize, usize)| {
            Parameter::real(format!("{}_on_{}", FACTORS[from], FACTORS[to]))
        };
        let each = [FACTORS.map(mean), FACTORS.map(shock), FACTORS.map(root)].concat();
        [Parameter::decay("decay")].into_iter().chain(each).chain(LINKS.map(link)).collect()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let each = |part: usize| DVector::from_row_slice(&values[1 + 5 * part..][..5]);
        let mut autoregression = DMatrix::from_diagonal(&each(2));
        LINKS.iter().zip(&values[16..]).for_each(|(&place, &link)| autoregression[place] = link);
        let var = Var::reverting_to(each(0), autoregression, DMatrix::from_diagonal(&each(1)))?;

        // Yields load on the first three factors, and each series is one of the others.
        let (zero, one) = (T::zero(), T::one());
        let loadings =
            NelsonSiegel.loadings(&values[..1], maturities)?.resize_horizontally(5, zero);
        StateSpace::new(loadings, var)?
            .with_series("growth", zero, &[zero, zero, zero, one, zero])?
            .with_series("inflation", zero, &[zero, zero, zero, zero, one])
    }
}

/// The yearly change in the logarithm of a quarterly index. FRED dates a quarter by its first
/// day, and it is first published about four months after that.
fn yearly_change(path: &str) -> Result<Vec<(Date, f64)>> {
    let text =
        std::fs::read_to_string(path).map_err(|error| Error::external(error).context(path))?;
    let point = |(date, level): (&str, &str)| {
        let level: f64 = level.trim().parse().map_err(Error::external)?;
        Ok((date.parse::<Date>()?.add_months(3)?.end_of_month(), level.ln()))
    };
    let rows = text.lines().skip(1).filter_map(|line| line.split_once(','));
    let levels = rows.map(point).collect::<Result<Vec<_>>>()?;
    Ok(levels.windows(5).map(|year| (year[4].0, year[4].1 - year[0].1)).collect())
}

fn history() -> Result<Panel> {
    let maturities = [0.25, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];
    if let [yields, output, prices] = &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        let yields = dtsm::read_yields(yields)?.between(Date::new(1985, 1, 1)?..)?.monthly();
        let history = yields.select(&maturities)?.with_series("growth", yearly_change(output)?)?;
        return history.with_series("inflation", yearly_change(prices)?);
    }
    println!("On SIMULATED data, in which inflation_on_level is 0.05 and growth_on_slope 0.08:");
    let truth = [
        &[0.7][..],
        &[0.05, -0.02, 0.0, 0.025, 0.025],
        &[0.002, 0.003, 0.006, 0.004, 0.002],
        &[0.96, 0.93, 0.85, 0.92, 0.97],
        &[0.05, 0.08, 0.0, -0.04],
    ];
    let space = MacroFinance.state_space(&truth.concat(), &maturities)?;
    Simulation::new(space, &maturities).frequency(Frequency::Monthly).noise(&[5e-4]).history(360)
}

fn main() -> Result<()> {
    let history = history()?;
    let fit = MacroFinance.fit(&history)?;
    println!("{fit}\n");

    let unlinked = MacroFinance.parameters().split_off(16);
    let apart = unlinked.iter().fold(MaximumLikelihood::new(MacroFinance), |estimator, link| {
        estimator.fix(link.name(), 0.0)
    });
    let test = fit.summary().likelihood_ratio(apart.estimate(&history)?.summary())?;
    println!(
        "no link between yields and the economy: LR {:.1}, p = {:.4}",
        test.statistic, test.p_value
    );
    for name in ["growth", "inflation"] {
        let forecast = fit.forecast_series(name, 12)?;
        let (mean, deviation) = (100.0 * forecast.mean, 100.0 * forecast.standard_deviation);
        println!("{name} in a year: {mean:.2}% ± {deviation:.2}");
    }
    Ok(())
}
