from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from repro import vpa
from repro.common.errors import DataWarning, InputError
from repro.vpa import newton
from repro.vpa.rho import RHO_DEFINITIONS


@pytest.mark.parametrize("seed", range(4))
def test_a_noise_free_stock_is_recovered_with_no_retrospective_pattern(known_stock, seed):
    truth = known_stock(seed=seed)
    retro = vpa.retrospective(truth.stock, truth.model, peels=4)
    np.testing.assert_allclose(retro.base.numbers, truth.numbers, rtol=1e-8)
    np.testing.assert_allclose(retro.base.fishing_mortality, truth.fishing, rtol=1e-8)
    np.testing.assert_allclose(sorted(set(retro.base.catchability["q"].round(8))), [0.02, 0.06, 0.1, 5])
    biomass = (truth.numbers * truth.stock.weight).sum(axis=1)
    np.testing.assert_allclose(retro.base.summary["biomass"], biomass, rtol=1e-8)
    np.testing.assert_allclose(retro.base.predicted["Winter"].dropna(), 0.1 * truth.numbers.loc[2006:, 1:3])
    # SSB is left out: its age 0 is the fixed number, which is true only of the last year.
    for quantity in ("abundance", "fbar", *range(1, 7)):
        for definition in RHO_DEFINITIONS:
            assert retro.rho(quantity, definition=definition) == pytest.approx(0, abs=1e-8)


def _plain_residuals(stock, parameters, groups):
    """The model written again with loops, in log N and with every log q as a parameter."""
    catch, mortality = stock.catch.to_numpy(), stock.natural_mortality.to_numpy()
    taken = catch * np.exp(mortality / 2)
    numbers, fishing = np.zeros_like(catch), np.zeros_like(catch)
    for y in reversed(range(len(catch))):
        if y == len(catch) - 1:
            numbers[y, :4] = [1500, *np.exp(parameters[:3])]
            fishing[y, :4] = -np.log(1 - taken[y, :4] / numbers[y, :4])
            fishing[y, 4:6] = 1.2 * fishing[y, 2:4].mean()
        else:
            numbers[y, :6] = numbers[y + 1, 1:] * np.exp(mortality[y, :6]) + taken[y, :6]
            fishing[y, :6] = np.log(numbers[y, :6] / numbers[y + 1, 1:]) - mortality[y, :6]
        fishing[y, 6] = 0.9 * fishing[y, 4:6].mean()
        numbers[y] = taken[y] / (1 - np.exp(-fishing[y]))
    residuals = []
    for survey in stock.surveys:
        alive = numbers * np.exp(-survey.timing * (fishing + mortality))
        spawners = (alive * stock.weight.to_numpy() * stock.maturity.to_numpy())[:, 1:].sum(axis=1)
        weights = survey.case_weights.stack().to_dict()
        for (year, age), index in survey.index.stack().dropna().items():
            log_q = parameters[
                3 + groups.index((survey.name, 1 + sum(year >= b for b in survey.breaks), age))
            ]
            present = spawners[year - 2001] if survey.ages else alive[year - 2001, age]
            residuals.append(np.sqrt(weights[year, age]) * (np.log(index / present) - log_q))
    return np.array(residuals)


