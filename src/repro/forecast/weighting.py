"""Scoring estimators by their past errors, and averaging them by those scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from repro.common.checks import as_floats
from repro.common.errors import InputError

from .prediction import Array, Prediction, fewest_degrees


def running_rvf(errors: ArrayLike) -> Array:
    """Compute the residual variance of forecast (RVF) after each year.

    Parameters
    ----------
    errors : array_like, shape (years, ...)
        Each year's forecast less the observed return, with NaN for a year that had no forecast.

    Returns
    -------
    ndarray
        The RVF up to each year, of the same shape. It is NaN until there has been a forecast.

    Notes
    -----
    RVF = Σ error² / (n − 1), where the divisor is 1 after the first forecast.

    References
    ----------
    Brannian, Mathisen and McCaughran (1982), the report on Egegik sockeye that the book replicates.

    Examples
    --------
    >>> running_rvf([3, 4, float("nan"), 5]).tolist()
    [9.0, 25.0, 25.0, 25.0]
    """
    values = np.atleast_1d(as_floats("errors", errors))
    count = np.cumsum(~np.isnan(values), axis=0)
    with np.errstate(over="ignore"):
        return np.where(count > 0, np.nancumsum(values**2, axis=0) / np.maximum(count - 1, 1), np.nan)


def rvf_weights(rvf: ArrayLike) -> Array:
    """Weight estimators in inverse proportion to their residual variance of forecast (RVF).

    Parameters
    ----------
    rvf : array_like, shape (estimators, ...)
        The RVF of each estimator, or NaN if it has not yet made a forecast.

    Returns
    -------
    ndarray
        Weights of the same shape, which add to 1 along the first axis.

    Notes
    -----
    An estimator whose RVF is NaN gets no weight, unless all are NaN, when they weigh the same. Estimators
    that have never erred share all the weight.

    Examples
    --------
    >>> rvf_weights([1.0, 3.0, float("nan")]).tolist()
    [0.75, 0.25, 0.0]
    """
    scores = np.atleast_1d(as_floats("RVFs", rvf))
    if (scores < 0).any() or not len(scores):
        raise InputError("Weights need at least one RVF, and none may be negative.")
    perfect, scored = scores == 0, np.isfinite(scores) & (scores > 0)
    precision = np.where(scored, 1 / np.where(scored, scores, 1.0), 0.0)
    weights = np.where(perfect.any(axis=0), perfect, np.where(scored.any(axis=0), precision, 1.0))
    return weights / weights.sum(axis=0)


def weighted_average(
    predictions: Sequence[Prediction], weights: ArrayLike, *, correlation: float = 1.0
) -> Prediction:
    """Average several forecasts of the same return.

    Parameters
    ----------
    predictions : sequence of Prediction
        The forecasts.
    weights : array_like, shape (len(predictions), ...)
        The weight w of each forecast. The weights are scaled to add to 1.
    correlation : float, default 1
        The correlation ρ between the errors of the forecasts. They all miss the same return, so it is usually
        high, and 1 is the upper bound. Brannian, Mathisen and McCaughran (1982) take it to be 0.

    Returns
    -------
    Prediction
        The average, with the fewest degrees of freedom that any of the forecasts has.

    Notes
    -----
    The average and its variance are::

        estimate = Σ w·estimate
        variance = (1 − ρ) Σ w²·variance + ρ (Σ w·sd)²

    Examples
    --------
    >>> pair = [Prediction(100.0, 36.0, 8), Prediction(200.0, 64.0, 9)]
    >>> average = weighted_average(pair, [1, 1], correlation=0)
    >>> print(average.estimate, average.standard_deviation)
    150.0 5.0
    """
    shares = np.atleast_1d(as_floats("weights", weights))
    if len(shares) != len(predictions):
        raise InputError(f"There are {len(predictions)} predictions and {len(shares)} weights.")
    if not (np.isfinite(shares).all() and (shares >= 0).all() and (shares.sum(axis=0) > 0).all()):
        raise InputError("Weights must be zero or more, and not all zero.")
    if not 0 <= correlation <= 1:
        raise InputError(f"The correlation must lie between 0 and 1; got {correlation}.")
    parts = list(zip(shares / shares.sum(axis=0), predictions, strict=True))
    spreads = [share * part.standard_deviation for share, part in parts]
    variance = (1 - correlation) * sum(spread**2 for spread in spreads) + correlation * sum(spreads) ** 2
    return Prediction(
        sum(share * part.estimate for share, part in parts), variance, fewest_degrees(predictions)
    )


def best_by_criteria(estimates: pd.DataFrame, observed: pd.Series) -> pd.Series:
    """Find the best estimator by each of the four criteria of Brannian, Mathisen and McCaughran (1982).

    Parameters
    ----------
    estimates : pandas.DataFrame
        The forecasts, with a row for each year and a column for each estimator. NaN is a year without a
        forecast.
    observed : pandas.Series
        The return of each year.

    Returns
    -------
    pandas.Series
        The name of the best estimator by each criterion.

        - ``signed_error``: its sum of percent errors is nearest to zero.
        - ``absolute_error``: its sum of absolute percent errors is the least.
        - ``years_closest``: it had the smallest error in the most years.
        - ``years_least_rvf``: it had the smallest running RVF in the most years.

    Notes
    -----
    A tie goes to the earlier column. The sums favour an estimator that skipped years, and they leave out a
    year whose observed return is zero. ``rank_methods`` makes a fairer comparison.

    Examples
    --------
    >>> estimates = pd.DataFrame({"wild": [150, 50], "steady": [110, 110]})
    >>> best_by_criteria(estimates, pd.Series([100, 100])).tolist()
    ['wild', 'steady', 'steady', 'steady']
    """
    actual = observed.reindex(estimates.index)
    errors = estimates.sub(actual, axis=0).dropna(how="all").dropna(axis=1, how="all")
    relative = errors.div(actual.where(actual > 0), axis=0).dropna(axis=1, how="all")
    if relative.empty:
        raise InputError("No year has both a forecast and an observed return above zero.")
    rvf = pd.DataFrame(running_rvf(errors), errors.index, errors.columns)

    def most_often_least(scores: pd.DataFrame) -> str:
        return scores.eq(scores.min(axis=1), axis=0).sum().idxmax()

    return pd.Series(
        {
            "signed_error": relative.sum().abs().idxmin(),
            "absolute_error": relative.abs().sum().idxmin(),
            "years_closest": most_often_least(errors.abs()),
            "years_least_rvf": most_often_least(rvf),
        }
    )
