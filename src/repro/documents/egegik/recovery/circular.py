"""The cells whose agreement says nothing new: those fixed by spent cells alone, and those printed twice.

Both are found by working the tables through on a scrambled brood table. What stays as it was, with the spent
cells held, owes nothing to the recovery. Two cells that are equal on both tables are one result.
"""

import functools
from collections.abc import Iterable

import numpy as np

from ..combined import work_through
from ..counts import BROOD_YEARS, MAJOR_AGES, recovered_counts
from ..estimators import Estimators
from ..parameters import Parameters
from ..sheet import Place
from ..single import Results, fit_all, results_of
from .spent import spent_cells


@functools.cache
def _scrambled() -> Results:
    """Every count is changed by up to a half, but for the returns that the tables print as observed."""
    real = results_of(Parameters()).estimators
    counts = {}
    for k, (name, values) in enumerate(recovered_counts().items()):
        factors = 1 + np.sin(BROOD_YEARS**2 + 10 * k) / 2
        is_observed = np.isin(BROOD_YEARS, real.broods(name)) if name in MAJOR_AGES else False
        counts[name] = np.where(is_observed, values, values * factors)
    return fit_all(Estimators(counts, Parameters()))


def is_sample_size(column: str) -> bool:
    return column.split()[-1] == "n"


def _results(numbers: dict[Place, float]) -> Iterable[Place]:
    """Without zeros and sample sizes, which are alike on any table."""
    return (place for place, value in numbers.items() if value and not is_sample_size(place[2]))


@functools.cache
def _alike() -> list[list[Place]]:
    """Groups of cells that have the same digits on both tables, each in the report's order."""
    real, other = (work_through(each).numbers() for each in (results_of(Parameters()), _scrambled()))
    groups: dict[tuple[str, ...], list[Place]] = {}
    for place in sorted(_results(real), key=lambda place: (len(place[0]) + 2 * ("C" in place[0]), place[0])):
        # Whole numbers of percents or thousands can meet by chance.
        if real[place] != other.get(place) and not (place[0] in ("24", "25") or place[1].startswith("Sum")):
            digits = tuple(f"{each.get(place, np.nan):.8e}"[:10] for each in (real, other))
            groups.setdefault(digits, []).append(place)
    return list(groups.values())


def _is_spent(place: Place) -> bool:
    return place[1:] in spent_cells(place[0])


@functools.cache
def circular_cells() -> set[Place]:
    """Reprints of spent cells, and all that is made from those and from observed returns alone."""
    real = work_through(results_of(Parameters())).numbers()
    held = set(filter(_is_spent, real)).union(*(group for group in _alike() if any(map(_is_spent, group))))
    other = work_through(_scrambled(), {place: real[place] for place in held}).numbers()
    return {place for place in _results(real) if other.get(place) == real[place]}


@functools.cache
def reprinted_cells() -> dict[Place, Place]:
    """Each cell that repeats an earlier one, with the first of them."""
    return {place: first for first, *later in _alike() for place in later}
