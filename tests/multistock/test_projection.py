import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean
from statsmodels.tsa.stattools import acf

from repro.common.errors import DataWarning, InputError
from repro.multistock import Model, Panel, Projection, fit, project, standard_models, terms

SPAWNERS = np.array([100.0, 500, 300, 700, 200, 400])


def exact_fit(a=1.2, b=0.002, power=1.0, **model):
    """One stock that lies on its curve, so that its projection has no noise."""
    recruits = SPAWNERS**power * np.exp(a - b * SPAWNERS)
    return fit(Model("x", "", **model), Panel(["Elk"] * 6, ["Up"] * 6, range(1980, 1986), SPAWNERS, recruits))


def test_a_noiseless_stock_settles_at_the_ricker_equilibrium():
    future = project(
        exact_fit(), seed=1, harvest_rate=0.3, mortality_change={"Elk": 0.2}, years=400, replicates=1
    )
    equilibrium = (1.2 - 0.2 + np.log(0.7)) / 0.002
    assert future.spawners[0, -1, 0] == pytest.approx(equilibrium)
    assert future.harvest[0, -1, 0] == pytest.approx(equilibrium * 0.3 / 0.7)


def test_the_first_spawners_are_the_last_observed_broods():
    result = exact_fit()
    future = project(result, seed=1, age_shares={3: 0.25, 5: 0.75}, years=3, replicates=1)
    recruits = result.panel.recruits
    assert list(future.years) == [1986, 1987, 1988]
    np.testing.assert_allclose(future.spawners[0, :, 0], 0.25 * recruits[3:] + 0.75 * recruits[1:4])


def test_both_depensation_terms_act():
    result = exact_fit(a=-1, power=1.1, terms=[terms.depensation()], low_spawner_exponent=0.5)
    spawners = project(result, seed=1, age_shares={1: 1}, years=8, replicates=1).spawners[0, :, 0]
    parents = spawners[:-1]
    assert parents.min() < 100 < parents.max()
    expected = parents**1.1 * np.exp(-1 - 0.002 * parents) * np.minimum(parents / 100, 1) ** 0.5
    np.testing.assert_allclose(spawners[1:], expected)


def realised_conditions(result, **settings):
    """level + w + error, read back from spawners that return after one year."""
    future = project(result, seed=3, age_shares={1: 1}, years=40, replicates=1500, **settings)
    parents = future.spawners[:, :-1]
    return np.log(future.spawners[:, 1:] / parents) + result.estimates("b").to_numpy() * parents, future


@pytest.fixture
def gentle(random_panel):
    """Two stocks of one region and two of another, in order."""
    return Panel.from_frame(random_panel(2, stocks=2, keep=1).to_frame().sort_values(["stock", "brood_year"]))


def test_common_year_effects_have_the_fitted_spread_and_the_chosen_memory(gentle):
    result = fit(standard_models("Up")["4"], gentle)
    conditions, _ = realised_conditions(result, autocorrelation=0.6, base_years=5)
    recent = gentle.by_stock(result.conditions).iloc[-5:].mean()
    variance = result.estimates("delta").var(ddof=0)
    late = conditions[:, 15:] - recent.to_numpy()
    np.testing.assert_allclose(late.mean(axis=(0, 1)), 0, atol=0.02)
    assert np.mean(late**2) == pytest.approx(variance + result.residual_sd**2, rel=0.04)
    assert np.mean(late[:, :, 0] * late[:, :, 3]) == pytest.approx(variance, rel=0.04)
    assert np.mean(late[:, 1:] * late[:, :-1]) == pytest.approx(0.6 * variance, rel=0.06)


def test_regional_year_effects_are_independent_with_the_fitted_memory(gentle):
    result = fit(standard_models("Up")["5"], gentle)
    conditions, future = realised_conditions(result)
    correlations = np.corrcoef(conditions[:, 15:].reshape(-1, 4).T)
    assert correlations[0, 1] > 0.7
    assert correlations[0, 3] == pytest.approx(0, abs=0.03)
    fitted = acf(result.estimates("alpha")["Up"], nlags=1)[1]
    assert future.year_effects.loc["Up", "autocorrelation"] == pytest.approx(fitted)


def test_an_action_on_one_stock_leaves_the_others_luck_alone(gentle):
    result = fit(standard_models("Up")["4"], gentle)
    before, after = (project(result, seed=4, mortality_change=change) for change in (None, {"Up 1": -0.5}))
    np.testing.assert_array_equal(before.spawners[:, :, :3], after.spawners[:, :, :3])
    assert after.mean_harvest(100).sum() == 0
    assert after.spawners[:, :, 3].mean() > before.spawners[:, :, 3].mean()


