"""A DataFrame of yields, checked and made ready for the engine."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _engine, _frames, _labels, _tables

# The range in which the reader of files takes numbers for decimals unasked.
_LOWEST, _HIGHEST = -0.02, 0.25
# The key of `attrs` for the range of a history as it was read, which a scaled copy leaves.
_RANGE = "decimal_range"


def is_one_curve(yields: object) -> bool:
    return isinstance(yields, pd.Series) and not isinstance(
        yields.index, pd.DatetimeIndex | pd.PeriodIndex
    )


def dated(
    yields: "pd.DataFrame | pd.Series[float]", flags: Mapping[str, Any]
) -> pd.DataFrame:
    """The yields by day. One curve is on the date that is its name, or else today."""
    order, keep = flags.get("date_order"), flags.get("duplicates")
    if isinstance(yields, pd.DataFrame):
        frame = yields
    elif is_one_curve(yields):
        date = _labels.day(yields.name, order) or pd.Timestamp.now()
        frame = pd.DataFrame([yields.to_numpy()], [date], yields.index)
        frame.attrs = yields.attrs
    else:
        frame = yields.to_frame()
    # A column of dates is the likelier slip, so the columns are judged first.
    _labels.maturities(frame.columns)
    frame = frame.set_axis(_labels.days(frame.index, order))
    if keep in ("first", "last"):
        return frame[~frame.index.duplicated(keep)]
    return frame


def yields_of(frame: pd.DataFrame) -> _engine.Yields:
    try:
        values = frame.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the yields must be numbers: {error}") from None
    days = frame.index.to_numpy().astype("datetime64[D]").astype(int).tolist()
    is_simulated = bool(frame.attrs.get("simulated"))
    return _engine.Yields(days, _labels.maturities(frame.columns), values, is_simulated)


def _range(yields: _engine.Yields) -> tuple[float, float]:
    values = yields.values()
    return float(np.nanmin(values)), float(np.nanmax(values))


def vouched_for(yields: _engine.Yields) -> pd.DataFrame:
    """The engine's own yields, which are decimals however high they are."""
    frame = _frames.frame_of(yields)
    frame.attrs[_RANGE] = _range(yields)
    return frame


def check_decimals(frame: pd.DataFrame, yields: _engine.Yields) -> None:
    (least, most), known = _range(yields), frame.attrs.get(_RANGE, (0.0, 0.0))
    is_odd = least < min(_LOWEST, known[0]) or most > max(_HIGHEST, known[1])
    if is_odd or yields.looks_like_percent():
        raise ValueError(
            f"yields from {least:.3g} to {most:.3g} look like percent, and decimals are expected: give units='percent' or units='decimal', or quotes='discount-factor'"
        )


def says_more(label: object) -> bool:
    """Whether a label may give a convention beside its maturity, as DGS10 does."""
    return re.fullmatch(r"[\d.]+ ?[a-z]?", str(label).strip(), re.IGNORECASE) is None


def text_of(frame: pd.DataFrame) -> str:
    """The file that would hold these quotes."""
    labels = [
        label if says_more(label) else f"{_tables.number(years)}y"
        for label, years in zip(frame.columns, _labels.maturities(frame.columns))
    ]
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    table = pd.DataFrame(values, frame.index.rename("date"), labels)
    return table.to_csv(float_format=_tables.number)
