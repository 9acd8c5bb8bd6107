"""Which files of an assessment's folder hold its surveys, and which of them were passed over."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.phrases import listed, quoted
from repro.readers.lowestoft import is_table, kind_of
from repro.readers.matrices import SURVEY_PREFIX
from repro.readers.table import heading_key

__all__: list[str] = []

USUAL_NAMES = ("survey", "surveys", "fleet", "fleets", "tun", "tuning")
_LIKE_AN_INDEX = re.compile(
    r"surv|fleet|tun|ind(ex|ic)|idx|[cl]pue|acoust|trawl|bts|larv|egg|ssb|biomass", re.I
)


def is_survey(path: Path) -> bool:
    return SURVEY_PREFIX.match(path.stem) is not None if is_table(path) else kind_of(path) == "tuning"


def named_surveys(folder: Path, names: Sequence[str | os.PathLike[str]]) -> list[Path]:
    """The files that the user chose. A name is looked for in the folder first."""
    found = []
    for name in names:
        path = next(filter(os.path.isfile, (folder / name, Path(name))), None)
        if path is None:
            raise InputError(
                f"{folder} has no file {quoted(name, 100)}. Check the name given as {option('tuning_file')}."
            )
        found.append(folder / path.name if path.parent.samefile(folder) else path)
    return list(dict.fromkeys(found))


def without_spare_tuning_files(place: Path, surveys: list[Path], others: list[Path]) -> list[Path]:
    """Of several tuning files, the one with a usual name, after any prefix that the other files share."""
    tuning = [file for file in surveys if not is_table(file)]
    if len(tuning) < 2:
        return surveys
    stems = [heading_key(file.stem) for file in others if kind_of(file) == "table"]
    prefix = os.path.commonprefix(stems)  # noqa: RUF071 (these are names, not paths)
    usual = [file for file in tuning if heading_key(file.stem).removeprefix(prefix) in USUAL_NAMES]
    if len(usual) != 1:
        raise InputError(
            f"{place}: {listed(file.name for file in tuning)} are all tuning files. Name the one to use, as "
            f"in {option('tuning_file', [tuning[0].name])}, or name several to use them together."
        )
    return [file for file in surveys if file in usual or is_table(file)]


def warn_of_unused_surveys(place: Path, unused: list[Path], used: list[Path]) -> list[Path]:
    """Name every unused file that looks like an index of abundance, and return those files."""
    found = [
        file
        for file in unused
        if is_survey(file) or (_LIKE_AN_INDEX.search(file.stem) and kind_of(file) != "table")
    ]
    for file in found:
        warn(
            f"{place}: {file.name} looks like a survey index, but was not used. The surveys were read from "
            f"{listed(each.name for each in used) or 'no file'}. To use it, name each file of surveys with "
            f"{option('tuning_file')}."
        )
    return found
