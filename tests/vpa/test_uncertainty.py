"""The bootstrap, the other F rules and the signs of an implausible fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from repro import vpa
from repro.common.errors import InputError
from repro.vpa.resampling import _Resampler
from repro.vpa.trust import implausibilities


def test_a_replicate_is_the_exact_retrospective_of_its_made_up_surveys(biased):
    base, found = biased.base, vpa.bootstrap(biased, replicates=40, seed=7)
    errors = base._by_survey(_Resampler(base).draw(np.random.default_rng(7)))
    made_up = vpa.perturb(base.stock, "catchability", np.exp(base.residuals - errors))
    exact = vpa.retrospective(made_up, base.model, peels=3)
    for quantity in biased.quantities:
        np.testing.assert_allclose(found.draws(quantity)[0], exact.base.summary[quantity], rtol=2e-3)
        assert found.rhos(quantity)[0] == pytest.approx(exact.rho(quantity), abs=2e-3)


def test_a_surveys_year_is_drawn_whole(halving):
    shared = np.exp(np.random.default_rng(0).normal(0, 0.5, (10, 1)))
    surveys = [vpa.Survey("A", halving * shared), vpa.Survey("B", halving / shared)]
    fit = vpa.fit(vpa.Stock(halving / 2, surveys, natural_mortality=0))
    drawn = fit._by_survey(_Resampler(fit).draw(np.random.default_rng(0)))
    inflated, lenders = fit.residuals * np.sqrt(100 / (100 - 10 - 3)), []
    for name in "AB":
        same = np.isclose(drawn[name].to_numpy()[:, None], inflated[name].to_numpy()).all(axis=2)
        assert same.any(axis=1).all()
        lenders.append(same.argmax(axis=1).tolist())
    assert lenders[0] != lenders[1]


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
