"""The brood table, and what was known of it before a given run."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from repro.common.errors import DataWarning, InputError, unknown_name

from .ages import Age
from .fit import Fit
from .prediction import Array

MOST_BROOD_YEARS = 300
ROUND_OFF = 1e-9
FIRST_RUNS = 5
MAJOR_SHARE = 0.01
ALL_AGES = "all"


@dataclass(frozen=True)
class Known:
    """The counts in hand before one run. Estimators see only this, so none can look ahead."""

    run_year: int
    brood_years: Array
    ages: tuple[Age, ...]
    counts: Array
    escapement: Array
    totals: Array
    largest_run: float
    cycle: int
    curves: dict[str, Fit] = field(default_factory=dict)  # of the whole brood, which all ages share

    def at_age(self, age: Age) -> Array:
        return self.counts[:, self.ages.index(age)]

    def of_returning_brood(self, values: Array, age: Age) -> float:
        """The entry of `values` for the brood that returns at `age` in this run; NaN outside the table."""
        row = self.run_year - age.total - int(self.brood_years[0])
        return float(values[row]) if 0 <= row < len(values) else np.nan

    def return_to_date(self, age: Age) -> Array:
        return sum_of_ages(self.counts[:, [other.total < age.total for other in self.ages]])


def sum_of_ages(counts: Array) -> Array:
    """Row sums, missing where any age is. An age that has never returned does not hold them up."""
    returning = (counts > 0).any(axis=0)
    if not returning.any():
        return np.full(len(counts), np.nan)
    return counts[:, returning].sum(axis=1)


class BroodTable:
    """Salmon returns by brood year and age, with the escapement that produced them.

    Parameters
    ----------
    returns : pandas.DataFrame
        A row for each brood year and a column for each age, labelled in any notation that ``Age.parse``
        reads. NaN is a count that is missing or still to come, and 0 is a true zero. The rows are sorted, and
        a skipped year becomes a row of NaN.
    escapement : pandas.Series, optional
        The spawners of each brood year. Without it, no method can forecast from spawners.
    totals : pandas.Series, optional
        The total return of each brood year, if it includes ages that have no column. It counts as known once
        the oldest age has returned. The default is the sum of the columns.

    Notes
    -----
    Run reconstructions leave values such as 1e-6 where they mean no fish, and these would swamp a ratio or a
    logarithm. A return below a billionth of the largest so far is therefore taken as zero, with a warning.

    Examples
    --------
    >>> import pandas as pd
    >>> returns = pd.DataFrame({"1.2": [10, 20, 30], "1.3": [40, 50, None]}, index=[2000, 2001, 2002])
    >>> table = BroodTable(returns)
    >>> table.next_run_year
    2007
    >>> table.runs.loc[2005].to_dict()
    {'1.2': 20.0, '1.3': 40.0}
    """

    def __init__(
        self, returns: pd.DataFrame, escapement: pd.Series | None = None, totals: pd.Series | None = None
    ) -> None:
        counts = _checked(returns, "returns")
        counts.columns = pd.Index([str(label).strip() for label in counts.columns], name="age")
        self._ages = _distinct_ages(list(counts.columns))
        if not counts.notna().to_numpy().any():
            raise InputError("The brood table holds no returns.")
        counts = _without_round_off(counts, [age.total for age in self._ages.values()])
        spawners, given_totals = (
            None if series is None else _checked(pd.Series(series).to_frame(name), name)[name]
            for series, name in ((escapement, "escapement"), (totals, "totals"))
        )
        given_years = [*counts.index, *([] if spawners is None else spawners.index)]
        first, last = min(given_years), max(given_years)
        if last - first >= MOST_BROOD_YEARS:
            raise InputError(
                f"Brood years run from {first} to {last}; the limit is {MOST_BROOD_YEARS} years. "
                "Look for a mistyped year."
            )
        years = pd.Index(np.arange(first, last + 1), name="brood_year")
        self._returns = counts.reindex(years)
        self._escapement = None if spawners is None else spawners.reindex(years)
        self._totals = None if given_totals is None else given_totals.reindex(years)
        if self._totals is not None:
            short = self._totals < self._returns.sum(axis=1) * (1 - 1e-9)
            if short.any():
                raise InputError(
                    f"The total of brood year {short.idxmax()} is less than the sum of its ages."
                )

    @classmethod
    def from_runs(cls, runs: pd.Series) -> "BroodTable":
        """Make the table of a stock that is not aged.

        Parameters
        ----------
        runs : pandas.Series
            The whole run of each year, indexed by the year of return.

        Returns
        -------
        BroodTable
            A table whose one age is called ``all``.
        """
        counts = _checked(pd.Series(runs).to_frame("1"), "runs")
        table = cls(counts.set_axis(counts.index - 1))
        table._returns.columns = pd.Index([ALL_AGES], name="age")
        table._ages = {ALL_AGES: Age(1)}
        return table

    @property
    def returns(self) -> pd.DataFrame:
        """The returns, with a row for each brood year and a column for each age."""
        return self._returns.copy()

    @property
    def escapement(self) -> pd.Series | None:
        """The spawners of each brood year, or None if the table has none."""
        return None if self._escapement is None else self._escapement.copy()

    @property
    def totals(self) -> pd.Series:
        """The total return of each brood year, which is NaN until the brood is complete."""
        if self._totals is not None:
            return self._totals.copy()
        return pd.Series(sum_of_ages(self._returns.to_numpy()), self._returns.index, name="totals")

    @property
    def ages(self) -> dict[str, Age]:
        """The age class behind each column label."""
        return dict(self._ages)

    @property
    def runs(self) -> pd.DataFrame:
        """The same returns by the year in which they came back."""
        return self._runs.copy()

    @cached_property
    def _runs(self) -> pd.DataFrame:
        by_run = {
            label: self._returns[label].set_axis(self._returns.index + age.total)
            for label, age in self._ages.items()
        }
        return (
            pd.DataFrame(by_run).sort_index().dropna(how="all").rename_axis(index="run_year", columns="age")
        )

    @property
    def next_run_year(self) -> int:
        """The year after the last run in which any fish were counted."""
        runs = self.runs
        counted = runs.index[runs.sum(axis=1) > 0]
        return int(counted.max() if len(counted) else runs.index.max()) + 1

    def label(self, age: object) -> str:
        """Find the column that holds an age.

        Parameters
        ----------
        age : object
            The age, in any notation that ``Age.parse`` reads.

        Returns
        -------
        str
            The label of its column.
        """
        if age in self._ages:
            return str(age)
        wanted = Age.parse(age)
        for label, held in self._ages.items():
            if held == wanted:
                return label
        raise unknown_name("age", str(age), self._ages)

    def major_ages(self, least_share: float = MAJOR_SHARE, *, before: int | None = None) -> list[str]:
        """List the ages that make up more than a trifle of the runs.

        Parameters
        ----------
        least_share : float, default 0.01
            The least share of the mean run that an age's mean return must reach.
        before : int, optional
            Only the runs before this year are counted. By default all are.

        Returns
        -------
        list of str
            The labels of those ages.
        """
        runs = self.runs
        means = (runs if before is None else runs[runs.index < before]).mean().fillna(0.0)
        return [label for label, mean in means.items() if mean > 0 and mean >= least_share * means.sum()]

    def to_frame(self) -> pd.DataFrame:
        """Give the brood table in the wide layout that `repro.readers.read_brood_table` reads.

        Returns
        -------
        pandas.DataFrame
            A row for each brood year, with the ``escapement`` if there is one and a column for each age. For
            a stock that is not aged, a row for each run year with its ``total``.
        """
        if ALL_AGES in self._ages:
            return self.runs.set_axis(["total"], axis=1)
        frame = self.returns.rename_axis(columns=None)
        if self._escapement is not None:
            frame.insert(0, "escapement", self._escapement)
        return frame

    def _cycle(self, run_year: int) -> int:
        """Years back to the run that this one follows: 2 for pink salmon, whose two lines never mix."""
        return int(self._cycles(np.array([run_year]))[0])

    def _cycles(self, run_years: Array) -> Array:
        gaps = run_years[:, None] - self._runs.index.to_numpy()
        one_line = ((gaps > 0).sum(axis=1) > 1) & ~((gaps > 0) & (gaps % 2 == 1)).any(axis=1)
        return np.where(one_line | self._is_pink, 2, 1)

    @property
    def _is_pink(self) -> bool:
        return all(age.total == 2 for age in self._ages.values())

    def _previous(self, by_run_year: pd.Series) -> pd.Series:
        """For each run, the value of the run that it follows."""
        years = by_run_year.index
        return by_run_year.reindex(years.to_numpy() - self._cycles(years.to_numpy())).set_axis(years)

    def _siblings(self, label: str) -> pd.Series | None:
        """By brood year, the fish of the sibling age. For pink salmon, the parents' run stands in."""
        if self._is_pink:
            return self._runs[label]
        sibling = self._ages[label].sibling
        return next((self._returns[name] for name, age in self._ages.items() if age == sibling), None)

    def _known_before(self, run_year: int) -> Known:
        years = self._returns.index.to_numpy()
        ages = tuple(self._ages.values())
        returned = years[:, None] + np.array([age.total for age in ages]) < run_year
        counts = np.where(returned, self._returns.to_numpy(), np.nan)
        spawners = np.nan if self._escapement is None else self._escapement.to_numpy()
        if self._totals is None:
            totals = sum_of_ages(counts)
        else:
            totals = np.where(returned.all(axis=1), self._totals.to_numpy(), np.nan)
        escapement = np.where(years < run_year, spawners, np.nan)
        largest = np.nansum(self._runs.to_numpy()[self._runs.index < run_year], axis=1).max(initial=0.0)
        return Known(run_year, years, ages, counts, escapement, totals, largest, self._cycle(run_year))

    def __repr__(self) -> str:
        years = self._returns.index
        spawners = "without" if self._escapement is None else "with"
        return f"BroodTable({years[0]}-{years[-1]}, ages {', '.join(self._ages)}, {spawners} escapement)"


