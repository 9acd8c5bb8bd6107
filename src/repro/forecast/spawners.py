"""Forecasts of a brood's return from its spawners."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from repro.common.checks import as_floats
from repro.common.errors import InputError, unknown_name

from .fit import (
    Curve,
    Fit,
    explained,
    fit_linear,
    inverse_cross_product,
    linear_value,
    minimise_squares,
    paired,
)
from .prediction import Array, Prediction, lognormal_prediction


def fit_spawner_recruit(spawners: ArrayLike, recruits: ArrayLike) -> Fit:
    """Fit the three-parameter Ricker curve R = A·E^B·exp(−CE).

    Parameters
    ----------
    spawners : array_like, shape (..., n)
        The escapement E of each of n broods. A brood with a NaN is left out, and a zero is an error. Leading
        axes hold independent series.
    recruits : array_like, shape (..., n)
        The return R of the same broods: either their total, to be split by ``apportion``, or that of one age.

    Returns
    -------
    Fit
        The fit, with the coefficients a, b and c. Its forecasts are medians, with n − 3 degrees of freedom.

    Notes
    -----
    The curve is fitted by least squares on logarithms::

        ln R = a + b ln E + cE + e,    Var(e) = σ²

    References
    ----------
    Brannian, Mathisen and McCaughran (1982), the report on Egegik sockeye that the book replicates.

    Examples
    --------
    >>> fit = fit_spawner_recruit([2, 4, 6, 8, 10, 12], [9, 12, 19, 17, 21, 18])
    >>> print(fit.predict(7).estimate.round(1))
    17.6
    """
    escapement, returns, used = _positive_pairs(spawners, recruits)
    model = "ln R = a + b ln E + cE"
    return fit_linear(model, _three_parameter, 3, [escapement], np.log(returns), used, logarithmic=True)


def apportion(total: Prediction, shares: ArrayLike) -> Prediction:
    """Forecast one age as its mean share of a forecast of the whole brood.

    Parameters
    ----------
    total : Prediction
        The forecast of the brood's total return, from a model fitted to logarithms.
    shares : array_like, shape (..., n)
        The age's share P of each of n past broods, from 0 to 1. A NaN is left out.

    Returns
    -------
    Prediction
        The forecast of that age.

    Notes
    -----
    The share is taken to be independent of the total. With cv the coefficient of variation of the shares::

        estimate = total · mean(P)
        variance of the log = that of the total + ln(1 + cv²(1 + 1/n))

    Examples
    --------
    >>> total = fit_spawner_recruit([2, 4, 6, 8, 10, 12], [9, 12, 19, 17, 21, 18]).predict(7)
    >>> print(apportion(total, [0.4, 0.5, 0.6]).estimate.round(1))
    8.8
    """
    if total.log_variance is None:
        raise InputError("Only a forecast from a model fitted to logarithms can be apportioned.")
    past = np.atleast_1d(as_floats("shares", shares))
    n = np.isfinite(past).sum(axis=-1)
    if (n < 2).any() or (past < 0).any() or (past > 1).any():
        raise InputError("Apportionment needs the shares of at least 2 broods, each between 0 and 1.")
    mean = np.nanmean(past, axis=-1)
    if (mean == 0).any():
        raise InputError("This age had no share of any complete brood.")
    scatter = np.log1p(np.nanvar(past, axis=-1, ddof=1) / mean**2 * (1 + 1 / n))
    with np.errstate(divide="ignore"):
        log_estimate = np.log(total.estimate * mean)
    return lognormal_prediction(log_estimate, total.log_variance + scatter, total.degrees_of_freedom)


def fit_ricker(spawners: ArrayLike, recruits: ArrayLike, *, errors: str = "lognormal") -> Fit:
    """Fit the two-parameter Ricker curve, taking the spawners as counted without error.

    For one stock's reference points and their limits, use ``fit_recruitment``.

    Parameters
    ----------
    spawners : array_like, shape (..., n)
        The escapement E of each of n broods. A brood with a NaN is left out, and a zero is an error. Leading
        axes hold independent series.
    recruits : array_like, shape (..., n)
        The return R of the same broods.
    errors : {"lognormal", "normal"}, default "lognormal"
        Whether the errors multiply the recruits or are added to them.

    Returns
    -------
    Fit
        The fit, with the coefficients a and b. Under density dependence b is negative.

    Notes
    -----
    The two models are Models I and II of Brannian, Mathisen and McCaughran (1982)::

        lognormal:  R = E·exp(a + bE + e), by regression of ln(R/E) on E
        normal:     R = E·exp(a + bE) + e, by nonlinear least squares

    Examples
    --------
    >>> fit_ricker([2, 4, 6, 8, 10, 12], [9, 12, 19, 17, 21, 18]).coefficients.round(2).tolist()
    [1.64, -0.1]
    """
    if errors not in ("lognormal", "normal"):
        raise unknown_name("error model", errors, ("lognormal", "normal"))
    escapement, returns, used = _positive_pairs(spawners, recruits)
    fit = fit_linear(
        "ln R = ln E + a + bE", _log_ricker, 2, [escapement], np.log(returns), used, logarithmic=True
    )
    if errors == "lognormal":
        return fit
    units = _coefficient_units(escapement)
    largest = returns.max(axis=-1, keepdims=True)

    series = (escapement * units[..., 1:], returns / largest, escapement / largest, used)
    point, converged = minimise_squares(_normal_residuals, fit.coefficients / units, *series)
    residual_sum, covariance = _at_solution(*_normal_residuals(point, *series), units, fit.degrees_of_freedom)
    residual_sum = residual_sum * largest[..., 0] ** 2
    variance, r2 = residual_sum / fit.degrees_of_freedom, explained(returns, used, residual_sum)
    return Fit("R = E exp(a + bE)", point * units, covariance, variance, fit.n, r2, _ricker, False, converged)


def fit_ludwig_walters(spawners: ArrayLike, recruits: ArrayLike, *, variance_ratio: float = 1.0) -> Fit:
    """Fit the Ricker curve with errors in the counts, after Ludwig and Walters (1981).

    Parameters
    ----------
    spawners : array_like, shape (..., n)
        The escapement E of each of n successive generations. A NaN is left out, and a zero is an error.
        Leading axes hold independent series.
    recruits : array_like, shape (..., n)
        The return R of the same generations.
    variance_ratio : float, default 1
        The ratio λ of the variance of the counting error to that of the process error. As λ nears 0, the fit
        becomes that of ``fit_ricker``.

    Returns
    -------
    Fit
        The fit, with the coefficients a and b. Its ``residual_variance`` estimates that of the process error.

    Notes
    -----
    Each generation is counted with one lognormal error v, which enters its count as recruits and then its
    count as spawners. The process error is::

        u(i) = ln(R(i)/E(i)) − v(i+1) + v(i) − a − b·E(i)·exp(−v(i))

    The fit minimises Σu² + Σv²/λ over a, b and every v, and divides that minimum by n − 2 to estimate Var(u).
    A forecast is of the counted return from a counted escapement, so its log variance has the linearised
    error term Var(u)·[1 + λ + λ(1 + bE)²].

    On a short, noisy series the minimum can run off to a very steep curve. Check ``converged``, and compare
    the result with that of ``fit_ricker``.

    Examples
    --------
    >>> fit = fit_ludwig_walters([2, 4, 6, 8, 10, 12], [9, 12, 19, 17, 21, 18], variance_ratio=1.5)
    >>> print(fit.predict(7).estimate.round(), fit.converged)
    18.0 True
    """
    if not 0 < variance_ratio < np.inf:
        raise InputError(f"The variance ratio must be above zero; got {variance_ratio}.")
    start = fit_ricker(spawners, recruits)
    escapement, returns, used = _positive_pairs(spawners, recruits)
    units = _coefficient_units(escapement)
    productivity, scaled = np.log(returns / escapement), escapement * units[..., 1:]
    residuals = partial(_counting_residuals, spread=np.sqrt(variance_ratio))
    no_errors = np.zeros((*used.shape[:-1], used.shape[-1] + 1))
    first = np.concatenate([start.coefficients / units, no_errors], axis=-1)
    point, converged = minimise_squares(residuals, first, productivity, scaled, used)
    residual_sum, covariance = _at_solution(
        *residuals(point, productivity, scaled, used), units, start.degrees_of_freedom
    )
    coefficients = point[..., :2] * units
    misfit = ((productivity - point[..., :1] - point[..., 1:2] * scaled) ** 2 * used).sum(axis=-1)
    variance, r2 = residual_sum / start.degrees_of_freedom, explained(productivity, used, misfit)
    curve = partial(_log_ricker, variance_ratio=variance_ratio)
    return Fit(start.model, coefficients, covariance, variance, start.n, r2, curve, True, converged)


def _normal_residuals(
    point: Array, scaled: Array, recruits: Array, spawners: Array, used: Array
) -> tuple[Array, Array]:
    productivity, gradient = linear_value(point[..., None, :], 1.0, scaled)
    value = spawners * np.exp(productivity) * used
    return value - recruits * used, gradient * value[..., None]


def _counting_residuals(
    point: Array, productivity: Array, spawners: Array, used: Array, *, spread: float
) -> tuple[Array, Array]:
    """Every u, then every v/√λ. `point` holds a, b and those v/√λ."""
    a, b, standardised = point[..., :1], point[..., 1:2], point[..., 2:]
    v, n = spread * standardised, used.shape[-1]
    true, broods = spawners * np.exp(-v[..., :-1]), np.arange(n)
    process = (productivity - np.diff(v) - a - b * true) * used
    jacobian = np.zeros((*used.shape[:-1], 2 * n + 1, n + 3))
    jacobian[..., broods, 0] = -1.0 * used
    jacobian[..., broods, 1] = -true * used
    jacobian[..., broods, broods + 2] = spread * (1 + b * true) * used
    jacobian[..., broods, broods + 3] = -spread * used
    jacobian[..., n:, 2:] = np.eye(n + 1)
    return np.concatenate([process, standardised], axis=-1), jacobian


def _positive_pairs(spawners: ArrayLike, recruits: ArrayLike) -> tuple[Array, Array, Array]:
    (escapement, returns), used = paired(spawners=spawners, recruits=recruits)
    if (escapement == 0).any() or (returns == 0).any():
        raise InputError("A count of zero has no logarithm. Set it to NaN to leave that brood out.")
    return escapement, returns, used


def _coefficient_units(escapement: Array) -> Array:
    largest = escapement.max(axis=-1)
    return np.stack([np.ones_like(largest), 1 / largest], axis=-1)


def _at_solution(residuals: Array, jacobian: Array, units: Array, degrees: Array) -> tuple[Array, Array]:
    """The sum of squares, and the covariance of a and b in the caller's units."""
    residual_sum = (residuals**2).sum(axis=-1)
    unscaled = inverse_cross_product(jacobian)[0][..., :2, :2] * units[..., None] * units[..., None, :]
    return residual_sum, unscaled * (residual_sum / degrees)[..., None, None]


def _log_spawners(escapement: Array) -> Array:
    if (escapement == 0).any():
        raise InputError("The curve gives no forecast from an escapement of zero.")
    return np.log(escapement)


def _three_parameter(coefficients: Array, escapement: Array) -> Curve:
    return Curve(*linear_value(coefficients, 1.0, _log_spawners(escapement), escapement))


def _log_ricker(coefficients: Array, escapement: Array, *, variance_ratio: float = 0.0) -> Curve:
    productivity, gradient = linear_value(coefficients, 1.0, escapement)
    noise = 1 + variance_ratio * (1 + (1 + coefficients[..., 1] * escapement) ** 2)
    return Curve(_log_spawners(escapement) + productivity, gradient, noise)


def _ricker(coefficients: Array, escapement: Array) -> Curve:
    productivity, gradient = linear_value(coefficients, 1.0, escapement)
    value = escapement * np.exp(productivity)
    return Curve(value, gradient * value[..., None])
