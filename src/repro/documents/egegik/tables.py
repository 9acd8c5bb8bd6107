"""The report's 71 tables as exhibits: our values, with the cells that do not count as agreement marked."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from repro.common.errors import unknown_name
from repro.common.phrases import counted
from repro.exhibits import Mark, Table, as_input, as_unavailable, name_of, uncounted

from . import combined, single
from .captions import CAPTIONS, conventions_of
from .combined import fill_criteria, work_through
from .estimators import FORECAST_TABLE, Estimators
from .parameters import Parameters
from .recovery.circular import circular_cells, is_sample_size, reprinted_cells
from .recovery.spent import spent_cells
from .remarks import remarks_on
from .sheet import NUMBERS, Sheet, Sheets
from .single import results_of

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
WILD_FACTOR = 3
NEEDS_SPAWNER_AGES = "This needs the ages of each year's spawners, which the report does not print."
WEIGHTED = tuple(map(str, (*range(50, 54), *range(58, 62), 66, 67)))


@functools.lru_cache(maxsize=8)
def sheets_of(parameters: Parameters) -> Sheets:
    sheets = work_through(results_of(parameters))
    fill_criteria(sheets, results_of(parameters))
    return sheets


def _repeats(number: str, sheet: Sheet) -> Iterator[Mark]:
    """The values that are compared, but would count one result twice."""
    sources: dict[str, list[tuple[str, str]]] = {}
    for place, first in reprinted_cells().items():
        if place[0] == number:
            sources.setdefault(first[0], []).append(place[1:])
    for source, cells in sources.items():
        yield uncounted(f"The same result is in Table {source}.", cells=cells)
    yield uncounted("This is a sample size.", columns=filter(is_sample_size, sheet.columns))
    errors = [column for column in sheet.columns if column.endswith("% error")]
    yield uncounted("This follows by arithmetic from the forecasts and the observed returns.", columns=errors)
    yield uncounted("This is zero, or it follows from the forecast and its upper limit.", columns="Lower")
    if number == "41":
        yield uncounted("This follows from the forecast and its upper limit.", columns="SD")
    elif "SD" in sheet.columns:
        yield uncounted("This follows from the forecast and its standard deviation.", columns="Upper")
    if number in ("4", "C3"):
        yield uncounted("The total comes from the previous table, and the share from Table 1.")
    if number in ("26", "31", "40"):
        yield uncounted("This ratio or standard error is counted through the forecast that is made from it.")
    if number in ("62", "63", "64", "65"):
        yield uncounted("This is the square of a standard deviation that is counted in its own table.")
    if number in ("66", "67"):
        yield uncounted("This follows from adding up the four ages.")
    yield uncounted("This is the mean of forecasts that are counted in their own tables.", columns="Plain")


def _marks(number: str, sheet: Sheet) -> Iterator[Mark]:
    if "Observed" in sheet.columns and sheet.heading != "Series":
        yield as_input("This is an observed return, which we took from the report.", columns="Observed")
    yield as_input(
        "We used this value to recover the brood table, or it is fixed by values that we used.",
        cells=spent_cells(number),
    )
    circular = [place[1:] for place in circular_cells() if place[0] == number]
    yield as_input(
        "We computed this value, but only from values that we used to recover the brood table.",
        cells=circular,
    )
    yield from _repeats(number, sheet)
    if number in ("29", "32", "34", "38"):
        columns = ["Mean ratio"] if number == "38" else ["Estimate"]
        years = np.array(sheet.rows)[np.isnan(sheet[columns[0]])]
        yield as_input(
            "The report gives no forecast, which we took to mean that the brood had no jacks.",
            rows=years,
            columns=columns,
        )
    if number == "24":
        yield as_unavailable(
            f"{NEEDS_SPAWNER_AGES} Our copy repeats the standard deviation of the simple regression here, "
            "although the higher R² calls for a smaller one.",
            cells=[("SD", "Two regressors")],
        )
    if number in ("24", "25"):
        yield as_unavailable(NEEDS_SPAWNER_AGES, columns=SECOND_REGRESSION)
    yield from remarks_on(number)


def weights_note(parameters: Parameters) -> list[str]:
    if parameters.weights == "equal":
        return ["With these settings, the report's weighted averages use equal weights, in place of 1/RVF."]
    return []


def _wild_fits(sheet: Sheet) -> Iterator[str]:
    first, second = (sheet[f"λ = {ratio}"] for ratio in single.VARIANCE_RATIOS)
    if wild := int((np.maximum(first, second) > WILD_FACTOR * np.minimum(first, second)).sum()):
        yield (
            f"For {counted(wild, 'brood')}, the two forecasts differ by a factor of more than "
            f"{WILD_FACTOR}. A fit that allows for counting error can end at an implausible curve, so those "
            "forecasts should not be trusted."
        )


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
    if number in WEIGHTED:
        notes = weights_note(parameters) + notes
    if number.startswith("C"):
        notes = [*_wild_fits(sheet), *notes]
    if number == "67":
        notes.insert(0, f"The limits are those of the {100 * parameters.confidence:g}% prediction interval.")
    return Table(
        f"Table {number}",
        CAPTIONS[number],
        values,
        marks=list(_marks(number, sheet)),
        notes=notes,
        made_by=MADE_BY[number],
    )
