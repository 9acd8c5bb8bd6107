"""The counts that no cell gives directly, found by running the report's calculations backwards."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from repro.exhibits.digits import last_digit
from repro.exhibits.printed import Printed

from ..counts import (
    BROOD_YEARS,
    ESCAPEMENT,
    NAMED_AGES,
    OLDEST_AGE,
    OTHER,
    TOTAL_AGE,
    YOUNG,
    Array,
    Counts,
    read_escapement,
    total_return,
)
from ..estimators import FORECAST_TABLE, Columns, Estimators, ricker_form
from ..parameters import Parameters
from .direct import Count, Key
from .spent import CURVE_TARGETS, Target

# The misfit allowed on top of each cell's own; starting loose keeps the search out of side valleys.
STAGES = (1e-2, 1e-3, 1e-4, 0.0)


def as_arrays(cells: dict[Key, Count]) -> dict[str, Array]:
    return {
        age: np.array(
            [cells[age, year].value if (age, year) in cells else np.nan for year in BROOD_YEARS.tolist()]
        )
        for age in (*NAMED_AGES, OTHER, YOUNG)
    }


def _curve_behind(printed: Printed, known: Counts, last_brood: int) -> dict[str, str]:
    """The a and K, to two decimals, that give one run's forecasts of 4(2) and 5(2) at λ = 1.5."""
    estimators, millions, productivity = Estimators(known, Parameters()), [], []
    for label, age in (("Table C1", "4(2)"), ("Table C2", "5(2)")):
        brood = last_brood + OLDEST_AGE + 1 - TOTAL_AGE[age]
        spawners = known[ESCAPEMENT][brood - BROOD_YEARS[0]]
        total = (
            printed.number(label, brood, "λ = 1.5") / estimators.mean_share(age, np.array([last_brood]))[0]
        )
        millions.append(spawners / 1e6)
        productivity.append(np.log(total / spawners))
    a = round(np.polyfit(millions, productivity, 1)[1], 2)
    return {"a": f"{a:.2f}", "K": f"{millions[1] / (1 - productivity[1] / a):.2f}"}


def age_of(target: Target) -> str:
    """The age that a target's table forecasts."""
    ages = {number: age for (_, age), number in FORECAST_TABLE.items()} | {26: "5(3)"}
    return ages[int(target.table)]


def _table(estimators: Estimators, number: int | str) -> tuple[Array, Columns]:
    """The years and columns of a table that holds targets."""
    if number == 1:
        years = np.arange(1964, 1976)
        return years, {
            "S": np.sqrt(estimators.curve(total_return(estimators.counts), years).residual_variance)
        }
    if number == CURVE_TARGETS.table:
        years = np.array(CURVE_TARGETS.years)
        curve = ricker_form(estimators.counting_error_curve(1.5, years))
        return years, dict(zip(CURVE_TARGETS.columns, curve, strict=True))
    if number == 26:
        return estimators.broods("5(3)"), {"5(3) ratio": estimators.mean_ratio("5(3)")["Ratio"]}
    method, age = next(key for key, table in FORECAST_TABLE.items() if table == number)
    return estimators.broods(age), getattr(estimators, method)(age)


def _predicted(counts: Counts, places: Sequence[tuple[int | str, int, str]]) -> Array:
    estimators = Estimators(counts, Parameters(), rounded=False)
    tables = {number: _table(estimators, number) for number in {number for number, _, _ in places}}
    values = [
        tables[number][1][column][..., tables[number][0].searchsorted(year)]
        for number, year, column in places
    ]
    return np.stack(np.broadcast_arrays(*values), axis=-1)


def solve(
    printed: Printed,
    fixed: dict[Key, Count],
    start: dict[Key, Count],
    targets: Sequence[Target],
    stages: Sequence[float] = STAGES,
) -> dict[Key, Count]:
    """Weighted least squares on logarithms: reproduce `targets` while staying near the counts of `start`."""
    from scipy.optimize import least_squares

    spent = [
        (target, year, column) for target in targets for year in target.years for column in target.columns
    ]
    places = [(target.table, year, column) for target, year, column in spent]
    known = as_arrays(fixed) | {ESCAPEMENT: read_escapement().loc[BROOD_YEARS].to_numpy()}
    texts = [
        _curve_behind(printed, known, year)[column]
        if number == CURVE_TARGETS.table
        else printed.cells(f"Table {number}")[str(year), column]
        for number, year, column in places
    ]
    wanted = np.array([float(text) for text in texts])
    rounding = np.array([last_digit(text) for text in texts]) / np.sqrt(12) / wanted
    cell_sd = np.hypot(rounding, [target.relative_sd for target, _, _ in spent])
    centre = np.array([count.value for count in start.values()])
    log_sd = np.array([count.sd for count in start.values()]) / centre

    def residuals(scores: Array, slack: float) -> Array:
        """`scores` has a row for each trial: how many SDs each count lies from its starting value."""
        counts = dict(known)
        for age in {age for age, _ in start}:
            counts[age] = np.tile(known[age], (len(scores), 1))
        for (age, year), values in zip(start, (centre * np.exp(log_sd * scores)).T, strict=True):
            counts[age][:, year - BROOD_YEARS[0]] = values
        misfit = np.log(_predicted(counts, places) / wanted) / np.hypot(cell_sd, slack)
        return np.hstack([misfit, scores])

    scores = np.zeros(len(start))
    for slack in stages:
        result = least_squares(
            lambda point, slack: residuals(point[None], slack)[0],
            scores,
            _jacobian(residuals),
            args=(slack,),
            method="lm",
            x_scale=1.0,
            ftol=1e-6 if slack else 1e-9,
            xtol=1e-12,
            max_nfev=400,
        )
        scores = result.x
    values = centre * np.exp(log_sd * scores)
    sds = values * log_sd * np.sqrt(np.diag(np.linalg.inv(result.jac.T @ result.jac)))
    return {
        key: replace(count, value=value, sd=sd)
        for (key, count), value, sd in zip(start.items(), values, sds, strict=True)
    }


def _jacobian(residuals: Callable[[Array, float], Array]) -> Callable[[Array, float], Array]:
    def central_differences(point: Array, slack: float) -> Array:
        step = 1e-4
        nudges = step * np.eye(len(point))
        above, below = np.split(residuals(np.vstack([point + nudges, point - nudges]), slack), 2)
        return (above - below).T / (2 * step)

    return central_differences
