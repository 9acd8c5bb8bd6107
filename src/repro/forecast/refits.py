"""The question of Christensen, Goodyear and Kirk (1979), put to a fitted curve: if it were the truth, would
the fit find it?

Least squares takes the spawners as given, but they are the survivors of earlier recruits, and are counted
with error. Both can make a stock look more productive at low numbers than it is.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from repro.common.errors import InputError

from .autoregression import CORRELATIONS, Mixture
from .prediction import Array
from .recruitment import series_of
from .recruitment_fit import Parameters, RecruitmentFit
from .spawners import fit_ricker

REPLICATES = 2_000
MOST_AUTOCORRELATION = 0.9
WIDEST_LOG_RATIO = 50


def carried_correlation(curve: RecruitmentFit) -> float:
    """That of the simulated errors: the fit's ρ, or else the residuals' correlation, held to 0-0.9."""
    if curve.errors == "ar1":
        return float(curve._point.rho)
    return float(np.clip(np.nan_to_num(curve.autocorrelation.lag_1), 0, MOST_AUTOCORRELATION))


def simulate_stocks(
    curve: RecruitmentFit,
    age_shares: Mapping[int, float],
    rng: np.random.Generator,
    replicates: int = REPLICATES,
) -> tuple[Array, Array]:
    """Spawners and recruits (replicates by fitted broods) of stocks that follow the fitted curve.

    Each year lets the same share of its run spawn as the real stock did, so that harvest keeps its history:

        S*(t) = S(t) · Σ share(a) R*(t − a) / Σ share(a) R(t − a)

    Broods outside the data count alike in both sums.
    """
    years = curve.broods.index.to_numpy()
    pairs, step = curve.broods.reindex(range(years[0], years[-1] + 1)), np.gcd.reduce(years - years[0])
    real_spawners, real_recruits = pairs["spawners"].to_numpy(), pairs["recruits"].to_numpy()
    known = ~np.isnan(real_spawners + real_recruits)
    typical = np.median(real_recruits[known])
    real = np.concatenate([np.full(max(age_shares), typical), np.where(known, real_recruits, typical)])
    recruits, spawners = np.tile(real, (replicates, 1)), np.full((replicates, len(known)), np.nan)
    ages, shares = np.array(list(age_shares)), np.array(list(age_shares.values()))
    truth, correlation = curve._point, carried_correlation(curve)
    error = rng.standard_normal(replicates)
    for year in range(0, len(known), step):
        error = correlation * error + np.sqrt(1 - correlation**2) * rng.standard_normal(replicates)
        if known[year]:
            now = year + ages.max()
            parents = real_spawners[year] * (recruits[:, now - ages] @ shares) / (real[now - ages] @ shares)
            rate = truth.intercept - truth.beta * parents + np.sqrt(truth.residual_variance) * error
            spawners[:, year] = parents
            recruits[:, now] = parents * np.exp(np.maximum(rate, -WIDEST_LOG_RATIO))
    return spawners[:, known], recruits[:, ages.max() :][:, known]


def refit_bias(
    curve: RecruitmentFit,
    age_shares: Mapping[int, float],
    spawner_cv: float,
    confidence: float,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Each quantity's `true` value, and the `median`, `lower` and `upper` quantiles of its refits.

    `bias` is the median less the truth. `held` is the share of refits whose interval held the true ln α of
    the median curve, or β. Simulated spawners are counted with a lognormal error of CV `spawner_cv`.
    """
    spawners, recruits = simulate_stocks(curve, age_shares, rng)
    # Drawn for every year, gaps included, so that leaving out a brood does not change the others' errors.
    years = curve.broods.index.to_numpy()
    errors = rng.lognormal(0, np.sqrt(np.log1p(spawner_cv**2)), (len(spawners), np.ptp(years) + 1))
    refit = _refit_independent if curve.errors == "independent" else _refit_autoregressive
    fitted, held = refit(curve, spawners * errors[:, years - years[0]], recruits, confidence)
    levels, refits = [0.5, (1 - confidence) / 2, (1 + confidence) / 2], fitted.quantities(curve.bias_correct)
    quantiles = [np.quantile(values, levels, method="inverted_cdf") for values in refits.values()]
    result = pd.DataFrame(quantiles, list(refits), ["median", "lower", "upper"])
    result.insert(0, "true", curve.estimates)
    shares = pd.Series(held.mean(axis=0), ["log_alpha", "beta"])
    return result.assign(bias=result["median"] - result["true"], held=shares)


def _refit_independent(
    curve: RecruitmentFit, spawners: Array, recruits: Array, confidence: float
) -> tuple[Parameters, Array]:
    fits, truth = fit_ricker(spawners, recruits), curve._least_squares.coefficients
    (intercepts, slopes), (lower, upper) = fits.coefficients.T, fits.interval(confidence)
    return Parameters(intercepts, -slopes, fits.residual_variance), (lower <= truth) & (truth <= upper)


def _refit_autoregressive(
    curve: RecruitmentFit, spawners: Array, recruits: Array, confidence: float
) -> tuple[Parameters, Array]:
    """Each ρ is the most likely of the grid's, which is near enough for a median."""
    if not np.isfinite(spawners + recruits).all() or not (spawners * recruits > 0).all():
        raise InputError("The simulated stocks died out or grew without bound.")
    mixture = Mixture(series_of(spawners, recruits, curve.broods.index.to_numpy()))
    best = mixture.fits.log_likelihood.argmax(axis=0), np.arange(len(spawners))
    intercepts, slopes = mixture.fits.coefficients[best].T
    variances = mixture.fits.squares[best] / len(curve.broods)
    below = mixture.chance_below(np.array([curve._point.intercept, -curve._point.beta]))
    return Parameters(intercepts, -slopes, variances, CORRELATIONS[best[0]]), np.abs(
        below - 0.5
    ) <= confidence / 2
