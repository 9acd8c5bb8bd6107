"""The drifting regression against statsmodels' state-space model, and the rule against its definition."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.statespace.structural import UnobservedComponents

from repro.forecast import BroodTable, forecast_run
from repro.forecast.drift import VARIANCE_RATIOS, fit_drifting


def state_space(response, regressors, ratio):
    """The last row's mean and variance, and the restricted log likelihood, from the rows before it."""
    seen = np.append(response[:-1], np.nan)
    exog = {"exog": regressors, "mle_regression": False} if regressors.size else {}
    result = UnobservedComponents(seen, "llevel", use_exact_diffuse=True, **exog).filter([1.0, ratio])
    errors, spreads = result.forecasts_error[0], result.forecasts_error_cov[0, 0]
    diffuse = result.filter_results.forecasts_error_diffuse_cov[0, 0]
    proper = ~np.isnan(seen) & (diffuse < 1e-9)
    squares = (errors[proper] ** 2 / spreads[proper]).sum()
    scale = squares / proper.sum()
    likelihood = result.llf_obs.sum() + squares / 2 - proper.sum() * np.log(scale) / 2
    return result.forecasts[0, -1], scale * spreads[-1], likelihood


@pytest.mark.parametrize("columns", [0, 1, 2])
@pytest.mark.parametrize("drift", [0.0, 0.15, 0.5])
def test_the_filter_and_its_choice_of_drift_agree_with_statsmodels(columns, drift):
    rng = np.random.default_rng(columns)
    regressors = rng.normal(0, 1, (30, columns))
    response = rng.normal(0, drift, 30).cumsum() + regressors.sum(axis=1) + rng.normal(0, 0.5, 30)
    response[[0, 11, 12]] = np.nan
    expected = np.array([state_space(response, regressors, ratio) for ratio in VARIANCE_RATIOS])
    for ratio, (mean, variance, _) in zip(VARIANCE_RATIOS, expected, strict=True):
        means, variances = fit_drifting(response, regressors, [ratio]).predict(regressors)
        assert [means[-1], variances[-1]] == pytest.approx([mean, variance], rel=1e-7)
    assert fit_drifting(response, regressors).ratio[-1] == VARIANCE_RATIOS[expected[:, 2].argmax()]


def test_a_regressor_that_never_varies_gives_no_fit():
    means, _ = fit_drifting(np.arange(12.0) % 5, np.full((12, 1), 7.3)).predict(np.ones((12, 1)))
    assert np.isnan(means).all()


def test_members_weights_and_limits_follow_their_definitions(make_stock):
    table = BroodTable(*make_stock(years=40))
    runs, result = table.runs, forecast_run(table, 2030, ages=["1.3"])
    offset = 0.05 * runs.apply(lambda age: age.dropna()[:8].mean()) + 1e-4 * runs.sum(axis=1)[:8].mean()
    estimates = result.hindcasts.query("age == '1.3'").pivot(index="run_year", columns="method")["estimate"]
    now, logs = estimates.loc[2030], np.log(table.returns + offset)

    plain = OLS(logs.loc[:2024, "1.3"], np.c_[np.ones(35), logs.loc[:2024, "1.2"]]).fit()
    assert np.log(now["siblings_fixed"] + offset["1.3"]) == pytest.approx(
        plain.params @ [1, logs["1.2"][2025]]
    )
    parents = np.log(
        table.escapement + 0.05 * table.escapement[:8].mean() + 1e-4 * runs.sum(axis=1)[:8].mean()
    )
    for method, regressors in {"level": [], "spawners": [parents], "siblings": [logs["1.2"]]}.items():
        columns = np.reshape([each.loc[:2025] for each in regressors], (len(regressors), 36)).T
        fits = [state_space(logs.loc[:2025, "1.3"].to_numpy(), columns, ratio) for ratio in VARIANCE_RATIOS]
        assert np.log(now[method] + offset["1.3"]) == pytest.approx(max(fits, key=lambda fit: fit[2])[0])
    assert now["naive"] == pytest.approx(runs.loc[2029, "1.3"])

    squares = (
        np.log(estimates.loc[:2029] + offset["1.3"]).sub(np.log(runs["1.3"] + offset["1.3"]), axis=0) ** 2
    )
    squares = squares.dropna(how="all")
    weights = 1 / squares.drop(columns="combined").tail(10).mean()
    weights /= weights.sum()
    age = result.ages.iloc[0]
    assert age["weights"] == pytest.approx(weights.to_dict())
    assert age["estimate"] == pytest.approx((weights * now).sum())
    errors = stats.t(
        20, np.log(age["estimate"] + offset["1.3"]), np.sqrt(squares["combined"].tail(20).mean())
    )
    assert [age["lower"], age["upper"]] == [result.lower, result.upper]  # the one age is the run
    own = result.hindcasts.query("age == '1.3' and method == 'combined'").iloc[-1]
    assert [own["lower"], own["upper"]] == pytest.approx(np.exp(errors.interval(0.8)) - offset["1.3"])


def test_the_unit_of_the_counts_does_not_matter(make_stock):
    returns, spawners = make_stock()
    fish, millions = (forecast_run(BroodTable(returns / unit, spawners / unit), 2012) for unit in (1, 1e6))
    assert [fish.total, fish.upper] == pytest.approx([1e6 * millions.total, 1e6 * millions.upper])


def test_a_steady_run_without_ages_is_forecast_as_itself():
    result = forecast_run(BroodTable.from_runs(pd.Series(500.0, range(2000, 2020))))
    assert [result.year, result.total, result.lower, result.upper] == pytest.approx([2020, 500, 500, 500])
    assert np.isnan(result.ages["brood_year"][0])
