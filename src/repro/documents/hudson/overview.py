"""The study at a glance: estimated against true alpha."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.documents.hudson.conclusions import B, Study, Y, real_estimate, repeated_studies, shown_study
from repro.documents.hudson.panels import panel_grid
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.real_series import METHOD_NAMES
from repro.documents.hudson.runs import CASES, run_specs, shown_run
from repro.documents.hudson.summary import CODES
from repro.exhibits import Figure, Table
from repro.plots.ricker import log_alpha_axis
from repro.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, OURS, PURPLE, SKY, VERMILION

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Sheet

# The first figure is also shown without the chapter, so its key groups the Cases by what varies in them.
SOURCES_OF_VARIATION = {
    "survival": ("Survival of the young varies at random", BLUE, "o-"),
    "cpue": ("Catch rates have sampling error", VERMILION, "D-"),
    "both": ("Both kinds of variation", GREEN, "^-"),
}
CASE_MARKERS = dict(zip(CASES, "osD^vPX", strict=True))
CASE_COLOURS = dict(zip(CASES, (BLUE, VERMILION, BLACK, GREEN, ORANGE, PURPLE, SKY), strict=True))
CONTRASTING_CASES = {1: "no sampling error", 5: "with sampling error", 4: "density of older fish"}


def stopped_clock(parameters: Parameters) -> Figure:
    def draw(sheet: Sheet) -> None:
        axes, study, real = sheet.subplots(), shown_study(parameters), real_estimate(parameters)
        means = study.column("Mean")[:, B]
        span = (study.alphas.min() / 1.15, 1.15 * study.alphas.max())
        key = {}
        for number, case in CASES.items():
            runs, (source, colour, style) = study.cases == number, SOURCES_OF_VARIATION[case.vary]
            (key[source],) = axes.plot(
                study.alphas[runs], means[runs], style, color=colour, lw=1.1, ms=4, label=f"Case {number}"
            )
        references = [
            *axes.plot(span, span, ":", color=BLACK, label="A perfect estimate"),
            axes.axhline(real, color=GREY, ls="--", lw=1, label=f"Estimate for the real stock: {real:.2f}"),
        ]
        key |= {str(line.get_label()): line for line in references}
        heights = (min(span[0], means.min() / 1.15, real / 1.15), 1.7 * max(means.max(), real, span[0]))
        axes.set(xlabel="True α", ylabel="Mean estimate of α", xlim=span, ylim=heights)
        log_alpha_axis(axes)
        sheet.legend(key.values(), key.keys(), loc="outside lower center", ncols=2, columnspacing=1.2)

    return Figure(
        "The stopped clock",
        "The mean estimate of α by the power companies' preferred method. Each solid line is for stocks "
        "simulated under one of seven sets of assumptions, and its colour shows why their catch rates vary. "
        "If the method worked, every solid line would follow the dotted one. Both axes are logarithmic.",
        draw,
        alt="A log-log plot of the mean estimate against the true alpha under seven sets of assumptions, "
        f"beside the diagonal of a perfect estimate. {_span_of_means(parameters, [B])}",
        size=(5.8, 4.4),
        title="Estimated against true α",
    )


def _span_of_means(parameters: Parameters, methods: list[int], cases: Iterable[int] = CASES) -> str:
    study = shown_study(parameters)
    runs = np.isin(study.cases, list(cases))
    alphas, means = study.alphas[runs], study.column("Mean")[runs][:, methods]
    return (
        f"True values of {alphas.min():g} to {alphas.max():g} give means of "
        f"{means.min():.1f} to {means.max():.1f}."
    )


def estimates_figure(parameters: Parameters) -> Figure:
    def draw(sheet: Sheet) -> None:
        panels = sheet.subplots(1, len(CONTRASTING_CASES), sharex=True, sharey=True)
        specs, real = run_specs(parameters), real_estimate(parameters)
        span = [0.8, 1.3 * max(spec.alpha for spec in specs)]
        scatter = np.exp(np.linspace(-0.07, 0.07, parameters.replicates))
        for axes, (case, title) in zip(panels, CONTRASTING_CASES.items(), strict=True):
            alphas = np.array([spec.alpha for spec in specs if spec.case == case])
            estimates = np.array([shown_run(s)[1].without_flow.alpha[:, B] for s in specs if s.case == case])
            spread = np.outer(alphas, scatter).ravel()
            axes.plot(spread, estimates.ravel(), ".", markersize=2, alpha=0.5, color=OURS, label="One series")
            axes.plot(alphas, estimates.mean(axis=1), "o-", color=BLACK, label="Mean")
            axes.plot(span, span, ":", color=GREY, label="A perfect estimate")
            axes.axhline(real, color=VERMILION, linewidth=1, label=f"Real series: {real:.2f}")
            axes.set(title=f"Case {case}: {title}", xlabel="True α")
        log_alpha_axis(panels[-1])
        panels[0].set_ylabel("α estimated by the 5-year lag")
        sheet.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)

    return Figure(
        "What the 5-year lag estimates",
        "The estimates of α from the 5-year lag in three of the Cases. Each dot comes from one simulated "
        "series, and the dots are spread sideways so that they can be seen. The survival of the young "
        "depends on the number of eggs in Cases 1 and 5. Case 4 is like Case 5, except that their survival "
        "depends on the number of older fish.",
        draw,
        alt="Three log-log plots of clouds of estimates against the true alpha. "
        + _span_of_means(parameters, [B], CONTRASTING_CASES),
        size=(7, 3.4),
        title="The estimates from single series",
    )


def mean_estimates(parameters: Parameters) -> Table:
    study = shown_study(parameters)
    first = study.cases == 1
    true_alphas = pd.Index([f"{alpha:.10g}" for alpha in study.alphas[first]], name="True α")
    return Table(
        "Mean estimates in Case 1",
        "The mean estimate of α by each method (columns) at each true α (rows), when the catch rates have no "
        "sampling error. River flow is left out of the fits.",
        pd.DataFrame(study.column("Mean")[first], true_alphas, CODES),
        digits=1,
    )


def whole_study_figure(parameters: Parameters, printed: Study) -> Figure:
    def draw(sheet: Sheet) -> None:
        studies = repeated_studies(parameters)
        alphas, cases = studies[0].alphas, studies[0].cases
        mean = np.median([study.column("Mean") for study in studies], axis=0)
        panels = panel_grid(sheet, len(CODES), "True α", "Mean estimate of α", columns=3)
        for column, (axes, code) in enumerate(zip(panels, CODES, strict=True)):
            for case, colour in CASE_COLOURS.items():
                runs, theirs = cases == case, printed.cases == case
                axes.plot(alphas[runs], mean[runs, column], ".-", color=colour, lw=0.9, ms=2)
                points = printed.alphas[theirs], printed.column("Mean")[theirs, column]
                axes.plot(
                    *points, CASE_MARKERS[case], color=colour, mfc="none", ms=4, mew=0.8, label=f"Case {case}"
                )
            axes.plot([0.1, 200], [0.1, 200], ":", color=BLACK, linewidth=1)
            top = max(40 if column == Y else 10, 1.2 * np.nanmax(mean[:, column]))
            axes.set(xlim=(0.85, 1.2 * max(30, alphas.max())), ylim=(1, top))
            log_alpha_axis(axes)
            axes.set_title(f"{code}. {METHOD_NAMES[code]}", fontsize=8, y=1, pad=3)
            axes.tick_params(labelsize=7)
        sheet.legend(
            *panels[0].get_legend_handles_labels(),
            loc="upper center",
            ncols=7,
            columnspacing=1,
            handletextpad=0.1,
        )

    return Figure(
        "Appendix D in one figure",
        "The mean estimate of α against the true α for every method and Case, without river flow. The open "
        "symbols are the authors' printed means, and the lines of the same colour are the medians of our "
        "repeats. A "
        "perfect estimate would follow the dotted line. Note the scale for method Y.",
        draw,
        alt="Twelve log-log panels, one per method, with our means as lines and the printed ones as symbols. "
        f"{_span_of_means(parameters, [m for m in range(len(CODES)) if m != Y])} That leaves out method Y.",
        size=(7, 8.6),
    )
