use dtsm_core::Result;
use dtsm_core::nalgebra::DMatrix;

/// A log-likelihood in the model's parameters, followed by the noise at each maturity.
pub(crate) trait Objective {
    /// The value, with its derivatives in `gradient`.
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64>;

    /// The value alone.
    fn value(&mut self, values: &[f64]) -> Result<f64> {
        self.gradient(values, &mut vec![0.0; values.len()])
    }

    fn pace(&self) -> Pace {
        Pace::THOROUGH
    }

    /// A positive semi-definite guess at the negative Hessian, at the point of the last call to
    /// [`gradient`](Self::gradient).
    fn information(&mut self, values: &[f64]) -> Result<DMatrix<f64>>;

    /// Each date's part of the value.
    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>>;
}

/// How a climb trades its care against the cost of an objective.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// The gain in log-likelihood that is not worth another step.
    pub(super) tolerance: f64,
    pub(super) most_steps: usize,
    /// The share by which Marquardt's damping first swells the curvature's diagonal.
    pub(super) damping: f64,
    /// How far below a known peak a climb may be, and still be taken to lead there.
    pub(super) cap: f64,
    /// How far below a known peak a climb may level off, and still be finished.
    pub(super) hopeless: f64,
    /// Whether a trial point's value is taken before its gradient.
    pub(super) tries_value_first: bool,
}

impl Pace {
    /// For an objective that costs next to nothing. It stops within about a thousandth of a
    /// standard error, and gives a climb up only within two of a known peak.
    pub(crate) const THOROUGH: Self = Self {
        tolerance: 1e-6,
        most_steps: 2000,
        damping: 0.0,
        cap: 2.0,
        hopeless: f64::INFINITY,
        tries_value_first: false,
    };
    /// For a pass through every date, whose information is only approximate, and so is
    /// damped. A pass is dear, so it gives up sooner.
    pub(crate) const FILTER: Self =
        Self { damping: 0.05, cap: 20.0, hopeless: 10.0, ..Self::THOROUGH };
    /// For a nonlinear filter, whose gradient is far dearer than its value, and whose kinks leave
    /// the last digits of a peak not worth finding.
    pub(crate) const NONLINEAR: Self = Self {
        tolerance: 1e-3,
        most_steps: 400,
        damping: 0.05,
        tries_value_first: true,
        ..Self::THOROUGH
    };

    /// The same for a climb that only prepares the start of another.
    pub(crate) fn hasty(self) -> Self {
        Self { tolerance: 0.1, most_steps: self.most_steps / 4, ..self }
    }
}

/// An objective that remembers its value at the last gradient, which is where a climb was left.
pub(super) struct Watched<'a> {
    pub(super) objective: &'a mut dyn Objective,
    pub(super) last: f64,
}

impl Objective for Watched<'_> {
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.last = self.objective.gradient(values, gradient)?;
        Ok(self.last)
    }

    fn value(&mut self, values: &[f64]) -> Result<f64> {
        self.objective.value(values)
    }

    fn pace(&self) -> Pace {
        self.objective.pace()
    }

    fn information(&mut self, values: &[f64]) -> Result<DMatrix<f64>> {
        self.objective.information(values)
    }

    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        self.objective.contributions(values)
    }
}
