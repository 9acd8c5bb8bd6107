"""Pictures of one stock's Ricker curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from repro.forecast.recruitment import Recruitment
from repro.plots.forecast import count_axis, scatter_broods
from repro.plots.style import BLACK, BLUE, GREEN, GREY, VERMILION

__all__: list[str] = []


def plot_curve(ax: Axes, curve: Recruitment) -> None:
    """The broods, the median curve in its confidence band, replacement, and the reference points in range."""
    pairs = curve.pairs.dropna()
    right, top = 1.08 * pairs["spawners"].max(), 1.12 * pairs["recruits"].max()
    grid = np.linspace(0, right, 200)
    middle, lower, upper = curve.curve(grid)
    scatter_broods(ax, pairs["spawners"], pairs["recruits"])
    ax.plot(grid, middle, color=VERMILION, label="Median curve")
    ax.fill_between(
        grid, lower, upper, color=VERMILION, alpha=0.15, lw=0, label=f"{curve.confidence:.0%} band"
    )
    ax.plot([0, right], [0, right], "--", color=GREY, label="Replacement")
    for name, colour, style in (("sgen", BLACK, ":"), ("smsy", GREEN, "-.")):
        if 0 < (spawners := curve.estimates["estimate"][name]) < right:
            ax.axvline(spawners, color=colour, ls=style, lw=1.1, label=name.title())
    ax.set(xlim=(0, right), ylim=(0, top))
    count_axis(ax.xaxis, "Spawners", right, unit="units of the file")
    count_axis(ax.yaxis, "Recruits", top, unit="units of the file")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0.2)


def plot_residuals(ax: Axes, curve: Recruitment) -> None:
    """Residuals by brood year, with their trend."""
    residuals = curve.residuals.dropna()
    years = residuals.index.to_numpy()
    ax.bar(years, residuals, color=BLUE, width=0.7)
    ax.axhline(0, color=BLACK, lw=0.8)
    if np.isfinite(slope := curve.trend.value):
        ax.plot(years, slope * (years - years.mean()), color=VERMILION, label=f"Trend: {slope:+z.3f} a year")
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)
    ax.set(xlabel="Brood year", ylabel="Residual of ln(R/S)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
