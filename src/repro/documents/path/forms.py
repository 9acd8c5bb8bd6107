"""Appendix B on the simulated panel: where the two forms agree, and three ways in which they part."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.documents.path.recovery import YEARLY_FROM, YEARS
from repro.documents.path.simulation import UPRIVER, Simulation
from repro.exhibits import Figure, Table, claims
from repro.multistock import DeltaForm, Fit, Model, Panel, standard_models, terms, to_alpha
from repro.multistock.fitting import fit_quietly
from repro.plots.style import BLUE, GREY, VERMILION

if TYPE_CHECKING:
    import matplotlib.figure

AGREEMENT = 1e-10


def shared_within_regions(simulation: Simulation) -> DeltaForm:
    """The simulated truth, with each stock's delta m replaced by the mean of its region's."""
    extra = simulation.truth.extra_mortality
    return replace(
        simulation.truth, extra_mortality=extra.T.groupby(simulation.panel.region_of).transform("mean").T
    )


def misfit(form: DeltaForm, panel: Panel) -> np.ndarray:
    """By row, ln R of the nearest alpha form less ln R of the delta form."""
    return to_alpha(form, panel, approximate=True).log_recruits(panel) - form.log_recruits(panel)


def adjusted_terms(delta_fit: Fit, alpha_fit: Fit) -> pd.DataFrame:
    """Appendix B-I's A = alpha - M and B = delta - river mortality, for the upriver stocks by brood year."""
    fits = {"A": alpha_fit, "B": delta_fit}
    return pd.DataFrame(
        {
            name: f.panel.by_region(f.conditions - f.contributions["a"].to_numpy())[UPRIVER]
            for name, f in fits.items()
        }
    )


def _first_shared_year(panel: Panel) -> int:
    return int(panel.by_region(panel.spawners).dropna().index[0])


@functools.lru_cache(maxsize=1)
def _both_parameterisations(panel: Panel) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A and B from Model 1, and from a model with mu free in every year that can identify it."""
    models = standard_models(UPRIVER)
    # The first year that the regions share is the reference. Until then delta is the upriver stocks' own.
    every_year = terms.yearly_extra(UPRIVER, _first_shared_year(panel) + 1)
    free = Model("free", "Extra mortality free in every year", [every_year, terms.common_year_effect()])
    alpha_fit = fit_quietly(models["5"], panel)
    per_dam, saturated = (
        adjusted_terms(fit_quietly(model, panel), alpha_fit) for model in (models["1"], free)
    )
    return per_dam, saturated


def _departure(adjusted: pd.DataFrame) -> pd.Series:
    gap = adjusted["A"] - adjusted["B"]
    return gap - gap.mean()


def departures(simulation: Simulation) -> tuple[float, float]:
    """The most that A - B leaves its mean: under Model 1, and with mu free in every year."""
    per_dam, free = (
        _departure(adjusted).abs().max() for adjusted in _both_parameterisations(simulation.panel)
    )
    return per_dam, free


def equivalence_claims(simulation: Simulation) -> Table:
    panel, form = simulation.panel, shared_within_regions(simulation)
    upriver = [stock for stock, region in panel.region_of.items() if region == UPRIVER]
    shift = to_alpha(form, panel).productivity - (form.productivity - form.extra_mortality.mean())
    per_dam, free = departures(simulation)
    return claims(
        "equivalence",
        "The algebra of Appendix B, checked to ten decimal places on the simulated panel.",
        {
            "The delta and alpha forms give the same recruits": np.abs(misfit(form, panel)).max() < AGREEMENT,
            "a′ equals a minus the mean of Δm over 1952-1990": shift[upriver].abs().max() < AGREEMENT,
            "The per-dam term of the early years keeps the correlation below 1": free < AGREEMENT < per_dam,
        },
        title="What the memo says about the equivalence",
        notes=[
            "The first statement needs the stocks of a region to share their Δm. The second needs the region "
            "to have data in all 39 years."
        ],
    )


def mapping_figure(simulation: Simulation) -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        left, right = sheet.subplots(1, 2, sharex=True)
        form, stock = shared_within_regions(simulation), simulation.panel.stocks[0]
        mapped = to_alpha(form, simulation.panel)
        net, alpha = form.year_effect - form.extra_mortality[stock], mapped.regional_effect[UPRIVER]
        for series, colour, name in (
            (net, BLUE, "Dams model (delta form)"),
            (alpha, VERMILION, "Ocean model (alpha form)"),
        ):
            left.plot(series, color=colour, linewidth=1.2, label=name)
            left.axhline(series.mean(), color=colour, linestyle=":", linewidth=1)
        edge = YEARS[-1] + 2
        arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
        left.annotate("", (edge, net.mean()), (edge, 0), arrowprops=arrow)
        left.text(edge + 0.7, net.mean() / 2, f"{-net.mean():.2f}", va="center")
        left.set(title="They disagree about survival", ylabel="Effect on log survival at sea")
        right.plot(form.productivity[stock] + net, color=BLUE, linewidth=1.2, label="Dams model")
        right.plot(
            mapped.productivity[stock] + alpha,
            "o",
            color=VERMILION,
            markerfacecolor="none",
            label="Ocean model",
        )
        right.set(title="They agree about recruits", ylabel="Productivity + effect on survival")
        for axes in (left, right):
            axes.set(xlim=(YEARS[0] - 1, edge + 6), xlabel="Year of spawning", xticks=range(1960, 1991, 10))
        sheet.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=2)

    return Figure(
        "One history in two forms",
        "One simulated salmon stock, described by both models. In the dams model, log survival is lower by "
        "the same amount in every year (left, marked by the arrow). The dams model offsets this lower "
        "survival with a higher productivity. The sum of log productivity and log survival is the same in "
        "both models (right), so they predict exactly the same recruits.",
        draw,
        alt="Left: two parallel series, a fixed distance apart. Right: with productivity added, they "
        "coincide.",
        size=(7, 3.2),
        title="Two explanations, one prediction",
    )


def within_region_figure(simulation: Simulation) -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        panel, truth = simulation.panel, simulation.truth
        left, right = sheet.subplots(1, 2, sharex=True)
        missed = panel.by_stock(misfit(truth, panel))
        for stock, region in panel.region_of.items():
            colour = BLUE if region == UPRIVER else VERMILION
            left.plot(
                truth.extra_mortality[stock].where(missed[stock].notna()),
                color=colour,
                linewidth=1,
                label=region,
            )
            right.plot(missed[stock].round(9), color=colour, linewidth=1, label=stock)
        handles = dict(zip(*reversed(left.get_legend_handles_labels()), strict=True))
        left.legend(handles.values(), handles, loc="upper left")
        left.set(title="Simulated extra mortality", xlabel="Brood year", ylabel="Δm of each stock")
        right.set(title="Error of the closest alpha form", xlabel="Brood year", ylabel="Error in ln R")

    return Figure(
        "Stocks that differ within a region",
        "The simulated upriver stocks share one Δm, so the alpha form matches them exactly. The downriver "
        "stocks pass different numbers of dams, and it cannot match them all.",
        draw,
        alt="Left: one line for all upriver stocks and several for downriver. Right: errors only downriver.",
        size=(7, 3),
    )


def offsets_with_late_start(simulation: Simulation) -> pd.Series:
    """a - a' of the upriver stocks, by the first brood year that their record keeps."""
    truth = simulation.truth
    net = truth.extra_mortality[simulation.panel.stocks[0]] - truth.year_effect
    return pd.Series({first: net.loc[first:].mean() for first in range(YEARS[0], YEARS[-1] - 9)})


