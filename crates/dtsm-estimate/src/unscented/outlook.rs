//! What a nonlinear fit says of the future: forecasts and scenarios.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, NonlinearStateSpace, Result, check, interpolation_matrix, limits};
use dtsm_filter::StateSampler;
use dtsm_transition::Shocks;

use super::curves::Curves;
use super::fit::NonlinearFit;
use crate::forecast::{Forecast, Forecaster};
use crate::likelihood::{Measure, Paths, Scenario, Scenarios, Simulator};

/// The antithetic pairs behind a forecast. They place the ends of a 95% interval to about 0.03 of
/// a standard deviation.
const PAIRS: usize = 5000;
/// A forecast is a function of the fit alone, so its seed is fixed.
const SEED: u64 = 0;

impl NonlinearFit {
    /// The model's yields at a state, at any maturities.
    ///
    /// # Errors
    /// If the state has the wrong size or is not finite, or a maturity is invalid.
    pub fn yields(&self, state: &DVector<f64>, maturities: &[f64]) -> Result<DVector<f64>> {
        check::count("states", state.len(), self.last_state().len())?;
        check::finite("a state", state)?;
        let (curves, _) = self.over(0.0, maturities)?;
        let yields = curves.at(&DMatrix::from_column_slice(state.len(), 1, state.as_slice()));
        check::no_overflow("a yield", &yields).map(|()| yields.row(0).transpose())
    }

    /// The yields at any maturities, `years` after the last date, from 10,000 simulated paths.
    /// Its intervals are their quantiles, so they need not be centred on the mean.
    ///
    /// The horizon is cut into the nearest whole number of the history's periods, and at least
    /// one unless no time passes. Noise is interpolated between the history's maturities.
    ///
    /// # Errors
    /// If the horizon or a maturity is negative or not finite, the horizon is beyond 20,000
    /// periods, or the forecast overflows.
    pub fn forecast_at(&self, years: f64, maturities: &[f64]) -> Result<Forecast> {
        let (curves, periods) = self.over(years, maturities)?;
        let own = self.history().maturities();
        let noise = interpolation_matrix(own, maturities)? * self.yield_noise();
        let yields = curves.at(&self.future_states(&curves.space, periods)?);
        let floor = curves.space.lower_bound();
        Forecast::of_draws(maturities, &yields, &noise, floor, &mut Shocks::stream(SEED, 1))
    }

    /// Simulates real-world curves from a state, such as the [last](Self::last_state). A step is
    /// cut into periods as a [horizon](Self::forecast_at) is. There are no discount factors.
    ///
    /// # Errors
    /// If the state or a maturity is invalid, the paths would take more than
    /// [`limits::SIMULATED_VALUES`] numbers, or the measure is not the real world.
    pub fn simulate(&self, state: &DVector<f64>, scenarios: &Scenarios) -> Result<Vec<Scenario>> {
        let &Scenarios { ref maturities, steps, step, paths, .. } = scenarios;
        let each_step = maturities.len().saturating_add(self.over(step, maturities)?.1);
        let size = paths.saturating_mul(steps.saturating_add(10)).saturating_mul(each_step);
        check::at_most("simulated numbers", size, limits::SIMULATED_VALUES)?;
        self.paths_from(state, scenarios)?.collect()
    }

    fn paths_from<'a>(&self, state: &'a DVector<f64>, scenarios: &Scenarios) -> Result<Paths<'a>> {
        let &Scenarios { ref maturities, step, measure, .. } = scenarios;
        if measure != Measure::RealWorld {
            return Err(Error::invalid_input("a nonlinear model gives only real-world dynamics"));
        }
        self.yields(state, maturities)?;
        let (curves, periods) = self.over(step, maturities)?;
        scenarios.drawn_by(move |steps, shocks| {
            let (mut sampler, mut now) = (StateSampler::new(&curves.space), state.clone());
            let mut path = DMatrix::zeros(state.len(), steps + 1);
            path.set_column(0, state);
            for step in 1..=steps {
                sampler.advance(now.as_mut_slice(), periods, shocks)?;
                path.set_column(step, &now);
            }
            Scenario::new(curves.at(&path), path.transpose(), None)
        })
    }

    /// The model with a period near the history's that divides `years`, and how many times.
    pub(super) fn over(&self, years: f64, maturities: &[f64]) -> Result<(Curves, usize)> {
        check::years("the horizon", years)?;
        let own = self.sample.yields().period();
        let periods = (years / own).round().max(f64::from(years > 0.0));
        let period = if years > 0.0 { years / periods } else { own };
        Ok((Curves::new(&*self.model, self.values(), maturities, period)?, periods as usize))
    }

    /// Draws of the state some periods after the last date, in columns.
    pub(super) fn future_states(
        &self,
        space: &NonlinearStateSpace,
        periods: usize,
    ) -> Result<DMatrix<f64>> {
        StateSampler::new(space).draws(
            self.filtered().last(),
            periods,
            PAIRS,
            &mut Shocks::new(SEED),
        )
    }
}

impl Forecaster for NonlinearFit {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        let history = self.sample.yields();
        self.forecast_at(steps as f64 * history.period(), history.maturities())
    }
}

impl Simulator for NonlinearFit {
    fn paths<'a>(&'a self, scenarios: &'a Scenarios) -> Result<Paths<'a>> {
        self.paths_from(self.last_state(), scenarios)
    }
}
