use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Parameter, Result, check};
use dtsm_numerics::normal::LN_2PI;

use crate::search::{Coordinates, Noise, Objective, Options, Search};
use crate::summary::Summary;

/// The EGARCH(1,1) model of Nelson (1991), a benchmark for conditional volatility:
/// ln σ²ₜ = ω + β·ln σ²ₜ₋₁ + α·(|z| − √(2/π)) + γz, where z is the last standardised shock.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Egarch {
    summary: Summary,
    volatilities: Vec<f64>,
}

struct Standardized(Vec<f64>, DMatrix<f64>);

impl Standardized {
    /// Each date's log variance, and its derivative by each parameter.
    fn recursion(&self, values: &[f64]) -> Vec<(f64, [f64; 4])> {
        let (alpha, gamma, beta) = (values[1], values[2], values[3]);
        let mut path = vec![(0.0, [0.0; 4])];
        for (t, value) in self.0.iter().enumerate() {
            let (level, slopes) = path[t];
            let shock = value * f64::exp(-0.5 * level);
            let terms = [1.0, shock.abs() - std::f64::consts::FRAC_2_PI.sqrt(), shock, level];
            let carry = beta - 0.5 * (alpha * shock.abs() + gamma * shock);
            path.push((
                terms.iter().zip(values).map(|(term, value)| term * value).sum(),
                std::array::from_fn(|i| terms[i] + carry * slopes[i]),
            ));
        }
        path
    }
}

impl Objective for Standardized {
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let path = self.recursion(values);
        self.1 = DMatrix::from_fn(self.0.len(), 4, |t, i| path[t].1[i]);
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope = self
                .0
                .iter()
                .zip(&path)
                .map(|(value, (level, slopes))| {
                    0.5 * (value * value * f64::exp(-level) - 1.0) * slopes[i]
                })
                .sum();
        }
        Ok(self.contributions(values)?.iter().sum())
    }

    fn information(&mut self, _: &[f64]) -> Result<DMatrix<f64>> {
        Ok(self.1.tr_mul(&self.1) * 0.5)
    }

    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        Ok(self
            .0
            .iter()
            .zip(self.recursion(values))
            .map(|(value, (level, _))| -0.5 * (LN_2PI + level + value * value * f64::exp(-level)))
            .collect())
    }
}

impl Egarch {
    /// Estimates the model on a series of changes, by normal quasi-maximum likelihood.
    ///
    /// # Errors
    /// If there are fewer than twenty values, or they are constant or not finite.
    pub fn fit(changes: &[f64]) -> Result<Self> {
        check::at_least("values", changes.len(), 20).and(check::finite("a value", changes))?;
        let mean = changes.iter().sum::<f64>() / changes.len() as f64;
        let deviation = (changes.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
            / changes.len() as f64)
            .sqrt();
        check::positive("the series' standard deviation", deviation)?;
        let mut objective = Standardized(
            changes.iter().map(|value| (value - mean) / deviation).collect(),
            DMatrix::zeros(0, 4),
        );
        // A negative α makes the recursion unstable.
        let ranges = [
            ("omega", -5.0, 5.0),
            ("alpha", 0.0, 2.0),
            ("gamma", -2.0, 2.0),
            ("beta", -0.9999, 0.9999),
        ];
        let parameters =
            ranges.map(|(name, lower, upper)| Parameter::real(name).within(lower, upper)).to_vec();
        let mut search = Search::new(Coordinates::new(
            parameters,
            &Noise::of_kinds(std::iter::empty(), &[]),
            &Options::default(),
        )?);
        search
            .climb_from(&mut objective, &[vec![0.0, 0.1, 0.0, 0.95], vec![0.0, 0.2, 0.0, 0.5]])?;
        let summary = search.summary(changes.len(), 2)?;
        let volatilities: Vec<f64> = objective
            .recursion(&summary.values())
            .iter()
            .map(|(level, _)| deviation * (0.5 * level).exp())
            .collect();
        check::no_overflow("a volatility", &volatilities)?;
        Ok(Self { summary, volatilities })
    }

    /// The estimates `omega`, `alpha`, `gamma` and `beta`, and the likelihood, for the series
    /// less its mean and over its standard deviation.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The conditional standard deviation of each value, and then of the next, in the series' units.
    pub fn volatilities(&self) -> &[f64] {
        &self.volatilities
    }
}
