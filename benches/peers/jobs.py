"""The long jobs of a user's day, on real data: beside version 0.1.0, QuantLib and pyacm."""

import datetime
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bond_curves
import numpy as np
import pandas as pd
from command_line import run, write_table
from pyacm import NominalACM
from timing import Run, report, timed

YEARS = ",".join(f"{years}y" for years in range(1, 31))
# A fit may give up this share of its error for coefficients that do not cancel.
SAME_RMSE = 3e-3


def errors(result: dict[str, Any]) -> list[float]:
    return [curve["rmse_bp"] for curve in result["curves"]]


def beside(
    job: str,
    programs: tuple[Path, Path],
    words: list[str | Path],
    quality: Callable[[dict[str, Any]], float],
    slack: float,
    new_flags: tuple[str, ...] = (),
) -> list[dict[str, Any]]:
    new, old = run(programs[0], *words, *new_flags), run(programs[1], *words)
    earlier = Run("dtsm 0.1.0", old.seconds, quality(old.result))
    report(job, Run("dtsm", new.seconds, quality(new.result)), [earlier], slack)
    return [new.result, old.result]


def curves(programs: tuple[Path, Path], data: Path) -> None:
    prices = data / "us-treasury-prices/month-end.csv"
    own = run(programs[0], "curve", "svensson", prices)
    ours = Run("dtsm", own.seconds, -float(np.mean(errors(own.result))))
    peers = bond_curves.fits(prices, own.result["curves"])
    report(f"Svensson, prices of {len(errors(own.result))} months", ours, peers, 0.01)

    daily = [
        data / "gsw/gsw-zero-yields.csv",
        "--from=1990-01-01",
        f"--maturities={YEARS}",
    ]
    words: list[str | Path] = ["curve", "svensson", *map(str, daily)]
    new, old = map(
        errors,
        beside(
            "Svensson, each day",
            programs,
            words,
            lambda own: -float(np.mean(errors(own))),
            1e-4,
        ),
    )
    excess = np.array(new) - (1 + SAME_RMSE) * np.array(old)
    print(
        f"  of {len(new)} days, {(excess > 1e-3).sum()} fit worse by 0.001 bp, and {(excess < -1e-3).sum()} better"
    )


def likelihoods(programs: tuple[Path, Path], data: Path) -> None:
    def height(result: dict[str, Any]) -> float:
        return float(result["log_likelihood"])

    flags = [str(data / "gsw/gsw-zero-yields.csv"), "--std-errors=none"]
    daily = [*flags, "--from=1990-01-01", f"--maturities={YEARS}"]
    beside(
        "afgns, each day",
        programs,
        ["fit", "afgns", *daily],
        height,
        0.1,
        ("--noise=each",),
    )
    thesis = [
        *flags,
        "--from=1987-08-01",
        "--to=2011-12-31",
        "--maturities=6m,1y,2y,3y,5y,7y,10y",
    ]
    for name in (f"lrsq-3-{unspanned}" for unspanned in range(4)):
        beside(name, programs, ["fit", name, *thesis], height, 0.1)


def market(path: Path, count: int) -> Path:
    """Bonds out to 30 years from the end of 2019."""
    first = datetime.date(2020, 4, 1)
    ends = (first + datetime.timedelta(10_800 * i // count) for i in range(count))
    rows = ([f"bond {i}", 1 + i % 7, end] for i, end in enumerate(ends))
    return write_table(path, ["name", "coupon", "maturity"], rows)


def hedge_of(folder: Path, yields: Path, count: int) -> list[str | Path]:
    annuity = write_table(
        folder / "annuity.csv", ["maturity", "amount"], ([t, 1] for t in range(1, 31))
    )
    bonds = market(folder / "market.csv", count)
    return [
        "hedge",
        yields,
        "--from=2015-01-01",
        "--to=2019-12-31",
        "--cash-flows",
        annuity,
        "--instruments",
        bonds,
    ]


def hedge(programs: tuple[Path, Path], data: Path, folder: Path) -> None:
    def exposure(result: dict[str, Any]) -> float:
        return -abs(float(sum(own["after"] for own in result["exposures"])))

    # The two versions assume different noise, so the duration left open is what compares.
    words = hedge_of(folder, data / "h15/FRB_H15.csv", 2000)
    beside("An auto hedge from 2,000 bonds", programs, words, exposure, 0.01)


def acm(job: dict[str, Any]) -> None:
    """Both estimate and split every yield. The quality is minus the RMSE of the yields."""
    yields = np.array(job["data"]["yields"])
    dates = pd.date_range("1961-06-30", periods=len(yields), freq="ME")
    curve = pd.DataFrame(yields, dates, range(1, yields.shape[1] + 1))
    maturities = [6, 12, 24, 36, 48, 60, 72, 84, 96, 108, 120]
    seconds, peer = timed(lambda: NominalACM(curve, selected_maturities=maturities))

    def quality(fitted: Any) -> float:
        return -1e4 * float(np.sqrt(np.mean((np.array(fitted) - yields) ** 2)))

    report(
        "ACM",
        Run("dtsm", job["fit"], quality(job["fitted"])),
        [Run("pyacm", seconds, quality(peer.miy))],
        0.1,
    )
