"""Panels that are quick to draw: fixed margins, and few ticks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__: list[str] = []


def year_ticks(axes: Axes, most: int = 8) -> None:
    axes.locator_params("x", nbins=most, integer=True, steps=[1, 2, 5, 10])


def fixed_grid(
    sheet: Figure,
    rows: int = 1,
    columns: int = 1,
    *,
    left: float = 0.7,
    right: float = 0.2,
    top: float = 0.28,
    gap: float = 0.32,
    heights: Sequence[float] | None = None,
) -> list[Axes]:
    """Panels column by column, with margins in inches. An automatic layout would double the time to draw."""
    (width, height), bottom, between = sheet.get_size_inches(), 0.48, 0.6
    gap = min(gap, (height - top - bottom) / rows / 2)  # many panels must still have room
    sheet.set_layout_engine("none")
    grid = sheet.add_gridspec(
        rows,
        columns,
        left=left / width,
        right=1 - right / width,
        top=1 - top / height,
        bottom=bottom / height,
        hspace=gap * rows / (height - top - bottom - gap * (rows - 1)),
        wspace=between * columns / (width - left - right - between * (columns - 1)),
        height_ratios=heights,
    )
    panels = [sheet.add_subplot(grid[row, column]) for column in range(columns) for row in range(rows)]
    for axes in panels:
        axes.xaxis.set_label_coords(0.5, -0.27 / height / axes.get_position().height)
        axes.yaxis.set_label_coords(-(left - 0.2) / width / axes.get_position().width, 0.5)
    return panels


def share_years(panels: Sequence[Axes], most: int = 8) -> None:
    """One span of years for a column of panels, labelled under the last."""
    ends = [axes.get_xlim() for axes in panels]
    for axes in panels:
        axes.set_xlim(np.min(ends), np.max(ends))
        axes.tick_params(labelbottom=axes is panels[-1])
        year_ticks(axes, most)
    panels[-1].set_xlabel("Year")


def log_scale(axes: Axes, low: float, high: float, most: int = 6) -> None:
    """A logarithmic y axis with a few round numbers on it."""
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ([1, 2, 5], [1, 3], [1]):
        ticks = [tick for tick in np.outer(powers, steps).ravel() if low <= tick <= high]
        if len(ticks) <= most:
            break
    ticks = ticks[:: math.ceil(len(ticks) / most) or 1]
    axes.set_yscale("log", subs=[])
    axes.minorticks_off()
    axes.set_yticks(ticks, [f"{tick:,.10g}" for tick in ticks])
    axes.set_ylim(low, high)
