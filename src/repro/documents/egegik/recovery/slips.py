"""The authors' slips, put back one at a time to see which later cells they reach."""

import csv
import functools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from repro.common.cache import cached
from repro.exhibits import Replay, Table
from repro.exhibits.printed import Printed

from ..combined import work_through
from ..counts import BROOD_YEARS, ESCAPEMENT, MAJOR_AGES, Array, total_return, with_count
from ..estimators import AGE_CONFIDENCE, Columns, Estimators, t_value
from ..parameters import Parameters
from ..sheet import Place, Sheets
from ..single import results_of

Slips = dict[Place, float]


def ours() -> Estimators:
    return results_of(Parameters()).estimators


def replay(slips: Slips) -> Sheets:
    """The report's tables with these cells overwritten."""
    return work_through(results_of(Parameters()), slips)


@functools.cache
def listed_cells() -> dict[str, dict[Place, str]]:
    """The table cells of each erratum, with their corrected values."""
    listed: dict[str, dict[Place, str]] = {}
    with (Printed("egegik").folder / "errata.csv").open(encoding="utf-8", newline="") as file:
        for line in csv.DictReader(file):
            if line["row"] and line["exhibit"].startswith("Table"):
                place = line["exhibit"].removeprefix("Table "), line["row"], line["column"]
                listed.setdefault(line["id"], {})[place] = line["corrected"]
    return listed


def _column(number: int, column: str, age: str, values: Array, first_year: int) -> Slips:
    pairs = zip(ours().broods(age), values, strict=True)
    return {
        (str(number), str(year), column): value for year, value in pairs if year >= first_year and value >= 0
    }


def _ratio_tables(columns: Columns, age: str, ratios: int, forecasts: int, first_year: int) -> Slips:
    places = (
        (ratios, f"{age} ratio", "Ratio"),
        (ratios, f"{age} SE", "SE"),
        (forecasts, "Estimate", "Estimate"),
        (forecasts, "SD", "SD"),
    )
    slips: Slips = {}
    for number, column, name in places:
        slips |= _column(number, column, age, columns[name], first_year)
    return slips


def first_fit_with_wrong_s(printed: Printed) -> Slips:
    """The leading term of equation 3 with S = 0.373, where Table 1 has 0.363."""
    estimators = ours()
    slips: Slips = {}
    fit = estimators.curve(total_return(estimators.counts), estimators.last_complete[:1])
    excess = (0.373**2 - fit.residual_variance[0]) * (1 + 1 / fit.n[0])
    for number, age in enumerate(MAJOR_AGES, start=2):
        log_variance = fit.predict(estimators.of_broods(estimators.counts[ESCAPEMENT], age)[0]).log_variance[
            0
        ]
        spread = np.exp(
            t_value(fit.degrees_of_freedom[0], AGE_CONFIDENCE, True) * np.sqrt(log_variance + excess)
        )
        year = str(estimators.broods(age)[0])
        estimate = np.sqrt(printed.numbers(f"Table {number}").loc[year, ["Upper", "Lower"]].prod())
        slips |= {
            (str(number), year, "Upper"): estimate * spread,
            (str(number), year, "Lower"): estimate / spread,
        }
    return slips


def share_from_the_future(printed: Printed) -> Slips:
    right, used = ours().mean_share("4(2)", np.array([1974, 1975]))
    columns = ours().apportioned("4(2)")
    return {("2", "1977", limit): columns[limit][-1] * used / right for limit in ("Upper", "Lower")}


def variance_for_sd(printed: Printed) -> Slips:
    columns = ours().spawner_recruit("6(3)")
    estimate, t = columns["Estimate"][-1], t_value(np.array(1975 - 1957 - 2), AGE_CONFIDENCE, True)
    spread = np.exp(t * (np.log(columns["Upper"][-1] / estimate) / t) ** 2)
    return {("10", "1975", "Upper"): estimate * spread, ("10", "1975", "Lower"): estimate / spread}


def wrong_age_in_ratio(printed: Printed) -> Slips:
    """The 1969 brood's 5(2) count entered in place of its 5(3) count."""
    counts = with_count(ours().counts, "5(3)", 1969, printed.number("Table 12", 1969, "Observed"))
    columns = replace(ours(), counts=counts).ratio_of_means("5(3)")
    return _ratio_tables(columns, "5(3)", 31, 34, 1970)


def one_ratio_too_large(printed: Printed) -> Slips:
    """The 1963 ratio of 5(2) to 4(2), with 100 fish too few below the line."""
    counts = with_count(ours().counts, "4(2)", 1963, ours().counts["4(2)"][1963 - BROOD_YEARS[0]] - 100)
    columns = replace(ours(), counts=counts).mean_ratio("5(2)")
    return _ratio_tables(columns, "5(2)", 26, 28, 1966)


def wrong_divisor_in_squares(printed: Printed) -> Slips:
    """The 1967 term of ΣY²/X with 133,550 for X = 633,550."""
    columns = ours().ratio_of_means("6(3)")
    returns = printed.number("Table 14", 1967, "Observed")
    excess = returns**2 * (1 / 133_550 - 1 / printed.number("Table 13", 1967, "Observed"))
    sum_of_siblings = ours().of_broods(np.cumsum(ours().counts["5(3)"]) - ours().counts["5(3)"], "6(3)")
    scale = np.sqrt(1 + excess / (columns["SE"] ** 2 * sum_of_siblings * (columns["n"] - 1)))
    errors = _column(31, "6(3) SE", "6(3)", columns["SE"] * scale, 1968)
    return errors | _column(35, "SD", "6(3)", columns["SD"] * scale, 1968)


