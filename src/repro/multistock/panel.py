"""Spawners and recruits of several stocks, checked once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from repro.common.errors import InputError

REQUIRED = ("stock", "region", "brood_year", "spawners", "recruits")
OPTIONAL = ("passage_mortality", "dams")


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """The spawners and recruits of several stocks, with one row for each stock and brood year.

    Stocks may cover different years, and may have gaps. No value may be missing from a row, because the
    scores of two models can be compared only when both are fitted to the same rows.

    Parameters
    ----------
    stock : array_like of str, shape (rows,)
        The name of the stock.
    region : array_like of str, shape (rows,)
        The name of its region. A stock belongs to one region.
    brood_year : array_like of int, shape (rows,)
        The year of spawning, t.
    spawners, recruits : array_like, shape (rows,)
        The numbers of fish S and R, which must both be positive.
    passage_mortality : array_like, shape (rows,), optional
        The mortality M, which is minus the logarithm of the juveniles' survival through the river.
    dams : array_like, shape (rows,), optional
        The number of dams N, each of which causes the mortality X.
    covariates : mapping of str to array_like, optional
        Environmental series by name, each with one value for every row.

    Examples
    --------
    >>> Panel(["Elk", "Elk", "Fox"], ["Up", "Up", "Down"], [1980, 1981, 1981], [90, 70, 40], [200, 95, 88])
    Panel(3 rows, 2 stocks, 2 regions, brood years 1980-1981)
    """

    stock: NDArray[np.str_]
    region: NDArray[np.str_]
    brood_year: NDArray[np.int64]
    spawners: NDArray[np.float64]
    recruits: NDArray[np.float64]
    passage_mortality: NDArray[np.float64] | None = None
    dams: NDArray[np.float64] | None = None
    covariates: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if np.ndim(self.stock) != 1 or not len(self.stock):
            raise InputError("A panel needs a list of stock names, one for each row, and at least one row.")
        for name in ("stock", "region"):
            self._store(name, self._names(name, getattr(self, name)))
        self._store("brood_year", self._years())
        for name in ("spawners", "recruits", *OPTIONAL):
            if name in REQUIRED or getattr(self, name) is not None:
                self._store(name, self._numbers(name, getattr(self, name)))
        if taken := [name for name in self.covariates if name in REQUIRED + OPTIONAL]:
            raise InputError(f"A covariate cannot be named {taken[0]!r}, as a column of the panel is.")
        covariates = {str(name): self._numbers(str(name), values) for name, values in self.covariates.items()}
        object.__setattr__(self, "covariates", covariates)
        self._check_ranges()
        self._check_layout()

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Panel":
        """Make a panel from a table.

        Parameters
        ----------
        frame : DataFrame
            A table whose columns are named like the arguments of `Panel`. Any other column is a covariate.

        Returns
        -------
        Panel
            The checked panel.
        """
        if missing := [name for name in REQUIRED if name not in frame]:
            raise InputError(f"The panel has no column {', '.join(missing)}. It needs {', '.join(REQUIRED)}.")
        columns = {str(name): values.to_numpy() for name, values in frame.items()}
        known = {name: columns.pop(name) for name in REQUIRED + OPTIONAL if name in columns}
        return cls(**known, covariates=columns)

    def to_frame(self) -> pd.DataFrame:
        """Return the panel as a table.

        Returns
        -------
        DataFrame
            The table that `from_frame` reads.
        """
        present = [name for name in REQUIRED + OPTIONAL if getattr(self, name) is not None]
        return pd.DataFrame({**{name: getattr(self, name) for name in present}, **self.covariates})

    def by_stock(self, values: ArrayLike) -> pd.DataFrame:
        """Lay out one value for each row as a table of brood years by stocks.

        Parameters
        ----------
        values : array_like, shape (rows,)
            The values, in the order of the panel's rows.

        Returns
        -------
        DataFrame
            A row for each brood year and a column for each stock, with NaN where the panel has no row.
        """
        return self._laid_out(values, self.stock, self.stocks, "stock")

    def by_region(self, values: ArrayLike) -> pd.DataFrame:
        """Average one value for each row over the stocks of each region.

        Parameters
        ----------
        values : array_like, shape (rows,)
            The values, in the order of the panel's rows.

        Returns
        -------
        DataFrame
            A row for each brood year and a column for each region, with NaN where the region has no data.
        """
        return self._laid_out(values, self.region, self.regions, "region")

    @cached_property
    def region_of(self) -> dict[str, str]:
        """Each stock's region."""
        return dict(zip(self.stock.tolist(), self.region.tolist(), strict=True))

    @property
    def stocks(self) -> list[str]:
        """The stocks, in order of first appearance."""
        return list(self.region_of)

    @property
    def regions(self) -> list[str]:
        """The regions, in order of first appearance."""
        return list(dict.fromkeys(self.region_of.values()))

    @property
    def years(self) -> list[int]:
        """The brood years in which any stock has a row, ascending."""
        return np.unique(self.brood_year).tolist()

    def __len__(self) -> int:
        return len(self.stock)

    def __repr__(self) -> str:
        return (
            f"Panel({len(self)} rows, {len(self.stocks)} stocks, {len(self.regions)} regions, "
            f"brood years {self.years[0]}-{self.years[-1]})"
        )

    def _laid_out(
        self, values: ArrayLike, groups: NDArray[np.str_], names: list[str], title: str
    ) -> pd.DataFrame:
        years, columns = pd.Index(self.years, name="brood_year"), pd.Index(names, name=title)
        cells = (years.get_indexer(self.brood_year), columns.get_indexer(groups))
        totals, counts = np.zeros((2, len(years), len(columns)))
        np.add.at(totals, cells, np.asarray(values, dtype=float))
        np.add.at(counts, cells, 1.0)
        return pd.DataFrame(totals / np.where(counts > 0, counts, np.nan), index=years, columns=columns)

    def _store(self, name: str, values: NDArray[Any]) -> None:
        values.flags.writeable = False
        object.__setattr__(self, name, values)

    def _column(self, name: str, values: ArrayLike, dtype: type) -> NDArray[Any]:
        try:
            column: NDArray[Any] = np.array(values, dtype=dtype)
        except (TypeError, ValueError) as error:
            raise InputError(f"The column {name!r} must hold numbers ({error}).") from error
        if column.shape != (len(self.stock),):
            raise InputError(
                f"The column {name!r} has shape {column.shape}; {len(self.stock)} values are needed."
            )
        return column

    def _names(self, name: str, values: ArrayLike) -> NDArray[np.str_]:
        column = self._column(name, values, object)
        if (blank := pd.isna(column) | (np.char.strip(column.astype(str)) == "")).any():
            raise InputError(f"Row {blank.argmax() + 1} names no {name}.")
        return column.astype(str)

    def _years(self) -> NDArray[np.int64]:
        years = self._column("brood_year", self.brood_year, float)
        if (bad := ~(np.abs(years) < 10_000) | (years != np.round(years))).any():
            row = bad.argmax()
            raise InputError(
                f"Row {row + 1} has the brood year {years[row]:g}; use a whole year, such as 1984."
            )
        return years.astype(np.int64)

    def _numbers(self, name: str, values: ArrayLike) -> NDArray[np.float64]:
        column = self._column(name, values, float)
        self._refuse(~np.isfinite(column), f"has no value of {name!r}. Fill it in or leave the row out")
        self._refuse(np.abs(column) > 1e15, f"has a value of {name!r} beyond 1e15. Use larger units")
        return column

    def _refuse(self, bad: NDArray[np.bool_], problem: str) -> None:
        if bad.any():
            row, count = bad.argmax(), bad.sum()
            others = f" ({count} rows are like this)" if count > 1 else ""
            raise InputError(
                f"Stock {str(self.stock[row])!r}, brood year {self.brood_year[row]}, {problem}{others}."
            )

    def _check_ranges(self) -> None:
        for name in ("spawners", "recruits"):
            self._refuse(
                getattr(self, name) <= 0, f"has {name} of zero or less, with no logarithm. Leave the row out"
            )
        if self.passage_mortality is not None:
            self._refuse(
                self.passage_mortality < 0, "has a negative passage mortality. Give minus the log of survival"
            )
        if self.dams is not None:
            self._refuse(self.dams < 0, "has a negative number of dams")

    def _check_layout(self) -> None:
        repeated = pd.MultiIndex.from_arrays([self.stock, self.brood_year]).duplicated()
        self._refuse(repeated, "appears more than once. Keep one row")
        last_region = np.array([self.region_of[stock] for stock in self.stock.tolist()])
        self._refuse(
            self.region != last_region, "is in another region than in its last row. A stock has one region"
        )
