"""An exhibit beside what the book shows at the defaults.

Those values are kept in `defaults/` of the document's data folder, a file for each page. `make refresh`
writes them and the tests hold them current, so a rerun need not compute every exhibit twice.
"""

import functools
import json
from collections.abc import Mapping
from pathlib import Path

from repro.concordance.cell import Value
from repro.presentation.text import format_of, formatted

Place = tuple[str, str]
SEPARATOR = " | "


def defaults_file(folder: Path, page: str) -> Path:
    return folder / "defaults" / f"{page}.json"


def write_defaults(folder: Path, page: str, texts: Mapping[str, str]) -> None:
    """Keep the plain text of each of a page's exhibits, by its label and without its caption."""
    path = defaults_file(folder, page)
    path.parent.mkdir(exist_ok=True)
    lines = {label: text.splitlines()[1:] for label, text in texts.items()}
    path.write_text(json.dumps(lines, indent=0, ensure_ascii=False) + "\n", encoding="utf-8", newline="")


@functools.cache
def read_defaults(folder: Path) -> dict[str, list[str]]:
    """The lines of each exhibit of the document with this data folder, by the exhibit's label."""
    pages = sorted((folder / "defaults").glob("*.json"))
    return {label: lines for page in pages for label, lines in json.loads(page.read_bytes()).items()}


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
