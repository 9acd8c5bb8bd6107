"""A table of our values, which can show the printed value beside each."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from html import escape
from typing import NamedTuple

from repro.common.phrases import counted
from repro.concordance.cell import AGREEING, UNSCORED, Cell, Count, Verdict, entries, tally_line
from repro.concordance.wording import NAMES, tally_sentence
from repro.exhibits import Document, Table
from repro.exhibits.exhibit import slug
from repro.presentation.defaults import SEPARATOR
from repro.presentation.markup import Rendered, data_uri, framed
from repro.presentation.text import agreeing_range, as_printed, format_of, formatted, frame_csv, place_of

Place = tuple[str, str]
_PROSE_LENGTH = 24  # longer text wraps and is set flush left
_NOT_COMPARED = "The settings were changed, so these values are not checked against the original."
SIGNS = {
    Verdict.CLOSE: "≈",
    Verdict.ERRATUM: "†",
    Verdict.UNEXPLAINED: "?",
    Verdict.INPUT: "°",
    Verdict.UNAVAILABLE: "∅",
}


class _Entry(NamedTuple):
    """One cell as shown. `default` is the book's value where a rerun has moved it."""

    ours: str
    printed: str | None
    verdict: Verdict | None
    default: str | None


def shown_values(table: Table, printed: Mapping[Place, str]) -> dict[Place, str]:
    """Our values to the printed digits, or to those of the column where the original has a blank."""
    formats = {place: format_of(text) for place, text in printed.items()}
    of_column = {} if table.is_claims else {column: spec for (_, column), spec in formats.items() if spec}
    shown = {}
    for place, value in entries(table.values).items():
        chosen = table.digits.get(place[1]) if isinstance(table.digits, Mapping) else table.digits
        fallback = of_column.get(place[1]) if chosen is None else chosen
        shown[place] = formatted(value, formats.get(place) or fallback)
    return shown


def _range(cell: Cell) -> str:
    return " to ".join(agreeing_range(cell))


def _default_html(default: str | None) -> str:
    return "" if default is None else f'<span class="default">was {escape(default) or "blank"}</span>'


def _cell_html(entry: _Entry, is_prose: bool) -> str:
    ours, printed, verdict, default = entry
    sign = f"<sup>{SIGNS[verdict]}</sup>" if verdict and verdict in SIGNS else ""
    # Where we have no value the printed one is always shown, or the table would look empty.
    wanted = {
        "prose": is_prose,
        "bare": printed and not ours,
        verdict or "": sign,
        "moved": default is not None,
    }
    classes = " ".join(name for name, applies in wanted.items() if applies)
    opening = f'<td class="{classes}"' if classes else "<td"
    if printed is None:
        return f"{opening}>{escape(ours)}{_default_html(default)}</td>"
    text = escape(as_printed(printed))
    # An erratum's sign goes on the printed value, which is the wrong one.
    rest = f"<small>{text}†</small>" if verdict is Verdict.ERRATUM else f"{sign}<small>{text}</small>"
    opening += f' title="The original has {escape(printed)}"'
    return f"{opening}>{escape(ours)}{rest}{_default_html(default)}</td>"


def _signs(cells: Sequence[Cell], shown: Mapping[Place, str]) -> tuple[dict[Place, Verdict], set[str]]:
    """The verdicts to mark cell by cell, and the columns of inputs, which get one sign on their heading."""
    verdicts = {(cell.row, cell.column): cell.verdict for cell in cells}
    if not any(verdict in AGREEING for verdict in verdicts.values()):
        # Nothing here could pass for agreement, and the tally says so.
        return {at: each for at, each in verdicts.items() if each not in UNSCORED or not shown.get(at)}, set()
    mixed = {at[1] for at, each in verdicts.items() if each is not Verdict.INPUT or not shown.get(at)}
    return {at: each for at, each in verdicts.items() if at[1] in mixed}, {at[1] for at in verdicts} - mixed


def _grid(
    table: Table,
    shown: Mapping[Place, str],
    printed: Mapping[Place, str],
    cells: Sequence[Cell],
    moved: Mapping[Place, str],
) -> str:
    rows = dict.fromkeys([*map(str, table.values.index), *(cell.row for cell in cells)])
    columns = dict.fromkeys([*map(str, table.values.columns), *(cell.column for cell in cells)])
    prose = {column for (_, column), text in shown.items() if len(text) > _PROSE_LENGTH}
    signs, inputs = _signs(cells, shown)

    def cell_html(at: Place) -> str:
        entry = _Entry(shown.get(at, ""), printed.get(at), signs.get(at), moved.get(at))
        return _cell_html(entry, at[1] in prose)

    lines = [_row_html(row, "".join(cell_html((row, column)) for column in columns)) for row in rows]
    return _table_html([str(table.values.index.name or ""), *columns], lines, prose, inputs)


def _claims(
    shown: Mapping[Place, str],
    printed: Mapping[Place, str],
    judged: Sequence[Cell],
    moved: Mapping[Place, str],
) -> str:
    lines, cells = [], {(cell.row, cell.column): cell for cell in judged}
    for place in dict.fromkeys([*shown, *cells]):
        line = f"<td>{escape(as_printed(printed.get(place, '')))}</td>"
        line += _cell_html(_Entry(shown.get(place, ""), None, None, moved.get(place)), is_prose=False)
        if cell := cells.get(place):
            is_ranged = cell.verdict is Verdict.CONSISTENT
            spread = f" (our simulations give {_range(cell)})" if is_ranged else ""
            line += f'<td class="verdict {cell.verdict}">{NAMES[cell.verdict]}{spread}</td>'
        elif cells:
            line += "<td></td>"
        lines.append(_row_html(place[0], line))
    return _table_html(["Statement", "Original", "Ours", *(["Comparison"] if cells else [])], lines)