def missing_years_figure(simulation: Simulation) -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        axes = sheet.subplots()
        offsets, truth = offsets_with_late_start(simulation), simulation.truth
        formula = (truth.extra_mortality.iloc[:, 0] - truth.year_effect).sum() / len(YEARS)
        axes.plot(offsets, ".-", color=BLUE, label="Mean over the region's own years (correct)")
        axes.axhline(formula, color=VERMILION, linestyle="--", label="The memo's mean over all 39 years")
        axes.set(
            xlabel="First brood year with upriver data",
            ylabel="Offset a − a′",
            title="Simulated upriver stocks",
        )
        axes.legend(loc="upper left")

    return Figure(
        "The offset of a shorter record",
        "The difference in productivity between the two forms, when the early years of the simulated upriver "
        "record are left out.",
        draw,
        alt="The correct offset starts on the memo's level line and leaves it as more years are withheld.",
        size=(7, 3),
    )


def adjusted_terms_figure(simulation: Simulation) -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        left, right = sheet.subplots(1, 2, width_ratios=(2, 3))
        per_dam, free = _both_parameterisations(simulation.panel)
        slope, intercept = np.polyfit(per_dam["B"], per_dam["A"], 1)
        ends = per_dam["B"].agg(["min", "max"])
        left.plot(ends, intercept + slope * ends, color=GREY, linewidth=1)
        left.plot(per_dam["B"], per_dam["A"], "o", color=BLUE, markersize=3)
        left.set(xlabel="B, from the delta form", ylabel="A, from the alpha form")
        left.set_title(f"Simulated: r = {per_dam['A'].corr(per_dam['B']):.4f}")
        right.axvspan(_first_shared_year(simulation.panel) - 0.5, YEARLY_FROM - 0.5, color="0.92")
        right.plot(_departure(per_dam), ".-", color=BLUE, label="Model 1")
        right.plot(_departure(free).round(9), "--", color=VERMILION, label="μ estimated in every year")
        right.set(xlabel="Brood year", ylabel="A − B, minus its mean", title="Where the fits differ")
        right.margins(y=0.25)
        right.legend(loc="upper right", ncols=2, columnspacing=1)

    return Figure(
        "The adjusted terms",
        "The memo's comparison, repeated on the simulated upriver stocks. Each point is one brood year. The "
        "left panel plots one fit against the other, and the right panel shows their difference. The "
        "shading runs from the start of the downriver data until 1970, when Model 1 begins to estimate μ.",
        draw,
        alt="Left: A against B, with their line. Right: their difference by year, flat when μ is free.",
        size=(7, 3),
        title="The yearly effects of the two fits",
    )
