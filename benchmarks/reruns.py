"""A whole document's rerun and its findings, beside the release's pages run one by one.

Run it on an idle machine: `.venv/bin/python benchmarks/reruns.py`.
"""

import ast
import json
import tempfile
from pathlib import Path

from side_by_side import ROOT, cost, release

from repro import documents

# A change, so that the rerun does all that it can: it tests the findings twice and compares every exhibit.
CHANGES = {
    "hudson": "survival=0.5",
    "srval": "alpha=5",
    "egegik": "first_brood_year=1958",
    "herring": "natural_mortality=0.25",
    "path": "noise=0.5",
}


def takes(page: Path, parameter: str) -> bool:
    """The release refuses a parameter that a page does not list."""
    cells = json.loads(page.read_text(encoding="utf-8"))["cells"]
    cell = next(cell for cell in cells if "parameters" in cell["metadata"].get("tags", ()))
    names = (node.id for node in ast.walk(ast.parse("".join(cell["source"]))) if isinstance(node, ast.Name))
    return parameter in names


def main() -> None:
    print("| Document | Its pages at the release, s | `repro run`, s | Ratio | Peak MB ", end="")
    print(
        "| Its chapter at the release, s | `repro findings`, s | Ratio |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    with release() as old, tempfile.TemporaryDirectory() as scratch:
        for name in documents.NAMES:
            change, pages = ["-p", CHANGES[name]], {}
            for page in (old / "book").glob(f"{name}*.ipynb"):
                options = change * takes(page, CHANGES[name].partition("=")[0])
                pages[page.stem] = cost(
                    old, "repro", "run", page.stem, *options, "--out", f"{scratch}/old"
                ).seconds
            whole = cost(ROOT, "repro", "run", name, *change, "--out", f"{scratch}/{name}")
            findings, total = cost(ROOT, "repro", "findings", name, *change).seconds, sum(pages.values())
            print(
                f"| {name} | {total:.1f} | {whole.seconds:.1f} | {whole.seconds / total:.2f} "
                f"| {whole.megabytes:,.0f} | {pages[name]:.1f} "
                f"| {findings:.1f} | {findings / pages[name]:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