def test_the_fit_agrees_with_scipy_on_a_plain_version_of_the_model(known_stock):
    truth = known_stock(noise=0.02)
    fit = vpa.fit(truth.stock, truth.model)
    groups = list(fit.catchability[["survey", "period", "age"]].itertuples(index=False, name=None))
    start = np.r_[np.log(1.3 * truth.numbers.loc[2014, 1:3]), np.zeros(len(groups))]
    found = least_squares(
        lambda x: _plain_residuals(truth.stock, x, groups), start, method="lm", xtol=1e-14, ftol=1e-14
    )
    np.testing.assert_allclose(
        np.r_[fit.estimates["numbers"], fit.catchability["q"]], np.exp(found.x), rtol=1e-6
    )
    assert fit.sum_of_squares == pytest.approx(2 * found.cost, rel=1e-9)
    assert fit.degrees_of_freedom == len(found.fun) - len(found.x)
    assert fit.observations == len(found.fun) == fit.catchability["observations"].sum()
    assert fit.variance == pytest.approx(2 * found.cost / (len(found.fun) - len(found.x)))
    unweighted = fit.residuals["Winter"].dropna().to_numpy().ravel()
    np.testing.assert_allclose(unweighted, found.fun[83 : 83 + 27], atol=1e-7)
    # With little noise the exact Hessian is close to the Gauss-Newton one.
    errors = np.sqrt(fit.variance * np.diag(np.linalg.inv(found.jac.T @ found.jac)))
    np.testing.assert_allclose(np.r_[fit.estimates["log_se"], fit.catchability["log_se"]], errors, rtol=0.01)


def test_a_peel_is_the_fit_to_the_shortened_data(biased):
    stock = biased.stock
    with pytest.warns(DataWarning, match="outside 2001-2012"):
        short = vpa.Stock(**(vars(stock) | {"catch": stock.catch.loc[:2012]}))
    alone, peel = vpa.fit(short, biased.model), biased.fits[2012]
    for table in ("summary", "estimates", "catchability", "residuals"):
        pd.testing.assert_frame_equal(getattr(peel, table), getattr(alone, table), rtol=1e-7)


def test_summaries_follow_their_formulas(biased):
    fit, stock = biased.base, biased.stock
    spawning = fit.numbers * np.exp(-0.4 * fit.fishing_mortality - 0.6 * stock.natural_mortality)
    np.testing.assert_allclose(fit.summary["ssb"], (spawning * stock.weight * stock.maturity).sum(axis=1))
    np.testing.assert_allclose(fit.summary["fbar"], fit.fishing_mortality[[2, 3, 4, 6]].mean(axis=1))
    np.testing.assert_allclose(biased.runs("abundance")[2014], fit.numbers.loc[:, 1:].sum(axis=1))
    np.testing.assert_allclose(fit.summary["abundance"], fit.numbers.loc[:, 1:].sum(axis=1))
    np.testing.assert_allclose(fit.summary["biomass"], (fit.numbers * stock.weight).sum(axis=1))
    np.testing.assert_allclose(fit.summary["recruits"], fit.numbers[0])
    np.testing.assert_allclose(
        fit.survivors, fit.numbers * np.exp(-fit.fishing_mortality - stock.natural_mortality)
    )
    np.testing.assert_allclose(biased.runs(3)[2012].dropna(), biased.fits[2012].numbers[3])
    observed = (fit.predicted * np.exp(fit.residuals))["Winter"].dropna()
    np.testing.assert_allclose(observed, stock.surveys[1].index)


def test_reconstruct_gives_the_fit_at_its_estimates_and_worse_elsewhere(biased):
    fit = biased.base
    at = fit.estimates["numbers"].to_numpy()
    np.testing.assert_allclose(vpa.reconstruct(fit.stock, at, fit.model).numbers, fit.numbers)
    assert vpa.reconstruct(fit.stock, 1.05 * at, fit.model).sum_of_squares > fit.sum_of_squares
    with pytest.raises(InputError, match="age 2 cannot supply the catch of 2014"):
        vpa.reconstruct(fit.stock, [at[0], 1, at[2]], fit.model)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_the_catch_only_scales_the_numbers(biased, unit):
    stock = vpa.Stock(**(vars(biased.stock) | {"catch": unit * biased.stock.catch}))
    scaled = vpa.fit(stock, replace(biased.model, fixed_numbers={0: 1500 * unit}))
    np.testing.assert_allclose(scaled.numbers / unit, biased.base.numbers, rtol=1e-7)


