//! Our entries: a line for each.

use dtsm_core::Result;
use dtsm_curves::{
    AugmentedNelsonSiegel, GeneralizedNelsonSiegel, KrippnerShape, NelsonSiegel, Rep, SlscShape,
    Svensson,
};
use dtsm_estimate::{ChangeAnalysis, FactorAnalysis, MaximumLikelihood, QuasiMaximumLikelihood};
use dtsm_hedge::{AutoHedging, CovarianceHedging, DurationMatching, KeyRateMatching};

use super::entry::ModelEntry;
use super::list::Catalogue;
use super::options::{ModelOption, OptionKind};
use super::settings::Settings;
use super::shape::{DECAYS, DynamicsEntry, ShapeEntry, functions};
use super::strategy::StrategyEntry;
use crate::models::{Acm, Afgns, Afns, Dgns, Dns, Dnss, Hjm, Jsz, Lrsq, Slsc, Vasicek, WuXia};

const CORRELATED: ModelOption = ModelOption::CORRELATED;

const SHAPE: [&str; 4] = ["level", "slope", "curvature", "second curvature"];
const GENERALIZED: [&str; 5] = ["level", "slope", "second slope", "curvature", "second curvature"];
const AUGMENTED: [&str; 4] = ["level", "slope", "curvature", "convexity"];
const SLSC: [&str; 7] =
    ["level", "slope", "curvature", "convexity 1", "convexity 2", "convexity 3", "convexity 4"];
const SHOCKS: [&str; 3] = ["level shock", "slope shock", "curvature shock"];
const HJM_SHOCKS: [&str; 4] = ["level shock", "slope shock", "hump shock", "second hump shock"];
const COMPONENTS: [&str; 5] =
    ["component 1", "component 2", "component 3", "component 4", "component 5"];
const PORTFOLIOS: [&str; 3] = ["level portfolio", "slope portfolio", "curvature portfolio"];

