"""The rules that give a printed cell its verdict."""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from repro.concordance.cell import AGREEING, UNSCORED, Cell, Count, Value, Verdict, entries
from repro.concordance.errata import KINDS, checked_errata
from repro.concordance.wording import joined
from repro.exhibits import Document, Exhibit, Figure, Table, Tolerance
from repro.exhibits.digits import as_decimal, last_digit
from repro.exhibits.exhibit import in_words, slug
from repro.exhibits.printed import ILLEGIBLE, Printed

Place = tuple[str, str]
_TIE = 1 + 1e-9  # a value on the rounding boundary must not depend on the last bit of a float
_OUTSIDE = "The printed value lies outside the central 99% of our simulations."
_COUNTS = {Verdict.EXACT: Count.EQUAL, Verdict.CLOSE: Count.EQUAL}


class _Decision(NamedTuple):
    verdict: Verdict
    note: str
    origins: tuple[str, ...] = ()
    is_inherited: bool = False


@dataclass(frozen=True)
class _Comparison:
    verdict: Verdict | None  # None where the two disagree
    low: float | None = None
    high: float | None = None


def _compare(text: str, ours: Value, envelope: tuple[Value, Value], tolerance: Tolerance) -> _Comparison:
    if as_decimal(text) is None or isinstance(ours, str):
        return _Comparison(Verdict.EXACT if ours == text else None)
    number, unit = float(text), last_digit(text)
    rounding = unit / 2 * _TIE
    if None not in envelope:
        # A match of digits between two random streams is luck, so it is never `exact`.
        low, high = (float(end or 0) for end in envelope)
        low, high = low - rounding, high + rounding
        return _Comparison(Verdict.CONSISTENT if low <= number <= high else None, low, high)
    if ours is None or not math.isfinite(ours):
        return _Comparison(None)
    reach = max(rounding + tolerance.last_digits * unit, tolerance.relative * abs(ours))
    gap = abs(number - ours)
    verdict = Verdict.EXACT if gap <= rounding else Verdict.CLOSE if gap <= reach else None
    return _Comparison(verdict, ours - reach, ours + reach)


class Judge:
    """Compares one document's printed values with ours, taking its errata into account."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.printed = Printed(document.folder)
        self.errata = checked_errata(document, self.printed)
        self._listed = {(slug(each.exhibit), each.row, each.column): each for each in self.errata}

    @functools.cached_property
    def _replays(self) -> dict[str, list[tuple[tuple[str, ...], dict[Place, Value]]]]:
        shown = {erratum.id: erratum.shown for erratum in self.errata}
        replays: dict[str, list[tuple[tuple[str, ...], dict[Place, Value]]]] = {}
        for replay in self.document.replays(self.printed) if self.document.replays else ():
            if replay.origins and all(shown[origin] for origin in replay.origins):
                values = entries(replay.table.values)
                replays.setdefault(slug(replay.table.label), []).append((replay.origins, values))
        return replays

    def cells(self, exhibit: Exhibit) -> list[Cell]:
        """A verdict on every cell that the document prints in this exhibit."""
        if isinstance(exhibit, Figure):
            lost = Cell(exhibit.label, "", "", "", None, None, None, Verdict.UNAVAILABLE, exhibit.caption)
            return [] if exhibit.draw else [replace(lost, counted_as=Count.UNAVAILABLE)]
        ours = entries(exhibit.values)
        low, high = map(entries, exhibit.envelope) if exhibit.envelope else ({}, {})
        cells = []
        for place, text in self._print_of(exhibit, ours).items():
            envelope = low.get(place), high.get(place)
            found = _compare(text, ours.get(place), envelope, self.document.tolerance)
            decision = self._decide(exhibit, place, text, ours.get(place), envelope, found.verdict)
            if place not in ours and decision.verdict is not Verdict.UNAVAILABLE:
                raise ValueError(f"{exhibit.label}: printed cell {place} has no computed counterpart")
            compared = (exhibit.label, *place, text, ours.get(place), found.low, found.high)
            cells.append(self._counted(Cell(*compared, **decision._asdict()), exhibit))
        return cells

    def _counted(self, cell: Cell, table: Table) -> Cell:
        repeats = [m.note for m in table.marks if m.kind == "uncounted" and m.covers(cell.row, cell.column)]
        if cell.verdict in UNSCORED:
            return replace(cell, counted_as=Count(cell.verdict))
        # A value in which an error originates does not follow from the others, so it always counts.
        if cell.origins and not (repeats and cell.is_inherited):
            is_slip = any(each.kind == "slip" for each in self.errata if each.id in cell.origins)
            count = Count.BLEMISH if not is_slip else Count.INHERITED if cell.is_inherited else Count.SLIP
            return replace(cell, counted_as=count)
        if repeats:
            return replace(cell, counted_as=Count.REPEAT, note=f"{cell.note} {repeats[0]}".strip())
        if cell.verdict in AGREEING and as_decimal(cell.printed) is None:
            return replace(cell, counted_as=Count.WORDS)
        return replace(cell, counted_as=_COUNTS.get(cell.verdict) or Count(cell.verdict))

    def _print_of(self, table: Table, ours: dict[Place, Value]) -> dict[Place, str]:
        if table.label in self.printed:
            return self.printed.cells(table.label)
        # A table of inputs holds the printed values itself, and needs no second file.
        inputs = [mark for mark in table.marks if mark.kind == "input"]
        return {
            place: value if isinstance(value, str) else f"{value:.12g}"
            for place, value in ours.items()
            if value is not None and any(mark.covers(*place) for mark in inputs)
        }

    def _decide(
        self,
        table: Table,
        place: Place,
        text: str,
        ours: Value,
        envelope: tuple[Value, Value],
        agreement: Verdict | None,
    ) -> _Decision:
        tolerance = self.document.tolerance
        if text == ILLEGIBLE:
            return _Decision(Verdict.UNAVAILABLE, "The value is missing or illegible in our copy.")
        if erratum := self._listed.get((slug(table.label), *place)):
            if not erratum.shown:
                return _Decision(Verdict.UNEXPLAINED, f"The check of erratum {erratum.id} fails.")
            if erratum.corrected and not _compare(erratum.corrected, ours, envelope, tolerance).verdict:
                note = f"Erratum {erratum.id} corrects this to {erratum.corrected}, but our value differs."
                return _Decision(Verdict.UNEXPLAINED, note)
            return _Decision(Verdict.ERRATUM, f"{KINDS[erratum.kind]}. {erratum.explanation}", (erratum.id,))
        marks = [mark for mark in table.marks if mark.covers(*place)]
        for mark in marks:
            if mark.kind in UNSCORED:
                return _Decision(Verdict(mark.kind), mark.note)
        if agreement:
            return _Decision(agreement, "")
        for origins, replayed in self._replays.get(slug(table.label), ()):
            if _compare(text, replayed.get(place), (None, None), tolerance).verdict:
                sources = dict.fromkeys(in_words(each.exhibit) for each in self.errata if each.id in origins)
                note = (
                    f"The error is carried over from {joined(list(sources))}. "
                    "If we make the same error, we get the printed value."
                )
                return _Decision(Verdict.ERRATUM, note, origins, is_inherited=True)
        outside = _OUTSIDE if None not in envelope else ""
        remarks = " ".join(mark.note for mark in marks if mark.kind == "remark")
        return _Decision(Verdict.UNEXPLAINED, remarks or outside)


judge_of = functools.cache(Judge)
