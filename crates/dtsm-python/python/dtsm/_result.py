"""What all results share."""

import html
import json
import re
from functools import cached_property
from typing import Any, TypeVar

from . import _engine
from ._kept import Kept

T = TypeVar("T")


def present(value: T | None) -> T:
    """A part that its command always gives."""
    if value is None:
        raise RuntimeError("the engine gave another kind of result")
    return value


def _scoped(page: str) -> str:
    """A whole page as a part of another, whose style it leaves alone."""
    style, body = present(
        re.search(r"<style>(.*)</style>.*<body>(.*)</body>", page, re.DOTALL)
    ).groups()
    style = style.replace("body {", "& {", 1)
    return f'<div class="dtsm"><style>.dtsm {{{style}}}</style>{body}</div>'


class Result:
    """A result. It prints as the command line's table, and a notebook shows its report."""

    def __init__(self, outcome: _engine.Outcome) -> None:
        self._outcome: _engine.Outcome | Kept = outcome

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_outcome": Kept(self._outcome)}

    @cached_property
    def record(self) -> dict[str, Any]:
        """Everything, under the keys of the command line's JSON."""
        record: dict[str, Any] = json.loads(present(self._outcome.json()))
        return record

    @property
    def warnings(self) -> list[str]:
        """The doubts of which it warned."""
        return self._outcome.warnings()

    @property
    def notes(self) -> list[str]:
        """How the inputs were read."""
        return self._outcome.notes()

    def summary(self) -> str:
        """The table that the command line prints."""
        return _Text(present(self._outcome.text()))

    def to_html(self) -> str:
        """Its report, as a page that needs no other file."""
        return self._outcome.page() or f"<pre>{html.escape(self.summary())}</pre>"

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        page = self.to_html()
        return _scoped(page) if page.startswith("<!doctype") else page


class _Text(str):
    """Text that a notebook shows as it would print."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str.__str__(self)
