"""A fitted estimator, and the least squares that all of them share.

Series run along the last axis. Leading axes hold independent series, which is what makes the
simulations quick.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from repro.common.checks import as_floats
from repro.common.errors import InputError

from .prediction import (
    Array,
    Interval,
    Number,
    Prediction,
    check_confidence,
    lognormal_prediction,
    t_quantile,
)


class Curve(NamedTuple):
    """A model at some predictors: its value, its gradient in the coefficients, and error variance over σ²."""

    value: Array
    gradient: Array
    noise: Number = 1.0


@dataclass(frozen=True)
class Fit:
    """An estimator fitted to past broods. The ``fit_*`` functions return one.

    If several series were fitted at once, every number below gains their leading axes.

    Parameters
    ----------
    model : str
        The equation that was fitted, which names the coefficients in order.
    coefficients : ndarray, shape (k,)
        The estimates of the coefficients.
    covariance : ndarray, shape (k, k)
        The covariance matrix of those estimates.
    residual_variance : float
        The estimate of the error variance σ².
    n : int
        The number of broods that were used.
    r2 : float
        The share of the variation that is explained, on the scale that was fitted. For the ratio estimators
        it is measured about zero.
    converged : bool
        False if an iterative fit stopped short of a solution.
    """

    model: str
    coefficients: Array
    covariance: Array = field(repr=False)
    residual_variance: Number
    n: Number
    r2: Number
    _curve: Callable[..., Curve] = field(repr=False)
    _logarithmic: bool = field(default=False, repr=False)
    converged: Number = True

    @property
    def degrees_of_freedom(self) -> Number:
        """The number of broods less the number of coefficients."""
        return self.n - self.coefficients.shape[-1]

    @property
    def standard_errors(self) -> Array:
        """The standard error of each coefficient."""
        return np.sqrt(np.diagonal(self.covariance, axis1=-2, axis2=-1))

    @property
    def p_values(self) -> Array:
        """The two-sided p-value of the t test that each coefficient is zero."""
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.where(self.coefficients == 0, 0.0, np.abs(self.coefficients) / self.standard_errors)
        return 2 * stdtr(np.asarray(self.degrees_of_freedom)[..., None], -t)

    def interval(self, confidence: float = 0.95) -> Interval:
        """Give the confidence limits of the coefficients, from the t distribution.

        Parameters
        ----------
        confidence : float, default 0.95
            The level of the limits, between 0 and 1.

        Returns
        -------
        Interval
            The ``lower`` and ``upper`` limits, each of the shape of ``coefficients``.
        """
        check_confidence(confidence)
        t = np.asarray(t_quantile(self.degrees_of_freedom, confidence))[..., None]
        return Interval(
            self.coefficients - t * self.standard_errors, self.coefficients + t * self.standard_errors
        )

    def to_frame(self, confidence: float = 0.95) -> pd.DataFrame:
        """Give the coefficients of a fit to one series as a table.

        Parameters
        ----------
        confidence : float, default 0.95
            The level of the limits, between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            The ``estimate``, ``standard_error``, ``lower`` and ``upper`` limits and ``p`` of each
            coefficient.
        """
        if self.coefficients.ndim > 1:
            raise InputError(
                "This fit holds several series. Use its coefficients and interval, which are arrays."
            )
        names = ["R"] if len(self.coefficients) == 1 else list("abc")[: len(self.coefficients)]
        columns = {"estimate": self.coefficients, "standard_error": self.standard_errors}
        return pd.DataFrame(columns | self.interval(confidence)._asdict() | {"p": self.p_values}, names)

    def predict(self, *predictors: ArrayLike) -> Prediction:
        """Forecast the return of a new brood.

        Parameters
        ----------
        *predictors : array_like
            The brood's spawners or its sibling count, followed by the second regressor if one was fitted.

        Returns
        -------
        Prediction
            The forecast, of the shape of the predictors. Its variance is that of a new observation, so it
            includes both the error variance and the uncertainty of the coefficients.
        """
        values = [as_floats("predictor", predictor) for predictor in predictors]
        if not values or not all(np.isfinite(value).all() for value in values):
            raise InputError("The count to forecast from is missing.")
        if (values[0] < 0).any():
            raise InputError("The count to forecast from is negative.")
        value, gradient, noise = self._curve(self.coefficients, *np.broadcast_arrays(*values))
        estimation = np.einsum("...i,...ij,...j->...", gradient, self.covariance, gradient)
        variance = noise * self.residual_variance + np.maximum(estimation, 0.0)
        if self._logarithmic:
            return lognormal_prediction(value, variance, self.degrees_of_freedom)
        return Prediction(value, variance, self.degrees_of_freedom)


def paired(signed: tuple[str, ...] = (), **series: ArrayLike) -> tuple[list[Array], Array]:
    """Check series of counts; return them with gaps filled by 1, and the mask of complete broods."""
    arrays = {name: np.atleast_1d(as_floats(name, values)) for name, values in series.items()}
    shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
    if len({array.shape[-1] for array in arrays.values()}) > 1:
        raise InputError(f"The series must cover the same broods; got shapes {shapes}.")
    for name, array in arrays.items():
        if np.isinf(array).any() or (name not in signed and (array < 0).any()):
            raise InputError(f"The {name} hold a negative or infinite value. Use NaN for a missing one.")
    try:
        aligned = np.broadcast_arrays(*arrays.values())
    except ValueError as error:
        raise InputError(f"The series do not line up; got shapes {shapes}.") from error
    used = np.asarray(~np.isnan(aligned).any(axis=0))
    return [np.where(used, array, 1.0) for array in aligned], used


def linear_value(coefficients: Array, *columns: Number) -> tuple[Array, Array]:
    design = np.stack(np.broadcast_arrays(*columns), axis=-1)
    return (design * coefficients).sum(axis=-1), design


def inverse_cross_product(design: Array) -> tuple[Array, Array]:
    """(X′X)⁻¹ and (X′X)⁻¹X′, by the SVD of scaled columns, since counts and logarithms differ by 10⁶."""
    scale = np.linalg.norm(design, axis=-2, keepdims=True)
    if design.shape[-1] == 1 and (scale > 0).all():  # the ratios, which need no decomposition
        return scale**-2, (design / scale**2).swapaxes(-1, -2)
    left, singular, right = np.linalg.svd(design / np.where(scale > 0, scale, 1.0), full_matrices=False)
    if (singular[..., -1] <= 1e-10 * singular[..., 0]).any():
        raise InputError("The predictors do not vary enough among the broods to fit a slope.")
    root = (right / scale).swapaxes(-1, -2) / singular[..., None, :]
    return root @ root.swapaxes(-1, -2), root @ left.swapaxes(-1, -2)


def explained(response: Array, used: Array, residual_sum: Array, *, centred: bool = True) -> Number:
    centre = (
        (response * used).sum(axis=-1, keepdims=True) / used.sum(axis=-1, keepdims=True) if centred else 0.0
    )
    total = ((response - centre) ** 2 * used).sum(axis=-1)
    return np.where(total > 0, 1 - residual_sum / np.where(total > 0, total, 1.0), 0.0)[()]


def fit_linear(
    model: str,
    curve: Callable[..., Curve],
    size: int,
    predictors: list[Array],
    response: Array,
    used: Array,
    *,
    logarithmic: bool = False,
) -> Fit:
    """Weighted least squares for a `curve` that is linear in its `size` coefficients."""
    n = used.sum(axis=-1)
    if (n <= size).any():
        raise InputError(f"Too few broods: {n.min()} usable, and {model} needs at least {size + 1}.")
    offset, design, noise = curve(np.zeros(size), *predictors)
    weight = used / np.sqrt(noise)
    design, target = design * weight[..., None], (response - offset) * weight
    unscaled, solver = inverse_cross_product(design)
    coefficients = (solver @ target[..., None])[..., 0]
    residual_sum = ((target - (design @ coefficients[..., None])[..., 0]) ** 2).sum(axis=-1)
    variance = residual_sum / (n - size)
    r2 = explained(target, used, residual_sum, centred=size > 1)
    return Fit(model, coefficients, unscaled * variance[..., None, None], variance, n, r2, curve, logarithmic)


def minimise_squares(
    residuals: Callable[..., tuple[Array, Array]], start: Array, *series: Array, iterations: int = 200
) -> tuple[Array, Array]:
    """Levenberg-Marquardt on many problems at once, which scipy's solvers cannot take.

    `residuals(point, *series)` returns the residuals and their Jacobian, for parameters scaled to be near 1.
    Returns the solution and whether each problem converged.
    """
    solution = start.reshape(-1, start.shape[-1]).copy()
    data = [each.reshape(len(solution), -1) for each in series]
    errors, jacobian = residuals(solution, *data)
    active, damping = np.arange(len(solution)), np.full(len(solution), 1e-4)
    for _ in range(iterations):
        transposed = jacobian.swapaxes(-1, -2)
        normal = transposed @ jacobian + damping[:, None, None] * np.eye(start.shape[-1])
        step = -np.linalg.solve(normal, transposed @ errors[..., None])[..., 0]
        with np.errstate(over="ignore", invalid="ignore"):
            new_errors, new_jacobian = residuals(solution[active] + step, *(each[active] for each in data))
            better = (new_errors**2).sum(axis=-1) <= (errors**2).sum(axis=-1)
        solution[active[better]] += step[better]
        errors[better], jacobian[better] = new_errors[better], new_jacobian[better]
        damping = np.clip(np.where(better, damping / 3, damping * 10), 1e-9, 1e12)
        moving = np.abs(step).max(axis=-1) >= 1e-6
        active, damping, errors, jacobian = active[moving], damping[moving], errors[moving], jacobian[moving]
        if not len(active):
            break
    converged = ~np.isin(np.arange(len(solution)), active)
    return solution.reshape(start.shape), converged.reshape(start.shape[:-1])[()]
