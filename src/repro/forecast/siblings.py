"""Forecasts of an age class from the fish of its brood that have already returned."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from repro.common.errors import InputError

from .fit import Curve, Fit, fit_linear, linear_value, paired
from .prediction import Array


def fit_sibling_regression(
    siblings: ArrayLike, returns: ArrayLike, *, second: ArrayLike | None = None
) -> Fit:
    """Regress an age class on the fish of the same brood that returned a year earlier.

    Parameters
    ----------
    siblings : array_like, shape (..., n)
        The count X of each of n broods at the younger age. A brood with a NaN is left out, and leading axes
        hold independent series.
    returns : array_like, shape (..., n)
        The count Y of the same broods at the older age.
    second : array_like, shape (..., n), optional
        A second regressor Z, which adds a term cZ. The fit's ``predict`` then takes X and Z.

    Returns
    -------
    Fit
        The fitted line, with the coefficients a and b.

    Notes
    -----
    The model, and the variance of a forecast from it, are::

        Y = a + bX + e,    Var(e) = σ²
        Var(forecast) = s² [1 + 1/n + (X − mean X)² / Σ(X − mean X)²]

    A count of zero is data and stays in. A line can forecast fewer than no fish, which ``hindcast`` raises to
    zero.

    References
    ----------
    Brannian, Mathisen and McCaughran (1982), the report on Egegik sockeye that the book replicates.

    Examples
    --------
    >>> fit = fit_sibling_regression([10, 20, 30, 40], [32, 48, 71, 89])
    >>> fit.coefficients.round(2).tolist()
    [11.5, 1.94]
    >>> print(fit.predict(25).estimate.round())
    60.0
    """
    extra = {} if second is None else {"second": second}
    (response, *predictors), used = paired(("second",), returns=returns, siblings=siblings, **extra)
    model = "Y = a + bX" if second is None else "Y = a + bX + cZ"
    return fit_linear(model, _line, len(predictors) + 1, predictors, response, used)


def fit_mean_ratio(siblings: ArrayLike, returns: ArrayLike) -> Fit:
    """Fit the mean of the ratios of an age class to its siblings.

    Parameters
    ----------
    siblings : array_like, shape (..., n)
        The count X of each of n broods at the younger age. A brood with a NaN is left out, and leading axes
        hold independent series.
    returns : array_like, shape (..., n)
        The count Y of the same broods at the older age.

    Returns
    -------
    Fit
        The fit, whose one coefficient is the ratio R.

    Notes
    -----
    This is a line through the origin whose scatter grows in proportion to X::

        Y = RX + e,    Var(e) = X²σ²,    R = mean(Y/X)
        Var(forecast) = s² X² (1 + 1/n)

    A brood with X = 0 has no ratio and is left out, and ``predict(0)`` is an error. With the brood's return
    to date as X, this is the return-to-date estimator.

    References
    ----------
    Brannian, Mathisen and McCaughran (1982), the report on Egegik sockeye that the book replicates.

    Examples
    --------
    >>> fit_mean_ratio([10, 20, 40], [30, 40, 40]).coefficients.round(3).tolist()
    [2.0]
    """
    return _fit_ratio(siblings, returns, power=2)


def fit_ratio_of_means(siblings: ArrayLike, returns: ArrayLike) -> Fit:
    """Fit the ratio of the mean of an age class to the mean of its siblings.

    Parameters
    ----------
    siblings : array_like, shape (..., n)
        The count X of each of n broods at the younger age. A brood with a NaN is left out, and leading axes
        hold independent series.
    returns : array_like, shape (..., n)
        The count Y of the same broods at the older age.

    Returns
    -------
    Fit
        The fit, whose one coefficient is the ratio R.

    Notes
    -----
    This is a line through the origin whose variance grows in proportion to X (Cochran 1977)::

        Y = RX + e,    Var(e) = Xσ²,    R = ΣY / ΣX
        Var(forecast) = s² (X + X²/ΣX)

    A brood with X = 0 has no ratio and is left out, and ``predict(0)`` is an error. With the brood's return
    to date as X, this is the return-to-date estimator.

    References
    ----------
    Brannian, Mathisen and McCaughran (1982), the report on Egegik sockeye that the book replicates.

    Examples
    --------
    >>> fit_ratio_of_means([10, 20, 40], [30, 40, 40]).coefficients.round(3).tolist()
    [1.571]
    """
    return _fit_ratio(siblings, returns, power=1)


def _fit_ratio(siblings: ArrayLike, returns: ArrayLike, power: int) -> Fit:
    (younger, older), used = paired(siblings=siblings, returns=returns)
    counted = younger > 0
    curve = partial(_ray, power=power)
    return fit_linear("Y = RX", curve, 1, [np.where(counted, younger, 1.0)], older, used & counted)


def _line(coefficients: Array, *predictors: Array) -> Curve:
    if len(predictors) != coefficients.shape[-1] - 1:
        raise InputError(
            f"This regression takes {coefficients.shape[-1] - 1} predictors; got {len(predictors)}."
        )
    return Curve(*linear_value(coefficients, 1.0, *predictors))


def _ray(coefficients: Array, siblings: Array, *, power: int) -> Curve:
    if (siblings == 0).any():
        raise InputError("A ratio gives no forecast from a count of zero.")
    return Curve(*linear_value(coefficients, siblings), siblings**power)
