"""The cells that are made from spent cells alone. Their agreement says nothing of the recovery."""

import functools

import numpy as np

from ..combined import work_through
from ..estimators import FORECAST_TABLE
from ..parameters import Parameters
from ..sheet import Place
from .spent import spent_cells

# Tables whose numbers come from a fit. The others are arithmetic on these.
FITTED_TABLES = (*map(str, (15, 24, 25, *FORECAST_TABLE.values())), "C1", "C2", "C3", "C4")


def _is_fitted(number: str, row: str, column: str) -> bool:
    is_arithmetic = column in ("Observed", "Upper", "Lower") or column.endswith("% error")
    return number in FITTED_TABLES and row.isdigit() and not is_arithmetic


def _moved_by(places: set[Place], plain: dict[Place, float]) -> set[Place]:
    # Unequal factors, since a correlation would not feel a common one.
    disturbed = {place: (2 + np.sqrt(k)) * plain[place] + 1 for k, place in enumerate(sorted(places))}
    after = work_through(Parameters(), disturbed).numbers()
    return {place for place, value in plain.items() if after.get(place) != value}


@functools.cache
def circular_cells() -> set[Place]:
    """Those that move when the spent cells are disturbed, and not when all other fitted cells are."""
    plain = work_through(Parameters()).numbers()
    fitted = {place for place in plain if _is_fitted(*place)}
    spent = {(number, row, column) for number, row, column in fitted if (row, column) in spent_cells(number)}
    unmoved = _moved_by(spent, plain) - _moved_by(fitted - spent, plain) - spent
    # A lower limit that stays at zero may still depend on what was disturbed.
    return {place for place in unmoved if place[2] != "Lower"}
