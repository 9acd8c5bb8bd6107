"""The forecast of a whole run: estimators chosen and weighted by their record, then added over ages."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.common.options import option

from .cycles import regimes_by_year
from .hindcasts import (
    COLUMNS,
    DEFAULT_METHODS,
    FEWEST_ERRORS,
    Row,
    check_min_years,
    chosen_ages,
    chosen_methods,
    rank_methods,
    whole_year,
)
from .prediction import check_confidence
from .rule_1982 import rvf_rows
from .rule_drift import LIMIT_YEARS, drift_rows
from .run_forecast import RunForecast
from .table import ALL_AGES, MOST_BROOD_YEARS, BroodTable
from .totals import FROM_ERRORS, FROM_VARIANCES, Major, add_ages, ages_of_line, major_ages_by_year, minor_rows

RULES = {
    "drift": "All the methods, each weighted by its accuracy in the last 10 hindcasts",
    "1982": "The best spawner method and the best sibling method so far, each weighted by its past accuracy",
}


def forecast_run(
    table: BroodTable,
    year: int | None = None,
    *,
    ages: Sequence[str] | None = None,
    methods: Sequence[str] | None = None,
    min_years: int = 8,
    confidence: float = 0.8,
    rule: str | None = None,
) -> RunForecast:
    """Forecast a salmon run from the fish counted before it.

    Each age that made up at least 1% of earlier runs is forecast by the ``rule``, and each other age by the
    median of its last five returns. Every earlier year is hindcast exactly as it would have been forecast at
    the time, including the choice of ages and weights.

    Parameters
    ----------
    table : BroodTable
        The returns by brood year and age, with the escapement if it is known.
    year : int, optional
        The run to forecast. The default is the next run. For one line of pink salmon it is that line's next
        run, and for a table that ends with complete broods it is the first run that the table holds in part.
    ages : sequence of str, optional
        The only ages to forecast, all by the rule. By default the whole run is forecast.
    methods : sequence of str, optional
        The names from ``METHODS`` that the 1982 rule may choose among. The naive method is always run.
    min_years : int, default 8
        The fewest broods that a method may be fitted to.
    confidence : float, default 0.8
        The level of the prediction limits, between 0 and 1.
    rule : {"drift", "1982"}, optional
        How the methods are chosen and averaged. The default is ``"drift"``, or ``"1982"`` if ``methods`` are
        named.

    Returns
    -------
    RunForecast
        The forecast of the run and of each age, with the hindcasts and the ranking of the methods.

    Notes
    -----
    The drift rule regresses the logarithm of an age's return on that of its siblings, of its parents, of both
    and of neither, each with an intercept that drifts over time. These four, a plain sibling regression and
    the previous run are averaged, with weights inverse to the mean squared log error of their last 10
    hindcasts. If the earlier runs follow a cycle, each run is compared with its own line of the cycle.

    The 1982 rule averages the spawner method and the sibling method that have the least residual variance of
    forecast (RVF) so far, with weights 1/RVF. An age that neither can forecast gets the naive forecast.

    Under both rules, an escapement above the fitted range is taken as the largest fitted, one below it gives
    no more fish than the smallest, and no estimate exceeds twice the largest run.

    The ages of a run err together, so the limits of the total come from its own m earlier errors (the last
    20, or all of them under the 1982 rule)::

        total · exp(± t(m) · √(Σ ln²(observed/forecast) / m))

    References
    ----------
    Brannian, Mathisen and McCaughran (1982), the report on Egegik sockeye that the book replicates.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro.forecast import BroodTable, forecast_run
    >>> four = [10, 20, 30, 40, 25, 15, 35]
    >>> five = [32, 48, 71, 89, 55, 42, None]
    >>> table = BroodTable(pd.DataFrame({"4": four, "5": five}, index=range(2000, 2007)))
    >>> forecast = forecast_run(table, min_years=4, rule="1982")
    >>> forecast.year, round(forecast.total)
    (2011, 113)
    """
    year = default_year(table) if year is None else whole_year(year)
    rule = _chosen_rule(rule, methods)
    check_min_years(min_years)
    check_confidence(confidence)
    past = table.runs.loc[: year - 1]
    if not past.sum().sum() > 0:
        raise InputError(f"No fish were counted before {year}, so there is nothing to forecast from.")
    if year > past.index[-1] + MOST_BROOD_YEARS:
        raise _refusal(table, year, "any age", "")
    years = [*map(int, past.index[past.index >= past.index[0] + min_years]), year]
    labels = list(table.ages) if ages is None else chosen_ages(table, ages)
    major = major_ages_by_year(table, years) if ages is None else dict.fromkeys(years, labels)
    regimes = regimes_by_year(table, years, min_years)
    periods = {each: regime.period if rule == "drift" else 1 for each, regime in regimes.items()}
    of_line = ages_of_line(table, periods)
    wanted = {label: [y for y in years if label in major[y] or label in of_line[y]] for label in labels}
    wanted = {label: of_age for label, of_age in wanted.items() if of_age}
    if rule == "drift":
        rows = drift_rows(table, wanted, regimes, min_years, confidence)
    else:
        names = chosen_methods([*chosen_methods(DEFAULT_METHODS if methods is None else methods), "naive"])
        rows = rvf_rows(table, list(wanted), names, years, min_years, confidence)
    major = _with_ages_of_line(major, of_line, rows)
    rows = [row for row in rows if row["age"] in major[row["run_year"]]]
    rows += minor_rows(table, labels, major, periods, confidence)
    latest = {row["age"]: row for row in rows if row["run_year"] == year and row["method"] == "combined"}
    for label in major[year]:
        if label not in latest:
            raise _refusal(table, year, f"age {label}", _reasons(rows, past[label], year, min_years))
    memory = LIMIT_YEARS if rule == "drift" else None
    totals = add_ages(rows, table.runs[labels], major, periods, confidence, memory)
    run = next(row for row in totals if row["method"] == "combined" and row["run_year"] == year)
    hindcasts = pd.DataFrame(rows + totals, columns=COLUMNS)
    if year >= table.next_run_year:  # a zero there stands for fish still to come
        hindcasts.loc[hindcasts["run_year"] == year, "observed"] = np.nan
    scored = (hindcasts["run_year"] < year) & hindcasts["age"].isin([*major[year], "total"])
    counted = past.dropna(subset=major[year])
    counted = counted if counted.sum().sum() > 0 else past
    return RunForecast(
        year,
        float(run["estimate"]),
        float(run["lower"]),
        float(run["upper"]),
        confidence,
        FROM_ERRORS if run["n"] >= FEWEST_ERRORS else FROM_VARIANCES,
        float(counted[labels].sum().sum() / counted.sum().sum()),
        _by_age(table, [latest[label] for label in labels if label in latest], run),
        hindcasts,
        rank_methods(hindcasts[scored]),
        rule,
        _warnings([latest[label] for label in major[year]]),
        regimes[year].period,
    )


def default_year(table: BroodTable) -> int:
    """The next run that the table can forecast."""
    year, runs, major = table.next_run_year, table.runs, table.major_ages()
    if table._cycle(year + 1) == 2 and year - 2 not in runs.index:
        return year + 1
    whole = runs.loc[: year - 1, major].dropna().index
    if not major or whole.empty:
        return year
    parents = [year - table.ages[label].total for label in major]
    has_parents = table.escapement is not None and table.escapement.reindex(parents).notna().all()
    # Complete broods end in runs whose younger ages belong to broods that the table lacks.
    ends_early = max(parents) - 1 > table.returns[major].dropna(how="all").index[-1]
    return int(whole[-1]) + 1 if ends_early and not has_parents else year


def _with_ages_of_line(major: Major, of_line: Major, rows: list[Row]) -> dict[int, list[str]]:
    """An age that matters only in one line of a cycle joins the major ages if the rule can forecast it."""
    made = {(row["run_year"], row["age"]) for row in rows if row["method"] == "combined"}
    return {
        year: list(dict.fromkeys([*labels, *(label for label in of_line[year] if (year, label) in made)]))
        for year, labels in major.items()
    }


def _chosen_rule(rule: str | None, methods: Sequence[str] | None) -> str:
    if rule is None:
        return "drift" if methods is None else "1982"
    if (rule := str(rule)) not in RULES:
        raise unknown_name("rule", rule, RULES)
    if rule == "drift" and methods is not None:
        raise InputError("Methods can be chosen only under the rule '1982'. Leave out one or the other.")
    return rule


def _reasons(rows: list[Row], returns: pd.Series, year: int, min_years: int) -> str:
    if notes := [row["note"] for row in rows if row["run_year"] == year and row["age"] == returns.name]:
        return " ".join(dict.fromkeys(notes)) + " "
    if returns.count() < min_years:
        return f"Too few broods: {returns.count()} usable, {min_years} needed. "
    return f"It was last counted in {returns.last_valid_index()}. "


def _refusal(table: BroodTable, year: int, what: str, reasons: str) -> InputError:
    return InputError(
        f"No method can forecast {what} in {year}. {reasons}The last run counted is "
        f"{min(year, table.next_run_year) - 1}. Choose another year ({option('year')}), other ages "
        f"({option('ages')}) or a shorter fitting span ({option('min_years')})."
    )


def _warnings(rows: list[Row]) -> tuple[str, ...]:
    ages: dict[str, list[str]] = {}
    for row in rows:
        for flag in row["flags"]:
            ages.setdefault(flag, []).append(row["age"])
    return tuple(
        f"{'Ages' if len(each) > 1 else 'Age'} {', '.join(each)}: {flag}" for flag, each in ages.items()
    )


def _by_age(table: BroodTable, rows: list[Row], run: Row) -> pd.DataFrame:
    ages = table.ages
    if len(rows) == 1:  # the age is the run, and one number has one interval
        rows = [rows[0] | {"lower": run["lower"], "upper": run["upper"]}]
    summary = pd.DataFrame(rows)[["age", "estimate", "lower", "upper", "weights", "note"]]
    broods = [np.nan if row["age"] == ALL_AGES else row["run_year"] - ages[row["age"]].total for row in rows]
    summary.insert(1, "brood_year", broods)
    return summary
