use crate::paths::*;

released! {
    AffinePricing: Clone, Debug, PartialEq, Send, Sync;
    fn new(Sde, f64, DVector<f64>) -> Result<This>;
    fn risk_neutral(&This) -> &Sde;
    fn short_rate_constant(&This) -> f64;
    fn short_rate_weights(&This) -> &DVector<f64>;
    fn loadings(&This, &[f64]) -> Result<DMatrix<f64>>;
    fn intercept(&This, &[f64]) -> Result<DVector<f64>>;
    fn state_space(&This, Sde, &[f64]) -> Result<StateSpace>;
}
released! {
    AugmentedNelsonSiegel: Copy, Debug, Default, Eq, ForwardBasis, Send, Sync;
    values { AugmentedNelsonSiegel };
}
released! {
    Blocks: Clone, Debug, Default, Eq, ForwardBasis, Send, Sync;
    fn new() -> This;
    fn level(This) -> This;
    fn slope(This) -> This;
    fn slope_and_curvature(This) -> This;
}
released! {
    GeneralizedNelsonSiegel: Copy, Debug, Default, Eq, ForwardBasis, Send, Sync;
    values { GeneralizedNelsonSiegel };
}
released! {
    KrippnerShape: Copy, Debug, Default, Eq, ForwardBasis, Send, Sync;
    values { KrippnerShape };
}
released! {
    NelsonSiegel: Copy, Debug, Default, Eq, ForwardBasis, Send, Sync;
    values { NelsonSiegel };
}
released! {
    ParCurve: Clone, Debug, PartialEq, Send, Sync;
    fn new(Vec<(f64, f64)>) -> Result<This>;
    fn bootstrap(&This) -> Result<Curve>;
}
released! {
    ParametricCurve<NelsonSiegel>: Clone, Debug, PartialEq, Send, Sync;
    fn new(NelsonSiegel, &[f64], &[f64]) -> Result<This>;
    fn decays(&This) -> &[f64];
    fn coefficients(&This) -> &[f64];
    fn yield_at(&This, f64) -> Result<f64>;
    fn forward_at(&This, f64) -> Result<f64>;
    fn discount_factor(&This, f64) -> Result<f64>;
    fn sample(&This, &[f64]) -> Result<Curve>;
}
released! {
    ReducedAns: Copy, Debug, Default, Eq, ForwardBasis, Send, Sync;
    values { ReducedAns };
}
released! {
    Rep: Clone, Debug, Default, Eq, ForwardBasis, Send, Sync;
    fn new() -> This;
    fn rep3() -> This;
    fn polynomial(This, u32) -> This;
    fn with_decay(This, &[u32]) -> This;
}
released! {
    SlscShape: Copy, Debug, PartialEq, Default, ForwardBasis, Send, Sync;
    fn with_level_decay(f64) -> Result<This>;
    fn level_decay(&This) -> f64;
}
released! {
    Svensson: Copy, Debug, Default, Eq, ForwardBasis, Send, Sync;
    values { Svensson };
}
functions! {
    fn yield_adjustment(&NelsonSiegel, &[f64], &DMatrix<f64>, &[f64]) -> Result<DVector<f64>>;
}
