from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from repro.common.errors import InputError
from repro.multistock import (
    AlphaForm,
    DeltaForm,
    Model,
    Panel,
    compare,
    fit,
    standard_models,
    terms,
    to_alpha,
    to_delta,
)

SEEDS = range(20)


def assert_same(ours, theirs):
    np.testing.assert_allclose(ours, theirs, atol=1e-10, rtol=0)


def random_delta_form(panel, rng):
    """Any delta form whose extra mortality is shared within regions."""
    regional = pd.DataFrame(
        rng.uniform(0, 2, (len(panel.years), len(panel.regions))), panel.years, panel.regions
    )
    extra = regional[list(panel.region_of.values())].set_axis(panel.stocks, axis=1)
    delta = pd.Series(rng.normal(size=len(panel.years)), panel.years)
    a, b = (pd.Series(rng.uniform(0, top, len(panel.stocks)), panel.stocks) for top in (4, 0.003))
    return DeltaForm(a, b, extra, delta - delta.mean(), rng.uniform(0, 0.3))


@pytest.fixture(params=SEEDS)
def case(request, random_panel):
    """Ragged panels of two or three regions. In every second one, a region lacks its first years."""
    seed = request.param
    rows = random_panel(seed, regions=("Up", "Down", "Mid")[: 2 + seed % 3 // 2], keep=0.6).to_frame()
    panel = Panel.from_frame(rows[(rows.region != "Down") | (rows.brood_year >= 1960 + 7 * (seed % 2))])
    rng = np.random.default_rng(seed)
    return panel, random_delta_form(panel, rng), rng


def test_to_alpha_keeps_fitted_values_and_matches_the_closed_form(case):
    panel, form, _ = case
    alpha = to_alpha(form, panel)
    assert_same(alpha.log_recruits(panel), form.log_recruits(panel))
    for stock, region in panel.region_of.items():
        net = (form.year_effect - form.extra_mortality[stock])[
            np.unique(panel.brood_year[panel.region == region])
        ]
        assert_same(alpha.productivity[stock], form.productivity[stock] + net.mean())
        assert_same(alpha.regional_effect[region].dropna(), net - net.mean())


def test_any_way_back_keeps_fitted_values(case):
    panel, form, rng = case
    alpha = to_alpha(form, panel)
    chosen = {
        "year_effect": pd.Series(rng.normal(3, 1, 25), panel.years),
        "mean_extra_mortality": {"Up": 1.5},
    }
    for back in (to_delta(alpha, panel), to_delta(alpha, panel, **chosen)):
        assert_same(back.log_recruits(panel), form.log_recruits(panel))
        assert_same(back.year_effect.sum(), 0)
        assert_same(to_alpha(back, panel).regional_effect, alpha.regional_effect)
    assert_same(back.extra_mortality["Up 0"].mean(), 1.5)


def test_the_round_trip_needs_only_delta_and_the_mean_levels(case):
    panel, form, _ = case
    extra = form.extra_mortality.where(panel.by_stock(panel.spawners).notna())
    means = {region: extra[f"{region} 0"].mean() for region in panel.regions}
    back = to_delta(to_alpha(form, panel), panel, year_effect=form.year_effect, mean_extra_mortality=means)
    assert_same(back.productivity, form.productivity)
    assert_same(back.extra_mortality, extra)


def test_a_constant_difference_between_stocks_goes_into_productivity(case):
    panel, form, rng = case
    constants = rng.normal(size=len(panel.stocks))
    shifted = to_alpha(replace(form, extra_mortality=form.extra_mortality + constants), panel)
    assert_same(shifted.productivity, to_alpha(form, panel).productivity - constants)


def test_stocks_that_move_apart_have_no_alpha_form(panel):
    rng = np.random.default_rng(1)
    form = random_delta_form(panel, rng)
    form.extra_mortality["Down 1"] += rng.normal(size=25)
    with pytest.raises(InputError, match="stocks of region 'Down'"):
        to_alpha(form, panel)
    misses = to_alpha(form, panel, approximate=True).log_recruits(panel) - form.log_recruits(panel)
    assert_same(misses[panel.region == "Up"], 0)
    assert np.abs(misses).max() > 0.1


@pytest.mark.parametrize("seed", range(5))
def test_noisy_fits_agree_when_extra_mortality_is_free_in_every_year(seed, random_panel):
    panel = random_panel(seed)
    free = [
        terms.depensation(),
        terms.known_passage(),
        terms.yearly_extra("Up", 1961),
        terms.common_year_effect(),
    ]
    delta_fit, alpha_fit = fit(Model("a", "", free), panel), fit(standard_models("Up")["9"], panel)
    assert delta_fit.k == alpha_fit.k
    assert_same(delta_fit.fitted, alpha_fit.fitted)
    mapped, fitted = to_alpha(DeltaForm.from_fit(delta_fit), panel), AlphaForm.from_fit(alpha_fit)
    for part in ("productivity", "density_dependence", "regional_effect", "depensation"):
        assert_same(getattr(mapped, part), getattr(fitted, part))


@pytest.mark.parametrize("name", list("123456789"))
def test_a_form_reproduces_the_fit_that_it_came_from(name, panel):
    result = fit(standard_models("Up")[name], panel)
    right, wrong = (AlphaForm, DeltaForm) if name in "59" else (DeltaForm, AlphaForm)
    assert_same(right.from_fit(result).log_recruits(panel), result.fitted)
    with pytest.raises(InputError, match="not in the"):
        wrong.from_fit(result)


def test_a_form_that_lacks_a_stock_or_year_is_refused(panel):
    form = random_delta_form(panel, np.random.default_rng(1))
    with pytest.raises(InputError, match="extra_mortality has no value for Up 0"):
        to_alpha(replace(form, extra_mortality=form.extra_mortality.drop(columns="Up 0")), panel)
    with pytest.raises(InputError, match="year_effect has no value for 1984"):
        to_delta(to_alpha(form, panel), panel, year_effect=form.year_effect.drop(1984))
    with pytest.raises(InputError, match="Unknown region"):
        to_delta(to_alpha(form, panel), panel, mean_extra_mortality={"Snake": 1})


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.filterwarnings("ignore::repro.common.errors.DataWarning")
def test_model_5_fits_no_worse_than_model_1_if_regions_share_passage_and_dams(seed, random_panel):
    rows = random_panel(seed).to_frame()
    shared = rows.groupby(["region", "brood_year"])[["passage_mortality", "dams"]].transform("mean")
    fits = compare(Panel.from_frame(rows.assign(**shared))).fits
    assert fits["5"].log_likelihood >= fits["1"].log_likelihood


def test_by_default_delta_is_the_mean_of_the_regions_and_extra_mortality_averages_zero(panel):
    alpha = AlphaForm.from_fit(fit(standard_models("Up")["5"], panel))
    delta = to_delta(alpha, panel)
    up, down = (alpha.regional_effect[region] for region in ("Up", "Down"))
    np.testing.assert_allclose(delta.year_effect, (up + down) / 2, atol=1e-12)
    np.testing.assert_allclose(delta.extra_mortality["Up 0"], (down - up) / 2, atol=1e-12)
