"""Writes statsmodels_innovations.json: standardised innovations, and the tests of them.

Run it in this folder, with numpy and statsmodels (0.15 made the stored file).
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from statsmodels.tsa.statespace.mlemodel import MLEModel

Array = NDArray[np.float64]

# In percent, since statsmodels' tolerances are absolute.
LOADINGS = np.array([[1.0, 0.9], [1.0, 0.4], [1.0, 0.1]])
PERSISTENCE = np.diag([0.95, 0.8])
MEAN = np.array([4.0, -1.0])
VOLATILITY = np.array([0.3, 0.4])
NOISE = np.array([0.09, 0.04, 0.06])


def listed(values: Array) -> list[list[float | None]]:
    return [[None if np.isnan(cell) else float(cell) for cell in row] for row in values]


def case(yields: Array, start: str) -> dict[str, Any]:
    model = MLEModel(yields, k_states=2, initialization=start)
    model["design"], model["obs_cov"] = LOADINGS, np.diag(NOISE**2)
    model["transition"], model["state_intercept"] = (
        PERSISTENCE,
        MEAN - PERSISTENCE @ MEAN,
    )
    model["selection"], model["state_cov"] = np.eye(2), np.diag(VOLATILITY**2)
    model.ssm.tolerance = 0
    result = model.filter([])
    innovations = np.where(
        np.isnan(yields), np.nan, result.standardized_forecasts_error.T
    )
    stored: dict[str, Any] = {
        "start": start,
        "yields": listed(yields / 100),
        "innovations": listed(innovations[result.nobs_diffuse :]),
    }
    if not np.isnan(yields).any():
        ljung_box = result.test_serial_correlation("ljungbox")[:, :, -1]
        normality = result.test_normality("jarquebera")
        variance = result.test_heteroskedasticity("breakvar")
        stored["tests"] = listed(np.hstack([ljung_box, normality, variance]))
    return stored


def main() -> None:
    random = np.random.default_rng(0)
    states = MEAN + np.cumsum(0.2 * random.standard_t(4, (62, 2)), axis=0)
    yields = np.round(states @ LOADINGS.T + NOISE * random.standard_normal((62, 3)), 2)
    gappy = yields[:20].copy()
    gappy[[0, 0, 4, 9, 9], [0, 1, 1, 0, 2]] = np.nan
    starts = ["stationary", "diffuse"]
    cases = [
        case(sample, start)
        for sample in (yields, yields[:32], gappy)
        for start in starts
    ]
    Path("statsmodels_innovations.json").write_text(json.dumps(cases) + "\n")


if __name__ == "__main__":
    main()
