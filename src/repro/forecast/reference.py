"""The reference points of a Ricker curve, R = αS·exp(−βS)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from repro.common.checks import as_floats

from .prediction import Array, Number

SHARE_OF_MSY = 0.9
# For any α, the escapements that give that share lie near these multiples of Smsy.
_NEAR_ENDS, _NEWTON_STEPS = (0.65, 1.42), 6
_LEAST_SURPLUS, _MOST_SURPLUS = 1e-6, 500.0


def reference_points(log_alpha: ArrayLike, beta: ArrayLike) -> dict[str, Number]:
    """Compute the reference points of the Ricker curve R = αS·exp(−βS).

    Parameters
    ----------
    log_alpha : array_like
        The logarithm of α, the recruits per spawner at low abundance.
    beta : array_like
        The strength of density dependence, per spawner. It is broadcast against ``log_alpha``.

    Returns
    -------
    dict of str to float or ndarray
        Each value has the broadcast shape, and all but ``umsy`` are in the units of the spawners.

        - ``smsy``: the escapement that gives the maximum sustained yield.
        - ``umsy``: the share of the run that is then caught.
        - ``sgen``: the escapement whose recruits equal Smsy.
        - ``smax``: the escapement that gives the most recruits.
        - ``msy``: the maximum sustained yield.
        - ``s90_low``, ``s90_high``: the ends of the range of escapements that give at least 90% of it.

    Notes
    -----
    With W the principal branch of Lambert's function::

        Umsy = 1 − W(e/α),    Smsy = Umsy/β,    Sgen = −W(−Umsy/α)/β,    Smax = 1/β

    A stock with α ≤ 1 has no surplus, and all but Smax are 0. With β ≤ 0 the yield has no maximum, and all
    but Umsy are infinite.

    Examples
    --------
    >>> from repro.forecast import reference_points
    >>> points = reference_points(1.5, 0.001)
    >>> print(points["smsy"].round(), points["umsy"].round(2), points["msy"].round())
    595.0 0.6 876.0
    >>> print(points["s90_low"].round(), points["s90_high"].round())
    384.0 836.0
    """
    log_alpha, beta = np.broadcast_arrays(as_floats("log_alpha", log_alpha), as_floats("beta", beta))
    surplus = np.clip(log_alpha, _LEAST_SURPLUS, _MOST_SURPLUS)
    with np.errstate(invalid="ignore"):  # a NaN stays a NaN
        umsy = 1 - lambertw(np.exp(1 - surplus)).real
        sgen = -lambertw(-umsy * np.exp(-surplus)).real
    msy = sustained_yield(umsy, surplus, 1.0)
    low, high = (_escapement_yielding(SHARE_OF_MSY * msy, surplus, near * umsy) for near in _NEAR_ENDS)
    # Those were in units of 1/β.
    smax = np.where(beta <= 0, np.inf, 1 / np.maximum(beta, 1e-300))
    unit = np.where(log_alpha <= 0, 0.0, smax)
    with np.errstate(over="ignore"):
        return {
            "smsy": umsy * unit,
            "umsy": np.where(log_alpha <= 0, 0.0, umsy)[()],
            "sgen": sgen * unit,
            "smax": smax[()],
            "msy": msy * unit,
            "s90_low": low * unit,
            "s90_high": high * unit,
        }


def sustained_yield(spawners: Number, log_alpha: Number, beta: Number) -> Number:
    """Recruits less spawners."""
    with np.errstate(over="ignore"):
        return spawners * np.expm1(log_alpha - beta * spawners)


def _escapement_yielding(wanted: Array, log_alpha: Array, spawners: Array) -> Array:
    """Newton's method from `spawners`, with β = 1."""
    for _ in range(_NEWTON_STEPS):
        surplus = np.expm1(log_alpha - spawners)
        spawners = spawners - (spawners * surplus - wanted) / (surplus - spawners * (1 + surplus))
    return spawners
