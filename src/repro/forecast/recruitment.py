"""Fitting one stock's Ricker curve, and testing its residuals."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtr

from repro.common.checks import as_floats
from repro.common.errors import InputError, unknown_name

from .autoregression import Mixture, Series
from .fit import Fit, paired
from .prediction import Array
from .recruitment_fit import Autocorrelation, Parameters, RecruitmentFit, Trend
from .spawners import fit_ricker
from .table import MOST_BROOD_YEARS

ERRORS = ("independent", "ar1")
FEWEST_BROODS = {"independent": 5, "ar1": 8}
DRAWS = 20_000


def fit_recruitment(
    spawners: ArrayLike,
    recruits: ArrayLike,
    *,
    years: ArrayLike | None = None,
    errors: str = "independent",
    bias_correct: bool = False,
    seed: int | np.random.Generator = 0,
) -> RecruitmentFit:
    """Fit a Ricker curve to one stock, and estimate its reference points.

    The model is ln(R/S) = ln α − βS + e, where the error e is normal.

    Parameters
    ----------
    spawners : array_like, shape (n,)
        The escapement S of each brood. A brood with a NaN is left out, and a zero is an error.
    recruits : array_like, shape (n,)
        The fish R that each brood produced, counted before fishing and in the units of the spawners.
    years : array_like of int, shape (n,), optional
        The brood years. By default the broods are taken to be consecutive.
    errors : {"independent", "ar1"}, default "independent"
        Independent errors are fitted by least squares. With ``"ar1"``, e(t) = ρ·e(t − 1) + w(t), the fit is
        by exact maximum likelihood, and σ is the standard deviation of w.
    bias_correct : bool, default False
        Whether to add half the variance of e to ln α, which gives the mean curve instead of the median curve.
    seed : int or numpy.random.Generator, default 0
        The source of the draws behind the limits. The estimates do not depend on it.

    Returns
    -------
    RecruitmentFit
        The estimates, with methods for their limits and for the yield profile.

    Notes
    -----
    The AR(1) limits allow for the uncertainty of ρ. They are quantiles of the posterior distribution under
    flat priors on ln α, β, ln σ and ρ, so they are wider than the usual asymptotic limits.

    Examples
    --------
    >>> from repro.forecast import fit_recruitment
    >>> fit = fit_recruitment([200, 400, 600, 800, 1000, 1200], [900, 1200, 1900, 1700, 2100, 1800])
    >>> print(fit.estimates["smsy"].round(), fit.estimates["umsy"].round(2))
    637.0 0.63
    >>> lower, upper = fit.interval("beta", confidence=0.9)
    >>> print(f"{lower:.5f} {upper:.5f}")
    0.00069 0.00130
    """
    if errors not in ERRORS:
        raise unknown_name("error model", str(errors), ERRORS)
    broods = _broods(spawners, recruits, years)
    if len(broods) < FEWEST_BROODS[errors]:
        raise InputError(
            f"Too few broods: {len(broods)} have spawners and recruits, and a curve with {errors} errors "
            f"needs {FEWEST_BROODS[errors]}."
        )
    parents, offspring = broods.to_numpy().T
    fit, series = fit_ricker(parents, offspring), series_of(parents, offspring, broods.index.to_numpy())
    rng = np.random.default_rng(seed)
    point, draws = _independent(fit, rng) if errors == "independent" else _autoregressive(series, rng)
    return RecruitmentFit(
        broods.assign(residual=series.response - point.intercept + point.beta * parents),
        errors,
        bool(bias_correct),
        _trend(series, broods.index.to_numpy(), errors),
        _autocorrelation(series.response - series.design @ fit.coefficients, series.times),
        _least_squares=fit,
        _point=point,
        _draws=draws,
    )


def series_of(spawners: Array, recruits: Array, years: Array) -> Series:
    """The regression of ln(R/S) on S. For one line of pink salmon, two years are one step."""
    elapsed = years - years[0]
    design = np.stack([np.ones_like(spawners), spawners], axis=-1)
    return Series(np.log(recruits / spawners), design, elapsed // np.gcd.reduce(elapsed))


def _broods(spawners: ArrayLike, recruits: ArrayLike, years: ArrayLike | None) -> pd.DataFrame:
    (parents, offspring), used = paired(spawners=spawners, recruits=recruits)
    if used.ndim > 1:
        raise InputError(f"The spawners and recruits must each be one series; got shape {used.shape}.")
    dates = np.arange(len(used)) if years is None else as_floats("years", years)
    if dates.shape != used.shape or (dates % 1 != 0).any() or len(set(dates)) < len(dates):
        raise InputError(f"The years must be {len(used)} different whole numbers, one for each brood.")
    if len(dates) and years is not None and np.ptp(dates) >= MOST_BROOD_YEARS:
        raise InputError(f"The years span more than {MOST_BROOD_YEARS}. Look for a mistyped year.")
    index = pd.Index(dates.astype(int), name="brood_year")
    return pd.DataFrame({"spawners": parents, "recruits": offspring}, index)[used].sort_index()


def _independent(fit: Fit, rng: np.random.Generator) -> tuple[Parameters, Parameters]:
    """The least-squares estimates, and draws from their joint t and χ² distribution."""
    (intercept, slope), variance, degrees = fit.coefficients, fit.residual_variance, fit.degrees_of_freedom
    inflation = degrees / rng.chisquare(degrees, DRAWS)
    # Scaled by the standard errors, since the two coefficients can differ in size by 10⁷.
    errors = np.maximum(fit.standard_errors, 1e-150)
    shape = rng.multivariate_normal([0, 0], fit.covariance / np.outer(errors, errors), DRAWS)
    drawn = fit.coefficients + shape * errors * np.sqrt(inflation)[:, None]
    return Parameters(intercept, -slope, variance), Parameters(
        drawn[:, 0], -drawn[:, 1], variance * inflation
    )


def _autoregressive(series: Series, rng: np.random.Generator) -> tuple[Parameters, Parameters]:
    mixture = Mixture(series)
    rho = mixture.most_likely_correlation()
    best, (drawn, variances, rhos) = series.given(rho), mixture.draw(DRAWS, rng)
    point = Parameters(best.coefficients[0], -best.coefficients[1], best.squares / len(series.times), rho)
    return point, Parameters(drawn[:, 0], -drawn[:, 1], variances, rhos)


def _trend(series: Series, years: Array, errors: str) -> Trend:
    """Runs of good and bad years look like a trend, so the test allows for them under either model."""
    timed = Series(series.response, np.column_stack([series.design, years - years.mean()]), series.times)
    try:
        mixture = Mixture(timed)
    except InputError:  # spawners that rise in a straight line cannot be told from time
        return Trend(np.nan, np.nan, np.nan)
    plain, degrees = timed.given(0.0), timed.degrees_of_freedom
    fitted = plain if errors == "independent" else timed.given(mixture.most_likely_correlation())
    if plain.squares < 1e-20 and abs(plain.coefficients[2]) < 1e-10:  # an exact curve leaves only round-off
        return Trend(0.0, 1.0, 1.0)
    below = mixture.chance_below(0.0)[2]
    t = plain.coefficients[2] / np.sqrt(plain.unscaled[2, 2] * plain.squares / degrees)
    p = np.clip(2 * min(below, 1 - below), 0, 1)
    return Trend(float(fitted.coefficients[2]), float(p), float(2 * stdtr(degrees, -abs(t))))


def _autocorrelation(residuals: Array, times: Array) -> Autocorrelation:
    """Tested as normal, with mean −1/n and variance 1/n."""
    successive, squares, n = np.diff(times) == 1, (residuals**2).sum(), len(residuals)
    if not successive.any() or squares < 1e-20:
        return Autocorrelation(np.nan, np.nan)
    correlation = (residuals[1:] * residuals[:-1])[successive].sum() / squares
    return Autocorrelation(float(correlation), float(ndtr(-(correlation + 1 / n) * np.sqrt(n))))
