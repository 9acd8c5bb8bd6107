"""Pictures of a multi-stock panel, its fits and its projections."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from repro.common.errors import InputError, unknown_name
from repro.multistock import Comparison, Fit, Panel, Projection
from repro.plots.style import BLUE, GREEN, GREY, PALETTE, VERMILION

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__: list[str] = []

MOST_PANELS = 60
_LABEL_WIDTH, _TITLE_WIDTH = 45, 26  # characters


def as_text(name: str) -> str:
    """A user's name for a stock or region, which matplotlib must not read as maths or as a hidden label."""
    escaped = name.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def wrapped(name: str, width: int = _LABEL_WIDTH, lines: int = 2) -> str:
    """A name on a few lines. One too long loses its middle, since names differ most at their ends."""
    room, shown = width * lines, name
    while len(parts := textwrap.wrap(shown, width)) > lines:
        room -= 2
        shown = name if room >= len(name) else f"{name[: room // 2]}…{name[-(room // 2) :]}"
    return as_text("\n".join(parts))


def _most_lines(labels: Iterable[str]) -> int:
    return 1 + max(label.count("\n") for label in labels)


def names_height(names: Sequence[str]) -> float:
    """The inches that a column of these names needs."""
    return min(len(names), MOST_PANELS) * (0.05 + 0.14 * _most_lines(map(wrapped, names)))


class CurveGrid(NamedTuple):
    titles: dict[str, str]
    rows: int
    columns: int
    height: float  # inches


def curve_grid(stocks: Sequence[str]) -> CurveGrid:
    titles = {stock: wrapped(stock, _TITLE_WIDTH, 4) for stock in stocks[:MOST_PANELS]}
    columns = min(len(titles), 4)
    rows = math.ceil(len(titles) / columns)
    return CurveGrid(titles, rows, columns, 0.8 + rows * (1.3 + 0.13 * _most_lines(titles.values())))


def _region_colours(regions: Iterable[str]) -> dict[str, str]:
    return {region: PALETTE[number % len(PALETTE)] for number, region in enumerate(regions)}


def plot_coverage(axes: Axes, panel: Panel) -> None:
    """ln(R/S) of every stock in every brood year, blank where the panel has no row."""
    survival = panel.by_stock(np.log(panel.recruits / panel.spawners))
    survival = survival.reindex(range(panel.years[0], panel.years[-1] + 1))
    reach = float(survival.abs().max(axis=None))
    rows = np.arange(len(panel.stocks))
    axes.set_facecolor("0.85")
    mesh = axes.pcolormesh(survival.index, rows, survival.T, cmap="RdBu", vmin=-reach, vmax=reach)
    step = math.ceil(len(rows) / MOST_PANELS)
    axes.set_yticks(rows[::step], map(wrapped, panel.stocks[::step]), fontsize=8)
    axes.invert_yaxis()
    axes.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    axes.set_xlabel("Brood year")
    axes.figure.colorbar(mesh, ax=axes, label="ln(recruits per spawner)")


def plot_scores(axes: Axes, comparison: Comparison) -> None:
    """Each model's AIC, AICc and BIC, above the lowest of each."""
    table = comparison.table()
    rows = np.arange(len(table))
    styles = {"aic": ("AIC", "o", BLUE), "aicc": ("AICc", "^", GREEN), "bic": ("BIC", "s", VERMILION)}
    for shift, (score, (label, marker, colour)) in zip((-0.2, 0, 0.2), styles.items(), strict=True):
        finite = table[score].where(np.isfinite(table[score]))
        axes.plot(finite - finite.min(), rows + shift, marker, color=colour, label=label, markersize=5)
    for row in rows[::2]:
        axes.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
    axes.set_yticks(rows, [f"Model {name}" for name in table["model"]])
    axes.set(xlabel="Score above the best model's (lower is better)", ylim=(len(rows) - 0.5, -0.5))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def plot_year_effects(axes: Axes, fit: Fit) -> None:
    """The common or regional year effects of a fit, with 95% intervals."""
    intervals = fit.confidence_interval()
    series = {}
    if "delta" in fit.model.symbols:
        series["All stocks"] = intervals[intervals["term"] == "delta"].set_index("label")
    if "alpha" in fit.model.symbols:
        regional = intervals[intervals["term"] == "alpha"].set_axis(fit.estimates("alpha").index).sort_index()
        series |= {region: regional.loc[region] for region in fit.panel.regions}
    if not series:
        raise InputError(f"Model {fit.model.name} has no year effects to plot.")
    for name, colour in _region_colours(series).items():
        effects = series[name].reindex(range(fit.panel.years[0], fit.panel.years[-1] + 1))
        axes.fill_between(
            effects.index, effects["lower"], effects["upper"], color=colour, alpha=0.2, linewidth=0
        )
        axes.plot(effects.index, effects["estimate"], ".-", color=colour, label=wrapped(name))
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    axes.set(xlabel="Brood year", ylabel="Year effect on ln(recruits per spawner)")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1))


def plot_stock_recruit(figure: Figure, fit: Fit) -> None:
    """Each stock's fitted curve, with its recruits scaled to its average year. At most 60 stocks.

    Scaling takes out the fitted mortality and year effects, so the scatter is what the model leaves.
    """
    panel = fit.panel
    layout = curve_grid(panel.stocks)
    stocks = layout.titles
    grid = figure.subplots(layout.rows, layout.columns, squeeze=False).ravel()
    colours = _region_colours(panel.regions)
    b = fit.estimates("b")
    for axes, stock in zip(grid, stocks, strict=False):
        rows = panel.stock == stock
        spawners = np.linspace(0.01, 1, 60) * panel.spawners[rows].max()
        log_ratio = fit.conditions[rows].mean() + fit.depensation * np.log(spawners) - b[stock] * spawners
        scaled = panel.recruits[rows] * np.exp(fit.conditions[rows].mean() - fit.conditions[rows])
        axes.plot(panel.spawners[rows], scaled, ".", color=colours[panel.region_of[stock]])
        axes.plot(spawners, spawners * np.exp(log_ratio), color="black", linewidth=1)
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.set_title(stocks[stock], fontsize=8)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda count, _: _short(count))
        axes.tick_params(labelsize=8)
        axes.locator_params(nbins=3)
    for axes in grid[len(stocks) :]:
        axes.remove()
    if len(panel.stocks) > len(stocks):
        figure.suptitle(f"The first {len(stocks)} of {len(panel.stocks)} stocks")
    figure.supxlabel("Spawners")
    figure.supylabel("Recruits, scaled to an average year")


def _short(count: float) -> str:
    """A tick label without the offset that matplotlib would set over the title."""
    return f"{count / 1e6:g}M" if count >= 1e6 else f"{count / 1e3:g}k" if count >= 1e3 else f"{count:g}"


def plot_projection(axes: Axes, projection: Projection, stock: str, *, colour: str = BLUE) -> None:
    """One stock's projected spawners: the median, and the central 80% of the replicates."""
    if stock not in projection.stocks:
        raise unknown_name("stock", stock, projection.stocks)
    spawners = projection.spawners[:, :, projection.stocks.index(stock)]
    low, median, high = np.quantile(spawners, [0.1, 0.5, 0.9], axis=0)
    axes.fill_between(projection.years, low, high, color=colour, alpha=0.2, linewidth=0)
    axes.plot(projection.years, median, color=colour)
    axes.set(xlabel="Year", ylabel="Spawners")
