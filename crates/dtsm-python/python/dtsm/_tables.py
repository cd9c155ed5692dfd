"""Payments, bonds and prices, as the text of the files that would hold them."""

import datetime
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _labels

PAYMENTS_IN_YEARS = "maturity,amount"
# From this number on, a payment's time is a year of the calendar.
_FIRST_YEAR = 1900


def number(value: Any) -> str:
    """Every digit, and never three decimals, which a reader might take for thousands."""
    return np.format_float_positional(float(value), min_digits=4)


def _when(key: object, unit: str) -> datetime.date | str:
    if isinstance(key, pd.Period):
        return key.end_time
    is_in_years = unit in ("", "y")
    if isinstance(key, numbers.Integral) and is_in_years and int(key) >= _FIRST_YEAR:
        return datetime.date(int(key), 12, 31)
    if isinstance(key, numbers.Real):
        return number(key) + unit
    is_day = isinstance(key, datetime.date) or re.fullmatch(
        r"\d{4}-\d\d-\d\d", str(key)
    )
    return (_labels.day(key) if is_day else None) or str(key)


def _payments(rows: "pd.Series[float] | Mapping[Any, float]") -> str:
    unit = ""
    if isinstance(rows, pd.Series):
        unit = _labels.unit(rows.index)
        if rows.index.name is None and rows.index.equals(pd.RangeIndex(len(rows))):
            raise ValueError(
                "the payments' index is 0, 1, ...: set it to their dates or years, or name it 'years'"
            )
    lines, is_dated = [], set()
    for key, amount in rows.items():
        if not isinstance(amount, numbers.Number) or pd.isna(amount):
            raise ValueError(f"the payment at {key} must be a number, not {amount!r}")
        when = _when(key, unit)
        is_dated.add(isinstance(when, datetime.date))
        cell = when if isinstance(when, str) else f"{when:%Y-%m-%d}"
        lines.append(f"{cell},{number(amount)}")
    if len(is_dated) > 1:
        raise ValueError(
            "give every payment a date, or every payment its years from now"
        )
    return "\n".join(["date,amount" if any(is_dated) else PAYMENTS_IN_YEARS, *lines])


def text_of(rows: "pd.DataFrame | pd.Series[float] | Mapping[Any, float]") -> str:
    """A mapping or a Series is of payments."""
    if not isinstance(rows, pd.DataFrame):
        return _payments(rows)
    if rows.shape[1] == 1:
        return _payments(rows.iloc[:, 0])
    has_labels = any(name is not None for name in rows.index.names)
    return rows.to_csv(index=has_labels, float_format=number)
