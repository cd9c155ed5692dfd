"""The dates and maturities that an index stands for."""

import datetime
import re
from typing import Any

import pandas as pd

from . import _engine

# Hardly any market quotes beyond this many years, and many tables count to 120 months.
_LONGEST_BARE = 50.0


def is_bare(label: object) -> bool:
    return re.fullmatch(r"[\d.]+", str(label).strip()) is not None


def unit(index: "pd.Index[Any]") -> str:
    """The unit that an index's name gives its numbers, such as "m", or else nothing."""
    word = re.search(r"(?<![a-z])(day|week|month|year)", str(index.name).lower())
    return word[1][0] if word else ""


def years(label: object, unit: str = "") -> float | None:
    """The maturity that a label stands for."""
    if isinstance(label, float | int) and not isinstance(label, bool) and not unit:
        return float(label)
    try:
        return _engine.maturity(f"{label}{unit * is_bare(label)}")
    except ValueError:
        return None


def maturities(columns: "pd.Index[Any]") -> list[float]:
    found, own_unit = [], unit(columns)
    is_in_doubt = not own_unit and columns.name != "maturity"
    for label in columns:
        own = years(label, own_unit)
        if own is None:
            raise ValueError(
                f"the column {label!r} is no maturity, such as 0.25 or '3m'; dates belong in the index"
            )
        if is_in_doubt and is_bare(label) and own > _LONGEST_BARE:
            raise ValueError(
                f"the column {label} may be months or years: give the labels a unit, as in '{label}m', or name the columns 'months' or 'years'"
            )
        found.append(own)
    return found


def days(index: "pd.Index[Any]", order: str | None = None) -> pd.DatetimeIndex:
    """Each row's day where it was written. As in a file, a month is dated by its last."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end")
    elif not isinstance(index, pd.DatetimeIndex):
        index = _parsed(index, order)
    stamps = pd.DatetimeIndex(index).tz_localize(None)
    if stamps.hasnans:
        raise ValueError("a row of the yields has no date")
    return stamps.normalize()


def _parsed(index: "pd.Index[Any]", order: str | None) -> pd.DatetimeIndex:
    # Numbers would be taken as nanoseconds, and 03/04/2024 could be either month.
    if pd.api.types.is_numeric_dtype(index):
        raise ValueError("the index of the yields must be their dates, not numbers")
    try:
        if all(re.fullmatch(r"\d{4}-\d\d", str(own)) for own in index):
            return pd.PeriodIndex(index, freq="M").to_timestamp(how="end")
        if order is None or all(re.match(r"\d{4}", str(own)) for own in index):
            return pd.to_datetime(index, format="ISO8601")
        return pd.to_datetime(index, dayfirst=order == "dmy")
    except (TypeError, ValueError):
        raise ValueError(
            "the index of the yields must be dates, or text such as 2024-01-31; for 31/01/2024 give date_order='dmy'"
        ) from None


def day(name: object, order: str | None = None) -> datetime.date | None:
    """The date that a curve is named for."""
    try:
        return days(pd.Index([name]), order)[0]
    except ValueError:
        return None
