"""Forecasts of past runs from what was known at the time, and the ranking that they give."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name

from .methods import METHODS, Attempt, attempt
from .prediction import Array, Prediction, check_confidence
from .table import BroodTable
from .weighting import running_rvf

# Ludwig and Walters link each entry to the next as parent and offspring, which overlapping broods are not.
DEFAULT_METHODS = tuple(name for name in METHODS if name != "ludwig_walters")
SCORES = ["years", "rvf", "rmse", "mape", "mean_percent_error", "coverage", "rmse_to_naive"]
NUMBERS = ["estimate", "variance", "degrees_of_freedom", "lower", "upper", "n", "observed"]
COLUMNS = ["run_year", "age", "method", *NUMBERS, "note"]
FEWEST_ERRORS = 5  # for limits from a forecast's own record

# A row of hindcasts, with `flags` for what lay outside the record, and `weights` if it is an average.
Row = dict[str, Any]


def hindcast(
    table: BroodTable,
    *,
    ages: Sequence[str] | None = None,
    methods: Sequence[str] | None = None,
    years: Iterable[int] | None = None,
    min_years: int = 8,
    confidence: float = 0.8,
) -> pd.DataFrame:
    """Forecast past returns by the 1982 estimators, each from only the fish counted before it.

    Parameters
    ----------
    table : BroodTable
        The returns by brood year and age, with the escapement if it is known.
    ages : sequence of str, optional
        The ages to forecast. The default is every age in the table.
    methods : sequence of str, optional
        Names from ``METHODS``. The default is all but ``ludwig_walters``, which is run with λ = 1 if named.
    years : iterable of int, optional
        The run years. By default they go from ``min_years`` after the first run to the next run.
    min_years : int, default 8
        The fewest broods that a method may be fitted to.
    confidence : float, default 0.8
        The level of the prediction limits, between 0 and 1.

    Returns
    -------
    pandas.DataFrame
        A row for each ``run_year``, ``age`` and ``method``, with the columns ``estimate``, ``variance``,
        ``degrees_of_freedom``, ``lower``, ``upper``, ``n`` (the broods fitted), ``observed`` and ``note``.

    Notes
    -----
    Where a method has no forecast, the estimate is NaN and the note says why: too few broods, a missing
    count, or a zero under a ratio. An age that has never returned is forecast as zero. A forecast from a
    count outside the range of the fitted broods is flagged in its note, but it is not bounded as in
    ``forecast_run``.

    References
    ----------
    Brannian, Mathisen and McCaughran (1982), the report on Egegik sockeye that the book replicates.

    Examples
    --------
    >>> counts = {"4": [10, 20, 30, 40, 25], "5": [32, 48, 71, 89, 55]}
    >>> returns = pd.DataFrame(counts, index=range(2000, 2005))
    >>> result = hindcast(BroodTable(returns), ages=["5"], methods=["regression"], years=[2009], min_years=4)
    >>> result[["estimate", "observed"]].round().to_numpy().tolist()
    [[60.0, 55.0]]
    """
    labels = chosen_ages(table, table.ages if ages is None else ages)
    names = chosen_methods(DEFAULT_METHODS if methods is None else methods)
    check_min_years(min_years)
    check_confidence(confidence)
    runs = table.runs
    if years is None:
        years = range(min(runs.index[0] + min_years, table.next_run_year), table.next_run_year + 1)
    run_years = sorted({whole_year(year) for year in years})
    if not run_years:
        raise InputError("Name at least one run year to forecast.")
    rows = hindcast_rows(table, labels, names, run_years, min_years, confidence, bounded=False)
    return pd.DataFrame(rows, columns=COLUMNS)


def hindcast_rows(
    table: BroodTable,
    labels: Sequence[str],
    methods: Sequence[str],
    years: Sequence[int],
    min_years: int,
    confidence: float,
    *,
    bounded: bool,
) -> list[Row]:
    observed, ages = table.runs.reindex(years).to_dict(), table.ages
    rows: list[Row] = []
    for year in years:
        known = table._known_before(year)
        rows += [
            {"run_year": year, "age": label, "method": method, "observed": observed[label][year]}
            | _fields(attempt(known, ages[label], method, min_years, bounded=bounded), confidence)
            for label in labels
            for method in methods
        ]
    return rows


def prediction_of(row: Row) -> Prediction:
    return Prediction(row["estimate"], row["variance"], row["degrees_of_freedom"])


def by_year(rows: Iterable[Row]) -> dict[int, list[Row]]:
    """The rows that hold a forecast, earliest year first."""
    years: dict[int, list[Row]] = {}
    for row in rows:
        if "estimate" in row:
            years.setdefault(row["run_year"], []).append(row)
    return dict(sorted(years.items()))


def _fields(result: Attempt, confidence: float) -> dict[str, object]:
    fields: dict[str, object] = {
        "n": result.n,
        "flags": result.flags,
        "note": " ".join(filter(None, [result.note, *result.flags])),
    }
    if (prediction := result.prediction) is None:
        return fields
    return fields | {
        "estimate": float(prediction.estimate),
        "variance": float(prediction.variance),
        "degrees_of_freedom": float(prediction.degrees_of_freedom),
        **prediction.interval(confidence)._asdict(),
    }


def rank_methods(hindcasts: pd.DataFrame) -> pd.DataFrame:
    """Score the methods of a hindcast, and rank them within each age.

    Parameters
    ----------
    hindcasts : pandas.DataFrame
        What ``hindcast`` returns.

    Returns
    -------
    pandas.DataFrame
        A row for each ``age`` and ``method``, best first, with its ``rank`` and these scores.

        - ``years``: the number of forecasts that could be compared with an observed return.
        - ``rvf``: the sum of squared errors, divided by one less than the years.
        - ``rmse``: the root mean squared error.
        - ``mape``, ``mean_percent_error``: the mean absolute and the mean signed percent error.
        - ``coverage``: the share of the intervals that held the return.
        - ``rmse_to_naive``: the RMSE divided by that of the naive forecast in the same years.

    Notes
    -----
    Errors are the forecast less the observed return, and percent errors leave out returns of zero. Methods
    cover different years, so they are ranked by ``rmse_to_naive`` and then by ``rmse``. That ratio is NaN if
    the naive forecast was not run or never erred. A method with no year to score is not listed.

    Examples
    --------
    >>> counts = {"4": [10, 20, 30, 40, 25, 15], "5": [32, 48, 71, 89, 55, 42]}
    >>> table = BroodTable(pd.DataFrame(counts, index=range(2000, 2006)))
    >>> forecasts = hindcast(table, ages=["5"], methods=["naive", "regression"], min_years=4)
    >>> rank_methods(forecasts)["method"].tolist()
    ['regression', 'naive']
    """
    scored = hindcasts.dropna(subset=["estimate", "observed"]).sort_values("run_year", kind="stable")
    scored = scored.assign(error=scored["estimate"] - scored["observed"])
    naive = scored.loc[scored["method"] == "naive", ["run_year", "age", "error"]]
    scored = scored.merge(naive, how="left", on=["run_year", "age"], suffixes=("", "_naive"))
    ages = list(dict.fromkeys(hindcasts["age"]))
    columns = scored[["error", "error_naive", "observed", "lower", "upper"]].to_numpy(dtype=float)
    groups: dict[tuple[str, str], list[int]] = {}
    for position, key in enumerate(zip(scored["age"], scored["method"], strict=True)):
        groups.setdefault(key, []).append(position)
    rows = [(ages.index(age), age, method, *_scores(*columns[at].T)) for (age, method), at in groups.items()]
    ranking = pd.DataFrame(rows, columns=["order", "age", "method", *SCORES])
    ranking = ranking.sort_values(["order", "rmse_to_naive", "rmse"], kind="stable", ignore_index=True)
    ranking.insert(2, "rank", ranking.groupby("age").cumcount() + 1)
    return ranking.drop(columns="order")


def _scores(error: Array, naive: Array, observed: Array, lower: Array, upper: Array) -> tuple[float, ...]:
    percent = 100 * error[observed > 0] / observed[observed > 0]
    naive_squares, shared_squares = np.nansum(naive**2), (error[~np.isnan(naive)] ** 2).sum()
    return (
        len(error),
        running_rvf(error)[-1],
        np.sqrt((error**2).mean()),
        np.abs(percent).mean() if percent.size else np.nan,
        percent.mean() if percent.size else np.nan,
        ((lower <= observed) & (observed <= upper)).mean(),
        np.sqrt(shared_squares / naive_squares) if naive_squares > 0 else np.nan,
    )


def chosen_ages(table: BroodTable, ages: Iterable[str]) -> list[str]:
    labels = list(dict.fromkeys(table.label(age) for age in ([ages] if isinstance(ages, str) else ages)))
    if not labels:
        raise InputError("Name at least one age to forecast.")
    return labels


def chosen_methods(methods: Iterable[str]) -> list[str]:
    names = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    if not names:
        raise InputError(f"Name at least one method: {', '.join(METHODS)}.")
    for name in names:
        if name not in METHODS:
            raise unknown_name("method", name, METHODS)
    return names


def check_min_years(min_years: int) -> None:
    if not isinstance(min_years, Integral) or min_years < 2:
        raise InputError(f"The fewest broods to fit must be a whole number, 2 or more; got {min_years}.")


def whole_year(year: int) -> int:
    if not isinstance(year, Integral) or abs(year) >= 1_000_000:
        raise InputError(f"A run year must be a whole year; got {year!r}.")
    return int(year)
