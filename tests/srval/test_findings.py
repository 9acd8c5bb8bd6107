"""Each rule from both sides of its threshold."""

import numpy as np
import pytest

from repro.documents.srval import DOCUMENT, Parameters, findings
from repro.exhibits import Results


def outcome_of(name, **changes):
    return DOCUMENT.finding(name).outcome(Parameters(**{"replicates": 2} | changes))


def with_fits(monkeypatch, values):
    monkeypatch.setattr(findings, "_simulated_fits", lambda *_: np.array(values))


@pytest.mark.parametrize(
    ("ratios", "holds"),
    [
        ([1.49, 1.51], False),
        ([1 / 1.49, 1 / 1.51], False),
        ([1] * 49 + [1.51] * 51, True),
        ([1] * 49 + [1 / 1.51] * 51, True),
        ([], None),
    ],
)
def test_fits_are_unreliable_if_under_half_are_near_the_truth(monkeypatch, ratios, holds):
    with_fits(monkeypatch, [2 * ratio for ratio in ratios])
    assert outcome_of("fits-unreliable", alpha=2).holds is holds


@pytest.mark.parametrize(("median", "holds"), [(2.18, False), (2.22, True)])
def test_alpha_is_overestimated_beyond_a_tenth(monkeypatch, median, holds):
    with_fits(monkeypatch, [1, median, 30])
    outcome = outcome_of("alpha-overestimated", alpha=2)
    assert outcome.holds is holds
    assert outcome.result == f"The median estimate of α is {median}, and the true value is 2."


@pytest.mark.parametrize(("significant", "holds"), [(10, False), (11, True)])
def test_the_test_of_beta_fails_beyond_twice_its_level(monkeypatch, significant, holds):
    with_fits(monkeypatch, [0.049] * significant + [0.051] * (100 - significant))
    assert tuple(outcome_of("false-crowding")) == (significant / 100, holds)


@pytest.mark.parametrize(("matched", "holds"), [(96, True), (95, False)])
def test_all_of_table_7_must_match(monkeypatch, matched, holds):
    monkeypatch.setattr(findings, "table_7_matches", lambda: (matched, 96))
    assert outcome_of("gives-table-7").holds is holds


@pytest.mark.parametrize(("left", "holds"), [(47, True), (48, False)])
def test_each_scanned_value_must_spoil_most_of_table_7(monkeypatch, left, holds):
    monkeypatch.setattr(findings, "matches_as_scanned", lambda: [4, left, 7])
    assert outcome_of("scanned-cpue").holds is holds


@pytest.mark.parametrize(
    ("size", "holds"), [((3170, 1440), True), ((3171, 1440), False), ((3170, 1439), False)]
)
def test_both_counts_must_be_the_guides(monkeypatch, size, holds):
    monkeypatch.setattr(findings, "GUIDES_SIZE", size)
    assert outcome_of("run-size", replicates=None).holds is holds


def test_a_run_of_another_size_does_not_contradict_the_guide():
    assert tuple(outcome_of("run-size", replicates=2)) == (50 + 2 * 26, None)


@pytest.mark.parametrize(("alpha", "words"), [(1, "the conclusion holds.*"), (3, "does not support")])
def test_the_summary_follows_the_verdict(alpha, words):
    parameters = Parameters(alpha=alpha, replicates=20)
    assert words in DOCUMENT.summary(Results(parameters, DOCUMENT.outcomes(parameters), {}, None))
