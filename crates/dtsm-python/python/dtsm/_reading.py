"""Histories of yields."""

from __future__ import annotations

import os
from typing import Any, Literal

import pandas as pd

from ._call import Call
from ._frames import Day, File, History, Maturities, frame_of, required
from ._histories import vouched_for
from ._result import present


def data(history: History, **flags: Any) -> pd.DataFrame:
    """The zero yields that the other functions would see, given the same flags."""
    outcome = Call("data").history(required(history), flags).run(flags)
    frame = vouched_for(present(outcome.yields()))
    if isinstance(history, pd.DataFrame | pd.Series):
        frame.attrs = {**history.attrs, **frame.attrs}
    else:
        files = [history] if isinstance(history, str | os.PathLike) else history
        frame.attrs["source"] = ", ".join(os.path.basename(path) for path in files)
    frame.attrs["notes"] = outcome.notes()
    return frame


def read_yields(
    path: History,
    *more: File,
    start: Day | None = None,
    end: Day | None = None,
    every: Literal["day", "week", "month"] | None = None,
    maturities: Maturities | None = None,
    **flags: Any,
) -> pd.DataFrame:
    """Reads files as their publishers give them, joined on date.

    The result has dates by maturities in years, and continuously compounded zero yields
    in decimals: par yields are bootstrapped. Its `attrs["notes"]` say how the files were
    read. `maturities` is a list of years, or text such as "3m,1y..10y". Where a file
    leaves a doubt, the error names the keyword that settles it, such as `units`.
    """
    files = [path, *more] if more and isinstance(path, str | os.PathLike) else path
    if more and files is path:
        raise ValueError("give the files one by one, or in one list")
    return data(
        files, start=start, end=end, every=every, maturities=maturities, **flags
    )


def simulated_sample(**flags: Any) -> pd.DataFrame:
    """Twelve years of simulated daily yields, for trying things out. They are no market's."""
    frame = frame_of(present(Call("data").run(flags).yields()))
    frame.attrs["simulated"] = True
    return frame
