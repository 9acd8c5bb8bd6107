"""A user's input files in a rerun: the copies that it keeps, and how their values differ from the book's."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from repro.common.digests import files_in
from repro.common.errors import held_warnings
from repro.common.phrases import counted
from repro.exhibits import Document, Parameters
from repro.presentation.text import csv_text, literal
from repro.readers.text import read_bytes

__all__: list[str] = []

FOLDER = "inputs"
DIFFERENCES = "input-changes.csv"
_MOST_LISTED = 20


@dataclass(frozen=True)
class Copies:
    """The input files under their paths in a rerun's folder.

    `settings` point the parameters at the copies, and `sources` say where each copy came from.
    """

    settings: dict[str, str]
    contents: dict[str, bytes]
    sources: dict[str, Path]

    @classmethod
    def of(cls, parameters: Parameters) -> "Copies":
        settings: dict[str, str] = {}
        sources: dict[str, Path] = {}
        for name, path in parameters.files().items():
            # A name that any file system and any shell will take.
            plain = re.sub(r"[^\w.+-]+", "_", path.resolve().name if path.is_dir() else path.name)
            settings[name] = place = f"{FOLDER}/{plain.lstrip('.+-') or name}"
            if path.is_dir():
                sources |= {f"{place}/{file.name}": file for file in files_in(path)}
            else:
                sources[place] = path
        return cls(settings, {place: read_bytes(path) for place, path in sources.items()}, sources)

    def put_in(self, folder: Path) -> None:
        for place, content in self.contents.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_bytes(content)

    def are_in(self, folder: Path) -> bool:
        """Whether the user's own files already stand where the copies would."""
        return any((folder / place).resolve() == path.resolve() for place, path in self.sources.items())


class Difference(NamedTuple):
    """One input value. None stands for a value that one side lacks."""

    label: str
    book: float | str | None
    rerun: float | str | None


def _is_same(first: float | str | None, second: float | str | None) -> bool:
    if isinstance(first, str | None) or isinstance(second, str | None):
        return first == second
    return math.isclose(first, second, rel_tol=1e-9)


def _known(values: Mapping[str, float | str]) -> dict[str, float | str]:
    return {
        label: value for label, value in values.items() if isinstance(value, str) or not math.isnan(value)
    }


def input_differences(document: Document, parameters: Parameters) -> list[Difference] | None:
    """The values in which the user's file differs from the book's data; None if no file was given."""
    if document.inputs is None or not parameters.files():
        return None
    with held_warnings():  # the pages show them
        book, rerun = (_known(document.inputs.values(each)) for each in (document.parameters(), parameters))
    pairs = (Difference(label, book.get(label), rerun.get(label)) for label in book | rerun)
    return [pair for pair in pairs if not _is_same(pair.book, pair.rerun)]


def _shown(value: float | str | None) -> str:
    if value is None:
        return "none"
    return literal(value if isinstance(value, str) else f"{value:,.10g}")


def _span(differences: list[Difference]) -> str:
    first, last = (f"“{literal(each.label)}”" for each in (differences[0], differences[-1]))
    return f"It is {first}." if len(differences) == 1 else f"The first is {first}, and the last is {last}."


def _ratios(changed: list[Difference]) -> str:
    ratios = [
        each.rerun / each.book
        for each in changed
        if isinstance(each.rerun, int | float) and isinstance(each.book, int | float) and each.book
    ]
    if not ratios:
        return ""
    low, high = f"{min(ratios):.3g}", f"{max(ratios):.3g}"
    which = "The new values are" if len(ratios) == len(changed) else "Where a ratio can be taken, they are"
    return f" {which} {low if low == high else f'from {low} to {high}'} times the book's."


def differences_in_words(differences: list[Difference]) -> str:
    """Markdown: a table of the values that differ, or a summary if they are many."""
    if not differences:
        return "Every value in the input data is the same as the book's."
    if len(differences) <= _MOST_LISTED:
        rows = [
            f"| {literal(each.label)} | {_shown(each.book)} | {_shown(each.rerun)} |" for each in differences
        ]
        return "\n".join(["| Input | In the book | In this run |", "|---|--:|--:|", *rows])
    changed = [each for each in differences if each.book is not None and each.rerun is not None]
    groups = {
        "changes": changed,
        "adds": [each for each in differences if each.book is None],
        "leaves out": [each for each in differences if each.rerun is None],
    }
    lines = [
        f"- This run {verb} {counted(len(group), 'value')}. {_span(group)}"
        + (_ratios(group) if group is changed else "")
        for verb, group in groups.items()
        if group
    ]
    return "\n".join([*lines, "", f"The file `{DIFFERENCES}` lists them all."])


def differences_csv(differences: list[Difference]) -> str:
    return csv_text([("input", "book", "rerun"), *differences])
