"""Estimate a yield-curve model, prove it consistent, and hedge bonds with it.

A history is a DataFrame with dates as its index, maturities in years as its columns,
and continuously compounded zero yields in decimals; NaN is missing. Wherever one is
taken, a file's path will do.

    history = dtsm.read_yields("FRB_H15.csv", start="1990-01-01", every="month")
    fit = dtsm.fit("afns", history)
    fit.forecast(12).mean, fit.decompose().term_premium
    dtsm.hedge(history, {4: 1e6, 8.5: 2e6}).positions["weight"]

Each function is a command of the command line, and takes its flags as keywords:
`max_gross=2` for `--max-gross 2`, and `start` and `end` for `--from` and `--to`.
Bad input is a ValueError, and a doubt about a result is a DtsmWarning.
"""

from ._call import DtsmWarning
from ._curves import Consistency, Curves, Family, check, curve, derive
from ._engine import __version__
from ._hedging import Backtest, Hedge, backtest, hedge
from ._models import Fit, decompose, fit, forecast, load, models, simulate
from ._outlook import Decomposition, Evaluation, Forecast, Simulation
from ._reading import data, read_yields, simulated_sample

__all__ = [
    "Backtest",
    "Consistency",
    "Curves",
    "Decomposition",
    "DtsmWarning",
    "Evaluation",
    "Family",
    "Fit",
    "Forecast",
    "Hedge",
    "Simulation",
    "__version__",
    "backtest",
    "check",
    "curve",
    "data",
    "decompose",
    "derive",
    "fit",
    "forecast",
    "hedge",
    "load",
    "models",
    "read_yields",
    "simulate",
    "simulated_sample",
]
