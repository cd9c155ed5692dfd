"""Writes quantlib_bonds.csv: seeded bonds, with QuantLib's interest, payments and yields.

QuantLib is overruled in four places, each to follow the market:

- Regular coupons are equal. QuantLib pays by the day count, so that under actual/365, or 30/360
  across February's end, they vary.
- For the same reason, each regular period after the current one counts as one in a yield.
- Under 30/360, ex-dividend interest is that accrued less the coupon. QuantLib counts the days
  left, which around a 31st do not add up to the period.
- Canadian interest counts back from the coupon once 365 / frequency days have run. QuantLib rounds
  that down, and so turns a day early. It has no rule for odd periods, which are actual/365.
"""

import random
from pathlib import Path
from typing import Any

import QuantLib as ql

BONDS = 3000
COUNTS = ["ActualActual", "Actual365", "Thirty360", "Thirty360Us", "Canadian"]
SHAPES = ["regular", "short first", "long first", "short last", "long last", "two days"]
rng = random.Random(1)


def some_date() -> Any:
    year = rng.randint(2020, 2032)
    month = ql.Date(1, rng.choice([2, 8, *range(1, 13)]), year)
    last = ql.Date.endOfMonth(month).dayOfMonth()
    return (
        month + min(rng.choice([rng.randint(1, 27), 15, 28, 29, 30, 31, 31]), last) - 1
    )


def grid(anchor: Any, months: int, steps: range) -> list[Any]:
    calendar, ends = ql.NullCalendar(), ql.Date.isEndOfMonth(anchor)
    return [
        calendar.advance(anchor, k * months, ql.Months, ql.Unadjusted, ends)
        for k in steps
    ]


def regular_dates(shape: str, months: int) -> list[Any]:
    """Regular dates, with two to spare at each end."""
    count, anchor = rng.choice([2, 3, 5, 12, 40]), some_date()
    if shape == "two days":
        ends = grid(ql.Date(31, 8, anchor.year()), months, range(-count - 2, 3))
        leap = next(year for year in range(anchor.year() + 1, 2050) if year % 4 == 0)
        ends += grid(ends[-1], months, range(1, 2 * (leap - anchor.year())))
        return [ql.Date(28, 2, day.year()) if day.month() == 2 else day for day in ends]
    if shape == "short last":
        return grid(anchor, months, range(-3, count + 2))
    return grid(anchor, months, range(-count - 2, 3))


def between(start: Any, end: Any) -> Any:
    return start + rng.randint(1, end - start - 1)


def counter(name: str, regular: list[Any], months: int) -> Any:
    if name == "ActualActual":
        rules = (
            ql.NullCalendar(),
            ql.Unadjusted,
            ql.Unadjusted,
            ql.Period(months, ql.Months),
        )
        flags = [True] * (len(regular) - 1)
        schedule = ql.Schedule(
            regular, *rules, ql.DateGeneration.Backward, False, flags
        )
        return ql.ActualActual(ql.ActualActual.ISMA, schedule)
    if name.startswith("Thirty"):
        return ql.Thirty360(
            ql.Thirty360.USA if name.endswith("Us") else ql.Thirty360.BondBasis
        )
    return ql.Actual365Fixed()


