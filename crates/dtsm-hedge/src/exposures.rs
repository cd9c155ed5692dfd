//! Risk as rows of a least-squares problem in the weights.

use dtsm_core::nalgebra::{DMatrix, DVector};

/// Some measure of the risk of each instrument, in columns, and of the target.
#[derive(Clone, Debug)]
pub(crate) struct Exposures {
    pub(crate) instruments: DMatrix<f64>,
    pub(crate) target: DVector<f64>,
}

impl Exposures {
    /// The exposures to other variables, each of which moves these by a column of `loadings`.
    pub(crate) fn through(&self, loadings: &DMatrix<f64>) -> Self {
        Self {
            instruments: loadings.tr_mul(&self.instruments),
            target: loadings.tr_mul(&self.target),
        }
    }

    /// These rows above the other's.
    pub(crate) fn stacked(&self, other: &Self) -> Self {
        let (rows, more) = (self.target.len(), other.target.len());
        let mut stacked = Self {
            instruments: self.instruments.clone().resize_vertically(rows + more, 0.0),
            target: self.target.clone().resize_vertically(rows + more, 0.0),
        };
        stacked.instruments.rows_mut(rows, more).copy_from(&other.instruments);
        stacked.target.rows_mut(rows, more).copy_from(&other.target);
        stacked
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self { instruments: &self.instruments * factor, target: &self.target * factor }
    }

    /// These exposures, with a portfolio of the instruments in the target's place.
    pub(crate) fn tracking(&self, weights: &DVector<f64>) -> Self {
        Self { instruments: self.instruments.clone(), target: &self.instruments * weights }
    }

    /// As few rows as leave the same norm under every hedge.
    #[cfg(feature = "constraints")]
    pub(crate) fn condensed(&self) -> Self {
        let count = self.instruments.ncols();
        if self.target.len() <= count + 1 {
            return self.clone();
        }
        let mut all = self.instruments.clone().insert_column(count, 0.0);
        all.set_column(count, &self.target);
        let triangle = all.qr().unpack_r();
        Self {
            instruments: triangle.columns(0, count).into(),
            target: triangle.column(count).into(),
        }
    }

    /// Those of some of the instruments.
    pub(crate) fn of_instruments(&self, kept: &[usize]) -> Self {
        Self { instruments: self.instruments.select_columns(kept), target: self.target.clone() }
    }

    /// A risk of the target's that no instrument has.
    pub(crate) fn unhedgeable(instruments: usize, size: f64) -> Self {
        Self { instruments: DMatrix::zeros(1, instruments), target: DVector::repeat(1, size) }
    }

    /// What is left of the target's exposure under a hedge.
    pub(crate) fn net(&self, weights: &DVector<f64>) -> DVector<f64> {
        &self.target - &self.instruments * weights
    }
}

/// Shocks that the instruments share, and one that is each one's own. It takes memory in
/// proportion to their number.
#[derive(Clone, Debug)]
pub(crate) struct Risk {
    pub(crate) common: Exposures,
    /// Each instrument's exposure to its own shock.
    pub(crate) own: DVector<f64>,
    /// The weight that leaves none of it, since the target holds as much.
    pub(crate) centre: DVector<f64>,
}

impl From<Exposures> for Risk {
    fn from(common: Exposures) -> Self {
        let none = DVector::zeros(common.instruments.ncols());
        Self { common, own: none.clone(), centre: none }
    }
}

impl Risk {
    /// This risk and some more common shocks.
    pub(crate) fn with(&self, more: &Exposures) -> Self {
        Self {
            common: self.common.stacked(more),
            own: self.own.clone(),
            centre: self.centre.clone(),
        }
    }

    /// The standard deviation that a hedge leaves.
    pub(crate) fn left(&self, weights: &DVector<f64>) -> f64 {
        let own = (&self.centre - weights).component_mul(&self.own);
        self.common.net(weights).norm().hypot(own.norm())
    }

    /// This risk, with a portfolio of the instruments in the target's place.
    pub(crate) fn tracking(&self, weights: &DVector<f64>) -> Self {
        Self {
            common: self.common.tracking(weights),
            own: self.own.clone(),
            centre: weights.clone(),
        }
    }

    /// The risk of a hedge that holds only some of the instruments.
    pub(crate) fn of_instruments(&self, kept: &[usize]) -> Self {
        let mut others = self.centre.component_mul(&self.own);
        kept.iter().for_each(|&index| others[index] = 0.0);
        let others = Exposures::unhedgeable(kept.len(), others.norm());
        Self {
            common: self.common.of_instruments(kept).stacked(&others),
            own: self.own.select_rows(kept),
            centre: self.centre.select_rows(kept),
        }
    }
}
