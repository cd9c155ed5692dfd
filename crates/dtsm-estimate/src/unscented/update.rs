//! The same estimates, filtered through newer data.

use dtsm_core::{Error, Frequency, Measurements, Panel, Result};
use dtsm_filter::UnscentedRun;

use super::fit::NonlinearFit;

impl NonlinearFit {
    /// The same estimates, filtered through newer yields without a new search. They replace the
    /// old from their first date on, as for [`Fit::updated`](crate::Fit::updated).
    ///
    /// A model that [needs every date](dtsm_core::NonlinearModel::needs_every_date) takes them all.
    /// A fit from [`fit_yields`](super::QuasiMaximumLikelihood::fit_yields) joins them to the dates
    /// that it had. Any other has only its measurements, so start `newer` before the period in
    /// which those end.
    ///
    /// # Errors
    /// If `newer` has none of the maturities, or does not give the model's measurements.
    pub fn updated(&self, newer: &Panel) -> Result<Self> {
        if let Some(source) = &self.source {
            let (own, found) = (source.frequency(), newer.frequency());
            // A few days around a holiday show no frequency.
            if own != found
                && found != Frequency::Irregular
                && !(own.is_daily() && found.is_daily())
            {
                return Err(Error::invalid_input(format!(
                    "the model needs {own} yields, not {found}"
                )));
            }
            let source = source.continued_by(newer)?;
            let fit = self.through(self.model.measurements(&source)?)?;
            return Ok(Self { source: Some(source), ..fit });
        }
        let known = self.history().between(newer.dates()[0]..=newer.last_date());
        if known.is_ok_and(|known| known == *newer) {
            return self.through(self.data.between(..=newer.last_date())?);
        }
        if !self.model.needs_every_date() {
            let history = self.history().continued_by(newer)?;
            return self.updated_with(&self.model.measurements(&history)?);
        }
        let measured = self.model.measurements(newer)?;
        // The first period may be only partly covered, so a whole one that is known is kept.
        match *measured.yields().dates() {
            [first, second, ..] if self.history().dates().contains(&first) => {
                self.updated_with(&measured.between(second..)?)
            }
            [only] if self.history().dates().contains(&only) => {
                self.through(self.data.between(..=only)?)
            }
            _ => self.updated_with(&measured),
        }
    }

    /// As [`updated`](Self::updated), with measurements that you have made yourself.
    ///
    /// # Errors
    /// If their kinds, maturities or frequency are not the fit's.
    pub fn updated_with(&self, newer: &Measurements) -> Result<Self> {
        self.through(self.data.continued_by(newer)?)
    }

    fn through(&self, data: Measurements) -> Result<Self> {
        let own = self.sample.yields().frequency();
        if own != data.yields().frequency() && own != Frequency::Irregular {
            return Err(Error::invalid_input(format!(
                "the model is {own}, and these yields are not"
            )));
        }
        let run = UnscentedRun::new(&self.space, self.noise(), &data)?;
        Ok(Self { run, data, source: None, ..self.clone() })
    }
}
