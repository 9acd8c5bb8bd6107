"""Pictures for a working paper: a VPA with its intervals, and how it holds up when its data are varied."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from repro.plots.panels import year_ticks
from repro.plots.style import BLACK, BLUE, GREY
from repro.plots.vpa import key_to_runs, plot_fan
from repro.vpa import ChangeScan, Fit, Retrospective
from repro.vpa.tables import span

__all__: list[str] = []

YEARS_BEFORE_THE_PEELS = 5
SELECTIVITY_PERIODS, YEARS_IN_A_PERIOD = 4, 5
_LINE_STYLES = ("--", "-.", ":", (0, (5, 1)))

Limits = Mapping[str, pd.DataFrame]  # by quantity: `lower` and `upper` by year


def _titles(fit: Fit) -> dict[str, str]:
    size = {"ssb": "Spawning stock biomass"} if "ssb" in fit.summary else {"abundance": "Abundance"}
    return {
        "recruits": f"Recruitment (age {fit.stock.ages[0]})",
        "fbar": f"Fbar (ages {span(fit.model.fbar_ages or ())}, per year)",
    } | size


def _finish(axes: Axes, title: str, highest: float, limits: pd.DataFrame | None = None) -> None:
    if limits is not None:
        axes.fill_between(limits.index, limits["lower"], limits["upper"], color=BLUE, alpha=0.2, linewidth=0)
        # A limit that runs away would flatten the line.
        highest = max(highest, min(limits["upper"].max(), 2.5 * highest))
    axes.set_title(title, loc="left")
    axes.set_ylim(0, 1.05 * highest or 1)
    axes.locator_params("y", nbins=5)
    axes.yaxis.set_major_formatter("{x:,.12g}")
    year_ticks(axes, 6)


def plot_summary(sheet: Figure, fit: Fit, limits: Limits) -> None:
    """Catch, recruitment, Fbar and the size of the stock, with a band where there are `limits`."""
    first, *others = sheet.subplots(2, 2, sharex=True).ravel()
    catch, summary = fit.stock.catch.sum(axis=1), fit.summary
    first.bar(catch.index, catch.to_numpy(), color=GREY)
    _finish(first, "Catch (numbers)", catch.max())
    for axes, (quantity, title) in zip(others, _titles(fit).items(), strict=True):
        axes.plot(summary.index, summary[quantity].to_numpy(), color=BLUE)
        _finish(axes, title, summary[quantity].max(), limits.get(quantity))
    for axes in others[1:]:
        axes.set_xlabel("Year")


def plot_peels(sheet: Figure, retro: Retrospective, rho: Mapping[str, float], limits: Limits) -> None:
    """The runs of a retrospective in the peeled years and a few before, over the full run's interval."""
    since = min(retro.fits) - YEARS_BEFORE_THE_PEELS
    panels = sheet.subplots(3, sharex=True)
    for axes, (quantity, title) in zip(panels, reversed(_titles(retro.base).items()), strict=True):
        runs = retro.runs(quantity).loc[since:]
        plot_fan(axes, runs)
        _finish(axes, title, np.nanmax(runs), limits[quantity].loc[since:] if limits else None)
        axes.set_title(f"ρ = {rho[quantity]:z.2f}".replace("-", "−"), loc="right")
    panels[-1].set_xlabel("Year")
    key_to_runs(sheet, panels[0], len(retro.fits))


def plot_without_each_survey(sheet: Figure, fit: Fit, others: Mapping[str, Fit], since: int) -> None:
    """The fit to all the surveys, and a line for each fit that lacks one."""
    panels = sheet.subplots(3, sharex=True)
    summaries = [each.summary.loc[since:] for each in (fit, *others.values())]
    for axes, (quantity, title) in zip(panels, reversed(_titles(fit).items()), strict=True):
        axes.plot(summaries[0][quantity], color=BLACK, linewidth=1.8)
        for number, summary in enumerate(summaries[1:]):
            axes.plot(summary[quantity], linestyle=_LINE_STYLES[number % len(_LINE_STYLES)])
        _finish(axes, title, max(summary[quantity].max() for summary in summaries))
    panels[-1].set_xlabel("Year")
    names = ["All surveys", *(f"Without {name}" for name in others)]
    for text in sheet.legend(panels[0].lines, names, loc="outside upper center", ncols=3).get_texts():
        text.set_parse_math(False)


def plot_selectivity(sheet: Figure, fit: Fit) -> None:
    """F at age over Fbar, for each of the latest few periods."""
    axes, fishing, fbar = sheet.subplots(), fit.fishing_mortality, fit.summary["fbar"]
    for period, marker in zip(range(SELECTIVITY_PERIODS), "os^D", strict=True):
        last = fit.last_year - period * YEARS_IN_A_PERIOD
        rows = fishing.loc[last - YEARS_IN_A_PERIOD + 1 : last]
        if total := fbar[rows.index].sum():
            axes.plot(rows.sum() / total, marker=marker, markersize=4, label=span(rows.index))
    axes.set(xlabel="Age", ylabel="F at age / Fbar", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(15, integer=True))
    sheet.legend(loc="outside right center", title="Years")


def plot_scan(sheet: Figure, scan: ChangeScan, names: dict[str, str]) -> None:
    """Each input's likelihood ratio against the year of onset."""
    axes, ratios = sheet.subplots(), pd.DataFrame(scan.likelihood_ratios)
    for (name, values), marker in zip(ratios.items(), "os^", strict=True):
        axes.plot(
            values.index, values.to_numpy(), marker=marker, markersize=3, label=names[str(name)].capitalize()
        )
    if (floor := ratios.max(axis=None) - scan.margin) > 0:
        axes.axhline(
            floor, color=GREY, linestyle=":", linewidth=1, label="Fits above this are as good as the best"
        )
    axes.set(xlabel="First year of the change", ylabel="Likelihood ratio", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    sheet.legend(loc="outside upper center", ncols=4)
