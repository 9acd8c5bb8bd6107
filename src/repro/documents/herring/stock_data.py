"""The data of the assessment: the book's own, or a reader's corrected copy of them."""

import functools
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.errors import DataWarning, InputError, held_warnings
from repro.common.phrases import listed, quoted
from repro.documents.herring import design, recovery
from repro.readers import read_assessment
from repro.readers.folder import find_files
from repro.readers.table import heading_key
from repro.vpa.tables import span

EXPORTED_DIGITS = 6
# An exported value comes back rounded. Within this share of the book's value, it has not been edited.
_ROUNDING = 10.0 ** (1 - EXPORTED_DIGITS)
_PARTS = ("catch", "natural_mortality", "weight", "maturity")
_OTHER_STOCK = (
    "stock_folder is for corrected values of the same herring data, as `repro inputs herring --out DIR` "
    "writes them. To assess another stock, or other years, ages or surveys, use `repro vpa`."
)


class Folder(NamedTuple):
    """A reader's folder with the digest of each file, so that results are cached by its content."""

    path: str
    digests: tuple[tuple[str, str], ...]


class StockData(NamedTuple):
    """Tables by year and age. The surveys are under their keys in `design.SURVEYS`."""

    catch: pd.DataFrame
    natural_mortality: pd.DataFrame
    weight: pd.DataFrame
    maturity: pd.DataFrame
    indices: dict[str, pd.DataFrame]
    timings: dict[str, float]

    def is_edited(self, *parts: str) -> bool:
        """Whether any of these fields, or any field at all, differs from the book's."""
        book = book_data()
        return not all(_same(getattr(self, part), getattr(book, part)) for part in parts or self._fields)


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, dict):
        return all(_same(ours[key], theirs[key]) for key in ours)
    return bool(np.array_equal(ours, theirs, equal_nan=True))


@functools.cache
def book_data() -> StockData:
    """The printed catches and indices, with the inputs that we recovered."""
    catch, recovered = design.catch(), recovery.recovered()
    return StockData(
        catch,
        pd.DataFrame(design.NATURAL_MORTALITY, catch.index, catch.columns),
        recovered.weight.loc[catch.index],
        pd.DataFrame(1.0, catch.index, catch.columns) * recovered.maturity,
        recovered.indices,
        {key: survey.timing for key, survey in design.SURVEYS.items()},
    )


def folder_of(parameters: Any) -> Folder | None:
    """The folder that `stock_folder` names, as it was when the parameters were made."""
    if not parameters.stock_folder:
        return None
    return Folder(parameters.stock_folder, tuple(parameters._contents["stock_folder"].items()))


def data_of(parameters: Any) -> StockData:
    """The data that these parameters use."""
    return data_in(folder_of(parameters))


@functools.lru_cache(maxsize=16)
def data_in(folder: Folder | None) -> StockData:
    """The data in a reader's folder, or the book's own if there is none."""
    if folder is None:
        return book_data()
    stock, book = _read(Path(folder.path)), book_data()
    surveys = _herring_surveys(folder.path, stock)
    return StockData(
        _unrounded(stock.catch, book.catch),
        _unrounded(stock.natural_mortality, book.natural_mortality),
        _unrounded(stock.weight, book.weight),
        _unrounded(stock.maturity, book.maturity),
        {key: _unrounded(survey.index, book.indices[key]) for key, survey in surveys.items()},
        {key: survey.timing for key, survey in surveys.items()},
    )


def _unrounded(table: pd.DataFrame, book: pd.DataFrame) -> pd.DataFrame:
    table = table.reindex_like(book)
    return book.where(np.isclose(table, book, rtol=_ROUNDING, atol=0), table)


def _read(path: Path) -> vpa.Stock:
    if not path.is_dir():
        raise InputError(f"{path} is not a folder. {_OTHER_STOCK}")
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the reader repeats them below
        parts = find_files(path).parts
    if lacking := [f"{part}.csv" for part in _PARTS if part not in parts]:
        raise InputError(f"{path} lacks {listed(lacking)}. {_OTHER_STOCK}")
    # A stock that is refused needs none of the reader's warnings about it.
    with held_warnings(reissue=True):
        # The paper's surveys have gaps of their own, and a rerun's index lists any new ones.
        warnings.filterwarnings("ignore", ".* missing, in ", DataWarning)
        stock = read_assessment(path)
        _check_is_the_herring(path, stock)
    return stock


def _check_is_the_herring(path: Path, stock: vpa.Stock) -> None:
    catch = design.catch()
    if stock.plus_group or stock.years != list(catch.index) or stock.ages != list(catch.columns):
        oldest = "+" if stock.plus_group else ""
        raise InputError(
            f"{path}: the catches cover {span(stock.years)} at ages {span(stock.ages)}{oldest}, but the "
            f"herring's cover {span(catch.index)} at ages {span(catch.columns)}. {_OTHER_STOCK}"
        )
    if stock.fishing_before_spawning.any(axis=None) or stock.mortality_before_spawning.any(axis=None):
        raise InputError(
            f"{path} gives the mortality before spawning, but the paper takes spawning biomass on 1 January. "
            f"{_OTHER_STOCK}"
        )


def _herring_surveys(path: str, stock: vpa.Stock) -> dict[str, vpa.Survey]:
    keys = {heading_key(key): key for key in design.SURVEYS}
    surveys: dict[str, vpa.Survey] = {}
    for survey in stock.surveys:
        key = keys.get(heading_key(survey.name))
        if key is None or key in surveys:
            raise InputError(
                f"{path} has a survey named {quoted(survey.name)}, but the herring has just one each of "
                f"{listed(design.SURVEYS)}. {_OTHER_STOCK}"
            )
        index, printed = survey.index, design.printed_index(key)
        if survey.ages or not index.index.isin(printed.index).all() or set(index) != set(printed):
            raise InputError(
                f"{path}: the survey {key} has values for {span(index.index)} at ages "
                f"{span(index.columns)}, but the herring's covers {span(printed.index)} at ages "
                f"{span(printed.columns)}. {_OTHER_STOCK}"
            )
        surveys[key] = survey
    if lacking := [key for key in design.SURVEYS if key not in surveys]:
        raise InputError(
            f"{path} has no values for the survey {lacking[0]}. Keep survey_{lacking[0]}.csv in the folder; "
            "to leave a survey out of the fit, set the parameter surveys."
        )
    return {key: surveys[key] for key in design.SURVEYS}