def test_a_zero_catch_at_an_estimated_age_is_an_f_of_zero(halving):
    catch, numbers = halving / 2, halving.copy()
    catch.loc[2010, 1] = 0
    fit = vpa.fit(vpa.Stock(catch, [vpa.Survey("Trawl", numbers)], natural_mortality=0))
    np.testing.assert_allclose(fit.numbers, numbers)
    assert fit.fishing_mortality.loc[2010, 1] == 0


@pytest.mark.parametrize(("factor", "side"), [(1e-3, "lower"), (1e9, "upper")])
def test_a_fit_on_a_bound_says_so_and_has_no_errors_or_influence(halving, factor, side):
    index = halving.copy()
    index.loc[2010, 1] *= factor
    stock = vpa.Stock(halving / 2, [vpa.Survey("Trawl", index)], natural_mortality=0)
    with pytest.warns(DataWarning, match="fit to 2010 sits on a bound"):
        retro = vpa.retrospective(stock, peels=2)
    assert retro.base.active_bounds == {1: side}
    assert retro.fits[2009].trouble is None
    assert retro.base.estimates["log_se"].isna().all()
    with pytest.raises(InputError, match="sits on a bound"):
        vpa.local_influence(retro)
    with pytest.raises(InputError, match="sits on a bound"):
        vpa.smallest_remedy(retro, "catch", "fbar")


def test_an_age_that_no_survey_sees_is_reported(halving):
    stock = vpa.Stock(halving / 2, [vpa.Survey("Trawl", halving.loc[:, 2:])], natural_mortality=0)
    with pytest.warns(DataWarning, match="do not determine"):
        assert not vpa.fit(stock, vpa.Model(estimated_ages=[1, 2, 3])).converged


def test_a_search_cut_short_is_reported(biased, monkeypatch):
    monkeypatch.setattr(newton, "MOST_ITERATIONS", 2)
    with pytest.warns(DataWarning, match="did not converge"):
        retro = vpa.retrospective(biased.stock, biased.model, peels=2)
    with pytest.raises(InputError, match="did not converge"):
        vpa.local_influence(retro)


def test_simulate_matches_an_independent_projection(known_stock):
    truth = known_stock()
    copy = vpa.simulate(vpa.fit(truth.stock, truth.model))
    np.testing.assert_allclose(copy.catch, truth.stock.catch, rtol=1e-8)
    for ours, theirs in zip(copy.surveys, truth.stock.surveys, strict=True):
        np.testing.assert_allclose(ours.index, theirs.index, rtol=1e-8)


def test_simulate_hides_a_true_mortality_and_adds_seeded_noise(biased):
    fit, assumed = biased.base, biased.stock.natural_mortality
    plain, hidden = vpa.simulate(fit), vpa.simulate(fit, natural_mortality=assumed + 0.2)
    pd.testing.assert_frame_equal(hidden.natural_mortality, assumed)
    assert hidden.catch.loc[2010, 2] / plain.catch.loc[2010, 2] == pytest.approx(np.exp(-0.2 * 2.5))
    first, again = (vpa.simulate(fit, noise=0.5, seed=3).surveys[0].index for _ in range(2))
    pd.testing.assert_frame_equal(first, again)
    assert np.log(first / plain.surveys[0].index).stack().std() == pytest.approx(0.5, abs=0.12)  # 3 errors


@pytest.mark.parametrize(
    ("zero", "start", "sources"), [((2006, 6), (2005, 5), [4]), ((2014, 5), (2013, 4), [2, 3])]
)
def test_a_cohort_with_a_zero_catch_starts_from_the_ages_of_the_rule_that_it_replaces(
    known_stock, zero, start, sources
):
    known = known_stock()
    catch = known.stock.catch.copy()
    catch.loc[zero] = 0
    stock = vpa.Stock(catch, known.stock.surveys[:2], natural_mortality=known.stock.natural_mortality)
    fishing = vpa.fit(stock, known.model).fishing_mortality
    assert fishing.loc[start] == pytest.approx(fishing.loc[start[0], sources].mean(), rel=1e-9)
