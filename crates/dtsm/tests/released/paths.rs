//! Every released name, by each of its paths.

/// Imports the names from the first path, and checks that the second gives the very same items:
/// two globs may bring in one name only if they agree on it.
macro_rules! same {
    ($check:ident: $first:ident == $($second:ident)::+ { $($name:ident),* }) => {
        pub(crate) use $first::{$($name),*};
        same!($check: $($second)::+, {$($name),*}, {$($name as _),*}, $first);
    };
    ($check:ident: $($second:ident)::+, $names:tt, $unnamed:tt, $first:ident) => {
        mod $check {
            mod first {
                pub(crate) use $first::$names;
            }
            mod second {
                pub(crate) use $($second)::+::$names;
            }
            mod both {
                pub(crate) use super::{first::*, second::*};
            }
            use both::$unnamed;
        }
    };
}

same! { in_core: dtsm_core == dtsm {
    Bond, CashFlows, Curve, Date, DayCount, Dynamics, Error, ErrorKind, Estimator, ExpPoly,
    FactorRisk, ForwardBasis, Frequency, Gaussian, GaussianModel, Loadings, Measurements,
    NoiseFloor, NonlinearModel, NonlinearStateSpace, Panel, Parameter, Payment, Progress,
    ProgressCallback, Result, Sampling, Scalar, Sde, SlopeAdjustedChanges, Start, StateSpace, Step,
    Term, TimeSteps, Var, unpack
}}
same! { in_curves: dtsm_curves == dtsm::curves {
    AffinePricing, AugmentedNelsonSiegel, Blocks, GeneralizedNelsonSiegel, KrippnerShape,
    NelsonSiegel, ParCurve, ParametricCurve, ReducedAns, Rep, SlscShape, Svensson, yield_adjustment
}}
same! { in_transition: dtsm_transition == dtsm::transition {
    Shocks, Simulation, SquareRootProcess, SquareRootStep, Transition
}}
same! { in_stats: dtsm_stats == dtsm::stats {
    Bandwidth, ChiSquareTest, ConfidenceSet, DieboldMariano, Lags, Membership, Regression,
    UnitRootTest, long_run_variance, normal_cdf
}}
same! { in_consistency: dtsm_consistency == dtsm::consistency {
    Condition, ConsistentFamily, CurveShape, Dtsm, Family, HjmDynamics, MovingDecays,
    NumericalCheck, NumericalReport, Outcome, Verdict, Violation, check_exact
}}
same! { in_estimate: dtsm_estimate == dtsm::estimate {
    ChangeAnalysis, CurveFitter, CurveParts, CurveWarning, Decomposition, Discretization, Egarch,
    Estimate, FactorAnalysis, FactorFit, FilterMethod, Fit, FitExt, FitWarning, FittedCurve,
    FittedHistory, Forecast, ForecastEvaluation, Forecaster, HorizonErrors, Interval, KalmanFilter,
    LogLikelihood, MaximumLikelihood, Measure, NoArbitrageTest, NoStandardError, NonlinearFit,
    PriceQuote, PriceWeights, PricesOfRisk, PrincipalFactors, QuasiMaximumLikelihood, SavedModel,
    Scenario, Scenarios, StandardErrors, StatePath, Summary, TermStructure, TwoStep, TwoStepFit,
    UnscentedRun, YieldQuote
}}
same! { in_hedge: dtsm_hedge == dtsm::hedge {
    AutoHedging, Backtest, BacktestReport, Constraints, CovarianceHedging, DurationMatching,
    ErrorStatistics, Exposure, FailedWindow, Hedge, HedgeOptions, HedgeProblem, HedgeWarning,
    History, Immunization, Instrument, KeyRateMatching, Loss, ModelHedging, Objective,
    PaymentLoadings, Position, Strategy, StrategyReport, Target
}}
same! { in_data: dtsm_data == dtsm::data {
    BondRow, DateOrder, DecimalMark, Duplicates, Market, Points, Price, QuoteKind, Quotes, Reader,
    Redemption, Source, Units, parse_maturity
}}

pub(crate) use dtsm::models::{
    Afgns, Afns, ArbitrageFree, CanonicalForm, CirVasicekEconomy, Dgns, Dns, Dnss, DynamicShape,
    EconomicFactor, FromVolatility, Hjm, Krippner, KrippnerCurve, KrippnerFit, KrippnerParameters,
    Lrsq, LrsqEconomy, Slsc, SquareRootHullWhite, Vasicek, VolatilityForecast,
};
pub(crate) use dtsm::{
    BondConventions, PricedBond, check_conformance, quoted_securities, read_yields,
    simulated_sample, zero_yields,
};
pub(crate) use dtsm_core::nalgebra::{DMatrix, DVector};

mod prelude {
    use dtsm::prelude::{
        Afgns, Afns, AugmentedNelsonSiegel, AutoHedging, Backtest, Blocks, CashFlows,
        ChangeAnalysis, Constraints, CovarianceHedging, Curve, CurveFitter, DMatrix, DVector, Date,
        Dgns, Dns, Dnss, DurationMatching, Estimator, ExpPoly, FactorAnalysis, FactorRisk, FitExt,
        Forecaster, ForwardBasis, Frequency, FromVolatility, GaussianModel, HedgeProblem, Hjm,
        Immunization, Instrument, KeyRateMatching, Krippner, Loadings, Lrsq, MaximumLikelihood,
        ModelHedging, NelsonSiegel, Objective, Panel, Parameter, SavedModel, Scalar, Sde,
        Simulation, Slsc, SlscShape, Start, StateSpace, Svensson, Target, Var, Vasicek, dmatrix,
        dvector, nalgebra, unpack,
    };
}
