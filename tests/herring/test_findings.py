"""Each rule from both sides of its threshold, and the words that follow from the results."""

import inspect
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from repro import vpa
from repro.documents import herring
from repro.documents.herring import oldest_age, outcomes, simulated
from repro.documents.herring.assessment import rho_by_age
from repro.documents.herring.passages import chapter, fit, influence
from repro.exhibits import Agreement, Outcome, Results

PAPER = herring.Parameters()


def holds(finding, parameters=PAPER):
    return herring.DOCUMENT.finding(finding).outcome(parameters).holds


def by_input(values):
    return dict(zip(vpa.SCHEMES, values, strict=False))


@pytest.mark.parametrize(("rho", "expected"), [(0.21, True), (0.19, False), (-0.5, False)])
def test_a_pattern_is_an_overestimate_of_a_fifth(monkeypatch, rho, expected):
    retro = SimpleNamespace(rho=lambda quantity, definition: {"ices": rho}[definition])
    monkeypatch.setattr(outcomes, "assess", lambda parameters: SimpleNamespace(retro=retro))
    assert holds("pattern") is expected


@pytest.mark.parametrize(("rho", "expected"), [(5.1, True), (4.9, False), (-6.9, False), (-7.1, True)])
def test_a_pattern_is_beyond_chance_outside_the_range_of_noise(monkeypatch, rho, expected):
    monkeypatch.setattr(outcomes, "chance_test", lambda _: {"rho": rho, "lower": -7, "upper": 5})
    assert holds("beyond-chance") is expected


@pytest.mark.parametrize(("slopes", "expected"), [((8, 1, 2, 7.9), True), ((8, 1, 2, 8.1), False)])
def test_catch_must_lead_every_other_input(monkeypatch, slopes, expected):
    case = SimpleNamespace(influence=SimpleNamespace(slopes={"ssb": pd.Series(by_input(slopes))}))
    monkeypatch.setattr(outcomes, "assess", lambda parameters: case)
    assert holds("catch-leads") is expected


@pytest.mark.parametrize(
    ("years", "expected"),
    [((1993, 1995, 1997), True), ((1995, 1995, 1998), False), ((1992, 1995, 1995), False)],
)
def test_every_direction_must_change_sign_near_1995(monkeypatch, years, expected):
    turns = iter(years)
    monkeypatch.setattr(outcomes, "turning_year", lambda direction: next(turns))
    assert holds("mid-1990s") is expected


@pytest.mark.parametrize(
    ("negative", "ours", "lowest", "expected"),
    [
        (0, 0.04, 1, True),
        (0, -0.06, 0, False),
        (1, 0.04, 0.04, True),
        (1, 0.06, 0.06, False),
        (1, 0.06, 0.04, None),
    ],
)
def test_the_catch_step_has_a_verdict_only_if_the_floor_does_not_decide_it(
    monkeypatch, negative, ours, lowest, expected
):
    before = herring.assess(PAPER).rho("ssb")
    monkeypatch.setattr(outcomes, "negative_multipliers", lambda *_: negative)
    monkeypatch.setattr(
        outcomes, "rho_under_floor", lambda *args: before * (lowest if args[-1] < 0.001 else ours)
    )
    assert holds("catch-step") is expected


def test_the_papers_catch_step_cannot_be_tested_under_a_floor_that_fits_it():
    assert holds("catch-step", herring.Parameters(multiplier_floor=0.0001)) is None
    assert holds("catch-step", herring.Parameters(catch_step=None)) is None
    assert holds("catch-step", herring.Parameters(catch_step=-3)) is False


@pytest.mark.parametrize(
    ("floor", "is_removed", "weights_do_best"),
    [(0.01, False, False), (1e-4, True, False), (9e-5, True, True), (4e-5, True, True), (3e-5, False, True)],
)
def test_the_floors_that_would_suit_two_of_the_papers_statements(floor, is_removed, weights_do_best):
    """The appendix on the corrections quotes these floors and the SSB that they give."""
    assessment = herring.assess(PAPER)
    retro = assessment.stepped("catch", -5.4, floor).retro
    rhos = [abs(retro.rho(each, definition="sum_over_peel")) for each in ("ssb", *assessment.stock.ages)]
    assert (rhos[0] < 0.05 * assessment.rho("ssb")) == is_removed
    assert (rho_by_age(assessment, "case_weight").mean() < np.mean(rhos[1:])) == weights_do_best
    ssb = retro.base.summary["ssb"].iloc[-1]
    assert round(ssb) == 827 if floor == 0.01 else ssb > 1200


