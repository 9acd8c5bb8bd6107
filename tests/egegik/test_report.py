"""The 71 tables against the print, against the library, and under other parameters."""

from collections import Counter

import numpy as np
import pytest

from repro import forecast
from repro.concordance import verify
from repro.documents import egegik
from repro.documents.egegik import errata as checks
from repro.documents.egegik.combined import work_through
from repro.documents.egegik.counts import MAJOR_AGES
from repro.documents.egegik.estimators import FORECAST_TABLE, series_lognormal_variance
from repro.documents.egegik.recovery import slips
from repro.documents.egegik.tables import NUMBERS
from repro.errors import InputError
from repro.printed import Printed

PRINTED = Printed("egegik")


def test_agreement_with_brannian_1982():
    ledger = verify("egegik")
    tally = Counter(str(cell.verdict) for cell in ledger.cells)
    scored = len(ledger.cells) - tally["input"] - tally["unavailable"]
    assert ledger.regressions() == []
    assert tally["exact"] + tally["close"] >= 0.8 * scored
    assert all(cell.note for cell in ledger.cells if cell.verdict == "unexplained")


def test_table_67_holds_all_eleven_runs():
    limits, runs = egegik.table(67).values, egegik.table(66).values["Observed"].dropna()
    assert runs.between(limits["Lower"], limits["Upper"]).sum() == 11


def test_only_tables_4_and_41_leave_a_miss_unflagged():
    unflagged = [
        (number, year)
        for number in FORECAST_TABLE.values()
        for year, flag in egegik.table(number).values.get("Outside", {}).items()
        if flag and (year, "Outside") not in PRINTED.cells(f"Table {number}")
    ]
    assert unflagged == [(4, "1976"), (41, "1968")]


def test_the_wrong_age_in_table_34_reaches_table_64():
    cell = next(
        cell
        for cell in verify("egegik").cells
        if (cell.exhibit, cell.row, cell.column) == ("Table 64", "1974", "Ratio of means variance")
    )
    assert cell.verdict == "erratum"
    assert "t34-wrong-age" in cell.note


def test_a_check_fails_on_a_cell_that_is_right(monkeypatch):
    monkeypatch.setitem(slips.listed_cells(), "t13-error", {("13", "1974", "By age % error"): ""})
    monkeypatch.setitem(slips.listed_cells(), "t10-root", {("10", "1974", "Upper"): ""})
    assert not checks.CHECKS["t13-error"](PRINTED)
    assert not checks.CHECKS["t10-root"](PRINTED)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("t53-weights", ("53", "1970", "Weighted")),
        ("t58-estimate", ("58", "1972", "Estimate")),
        ("t4-estimate", ("4", "1970", "Estimate")),
        ("t46-values", ("46", "1972", "Spawner-recruit")),
    ],
)
def test_rounding_alone_proves_no_erratum(monkeypatch, name, place):
    monkeypatch.setitem(slips.listed_cells(), name, {place: ""})
    assert not checks.CHECKS[name](PRINTED)


def test_the_sound_limits_of_table_8_are_not_too_narrow():
    assert not any(checks._narrower_than_the_scatter(PRINTED, year) for year in range(1968, 1974))


def test_inherited_errata_all_follow_from_one_replay_of_every_slip_together():
    together = {}
    for name in (*slips.WORKING, *slips.CARRIED):
        together |= slips.slips_of(name, PRINTED)
    replayed = work_through(egegik.Parameters(), together).numbers()
    inherited = [cell for cell in verify("egegik").cells if cell.note.startswith("Inherited")]
    missed = [
        (cell.exhibit, cell.row)
        for cell in inherited
        if not checks._gives(
            cell.printed, replayed[cell.exhibit.removeprefix("Table "), cell.row, cell.column], 0.005
        )
    ]
    # This slip of Table 28 was copied once and went no further.
    assert missed == [("Table 37", "1969")]


def test_arithmetic_on_spent_cells_alone_is_never_agreement():
    verdicts = {(cell.exhibit, cell.row, cell.column): cell.verdict for cell in verify("egegik").cells}
    assert verdicts["Table 12", "1970", "Apportioned % error"] == "input"
    assert verdicts["Table 46", "1966", "Regression"] == "input"
    assert verdicts["Table 46", "1967", "Regression"] in ("exact", "close")


def test_the_corrected_conventions_are_the_librarys_hindcasts():
    corrected = egegik.Parameters(conventions="corrected")
    rows = forecast.hindcast(
        egegik.brood_table(), ages=MAJOR_AGES, years=range(1971, 1982), min_years=2, confidence=0.95
    )
    for (method, age), number in FORECAST_TABLE.items():
        ours = egegik.table(number, corrected).values[["Estimate", "Upper", "Lower"]]
        theirs = rows[(rows["method"] == method) & (rows["age"] == age)][["estimate", "upper", "lower"]]
        # The library's return to date lacks the few young fish of unnamed ages.
        tolerance = {"rtol": 0.01, "atol": 5000} if method.startswith("to_date") else {"rtol": 1e-8}
        np.testing.assert_allclose(ours, theirs, err_msg=f"Table {number}", **tolerance)


def test_appendix_b_approaches_finneys_estimator():
    logs = np.random.default_rng(0).normal(10, 0.5, 40)
    exact = forecast.lognormal_variance(logs.mean(), logs.var(ddof=1), n=40)
    assert series_lognormal_variance(logs) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"confidence": 0.99},
        {"first_brood_year": 1966, "shortest_span": 6},
        {"first_brood_year": 1966, "shortest_span": 6, "conventions": "corrected"},
        {"first_brood_year": 1962},
        {"shortest_span": 6},
        {"shortest_span": 6, "conventions": "corrected"},
        {"shortest_span": 15},
        {"partners": ("mean_ratio",) * 4},
    ],
)
@pytest.mark.filterwarnings("error")
def test_every_parameter_acts_and_its_extremes_work(changes):
    parameters = egegik.Parameters(replicates=100, **changes)
    assert len([make(parameters) for make in egegik.DOCUMENT.exhibits.values()]) == len(NUMBERS) + 4 + 3
    final = egegik.table(67, parameters).values
    assert final.notna().all(axis=None)
    assert final.loc["1981", "Upper"] != egegik.table(67).values.loc["1981", "Upper"]
    assert egegik.scoreboard(parameters).values.notna().all(axis=None)
    assert egegik.coverage_table(parameters).values.iloc[:-1].notna().all(axis=None)
    assert egegik.model_comparison(parameters).values["Bias of b"].notna().all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"first_brood_year": 1966}, "at most 1972"),
        ({"partners": ["to_date_mean_ratio"] * 4}, "only 6"),
        ({"partners": ["regression"]}, "partners"),
    ],
)
def test_impossible_parameters_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        egegik.Parameters.checked(changes)


def test_simulations_give_nominal_coverage_where_the_model_is_true():
    parameters = egegik.Parameters(replicates=400)
    coverage, models = egegik.coverage_table(parameters).values, egegik.model_comparison(parameters).values
    # The Monte Carlo standard error of each is about 0.3 points.
    assert coverage.loc["Spawner-recruit", "Simulated, corrected (%)"] == pytest.approx(95, abs=1)
    assert models.loc["Lognormal: I", "Held by 95% interval (%)"] == pytest.approx(95, abs=1)
