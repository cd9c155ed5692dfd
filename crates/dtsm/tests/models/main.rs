//! The catalogue, end to end, on simulated data.

mod arbitrage;
mod backtests;
mod bootstrap;
mod catalogue;
mod consistency;
mod curves;
mod diagnostics;
mod forecasts;
mod immunization;
mod krippner;
mod live;
mod lrsq;
mod manual;
mod nelson_siegel;
mod noise;
mod nonlinear;
mod outliers;
mod own_models;
mod premia;
mod real_bonds;
mod saved;
mod serialized;
mod series;
mod starts;
mod units;
mod wu_xia;
