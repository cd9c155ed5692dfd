"""Runs our side, then the peers on the same data, and prints the ratios."""

import json
import os
import subprocess
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import command_line
import cross_section
import dtsm
import growth
import jobs as long_jobs
import numpy as np
import pandas as pd
import state_space
from timing import Array, Run, report, timed

OURS = ["cargo", "bench", "--quiet", "-p", "dtsm-benches", "--bench", "ours"]
# Two maxima this close are the same.
SAME_LIKELIHOOD = 0.1
SAME_RMSE_BP = 0.01


def arrays(job: dict[str, Any]) -> tuple[Array, Array]:
    data = job["data"]
    return np.array(data["yields"], dtype=float), np.array(data["maturities"])


def compare_dns(name: str, job: dict[str, Any]) -> Run:
    yields, maturities = arrays(job)
    runs = state_space.likelihoods(yields, maturities, np.array(job["values"]))
    ours = Run("dtsm", job["likelihood"], job["maximum"])
    report(f"DNS likelihood, {name}", ours, runs, 1e-3)
    print(f"  with its gradient: {job['gradient'] / job['likelihood']:.1f} likelihoods")
    quickest = min(runs, key=lambda run: run.seconds).setting
    ours = Run(f"dtsm, {job['evaluations']} evaluations", job["fit"], job["maximum"])
    runs = state_space.fits(yields, maturities, quickest)
    peer = report(f"DNS fit, {name}", ours, runs, SAME_LIKELIHOOD)
    frame = pd.DataFrame(yields, pd.to_datetime(job["data"]["dates"]), maturities)
    seconds, fit = timed(
        lambda: dtsm.fit("dns", frame, noise="each", std_errors="none")
    )
    report(
        "  from Python",
        Run("dtsm", seconds, fit.log_likelihood),
        [peer],
        SAME_LIKELIHOOD,
    )
    return peer


def study_seconds(program: Path, folder: Path, data: dict[str, Any]) -> float:
    header = ["date", *(f"{years}y" for years in data["maturities"])]
    rows = ([date, *row] for date, row in zip(data["dates"], data["yields"]))
    path = command_line.write_table(folder / "yields.csv", header, rows)
    flags = ["--strategies=study", "--noise=each", "--quotes=zero", "--units=decimal"]
    return command_line.run(program, "backtest", path, *flags, threads=2).seconds


def main(folder: Path) -> None:
    warnings.simplefilter("ignore")
    program = command_line.ours()
    jobs = json.loads(subprocess.check_output(OURS))
    peer_fits = {name: compare_dns(name, job) for name, job in jobs["dns"].items()}

    unit, (one, two) = peer_fits["weekly"].seconds, jobs["study"]
    for name, seconds in [
        ("Rolling SLSC", jobs["rolling"]),
        ("Study, command line", study_seconds(program, folder, jobs["daily"])),
        ("Study, 2 threads", two),
    ]:
        print(f"{name}: {seconds:.2f} s, {seconds / unit:.2f} weekly fits of the peer")
    print(f"Study, 1 thread: {one:.2f} s, {one / two:.2f} times as long")

    job = jobs["factors"]
    runs = cross_section.factor_analyses(arrays(job)[0])
    ours = Run("dtsm", job["fit"], job["maximum"])
    report("Factor analysis", ours, runs, SAME_LIKELIHOOD)

    job = jobs["svensson"]
    curves, maturities = arrays(job)
    ours = Run("dtsm", job["fit"], -1e4 * float(np.mean(job["rmse"])))
    runs = cross_section.svensson_fits(maturities, curves)
    report(f"Svensson, {len(curves)} curves", ours, runs, SAME_RMSE_BP)
    for name, seconds in jobs["fits"].items():
        print(f"{name}: {1e3 * seconds:.2f} ms")

    growth.measure(program, folder)
    if data := os.environ.get("DTSM_DATA"):
        programs = program, command_line.released()
        long_jobs.acm(jobs["acm"])
        long_jobs.curves(programs, Path(data))
        long_jobs.hedge(programs, Path(data), folder)
        long_jobs.likelihoods(programs, Path(data))
    else:
        print("Skipped the long jobs, which need DTSM_DATA.")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
