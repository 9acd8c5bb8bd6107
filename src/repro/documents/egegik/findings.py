"""The report's conclusions and ours, each as a test of the recomputed tables."""

import numpy as np

from repro.exhibits import Finding, Outcome

from . import criteria
from .combined import RVF_UNIT, VARIANCE_UNIT, estimates_of, record_weights
from .conclusion import ABSOLUTE, RMSE, SIGNED, recommended_runs, run_averages, run_scores, smaller_errors
from .counts import FIRST_REPORTED_RUN, MAJOR_AGES
from .estimators import FORECAST_TABLE
from .parameters import Parameters
from .sheet import ABSOLUTE_SUM
from .single import NAMES, VARIANCE_RATIOS, correlation
from .tables import sheets_of

BOTH_SUMS = "Its percent errors have both a sum nearer zero and a smaller sum of absolute values"
_UNWEIGHTED = Outcome(None, None, "These settings use equal weights throughout.")


def _three_scores(parameters: Parameters, measure: str) -> list[float]:
    """Of the plain, the two-linear and the recommended average."""
    return [run_scores(runs, parameters)[measure] for _, runs in run_averages(parameters).items()]


def _weighting(parameters: Parameters) -> Outcome:
    if parameters.weights == "equal":
        return _UNWEIGHTED
    return criteria.weighting_helps(*_three_scores(parameters, RMSE)[:2])


def _weighting_by_age(parameters: Parameters) -> Outcome:
    if parameters.weights == "equal":
        return _UNWEIGHTED
    sums = {age: sheets_of(parameters)[50 + k].footer for k, age in enumerate(MAJOR_AGES)}
    return criteria.never_much_worse(
        {
            age: (each[ABSOLUTE_SUM, "Plain % error"], each[ABSOLUTE_SUM, "Weighted % error"])
            for age, each in sums.items()
        }
    )


def _equal_weights(parameters: Parameters) -> Outcome:
    equal, by_record = (_three_scores(parameters.but(weights=each), RMSE)[-1] for each in ("equal", "rvf"))
    return criteria.equal_weights_do_as_well(equal, by_record)


def _smaller_errors(parameters: Parameters, first: int, better: str, worse: str) -> Outcome:
    return criteria.wins_at_every_age(smaller_errors(sheets_of(parameters), first, better, worse), BOTH_SUMS)


def _ratio_variances(parameters: Parameters) -> Outcome:
    sheets, smaller = sheets_of(parameters), {}
    for age in MAJOR_AGES:
        of_means, of_ratios = (
            sheets[FORECAST_TABLE[each, age]]["SD"] for each in ("ratio_of_means", "mean_ratio")
        )
        smaller[age] = int((of_means < of_ratios).sum()), int(np.isfinite(of_means + of_ratios).sum())
    return criteria.usually_smaller(smaller)


def _apportioned_misses(parameters: Parameters) -> Outcome:
    if parameters.conventions == "corrected":
        return Outcome(None, None, "The textbook formulas do not treat the share as known.")
    sheets = sheets_of(parameters)
    missed = np.array([sheets[FORECAST_TABLE["apportioned", age]]["Outside"] == "yes" for age in MAJOR_AGES])
    return criteria.misses_too_often(int(missed.sum()), missed.size)


def _too_wide(parameters: Parameters) -> Outcome:
    sheets, widths = sheets_of(parameters), []
    for number in FORECAST_TABLE.values():
        sheet = sheets[number]
        if (made := sheet["Estimate"] > 0).any():
            widths.append(np.median((sheet["Upper"] - sheet["Lower"])[made] / sheet["Estimate"][made]))
    return criteria.too_wide_to_use(min(widths))


def _useful_width(parameters: Parameters) -> Outcome:
    runs = recommended_runs(parameters)
    return criteria.useful_only_lately((runs["upper"] - runs["lower"]) / runs["estimate"])


