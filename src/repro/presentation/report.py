"""An HTML report with its tables as CSV and as a workbook, for results on a reader's own data."""

from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path

from repro.common.provenance import Provenance
from repro.exhibits import Exhibit, Table
from repro.output import write_results
from repro.presentation.page import markdown_html, standalone_page
from repro.presentation.provenance import provenance_html
from repro.presentation.render import anchor_of, render
from repro.presentation.text import frame_csv
from repro.presentation.workbook import workbook


def write_report(
    folder: Path,
    name: str,
    title: str,
    blocks: Iterable[str | Exhibit],
    extra_files: Mapping[str, str] | None = None,
    *,
    provenance: Provenance,
) -> None:
    """Write `name`.html, `name`.xlsx and tables/`name`-<label>.csv, all or nothing.

    A string block is Markdown. `extra_files` are a deck's records.
    """
    extras = dict(extra_files or {})
    files: dict[str, str | bytes] = {}
    body = [f"<h1>{escape(title)}</h1>"]
    for block in blocks:
        body.append(markdown_html(block) if isinstance(block, str) else render(block, name).html)
        if isinstance(block, Table):
            path = f"tables/{anchor_of(name, block.label)}.csv"
            if path in files or path in extras:
                raise ValueError(f"two tables of the report would both be written to {path}")
            files[path] = frame_csv(block.values)
    files[f"{name}.xlsx"] = workbook(files | extras)
    files[f"{name}.html"] = standalone_page(title, [*body, provenance_html(provenance)])
    write_results(folder, {name: files, f"{name}-deck": extras} if extras else {name: files})