def _without_round_off(counts: pd.DataFrame, ages: list[int]) -> pd.DataFrame:
    """Only the first few runs are judged by later ones, so that a table cut short reads the same."""
    run_years = counts.index.to_numpy()[:, None] + ages
    largest = pd.Series(counts.to_numpy().ravel()).groupby(run_years.ravel()).max().dropna().cummax()
    largest = largest.clip(lower=largest.iloc[:FIRST_RUNS].max())
    scale = largest.reindex(run_years.ravel()).to_numpy().reshape(counts.shape)
    tiny = (counts > 0) & (counts < ROUND_OFF * scale)
    if how_many := tiny.sum().sum():
        message = f"Returns below a billionth of the largest were taken as zero: {how_many} of them."
        warnings.warn(message, DataWarning, stacklevel=3)
    return counts.mask(tiny, 0.0)


def _distinct_ages(labels: list[str]) -> dict[str, Age]:
    seen: dict[Age, str] = {}
    for label in labels:
        age = Age.parse(label)
        if age in seen:
            raise InputError(f"Columns {seen[age]!r} and {label!r} are the same age. Keep one, or add them.")
        seen[age] = label
    if len({age.freshwater is None for age in seen}) > 1:
        raise InputError(
            "Some ages are total ages and some name the freshwater age. Use one kind throughout."
        )
    return {label: age for age, label in seen.items()}


def _checked(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise InputError(f"The {what} must be a table with at least one brood year.")
    try:
        years = frame.index.to_numpy(dtype=float)
        values = frame.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {what} and their brood years must be numbers: {error}") from error
    if not (np.abs(years) < 1e6).all() or (years != np.round(years)).any():
        raise InputError(f"The brood years of the {what} must be whole years.")
    index = pd.Index(years.astype(int))
    if index.has_duplicates:
        raise InputError(f"Brood year {index[index.duplicated()][0]} appears twice in the {what}.")
    for row, column in np.argwhere((values < 0) | np.isinf(values))[:1]:
        raise InputError(
            f"Brood year {index[row]}, {frame.columns[column]}: {values[row, column]:g} is not a count. "
            "Use NaN for a missing value."
        )
    return pd.DataFrame(values, index, frame.columns)
