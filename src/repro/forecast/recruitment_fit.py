"""A fitted Ricker curve, as a result to be questioned: its limits, its band and its yield profile."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri

from repro.common.checks import as_floats
from repro.common.errors import InputError, unknown_name

from .fit import Fit
from .prediction import Array, Interval, Number, check_confidence, t_quantile
from .reference import reference_points, sustained_yield

PERCENTS_OF_MSY = (90, 80, 70)
PROFILE_POINTS = 61


class Parameters(NamedTuple):
    """Of ln(R/S) = intercept − βS + e, as estimates or as draws. The variance is that of the innovations."""

    intercept: Number
    beta: Number
    variance: Number
    rho: Number = None

    @property
    def residual_variance(self) -> Number:
        return self.variance if self.rho is None else self.variance / (1 - self.rho**2)

    def quantities(self, bias_correct: bool) -> dict[str, Number]:
        """The intercept is ln α of the median curve. That of the mean curve is greater by Var(e)/2."""
        log_alpha = self.intercept + self.residual_variance / 2 if bias_correct else self.intercept
        fitted = {"log_alpha": log_alpha, "beta": self.beta, "sigma": np.sqrt(self.variance)}
        return (
            fitted | reference_points(log_alpha, self.beta) | ({} if self.rho is None else {"rho": self.rho})
        )


class Trend(NamedTuple):
    """The yearly change in ln(R/S), and its two-sided p with and without allowance for autocorrelation."""

    per_year: float
    p: float
    p_if_independent: float


class Autocorrelation(NamedTuple):
    """The correlation of successive residuals, and the chance of one as high if they were independent."""

    lag_1: float
    p: float


@dataclass(frozen=True, eq=False, repr=False)
class RecruitmentFit:
    """A Ricker curve fitted to one stock, with its reference points. ``fit_recruitment`` returns it.

    Parameters
    ----------
    broods : pandas.DataFrame
        The ``spawners``, ``recruits`` and ``residual`` of ln(R/S) of each brood that was fitted, by year.
    errors : str
        The model of the errors, ``"independent"`` or ``"ar1"``.
    bias_correct : bool
        Whether α and the reference points are those of the mean curve instead of the median curve.
    trend : tuple
        The change in ln(R/S) ``per_year``, fitted together with β. Its two-sided ``p`` allows for
        autocorrelation, and ``p_if_independent`` does not.
    autocorrelation : tuple
        The correlation ``lag_1`` of successive least-squares residuals, and its one-sided ``p``.
    """

    broods: pd.DataFrame
    errors: str
    bias_correct: bool
    trend: Trend
    autocorrelation: Autocorrelation
    _least_squares: Fit = field(kw_only=True)
    _point: Parameters = field(kw_only=True)
    _draws: Parameters = field(kw_only=True)

    @property
    def estimates(self) -> pd.Series:
        """The estimates of ``log_alpha``, ``beta``, ``sigma``, the ``reference_points`` and any ``rho``."""
        return pd.Series(self._point.quantities(self.bias_correct), dtype=float, name="estimate")

    @cached_property
    def _drawn(self) -> dict[str, Array]:
        return self._draws.quantities(self.bias_correct)

    def interval(self, quantity: str, confidence: float = 0.95) -> Interval:
        """Give the confidence limits of one quantity.

        Under independent errors the limits of β, σ and an uncorrected ln α are exact. The rest are quantiles
        of 20,000 draws of the parameters.

        Parameters
        ----------
        quantity : str
            A name from ``estimates``, such as ``"smsy"``.
        confidence : float, default 0.95
            The level of the limits, between 0 and 1.

        Returns
        -------
        Interval
            The ``lower`` and ``upper`` limits. A limit that the data do not set is infinite.
        """
        check_confidence(confidence)
        if quantity not in self._drawn:
            raise unknown_name("quantity", str(quantity), self._drawn)
        tails = np.array([1 - confidence, 1 + confidence]) / 2
        limits = np.quantile(self._drawn[quantity], tails, method="inverted_cdf")
        if self.errors == "independent":
            fit, degrees = self._least_squares, self._least_squares.degrees_of_freedom
            lower, upper = fit.interval(confidence)
            exact = {"beta": (-upper[1], -lower[1])}
            exact["sigma"] = np.sqrt(degrees * fit.residual_variance / chdtri(degrees, tails))
            if not self.bias_correct:
                exact["log_alpha"] = lower[0], upper[0]
            limits = exact.get(quantity, limits)
        return Interval(*map(float, limits))

    def to_frame(self, confidence: float = 0.95) -> pd.DataFrame:
        """Give every estimate with its confidence limits.

        Parameters
        ----------
        confidence : float, default 0.95
            The level of the limits, between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            The ``estimate``, ``lower`` and ``upper`` of each quantity in ``estimates``.
        """
        rows = {
            name: (value, *self.interval(str(name), confidence)) for name, value in self.estimates.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "lower", "upper"])

    def predict(self, spawners: ArrayLike, confidence: float = 0.95) -> pd.DataFrame:
        """Give the median curve at some escapements, with its confidence band.

        Parameters
        ----------
        spawners : array_like, shape (m,)
            The escapements.
        confidence : float, default 0.95
            The level of the band, which is that of the curve and not of a single brood.

        Returns
        -------
        pandas.DataFrame
            The ``estimate``, ``lower`` and ``upper`` of the median recruits, indexed by spawners.
        """
        check_confidence(confidence)
        index = _escapements(spawners)
        parents = index.to_numpy()
        rate = self._point.intercept - self._point.beta * parents
        if self.errors == "independent":
            fit, design = self._least_squares, np.column_stack([np.ones(len(parents)), parents])
            error = np.sqrt(np.einsum("ti,ij,tj->t", design, fit.covariance, design))
            limits = rate + np.outer([-1, 1], t_quantile(fit.degrees_of_freedom, confidence) * error)
        else:
            tails, draws = [(1 - confidence) / 2, (1 + confidence) / 2], self._draws
            limits = np.transpose(
                [np.quantile(draws.intercept - draws.beta * each, tails) for each in parents]
            )
        recruits = parents * np.exp([rate, *limits])
        return pd.DataFrame(recruits.T, index, ["estimate", "lower", "upper"])

    def yield_profile(self, spawners: ArrayLike | None = None, confidence: float = 0.95) -> pd.DataFrame:
        """Give the sustained yield of each escapement, and the chance that it is near the maximum.

        The chances allow for the uncertainty of the curve. A drawn curve that has no maximum yield counts
        against every escapement.

        Parameters
        ----------
        spawners : array_like, shape (m,), optional
            The escapements. By default they run from 0 to 2.5 times Smsy, or to the largest observed if the
            curve has no Smsy.
        confidence : float, default 0.95
            The level of the limits of the yield, between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            Indexed by spawners: the ``yield`` (recruits less spawners) with its ``lower`` and ``upper``
            limits, and ``chance_90``, ``chance_80`` and ``chance_70``, the probabilities that it is at least
            that percentage of the maximum sustained yield.
        """
        check_confidence(confidence)
        point, drawn = self.estimates, self._drawn
        if spawners is None:
            largest = 2.5 * point["smsy"] if 0 < point["smsy"] < np.inf else self.broods["spawners"].max()
            spawners = np.linspace(0, largest, PROFILE_POINTS)
        index, tails = _escapements(spawners), [(1 - confidence) / 2, (1 + confidence) / 2]
        maximum = np.where((drawn["msy"] > 0) & np.isfinite(drawn["msy"]), drawn["msy"], np.nan)
        rows = []
        for each in index:
            yields = sustained_yield(each, drawn["log_alpha"], drawn["beta"])
            rows.append(
                [
                    sustained_yield(each, point["log_alpha"], point["beta"]),
                    *np.quantile(yields, tails, method="inverted_cdf"),
                    *(np.mean(yields >= percent / 100 * maximum) for percent in PERCENTS_OF_MSY),
                ]
            )
        chances = [f"chance_{percent}" for percent in PERCENTS_OF_MSY]
        return pd.DataFrame(rows, index, ["yield", "lower", "upper", *chances])

    def __repr__(self) -> str:
        point = self.estimates
        return (
            f"RecruitmentFit({len(self.broods)} broods, errors={self.errors!r}, "
            f"log_alpha={point['log_alpha']:.3g}, beta={point['beta']:.3g}, smsy={point['smsy']:.4g})"
        )


def _escapements(spawners: ArrayLike) -> pd.Index:
    values = np.atleast_1d(as_floats("spawners", spawners))
    if values.ndim > 1 or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("The spawners must be one series of numbers, none of them negative or missing.")
    return pd.Index(values, name="spawners")
