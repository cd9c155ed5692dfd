use crate::paths::*;

released! {
    Condition: Copy, Debug, Eq, Display, Send, Sync;
    variants { This::Volatility, This::Convexity, This::SlopeAdjustment, This::Drift, _ };
}
released! {
    ConsistentFamily: Clone, Debug, PartialEq, Send, Sync;
    fn derive(&[ExpPoly], &[ExpPoly]) -> Result<This>;
    fn basis(&This) -> &[ExpPoly];
    fn stochastic_states(&This) -> usize;
    fn risk_neutral(&This) -> &Sde;
    fn state_space(&This, &[f64], &[f64]) -> Result<StateSpace>;
}
released! {
    Family: Clone, Debug, PartialEq, CurveShape, Send, Sync;
    fn new(Vec<ExpPoly>) -> Result<This>;
    fn of(&NelsonSiegel, &[f64]) -> Result<This>;
    fn with_intercept(This, ExpPoly) -> Result<This>;
    fn basis(&This) -> &[ExpPoly];
    fn intercept(&This) -> &ExpPoly;
}
released! {
    HjmDynamics: Clone, Debug, PartialEq, Dtsm, Send, Sync;
    fn new(Vec<ExpPoly>) -> Result<This>;
    fn of(&NelsonSiegel, &[f64]) -> Result<This>;
    fn with_prices_of_risk(This, &[f64]) -> Result<This>;
    fn with_drift(This, ExpPoly) -> Result<This>;
    fn forward_volatility(&This) -> &[ExpPoly];
    fn affine_intercept(&This) -> ExpPoly;
}
released! {
    MovingDecays<NelsonSiegel>: Clone, Debug, CurveShape, Send, Sync;
    fn new(NelsonSiegel) -> Result<This>;
}
released! {
    NumericalCheck: Clone, Debug, PartialEq, Default, Send, Sync;
    fn on(&[f64]) -> Result<This>;
    fn run(&This, &Family, &HjmDynamics, &[Vec<f64>]) -> Result<NumericalReport>;
}
released! {
    NumericalReport: Clone, Debug, PartialEq, Display, Send, Sync;
    fields { outcome: Outcome, residual: f64, condition: Condition, maturity: f64, state: Vec<f64>
        };
}
released! {
    Outcome: Copy, Debug, Eq, PartialOrd, Ord, Send, Sync;
    variants { This::Consistent, This::Undecided, This::Inconsistent };
}
released! {
    Verdict: Clone, Debug, PartialEq, Display, Send, Sync;
    variants { This::Consistent(_), This::Inconsistent(_) };
    fn is_consistent(&This) -> bool;
    fn violations(&This) -> &[Violation];
    fn missing(&This) -> Vec<ExpPoly>;
}
released! {
    Violation: Clone, Debug, PartialEq, Send, Sync;
    fields { condition: Condition, missing: Vec<ExpPoly> };
}
functions! {
    fn check_exact(&Family, &HjmDynamics) -> Result<Verdict>;
}
