"""From forecasts of the major ages to a forecast of the whole run, year by year."""

import math
from collections.abc import Mapping, Sequence
from statistics import median

import numpy as np
import pandas as pd

from .hindcasts import FEWEST_ERRORS, Row, by_year
from .prediction import Prediction
from .table import MAJOR_SHARE, BroodTable

FROM_ERRORS, FROM_VARIANCES = "hindcast errors", "summed variances"
MINOR_METHOD, MINOR_YEARS = "recent_median", 5
SHARE_OF_LINE = 0.05

# The ages that the rule forecasts in each run year.
Major = Mapping[int, Sequence[str]]


def major_ages_by_year(table: BroodTable, years: Sequence[int]) -> dict[int, list[str]]:
    """`table.major_ages(before=year)` for all these years at once."""
    runs = table.runs
    counts, labels = runs.to_numpy(), runs.columns.to_numpy()
    means = np.nancumsum(counts, axis=0) / np.maximum((~np.isnan(counts)).cumsum(axis=0), 1)
    means = means[runs.index.searchsorted(years) - 1]
    chosen = (means > 0) & (means >= MAJOR_SHARE * means.sum(axis=1, keepdims=True))
    return {year: list(labels[of_year]) for year, of_year in zip(years, chosen, strict=True)}


def ages_of_line(table: BroodTable, periods: Mapping[int, int]) -> dict[int, list[str]]:
    """The ages that matter in each year's own line of a cycle.

    A strong brood's jacks or five-year-olds, though a trifle of all the fish, can be most of a weak run.
    """
    runs = table.runs
    years, counts, labels = runs.index.to_numpy(), runs.fillna(0).to_numpy(), runs.columns.to_numpy()
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    chosen: dict[int, list[str]] = {year: [] for year in periods}
    for year, period in periods.items():
        if period > 1 and len(line := shares[(years < year) & ((year - years) % period == 0)][-MINOR_YEARS:]):
            chosen[year] = list(labels[line.sum(axis=0) >= SHARE_OF_LINE * len(line)])
    return chosen


def minor_rows(
    table: BroodTable, labels: Sequence[str], major: Major, periods: Mapping[int, int], confidence: float
) -> list[Row]:
    """For each other age that has ever returned, the median of its last five returns in the same line."""
    runs, rows = table.runs, []
    for label in labels:
        returns = runs[label].dropna()
        years, counts, observed = returns.index.tolist(), returns.tolist(), returns.to_dict()
        for year, end in zip(major, returns.index.searchsorted(list(major)), strict=True):
            if label in major[year] or not any(counts[:end]):
                continue
            line = [observed[each] for each in years[:end] if (year - each) % periods[year] == 0]
            recent = (line or counts[:end])[-MINOR_YEARS:]
            middle, n = median(recent), len(recent)
            prediction = Prediction(middle, sum((count - middle) ** 2 for count in recent) / max(n - 1, 1), n)
            rows.append(
                {"run_year": year, "age": label, "method": "combined", "observed": observed.get(year, np.nan)}
                | {"n": n, "weights": {MINOR_METHOD: 1.0}, "note": "", "flags": []}
                | _fields(prediction, confidence)
            )
    return rows


def add_ages(
    rows: Sequence[Row],
    runs: pd.DataFrame,
    major: Major,
    periods: Mapping[int, int],
    confidence: float,
    memory: int | None,
) -> list[Row]:
    """Each method's total in each year in which it forecast every major age; `n` counts its earlier errors.

    The limits come from the last `memory` errors. A run counts as observed if all its major ages were.
    """
    seen, years = _observed_and_least(runs, major), by_year(rows)
    totals = []
    for method in dict.fromkeys(row["method"] for row in rows):
        log_errors: list[tuple[int, float]] = []
        for year, of_year in years.items():
            parts = [row for row in of_year if row["method"] == method and row["age"] in major[year]]
            if not parts or len(parts) < len(major[year]):
                continue
            minor = [row for row in of_year if row["age"] not in major[year]]
            estimate = sum(row["estimate"] for row in parts + minor)
            errors = log_errors[-(memory or 0) :] if estimate > 0 else []
            if len(errors) >= FEWEST_ERRORS:
                spread, degrees = _mean_square(errors, year, periods[year])
                with np.errstate(over="ignore"):
                    variance = estimate**2 * np.exp(spread) * np.expm1(spread)
                total = Prediction(estimate, variance, degrees, spread)
            else:
                variance = sum(row["variance"] for row in parts + minor)
                total = Prediction(estimate, variance, min(row["degrees_of_freedom"] for row in parts))
            observed, least = seen[year]
            basis = FROM_VARIANCES if total.log_variance is None else FROM_ERRORS
            totals.append(
                _fields(total, confidence)
                | {"run_year": year, "age": "total", "method": method, "estimate": estimate}
                | {"observed": observed, "n": len(errors), "note": f"Interval from {basis}."}
            )
            if estimate > 0 and observed > 0:
                # Counted in full, one hindcast near zero would set the limits of every later year.
                log_errors.append((year, math.log(observed / max(estimate, least / 2))))
    return totals


def _observed_and_least(runs: pd.DataFrame, major: Major) -> dict[int, tuple[float, float]]:
    """Each year's observed run, and the smallest run up to then. Both need all of that year's major ages."""
    years, counts, labels = runs.index.to_numpy(), runs.to_numpy(), runs.columns.tolist()
    whole, missing, found = np.nansum(counts, axis=1), np.isnan(counts), {}
    for year, ages in major.items():
        counted = ~missing[:, [labels.index(label) for label in ages]].any(axis=1)
        observed = whole[counted & (years == year)]
        least = whole[counted & (years <= year) & (whole > 0)].min(initial=np.inf)
        found[year] = float(observed[0]) if observed.size else np.nan, float(least)
    return found


def _mean_square(errors: Sequence[tuple[int, float]], year: int, period: int) -> tuple[float, float]:
    """The mean squared error, and its degrees of freedom.

    Weak lines are harder to forecast than strong ones, so a line's own errors count for more.
    """
    weights = [period if (year - earlier) % period == 0 else 1 for earlier, _ in errors]
    squares = sum(weight * error**2 for weight, (_, error) in zip(weights, errors, strict=True))
    return squares / sum(weights), sum(weights) ** 2 / sum(weight**2 for weight in weights)


def _fields(prediction: Prediction, confidence: float) -> Row:
    names = ("estimate", "variance", "degrees_of_freedom")
    return {name: float(getattr(prediction, name)) for name in names} | prediction.interval(
        confidence
    )._asdict()
