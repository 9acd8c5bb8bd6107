"""The terms from which a `~repro.multistock.Model` is assembled.

Every model has the Ricker terms ``a_i - b_i S``, and each function here adds one more term to ln(R/S). To
write a term of your own, give `Term` a function that turns a panel into `Columns`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from repro.common.errors import InputError, unknown_name
from repro.multistock.panel import Panel

__all__ = [
    "Columns",
    "Term",
    "common_year_effect",
    "covariates",
    "depensation",
    "extra_beyond_passage",
    "known_passage",
    "per_dam",
    "regional_year_effect",
    "scaled_passage",
    "step_extra",
    "yearly_extra",
]

Role = Literal["productivity", "passage", "hydro", "environment", "mixed"]

# Designs are dense; one this large takes about a gigabyte to factorise.
LARGEST_BLOCK = 10_000_000


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns that one term adds to the regression on one panel.

    The term adds ``values @ coefficients + offset`` to ln(R/S).

    Parameters
    ----------
    labels : sequence
        A name for each coefficient.
    values : ndarray, shape (rows, coefficients)
        The regressors, with their signs included.
    offset : float or ndarray, shape (rows,), optional
        The part of the term that is known, and so is not estimated.
    zero_sums : sequence of sequence of int, optional
        Separate groups of coefficients, given by their positions, each of which must sum to zero.
    """

    labels: Sequence[Any]
    values: NDArray[np.float64]
    offset: NDArray[np.float64] | float = 0.0
    zero_sums: Sequence[Sequence[int]] = ()


@dataclass(frozen=True)
class Term:
    """One term of a model.

    Parameters
    ----------
    symbol : str
        The name of the term in results, which must be unique within a model.
    meaning : str
        A few words that describe it in messages and tables.
    role : {"productivity", "passage", "hydro", "environment", "mixed"}
        What the term stands for. The role "hydro" is extra mortality that the dams cause beyond the river,
        and "mixed" is that together with the environment.
    build : callable
        A function that takes a `~repro.multistock.Panel` and returns the term's `Columns`.
    """

    symbol: str
    meaning: str
    role: Role
    build: Callable[[Panel], Columns]


def _indicators(values: NDArray[Any], levels: Sequence[Any]) -> NDArray[np.float64]:
    if len(values) * len(levels) > LARGEST_BLOCK:
        raise InputError(
            f"A term with {len(levels):,} coefficients on {len(values):,} rows is beyond the limit of "
            f"{LARGEST_BLOCK:,} for their product. Fit fewer stocks or regions at a time."
        )
    return (values[:, None] == np.asarray(levels)[None, :]).astype(float)


def _single(label: str, values: NDArray[Any]) -> Columns:
    return Columns([label], np.asarray(values, dtype=float)[:, None])


def _needed(panel: Panel, column: str) -> NDArray[np.float64]:
    values = getattr(panel, column)
    if values is None:
        raise InputError(f"The panel has no column of {column.replace('_', ' ')}.")
    return values


def _impacted_rows(panel: Panel, region: str, first_year: int) -> NDArray[np.bool_]:
    if region not in panel.regions:
        raise unknown_name("region", region, panel.regions)
    rows = (panel.region == region) & (panel.brood_year >= first_year)
    if not rows.any():
        raise InputError(f"Region {region!r} has no brood year from {first_year} on, when its impact starts.")
    if rows.sum() == (panel.region == region).sum():
        raise InputError(
            f"Region {region!r} has no brood year before {first_year}, when its impact starts, so its extra "
            "mortality is not identified apart from productivity (a). Choose a later first year."
        )
    return rows


PRODUCTIVITY = Term(
    "a",
    "productivity",
    "productivity",
    lambda panel: Columns(panel.stocks, _indicators(panel.stock, panel.stocks)),
)
DENSITY_DEPENDENCE = Term(
    "b",
    "density dependence",
    "productivity",
    lambda panel: Columns(panel.stocks, -panel.spawners[:, None] * _indicators(panel.stock, panel.stocks)),
)


def depensation() -> Term:
    """Make the term ``+p ln S``, with one exponent p for all stocks.

    Only a positive p is depensation, in which recruits per spawner fall as spawners become scarce. A
    negative p is stronger compensation than the Ricker curve has.

    Returns
    -------
    Term
        The term, whose symbol is "p".

    Examples
    --------
    >>> depensation().symbol
    'p'
    """
    return Term("p", "power of spawners", "productivity", lambda panel: _single("p", np.log(panel.spawners)))


def known_passage() -> Term:
    """Make the term ``-M``, which takes the panel's passage mortality as it stands.

    Returns
    -------
    Term
        The term, whose symbol is "M".

    Examples
    --------
    >>> known_passage().meaning
    'passage mortality as given'
    """

    def build(panel: Panel) -> Columns:
        return Columns([], np.empty((len(panel), 0)), offset=-_needed(panel, "passage_mortality"))

    return Term("M", "passage mortality as given", "passage", build)


def scaled_passage() -> Term:
    """Make the term ``-q M``, in which the panel's passage mortality is scaled by an estimated factor.

    Returns
    -------
    Term
        The term, whose symbol is "q".

    Examples
    --------
    >>> scaled_passage().symbol
    'q'
    """
    return Term(
        "q",
        "scaled passage mortality",
        "passage",
        lambda panel: _single("q", -_needed(panel, "passage_mortality")),
    )


