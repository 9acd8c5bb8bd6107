"""The printed cells that the recovery spends. They count as inputs, never as agreement."""

import functools
from typing import NamedTuple

from ..counts import MAJOR_AGES, OLDEST_AGE, TOTAL_AGE


class Target(NamedTuple):
    """Cells that an inverse fit must reproduce, and the relative error allowed in them."""

    table: int | str
    columns: tuple[str, ...]
    years: tuple[int, ...]
    relative_sd: float = 1e-5


_BOTH = ("Estimate", "SD")
AGE_TARGETS = (
    *(Target(table, ("Estimate",), (1969, 1971, 1973, 1975), 1e-4) for table in (7, 8, 9, 10)),
    *(Target(table, ("Upper",), (1971 if table == 9 else 1969,), 1e-4) for table in (7, 8, 9, 10)),
    Target(20, _BOTH, (1967, 1970)),
    Target(21, _BOTH, (1966, 1969)),
    Target(22, _BOTH, (1966, 1967)),
    Target(22, ("Estimate",), (1976,)),
    Target(23, _BOTH, (1966, 1969)),
    Target(26, ("5(3) ratio",), (1966,)),
    Target(27, ("SD",), (1970,), 1e-4),
    Target(29, ("SD",), (1966,), 1.5e-3),
    Target(32, _BOTH, (1970,)),
    *(Target(table, _BOTH, (1966,)) for table in (33, 34, 35)),
)
TOTAL_TARGETS = (
    Target(1, ("S",), (1964, 1965, 1975), 6e-4),
    Target(3, ("Estimate",), tuple(range(1966, 1977)), 3e-5),
    Target(3, ("Upper",), tuple(range(1968, 1977)), 2e-4),
)
# The curves of Appendix C for λ = 1.5, by their last brood. Unlike a regression, they feel the order of the
# broods, so they tell the early totals apart. Each gives its a and K through two of its four forecasts.
CURVE_TARGETS = Target("C", ("a", "K"), (1964, 1968), 0.0)
YOUNG_TARGETS = (
    Target(41, ("Upper",), tuple(range(1966, 1976)), 1e-4),
    Target(41, _BOTH, (1965,), 2e-4),
    Target(42, _BOTH, (1965,), 2e-4),
)

# Forecasts that were divided by their ratios, the ratios, and the cells that told which broods had jacks.
_JACK_YEARS = (1966, 1967, 1969, 1971, 1972, 1973, 1974)
DIRECT = (
    Target(27, ("Estimate",), (1970, 1976, 1977)),
    Target(26, ("4(2) ratio",), (1967, 1971, 1977)),
    Target(28, ("Estimate",), (1966,)),
    Target(26, ("5(2) ratio",), (1966,)),
    Target(29, ("Estimate",), _JACK_YEARS),
    Target(26, ("5(3) ratio",), _JACK_YEARS),
    Target(34, ("Estimate",), (1967, 1975, 1976)),
    Target(31, ("5(3) ratio",), (1975, 1976)),
    Target(30, ("Estimate",), (1965,)),
    Target(26, ("6(3) ratio",), (1965,)),
    Target(24, ("Observed", "One regressor"), tuple(range(1957, 1976))),
    Target(25, ("Observed", "One regressor"), tuple(range(1957, 1976))),
    # With no new brood and no jacks, these rows repeat that of 1967.
    Target(20, _BOTH, (1968, 1969)),
)
# A spent ratio forecast and its SD, with the sibling count, give back the ratio and its standard error.
IMPLIED = (
    Target(26, ("5(3) SE",), (1966,)),
    Target(31, ("4(2) ratio", "4(2) SE", "5(3) ratio"), (1967,)),
    *(Target(31, (f"{age} ratio", f"{age} SE"), (1966,)) for age in ("5(2)", "5(3)", "6(3)")),
    *(Target(40, (name, f"{name} SE"), (1965,)) for name in ("Mean ratio", "Ratio of means")),
    # The last regression of Table 17 is that of Table 24, whose R² and SD are fixed by its spent line.
    Target(17, ("R²", "Residual variance"), (1976,)),
    # A spent curve of Appendix C gives all four of its forecasts.
    *(
        Target(f"C{k + 1}", ("λ = 1.5",), (last + OLDEST_AGE + 1 - TOTAL_AGE[age],))
        for k, age in enumerate(MAJOR_AGES)
        for last in CURVE_TARGETS.years
    ),
)


@functools.cache
def spent_cells(number: str) -> set[tuple[str, str]]:
    """The (row, column) of each cell of a table that was spent, or that the spent ones fix."""
    cells = {
        (str(year), column)
        for target in (*DIRECT, *IMPLIED, *AGE_TARGETS, *TOTAL_TARGETS, *YOUNG_TARGETS)
        if str(target.table) == number
        for year in target.years
        for column in target.columns
    }
    if number in ("24", "25"):
        cells |= {("R²", "One regressor"), ("SD", "One regressor")}
    settled = {row for row, column in cells if column in ("SD", "Upper") and (row, "Estimate") in cells}
    return cells | {(row, column) for row in settled for column in ("Upper", "Lower", "Outside")}
