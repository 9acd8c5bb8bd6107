"""The data of a VPA: Lowestoft files, matrices or one long table, cut to the chosen years and ages."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from repro.errors import InputError, unknown_name, warn
from repro.phrases import counted, quoted
from repro.readers import folder
from repro.readers.lowestoft import MAX_FLEETS, Fleet, read_fleets, read_lowestoft_table
from repro.readers.matrices import (
    LONG_ROLES,
    SURVEY_PREFIX,
    Parts,
    is_table_of_runs,
    read_long_table,
    read_matrix,
    read_survey_matrix,
)
from repro.readers.source import Source, TableFile, as_file, source_name
from repro.readers.table import checked_span
from repro.vpa import Stock, Survey
from repro.vpa.tables import span

__all__ = ["read_assessment"]

MAX_CATCHES = 10_000
MAX_INDICES = 20_000
USUAL_MORTALITY = 0.2
# A plus group inflates the oldest catch by 1 / (1 - survival): by this much even at a total mortality of 1.8.
PLUS_GROUP_EXCESS = 1.2

Assessment: TypeAlias = Source | Mapping[str, Source]


def assessment_name(source: Assessment) -> str:
    return "The tables" if isinstance(source, Mapping) else source_name(source)


def read_assessment(
    source: Assessment,
    *,
    years: tuple[int, int] | None = None,
    ages: tuple[int, int] | None = None,
    natural_mortality: float | None = None,
) -> Stock:
    """A `repro.vpa.Stock` from a user's files or DataFrames.

    - `source`: a folder of Lowestoft files or of matrices; a Lowestoft index file; one table with a row for
      each year and age; or a dict of matrices under the keys `catch`, `survey_NAME` and, optionally,
      `natural_mortality`, `weight`, `maturity`, `fishing_before_spawning` and `mortality_before_spawning`.
    - `years`, `ages`: the first and last to keep.
    - `natural_mortality`: one M for all years and ages, in place of the source's.

    A missing catch is refused. An oldest age that looks like a plus group draws a `DataWarning`.

    Examples
    --------
    >>> catch = pd.DataFrame([[500, 250, 125]] * 4, range(2001, 2005), [1, 2, 3])
    >>> tables = {"catch": catch, "survey_Trawl": (catch / 10).assign(timing=0.75)}
    >>> read_assessment(tables, years=(2001, 2004), natural_mortality=0.3).surveys[0].timing
    0.75
    """
    name = assessment_name(source)
    parts, fleets, catch_name = _contents(source)
    given = parts.pop("catch")
    if not isinstance(given, pd.DataFrame) or not given.count().any():
        raise InputError(f"{catch_name} holds no catches by year. Put the years down and the ages across.")
    catch = _chosen(catch_name, given, years, ages)
    _check_size(name, catch, fleets)
    _refuse_missing(catch_name, catch)
    if catch.columns[-1] == given.columns[-1]:
        _warn_of_plus_group(catch_name, catch, marked=bool(given.attrs.get("plus_group")))
    biology: dict[str, pd.DataFrame | pd.Series | float] = dict(parts)
    if natural_mortality is not None:
        biology["natural_mortality"] = natural_mortality
    elif "natural_mortality" not in parts:
        biology["natural_mortality"] = USUAL_MORTALITY
        warn(
            f"{name}: found no natural mortality, and took {USUAL_MORTALITY}. Set it with "
            "--natural-mortality."
        )
    if lacking := [part for part in ("weight", "maturity") if part not in parts]:
        warn(f"{name}: found no {' or '.join(lacking)} at age, so there is no SSB.")
    try:
        return Stock(catch, [_survey(fleet, catch) for fleet in fleets], plus_group=False, **biology)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def holds_runs(source: Source) -> bool:
    """Whether the source is the table of a finished retrospective, and not the data for one."""
    return _is_one_table(source) and is_table_of_runs(source)


def _is_one_table(source: Source) -> bool:
    if isinstance(source, pd.DataFrame):
        return True
    path = Path(as_file(source).path)
    if folder.is_lowestoft(path) and not folder.is_index(path):
        raise InputError(f"{path} is one of several Lowestoft files. Give their folder, or their index file.")
    return not (os.path.isdir(path) or folder.is_index(path))  # noqa: PTH112


def _contents(source: Assessment) -> tuple[Parts, list[Fleet], str]:
    if isinstance(source, Mapping):
        return *_from_mapping(source), "The table 'catch'"
    if _is_one_table(source):
        return *read_long_table(source), source_name(source)
    options = as_file(source)
    files = folder.find_files(Path(options.path))
    if (options.columns or options.sheet or options.decimal) and not any(
        map(folder.is_table, [*files.parts.values(), *files.surveys])
    ):
        raise InputError(f"{options.path}: --column, --decimal and --sheet do not apply to Lowestoft files.")

    def table(path: Path) -> TableFile:
        return replace(options, path=path)

    parts = {
        part: read_matrix(table(path))
        if folder.is_table(path)
        else read_lowestoft_table(path, is_catch=part == "catch")
        for part, path in files.parts.items()
    }
    fleets = []
    for path in files.surveys[: MAX_FLEETS + 1]:
        is_table = folder.is_table(path)
        fleets += (
            [read_survey_matrix(table(path), _survey_name(path.stem))] if is_table else read_fleets(path)
        )
    return parts, fleets, str(files.parts["catch"])


def _survey_name(label: str) -> str:
    return SURVEY_PREFIX.sub("", label, count=1) or label


def _from_mapping(sources: Mapping[str, Source]) -> tuple[Parts, list[Fleet]]:
    known = list(LONG_ROLES)[2:]
    parts, fleets = {}, []
    for key, source in sources.items():
        name = f"The table {quoted(key)}"
        if key in known:
            parts[key] = read_matrix(source, name)
        elif SURVEY_PREFIX.match(str(key)):
            fleets.append(read_survey_matrix(source, _survey_name(key), name))
        else:
            raise unknown_name("table", str(key), [*known, "survey_NAME"])
    if "catch" not in parts:
        raise InputError("The tables have no 'catch'. Give the numbers caught, years down and ages across.")
    return parts, fleets


def _chosen(
    name: str, catch: pd.DataFrame, years: tuple[int, int] | None, ages: tuple[int, int] | None
) -> pd.DataFrame:
    """The catch on unbroken years and ages, so that a skipped one shows as missing."""

    def labels(what: str, wanted: tuple[int, int] | None, given: pd.Index) -> range:
        ends = int(given.min()), int(given.max())
        first, last = ends if wanted is None else checked_span(name, what, wanted, *ends)
        return range(first, last + 1)

    return catch.reindex(index=labels("year", years, catch.index), columns=labels("age", ages, catch.columns))


def _check_size(name: str, catch: pd.DataFrame, fleets: list[Fleet]) -> None:
    if not fleets:
        raise InputError(
            f"{name} has no survey to tune the VPA to. Add a Lowestoft tuning file, or a matrix or column "
            "named survey_NAME."
        )
    indices = sum(int(np.count_nonzero(fleet.index.notna())) for fleet in fleets)
    if catch.size > MAX_CATCHES or indices > MAX_INDICES or len(fleets) > MAX_FLEETS:
        raise InputError(
            f"{name} is beyond the limits of {MAX_CATCHES:,} catches, {MAX_FLEETS} surveys and "
            f"{MAX_INDICES:,} survey values. Use fewer years, ages or surveys."
        )


def _refuse_missing(name: str, catch: pd.DataFrame) -> None:
    missing = catch.isna()
    if not missing.any(axis=None):
        return
    years, ages = catch.index[missing.any(axis=1)], catch.columns[missing.any()]
    edges = np.array([catch.index[0] - 1, *years, catch.index[-1] + 1])
    lengths = np.diff(edges) - 1
    recent_enough = np.flatnonzero(lengths >= min(lengths.max(), 10))[-1]
    remedy = "leave those ages out with --ages"
    if lengths.max() > 2:
        before, after = edges[recent_enough : recent_enough + 2]
        remedy = f"choose complete years, such as --years {before + 1}-{after - 1}"
    raise InputError(
        f"{name}: catches are missing in {span(years)} at age {span(ages)} "
        f"({counted(missing.sum().sum(), 'value')}). A VPA needs every catch: fill them in, with 0 for "
        f"none, or {remedy}."
    )


def _warn_of_plus_group(name: str, catch: pd.DataFrame, *, marked: bool) -> None:
    """Along a cohort, the catch should fall into the oldest age about as it fell into the age before."""
    if min(catch.shape) < 4:
        return
    values = np.log(catch.where(catch > 0).iloc[:, -3:])
    falls = (values - values.shift(1).shift(1, axis=1)).iloc[:, 1:].mean()
    excess = float(np.exp(falls.iloc[1] - falls.iloc[0]))
    if marked or excess > PLUS_GROUP_EXCESS:
        first, oldest = catch.columns[0], catch.columns[-1]
        sign = f"looks like a plus group: its catches are {excess:.1f} times what the ages before it suggest"
        warn(
            f"{name}: age {oldest} {'is marked as a plus group' if marked else sign}. This VPA has no plus "
            f"group; leave it out with --ages {first}-{oldest - 1}."
        )


def _survey(fleet: Fleet, catch: pd.DataFrame) -> Survey:
    if isinstance(fleet.index, pd.Series):
        return Survey(fleet.name, fleet.index, timing=fleet.timing, ages=list(catch.columns), measure="ssb")
    known = fleet.index.dropna(how="all").dropna(how="all", axis=1)
    if not known.empty:
        spanned = known.reindex(range(known.index[0], known.index[-1] + 1))
        gaps = spanned.loc[spanned.index.isin(catch.index), spanned.columns.isin(catch.columns)].isna()
        if count := int(gaps.sum().sum()):
            warn(
                f"Survey {quoted(fleet.name)}: {counted(count, 'value')} missing, in "
                f"{span(gaps.index[gaps.any(axis=1)])}."
            )
    return Survey(fleet.name, fleet.index, timing=fleet.timing)
