"""Appendix C: what the simulated series look like."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.documents.hudson.conclusions import B
from repro.documents.hudson.inputs import in_hudson_thousands
from repro.documents.hudson.panels import finish_panel, panel_grid, sheet_size
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import RunSpec, run_spec, shown_run
from repro.documents.hudson.spectral import cycling_share
from repro.exhibits import Figure, Table, name_of
from repro.plots.ricker import plot_series
from repro.ricker import calibrate

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Sheet

PER_SHEET = 20


def two_stocks_table(parameters: Parameters) -> Table:
    rows = {}
    for alpha in (1.25, 20):
        spec = run_spec(5, alpha, parameters)
        run, fits = shown_run(spec)
        levels = run.cpue.mean(axis=-1)
        rows[f"{alpha:g}"] = {
            "Median CV": np.median(run.cv),
            "Highest mean over lowest": levels.max() / levels.min(),
            "Series with a cycle": cycling_share(spec),
            "Median estimate of α": np.median(fits.without_flow.alpha[:, B]),
        }
    values = pd.DataFrame.from_dict(rows, orient="index").rename_axis("True α")
    return Table(
        "The two stocks compared",
        "For each stock, the table gives the median coefficient of variation (CV) of its series, the ratio "
        "of the highest mean catch rate of any series to the lowest, the share of series with a significant "
        "cycle, and the median estimate of α from the 5-year lag.",
        values,
        digits=dict(zip(values.columns, (2, 1, ".0%", 1), strict=True)),
    )


def _draw_replicates(spec: RunSpec, replicates: range, parameters: Parameters, sheet: Sheet) -> None:
    cpue = in_hudson_thousands(shown_run(spec)[0].cpue, parameters)
    grid = panel_grid(sheet, len(replicates), "Year", "CPUE (thousands)", columns=5)
    for axes, replicate in zip(grid, replicates, strict=True):
        plot_series(axes, np.arange(1, spec.years + 1), cpue[replicate])
        finish_panel(axes, f"Replicate {replicate + 1}")
        # Two ticks a side: with 240 panels, ticks are most of the drawing time.
        axes.set_xticks([1, spec.years])
        axes.set_yticks([0, top := float(f"{cpue[replicate].max():.2g}")], ["0", f"{top:g}"])


def replicate_figures(parameters: Parameters, alpha: float) -> Iterator[Figure]:
    """Figures C-1 to C-6 (alpha 1.25) or C-7 to C-12 (alpha 20): up to 120 replicates of Case 5."""
    spec = run_spec(5, alpha, parameters)
    count = min(spec.replicates, 6 * PER_SHEET)
    for number, first in enumerate(range(0, count, PER_SHEET), start={1.25: 1, 20: 7}[alpha]):
        replicates = range(first, min(first + PER_SHEET, count))
        yield Figure(
            f"Figure C-{number}",
            f"The catch rates of Replicates {first + 1}-{replicates[-1] + 1} in {spec.description}. Each "
            "panel has its own vertical scale.",
            partial(_draw_replicates, spec, replicates, parameters),
            alt=f"{len(replicates)} small time series of simulated CPUE, each {spec.years} years long.",
            size=sheet_size(len(replicates), columns=5, panel_height=1.1),
            made_by=name_of(calibrate),
        )
