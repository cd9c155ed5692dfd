use crate::paths::*;

released! {
    ArbitrageFree<NelsonSiegel>: Clone, Debug, PartialEq, Default, GaussianModel, Send, Sync;
    fn new() -> This;
    fn of(NelsonSiegel) -> This;
    fn correlated(This, bool) -> This;
    fn canonical_form(&This, &[f64]) -> Result<CanonicalForm>;
}
released! {
    BondConventions: Copy, Debug, Default, Eq, Display, Send, Sync;
    fn settlement(This, Date) -> This;
    fn settlement_days(This, u32) -> This;
    fn frequency(This, u32) -> This;
    fn day_count(This, DayCount) -> This;
    fn ex_dividend_days(This, u32) -> This;
    fn inferred(This, &[BondRow]) -> This;
    fn prices(&This, &[BondRow]) -> Result<std::collections::BTreeMap<Date, Vec<PricedBond>>>;
    fn instruments(&This, &[BondRow], Date) -> Result<Vec<Instrument>>;
}
released! {
    CanonicalForm: Clone, Debug, PartialEq, Send, Sync;
    fields { pricing: AffinePricing, real_world: Sde, to_factors: DMatrix<f64> };
}
released! {
    CirVasicekEconomy: Clone, Debug, PartialEq, Send, Sync;
    fn new(Vec<EconomicFactor>) -> Result<This>;
    fn expected_short_rate(&This, f64) -> Result<f64>;
    fn forward_at(&This, f64) -> Result<f64>;
    fn approximation(&This) -> Result<KrippnerCurve>;
}
released! {
    DynamicShape<NelsonSiegel>: Clone, Debug, PartialEq, Default, GaussianModel, Send, Sync;
    fn new() -> This;
    fn of(NelsonSiegel) -> This;
    fn correlated(This, bool) -> This;
}
released! {
    EconomicFactor: Copy, Debug, PartialEq, Send, Sync;
    fn new(f64, f64, f64) -> This;
    fn transitory_shock(This, f64, f64) -> This;
    fn permanent_shock(This, f64, f64) -> This;
}
released! {
    FromVolatility<Hjm>: Clone, Debug, GaussianModel, Send, Sync;
    fn new(Hjm) -> Result<This>;
    fn affine(This, bool) -> This;
    fn shape(&This) -> _;
    fn factors(&This) -> FactorAnalysis;
    fn changes(&This) -> ChangeAnalysis;
}
released! {
    Hjm: Copy, Debug, Eq, ForwardBasis, Send, Sync;
    values { This::HO_LEE, This::HULL_WHITE, This::HJM2, This::EHJM3, This::EHJM4 };
    fn changes(This) -> ChangeAnalysis;
}
released! {
    Krippner: Clone, Debug, Default, PartialEq, Send, Sync;
    fn new() -> This;
    fn fix(This, &str, f64) -> This;
    fn price_weights(This, PriceWeights) -> This;
    fn every_bond(This, bool) -> This;
    fn fit(&This, &Panel) -> Result<KrippnerFit>;
    fn fit_prices(&This, &[(Date, Vec<PriceQuote>)]) -> Result<KrippnerFit>;
}
released! {
    KrippnerCurve: Clone, Debug, PartialEq, Send, Sync;
    fn parameters(&This) -> &KrippnerParameters;
    fn coefficients(&This) -> [f64; 3];
    fn yield_at(&This, f64) -> Result<f64>;
    fn forward_at(&This, f64) -> Result<f64>;
    fn expected_short_rate(&This, f64) -> Result<f64>;
    fn forward_term_premium(&This, f64) -> Result<f64>;
    fn volatility_effect(&This, f64) -> Result<f64>;
    fn long_run_growth(&This) -> f64;
    fn expected_growth_gap(&This, f64) -> Result<f64>;
    fn growth_indicator(&This, f64) -> Result<f64>;
}
released! {
    KrippnerFit: Clone, Debug, PartialEq, Display, Send, Sync;
    fn parameters(&This) -> &KrippnerParameters;
    fn dates(&This) -> &[Date];
    fn curves(&This) -> &[KrippnerCurve];
    fn errors(&This) -> &[Vec<f64>];
    fn rmse(&This) -> f64;
}
released! {
    KrippnerParameters: Clone, Debug, PartialEq, Send, Sync;
    fn new(f64, [f64; 3], [f64; 3]) -> Result<This>;
    fn decay(&This) -> f64;
    fn volatilities(&This) -> [f64; 3];
    fn prices_of_risk(&This) -> [f64; 3];
    fn curve(&This, [f64; 3]) -> Result<KrippnerCurve>;
    fn dynamics(&This) -> Result<HjmDynamics>;
    fn family(&This) -> Result<Family>;
}
released! {
    Lrsq: Copy, Debug, PartialEq, NonlinearModel, Send, Sync;
    fn new(usize, usize) -> Result<This>;
    fn bidiagonal(This, bool) -> This;
    fn non_negative(This, bool) -> This;
    fn sharpe_cap(This, f64) -> This;
    fn economy(&This, &[f64]) -> Result<LrsqEconomy>;
}
released! {
    LrsqEconomy: Clone, Debug, PartialEq, Send, Sync;
    fn alpha(&This) -> f64;
    fn tilts(&This) -> &[f64];
    fn auxiliary(&This) -> &SquareRootProcess;
    fn real_world(&This) -> &SquareRootProcess;
    fn spans_its_factors(&This) -> bool;
    fn short_rate_bounds(&This) -> std::ops::RangeInclusive<f64>;
    fn yields(&This, &[f64], &[f64]) -> Result<Vec<f64>>;
    fn yield_variances(&This, &[f64], &[f64]) -> Result<Vec<f64>>;
    fn bond_price(&This, &[f64], f64) -> Result<f64>;
    fn prices_of_risk(&This, &[f64]) -> Result<DVector<f64>>;
    fn maximal_sharpe_ratio(&This, &[f64]) -> Result<f64>;
    fn sharpe_ratio(&This, &[f64], f64) -> Result<f64>;
    fn forecast_volatility(&This, &[f64], &[f64], usize, &mut Shocks) -> Result<VolatilityForecast>;
    fn expected_short_rates(&This, &[f64], usize, usize, &mut Shocks) -> Result<Vec<f64>>;
}
released! {
    PricedBond: Clone, Debug, PartialEq, Send, Sync;
    fields { name: String, quote: PriceQuote, accrued: f64, disputed_accrued: Option<f64>,
        yield_to_maturity: f64 };
}
released! {
    Slsc: Copy, Debug, Default, PartialEq, GaussianModel, Send, Sync;
    fn new() -> This;
    fn correlated(This, bool) -> This;
    fn affine(This, bool) -> This;
    fn shape(This, SlscShape) -> This;
    fn volatility(This) -> _;
    fn changes(This) -> ChangeAnalysis;
}
released! {
    SquareRootHullWhite: Clone, Debug, PartialEq, Dtsm, Send, Sync;
    fn new(f64, f64, usize) -> This;
}
released! {
    Vasicek: Copy, Debug, Default, Eq, GaussianModel, Send, Sync;
    fn new() -> This;
    fn affine(This, bool) -> This;
    fn changes(This) -> ChangeAnalysis;
}
released! {
    VolatilityForecast: Clone, Debug, PartialEq, Send, Sync;
    fields { absolute_change: Vec<f64>, realized: Vec<f64> };
}
functions! {
    fn check_conformance(Dns) -> Result<()>;
    fn read_yields(&str) -> Result<Panel>;
    fn zero_yields(&Quotes) -> Result<Panel>;
    fn quoted_securities(&Quotes) -> Result<Vec<(Date, Vec<PriceQuote>)>>;
    fn simulated_sample() -> Result<Panel>;
}
