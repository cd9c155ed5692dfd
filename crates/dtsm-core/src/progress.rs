use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

#[cfg(feature = "parallel")]
use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result};

/// How far a long job has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The parts that are finished.
    pub done: usize,
    /// All the parts.
    pub total: usize,
}

/// A function that hears of [`Progress`], from any thread, and may break to cancel the job.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let first_half = dtsm_core::ProgressCallback::new(|progress| match 2 * progress.done > progress.total {
///     true => ControlFlow::Break(()),
///     false => ControlFlow::Continue(()),
/// });
/// assert!(first_half.report(1, 4).is_ok() && first_half.report(3, 4).is_err());
/// ```
#[derive(Clone)]
pub struct ProgressCallback(Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>);

impl ProgressCallback {
    /// Wraps a function.
    pub fn new(callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }

    /// Tells the callback how far some work of your own has come.
    ///
    /// # Errors
    /// If it cancels.
    pub fn report(&self, done: usize, total: usize) -> Result<()> {
        self.0(Progress { done, total }).is_continue().then_some(()).ok_or_else(cancelled)
    }

    /// Runs independent jobs, on threads if the `parallel` feature is on. The results keep their
    /// order, so they do not depend on the number of threads.
    ///
    /// # Errors
    /// If the callback cancels.
    pub fn run_jobs<J: Sync, R: Send>(
        &self,
        jobs: &[J],
        run: impl Fn(&J) -> R + Sync,
    ) -> Result<Vec<R>> {
        let (done, cancelled) = (AtomicUsize::new(0), AtomicBool::new(false));
        let run_one = |job| {
            let result = (!cancelled.load(Relaxed)).then(|| run(job))?;
            let report = Progress { done: done.fetch_add(1, Relaxed) + 1, total: jobs.len() };
            cancelled.fetch_or(self.0(report).is_break(), Relaxed);
            Some(result)
        };
        #[cfg(feature = "parallel")]
        let results: Option<Vec<R>> = jobs.par_iter().with_max_len(1).map(run_one).collect();
        #[cfg(not(feature = "parallel"))]
        let results: Option<Vec<R>> = jobs.iter().map(run_one).collect();
        results.ok_or_else(self::cancelled)
    }

    /// Runs jobs of which each may depend on those before it.
    ///
    /// # Errors
    /// If the callback cancels.
    pub fn run_in_order<J, R>(&self, jobs: &[J], mut run: impl FnMut(&J) -> R) -> Result<Vec<R>> {
        let run_one = |(job, done)| {
            let result = run(job);
            self.0(Progress { done, total: jobs.len() }).is_continue().then_some(result)
        };
        jobs.iter().zip(1..).map(run_one).collect::<Option<_>>().ok_or_else(cancelled)
    }
}

impl Default for ProgressCallback {
    /// Ignores all progress.
    fn default() -> Self {
        Self::new(|_| ControlFlow::Continue(()))
    }
}

impl fmt::Debug for ProgressCallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ProgressCallback")
    }
}

fn cancelled() -> Error {
    Error::new(ErrorKind::Cancelled, "cancelled")
}
