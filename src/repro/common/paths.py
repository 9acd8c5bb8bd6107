"""Where the data and the notebooks are, in an installed wheel or in a checkout."""

from pathlib import Path

__all__: list[str] = []

PACKAGE = Path(__file__).parents[1]


def _bundled(name: str) -> Path:
    in_wheel = PACKAGE / f"_{name}"
    return in_wheel if in_wheel.exists() else PACKAGE.parents[1] / name


DATA = _bundled("data")
BOOK = _bundled("book")
