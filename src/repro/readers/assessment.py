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
from repro.common.options import either, option
from repro.common.phrases import listed, quoted
from repro.readers import folder, missing_catches, pooling
from repro.readers.lowestoft import MAX_FLEETS, Fleet, is_table, read_fleets, read_lowestoft_table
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
from repro.vpa.trust import doubtful_zeros

__all__ = ["read_assessment"]

MAX_CATCHES = 10_000
MAX_INDICES = 20_000
USUAL_MORTALITY = 0.2

Assessment: TypeAlias = Source | Mapping[str, Source]
TuningFiles: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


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
    tuning_file: TuningFiles | None = None,
    fill_catches: bool = False,
) -> Stock:
    """Read the data of a VPA from files or DataFrames.

    Whatever has to be assumed or left out draws a ``DataWarning``.

    Parameters
    ----------
    source : path, TableFile, pandas.DataFrame or dict
        A folder of Lowestoft files or of matrices, a Lowestoft index file, or one table with a row for each
        year and age. It can also be a dict of matrices, with years down and ages across, under the keys
        ``catch`` and ``survey_NAME`` and, optionally, ``natural_mortality``, ``weight``, ``maturity``,
        ``fishing_before_spawning`` and ``mortality_before_spawning``.
    years, ages : tuple of (int, int), optional
        The first and last year, and the first and last age, to keep. The default is all of them.
    natural_mortality : float, optional
        One M, per year, for all years and ages. It replaces any that the source gives.
    plus_group : int or "none", optional
        The age into which all older ages are collapsed. If neither this nor ``ages`` is given, the oldest age
        is a plus group in a Lowestoft file, or if it is headed like ``9+``.
    surveys : sequence of str, optional
        The names of the surveys to use. The default is all of them.
    survey_options : dict, optional
        For each survey's name, a dict with any of the keys ``use`` (False leaves the survey out), ``weight``,
        ``breaks``, ``timing``, ``ages`` (the first and last), ``measure``, ``lag`` and ``plus_group`` (True
        if the survey's last age includes the older fish). See ``repro.vpa.Survey`` for their meaning.
    tuning_file : path or sequence of paths, optional
        The files to read the surveys from, in place of those that the folder or its index would give.
    fill_catches : bool, default False
        Whether to estimate a few missing catches from those around them. Otherwise they are refused.

    Returns
    -------
    repro.vpa.Stock
        The catches, biology and surveys, checked and ready to fit.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro.readers import read_assessment
    >>> catch = pd.DataFrame([[500, 250, 125]] * 4, range(2001, 2005), [1, 2, 3])
    >>> tables = {"catch": catch, "survey_Trawl": (catch / 10).assign(timing=0.75)}
    >>> read_assessment(tables, years=(2001, 2004), natural_mortality=0.3).surveys[0].timing
    0.75
    """
    return read_stock(
        source, years, ages, natural_mortality, plus_group, surveys, survey_options, tuning_file, fill_catches
    ).stock


class Reading(NamedTuple):
    stock: Stock
    ignored_plus_group: str | None  # why the oldest age, which is taken as a true one, may not be
    filled: pd.DataFrame  # which catches were missing, and have been estimated


def read_stock(
    source: Assessment,
    years: tuple[int, int] | None,
    ages: tuple[int, int] | None,
    natural_mortality: float | None,
    plus_group: int | str | None,
    surveys: Sequence[str] | None,
    survey_options: SurveyOptions | None,
    tuning_file: TuningFiles | None,
    fill_catches: bool,
    model: Model | None = None,
) -> Reading:
    """`read_assessment`. A `model` that leans on the last age but one suggests that the last is true too."""
    name = assessment_name(source)
    with _encoding_of(source):
        parts, fleets, catch_name = _contents(source, tuning_file)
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
        parts = pooling.pooled_biology(name, parts, whole, age)
    elif sign:
        first, oldest = catch.columns[[0, -1]].tolist()
        sign = (
            f"Age {oldest} {sign}, but was taken as a true age. Give {option('plus_group', oldest)}, or "
            f"leave it out with {option('ages', (first, oldest - 1))}."
        )
        warn(f"{catch_name}: {sign}")
    _check_size(name, catch, fleets)
    missing = catch.isna()
    if fill_catches and missing.any(axis=None):
        catch = missing_catches.filled(catch_name, catch, has_plus_group)
        warn(
            f"{catch_name}: the missing catches {missing_catches.described(missing)} were estimated from the "
            "catches around them, and are then treated as exact."
        )
    missing_catches.refuse_missing(catch_name, catch, has_plus_group)
    biology: dict[str, Any] = dict(parts)
    if natural_mortality is not None:
        biology["natural_mortality"] = natural_mortality
    elif "natural_mortality" not in parts:
        biology["natural_mortality"] = USUAL_MORTALITY
        warn(
            f"{name}: found no natural mortality, and took {USUAL_MORTALITY}. Set it with "
            f"{option('natural_mortality')}."
        )
    if lacking := [part for part in ("weight", "maturity") if part not in parts]:
        warn(f"{name}: found no {' or '.join(lacking)} at age, so there is no SSB.")
    try:
        is_newest = catch.index[-1] == given.last_valid_index()
        chosen = as_surveys(fleets, catch, has_plus_group, is_newest, surveys, survey_options or {})
        stock = Stock(catch, chosen, plus_group=has_plus_group, **biology)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    _warn_of_zeros(name, stock)
    return Reading(stock, None if has_plus_group else sign, missing)


