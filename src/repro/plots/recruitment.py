"""Pictures of one stock's Ricker curve."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from repro.forecast import RecruitmentFit
from repro.forecast.recruitment_fit import PERCENTS_OF_MSY
from repro.plots.forecast import count_axis, scatter_broods
from repro.plots.style import BLACK, BLUE, GREEN, GREY, VERMILION

__all__: list[str] = []


def plot_curve(ax: Axes, curve: RecruitmentFit, confidence: float) -> None:
    """The broods, the median curve in its confidence band, replacement, and the reference points in range."""
    pairs = curve.broods
    right, top = 1.08 * pairs["spawners"].max(), 1.12 * pairs["recruits"].max()
    grid = np.linspace(0, right, 100)
    middle, lower, upper = curve.predict(grid, confidence).to_numpy().T
    scatter_broods(ax, pairs["spawners"], pairs["recruits"])
    ax.plot(grid, middle, color=VERMILION, label="Median curve")
    ax.fill_between(
        grid, lower, upper, color=VERMILION, alpha=0.15, lw=0, label=f"{100 * confidence:g}% band"
    )
    ax.plot([0, right], [0, right], "--", color=GREY, label="Replacement")
    for name, colour, style in (("sgen", BLACK, ":"), ("smsy", GREEN, "-.")):
        if 0 < (spawners := curve.estimates[name]) < right:
            ax.axvline(spawners, color=colour, ls=style, lw=1.1, label=name.title())
    ax.set(xlim=(0, right), ylim=(0, top))
    count_axis(ax.xaxis, "Spawners", right, unit="units of the file")
    count_axis(ax.yaxis, "Recruits", top, unit="units of the file")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0.2)


def plot_yield_profile(panels: Sequence[Axes], curve: RecruitmentFit, profile: pd.DataFrame) -> None:
    """The sustained yield of each escapement, and the chances that it is near the maximum."""
    above, below = panels
    spawners, point = profile.index.to_numpy(), curve.estimates
    above.plot(spawners, profile["yield"], color=VERMILION, label="Sustained yield")
    above.fill_between(spawners, profile["lower"], profile["upper"], color=VERMILION, alpha=0.15, lw=0)
    for percent, style in zip(PERCENTS_OF_MSY, ("-", "--", ":"), strict=True):
        below.plot(spawners, profile[f"chance_{percent}"], style, color=BLUE, label=f"{percent}% of MSY")
    below.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)
    for ax in (above, below):
        ax.axvspan(
            point["s90_low"], point["s90_high"], color=GREY, alpha=0.15, lw=0, label="At least 90% of MSY"
        )
        ax.axvline(point["smsy"], color=GREEN, ls="-.", lw=1.1, label="Smsy")
    above.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)
    top = 1.05 * min(profile["upper"].max(), 3 * point["msy"])
    above.set(xlim=(0, spawners[-1]), ylim=(0, max(top, 1.05 * point["msy"])))
    below.set(ylim=(0, 1.02), ylabel="Chance of reaching it")
    below.yaxis.set_major_formatter(PercentFormatter(1))
    count_axis(above.yaxis, "Yield", top, unit="units of the file")
    count_axis(below.xaxis, "Escapement", spawners[-1], unit="units of the file")


def plot_residuals(ax: Axes, curve: RecruitmentFit) -> None:
    """Residuals by brood year, with their trend."""
    residuals = curve.broods["residual"]
    years = residuals.index.to_numpy()
    ax.bar(years, residuals, color=BLUE, width=0.7)
    ax.axhline(0, color=BLACK, lw=0.8)
    if np.isfinite(slope := curve.trend.per_year):
        ax.plot(years, slope * (years - years.mean()), color=VERMILION, label=f"Trend: {slope:+z.3f} a year")
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)
    ax.set(xlabel="Brood year", ylabel="Residual of ln(R/S)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
