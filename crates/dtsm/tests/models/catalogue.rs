//! The catalogue, as a downstream crate extends it.

#![cfg(all(feature = "serde", feature = "report"))]

use dtsm::catalogue::{
    Ability, Catalogue, DynamicsEntry, ModelEntry, ModelOption, OptionKind, Settings, ShapeEntry,
    StrategyEntry,
};
use dtsm::estimate::{FittedModel, QuasiMaximumLikelihood, StandardErrors};
use dtsm::hedge::{HedgeOptions, History};
use dtsm::prelude::*;
use dtsm::record::{CheckRecord, FitRecord, ForecastRecord};
use dtsm::report::{Origin, fit_page};
use dtsm::{Result, Sampling};

const DECAY: ModelOption = ModelOption::new("decay", OptionKind::Number("RATE"), "Of the slope");

/// A level and a slope of a given decay, which follow autoregressions.
struct TwoFactors(f64);

impl GaussianModel for TwoFactors {
    fn parameters(&self) -> Vec<Parameter> {
        let root = Parameter::real("root").within(0.0, 0.999).starts(&[0.9]);
        vec![root, Parameter::volatility("size"), Parameter::real("mean").starts(&[0.05])]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let [root, size, mean] = unpack(values)?;
        let identity = DMatrix::<T>::identity(2, 2);
        let var = Var::reverting_to(dvector![mean, T::zero()], &identity * root, identity * size)?;
        StateSpace::new(Blocks::new().level().slope().loadings(&[self.0.into()], maturities)?, var)
    }
}

fn catalogue() -> Catalogue {
    let entry = ModelEntry::new("mine", "Two factors", |with| {
        Ok(MaximumLikelihood::new(TwoFactors(with.number(DECAY).unwrap_or(0.5))))
    });
    Catalogue::standard().with_model(entry.taking(&[DECAY]))
}

fn monthly() -> Panel {
    dtsm::simulated_sample().unwrap().monthly()
}

#[test]
fn an_added_model_is_fitted_saved_loaded_by_name_and_reported() -> Result<()> {
    let (history, direct) = (monthly(), TwoFactors(0.3).fit(&monthly())?);
    let fit = catalogue().model("mine", &Settings::new().set("decay", 0.3))?.fit(&history)?;
    assert_eq!(fit.summary().estimates, direct.summary().estimates);

    let saved = SavedModel::from_json(&fit.saved()?.to_json())?;
    assert!(Catalogue::standard().restore(&saved).unwrap_err().to_string().contains("no model"));
    let loaded = catalogue().restore(&saved)?;
    let forecast = ForecastRecord::new(&loaded, &history, &[6], 0.9)?;
    assert_eq!(forecast.horizons[0].mean, direct.forecast(6)?.mean());

    let json = serde_json::to_value(FitRecord::new(&loaded)?).unwrap();
    assert_eq!(json["model"], "mine");
    assert_eq!(json["parameters"]["root"]["estimate"], direct.values()[0]);
    let page = fit_page(&loaded, &Origin::named(["mine.csv"]))?;
    assert!(page.contains("The mine model") && page.contains("From mine.csv"));
    assert!(page.contains(&format!("<td>root</td><td>{:.6}</td>", direct.values()[0])));
    Ok(())
}

#[test]
fn added_models_and_rules_are_strategies() -> Result<()> {
    let catalogue = catalogue().with_strategy(StrategyEntry::new("two", "", DurationMatching));
    let (history, settings) = (monthly(), Settings::new().set("decay", 0.3).fix("root", 0.9));
    let named = |names: &[&str]| catalogue.strategies(names, &settings, HedgeOptions::default());
    let problem = HedgeProblem::new(CashFlows::new([(4.0, 1.0)])?, &history.last_curve())?;
    let window = History::window(&history, 8.0, Sampling::Automatic)?;

    let strategies = named(&["two", "mine", "two", "dns"])?;
    let direct = ModelHedging::new(MaximumLikelihood::new(TwoFactors(0.3)).fix("root", 0.9));
    assert_eq!(strategies.len(), 3);
    let [named_hedge, direct] =
        [strategies[1].hedge(&window, &problem)?, direct.hedge(&window, &problem)?];
    assert_eq!(
        (named_hedge.positions, named_hedge.predicted_error),
        (direct.positions, direct.predicted_error)
    );
    assert!(named(&["dns"]).unwrap_err().to_string().contains("no strategy has an option"));
    Ok(())
}

#[test]
fn added_shapes_and_dynamics_are_checked() -> Result<()> {
    let shape = dtsm::curves::Rep::new().with_decay(&[0, 0]);
    let catalogue = Catalogue::default()
        .with_shape(ShapeEntry::new("mine", "", shape))
        .with_dynamics(DynamicsEntry::new("slope", "", Hjm::HULL_WHITE))
        .with_dynamics(DynamicsEntry::new("level", "", Hjm::HO_LEE));
    let check = |name| CheckRecord::new(catalogue.shape("mine")?, catalogue.dynamics(name)?);
    assert!(check("slope")?.consistent);
    assert_eq!(check("level")?.missing, ["1", "τ"]);
    Ok(())
}

