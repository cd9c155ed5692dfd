"""Time and peak memory at the usual sizes, and at ten times each."""

import datetime
from collections.abc import Callable
from pathlib import Path

import numpy as np
from command_line import run, write_table
from jobs import hedge_of

TODAY = datetime.date(2019, 12, 31)


def history(folder: Path, dates: int, count: int) -> Path:
    """Nelson-Siegel yields in percent, with persistent factors and 4 basis points of noise."""
    random, maturities = np.random.default_rng(0), 30 * np.arange(1, count + 1) / count
    slope = -np.expm1(-0.6 * maturities) / (0.6 * maturities)
    loadings = np.array([np.ones(count), slope, slope - np.exp(-0.6 * maturities)])
    factors, rows = np.zeros(3), []
    for day in range(-dates, 0):
        factors = factors * [0.995, 0.99, 0.97] + random.normal(0, [0.1, 0.15, 0.3])
        yields = (factors + [6, -2, 0]) @ loadings + random.normal(0, 0.04, count)
        rows.append([TODAY + datetime.timedelta(day), *yields.round(4)])
    header = ["date", *(f"{round(12 * years)}m" for years in maturities)]
    return write_table(folder / "history.csv", header, rows)


def prices(folder: Path, count: int) -> Path:
    """Zero-coupon and coupon bonds alike near a flat 4%, out to 30 years."""
    rows = []
    for i in range(count):
        days, coupon = 90 + 10_800 * i // count, i % 7
        discount = (1.02 + 1e-4 * np.sin(i)) ** (-days / 182.625)
        price = 100 * (discount + coupon / 4 * (1 - discount))
        rows.append(
            [TODAY, f"bond {i}", coupon, TODAY + datetime.timedelta(days), price]
        )
    return write_table(
        folder / "prices.csv", ["date", "name", "coupon", "maturity", "price"], rows
    )


def measure(program: Path, folder: Path) -> None:
    def fit(dates: int, count: int) -> list[str | Path]:
        return ["fit", "dns", history(folder, dates, count), "--std-errors=none"]

    jobs: dict[str, Callable[[int], list[str | Path]]] = {
        "DNS, 2,000 dates": lambda times: fit(2000 * times, 36),
        "DNS, 36 maturities": lambda times: fit(2000, 36 * times),
        "Svensson, 2,000 dates": lambda times: [
            "curve",
            "svensson",
            history(folder, 2000 * times, 36),
        ],
        "Svensson, 36 maturities": lambda times: [
            "curve",
            "svensson",
            history(folder, 2000, 36 * times),
        ],
        "Svensson, 300 prices": lambda times: [
            "curve",
            "svensson",
            prices(folder, 300 * times),
        ],
        "An auto hedge, 2,000 bonds": lambda times: hedge_of(
            folder, history(folder, 2000, 10), 2000 * times
        ),
    }
    for name, words in jobs.items():
        sizes = [run(program, *words(times)) for times in (1, 10)]
        cells = (
            f"{1e3 * done.seconds:9.0f} ms{done.megabytes:7.0f} MB" for done in sizes
        )
        print(f"{name + ', and ten times:':45}{''.join(cells)}")
