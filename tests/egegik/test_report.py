"""The 71 tables against the print, against the library, and under other parameters."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from repro import forecast
from repro.common.errors import InputError
from repro.documents import egegik
from repro.documents.egegik.counts import MAJOR_AGES
from repro.documents.egegik.estimators import FORECAST_TABLE, series_lognormal_variance
from repro.documents.egegik.tables import NUMBERS, _wild_fits
from repro.exhibits.printed import Printed

PRINTED = Printed("egegik")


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
        {"weights": "equal"},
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
    assert len([make(parameters) for make in egegik.DOCUMENT.exhibits.values()]) == len(NUMBERS) + 4 + 4
    assert egegik.DOCUMENT.outcomes(parameters)["recommendation"].holds is not None
    final = egegik.table(67, parameters).values
    assert final.notna().all(axis=None)
    assert final.loc["1981", "Upper"] != egegik.table(67).values.loc["1981", "Upper"]
    assert egegik.scoreboard(parameters).values.notna().all(axis=None)
    assert egegik.coverage_table(parameters).values.iloc[:-1].notna().all(axis=None)


def test_the_models_are_compared_on_the_fewest_broods():
    parameters = egegik.Parameters(replicates=100, first_brood_year=1966, shortest_span=6)
    assert egegik.model_comparison(parameters).values["Bias of b"].notna().all()


def test_a_wild_fit_with_counting_error_is_flagged():
    sheet = {"λ = 1.0": np.array([1.0, 1.0, 1.0]), "λ = 1.5": np.array([2.9, 3.1, 0.3])}
    assert next(_wild_fits(sheet)).startswith("For 2 broods")
    assert not any("trusted" in note for note in egegik.table("C3").notes)


def test_equal_weights_give_the_mean_of_the_two_members():
    equal = egegik.Parameters(weights="equal")
    curve, partner, average = (
        egegik.table(number, equal).values["Estimate"].dropna() for number in (9, 22, 60)
    )
    np.testing.assert_allclose(average, (curve + partner) / 2)


@pytest.mark.parametrize(("number", "points"), [(3, 15), (4, 17)])
def test_the_figures_show_only_the_broods_that_are_fitted(number, points):
    sheet = Figure()
    egegik.figure(number, egegik.Parameters(first_brood_year=1961)).draw(sheet)
    assert len(sheet.axes[0].lines[0].get_xdata()) == points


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
