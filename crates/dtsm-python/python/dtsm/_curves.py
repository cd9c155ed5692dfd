"""Shapes of the curve: fitting them, and their consistency with dynamics."""

from __future__ import annotations

from typing import Any, overload

import pandas as pd

from ._call import Call
from ._frames import History, Maturities, dates, required
from ._histories import vouched_for
from ._labels import years
from ._result import Result, present


class Curves(Result):
    """A fitted curve for each date."""

    def _index(self) -> pd.Index[Any]:
        days = [own.get("date") for own in self.record["curves"]]
        return pd.RangeIndex(len(days)) if None in days else dates(days)

    def _part(self, key: str, stem: str) -> pd.DataFrame:
        part = pd.DataFrame([own[key] for own in self.record["curves"]], self._index())
        return part.rename(columns=lambda place: f"{stem}_{place + 1}")

    @property
    def decays(self) -> pd.DataFrame:
        """Each curve's decays, a year."""
        return self._part("decays", "decay")

    @property
    def coefficients(self) -> pd.DataFrame:
        """Each curve's coefficients, in decimals."""
        return self._part("coefficients", "coefficient")

    @property
    def rmse_bp(self) -> pd.Series[float]:
        """Each curve's root mean squared error in yield, in basis points."""
        errors = [own["rmse_bp"] for own in self.record["curves"]]
        return pd.Series(errors, self._index(), dtype=float, name="rmse_bp")

    @property
    def bonds(self) -> pd.DataFrame | None:
        """For a fit to prices, each bond's yield and error, by date and name."""
        tables = [own["bonds"] for own in self.record["curves"] if own.get("bonds")]
        if not tables:
            return None
        return pd.concat(
            [pd.DataFrame(rows).set_index("name") for rows in tables],
            keys=self._index(),
        )


class Consistency(Result):
    """Whether a shape is consistent with some dynamics. It is true if so."""

    @property
    def consistent(self) -> bool:
        """The verdict."""
        return bool(self.record["consistent"])

    @property
    def missing(self) -> list[str]:
        """The forward loadings that the shape lacks."""
        return list(self.record["missing"])

    def __bool__(self) -> bool:
        return self.consistent


class Family(Result):
    """The smallest family of curves that is consistent with some dynamics."""

    @property
    def dimension(self) -> int:
        """The number of its loadings."""
        return int(self.record["dimension"])

    @property
    def stochastic(self) -> int:
        """How many of them, from the first, have shocks."""
        return int(self.record["stochastic"])

    @property
    def basis(self) -> list[str]:
        """Their formulas, in forward rates."""
        return list(self.record["basis"])


@overload
def curve(
    shape: str, history: History, *, panel: None = ..., **flags: Any
) -> Curves: ...
@overload
def curve(
    shape: str, history: History, *, panel: Maturities, **flags: Any
) -> pd.DataFrame: ...
def curve(
    shape: str, history: History, *, panel: Maturities | None = None, **flags: Any
) -> Curves | pd.DataFrame:
    """Fits a shape, such as "svensson", to each date, with no starting values.

    `history` is one of yields, a Series of one date's yields by maturity, a DataFrame with
    the columns of a file of bonds or of a curve, or such a file. With `panel`, the result is
    the fitted history at those maturities. Further keywords include `decays`,
    `shared_decays`, `robust` and `settlement`.
    """
    call = Call("curve", shape)
    if isinstance(history, pd.DataFrame) and None in map(years, history.columns):
        call.table("a DataFrame", history)
    else:
        call.history(required(history), flags)
    outcome = call.run({"panel": panel, **flags})
    return Curves(outcome) if panel is None else vouched_for(present(outcome.yields()))


def check(shape: str, dynamics: str) -> Consistency:
    """Is a shape, such as "nelson-siegel", consistent with dynamics, such as "hull-white"?"""
    return Consistency(Call("check").run({"shape": shape, "dynamics": dynamics}))


def derive(dynamics: str, shape: str | None = None) -> Family:
    """The smallest family that is consistent with some dynamics, and contains any `shape`."""
    return Family(Call("derive").run({"dynamics": dynamics, "shape": shape}))
