"""Regression with an intercept that drifts, fitted afresh before every year in one pass.

    y(t) = level(t) + x(t)′b + e(t),    level(t) = level(t − 1) + w(t),    Var(w) = q·Var(e)

The Kalman filter of the level is linear, so it is run on y and on each regressor alike, and b is the weighted
regression of the innovations of y on those of x. Running sums of their
products then give the fit to every leading part of the series.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .prediction import Array

VARIANCE_RATIOS = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0)
LEAST_VARIATION = 1e-9


@dataclass(frozen=True)
class DriftingFits:
    """Row t of each array is the fit to the rows before t. It is NaN until they can determine one."""

    n: Array
    ratio: Array
    slopes: Array
    residual_variance: Array
    _filtered: Array  # the filter's forecast of y and of each regressor
    _spread: Array  # its variance, over Var(e)
    _slope_covariance: Array  # over Var(e)

    @property
    def degrees_of_freedom(self) -> Array:
        return self.n - 1 - self.slopes.shape[1]

    def predict(self, regressors: Array) -> tuple[Array, Array]:
        """The mean and variance of each y(t), given x(t) and the rows before it."""
        surprise = regressors - self._filtered[:, 1:]
        estimation = np.einsum("ti,tij,tj->t", surprise, self._slope_covariance, surprise)
        mean = self._filtered[:, 0] + (surprise * self.slopes).sum(axis=1)
        return mean, self.residual_variance * (self._spread + estimation)


def fit_drifting(
    response: Array, regressors: Array, ratios: Sequence[float] = VARIANCE_RATIOS
) -> DriftingFits:
    """Fit `response` (years) to `regressors` (years by columns), skipping the rows with a NaN.

    Each year's q is the one of `ratios` with the highest restricted likelihood, which is, with F the
    innovations' variances over Var(e) and S the weighted cross products of those of x,

        −2 ln L = (n − 1 − columns) ln RSS + Σ ln F + ln |S| + constant
    """
    data = np.column_stack([response, regressors])
    used = ~np.isnan(data).any(axis=1)
    filtered, spread = _filter_level(data, used, np.asarray(ratios))
    informative = used[:, None] & np.isfinite(spread)
    innovations = np.where(informative[..., None], (data[:, None] - filtered) / np.sqrt(spread)[..., None], 0)
    products = _sum_before(innovations[..., :, None] * innovations[..., None, :])
    n, columns = _sum_before(used.astype(int)), regressors.shape[1]

    cross, with_response = products[..., 1:, 1:], products[..., 1:, 0]
    determinant, diagonal = np.linalg.det(cross), np.diagonal(cross, axis1=-2, axis2=-1)
    varied = (determinant > LEAST_VARIATION * diagonal.prod(axis=-1)) & (diagonal > LEAST_VARIATION).all(
        axis=-1
    )
    degrees = (n - 1 - columns)[:, None]
    possible = varied & (degrees > 0)
    inverse = np.linalg.inv(np.where(possible[..., None, None], cross, np.eye(columns)))
    slopes = (inverse * with_response[..., None, :]).sum(axis=-1)
    squares = np.maximum(products[..., 0, 0] - (slopes * with_response).sum(axis=-1), np.finfo(float).tiny)
    deviance = (
        degrees * np.log(squares)
        + _sum_before(np.log(np.where(informative, spread, 1.0)))
        + np.log(np.where(possible, determinant, 1.0))
    )
    # With one degree of freedom every q is as likely; rounding lets the tie go to the first.
    choice = np.where(possible, deviance.round(9), np.inf).argmin(axis=1)
    best = np.arange(len(data)), choice
    blank = np.where(possible[best], 0.0, np.nan)
    return DriftingFits(
        n,
        np.asarray(ratios)[choice] + blank,
        slopes[best] + blank[:, None],
        squares[best] / (degrees[:, 0] + blank),
        filtered[best] + blank[:, None],
        spread[best],
        inverse[best],
    )


def _filter_level(data: Array, used: Array, ratios: Array) -> tuple[Array, Array]:
    """One-step forecasts (years, ratios, columns) and their variances F. The first row sets the level."""
    filtered = np.full((len(data), len(ratios), data.shape[1]), np.nan)
    spread = np.full(filtered.shape[:2], np.nan)
    if not used.any():
        return filtered, spread
    first = int(used.argmax())
    level, variance = data[first], np.ones(len(ratios))
    for year in range(first + 1, len(data)):
        variance = variance + ratios
        filtered[year], spread[year] = level, variance + 1
        if used[year]:
            variance = variance / spread[year]  # which is also the gain
            level = level + variance[:, None] * (data[year] - level)
    return filtered, spread


def _sum_before(values: Array) -> Array:
    return np.concatenate([np.zeros_like(values[:1]), values[:-1].cumsum(axis=0)])
