//! The released types, with their traits, fields, variants and methods. These are only compiled.
//!
//! A generic argument is given one type that fits it, and `This` is the type being described.
#![allow(dead_code, unused_imports, clippy::let_unit_value, clippy::type_complexity)]

/// Stands for a value of any type.
fn any<T>() -> T {
    unreachable!("signatures are never run")
}

macro_rules! released {
    (
        $type:ty: $($bound:path),*;
        $(fields { $($field:ident: $field_type:ty),* };)?
        $(variants { $($variant:pat),* };)?
        $(values { $($value:expr),* };)?
        $(fn $method:ident($($argument:ty),*) -> $result:ty;)*
    ) => {
        const _: () = {
            use std::fmt::{Debug, Display};
            use std::hash::Hash;
            use std::str::FromStr;

            use crate::signatures::any;

            type This = $type;

            fn bounded<T: $($bound +)*>() {}

            fn check() {
                bounded::<This>();
                $($(let _: $field_type = any::<This>().$field;)*)?
                $(match any::<This>() { $($variant => {})* })?
                $($(let _: This = $value;)*)?
                $(let _: $result = This::$method($(any::<$argument>()),*);)*
            }
        };
    };
}

macro_rules! functions {
    ($(fn $function:ident($($argument:ty),*) -> $result:ty;)*) => {
        fn functions() {
            $(let _: $result = $function($(crate::signatures::any::<$argument>()),*);)*
        }
    };
}

mod consistency;
mod core;
mod curves;
mod data;
mod estimate;
mod hedge;
mod models;
mod stats;
mod transition;

use dtsm_consistency::testing;

use crate::paths::*;

fn limits() {
    use dtsm::limits::{MATURITIES, PARAMETERS, PAYMENTS, POWER};
    use dtsm_core::limits::{REPLICATIONS, SIMULATED_VALUES, STATES, STEPS, YEARS};
    use dtsm_data::limits::{BYTES, CELLS, COLUMNS, LINE_BYTES, ROWS};

    let _: (f64, u32) = (YEARS, POWER);
    let _: [usize; _] =
        [STATES, PARAMETERS, MATURITIES, PAYMENTS, STEPS, SIMULATED_VALUES, REPLICATIONS];
    let _: [usize; _] = [BYTES, LINE_BYTES, ROWS, COLUMNS, CELLS];
}

fn aliases() {
    let _: (ArbitrageFree<NelsonSiegel>, ArbitrageFree<GeneralizedNelsonSiegel>) =
        any::<(Afns, Afgns)>();
    let _: (DynamicShape<NelsonSiegel>, DynamicShape<Svensson>) = any::<(Dns, Dnss)>();
    let _: DynamicShape<GeneralizedNelsonSiegel> = any::<Dgns>();
    let _: std::result::Result<(), Error> = any::<Result<()>>();
}

fn operators(a: ExpPoly, b: ExpPoly) -> ExpPoly {
    [&a * &b, -(a.clone() + b.clone()), (a - b) * 2.0].into_iter().sum()
}

fn scalars<T: Scalar>(x: T) -> f64 {
    let mut y = (x.exp() + x.exp_m1() - x.ln() * x.sqrt() / -x.powi(2)) * 2.0 + T::from(1.0);
    y += T::zero() + T::one();
    y *= 0.5;
    [y, x.apply(1.0, 0.0, 0.0)].into_iter().sum::<T>().value()
}

fn trait_methods(risk: &dyn FactorRisk, strategy: &dyn Strategy, dynamics: &dyn Dtsm) {
    let _: (Result<DMatrix<f64>>, bool) = (risk.loadings_at(&[1.0]), risk.converged());
    let _: Result<Option<Box<dyn Strategy>>> = strategy.estimated_on(any());
    let _: (Option<Vec<f64>>, Option<f64>) =
        (dynamics.prices_of_risk(&[]), dynamics.drift(1.0, &[]));
    let _: Result<DMatrix<f64>> = NelsonSiegel.forward_loadings(&[], &[]);
    let _: Result<Vec<Vec<f64>>> = Dns::new().starts(any::<&Panel>());
    let _: (Result<Option<Sde>>, NoiseFloor) =
        (Dns::new().risk_neutral(&[]), Dns::new().noise_floor());
    let _: [Result<Vec<f64>>; 2] = [Dns::new().constrain(&[1.0]), Dns::new().unconstrain(&[])];
    let _: (usize, Result<Vec<Vec<f64>>>) =
        (any::<Lrsq>().kinds(), any::<Lrsq>().starts(any::<&Measurements>()));
}

fn through_pointers() {
    fn risk<T: FactorRisk>() {}
    fn strategy<T: Strategy>() {}
    fn forecaster<T: Forecaster>() {}

    let _ = (risk::<&Fit>, risk::<Box<dyn FactorRisk>>, risk::<std::sync::Arc<Fit>>);
    let _ = (strategy::<&AutoHedging>, strategy::<Box<dyn Strategy>>);
    let _ = (strategy::<std::sync::Arc<dyn Strategy>>, forecaster::<Box<dyn Forecaster>>);
}

fn opaque_results(panel: &Panel, data: &Measurements) {
    let _: Vec<Option<f64>> = panel.row(0).chain(panel.column(0)).collect();
    let _: (usize, Option<Curve>) = (panel.curves().len(), panel.curves().next_back());
    let _: Vec<(&str, &Panel)> = data.kinds().collect();
    let _: Vec<Parameter> = Parameter::prices_of_risk(1).collect();
    let _ = FromVolatility::new(Slsc::new().volatility()).map(|it| it.shape().basis_parameters());
    let _ = Source::from(std::path::Path::new("yields.csv"));
}

fn property_tests() {
    let _ = (testing::decay(), testing::volatility(), testing::maturity_grid(2..5));
    testing::assert_consistent(&AugmentedNelsonSiegel, &Hjm::HULL_WHITE);
    testing::assert_consistent_at(any::<&Family>(), any::<&HjmDynamics>(), testing::state(3));
    testing::assert_consistent_at(any::<&Family>(), any::<&HjmDynamics>(), testing::values(&[]));
}
