import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from repro import vpa
from repro.plots import vpa as plots


def test_bubble_areas_are_proportional_and_the_key_is_on_the_same_scale():
    sheet = Figure(layout="constrained")
    axes = sheet.subplots()
    plots.plot_bubbles(axes, pd.DataFrame([[4, -2], [np.nan, 1]], [2000, 2001], [1, 2]))
    filled, hollow = axes.collections
    unit = filled.get_sizes()[1]
    assert [*filled.get_sizes(), *hollow.get_sizes()] == pytest.approx([4 * unit, unit, 2 * unit])
    assert hollow.get_offsets().tolist() == [[2000, 2]]
    key = sheet.legends[0]
    for handle, label in zip(key.legend_handles, key.get_texts(), strict=True):
        assert handle.get_markersize() ** 2 == pytest.approx(unit * float(label.get_text().lstrip("−")))


def test_a_fan_has_a_line_per_run_and_its_rho(biased):
    sheet = Figure()
    plots.plot_retrospective(sheet, biased, definition="sum_over_peel")
    axes = sheet.axes[-1]
    np.testing.assert_allclose(np.transpose([line.get_ydata() for line in axes.lines]), biased.runs("ssb"))
    assert axes.texts[0].get_text() == f"ρ = {biased.rho('ssb', definition='sum_over_peel'):.2f}"


def test_fans_share_a_log_scale_and_have_a_key_to_their_runs(biased):
    direction = vpa.local_influence(biased)["catch", "ssb"]
    altered = vpa.perturb(biased.stock, "catch", direction.multipliers(-0.2))
    before, after = Figure(), Figure()
    plots.plot_retrospective(before, biased, log_scale_of=biased)
    plots.plot_retrospective(after, vpa.retrospective(altered, biased.model, peels=2), log_scale_of=biased)
    assert [axes.get_ylim() for axes in before.axes] == [axes.get_ylim() for axes in after.axes]
    assert {axes.get_yscale() for axes in after.axes} == {"log"}
    assert [text.get_text() for text in before.legends[0].get_texts()] == list(map(str, biased.fits))


def test_only_years_that_matter_to_no_direction_are_cropped():
    early, late = (pd.DataFrame({1: v}, range(2001, 2005)) for v in ([0.01, 0.1, 0, 1], [0, 0, 0, 1]))
    assert (plots.first_telling_year(late), plots.first_telling_year(late, early)) == (2004, 2002)


@pytest.mark.filterwarnings("error")
def test_a_stock_without_weights_and_with_an_awkward_late_survey_is_drawn(halving):
    name = r"$\oops$"
    noisy = halving * np.random.default_rng(0).lognormal(0, 0.1, halving.shape)
    surveys = [vpa.Survey("Trawl", noisy), vpa.Survey(name, noisy.loc[2009:].sum(axis=1), ages=range(1, 6))]
    retro = vpa.retrospective(vpa.Stock(halving / 2, surveys), peels=3)
    influence = vpa.local_influence(retro)
    for draw, panels in [
        (lambda sheet: plots.plot_stock(sheet, retro.base), 3),
        (lambda sheet: plots.plot_residuals(sheet, retro.base), 2),
        (lambda sheet: plots.plot_retrospective_by_age(sheet, retro), 5),
        (lambda sheet: plots.plot_influence(sheet, retro, influence, "case_weight"), 2),
        (lambda sheet: plots.plot_survey_fit(sheet.subplots(), retro, name), 1),
        (
            lambda sheet: plots.plot_multipliers(sheet.subplots(), influence["catch", "fbar"].multipliers(1)),
            1,
        ),
    ]:
        sheet = Figure((7, 6), layout="constrained")
        draw(sheet)
        FigureCanvasAgg(sheet).draw()
        assert len(sheet.axes) == panels