@pytest.mark.parametrize(("share", "expected"), [(0.51, True), (0.49, False)])
def test_the_best_correction_must_leave_half_of_the_pattern(monkeypatch, share, expected):
    assessment = herring.assess(PAPER)
    left = {None: 1, **by_input((0.9, share, 0.9, 0.9))}
    monkeypatch.setattr(
        outcomes, "rho_by_age", lambda _, scheme=None: pd.Series({1: 9, 2: left[scheme], 3: 0.1})
    )
    runs = {assessment.retro: 1} | {
        assessment.perturbed(scheme).retro: left[scheme] for scheme in vpa.SCHEMES
    }
    monkeypatch.setattr(outcomes, "peel_errors", lambda retro, _: runs[retro] * pd.Series([1, -1]))
    assert [holds("ages-remain"), holds("errors-cancel")] == [expected] * 2


@pytest.mark.parametrize(("catch", "expected"), [(1.01, True), (0.99, False), (np.nan, None)])
def test_catch_must_matter_more_than_as_many_natural_deaths(monkeypatch, catch, expected):
    changes = {oldest_age.CATCH: catch, oldest_age.MORTALITY: 0.1, oldest_age.SAME_DEATHS: 1}
    monkeypatch.setattr(oldest_age, "responses", lambda parameters, age: {10: changes}[age])
    assert holds("oldest-age") is expected


def test_below_the_ages_of_the_f_rules_equal_deaths_have_an_equal_effect():
    changes = oldest_age.responses(PAPER, 3)
    assert changes[oldest_age.SAME_DEATHS] == pytest.approx(changes[oldest_age.CATCH], rel=0.05)


@pytest.mark.parametrize(("highest", "expected"), [(101, True), (100, False)])
def test_one_correction_must_raise_the_stock(monkeypatch, highest, expected):
    sizes = iter([100, 50, highest, 60, 70])
    monkeypatch.setattr(outcomes, "last_ssb", lambda fit: next(sizes))
    assert holds("may-rise") is expected


@pytest.mark.parametrize(("highest", "expected"), [(151, True), (149, False), (np.nan, None)])
def test_a_wide_disagreement_is_half_as_much_again(monkeypatch, highest, expected):
    sizes = by_input((120, 100, highest, 110))
    monkeypatch.setattr(outcomes, "repair", lambda _, scheme: SimpleNamespace(ssb=sizes[scheme]))
    assert holds("repairs-disagree") is expected


@pytest.mark.parametrize(
    ("suspect", "year", "expected"),
    [("catch", 1998, True), ("catch", 1999, False), ("catch", 1993, False), ("catchability", 1996, False)],
)
def test_the_same_diagnosis_is_the_same_input_and_nearly_the_same_year(monkeypatch, suspect, year, expected):
    assert simulated.diagnosis_of(herring.assess(PAPER)) == ("catch", 1996)
    monkeypatch.setattr(simulated, "faultless_diagnosis", lambda _: simulated.Diagnosis(suspect, year))
    assert holds("faultless-alike") is expected


@pytest.mark.parametrize(
    ("named", "delay", "demand", "expected"), [(4, 4.9, 0.99, True), (5, 5, 1.01, False)]
)
def test_the_three_rules_on_stocks_whose_cause_is_known(monkeypatch, named, delay, demand, expected):
    rows = []
    for fault in simulated.SUSPECTS:
        for onset in simulated.ONSETS:
            slopes = by_input((1, 1, 1, 2)) | ({fault: 3} if len(rows) < named else {})
            lengths = {f"{scheme}_length": 1 for scheme in simulated.SUSPECTS}
            turn = 1995 + delay * (onset - 1990) / 10
            rows.append({"fault": fault, "onset": onset, "rho": 0.1, "turn": turn} | slopes | lengths)
    rows[-1]["rho"] = demand
    monkeypatch.setattr(simulated, "perfect_trials", lambda _: pd.DataFrame(rows))
    assert [holds(each) for each in ("slope-misses", "date-misses", "rules-out")] == [expected] * 3


