import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from repro.common.errors import InputError
from repro.ricker import Method, fit_ricker, matrix_methods, standard_methods, striped_bass

RANDOM = np.random.default_rng(0)
CPUE, FLOW = RANDOM.lognormal(8, 0.4, (3, 26)), RANDOM.normal(15_000, 3_000, (3, 26))
FIVE_YEARS = Method("B", "5-year lag", recruits={5: 1})


@pytest.mark.parametrize("place", range(12))
@pytest.mark.parametrize("with_flow", [False, True])
def test_agrees_with_statsmodels(place, with_flow):
    method = standard_methods()[place]
    fits = fit_ricker(CPUE, flow=FLOW, flow_lag=1)
    ours = fits.with_flow if with_flow else fits.without_flow
    if with_flow and method.code == "N":
        assert np.isnan(ours.alpha[:, place]).all()
        return
    recruits, parents, density = method.indices(CPUE[1])
    flow = FLOW[1, method.spawning_years(26) + 1]
    regressors = [-density, flow - flow.mean()] if with_flow else [-density]
    theirs = sm.OLS(np.log(recruits / parents), sm.add_constant(np.column_stack(regressors))).fit()
    at, count = (1, place), len(theirs.params)
    assert [np.log(ours.alpha[at]), ours.beta[at], ours.gamma[at]][:count] == pytest.approx(theirs.params)
    assert [ours.log_alpha_se[at], ours.beta_se[at], ours.gamma_se[at]][:count] == pytest.approx(theirs.bse)
    assert [ours.beta_p[at], ours.gamma_p[at]][: count - 1] == pytest.approx(theirs.pvalues[1:])
    assert ours.r2[at] == pytest.approx(theirs.rsquared)
    assert [end[at] for end in ours.alpha_interval(0.9)] == pytest.approx(np.exp(theirs.conf_int(0.1)[0]))


def test_matrix_indices_follow_their_definition():
    x, y, z = matrix_methods({2: 1.0, 3: 4.0}, {3: 0.5}, catch_age=2)
    series = np.array([1.0, 2, 3, 4, 5])
    assert np.array(z.indices(series)).tolist() == [[6, 7.5], [2.5, 4], [2.5, 4]]
    assert np.array(y.indices(series)).tolist() == [[12, 15], [4, 7], [4, 7]]
    assert np.array(x.indices(series)).tolist() == [[12, 15], [4, 7], [2.5, 4]]


def test_a_life_table_tunes_the_matrix_as_the_testimony_did():
    for survival, oldest in ((0.43, 9), (0.60, 11)):
        lags = [lag for lag, _ in standard_methods(striped_bass(survival))[-1].parents]
        assert lags == list(range(5 - oldest, 3))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(-100, 100), st.floats(-1e5, 1e5))
def test_units_of_cpue_and_origin_of_flow_change_only_beta(exponent, shift):
    before = fit_ricker(CPUE, flow=FLOW).with_flow
    after = fit_ricker(CPUE * 10**exponent, flow=FLOW + shift).with_flow
    np.testing.assert_allclose(after.alpha, before.alpha, rtol=1e-8)
    np.testing.assert_allclose(after.gamma, before.gamma, rtol=1e-7)
    np.testing.assert_allclose(after.beta * 10**exponent, before.beta, rtol=1e-7)


def test_a_large_batch_equals_its_series_fitted_alone():
    batch = np.random.default_rng(1).lognormal(size=(2, 700, 26))
    together = fit_ricker(batch)
    assert together.without_flow.alpha[1, 699] == pytest.approx(fit_ricker(batch[1, 699]).without_flow.alpha)
    assert together.to_frame().loc[(1400, "B"), "alpha"] == together.without_flow.alpha[1, 699, 1]


def test_a_missing_year_drops_only_the_pairs_that_need_it():
    series = CPUE[0].copy()
    series[10] = np.nan
    fits = fit_ricker(series, [FIVE_YEARS])
    kept = np.setdiff1d(np.arange(21), [5, 10])
    slope, intercept = np.polyfit(series[kept], np.log(series[kept + 5] / series[kept]), 1)
    assert fits.pairs.tolist() == [19]
    assert [fits.without_flow.alpha[0], fits.without_flow.beta[0]] == pytest.approx(
        [np.exp(intercept), -slope]
    )


@pytest.mark.filterwarnings("error")
def test_what_does_not_vary_has_no_estimate():
    assert np.isnan(fit_ricker(np.full(26, 0.3)).without_flow.alpha).all()
    fits = fit_ricker(CPUE[0], flow=np.full(26, 0.1))
    assert np.isnan(fits.with_flow.gamma).all() and np.isfinite(fits.without_flow.alpha).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_ricker([1, 2, 0, *CPUE[0]]), "0 in year 3"),
        (lambda: fit_ricker(["a"] * 26), "must be numbers"),
        (lambda: fit_ricker([]), "series of years"),
        (lambda: fit_ricker(CPUE[0, :12]), "Method N .* gets 2"),
        (lambda: fit_ricker(CPUE, []), "at least one method"),
        (lambda: fit_ricker(CPUE, flow=FLOW[0]), "shape"),
        (lambda: fit_ricker(CPUE, flow=FLOW, flow_lag=5), "past the end"),
        (lambda: fit_ricker(CPUE[0], flow=[np.nan, *FLOW[0, 1:]]), "missing in year 1"),
        (lambda: Method("M", "", recruits={1.5: 1}), "whole lags"),
        (lambda: Method("M", "", recruits={1: 0}), "positive weight"),
        (lambda: matrix_methods({3: 1, 6: 1}, {4: 0.5}, catch_age=5), "survival to age 5"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
