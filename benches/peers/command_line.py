"""The command line as a user runs it, from reading the files to printing the result."""

import csv
import json
import os
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from time import perf_counter
from typing import Any

BUILD = ["cargo", "build", "--quiet", "--release", "--bin", "dtsm"]
# The commit of version 0.1.0.
RELEASED = "9177564"
# A job is run three times, unless that would take longer than this many seconds.
PATIENCE = 10.0


@dataclass(frozen=True)
class Done:
    seconds: float
    megabytes: float
    result: dict[str, Any]


def ours() -> Path:
    subprocess.run(BUILD, check=True)
    return Path("target/release/dtsm")


def released() -> Path:
    """Version 0.1.0: the program that DTSM_RELEASED names, or else one built from git."""
    if given := os.environ.get("DTSM_RELEASED"):
        return Path(given)
    source = Path("target/released")
    if not source.exists():
        archive = subprocess.check_output(["git", "archive", RELEASED])
        source.mkdir()
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    subprocess.run(BUILD, cwd=source, check=True)
    return source / "target/release/dtsm"


def run(program: Path, *words: str | Path, threads: int = 1) -> Done:
    """The quickest run of a command, with its peak memory and its JSON."""
    runs: list[Done] = []
    while len(runs) < 3 and sum(done.seconds for done in runs) < PATIENCE:
        with NamedTemporaryFile("r") as memory:
            # A child of this process would count this one's memory as its own.
            timer = ["time", "--format=%M", f"--output={memory.name}"]
            command = [*timer, program, *words, "--json", f"--threads={threads}"]
            began = perf_counter()
            output = subprocess.run(
                list(map(str, command)), capture_output=True, check=True
            ).stdout
            seconds = perf_counter() - began
            runs.append(Done(seconds, int(memory.read()) / 1024, json.loads(output)))
    return min(runs, key=lambda done: done.seconds)


def write_table(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path
