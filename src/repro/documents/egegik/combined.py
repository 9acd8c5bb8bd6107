"""Tables 45-67: the estimators scored, averaged and added up to a run."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from repro import forecast
from repro.forecast import Prediction

from .counts import MAJOR_AGES, Array
from .estimators import FORECAST_TABLE, t_value
from .history import history
from .parameters import Parameters
from .sheet import Place, Sheets
from .single import (
    CURVE_VARIANCE,
    NAMES,
    Results,
    compare,
    correlation,
    enter_errors,
    fill_single,
    methods_for,
)

RVF_UNIT = dict(zip(MAJOR_AGES, (1e9, 1e10, 1e11, 1e11), strict=True))
VARIANCE_UNIT = RVF_UNIT | {"5(3)": 1e12}
ABBREVIATIONS = dict(zip(NAMES.values(), ("S-R", "Regr", "MR", "ROM", "M-RTD", "RTD-ROM"), strict=True))
CRITERIA = (
    "Least signed sum of errors",
    "Least absolute sum of errors",
    "Most years closest",
    "Most years of least RVF",
)


def work_through(results: Results, slips: Mapping[Place, float] | None = None) -> Sheets:
    """Every table but 49, which nothing else is made from. Only a replay gives `slips`."""
    sheets = Sheets(slips)
    fill_single(sheets, results)
    for k, age in enumerate(MAJOR_AGES):
        fill_rvf(sheets, results, k, age)
        fill_variances(sheets, results, k, age)
        fill_three_way_averages(sheets, results, k, age)
        fill_correlations(sheets, results, k, age)
        fill_two_way_average(sheets, results, k, age)
    fill_runs(sheets, results)
    return sheets


def estimates_of(sheets: Sheets, method: str, age: str) -> Array:
    return sheets[FORECAST_TABLE[method, age]]["Estimate"]


def record_weights(rvf: Array, estimates: Array, parameters: Parameters) -> Array:
    """Weights from each method's RVF up to the year before. The axes are methods, then years."""
    before = np.concatenate([np.full_like(rvf[:, :1], np.nan), rvf[:, :-1]], axis=1)
    offered = np.isfinite(estimates)
    if parameters.weights == "equal":
        return offered / offered.sum(axis=0)
    weights = forecast.rvf_weights(np.where(offered, before, np.nan)) * offered
    return weights / weights.sum(axis=0)


def fill_rvf(sheets: Sheets, results: Results, k: int, age: str) -> None:
    sheet = sheets.start(45 + k, results.estimators.broods(age), "Last brood year")
    observed = sheet.slipped("Observed", results.observed(age))
    for method in methods_for(age):
        errors = sheet.slipped(f"{NAMES[method]} error", estimates_of(sheets, method, age) - observed)
        sheet.enter(NAMES[method], forecast.running_rvf(errors) / RVF_UNIT[age])


def fill_variances(sheets: Sheets, results: Results, k: int, age: str) -> None:
    sheet = sheets.start(62 + k, results.estimators.broods(age))
    label, unit = CURVE_VARIANCE[age]
    curve = sheets[15][label][np.isin(sheets[15].rows, sheet.rows)] * unit
    for method in methods_for(age):
        sheet.enter(NAMES[method], estimates_of(sheets, method, age))
        variance = curve if method == "spawner_recruit" else sheets[FORECAST_TABLE[method, age]]["SD"] ** 2
        sheet.enter(f"{NAMES[method]} variance", variance / VARIANCE_UNIT[age])


def average_of(sheets: Sheets, k: int, members: Mapping[str, Array], parameters: Parameters) -> Array:
    """Equation 10 of the report, for the forecasts of the k-th major age by each method."""
    rvf = np.array([sheets[45 + k][NAMES[method]] for method in members])
    estimates = np.array(list(members.values()))
    return np.nansum(record_weights(rvf, estimates, parameters) * estimates, axis=0)


def _customary(sheets: Sheets, results: Results, age: str) -> dict[str, Array]:
    """The estimators that were in use at the time."""
    series = {
        "Apportioned": estimates_of(sheets, "apportioned", age),
        "Regression": estimates_of(sheets, "regression", age),
        "Mean ratio": estimates_of(sheets, "mean_ratio", age),
    }
    return series | ({"RTD": results.by_share} if age == "6(3)" else {})


def fill_three_way_averages(sheets: Sheets, results: Results, k: int, age: str) -> None:
    methods = [
        "spawner_recruit",
        "regression",
        "mean_ratio",
        *(["to_date_mean_ratio"] if age == "6(3)" else []),
    ]
    members = {method: estimates_of(sheets, method, age).copy() for method in methods}
    if age == "6(3)" and results.estimators.as_reported:
        members["to_date_mean_ratio"][0] = np.nan
    averages = {
        "Plain": np.nanmean(list(_customary(sheets, results, age).values()), axis=0),
        "Weighted": average_of(sheets, k, members, results.estimators.parameters),
    }
    compare(sheets, results, 50 + k, age, averages, 0)


