import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from repro import vpa
from repro.common.errors import InputError
from repro.vpa.rho import RHO_DEFINITIONS


def _refit(retro, scheme, multipliers):
    return vpa.retrospective(
        vpa.perturb(retro.stock, scheme, multipliers), retro.model, peels=len(retro.fits) - 1
    )


def _central_differences(retro, scheme, change, definition):
    up, down = (_refit(retro, scheme, 1 + side * 1e-5 * change) for side in (1, -1))
    return [
        (up.rho(q, definition=definition) - down.rho(q, definition=definition)) / 2e-5
        for q in retro.quantities
    ]


@pytest.mark.parametrize("definition", RHO_DEFINITIONS)
@pytest.mark.parametrize("scheme", vpa.SCHEMES)
def test_gradients_equal_refits_along_a_random_change_of_every_input(biased, scheme, definition):
    influence = vpa.local_influence(biased, definition=definition)
    gradients = [influence[scheme, quantity].gradient for quantity in biased.quantities]
    change = 0 * gradients[0] + np.random.default_rng(5).standard_normal(gradients[0].shape)
    exact = [np.nansum(gradient * change) for gradient in gradients]
    np.testing.assert_allclose(exact, _central_differences(biased, scheme, change, definition), rtol=1e-6)
    assert influence[scheme, "ssb"].rho == pytest.approx(biased.rho("ssb", definition=definition))


@pytest.mark.parametrize("scheme", ["catch", "natural_mortality"])
@pytest.mark.parametrize(
    "cell", [(2014, 0), (2013, 0), (2014, 2), (2012, 5), (2014, 6), (2007, 6), (2009, 3)]
)
def test_gradients_equal_refits_at_fixed_estimated_ruled_and_oldest_ages(biased, scheme, cell):
    influence = vpa.local_influence(biased)
    exact = [influence[scheme, quantity].gradient.loc[cell] for quantity in biased.quantities]
    change = pd.DataFrame(1.0, [cell[0]], [cell[1]])
    np.testing.assert_allclose(exact, _central_differences(biased, scheme, change, "ices"), atol=1e-8)


def test_scaling_all_weights_or_one_whole_catchability_changes_nothing(biased):
    influence = vpa.local_influence(biased)
    assert np.nansum(influence["case_weight", "ssb"].gradient) == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(influence["catchability", "fbar"].gradient.sum(), 0, atol=1e-9)


def test_a_direction_has_unit_length_and_its_slope(biased):
    direction = vpa.local_influence(biased)["catchability", "ssb"]
    assert np.nansum(direction.unit**2) == pytest.approx(1)
    after = _refit(biased, "catchability", direction.multipliers(1e-3 * direction.step_to_zero))
    assert after.rho("ssb") / direction.rho == pytest.approx(0.999, abs=1e-5)
    length = np.sqrt(np.nansum(direction.gradient**2))
    assert direction.slope == pytest.approx(length)
    slopes = vpa.local_influence(biased).slopes
    assert slopes.loc["catchability", "ssb"] == pytest.approx(100 * length / abs(biased.rho("ssb")))
    assert direction.multipliers(1e3, floor=0.2).min(axis=None) == 0.2


@pytest.mark.parametrize("quantity", ["ssb", "fbar"])
@pytest.mark.parametrize("scheme", vpa.SCHEMES[:3])
def test_both_remedies_remove_rho_and_the_smallest_is_smaller(biased, scheme, quantity):
    straight = vpa.straight_remedy(biased, scheme, quantity, floor=0.5)
    smallest = vpa.smallest_remedy(biased, scheme, quantity, floor=0.5)
    for remedy in (straight, smallest):
        assert remedy.converged
        assert remedy.length == pytest.approx(np.sqrt(np.nansum((remedy.multipliers - 1) ** 2)))
        assert remedy.multipliers.min(axis=None) >= 0.5
        assert _refit(biased, scheme, remedy.multipliers).rho(quantity) == pytest.approx(0, abs=1e-5)
    along = vpa.local_influence(biased)[scheme, quantity].multipliers(straight.step, floor=0.5)
    np.testing.assert_allclose(straight.multipliers, along)
    assert smallest.length < straight.length


def test_the_smallest_remedy_agrees_with_slsqp(biased):
    like = biased.stock.catch

    def direction(flat):
        retro = _refit(biased, "catch", 0 * like + flat.reshape(like.shape))
        return vpa.local_influence(retro)["catch", "ssb"]

    found = minimize(
        lambda flat: (((flat - 1) ** 2).sum() / 2, flat - 1),
        np.ones(like.size),
        jac=True,
        method="SLSQP",
        bounds=[(0.85, None)] * like.size,
        constraints={
            "type": "eq",
            "fun": lambda flat: direction(flat).rho,
            "jac": lambda flat: direction(flat).gradient.to_numpy().ravel() / flat,
        },
        tol=1e-9,
    )
    ours = vpa.smallest_remedy(biased, "catch", "ssb", floor=0.85)
    assert found.success
    assert (found.x < 0.85001).any()
    np.testing.assert_allclose(ours.multipliers.to_numpy().ravel(), found.x, atol=2e-3)


def test_a_remedy_out_of_reach_is_not_called_converged(known_stock):
    # With no residuals, no weighting can move the peels, whose fixed recruits are wrong.
    truth = known_stock()
    retro = vpa.retrospective(truth.stock, truth.model, peels=2)
    for search in (vpa.straight_remedy, vpa.smallest_remedy):
        remedy = search(retro, "case_weight", "ssb")
        assert not remedy.converged
        assert remedy.rho == pytest.approx(retro.rho("ssb"))


@pytest.mark.parametrize(
    ("scheme", "multipliers", "message"),
    [
        ("catch", pd.DataFrame(-0.1, [2010], [3]), "1 catch multipliers are not positive"),
        ("catch", pd.DataFrame(2.0, [1990], [3]), "labels that the stock lacks, such as 1990"),
        ("catchability", pd.DataFrame(2.0, [2010], [3]), "labels that the stock lacks"),
        ("catches", pd.DataFrame(2.0, [2010], [3]), "Did you mean 'catch'"),
    ],
)
def test_bad_perturbations_are_refused(biased, scheme, multipliers, message):
    with pytest.raises(InputError, match=message):
        vpa.perturb(biased.stock, scheme, multipliers)
