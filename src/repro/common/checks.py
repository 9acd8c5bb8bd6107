"""The array type and the checks on arguments that the method packages share."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from repro.common.errors import InputError

__all__: list[str] = []

Array = NDArray[Any]


def as_floats(name: str, values: ArrayLike) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The values of {name} must be numbers: {error}.") from None


def check_range(name: str, value: float, low: float = -np.inf, high: float = np.inf) -> None:
    if not (np.isfinite(value) and low <= value <= high):
        wanted = "finite" if low == -np.inf else f"at least {low:g}"
        wanted = wanted if high == np.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {wanted}, not {value}.")


def check_count(name: str, value: int, least: int) -> None:
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
