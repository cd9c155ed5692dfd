use crate::paths::*;

released! {
    Bandwidth: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Andrews, This::NeweyWest, This::Lags(_), _ };
}
released! {
    ChiSquareTest: Copy, Debug, PartialEq, Send, Sync;
    fields { statistic: f64, degrees_of_freedom: usize, p_value: f64 };
    fn new(f64, usize) -> Result<This>;
    fn likelihood_ratio(f64, f64, usize) -> Result<This>;
}
released! {
    ConfidenceSet: Copy, Debug, PartialEq, Default, Send, Sync;
    fn significance(This, f64) -> This;
    fn replications(This, usize) -> This;
    fn block_length(This, usize) -> This;
    fn seed(This, u64) -> This;
    fn run(&This, &[Vec<f64>]) -> Result<Vec<Membership>>;
}
released! {
    DieboldMariano: Copy, Debug, PartialEq, Send, Sync;
    fields { statistic: f64, p_value: f64 };
    fn new(&[f64], &[f64], Bandwidth) -> Result<This>;
}
released! {
    Lags: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Automatic, This::Fixed(_), _ };
}
released! {
    Membership: Copy, Debug, PartialEq, Send, Sync;
    fields { p_value: f64, included: bool };
}
released! {
    Regression: Clone, Debug, PartialEq, Send, Sync;
    fn new(&[f64], &[Vec<f64>]) -> Result<This>;
    fn coefficients(&This) -> &[f64];
    fn residuals(&This) -> &[f64];
    fn r_squared(&This) -> f64;
    fn adjusted_r_squared(&This) -> f64;
    fn standard_errors(&This) -> Vec<f64>;
    fn newey_west_errors(&This, Bandwidth) -> Vec<f64>;
}
released! {
    UnitRootTest: Copy, Debug, PartialEq, Send, Sync;
    fields { statistic: f64, p_value: f64, lags: usize, observations: usize };
    fn dickey_fuller(&[f64], Lags) -> Result<This>;
    fn phillips_perron(&[f64], Bandwidth) -> Result<This>;
    fn cointegration(&[Vec<f64>], &[f64], Lags) -> Result<This>;
}
functions! {
    fn long_run_variance(&[f64], Bandwidth) -> Result<f64>;
    fn normal_cdf(f64) -> f64;
}
