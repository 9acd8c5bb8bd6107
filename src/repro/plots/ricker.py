"""Plots of CPUE series, Ricker fits, plausible alphas and spectra."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from repro.common.errors import unknown_name
from repro.plots.style import BLACK, GREY, OURS, VERMILION
from repro.ricker import Method, Plausibility, Spectra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__: list[str] = []

FREQUENCY = "Frequency (cycles a year)"


def plot_series(axes: Axes, years: ArrayLike, values: ArrayLike, label: str = "CPUE") -> None:
    """A yearly series on an axis that starts at zero."""
    axes.plot(years, values, marker="o", markersize=2.5, linewidth=1, color=OURS)
    axes.set(xlabel="Year", ylabel=label, ylim=(0, 1.08 * np.nanmax(np.asarray(values))))


def plot_fit(
    axes: Axes, cpue: ArrayLike, method: Method, alpha: float, beta: float, true_alpha: float | None = None
) -> None:
    """One method's pairs, its fitted curve (dashed), the replacement line, and any true curve (solid).

    The true curve is drawn through the fitted equilibrium, so that only the slopes at the origin differ.
    Where the density index is not the parent index, beta is rescaled by the ratio of their means.
    """
    recruits, parents, density = method.indices(cpue)
    beta = beta * density.mean() / parents.mean()
    top = 1.15 * max(parents.max(), recruits.max())
    stock = np.linspace(0, top, 80)
    axes.plot([0, top], [0, top], color=GREY, linewidth=0.6, label="Replacement")
    if true_alpha is not None:
        equilibrium = np.log(alpha) / beta if beta * np.log(alpha) > 0 else parents.mean()
        truth = true_alpha * stock * true_alpha ** (-stock / equilibrium)
        axes.plot(stock, truth, color=BLACK, linewidth=1, label="True curve")
    axes.plot(stock, alpha * stock * np.exp(-beta * stock), "--", color=VERMILION, label="Fitted curve")
    axes.plot(parents, recruits, "o", markersize=2.5, color=OURS, label="Pairs")
    peak = max(np.max(line.get_ydata()) for line in axes.lines[1:])
    axes.set(
        xlim=(0, top),
        ylim=(0, np.clip(1.05 * peak, top, 3 * top)),
        xlabel="Stock index",
        ylabel="Recruit index",
    )


def log_alpha_axis(axes: Axes, which: str = "xy") -> None:
    """Logarithmic axes for alpha, with plain numbers at 1, 2, 5, 10 and so on. Call it after plotting."""
    ticks = np.outer([0.1, 1, 10, 100], [1, 2, 5]).ravel()
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        low, high = axis.get_view_interval()
        shown = ticks[(ticks >= low) & (ticks <= high)]
        axis.minorticks_off()
        axis.set_major_formatter("{x:g}")
        if shown.size:
            axis.set_ticks(shown, [f"{tick:g}" for tick in shown])


def plot_plausibility(axes: Axes, result: Plausibility, code: str, level: float = 0.95) -> None:
    """The estimates that each true alpha gives by one method, against the real series' estimate."""
    if code not in result.codes:
        raise unknown_name("method", code, result.codes)
    table = result.to_frame(level).xs(code, level="method")
    alphas, observed = result.alphas, table["observed"].iloc[0]
    axes.fill_between(
        alphas, table["low"], table["high"], color=OURS, alpha=0.2, linewidth=0, label=f"Central {level:.0%}"
    )
    axes.plot(alphas, table["median"], color=OURS, label="Median estimate")
    axes.plot(alphas, alphas, ":", color=GREY, label="A perfect estimate")
    axes.axhline(observed, color=BLACK, linewidth=0.8, label=f"Real series: {observed:.3g}")
    for kept, marker, colour, label in ((True, "o", BLACK, "Plausible"), (False, "x", VERMILION, "Rejected")):
        chosen = alphas[table["plausible"].to_numpy() == kept]
        if chosen.size:
            axes.plot(chosen, np.full(chosen.size, observed), marker, color=colour, label=label)
    axes.set(xlabel="True α", ylabel="Estimated α")
    log_alpha_axis(axes)


def plot_cumulative_periodogram(axes: Axes, result: Spectra, significance: float = 0.05) -> None:
    """The cumulative periodogram between the limits that white noise keeps within."""
    frequency, share = result.cumulative_periodogram()
    ends, line, limit = [0, frequency[-1]], np.array([0, 1]), result.limit(significance)
    axes.plot(ends, line, ":", color=GREY, label="White noise")
    axes.plot(ends, line + limit, "--", color=VERMILION, label=f"{significance:.0%} limits")
    axes.plot(ends, line - limit, "--", color=VERMILION)
    axes.plot([0, *frequency], [0, *share], marker="o", markersize=2.5, color=OURS)
    axes.set(xlim=(0, 0.5), ylim=(0, 1.02), xlabel=FREQUENCY, ylabel="Cumulative share of variance")
    axes.legend(loc="lower right")


def plot_spectrum(axes: Axes, frequency: np.ndarray, height: np.ndarray, label: str) -> None:
    """A spectrum, with the period of its tallest peak."""
    peak = int(np.argmax(height))
    axes.plot(frequency, height, color=OURS)
    axes.plot(
        frequency[peak], height[peak], "v", color=VERMILION, label=f"Tallest: {1 / frequency[peak]:.1f} years"
    )
    axes.set(xlim=(0, 0.5), xlabel=FREQUENCY, ylabel=label)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), borderaxespad=0)
