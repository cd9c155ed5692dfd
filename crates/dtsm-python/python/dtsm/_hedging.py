"""Hedges and backtests."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

import pandas as pd

from . import _engine
from ._call import Call
from ._frames import History, Maturities, Table, dates, required
from ._result import Result


class _Fitted(Protocol):
    @property
    def _model(self) -> _engine.Model: ...


class Hedge(Result):
    """What to hold against some payments."""

    @property
    def positions(self) -> pd.DataFrame:
        """A row for each instrument: its weight, value, face amount, price and trade."""
        return pd.DataFrame(self.record["positions"]).set_index("name")

    @property
    def exposures(self) -> pd.DataFrame:
        """The key-rate durations before and after, by maturity."""
        return pd.DataFrame(self.record["exposures"]).set_index("maturity")

    @property
    def scenarios(self) -> pd.DataFrame:
        """The losses before and after, under some moves of the curve."""
        return pd.DataFrame(self.record["scenarios"]).set_index("name")

    @property
    def date(self) -> pd.Timestamp:
        """The date of the hedge."""
        return dates([self.record["date"]])[0]

    @property
    def present_value(self) -> float:
        """The value of the payments."""
        return float(self.record["present_value"])

    @property
    def predicted_error_bp(self) -> float | None:
        """The error to expect over a month, in basis points, if the strategy predicts one."""
        error: float | None = self.record["predicted_error_bp"]
        return error


class Backtest(Result):
    """How some strategies would have hedged, month by month."""

    @property
    def strategies(self) -> pd.DataFrame:
        """A row for each strategy: its errors in basis points a month, and its tests."""
        rows = [
            {key: cell for key, cell in own.items() if not isinstance(cell, list)}
            for own in self.record["strategies"]
        ]
        return pd.DataFrame(rows).set_index("name")

    @property
    def errors_bp(self) -> pd.DataFrame:
        """Each month's error, by strategy. It is NaN where there was no hedge."""
        errors = {own["name"]: own["errors_bp"] for own in self.record["strategies"]}
        return pd.DataFrame(errors, dates(self.record["dates"]), dtype=float)


def hedge(
    history: History | None,
    cash_flows: Table | Sequence[Table],
    *,
    strategy: str | _Fitted | None = None,
    instruments: Maturities | Table | None = None,
    prices: Table | None = None,
    **flags: Any,
) -> Hedge:
    """Hedges payments on the history's last date.

    `cash_flows` maps years or dates to amounts, or is a table or file of payments or of
    bonds with face amounts. `strategy` is "auto" by default; or "duration", "key-rate",
    "covariance", a model's name or a Fit. `instruments` are maturities of zero-coupon
    bonds, or a table or file of bonds. With `prices`, a history of bond prices, they
    are the nearest real bonds, or "all".

    Further keywords include `long_only`, `max_gross`, `max_positions`, `bound` (a pair,
    or a mapping of names to pairs), `holdings`, `less`, `window` and `extend`.
    """
    call = Call("hedge")
    if isinstance(strategy, str | None):
        flags["strategy"] = strategy
    else:
        call.model(strategy._model)
    if history is None and isinstance(strategy, str | None):
        raise ValueError("a hedge needs a history of yields, or a Fit as its strategy")
    flags.update(cash_flows=cash_flows, instruments=instruments, prices=prices)
    return Hedge(call.history(history, flags).run(flags))


def backtest(
    history: History,
    *,
    strategies: str | Sequence[str] | None = None,
    instruments: Maturities | None = None,
    prices: Table | None = None,
    **flags: Any,
) -> Backtest:
    """Hedges a target each month from the data up to then, and compares strategies.

    The target is a butterfly of par bonds, unless `target` maps maturities to values,
    `cash_flows` gives payments, or `target_bonds` names real bonds among `prices`.
    Further keywords are `window`, `hindsight`, `target_curve`, and those of `hedge`.
    """
    flags.update(strategies=strategies, instruments=instruments, prices=prices)
    return Backtest(Call("backtest").history(required(history), flags).run(flags))
