"""Which file of a folder, or of a Lowestoft index, holds which part of an assessment."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from repro.errors import InputError, warn
from repro.phrases import counted, listed, quoted
from repro.readers.matrices import SURVEY_PREFIX
from repro.readers.table import heading_key
from repro.readers.text import peek_lines

__all__: list[str] = []

MAX_FILES = 500
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")

# How the name of each part's file ends. The codes inside Lowestoft files are too inconsistent to go by.
ENDINGS = {
    "catch": ("cn", "canum", "catch", "catchn", "catchnumbers", "catchatage", "caa"),
    "natural_mortality": ("nm", "natmor", "m", "naturalmortality"),
    "weight": ("sw", "west", "stockwt", "weight", "weights", "weightatage", "stockweight"),
    "maturity": ("mo", "matprop", "mat", "maturity"),
    "fishing_before_spawning": ("pf", "fprop", "fishingbeforespawning"),
    "mortality_before_spawning": ("pm", "mprop", "mortalitybeforespawning"),
    "catch_weight": ("cw", "weca", "catchwt", "catchweight", "catchweights"),
    "other": ("la", "caton", "lf", "lw", "dw", "fo", "fn"),
}
INDEX_ORDER = (
    "other",
    "catch",
    "catch_weight",
    "weight",
    "natural_mortality",
    "maturity",
    "fishing_before_spawning",
    "mortality_before_spawning",
)
_FILE_NAME = re.compile(r"\*+|[^\t,;]*\w\.[A-Za-z]\w{1,3}")


@dataclass(frozen=True)
class Files:
    parts: dict[str, Path]
    surveys: list[Path]


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES


def _entries(path: Path) -> list[str]:
    """The file names that an index lists, with '' for its rows of asterisks; none if it is no index."""
    lines = (
        [] if is_table(path) else [line.partition("#")[0].strip(" \t\"'") for line in peek_lines(path)[1:]]
    )
    names = [line for line in lines if line and not line.isdigit()]
    if len(names) < 2 or not all(_FILE_NAME.fullmatch(name) for name in names[:2]):
        return []
    return [name.strip("*") for name in names if _FILE_NAME.fullmatch(name)]


def is_index(path: Path) -> bool:
    return any(_entries(path))


def is_lowestoft(path: Path) -> bool:
    """Whether a file opens as a Lowestoft table or tuning file does."""
    codes = [] if is_table(path) else peek_lines(path)[1:3]
    return len(codes) == 2 and re.fullmatch(r"\d{1,3}(\s+\d{1,2})?\s*", codes[0]) is not None


def _is_survey(path: Path) -> bool:
    if is_table(path):
        return SURVEY_PREFIX.match(path.stem) is not None
    second = peek_lines(path)[1:2]
    return bool(second and re.match(r"1\d\d\b(?![\s,]*\d)", second[0]))


def _part_named(path: Path) -> str | None:
    """The part whose longest ending fits. One letter counts only as a whole name."""
    stem = heading_key(path.stem).rstrip("0123456789")
    fits = [
        (len(ending), part)
        for part, endings in ENDINGS.items()
        for ending in endings
        if stem == ending or (len(ending) > 1 and stem.endswith(ending))
    ]
    return max(fits)[1] if fits else None


def _data_files(folder: Path) -> list[Path]:
    try:
        names = sorted(path.name for path in folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder} cannot be opened ({error.strerror}). Check its permissions.") from None
    if len(names) > MAX_FILES:
        raise InputError(
            f"{folder} holds more than {MAX_FILES} files. Put the assessment in a folder of its own."
        )
    paths = [folder / name for name in names if not name.startswith((".", "~$"))]
    ignored = (".md", ".html", ".pdf", ".png", ".r", ".py", ".bak", ".json")
    return [path for path in paths if os.path.isfile(path) and path.suffix.lower() not in ignored]  # noqa: PTH113


def _listed_files(index: Path, beside: list[Path]) -> list[Path | None]:
    """Indexes come from Windows: case is ignored, and so is the folder in a name."""
    by_name = {path.name.casefold(): path for path in beside}
    paths = []
    for position, entry in enumerate(_entries(index)):
        path = by_name.get(re.split(r"[\\/]", entry)[-1].casefold())
        part = _part_named(Path(entry)) or (INDEX_ORDER[position] if position < len(INDEX_ORDER) else "other")
        if entry and path is None and part != "other":
            raise InputError(
                f"{index} lists {quoted(entry)}, which is not in its folder. Put the file there, or write "
                "**** for none."
            )
        paths.append(path)
    return paths


def find_files(path: Path) -> Files:
    """The files of a folder or an index. A folder's index, if it has one, decides."""
    beside = _data_files(path if path.is_dir() else path.parent)
    indexes = list(filter(is_index, beside)) if path.is_dir() else [path]
    if len(indexes) > 1:
        raise InputError(
            f"{path} holds the index files {listed(p.name for p in indexes)}. Give the path of one."
        )
    entries = _listed_files(indexes[0], beside) if indexes else []
    files = list(dict.fromkeys(filter(None, entries))) if indexes else beside
    surveys = list(filter(_is_survey, files)) or list(filter(_is_survey, beside))
    if len(tuning := [file.name for file in surveys if not is_table(file)]) > 1:
        raise InputError(
            f"{path}: {listed(tuning)} are all tuning files. Keep one, or list it in an index file."
        )
    parts: dict[str, Path] = {}
    for file in files:
        part = None if file in surveys else _part_named(file)
        if part and part != "other" and parts.setdefault(part, file) != file:
            raise InputError(
                f"{path}: {parts[part].name} and {file.name} could each be the {part.replace('_', ' ')}. "
                "Move or rename one."
            )
    for part, entry in zip(INDEX_ORDER, entries, strict=False):
        if entry and entry not in surveys and _part_named(entry) is None:
            parts.setdefault(part, entry)
    if "weight" not in parts and "catch_weight" in parts:
        parts["weight"] = parts["catch_weight"]
        warn(f"{path} has no stock weights, so the catch weights stand in for them.")
    parts = {part: file for part, file in parts.items() if part not in ("catch_weight", "other")}
    if "catch" not in parts:
        raise InputError(
            f"{path} has no file of catch numbers. Name it cn.dat or canum.txt (Lowestoft), or catch.csv."
        )
    if unused := [file.name for file in files if file not in (*parts.values(), *surveys)]:
        warn(f"{path}: did not use {counted(len(unused), 'file')} ({listed(unused)}).")
    return Files(parts, surveys)
