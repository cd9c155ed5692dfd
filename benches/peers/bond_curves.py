"""Svensson curves through Treasury prices, in QuantLib."""

from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
import QuantLib as ql
from timing import Run

YEARS = ql.Actual365Fixed()


def day(text: str) -> Any:
    return ql.Date(text, "%Y-%m-%d")


def bond(coupon: float, maturity: Any, settlement: Any) -> Any:
    begins = maturity - ql.Period(maturity.year() - settlement.year() + 1, ql.Years)
    rule = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward
    is_month_end = ql.Date.isEndOfMonth(maturity)
    schedule = ql.Schedule(
        begins, maturity, ql.Period(ql.Semiannual), *rule, is_month_end
    )
    return ql.FixedRateBond(
        0, 100, schedule, [coupon / 100], ql.ActualActual(ql.ActualActual.Bond)
    )


def yield_of(security: Any, clean: float) -> float:
    price = ql.BondPrice(clean, ql.BondPrice.Clean)
    return float(security.bondYield(price, YEARS, ql.Continuous, ql.Annual))


def fit(rows: list[dict[str, Any]], by_simplex: bool) -> tuple[float, float]:
    """The seconds that one date's fit takes, and its RMSE in yield, in basis points."""
    today = ql.Settings.instance().evaluationDate = day(rows[0]["settlement"])
    bonds = [bond(row["coupon"], day(row["maturity"]), today) for row in rows]
    yields = [yield_of(own, row["price"]) for own, row in zip(bonds, rows, strict=True)]
    quotes = [ql.QuoteHandle(ql.SimpleQuote(row["price"])) for row in rows]
    helpers = [ql.BondHelper(*pair) for pair in zip(quotes, bonds, strict=True)]
    order = np.argsort([own.maturityDate().serialNumber() for own in bonds])
    short, long = yields[order[0]], yields[order[-1]]
    # Its weights are inverse durations, as ours are.
    optimiser = () if by_simplex else (ql.Array(), ql.LevenbergMarquardt())
    method = ql.SvenssonFitting(*optimiser)
    guess = ql.Array([long, short - long, 0, 0, 1 / 2, 1 / 5])
    began = perf_counter()
    curve = ql.FittedBondDiscountCurve(
        today, helpers, YEARS, method, 1e-10, 10_000, guess
    )
    curve.fitResults()
    seconds = perf_counter() - began
    fitted = [yield_of(own, ql.BondFunctions.cleanPrice(own, curve)) for own in bonds]
    return seconds, 1e4 * float(np.sqrt(np.mean(np.subtract(fitted, yields) ** 2)))


def fits(prices: Path, curves: list[dict[str, Any]]) -> list[Run]:
    """On the bonds that our curves used. The quality is minus the mean RMSE."""
    table = pd.read_csv(prices, dtype={"id": str}).groupby("date")
    dates = []
    for curve in curves:
        rows = table.get_group(curve["date"])
        used = rows[rows["id"].isin([own["name"] for own in curve["bonds"]])]
        records = used.to_dict("records")
        dates.append([{str(key): row[key] for key in row} for row in records])

    def run(setting: str, by_simplex: bool) -> Run:
        seconds, errors = np.transpose([fit(rows, by_simplex) for rows in dates])
        return Run(f"QuantLib, {setting}", float(seconds.sum()), -float(errors.mean()))

    return [run("its default simplex", True), run("Levenberg-Marquardt", False)]
