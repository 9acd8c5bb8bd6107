"""Figures 2-9 and 11-15: the fitted stock, and how it meets the surveys."""

from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from repro import vpa
from repro.documents.herring import design, output
from repro.documents.herring.assessment import Assessment
from repro.documents.herring.words import joined
from repro.exhibits import Figure, name_of
from repro.plots import vpa as plots
from repro.plots.panels import fixed_grid, log_scale
from repro.plots.style import PALETTE
from repro.vpa.tables import span

if TYPE_CHECKING:
    import matplotlib.figure

Sheet: TypeAlias = "matplotlib.figure.Figure"
PERIODS = ((1967, 1976), (1977, 1989), (1990, 2004), (2005, 2005))


def left_out(number: int, *names: str) -> Figure:
    """In place of a figure whose surveys a rerun does not use."""
    return Figure(
        f"Figure {number}", f"This run leaves out the {' and the '.join(names)} survey.", None, alt=""
    )


def surveys_among(assessment: Assessment, names: tuple[str, ...]) -> list[vpa.Survey]:
    return [survey for survey in assessment.stock.surveys if survey.name in names]


def partial_recruitment(fit: vpa.Fit) -> pd.DataFrame:
    """F at age over the largest F of its year."""
    fishing = fit.fishing_mortality
    return fishing.div(fishing.max(axis=1), axis=0)


def _two_lines(axes: Any, lines: dict[str, pd.Series], label: str) -> None:
    for (name, values), style in zip(lines.items(), ("-", "--"), strict=True):
        axes.plot(values.index, values.to_numpy(), style, label=name)
    axes.set(ylabel=label, ylim=(0, None))
    axes.legend()


def stock_size(assessment: Assessment, number: int) -> Figure:
    def draw(sheet: Sheet) -> None:
        summary, total = assessment.fit.summary, assessment.fit.numbers.sum(axis=1)
        upper, lower = fixed_grid(sheet, 2, left=0.8, top=0.1)
        _two_lines(
            upper, {"Ages 1-10": total, "Recruits at age 1": summary["recruits"]}, "Numbers (millions)"
        )
        _two_lines(
            lower,
            {"Ages 1-10": summary["biomass"], "Spawning biomass": summary["ssb"]},
            "Biomass (thousand tonnes)",
        )
        lower.set_xlabel("Year")

    return Figure(
        f"Figure {number}",
        "The estimated stock on 1 January, in numbers (above) and in weight (below).",
        draw,
        alt="Two panels of lines by year: all fish and recruits, then total and spawning biomass.",
        size=(7, 4.6),
        made_by=name_of(vpa.fit),
    )


def mean_fishing_mortality(assessment: Assessment, number: int) -> Figure:
    def draw(sheet: Sheet) -> None:
        fit, (axes,) = assessment.fit, fixed_grid(sheet, top=0.1)
        young = f"Ages {span(assessment.parameters.fbar_ages)}"
        lines = {
            young: fit.summary["fbar"],
            "Older fish, ages 7-10": fit.fishing_mortality.loc[:, 7:].mean(axis=1),
        }
        _two_lines(axes, lines, "Mean F (per year)")
        axes.set_xlabel("Year")

    return Figure(
        f"Figure {number}",
        "Mean fishing mortality at the ages that are averaged for mean F, and at the oldest ages.",
        draw,
        alt="Two lines of mean fishing mortality by year, one for each group of ages.",
        size=(7, 3),
    )


def selection_by_period(assessment: Assessment, number: int) -> Figure:
    def draw(sheet: Sheet) -> None:
        selection, (axes,) = partial_recruitment(assessment.fit), fixed_grid(sheet, right=1.2, top=0.1)
        for (first, last), marker in zip(PERIODS, "os^D", strict=True):
            mean = selection.loc[first:last].mean()
            axes.plot(mean.index, mean.to_numpy(), marker=marker, label=span(range(first, last + 1)))
        axes.set(xlabel="Age", ylabel="Partial recruitment", xticks=selection.columns, ylim=(0, 1.05))
        sheet.legend(loc="outside right center")

    return Figure(
        f"Figure {number}",
        "Partial recruitment (F at each age divided by the year's largest F), averaged over four periods.",
        draw,
        alt="Four curves of partial recruitment against age.",
        size=(7, 3.2),
        notes=["Our copy of the paper does not name the periods, so we chose them."],
    )


