//! Filters for a given state space: its states, its likelihood, and that likelihood's derivatives.
//! Nothing here searches for parameters.
//!
//! | For | Use |
//! |---|---|
//! | The states or the likelihood of one linear model | [`KalmanFilter`] |
//! | The same, one new date at a time | [`LiveFilter`] |
//! | Many likelihoods and gradients on one panel | [`PanelLikelihood`] |
//! | The states of one nonlinear model | [`UnscentedRun`], or [`ExtendedRun`] |
//! | Many quasi-likelihoods and gradients on the same measurements | [`UnscentedLikelihood`], or [`ExtendedLikelihood`] |
//! | Random futures of a nonlinear model's states | [`StateSampler`] |

mod belief;
mod collapsed;
mod entries;
mod extended;
mod first_states;
mod kalman;
mod likelihood;
mod live;
mod observed;
mod path;
mod plain;
mod run;
mod series;
mod square_root;
mod standardized;
mod steady_state;
mod system;
mod units;
mod unscented;

pub use dtsm_core::{
    Curve, Date, Dynamics, Error, ErrorKind, Frequency, Gaussian, Measurements,
    NonlinearStateSpace, Panel, Result, Sampling, Scalar, Sde, Setting, Start, StateSpace, Step,
    TimeSteps, Var, nalgebra,
};
pub use dtsm_numerics::normal::Scatter;
pub use entries::entries;
pub use extended::{ExtendedLikelihood, ExtendedRun};
pub use kalman::{FilterMethod, KalmanFilter};
pub use likelihood::{PanelLikelihood, Score};
pub use live::{LiveFilter, LiveUpdate, News, Observable, Reading};
pub use path::StatePath;
pub use unscented::{StateSampler, UnscentedLikelihood, UnscentedRun};