def per_dam() -> Term:
    """Make the term ``-X N``, in which each of N dams causes the same mortality X.

    X can be estimated only if the number of dams that some stock passes has changed over time.

    Returns
    -------
    Term
        The term, whose symbol is "X".

    Examples
    --------
    >>> per_dam().meaning
    'mortality per dam'
    """
    return Term("X", "mortality per dam", "passage", lambda panel: _single("X", -_needed(panel, "dams")))


def yearly_extra(region: str, first_year: int) -> Term:
    """Make the term ``-mu_t``, an extra mortality in one region that is estimated for each brood year.

    Parameters
    ----------
    region : str
        The region whose stocks bear the mortality.
    first_year : int
        The first brood year in which they bear it. The region needs data from before that year.

    Returns
    -------
    Term
        The term, whose symbol is "mu".

    Examples
    --------
    >>> yearly_extra("Snake", 1970).symbol
    'mu'
    """

    def build(panel: Panel) -> Columns:
        rows = _impacted_rows(panel, region, first_year)
        years = np.unique(panel.brood_year[rows]).tolist()
        return Columns(years, -_indicators(panel.brood_year, years) * rows[:, None])

    return Term("mu", "yearly extra mortality", "hydro", build)


def step_extra(region: str, first_year: int) -> Term:
    """Make the term ``-d``, an extra mortality in one region that is constant once it has begun.

    Parameters
    ----------
    region : str
        The region whose stocks bear the mortality.
    first_year : int
        The first brood year in which they bear it. The region needs data from before that year.

    Returns
    -------
    Term
        The term, whose symbol is "d".

    Examples
    --------
    >>> step_extra("Snake", 1972).symbol
    'd'
    """
    return Term(
        "d",
        "constant extra mortality",
        "hydro",
        lambda panel: _single("d", -1.0 * _impacted_rows(panel, region, first_year)),
    )


def extra_beyond_passage(region: str, first_year: int) -> Term:
    """Make the term ``-(X N + mu_t - M)``, the river mortality that exceeds the passage mortality.

    It combines `per_dam` and `yearly_extra`. Estimating X and mu in an earlier fit and carrying them over
    would give the same values, but estimating them here keeps them in the count of parameters and in the
    standard errors.

    Parameters
    ----------
    region : str
        The region whose stocks bear the mortality.
    first_year : int
        The first brood year in which they bear it. The region needs data from before that year.

    Returns
    -------
    Term
        The term, whose symbol is "delta_m".

    Examples
    --------
    >>> extra_beyond_passage("Snake", 1970).symbol
    'delta_m'
    """

    def build(panel: Panel) -> Columns:
        dams, yearly = per_dam().build(panel), yearly_extra(region, first_year).build(panel)
        values = np.hstack([dams.values, yearly.values])
        return Columns([*dams.labels, *yearly.labels], values, offset=_needed(panel, "passage_mortality"))

    return Term("delta_m", "river mortality beyond passage mortality", "hydro", build)


def common_year_effect() -> Term:
    """Make the term ``+delta_t``, a year effect that all stocks share.

    The effects sum to zero over the panel's brood years.

    Returns
    -------
    Term
        The term, whose symbol is "delta".

    Examples
    --------
    >>> common_year_effect().symbol
    'delta'
    """

    def build(panel: Panel) -> Columns:
        years = panel.years
        return Columns(years, _indicators(panel.brood_year, years), zero_sums=[range(len(years))])

    return Term("delta", "common year effect", "environment", build)


def regional_year_effect() -> Term:
    """Make the term ``+alpha_tj``, a separate year effect for each region.

    A region's effects sum to zero over the years in which it has data. The coefficients are labelled by
    region and brood year.

    Returns
    -------
    Term
        The term, whose symbol is "alpha".

    Examples
    --------
    >>> regional_year_effect().symbol
    'alpha'
    """

    def build(panel: Panel) -> Columns:
        labels: list[tuple[str, int]] = []
        groups = []
        position = np.empty(len(panel), dtype=int)
        for region in panel.regions:
            rows = panel.region == region
            years, order = np.unique(panel.brood_year[rows], return_inverse=True)
            position[rows] = len(labels) + order
            groups.append(range(len(labels), len(labels) + len(years)))
            labels += [(region, year) for year in years.tolist()]
        return Columns(labels, _indicators(position, range(len(labels))), zero_sums=groups)

    return Term("alpha", "regional year effect", "environment", build)


def covariates() -> Term:
    """Make a term with a linear effect of each of the panel's covariates.

    A covariate that differs between regions, but not among the stocks of a region, gets a coefficient in
    each region where it changes over time, labelled "name (region)". A covariate that is the same
    throughout the basin, or that differs from stock to stock, gets a single coefficient.

    Returns
    -------
    Term
        The term, whose symbol is "c".

    Examples
    --------
    >>> covariates().symbol
    'c'
    """

    def build(panel: Panel) -> Columns:
        columns: dict[str, NDArray[np.float64]] = {}
        for name, values in panel.covariates.items():
            changing = [region for region in panel.regions if np.ptp(values[panel.region == region]) > 0]
            if changing and _is_regional(panel, values):
                columns |= {f"{name} ({region})": values * (panel.region == region) for region in changing}
            else:
                columns[name] = values
        return Columns(list(columns), np.array(list(columns.values())).reshape(len(columns), len(panel)).T)

    return Term("c", "covariates", "mixed", build)


def _is_regional(panel: Panel, values: NDArray[np.float64]) -> bool:
    table = panel.by_stock(values).T
    shared_within_regions = (table.groupby(panel.region_of).nunique() <= 1).all(axis=None)
    return bool(shared_within_regions and (table.nunique() > 1).any())
