"""Between pandas and the engine."""

import datetime
import numbers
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


def years(label: object) -> float:
    """The maturity that a column's label stands for."""
    if isinstance(label, numbers.Real) and not isinstance(label, bool):
        return float(label)
    try:
        return _engine.maturity(str(label))
    except ValueError:
        raise ValueError(
            f"the column {label!r} is no maturity, such as 0.25 or '3m'; dates belong in the index"
        ) from None


def _days(index: "pd.Index[Any]") -> list[int]:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end")
    elif not isinstance(index, pd.DatetimeIndex):
        # Numbers would be taken as nanoseconds, and 03/04/2024 could be either month.
        if pd.api.types.is_numeric_dtype(index):
            raise ValueError("the index of the yields must be their dates, not numbers")
        try:
            index = pd.to_datetime(index, format="ISO8601")
        except (TypeError, ValueError):
            raise ValueError(
                "the index of the yields must be dates, or text such as 2024-01-31"
            ) from None
    stamps = pd.DatetimeIndex(index).tz_localize(None)
    if stamps.hasnans:
        raise ValueError("a row of the yields has no date")
    days: list[int] = stamps.to_numpy().astype("datetime64[D]").astype(int).tolist()
    return days


def as_history(yields: "pd.DataFrame | pd.Series[float]") -> pd.DataFrame:
    """A Series is one curve, on the date that is its name, or else today."""
    if isinstance(yields, pd.DataFrame):
        return yields
    date = yields.name if isinstance(yields.name, datetime.date) else pd.Timestamp.now()
    frame = pd.DataFrame([yields.to_numpy()], [pd.Timestamp(date)], yields.index)
    frame.attrs = yields.attrs
    return frame


def yields_of(frame: pd.DataFrame) -> _engine.Yields:
    maturities = [years(label) for label in frame.columns]
    try:
        values = frame.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the yields must be numbers: {error}") from None
    is_simulated = bool(frame.attrs.get("simulated"))
    return _engine.Yields(_days(frame.index), maturities, values, is_simulated)


def number(value: Any) -> str:
    """Every digit, and never three decimals, which a reader might take for thousands."""
    return np.format_float_positional(float(value), min_digits=4)


def text_of_yields(yields: _engine.Yields) -> str:
    frame = frame_of(yields).rename(columns=lambda maturity: f"{number(maturity)}y")
    return frame.to_csv(float_format=number)


def text_of(rows: "pd.DataFrame | pd.Series[float] | Mapping[Any, float]") -> str:
    """A table as a file would have it. A mapping or a Series is of payments."""
    if isinstance(rows, pd.DataFrame):
        if rows.shape[1] == 1:
            return text_of(rows.iloc[:, 0])
        has_labels = any(name is not None for name in rows.index.names)
        return rows.to_csv(index=has_labels, float_format=number)
    is_dated = [isinstance(when, datetime.date) for when in rows.keys()]  # noqa: SIM118
    if any(is_dated) != all(is_dated) and is_dated:
        raise ValueError(
            "give every payment a date, or every payment its years from now"
        )
    lines = ["date,amount" if any(is_dated) else "maturity,amount"]
    for when, amount in rows.items():
        if not isinstance(amount, numbers.Number) or pd.isna(amount):
            raise ValueError(f"the payment at {when} must be a number, not {amount!r}")
        if isinstance(when, datetime.date):
            when = f"{when:%Y-%m-%d}"
        elif isinstance(when, numbers.Real):
            when = number(float(when))
        lines.append(f"{when},{number(amount)}")
    return "\n".join(lines)


def required(history: "History | None") -> History:
    """Without yields the command line takes its simulated sample, which would be a surprise here."""
    if history is None:
        raise ValueError(
            "a history of yields is needed: see read_yields and simulated_sample"
        )
    return history
