"""One stock's curve: against statsmodels, the definitions of its reference points, and known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.stattools import acf

from repro.forecast import fit_ricker
from repro.forecast.recruitment import Pattern, fit_recruitment, reference_points
from repro.forecast.refits import refit_bias, simulate_stocks


def pairs_of(seed=0, years=30, sigma=0.4):
    rng = np.random.default_rng(seed)
    spawners = rng.uniform(100, 3000, years)
    recruits = spawners * np.exp(1.5 - spawners / 1500 + rng.normal(0, sigma, years))
    return pd.DataFrame({"spawners": spawners, "recruits": recruits}, range(1990, 1990 + years))


def fitted(pairs, bias_correct=False):
    return fit_recruitment(pairs, bias_correct=bias_correct, confidence=0.9, rng=np.random.default_rng(0))


@pytest.mark.parametrize(("log_alpha", "beta"), [(0.05, 2.0), (1.5, 1e-3), (4.0, 3e-7)])
def test_reference_points_meet_their_definitions(log_alpha, beta):
    def recruits(spawners):
        return spawners * np.exp(log_alpha - beta * spawners)

    best = optimize.minimize_scalar(
        lambda s: s / beta - recruits(s / beta), bounds=(0, 1), options={"xatol": 1e-12}
    )
    smsy = best.x / beta
    sgen = optimize.brentq(lambda spawners: recruits(spawners) - smsy, 0, smsy)
    expected = {"smsy": smsy, "umsy": 1 - smsy / recruits(smsy), "sgen": sgen}
    assert reference_points(log_alpha, beta) == pytest.approx(expected, rel=1e-5)


def test_reference_points_without_a_surplus_or_without_crowding():
    assert reference_points(-0.2, 1e-3) == {"smsy": 0, "umsy": 0, "sgen": 0}
    assert reference_points(1.0, -1e-3)["smsy"] == np.inf


def test_the_fit_its_band_and_its_residuals_agree_with_statsmodels():
    pairs = pairs_of()
    curve, design = fitted(pairs), np.c_[np.ones(30), -pairs["spawners"]]
    ratio = np.log(pairs["recruits"] / pairs["spawners"]).to_numpy()
    plain, with_time = OLS(ratio, design).fit(), OLS(ratio, np.c_[design, pairs.index]).fit()
    np.testing.assert_allclose(curve.estimates.iloc[:2], np.c_[plain.params, plain.conf_int(0.1)])
    sigmas = np.sqrt(plain.ssr / np.array([28, *stats.chi2(28).interval(0.9)[::-1]]))
    np.testing.assert_allclose(curve.estimates.loc["sigma"], sigmas)
    band = plain.get_prediction([1, -800]).summary_frame(0.1)[["mean", "mean_ci_lower", "mean_ci_upper"]]
    np.testing.assert_allclose(np.ravel(curve.curve(np.array([800.0]))), 800 * np.exp(band.iloc[0]))
    np.testing.assert_allclose(curve.residuals, plain.resid)
    assert curve.trend == pytest.approx((with_time.params[2], with_time.pvalues[2]))
    lagged = acf(plain.resid)[1]
    assert curve.autocorrelation == pytest.approx((lagged, stats.norm(-1 / 30, 30**-0.5).sf(lagged)))
    corrected = fitted(pairs, bias_correct=True).estimates["estimate"]
    assert corrected["log_alpha"] == pytest.approx(plain.params[0] + plain.scale / 2)
    assert corrected["smsy"] == reference_points(corrected["log_alpha"], corrected["beta"])["smsy"]


def test_drawn_limits_match_exact_ones():
    """Umsy rises with α alone, so it has t limits. Those of Smsy are checked on the slope of yield."""
    curve = fitted(pairs_of())
    estimates, fit = curve.estimates, curve.fit
    exact = reference_points(estimates.loc["log_alpha"].to_numpy(), 1.0)["umsy"]
    np.testing.assert_allclose(estimates.loc["umsy"], exact, atol=0.002)

    def chance_below(spawners):  # yield falls at s when ln α − βs + ln(1 − βs) < 0
        draws = stats.multivariate_t(
            fit.coefficients * [1, 1e3], fit.covariance * np.outer([1, 1e3], [1, 1e3]), 28
        )
        log_alpha, slope = draws.rvs(40_000, random_state=1).T
        crowding = -slope * spawners / 1e3
        return (np.exp(log_alpha - crowding) * (1 - crowding) < 1).mean()

    chances = [chance_below(limit) for limit in estimates.loc["smsy", ["lower", "upper"]]]
    assert chances == pytest.approx([0.05, 0.95], abs=0.006)


def test_simulated_stocks_keep_each_year_s_share_of_spawners_and_follow_the_curve():
    pairs = pairs_of()
    curve = fitted(pairs)
    spawners, recruits = simulate_stocks(curve, {4: 0.25, 5: 0.75}, np.random.default_rng(1))

    def share(spawners, recruits):
        return spawners[..., 5:] / (0.25 * recruits[..., 1:-4] + 0.75 * recruits[..., :-5])

    np.testing.assert_allclose(share(spawners, recruits) / share(*pairs.to_numpy().T), 1)
    errors = np.log(recruits / curve.curve(spawners.ravel())[0].reshape(spawners.shape))
    assert [errors.mean(), errors.std()] == pytest.approx([0, curve.estimates["estimate"]["sigma"]], abs=0.01)


def test_refits_are_unbiased_when_spawners_are_given_and_attenuated_when_they_are_miscounted():
    curve = fitted(pairs_of(years=14))
    given = refit_bias(curve, {15: 1.0}, 0.0, np.random.default_rng(1))  # no recruit spawns within the data
    errors = curve.fit.standard_errors
    assert (given["bias"].iloc[:2].abs() < 0.1 * errors).all()
    assert given["held"].iloc[:2].tolist() == pytest.approx([0.9, 0.9], abs=0.03)
    assert given.loc["beta", "upper"] - given.loc["beta", "lower"] == pytest.approx(
        3.29 * errors[1], rel=0.08
    )

    miscounted = refit_bias(curve, {15: 1.0}, 0.5, np.random.default_rng(1))
    rng, true = np.random.default_rng(2), curve.pairs["spawners"].to_numpy()
    recruits = curve.curve(true)[0] * rng.lognormal(0, curve.estimates["estimate"]["sigma"], (2000, 14))
    counted = true * rng.lognormal(0, np.sqrt(np.log(1.25)), (2000, 14))
    slopes = [-np.polyfit(s, np.log(r / s), 1)[0] for s, r in zip(counted, recruits, strict=True)]
    assert miscounted.loc["beta", "median"] == pytest.approx(np.median(slopes), rel=0.04)
    assert miscounted.loc["beta", "bias"] < -0.3 * errors[1]


def test_an_unfished_stock_near_equilibrium_shows_time_series_bias():
    """Near equilibrium ln S is an AR(1) with coefficient φ = 1 − ln α, which least squares misses by about
    −(1 + 3φ)/n; so ln α is overestimated by that."""
    rng, logs = np.random.default_rng(0), [0.0]
    for _ in range(40):
        logs.append(logs[-1] + 0.5 * (1 - np.exp(logs[-1])) + rng.normal(0, 0.05))
    curve = fitted(pd.DataFrame({"spawners": np.exp(logs[:-1]), "recruits": np.exp(logs[1:])}))
    curve = replace(curve, autocorrelation=Pattern(0.0, 1.0))
    spawners, recruits = simulate_stocks(curve, {1: 1.0}, rng)
    log_alpha = curve.estimates["estimate"]["log_alpha"]
    bias = fit_ricker(spawners, recruits).coefficients[:, 0].mean() - log_alpha
    assert bias == pytest.approx((1 + 3 * (1 - log_alpha)) / 40, abs=0.015)
