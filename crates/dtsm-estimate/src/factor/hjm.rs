//! The likelihood of slope-adjusted changes under an HJM model with constant volatility σ(τ) and
//! prices of risk λ.
//!
//! With S(τ) = τσ(τ) and D(u) = (S(τ+u) − S(u))/τ, a change over Δ is exactly
//! ∫[D(u)′λ + (|S(τ+u)|² − |S(u)|²)/2τ]du + ∫D(u)′dW. A short Gauss rule in u makes that a factor
//! model, whatever the volatility; Euler's form is the rule with its one node at zero.

use dtsm_core::Result;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::gauss_legendre;
use dtsm_numerics::normal::{Tangent, information, precision};

use super::observations::Observations;
use crate::search::Objective;
use crate::shape::AnyLoadings;

/// How the change over one period is derived from the model in continuous time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Discretization {
    /// The exact mean and covariance: equations (1.21) to (1.24) of Hansen (2020).
    #[default]
    Exact,
    /// Euler's step: equation (3.3.4) of Hansen (2020).
    Euler,
}

/// The distribution of the changes, apart from their noise.
pub(super) struct Changes {
    pub(super) loadings: DMatrix<f64>,
    /// The mean when risk has no price.
    pub(super) convexity: DVector<f64>,
    /// The mean's derivative by each price of risk.
    pub(super) premia: DMatrix<f64>,
}

pub(super) struct Hjm<'a> {
    pub(super) data: &'a Observations,
    volatility: &'a dyn AnyLoadings,
    pub(super) own: usize,
    /// Whether the mean is that of no arbitrage, with the prices of risk after the volatility's
    /// parameters, or free.
    pub(super) restricted: bool,
    /// The times u, and their weights.
    nodes: Vec<(f64, f64)>,
    /// For each node, u and then each τ + u.
    points: Vec<f64>,
    last: Option<(DMatrix<f64>, Vec<Tangent>)>,
}

impl<'a> Hjm<'a> {
    pub(super) fn new(
        data: &'a Observations,
        volatility: &'a dyn AnyLoadings,
        form: Discretization,
    ) -> Self {
        let rule = match form {
            Discretization::Euler => vec![(0.0, 1.0)],
            // Both leave a relative error below 10⁻⁸ at decays up to ten.
            Discretization::Exact => gauss_legendre(if data.period < 0.025 { 3 } else { 6 }),
        };
        let nodes: Vec<_> =
            rule.into_iter().map(|(u, weight)| (u * data.period, weight * data.period)).collect();
        let shifted = |&(u, _): &(f64, f64)| {
            [0.0].iter().chain(&data.maturities).map(move |maturity| maturity + u)
        };
        let points = nodes.iter().flat_map(shifted).collect();
        Self {
            data,
            volatility,
            own: volatility.parameters().len(),
            restricted: false,
            nodes,
            points,
            last: None,
        }
    }

    /// The distribution for a table of volatilities at the points. It is linear in `table` but
    /// for the convexity, which is a product with `base`; so a derivative goes the same way.
    fn assemble(&self, table: &DMatrix<f64>, base: &DMatrix<f64>) -> Changes {
        let (maturities, shocks) = (&self.data.maturities, table.ncols());
        let mut changes = Changes {
            loadings: DMatrix::zeros(maturities.len(), shocks * self.nodes.len()),
            convexity: DVector::zeros(maturities.len()),
            premia: DMatrix::zeros(maturities.len(), shocks),
        };
        for (node, &(_, weight)) in self.nodes.iter().enumerate() {
            let (near, root) = (node * (maturities.len() + 1), weight.sqrt());
            for shock in 0..shocks {
                let integral =
                    |table: &DMatrix<f64>, point: usize| self.points[point] * table[(point, shock)];
                for (i, maturity) in maturities.iter().enumerate() {
                    let (far, near, base_far, base_near) = (
                        integral(table, near + 1 + i),
                        integral(table, near),
                        integral(base, near + 1 + i),
                        integral(base, near),
                    );
                    let exposure = (far - near) / maturity;
                    changes.loadings[(i, node * shocks + shock)] = root * exposure;
                    changes.premia[(i, shock)] += weight * exposure;
                    changes.convexity[i] +=
                        weight * (far * base_far - near * base_near) / (2.0 * maturity);
                }
            }
        }
        changes
    }

    pub(super) fn changes(&self, values: &[f64]) -> Result<Changes> {
        let table = self.volatility.at(&values[..self.own], &self.points)?;
        Ok(self.assemble(&table, &table))
    }

    /// The prices of risk, and the noise.
    pub(super) fn split<'v>(&self, values: &'v [f64]) -> (&'v [f64], &'v [f64]) {
        values[self.own..].split_at(values.len() - self.own - self.data.maturities.len())
    }

    pub(super) fn mean(&self, changes: &Changes, prices: &[f64]) -> DVector<f64> {
        match self.restricted {
            true => &changes.convexity + &changes.premia * DVector::from_row_slice(prices),
            false => self.data.scatter.mean.clone(),
        }
    }
}

impl Objective for Hjm<'_> {
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let (table, derivatives) = self.volatility.linearize(&values[..self.own], &self.points)?;
        let (changes, (prices, noise)) = (self.assemble(&table, &table), self.split(values));
        let density = self.data.density(&self.mean(&changes, prices), &changes.loadings, noise)?;

        let by_volatility = derivatives.iter().map(|derivative| {
            let Changes { loadings, convexity, premia } = self.assemble(derivative, &table);
            let mut mean = DMatrix::zeros(noise.len(), usize::from(self.restricted));
            if self.restricted {
                mean.set_column(0, &(convexity * 2.0 + premia * DVector::from_row_slice(prices)));
            }
            Tangent { loadings, mean }
        });
        let by_price = (0..prices.len()).map(|shock| Tangent {
            loadings: &changes.loadings * 0.0,
            mean: changes.premia.columns(shock, 1).into_owned(),
        });
        let tangents: Vec<Tangent> = by_volatility.chain(by_price).collect();
        let slope = |Tangent { loadings, mean }: &Tangent| {
            loadings.dot(&density.by_loadings)
                + mean.iter().zip(&density.by_mean).map(|(a, b)| a * b).sum::<f64>()
        };
        let slopes = tangents.iter().map(slope).chain(density.by_noise.iter().copied());
        gradient.iter_mut().zip(slopes).for_each(|(entry, slope)| *entry = slope);
        self.last = Some((changes.loadings, tangents));
        Ok(density.value)
    }

    fn information(&mut self, values: &[f64]) -> Result<DMatrix<f64>> {
        let noise = self.split(values).1;
        let last =
            self.last.as_ref().ok_or_else(|| dtsm_core::Error::numerical("no gradient was taken"));
        let (loadings, tangents) = last?;
        Ok(information(&precision(loadings, noise)?, loadings, noise, tangents) * self.data.count())
    }

    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        let (changes, (prices, noise)) = (self.changes(values)?, self.split(values));
        self.data.contributions(&self.mean(&changes, prices), &changes.loadings, noise)
    }
}
