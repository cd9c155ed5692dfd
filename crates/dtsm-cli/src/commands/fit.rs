mod lrsq;

use dtsm::estimate::{FactorFit, NoStandardError, StandardErrors, Summary};
use dtsm::{FactorRisk, Result};
use serde_json::{Map, Value, json};

use crate::Global;
use crate::catalogue::{self, Model};
use crate::input::{Input, choices, maybe};
use crate::output::{Output, all_basis_points, warn};
use crate::values::{self, Fixed};

/// Estimate a model by maximum likelihood
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  dtsm fit slsc FRB_H15.csv --from 1983-01-01 --every week")]
pub(crate) struct Arguments {
    #[arg(value_parser = model_name, help = format!("One of {}, lrsq-M-N", catalogue::MODELS))]
    model: String,
    #[command(flatten)]
    specification: Specification,
    /// How to compute standard errors [default: hessian; sandwich for lrsq]
    #[arg(long, value_name = "METHOD")]
    std_errors: Option<Method>,
    #[command(flatten)]
    lrsq: lrsq::Flags,
    #[command(flatten)]
    input: Input,
}

/// The flags that shape a model.
#[derive(Debug, clap::Args)]
pub(super) struct Specification {
    /// Let the model's factors be correlated
    #[arg(long)]
    correlated: bool,
    /// Hold a parameter at a value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = values::fixed)]
    fix: Vec<Fixed>,
    /// Step a filtered model in continuous time by the actual days between dates
    #[arg(long)]
    actual_days: bool,
}

impl Specification {
    pub(super) fn model(&self, name: &str) -> Result<Model> {
        let model = Model::named(name, self.correlated)?.fixing(&self.fix);
        Ok(if self.actual_days {
            Model::Filtered(model.filtered()?.time_steps(dtsm::TimeSteps::Actual))
        } else {
            model
        })
    }
}

/// Puts a fit's warnings on standard error, for output that does not show them.
pub(super) fn warn_of(summary: &Summary) {
    (!summary.converged).then(|| warn("the search did not converge"));
    summary.warnings.iter().for_each(warn);
}

choices!(Method for StandardErrors { Hessian => Hessian, OuterProduct => OuterProduct, Sandwich => Sandwich, None => None });

fn model_name(name: &str) -> Result<String> {
    lrsq::named(name)
        .map_or_else(|| catalogue::model_name(name), |model| model.map(|_| name.to_owned()))
}

impl Arguments {
    fn fit_linear(&self) -> Result<(Value, String)> {
        self.lrsq.check_unused()?;
        let model =
            maybe(self.specification.model(&self.model)?, self.std_errors, Model::standard_errors);
        let panel = self.input.panel()?;
        Ok(match model {
            Model::Levels(estimator) => describe_factors(&estimator.fit(&panel)?),
            Model::Changes(estimator) => describe_factors(&estimator.fit(&panel)?),
            Model::Filtered(estimator) => {
                let fit = estimator.fit(&panel)?;
                (describe(fit.summary(), panel.maturities(), &fit.rmse()?), fit.to_string())
            }
        })
    }

    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        let (mut json, text) = match lrsq::named(&self.model) {
            Some(model) => {
                let estimator = self.lrsq.estimator(
                    model?,
                    &self.specification,
                    self.std_errors.map(Method::into),
                )?;
                lrsq::fit(estimator.seed(global.seed), &self.input.panel()?)?
            }
            None => self.fit_linear()?,
        };
        json["model"] = json!(self.model);
        json["simulated"] = json!(self.input.is_simulated());
        Ok(global.output(|| json, || self.input.labelled(format_args!("{}: {text}", self.model))))
    }
}

fn describe(summary: &Summary, maturities: &[f64], rmse: &[f64]) -> Value {
    warn_of(summary);
    let parameters = summary.estimates.iter().map(|estimate| {
        let entry = json!({
            "estimate": estimate.value,
            "std_error": estimate.std_error.ok(),
            "on_bound": estimate.std_error == Err(NoStandardError::OnBound),
            "no_std_error": estimate.std_error.err().map(|why| why.to_string()),
        });
        (estimate.name.clone(), entry)
    });
    json!({
        "observations": summary.observations,
        "log_likelihood": summary.log_likelihood,
        "aic": summary.aic(),
        "bic": summary.bic(),
        "free_parameters": summary.free_parameters,
        "converged": summary.converged,
        "evaluations": summary.evaluations,
        "seconds": summary.search_time.as_secs_f64(),
        "parameters": parameters.collect::<Map<_, _>>(),
        "maturities": maturities,
        "rmse_bp": all_basis_points(rmse),
        "warnings": summary.warnings,
    })
}

fn describe_factors(fit: &FactorFit) -> (Value, String) {
    let mut json = describe(fit.summary(), fit.maturities(), &fit.rmse());
    json["variance_explained"] = json!(fit.variance_explained().row_mean().as_slice());
    json["loadings"] =
        fit.loadings().row_iter().map(|row| json!(row.iter().collect::<Vec<_>>())).collect();
    if let Some(test) = fit.no_arbitrage() {
        json["no_arbitrage"] = json!({
            "lr": test.likelihood_ratio.statistic,
            "wald": test.wald.statistic,
            "df": test.likelihood_ratio.degrees_of_freedom,
            "p_value": test.likelihood_ratio.p_value,
            "wald_p_value": test.wald.p_value,
            "free_log_likelihood": test.free_log_likelihood,
        });
    }
    (json, fit.to_string())
}
