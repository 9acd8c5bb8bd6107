from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from repro.common.errors import InputError
from repro.multistock import compare
from repro.plots.multistock import plot_coverage, plot_stock_recruit, plot_year_effects


def test_year_effects_are_drawn_for_each_region(panel):
    fits, axes = compare(panel).fits, Figure().subplots()
    plot_year_effects(axes, fits["5"])
    drawn = {line.get_label(): line.get_ydata() for line in axes.lines}
    np.testing.assert_allclose(drawn["Down"], fits["5"].estimates("alpha")["Down"])
    with pytest.raises(InputError, match="no year effects"):
        plot_year_effects(axes, fits["10"])


def test_names_that_look_like_maths_stay_text(panel):
    odd = replace(
        panel, stock=np.char.add(r"$\nonsense$ ", panel.stock), region=np.char.add("_$^$", panel.region)
    )
    result, sheet = compare(odd).fits["9"], Figure()
    curves, coverage, effects = sheet.subfigures(3)
    plot_stock_recruit(curves, result)
    plot_coverage(coverage.subplots(), odd)
    plot_year_effects(effects.subplots(), result)
    FigureCanvasAgg(sheet).draw()
    assert len(curves.axes) == 6
    assert len(effects.axes[0].get_legend().texts) == 2
