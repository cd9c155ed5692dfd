"""Estimating a model, and using it."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, overload

import pandas as pd

from . import _engine, _hedging
from ._call import Call, warn
from ._frames import (
    Day,
    File,
    History,
    Maturities,
    Table,
    by_maturity,
    frame_of,
    required,
)
from ._outlook import Decomposition, Evaluation, Forecast, Simulation
from ._result import Result, present


class Fit(Result):
    """An estimated model. Its methods take a `history` of newer yields too, and then
    filter through those without a new search."""

    @property
    def _model(self) -> _engine.Model:
        return present(self._outcome.model())

    @property
    def model(self) -> str:
        """The model's name."""
        return str(self.record["model"])

    @property
    def converged(self) -> bool:
        """Whether the search ended at a maximum."""
        return bool(self.record["converged"])

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood there, of yields in decimals."""
        return float(self.record["log_likelihood"])

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return float(self.record["aic"])

    @property
    def bic(self) -> float:
        """Schwarz's criterion."""
        return float(self.record["bic"])

    @property
    def parameters(self) -> pd.DataFrame:
        """A row for each, by name: its estimate, and its standard error or why it has none."""
        rows = self.record["parameters"]
        columns = ["estimate", "std_error", "on_bound", "no_std_error"]
        frame = pd.DataFrame(rows.values(), pd.Index(rows, name="name"), columns)
        return frame.astype({"estimate": float, "std_error": float})

    @property
    def rmse_bp(self) -> pd.Series[float]:
        """The root mean squared error at each maturity, in basis points."""
        index = by_maturity(self.record["maturities"])
        return pd.Series(self.record["rmse_bp"], index, dtype=float, name="rmse_bp")

    @property
    def fitted(self) -> pd.DataFrame:
        """The model's yields, or for a model of changes its changes, by date and maturity."""
        return frame_of(self._model.fitted())

    @property
    def factors(self) -> pd.DataFrame:
        """The factors on each date, under the model's names for them."""
        values = self._model.factors()
        names = [self._model.factor_name(factor) for factor in range(values.shape[1])]
        return pd.DataFrame(values, self.fitted.index, names)

    def forecast(
        self, horizons: int | Sequence[int] = (1, 6, 12), **flags: Any
    ) -> Forecast:
        """The yields some periods ahead; see `dtsm.forecast`."""
        return forecast(self, horizons=horizons, evaluate_from=None, **flags)

    def decompose(self, at: Maturities | None = None, **flags: Any) -> Decomposition:
        """Its yields, split into expected rates and premia; see `dtsm.decompose`."""
        return decompose(self, at=at, **flags)

    def simulate(self, paths: int = 1000, steps: int = 12, **flags: Any) -> Simulation:
        """Paths of the curve; see `dtsm.simulate`."""
        return simulate(self, paths=paths, steps=steps, **flags)

    def hedge(
        self, cash_flows: Table, history: History | None = None, **flags: Any
    ) -> _hedging.Hedge:
        """This model's hedge of some payments; see `dtsm.hedge`."""
        return _hedging.hedge(history, cash_flows, strategy=self, **flags)

    def save(self, path: File) -> None:
        """Saves it for `dtsm.load`, or for the command line's `--load`."""
        self._model.save(path)


def models() -> pd.Series[str]:
    """What each model is, by name. A capital letter stands for a number, as in factors-3."""
    return pd.Series(dict(_engine.models()), name="summary").rename_axis("model")


def fit(
    model: str,
    history: History,
    *,
    correlated: bool = False,
    fix: Mapping[str, float] | None = None,
    **flags: Any,
) -> Fit:
    """Estimates one of `models()`, with no starting values.

    `fix` holds parameters at values. Further keywords include `noise`, `outliers`,
    `std_errors`, `factors`, `surveys`, `bootstrap`, `save`, `report`, and those of
    `read_yields`.
    """
    flags.update(correlated=correlated, fix=fix)
    return Fit(Call("fit", model).history(required(history), flags).run(flags))


def load(path: File) -> Fit:
    """Opens a model that `Fit.save` or the command line's `--save` wrote."""
    outcome = _engine.load(path)
    warn(outcome.warnings())
    return Fit(outcome)


def _use(
    command: str, model: str | Fit, history: History | None, flags: dict[str, Any]
) -> _engine.Outcome:
    if isinstance(model, Fit):
        return Call(command).model(model._model).history(history, flags).run(flags)
    if isinstance(model, str):
        return Call(command, model).history(required(history), flags).run(flags)
    raise ValueError(
        f"the model comes first, as a name or a Fit, not {type(model).__name__}"
    )


@overload
def forecast(
    model: str | Fit,
    history: History | None = ...,
    *,
    horizons: int | Sequence[int] = ...,
    level: float = ...,
    evaluate_from: None = ...,
    **flags: Any,
) -> Forecast: ...
@overload
def forecast(
    model: str,
    history: History,
    *,
    horizons: int | Sequence[int] = ...,
    level: float = ...,
    evaluate_from: Day,
    **flags: Any,
) -> Evaluation: ...
def forecast(
    model: str | Fit,
    history: History | None = None,
    *,
    horizons: int | Sequence[int] = (1, 6, 12),
    level: float = 0.95,
    evaluate_from: Day | None = None,
    **flags: Any,
) -> Forecast | Evaluation:
    """Forecasts by "auto", which we recommend, "random-walk", a model's name or a Fit.

    `horizons` count the history's own periods, and `level` is the probability of each
    interval. `from_observed=True` adds a model's expected change to the last observed
    yields. With `evaluate_from`, it forecasts afresh from each date since then, and
    gives the errors beside a random walk's, or those of the model `against`.
    """
    flags.update(horizons=horizons, level=level, evaluate_from=evaluate_from)
    outcome = _use("forecast", model, history, flags)
    if evaluate_from is not None:
        return Evaluation(outcome)
    return Forecast(outcome, is_single=isinstance(horizons, numbers.Integral))


def decompose(
    model: str | Fit,
    history: History | None = None,
    *,
    at: Maturities | None = None,
    **flags: Any,
) -> Decomposition:
    """Splits a history of yields into expected rates and term premia.

    `at` picks the maturities, observed or not. Further keywords include `bands`,
    `bias_correct`, `estimate_to`, `over`, and those of `fit`.
    """
    return Decomposition(_use("decompose", model, history, {"at": at, **flags}))


def simulate(
    model: str | Fit,
    history: History | None = None,
    *,
    paths: int = 1000,
    steps: int = 12,
    **flags: Any,
) -> Simulation:
    """Simulates paths of the curve from the last date, in steps of the model's period.

    Further keywords include `at`, `measure` ("real-world" or "risk-neutral"),
    `from_observed`, `seed`, and those of `fit`.
    """
    return Simulation(
        _use("simulate", model, history, {"paths": paths, "steps": steps, **flags})
    )
