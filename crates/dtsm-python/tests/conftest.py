import json
import os
import subprocess
import warnings
from pathlib import Path

import dtsm
import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="session")
def history():
    """Daily yields that are no longer marked as simulated, as a file's would not be."""
    frame = dtsm.simulated_sample(end="2005-12-31", maturities="3m,1y,2y,5y,10y").round(
        6
    )
    frame.attrs = {}
    return frame


@pytest.fixture(scope="session")
def monthly(history):
    return dtsm.data(history, every="month")


@pytest.fixture(scope="session")
def afns(monthly):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dtsm.DtsmWarning)
        return dtsm.fit("afns", monthly)


@pytest.fixture(scope="session")
def folder(tmp_path_factory, history):
    folder = tmp_path_factory.mktemp("files")
    history.rename(columns="{}y".format).to_csv(folder / "yields.csv")
    (folder / "pay.csv").write_text("maturity,amount\n4,1000000\n8.5,2000000\n")
    return folder


@pytest.fixture(scope="session")
def command(folder):
    """The JSON of the command line, on the same yields."""
    program = os.environ.get("DTSM_PROGRAM", ROOT / "target/debug/dtsm")

    def run(line):
        flags = ["--units=decimal"] * ("yields.csv" in line)
        words = [program, *line.split(), *flags, "--json"]
        return json.loads(subprocess.check_output(words, cwd=folder))

    return run