def selection_by_year(assessment: Assessment, number: int) -> Figure:
    def draw(sheet: Sheet) -> None:
        (axes,) = fixed_grid(sheet, left=0.6, right=1.05, top=0.1)
        plots.plot_bubbles(axes, partial_recruitment(assessment.fit), key="Partial\nrecruitment", widest=10)
        axes.set_xlabel("Year")

    return Figure(
        f"Figure {number}",
        "Partial recruitment by year and age. The area of a bubble is proportional to its value.",
        draw,
        alt="A grid of bubbles by year and age.",
        size=(7, 3),
    )


def catchability_by_age(assessment: Assessment, number: int) -> Figure:
    if not (names := [survey.name for survey in surveys_among(assessment, design.TRAWL)]):
        return left_out(number, *design.TRAWL)

    def draw(sheet: Sheet) -> None:
        table = output.catchabilities(assessment.fit)
        panels = fixed_grid(sheet, 1, len(names))
        limits = table.loc[table["survey"].isin(names), ["lower", "upper"]]
        for axes, name in zip(panels, names, strict=True):
            periods = list(table[table["survey"] == name].groupby("period"))
            for place, (period, rows) in enumerate(periods[::-1]):
                colour, marker, shift = PALETTE[place], "os^Dv"[place], -0.15 * place
                axes.vlines(rows["age"] + shift, rows["lower"], rows["upper"], color=colour, linewidth=1)
                axes.plot(
                    rows["age"] + shift, rows["q"], marker=marker, color=colour, label=period.split()[-1]
                )
            axes.set(title=name, xlabel="Age", xticks=range(2, 9))
            log_scale(axes, limits["lower"].min() / 2, 1.3 * limits["upper"].max())
            axes.legend(loc="lower right")
        panels[0].set_ylabel("Catchability × 1000")

    return Figure(
        f"Figure {number}",
        "Catchability of the trawl surveys by age and period, with 95% limits, on a log scale.",
        draw,
        alt="A panel for each trawl survey, with catchability against age and a bar through each point.",
        size=(7, 3.2),
    )


def survey_fits(assessment: Assessment, number: int) -> Figure:
    surveys = assessment.stock.surveys
    rows = (len(surveys) + 1) // 2

    def draw(sheet: Sheet) -> None:
        panels = fixed_grid(sheet, rows, 2, left=0.62, gap=0.75)
        if len(surveys) % 2:
            panels.pop().remove()
        for axes, survey in zip(panels, surveys[::-1], strict=True):
            plots.plot_survey_fit(axes, assessment.fit, survey.name)
            axes.locator_params("y", nbins=3)

    return Figure(
        f"Figure {number}",
        "Each survey as observed (circles) and predicted (line). The trawl indices are summed over ages.",
        draw,
        alt="A panel for each survey, with observed points scattered about a predicted line.",
        size=(7, 2.0 * rows),
        made_by=name_of(vpa.fit),
    )


def residual_map(assessment: Assessment, number: int) -> Figure:
    names = design.NAMES[:3] if number == 8 else design.NAMES[3:]
    if not (surveys := surveys_among(assessment, names)):
        return left_out(number, *names)

    def draw(sheet: Sheet) -> None:
        plots.plot_residual_table(sheet, output.standardized_residuals(assessment.fit), surveys)
        for axes, survey in zip(sheet.axes, surveys, strict=True):
            if survey.name in design.LARVAL:
                axes.set(ylabel="", yticks=[])

    return Figure(
        f"Figure {number}",
        f"Standardized residuals of the {joined(survey.name for survey in surveys)} indices. A filled "
        "bubble is an index above its prediction, and an open one an index below it. A dotted line marks "
        "the start of a new catchability.",
        draw,
        alt="Grids of filled and open bubbles by year and age, one for each survey.",
        size=(7, 4.4),
        notes=["We do not know how the paper divides the surveys between Figures 8 and 9."]
        if number == 8
        else [],
    )


def survey_retrospective(assessment: Assessment, number: int, name: str) -> Figure:
    if not surveys_among(assessment, (name,)):
        return left_out(number, name)

    def draw(sheet: Sheet) -> None:
        (axes,) = fixed_grid(sheet, right=0.95)
        plots.plot_survey_fit(axes, assessment.retro, name)
        plots.key_to_runs(sheet, axes, len(assessment.retro.fits))

    return Figure(
        f"Figure {number}",
        f"The {name} index{' summed over ages' if name in design.TRAWL else ''} (circles), and the values "
        "that each peel predicts for it. The black line is the full run.",
        draw,
        alt=f"The observed {name} index by year, with a fan of predicted lines.",
        size=(7, 2.6),
        made_by=name_of(vpa.retrospective),
    )
