"""The correction that keeps random survival from making a population grow."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike

from repro.common.checks import Array, as_floats
from repro.common.errors import InputError
from repro.ricker.life_history import LifeHistory

LARGEST_SD = 4.0


def correction_factor(life: LifeHistory, sd: ArrayLike) -> Array:
    """Compute the correction that keeps random survival from making a population grow.

    The eggs of one year come from several year classes, so lognormal noise r in the survival of each raises
    the geometric mean of egg production. Subtracting ``C = CF * sd**2`` from log survival restores it,
    where::

        CF = E[ ln(sum of w(a) exp(r(a))) ] / sd**2

    and w(a) is the share of lifetime eggs that are laid at age a. CF is 0 for a fish that spawns once, and
    tends to ``(1 - sum of w(a)**2) / 2`` as `sd` falls. The original study estimated it by simulation; here
    it is integrated numerically.

    Parameters
    ----------
    life : LifeHistory
        The life table, which gives the shares w(a).
    sd : array_like
        The standard deviation of log first-year survival, from 0 to 4.

    Returns
    -------
    ndarray
        The factor CF, in the shape of `sd`.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency. Appendix A.

    Examples
    --------
    >>> from repro.ricker import striped_bass
    >>> correction_factor(striped_bass(), [0.4, 1.6]).round(2)
    array([0.43, 0.37])
    """
    sds = as_floats("sd", sd)
    if not np.all((sds >= 0) & (sds <= LARGEST_SD)):
        raise InputError(
            f"The correction factor needs an SD of log survival from 0 to {LARGEST_SD:g}, not {sds}."
        )
    return _curve(life)(sds)


@lru_cache(maxsize=64)
def _curve(life: LifeHistory) -> Chebyshev:
    shares = life.egg_shares
    small = shares < 1e-4  # too small for their noise to matter, so they are pooled
    shares = np.append(shares[~small], shares[small].sum())
    return Chebyshev.interpolate(
        lambda sds: np.array([_mean_log_sum(shares, sd) / sd**2 for sd in sds]), 13, domain=[0, LARGEST_SD]
    )


def _mean_log_sum(shares: Array, sd: float) -> float:
    """E ln X is the integral over ln t of exp(-t) - E exp(-tX), and E exp(-tX) is a product over ages."""
    step = 0.4
    t = np.exp(np.arange(-32, 24, step))
    nodes, weights = hermegauss(48)
    by_age = np.exp(-t[:, None, None] * shares[:, None] * np.exp(sd * nodes)) @ (weights / weights.sum())
    return float(step * np.sum(np.exp(-t) - by_age.prod(axis=1)))