def _row_html(label: str, cells: str) -> str:
    prose = ' class="prose"' if len(label) > _PROSE_LENGTH else ""
    return f'<tr><th scope="row"{prose}>{escape(label)}</th>{cells}</tr>'


def _table_html(
    header: Sequence[str], lines: Sequence[str], prose: Container[str] = (), inputs: Container[str] = ()
) -> str:
    head = ""
    for label in header:
        opening = '<th class="prose">' if label in prose else "<th>"
        head += f"{opening}{escape(label)}{SIGNS[Verdict.INPUT] if label in inputs else ''}</th>"
    return (
        f'<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table></div>"
    )


def _dispute(cell: Cell, ours: str | None) -> str:
    text = f"{place_of(cell)}: the original has {as_printed(cell.printed)}, and we get {ours or 'no value'}."
    if cell.verdict is Verdict.UNEXPLAINED and cell.low is not None:
        low, high = agreeing_range(cell)
        if low != high:
            text += f" A printed value from {low} to {high} would have agreed."
    return f"<li>{escape(text)}</li>"


def erratum_anchor(document: str, erratum: str) -> str:
    return slug(f"{document} erratum {erratum}")


def _explanations(cells: Sequence[Cell], shown: Mapping[Place, str], tolerance: str, document: str) -> str:
    """What each sign in the table means, each disputed cell, and what the scoreboard leaves out."""
    groups: dict[tuple[Verdict, str, tuple[str, ...]], list[Cell]] = {}
    for cell in cells:
        if cell.verdict in SIGNS:
            note = tolerance if cell.verdict is Verdict.CLOSE else cell.note
            groups.setdefault((cell.verdict, note, cell.origins), []).append(cell)
    items = []
    for (verdict, note, origins), members in groups.items():
        text = escape(note)
        if origins:
            text += f' <a href="errata.html#{erratum_anchor(document, origins[0])}">See the errata.</a>'
        if verdict in (Verdict.ERRATUM, Verdict.UNEXPLAINED):
            disputes = (_dispute(cell, shown.get((cell.row, cell.column))) for cell in members)
            text += f"<ul>{''.join(disputes)}</ul>"
        heading = f"<b>{SIGNS[verdict]} {NAMES[verdict]}</b> ({counted(len(members), 'value')})."
        items.append(f"<li>{heading} {text}</li>")
    repeats = Counter(
        cell.note for cell in cells if cell.counted_as is Count.REPEAT and cell.verdict in AGREEING
    )
    for note, count in repeats.items():
        heading = f"<b>Checked, but not counted in the book's totals</b> ({counted(count, 'value')})."
        items.append(f"<li>{heading} {escape(note)}</li>")
    if not items:
        return ""
    return f"<details><summary>Notes on the comparison</summary><ul>{''.join(items)}</ul></details>"


def _switch(kind: str, words: str, is_on: bool) -> str:
    return f'<label><input type="checkbox" class="show-{kind}"{" checked" if is_on else ""}> {words}</label>'


def _comparison(table: Table, shown: Mapping[Place, str], cells: Sequence[Cell]) -> str:
    """The sentence under a table, which is also the key to the signs in it."""
    if table.is_claims:
        return tally_sentence(cells)
    signs, inputs = _signs(cells, shown)
    used = {*signs.values(), *([Verdict.INPUT] if inputs else [])}
    return tally_sentence(cells, {verdict: sign for verdict, sign in SIGNS.items() if verdict in used})


def _movement(moved: Mapping[Place, str], shown: Mapping[Place, str]) -> str:
    if not moved:
        return "The values are the same as at the default settings."
    here = len(moved.keys() & shown.keys())
    gone = len(moved) - here
    text = f"{counted(here, 'value')} changed from the default settings"
    return f"{text}, and {gone:,} no longer {'appears' if gone == 1 else 'appear'}." if gone else f"{text}."


def render_table(
    table: Table,
    anchor: str,
    printed: Mapping[Place, str] | None = None,
    cells: Sequence[Cell] = (),
    document: Document | None = None,
    moved: Mapping[Place, str] | None = None,
) -> Rendered:
    """A rerun has `printed` but no `cells`, and so no verdicts; `moved` has the defaults that differ."""
    printed = printed or {}
    shown = shown_values(table, printed)
    if table.is_claims:
        body = _claims(shown, printed, cells, moved or {})
    else:
        body = _grid(table, shown, printed, cells, moved or {})
    footer = []
    if cells:
        footer.append(f"<span>{_comparison(table, shown, cells)}</span>")
    elif printed:
        footer.append(f"<span>{_NOT_COMPARED}</span>")
    if moved is not None:
        footer.append(f"<span>{_movement(moved, shown)}</span>")
        if moved.keys() & shown.keys():
            footer.append(_switch("default", "Show the default values", True))
    if printed and not table.is_claims:
        footer.append(_switch("print", "Show the printed values", not cells and moved is None))
    csv = frame_csv(table.values)
    download = data_uri("text/csv", csv.encode())
    footer.append(f'<a href="{download}" download="{anchor}.csv">CSV</a>')

    columns = [str(column) for column in table.values.columns]
    lines = [[str(row), *(shown[str(row), column] for column in columns)] for row in table.values.index]
    verdicts = tally_line(cells) or (_NOT_COMPARED if printed else "")
    plain = [f"{table.label}. {table.caption}", *map(SEPARATOR.join, [["", *columns], *lines]), verdicts]
    marked = _explanations(cells, shown, document.tolerance.reason, document.name) if document else ""
    html = framed(table, anchor, body, footer, marked)
    return Rendered(html, "\n".join(plain).strip(), csv, f"tables/{anchor}.csv")
