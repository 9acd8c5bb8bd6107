"""Pictures of a VPA, its retrospective pattern and its local influence, for any ages, years and surveys.

A function whose first argument is `axes` fills one panel; one that takes a `sheet` fills an empty figure.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from repro.common.errors import unknown_name
from repro.plots.panels import fixed_grid, log_scale, share_years, year_ticks
from repro.plots.style import BLACK, BLUE, GREY, VERMILION, standing_for
from repro.vpa import Fit, Influence, Retrospective, Stock, Survey
from repro.vpa.perturbation import BY_AGE
from repro.vpa.tables import span

# The documents import this module to test their findings, which must not wait for matplotlib.
if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__: list[str] = []

_WIDEST_BUBBLE = 14.0  # points
_MOST_RUNS_IN_A_KEY = 12
_NEGLIGIBLE_LOAD = 0.001
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.5}


def quantity_label(retro: Retrospective, quantity: str) -> str:
    """A quantity's name, with the ages that it covers."""
    return {
        "abundance": f"Abundance, ages {span(retro.model.abundance_ages or ())}",
        "fbar": f"Mean F, ages {span(retro.model.fbar_ages or ())}",
        "ssb": "Spawning biomass",
    }[quantity]


def _title(axes: Axes, text: str) -> None:
    # A dollar sign in a survey's name is no formula. A set height saves a pass of the layout.
    axes.set_title(text, loc="left", y=1.0, parse_math=False)


def first_telling_year(*directions: pd.DataFrame) -> int:
    """The year before which each of these holds a negligible part of its squared length."""
    loads = [(direction**2).sum(axis=1).cumsum() for direction in directions]
    return int(min((load > _NEGLIGIBLE_LOAD * load.iloc[-1]).idxmax() for load in loads))


def _survey(stock: Stock, name: str) -> Survey:
    surveys = {survey.name: survey for survey in stock.surveys}
    if name not in surveys:
        raise unknown_name("survey", name, surveys)
    return surveys[name]


def plot_fan(axes: Axes, runs: pd.DataFrame) -> None:
    """One line per run, ending in a dot; the full run is heavy and black."""
    from matplotlib import colormaps

    colours = [*colormaps["viridis"](np.linspace(0.88, 0.2, runs.shape[1] - 1)), BLACK]
    years = runs.index.to_numpy()
    for last_year, values, colour in zip(runs.columns, runs.to_numpy().T, colours, strict=True):
        axes.plot(
            years,
            values,
            color=colour,
            linewidth=1.8 if colour is BLACK else 1.0,
            marker="o",
            markersize=3.2,
            markevery=np.flatnonzero(np.isfinite(values))[-1:].tolist(),
            label=str(last_year),
        )


def key_to_runs(sheet: Figure, axes: Axes, runs: int) -> None:
    """The last year of each run in a panel's fan, at the right of the sheet. Leave it 0.8 inches."""
    lines = axes.lines[:runs]
    shown = np.unique(np.linspace(0, runs - 1, min(runs, _MOST_RUNS_IN_A_KEY)).round().astype(int))
    sheet.legend(
        handles=[lines[run] for run in shown],
        title="Data to",
        loc="outside right center",
        handlelength=1.4,
        labelspacing=0.3,
    )


def _fan_of(
    axes: Axes,
    retro: Retrospective,
    quantity: str | int,
    since: int | None,
    scaled_to: Retrospective | None,
    room_below: float,
    most_ticks: int,
) -> None:
    runs = retro.runs(quantity).loc[since:]
    plot_fan(axes, runs)
    values = runs.to_numpy()
    if scaled_to is None or np.nanmin(values) <= 0:
        axes.set_ylim(0, 1.2 * np.nanmax(values) or 1)
        axes.locator_params("y", nbins=most_ticks - 1)
        axes.yaxis.set_major_formatter("{x:g}")
        return
    usual = scaled_to.runs(quantity).loc[since:].to_numpy()
    low = min(np.nanmin(usual) / room_below, np.nanmin(values))
    log_scale(axes, low, max(1.6 * np.nanmax(usual), np.nanmax(values)), most_ticks)


def _rho_text(retro: Retrospective, quantity: str | int, definition: str) -> str:
    return f"ρ = {retro.rho(quantity, definition=definition):z.2f}".replace("-", "−")


def plot_retrospective(
    sheet: Figure,
    retro: Retrospective,
    *,
    definition: str = "ices",
    since: int | None = None,
    units: Mapping[str, str] | None = None,
    log_scale_of: Retrospective | None = None,
) -> None:
    """A fan of runs for each quantity from the year `since`, with rho in a corner; `units` by quantity.

    With `log_scale_of`, the axes are logarithmic and span those runs, so that several figures can share them.
    """
    panels = fixed_grid(sheet, len(retro.quantities), left=0.95, right=0.8, top=0.1, gap=0.15)
    for axes, quantity in zip(panels, retro.quantities, strict=True):
        _fan_of(axes, retro, quantity, since, log_scale_of, 1.6, 6)
        rho = _rho_text(retro, quantity, definition)
        axes.text(0.02, 0.98, rho, transform=axes.transAxes, va="top", fontweight="bold", bbox=_BACKING)
        unit = {"fbar": "per year", **(units or {})}.get(quantity)
        label = quantity_label(retro, quantity) + (f"\n({unit})" if unit else "")
        axes.set_ylabel(label, parse_math=False, va="center")
    share_years(panels)
    key_to_runs(sheet, panels[0], len(retro.fits))


