"""A forecast with its variance and interval."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp0f1, stdtrit

from repro.common.checks import Array
from repro.common.errors import InputError
from repro.common.intervals import Interval as Interval

# A float for one series; an array for many series, or for many predictions from one.
Number = Any


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"The confidence must lie between 0 and 1, such as 0.8; got {confidence}.")


def t_quantile(degrees_of_freedom: Number, confidence: float) -> Number:
    if np.ndim(degrees_of_freedom) == 0:
        return stdtrit(degrees_of_freedom, (1 + confidence) / 2)
    # The quantile is slow, and a batch holds few distinct degrees of freedom.
    distinct, where = np.unique(degrees_of_freedom, return_inverse=True)
    return stdtrit(distinct, (1 + confidence) / 2)[where].reshape(np.shape(degrees_of_freedom))


@dataclass(frozen=True)
class Prediction:
    """A forecast of a number of fish, with its uncertainty.

    Parameters
    ----------
    estimate : float or ndarray
        The point forecast. From a model fitted to logarithms it is the median.
    variance : float or ndarray
        The variance of the coming return about the forecast, in fish squared. It includes both process error
        and estimation error.
    degrees_of_freedom : float or ndarray
        The degrees of freedom of the t distribution behind the interval.
    log_variance : float or ndarray, optional
        The variance of the logarithm, if the model was fitted to logarithms.

    Examples
    --------
    >>> lower, upper = Prediction(100.0, 400.0, 10).interval(0.8)
    >>> print(round(lower), round(upper))
    73 127
    """

    estimate: Number
    variance: Number
    degrees_of_freedom: Number
    log_variance: Number = None

    @property
    def standard_deviation(self) -> Number:
        """The square root of ``variance``."""
        return np.sqrt(self.variance)

    def interval(self, confidence: float = 0.95) -> Interval:
        """Give the central prediction interval.

        It is estimate ± t·sd, stopped at zero. For a model fitted to logarithms it is estimate · exp(± t·sd
        of the logarithm).

        Parameters
        ----------
        confidence : float, default 0.95
            The chance that the return falls between the limits.

        Returns
        -------
        Interval
            The ``lower`` and ``upper`` limits, in fish.
        """
        check_confidence(confidence)
        t = t_quantile(self.degrees_of_freedom, confidence)
        if self.log_variance is not None:
            with np.errstate(over="ignore"):
                spread = np.exp(t * np.sqrt(self.log_variance))
            return Interval(self.estimate / spread, self.estimate * spread)
        margin = t * self.standard_deviation
        return Interval(np.maximum(self.estimate - margin, 0.0), np.maximum(self.estimate + margin, 0.0))


def lognormal_variance(log_mean: ArrayLike, log_variance: ArrayLike, *, n: ArrayLike | None = None) -> Number:
    """Compute the variance of a quantity whose logarithm is normal.

    Parameters
    ----------
    log_mean : array_like
        The mean m of the logarithm.
    log_variance : array_like
        The variance s² of the logarithm.
    n : array_like, optional
        The size of the sample from which m and s² were estimated, if they were.

    Returns
    -------
    float or ndarray
        The variance, in the squared units of the quantity.

    Notes
    -----
    The variance is::

        exp(2m) · [exp(2s²) − exp(s²)]

    If m and s² come from a sample, that formula is biased upward. Giving ``n`` returns the unbiased estimator
    of Finney (1941) instead::

        exp(2m) · [g(2s²) − g(s²(n − 2)/(n − 1))],    g(t) = ₀F₁(; (n − 1)/2; t(n − 1)²/2n)

    Examples
    --------
    >>> print(round(lognormal_variance(0.0, 1.0), 3), round(lognormal_variance(0.0, 1.0, n=10), 3))
    4.671 2.741
    """
    mean, spread = np.asarray(log_mean, dtype=float), np.asarray(log_variance, dtype=float)
    if not (spread >= 0).all():
        raise InputError("The variance of the logarithm must be zero or more.")
    if n is None:
        with np.errstate(over="ignore"):
            return np.exp(2 * mean + spread) * np.expm1(spread)
    size = np.asarray(n, dtype=float)
    if not (size >= 2).all():
        raise InputError("A variance needs a sample of at least 2.")

    def finney(t: Array) -> Array:
        return hyp0f1((size - 1) / 2, t * (size - 1) ** 2 / (2 * size))

    return np.exp(2 * mean) * (finney(2 * spread) - finney(spread * (size - 2) / (size - 1)))


def lognormal_prediction(
    log_estimate: Number, log_variance: Number, degrees_of_freedom: Number
) -> Prediction:
    with np.errstate(over="ignore"):
        estimate = np.exp(log_estimate)
    return Prediction(
        estimate, lognormal_variance(log_estimate, log_variance), degrees_of_freedom, log_variance
    )


def sum_predictions(predictions: Sequence[Prediction]) -> Prediction:
    """The run as the sum of its ages, with their errors taken as independent.

    Estimates add and variances add. The degrees of freedom are the fewest that any part has.

    Examples
    --------
    >>> run = sum_predictions([Prediction(100.0, 9.0, 8), Prediction(50.0, 16.0, 12)])
    >>> print(run.estimate, run.standard_deviation, run.degrees_of_freedom)
    150.0 5.0 8
    """
    if not predictions:
        raise InputError("There are no predictions to add.")
    return Prediction(
        sum(part.estimate for part in predictions),
        sum(part.variance for part in predictions),
        fewest_degrees(predictions),
    )


def fewest_degrees(predictions: Sequence[Prediction]) -> Number:
    return np.min(np.broadcast_arrays(*(part.degrees_of_freedom for part in predictions)), axis=0)
