use crate::paths::*;

released! {
    AutoHedging: Clone, Debug, Default, Strategy, Send, Sync;
    fn new() -> This;
}
released! {
    Backtest: Clone, Debug, Send, Sync;
    fn new(Target) -> This;
    fn strategy(This, &str, AutoHedging) -> This;
    fn benchmark(This, &str) -> This;
    fn loss(This, Loss) -> This;
    fn window(This, f64) -> This;
    fn sampling(This, Sampling) -> This;
    fn hindsight(This, bool) -> This;
    fn instruments(This, &[f64]) -> This;
    fn constraints(This, Constraints) -> This;
    fn target_curve(This, Panel) -> This;
    fn seed(This, u64) -> This;
    fn progress(This, ProgressCallback) -> This;
    fn run(&This, &Panel) -> Result<BacktestReport>;
}
released! {
    BacktestReport: Clone, Debug, Display, Send, Sync;
    fields { dates: Vec<Date>, skipped_dates: Vec<Date>, target_returns: Vec<f64>, benchmark: usize,
        loss: Loss, strategies: Vec<StrategyReport> };
    fn unhedged(&This) -> Option<ErrorStatistics>;
    fn strategy(&This, &str) -> Option<&StrategyReport>;
}
released! {
    Constraints: Clone, Debug, Default, PartialEq, Send, Sync;
    fn new() -> This;
    fn long_only(This) -> This;
    fn bound(This, &str, f64, f64) -> This;
    fn bound_each(This, f64, f64) -> This;
    fn max_gross_exposure(This, f64) -> This;
    fn turnover_cost(This, f64) -> This;
    fn holding(This, &str, f64) -> This;
}
released! {
    CovarianceHedging: Clone, Debug, Default, Strategy, Send, Sync;
    fn new() -> This;
}
released! {
    DurationMatching: Copy, Debug, Default, Eq, Strategy, Send, Sync;
    values { DurationMatching };
    fn solve(This, &HedgeProblem) -> Result<Hedge>;
}
released! {
    ErrorStatistics: Copy, Debug, PartialEq, Send, Sync;
    fields { bias: f64, standard_deviation: f64, rmse: f64, mae: f64 };
    fn of(Vec<f64>) -> Option<This>;
}
released! {
    Exposure: Copy, Debug, PartialEq, Send, Sync;
    fields { maturity: f64, before: f64, after: f64 };
}
released! {
    FailedWindow: Clone, Debug, Send, Sync;
    fields { date: Date, error: Error };
}
released! {
    Hedge: Clone, Debug, PartialEq, Display, Send, Sync;
    fields { present_value: f64, positions: Vec<Position>, exposures: Vec<Exposure>,
        predicted_error: Option<f64>, warnings: Vec<HedgeWarning> };
    fn nearest(&HedgeProblem, &[f64]) -> Result<This>;
    fn from_weights(&HedgeProblem, &[f64]) -> Result<This>;
    fn weights(&This) -> Vec<f64>;
    fn gross_exposure(&This) -> f64;
}
released! {
    HedgeOptions: Copy, Debug, Eq, Default, From<Objective>, Send, Sync;
    fn objective(This, Objective) -> This;
    fn payment_loadings(This, PaymentLoadings) -> This;
    fn match_value(This, bool) -> This;
}
released! {
    HedgeProblem: Clone, Debug, Send, Sync;
    fn new(CashFlows, &Curve) -> Result<This>;
    fn with_instruments(This, Vec<Instrument>) -> Result<This>;
    fn with_constraints(This, Constraints) -> Result<This>;
    fn with_horizon(This, f64) -> Result<This>;
    fn target(&This) -> &CashFlows;
    fn instruments(&This) -> &[Instrument];
    fn curve(&This) -> &Curve;
    fn horizon(&This) -> f64;
}
released! {
    HedgeWarning: Copy, Debug, Eq, Display, Send, Sync;
    variants { This::NotConverged, This::NearlySingular, This::ShortHistory, This::BeyondCurve,
        This::BeyondModel, _ };
}
released! {
    History: Clone, Debug, PartialEq, Send, Sync;
    fn window(&Panel, f64, Sampling) -> Result<This>;
    fn sample(&This) -> &Panel;
    fn observed(&This) -> &Panel;
}
released! {
    Immunization<'static>: Copy, Debug, Send, Sync;
    fn new(&dyn FactorRisk) -> This;
    fn with(This, HedgeOptions) -> This;
    fn generalized_durations(&This, &CashFlows, &Curve) -> Result<DVector<f64>>;
    fn hedge(&This, &CashFlows, &Curve) -> Result<Hedge>;
    fn solve(&This, &HedgeProblem) -> Result<Hedge>;
}
released! {
    Instrument: Clone, Debug, PartialEq, Send, Sync;
    fn new(&str, CashFlows) -> This;
    fn zeros(&[f64]) -> Result<Vec<This>>;
    fn name(&This) -> &str;
    fn cash_flows(&This) -> &CashFlows;
}
released! {
    KeyRateMatching: Copy, Debug, Default, Eq, Strategy, Send, Sync;
    values { KeyRateMatching };
    fn solve(This, &HedgeProblem) -> Result<Hedge>;
}
released! {
    Loss: Copy, Debug, Default, Eq, Display, Send, Sync;
    variants { This::Squared, This::Absolute, _ };
}
released! {
    ModelHedging<FactorAnalysis>: Clone, Debug, Strategy, Send, Sync;
    fn new(FactorAnalysis) -> This;
    fn with(This, HedgeOptions) -> This;
}
released! {
    Objective: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Match, This::Ingersoll, This::Variance, This::MeanSquaredError, _ };
}
released! {
    PaymentLoadings: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Interpolated, This::Model, _ };
}
released! {
    Position: Clone, Debug, PartialEq, Send, Sync;
    fields { name: String, weight: f64, value: f64, face: f64 };
}
released! {
    StrategyReport: Clone, Debug, Send, Sync;
    fields { name: String, hedges: Vec<Option<Hedge>>, errors: Vec<Option<f64>>, failed_windows:
        Vec<FailedWindow>, statistics: Option<ErrorStatistics>, diebold_mariano:
        Option<DieboldMariano>, confidence_set: Option<Membership> };
    fn gross_exposure(&This) -> Option<f64>;
    fn turnover(&This) -> Option<f64>;
    fn predicted_error(&This) -> Option<f64>;
    fn warning_count(&This, HedgeWarning) -> usize;
}
released! {
    Target: Clone, Debug, PartialEq, Default, Send, Sync;
    fn par_bonds(Vec<(f64, f64)>) -> This;
    fn cash_flows(CashFlows) -> This;
}
