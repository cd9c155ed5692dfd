"""Forecasts, term premia and scenarios."""

import numpy as np
import pandas as pd

from . import _engine
from ._frames import by_maturity, dates, table
from ._result import Result, present


class Forecast(Result):
    """Expected yields and their intervals, in decimals.

    For one horizon each is a Series by maturity; for a list, a DataFrame with a row for
    each horizon.
    """

    def __init__(self, outcome: _engine.Outcome, is_single: bool) -> None:
        super().__init__(outcome)
        self._is_single = is_single

    def _part(self, key: str) -> "pd.Series[float] | pd.DataFrame":
        horizons = self.record["horizons"]
        steps = pd.Index([own["steps"] for own in horizons], name="steps")
        part = table([own[key] for own in horizons], steps, self.record["maturities"])
        return part.iloc[0].rename(key) if self._is_single else part

    @property
    def date(self) -> pd.Timestamp:
        """The date from which they are made."""
        return dates([self.record["date"]])[0]

    @property
    def mean(self) -> "pd.Series[float] | pd.DataFrame":
        """The expected yields."""
        return self._part("mean")

    @property
    def lower(self) -> "pd.Series[float] | pd.DataFrame":
        """The lower ends of the intervals."""
        return self._part("lower")

    @property
    def upper(self) -> "pd.Series[float] | pd.DataFrame":
        """Their upper ends."""
        return self._part("upper")


class Evaluation(Result):
    """The record of past forecasts, beside a rival's."""

    @property
    def errors(self) -> pd.DataFrame:
        """Errors, coverage, scores and tests, by horizon and maturity."""
        index = by_maturity(self.record["maturities"])
        parts: dict[int, pd.DataFrame] = {
            own["steps"]: pd.DataFrame(
                {key: row for key, row in own.items() if isinstance(row, list)},
                index,
                dtype=float,
            )
            for own in self.record["horizons"]
        }
        return pd.concat(parts, names=["steps"])

    @property
    def pooled(self) -> pd.DataFrame:
        """The ratio of errors and the tests over all maturities, by horizon."""
        rows = [
            {key: cell for key, cell in own.items() if not isinstance(cell, list)}
            for own in self.record["horizons"]
        ]
        return pd.DataFrame(rows).set_index("steps").astype(float)


class Decomposition(Result):
    """A history of yields split in two. Each part has dates by maturities, in decimals."""

    def _part(self, key: str) -> pd.DataFrame:
        return table(
            self.record[key], dates(self.record["dates"]), self.record["maturities"]
        )

    @property
    def fitted(self) -> pd.DataFrame:
        """The model's yields."""
        return self._part("fitted")

    @property
    def risk_neutral(self) -> pd.DataFrame:
        """What they would be with no premium."""
        return self._part("risk_neutral")

    @property
    def term_premium(self) -> pd.DataFrame:
        """The difference."""
        return self._part("term_premium")

    @property
    def lower(self) -> pd.DataFrame | None:
        """The premium's lower band, if `bands` was given."""
        return None if self.record["lower"] is None else self._part("lower")

    @property
    def upper(self) -> pd.DataFrame | None:
        """Its upper band."""
        return None if self.record["upper"] is None else self._part("upper")

    @property
    def factors(self) -> pd.DataFrame:
        """The factors, under the model's names for them."""
        return pd.DataFrame(
            self.record["factors"],
            dates(self.record["dates"]),
            self.record["factor_names"],
        )

    @property
    def shadow_rate(self) -> "pd.Series[float] | None":
        """The short rate that there would be without a lower bound, if the model has one."""
        rates = self.record["shadow_rate"]
        return (
            None
            if rates is None
            else pd.Series(rates, dates(self.record["dates"]), dtype=float)
        )

    def __repr__(self) -> str:
        return f"Term premia by {self.record['model']}\n{self.term_premium!r}"


class Simulation:
    """Paths of the curve. Each table has a row for each path and step; step 0 is today."""

    yields: pd.DataFrame
    """The yields, by maturity."""
    states: pd.DataFrame
    """The model's states."""
    discount_factors: "pd.Series[float] | None"
    """The value today of one unit at each step, along its path, if the model has a short rate."""
    times: "pd.Series[float]"
    """The years to each step."""
    dates: pd.DatetimeIndex | None
    """The date of each step, unless the history is irregular."""
    warnings: list[str]
    """The doubts of which it warned."""

    def __init__(self, outcome: _engine.Outcome) -> None:
        drawn = present(outcome.scenarios())
        yields = drawn["yields"].reshape(-1, len(drawn["maturities"]))
        steps = pd.RangeIndex(len(drawn["times"]), name="step")
        paths = np.arange(1, len(yields) // len(steps) + 1)
        index = pd.MultiIndex.from_product([paths, steps], names=["path", "step"])
        self.yields = pd.DataFrame(yields, index, by_maturity(drawn["maturities"]))
        self.states = pd.DataFrame(drawn["states"].reshape(len(index), -1), index)
        factors = drawn["discount_factors"]
        self.discount_factors = pd.Series(factors, index) if len(factors) else None
        self.times = pd.Series(drawn["times"], steps, name="years")
        self.dates = None if drawn["dates"] is None else dates(drawn["dates"])
        self.warnings = outcome.warnings()

    def __repr__(self) -> str:
        return f"Simulated yields\n{self.yields!r}"

    def _repr_html_(self) -> str:
        return self.yields.to_html(max_rows=20)