def _covariance(parameters: Parameters) -> Outcome:
    sheets, correlations = sheets_of(parameters), {}
    variance = sum(sheets[58 + k]["Variance"] * RVF_UNIT[age] for k, age in enumerate(MAJOR_AGES))
    covariance = np.zeros_like(variance)
    for k, (age, partner) in enumerate(zip(MAJOR_AGES, parameters.partners, strict=True)):
        methods = ("spawner_recruit", partner)
        estimates = np.array([estimates_of(sheets, method, age) for method in methods])
        errors = estimates - sheets[58 + k]["Observed"]
        if np.isnan(r := correlation(*errors[:, np.isfinite(errors).all(axis=0)])):
            continue
        rvf = np.array([sheets[45 + k][NAMES[method]] for method in methods])
        sds = np.sqrt(
            [sheets[62 + k][f"{NAMES[method]} variance"] * VARIANCE_UNIT[age] for method in methods]
        )
        covariance += 2 * r * np.nan_to_num(record_weights(rvf, estimates, parameters) * sds).prod(axis=0)
        correlations[age] = r
    scored = np.array(parameters.run_years) >= FIRST_REPORTED_RUN
    return criteria.covariance_is_negligible(
        np.median(np.sqrt(1 + covariance / variance)[scored]), correlations
    )


def _regression_wins(parameters: Parameters) -> Outcome:
    sheets = sheets_of(parameters)
    wins = {
        age: sheets[11 + k].footer[ABSOLUTE_SUM, "By age % error"]
        < min(sheets[f"C{k + 1}"].footer[ABSOLUTE_SUM, f"λ = {ratio} % error"] for ratio in VARIANCE_RATIOS)
        for k, age in enumerate(MAJOR_AGES)
    }
    return criteria.wins_at_every_age(wins, "Its sum of absolute percent errors is smaller")


_AT_EVERY_AGE = (
    "At every age, the sum of its percent errors must be nearer zero than the other method's, and the sum of "
    "their absolute values must be smaller."
)
_TEN_PERCENT = f"{criteria.ABOUT_THE_SAME - 1:.0%}"

