"""The report's conclusions and ours, each as a test of the recomputed tables."""

import numpy as np

from repro.exhibits import UNTESTED, Finding, Outcome

from .conclusion import ABSOLUTE, RMSE, SIGNED, ages_with_smaller_errors, held_runs, run_averages, run_scores
from .counts import MAJOR_AGES
from .estimators import AGE_CONFIDENCE, FORECAST_TABLE
from .parameters import Parameters
from .sheet import ABSOLUTE_SUM
from .single import VARIANCE_RATIOS
from .tables import sheets_of

AGES = len(MAJOR_AGES)
# Eleven runs cannot tell apart two forecasts whose errors differ by less than this factor.
ABOUT_AS_GOOD = 1.1


def _three_scores(parameters: Parameters, measure: str) -> list[float]:
    """Of the plain, the two-linear and the recommended average."""
    return [abs(run_scores(runs)[measure]) for _, runs in run_averages(parameters).items()]


def _recommendation(parameters: Parameters) -> Outcome:
    *others, recommended = _three_scores(parameters, SIGNED)
    return Outcome(recommended / min(others), recommended < min(others))


def _lead_cancels(parameters: Parameters) -> Outcome:
    _, rival, recommended = _three_scores(parameters, ABSOLUTE)
    return Outcome(recommended / rival, recommended >= rival)


def _weighting(parameters: Parameters) -> Outcome:
    if parameters.weights == "equal":
        return UNTESTED
    plain, weighted, _ = _three_scores(parameters, RMSE)
    return Outcome(weighted / plain, weighted < plain)


def _equal_weights(parameters: Parameters) -> Outcome:
    equal, by_record = (_three_scores(parameters.but(weights=each), RMSE)[-1] for each in ("equal", "rvf"))
    return Outcome(equal / by_record, equal < ABOUT_AS_GOOD * by_record)


def _wins_at_every_age(parameters: Parameters, first: int, better: str, worse: str) -> Outcome:
    ages = ages_with_smaller_errors(sheets_of(parameters), first, better, worse)
    return Outcome(ages, ages == AGES)


def _apportioned_misses(parameters: Parameters) -> Outcome:
    if parameters.conventions == "corrected":  # these intervals do not treat the share as known
        return UNTESTED
    sheets = sheets_of(parameters)
    missed = np.mean([sheets[FORECAST_TABLE["apportioned", age]]["Outside"] == "yes" for age in MAJOR_AGES])
    return Outcome(100 * missed, missed > 2 * (1 - AGE_CONFIDENCE))


def _too_wide(parameters: Parameters) -> Outcome:
    widths = []
    for number in FORECAST_TABLE.values():
        sheet = sheets_of(parameters)[number]
        if (made := sheet["Estimate"] > 0).any():
            widths.append(np.median((sheet["Upper"] - sheet["Lower"])[made] / sheet["Estimate"][made]))
    return Outcome(min(widths), min(widths) > 1)


def _interval(parameters: Parameters) -> Outcome:
    held = held_runs(parameters).mean()
    return Outcome(100 * held, held >= parameters.confidence)


def _regression_wins(parameters: Parameters) -> Outcome:
    sheets = sheets_of(parameters)
    ages = sum(
        sheets[11 + k].footer[ABSOLUTE_SUM, "By age % error"]
        < min(sheets[f"C{k + 1}"].footer[ABSOLUTE_SUM, f"λ = {ratio} % error"] for ratio in VARIANCE_RATIOS)
        for k in range(AGES)
    )
    return Outcome(ages, ages == AGES)


FINDINGS = (
    Finding(
        "recommendation",
        "Of three ways to average forecasts of the Egegik run, one forecast from the parents and one from "
        "siblings already home gives the least signed sum of percent errors.",
        "document",
        _recommendation,
        reading="Its signed sum is {:.2f} times the smaller of the other two",
        rule="below 1",
        evidence="Table 66",
        overturned_by={"first_brood_year": 1961},
        caveat="on data recovered from the print",
        headline=True,
    ),
    Finding(
        "errors-cancel",
        "By absolute percent errors, which cannot cancel, the recommended Egegik average is no better than "
        "one with two forecasts from siblings.",
        "ours",
        _lead_cancels,
        reading="The sum of those errors is {:.2f} times as large",
        rule="1 or more",
        evidence="Run forecasts compared",
        overturned_by={"weights": "equal"},
        caveat="on data recovered from the print",
        headline=True,
    ),
    Finding(
        "weighting",
        "With the mean ratio among the estimators, weighting them by their record forecasts the run better "
        "than the customary plain average.",
        "document",
        _weighting,
        reading="Its root mean square error is {:.2f} times the plain average's",
        rule="below 1",
        evidence="Run forecasts compared",
        overturned_by=None,
    ),
    Finding(
        "equal-weights",
        "The two members of the recommended average do about as well with equal weights as with weights "
        "from their record.",
        "ours",
        _equal_weights,
        reading="Equal weights give {:.2f} times the root mean square error",
        rule=f"below {ABOUT_AS_GOOD}",
        evidence="Equal weights and the record",
        overturned_by={"partners": ("mean_ratio",) * 4},
    ),
    Finding(
        "interval",
        "The interval on the run holds the runs at least as often as it promises.",
        "document",
        _interval,
        reading="It holds {:.0f}% of them",
        rule="at least the confidence level",
        evidence="Table 67",
        overturned_by={"first_brood_year": 1961},
    ),
    Finding(
        "apportioned-misses",
        "Intervals that treat each age's share of the brood as known are too narrow.",
        "document",
        _apportioned_misses,
        reading="They miss {:.0f}% of the returns",
        rule="above 10%, twice what a 95% interval allows",
        evidence="Table 2",
        overturned_by=None,
    ),
    Finding(
        "curves-by-age",
        "A spawner-recruit curve for each age forecasts better than a share of one curve for the brood.",
        "document",
        lambda parameters: _wins_at_every_age(parameters, 11, "By age", "Apportioned"),
        reading="Both sums of errors are smaller at {:.0f} of the 4 ages",
        rule="all 4",
        evidence="Table 11",
        overturned_by={"first_brood_year": 1961},
    ),
    Finding(
        "ratio-of-means",
        "The ratio of means forecasts better than the customary mean ratio.",
        "document",
        lambda parameters: _wins_at_every_age(parameters, 36, "Ratio of means", "Mean ratio"),
        reading="Both sums of errors are smaller at {:.0f} of the 4 ages",
        rule="all 4",
        evidence="Table 36",
        overturned_by={"shortest_span": 6},
    ),
    Finding(
        "too-wide",
        "No single estimator gives a 95% interval narrow enough to plan by.",
        "document",
        _too_wide,
        reading="The narrowest spans {:.1f} times its forecast in the median year",
        rule="above 1",
        evidence="Table 23",
        overturned_by=None,
        caveat="by our measure",
    ),
    Finding(
        "regression-over-counting-error",
        "The curves fitted by regression forecast better than the Ludwig-Walters fits of Appendix C.",
        "document",
        _regression_wins,
        reading="The curve by age has the least sum of absolute errors at {:.0f} of the 4 ages",
        rule="all 4",
        evidence="Table C1",
        overturned_by={"first_brood_year": 1961},
        caveat="the appendix's fits also have one parameter fewer and are apportioned",
    ),
)
