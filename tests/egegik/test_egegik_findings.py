"""Each rule from both sides of its threshold, and each finding against the tables that it reads."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from repro.documents import egegik
from repro.documents.egegik import DOCUMENT, criteria
from repro.exhibits import Agreement, Results, Robustness


def held(inside, runs, first=1971):
    return pd.Series(np.arange(runs) < inside, range(first, first + runs))


def widths(*values):
    return pd.Series(values, range(1971, 1971 + len(values)))


@pytest.mark.parametrize(
    ("rule", "supported", "not_supported"),
    [
        (criteria.least_signed_sum, (300, -100, 99), (300, -100, 101)),
        (criteria.least_signed_sum, (100, 300, -99), (100, 300, -101)),
        (criteria.no_lead_in_absolute_errors, (300, 300), (300, 299)),
        (criteria.weighting_helps, (1.0, 0.99), (1.0, 1.01)),
        (criteria.equal_weights_do_as_well, (1.09, 1.0), (1.11, 1.0)),
        (criteria.equal_weights_do_as_well, (1.0, 1.09), (1.0, 1.11)),
        (criteria.never_much_worse, ({"a": (100, 109), "b": (100, 5)},), ({"a": (100, 111), "b": (100, 5)},)),
        (criteria.misses_too_often, (11, 100), (10, 100)),
        (criteria.too_wide_to_use, (1.01,), (0.99,)),
        (criteria.wins_at_every_age, ({"a": True, "b": True}, "Wins"), ({"a": True, "b": False}, "Wins")),
        (criteria.usually_smaller, ({"a": (6, 10), "b": (0, 0)},), ({"a": (5, 10), "b": (9, 9)},)),
        (criteria.covariance_is_negligible, (1.09, {"a": 0.2}), (1.11, {"a": 0.2})),
        (criteria.covariance_is_negligible, (0.92, {"a": -0.2}), (0.90, {"a": -0.2})),
        (criteria.useful_only_lately, (widths(1.01, 0.99, 0.9, 0.9),), (widths(1.01, 1.01, 0.9, 0.9),)),
        (criteria.useful_only_lately, (widths(2, 2, 0.9, 0.9, 0.9, 0.9),), (widths(2, 0.9, 0.9, 0.9, 0.9),)),
    ],
)
def test_a_rule_changes_its_verdict_at_its_threshold(rule, supported, not_supported):
    assert rule(*supported).holds
    assert not rule(*not_supported).holds


@pytest.mark.parametrize(("runs", "passed"), [(11, None), (29, None), (30, True), (40, True)])
def test_the_interval_is_judged_by_exact_binomial_limits(runs, passed):
    for inside in range(runs + 1):
        lower, upper = binomtest(inside, runs).proportion_ci(0.95)
        verdict = criteria.interval_is_reliable(held(inside, runs), 0.8).holds
        assert verdict is (passed if lower <= 0.8 <= upper else False)


def test_enough_later_runs_are_judged_without_the_reports():
    outcome = criteria.interval_is_reliable(held(11 + 27, 11 + 44), 0.8)
    assert "27 of the 44 runs from 1982 to 2025, which is fewer" in outcome.result


def test_equal_weights_that_do_much_better_are_not_about_as_good():
    value, holds = DOCUMENT.outcomes(egegik.Parameters(shortest_span=6))["equal-weights"]
    assert (round(value, 2), holds) == (0.68, False)


@pytest.mark.parametrize(
    "changes",
    [{}, {"first_brood_year": 1966, "shortest_span": 6}, {"shortest_span": 6, "confidence": 0.5}],
)
def test_the_sentences_give_the_numbers_of_the_tables(changes):
    parameters = egegik.Parameters(**changes)
    outcomes, scores = DOCUMENT.outcomes(parameters), egegik.scoreboard(parameters).values
    plain, three_way, recommended = (scores.iloc[row] for row in range(3))
    assert f"sum to {recommended.iloc[1]:+,.0f}%" in outcomes["recommendation"].result
    assert (
        f"{recommended.iloc[2]:,.0f}%, against {three_way.iloc[2]:,.0f}%" in outcomes["errors-cancel"].result
    )
    assert outcomes["weighting"].value == pytest.approx(three_way.iloc[3] / plain.iloc[3])

    def tables(first):
        return pd.concat([egegik.table(first + k, parameters).values for k in range(4)])

    sums = tables(50).loc["Sum of absolute"]
    assert outcomes["weighting-by-age"].value == (sums["Weighted % error"] / sums["Plain % error"]).max()
    flags = tables(2)["Outside"]
    assert f"miss {flags.eq('yes').sum()} of {len(flags)} " in outcomes["apportioned-misses"].result
    gaps = tables(32)["SD"].to_numpy() - tables(27)["SD"].to_numpy()
    assert f"in {(gaps < 0).sum()} of {np.isfinite(gaps).sum()} " in outcomes["ratio-variances"].result
    runs = egegik.table(66, parameters).values["Observed"].dropna()
    limits = egegik.table(67, parameters).values.loc[runs.index]
    assert (
        f"{runs.between(limits['Lower'], limits['Upper']).sum()} of the {len(runs)} runs"
        in outcomes["interval"].result
    )
    assert outcomes["useful-width"].value == (limits["Upper"] - limits["Lower"] < limits["Estimate"]).sum()


def test_the_covariance_is_that_of_a_quadratic_form():
    """With equal weights the variance of each age is a quarter of the sum of its covariance matrix."""
    parameters = egegik.Parameters(weights="equal", conventions="corrected", partners=("regression",) * 4)
    with_covariance = without = 0
    for k, unit in enumerate((1e9, 1e10, 1e12, 1e11)):
        table, observed = (egegik.table(first + k, parameters).values for first in (62, 58))
        errors = table[["Spawner-recruit", "Regression"]].sub(observed["Observed"].dropna(), axis=0)
        sds = np.sqrt(unit * table[["Spawner-recruit variance", "Regression variance"]].to_numpy())
        with_covariance += np.einsum("yi,ij,yj->y", sds, errors.corr(), sds)
        without += (sds**2).sum(axis=1)
    expected = np.median(np.sqrt(with_covariance / without))
    assert DOCUMENT.outcomes(parameters)["covariance"].value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"first_brood_year": 1961},
            "is not supported.* Over the 7 runs from 1975 to 1981, the recommended average does not",
        ),
        (
            {"conventions": "corrected"},
            "is supported.* Over the 11 runs from 1971 to 1981, the recommended average ranks first",
        ),
    ],
)
def test_a_reruns_summary_follows_its_results(changes, words):
    parameters = egegik.Parameters(**changes)
    text = DOCUMENT.summary(Results(parameters, DOCUMENT.outcomes(parameters), {}, None))
    assert words in text
    assert "separate test" not in text


@pytest.mark.parametrize(
    ("agreeing", "wins", "verdict"),
    [
        (51, 9, "Mostly reproduced, but the recommendation is fragile"),
        (49, 10, "Only partly reproduced, and the recommendation is robust"),
    ],
)
def test_the_summarys_verdict_follows_the_counts(agreeing, wins, verdict):
    agreement = Agreement(100, agreeing, 0, 0, 100 - agreeing, 0, 1)
    results = Results(
        egegik.Parameters(), DOCUMENT.outcomes(), {"recommendation": Robustness(wins, 10)}, agreement
    )
    assert verdict in DOCUMENT.summary(results)
