"""Errors, warnings, notebooks, threads and Ctrl-C."""

import signal
import threading

import dtsm
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::dtsm.DtsmWarning")


def test_percent_is_refused_unless_declared(monthly):
    for wrong in (100 * monthly, 100 * monthly.iloc[-1]):
        with pytest.raises(ValueError, match="look like percent"):
            dtsm.hedge(wrong, {4: 1.0})
    np.testing.assert_allclose(dtsm.data(100 * monthly, units="percent"), monthly)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda own: own.reset_index(drop=True), "must be their dates"),
        (lambda own: own.reset_index(), "is no maturity"),
        (lambda own: own.replace(own.iloc[3, 1], np.inf), "finite"),
        (
            lambda own: own.astype(object).replace(own.iloc[3, 1], "n/a"),
            "must be numbers",
        ),
        (lambda own: pd.concat([own, own.tail(1)]), "appears twice"),
        (lambda own: own.head(0), "dates with a yield"),
        (lambda own: own.to_numpy(), "not ndarray"),
        (lambda own: None, "is needed"),
        (lambda own: "no-such-file.csv", "no-such-file.csv"),
    ],
)
def test_bad_yields_are_value_errors_that_name_the_cause(monthly, spoil, cause):
    with pytest.raises(ValueError, match=cause):
        dtsm.fit("dns", spoil(monthly))


def test_messages_name_keywords_and_not_flags(monthly):
    with pytest.raises(ValueError, match="there is no model"):
        dtsm.fit("dsn", monthly)
    with pytest.raises(ValueError, match="max_gross=") as error:
        dtsm.hedge(monthly, {4: 1.0}, max_gros=2)
    assert "--" not in str(error.value)
    with pytest.raises(ValueError, match="must be a number"):
        dtsm.hedge(monthly, {4: np.nan})


def test_labels_and_indexes_of_other_kinds_give_the_same_yields(monthly):
    other = monthly.set_axis(["3m", "1y", "2Y", "5 yr", "10y"], axis=1).iloc[::-1, ::-1]
    for index in (
        other.index.tz_localize("Asia/Tokyo"),
        other.index.strftime("%Y-%m-%d"),
        other.index.date,
    ):
        pd.testing.assert_frame_equal(
            dtsm.data(other.set_axis(index).astype("Float64")), monthly
        )


def test_a_doubt_is_a_warning_at_the_callers_line(monthly):
    with pytest.warns(dtsm.DtsmWarning) as caught:
        hedge = dtsm.hedge(monthly, {40: 1.0})
    assert caught[0].filename == __file__ and len(caught) == len(hedge.warnings)


def test_results_show_tables_and_charts(afns, monthly):
    for result in (
        afns,
        afns.forecast(6),
        afns.decompose(),
        dtsm.hedge(monthly, {4: 1.0}),
    ):
        shown = result._repr_html_()
        assert "<table" in shown and "<svg" in shown and "body {" not in shown
    assert "decay" in repr(afns) and "SIMULATED" not in repr(afns)
    assert "SIMULATED" in repr(
        dtsm.hedge(dtsm.simulated_sample(every="month"), {4: 1.0})
    )


def test_long_work_lets_other_threads_run_and_stops_on_ctrl_c(history, tmp_path):
    # A process that a script starts in the background inherits deafness to Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can only fire if the search has let go of the interpreter.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        dtsm.fit("lrsq-3-3", history, save=tmp_path / "model.json")
    assert not list(tmp_path.iterdir())
