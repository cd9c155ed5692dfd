"""From a function's arguments to a command's words."""

import datetime
import numbers
import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd

from . import _engine, _frames, _histories, _labels, _tables
from ._result import present

# Given these, a DataFrame holds quotes, and is read as a file of them would be.
_CONVENTIONS = {"units", "quotes", "compounding", "par_frequency"}
# The flags whose values are files, for which a table will do.
_TABLES = {"cash_flows", "less", "prices", "short_rate", "surveys"}
# The flags that only say how the command line prints.
_OF_PRINTING = {"json", "csv", "help"}


class DtsmWarning(UserWarning):
    """A doubt about an input or a result, such as a search that did not converge."""


def _with_keywords(message: str) -> str:
    """A message of the command line, with its flags as the keywords that they are here."""

    def keyword(flag: re.Match[str]) -> str:
        return {"from": "start", "to": "end"}.get(flag[1], flag[1].replace("-", "_"))

    message = re.split(r"\n+(?:Usage:|For more information)", message)[0]
    message = re.sub(
        r"\n *tip: to pass.*| <[^>]*>", "", message.removeprefix("error: ")
    )
    return re.sub(
        r"(?<![\w-])--([a-z][a-z-]*)", lambda flag: f"{keyword(flag)}=", message
    ).strip()


def warn(lines: Iterable[str]) -> None:
    """Warns at the caller's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for line in lines:
        warnings.warn(_with_keywords(line), DtsmWarning, stacklevel=level)


def _word(value: object) -> str:
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_word, value))
    return str(value)


def _name(key: object) -> str:
    """A number names the instrument of so many years."""
    return _engine.label(float(key)) if isinstance(key, numbers.Real) else str(key)


def _range(ends: object) -> str:
    if isinstance(ends, tuple | list):
        return ":".join("" if end is None else str(end) for end in ends)
    return str(ends)


class Call:
    """A command, as its arguments are added."""

    def __init__(self, command: str, *names: str) -> None:
        if others := [type(own).__name__ for own in names if not isinstance(own, str)]:
            raise ValueError(
                f"the name of a model or shape comes first, not a {others[0]}"
            )
        self._command = command
        self._is_undated = False
        self._flags: list[str] = []
        self._names = list(names)
        self._inputs: dict[str, _engine.Yields | _engine.Model | str] = {}

    def _give(self, name: str, value: _engine.Yields | _engine.Model | str) -> str:
        """Hands an input over under a name that no file has."""
        name = f"<{name.replace(',', ' and')}>"
        while name in self._inputs:
            name += "'"
        self._inputs[name] = value
        return name

    def _yields(self, frame: pd.DataFrame, flags: dict[str, Any]) -> str:
        yields = _histories.yields_of(frame)
        name = str(frame.attrs.get("source", "a DataFrame"))
        is_rate = flags.get("quotes") != "discount-factor"
        if flags.get("units") is None and is_rate:
            _histories.check_decimals(frame, yields)
        is_flagged = any(flags.get(name) is not None for name in _CONVENTIONS)
        if not is_flagged and not any(map(_histories.says_more, frame.columns)):
            return self._give(name, yields)
        flags["units"] = flags.get("units") or ("decimal" if is_rate else None)
        return self._give(name, _histories.text_of(frame))

    def history(
        self, history: "_frames.History | None", flags: dict[str, Any]
    ) -> "Call":
        """Adds the yields, and any flags that say how to read them."""
        if isinstance(history, pd.DataFrame | pd.Series):
            self._names.append(self._yields(_histories.dated(history, flags), flags))
            self._is_undated = _histories.is_one_curve(history) and not _labels.day(
                history.name, flags.get("date_order")
            )
        elif isinstance(history, str | os.PathLike):
            self._names.append(os.fsdecode(history))
        elif (
            isinstance(history, list | tuple)
            and history
            and all(isinstance(path, str | os.PathLike) for path in history)
        ):
            self._names += map(os.fsdecode, history)
        elif history is not None:
            raise ValueError(
                f"the yields must be a DataFrame by date and maturity, or files, not {type(history).__name__}"
            )
        return self

    def table(self, name: str, rows: pd.DataFrame) -> "Call":
        """Adds a table in place of the yields, such as one of bond prices."""
        self._names.append(self._give(name, _tables.text_of(rows)))
        return self

    def model(self, model: _engine.Model) -> "Call":
        self._flags.append(f"--load={self._give('a fit', model)}")
        return self

    def _values(self, keyword: str, value: Any) -> list[str]:
        """The value of each use of a flag."""
        if isinstance(value, np.ndarray) or (
            isinstance(value, pd.Series) and keyword == "instruments"
        ):
            value = value.tolist()
        is_table = isinstance(value, pd.DataFrame | pd.Series | Mapping)
        if keyword == "target_curve" and isinstance(value, pd.DataFrame):
            # It is read on its own, since the flags that say how to read are the history's.
            own: dict[str, Any] = {}
            outcome = Call("data").history(value, own).run(own)
            return [self._give("target curve", present(outcome.yields()))]
        if isinstance(value, pd.DataFrame) or (is_table and keyword in _TABLES):
            return [self._give(keyword.replace("_", " "), _tables.text_of(value))]
        if keyword in _TABLES and isinstance(value, list | tuple):
            if all(isinstance(item, tuple | list) and len(item) == 2 for item in value):
                times = pd.Index([row[0] for row in value], name="maturity")
                return self._values(
                    keyword, pd.Series([row[1] for row in value], times)
                )
            return [word for item in value for word in self._values(keyword, item)]
        if is_table and keyword in ("target", "target_bonds"):
            return [",".join(f"{amount}x{when}" for when, amount in value.items())]
        if is_table:
            return [f"{_name(name)}={_range(own)}" for name, own in value.items()]
        return [_range(value) if keyword == "bound" else _word(value)]

    def run(self, flags: Mapping[str, Any]) -> _engine.Outcome:
        words = [self._command, *self._flags]
        for keyword, value in flags.items():
            if keyword in _OF_PRINTING:
                raise ValueError(f"{keyword}= is for the command line alone")
            flag = {"start": "from", "end": "to"}.get(
                keyword, keyword.rstrip("_").replace("_", "-")
            )
            if keyword == "start" and str(value) in ("stationary", "diffuse"):
                flag = "start"
            if pd.api.types.is_bool(value):
                words += [f"--{flag}"] * bool(value)
            elif value is not None:
                words += [f"--{flag}={word}" for word in self._values(keyword, value)]
        try:
            outcome = _engine.run([*words, "--", *self._names], self._inputs)
        except ValueError as error:
            raise ValueError(_with_keywords(str(error))) from None
        warn(outcome.warnings())
        if self._is_undated and any(map(self._may_have_dates, words)):
            warn(
                [
                    "the curve has no date, so dates count from today: name the Series by its date"
                ]
            )
        return outcome

    def _may_have_dates(self, word: str) -> bool:
        """Whether a flag's value is a file or a table, other than of payments in years."""
        flag, _, value = word.partition("=")
        given = self._inputs.get(value)
        if isinstance(given, str):
            return not given.startswith(_tables.PAYMENTS_IN_YEARS)
        return flag != "--report" and os.path.isfile(value)