#[rustfmt::skip]
fn models() -> Vec<ModelEntry> {
    use ModelEntry as Entry;
    let slsc = |with: &Settings| Slsc::new().correlated(with.is_on(CORRELATED));
    vec![
        Entry::new("factors-K", "Factor analysis of yields, with K free factors", |with| Ok(FactorAnalysis::unrestricted(with.size('K')?))),
        Entry::new("nelson-siegel", "Factor analysis of yields on the Nelson-Siegel shape", |_| Ok(FactorAnalysis::with_shape(NelsonSiegel))).with_rates_named(&SHAPE[..3]),
        Entry::new("ans", "The same, on the augmented Nelson-Siegel shape", |_| Ok(FactorAnalysis::with_shape(AugmentedNelsonSiegel))).with_rates_named(&AUGMENTED),
        Entry::new("slsc-shape", "The same, on the seven loadings of SLSC", |_| Ok(FactorAnalysis::with_shape(SlscShape::default()))).with_rates_named(&SLSC),
        Entry::new("factors-K-changes", "Factor analysis of slope-adjusted changes, with K free shocks", |with| Ok(ChangeAnalysis::unrestricted(with.size('K')?))),
        Entry::new("vasicek-changes", "Changes under the extended Vasicek volatility", |_| Ok(Vasicek::new().changes())).with_factors_named(&SHOCKS[1..]),
        Entry::new("slsc-changes", "Changes under the SLSC volatility", move |with| Ok(slsc(with).changes())).taking(&[CORRELATED]).with_factors_named(&SHOCKS),
        Entry::new("ho-lee", "Changes from a level shock", |_| Ok(Hjm::HO_LEE.changes())).with_factors_named(&HJM_SHOCKS),
        Entry::new("hull-white", "Changes from a slope shock", |_| Ok(Hjm::HULL_WHITE.changes())).with_factors_named(&SHOCKS[1..]),
        Entry::new("hjm2", "Changes from a level and a slope", |_| Ok(Hjm::HJM2.changes())).with_factors_named(&HJM_SHOCKS),
        Entry::new("ehjm3", "Changes from a level, a slope and a hump", |_| Ok(Hjm::EHJM3.changes())).with_factors_named(&HJM_SHOCKS),
        Entry::new("ehjm4", "Changes from a level, a slope and two humps", |_| Ok(Hjm::EHJM4.changes())).with_factors_named(&HJM_SHOCKS),
        Entry::new("vasicek", "The extended Vasicek model, filtered", |_| Ok(MaximumLikelihood::new(Vasicek::new()))).with_rates_named(&AUGMENTED[1..]),
        Entry::new("vasicek-affine", "Vasicek's own model", |_| Ok(MaximumLikelihood::new(Vasicek::new().affine(true)))).with_rates_named(&AUGMENTED[1..]),
        Entry::new("vasicek-level", "The extended Vasicek model with a constant level", |_| Ok(MaximumLikelihood::new(Vasicek::new().level(true)))).with_rates_named(&["slope", "curvature", "convexity", "level"]),
        Entry::new("slsc", "Stochastic level, slope and curvature, filtered", move |with| Ok(MaximumLikelihood::new(slsc(with)))).taking(&[CORRELATED]).with_rates_named(&SLSC),
        Entry::new("slsc-affine", "SLSC with its deterministic states at rest", move |with| Ok(MaximumLikelihood::new(slsc(with).affine(true)))).taking(&[CORRELATED]).with_rates_named(&SLSC),
        Entry::new("dns", "Dynamic Nelson-Siegel", |with| Ok(MaximumLikelihood::new(Dns::new().correlated(with.is_on(CORRELATED))))).taking(&[CORRELATED]).with_rates_named(&SHAPE[..3]),
        Entry::new("afns", "Arbitrage-free Nelson-Siegel", |with| Ok(MaximumLikelihood::new(Afns::new().correlated(with.is_on(CORRELATED))))).taking(&[CORRELATED]).with_rates_named(&SHAPE[..3]),
        Entry::new("dnss", "Dynamic Svensson", |with| Ok(MaximumLikelihood::new(Dnss::new().correlated(with.is_on(CORRELATED))))).taking(&[CORRELATED]).nesting(&["dns"]).with_rates_named(&SHAPE),
        Entry::new("dgns", "Dynamic generalized Nelson-Siegel", |with| Ok(MaximumLikelihood::new(Dgns::new().correlated(with.is_on(CORRELATED))))).taking(&[CORRELATED]).nesting(&["dns", "dnss"]).with_rates_named(&GENERALIZED),
        Entry::new("afgns", "Arbitrage-free generalized Nelson-Siegel", |with| Ok(MaximumLikelihood::new(Afgns::new().correlated(with.is_on(CORRELATED))))).taking(&[CORRELATED]).nesting(&["afns"]).with_rates_named(&GENERALIZED),
        Entry::new("acm", "Adrian, Crump and Moench's regressions, on month-ends", |_| Ok(Acm::new())).with_factors_named(&COMPONENTS),
        Entry::new("jsz", "Joslin, Singleton and Zhu's canonical form, on month-ends", |_| Ok(Jsz::new())).with_rates_named(&PORTFOLIOS),
        Entry::new("wu-xia", "Wu and Xia's shadow rate under a lower bound, on month-ends", |_| Ok(WuXia::new())).with_rates_named(&[]),
        Entry::new("lrsq-M-N", "Linear-rational square-root, with M spanned and N unspanned factors; from daily yields", lrsq).taking(&[NON_NEGATIVE, FULL_KAPPA, SHARPE_CAP]),
    ]
}

const NON_NEGATIVE: ModelOption = ModelOption::new(
    "non-negative",
    OptionKind::Switch,
    "Set alpha so that the short rate cannot be negative, in place of estimating it",
);
const FULL_KAPPA: ModelOption = ModelOption::new(
    "full-kappa",
    OptionKind::Switch,
    "Estimate all of kappa, not only its diagonal and the entries just below",
);
const SHARPE_CAP: ModelOption = ModelOption::new(
    "sharpe-cap",
    OptionKind::Number("RATIO"),
    "Cap the maximal Sharpe ratio at the factors' mean",
)
.unsaved();