def test_the_measures_on_two_known_futures():
    spawners = np.array([[1.0, 10, 1000, 1], [200, 200, 40, 200]])[:, :, None]
    future = Projection(["Elk"], np.arange(4), spawners, spawners / 10, pd.DataFrame())
    assert future.survival(150, 4)["Elk"] == 4 / 8
    assert future.survival(pd.Series({"Elk": 5}), 2)["Elk"] == 3 / 4
    assert future.recovery(95, 3, window=2)["Elk"] == 1 / 2  # geometric means of 100 and 89
    assert future.mean_harvest(1)["Elk"] == pytest.approx(10.05)
    for call in (lambda: future.survival(1, 5), lambda: future.recovery(1, 4)):
        with pytest.raises(InputError, match="4 years"):
            call()
    with pytest.raises(InputError, match="given for Elk"):
        future.survival(pd.Series({"Fox": 5}), 2)


def test_recovery_takes_the_window_that_ends_in_the_year_asked_for():
    rising = np.array([[10.0, 40, 160, 640, 1]])[:, :, None]
    future = Projection(["Elk"], np.arange(5), rising, rising, pd.DataFrame())
    for years, window, geometric_mean in ((4, 2, 320), (4, 3, 160), (3, 2, 80), (4, 1, 640), (4, 4, 80)):
        below, above = (future.recovery(geometric_mean * x, years, window=window) for x in (0.99, 1.01))
        assert (below["Elk"], above["Elk"]) == (1, 0)


def test_the_measures_are_by_stock_over_the_first_years_and_recovery_defaults_to_eight():
    spawners = np.random.default_rng(0).lognormal(5, 1, (30, 12, 2))
    future = Projection(["Elk", "Fox"], np.arange(12), spawners, spawners / 4, pd.DataFrame())
    limits = pd.Series({"Fox": 200, "Elk": 120})
    for column, name in enumerate(future.stocks):
        paths = spawners[:, :10, column]
        assert future.survival(limits, 10)[name] == np.count_nonzero(paths > limits[name]) / 300
        assert future.recovery(limits, 10)[name] == sum(gmean(path[2:]) > limits[name] for path in paths) / 30
        assert future.mean_harvest(10)[name] == pytest.approx(paths.sum() / 4 / 300)


def test_year_effects_start_from_the_last_fitted_one(gentle):
    result = fit(standard_models("Up")["4"], gentle)
    delta = result.estimates("delta")
    conditions, future = realised_conditions(result, autocorrelation=0.9, base_years=5)
    level = gentle.by_stock(result.conditions).iloc[-5:].mean().to_numpy()
    start = 0.9 * (delta.iloc[-1] - delta.iloc[-5:].mean())
    error = np.sqrt((0.19 * delta.var(ddof=0) + result.residual_sd**2) / 1500)
    assert abs(start) > 8 * error
    assert (conditions[:, 0] - level).mean() == pytest.approx(start, abs=4 * error)
    assert future.year_effects.loc["All stocks"].tolist() == pytest.approx([0.9, np.std(delta)])


def test_by_default_half_return_at_four_and_half_at_five():
    result = exact_fit()
    first = project(result, seed=1, years=1, replicates=1).spawners.item()
    assert first == pytest.approx(result.panel.recruits[1:3].mean())


def test_growth_without_density_dependence_is_bounded_with_a_warning():
    with pytest.warns(DataWarning, match="negative b"):
        result = exact_fit(b=-0.001)
    with pytest.warns(DataWarning, match="almost no density dependence in Elk"):
        future = project(result, seed=1, years=300, replicates=1)
    assert future.spawners[0, -1, 0] == pytest.approx(1.2 * 10 * SPAWNERS.max())


@pytest.mark.parametrize(
    "setting",
    [
        {"harvest_rate": 1},
        {"autocorrelation": 1},
        {"base_years": 0},
        {"age_shares": {4: 0.5}},
        {"age_shares": {}},
        {"age_shares": {0: 1}},
        {"replicates": 10**9},
        {"years": 0},
    ],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        project(exact_fit(), seed=1, **setting)


def test_a_brood_with_no_row_returns_at_the_recent_geometric_mean():
    whole = exact_fit().panel
    gapped = Panel.from_frame(whole.to_frame().query("brood_year != 1984"))
    future = project(fit(Model("x", ""), gapped), seed=1, age_shares={2: 1}, years=1, replicates=1)
    assert future.spawners.item() == pytest.approx(gmean(whole.recruits[[3, 5]]))
