"""One stock's curve: against statsmodels, the definitions of its reference points, and known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, stats
from statsmodels.regression.linear_model import GLS, OLS
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.stattools import acf

from repro import InputError
from repro.forecast import fit_recruitment, fit_ricker, reference_points
from repro.forecast.recruitment_fit import Autocorrelation
from repro.forecast.refits import refit_bias, simulate_stocks


def pairs_of(seed=0, years=30, sigma=0.4, rho=0.0):
    rng = np.random.default_rng(seed)
    spawners, errors = rng.uniform(100, 3000, years), rng.normal(0, sigma, years)
    for year in range(1, years):
        errors[year] = rho * errors[year - 1] + np.sqrt(1 - rho**2) * errors[year]
    recruits = spawners * np.exp(1.5 - spawners / 1500 + errors)
    return pd.DataFrame({"spawners": spawners, "recruits": recruits}, range(1990, 1990 + years))


def fitted(pairs, **options):
    return fit_recruitment(pairs["spawners"], pairs["recruits"], years=pairs.index, **options)


def median_recruits(curve, spawners):
    return spawners * np.exp(curve.estimates["log_alpha"] - curve.estimates["beta"] * spawners)


@pytest.mark.parametrize(("log_alpha", "beta"), [(0.05, 2.0), (1.5, 1e-3), (4.0, 3e-7), (9.0, 1.0)])
def test_reference_points_meet_their_definitions(log_alpha, beta):
    def recruits(spawners):
        return spawners * np.exp(log_alpha - beta * spawners)

    best = optimize.minimize_scalar(
        lambda s: s / beta - recruits(s / beta), bounds=(0, 1), options={"xatol": 1e-12}
    )
    smsy = best.x / beta
    sgen = optimize.brentq(lambda spawners: recruits(spawners) - smsy, 0, smsy)
    msy = recruits(smsy) - smsy
    low, high = (
        optimize.brentq(lambda spawners: recruits(spawners) - spawners - 0.9 * msy, *ends)
        for ends in ((0, smsy), (smsy, log_alpha / beta))
    )
    most = optimize.minimize_scalar(lambda s: -recruits(s / beta), bounds=(0, 5), options={"xatol": 1e-12})
    expected = {"smsy": smsy, "umsy": 1 - smsy / recruits(smsy), "sgen": sgen, "smax": most.x / beta}
    expected |= {"msy": msy, "s90_low": low, "s90_high": high}
    assert reference_points(log_alpha, beta) == pytest.approx(expected, rel=1e-5)


def test_reference_points_without_a_surplus_or_without_density_dependence():
    points = reference_points([-0.2, 1.0], [1e-3, -1e-3])
    assert {name: values[0] for name, values in points.items() if values[0]} == {"smax": 1000}
    assert [name for name, values in points.items() if np.isfinite(values[1])] == ["umsy"]
    assert reference_points(1.0, -1e-3)["smsy"] == np.inf


def test_the_fit_its_band_and_its_residuals_agree_with_statsmodels():
    pairs = pairs_of()
    curve, design = fitted(pairs), np.c_[np.ones(30), -pairs["spawners"]]
    ratio = np.log(pairs["recruits"] / pairs["spawners"]).to_numpy()
    plain, with_time = OLS(ratio, design).fit(), OLS(ratio, np.c_[design, pairs.index]).fit()
    np.testing.assert_allclose(curve.to_frame(0.9).iloc[:2], np.c_[plain.params, plain.conf_int(0.1)])
    sigmas = np.sqrt(plain.ssr / np.array([28, *stats.chi2(28).interval(0.9)[::-1]]))
    np.testing.assert_allclose(curve.to_frame(0.9).loc["sigma"], sigmas)
    band = plain.get_prediction([1, -800]).summary_frame(0.1)[["mean", "mean_ci_lower", "mean_ci_upper"]]
    np.testing.assert_allclose(curve.predict(800, 0.9).iloc[0], 800 * np.exp(band.iloc[0]))
    np.testing.assert_allclose(curve.broods["residual"], plain.resid)
    assert curve.trend[::2] == pytest.approx((with_time.params[2], with_time.pvalues[2]))
    lagged = acf(plain.resid)[1]
    assert curve.autocorrelation == pytest.approx((lagged, stats.norm(-1 / 30, 30**-0.5).sf(lagged)))
    corrected = fitted(pairs, bias_correct=True).estimates
    assert corrected["log_alpha"] == pytest.approx(plain.params[0] + plain.scale / 2)
    assert corrected["smsy"] == reference_points(corrected["log_alpha"], corrected["beta"])["smsy"]


def test_drawn_limits_match_exact_ones():
    """Umsy rises with α alone, so it has t limits. Those of Smsy are checked on the slope of yield."""
    curve = fitted(pairs_of())
    estimates, fit = curve.to_frame(0.9), curve._least_squares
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
    errors = np.log(recruits / median_recruits(curve, spawners))
    assert [errors.mean(), errors.std()] == pytest.approx([0, curve.estimates["sigma"]], abs=0.01)


def test_refits_are_unbiased_when_spawners_are_given_and_attenuated_when_they_are_miscounted():
    curve = fitted(pairs_of(years=14))
    given = refit_bias(
        curve, {15: 1.0}, 0.0, 0.9, np.random.default_rng(1)
    )  # no recruit spawns within the data
    errors = curve._least_squares.standard_errors
    assert (given["bias"].iloc[:2].abs() < 0.1 * errors).all()
    assert given["held"].iloc[:2].tolist() == pytest.approx([0.9, 0.9], abs=0.03)
    assert given.loc["beta", "upper"] - given.loc["beta", "lower"] == pytest.approx(
        3.29 * errors[1], rel=0.08
    )

    miscounted = refit_bias(curve, {15: 1.0}, 0.5, 0.9, np.random.default_rng(1))
    rng, true = np.random.default_rng(2), curve.broods["spawners"].to_numpy()
    recruits = median_recruits(curve, true) * rng.lognormal(0, curve.estimates["sigma"], (2000, 14))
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
    curve = replace(curve, autocorrelation=Autocorrelation(0.0, 1.0))
    spawners, recruits = simulate_stocks(curve, {1: 1.0}, rng)
    log_alpha = curve.estimates["log_alpha"]
    bias = fit_ricker(spawners, recruits).coefficients[:, 0].mean() - log_alpha
    assert bias == pytest.approx((1 + 3 * (1 - log_alpha)) / 40, abs=0.015)


@pytest.mark.parametrize(("rho", "missing"), [(0.7, []), (-0.4, []), (0.6, [3, 4, 17])])
def test_the_ar1_fit_agrees_with_the_exact_likelihood_of_statsmodels(rho, missing):
    pairs = pairs_of(1, rho=rho)
    pairs.iloc[missing, 1] = np.nan
    ratio, design = (
        np.log(pairs["recruits"] / pairs["spawners"]),
        np.c_[np.ones(30), -pairs["spawners"] / 1e3],
    )
    expected = (
        SARIMAX(ratio.to_numpy(), design, order=(1, 0, 0)).fit(disp=False, method="bfgs", gtol=1e-7).params
    )
    ours = fitted(pairs, errors="ar1").estimates
    assert [ours["log_alpha"], 1e3 * ours["beta"], ours["rho"], ours["sigma"] ** 2] == pytest.approx(
        expected, 1e-4
    )
    corrected = fitted(pairs, errors="ar1", bias_correct=True).estimates["log_alpha"]
    assert corrected == pytest.approx(expected[0] + expected[3] / (1 - expected[2] ** 2) / 2, 1e-4)


def chance_below(ratio, design, column, value):
    """The posterior probability, from dense covariance matrices on another grid of correlations."""
    weights, chances = [], []
    for rho in np.linspace(-0.985, 0.985, 198):
        covariance = linalg.toeplitz(rho ** np.arange(len(ratio)))
        fit = GLS(ratio, design, covariance).fit()
        determinants = linalg.det(covariance) / linalg.det(fit.normalized_cov_params)
        weights.append(determinants**-0.5 * fit.ssr ** (-fit.df_resid / 2))
        chances.append(stats.t(fit.df_resid).cdf((value - fit.params[column]) / fit.bse[column]))
    return np.average(chances, weights=weights)


def test_the_ar1_limits_and_the_trend_test_average_over_the_correlation():
    pairs = pairs_of(2, rho=0.6)
    curve, ratio = fitted(pairs, errors="ar1"), np.log(pairs["recruits"] / pairs["spawners"]).to_numpy()
    design = np.c_[np.ones(30), -pairs["spawners"]]
    for column, name in enumerate(["log_alpha", "beta"]):
        lower, upper = curve.interval(name, 0.8)
        assert [chance_below(ratio, design, column, end) for end in (lower, upper)] == pytest.approx(
            [0.1, 0.9], abs=0.007
        )
    below = chance_below(ratio, np.c_[design, np.arange(30)], 2, 0.0)
    assert curve.trend.p == pytest.approx(2 * min(below, 1 - below), rel=0.01)
    assert curve.trend.p == fitted(pairs).trend.p
    assert curve.predict(1e-6, 0.8).iloc[0, 1:].tolist() == pytest.approx(
        1e-6 * np.exp(curve.interval("log_alpha", 0.8)), 1e-3
    )


def test_one_line_of_pink_salmon_has_its_correlation_from_brood_to_brood():
    pairs = pairs_of(rho=0.6)
    yearly, pink = (fitted(pairs.set_axis(step * pairs.index), errors="ar1") for step in (1, 2))
    pd.testing.assert_series_equal(yearly.estimates, pink.estimates)
    assert pink.autocorrelation == yearly.autocorrelation
    assert pink.trend.per_year == pytest.approx(yearly.trend.per_year / 2)


def test_ar1_refits_recover_the_curve_and_their_limits_hold_it():
    curve = fitted(pairs_of(rho=0.6), errors="ar1")
    spawners, recruits = simulate_stocks(curve, {40: 1.0}, np.random.default_rng(0))
    errors, truth = np.log(recruits / median_recruits(curve, spawners)), curve.estimates
    assert errors.std() == pytest.approx(truth["sigma"] / np.sqrt(1 - truth["rho"] ** 2), rel=0.02)
    assert np.mean(errors[:, 1:] * errors[:, :-1]) / errors.var() == pytest.approx(truth["rho"], abs=0.02)
    refits = refit_bias(curve, {40: 1.0}, 0.0, 0.9, np.random.default_rng(1))
    assert refits.loc[["log_alpha", "beta"], "median"].tolist() == pytest.approx(
        truth.iloc[:2].tolist(), rel=0.01
    )
    assert refits.loc["beta", "held"] == pytest.approx(0.9, abs=0.03)


def test_the_yield_profile_of_an_exact_curve_and_of_an_uncertain_one():
    exact = fitted(pairs_of(sigma=1e-7))
    point = exact.estimates
    edges = np.outer([point["s90_low"], point["s90_high"]], [0.999, 1.001]).ravel()
    profile = exact.yield_profile([*edges, point["smsy"]])
    assert profile["chance_90"].tolist() == [0, 1, 1, 0, 1]
    assert profile["yield"].tolist() == pytest.approx(
        point["msy"] * np.array([0.9, 0.9, 0.9, 0.9, 1]), rel=2e-3
    )
    # Well below Smsy, an escapement gives 90% of MSY just when the lower end of the range is below it.
    curve = fitted(pairs_of())
    row = curve.yield_profile(curve.interval("s90_low", 0.6).lower).iloc[0]
    assert row["chance_90"] == pytest.approx(0.2, abs=1e-3)
    assert row["chance_90"] < row["chance_80"] <= row["chance_70"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"errors": "AR1"}, "Unknown error model"),
        ({"errors": "ar1"}, "with ar1 errors needs 8"),
        ({"years": [1, 2, 3, 4, 5, 5]}, "6 different whole numbers"),
        ({"recruits": [1, 2, 3, 4, 5, 0]}, "zero has no logarithm"),
        ({"recruits": np.ones((2, 6))}, "one series"),
    ],
)
def test_arrays_that_cannot_be_fitted(options, message):
    with pytest.raises(InputError, match=message):
        fit_recruitment(**{"spawners": [1, 2, 3, 4, 5, 6], "recruits": [3, 5, 6, 6, 7, 5]} | options)
