"""The types of arguments, and the engine's results as pandas has them."""

import datetime
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from . import _engine

File: TypeAlias = str | PathLike[str]
History: TypeAlias = "pd.DataFrame | pd.Series[float] | File | Sequence[File]"
Table: TypeAlias = "pd.DataFrame | pd.Series[float] | Mapping[Any, float] | File"
Day: TypeAlias = str | datetime.date
Maturities: TypeAlias = str | float | Sequence[float | str]


def dates(values: Any) -> pd.DatetimeIndex:
    """An index from ISO dates, or from days since 1970."""
    days = np.array(values, dtype="datetime64[D]")
    return pd.DatetimeIndex(days.astype("datetime64[s]"), name="date")


def by_maturity(maturities: Sequence[float]) -> "pd.Index[float]":
    return pd.Index([float(own) for own in maturities], name="maturity")


def table(values: Any, index: Any, maturities: Sequence[float]) -> pd.DataFrame:
    """Numbers with a column for each maturity."""
    cells = np.array(values, dtype=float)
    return pd.DataFrame(cells, index=index, columns=by_maturity(maturities))


def frame_of(yields: _engine.Yields) -> pd.DataFrame:
    return table(yields.values(), dates(yields.days()), yields.maturities())


def required(history: "History | None") -> History:
    """Without yields the command line takes its simulated sample, which would be a surprise here."""
    if history is None:
        raise ValueError(
            "a history of yields is needed: see read_yields and simulated_sample"
        )
    return history
