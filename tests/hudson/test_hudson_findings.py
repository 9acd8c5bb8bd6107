"""The findings' values, worked out again from the exhibits that a reader sees."""

import numpy as np
import pandas as pd
import pytest

from repro.common.errors import InputError
from repro.documents import hudson
from repro.documents.hudson import beyond, repeats, runs
from repro.documents.hudson.summary import Analysis
from repro.documents.hudson.tables import run_table
from repro.exhibits import UNTESTED

SMALL = hudson.Parameters(alphas=(1.25, 5, 20), replicates=20, repeats=40)


def outcome(name, parameters=SMALL):
    return hudson.DOCUMENT.finding(name).outcome(parameters)


def test_the_response_is_the_median_slope_of_the_tables_means():
    means = pd.DataFrame(
        {
            (spec.case, spec.alpha): run_table(spec, Analysis.PLAIN, None).values["Mean"]
            for spec in runs.run_specs(SMALL)
        }
    )
    slopes = [np.polyfit(np.log10(SMALL.alphas), np.log10(means[case].T), 1)[0] for case in runs.CASES]
    assert outcome("estimates-unresponsive").value == pytest.approx(10 ** np.median(slopes))
    assert outcome("estimates-unresponsive", SMALL.model_copy(update={"alphas": (5, 9)})) == UNTESTED


def test_the_lags_are_compared_in_their_worst_run():
    tables = [run_table(runs.proxy_spec(run, SMALL), Analysis.PLAIN, None) for run in (931, 932, 933)]
    assert [table.label for table in tables] == ["Table 2", "Table 3", "Table 4"]
    ratios = [table.values.loc["F", "MSE"] / table.values.loc["B", "MSE"] for table in tables]
    assert outcome("generation-time-beats-proxy").value == max(ratios)


def test_two_alphas_have_the_p_values_that_they_have_among_others():
    alone, among = (
        beyond.plausibility(3, SMALL, alphas).p_value for alphas in ((1.25, 20.0), (1.25, 3.0, 20.0))
    )
    np.testing.assert_array_equal(alone, among[[0, 2]])


def test_the_plausible_alphas_follow_the_yearling_ratio():
    wider = SMALL.model_copy(update={"yearling_ratio": 50})
    assert not np.allclose(*(beyond.plausibility(5, each, (1.25, 20.0)).p_value for each in (SMALL, wider)))


def test_no_finding_needs_the_repeats(monkeypatch):
    monkeypatch.setattr(repeats, "calibrated_run", None)
    unseen = SMALL.model_copy(update={"alphas": (1.25, 20), "replicates": 21})
    assert None not in [result.holds for result in hudson.DOCUMENT.outcomes(unseen).values()]


def test_a_population_that_dies_out_tests_nothing(monkeypatch):
    def dies_out(spec):
        raise InputError("dies out")

    monkeypatch.setattr(runs, "calibrated_run", dies_out)
    assert outcome("estimates-unresponsive", SMALL.model_copy(update={"replicates": 22})) == UNTESTED
