"""The numbers and checkable statements of the report's prose."""

from collections.abc import Callable

import numpy as np

from repro.common.errors import unknown_name
from repro.exhibits import Table, as_input, as_unavailable, claims, uncounted

from .combined import ABBREVIATIONS
from .conclusion import smaller_errors
from .counts import BROOD_YEARS, ESCAPEMENT, MAJOR_AGES, OLDEST_AGE, Array, total_return
from .equations import equation_claims
from .estimators import AGE_CONFIDENCE
from .parameters import Parameters
from .sheet import ABSOLUTE_SUM, SUM, Sheets
from .single import results_of
from .tables import NEEDS_SPAWNER_AGES, sheets_of

FOUR = range(len(MAJOR_AGES))
OUR_TESTS = "Where the report makes a claim in words, we chose how to test it after seeing the tables."
EXAMPLE_BROOD, EXAMPLE_RUN = 1970, 1975
# The claims that the errata dispute.
FLAGS = "Returns flagged as outside their limits in Table 4"
LAST_HINDCAST = "Last brood hindcast by the curves by age"
WIDEST = "Widest regression limit, as its distance from the estimate (%)"


def _never_above(smaller: list[Array], larger: list[Array]) -> bool:
    return not (np.concatenate(smaller) >= np.concatenate(larger)).any()


def _worked_example(parameters: Parameters) -> dict[str, float | None]:
    estimators = results_of(parameters).estimators
    last = np.array([EXAMPLE_RUN - OLDEST_AGE - 1])
    spawners = estimators.counts[ESCAPEMENT][EXAMPLE_BROOD - BROOD_YEARS[0]]
    total = share = np.nan
    if EXAMPLE_RUN in parameters.run_years:
        total = estimators.curve(total_return(estimators.counts), last).predict(spawners).estimate[0]
        share = estimators.mean_share("5(3)", last)[0]
    return {
        "Example: escapement of 1970": spawners,
        "Example: last brood fitted": int(last[0]),
        "Example: total return forecast": total,
        "Example: mean share of 5(3)": share,
        "Example: forecast of 5(3)": total * share,
    }


def curve_claims(parameters: Parameters, sheets: Sheets) -> Table:
    misses = {first: [int((sheets[first + k]["Outside"] == "yes").sum()) for k in FOUR] for first in (2, 7)}
    widths = {
        first: np.concatenate([sheets[first + k]["Upper"] - sheets[first + k]["Lower"] for k in FOUR])
        for first in (2, 7)
    }
    values = {
        **_worked_example(parameters),
        "Misses expected of a 95% interval": (1 - AGE_CONFIDENCE) * len(parameters.run_years),
        **{f"Misses of the apportioned interval, {age}": misses[2][k] for k, age in enumerate(MAJOR_AGES)},
        FLAGS: misses[2][2],
        LAST_HINDCAST: int(sheets[7].rows[-1]),
        "R² ends lower than it began": sheets[1]["R²"][-1] < sheets[1]["R²"][0],
        "The curve for 5(3) sometimes fits better than that for the total": (
            sheets[6]["5(3)"] > sheets[6]["Total"]
        ).any(),
        "Curves for 4(2) and 5(2) fit worse than that for the total": _never_above(
            [sheets[6]["4(2)"], sheets[6]["5(2)"]], [sheets[6]["Total"]] * 2
        ),
        "R² for 6(3) ends lower than it began": sheets[6]["6(3)"][-1] < sheets[6]["6(3)"][0],
        "Intervals by age are mostly wider": (widths[7] > widths[2]).mean() > 0.5,
        "Intervals by age miss less often": sum(misses[7]) < sum(misses[2]),
        "Curves by age have the smaller error sums at every age": all(
            smaller_errors(sheets, 11, "By age", "Apportioned").values()
        ),
    }
    given = as_input(
        "The escapement is an input, and the total is fixed by a value in Table 3 that we used to recover "
        "the brood table.",
        rows=["Example: escapement of 1970", "Example: total return forecast"],
    )
    repeats = ["Example: mean share of 5(3)", "Misses expected of a 95% interval"]
    return claims(
        "curves",
        "What the report says about the spawner-recruit curves.",
        values,
        marks=[given, uncounted("This is a setting, or a result that is counted elsewhere.", rows=repeats)],
        notes=[OUR_TESTS],
    )


