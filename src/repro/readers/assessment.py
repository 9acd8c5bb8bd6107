"""The data of a VPA: Lowestoft files, matrices or one long table, cut to the chosen years and ages."""

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name, warn
from repro.common.phrases import counted, quoted
from repro.readers import folder, pooling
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
from repro.readers.surveys import SurveyOptions, as_surveys
from repro.readers.table import checked_span
from repro.readers.text import text_encoding
from repro.vpa import Model, Stock
from repro.vpa.model import leans_on
from repro.vpa.tables import span

__all__ = ["read_assessment"]

MAX_CATCHES = 10_000
MAX_INDICES = 20_000
USUAL_MORTALITY = 0.2

Assessment: TypeAlias = Source | Mapping[str, Source]


def assessment_name(source: Assessment) -> str:
    return "The tables" if isinstance(source, Mapping) else source_name(source)


def read_assessment(
    source: Assessment,
    *,
    years: tuple[int, int] | None = None,
    ages: tuple[int, int] | None = None,
    natural_mortality: float | None = None,
    plus_group: int | str | None = None,
    surveys: Sequence[str] | None = None,
    survey_options: SurveyOptions | None = None,
) -> Stock:
    """A `repro.vpa.Stock` from a user's files or DataFrames.

    - `source`: a folder of Lowestoft files or of matrices; a Lowestoft index file; one table with a row for
      each year and age; or a dict of matrices under the keys `catch`, `survey_NAME` and, optionally,
      `natural_mortality`, `weight`, `maturity`, `fishing_before_spawning` and `mortality_before_spawning`.
    - `years`, `ages`: the first and last to keep.
    - `natural_mortality`: one M for all years and ages, in place of the source's.
    - `plus_group`: the age into which all older ones are collapsed, or `"none"`. Without it and without
      `ages`, the oldest age of a Lowestoft file, or one headed like `9+`, is a plus group.
    - `surveys`: the names of those to use; by default, all.
    - `survey_options`: by a survey's name, a dict of any of `use` (False leaves it out), `weight`, `breaks`,
      `timing`, `ages` (first and last), `measure` and `lag`. See `repro.vpa.Survey`.

    A missing catch is refused. Whatever is assumed draws a `DataWarning`, and so does a true oldest age that
    looks like a plus group.

    Examples
    --------
    >>> catch = pd.DataFrame([[500, 250, 125]] * 4, range(2001, 2005), [1, 2, 3])
    >>> tables = {"catch": catch, "survey_Trawl": (catch / 10).assign(timing=0.75)}
    >>> read_assessment(tables, years=(2001, 2004), natural_mortality=0.3).surveys[0].timing
    0.75
    """
    return read_stock(source, years, ages, natural_mortality, plus_group, surveys, survey_options).stock


class Reading(NamedTuple):
    stock: Stock
    ignored_plus_group: str | None  # why the oldest age, which is taken as a true one, may not be


def read_stock(
    source: Assessment,
    years: tuple[int, int] | None,
    ages: tuple[int, int] | None,
    natural_mortality: float | None,
    plus_group: int | str | None,
    surveys: Sequence[str] | None,
    survey_options: SurveyOptions | None,
    model: Model | None = None,
) -> Reading:
    """`read_assessment`. A `model` that leans on the last age but one suggests that the last is true too."""
    name = assessment_name(source)
    with _encoding_of(source):
        parts, fleets, catch_name = _contents(source)
    given = parts.pop("catch")
    if not isinstance(given, pd.DataFrame) or not given.count().any():
        raise InputError(f"{catch_name} holds no catches by year. Put the years down and the ages across.")
    catch = _chosen(catch_name, given, years, ages)
    sign = pooling.sign_of_plus_group(catch, given)
    if plus_group is None and ages is None:
        plus_group = _usual_plus_group(catch_name, given, sign, model or Model())
    if has_plus_group := plus_group not in (None, "none"):
        age = pooling.checked_age(catch_name, plus_group, catch)
        whole = _chosen(catch_name, given, years, (catch.columns[0], given.columns.max()))
        catch = pooling.pooled_catch(whole, age)
        _refuse_missing(catch_name, catch)
        parts = pooling.pooled_biology(name, parts, whole, age)
    elif sign:
        first, oldest = catch.columns[[0, -1]]
        sign = (
            f"Age {oldest} {sign}, but was taken as a true age. Give --plus-group {oldest}, or leave it out "
            f"with --ages {first}-{oldest - 1}."
        )
        warn(f"{catch_name}: {sign}")
    _check_size(name, catch, fleets)
    _refuse_missing(catch_name, catch)
    biology: dict[str, Any] = dict(parts)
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
        is_newest = catch.index[-1] == given.last_valid_index()
        chosen = as_surveys(fleets, catch, has_plus_group, is_newest, surveys, survey_options or {})
        stock = Stock(catch, chosen, plus_group=has_plus_group, **biology)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Reading(stock, None if has_plus_group else sign)


def _usual_plus_group(name: str, catch: pd.DataFrame, sign: str | None, model: Model) -> int | None:
    oldest = int(catch.columns.max())
    if catch.attrs.get("plus_group"):
        return oldest
    if not catch.attrs.get("lowestoft"):
        return None
    if leans_on(model, oldest - 1) and not (sign or model.plus_group_rule or model.plus_group_ratio != 1):
        warn(
            f"{name}: took age {oldest} as a true age, since the F rules use age {oldest - 1} as one below "
            f"the oldest. If it is a plus group, give --plus-group {oldest}."
        )
        return None
    warn(
        f"{name}: took age {oldest} as a plus group, as is usual in Lowestoft files. If it is a true age, "
        "give --plus-group none."
    )
    return oldest


def holds_runs(source: Source) -> bool:
    """Whether the source is the table of a finished retrospective, and not the data for one."""
    with _encoding_of(source):
        return _is_one_table(source) and is_table_of_runs(source)


def _encoding_of(source: Assessment) -> AbstractContextManager[None]:
    return text_encoding(source.encoding if isinstance(source, TableFile) else None)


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
    if (discards := parts.pop("discards", None)) is not None and discards.count().any():
        parts["catch"] = parts["catch"] + discards.reindex_like(parts["catch"]).fillna(0)
        warn(
            f"{options.path}: the catch is the landings plus the discards of {files.parts['discards'].name}."
        )
    parts["catch"].attrs["lowestoft"] = not folder.is_table(files.parts["catch"])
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
    if (youngest := pooling.youngest_plus_group(catch)) is not None:
        remedy = f"if the plus group began at a younger age in those years, give --plus-group {youngest}"
    elif lengths.max() > 2:
        before, after = edges[recent_enough : recent_enough + 2]
        remedy = f"choose complete years, such as --years {before + 1}-{after - 1}"
    raise InputError(
        f"{name}: catches are missing in {span(years)} at age {span(ages)} "
        f"({counted(missing.sum().sum(), 'value')}). A VPA needs every catch: fill them in, with 0 for "
        f"none, or {remedy}."
    )
