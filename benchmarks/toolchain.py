"""The build and the reruns beside the last release's: wall time, and peak memory over all processes.

Run it on two idle cores: `python benchmarks/toolchain.py`. Name `book` or some documents to measure just
those, or `test` for the test suite. Both versions are built in temporary copies, from nothing.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from side_by_side import RELEASE, Cost, cost, present, release

# With a change a rerun does all that it can: it tests the findings again and compares every exhibit.
CHANGES = {
    "hudson": "survival=0.5",
    "srval": "alpha=5",
    "egegik": "first_brood_year=1958",
    "herring": "natural_mortality=0.25",
    "path": "noise=0.5",
}
SENTENCE = "This sentence was added by the benchmark."


def edit_prose(project: Path) -> None:
    """Add a sentence to the first cell of the chapter on the Hudson."""
    path = project / "book/hudson.ipynb"
    notebook = json.loads(path.read_text(encoding="utf-8"))
    notebook["cells"][0]["source"] = "".join([*notebook["cells"][0]["source"], "\n\n", SENTENCE])
    path.write_text(json.dumps(notebook), encoding="utf-8")


def measured(project: Path, job: str) -> Iterator[tuple[str, Cost]]:
    if job == "book":
        yield "Clean build", cost(project, "jupyter-book", "build", ".")
        edit_prose(project)
        yield "Build after a prose edit", cost(project, "jupyter-book", "build", ".")
        if SENTENCE not in (project / "_build/html/book/hudson.html").read_text(encoding="utf-8"):
            raise SystemExit(f"The edit did not reach the built page in {project}")
    elif job == "test":
        yield "Tests", cost(project, "pytest", "-n", "2")
    else:
        with tempfile.TemporaryDirectory() as out:
            yield f"`repro run {job}`", cost(project, "repro", "run", job, "-p", CHANGES[job], "--out", out)


def main(jobs: list[str]) -> None:
    if unknown := set(jobs) - {"book", "test", *CHANGES}:
        raise SystemExit(f"Unknown: {', '.join(unknown)}. Choose from book, test, {', '.join(CHANGES)}.")
    print(f"| | {RELEASE}, s | Now, s | Ratio | {RELEASE}, MB | Now, MB |\n|---|--:|--:|--:|--:|--:|")
    with release() as old, present() as new:
        for job in jobs:
            for (name, then), (_, now) in zip(measured(old, job), measured(new, job), strict=True):
                times = f"{then.seconds:.1f} | {now.seconds:.1f} | {now.seconds / then.seconds:.2f}"
                print(f"| {name} | {times} | {then.megabytes:,.0f} | {now.megabytes:,.0f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["book", *CHANGES])
