use dtsm_consistency::Dtsm;
use dtsm_core::{Error, ExpPoly, ForwardBasis, Parameter, Result, Scalar, check};
use dtsm_estimate::{ChangeAnalysis, Discretization};

/// The HJM volatilities of Hansen (2020), section 3.2.3, in forward rates. Each shock is a level
/// σ, a slope σ·e^(−aτ) or a hump σ·τe^(−aτ), with a decay of its own.
///
/// The parameters are the decays (`decay`, or `decay_1` and so on, in the order of the shocks),
/// and then `volatility_1` and so on.
///
/// ```
/// use dtsm::estimate::NoArbitrageBootstrap;
///
/// let history = dtsm::simulated_sample()?.monthly();
/// let fit = dtsm::models::Hjm::HULL_WHITE.changes().fit(&history)?;
/// let test = fit.bootstrap_no_arbitrage(&NoArbitrageBootstrap::new(19))?;
/// println!("{fit}\nno arbitrage: p = {}", test.p_value);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hjm {
    level: bool,
    /// The slope, and then the humps.
    decays: usize,
}

impl Hjm {
    /// A level (Ho and Lee, 1986).
    pub const HO_LEE: Self = Self { level: true, decays: 0 };
    /// A slope (Hull and White, 1990).
    pub const HULL_WHITE: Self = Self { level: false, decays: 1 };
    /// A level and a slope (Heath, Jarrow and Morton, 1992).
    pub const HJM2: Self = Self { level: true, decays: 1 };
    /// A level, a slope and a hump.
    pub const EHJM3: Self = Self { level: true, decays: 2 };
    /// A level, a slope and two humps.
    pub const EHJM4: Self = Self { level: true, decays: 3 };

    /// The estimator from slope-adjusted changes, in Euler's form.
    pub fn changes(self) -> ChangeAnalysis {
        ChangeAnalysis::new(self).discretization(Discretization::Euler)
    }

    fn shocks(self) -> usize {
        usize::from(self.level) + self.decays
    }
}

impl ForwardBasis for Hjm {
    fn basis_parameters(&self) -> Vec<Parameter> {
        let starts = [[0.05, 0.5, 3.0], [0.1, 0.6, 2.0], [0.25, 1.2, 4.0]];
        let decays = Parameter::decays(self.decays)
            .into_iter()
            .zip(starts)
            .map(|(decay, starts)| decay.within(1e-7, 50.0).starts(&starts));
        decays
            .chain(
                (1..=self.shocks())
                    .map(|shock| Parameter::volatility(format!("volatility_{shock}"))),
            )
            .collect()
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        check::count("parameter values", values.len(), self.decays + self.shocks())?;
        let (decays, sizes) = values.split_at(self.decays);
        let decaying =
            decays.iter().enumerate().map(|(index, &decay)| (u32::from(index > 0), decay));
        let shapes = self.level.then_some((0, T::zero())).into_iter().chain(decaying);
        Ok(shapes
            .zip(sizes)
            .map(|((power, decay), &size)| ExpPoly::term(size, power, decay))
            .collect())
    }
}

/// Hull-White dynamics with the square-root volatility of Cox, Ingersoll and Ross (1985):
/// σ·√x·e^(−aτ) in forward rates, where x is one entry of a shape's state.
#[derive(Clone, Debug, PartialEq)]
pub struct SquareRootHullWhite {
    slope: ExpPoly,
    driver: usize,
}

impl SquareRootHullWhite {
    /// The dynamics with decay a and volatility σ, driven by the state of index `driver`.
    pub fn new(decay: f64, volatility: f64, driver: usize) -> Self {
        Self { slope: ExpPoly::exponential(decay) * volatility, driver }
    }
}

impl Dtsm for SquareRootHullWhite {
    fn volatility(&self, maturity: f64, state: &[f64]) -> Result<Vec<f64>> {
        let driver = state.get(self.driver).filter(|&&driver| driver >= 0.0 && driver.is_finite());
        let driver = driver.ok_or_else(|| {
            Error::inadmissible(format!("entry {} of the state must be at least zero", self.driver))
        })?;
        Ok((ExpPoly::yield_loadings(std::slice::from_ref(&self.slope), &[maturity])?
            * driver.sqrt())
        .data
        .into())
    }
}