@pytest.mark.parametrize(
    ("onset", "detected", "trouble", "expected"),
    [
        (1997, True, None, True),
        (1998, True, None, False),
        (1992, True, None, False),
        (1995, False, None, False),
        (1995, True, "It failed.", None),
    ],
)
def test_the_scan_must_detect_a_change_near_1995(monkeypatch, onset, detected, trouble, expected):
    rivals = pd.DataFrame({"input": ["catch"]})
    scan = SimpleNamespace(onset=onset, detected=detected, trouble=trouble, p=0.01, rivals=rivals)
    monkeypatch.setattr(outcomes, "scanned", lambda _: scan)
    assert holds("scan-agrees") is expected


@pytest.mark.parametrize(
    ("changed", "is_rerun", "said", "unsaid"),
    [
        ({}, False, "*Reproduced, but the diagnosis proves little.*", "In this run"),
        ({"faultless-alike": False}, False, "*Reproduced.*", "proves little"),
        ({"catch-leads": False}, False, "*Only partly reproduced", "*Reproduced"),
        ({}, True, "we get the same diagnosis", "Reproduced"),
        ({"catch-leads": False}, True, "an input other than the catches", "the same diagnosis as he"),
        ({"catch-leads": False, "mid-1990s": False}, True, "we do not get his diagnosis", "only part"),
        ({"pattern": False}, True, "do not greatly overestimate", "the same diagnosis as he"),
    ],
)
def test_the_summary_follows_the_verdicts(changed, is_rerun, said, unsaid):
    tested = {each.id: Outcome(1, changed.get(each.id, True)) for each in herring.DOCUMENT.findings}
    agreement = None if is_rerun else Agreement(200, 199, 0, 0, 0, 1, 0)
    summary = herring.DOCUMENT.summary(Results(PAPER, tested, {}, agreement))
    assert said in summary
    assert unsaid not in summary


@pytest.mark.parametrize(
    "settings",
    [
        {
            "first_peel_year": 2004,
            "surveys": "us-fall,us-spring",
            "rho_definition": "ices",
            "multiplier_floor": 0.9,
        },
        {"first_peel_year": 2003, "natural_mortality": 0.8, "catch_step": 30, "case_weight_step": 0},
    ],
    ids=["one peel and two surveys", "high M and wild steps"],
)
def test_no_passage_holds_a_missing_number_at_the_extremes(settings):
    parameters, texts = herring.Parameters.checked(settings), []
    for module in (chapter, fit, influence):
        for name, write in inspect.getmembers(module, inspect.isfunction):
            arguments = list(inspect.signature(write).parameters)
            if write.__module__ == module.__name__ and arguments[0] == "parameters" and name[0] != "_":
                texts.append(write(parameters, *["case_weight"] * len(arguments[1:])))
    assert len(texts) > 15
    assert [text for text in texts if re.search(r"\b(nan|inf|None)\b", text)] == []


def test_the_chapter_counts_the_surveys_that_the_run_uses():
    text = chapter.fitted_stock(herring.Parameters(first_peel_year=2003, surveys=("us-fall", "us-spring")))
    assert "514 index values from the US fall and US spring surveys only" in text


def test_the_chapter_says_so_when_the_worked_scan_blames_the_wrong_input():
    rivals = pd.DataFrame({"input": ["catch"]})
    scan = SimpleNamespace(input="catch", onset=1993, detected=True, trouble=None, rivals=rivals)
    assert "wrongly attributes it to catch" in chapter.simulated_scan(scan, PAPER)
    scan.input = "catchability"
    assert "the right input and the right year" in chapter.simulated_scan(scan, PAPER)
