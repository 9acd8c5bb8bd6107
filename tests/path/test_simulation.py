import numpy as np
import pytest

from repro.common.errors import InputError
from repro.documents import path
from repro.documents.path import forms
from repro.multistock import Panel, fit, standard_models, to_alpha
from repro.multistock.fitting import fit_quietly


@pytest.mark.parametrize("seed", range(5))
def test_the_simulation_has_the_memos_shape_and_moments(seed):
    simulation, memo = path.simulate_panel(seed), path.memo_regression()
    panel, truth = simulation.panel, simulation.truth
    assert (len(panel), len(panel.stocks)) == path.panel_size()
    assert panel.years == list(range(1952, 1991))
    passage = panel.by_stock(panel.passage_mortality)["Upriver 1"]
    river = passage + truth.extra_mortality["Upriver 1"]
    assert passage.mean() == pytest.approx(memo.passage_mortality)
    assert river.mean() == pytest.approx(memo.river_mortality)
    assert (truth.year_effect - river).std() == pytest.approx(memo.sd_b)
    assert truth.year_effect.sum() == pytest.approx(0, abs=1e-12)
    assert np.std(np.log(panel.recruits) - truth.log_recruits(panel)) == pytest.approx(
        simulation.noise, rel=0.12
    )


def test_without_noise_the_fits_give_the_truth_and_the_offset():
    simulation, models = path.simulate_panel(3, noise=0), standard_models("Upriver")
    first, fifth = (fit(models[name], simulation.panel) for name in "15")
    np.testing.assert_allclose(first.estimates("a"), simulation.truth.productivity, atol=1e-9)
    np.testing.assert_allclose(first.estimates("mu"), simulation.mu, atol=1e-9)
    offsets = (first.estimates("a") - fifth.estimates("a")).filter(like="Upriver")
    np.testing.assert_allclose(offsets, path.memo_regression().offset, atol=1e-9)


@pytest.mark.parametrize(("seed", "noise"), [(0, 0.05), (1, 0.59), (2, 1.0)])
def test_appendix_b_holds_at_any_seed_and_noise(seed, noise):
    assert path.equivalence_claims(path.simulate_panel(seed, noise)).values["value"].all()


def test_the_memos_own_approximation_breaks_the_equivalence_downriver():
    simulation = path.simulate_panel(0)
    with pytest.raises(InputError, match="region 'Downriver'"):
        to_alpha(simulation.truth, simulation.panel)


def test_the_offset_is_the_mean_over_the_years_kept():
    simulation = path.simulate_panel(0)
    form, rows = forms.shared_within_regions(simulation), simulation.panel.to_frame()
    for first, offset in forms.offsets_with_late_start(simulation)[::7].items():
        kept = Panel.from_frame(rows[(rows["region"] == "Upriver") & (rows["brood_year"] >= first)])
        assert (form.productivity - to_alpha(form, kept).productivity).mean() == pytest.approx(offset)


def test_the_repeats_are_those_of_fitting_each_panel_in_turn():
    simulation, models, rng = (
        path.simulate_panel(2),
        standard_models("Upriver"),
        np.random.default_rng([2, 1]),
    )
    repeats, covered = path.repeat_fits(path.Parameters(seed=2, repeats=20)), []
    for offset, correlation, scatter in repeats.regressions.to_numpy():
        panel, _ = simulation.redrawn(rng), simulation.redrawn(rng, feedback=False)
        first, fifth = (fit_quietly(models[name], panel) for name in "15")
        terms = forms.adjusted_terms(first, fifth)
        line = np.polyval(np.polyfit(terms["B"], terms["A"], 1), terms["B"])
        assert offset == pytest.approx((first.estimates("a") - fifth.estimates("a"))[:7].mean())
        assert (correlation, scatter) == pytest.approx(
            (terms["A"].corr(terms["B"]), (terms["A"] - line).std(ddof=2))
        )
        b = first.confidence_interval().query("term == 'b'").set_index("label")
        covered += list(simulation.truth.density_dependence.between(b["lower"], b["upper"]))
    assert repeats.recovery.loc["1000 b", "Coverage"] == pytest.approx(np.mean(covered))


def test_intervals_are_exact_with_spawners_fixed_and_b_is_biased_without():
    recovery = path.repeat_fits(path.Parameters(seed=1, repeats=100)).recovery
    assert recovery.loc["δ", "Coverage, spawners fixed"] == pytest.approx(0.95, abs=0.02)
    # 1,300 errors with an SD near 1: three standard errors are about 0.09.
    assert (
        abs(recovery.loc["1000 b", "Mean error, spawners fixed"])
        < 0.09
        < recovery.loc["1000 b", "Mean error"]
    )
