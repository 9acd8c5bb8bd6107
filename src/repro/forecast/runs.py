"""The forecast of a whole run: estimators chosen and weighted by their record, then added over ages."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import stdtr

from repro.common.checks import check_range
from repro.common.errors import InputError, unknown_name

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
from .prediction import check_confidence, t_quantile
from .rule_1982 import rvf_rows
from .rule_drift import LIMIT_YEARS, drift_rows
from .table import ALL_AGES, MOST_BROOD_YEARS, BroodTable
from .totals import FROM_ERRORS, FROM_VARIANCES, add_ages, major_ages_by_year, minor_rows

RULES = {
    "drift": "Every estimator, weighted by 1 / its mean squared log error in the last 10 years",
    "1982": "The best spawner method and the best sibling method so far, weighted by 1/RVF",
}


@dataclass(frozen=True, eq=False)
class RunForecast:
    """What `forecast_run` returns.

    - `year`, `total`, `lower`, `upper`, `confidence`: the forecast of the run, or of the chosen ages.
    - `interval_basis`: `"hindcast errors"` or `"summed variances"`.
    - `share_of_run`: the part of past runs that those ages made up, from 0 to 1.
    - `ages`: a row for each age: `age`, `brood_year`, `estimate`, `lower`, `upper`, `weights` (a dict from
      method to weight) and `note`.
    - `hindcasts`: the `hindcast` of every method up to `year`, with further rows for the method `combined`
      and for the age `total`.
    - `ranking`: `rank_methods` of the years before `year`. It is empty if the table is too short for any.
    - `rule`: `"drift"` or `"1982"`.
    - `warnings`: a sentence for each count behind this forecast that lies outside the record.
    """

    year: int
    total: float
    lower: float
    upper: float
    confidence: float
    interval_basis: str
    share_of_run: float
    ages: pd.DataFrame = field(repr=False)
    hindcasts: pd.DataFrame = field(repr=False)
    ranking: pd.DataFrame = field(repr=False)
    rule: str = "1982"
    warnings: tuple[str, ...] = ()

    @property
    def record(self) -> pd.DataFrame:
        """The forecast of each year's total: `estimate`, `lower`, `upper` and `observed` by run year."""
        return self._totals[["estimate", "lower", "upper", "observed"]]

    @property
    def _totals(self) -> pd.DataFrame:
        rows = self.hindcasts
        return rows[(rows["age"] == "total") & (rows["method"] == "combined")].set_index("run_year")

    def chance_of_at_least(self, fish: float) -> float:
        """The probability that the run reaches `fish`, from the t distribution behind the limits."""
        check_range("The number of fish", fish, low=0)
        if fish == 0 or self.upper == self.total:
            return float(self.total >= fish)
        degrees = self._totals["degrees_of_freedom"].iloc[-1]
        if self.interval_basis == FROM_ERRORS:
            distance = np.log(self.total / fish) / np.log(self.upper / self.total)
        else:
            distance = (self.total - fish) / (self.upper - self.total)
        return float(stdtr(degrees, distance * t_quantile(degrees, self.confidence)))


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
    """Forecast the run of `year` from the fish counted before it.

    Each age that made up at least 1% of earlier runs is forecast by the `rule`, and each other age by the
    median of its last five returns. Every earlier year is hindcast exactly as the table cut before it would
    be forecast, choice of ages and weights included.

    - `rule="drift"`, the default: regressions of ln(return) on ln(siblings), ln(spawners), both and neither,
      with an intercept that drifts; the plain sibling regression; and the last run. They are averaged with
      weights 1 / mean squared log error of their last 10 forecasts.
    - `rule="1982"`, the default if `methods` are named: the spawner method and the sibling method with the
      least RVF so far are averaged with weights 1/RVF. An age that neither can forecast gets the naive one.

    Under both, an escapement above the fitted range is taken as the largest, one below it gives no more fish
    than the smallest, and no estimate exceeds twice the largest run. The result's `warnings` say when.

    The ages of a run err together, so the interval of the total comes from m earlier errors of the total (the
    last 20, or all under the 1982 rule), or with fewer than 5 from the summed variances of the ages:

        total · exp(± t(m) · √(Σ ln²(observed/forecast) / m))

    `year` defaults to the next run: for one line of pink salmon that line's next, and for a table that ends
    with complete broods the first that it holds only in part. `ages` limits the forecast to those ages, all
    by the rule. `methods`, `min_years` and `confidence` are those of `hindcast`; `naive` is always run.

    Examples
    --------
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
    ever_major = [label for label in labels if any(label in of_year for of_year in major.values())]
    if rule == "drift":
        rows = drift_rows(table, ever_major, years, min_years, confidence)
    else:
        names = chosen_methods([*chosen_methods(DEFAULT_METHODS if methods is None else methods), "naive"])
        rows = rvf_rows(table, ever_major, names, years, min_years, confidence)
    rows = [row for row in rows if row["age"] in major[row["run_year"]]]
    rows += minor_rows(table, labels, major, confidence)
    latest = {row["age"]: row for row in rows if row["run_year"] == year and row["method"] == "combined"}
    for label in major[year]:
        if label not in latest:
            raise _refusal(table, year, f"age {label}", _reasons(rows, past[label], year, min_years))
    totals = add_ages(rows, table.runs[labels], major, confidence, LIMIT_YEARS if rule == "drift" else None)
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
        _by_age(table, [latest[label] for label in labels if label in latest]),
        hindcasts,
        rank_methods(hindcasts[scored]),
        rule,
        _warnings([latest[label] for label in major[year]]),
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
        f"{min(year, table.next_run_year) - 1}. Choose another year (--year), other ages (--ages) or a "
        "shorter fitting span (--min-years)."
    )


def _warnings(rows: list[Row]) -> tuple[str, ...]:
    ages: dict[str, list[str]] = {}
    for row in rows:
        for flag in row["flags"]:
            ages.setdefault(flag, []).append(row["age"])
    return tuple(f"Age{'s' * (len(each) > 1)} {', '.join(each)}: {flag}" for flag, each in ages.items())


def _by_age(table: BroodTable, rows: list[Row]) -> pd.DataFrame:
    ages = table.ages
    summary = pd.DataFrame(rows)[["age", "estimate", "lower", "upper", "weights", "note"]]
    broods = [np.nan if row["age"] == ALL_AGES else row["run_year"] - ages[row["age"]].total for row in rows]
    summary.insert(1, "brood_year", broods)
    return summary
