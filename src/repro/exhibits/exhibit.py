"""Tables and figures as computed: they hold our values and know nothing of the print."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from types import FrameType
from typing import TYPE_CHECKING, Literal

import pandas as pd

if TYPE_CHECKING:
    import matplotlib.figure

MarkKind = Literal["input", "unavailable", "remark", "uncounted"]


def slug(label: str) -> str:
    """'Table D-12' as 'table-d-12': the name of its printed file and the end of its anchor."""
    return "-".join(re.findall(r"[a-z0-9]+", label.lower()))


def in_words(label: str) -> str:
    """A label as a sentence would give it."""
    return f"the text ({label.removeprefix('Text: ')})" if label.startswith("Text: ") else label


def name_of(function: Callable[..., object]) -> str:
    """For `made_by`, where the function that did the sums is not the one that builds the exhibit."""
    return f"{function.__module__}.{function.__qualname__}"


def _maker() -> str:
    """The nearest public function of the library that is building an exhibit; failing that, a private one."""
    private = ""
    frame: FrameType | None = sys._getframe(1)
    while frame:
        module, name = frame.f_globals.get("__name__", ""), frame.f_code.co_qualname.partition(".<")[0]
        if module == "repro.exhibits.document":
            break
        if module.startswith("repro.") and module != __name__ and "<" not in name:
            if not name.rpartition(".")[2].startswith("_"):
                return f"{module}.{name}"
            private = private or f"{module}.{name}"
        frame = frame.f_back
    return private


@dataclass(frozen=True)
class Mark:
    """A note on some cells of a table. `None` selects every row, column or cell."""

    kind: MarkKind
    note: str
    rows: frozenset[str] | None
    columns: frozenset[str] | None
    cells: frozenset[tuple[str, str]] | None

    def covers(self, row: str, column: str) -> bool:
        return (
            (self.rows is None or row in self.rows)
            and (self.columns is None or column in self.columns)
            and (self.cells is None or (row, column) in self.cells)
        )


def _labels(labels: Iterable[object] | None) -> frozenset[str] | None:
    if labels is None:
        return None
    return frozenset([labels] if isinstance(labels, str) else map(str, labels))


def _marker(kind: MarkKind) -> Callable[..., Mark]:
    def mark(
        note: str,
        *,
        rows: Iterable[object] | None = None,
        columns: Iterable[object] | None = None,
        cells: Iterable[tuple[object, object]] | None = None,
    ) -> Mark:
        pairs = None if cells is None else frozenset((str(row), str(column)) for row, column in cells)
        return Mark(kind, note, _labels(rows), _labels(columns), pairs)

    return mark


as_input = _marker("input")  # copied in, reprinted, or spent to recover an input
as_unavailable = _marker("unavailable")  # the note names what is missing
remark = _marker("remark")  # what was tried on an unexplained cell; changes no verdict
uncounted = _marker("uncounted")  # judged, but kept off the scoreboard: a repeat, a sample size, a sure zero


@dataclass(frozen=True, eq=False)
class Table:
    """Our values for one table.

    label: the document's own number ("Table D-12"), or a short title for a table of ours.
    caption: plain text in our words.
    values: numbers or text, with one level of unique row and column labels.
    digits: decimals (or a format such as ".2e") for all columns or by column, where no print sets them.
    marks: cells that are inputs or cannot be computed.
    envelope: (low, high) of the repeats, for cells printed from a lost random stream; NaN elsewhere.
    notes: shown under the table, such as a convention picked by comparing with print.
    title: the heading that a reader sees, if it is not the label.
    """

    label: str
    caption: str
    values: pd.DataFrame
    _: KW_ONLY
    digits: int | str | Mapping[str, int | str] | None = None
    marks: Sequence[Mark] = ()
    envelope: tuple[pd.DataFrame, pd.DataFrame] | None = None
    notes: Sequence[str] = ()
    title: str = ""
    made_by: str = field(default_factory=_maker)

    def __post_init__(self) -> None:
        for labels in (self.values.index, self.values.columns):
            if labels.nlevels > 1 or len(set(map(str, labels))) < len(labels):
                raise ValueError(f"{self.label}: rows and columns each need one level of unique labels")

    @property
    def is_claims(self) -> bool:
        return self.label.startswith("Text:")


def claims(
    part: str,
    caption: str,
    values: Mapping[str, float | bool | str | None],
    *,
    envelope: Mapping[str, tuple[float, float]] | None = None,
    marks: Sequence[Mark] = (),
    notes: Sequence[str] = (),
    title: str = "",
) -> Table:
    """Claims of a document's text, printed in `text-<part>.csv`. True and False read "yes" and "no"."""

    def column(entries: Mapping[str, object]) -> pd.DataFrame:
        return pd.Series(entries, dtype=object).rename_axis("claim").to_frame("value")

    bounds = None
    if envelope:
        low, high = ({claim: ends[end] for claim, ends in envelope.items()} for end in (0, 1))
        bounds = column(low), column(high)
    return Table(
        f"Text: {part}", caption, column(values), marks=marks, envelope=bounds, notes=notes, title=title
    )


@dataclass(frozen=True, eq=False)
class Figure:
    """One figure, drawn only when it is shown.

    draw: fills an empty matplotlib figure of `size` inches; None if the figure cannot be made,
        and then the caption says what is missing.
    alt: what the picture shows, for a reader who cannot see it.
    title: the heading that a reader sees, if it is not the label.
    """

    label: str
    caption: str
    draw: Callable[[matplotlib.figure.Figure], object] | None
    _: KW_ONLY
    alt: str
    size: tuple[float, float] = (7.0, 4.0)
    notes: Sequence[str] = ()
    title: str = ""
    made_by: str = field(default_factory=_maker)


Exhibit = Table | Figure
