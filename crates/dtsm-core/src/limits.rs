//! The largest sizes that the library accepts. Beyond them it refuses at once, with
//! [`ErrorKind::LimitExceeded`](crate::ErrorKind::LimitExceeded).

/// The longest maturity or horizon, in years.
pub const YEARS: f64 = 1000.0;
/// The most states or factors in a model.
pub const STATES: usize = 32;
/// The most parameters in a model, its measurement noise apart.
pub const PARAMETERS: usize = 2000;
/// The most maturities in a panel or a fit.
pub const MATURITIES: usize = 2000;
/// The most payments in a stream of cash flows.
pub const PAYMENTS: usize = 100_000;
/// The most steps in a simulated path or a forecast.
pub const STEPS: usize = 1_000_000;
/// The most numbers that one simulation returns.
pub const SIMULATED_VALUES: usize = 200_000_000;
/// The most replications of a bootstrap.
pub const REPLICATIONS: usize = 1_000_000;
/// The highest power of maturity in an exponential polynomial.
pub const POWER: u32 = 16;
