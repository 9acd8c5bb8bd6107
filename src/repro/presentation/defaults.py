"""An exhibit beside what the book shows at the defaults.

Those values are the notebooks' stored outputs, which the tests keep true, so a rerun computes nothing twice.
"""

import functools
from collections.abc import Mapping

from repro import notebooks
from repro.concordance.cell import Value
from repro.presentation.text import format_of, formatted

Place = tuple[str, str]
SEPARATOR = " | "


@functools.cache
def _stored(document: str) -> list[str]:
    pages = map(notebooks.find, notebooks.pages_of(document))
    outputs = (output for page in pages for output in notebooks.outputs_of(page.cells))
    return [output["data"]["text/plain"] for output in outputs if "data" in output]


def default_lines(document: str, label: str) -> list[str] | None:
    """The exhibit's plain text below its caption; None if the defaults have no such exhibit."""
    text = next((text for text in _stored(document) if text.startswith(f"{label}. ")), None)
    return None if text is None else text.splitlines()[1:]


def default_cells(lines: list[str]) -> dict[Place, str]:
    # The text is stripped, so its last row may have lost a space.
    header, *rows = ((line + " " * line.endswith(" |")).split(SEPARATOR) for line in lines or [""])
    return {(row[0], column): text for row in rows for column, text in zip(header[1:], row[1:], strict=False)}


def moved_cells(
    defaults: Mapping[Place, str], values: Mapping[Place, Value], shown: Mapping[Place, str]
) -> dict[Place, str]:
    """The default of each cell that differs in the digits shown, is new or is gone."""

    def is_same(place: Place, text: str) -> bool:
        digits = format_of(text.replace(",", ""))
        return shown.get(place, "") == text or (bool(digits) and formatted(values.get(place), digits) == text)

    everywhere = dict.fromkeys(shown, "") | dict(defaults)
    return {place: text for place, text in everywhere.items() if not is_same(place, text)}
