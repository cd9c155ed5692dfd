//! The forward pass: collapse each pattern, find any unknown first states, and sum the deviance.

use dtsm_core::Result;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::normal::LN_2PI;
use dtsm_numerics::series::{self, add_combinations, add_products};

use super::collapse::Collapse;
use super::paths::mean_path;
use super::recursion::{self, Recursion};
use super::sample::{BLOCK, Sample};
use crate::first_states::FirstStates;
use crate::system::System;

/// What a forward pass keeps, and where its gains come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    /// Nothing.
    Value,
    /// Every block, on the tape.
    Recorded,
    /// The same, with the gains that were recorded in finding the first states.
    Replayed,
}

/// The fast filter for one sample, with the buffers that its passes reuse.
pub(crate) struct CollapsedFilter {
    pub(super) sample: Sample,
    pub(super) recursion: Option<Box<dyn Recursion>>,
    pub(super) collapses: Vec<Collapse>,
    /// For each block, a series for each innovation and then one for each state. The backward
    /// pass turns them into smoothed errors and states.
    pub(super) tape: Vec<f64>,
    pub(super) scratch: Vec<f64>,
}

impl CollapsedFilter {
    pub(crate) fn new(sample: Sample) -> Self {
        Self {
            sample,
            recursion: None,
            collapses: Vec::new(),
            tape: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub(crate) fn sample(&self) -> &Sample {
        &self.sample
    }

    /// The log-likelihood, in memory that does not grow with the dates.
    pub(crate) fn log_likelihood(&mut self, system: &System) -> Result<f64> {
        let first = self.best_start(system, false)?;
        Ok(self.forward(system, first.mean, Pass::Value) + first.log_volume)
    }

    /// Collapses the sample, and finds the unknown first states (de Jong, 1991). With `record`, it
    /// keeps the gains that this takes.
    pub(crate) fn best_start(&mut self, system: &System, record: bool) -> Result<FirstStates> {
        let (states, patterns) = (system.space.states(), &self.sample.patterns);
        if self.collapses.first().is_none_or(|collapse| collapse.basis.ncols() != states) {
            self.collapses =
                patterns.iter().map(|pattern| Collapse::with_room(pattern, states)).collect();
        }
        self.collapses
            .iter_mut()
            .zip(patterns)
            .for_each(|(collapse, pattern)| collapse.update(pattern, system));
        if system.unknown.is_empty() {
            return Ok(FirstStates::known(system));
        }
        let count = 1 + system.unknown.len();
        // The first series is the data about the known part of the mean path. Each other is the
        // path that a unit of one unknown state would add.
        let mut means = DMatrix::zeros(states, count);
        means.set_column(0, &system.start_mean);
        (1..).zip(&system.unknown).for_each(|(series, &state)| means[(state, series)] = 1.0);
        let recursion = recursion::restart(&mut self.recursion, &system.start_covariance, count);
        self.scratch.resize((count + 1) * states * BLOCK, 0.0);
        let mut products = DMatrix::zeros(count, count);
        for block in &self.sample.blocks {
            let (collapse, step) = (&self.collapses[block.pattern], system.step(block.step));
            recursion.advance(block, &collapse.triangle, step, record);
            let size = states * block.len;
            let (path, innovations) = self.scratch[..(count + 1) * size].split_at_mut(size);
            innovations.fill(0.0);
            add_combinations(
                &mut innovations[..size],
                self.sample.yields(block),
                collapse.weights.as_slice(),
                block.len,
            );
            let series = innovations
                .chunks_exact_mut(size)
                .zip(means.as_mut_slice().chunks_exact_mut(states));
            for (index, (innovations, mean)) in series.enumerate() {
                mean_path(
                    &step.matrix,
                    (index == 0).then_some(step.intercept.as_slice()),
                    mean,
                    path,
                );
                add_combinations(innovations, path, collapse.less_state.as_slice(), block.len);
                block.clear_gaps(innovations);
                recursion.innovate(index, innovations, path, block.len);
            }
            add_products(products.as_mut_slice(), innovations, innovations, size);
        }
        FirstStates::estimated(system, &products)
    }

    /// The log-likelihood from a known mean.
    pub(super) fn forward(&mut self, system: &System, mut mean: DVector<f64>, pass: Pass) -> f64 {
        let record = pass != Pass::Value;
        let (states, constant_mean) = (mean.len(), system.has_constant_mean());
        let recursion = match &mut self.recursion {
            Some(recursion) if pass == Pass::Replayed => {
                recursion.rewind();
                &mut **recursion
            }
            slot => recursion::restart(slot, &system.start_covariance, 1),
        };
        let length = 2 * states * if record { self.sample.ticks } else { BLOCK };
        self.tape.resize(self.tape.len().max(length), 0.0);
        let mut deviance = LN_2PI * self.sample.observed as f64;
        for collapse in &mut self.collapses {
            deviance += collapse.deviance;
            if constant_mean {
                collapse.centre_on(&mean);
            }
        }
        for block in &self.sample.blocks {
            let (collapse, step) = (&self.collapses[block.pattern], system.step(block.step));
            deviance += recursion.advance(block, &collapse.triangle, step, record);
            let (size, offset) =
                (states * block.len, if record { 2 * states * block.first } else { 0 });
            let (innovations, path) = self.tape[offset..][..2 * size].split_at_mut(size);
            innovations.fill(0.0);
            add_combinations(
                innovations,
                self.sample.yields(block),
                collapse.weights.as_slice(),
                block.len,
            );
            if constant_mean {
                series::fill(path, mean.as_slice());
            } else {
                mean_path(&step.matrix, Some(step.intercept.as_slice()), mean.as_mut_slice(), path);
                add_combinations(innovations, path, collapse.less_state.as_slice(), block.len);
                block.clear_gaps(innovations);
            }
            recursion.innovate(0, innovations, path, block.len);
            deviance += series::sum_of_squares(innovations);
        }
        -0.5 * deviance
    }
}
