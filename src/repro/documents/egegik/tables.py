"""The report's 71 tables as exhibits: our values, with the cells that do not count as agreement marked."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from repro.errors import unknown_name
from repro.exhibits import Mark, Table, as_input, as_unavailable, name_of, remark

from . import combined, single
from .captions import CAPTIONS, conventions_of
from .combined import fill_criteria, work_through
from .estimators import FORECAST_TABLE, Estimators
from .parameters import Parameters
from .recovery.circular import circular_cells
from .recovery.spent import spent_cells
from .sheet import Sheet, Sheets
from .single import results_of

NUMBERS = (*map(str, range(1, 68)), "C1", "C2", "C3", "C4")
SECOND_REGRESSION = ["Two regressors", "Two regressors % error"]

# The function that does the sums of each table. Most tables come in fours, one for each major age.
_FOURS: dict[int, Callable[..., object]] = {
    11: single.compare,
    16: Estimators.regression,
    36: single.compare,
    45: combined.fill_rvf,
    50: combined.fill_three_way_averages,
    54: combined.fill_correlations,
    58: combined.fill_two_way_average,
    62: combined.fill_variances,
}
_MAKERS: dict[int | str, Callable[..., object]] = {
    **{first + k: maker for first, maker in _FOURS.items() for k in range(4)},
    **{number: getattr(Estimators, method) for (method, _), number in FORECAST_TABLE.items()},
    **dict.fromkeys((1, 6), single.fill_curves),
    **dict.fromkeys((24, 25), single.fill_whole_series),
    **dict.fromkeys((66, 67), combined.fill_runs),
    **dict.fromkeys(NUMBERS[-4:], Estimators.ludwig_walters),
    15: Estimators.spawner_recruit,
    26: Estimators.mean_ratio,
    31: Estimators.ratio_of_means,
    40: Estimators.to_date_ratio_of_means,
    43: single.compare,
    44: single.fill_sibling_correlations,
    49: combined.fill_criteria,
}
MADE_BY = {str(number): name_of(maker) for number, maker in _MAKERS.items()}
WEIGHTED = tuple(map(str, (*range(50, 54), *range(58, 62), 66, 67)))

_AMPLIFIED = "Follows from the printed forecast; the subtraction magnifies its small difference from ours."
_TABLE_8 = (
    "Table 8 departs from ours in five years. Other degrees of freedom, the other sign of the covariance and "
    "leaving out a term do not account for it."
)
_EARLY_RATIO = (
    "The authors' early ratios of 5(2) to 4(2) add up to about 0.05 more than ours. Forcing that moves a "
    "count six standard deviations from Table 24."
)
_REMARKS = {
    "6": "The neighbouring fits agree, but no identity of printed numbers settles this one.",
    "8": _TABLE_8,
    "9": "The estimate of this year is within 0.2% of ours, but its limits are wider; no cause was found.",
    "12": _TABLE_8,
    "26": _EARLY_RATIO,
    "28": _EARLY_RATIO,
    "40": "Ours lies within 0.001 of the boundary and rounds the other way.",
    "42": "The limit is a small difference between two numbers that each agree with ours.",
    "48": "Follows from the printed forecasts, which are within 0.5% of ours.",
    "59": "Carried from the unexplained forecasts of Table 8.",
    "61": "Worked from rounded RVFs, of which ours differ in the last digit.",
    "67": "The limit is a small difference between large numbers; replaying the known slips leaves it off.",
    "44": "Neither all the broods nor all but the last give this value.",
    "63": "Carried from a cell of Table 8 or 28 that is unexplained there.",
}
_ITERATION = (
    "The authors' iteration for λ = 1.5 is not described. Ours is the converged minimum of the model as "
    "Appendix C states it. Stopping early, with the penalty inverted, comes nearer but does not give the "
    "print."
)


@functools.lru_cache(maxsize=8)
def sheets_of(parameters: Parameters) -> Sheets:
    sheets = work_through(parameters)
    fill_criteria(sheets, results_of(parameters))
    return sheets


def _marks(number: str, sheet: Sheet) -> Iterator[Mark]:
    if "Observed" in sheet.columns and sheet.heading != "Series":
        yield as_input("An observed return, taken from the report.", columns="Observed")
    yield as_input(
        "Spent to recover the brood table, or fixed by cells that were.", cells=spent_cells(number)
    )
    circular = [place[1:] for place in circular_cells() if place[0] == number]
    yield as_input("Made only from cells that were spent to recover the brood table.", cells=circular)
    if number in ("29", "32", "34", "38"):
        columns = ["Mean ratio"] if number == "38" else ["Estimate"]
        years = np.array(sheet.rows)[np.isnan(sheet[columns[0]])]
        yield as_input("No forecast: read as a brood with no jacks.", rows=years, columns=columns)
    if number in ("24", "25"):
        yield as_unavailable(
            "Needs the ages of each year's spawners, which are not printed.", columns=SECOND_REGRESSION
        )
    if number in _REMARKS:
        yield remark(_REMARKS[number])
    elif number.startswith("C"):
        yield remark(_ITERATION, columns=["λ = 1.5", "λ = 1.5 % error"])
        yield remark(_AMPLIFIED, columns="λ = 1.0 % error")
    else:
        yield remark(_AMPLIFIED, columns=[column for column in sheet.columns if column.endswith("% error")])


def table(number: int | str, parameters: Parameters | None = None) -> Table:
    """One of the report's tables, 1 to 67 or "C1" to "C4", computed from the brood table."""
    number, parameters = str(number), parameters or Parameters()
    if number not in NUMBERS:
        raise unknown_name("table", number, NUMBERS)
    sheet = sheets_of(parameters)[number]
    values = sheet.to_frame()
    if number in ("24", "25"):
        values[SECOND_REGRESSION] = np.nan
    if "Outside" in values and not values["Outside"].any():
        values = values.drop(columns="Outside")
    notes = list(conventions_of(number)) if parameters.conventions == "report" else []
    if parameters.weights == "equal" and number in WEIGHTED:
        notes.insert(0, "The weights of this run are equal, not in proportion to 1/RVF.")
    if number == "67":
        notes.insert(0, f"Confidence: {100 * parameters.confidence:g}%.")
    return Table(
        f"Table {number}",
        CAPTIONS[number],
        values,
        marks=list(_marks(number, sheet)),
        notes=notes,
        made_by=MADE_BY[number],
    )
