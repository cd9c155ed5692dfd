"""Each function gives the numbers of its command."""

import dtsm
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::dtsm.DtsmWarning")
MONTHLY = "yields.csv --every month"


def assert_same(found, expected):
    np.testing.assert_allclose(
        np.array(found, float), np.array(expected, float), 1e-9, 1e-12
    )


def test_a_file_is_read_into_dates_by_years(folder, command):
    path, flags = folder / "yields.csv", {"every": "week", "units": "decimal"}
    frame = dtsm.read_yields(path, start="2003-01-01", maturities="3m,2y", **flags)
    printed = command(
        "data yields.csv --from 2003-01-01 --every week --maturities 3m,2y"
    )
    assert list(frame.columns) == [0.25, 2.0]
    assert list(frame.index.strftime("%Y-%m-%d")) == printed["dates"]
    assert_same(frame, printed["yields"])


@pytest.mark.parametrize("model", ["dns", "factors-2", "hjm2", "vasicek-affine", "jsz"])
def test_fits(model, monthly, command):
    fit, printed = dtsm.fit(model, monthly), command(f"fit {model} {MONTHLY}")
    assert fit.converged == printed["converged"]
    assert list(fit.parameters.index) == list(printed["parameters"])
    assert_same(fit.log_likelihood, printed["log_likelihood"])
    assert_same(
        fit.parameters["estimate"],
        [own["estimate"] for own in printed["parameters"].values()],
    )
    assert_same(fit.rmse_bp, printed["rmse_bp"])
    assert fit.factors.index.equals(fit.fitted.index)


def test_options_and_missing_yields(monthly, folder, command):
    gappy = monthly.mask(np.add.outer(range(len(monthly)), range(5)) % 11 == 0)
    gappy.rename(columns="{}y".format).to_csv(folder / "gappy-yields.csv")
    fit = dtsm.fit("dns", gappy, fix={"decay": 0.7}, noise="common", start="diffuse")
    printed = command(
        "fit dns gappy-yields.csv --fix decay=0.7 --noise common --start diffuse"
    )
    assert fit.parameters.loc["decay", "estimate"] == 0.7
    assert_same(fit.log_likelihood, printed["log_likelihood"])


def test_forecasts(afns, monthly, command):
    printed = command(f"forecast afns {MONTHLY} --horizons 1,12")["horizons"]
    assert_same(afns.forecast(12).mean, printed[1]["mean"])
    assert_same(afns.forecast([1, 12]).upper, [own["upper"] for own in printed])
    errors = dtsm.forecast(
        "auto", monthly, horizons=1, evaluate_from=pd.Timestamp("2004-01-01")
    ).errors
    printed = command(
        f"forecast auto {MONTHLY} --horizons 1 --evaluate-from 2004-01-01"
    )
    assert_same(errors.loc[1]["coverage"], printed["horizons"][0]["coverage"])


def test_premia_and_scenarios(afns, command):
    printed = command(f"decompose afns {MONTHLY} --at 2y,10y")
    assert_same(afns.decompose(at=[2, 10]).term_premium, printed["term_premium"])
    assert list(afns.factors) == ["level", "slope", "curvature"]
    paths = afns.simulate(paths=3, steps=4, seed=5, measure="risk-neutral")
    printed = command(
        f"simulate afns {MONTHLY} --paths 3 --steps 4 --seed 5 --measure risk-neutral"
    )
    assert_same(paths.yields.loc[3], printed["yields"][2])
    assert_same(paths.states.loc[2], printed["states"][1])
    assert_same(paths.discount_factors.loc[1], printed["discount_factors"][0])


def test_hedges(history, folder, command):
    hedge = dtsm.hedge(
        history, {4: 1e6, 8.5: 2e6}, instruments=[2, 5, 10], bound={"5y": (None, 0.2)}
    )
    printed = command(
        "hedge yields.csv --cash-flows pay.csv --instruments 2,5,10 --bound 5y=:0.2"
    )
    assert_same(
        hedge.positions["weight"], [own["weight"] for own in printed["positions"]]
    )
    assert hedge.positions.loc["5y", "weight"] <= 0.2 + 1e-8

    bonds = pd.DataFrame(
        {
            "name": ["a", "b"],
            "coupon": [3.125, 5.0],
            "maturity": ["2008-06-15", "2015-11-15"],
        }
    )
    bonds.to_csv(folder / "bonds.csv", index=False)
    hedge = dtsm.hedge(
        history, folder / "pay.csv", instruments=bonds, strategy="duration"
    )
    printed = command(
        "hedge yields.csv --cash-flows pay.csv --instruments bonds.csv --strategy duration"
    )
    assert_same(hedge.positions["face"], [own["face"] for own in printed["positions"]])


def test_backtests(history, command):
    names = ["duration", "key-rate"]
    backtest = dtsm.backtest(
        history, strategies=names, target={3: -1, 7: 2}, instruments="2y,10y"
    )
    printed = command(
        "backtest yields.csv --strategies duration,key-rate --target=-1x3,2x7 --instruments 2y,10y"
    )
    assert_same(backtest.errors_bp["key-rate"], printed["strategies"][1]["errors_bp"])
    assert list(backtest.strategies.index) == names


def test_curves_and_consistency(monthly, command):
    printed = command(f"curve nelson-siegel {MONTHLY}")["curves"]
    assert_same(
        dtsm.curve("nelson-siegel", monthly).rmse_bp,
        [own["rmse_bp"] for own in printed],
    )
    assert_same(
        dtsm.curve("nelson-siegel", monthly.iloc[-1]).decays, [printed[-1]["decays"]]
    )
    assert list(dtsm.curve("nelson-siegel", monthly, panel="7y").columns) == [7.0]
    assert dtsm.check("ans", "hull-white") and not dtsm.check(
        "nelson-siegel", "hull-white"
    )
    assert dtsm.derive("slsc").basis == command("derive --dynamics slsc")["basis"]


def test_saved_files_pass_both_ways(afns, folder, command):
    afns.save(folder / "ours.json")
    printed = command("forecast --load ours.json --horizons 6")
    assert_same(afns.forecast(6).mean, printed["horizons"][0]["mean"])
    command(f"fit afns {MONTHLY} --save theirs.json")
    loaded = dtsm.load(folder / "theirs.json")
    assert_same(loaded.log_likelihood, afns.log_likelihood)
    printed = command("hedge --load theirs.json --cash-flows pay.csv")
    assert_same(
        loaded.hedge({4: 1e6, 8.5: 2e6}).positions["weight"],
        [own["weight"] for own in printed["positions"]],
    )
