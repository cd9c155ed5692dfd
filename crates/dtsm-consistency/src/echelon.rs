//! Membership in a span of exponential polynomials, by elimination on their terms.
//!
//! Distinct terms τⁿe^(−rτ) are linearly independent, so this is exact but for the rounding of
//! coefficients. Each coefficient carries the size of what was added up to make it, and is zero
//! only if it is rounding beside that: a tiny term that nothing cancels is never lost.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, ExpPoly, Result, Term};

const ROUNDING: f64 = 1e-11;

#[derive(Clone, Copy)]
struct Entry {
    term: Term,
    size: f64,
}

/// A function, less some combination of the basis.
#[derive(Clone)]
pub(crate) struct Reduced {
    rest: Vec<Entry>,
    /// The coefficients of that combination.
    pub(crate) coefficients: DVector<f64>,
}

impl Reduced {
    /// The terms that are left, each with a coefficient of one.
    pub(crate) fn missing(&self) -> impl Iterator<Item = ExpPoly> {
        self.rest.iter().map(|entry| ExpPoly::term(1.0, entry.term.power, entry.term.decay))
    }

    fn add(&mut self, term: Term, size: f64) {
        match self.rest.iter_mut().find(|entry| entry.term.is_like(&term)) {
            Some(entry) => {
                (entry.term.coefficient, entry.size) =
                    (entry.term.coefficient + term.coefficient, entry.size + size)
            }
            None => self.rest.push(Entry { term, size }),
        }
    }
}

/// A basis in which each function has a pivot, its last term, that no later one contains.
pub(crate) struct Echelon {
    rows: Vec<Reduced>,
    size: usize,
}

impl Echelon {
    pub(crate) fn new(basis: &[ExpPoly]) -> Result<Self> {
        let mut echelon = Self { rows: Vec::new(), size: basis.len() };
        for (index, function) in basis.iter().enumerate() {
            let mut row = echelon.reduce([function]);
            if row.rest.is_empty() {
                let message = format!(
                    "the loadings are linearly dependent: number {}, {function}, adds nothing",
                    index + 1
                );
                return Err(Error::invalid_input(message));
            }
            row.coefficients[index] -= 1.0;
            echelon.rows.push(row);
        }
        Ok(echelon)
    }

    /// Takes out of the sum of `parts` as much as the basis can.
    pub(crate) fn reduce<'a>(&self, parts: impl IntoIterator<Item = &'a ExpPoly>) -> Reduced {
        let mut reduced = Reduced { rest: Vec::new(), coefficients: DVector::zeros(self.size) };
        parts
            .into_iter()
            .flat_map(ExpPoly::terms)
            .for_each(|&term| reduced.add(term, term.coefficient.abs()));
        for row in &self.rows {
            let pivot = row.rest[row.rest.len() - 1];
            let Some(&found) = reduced.rest.iter().find(|entry| entry.term.is_like(&pivot.term))
            else {
                continue;
            };
            let multiple = found.term.coefficient / pivot.term.coefficient;
            for &Entry { mut term, size } in &row.rest {
                let size = multiple.abs() * size
                    + (found.size * term.coefficient / pivot.term.coefficient).abs();
                term.coefficient *= -multiple;
                reduced.add(term, size);
            }
            reduced.coefficients.axpy(-multiple, &row.coefficients, 1.0);
        }
        // What overflowed is kept, to be reported.
        reduced.rest.retain(|entry| {
            entry.term.coefficient.abs() > ROUNDING * entry.size || !entry.size.is_finite()
        });
        reduced
    }
}
