"""The catch equations, which tie a cell's catch C and natural mortality M to its F, numbers and survivors.

    N = S exp(F + M),    Pope: C = S (exp(F) - 1) exp(M / 2),    Baranov: C = S (exp(F + M) - 1) F / (F + M)

Under either, small changes obey dF = k (d log C - d log S - h dM), and `slopes` gives k and h.

Everything here also takes values with a tiny imaginary part, which then carries an exact derivative (the
complex step of Squire and Trapp, 1998). `at` picks the cells of the catch that the other arguments belong to.
"""

from typing import Any, TypeAlias

import numpy as np

COMPLEX_STEP = 1e-30
ROOT_TOLERANCE = 1e-9  # of Newton's last step; the error left is its square
MOST_ROOT_STEPS = 50


def log(values: np.ndarray) -> np.ndarray:
    """The logarithm, exact for a complex step and several times quicker than the complex one."""
    if values.dtype.kind != "c":
        return np.log(values)
    result = np.empty_like(values)
    result.real, result.imag = np.log(values.real), values.imag / values.real
    return result


def log1p(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind != "c":
        return np.log1p(values)
    result = np.empty_like(values)
    result.real, result.imag = np.log1p(values.real), values.imag / (1 + values.real)
    return result


class Pope:
    """The whole catch is taken at mid-year."""

    def __init__(self, catch: np.ndarray, mortality: np.ndarray) -> None:
        self.catch, self.mortality = catch, mortality
        self._removed, self._growth = catch * np.exp(-mortality / 2), np.exp(mortality)

    def numbers(self, at: Any, survivors: np.ndarray) -> np.ndarray:
        return (survivors + self._removed[at]) * self._growth[at]

    def fishing(self, at: Any, survivors: np.ndarray) -> np.ndarray:
        return log1p(self._removed[at] / survivors)

    def survivors_at_f(self, at: Any, fishing: np.ndarray) -> np.ndarray:
        return self._removed[at] / np.expm1(fishing)

    def survivors_of(self, at: Any, numbers: np.ndarray) -> np.ndarray:
        return numbers / self._growth[at] - self._removed[at]

    def slopes(self, at: Any, survivors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._removed[at] / (survivors + self._removed[at]), np.broadcast_to(0.5, survivors.shape)


class Baranov:
    """Fishing and natural deaths compete all year."""

    def __init__(self, catch: np.ndarray, mortality: np.ndarray) -> None:
        self.catch, self.mortality = catch, mortality

    def numbers(self, at: Any, survivors: np.ndarray) -> np.ndarray:
        return survivors * np.exp(self.fishing(at, survivors) + self.mortality[at])

    def fishing(self, at: Any, survivors: np.ndarray) -> np.ndarray:
        ratio, mortality = self.catch[at] / survivors, self.mortality[at]
        pope = np.log1p(ratio.real * np.exp(-mortality / 2))
        return _solve(ratio, mortality, np.where(pope > 0, pope / np.maximum(ratio.real, 1e-300), 1.0), 0)

    def survivors_at_f(self, at: Any, fishing: np.ndarray) -> np.ndarray:
        return self.catch[at] / (fishing * _mean_alive(fishing + self.mortality[at])[0])

    def survivors_of(self, at: Any, numbers: np.ndarray) -> np.ndarray:
        ratio, mortality = self.catch[at] / numbers, self.mortality[at]
        return numbers * np.exp(-_solve(ratio, mortality, np.ones(ratio.shape), 1) - mortality)

    def slopes(self, at: Any, survivors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        fishing = self.fishing(at, survivors)
        h = _mean_alive(fishing + self.mortality[at])[1]
        return fishing / (1 + fishing * h), h


Equation: TypeAlias = Pope | Baranov
EQUATIONS: dict[str, type[Equation]] = {"pope": Pope, "baranov": Baranov}


def _mean_alive(total: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The year's mean number per survivor, (exp(Z) - 1) / Z, and the derivative of its logarithm."""
    tiny = total.real < 1e-4  # where the closed forms cancel
    safe = np.where(tiny, 1.0, total)
    grown = np.expm1(safe)
    return (
        np.where(tiny, 1 + total / 2 + total**2 / 6, grown / safe),
        np.where(tiny, 0.5 + total / 12, 1 + 1 / grown - 1 / safe),
    )


def _solve(ratio: np.ndarray, mortality: np.ndarray, start: np.ndarray, from_start: int) -> np.ndarray:
    """F from C / S, or with `from_start` from C / N, by Newton's method on the logarithm of F / ratio."""

    def step(share: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        fishing = share * ratio
        alive, h = _mean_alive(fishing + mortality)
        excess = log(share * alive) - from_start * (fishing + mortality)
        return excess / (1 + fishing * (h - from_start))

    share = start
    for _ in range(MOST_ROOT_STEPS):
        change = step(share, ratio.real)
        share = share * np.exp(-change)
        if not (np.abs(change) > ROOT_TOLERANCE).any():
            break
    if ratio.dtype.kind == "c":  # from the root, one more step carries the derivative
        share = share * (1 - step(share + 0j, ratio))
    return share * ratio