def plot_retrospective_by_age(
    sheet: Figure,
    retro: Retrospective,
    *,
    definition: str = "ices",
    since: int | None = None,
    unit: str = "",
    log_scale_of: Retrospective | None = None,
) -> None:
    """A fan of runs for the numbers at each age, in two columns. Allow 1.4 inches of height for each row."""
    ages = retro.stock.ages
    rows = math.ceil(len(ages) / 2)
    panels = fixed_grid(sheet, rows, 2, left=1.0, right=0.8)
    if len(ages) % 2:
        panels.pop().remove()
    for axes, age in zip(panels, ages, strict=True):
        _fan_of(axes, retro, age, since, log_scale_of, 2.5, 3)
        _title(axes, f"Age {age}: {_rho_text(retro, age, definition)}")
    share_years(panels[:rows], 3)
    share_years(panels[rows:], 3)
    sheet.supylabel("Numbers on 1 January" + (f" ({unit})" if unit else ""), parse_math=False)
    key_to_runs(sheet, panels[0], len(retro.fits))


def plot_bubbles(
    axes: Axes,
    table: pd.DataFrame,
    *,
    key: str | None = "",
    largest: float | None = None,
    widest: float = _WIDEST_BUBBLE,
) -> None:
    """A years-by-ages table as bubbles of proportional area: filled if positive, open if negative.

    `key` titles the key to their sizes; None leaves it out. The value `largest` is drawn `widest` points
    across: give panels the same two to share a scale.
    """
    from matplotlib.lines import Line2D

    table = table.dropna(how="all")
    values = table.to_numpy(dtype=float)
    years, ages = np.meshgrid(table.index, table.columns, indexing="ij")
    largest = largest or np.abs(np.nan_to_num(values)).max(initial=0) or 1.0
    looks: dict[int, dict[str, Any]] = {
        1: {"facecolor": BLUE, "edgecolor": "none", "label": "Positive"},
        -1: {"facecolor": "none", "edgecolor": VERMILION, "label": "Negative"},
    }
    for sign, look in looks.items():
        chosen = np.sign(values) == sign
        areas = widest**2 * np.abs(values[chosen]) / largest
        bubbles = axes.scatter(years[chosen], ages[chosen], s=areas, linewidth=0.9, alpha=0.85, **look)
        standing_for(values[chosen], bubbles)
    axes.set_yticks(table.columns[:: -math.ceil(table.shape[1] / 5)][::-1])
    axes.set(ylim=(table.columns[0] - 0.8, table.columns[-1] + 0.8), ylabel="Age")
    year_ticks(axes)
    if key is None:
        return
    top = float(f"{largest:.1g}")
    samples = [top, top / 4, *([-top / 4, -top] if (values < 0).any() else [top / 10])]
    handles = [
        Line2D(
            [],
            [],
            linestyle="",
            marker="o",
            markersize=widest * math.sqrt(abs(sample) / largest),
            markerfacecolor=looks[1 if sample > 0 else -1]["facecolor"],
            markeredgecolor=looks[1 if sample > 0 else -1]["edgecolor"],
            label=f"{sample:.3g}".replace("-", "−"),
        )
        for sample in samples
    ]
    axes.get_figure().legend(handles=handles, title=key, loc="outside right center", labelspacing=1.3)  # type: ignore[union-attr]


def _bubble_panels(
    sheet: Figure, panels: Sequence[tuple[str, pd.DataFrame, Survey | None]], key: str
) -> list[Axes]:
    """Titled tables one above another, on one scale."""
    heights = [table.shape[1] + 1.5 for _, table, _ in panels]
    grid = fixed_grid(sheet, len(panels), left=0.65, right=1.05, heights=heights)
    sizes = [np.abs(np.nan_to_num(table.to_numpy())).max() for _, table, _ in panels]
    keyed = int(np.argmin([np.nan_to_num(table.to_numpy()).min() for _, table, _ in panels]))
    for place, (axes, (title, table, survey)) in enumerate(zip(grid, panels, strict=True)):
        plot_bubbles(axes, table, key=key if place == keyed else None, largest=max(sizes))
        _title(axes, title)
        if survey and survey.ages:
            axes.set_yticks(table.columns, [span(survey.ages)])
        for year in survey.breaks if survey else ():
            if table.first_valid_index() < year <= table.last_valid_index():
                axes.axvline(year - 0.5, color=GREY, linewidth=0.7, linestyle=":")
    share_years(grid)
    return grid