FINDINGS = (
    Finding(
        "recommendation",
        "The best forecast of the run is a weighted average of one spawner-recruit forecast and one sibling "
        "forecast for each age.",
        "document",
        lambda parameters: criteria.least_signed_sum(*_three_scores(parameters, SIGNED)),
        rule="We use the authors' criterion: of the three averages that they compare, this one must have "
        "the sum of percent errors that is nearest zero.",
        evidence="Table 66",
        overturned_by={"first_brood_year": 1961},
        caveat="By this criterion, forecasts that are too high cancel those that are too low.",
        headline=True,
    ),
    Finding(
        "interval",
        "The prediction interval for the run is reliable.",
        "document",
        lambda parameters: criteria.interval_is_reliable(
            recommended_runs(parameters)["held"], parameters.confidence
        ),
        rule="The conclusion is not supported if a two-sided binomial test at the 5% level finds that the "
        "interval contains too many or too few of the runs. Passing that test counts as support only with "
        f"at least {criteria.ENOUGH_RUNS} runs. If there are that many after 1981, only those are used.",
        evidence="Table 67",
        overturned_by=None,
    ),
    Finding(
        "useful-width",
        "The interval for the run is narrow enough to be useful only in the last few years.",
        "document",
        _useful_width,
        rule="The authors do not define “useful”. We call an interval useful if its width is less than the "
        f"forecast. That must be so in each of the last {criteria.LAST_FEW} years, and in fewer than half "
        "of the earlier ones.",
        evidence="Table 67",
        overturned_by={"confidence": 0.99},
    ),
    Finding(
        "weighting",
        "Weighting three forecasts by their past accuracy is better than taking the customary plain average.",
        "document",
        _weighting,
        rule="The weighted average must forecast the run with the smaller root mean square error.",
        evidence="Run forecasts compared",
        overturned_by=None,
        caveat="As in the report, the two averages also differ in their spawner-recruit forecast.",
    ),
    Finding(
        "weighting-by-age",
        "At every age, the weighted average of three forecasts has errors similar to or smaller than those "
        "of the plain average.",
        "document",
        _weighting_by_age,
        rule="At no age may its sum of absolute percent errors exceed the plain average's by "
        f"{_TEN_PERCENT} or more.",
        evidence="Table 51",
        overturned_by={"shortest_span": 6},
        caveat=f"The authors do not define “similar”. We take it to mean less than {_TEN_PERCENT} larger.",
    ),
    Finding(
        "covariance",
        "The covariance between the spawner-recruit and sibling forecasts is small enough to ignore.",
        "document",
        _covariance,
        rule="We measure the correlation between the errors of the two forecasts at each age, and add the "
        "covariance that it implies. In the median year, the standard deviation of the run must change by "
        f"less than a factor of {criteria.ABOUT_THE_SAME}.",
        evidence="Table 67",
        overturned_by={"first_brood_year": 1960},
        caveat="A correlation measured from a short record is imprecise.",
    ),
    Finding(
        "apportioned-misses",
        "Intervals that treat each age's share of the brood as known are too narrow.",
        "document",
        _apportioned_misses,
        rule=f"They must miss more than {criteria.MOST_MISSES:.0%} of the returns, which is twice as many "
        "as a 95% interval should.",
        evidence="Table 2",
        overturned_by=None,
    ),
    Finding(
        "curves-by-age",
        "A separate spawner-recruit curve for each age forecasts better than a share of one curve for the "
        "whole brood.",
        "document",
        lambda parameters: _smaller_errors(parameters, 11, "By age", "Apportioned"),
        rule=_AT_EVERY_AGE,
        evidence="Table 11",
        overturned_by={"first_brood_year": 1961},
    ),
    Finding(
        "ratio-of-means",
        "The ratio of means forecasts better than the customary mean ratio.",
        "document",
        lambda parameters: _smaller_errors(parameters, 36, "Ratio of means", "Mean ratio"),
        rule=_AT_EVERY_AGE,
        evidence="Table 36",
        overturned_by={"shortest_span": 6},
    ),
    Finding(
        "ratio-variances",
        "The ratio of means gives a smaller forecast variance than the mean ratio.",
        "document",
        _ratio_variances,
        rule="The authors say that it is “consistently” smaller. We do not take that to mean every year, "
        "and require it in more than half of the years at every age.",
        evidence="Table 32",
        overturned_by=None,
    ),
    Finding(
        "second-regressor",
        "A sibling regression fits better if it also includes the age composition of the spawners.",
        "document",
        lambda _: Outcome(None, None, "The report does not print the ages of the spawners."),
        rule="The second predictor would have to reduce the residual variance of the regression.",
        evidence="Table 24",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "too-wide",
        "No single method gives a 95% interval narrow enough to be useful.",
        "document",
        _too_wide,
        rule="The authors do not define “useful”. We require that, for every method and age, the interval "
        "is wider than the forecast in the median year.",
        evidence="Table 23",
        overturned_by=None,
    ),
    Finding(
        "regression-over-counting-error",
        "A spawner-recruit curve fitted by ordinary regression forecasts better than one that allows for "
        "error in the counts of spawners.",
        "document",
        _regression_wins,
        rule="At every age, the curve fitted to that age must have a smaller sum of absolute percent "
        "errors than both fits of Appendix C.",
        evidence="Table C1",
        overturned_by={"first_brood_year": 1961},
        caveat="The regression also has one more parameter and is fitted age by age, so the comparison is "
        "unequal.",
    ),
    Finding(
        "errors-cancel",
        "Judged by absolute percent errors, which cannot cancel, the recommended average is no better than "
        "the weighted average of three forecasts.",
        "ours",
        lambda parameters: criteria.no_lead_in_absolute_errors(*_three_scores(parameters, ABSOLUTE)[1:]),
        rule="The recommended average's sum of absolute percent errors must be at least as large as the "
        "other's.",
        evidence="Run forecasts compared",
        overturned_by={"weights": "equal"},
        headline=True,
    ),
    Finding(
        "equal-weights",
        "The recommended average does about as well with equal weights as with weights from past errors.",
        "ours",
        _equal_weights,
        rule="The larger of the two root mean square errors must exceed the smaller by less than "
        f"{_TEN_PERCENT}.",
        evidence="Equal weights and the record",
        overturned_by={"shortest_span": 6},
    ),
)