def brood_left_out(printed: Printed) -> Slips:
    counts = with_count(ours().counts, "6(3)", 1972, np.nan)
    return _column(
        42,
        "Estimate",
        "6(3)",
        replace(ours(), counts=counts).to_date_ratio_of_means("6(3)")["Estimate"],
        1973,
    )


def sds_as_printed(printed: Printed) -> Slips:
    """Table 42's faulty standard deviations, and the standard errors in Table 40 that go with them."""
    sds = printed.numbers("Table 42")["SD"].to_numpy()
    columns = ours().to_date_ratio_of_means("6(3)")
    errors = _column(40, "Ratio of means SE", "6(3)", columns["SE"] * sds / columns["SD"], 1973)
    return errors | _column(42, "SD", "6(3)", sds, 1973)


def next_years_escapement(printed: Printed) -> Slips:
    counts = with_count(ours().counts, ESCAPEMENT, 1966, ours().counts[ESCAPEMENT][1967 - BROOD_YEARS[0]])
    return {("C4", "1966", "λ = 1.0"): replace(ours(), counts=counts).ludwig_walters(1.0)["6(3)"][1]}


def stale_regression_forecast(printed: Printed) -> Slips:
    stale = printed.number("Table 16", 1970, "Estimate")
    return {("45", "1970", "Regression error"): stale - printed.number("Table 16", 1970, "Observed")}


def misread_return(printed: Printed) -> Slips:
    return {("46", "1966", "Observed"): printed.number("Table 51", 1966, "Observed")}


def misread_in_rvf(printed: Printed) -> Slips:
    return {("47", "1968", "Spawner-recruit error"): printed.number("Table 9", 1968, "Estimate") - 188_779}


def forecast_for_error(printed: Printed) -> Slips:
    return {("48", "1973", "Spawner-recruit error"): printed.number("Table 10", 1973, "Estimate")}


def wrong_age_in_correlation(printed: Printed) -> Slips:
    """The 1967 brood's 4(2) count for its 6(3) count. The series of forecasts held Table 5's slip as well."""
    return {
        ("57", "1967", "Observed"): printed.number("Table 11", 1967, "Observed"),
        ("5", "1973", "Estimate"): printed.number("Table 5", 1973, "Estimate"),
    }


# Slips made in the working, which no single printed cell holds.
WORKING: dict[str, Callable[[Printed], Slips]] = {
    "first-fit-s": first_fit_with_wrong_s,
    "t2-share": share_from_the_future,
    "t10-root": variance_for_sd,
    "t16-stale": stale_regression_forecast,
    "t28-ratio": one_ratio_too_large,
    "t34-wrong-age": wrong_age_in_ratio,
    "t35-squares": wrong_divisor_in_squares,
    "t42-brood": brood_left_out,
    "t42-sd": sds_as_printed,
    "t47-misread": misread_in_rvf,
    "t48-error": forecast_for_error,
    "t51-observed": misread_return,
    "t57-wrong-age": wrong_age_in_correlation,
    "c4-escapement": next_years_escapement,
}
# Errata whose printed cells went on into later arithmetic. The others are slips of typing alone.
CARRIED = (
    *("t2-estimates", "t4-estimate", "t5-estimate", "t13-error", "t35-first", "t17-errors"),
    *(
        "t18-error",
        "t24-error",
        "t25-digits",
        "t25-error",
        "t25-rounding",
        "t29-estimate",
        "t38-error",
        "t42-sd",
    ),
    *(
        "t50-average",
        "t50-error",
        "t50-rounding",
        "t51-observed",
        "t52-divisor",
        "t52-weights",
        "t53-weights",
        "t53-errors",
    ),
    *("t58-estimate", "t58-variances", "t59-copied", "t64-copy", "t65-rounding", "t66-total", "c2-error"),
)
# This one went only as far as Table 37, so it is replayed alone.
COPIED_ONCE = "t28-estimate"


def slips_of(name: str, printed: Printed) -> Slips:
    slips = WORKING[name](printed) if name in WORKING else {}
    if name in (*CARRIED, COPIED_ONCE):
        slips |= {place: printed.number(f"Table {place[0]}", *place[1:]) for place in listed_cells()[name]}
    return slips


def _changes(slips: Slips) -> Slips:
    right, slipped = unslipped_cells(), replay(slips).numbers()
    return {place: value for place, value in slipped.items() if value != right.get(place)}


@functools.cache
def unslipped_cells() -> Slips:
    return replay({}).numbers()


@cached
def _replayed() -> list[tuple[tuple[str, ...], Slips]]:
    """Each slip alone, then all together. A cell of the joint replay names the slips that move it."""
    printed = Printed("egegik")
    slips = {name: slips_of(name, printed) for name in dict.fromkeys([*WORKING, *CARRIED, COPIED_ONCE])}
    alone = {name: _changes(each) for name, each in slips.items()}
    together = {place: value for name in slips if name != COPIED_ONCE for place, value in slips[name].items()}
    joint: dict[tuple[str, ...], Slips] = {}
    for place, value in _changes(together).items():
        origins = tuple(name for name in alone if place in alone[name] and name != COPIED_ONCE)
        joint.setdefault(origins, {})[place] = value
    return [*(((name,), cells) for name, cells in alone.items()), *joint.items()]


def replays(printed: Printed) -> Iterator[Replay]:
    for origins, cells in _replayed():
        tables: dict[str, dict[str, dict[str, float]]] = {}
        for (number, row, column), value in cells.items():
            tables.setdefault(number, {}).setdefault(column, {})[row] = value
        for number, columns in tables.items():
            yield Replay(origins, Table(f"Table {number}", "", pd.DataFrame(columns)))
