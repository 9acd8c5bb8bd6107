"""One stock's Ricker curve: its reference points, their intervals, and what the residuals show."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri, lambertw, ndtr

from repro.common.errors import InputError

from .fit import Curve, Fit, fit_linear, linear_value
from .prediction import Array, Number, check_confidence, t_quantile
from .spawners import fit_ricker

FEWEST_BROODS = 5
DRAWS = 20_000


def reference_points(log_alpha: Number, beta: Number) -> dict[str, Number]:
    """Smsy, Umsy and Sgen of R = αS·exp(−βS), with W the principal branch of Lambert's function.

        Umsy = 1 − W(e/α),    Smsy = Umsy/β,    Sgen = −W(−β·Smsy/α)/β

    Sgen is the escapement whose recruits equal Smsy. A stock with α ≤ 1 has no surplus, and all three are 0.
    With β ≤ 0 yield has no maximum, and Smsy and Sgen are infinite.

    Examples
    --------
    >>> {name: round(float(value), 2) for name, value in reference_points(1.5, 0.001).items()}
    {'smsy': 595.33, 'umsy': 0.6, 'sgen': 155.13}
    """
    surplus = np.maximum(log_alpha, 1e-9)
    umsy = np.where(np.greater(log_alpha, 0), 1 - lambertw(np.exp(1 - surplus)).real, 0.0)
    scale = np.where(umsy > 0, np.where(np.greater(beta, 0), 1 / np.maximum(beta, 1e-300), np.inf), 0.0)
    rebuilding = np.maximum(-lambertw(-umsy * np.exp(-surplus)).real, 1e-300)  # never 0 times infinity
    return {"smsy": umsy * scale, "umsy": umsy[()], "sgen": rebuilding * scale}


def estimates_of(intercept: Number, beta: Number, variance: Number, bias_correct: bool) -> dict[str, Number]:
    """The intercept is ln α of the median curve. That of the mean curve is greater by σ²/2."""
    log_alpha = intercept + bias_correct * variance / 2
    return {"log_alpha": log_alpha, "beta": beta, "sigma": np.sqrt(variance)} | reference_points(
        log_alpha, beta
    )


class Pattern(NamedTuple):
    """A statistic of the residuals, and the chance of one as extreme if they were independent."""

    value: float
    p: float


@dataclass(frozen=True, eq=False)
class Recruitment:
    """ln(R/S) = ln α − βS + e, fitted by least squares to `pairs` of spawners and recruits by brood year.

    - `estimates`: `estimate`, `lower` and `upper` of `log_alpha`, `beta`, `sigma`, `smsy`, `umsy` and `sgen`.
    - `residuals`: e by brood year.
    - `trend`: the change in ln(R/S) a year, fitted together with β, and its two-sided t test.
    - `autocorrelation`: of residuals a year apart, tested one-sidedly as normal with mean −1/n, variance 1/n.
    """

    pairs: pd.DataFrame
    fit: Fit
    bias_correct: bool
    confidence: float
    estimates: pd.DataFrame
    residuals: pd.Series
    trend: Pattern
    autocorrelation: Pattern

    def curve(self, spawners: Array) -> tuple[Array, Array, Array]:
        """The median recruits of these spawners, and the confidence limits of that curve."""
        rate, design = linear_value(self.fit.coefficients, 1.0, spawners)
        error = np.sqrt(np.einsum("ti,ij,tj->t", design, self.fit.covariance, design))
        margin = t_quantile(self.fit.degrees_of_freedom, self.confidence) * error
        return spawners * np.exp(rate), spawners * np.exp(rate - margin), spawners * np.exp(rate + margin)


def fit_recruitment(
    pairs: pd.DataFrame, *, bias_correct: bool, confidence: float, rng: np.random.Generator
) -> Recruitment:
    """Fit `spawners` and `recruits` by consecutive brood year. A brood with a NaN is left out."""
    check_confidence(confidence)
    spawners, recruits = pairs["spawners"].to_numpy(), pairs["recruits"].to_numpy()
    if (n := len(pairs.dropna())) < FEWEST_BROODS:
        raise InputError(
            f"Too few broods: {n} have spawners and recruits, and a curve needs {FEWEST_BROODS}."
        )
    fit = fit_ricker(spawners, recruits)
    productivity = np.log(recruits / spawners)
    residuals = productivity - linear_value(fit.coefficients, 1.0, spawners)[0]
    return Recruitment(
        pairs,
        fit,
        bias_correct,
        confidence,
        _estimates(fit, bias_correct, confidence, rng),
        pd.Series(residuals, pairs.index),
        _trend(productivity, spawners),
        _autocorrelation(residuals),
    )


def _estimates(fit: Fit, bias_correct: bool, confidence: float, rng: np.random.Generator) -> pd.DataFrame:
    """Exact t and χ² limits for the regression's terms; for the rest, quantiles of matching draws."""
    (intercept, slope), variance, degrees = fit.coefficients, fit.residual_variance, fit.degrees_of_freedom
    inflation = degrees / rng.chisquare(degrees, DRAWS)
    # Scaled by the standard errors, since the two coefficients can differ in size by 10⁷.
    errors = np.maximum(fit.standard_errors, 1e-150)
    shape = rng.multivariate_normal([0, 0], fit.covariance / np.outer(errors, errors), DRAWS)
    drawn = fit.coefficients + shape * errors * np.sqrt(inflation)[:, None]
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    limits = {
        name: np.quantile(values, tails, method="inverted_cdf")
        for name, values in estimates_of(
            drawn[:, 0], -drawn[:, 1], variance * inflation, bias_correct
        ).items()
    }
    margins = np.outer(fit.standard_errors, [-1, 1]) * t_quantile(degrees, confidence)
    limits |= {"beta": margins[1] - slope, "sigma": np.sqrt(degrees * variance / chdtri(degrees, tails))}
    if not bias_correct:
        limits["log_alpha"] = intercept + margins[0]
    point = estimates_of(intercept, -slope, variance, bias_correct)
    rows = [(float(value), *limits[name]) for name, value in point.items()]
    return pd.DataFrame(rows, list(point), ["estimate", "lower", "upper"])


def _trend(productivity: Array, spawners: Array) -> Pattern:
    def plane(coefficients: Array, *predictors: Array) -> Curve:
        return Curve(*linear_value(coefficients, 1.0, *predictors))

    used = ~np.isnan(productivity)
    predictors = [np.nan_to_num(spawners), np.arange(len(used), dtype=float)]
    try:
        fit = fit_linear("ln(R/S) = a + bS + ct", plane, 3, predictors, np.nan_to_num(productivity), used)
    except InputError:  # spawners that rise in a straight line cannot be told from time
        return Pattern(np.nan, np.nan)
    return Pattern(float(fit.coefficients[2]), float(fit.p_values[2]))


def _autocorrelation(residuals: Array) -> Pattern:
    products, squares = residuals[1:] * residuals[:-1], np.nansum(residuals**2)
    if np.isnan(products).all() or squares < 1e-20:
        return Pattern(np.nan, np.nan)
    n, correlation = np.isfinite(residuals).sum(), np.nansum(products) / squares
    return Pattern(float(correlation), float(ndtr(-(correlation + 1 / n) * np.sqrt(n))))
