"""Run a command on this checkout and on the last release, with the same Python and packages."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

RELEASE = "9e3435e"
ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent


class Cost(NamedTuple):
    seconds: float
    megabytes: float


@contextlib.contextmanager
def release() -> Iterator[Path]:
    """The released project, in a temporary folder."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", f"{folder}/src"], check=True)
        yield Path(folder)


@contextlib.contextmanager
def present() -> Iterator[Path]:
    """This checkout as it stands, without what git ignores, in a temporary folder."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    with tempfile.TemporaryDirectory() as folder:
        for name in filter(lambda name: (ROOT / name).is_file(), names):
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, Path(folder, name))
        subprocess.run([sys.executable, "-m", "compileall", "-q", f"{folder}/src"], check=True)
        yield Path(folder)


def environment(project: Path) -> dict[str, str]:
    """Variables under which `import repro` finds this project's library, and no results of earlier work."""
    variables = {name: value for name, value in os.environ.items() if name != "REPRO_CACHE"}
    return variables | {"PYTHONPATH": str(project / "src")}


def memory_of(process: psutil.Process) -> int:
    """Bytes held by a process and its descendants, with shared pages counted once where the system can."""
    total, members = 0, [process]
    with contextlib.suppress(psutil.Error):
        members += process.children(recursive=True)
    for member in members:
        with contextlib.suppress(psutil.Error):  # a kernel may have just ended
            usage = member.memory_full_info()
            total += getattr(usage, "pss", usage.rss)
    return total


def cost(project: Path, program: str, *arguments: str | Path) -> Cost:
    """Wall time, and peak memory over all processes, of one program of this environment."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [BIN / program, *arguments],
        cwd=project,
        env=environment(project),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        peak = max(peak, memory_of(process))
        with contextlib.suppress(psutil.TimeoutExpired):
            process.wait(0.5)
    if process.returncode:
        raise SystemExit(f"{program} {' '.join(map(str, arguments))} failed in {project}")
    return Cost(time.perf_counter() - start, peak / 1e6)
