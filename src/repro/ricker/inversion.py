"""Which true alphas could have given the estimates of a real series?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from repro.common.checks import Array, as_floats, check_count, check_range
from repro.common.errors import InputError
from repro.ricker.calibration import calibrate
from repro.ricker.fitting import fit_ricker
from repro.ricker.indices import Method, standard_methods
from repro.ricker.life_history import striped_bass
from repro.ricker.population import RickerModel, Seed, coefficient_of_variation

TRIAL_ALPHAS = (1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 14.0, 20.0, 30.0)
YEARS_PER_STREAM = 1000  # many short streams cost far less than one long one


def bearable_mortality(alpha: ArrayLike) -> Array:
    """Compute the largest lasting extra mortality that a Ricker stock can survive.

    The mortality acts before spawning, and the limit is ``1 - 1 / alpha``.

    Parameters
    ----------
    alpha : array_like
        Recruits per parent when parents are few. It must be positive.

    Returns
    -------
    ndarray
        The mortality as a fraction, in the shape of `alpha`. It is zero where `alpha` is 1 or less.

    Examples
    --------
    >>> bearable_mortality([1, 1.25, 4]).round(2)
    array([0.  , 0.2 , 0.75])
    """
    alphas = as_floats("alpha", alpha)
    if np.any(alphas <= 0):
        raise InputError(f"alpha must be positive, not {alphas}.")
    return np.maximum(1 - 1 / alphas, 0)


@dataclass(frozen=True)
class Plausibility:
    """The tests of each true alpha that `plausible_alphas` returns.

    Parameters
    ----------
    alphas : ndarray, shape (alphas,)
        The true values of alpha that were tried, in rising order.
    codes : tuple of str
        The codes of the methods.
    observed : ndarray, shape (methods,)
        Each method's estimate of alpha from the real series.
    cv : float
        The coefficient of variation (CV) of the real series.
    estimates : ndarray, shape (alphas, series, methods)
        The estimates of alpha from the simulated series.
    simulated_cv : ndarray, shape (alphas,)
        The median CV that was reached at each alpha. It is above `cv` where the population's own cycles are
        already too wide.
    calmer : ndarray, shape (alphas,)
        The share of simulated series that vary no more than the real one.
    """

    alphas: Array
    codes: tuple[str, ...]
    observed: Array
    cv: float
    estimates: Array
    simulated_cv: Array
    calmer: Array

    @property
    def p_value(self) -> Array:
        """The two-sided p value of each true alpha by each method, with shape (alphas, methods).

        It is twice the share of simulated estimates that lie beyond the observed one. It is never more than
        twice ``calmer``, so an alpha at which the stock cycles far more than the real series is rejected
        too.
        """
        tail = np.minimum((self.estimates <= self.observed).sum(1), (self.estimates >= self.observed).sum(1))
        share = np.minimum((tail + 1) / (self.estimates.shape[1] + 1), self.calmer[:, None])
        return np.minimum(2 * share, 1)

    def to_frame(self, level: float | None = None, *, confidence: float = 0.95) -> pd.DataFrame:
        """Return the tests as a table.

        Parameters
        ----------
        confidence : float, optional
            The share of the simulated estimates that the central range holds.

        Returns
        -------
        DataFrame
            A row for each true alpha and method. It gives the observed estimate, the median and central
            range of the simulated estimates, the p value, and whether that alpha is plausible.
        """
        level = _chosen(confidence, level)
        low, median, high = np.nanquantile(self.estimates, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=1)
        columns = {
            "observed": self.observed,
            "low": low,
            "median": median,
            "high": high,
            "p_value": self.p_value,
            "plausible": self.p_value > 1 - level,
            "simulated_cv": self.simulated_cv[:, None],
        }
        index = pd.MultiIndex.from_product([self.alphas, self.codes], names=["true_alpha", "method"])
        return pd.DataFrame(
            {name: np.broadcast_to(v, low.shape).ravel() for name, v in columns.items()}, index
        )

    def interval(self, level: float | None = None, *, confidence: float = 0.95) -> pd.DataFrame:
        """Find the lowest and highest true alpha that each method does not reject.

        An end that equals the first or last alpha tried is open, since nothing beyond it was tested.

        Parameters
        ----------
        confidence : float, optional
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame
            A row for each method, with its ``estimate``, the ``lower`` and ``upper`` ends, and the extra
            mortality that a stock could bear at each end (``mortality_low`` and ``mortality_high``). The
            ends are NaN if every alpha is rejected.
        """
        level = _chosen(confidence, level)
        kept = pd.DataFrame(np.where(self.p_value > 1 - level, self.alphas[:, None], np.nan))
        low, high = kept.min().to_numpy(), kept.max().to_numpy()
        columns = {"estimate": self.observed, "low": low, "high": high}
        columns |= {"mortality_low": bearable_mortality(low), "mortality_high": bearable_mortality(high)}
        # "low" and "high" are the earlier names of the two ends.
        return pd.DataFrame(columns | {"lower": low, "upper": high}, pd.Index(self.codes, name="method"))

    def __repr__(self) -> str:
        tried = f"{self.alphas.size} true alphas from {self.alphas[0]:g} to {self.alphas[-1]:g}"
        return f"Plausibility({tried}, tested by methods {', '.join(self.codes)})"


def _chosen(confidence: float, level: float | None) -> float:
    """`level` is the earlier name of `confidence`, and takes a value that is given by position."""
    chosen = confidence if level is None else level
    check_range("confidence", chosen, 0, 1)
    return chosen


def plausible_alphas(
    cpue: ArrayLike,
    methods: Sequence[Method] | None = None,
    *,
    model: RickerModel | None = None,
    alphas: Sequence[float] = TRIAL_ALPHAS,
    vary: str = "survival",
    yearling_ratio: float = 10.0,
    replicates: int = 1200,
    seed: Seed = 0,
) -> Plausibility:
    """Find the true values of alpha that could have given the estimates from a real series.

    For each true alpha, series are simulated with the length, the gaps and the coefficient of variation of
    the real one, and are fitted in the same way. That alpha is rejected when the real estimate (without
    flow) lies in a tail of the simulated estimates. The values that remain form a confidence set which
    allows for the bias of the method, provided that the model is right.

    Parameters
    ----------
    cpue : array_like, shape (years,)
        Catch rates for consecutive years, with NaN for a missing year.
    methods : sequence of Method, optional
        The ways of making indices of stock and recruits. The default is `standard_methods`.
    model : RickerModel, optional
        The life table, the kind of density dependence and the form of the error. Its alpha is replaced. The
        default is the Hudson River striped bass.
    alphas : sequence of float, optional
        The true values to try, each 1 or more.
    vary : {"survival", "cpue", "both"}, optional
        Where the noise lies, as in `calibrate`.
    yearling_ratio : float, optional
        The spread of the year classes when ``vary="both"``, as in `calibrate`.
    replicates : int, optional
        The least number of series to simulate at each alpha.
    seed : int or sequence of int, optional
        The seed of the random numbers, which all the values of alpha share.

    Returns
    -------
    Plausibility
        The simulated estimates and the test of each alpha.

    Examples
    --------
    >>> from repro.ricker import simulate
    >>> cpue = simulate(RickerModel(striped_bass(), alpha=5, survival_sd=1), seed=1).cpue[0]
    >>> plausible_alphas(cpue, alphas=[1.25, 20]).p_value.shape
    (2, 12)
    """
    series = as_floats("cpue", cpue)
    if series.ndim != 1:
        raise InputError(f"cpue must be one series, not an array of shape {series.shape}.")
    check_count("replicates", replicates, 40)
    trials = np.unique(as_floats("alphas", alphas))
    if not trials.size:
        raise InputError("Give at least one true alpha to try.")
    methods = standard_methods() if methods is None else methods
    base = RickerModel(striped_bass(), 1.0) if model is None else model
    if base.start == 1:
        base = replace(base, start=0.8)  # so that an unstable population cycles, even with no noise
    models = [replace(base, alpha=float(alpha)) for alpha in trials]
    observed = fit_ricker(series, methods)
    for code, estimate in zip(observed.codes, observed.without_flow.alpha, strict=True):
        if np.isnan(estimate):
            raise InputError(
                f"The stock index of method {code} does not vary, so there is no estimate to test."
            )
    gaps = np.isnan(series)
    cv = float(coefficient_of_variation(series[~gaps]))

    per_stream = max(YEARS_PER_STREAM // series.size, 20)
    streams = range(-(-replicates // per_stream))
    estimates, cvs = [], []
    for trial in models:
        # The alphas share their random numbers, so that the p values change smoothly from one to the next.
        run = calibrate(
            trial,
            cv=cv,
            vary=vary,
            yearling_ratio=yearling_ratio,
            seed=seed,
            years=series.size,
            replicates=per_stream,
            streams=streams,
        )
        simulated = np.where(gaps, np.nan, run.cpue.reshape(-1, series.size))
        estimates.append(fit_ricker(simulated, methods).without_flow.alpha)
        cvs.append(run.cv.ravel())
    return Plausibility(
        alphas=trials,
        codes=tuple(observed.codes),
        observed=observed.without_flow.alpha,
        cv=cv,
        estimates=np.array(estimates),
        simulated_cv=np.median(cvs, axis=1),
        calmer=np.mean(np.array(cvs) <= cv, axis=1),
    )
