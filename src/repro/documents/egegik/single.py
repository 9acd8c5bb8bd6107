"""Tables 1-44 and C1-C4: each estimator by itself."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from repro.forecast import fit_sibling_regression

from .counts import MAJOR_AGES, SIBLING, Array, above_zero, total_return
from .estimators import FORECAST_TABLE, Columns, Estimators
from .history import history
from .parameters import Parameters
from .sheet import ABSOLUTE_SUM, SUM, Sheet, Sheets

NAMES = {
    "spawner_recruit": "Spawner-recruit",
    "regression": "Regression",
    "mean_ratio": "Mean ratio",
    "ratio_of_means": "Ratio of means",
    "to_date_mean_ratio": "RTD mean ratio",
    "to_date_ratio_of_means": "RTD ratio of means",
}
CURVE_VARIANCE = {
    "4(2)": ("4(2) (10¹⁰)", 1e10),
    "5(2)": ("5(2) (10¹⁰)", 1e10),
    "5(3)": ("5(3) (10¹¹)", 1e11),
    "6(3)": ("6(3) (10¹¹)", 1e11),
}
VARIANCE_RATIOS = (1.0, 1.5)


@dataclass(frozen=True, eq=False)
class Results:
    """Everything that takes a fit, so that the tables can be remade from it by arithmetic alone."""

    estimators: Estimators
    forecasts: Mapping[tuple[str, str], Columns]
    last_broods: Array
    curves: Columns
    by_share: Array
    ludwig_walters: Mapping[float, Columns]

    def observed(self, age: str) -> Array:
        return self.estimators.of_broods(self.estimators.counts[age], age)


@functools.lru_cache(maxsize=8)
def results_of(parameters: Parameters) -> Results:
    return fit_all(Estimators(history(parameters.brood_file).counts, parameters))


def fit_all(estimators: Estimators) -> Results:
    last = np.arange(estimators.last_complete[0], estimators.last_complete[-1] + 2)
    total = estimators.curve(total_return(estimators.counts), last)
    curves = {"Total": total.r2, "S": np.sqrt(total.residual_variance)}
    for age in MAJOR_AGES:
        curves[f"{age} share"] = estimators.mean_share(age, last)
        r2 = estimators.curve(estimators.counts[age], last).r2
        curves[age] = np.where(last >= estimators.broods(age)[0] - 1, r2, np.nan)
    return Results(
        estimators,
        {(method, age): getattr(estimators, method)(age) for method, age in FORECAST_TABLE},
        last,
        curves,
        estimators.to_date_by_share(),
        {ratio: estimators.ludwig_walters(ratio) for ratio in VARIANCE_RATIOS},
    )


def methods_for(age: str) -> list[str]:
    return [method for method in NAMES if (method, age) in FORECAST_TABLE]


def enter_errors(sheet: Sheet, results: Results, estimate: str, decimals: int, column: str = "") -> None:
    """Percent errors and their two sums. The authors added the errors as they had rounded them."""
    column = column or f"{estimate} % error"
    errors = sheet.enter(column, 100 * (sheet[estimate] / above_zero(sheet["Observed"]) - 1))
    added = np.round(errors, decimals) if results.estimators.as_reported else errors
    total: Callable[[Array], float] = np.nansum if np.isfinite(added).any() else np.sum
    sheet.enter_below(SUM, column, total(added))
    sheet.enter_below(ABSOLUTE_SUM, column, total(np.abs(added)))


def compare(
    sheets: Sheets, results: Results, number: int | str, age: str, estimates: Columns, decimals: int
) -> None:
    sheet = sheets.start(number, results.estimators.broods(age))
    sheet.enter("Observed", results.observed(age))
    for name, values in estimates.items():
        sheet.enter(name, values)
        enter_errors(sheet, results, name, decimals)


def fill_single(sheets: Sheets, results: Results) -> None:
    fill_curves(sheets, results)
    for method, age in FORECAST_TABLE:
        fill_forecasts(sheets, results, method, age)

    def estimates(age: str, methods: Mapping[str, str]) -> Columns:
        return {name: sheets[FORECAST_TABLE[method, age]]["Estimate"] for name, method in methods.items()}

    for k, age in enumerate(MAJOR_AGES):
        curves = estimates(age, {"Apportioned": "apportioned", "By age": "spawner_recruit"})
        compare(sheets, results, 11 + k, age, curves, 1)
        fill_regression(sheets, results, 16 + k, age)
        ratios = estimates(age, {"Mean ratio": "mean_ratio", "Ratio of means": "ratio_of_means"})
        compare(sheets, results, 36 + k, age, ratios, 1)
        with_error = {f"λ = {ratio}": results.ludwig_walters[ratio][age] for ratio in VARIANCE_RATIOS}
        compare(sheets, results, f"C{k + 1}", age, with_error, 1)
    to_date = {"Mean ratio": "to_date_mean_ratio", "Ratio of means": "to_date_ratio_of_means"}
    compare(sheets, results, 43, "6(3)", estimates("6(3)", to_date), 1)
    fill_by_brood(sheets, results)
    sheet = sheets.start(40, results.estimators.broods("6(3)"))
    for name, method in to_date.items():
        for label, column in ((name, "Ratio"), (f"{name} SE", "SE"), (f"{name} n", "n")):
            sheet.enter(label, results.forecasts[method, "6(3)"][column])
    fill_whole_series(sheets, results, 24, "5(2)")
    fill_whole_series(sheets, results, 25, "6(3)")
    fill_sibling_correlations(sheets, results)


def fill_curves(sheets: Sheets, results: Results) -> None:
    first, sixth = (sheets.start(number, results.last_broods, "Last brood year") for number in (1, 6))
    first.enter("R²", results.curves["Total"])
    first.enter("S", results.curves["S"])
    sixth.enter("Total", results.curves["Total"])
    for age in MAJOR_AGES:
        first.enter(age, results.curves[f"{age} share"])
        sixth.enter(age, results.curves[age])


def fill_forecasts(sheets: Sheets, results: Results, method: str, age: str) -> None:
    sheet = sheets.start(FORECAST_TABLE[method, age], results.estimators.broods(age))
    columns = results.forecasts[method, age]
    estimate, upper, lower = sheet.enter("Estimate", columns["Estimate"]), columns["Upper"], columns["Lower"]
    if "SD" in columns:
        sd = sheet.slipped("SD", columns["SD"])
        upper, lower = estimate + columns["t"] * sd, np.maximum(estimate - columns["t"] * sd, 0.0)
    sheet.enter("Upper", upper)
    sheet.enter("Lower", lower)
    for name in ("SD", *(["n"] if method == "regression" else [])):
        if name in columns:
            sheet.enter(name, columns[name])
    outside = (results.observed(age) > sheet["Upper"]) | (results.observed(age) < sheet["Lower"])
    sheet.enter("Outside", np.where(outside, "yes", ""))


def fill_regression(sheets: Sheets, results: Results, number: int, age: str) -> None:
    sheet, columns = (
        sheets.start(number, results.estimators.broods(age)),
        results.forecasts["regression", age],
    )
    sheet.enter("R²", columns["R²"])
    sheet.enter("Residual variance", columns["Residual variance"])
    sheet.enter("Estimate", sheets[FORECAST_TABLE["regression", age]]["Estimate"])
    sheet.enter("Observed", results.observed(age))
    enter_errors(sheet, results, "Estimate", 0, "% error")
    for name in ("Slope", "Intercept"):
        p = columns[f"{name} p"]
        sheet.enter(name, np.where(np.isnan(p), "", np.where(p < 0.05, "S", "NS")))


def fill_by_brood(sheets: Sheets, results: Results) -> None:
    """Tables 15, 26 and 31, which set the four ages side by side."""
    broods = results.estimators.broods
    years = np.arange(broods("6(3)")[0], broods("4(2)")[-1] + 1)
    variances, mean_ratios, ratios_of_means = (sheets.start(number, years) for number in (15, 26, 31))

    def aligned(values: Array, age: str) -> Array:
        column = np.full(len(years), np.nan)
        column[broods(age) - years[0]] = values
        return column

    for age, (label, unit) in CURVE_VARIANCE.items():
        variances.enter(label, aligned(results.forecasts["spawner_recruit", age]["Variance"] / unit, age))
        for sheet, method in ((mean_ratios, "mean_ratio"), (ratios_of_means, "ratio_of_means")):
            for name, column in (("ratio", "Ratio"), ("SE", "SE"), ("n", "n")):
                sheet.enter(f"{age} {name}", aligned(results.forecasts[method, age][column], age))


def fill_whole_series(sheets: Sheets, results: Results, number: int, age: str) -> None:
    """Tables 24 and 25: one regression over all complete broods, in thousands."""
    years = results.estimators.brood_years
    span = (results.estimators.parameters.first_brood_year <= years) & (years <= results.last_broods[-1])
    siblings, returns = (results.estimators.counts[each][span] / 1000 for each in (SIBLING[age], age))
    fit = fit_sibling_regression(siblings, returns)
    # The authors took their errors from whole thousands.
    shown = np.round if results.estimators.as_reported else np.asarray
    sheet = sheets.start(number, years[span])
    sheet.enter("Observed", shown(returns))
    sheet.enter("One regressor", shown(fit.predict(siblings).estimate))
    enter_errors(sheet, results, "One regressor", 0)
    sheet.enter_below("R²", "One regressor", fit.r2)
    sheet.enter_below("SD", "One regressor", np.sqrt(fit.residual_variance))


def correlation(first: Array, second: Array) -> float:
    """Pearson's r, or NaN for a series that does not vary."""
    if len(first) < 3 or np.ptp(first) == 0 or np.ptp(second) == 0:
        return np.nan
    first, second = first - first.mean(), second - second.mean()
    return float(first @ second / np.sqrt((first @ first) * (second @ second)))


def fill_sibling_correlations(sheets: Sheets, results: Results) -> None:
    sheet, counts = sheets.start(44, MAJOR_AGES, "Age"), results.estimators.counts
    for age in MAJOR_AGES:
        siblings, returns = counts[SIBLING[age]], counts[age]
        used = np.isfinite(siblings + returns) & (
            results.estimators.parameters.first_brood_year <= results.estimators.brood_years
        )
        if results.estimators.as_reported:
            used &= siblings > 0
        r = correlation(siblings[used], returns[used])
        sheet.enter(SIBLING[age], [r if row == age else np.nan for row in MAJOR_AGES])