def _usual_plus_group(name: str, catch: pd.DataFrame, sign: str | None, model: Model) -> int | None:
    oldest = int(catch.columns.max())
    if catch.attrs.get("plus_group"):
        return oldest
    if not catch.attrs.get("lowestoft"):
        return None
    if leans_on(model, oldest - 1) and not (sign or model.plus_group_rule or model.plus_group_ratio != 1):
        warn(
            f"{name}: took age {oldest} as a true age, since the F rules use age {oldest - 1} as one below "
            f"the oldest. If it is a plus group, give {option('plus_group', oldest)}."
        )
        return None
    warn(
        f"{name}: took age {oldest} as a plus group, as is usual in Lowestoft files. If it is a true age, "
        f"give {option('plus_group', 'none')}."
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


def _contents(source: Assessment, tuning_file: TuningFiles | None) -> tuple[Parts, list[Fleet], str]:
    if tuning_file and (isinstance(source, Mapping) or _is_one_table(source)):
        raise InputError(f"{option('tuning_file')} chooses among the files of a folder. Leave it out here.")
    if isinstance(source, Mapping):
        return *_from_mapping(source), "The table 'catch'"
    if _is_one_table(source):
        return *read_long_table(source), source_name(source)
    options = as_file(source)
    chosen = [tuning_file] if isinstance(tuning_file, str | os.PathLike) else tuning_file
    files = folder.find_files(Path(options.path), chosen)
    if (options.columns or options.sheet or options.decimal) and not any(
        map(is_table, [*files.parts.values(), *files.surveys])
    ):
        unfit = either("--column, --decimal and --sheet", "columns, decimal and sheet")
        raise InputError(f"{options.path}: {unfit} do not apply to Lowestoft files.")

    def table(path: Path) -> TableFile:
        return replace(options, path=path)

    def read(part: str, path: Path) -> pd.DataFrame | pd.Series:
        if is_table(path):
            return read_matrix(table(path))
        return read_lowestoft_table(path, is_catch=part == "catch")

    parts = {part: read(part, path) for part, path in files.parts.items()}
    if files.other_fleets:
        others = [read("catch", path) for path in files.other_fleets]
        parts["catch"] = _added_up([files.parts["catch"], *files.other_fleets], [parts["catch"], *others])
    if "discards" in parts:
        parts["catch"] = _with_discards(parts["catch"], parts.pop("discards"), files.parts["discards"])
    parts["catch"].attrs["lowestoft"] = not is_table(files.parts["catch"])
    fleets = []
    for path in files.surveys[: MAX_FLEETS + 1]:
        fleets += (
            [read_survey_matrix(table(path), _survey_name(path.stem))]
            if is_table(path)
            else read_fleets(path)
        )
    return parts, fleets, str(files.parts["catch"])


def _added_up(paths: list[Path], tables: list[pd.DataFrame | pd.Series]) -> pd.DataFrame:
    """The total catch of several fleets. Outside its own years and ages, a fleet caught nothing."""
    catches = []
    for path, table in zip(paths, tables, strict=True):
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"{path} holds no catches by year. Put the years down and the ages across.")
        catches.append(table)
    cells = pd.concat(catches)
    years, ages = cells.index.unique().sort_values(), cells.columns.sort_values()
    warn(f"{paths[0].parent}: the catch is the sum of the fleets in {listed(path.name for path in paths)}.")
    total = pd.DataFrame(0.0, years, ages)
    for path, catch in zip(paths, catches, strict=True):
        if catch.shape != total.shape:
            warn(
                f"{path} covers only {span(catch.index)} and ages {span(catch.columns)}. That fleet was "
                "taken to have caught nothing elsewhere."
            )
        total += catch.reindex(index=years, columns=ages, fill_value=0.0)
    total.attrs["plus_group"] = any(catch.attrs.get("plus_group") for catch in catches)
    return total


def _with_discards(landings: pd.DataFrame | pd.Series, discards: pd.DataFrame | pd.Series, path: Path) -> Any:
    if not (discards > 0).any(axis=None):
        return landings
    if not discards.attrs.get("by_age"):
        warn(
            f"{path} was left out. It has the code for discards in numbers, but it does not give them by "
            "age, so it is more likely to be a tonnage."
        )
        return landings
    warn(f"{path.parent}: the catch is the landings plus the discards of {path.name}.")
    return landings + discards.reindex_like(landings).fillna(0)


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


def _warn_of_zeros(name: str, stock: Stock) -> None:
    for part, cells in doubtful_zeros(stock).items():
        warn(
            f"{name}: the {part} is zero {missing_catches.described(cells)}, although those fish were caught "
            f"and {'are mature' if part == 'weight' else 'that age is usually mature'}. SSB leaves them out. "
            "If a zero stands for a missing value, fill it in."
        )
