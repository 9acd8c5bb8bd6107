"""Each finding's rule from both sides of its threshold, on made-up results, and the summary's verdict."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from repro.documents import hudson
from repro.documents.hudson import outcomes
from repro.documents.hudson.conclusions import B, F, Study, Y
from repro.documents.hudson.diagnostics import SIGNIFICANT
from repro.documents.hudson.summary import STATISTICS, Analysis
from repro.exhibits import Agreement, Outcome, Results, Robustness

DOCUMENT = hudson.DOCUMENT
SMALL = hudson.Parameters(alphas=(1.25, 5, 20), replicates=20, repeats=40)
CASES, ALPHAS = np.repeat(np.arange(1, 8), 3), np.tile([1.25, 5, 20], 7)


def study_with(**columns):
    """21 Runs whose cells are all 1, except for these statistics, given by Run and method."""
    cells = np.ones((len(CASES), len(Analysis), 12, len(STATISTICS)))
    for name, values in columns.items():
        cells[:, : Analysis.FLOW, :, STATISTICS.index(name)] = np.broadcast_to(values, (21, 12))[:, None]
    return {"shown_study": Study(CASES, ALPHAS, cells)}


def first(count, chosen):
    """1 in the first `count` pairs of these Runs with a method, and -1 in the rest."""
    signs = -np.ones((21, 12))
    signs[chosen] = np.where(np.arange(chosen.sum() * 12) < count, 1, -1).reshape(-1, 12)
    return signs


def rising(factor):
    return study_with(Mean=factor ** np.log10(ALPHAS)[:, None])


def reaching(least, most):
    return study_with(
        Minimum=np.where(ALPHAS == 20, least, 1)[:, None], Maximum=np.where(ALPHAS == 5, most, 9)[:, None]
    )


def winning(runs):
    winners = np.where(np.arange(21) < runs, 0, 1 + np.arange(21) % 11)
    return study_with(MSE=np.arange(12) != winners[:, None])


def correlated(count):
    tied = np.insert((np.arange(22) < count).reshape(2, 11), Y, True, axis=1)
    return {"tied_to_r_squared": tied}


def with_error(ratio):
    summary = np.ones((2, 12, len(STATISTICS)))
    summary[Analysis.PLAIN, F, STATISTICS.index("MSE")] = ratio
    return {"shown_summary": summary}


def with_p(*p):
    values = np.ones((len(p), 12))
    values[:, B] = p
    return {"plausibility": SimpleNamespace(p_value=values, estimates=np.ones((1, 9, 12)), calmer=[1])}


def shuffled(share):
    return {"shuffled_table": SimpleNamespace(values=pd.DataFrame({"Significant positive β": [0, share]}))}


def fooled(count):
    return {"beta_counts": {SIGNIFICANT: count}}


SIDES = [  # the finding, results that just support it, and results that just fail to
    ("estimates-unresponsive", rising(1.77), rising(1.79)),
    ("beta-test-fooled", fooled(11), fooled(10)),
    ("low-alpha-overestimated", *(study_with(Bias=first(n, ALPHAS < 2)) for n in (76, 75))),
    ("high-alpha-underestimated", *(study_with(Bias=-first(n, ALPHAS > 2)) for n in (85, 84))),
    ("alpha-20-gives-four-to-six", study_with(Mean=4), study_with(Mean=3.99)),
    ("alpha-20-gives-four-to-six", study_with(Mean=6), study_with(Mean=6.01)),
    ("any-alpha-gives-the-estimate", reaching(4.02, 9), reaching(4.04, 9)),
    ("any-alpha-gives-the-estimate", reaching(1, 4.04), reaching(1, 4.02)),
    ("alpha-30-gives-the-estimate", with_p(0.051), with_p(0.05)),
    ("r-squared-misleads", correlated(12), correlated(11)),
    ("no-best-method", winning(10), winning(11)),
    ("flow-changes-little", study_with(Mean=1 / 1.049), study_with(Mean=1 / 1.051)),
    ("flow-changes-little", study_with(Mean=1 / 0.951), study_with(Mean=1 / 0.949)),
    ("generation-time-beats-proxy", with_error(0.99), with_error(1)),
    ("cycles-seldom-show", {"cycling_share": 0.5}, {"cycling_share": 0.51}),
    ("shuffled-years-compensate", shuffled(0.51), shuffled(0.5)),
    ("reserve-unknown", with_p(0.051, 0.9), with_p(0.05, 0.9)),
    ("reserve-unknown", with_p(0.9, 0.051), with_p(0.9, 0.05)),
]


def test_every_finding_is_tried_from_both_sides():
    assert {name for name, _, _ in SIDES} == {finding.id for finding in DOCUMENT.findings}


@pytest.mark.parametrize(("name", "inside", "outside"), SIDES, ids=[name for name, _, _ in SIDES])
def test_a_rule_turns_at_its_threshold(monkeypatch, name, inside, outside):
    for results, holds in ((inside, True), (outside, False)):
        for function, value in results.items():
            monkeypatch.setattr(outcomes, function, lambda *_, value=value: value)
        outcome = DOCUMENT.finding(name).outcome(SMALL)
        assert outcome.holds is holds and outcome.result.endswith(".")


def summary(changed, *, robust=12, is_rerun=True):
    tested = {finding.id: Outcome(0.7, True, "A result.") for finding in DOCUMENT.findings}
    tested |= {name: Outcome(None if holds is None else 3.5, holds) for name, holds in changed.items()}
    counts = dict.fromkeys(tested, Robustness(robust, 12))
    return DOCUMENT.summary(
        Results(SMALL, tested, counts, None if is_rerun else Agreement(9, 9, 0, 0, 0, 0, 0))
    )


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({}, "main argument holds"),
        ({"estimates-unresponsive": False}, "holds only in part"),
        ({"estimates-unresponsive": False, "beta-test-fooled": False}, "does not hold"),
        ({"estimates-unresponsive": None}, "cannot fully test"),
        ({"beta-test-fooled": None}, "cannot fully test"),
        ({"alpha-20-gives-four-to-six": False}, "estimates of 3.5"),
        ({"no-best-method": False, "cycles-seldom-show": False, "reserve-unknown": False}, "2 are not"),
    ],
)
def test_the_summary_follows_the_results(changed, words):
    assert words in summary(changed) and "Reproduced" not in summary(changed)


def test_the_summary_is_robust_only_if_every_setting_agrees():
    assert "robust" in summary({}, is_rerun=False)
    fragile = summary({}, robust=11, is_rerun=False)
    assert "robust" not in fragile and "11 of the 12" in fragile
