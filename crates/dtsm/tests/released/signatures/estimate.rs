use crate::paths::*;

released! {
    ChangeAnalysis: Clone, Debug, Estimator, Send, Sync;
    fn new(NelsonSiegel) -> This;
    fn unrestricted(usize) -> This;
    fn fix(This, &str, f64) -> This;
    fn bound(This, &str, f64, f64) -> This;
    fn standard_errors(This, StandardErrors) -> This;
    fn parameters(&This) -> Vec<Parameter>;
    fn no_arbitrage(This, bool) -> This;
    fn discretization(This, Discretization) -> This;
    fn hedging_shape(This, NelsonSiegel) -> This;
    fn fit(&This, &Panel) -> Result<FactorFit>;
    fn fit_changes(&This, &SlopeAdjustedChanges) -> Result<FactorFit>;
    fn restore(&This, &SavedModel) -> Result<FactorFit>;
}
released! {
    CurveFitter: Clone, Debug, Send, Sync;
    fn new(NelsonSiegel) -> This;
    fn decays(This, &[f64]) -> This;
    fn bound(This, &str, f64, f64) -> This;
    fn bound_coefficient(This, usize, f64, f64) -> This;
    fn robust(This, f64) -> This;
    fn shared_decays(This, bool) -> This;
    fn price_weights(This, PriceWeights) -> This;
    fn progress(This, ProgressCallback) -> This;
    fn fit(&This, Vec<YieldQuote>) -> Result<FittedCurve>;
    fn fit_history(&This, &Panel) -> Result<FittedHistory>;
    fn fit_prices(&This, &[PriceQuote]) -> Result<FittedCurve>;
    fn fit_price_history(&This, &[(Date, Vec<PriceQuote>)]) -> Result<FittedHistory>;
}
released! {
    CurveParts: Clone, Debug, PartialEq, Send, Sync;
    fields { stochastic: DVector<f64>, deterministic: DVector<f64> };
}
released! {
    CurveWarning: Copy, Debug, Eq, Display, Send, Sync;
    variants { This::NearlyEqualDecays, This::DecayOnBound, This::LargeCoefficients,
        This::WildShortEnd, This::NotConverged, _ };
}
released! {
    Decomposition: Clone, Debug, PartialEq, Send, Sync;
    fields { expected_short_rate: DVector<f64>, term_premium: DVector<f64> };
}
released! {
    Discretization: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Exact, This::Euler, _ };
}
released! {
    Egarch: Clone, Debug, Send, Sync;
    fn fit(&[f64]) -> Result<This>;
    fn summary(&This) -> &Summary;
    fn volatilities(&This) -> &[f64];
}
released! {
    Estimate: Clone, Debug, PartialEq, Send, Sync;
    fields { name: String, value: f64, std_error: Result<f64, NoStandardError> };
}
released! {
    FactorAnalysis: Clone, Debug, Estimator, Send, Sync;
    fn unrestricted(usize) -> This;
    fn with_shape(NelsonSiegel) -> This;
    fn fix(This, &str, f64) -> This;
    fn bound(This, &str, f64, f64) -> This;
    fn standard_errors(This, StandardErrors) -> This;
    fn noise_floor(This, NoiseFloor) -> This;
    fn parameters(&This) -> Vec<Parameter>;
    fn fit(&This, &Panel) -> Result<FactorFit>;
    fn restore(&This, &SavedModel) -> Result<FactorFit>;
}
released! {
    FactorFit: Clone, Debug, FactorRisk, Display, Send, Sync;
    fn summary(&This) -> &Summary;
    fn no_arbitrage(&This) -> Option<&NoArbitrageTest>;
    fn observed(&This) -> &Panel;
    fn fitted(&This) -> Result<Panel>;
    fn dates(&This) -> &[Date];
    fn mean(&This) -> &DVector<f64>;
    fn noise(&This) -> &[f64];
    fn factor_covariance(&This) -> &DMatrix<f64>;
    fn scores(&This) -> DMatrix<f64>;
    fn mimicking_portfolios(&This) -> Result<DMatrix<f64>>;
    fn variance_explained(&This) -> DMatrix<f64>;
    fn rmse(&This) -> Vec<f64>;
    fn saved(&This, &str) -> SavedModel;
}
released! {
    FilterMethod: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Collapsed, This::Plain, This::SquareRoot, _ };
}
released! {
    Fit: Clone, Debug, Forecaster, FactorRisk, Display, Send, Sync;
    fn summary(&This) -> &Summary;
    fn values(&This) -> &[f64];
    fn updated(&This, &Panel) -> Result<This>;
    fn history(&This) -> &Panel;
    fn kalman_filter(&This) -> &KalmanFilter;
    fn term_structure(&This) -> &TermStructure;
    fn last_state(&This) -> Result<&DVector<f64>>;
    fn filtered(&This) -> Result<&StatePath>;
    fn smoothed(&This) -> Result<StatePath>;
    fn fitted(&This) -> Result<Panel>;
    fn rmse(&This) -> Result<Vec<f64>>;
    fn forecast_at(&This, f64, &[f64]) -> Result<Forecast>;
    fn saved(&This, &str) -> SavedModel;
}
released! {
    FitWarning: Clone, Debug, PartialEq, Display, Send, Sync;
    variants { This::NearlyEqualDecays { names: _, .. }, This::NearUnitRoot { root: _, .. },
        This::DatesLeftOut { count: _, .. }, _ };
}
released! {
    FittedCurve: Clone, Debug, Send, Sync;
    fn decays(&This) -> &[f64];
    fn coefficients(&This) -> &[f64];
    fn errors(&This) -> &[f64];
    fn rmse(&This) -> f64;
    fn warnings(&This) -> &[CurveWarning];
    fn yields(&This, &[f64]) -> Result<Vec<f64>>;
    fn sample(&This, &[f64]) -> Result<Curve>;
    fn forwards(&This, &[f64]) -> Result<Vec<f64>>;
}
released! {
    FittedHistory: Clone, Debug, Send, Sync;
    fn dates(&This) -> &[Date];
    fn curves(&This) -> &[FittedCurve];
    fn panel(&This, &[f64]) -> Result<Panel>;
    fn slope_adjusted_changes(&This, &[f64]) -> Result<SlopeAdjustedChanges>;
}
released! {
    Forecast: Clone, Debug, PartialEq, Send, Sync;
    fn new(&[f64], Vec<f64>, Vec<f64>) -> Result<This>;
    fn maturities(&This) -> &[f64];
    fn mean(&This) -> &[f64];
    fn standard_deviation(&This) -> &[f64];
    fn intervals(&This, f64) -> Result<Vec<Interval>>;
}
released! {
    ForecastEvaluation: Clone, Debug, Send, Sync;
    fn new(Date, &[usize]) -> This;
    fn progress(This, ProgressCallback) -> This;
    fn run(&This, &TwoStep, &Panel) -> Result<Vec<HorizonErrors>>;
}
released! {
    HorizonErrors: Clone, Debug, PartialEq, Send, Sync;
    fields { steps: usize, count: usize, rmse: Vec<Option<f64>>, random_walk_rmse: Vec<Option<f64>>,
        diebold_mariano: Vec<Option<DieboldMariano>>, pooled: Option<DieboldMariano> };
}
released! {
    Interval: Copy, Debug, PartialEq, Send, Sync;
    fields { lower: f64, upper: f64 };
}
released! {
    KalmanFilter: Clone, Debug, Send, Sync;
    fn new(StateSpace, &[f64]) -> Result<This>;
    fn method(This, FilterMethod) -> This;
    fn time_steps(This, TimeSteps) -> This;
    fn state_space(&This) -> &StateSpace;
    fn noise(&This) -> &[f64];
    fn log_likelihood(&This, &Panel) -> Result<f64>;
    fn filter(&This, &Panel) -> Result<StatePath>;
    fn smooth(&This, &Panel) -> Result<StatePath>;
}
released! {
    LogLikelihood: Debug;
    fn value(&mut This, &[f64]) -> Result<f64>;
    fn gradient(&mut This, &[f64], &mut [f64]) -> Result<f64>;
}
released! {
    MaximumLikelihood: Clone, Estimator, Debug, Send, Sync;
    fn new(Dns) -> This;
    fn fix(This, &str, f64) -> This;
    fn bound(This, &str, f64, f64) -> This;
    fn standard_errors(This, StandardErrors) -> This;
    fn parameters(&This) -> Vec<Parameter>;
    fn start_at(This, &[f64]) -> This;
    fn climbs(This, usize) -> This;
    fn noise_floor(This, NoiseFloor) -> This;
    fn time_steps(This, TimeSteps) -> This;
    fn log_likelihood(&This, &Panel) -> Result<LogLikelihood>;
    fn fit(&This, &Panel) -> Result<Fit>;
    fn restore(&This, &SavedModel) -> Result<Fit>;
}
released! {
    Measure: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::RealWorld, This::RiskNeutral, _ };
}
released! {
    NoArbitrageTest: Copy, Debug, PartialEq, Send, Sync;
    fields { likelihood_ratio: ChiSquareTest, wald: ChiSquareTest, free_log_likelihood: f64,
        restricted_log_likelihood: f64 };
}
released! {
    NoStandardError: Copy, Debug, Eq, Display, Send, Sync;
    variants { This::NotComputed, This::Fixed, This::OnBound, This::NotIdentified, _ };
}
released! {
    NonlinearFit: Clone, Debug, Display, Send, Sync;
    fn saved(&This, &str) -> SavedModel;
    fn summary(&This) -> &Summary;
    fn values(&This) -> &[f64];
    fn noise(&This) -> &[f64];
    fn measurements(&This) -> &Measurements;
    fn run(&This) -> &UnscentedRun;
}
released! {
    PriceQuote: Clone, Debug, PartialEq, Send, Sync;
    fn new(CashFlows, f64) -> Result<This>;
    fn cash_flows(&This) -> &CashFlows;
    fn price(&This) -> f64;
    fn continuous_yield(&This) -> f64;
}
released! {
    PriceWeights: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::InverseDuration, This::Plain, _ };
}
released! {
    PricesOfRisk: Clone, Debug, PartialEq, Send, Sync;
    fields { constant: DVector<f64>, slope: DMatrix<f64> };
}
released! {
    PrincipalFactors: Clone, Debug, PartialEq, Send, Sync;
    fields { eigenvalues: DVector<f64>, loadings: DMatrix<f64> };
    fn new(&Panel) -> Result<This>;
    fn factors_explaining(&This, f64) -> Result<usize>;
}
released! {
    QuasiMaximumLikelihood: Clone, Debug, Send, Sync;
    fn restore(&This, &SavedModel) -> Result<NonlinearFit>;
    fn new(Lrsq) -> This;
    fn fix(This, &str, f64) -> This;
    fn bound(This, &str, f64, f64) -> This;
    fn standard_errors(This, StandardErrors) -> This;
    fn start_at(This, &[f64]) -> This;
    fn draws(This, usize) -> This;
    fn climbs(This, usize) -> This;
    fn seed(This, u64) -> This;
    fn progress(This, ProgressCallback) -> This;
    fn fit(&This, &Measurements) -> Result<NonlinearFit>;
}
released! {
    SavedModel: Clone, Debug, Send, Sync;
    fn with_option(This, &str) -> This;
    fn model(&This) -> &str;
    fn has_option(&This, &str) -> bool;
    fn history(&This) -> Option<&Panel>;
    fn to_json(&This) -> String;
    fn from_json(&str) -> Result<This>;
    fn save(&This, &str) -> Result<()>;
    fn load(&str) -> Result<This>;
}
released! {
    Scenario: Clone, Debug, PartialEq, Send, Sync;
    fields { yields: DMatrix<f64>, discount_factors: Option<DVector<f64>> };
}
released! {
    Scenarios: Clone, Debug, PartialEq, Send, Sync;
    fn new(&[f64], usize) -> This;
    fn step(This, f64) -> This;
    fn paths(This, usize) -> This;
    fn measure(This, Measure) -> This;
    fn seed(This, u64) -> This;
}
released! {
    StandardErrors: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Hessian, This::OuterProduct, This::Sandwich, This::None, _ };
}
released! {
    StatePath: Clone, Debug, PartialEq, Send, Sync;
    fn dates(&This) -> &[Date];
    fn states(&This) -> &[Gaussian];
    fn last(&This) -> &Gaussian;
    fn means(&This) -> DMatrix<f64>;
}
released! {
    Summary: Clone, Debug, Display, Send, Sync;
    fields { estimates: Vec<Estimate>, log_likelihood: f64, observations: usize, free_parameters:
        usize, converged: bool, evaluations: usize, search_time: std::time::Duration, warnings:
        Vec<FitWarning> };
    fn aic(&This) -> f64;
    fn bic(&This) -> f64;
    fn estimate(&This, &str) -> Result<&Estimate>;
    fn likelihood_ratio(&This, &This) -> Result<ChiSquareTest>;
}
released! {
    TermStructure: Clone, Debug, Send, Sync;
    fn new(Dns, &[f64]) -> Result<This>;
    fn state_space(&This, &[f64]) -> Result<StateSpace>;
    fn yields(&This, &DVector<f64>, &[f64]) -> Result<DVector<f64>>;
    fn curve_parts(&This, &DVector<f64>, &[f64]) -> Result<CurveParts>;
    fn decompose(&This, &DVector<f64>, &[f64]) -> Result<Decomposition>;
    fn prices_of_risk(&This) -> Result<PricesOfRisk>;
    fn dynamics(&This, Measure) -> Result<Sde>;
    fn simulate(&This, &DVector<f64>, &Scenarios) -> Result<Vec<Scenario>>;
}
released! {
    TwoStep: Clone, Debug, Estimator, Send, Sync;
    fn new(NelsonSiegel) -> This;
    fn decays(This, &[f64]) -> This;
    fn correlated(This, bool) -> This;
    fn fit(&This, &Panel) -> Result<TwoStepFit>;
}
released! {
    TwoStepFit: Clone, Debug, Forecaster, Send, Sync;
    fn decays(&This) -> &[f64];
    fn var(&This) -> &Var;
    fn factors(&This) -> &[Option<DVector<f64>>];
    fn rmse(&This) -> &[f64];
}
released! {
    UnscentedRun: Clone, Debug, PartialEq, Send, Sync;
    fields { log_likelihood: f64, filtered: StatePath, fitted: Vec<Panel>, rmse:
        Vec<Vec<Option<f64>>> };
    fn new(&NonlinearStateSpace, &[f64], &Measurements) -> Result<This>;
}
released! {
    YieldQuote: Copy, Debug, PartialEq, Send, Sync;
    fn weighted(f64, f64, f64) -> This;
}
