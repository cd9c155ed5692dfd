"""Writes statsmodels_filters.json: likelihoods and states for every kind of start.

Run it in this folder, with numpy, scipy and statsmodels (0.15 made the stored file).
"""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm, solve_discrete_lyapunov
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

Array = NDArray[np.float64]

DATES = 10
KEPT_DATES = [0, 1, 2, 5, 9]
NOISE = np.array([9e-4, 4e-4, 6e-4, 7e-4])
STARTS = ["stationary", "given", "unknown", "diffuse"]


@dataclass
class Model:
    """dx = (drift - reversion x) dt + volatility dW, and y = intercept + loadings x + noise."""

    stochastic: int
    loadings: Array
    intercept: Array
    drift: Array
    reversion: Array
    volatility: Array
    given_mean: Array
    given_covariance: Array

    def month(self) -> tuple[Array, Array, Array]:
        """The exact step's intercept, matrix and covariance, by Van Loan's exponentials."""
        n = len(self.drift)
        mean = expm(
            np.block([[-self.reversion, self.drift[:, None]], [np.zeros((1, n + 1))]])
            / 12
        )
        shocks = self.volatility @ self.volatility.T
        both = np.block(
            [[self.reversion, shocks], [np.zeros((n, n)), -self.reversion.T]]
        )
        return mean[:n, n], mean[:n, :n], mean[:n, :n] @ expm(both / 12)[:n, n:]


def draw_model(
    rng: np.random.Generator, kept: int, deterministic: int, walks: bool
) -> Model:
    n = kept + deterministic
    reversion = np.diag(0.5 + np.arange(n)) + 0.2 * rng.normal(size=(n, n))
    reversion[kept:, :kept] = 0
    if walks:
        reversion[0] = 0
    volatility = np.zeros((n, kept))
    volatility[:kept] = 0.01 * np.eye(kept) + 0.003 * rng.normal(size=(kept, kept))
    root = 0.004 * rng.normal(size=(kept, kept))
    return Model(
        kept,
        rng.normal(size=(len(NOISE), n)).round(2),
        (0.03 + 0.003 * rng.normal(size=len(NOISE))).round(4),
        (0.003 * rng.normal(size=n)).round(4),
        reversion.round(2),
        volatility.round(4),
        (0.005 * rng.normal(size=n)).round(4),
        root @ root.T,
    )


def draw_yields(rng: np.random.Generator, model: Model) -> Array:
    intercept, matrix, _ = model.month()
    state, rows = model.given_mean + 0.002, []
    for _ in range(DATES):
        rows.append(
            model.intercept
            + model.loadings @ state
            + NOISE * rng.normal(size=len(NOISE))
        )
        shock = model.volatility @ rng.normal(size=model.stochastic) / np.sqrt(12)
        state = intercept + matrix @ state + shock
    return np.array(rows).round(6)


def with_gaps(yields: Array) -> Array:
    """One yield on the first date, a skipped date, and scattered holes."""
    gappy = yields.copy()
    gappy[0, 1:] = gappy[4] = gappy[1, 2] = gappy[5, 0] = gappy[9, 3] = np.nan
    return gappy


def smooth(model: Model, yields: Array, starts: list[str], unknown: Array) -> Any:
    n, kept = len(model.drift), model.stochastic
    intercept, matrix, covariance = model.month()
    first = Initialization(n)
    for start, (begin, end) in zip(starts, [(0, kept), (kept, n)]):
        own, spread = slice(begin, end), np.zeros((end - begin, end - begin))
        if start == "diffuse":
            first.set((begin, end), "diffuse")
            continue
        if start == "stationary":
            mean = np.linalg.solve(model.reversion[begin:, begin:], model.drift[begin:])
            mean = mean[: end - begin]
            spread = solve_discrete_lyapunov(matrix[own, own], covariance[own, own])
        elif start == "given":
            mean = model.given_mean[own]
            spread = model.given_covariance if begin == 0 else spread
        else:
            mean = unknown[own]
        first.set((begin, end), "known", constant=mean, stationary_cov=spread)
    # No tolerance: its test for a settled gain is absolute, and these variances are small.
    smoother = KalmanSmoother(len(NOISE), n, tolerance=0)
    smoother.bind(np.ascontiguousarray(yields))
    smoother["design"], smoother["obs_intercept"] = model.loadings, model.intercept
    smoother["obs_cov"], smoother["selection"] = np.diag(NOISE**2), np.eye(n)
    smoother["transition"], smoother["state_intercept"] = matrix, intercept
    smoother["state_cov"] = covariance
    smoother.initialize(first)
    return smoother.smooth()


def best_unknown(model: Model, yields: Array, starts: list[str]) -> Array:
    """The likelihood is quadratic in the first states, so one step by differences is exact."""
    n = len(model.drift)
    is_unknown = [starts[i >= model.stochastic] == "unknown" for i in range(n)]
    steps = 0.01 * np.eye(n)[is_unknown]
    if not any(is_unknown):
        return np.zeros(n)

    def height(first: Array) -> float:
        return float(smooth(model, yields, starts, first).llf_obs.sum())

    slope = [(height(a) - height(-a)) / 2 for a in steps]
    bend = [
        [
            (height(a - b) + height(b - a) - height(a + b) - height(-a - b)) / 4
            for b in steps
        ]
        for a in steps
    ]
    return np.asarray(np.linalg.solve(bend, slope) @ steps)


def moments(means: Array, covariances: Array, first: int) -> list[dict[str, Any]]:
    """Some dates' means, and the lower triangles of their covariances by rows."""

    def short(values: Array) -> list[float]:
        return [float(f"{value:.9e}") for value in values]

    lower = np.tril_indices(len(means))
    return [
        {
            "date": t,
            "mean": short(means[:, t]),
            "covariance": short(covariances[:, :, t][lower]),
        }
        for t in KEPT_DATES
        if t >= first
    ]


def case(model: Model, yields: Array, starts: list[str]) -> dict[str, Any]:
    run = smooth(model, yields, starts, best_unknown(model, yields, starts))
    return {
        "starts": starts,
        "log_likelihood": run.llf_obs.sum(),
        # Until the yields determine the diffuse states, their filtered variance is infinite.
        "filtered": moments(
            run.filtered_state, run.filtered_state_cov, run.nobs_diffuse - 1
        ),
        "smoothed": moments(run.smoothed_state, run.smoothed_state_cov, 0),
    }


def main() -> None:
    rng, samples = np.random.default_rng(1), []
    for (kept, deterministic), walks in itertools.product(
        [(1, 0), (1, 1), (3, 0), (2, 2)], [False, True]
    ):
        model = draw_model(rng, kept, deterministic, walks)
        whole = draw_yields(rng, model)
        blocks = [STARTS[1:] if walks else STARTS] + [STARTS] * (deterministic > 0)
        for yields in [whole, with_gaps(whole)]:
            sample = {
                name: np.asarray(value).tolist() for name, value in vars(model).items()
            }
            sample["noise"] = NOISE.tolist()
            sample["yields"] = [
                [None if np.isnan(y) else y for y in row] for row in yields
            ]
            sample["cases"] = [
                case(model, yields, list(s)) for s in itertools.product(*blocks)
            ]
            samples.append(json.dumps(sample, separators=(",", ":")))
    Path("statsmodels_filters.json").write_text("[\n" + ",\n".join(samples) + "\n]\n")


if __name__ == "__main__":
    main()
