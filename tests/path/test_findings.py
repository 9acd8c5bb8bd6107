"""Each rule from both sides of its threshold, and each sentence against the tables."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from repro.documents import path
from repro.documents.path import DOCUMENT, findings, recovery, wording
from repro.documents.path.repeats import OFFSET
from repro.exhibits import Outcome, Results, Robustness

QUICK = {"repeats": 20, "replicates": 50}


def outcome_of(name, **changes):
    return DOCUMENT.finding(name).outcome(path.Parameters.checked(QUICK | changes))


def projected(**changes):
    parameters = path.Parameters.checked(QUICK | changes)
    return path.run_hypotheses(path.fit_models(parameters), parameters)


@pytest.mark.parametrize(
    ("slope_errors", "intercept_errors", "residual_ss", "holds"),
    [
        (1.9, 0, 0.237, True),
        (2.1, 0, 0.237, False),
        (-2.1, 0, 0.237, False),
        (0, 1.9, 0.237, True),
        (0, -2.1, 0.237, False),
        (0, 0, 0.9, True),  # r = 0.9907
        (0, 0, 1.0, False),  # r = 0.9897
    ],
)
def test_the_offset_needs_a_tight_line_of_slope_one(
    monkeypatch, slope_errors, intercept_errors, residual_ss, holds
):
    memo = path.memo_regression()
    moved = replace(
        memo,
        slope=1 + slope_errors * memo.slope_se,
        intercept=recovery.stated_offset() + intercept_errors * memo.intercept_se,
        intercept_se=memo.intercept_se * (residual_ss / memo.residual_ss) ** 0.5,
        residual_ss=residual_ss,
    )
    monkeypatch.setattr(recovery, "memo_regression", lambda: moved)
    assert outcome_of("productivity-offset").holds is holds


@pytest.mark.parametrize(("error", "agree"), [(0.9e-10, True), (-1.1e-10, False)])
def test_the_forms_agree_only_to_round_off(monkeypatch, error, agree):
    monkeypatch.setattr(findings, "misfit", lambda *_: np.array([0, error]))
    assert outcome_of("forms-equivalent").holds is agree
    assert ("the same" in outcome_of("forms-equivalent").result) is agree
    assert outcome_of("needs-shared-mortality").holds is not agree


@pytest.mark.parametrize(
    ("per_dam", "free", "holds"), [(1.1e-10, 0.9e-10, True), (0.9e-10, 0, False), (0.2, 1.1e-10, False)]
)
def test_the_early_years_must_explain_the_whole_difference(monkeypatch, per_dam, free, holds):
    monkeypatch.setattr(findings, "departures", lambda _: (per_dam, free))
    assert outcome_of("early-years").holds is holds


@pytest.mark.parametrize(
    ("gap", "slight", "clear"), [(-1, False, False), (9.9, True, False), (10.1, False, True)]
)
def test_ten_points_of_aic_part_a_slight_gap_from_a_clear_one(monkeypatch, gap, slight, clear):
    scores = pd.DataFrame({"lowest": [800, 800 + gap], "highest": [800, 900]}, ["1", "4"])
    monkeypatch.setattr(recovery, "memo_scores", lambda _: scores)
    assert (outcome_of("passage-slightly-worse").holds, outcome_of("passage-models-trail").holds) == (
        slight,
        clear,
    )


def test_the_gap_that_the_memo_calls_slight_is_that_of_table_1():
    assert outcome_of("passage-slightly-worse").value == pytest.approx(884.3 - 800.7)
    assert "84 to 148 points" in outcome_of("passage-slightly-worse").result


@pytest.mark.parametrize(
    ("misses", "holds"), [([0.09, 0.11], True), ([0.09, 0.1], False), ([0.11, 0.2], False)]
)
def test_exactly_one_sample_size_must_fit(monkeypatch, misses, holds):
    monkeypatch.setattr(recovery, "gap_misfit", lambda _: pd.Series(misses, [406, 407]))
    assert outcome_of("sample-size").holds is holds


@pytest.mark.parametrize(("ratio", "holds"), [(4.9, False), (5.1, True)])
def test_the_offset_is_uncertain_beyond_five_printed_errors(monkeypatch, ratio, holds):
    offsets = pd.DataFrame({OFFSET: np.array([-1, 0, 1]) * ratio * path.memo_regression().intercept_se})
    monkeypatch.setattr(findings, "repeat_fits", lambda _: SimpleNamespace(regressions=offsets))
    assert tuple(outcome_of("offset-uncertain")) == (pytest.approx(ratio), holds)


@pytest.mark.parametrize(
    ("bias", "holds", "word"), [(0.021, True, "high"), (0.019, False, "high"), (-0.05, False, "low")]
)
def test_b_is_too_high_beyond_two_monte_carlo_errors(monkeypatch, bias, holds, word):
    errors = bias + np.array([-0.01, 0.01])  # a standard error of 0.01
    monkeypatch.setattr(findings, "repeat_fits", lambda _: SimpleNamespace(b_errors=errors))
    outcome = outcome_of("b-overestimated")
    assert outcome.holds is holds
    assert f"{abs(bias):.1%} too {word}" in outcome.result


@pytest.mark.parametrize(("gap", "holds"), [(0.1, False), (0.11, True), (-0.11, True)])
def test_futures_differ_beyond_ten_points_in_any_probability(gap, holds):
    measures = projected().measures.sort_index() * 0 + 0.3
    measures.loc["A1", "R48"] = 0.3 + gap
    measures.loc["A1", "Harvest"] = 1000
    outcome = findings.futures_differ(replace(projected(), measures=measures))
    assert outcome.holds == holds
    assert f"recovery by year 48 is {0.3 + gap:.1%} under the delta form and 30.0%" in outcome.result


@pytest.mark.parametrize(
    ("changes", "holds", "words"),
    [
        (
            {"passage_cut": 0, "timing_share": 0},
            False,
            "None of the actions meets the survival and recovery standards under any hypothesis. Under all "
            "three hypotheses, the harvest is largest with no change.",
        ),
        (
            {"survival_standard": 0, "recovery_standard": 0, "harvest_rate": 0},
            False,
            "Under all three hypotheses, the mildest action that meets the survival and recovery standards "
            "is no change. No fish are harvested.",
        ),
        (
            {"timing_share": 0},
            True,
            "Under the dams hypothesis, the mildest action that meets the survival and recovery standards is "
            "safer passage. Under the ocean and timing hypotheses, none of the actions meets them. Under all "
            "three hypotheses, the harvest is largest with safer passage.",
        ),
    ],
)
def test_the_decisions_are_told_as_the_table_has_them(changes, holds, words):
    outcome = outcome_of("decision-depends", **changes)
    assert (outcome.holds, projected(**changes).choices.nunique().max() > 1) == (holds, holds)
    assert outcome.result.endswith(words)


@pytest.mark.parametrize(
    ("changes", "verdicts", "words"),
    [
        ({}, {}, "in 3 of 5 settings"),
        ({}, {"forms-equivalent": False}, "fails our check"),
        ({"seed": 1}, {"futures-differ": False}, "In this run, the models' projections differ too little"),
        ({"seed": 2}, {}, "In this run, the models project noticeably different"),
    ],
)
def test_the_summary_follows_the_verdicts(changes, verdicts, words):
    outcomes = {each.id: Outcome(1, verdicts.get(each.id, True)) for each in DOCUMENT.findings}
    results = Results(path.Parameters(**changes), outcomes, {"futures-differ": Robustness(3, 5)}, None)
    assert words in wording.summary(results)
    assert "slightly worse" not in wording.summary(results)


@pytest.mark.parametrize(("second_weakest", "is_close"), [(0.5, False), (0.498, True), (0.49, False)])
def test_a_near_miss_of_the_standards_is_pointed_out(second_weakest, is_close):
    measures = projected().measures.sort_index() * 0
    measures.loc[("A3", "Faster river"), ["S24", "S100"]] = 1
    measures.loc[("A3", "Faster river"), "R48"] = [0, second_weakest, 1, 1, 1, 1, 1]
    words = wording.near_misses_in_words(replace(projected(), measures=measures))
    assert bool(words) is is_close
    if is_close:
        assert "timing hypothesis, where a faster river falls short" in words
        assert "only 0.2 of a percentage point" in words
