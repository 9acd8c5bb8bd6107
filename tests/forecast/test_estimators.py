"""The estimators against statsmodels, scipy and closed forms."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

from repro import forecast
from repro.common.errors import InputError

RNG = np.random.default_rng(3)
X = RNG.uniform(2e5, 2e6, 15)
Y = X * np.exp(1.3 - 4e-7 * X + RNG.normal(0, 0.3, 15))
Z = RNG.normal(size=15)
NEW = np.array([3e5, 1.1e6, 2.5e6])


def assert_same_prediction(ours, theirs, back=lambda limits: np.maximum(limits, 0)):
    assert_allclose(
        np.column_stack(ours.interval(0.9)), back(theirs.conf_int(obs=True, alpha=0.1)), rtol=1e-7
    )


@pytest.mark.parametrize("columns", [1, 2])
def test_sibling_regression_agrees_with_statsmodels(columns):
    past, new = [X, Z][:columns], [NEW, np.array([-1.0, 0.0, 2.0])][:columns]
    fit = forecast.fit_sibling_regression(X, Y, second=Z if columns == 2 else None)
    theirs = sm.OLS(Y, sm.add_constant(np.column_stack(past))).fit()
    assert_allclose(fit.coefficients, theirs.params, rtol=1e-7)
    assert_allclose(fit.p_values, theirs.pvalues, rtol=1e-6)
    assert fit.r2 == pytest.approx(theirs.rsquared)
    assert_same_prediction(fit.predict(*new), theirs.get_prediction(sm.add_constant(np.column_stack(new))))


@pytest.mark.parametrize(
    ("fitter", "power", "ratio"),
    [(forecast.fit_mean_ratio, 2, np.mean(Y / X)), (forecast.fit_ratio_of_means, 1, Y.sum() / X.sum())],
)
def test_ratios_agree_with_weighted_least_squares(fitter, power, ratio):
    fit, theirs = fitter(X, Y), sm.WLS(Y, X, weights=X**-power).fit()
    assert fit.coefficients[0] == pytest.approx(ratio)
    assert_allclose(fit.standard_errors, theirs.bse)
    assert [fit.r2, fit.residual_variance, fit.n] == pytest.approx([theirs.rsquared, theirs.scale, 15])
    assert_same_prediction(fit.predict(NEW), theirs.get_prediction(NEW, weights=NEW**-power))


def test_spawner_recruit_agrees_with_statsmodels():
    def design(spawners):
        return np.column_stack([np.ones_like(spawners), np.log(spawners), spawners / 1e6])

    theirs = sm.OLS(np.log(Y), design(X)).fit().get_prediction(design(NEW))
    ours = forecast.fit_spawner_recruit(X, Y).predict(NEW)
    assert_same_prediction(ours, theirs, np.exp)
    assert_allclose(ours.variance, stats.lognorm(theirs.se_obs, scale=np.exp(theirs.predicted_mean)).var())


def test_lognormal_ricker_agrees_with_statsmodels():
    theirs = sm.OLS(np.log(Y / X), sm.add_constant(X)).fit().get_prediction(sm.add_constant(NEW))
    assert_same_prediction(
        forecast.fit_ricker(X, Y).predict(NEW), theirs, lambda logs: NEW[:, None] * np.exp(logs)
    )


def test_normal_ricker_agrees_with_curve_fit():
    estimate, covariance = optimize.curve_fit(lambda e, a, b: e * np.exp(a + b * e), X / 1e6, Y / 1e6, [1, 0])
    fit = forecast.fit_ricker(X, Y, errors="normal")
    assert_allclose(fit.coefficients * [1, 1e6], estimate, rtol=1e-4)
    assert_allclose(fit.standard_errors * [1, 1e6], np.sqrt(np.diag(covariance)), rtol=1e-3)
    fitted, new = (e * np.exp(estimate[0] + estimate[1] * e / 1e6) for e in (X, NEW))
    squares, gradient = ((Y - fitted) ** 2).sum(), np.c_[new, new * NEW / 1e6]
    assert fit.r2 == pytest.approx(1 - squares / (15 * Y.var()))
    spread = np.sqrt(squares / 13 + np.diag(gradient @ covariance @ gradient.T))
    assert_allclose(
        [fit.predict(NEW).estimate, fit.predict(NEW).standard_deviation], [new, spread], rtol=1e-3
    )


def test_ludwig_walters_agrees_with_a_general_optimiser():
    def residuals(point):
        a, b, v = point[0], point[1], point[2:]
        return np.r_[np.log(Y / X) - v[1:] + v[:-1] - a - b * X / 1e6 * np.exp(-v[:-1]), v / np.sqrt(1.5)]

    theirs = optimize.least_squares(residuals, np.zeros(18), ftol=1e-14, xtol=1e-14)
    fit = forecast.fit_ludwig_walters(X, Y, variance_ratio=1.5)
    variance = 2 * theirs.cost / 13
    assert fit.converged
    assert_allclose(fit.coefficients * [1, 1e6], theirs.x[:2], rtol=1e-4)
    assert fit.residual_variance == pytest.approx(variance)
    errors = np.sqrt(variance * np.diag(np.linalg.inv(theirs.jac.T @ theirs.jac))[:2])
    assert_allclose(fit.standard_errors * [1, 1e6], errors, rtol=1e-3)
    (a, b), gradient = theirs.x[:2], np.array([1, 1.1])
    assert fit.r2 == pytest.approx(
        1 - ((np.log(Y / X) - a - b * X / 1e6) ** 2).mean() / np.log(Y / X).var(), 1e-4
    )
    estimation = gradient @ np.linalg.inv(theirs.jac.T @ theirs.jac)[:2, :2] @ gradient
    expected = [1.1e6 * np.exp(a + 1.1 * b), variance * (1 + 1.5 + 1.5 * (1 + 1.1 * b) ** 2 + estimation)]
    assert [fit.predict(1.1e6).estimate, fit.predict(1.1e6).log_variance] == pytest.approx(expected, rel=1e-3)


def test_ludwig_walters_without_counting_error_is_the_regression():
    nearly = forecast.fit_ludwig_walters(X, Y, variance_ratio=1e-9).predict(NEW)
    assert_allclose(nearly.interval(), forecast.fit_ricker(X, Y).predict(NEW).interval(), rtol=1e-6)


FITTERS = [
    forecast.fit_sibling_regression,
    forecast.fit_mean_ratio,
    forecast.fit_ratio_of_means,
    forecast.fit_spawner_recruit,
    forecast.fit_ricker,
    forecast.fit_ludwig_walters,
    lambda spawners, recruits: forecast.fit_ricker(spawners, recruits, errors="normal"),
]


@pytest.mark.parametrize("fitter", FITTERS)
def test_a_batch_with_gaps_equals_separate_fits(fitter):
    batch = fitter(X, [Y, np.where(np.arange(15) < 11, Y, np.nan)]).predict(1e6)
    apart = [fitter(X[:n], Y[:n]).predict(1e6).interval() for n in (15, 11)]
    assert_allclose(np.transpose(batch.interval()), apart, rtol=1e-4)


@pytest.mark.parametrize("fitter", FITTERS)
def test_units_do_not_matter(fitter):
    in_millions = fitter(X / 1e6, Y / 1e6).predict(1.0).interval()
    assert_allclose(1e6 * np.array(in_millions), fitter(X, Y).predict(1e6).interval(), rtol=1e-5)


@pytest.mark.parametrize("fitter", FITTERS)
@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1], [2], "Too few broods"),
        ([1, 2, 3], [1, 2], "same broods"),
        ([1, 2, 3, 4, -5], [1, 2, 3, 4, 5], "negative"),
        (["a", "b"], [1, 2], "must be numbers"),
    ],
)
def test_bad_series_are_refused(fitter, x, y, message):
    with pytest.raises(InputError, match=message):
        fitter(x, y)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: forecast.fit_spawner_recruit(X, np.r_[0, Y[1:]]), "no logarithm"),
        (lambda: forecast.fit_sibling_regression([0, 0, 0, 0], [1, 2, 3, 4]), "do not vary"),
        (lambda: forecast.fit_mean_ratio(X, Y).predict(0), "count of zero"),
        (lambda: forecast.fit_sibling_regression(X, Y).predict(np.nan), "missing"),
        (lambda: forecast.fit_sibling_regression(X, Y, second=Z).predict(1), "takes 2 predictors"),
        (lambda: forecast.fit_ricker(X, Y, errors="gamma"), "lognormal"),
        (lambda: forecast.fit_ludwig_walters(X, Y, variance_ratio=0), "above zero"),
        (lambda: forecast.fit_ricker(X, Y).predict(1e6).interval(80), "between 0 and 1"),
    ],
)
def test_impossible_requests_name_their_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_zero_siblings_stay_in_a_regression_and_leave_a_ratio():
    assert forecast.fit_sibling_regression([0, 1, 2, 3], [5, 6, 8, 9]).n == 4
    assert forecast.fit_ratio_of_means([0, 1, 2, 3], [5, 6, 8, 9]).coefficients[0] == pytest.approx(23 / 6)


def test_finneys_variance_is_unbiased_and_the_plain_one_is_not():
    logs = np.random.default_rng(1).normal(0, 0.5, (200_000, 8))
    moments, truth = (logs.mean(axis=1), logs.var(axis=1, ddof=1)), stats.lognorm(0.5).var()
    unbiased = forecast.lognormal_variance(*moments, n=8)
    assert abs(unbiased.mean() - truth) < 4 * stats.sem(unbiased)
    assert forecast.lognormal_variance(*moments).mean() > 1.1 * truth


def test_apportioning_adds_the_scatter_of_the_shares():
    total = forecast.fit_spawner_recruit(X, Y).predict(1e6)
    assert_allclose(forecast.apportion(total, [0.25] * 4).interval(), 0.25 * np.array(total.interval()))
    extra = forecast.apportion(total, [0.1, 0.3, np.nan]).log_variance - total.log_variance
    assert extra == pytest.approx(np.log(1 + 0.5 * 1.5))
