"""Which file of a folder, or of a Lowestoft index, holds which part of an assessment."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from repro.common.errors import InputError, warn
from repro.common.phrases import counted, listed, quoted
from repro.readers import index_file, survey_files
from repro.readers.lowestoft import is_table, kind_of, type_code
from repro.readers.table import heading_key

__all__: list[str] = []

MAX_FILES = 500
_OF_A_FLEET = re.compile(r".*_\d{5}")  # how SAM numbers the files of each fishing fleet

# How the name of each part's file ends.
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
# What a table's type code says that it is. Of two codes for one part, the later is preferred.
CODES = {
    2: "catch",  # or only the landings, if 22 or 25 is there too
    25: "catch",
    3: "catch_weight",
    26: "catch_weight",
    4: "weight",
    5: "natural_mortality",
    6: "maturity",
    7: "fishing_before_spawning",
    8: "mortality_before_spawning",
    22: "discards",
}
OTHER_CODES = (1, 12, 13, 21, 23, 24, 27, 28)  # tonnages, discard weights, and a finished VPA's F and N
NEEDED = ("catch", "natural_mortality", "weight", "maturity")


@dataclass(frozen=True)
class Files:
    parts: dict[str, Path]
    surveys: list[Path]
    other_fleets: list[Path]  # catches to add to that in `parts`


def is_index(path: Path) -> bool:
    return not is_table(path) and index_file.is_index(path)


def is_lowestoft(path: Path) -> bool:
    return not is_table(path) and kind_of(path) is not None


def _code(path: Path) -> int | None:
    return type_code(path) if is_lowestoft(path) else None


def _words(part: str) -> str:
    return part.replace("_", " ")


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
    ignored = (".md", ".html", ".pdf", ".png", ".r", ".py", ".bak", ".json", ".yaml", ".yml")
    return [path for path in paths if os.path.isfile(path) and path.suffix.lower() not in ignored]  # noqa: PTH113


def _by_name(place: Path, files: list[Path]) -> dict[str, Path]:
    parts: dict[str, Path] = {}
    for file in files:
        part = _part_named(file)
        if part and part != "other" and parts.setdefault(part, file) != file:
            remedy = "Move or rename one."
            if part == "catch":
                remedy = (
                    "If they are the catches of different fleets, name them like cn_00001 and cn_00002 to "
                    "have them added up. Otherwise, move one."
                )
            raise InputError(
                f"{place}: {parts[part].name} and {file.name} could each be the {_words(part)}. {remedy}"
            )
    return parts


def _parts_of_folder(folder: Path, files: list[Path]) -> dict[str, Path]:
    """Names decide, as for SAM, whose files often share a code. A code places a file whose name does not."""
    parts = _by_name(folder, files)
    for part, file in parts.items():
        coded = CODES.get(_code(file) or 0, part)
        if coded != part and coded in parts and CODES.get(_code(parts[coded]) or 0) != coded:
            warn(
                f"{file}: took it as the {_words(part)} for its name, though its code is for {_words(coded)}."
            )
    nameless = [file for file in files if _part_named(file) is None and _code(file) in CODES]
    spare = [file for file in nameless if CODES[_code(file) or 0] not in parts]
    for part, file in _by_code(folder, spare).items():
        if part != "discards" or "catch" not in parts:
            parts[part] = file
            warn(f"{file}: took it as the {_words(part)}, for the code on its second line.")
    return parts


def _by_code(place: Path, files: list[Path]) -> dict[str, Path]:
    """Codes decide, as for FLCore. Names count only among files that share a code, or lack one."""
    codes = {file: _code(file) for file in files}
    uncoded = [file for file, code in codes.items() if code not in (*CODES, *OTHER_CODES)]
    parts = {}
    for code, part in CODES.items():
        rivals = [file for file in files if codes[file] == code]
        if len(rivals) > 1:
            named = {file: _part_named(file) for file in rivals}
            uncoded += [file for file in rivals if named[file] not in (None, part)]
            rivals = [file for file in rivals if named[file] in (None, part)]
            rivals = [file for file in rivals if named[file]] or rivals
        if len(rivals) > 1 and part != "catch_weight":
            raise InputError(
                f"{place}: {listed(file.name for file in rivals)} all have the code {code}, for "
                f"{_words(part)}, on their second line. Correct the codes, or leave out all but one."
            )
        if len(rivals) == 1:
            parts[part] = rivals[0]
    for part, file in parts.items():
        if (name := _part_named(file)) not in (None, part, "other"):
            warn(
                f"{file}: took it as the {_words(part)} for its code, though its name suggests "
                f"{_words(str(name))}."
            )
    if "catch" in parts and codes[parts["catch"]] != 2:
        parts.pop("discards", None)
    parts = _by_name(place, uncoded) | parts
    miscoded = [file for file in files if codes[file] in OTHER_CODES and _part_named(file) not in parts]
    for part, file in _by_name(place, miscoded).items():
        parts[part] = file
        warn(f"{file}: took it as the {_words(part)} for its name, as no file has the code for that.")
    return parts


def _refuse_absent(index: Path, absent: list[str], parts: dict[str, Path]) -> None:
    """A listed file may be absent only if nothing shows that it is needed."""
    for entry in absent:
        name = index_file.file_name(entry)
        part = _part_named(Path(name))
        if part != "other" and (part or not all(each in parts for each in NEEDED)):
            where = "its folder" if name == entry else f"{entry.removesuffix(name)[-200:]}"
            raise InputError(
                f"{index} lists {quoted(name, 100)}, which is not in {where}. Put the file there, or write "
                "**** for none."
            )
        if part is None:
            warn(f"{index} lists {quoted(name, 100)}, which was not found.")


def _by_fleet(files: list[Path], part: str) -> list[Path]:
    return [file for file in files if _OF_A_FLEET.fullmatch(file.stem) and _part_named(file) == part]


def find_files(path: Path, tuning_files: Sequence[str | os.PathLike[str]] | None = None) -> Files:
    """The files of a folder or an index. A folder's index, if it has one, decides."""
    folder = path if path.is_dir() else path.parent
    files = beside = _data_files(folder)
    indexes = list(filter(is_index, beside)) if path.is_dir() else [path]
    if len(indexes) > 1:
        raise InputError(
            f"{path} holds the index files {listed(p.name for p in indexes)}. Give the path of one."
        )
    if indexes:
        entries = index_file.listed_files(indexes[0])
        files = list(dict.fromkeys(filter(None, entries.values())))
    tables = [file for file in files if not survey_files.is_survey(file)]
    if tuning_files:
        surveys = survey_files.named_surveys(folder, tuning_files)
    elif not (indexes and (surveys := [file for file in files if file not in tables])):
        surveys = survey_files.without_spare_tuning_files(
            path, list(filter(survey_files.is_survey, beside)), tables
        )
    other_fleets = _by_fleet(tables, "catch")[1:]
    # One fleet's catch weights cannot stand in for the stock's.
    apart = [*surveys, *other_fleets, *(_by_fleet(tables, "catch_weight") if other_fleets else [])]
    tables = [file for file in tables if file not in apart]
    parts = _by_code(path, tables) if indexes else _parts_of_folder(path, tables)
    if "weight" not in parts and "catch_weight" in parts:
        parts["weight"] = parts["catch_weight"]
        warn(f"{path} has no stock weights, so the catch weights stand in for them.")
    parts.pop("catch_weight", None)
    if indexes:
        _refuse_absent(indexes[0], [entry for entry, file in entries.items() if file is None], parts)
    if "catch" not in parts:
        raise InputError(
            f"{path} has no file of catch numbers. Name it cn.dat or canum.txt, or give it the codes 1 2 on "
            "its second line (Lowestoft); or name it catch.csv."
        )
    used = [*parts.values(), *surveys, *other_fleets, *indexes]
    unused = [file for file in dict.fromkeys([*files, *beside]) if file not in used and not is_index(file)]
    named = survey_files.warn_of_unused_surveys(path, unused, surveys)
    if rest := [file.name for file in unused if file in files and file not in named]:
        warn(f"{path}: did not use {counted(len(rest), 'file')} ({listed(rest, 20)}).")
    return Files(parts, surveys, other_fleets)
