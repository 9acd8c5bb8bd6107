"""Which files of a result folder are ours: those in its manifest, and those that version 0.1 wrote."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from repro.common.errors import InputError

__all__: list[str] = []

MANIFEST = ".repro-files.json"

_FORMAT = 1
_RELATIVE = re.compile(r"\w[\w .+-]*(/\w[\w .+-]*)*")


class Entry(NamedTuple):
    group: str
    sha256: str


def digest(content: bytes) -> str:
    """Blind to line ends, which git and file transfers change."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


@dataclass
class Manifest:
    folder: Path
    entries: dict[str, Entry]
    # What a run that was killed while it swapped files may have put in place.
    interrupted: set[tuple[str, str]] = field(default_factory=set)

    @classmethod
    def read(cls, folder: Path, unfinished: Iterable[Path] = ()) -> "Manifest":
        entries = _entries(folder / MANIFEST)
        staged = [item for path in unfinished for item in _entries(path).items()]
        known = dict(staged) | entries
        return cls(
            folder,
            dict(_without_manifest(folder, known)) | known,
            {(name, entry.sha256) for name, entry in staged},
        )

    def is_ours(self, name: str, new_content: bytes | None = None) -> bool:
        """Whether the file is as we left it, or is what we would now write, so that nothing can be lost."""
        path = self.folder / name
        if not path.is_file():
            return False
        found = digest(path.read_bytes())
        return (
            (name in self.entries and found == self.entries[name].sha256)
            or (name, found) in self.interrupted
            or (new_content is not None and found == digest(new_content))
        )

    def to_bytes(self) -> bytes:
        files = {name: entry._asdict() for name, entry in sorted(self.entries.items())}
        return json.dumps({"format": _FORMAT, "files": files}, indent=1).encode()


def _entries(path: Path) -> dict[str, Entry]:
    """A missing or damaged manifest vouches for nothing."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] <= _FORMAT:
            return {
                name: Entry(str(entry["group"]), str(entry["sha256"]))
                for name, entry in stored["files"].items()
                if _RELATIVE.fullmatch(name)
            }
    except (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        return {}
    raise InputError(
        f"{path.parent} was written by a later version of repro. Upgrade, or name another folder."
    )


# Version 0.1 kept no manifest. Its files are known by their content, so these patterns never change.
_PAGES = re.compile(
    r"ricker|forecast|vpa|multistock|srval|path|egegik(-averages|-estimators)?"
    r"|herring(-fit|-influence|-open-points|-output)?|hudson(-appendix-[a-d]|-proxy)?"
)
_PAGE_HEAD = re.compile(
    rb'<!doctype html>\s+<html lang="en"><head><meta charset="utf-8"><meta name="viewport" [^>]*>'
    rb"<title>[^<]*</title><style>\s+:root \{ color-scheme: light dark; \}\s+body \{ max-width: 52rem;"
)
_DOWNLOAD = re.compile(rb'href="data:text/csv;base64,([A-Za-z0-9+/=]*)"[^>]* download="([a-z0-9-]+\.csv)"')
_RECORDS = re.compile(rb"(?:[^\n][ \d*]{3}[^\n][ \d*-]{3}[^\n]{12,}\n)+")
_DECK_GROUP = "srval-deck"  # a deck's records outlive srval.html, which a rerun of the chapter also writes
_DECK_TABLES = {
    "tables/srval-fits.csv": b"replicate,method,n,cv,alpha,beta,r2,beta_p,",
    "tables/srval-years.csv": b"year,replicate,cpue,yearlings,eggs,flow",
    "tables/srval-pairs.csv": b"replicate,method,year,recruits,parents,density",
}


def _without_manifest(folder: Path, known: Iterable[str]) -> Iterator[tuple[str, Entry]]:
    def unlisted(pattern: str) -> Iterator[tuple[Path, bytes]]:
        for path in folder.glob(pattern):
            if path.relative_to(folder).as_posix() not in known and path.is_file():
                with suppress(OSError):
                    yield path, path.read_bytes()

    for stem in filter(_PAGES.fullmatch, (path.stem for path in folder.glob("*.html"))):
        for page, html in unlisted(f"{stem}.html"):
            if _PAGE_HEAD.match(html) and html.rstrip().endswith(b"</body></html>"):
                yield page.name, Entry(stem, digest(html))
                # A page carries a copy of each of its tables.
                for table, name in _DOWNLOAD.findall(html):
                    yield f"tables/{name.decode()}", Entry(stem, digest(base64.b64decode(table)))
    for stem in filter(_PAGES.fullmatch, (path.stem for path in folder.glob("*.ipynb"))):
        for path, content in unlisted(f"{stem}.ipynb"):
            if _is_rerun(content):
                yield path.name, Entry(stem, digest(content))
    for name, header in _DECK_TABLES.items():
        for _, content in unlisted(name):
            if content.startswith(header):
                yield name, Entry(_DECK_GROUP, digest(content))
    for path, content in unlisted("srval-*.txt"):
        if re.fullmatch(r"srval-(records|unit--?\d+)", path.stem) and _RECORDS.fullmatch(content):
            yield path.name, Entry(_DECK_GROUP, digest(content))


def _is_rerun(content: bytes) -> bool:
    """As `repro run` left it. Plain papermill records its paths, and work in Jupyter shows in the cells."""
    try:
        notebook = json.loads(content)
        cells = notebook["cells"]
        code = [cell for cell in cells if cell["cell_type"] == "code"]
        return (
            "input_path" not in notebook["metadata"]["papermill"]
            and all("papermill" in cell["metadata"] for cell in cells)
            and all(cell["execution_count"] in (number, None) for number, cell in enumerate(code, 1))
            and any("open_chapter(" in "".join(cell["source"]) for cell in code)
        )
    except (ValueError, LookupError, TypeError):
        return False
