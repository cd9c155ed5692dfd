"""DataFrames as people have them."""

import copy
import pickle
import warnings

import dtsm
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::dtsm.DtsmWarning")

FLAT = pd.Series(0.04, [2.0, 5.0, 10.0], name=pd.Timestamp("2024-01-31"))


def value(payments, curve=FLAT, **flags):
    return dtsm.hedge(curve, payments, **flags).present_value


def test_low_percent_and_discount_factors_are_not_taken_for_decimals():
    for numbers in ([0.03, 0.2, 0.45], [-0.08, -0.05, 0.02], [0.92, 0.82, 0.67]):
        with pytest.raises(ValueError, match="units='decimal'"):
            value({4: 1.0}, pd.Series(numbers, FLAT.index))


def test_high_decimals_are_declared_once():
    high = dtsm.data(FLAT + 0.41, units="decimal")
    assert value({4: 1.0}, high) == pytest.approx(np.exp(-4 * 0.45))
    with pytest.raises(ValueError, match="look like percent"):
        value({4: 1.0}, 1.5 * high)


@pytest.mark.parametrize("name", ["2024-01-31", "2024-01", pd.Period("2024-01")])
def test_a_curve_is_dated_by_its_name(name):
    years = (pd.Timestamp("2028-12-31") - FLAT.name).days / 365.25
    for when in (2028, "2028-12-31", pd.Timestamp("2028-12-31"), pd.Period("2028Q4")):
        found = value({when: 1.0}, FLAT.rename(name))
        assert found == pytest.approx(np.exp(-0.04 * years))


def test_dates_on_an_undated_curve_are_a_warning():
    soon = pd.Timestamp.now() + pd.Timedelta(days=1500)
    for payments, count in [({soon: 1.0}, 1), ({4: 1.0}, 0)]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            value(payments, FLAT.rename(None))
        assert sum("count from today" in str(own.message) for own in caught) == count


def test_months_are_asked_about_and_then_read(monthly):
    months = monthly.set_axis([3, 12, 24, 60, 120], axis=1)
    with pytest.raises(ValueError, match="may be months"):
        dtsm.data(months)
    pd.testing.assert_frame_equal(
        dtsm.data(months.rename_axis(columns="months")), monthly
    )
    payments = pd.Series([1.0], pd.Index([48], name="months"))
    assert value(payments) == pytest.approx(np.exp(-0.16))


def test_payments_need_their_times():
    with pytest.raises(ValueError, match="index is 0, 1"):
        value(pd.Series([1e6, 2e6]))
    assert value(np.array([[4.0, 1.0]])) == pytest.approx(np.exp(-0.16))


def test_a_label_gives_its_convention():
    par = FLAT.set_axis(["DGS2", "DGS5", "DGS10"])
    np.testing.assert_allclose(dtsm.data(par), 2 * np.log(1.02))


def test_keywords_of_reading_apply_to_a_frame(monthly):
    twice = pd.concat([monthly.tail(1) + 0.01, monthly])
    twice.index = twice.index.strftime("%d/%m/%Y")
    found = dtsm.data(twice, duplicates="last", date_order="dmy")
    pd.testing.assert_frame_equal(found, monthly)
    pd.testing.assert_frame_equal(dtsm.data(monthly[10.0]), monthly[[10.0]])


def test_instruments_are_named_by_their_years():
    hedge = dtsm.hedge(
        FLAT,
        {5: 1.0},
        instruments=pd.Series([0.25, 5, 10]),
        bound={0.25: (0.1, 0.1)},
        holdings={5: 7.0},
    )
    assert hedge.positions.loc["3m", "weight"] == pytest.approx(0.1)
    assert hedge.positions.loc["5y", "held"] == 7.0


def test_a_curve_may_have_a_files_columns(monthly):
    points = monthly.iloc[-1].rename("yield").reset_index()
    fits = [
        dtsm.curve("nelson-siegel", points, units="decimal"),
        dtsm.curve("nelson-siegel", monthly.iloc[-1]),
    ]
    np.testing.assert_allclose(*(fit.coefficients for fit in fits), rtol=1e-6)


def test_a_target_curve_keeps_its_own_units(monthly):
    flags = {"strategies": "duration", "window": "1y"}
    plain = dtsm.backtest(monthly, **flags)
    mixed = dtsm.backtest(100 * monthly, units="percent", target_curve=monthly, **flags)
    np.testing.assert_allclose(mixed.errors_bp, plain.errors_bp, atol=1e-6)


def test_the_name_comes_first(monthly):
    with pytest.raises(ValueError, match="comes first"):
        dtsm.fit(monthly, "afns")


def test_results_survive_pickling(afns):
    again = copy.deepcopy(pickle.loads(pickle.dumps(afns)))
    assert again.record == afns.record and again.to_html() == afns.to_html()
    forecast = pickle.loads(pickle.dumps(again.forecast([6, 12])))
    pd.testing.assert_frame_equal(forecast.mean, afns.forecast([6, 12]).mean)
    paths = afns.simulate(3, 2)
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(paths)).yields, paths.yields
    )
