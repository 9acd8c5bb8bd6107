"""Plus groups, the two catch equations, zero catches and surveys out of step with the catches."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from repro import vpa
from repro.common.errors import DataWarning
from repro.vpa import objective

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

YEARS, AGES = range(2001, 2014), range(1, 8)
RULES = [None, "xsa", "linked", "forward"]


def catch_of(numbers, fishing, mortality, equation):
    if equation == "pope":
        return numbers * np.exp(-mortality / 2) * (1 - np.exp(-fishing))
    return numbers * fishing / (fishing + mortality) * (1 - np.exp(-fishing - mortality))


def projected(rule, equation, *, noise=0.0, unfished=(), lags=(0, 0)):
    """A stock that obeys its model, with F = 0 in the `unfished` cells. Surveys go on a year longer."""
    rng, years = np.random.default_rng(3), range(2001, 2015)

    def table(values):
        return pd.DataFrame(np.broadcast_to(values, (len(years), len(AGES))).copy(), years, AGES)

    fishing = table(rng.uniform(0.3, 0.6, (len(years), 1)) * [0.2, 0.7, 1, 1, 1, 1, 0.8 if rule else 1])
    mortality = table(rng.uniform(0.9, 1.1, fishing.shape) * np.linspace(0.4, 0.15, len(AGES)))
    for cells in unfished:
        fishing.loc[cells] = 0.0
    if lags[0] < 0 and not noise:  # every peel takes next year's Z to be that of its last
        for rates in (fishing, mortality):
            rates.loc[2011:] = rates.loc[2010].to_numpy()
    numbers = table(1500 * np.exp(-0.6 * np.arange(len(AGES))))
    numbers[1] = rng.uniform(700, 2500, len(years))
    for year in years[1:]:
        left = (numbers * np.exp(-fishing - mortality)).loc[year - 1].to_numpy()
        numbers.loc[year, 2:] = [*left[:-2], left[-2] + (left[-1] if rule else 0)]
    catch = catch_of(numbers, fishing, mortality, equation)
    if rule == "xsa":
        catch[7] = catch_of(numbers, fishing, mortality, "baranov")[7]
    weight, maturity = pd.Series(np.linspace(0.1, 2, 7), AGES), pd.Series([0, 0.3, 0.8, 1, 1, 1, 1], AGES)

    def seen(values):
        return values * rng.lognormal(0, noise, values.shape)

    spawners = (numbers * np.exp(-0.3 * fishing - 0.6 * mortality) * weight * maturity).sum(axis=1)
    surveys = [
        vpa.Survey("Spring", seen(numbers * np.exp(-0.25 * (fishing + mortality))), timing=0.25, lag=lags[0]),
        vpa.Survey("Eggs", seen(spawners), ages=AGES, measure="ssb", at_spawning=True, lag=lags[0]),
        vpa.Survey("Winter", seen(numbers.loc[:, :4]), lag=lags[1]),
        vpa.Survey("Effort", seen(fishing[[3, 4, 7]].mean(axis=1)), ages=[3, 4, 7], measure="fbar"),
    ]
    stock = vpa.Stock(
        catch.loc[:2013],
        surveys,
        natural_mortality=mortality,
        weight=weight,
        maturity=maturity,
        fishing_before_spawning=0.3,
        mortality_before_spawning=0.6,
        plus_group=bool(rule),
    )
    model = vpa.Model(
        estimated_ages=[1, 2, 3, 4],
        last_year_from=[3, 4],
        oldest_age_from=None if rule == "linked" else [4, 5],
        fbar_ages=[3, 4, 7],
        catch_equation=equation,
        plus_group_rule=rule,
        plus_group_ratio=0.8 if rule else 1,
    )
    return stock, model, numbers.loc[:2013], fishing.loc[:2013]


def assert_recovered(stock, model, numbers, fishing):
    retro = vpa.retrospective(stock, model, peels=3)
    for year, fit in retro.fits.items():
        np.testing.assert_allclose(fit.numbers, numbers.loc[:year], rtol=1e-7)
        np.testing.assert_allclose(fit.fishing_mortality, fishing.loc[:year], atol=1e-7)
        assert fit.sum_of_squares == pytest.approx(0, abs=1e-12)
    assert [retro.rho(quantity) for quantity in retro.quantities] == pytest.approx([0] * 3, abs=1e-7)
    return retro


@pytest.mark.parametrize("equation", ["pope", "baranov"])
@pytest.mark.parametrize("rule", RULES)
def test_a_noise_free_stock_is_recovered_by_every_peel_and_simulated_again(rule, equation):
    stock, model, numbers, fishing = projected(rule, equation, lags=(-1, 1))
    copy = vpa.simulate(assert_recovered(stock, model, numbers, fishing).base)
    np.testing.assert_allclose(copy.catch, catch_of(numbers, fishing, stock.natural_mortality, equation))
    for ours, theirs in zip(copy.surveys[1:], stock.surveys[1:], strict=True):
        np.testing.assert_allclose(ours.index, theirs.index)


@pytest.mark.parametrize("rule", [None, "xsa", "forward"])
@pytest.mark.parametrize(
    "unfished",
    [
        [2005],
        [2013],
        [2011],
        [2005, 2006],
        [(2004, 7)],
        [(2008, slice(6, 7)), (2009, 7)],
        [(2013, slice(5, 7))],
    ],
)
def test_zero_catches_and_closed_years_are_fitted_exactly(rule, unfished):
    assert_recovered(*projected(rule, "pope", unfished=unfished))


def test_a_cohort_in_the_corner_that_was_never_caught_is_as_large_as_the_next():
    stock, model, numbers, _ = projected(None, "pope", unfished=[(2001, 7)])
    found = vpa.reconstruct(stock, numbers.loc[2013, :4], model).numbers
    numbers.loc[2001, 7] = numbers.loc[2002, 7]
    np.testing.assert_allclose(found, numbers)


ZEROS = [2005, (2001, slice(6, 7)), (2008, slice(4, 5)), (2012, 5), (2009, 7), (2013, slice(3, 4))]


@pytest.mark.parametrize(
    ("rule", "equation", "unfished"),
    [
        *((rule, equation, ()) for rule in RULES for equation in ("pope", "baranov")),
        (None, "pope", ZEROS),
        ("xsa", "baranov", ZEROS),
        ("forward", "pope", ZEROS),
    ],
)
def test_gradients_equal_refits(rule, equation, unfished):
    stock, model, *_ = projected(rule, equation, noise=0.2, unfished=unfished, lags=(-1, 1))
    if rule == "forward":  # a catch that the fish carried forwards cannot supply
        stock = vpa.perturb(stock, "catch", pd.DataFrame(6.0, [2007], [7]))
    model = replace(model, estimated_ages=[2, 3, 4], fixed_numbers={1: 1500}, peel_numbers={2011: {2: 900}})
    retro = vpa.retrospective(stock, model, peels=2)
    influence, rng = vpa.local_influence(retro), np.random.default_rng(0)
    for scheme in vpa.SCHEMES:
        gradients = [influence[scheme, quantity].gradient for quantity in retro.quantities]
        change = 0 * gradients[0] + rng.standard_normal(gradients[0].shape)
        up, down = (
            vpa.retrospective(vpa.perturb(stock, scheme, 1 + step * change), retro.model, peels=2)
            for step in (1e-5, -1e-5)
        )
        refits = [(up.rho(quantity) - down.rho(quantity)) / 2e-5 for quantity in retro.quantities]
        np.testing.assert_allclose([np.nansum(each * change) for each in gradients], refits, rtol=1e-5)


@pytest.mark.parametrize("equation", ["pope", "baranov"])
@pytest.mark.parametrize("rule", RULES[1:])
def test_each_rule_holds_in_a_fit_to_noisy_data_that_do_not_obey_it(rule, equation):
    stock, model, *_ = projected(rule, equation, noise=0.3)
    fit = vpa.fit(stock, replace(model, plus_group_ratio=0.6))
    numbers, fishing, mortality = fit.numbers, fit.fishing_mortality, stock.natural_mortality
    caught = catch_of(numbers, fishing, mortality, equation)
    if rule == "xsa":
        caught[7] = catch_of(numbers, fishing, mortality, "baranov")[7]
    np.testing.assert_allclose(caught, stock.catch)
    np.testing.assert_allclose(fit.survivors, numbers * np.exp(-fishing - mortality))
    years = [2001] if rule == "forward" else YEARS
    np.testing.assert_allclose(fishing.loc[years, 7], 0.6 * fishing.loc[years, 6])
    is_linked = np.allclose(numbers[7].iloc[1:], fit.survivors[[6, 7]].sum(axis=1).iloc[:-1])
    assert is_linked == fit.residuals["Spring"][7].notna().all() == (rule != "xsa")


@pytest.mark.parametrize("mortality", [0.0, 3.0])
def test_baranovs_equation_agrees_with_a_bracketed_root_at_extreme_rates(mortality):
    fishing = pd.DataFrame([[1e-6, 5.0, 0.5, 0.5]] * 3, range(2001, 2004), range(1, 5))
    catch = catch_of(1000, fishing, mortality, "baranov")
    stock = vpa.Stock(catch, [vpa.Survey("A", catch)], natural_mortality=mortality)
    found = vpa.reconstruct(stock, [1000] * 3, vpa.Model(estimated_ages=[1, 2, 3], catch_equation="baranov"))
    np.testing.assert_allclose(found.fishing_mortality.loc[2003, :3], fishing.loc[2003, :3], rtol=1e-8)

    def excess(f):
        return catch_of(1000 * np.exp(f + mortality), f, mortality, "baranov") - catch.loc[2002, 2]

    assert found.fishing_mortality.loc[2002, 2] == pytest.approx(brentq(excess, 1e-9, 9), rel=1e-8)


@pytest.mark.parametrize("rule", [None, "linked"])
def test_a_peel_keeps_each_surveys_lag_as_the_shortened_data_would(rule):
    stock, model, *_ = projected(rule, "pope", noise=0.2, lags=(-1, 1))
    surveys = [stock.surveys[0], stock.surveys[2]]
    stock = vpa.Stock(**(vars(stock) | {"surveys": surveys}))
    peel = vpa.retrospective(stock, model, peels=2).fits[2011]
    alone = vpa.fit(vpa.Stock(**(vars(stock) | {"catch": stock.catch.loc[:2011]})), model)
    assert [peel.residuals[name].last_valid_index() for name in ("Spring", "Winter")] == [2012, 2010]
    for table in ("summary", "residuals", "catchability"):
        pd.testing.assert_frame_equal(getattr(peel, table), getattr(alone, table), rtol=1e-7)


def test_the_peels_do_not_change_the_base_fit():
    stock, *_ = projected(None, "pope", noise=0.2)
    index = stock.surveys[0].index.copy()
    index.loc[2009, 1] = np.nan
    stock = vpa.Stock(stock.catch, [vpa.Survey("Spring", index, timing=0.25)])
    with pytest.warns(DataWarning, match="peel to 2009 assumes a typical number at age 1"):
        retro = vpa.retrospective(stock, peels=5)
    assert retro.trouble is None
    assert retro.fits[2009].numbers.loc[2009, 1] == pytest.approx(retro.model.peel_numbers[2009][1])
    pd.testing.assert_frame_equal(retro.base.numbers, vpa.fit(stock).numbers)


def test_an_index_of_ssb_has_not_seen_the_immature():
    stock, *_ = projected(None, "pope")
    fit = vpa.fit(vpa.Stock(**(vars(stock) | {"surveys": stock.surveys[1:2]})))
    assert (fit.model.estimated_ages[0], list(fit.model.fixed_numbers), fit.trouble) == (2, [1], None)


def test_a_default_fixed_number_is_raised_only_in_the_peel_that_needs_it(halving):
    catch = halving / 2
    catch.loc[2008, 1] = 5000
    stock = vpa.Stock(catch, [vpa.Survey("Trawl", halving.loc[:, 2:])], natural_mortality=0)
    retro = vpa.retrospective(stock, peels=3)
    assert retro.model.fixed_numbers == vpa.fit(stock).model.fixed_numbers
    assert retro.fits[2008].numbers.loc[2008, 1] == pytest.approx(10_000)


def test_with_a_plus_group_the_default_rules_pass_over_partly_fished_ages():
    stock, *_ = projected("xsa", "pope")
    assert stock.catch.mean().idxmax() == 2
    model = vpa.fit(stock).model
    assert (model.last_year_from, model.oldest_age_from) == ((3, 4), (3, 4, 5))


def test_chunks_change_nothing(monkeypatch):
    stock, model, *_ = projected("xsa", "pope", noise=0.2, unfished=ZEROS, lags=(-1, 1))

    def results():
        retro = vpa.retrospective(stock, model, peels=2)
        return retro.runs("ssb"), retro.base.catchability, vpa.local_influence(retro)["catch", "ssb"].gradient

    whole = results()
    monkeypatch.setattr(objective, "LARGEST_ARRAY", 1000)
    for ours, theirs in zip(results(), whole, strict=True):
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)
