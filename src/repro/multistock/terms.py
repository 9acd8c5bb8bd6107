"""The parts from which a `Model` is assembled. Each adds one term to ln(R/S).

Every model has the Ricker terms a_i - b_i S; the functions here give the rest. For a term of your own,
pass `Term` a function that turns a panel into `Columns`.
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
    """A term on one panel. It adds `values @ coefficients + offset` to ln(R/S).

    - `labels`: a name for each coefficient.
    - `values`: rows of the panel by coefficients, signs included.
    - `offset`: the part that is known, one value for each row.
    - `zero_sums`: disjoint groups of coefficients, by position, that must each sum to zero.
    """

    labels: Sequence[Any]
    values: NDArray[np.float64]
    offset: NDArray[np.float64] | float = 0.0
    zero_sums: Sequence[Sequence[int]] = ()


@dataclass(frozen=True)
class Term:
    """One term of the model.

    - `symbol`: its name in results, unique within a model.
    - `meaning`: a few words for messages and tables.
    - `role`: what it stands for: "productivity", "passage", "hydro" (extra mortality that the dams cause
      beyond the river), "environment", or "mixed" for the last two together.
    - `build`: gives its `Columns` on a panel.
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
    """+p ln S, with one p for all stocks.

    Only a positive p is depensation: recruits per spawner fall as spawners grow scarce. A negative p is
    stronger compensation than Ricker's curve has.
    """
    return Term("p", "power of spawners", "productivity", lambda panel: _single("p", np.log(panel.spawners)))


def known_passage() -> Term:
    """-M, the panel's passage mortality taken as it stands. Nothing is estimated."""

    def build(panel: Panel) -> Columns:
        return Columns([], np.empty((len(panel), 0)), offset=-_needed(panel, "passage_mortality"))

    return Term("M", "passage mortality as given", "passage", build)


def scaled_passage() -> Term:
    """-q M, the panel's passage mortality times one estimated factor."""
    return Term(
        "q",
        "scaled passage mortality",
        "passage",
        lambda panel: _single("q", -_needed(panel, "passage_mortality")),
    )


def per_dam() -> Term:
    """-X N, one mortality for each dam. X is identified only if some stock's number of dams changes."""
    return Term("X", "mortality per dam", "passage", lambda panel: _single("X", -_needed(panel, "dams")))


def yearly_extra(region: str, first_year: int) -> Term:
    """-mu_t, an extra mortality of the stocks of `region`, free in each brood year from `first_year` on."""

    def build(panel: Panel) -> Columns:
        rows = _impacted_rows(panel, region, first_year)
        years = np.unique(panel.brood_year[rows]).tolist()
        return Columns(years, -_indicators(panel.brood_year, years) * rows[:, None])

    return Term("mu", "yearly extra mortality", "hydro", build)


def step_extra(region: str, first_year: int) -> Term:
    """-d, one extra mortality of the stocks of `region` for all brood years from `first_year` on."""
    return Term(
        "d",
        "constant extra mortality",
        "hydro",
        lambda panel: _single("d", -1.0 * _impacted_rows(panel, region, first_year)),
    )


def extra_beyond_passage(region: str, first_year: int) -> Term:
    """-delta m = -(X N + mu_t - M): the river mortality of `per_dam` and `yearly_extra`, less M.

    Estimating X and mu in an earlier fit and carrying them over gives the same values. Estimating them
    here keeps them in the parameter count and in the standard errors.
    """

    def build(panel: Panel) -> Columns:
        dams, yearly = per_dam().build(panel), yearly_extra(region, first_year).build(panel)
        values = np.hstack([dams.values, yearly.values])
        return Columns([*dams.labels, *yearly.labels], values, offset=_needed(panel, "passage_mortality"))

    return Term("delta_m", "river mortality beyond passage mortality", "hydro", build)


def common_year_effect() -> Term:
    """+delta_t, a year effect shared by all stocks, summing to zero over the panel's brood years."""

    def build(panel: Panel) -> Columns:
        years = panel.years
        return Columns(years, _indicators(panel.brood_year, years), zero_sums=[range(len(years))])

    return Term("delta", "common year effect", "environment", build)


def regional_year_effect() -> Term:
    """+alpha_tj, a year effect for each region, summing to zero over the years in which it has data.

    Its coefficients are labelled (region, brood year).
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
    """+c X + d_j Z + e U, a linear effect of each of the panel's covariates.

    A covariate that differs between regions, but not among the stocks of a region, is regional (Z): it
    gets a coefficient, labelled "name (region)", in each region where it changes over time. One that is
    the same throughout the basin (U), or differs from stock to stock (X), gets a single coefficient.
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