def fill_correlations(sheets: Sheets, results: Results, k: int, age: str) -> None:
    customary = _customary(sheets, results, age)
    sheet = sheets.start(54 + k, customary, "Series")
    series = {"Observed": sheet.slipped("Observed", results.observed(age), results.estimators.broods(age))}
    series |= {
        name: np.nan_to_num(v) if results.estimators.as_reported else v for name, v in customary.items()
    }

    def r(first: Array, second: Array) -> float:
        both = np.isfinite(first + second)
        return correlation(first[both], second[both])

    names = list(series)
    for column, name in enumerate(names[:-1]):
        below = [r(series[name], series[other]) for other in names[column + 1 :]]
        sheet.enter(name, [np.nan] * column + below)


def fill_two_way_average(sheets: Sheets, results: Results, k: int, age: str) -> None:
    parameters = results.estimators.parameters
    methods = ("spawner_recruit", parameters.partners[k])
    members = {method: estimates_of(sheets, method, age) for method in methods}
    estimates = np.array(list(members.values()))
    rvf = np.array([sheets[45 + k][NAMES[method]] for method in methods])
    variances = np.array([sheets[62 + k][f"{NAMES[method]} variance"] for method in methods])
    average = independent_average(estimates, variances, record_weights(rvf, estimates, parameters))
    variance = average.variance
    if results.estimators.as_reported:
        # The authors took this variance from their tables, to two decimals.
        variance = independent_average(
            estimates, variances.round(2), record_weights(rvf.round(2), estimates, parameters)
        ).variance
    sheet = sheets.start(58 + k, results.estimators.broods(age))
    sheet.enter("Observed", results.observed(age))
    sheet.enter("Estimate", average.estimate)
    enter_errors(sheet, results, "Estimate", 0, "% error")
    sheet.enter("Variance", variance * VARIANCE_UNIT[age] / RVF_UNIT[age])


def independent_average(estimates: Array, variances: Array, weights: Array) -> Prediction:
    """The report's average, whose variance has no covariance term. A missing member has no weight."""
    members = [
        Prediction(np.nan_to_num(mean), np.nan_to_num(variance), 1)
        for mean, variance in zip(estimates, variances, strict=True)
    ]
    return forecast.weighted_average(members, weights, correlation=0)


def run_limits(parameters: Parameters, estimate: Array, sd: Array) -> tuple[Array, Array]:
    """The report's degrees of freedom are one fewer than the complete broods behind each run."""
    degrees = parameters.shortest_span - 1 + np.arange(estimate.shape[-1])
    margin = sd * t_value(degrees, parameters.confidence, parameters.conventions == "report")
    return np.maximum(estimate - margin, 0.0), estimate + margin


def fill_runs(sheets: Sheets, results: Results) -> None:
    parameters = results.estimators.parameters
    years = results.estimators.run_years
    sheet = sheets.start(66, years, "Run year")
    sheet.enter("Observed", history(parameters.brood_file).runs.reindex(years))
    for name, first, column in (
        ("Plain", 50, "Plain"),
        ("Two linear", 50, "Weighted"),
        ("One linear", 58, "Estimate"),
    ):
        sheet.enter(name, sum(sheets[first + k][column] for k in range(len(MAJOR_AGES))))
        enter_errors(sheet, results, name, 0)
    sd = np.sqrt(sum(sheets[58 + k]["Variance"] * RVF_UNIT[age] for k, age in enumerate(MAJOR_AGES)))
    final = sheets.start(67, years, "Run year")
    lower, upper = run_limits(
        parameters, final.enter("Estimate", sheet["One linear"]), final.slipped("SD", sd)
    )
    final.enter("Upper", upper)
    final.enter("Lower", lower)
    final.enter("SD", sd)


def fill_criteria(sheets: Sheets, results: Results) -> None:
    """Table 49. The ratios forecast 4(2) in only three years, so they do not compete for it."""
    sheet = sheets.start(49, CRITERIA, "Criterion")
    for age in MAJOR_AGES:
        methods = methods_for(age)[: 2 if age == "4(2)" else None]
        estimates = pd.DataFrame(
            {ABBREVIATIONS[NAMES[each]]: estimates_of(sheets, each, age) for each in methods}
        )
        sheet.enter(age, forecast.best_by_criteria(estimates, pd.Series(results.observed(age))).to_list())
