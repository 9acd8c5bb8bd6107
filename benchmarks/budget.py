"""The build and the tests beside the last release's: wall time from nothing, and peak memory.

Run it on two idle cores: `python benchmarks/budget.py`. It takes about a quarter of an hour. Name `book` or
`test` to measure just that.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from side_by_side import RELEASE, ROOT, Cost, cost, release

from repro.common.cache import FOLDER_VARIABLE


def recipe(project: Path, target: str) -> list[str]:
    """What `make` would run for the target, given an environment that is ready."""
    command = ["make", "--dry-run", "--no-print-directory", "--old-file=.venv/.ready", target]
    program, *arguments = shlex.split(subprocess.check_output(command, cwd=project, text=True))
    return [Path(program).name, *arguments]


def measured(project: Path, target: str) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        elsewhere = ["--path-output", out] if target == "book" else []
        return cost(project, *recipe(project, target), *elsewhere)


def main(targets: list[str]) -> None:
    os.environ.pop(FOLDER_VARIABLE, None)
    subprocess.run([sys.executable, "-m", "compileall", "-q", ROOT / "src"], check=True)  # as the release is
    print(f"| Command | {RELEASE}, s | Now, s | Ratio | {RELEASE}, MB | Now, MB |\n|---|--:|--:|--:|--:|--:|")
    with release() as released:
        for target in targets:
            then, now = measured(released, target), measured(ROOT, target)
            times = f"{then.seconds:.0f} | {now.seconds:.0f} | {now.seconds / then.seconds:.2f}"
            print(f"| `make {target}` | {times} | {then.megabytes:,.0f} | {now.megabytes:,.0f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["book", "test"])
