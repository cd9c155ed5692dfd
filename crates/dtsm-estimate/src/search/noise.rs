use dtsm_core::{Error, NoiseFloor, Parameter, Result, check, maturity_label};

/// The share of a maturity's guessed noise below which the signal's own uncertainty hides it. It
/// shapes the search's scale, and moves no peak.
const HIDDEN: f64 = 0.4;
/// The same for a kind of measurement, whose guess is from its changes and so is far too high.
const HIDDEN_OF_KIND: f64 = 0.02;
/// The floor of a kind's noise as a share of that guess: an exact fit has no finite likelihood.
const FLOOR_OF_KIND: f64 = 1e-4;
/// Yields that vary by less than this share of their mean vary only by rounding.
const CONSTANT: f64 = 1e-10;

/// The standard deviations of measurement noise, as parameters.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    pub(super) parameters: Vec<Parameter>,
    /// The size below which a maturity's noise hardly moves the likelihood.
    pub(super) negligible: Vec<f64>,
    /// How many of the first are those of maturities, which may share one.
    pub(super) maturities: usize,
}

impl Noise {
    /// The labels of maturities, as the names of their noise end.
    pub(crate) fn labels(maturities: &[f64]) -> Vec<String> {
        maturities.iter().copied().map(maturity_label).collect()
    }

    /// From each series' label and sample variance, and a first guess at its noise.
    pub(crate) fn new(
        labels: &[String],
        variances: &[f64],
        floor: NoiseFloor,
        guess: &[f64],
    ) -> Result<Self> {
        let typical = guess.iter().sum::<f64>() / guess.len() as f64;
        let parameter = |(label, &variance): (&String, &f64)| {
            let lower = match floor {
                NoiseFloor::ShareOfVariance(share) => (share * variance).sqrt(),
                NoiseFloor::StandardDeviation(deviation) => deviation,
                other => return Err(Error::invalid_input(format!("unknown floor {other:?}"))),
            };
            check::positive("the floor on the noise", lower)?;
            let name = format!("noise_{label}");
            Ok(Parameter::positive(name).within(lower, f64::INFINITY))
        };
        Ok(Self {
            parameters: labels.iter().zip(variances).map(parameter).collect::<Result<_>>()?,
            negligible: guess.iter().map(|guess| HIDDEN * guess.min(typical)).collect(),
            maturities: labels.len(),
        })
    }

    /// Raises each floor for which a higher one is given.
    pub(crate) fn at_least(mut self, floors: impl Iterator<Item = Option<f64>>) -> Self {
        for (noise, floor) in self.parameters.iter_mut().zip(floors) {
            *noise = noise.clone().within(noise.lower().max(floor.unwrap_or(0.0)), f64::INFINITY);
        }
        self
    }

    /// Marks those after the first `maturities` as the noise of other series.
    pub(crate) fn of_maturities(self, maturities: usize) -> Self {
        Self { maturities, ..self }
    }

    /// One standard deviation for each named kind of measurement, from a first guess at each.
    pub(crate) fn of_kinds<'a>(names: impl Iterator<Item = &'a str>, guess: &[f64]) -> Self {
        let parameter = |(name, guess): (&str, &f64)| {
            Parameter::positive(format!("noise_{name}"))
                .within(FLOOR_OF_KIND * guess, f64::INFINITY)
        };
        Self {
            parameters: names.zip(guess).map(parameter).collect(),
            negligible: guess.iter().map(|guess| HIDDEN_OF_KIND * guess).collect(),
            maturities: 0,
        }
    }

    /// Checks that each maturity's yields, of this mean and variance, vary beyond rounding.
    pub(crate) fn check_variation(
        labels: &[String],
        means: &[f64],
        variances: &[f64],
    ) -> Result<()> {
        check::no_overflow("the variance of the yields", variances)?;
        match (0..labels.len()).find(|&i| variances[i].sqrt() <= CONSTANT * means[i].abs()) {
            Some(i) => {
                Err(Error::insufficient_data(format!("the yields at {} are constant", labels[i])))
            }
            None => Ok(()),
        }
    }
}
