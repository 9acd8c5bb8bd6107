"""The frame that tables and figures share, and the way back from it to their files."""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path

from repro.exhibits import Exhibit

STYLESHEET = Path(__file__).with_name("exhibit.css")
OPENING = re.compile(r'<figure class="exhibit" id="([^"]+)" data-label="([^"]*)"')
CONTROL_OPENING = '<div class="sensitivity mathjax_ignore"'
_EMBEDDED = re.compile(r'"(data:[a-z/]+;base64,([^"]*))" (?:download|data-file)="([a-z0-9.-]+)"')
PLOTTED = ".plotted.csv"  # ends the name of a figure's CSV; no table's name has a second dot


@dataclass(frozen=True)
class Rendered:
    """An exhibit as HTML, as the plain text that the notebook tests compare, and as CSV.

    `csv_path` is where a folder of results keeps the CSV. A figure also has its picture, as `png`.
    """

    html: str
    plain: str
    csv: str = ""
    csv_path: str = ""
    png: bytes = b""

    def output(self, style: str = "") -> dict[str, str]:
        """As a notebook's output. A viewer that shows no HTML falls back on the picture or the text."""
        picture = {"image/png": base64.b64encode(self.png).decode()} if self.png else {}
        return {"text/html": style + self.html, **picture, "text/plain": self.plain}


def data_uri(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def embedded_files(html: str) -> Iterator[tuple[str, str, bytes]]:
    """The (file name, data URI, content) of each CSV or PNG inside the HTML of exhibits."""
    for uri, content, name in _EMBEDDED.findall(html):
        yield name, uri, base64.b64decode(content)


def linked_to_figure_files(html: str) -> str:
    """For a page that is written beside its CSV files: the figures' CSVs, being large, stay out."""
    return _EMBEDDED.sub(
        lambda file: file[0].replace(file[1], f"figures/{file[3]}") if file[3].endswith(PLOTTED) else file[0],
        html,
    )


def folded(reason: str, markdown: str) -> str:
    """A passage that may be false in this run, folded under the reason."""
    return f'<details class="unsettled"><summary>{escape(reason)}</summary>\n\n{markdown}\n\n</details>'


def framed(exhibit: Exhibit, anchor: str, body: str, footer: list[str], after: str = "") -> str:
    title = exhibit.title or ("Claims in the text" if exhibit.label.startswith("Text:") else exhibit.label)
    stop = "" if title.endswith(("?", ".")) else "."
    if exhibit.made_by:
        footer = [*footer, f'<code class="made-by">{escape(exhibit.made_by.removeprefix("repro."))}</code>']
    notes = "".join(f'<p class="note">{escape(note)}</p>' for note in exhibit.notes)
    return (
        f'<figure class="exhibit" id="{anchor}" data-label="{escape(exhibit.label)}">'
        f'<div class="mathjax_ignore"><p class="legend"><a href="#{anchor}">{escape(title)}{stop}</a> '
        f'{escape(exhibit.caption)}</p>{body}<p class="footer">{" ".join(footer)}</p>'
        f"{notes}{after}</div></figure>"
    )
