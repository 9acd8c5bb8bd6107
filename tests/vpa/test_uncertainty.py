"""The bootstrap, the other F rules and the signs of an implausible fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from repro import vpa
from repro.common.errors import InputError
from repro.vpa.survey_errors import SurveyErrors
from repro.vpa.trust import implausibilities


def drawn(fit, count, seed=0):
    residuals = (np.sqrt(fit._state.weight) * fit._state.residual)[:, 0]
    return next(SurveyErrors(fit).draws(residuals, count, np.random.default_rng(seed), (0, 0.8)))


@pytest.mark.parametrize("weighting", ["equal", "variance"])
def test_a_replicate_is_the_exact_retrospective_of_its_made_up_surveys(biased, monkeypatch, weighting):
    retro = vpa.retrospective(biased.stock, replace(biased.model, weighting=weighting), peels=3)
    base, given = retro.base, drawn(retro.base, 40)
    monkeypatch.setattr(SurveyErrors, "draws", lambda *_: [given])
    found = vpa.bootstrap(retro, replicates=40)
    errors = base._by_survey(given.errors[:, 0] / np.sqrt(base._state.weight[:, 0]))
    made_up = vpa.perturb(base.stock, "catchability", np.exp(base.residuals - errors))
    exact = vpa.retrospective(made_up, base.model, peels=3)
    for quantity in (*retro.quantities, "recruits"):
        np.testing.assert_allclose(found.draws(quantity)[0], exact.base.summary[quantity], rtol=2e-3)
        assert found.rhos(quantity)[0] == pytest.approx(exact.rho(quantity), abs=2e-3)


def test_drawn_errors_leave_residuals_as_large_and_as_persistent_as_the_real_ones(persistent_stock):
    def size_and_persistence(fit):
        effects = fit.residuals.T.groupby("survey").mean().T
        return fit.sum_of_squares, (effects * effects.shift()).sum().sum() / (effects**2).sum().sum()

    fit = vpa.fit(persistent_stock(0, 0.6, sds=(0.05, 0.05)))
    size, persistence = size_and_persistence(fit)
    for errors in drawn(fit, 3).errors.T:
        made_up = vpa.perturb(fit.stock, "catchability", np.exp(fit.residuals - fit._by_survey(errors)))
        found = size_and_persistence(vpa.fit(made_up))
        assert found == (pytest.approx(size, rel=0.03), pytest.approx(persistence, abs=0.04))


@pytest.mark.parametrize("sign", [1, -1])
def test_surveys_that_err_together_are_drawn_together_but_never_in_opposition(halving, sign):
    shared = np.random.default_rng(0).lognormal(0, 0.3, (10, 1))
    surveys = [vpa.Survey("A", halving * shared), vpa.Survey("B", halving * shared**sign)]
    first, second = drawn(vpa.fit(vpa.Stock(halving / 2, surveys, natural_mortality=0)), 500).errors.reshape(
        2, -1
    )
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(max(sign, 0), abs=0.1)


@pytest.mark.parametrize("correlation", [0.0, 0.7])
def test_the_persistence_of_the_year_effects_is_recovered(persistent_stock, correlation):
    fit = vpa.fit(persistent_stock(1, correlation, years=200))
    # The mean of five ages' own errors dilutes the year effect. The standard error is under 0.05.
    assert vpa.bootstrap(fit, replicates=40).persistence == pytest.approx(correlation / 1.2, abs=0.12)


def test_persistence_widens_the_interval(persistent_stock):
    fit = vpa.fit(persistent_stock(0, 0.7))
    found = [vpa.bootstrap(fit, persistence=given) for given in (0, None, 0.9)]
    widths = [np.log(each.draws("abundance").iloc[-1]).std() for each in found]
    assert found[0].persistence == 0 < found[1].persistence < found[2].persistence == 0.9
    assert 1.1 * widths[0] < widths[1] < widths[2] / 1.1


def test_with_independent_errors_the_spread_is_the_standard_error():
    halving = pd.DataFrame([[800.0, 400, 200, 100]] * 200, range(1811, 2011), range(1, 5))
    index = halving * np.random.default_rng(2).lognormal(0, 0.05, halving.shape)
    stock = vpa.Stock(halving / 2, [vpa.Survey("Trawl", index)], natural_mortality=0)
    fit = vpa.fit(stock, vpa.Model(abundance_ages=[1]))
    found = vpa.bootstrap(fit, replicates=999)
    draws = found.draws("abundance").loc[2010]
    # The SD of one age's 200 residuals is good to 5%, and the standard error pools the ages.
    assert np.log(draws).std() == pytest.approx(fit.estimates.loc[1, "log_se"], rel=0.15)
    assert found.interval("abundance", 0.9).loc[2010].tolist() == pytest.approx(np.sort(draws)[[49, 949]])


def test_rho_is_told_from_noise(known_stock, biased):
    truth = known_stock(noise=0.25)
    calm = vpa.bootstrap(vpa.retrospective(truth.stock, truth.model, peels=3), replicates=79)
    test, rhos = calm.rho_test("abundance"), np.sort(calm.rhos("abundance"))
    assert test[["lower", "upper"]].tolist() == pytest.approx(rhos[[1, 77]])
    assert test["p"] == pytest.approx(
        2 * (1 + min((rhos < test["rho"]).sum(), (rhos > test["rho"]).sum())) / 80
    )
    assert test["p"] > 0.05
    drifting = known_stock(noise=0.05, drift=0.08)
    retro = vpa.retrospective(drifting.stock, drifting.model, peels=3)
    assert vpa.bootstrap(retro, replicates=79).rho_test("abundance")["p"] <= 0.05


def test_what_a_bootstrap_refuses(biased):
    with pytest.raises(InputError, match="replicates must be from 40"):
        vpa.bootstrap(biased, replicates=3)
    found = vpa.bootstrap(biased.fits[2012], replicates=40)
    assert found.interval("ssb").index[-1] == 2012
    with pytest.raises(InputError, match="Rho needs peels"):
        found.rho_test("ssb")
    with pytest.raises(InputError, match="between 0 and 1"):
        found.interval("ssb", 95)


def test_other_rules_are_refits(biased):
    base = biased.base
    other = vpa.fit(base.stock, replace(base.model, oldest_age_from=[5]))
    ratio = other.summary["ssb"] / base.summary["ssb"]
    misfit = base.observations * np.log(other.sum_of_squares / base.sum_of_squares)
    row = vpa.other_rules(base).loc["the oldest age's F from age 5"]
    assert row.tolist() == pytest.approx([ratio.iloc[-1], ratio.median(), misfit, False, False], rel=1e-6)


@pytest.mark.parametrize(
    ("fishing", "sign"), [(0.001, "median Fbar is 0.001"), (0.4, None), (4.0, "Fbar is above 3 in 2001-2010")]
)
def test_signs_of_an_implausible_fit(fishing, sign):
    numbers = pd.DataFrame([np.exp(-fishing * np.arange(5))] * 10, range(2001, 2011), range(1, 6))
    stock = vpa.Stock(numbers * -np.expm1(-fishing), [vpa.Survey("A", numbers)], natural_mortality=0)
    found = implausibilities(vpa.reconstruct(stock, numbers.loc[2010, :3]))
    assert [sign in text for text in found] == [True] * bool(sign)


def test_drawn_errors_are_a_stationary_autoregression(persistent_stock):
    fit = vpa.fit(persistent_stock(0, 0.5))
    given = next(
        SurveyErrors(fit).draws(fit._state.residual[:, 0], 1000, np.random.default_rng(0), (0.6, 0.6))
    )
    by_year = given.errors.reshape(2, 30, 5, -1).swapaxes(0, 1).reshape(30, -1)
    assert by_year[0].std() == pytest.approx(by_year[-1].std(), rel=0.08)
    for lag in (1, 2):
        assert np.corrcoef(by_year[lag:].ravel(), by_year[:-lag].ravel())[0, 1] == pytest.approx(
            0.6**lag, abs=0.04
        )


def test_the_scans_scores_are_those_of_generalised_least_squares(halving):
    rng, years = np.random.default_rng(0), np.arange(10)
    survey = vpa.Survey("Eggs", halving.sum(axis=1) * rng.lognormal(0, 0.1, 10), ages=halving.columns)
    fit = vpa.fit(vpa.Stock(halving / 2, [survey], natural_mortality=0), vpa.Model(estimated_ages=[2]))
    errors, step = SurveyErrors(fit), 1.0 * (years[:, None] >= 5)
    found = errors.best_tests(step, fit._state.residual[:, 0], np.array([0.6, 0.0]))
    precision, axes = np.linalg.inv(0.6 ** np.abs(years[:, None] - years)), errors._absorbed.toarray()
    expected = precision @ (
        step - axes @ np.linalg.solve(axes.T @ precision @ axes, axes.T @ precision @ step)
    )
    np.testing.assert_allclose(found / np.linalg.norm(found), expected / np.linalg.norm(expected), atol=1e-8)
