"""From forecasts of the major ages to a forecast of the whole run, year by year."""

from collections.abc import Hashable, Mapping, Sequence
from statistics import median

import numpy as np
import pandas as pd

from .hindcasts import FEWEST_ERRORS, Row, by_year
from .prediction import Prediction, lognormal_prediction
from .table import MAJOR_SHARE, BroodTable

FROM_ERRORS, FROM_VARIANCES = "hindcast errors", "summed variances"
MINOR_METHOD, MINOR_YEARS = "recent_median", 5

# The ages that the rule forecasts in each run year.
Major = Mapping[int, Sequence[str]]


def major_ages_by_year(table: BroodTable, years: Sequence[int]) -> dict[int, list[str]]:
    """`table.major_ages(before=year)` for all these years at once."""
    runs = table.runs
    means = (runs.fillna(0).cumsum() / runs.notna().cumsum()).fillna(0).to_numpy()
    means = means[runs.index.searchsorted(years) - 1]
    chosen = (means > 0) & (means >= MAJOR_SHARE * means.sum(axis=1, keepdims=True))
    return {year: list(runs.columns[of_year]) for year, of_year in zip(years, chosen, strict=True)}


def minor_rows(table: BroodTable, labels: Sequence[str], major: Major, confidence: float) -> list[Row]:
    """The median of its last five returns, for each other age that has ever returned."""
    runs, rows = table.runs, []
    for label in labels:
        returns = runs[label].dropna()
        counts, observed = returns.tolist(), returns.to_dict()
        for year, end in zip(major, returns.index.searchsorted(list(major)), strict=True):
            if label in major[year] or not any(counts[:end]):
                continue
            recent = counts[:end][-MINOR_YEARS:]
            middle, n = median(recent), len(recent)
            prediction = Prediction(middle, sum((count - middle) ** 2 for count in recent) / max(n - 1, 1), n)
            rows.append(
                {"run_year": year, "age": label, "method": "combined", "observed": observed.get(year, np.nan)}
                | {"n": n, "weights": {MINOR_METHOD: 1.0}, "note": "", "flags": []}
                | _fields(prediction, confidence)
            )
    return rows


def add_ages(
    rows: Sequence[Row], runs: pd.DataFrame, major: Major, confidence: float, memory: int | None
) -> list[Row]:
    """Each method's total in each year in which it forecast every major age; `n` counts its earlier errors.

    The limits come from the last `memory` errors. A run counts as observed if all its major ages were.
    """
    counts, years = runs.to_dict("index"), by_year(rows)
    totals = []
    for method in dict.fromkeys(row["method"] for row in rows):
        log_errors: list[float] = []
        for year, of_year in years.items():
            parts = [row for row in of_year if row["method"] == method and row["age"] in major[year]]
            if not parts or len(parts) < len(major[year]):
                continue
            minor = [row for row in of_year if row["age"] not in major[year]]
            estimate = sum(row["estimate"] for row in parts + minor)
            errors = log_errors[-(memory or 0) :] if estimate > 0 else []
            if len(errors) >= FEWEST_ERRORS:
                total = lognormal_prediction(np.log(estimate), np.mean(np.square(errors)), len(errors))
            else:
                variance = sum(row["variance"] for row in parts + minor)
                total = Prediction(estimate, variance, min(row["degrees_of_freedom"] for row in parts))
            observed = _observed(counts.get(year), major[year])
            basis = FROM_VARIANCES if total.log_variance is None else FROM_ERRORS
            totals.append(
                _fields(total, confidence)
                | {"run_year": year, "age": "total", "method": method, "estimate": estimate}
                | {"observed": observed, "n": len(errors), "note": f"Interval from {basis}."}
            )
            if estimate > 0 and observed > 0:
                log_errors.append(np.log(observed / estimate))
    return totals


def _observed(run: Mapping[Hashable, float] | None, major: Sequence[str]) -> float:
    if run is None or any(np.isnan(run[label]) for label in major):
        return np.nan
    return sum(count for count in run.values() if count > 0) + 0.0


def _fields(prediction: Prediction, confidence: float) -> Row:
    names = ("estimate", "variance", "degrees_of_freedom")
    return {name: float(getattr(prediction, name)) for name in names} | prediction.interval(
        confidence
    )._asdict()