#[test]
fn wrong_names_and_options_say_what_there_is() {
    let refusal = |name, settings| catalogue().model(name, &settings).unwrap_err().to_string();
    for name in ["factors-K", "factors-", "factors-3-", "factors--3", "lrsq-3", "dns-1"] {
        assert!(refusal(name, Settings::new()).contains("the models are factors-K"), "{name}");
    }
    assert!(refusal("dns", Settings::new().set("decay", 0.3)).contains("is for mine"));
    assert!(refusal("mine", Settings::new().set("decay", true)).contains("a finite number"));
    assert!(refusal("lrsq-1-0", Settings::new().set("climbs", 1.5)).contains("a whole number"));
}

#[test]
fn every_entry_has_the_abilities_that_it_claims_and_survives_saving() -> Result<()> {
    let daily = dtsm::simulated_sample()?.between(..Date::new(2003, 1, 1)?)?;
    for entry in Catalogue::standard().model_entries() {
        let name = entry.name().replace(['K', 'M'], "1").replace('N', "0");
        let is_nonlinear = entry.options().iter().any(|option| option.name() == "climbs");
        let (settings, history) = match is_nonlinear {
            true => (Settings::new().set("climbs", 1).set("non-negative", true), daily.clone()),
            false => (Settings::new(), daily.weekly()?),
        };
        let fit = catalogue().model(&name, &settings)?.estimate(&history)?;
        assert_eq!(entry.can(Ability::Forecast), fit.forecast(1).is_ok(), "{name}");
        assert_eq!(entry.can(Ability::Hedge), fit.risk().is_ok(), "{name}");
        assert_eq!(catalogue().restore(&fit.saved()?)?.fitted()?, fit.fitted()?, "{name}");
    }
    Ok(())
}

#[test]
fn fits_of_every_kind_are_ranked_in_one_list() -> Result<()> {
    let (history, daily) = (monthly(), dtsm::simulated_sample()?.select(&[1.0, 10.0])?);
    let mut fits: Vec<Box<dyn FittedModel>> = vec![
        Box::new(FactorAnalysis::unrestricted(1).fit(&history)?),
        Box::new(Slsc::new().fit(&history)?),
        Box::new(TwoFactors(0.5).fit(&history)?),
    ];
    fits.sort_by(|a, b| a.summary().bic().total_cmp(&b.summary().bic()));
    let factors = fits.iter().map(|fit| Ok(fit.factors()?.ncols())).collect::<Result<Vec<_>>>()?;
    assert_eq!(factors, [7, 2, 1], "the sample is simulated from SLSC");

    let lrsq = QuasiMaximumLikelihood::new(Lrsq::new(1, 0)?).draws(5).climbs(1);
    fits.push(Box::new(lrsq.standard_errors(StandardErrors::None).fit_yields(&daily)?));
    assert_eq!(fits[3].errors()?[1].name, "variance");
    Ok(())
}

#[test]
fn the_history_of_premia_is_each_dates_decomposition() -> Result<()> {
    let fit = Afns::new().fit(&monthly())?;
    let options = dtsm::estimate::SplitOptions::default()
        .over(dtsm::estimate::PremiumOver::ExpectedShortRates);
    let premia = fit.as_term_premia().unwrap().split(&[2.0, 12.0], &options)?.term_premium();
    let last = fit.term_structure().decompose(fit.last_state()?, &[2.0, 12.0])?.term_premium;
    approx::assert_relative_eq!(premia.row(premia.nrows() - 1).transpose(), last, epsilon = 1e-13);
    Ok(())
}

#[test]
fn a_report_names_the_factors_and_says_what_they_measure() -> Result<()> {
    for (model, name, title) in [
        ("dns", "curvature", "Factors, %"),
        ("nelson-siegel", "curvature", "Factors less their means, %"),
        ("hjm2", "slope shock", "Factors less their means, in the model"),
        ("factors-2-changes", "shock 2", "Factors less their means, in the model"),
    ] {
        let fit = catalogue().model(model, &Settings::new())?.fit(&monthly())?;
        let page = fit_page(&fit, &Origin::named(["yields.csv"]))?;
        assert!(page.contains(&format!("{name}</li>")) && page.contains(title), "{model}");
        let mean = fit.factors()?.column(0).mean();
        // Under no arbitrage the mean comes from a search, and so is the sample's only nearly.
        assert_eq!(mean.abs() < 1e-5, title.contains("less their means"), "{model}: {mean}");
    }
    Ok(())
}
