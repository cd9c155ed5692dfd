//! The fast filter, and the exact gradient by one backward pass.
//!
//! With the loadings over the noise factorised as QR, a date's yields reduce to z = Rx + N(0, I),
//! of the size of the state (Jungbacker and Koopman, 2015). What Q leaves out does not depend on
//! the state, and needs only the sample's scatter. Dates come in blocks that share their missing
//! maturities and their step, and each block's series run along time, so that all but the
//! recursion itself vectorises.

mod backward;
mod collapse;
mod forward;
mod gain;
mod gains;
mod paths;
mod recursion;
mod sample;
mod small;
mod variances;

pub(crate) use forward::CollapsedFilter;
pub(crate) use sample::Sample;
