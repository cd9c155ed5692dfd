use crate::paths::*;

released! {
    Bond: Copy, Debug, PartialEq, Send, Sync;
    fn new(f64, Date) -> This;
    fn frequency(This, u32) -> This;
    fn day_count(This, DayCount) -> This;
    fn issued(This, Date) -> This;
    fn first_coupon(This, Date) -> This;
    fn ex_dividend_days(This, u32) -> This;
    fn accrued(&This, Date) -> Result<f64>;
    fn cash_flows(&This, Date) -> Result<CashFlows>;
    fn yield_to_maturity(&This, Date, f64) -> Result<f64>;
}
released! {
    CashFlows: Clone, Debug, PartialEq, Send, Sync;
    fn new(Vec<(f64, f64)>) -> Result<This>;
    fn coupon_bond(f64, f64, u32) -> Result<This>;
    fn par_bond(f64, &Curve) -> Result<This>;
    fn at_par(f64, f64) -> Result<This>;
    fn portfolio(Vec<(f64, &This)>) -> Result<This>;
    fn payments(&This) -> &[Payment];
    fn maturity(&This) -> f64;
    fn present_value(&This, &Curve) -> Result<f64>;
    fn yield_at_price(&This, f64) -> Result<f64>;
    fn value_after(&This, f64, &Curve) -> Result<f64>;
}
released! {
    Curve: Clone, Debug, PartialEq, Send, Sync;
    fn new(Vec<(f64, f64)>) -> Result<This>;
    fn maturities(&This) -> &[f64];
    fn yields(&This) -> &[f64];
    fn yield_at(&This, f64) -> Result<f64>;
    fn discount_factor(&This, f64) -> Result<f64>;
}
released! {
    Date: Copy, Eq, PartialOrd, Ord, Hash, FromStr, Display, Debug, Send, Sync;
    fn new(i32, u32, u32) -> Result<This>;
    fn year(This) -> i32;
    fn month(This) -> u32;
    fn day(This) -> u32;
    fn weekday(This) -> u32;
    fn end_of_month(This) -> This;
    fn days_since(This, This) -> i64;
    fn years_since(This, This) -> f64;
    fn months_since(This, This) -> i64;
    fn add_days(This, i64) -> Result<This>;
    fn add_months(This, i64) -> Result<This>;
}
released! {
    DayCount: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::ActualActual, This::Actual365, This::Thirty360, _ };
}
released! {
    Dynamics: Clone, Debug, PartialEq, From<Sde>, From<Var>, Send, Sync;
    variants { This::Continuous(_), This::Discrete(_) };
    fn intercept(&This) -> &DVector<f64>;
    fn volatility(&This) -> &DMatrix<f64>;
}
released! {
    Error: Clone, Debug, std::error::Error, Send, Sync;
    fn new(ErrorKind, &str) -> This;
    fn invalid_input(&str) -> This;
    fn insufficient_data(&str) -> This;
    fn inadmissible(&str) -> This;
    fn numerical(&str) -> This;
    fn external(std::fmt::Error) -> This;
    fn context(This, &str) -> This;
    fn kind(&This) -> ErrorKind;
}
released! {
    ErrorKind: Copy, Debug, Eq, Hash, Send, Sync;
    variants { This::InvalidInput, This::InsufficientData, This::Ambiguous, This::Inadmissible,
        This::InvalidModel, This::Infeasible, This::Numerical, This::LimitExceeded, This::Io,
        This::Cancelled, This::External, _ };
}
released! {
    ExpPoly: Clone, Debug, PartialEq, Display, Send, Sync;
    fn zero() -> This;
    fn constant(f64) -> This;
    fn exponential(f64) -> This;
    fn hump(f64) -> This;
    fn term(f64, u32, f64) -> This;
    fn terms(&This) -> &[Term];
    fn derivative(&This) -> This;
    fn integral(&This) -> This;
    fn at(&This, f64) -> f64;
    fn lift(&This) -> ExpPoly;
    fn average_to(&This, f64) -> f64;
    fn formula(&This, &[(&str, f64)]) -> String;
    fn yield_loadings(&[This], &[f64]) -> Result<DMatrix<f64>>;
}
released! {
    Frequency: Copy, Debug, Eq, Display, Send, Sync;
    variants { This::Daily, This::Weekly, This::Monthly, This::Quarterly, This::Yearly,
        This::Irregular, _ };
    fn period(This) -> Option<f64>;
    fn date_after(This, Date, usize) -> Result<Date>;
}
released! {
    Gaussian: Clone, Debug, PartialEq, Send, Sync;
    fn new(DVector<f64>, DMatrix<f64>) -> Result<This>;
    fn mean(&This) -> &DVector<f64>;
    fn covariance(&This) -> &DMatrix<f64>;
}
released! {
    Measurements: Clone, Debug, PartialEq, Send, Sync;
    fn of_yields(Panel) -> This;
    fn with(This, &str, Panel) -> Result<This>;
    fn monthly_with_variances(&Panel) -> Result<This>;
    fn yields(&This) -> &Panel;
    fn kinds(&This) -> _;
}
released! {
    NoiseFloor: Copy, Debug, PartialEq, Send, Sync;
    variants { This::ShareOfVariance(_), This::StandardDeviation(_), _ };
}
released! {
    NonlinearStateSpace: Clone, Debug, Send, Sync;
    fn new(Gaussian, DVector<f64>, DMatrix<f64>, fn(&[f64], &mut [f64]), fn(&[f64], &mut [f64])) ->
        Result<This>;
    fn non_negative(This) -> This;
}
released! {
    Panel: Clone, Debug, PartialEq, Send, Sync;
    fn new(&[Date], &[f64], &DMatrix<f64>) -> Result<This>;
    fn from_rows(&[f64], Vec<(Date, Vec<Option<f64>>)>) -> Result<This>;
    fn dates(&This) -> &[Date];
    fn last_date(&This) -> Date;
    fn maturities(&This) -> &[f64];
    fn get(&This, usize, usize) -> Option<f64>;
    fn row(&This, usize) -> _;
    fn column(&This, usize) -> _;
    fn curves(&This) -> _;
    fn curve_on(&This, Date) -> Option<Curve>;
    fn last_curve(&This) -> Curve;
    fn between(&This, std::ops::Range<Date>) -> Result<This>;
    fn select(&This, &[f64]) -> Result<This>;
    fn weekly(&This) -> Result<This>;
    fn monthly(&This) -> This;
    fn frequency(&This) -> Frequency;
    fn period(&This) -> f64;
    fn steps(&This, TimeSteps) -> Vec<Step>;
}
released! {
    Parameter: Clone, Debug, PartialEq, Send, Sync;
    fn real(&str) -> This;
    fn positive(&str) -> This;
    fn volatility(&str) -> This;
    fn decay(&str) -> This;
    fn decays(usize) -> Vec<This>;
    fn prices_of_risk(usize) -> _;
    fn within(This, f64, f64) -> This;
    fn starts(This, &[f64]) -> This;
    fn name(&This) -> &str;
    fn lower(&This) -> f64;
    fn upper(&This) -> f64;
    fn check(&This, f64) -> Result<()>;
    fn start_grid(&[This]) -> Vec<Vec<f64>>;
}
released! {
    Payment: Copy, Debug, PartialEq, Send, Sync;
    fields { maturity: f64, amount: f64 };
}
released! {
    Progress: Copy, Debug, Eq, Send, Sync;
    fields { done: usize, total: usize };
}
released! {
    ProgressCallback: Clone, Default, Debug, Send, Sync;
    fn new(fn(Progress) -> std::ops::ControlFlow<()>) -> This;
}
released! {
    Sampling: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Automatic, This::Every, This::Weekly, This::Monthly, _ };
    fn apply(This, &Panel) -> Panel;
}
released! {
    Sde: Clone, Debug, PartialEq, Send, Sync;
    fn new(DVector<f64>, DMatrix<f64>, DMatrix<f64>) -> Result<This>;
    fn reverting_to(DVector<f64>, DMatrix<f64>, DMatrix<f64>) -> Result<This>;
    fn with_prices_of_risk(&This, &[f64]) -> Result<This>;
    fn states(&This) -> usize;
    fn drift_intercept(&This) -> &DVector<f64>;
    fn mean_reversion(&This) -> &DMatrix<f64>;
    fn volatility(&This) -> &DMatrix<f64>;
}
released! {
    SlopeAdjustedChanges: Clone, Debug, PartialEq, Send, Sync;
    fn new(&Panel) -> Result<This>;
    fn from_forwards(&Panel, &Panel) -> Result<This>;
    fn changes(&This) -> &Panel;
    fn period(&This) -> f64;
}
released! {
    Start: Clone, Debug, PartialEq, Send, Sync;
    variants { This::Stationary, This::Unknown, This::Given { mean: _, covariance: _ }, _ };
}
released! {
    StateSpace: Clone, Debug, PartialEq, Send, Sync;
    fn new(DMatrix<f64>, Dynamics) -> Result<This>;
    fn with_intercept(This, DVector<f64>) -> Result<This>;
    fn with_start(This, Start) -> Result<This>;
    fn with_deterministic(This, usize, Start) -> Result<This>;
    fn frozen(This) -> Result<This>;
    fn states(&This) -> usize;
    fn stochastic_states(&This) -> usize;
    fn loadings(&This) -> &DMatrix<f64>;
    fn intercept(&This) -> &DVector<f64>;
    fn dynamics(&This) -> &Dynamics;
    fn start(&This) -> &Start;
    fn deterministic_start(&This) -> &Start;
}
released! {
    Step: Copy, Debug, PartialEq, Send, Sync;
    fields { period: f64, count: usize };
}
released! {
    Term: Copy, Debug, PartialEq, Send, Sync;
    fields { coefficient: f64, power: u32, decay: f64 };
}
released! {
    TimeSteps: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Regular, This::Actual, _ };
}
released! {
    Var: Clone, Debug, PartialEq, Send, Sync;
    fn new(DVector<f64>, DMatrix<f64>, DMatrix<f64>) -> Result<This>;
    fn reverting_to(DVector<f64>, DMatrix<f64>, DMatrix<f64>) -> Result<This>;
    fn intercept(&This) -> &DVector<f64>;
    fn autoregression(&This) -> &DMatrix<f64>;
    fn volatility(&This) -> &DMatrix<f64>;
}
functions! {
    fn unpack(&[f64]) -> Result<[f64; 2]>;
}