fn lrsq(with: &Settings) -> Result<QuasiMaximumLikelihood> {
    let model = Lrsq::new(with.size('M')?, with.size('N')?)?
        .non_negative(with.is_on(NON_NEGATIVE))
        .bidiagonal(!with.is_on(FULL_KAPPA));
    Ok(QuasiMaximumLikelihood::new(
        with.number(SHARPE_CAP).into_iter().fold(model, Lrsq::sharpe_cap),
    ))
}

/// SLSC's level decay is fixed, so for a check it is set to the second shared decay.
fn slsc_to_check() -> Result<SlscShape> {
    SlscShape::with_level_decay(DECAYS[1].1)
}

#[rustfmt::skip]
fn shapes() -> [ShapeEntry; 7] {
    let mut slsc = ShapeEntry::new("slsc", "The seven loadings of SLSC", SlscShape::default());
    slsc.loadings = slsc_to_check().and_then(|shape| functions(&shape));
    [
        ShapeEntry::new("nelson-siegel", "Level, slope and curvature", NelsonSiegel),
        ShapeEntry::new("svensson", "Those and a second curvature", Svensson),
        ShapeEntry::new("ans", "Nelson-Siegel and the convexity of its slope", AugmentedNelsonSiegel),
        ShapeEntry::new("gns", "A level, two slopes and two curvatures", GeneralizedNelsonSiegel),
        slsc,
        ShapeEntry::new("rep3", "Nine loadings that are consistent with ehjm3", Rep::rep3()),
        ShapeEntry::new("krippner", "Krippner's level, slope and bow, free of arbitrage", KrippnerShape).affine(),
    ]
}

fn dynamics() -> [DynamicsEntry; 6] {
    let slsc = slsc_to_check().and_then(|shape| functions(&Slsc::new().shape(shape).volatility()));
    [
        DynamicsEntry::new("ho-lee", "A level shock", Hjm::HO_LEE),
        DynamicsEntry::new("hull-white", "A slope shock", Hjm::HULL_WHITE),
        DynamicsEntry::new("hjm2", "A level and a slope", Hjm::HJM2),
        DynamicsEntry::new("ehjm3", "A level, a slope and a hump", Hjm::EHJM3),
        DynamicsEntry::new("ehjm4", "A level, a slope and two humps", Hjm::EHJM4),
        DynamicsEntry::of("slsc", "A fading level, a slope and a curvature", slsc),
    ]
}

#[rustfmt::skip]
fn strategies() -> [StrategyEntry; 4] {
    [
        StrategyEntry::new("auto", "The hedge that we recommend", AutoHedging::new()),
        StrategyEntry::new("duration", "Match duration with two instruments", DurationMatching),
        StrategyEntry::new("key-rate", "Share each payment between the instruments around it", KeyRateMatching),
        StrategyEntry::new("covariance", "The least variance under the sample covariance", CovarianceHedging::new()),
    ]
}

/// The strategies of Borup, Christensen and Hansen (2023), and key-rate matching beside them.
#[rustfmt::skip]
const STUDY: [&str; 14] = [
    "duration", "key-rate", "factors-3", "nelson-siegel", "factors-4", "ans", "factors-1-changes",
    "vasicek-changes", "vasicek", "vasicek-affine", "factors-3-changes", "slsc-changes", "slsc",
    "slsc-affine",
];

impl Catalogue {
    /// Every model, shape, volatility and strategy of this library. [`default`](Self::default) is
    /// the empty catalogue.
    pub fn standard() -> Self {
        let catalogue = models().into_iter().fold(Self::default(), Self::with_model);
        let catalogue = shapes().into_iter().fold(catalogue, Self::with_shape);
        let catalogue = dynamics().into_iter().fold(catalogue, Self::with_dynamics);
        strategies().into_iter().fold(catalogue, Self::with_strategy).with_group("study", &STUDY)
    }
}