def bond() -> list[object] | None:
    shape, name = rng.choice(SHAPES), rng.choice(COUNTS)
    frequency = 2 if shape == "two days" else rng.choice([1, 2, 2, 3, 4, 6, 12])
    months, rate = 12 // frequency, rng.randint(0, 96) / 800
    regular = regular_dates(shape, months)
    dates, first, penultimate = regular[2:-2], None, None
    if shape == "short first":
        dates[0] = between(dates[0], dates[1])
    elif shape == "long first":
        dates[0], first = between(regular[1], dates[0]), dates[1]
    elif shape == "short last":
        dates[-1], first = between(dates[-2], dates[-1]), dates[1]
        if (
            dates[-1].month() == regular[-3].month()
            or dates[-1].month() == dates[-2].month()
        ):
            penultimate = dates[-2]
    elif shape == "long last":
        dates[-1], penultimate = between(dates[-1], regular[-2]), dates[-2]
    elif shape == "two days":
        dates = dates if dates[1].month() == 8 else dates[1:]
        first = dates[1]
    # Two dates that end short months leave it open whether the others end theirs.
    known = (
        [day for day in (first, penultimate) if day] if shape.endswith("last") else []
    )
    if known and all(map(ql.Date.isEndOfMonth, known)) != all(
        map(ql.Date.isEndOfMonth, regular)
    ):
        return None

    place = rng.choice([0, len(dates) - 2, rng.randrange(len(dates) - 1)])
    start, end = dates[place], dates[place + 1]
    near = [start + rng.randrange(end - start), start, end - rng.randint(1, 12)]
    settlement = max(start, rng.choice([*near, near[0], ql.Date.endOfMonth(near[0])]))
    if settlement >= end:
        return None
    ex_days = rng.choice([0, 0, 7, 3])
    days = counter(name, regular, months)
    timing = counter("ActualActual", regular, months) if name == "Canadian" else days

    # On its ex-dividend date a buyer still has the coupon, so QuantLib's date is the day after.
    ex_date = (
        ql.WeekendsOnly().advance(end, -ex_days, ql.Days) + 1 if ex_days else ql.Date()
    )
    periods = list(zip(dates[place:], dates[place + 1 :]))
    is_regular = [
        a in regular and regular[regular.index(a) + 1] == b for a, b in periods
    ]
    current = ql.FixedRateCoupon(end, 1.0, rate, days, start, end, start, end, ex_date)
    is_ex = bool(ex_days) and settlement >= ex_date
    if is_ex and settlement == start:
        return (
            None  # QuantLib has no interest on a period's first day, even ex-dividend.
        )
    accrued = current.accruedAmount(settlement)
    counts_back = settlement - start >= 365 / frequency
    if is_ex and name.startswith("Thirty"):
        accrued = rate * days.yearFraction(start, settlement) - current.amount()
    elif name == "Canadian" and is_regular[0] and not is_ex and counts_back:
        canadian = ql.Actual365Fixed(ql.Actual365Fixed.Canadian)
        accrued = rate * canadian.yearFraction(start, settlement, start, end)

    amounts = [
        rate / frequency if whole else rate * days.yearFraction(a, b)
        for (a, b), whole in zip(periods, is_regular)
    ]
    amounts[0] *= not is_ex
    amounts[-1] += 1.0
    times = [timing.yearFraction(start, end) - timing.yearFraction(start, settlement)]
    for (a, b), whole in list(zip(periods, is_regular))[1:]:
        times.append(
            times[-1] + (1 / frequency if whole else timing.yearFraction(a, b))
        )
    if times[-1] <= 0:
        return None

    quoted = rng.randint(-10, 150) / 1000
    compounded = ql.InterestRate(quoted, timing, ql.Compounded, frequency)
    price = sum(
        amount * compounded.discountFactor(t) for amount, t in zip(amounts, times)
    )
    uneven = any(
        whole and abs(timing.yearFraction(a, b) * frequency - 1) > 1e-12
        for (a, b), whole in zip(periods, is_regular)
    )
    if not uneven and name != "Canadian":
        # Nothing is overruled, so QuantLib prices its own coupons.
        leg = [
            ql.FixedRateCoupon(b, 1.0, rate, days, a, b, a, b) for a, b in periods[1:]
        ]
        leg = [current, *leg, ql.Redemption(1.0, dates[-1])]
        price = ql.CashFlows.npv(leg, compounded, False, settlement, settlement)
    street = quoted
    if len(amounts) == 1:
        years = (end - settlement) / 365 if name == "Canadian" else times[0]
        growth = amounts[0] / price
        street = ql.InterestRate.impliedRate(
            growth, days, ql.Simple, frequency, years
        ).rate()

    moment = sum(
        amount * (b - settlement) / 365.25 for amount, (_, b) in zip(amounts, periods)
    )
    offsets = [
        day - settlement if day else ""
        for day in (dates[0], first, penultimate, dates[-1])
    ]
    values = [f"{value:.11g}" for value in (accrued, sum(amounts), moment, street)]
    terms = [settlement.ISO(), COUNTS.index(name), frequency, rate, ex_days]
    return [*terms, *offsets, f"{price:.13g}", quoted, *values]


def main() -> None:
    header = (
        "settlement,day count,frequency,coupon,ex-dividend days,"
        "days to issue,to first coupon,to penultimate coupon,to maturity,"
        "dirty price,yield,accrued,sum of payments,sum of payments times years,street yield"
    )
    lines = [header]
    while len(lines) <= BONDS:
        if row := bond():
            lines.append(",".join(map(str, row)))
    Path(__file__).with_suffix(".csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
