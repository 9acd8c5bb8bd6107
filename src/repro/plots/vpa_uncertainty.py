"""Pictures of how well a VPA is known: its intervals, and the change scan."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from repro.plots.style import BLUE, GREY
from repro.plots.vpa import plot_stock
from repro.vpa import Bootstrap, ChangeScan, Fit

__all__: list[str] = []


def plot_stock_with_intervals(sheet: Figure, fit: Fit, resampled: Bootstrap, confidence: float) -> None:
    """`plot_stock`, with a band behind the mean F and the size of the stock."""
    plot_stock(sheet, fit)
    size = "ssb" if "ssb" in fit.summary else "abundance"
    for axes, quantity in zip(sheet.axes[1:], ("fbar", size), strict=True):
        limits = resampled.interval(quantity, confidence)
        axes.fill_between(limits.index, limits["lower"], limits["upper"], color=BLUE, alpha=0.2, linewidth=0)
        # A limit that runs away would flatten the line.
        axes.set_ylim(0, 1.05 * min(limits["upper"].max(), 3 * fit.summary[quantity].max()))


def plot_scan(sheet: Figure, scan: ChangeScan, names: dict[str, str]) -> None:
    """Each input's likelihood ratio against the year of onset."""
    axes, ratios = sheet.subplots(), pd.DataFrame(scan.likelihood_ratios)
    for (name, values), marker in zip(ratios.items(), "os^", strict=True):
        axes.plot(
            values.index, values.to_numpy(), marker=marker, markersize=3, label=names[str(name)].capitalize()
        )
    if (floor := ratios.max(axis=None) - scan.margin) > 0:
        axes.axhline(floor, color=GREY, linestyle=":", linewidth=1, label="As good as the best, above")
    axes.set(xlabel="First year of the change", ylabel="Likelihood ratio", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    sheet.legend(loc="outside upper center", ncols=4)
