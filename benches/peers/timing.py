"""How a peer is timed, and compared."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    """One setting of a peer. A higher quality is a better fit."""

    setting: str
    seconds: float
    quality: float


def timed(job: Callable[[], T]) -> tuple[float, T]:
    """The least time of three runs, or of all in half a second, and the result."""
    times: list[float] = []
    while True:
        began = perf_counter()
        result = job()
        times.append(perf_counter() - began)
        if len(times) >= 3 and sum(times) > 0.5:
            return min(times), result


def fastest_reaching(runs: list[Run], quality: float) -> Run:
    """The fastest run of at least this quality, or failing that the best."""
    reaching = [run for run in runs if run.quality >= quality]
    if not reaching:
        return max(runs, key=lambda run: run.quality)
    return min(reaching, key=lambda run: run.seconds)


def report(job: str, ours: Run, runs: list[Run], slack: float) -> Run:
    """Prints every run, and the ratio to the fastest that fits as well as we do."""
    chosen = fastest_reaching(runs, ours.quality - slack)
    short = (
        " (no setting fits as well)" if chosen.quality < ours.quality - slack else ""
    )
    print(f"{job}: {chosen.seconds / ours.seconds:.1f} times{short}")
    for run in [ours, *runs]:
        mark = "*" if run is chosen else " "
        print(f" {mark}{run.setting:44}{1e3 * run.seconds:12.4f} ms{run.quality:14.4f}")
    if max(run.quality for run in runs) > ours.quality + slack:
        sys.exit(f"{job}: a peer fits better than we do")
    return chosen