def plot_residuals(sheet: Figure, fit: Fit, surveys: Sequence[str] | None = None) -> None:
    """A map of log residuals over their standard deviation for each survey. A dotted line starts a new q."""
    chosen = fit.stock.surveys if surveys is None else [_survey(fit.stock, name) for name in surveys]
    plot_residual_table(sheet, fit.residuals / (math.sqrt(fit.variance) if fit.variance > 0 else 1), chosen)


def plot_residual_table(sheet: Figure, residuals: pd.DataFrame, surveys: Sequence[Survey]) -> None:
    _bubble_panels(sheet, [(s.name, residuals[s.name], s) for s in surveys], "Standardized\nresidual")


def plot_influence(
    sheet: Figure, retro: Retrospective, influence: Influence, scheme: str, survey: str | None = None
) -> None:
    """The direction of maximum slope of one scheme, with its slope in percent of rho.

    Catch and M get a panel for each quantity. So does a named `survey` under the other two schemes, with its
    load: its share of the direction's squared length. With no name, each survey gets a panel for the last
    quantity, which is SSB where the stock has one.
    """
    shown: list[tuple[str, Survey | None]]
    if scheme in BY_AGE or survey is not None:
        one = None if scheme in BY_AGE else _survey(retro.stock, str(survey))
        shown = [(quantity, one) for quantity in influence.quantities]
    else:
        shown = [(influence.quantities[-1], each) for each in retro.stock.surveys]
    panels = []
    for quantity, each in shown:
        direction = influence[scheme, quantity]
        title = f"{quantity_label(retro, quantity)}: slope {direction.slope_percent:.2f}% of ρ"
        table = direction.unit[each.name] if each else direction.unit
        if each:
            title += f"; {each.name} load {np.nansum(table.to_numpy() ** 2):.3f}"
        panels.append((title, table, each))
    since = first_telling_year(*(table for _, table, _ in panels))
    # A survey that ended before then keeps its years, as its panel would otherwise be empty.
    since = min(since, *(table.last_valid_index() for _, table, _ in panels))
    cropped = [(title, table.loc[since:], each) for title, table, each in panels]
    grid = _bubble_panels(sheet, cropped, "Element of\nthe direction")
    if any(table.first_valid_index() < since for _, table, _ in panels):
        grid[-1].set_xlabel(
            f"Year (those before {since} hold under {_NEGLIGIBLE_LOAD:.1%} of the squared length)"
        )


def plot_multipliers(axes: Axes, multipliers: pd.DataFrame, title: str = "") -> None:
    """The change that each multiplier makes, in percent: a cluster per year, with age rising to the right."""
    table = multipliers.dropna(how="all")
    count = table.shape[1]
    places = (table.index.to_numpy()[:, None] + 0.8 * (np.arange(count) - (count - 1) / 2) / count).ravel()
    change = 100 * (table.to_numpy().ravel() - 1)
    width = float(np.clip(330 / table.size, 0.8, 5))
    for chosen, colour, label in ((change > 0, BLUE, "Raised"), (change < 0, VERMILION, "Lowered")):
        axes.vlines(places[chosen], 0, change[chosen], color=colour, linewidth=width, label=label)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel="Year", ylabel="Change (%)")
    _title(axes, title)
    year_ticks(axes)


def plot_survey_fit(axes: Axes, result: Fit | Retrospective, survey: str) -> None:
    """A survey summed over its ages (points), and the prediction of a fit or of every run (lines)."""
    fits = result.fits.values() if isinstance(result, Retrospective) else [result]
    index = _survey(result.stock, survey).index
    observed = index.sum(axis=1)
    runs = pd.DataFrame({fit.last_year: fit.predicted[survey].sum(axis=1, min_count=1) for fit in fits})
    runs = runs.loc[observed.index[0] : observed.index[-1]]
    if runs.shape[1] > 1:
        plot_fan(axes, runs)
    else:
        axes.plot(runs.index, runs.to_numpy(), color=BLACK, label="Predicted")
    axes.plot(
        observed.index, observed.to_numpy(), "o", color=VERMILION, markerfacecolor="none", label="Observed"
    )
    axes.set(xlabel="Year", ylabel="Index, all ages" if index.shape[1] > 1 else "Index", ylim=(0, None))
    axes.yaxis.set_major_formatter("{x:g}")  # a common factor would be printed over the title
    _title(axes, survey)
    year_ticks(axes, 6)


def plot_stock(sheet: Figure, fit: Fit) -> None:
    """Recruits, mean F and spawning biomass (or abundance, for a stock without one) by year."""
    summary = fit.summary
    labels = {
        "recruits": f"Recruits at age {fit.stock.ages[0]}",
        "fbar": f"Mean F, ages {span(fit.model.fbar_ages or ())}",
    } | ({"ssb": "Spawning biomass"} if "ssb" in summary else {"abundance": "Abundance"})
    panels = sheet.subplots(len(labels), sharex=True)
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        axes.plot(summary.index, summary[column].to_numpy(), color=BLUE)
        axes.set(ylabel=label, ylim=(0, None))
    year_ticks(panels[-1])
    panels[-1].set_xlabel("Year")
