"""The question of Christensen, Goodyear and Kirk (1979), put to a fitted curve: if it were the truth, would
the fit find it?

Least squares takes the spawners as given, but they are the survivors of earlier recruits, and are counted
with error. Both can make a stock look more productive at low numbers than it is.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .prediction import Array, t_quantile
from .recruitment import Recruitment, estimates_of
from .spawners import fit_ricker

REPLICATES = 2_000
MOST_AUTOCORRELATION = 0.9
WIDEST_LOG_RATIO = 50


def carried_correlation(curve: Recruitment) -> float:
    return float(np.clip(np.nan_to_num(curve.autocorrelation.value), 0, MOST_AUTOCORRELATION))


def simulate_stocks(
    curve: Recruitment,
    age_shares: Mapping[int, float],
    rng: np.random.Generator,
    replicates: int = REPLICATES,
) -> tuple[Array, Array]:
    """Spawners and recruits (replicates by brood years) of stocks that follow the fitted curve.

    Each year lets the same share of its run spawn as the real stock did, so that harvest keeps its history:

        S*(t) = S(t) · Σ share(a) R*(t − a) / Σ share(a) R(t − a)

    Broods outside the data count alike in both sums. Errors have the fit's σ and the residuals' correlation.
    """
    real_spawners, real_recruits = curve.pairs["spawners"].to_numpy(), curve.pairs["recruits"].to_numpy()
    known = ~np.isnan(real_spawners + real_recruits)
    typical = np.median(real_recruits[known])
    real = np.concatenate([np.full(max(age_shares), typical), np.where(known, real_recruits, typical)])
    recruits, spawners = np.tile(real, (replicates, 1)), np.full((replicates, len(known)), np.nan)
    ages, shares = np.array(list(age_shares)), np.array(list(age_shares.values()))
    (intercept, slope), correlation = curve.fit.coefficients, carried_correlation(curve)
    error = rng.standard_normal(replicates)
    for year in range(len(known)):
        error = correlation * error + np.sqrt(1 - correlation**2) * rng.standard_normal(replicates)
        if known[year]:
            now = year + ages.max()
            parents = real_spawners[year] * (recruits[:, now - ages] @ shares) / (real[now - ages] @ shares)
            rate = intercept + slope * parents + np.sqrt(curve.fit.residual_variance) * error
            spawners[:, year], recruits[:, now] = (
                parents,
                parents * np.exp(np.maximum(rate, -WIDEST_LOG_RATIO)),
            )
    return spawners, np.where(known, recruits[:, ages.max() :], np.nan)


def refit_bias(
    curve: Recruitment, age_shares: Mapping[int, float], spawner_cv: float, rng: np.random.Generator
) -> pd.DataFrame:
    """Each quantity's `true` value, and the `median`, `lower` and `upper` quantiles of its refits.

    `bias` is the median less the truth. `held` is the share of refits whose interval held the true ln α of
    the median curve, or β. Simulated spawners are counted with a lognormal error of CV `spawner_cv`.
    """
    spawners, recruits = simulate_stocks(curve, age_shares, rng)
    counted = spawners * rng.lognormal(0, np.sqrt(np.log1p(spawner_cv**2)), spawners.shape)
    fits = fit_ricker(counted, recruits)
    intercepts, slopes = fits.coefficients.T
    levels = [0.5, (1 - curve.confidence) / 2, (1 + curve.confidence) / 2]
    refits = estimates_of(intercepts, -slopes, fits.residual_variance, curve.bias_correct)
    quantiles = [np.quantile(values, levels, method="inverted_cdf") for values in refits.values()]
    result = pd.DataFrame(quantiles, list(refits), ["median", "lower", "upper"])
    result.insert(0, "true", curve.estimates["estimate"])
    margins = t_quantile(curve.fit.degrees_of_freedom, curve.confidence) * fits.standard_errors
    held = (np.abs(fits.coefficients - curve.fit.coefficients) <= margins).mean(axis=0)
    return result.assign(bias=result["median"] - result["true"], held=pd.Series(held, ["log_alpha", "beta"]))
