"""Conversion and checking of tables with years down and ages across."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd

from repro.common.errors import InputError

ByAge: TypeAlias = float | pd.Series | pd.DataFrame


def span(values: Iterable[int]) -> str:
    """Whole numbers as people write them: `3-6`, or `1978-1979, 1984`."""
    runs: list[list[int]] = []
    for value in sorted({int(value) for value in values}):
        if runs and value == runs[-1][-1] + 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def age_span(ages: Iterable[int]) -> str:
    """`age 3`, or `ages 3-6`."""
    distinct = set(ages)
    return f"{'age' if len(distinct) == 1 else 'ages'} {span(distinct)}"


def whole_labels(labels: Iterable[object], what: str, name: str) -> pd.Index:
    """`labels` as distinct integers; `name` is "year" or "age"."""
    given = list(labels)
    try:
        numbers = np.array(given, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if numbers.ndim != 1 or not (np.abs(numbers) < 1e9).all() or (numbers % 1).any():
        raise InputError(f"{what}: each {name} must be a whole number, but they begin {given[:4]}.")
    index = pd.Index(numbers.astype(int), name=name)
    if index.has_duplicates:
        raise InputError(f"{what}: {name} {span(index[index.duplicated()])} appears twice. Keep one.")
    return index


def year_by_age(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """A sorted copy of `table` with float values and integer years and ages."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"{what}: needs a DataFrame, years down and ages across, not {type(table).__name__}."
        )
    try:
        values = table.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what}: every value must be a number ({error}).") from None
    years, ages = whole_labels(table.index, what, "year"), whole_labels(table.columns, what, "age")
    return pd.DataFrame(values, years, ages).sort_index().sort_index(axis=1)


def refuse_cells(table: pd.DataFrame, bad: np.ndarray, what: str, fault: str, remedy: str) -> None:
    """Raise if any cell of `table` is flagged in `bad`, naming the years and ages."""
    if bad.any():
        years, ages = span(table.index[bad.any(axis=1)]), span(table.columns[bad.any(axis=0)])
        raise InputError(f"{what}: {fault} in {years} at age {ages}. {remedy}")


def spread_over(value: ByAge, like: pd.DataFrame, what: str, *, at_most: float = np.inf) -> pd.DataFrame:
    """A number, a Series by age or a table, as a complete non-negative table with the labels of `like`."""
    if isinstance(value, pd.DataFrame):
        table = value
    elif isinstance(value, pd.Series):
        table = pd.DataFrame(np.tile(value.to_numpy(), (len(like), 1)), like.index, value.index)
    elif isinstance(value, int | float | np.number):
        table = pd.DataFrame(float(value), like.index, like.columns)
    else:
        raise InputError(
            f"{what}: needs a number, a Series by age or a DataFrame, not {type(value).__name__}."
        )
    table = year_by_age(table, what).reindex(index=like.index, columns=like.columns)
    values = table.to_numpy()
    refuse_cells(
        table, ~np.isfinite(values), what, "no value", "Fill them in, or leave those years or ages out."
    )
    refuse_cells(table, values < 0, what, "negative values", "Correct them.")
    refuse_cells(table, values > at_most, what, f"values above {at_most:g}", "Check the units.")
    return table