def sibling_claims(parameters: Parameters, sheets: Sheets) -> Table:
    def columns(first: int, name: str) -> list[Array]:
        return [sheets[first + k][name] for k in FOUR]

    error_sums = [sheets[16 + k].footer[SUM, "% error"] for k in FOUR]
    to_date = {
        name: abs(sheets[43].footer[SUM, f"{name} % error"]) for name in ("Mean ratio", "Ratio of means")
    }
    estimate, upper = (np.concatenate(columns(20, name)) for name in ("Estimate", "Upper"))
    by_means, by_ratios = (np.concatenate(columns(first, "SD")) for first in (32, 27))
    second = [f"Further variation explained by a second regressor, {age} (%)" for age in ("5(2)", "6(3)")]
    values = {
        "R² for 4(2) stays under 0.3": not (sheets[16]["R²"] >= 0.3).any(),
        "Age with the poorest regression": MAJOR_AGES[
            np.argmin([np.nan_to_num(r2, nan=0.0).mean() for r2 in columns(16, "R²")])
        ],
        "The slope for 4(2) is never significant": "S" not in sheets[16]["Slope"],
        "Age with the largest sum of regression errors": MAJOR_AGES[np.nanargmax(error_sums)],
        "5(2) and 6(3) have the two smallest sums": set(np.argsort(error_sums)[:2]) == {1, 3},
        "For 5(3) the intercept is significant whenever the slope is": (
            sheets[18]["Intercept"][sheets[18]["Slope"] == "S"] == "S"
        ).all(),
        WIDEST: 100 * np.nanmax(upper[estimate > 0] / estimate[estimate > 0] - 1),
        **dict.fromkeys(second),
        "Example: first mean ratio of 6(3) to 5(3)": sheets[26]["6(3) ratio"][0],
        "Example: broods behind that ratio": sheets[26]["6(3) n"][0],
        "Some mean-ratio limits lie over 200% from their estimate": (
            np.concatenate(columns(27, "Upper")) > 3 * np.concatenate(columns(27, "Estimate"))
        ).any(),
        "The ratio of means is always the smaller ratio": _never_above(
            *([sheets[number][f"{age} ratio"] for age in MAJOR_AGES] for number in (31, 26))
        ),
        "The ratio of means always gives the smaller forecast": _never_above(
            columns(32, "Estimate"), columns(27, "Estimate")
        ),
        "The ratio of means gives the smaller variance in most years": (by_means < by_ratios).sum()
        > (by_means > by_ratios).sum(),
        "The ratio of means has the smaller error sums at every age": all(
            smaller_errors(sheets, 36, "Ratio of means", "Mean ratio").values()
        ),
        "On the return to date, the mean ratio gives the larger forecasts": _never_above(
            [sheets[42]["Estimate"]], [sheets[41]["Estimate"]]
        ),
        "On the return to date, the ratio of means has the smaller error sum": to_date["Ratio of means"]
        < to_date["Mean ratio"],
        "The return to date gives 6(3) smaller error sums than 5(3) does": all(
            abs(sheets[43].footer[place]) < abs(value) for place, value in sheets[39].footer.items()
        ),
    }
    spent = as_input(
        "We used this value to recover the brood table.", rows="Example: first mean ratio of 6(3) to 5(3)"
    )
    missing = as_unavailable(NEEDS_SPAWNER_AGES, rows=second)
    return claims(
        "siblings",
        "What the report says about the regressions and ratios.",
        values,
        marks=[missing, spent, uncounted("This is a sample size.", rows="Example: broods behind that ratio")],
        notes=[OUR_TESTS],
    )


def average_claims(parameters: Parameters, sheets: Sheets) -> Table:
    def least_final_rvf(k: int) -> str:
        final = {
            name: np.nan_to_num(values[-1], nan=np.inf) for name, values in sheets[45 + k].columns.items()
        }
        return ABBREVIATIONS[min(final, key=final.__getitem__)]

    def unsteadiness(k: int) -> float:
        return np.log(sheets[45 + k].to_frame().where(lambda rvf: rvf > 0)).std().mean()

    def doubles(k: int) -> bool:
        rvf = sheets[45 + k].to_frame()[["Spawner-recruit", "Regression"]]
        return bool((rvf.loc["1976"] > 2 * rvf.loc["1975"]).all())

    def weighting_helps(k: int) -> bool:
        sums = sheets[50 + k].footer
        return all(
            abs(sums[row, "Weighted % error"]) < abs(sums[row, "Plain % error"])
            for row in (SUM, ABSOLUTE_SUM)
        )

    between = [sheets[54 + k]["Regression"][2] for k in FOUR]
    with_curve = np.concatenate([sheets[54 + k]["Apportioned"] for k in range(3)])
    sums = {
        name: abs(sheets[66].footer[SUM, f"{name} % error"]) for name in ("Plain", "Two linear", "One linear")
    }
    observed = sheets[66]["Observed"]
    values = {
        **{f"Least final RVF, {age}": least_final_rvf(k) for k, age in enumerate(MAJOR_AGES)},
        "Age with the steadiest RVFs": MAJOR_AGES[min(FOUR, key=unsteadiness)],
        **{f"RVF more than doubles after brood 1975, {MAJOR_AGES[k]}": doubles(k) for k in (0, 2)},
        **{f"Weighting cuts the errors of the average, {MAJOR_AGES[k]}": weighting_helps(k) for k in (0, 2)},
        "The curve meets all four criteria for 4(2)": set(sheets[49]["4(2)"]) == {"S-R"},
        "Correlation of regression and ratio forecasts, 4(2)": between[0],
        "Correlation of regression and ratio forecasts, 5(3)": between[2],
        "The curve correlates under 0.2 with them for 4(2), 5(2) and 5(3)": not (with_curve >= 0.2).any(),
        "One linear estimator gives the least error sum for the run": min(sums, key=sums.__getitem__)
        == "One linear",
        "Runs inside the interval": int(
            ((sheets[67]["Lower"] <= observed) & (observed <= sheets[67]["Upper"])).sum()
        ),
    }
    repeats = uncounted(
        "The same result is in Table 54 or 56.", rows=[row for row in values if row.startswith("Correlation")]
    )
    return claims(
        "averages",
        "What the report says about the comparison and the final forecast.",
        values,
        marks=[repeats],
        notes=[OUR_TESTS],
    )


PARTS: dict[str, Callable[[Parameters, Sheets], Table]] = {
    "curves": curve_claims,
    "siblings": sibling_claims,
    "averages": average_claims,
    "equations": lambda parameters, _: equation_claims(parameters),
}


def text_claims(part: str, parameters: Parameters | None = None) -> Table:
    """The claims of the text about the "curves", the "siblings", the "averages" or the "equations"."""
    if part not in PARTS:
        raise unknown_name("part of the text", part, PARTS)
    parameters = parameters or Parameters()
    return PARTS[part](parameters, sheets_of(parameters))
