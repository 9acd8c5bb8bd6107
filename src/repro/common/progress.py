"""Progress bars for long work."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

__all__: list[str] = []

T = TypeVar("T")


def progress(steps: Iterable[T], description: str, total: int | None = None) -> Iterable[T]:
    """Show a bar on a terminal only: in a notebook it would count as a warning and fail the build."""
    return tqdm(steps, desc=description, total=total, disable=None, leave=False, delay=0.5)
