"""Perturbations that really bring rho to zero, found by refitting rather than from the slope alone."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.vpa.influence import refuse_trouble, rho_gradients
from repro.vpa.newton import minimise
from repro.vpa.peels import Retrospective
from repro.vpa.perturbation import check_scheme, perturbed_problem, scheme_table

RHO_TOLERANCE = 1e-5
MULTIPLIER_TOLERANCE = 1e-3
MOST_REFITS = 150
MOST_STRIDES = 12


@dataclass(frozen=True, eq=False)
class Remedy:
    """The result of a search for multipliers that remove a retrospective pattern.

    Parameters
    ----------
    multipliers : pandas.DataFrame
        The multipliers that were found, ready for ``perturb``.
    length : float
        Their Euclidean distance from 1.
    rho : float
        The rho that is left when they are applied.
    converged : bool
        Whether the search succeeded. If it did not, the other fields describe its last sound attempt.
    step : float or None
        The step h, if the search kept to the direction of maximum slope.
    """

    multipliers: pd.DataFrame = field(repr=False)
    length: float
    rho: float
    converged: bool
    step: float | None = None


class _UnsoundFit(Exception):
    pass


class _Surface:
    """Rho and its gradient at the multipliers last visited. Each refit starts from the one before."""

    def __init__(
        self, retro: Retrospective, scheme: str, quantity: str, definition: str, floor: float
    ) -> None:
        check_scheme(scheme)
        if quantity not in retro.quantities:
            raise unknown_name("quantity", quantity, retro.quantities)
        if not 0 < floor < 1:
            raise InputError(f"The floor on the multipliers must lie between 0 and 1, not {floor}.")
        refuse_trouble(retro)
        self._retro, self._scheme, self._definition = retro, scheme, definition
        self._quantities, self._solution = [retro._quantities[quantity]], retro._solution
        (self.rho,), gradients = rho_gradients(retro._problem, self._solution, self._quantities, definition)
        self.gradient = gradients[scheme][:, 0]
        self.multipliers = np.ones_like(self.gradient)

    def visit(self, multipliers: np.ndarray) -> float:
        problem = perturbed_problem(self._retro._problem, self._scheme, multipliers)
        solution = minimise(problem, self._solution.last, self._solution.log_survivors)
        if not solution.sound.all():
            raise _UnsoundFit
        (self.rho,), gradients = rho_gradients(problem, solution, self._quantities, self._definition)
        self._solution, self.multipliers = solution, multipliers
        self.gradient = gradients[self._scheme][:, 0] / multipliers
        return self.rho

    def remedy(self, converged: bool, step: float | None = None) -> Remedy:
        table = scheme_table(self._retro.stock, self._scheme, self.multipliers)
        return Remedy(table, float(np.linalg.norm(self.multipliers - 1)), self.rho, converged, step)


def straight_remedy(
    retro: Retrospective, scheme: str, quantity: str, *, definition: str = "ices", floor: float = 0.01
) -> Remedy:
    """Find the step along the direction of maximum slope at which the refitted rho is zero.

    With that direction d, the step h solves ::

        rho(max(1 + h d, floor)) = 0

    Cadigan (2006) found this step by trial. Here Newton's method finds it, starting from h = 0 and bisecting
    once the root is bracketed.

    Parameters
    ----------
    retro : Retrospective
        The runs. Every one must have converged inside its bounds.
    scheme : str
        The kind of input to change, one of ``SCHEMES``.
    quantity : str
        The quantity whose rho is to be removed.
    definition : str, default "ices"
        One of the definitions of ``mohns_rho``.
    floor : float, default 0.01
        The smallest multiplier allowed, between 0 and 1.

    Returns
    -------
    Remedy
        The multipliers, and whether the search succeeded.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> index = numbers / 100
    >>> index.loc[2009:] *= 2
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", index)], natural_mortality=0)
    >>> retro = vpa.retrospective(stock, peels=3)
    >>> remedy = vpa.straight_remedy(retro, "catchability", "abundance")
    >>> remedy.converged, round(abs(remedy.rho), 4)
    (True, 0.0)
    """
    surface = _Surface(retro, scheme, quantity, definition, floor)
    slope, sign = float(np.linalg.norm(surface.gradient)), np.sign(surface.rho)
    if abs(surface.rho) < RHO_TOLERANCE or not slope:
        return surface.remedy(abs(surface.rho) < RHO_TOLERANCE, 0.0)
    downhill = -sign * surface.gradient / slope
    stride = abs(surface.rho) / slope / 2
    near, far, reached = 0.0, np.inf, 0.0
    for _ in range(MOST_REFITS):
        rate = surface.gradient @ np.where(surface.multipliers > floor, downhill, 0.0)
        trial = reached - surface.rho / rate if rate else np.inf
        if not near < trial < min(far, near + stride):
            trial = min((near + far) / 2, near + stride)
        try:
            surface.visit(np.maximum(1 + trial * downhill, floor))
        except _UnsoundFit:
            far = trial
        else:
            reached = trial
            near, far = (trial, far) if surface.rho * sign > 0 else (near, trial)
        if abs(surface.rho) < RHO_TOLERANCE or near > MOST_STRIDES * stride or far - near < 1e-7 * stride:
            break
    return surface.remedy(abs(surface.rho) < RHO_TOLERANCE, float(-sign * reached))


def smallest_remedy(
    retro: Retrospective, scheme: str, quantity: str, *, definition: str = "ices", floor: float = 0.1
) -> Remedy:
    """Find the multipliers nearest to 1 that bring the refitted rho to zero.

    The multipliers w solve ::

        minimise |w - 1|    subject to    rho(w) = 0,  w >= floor

    The search is sequential quadratic programming with a diagonal Hessian, starting from w = 1. It finds a
    local minimum, so the length is an upper bound. The length also depends on ``floor``, because the fit
    works with logarithms, and a multiplier near zero has an unlimited effect at a distance of only 1.

    Parameters
    ----------
    retro : Retrospective
        The runs. Every one must have converged inside its bounds.
    scheme : str
        The kind of input to change, one of ``SCHEMES``.
    quantity : str
        The quantity whose rho is to be removed.
    definition : str, default "ices"
        One of the definitions of ``mohns_rho``.
    floor : float, default 0.1
        The smallest multiplier allowed, between 0 and 1.

    Returns
    -------
    Remedy
        The multipliers, and whether the search succeeded.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> index = numbers / 100
    >>> index.loc[2009:] *= 2
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", index)], natural_mortality=0)
    >>> retro = vpa.retrospective(stock, peels=3)
    >>> remedy = vpa.smallest_remedy(retro, "catchability", "abundance")
    >>> remedy.converged, round(abs(remedy.rho), 4)
    (True, 0.0)
    """
    # SciPy's SLSQP keeps a dense Hessian, and with hundreds of multipliers it takes several times longer.
    surface = _Surface(retro, scheme, quantity, definition, floor)
    pace, previous = np.full_like(surface.gradient, 0.5), np.zeros_like(surface.gradient)
    for _ in range(MOST_REFITS):
        change = _towards_zero(surface, pace, floor)
        if abs(surface.rho) < RHO_TOLERANCE and np.abs(change / pace).max() < MULTIPLIER_TOLERANCE:
            return surface.remedy(True)
        # A multiplier that turns back has overshot: its curvature is greater than was assumed.
        pace = np.where(change * previous < 0, 0.6 * pace, np.minimum(1.25 * pace, 1.0))
        previous = change
        for share in (1, 1 / 4, 1 / 16):
            try:
                surface.visit(np.maximum(surface.multipliers + share * change, floor))
                break
            except _UnsoundFit:
                continue
        else:
            break
    return surface.remedy(False)


def _towards_zero(surface: _Surface, pace: np.ndarray, floor: float) -> np.ndarray:
    """The best change if rho were linear, with no multiplier more than halved or doubled."""
    from scipy.optimize import brentq

    now, gradient = surface.multipliers, surface.gradient

    def change(price: float) -> np.ndarray:
        return np.clip(now + pace * (1 - price * gradient - now), np.maximum(floor, now / 2), 2 * now) - now

    def linear_rho(price: float) -> float:
        return surface.rho + gradient @ change(price)

    dearest = 1e4 * np.sign(linear_rho(0)) / (np.linalg.norm(gradient) or 1.0)
    is_reachable = linear_rho(0) * linear_rho(dearest) < 0
    return change(brentq(linear_rho, 0, dearest) if is_reachable else dearest)
