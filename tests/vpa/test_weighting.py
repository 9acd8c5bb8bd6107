"""Surveys weighted by the inverse of their own residual variance."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from repro import vpa
from repro.common.errors import InputError

# With equal weights, the poor survey drives some fits to a bound.
pytestmark = pytest.mark.filterwarnings("ignore:The fit to 2020 sits on a bound")
BY_VARIANCE = vpa.Model(weighting="variance")


@pytest.fixture(scope="module")
def unequal(persistent_stock):
    return persistent_stock(0, 0.0, years=20, sds=(0.08, 0.8))


def cut(stock, last):
    surveys = [vpa.Survey(each.name, each.index.loc[:last]) for each in stock.surveys]
    return vpa.Stock(stock.catch.loc[:last], surveys, natural_mortality=0)


def test_the_fit_is_the_fixed_point_of_iterative_reweighting(unequal):
    weights = {"A": 1.0, "B": 1.0}
    for _ in range(12):
        surveys = [
            vpa.Survey(each.name, each.index, case_weights=weights[each.name]) for each in unequal.surveys
        ]
        fit = vpa.fit(vpa.Stock(unequal.catch, surveys, natural_mortality=0))
        weights = {
            name: (100 - 5 + 2) / ((fit.residuals[name] ** 2).sum().sum() + 2 * 0.5**2) for name in "AB"
        }
    np.testing.assert_allclose(vpa.fit(unequal, BY_VARIANCE).numbers, fit.numbers, rtol=1e-6)


def test_it_is_more_accurate_than_equal_weights_when_surveys_differ(persistent_stock):
    stocks = [persistent_stock(seed, 0.0, years=20, sds=(0.08, 0.8)) for seed in range(12)]
    equal, weighted = (
        np.log([vpa.fit(stock, model).summary["abundance"].iloc[-1] / 3100 for stock in stocks])
        for model in (None, BY_VARIANCE)
    )
    assert np.linalg.norm(weighted) < np.linalg.norm(equal) / 2


def test_each_peel_estimates_its_own_weights(unequal):
    retro = vpa.retrospective(unequal, BY_VARIANCE, peels=3)
    np.testing.assert_allclose(
        retro.fits[2017].numbers, vpa.fit(cut(unequal, 2017), BY_VARIANCE).numbers, rtol=1e-6
    )


@pytest.mark.parametrize("scheme", vpa.SCHEMES)
def test_influence_allows_for_the_weights_moving(unequal, scheme):
    direction = vpa.local_influence(vpa.retrospective(unequal, BY_VARIANCE, peels=2))[scheme, "abundance"]
    up, down = (
        vpa.retrospective(
            vpa.perturb(unequal, scheme, direction.multipliers(step)), BY_VARIANCE, peels=2
        ).rho("abundance")
        for step in (1e-4, -1e-4)
    )
    assert (up - down) / 2e-4 == pytest.approx(direction.slope, rel=1e-4)


def test_a_short_survey_cannot_take_all_the_weight(persistent_stock):
    stock = persistent_stock(0, 0.0)
    short = vpa.Survey("Short", pd.DataFrame({1: [1.0, 3.0]}, [2029, 2030]))
    fit = vpa.fit(vpa.Stock(stock.catch, [*stock.surveys, short], natural_mortality=0), BY_VARIANCE)
    assert not fit.trouble and fit._state.weight[-1] < fit._state.weight[0]


def test_the_scan_and_the_other_rules_compare_fits_at_the_same_weights(unequal):
    base = vpa.fit(unequal, BY_VARIANCE)
    surveys = [
        vpa.Survey(each.name, each.index, case_weights=w)
        for each, w in zip(unequal.surveys, base._state.weight[[0, -1], 0], strict=True)
    ]
    held = vpa.Stock(unequal.catch, surveys, natural_mortality=0)
    scans = [
        vpa.change_scan(*each, onsets=[2010], replicates=99) for each in ((unequal, BY_VARIANCE), (held,))
    ]
    np.testing.assert_allclose(*(scan.likelihood_ratios for scan in scans), atol=1e-3)
    np.testing.assert_allclose(
        *(vpa.other_rules(each)["misfit"] for each in (base, vpa.fit(held))), rtol=0.05, atol=0.05
    )


def test_an_unknown_weighting_is_refused(unequal):
    with pytest.raises(InputError, match="equal, variance"):
        vpa.fit(unequal, replace(BY_VARIANCE, weighting="inverse"))
