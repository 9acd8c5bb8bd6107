"""The study at a glance: estimated against true alpha."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.documents.hudson.conclusions import B, Study, Y, real_estimate, repeated_studies, shown_study
from repro.documents.hudson.inputs import hudson_methods
from repro.documents.hudson.panels import panel_grid, top_legend
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import CASES, run_specs, shown_run
from repro.documents.hudson.summary import CODES
from repro.exhibits import Figure, Table
from repro.plots.ricker import log_alpha_axis
from repro.plots.style import BLACK, GREY, OURS, PRINT

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Sheet

CONTRASTING_CASES = {1: "noise in survival", 5: "CPUE error too", 4: "and crowding by fish"}


def stopped_clock(parameters: Parameters) -> Figure:
    def draw(sheet: Sheet) -> None:
        axes, study = sheet.subplots(), shown_study(parameters)
        span = [study.alphas.min() / 1.15, 1.15 * study.alphas.max()]
        axes.plot(span, span, ":", color=BLACK, label="Estimate = truth")
        for case in CASES:
            runs = study.cases == case
            label = "Mean in 7 simulated Cases" if case == 1 else None
            axes.plot(study.alphas[runs], study.column("Mean")[runs, B], ".-", color=OURS, lw=1, label=label)
        axes.axhline(real_estimate(), color=PRINT, ls="--", lw=1, label=f"Real series: {real_estimate():.2f}")
        axes.set(xlabel="True α", ylabel="α estimated by the 5-year lag")
        log_alpha_axis(axes)
        axes.legend(loc="upper left")

    return Figure(
        "The stopped clock",
        "The mean estimate by the utilities' preferred method against the true α, with a line for each of "
        "the seven simulated Cases. A method that worked would follow the dotted line.",
        draw,
        alt="A log-log plot of mean estimated against true alpha in seven Cases, beside the diagonal of a "
        f"perfect estimate. {_span_of_means(parameters, [B])}",
        size=(4.2, 3.2),
    )


def _span_of_means(parameters: Parameters, methods: list[int], cases: Iterable[int] = CASES) -> str:
    study = shown_study(parameters)
    runs = np.isin(study.cases, list(cases))
    alphas, means = study.alphas[runs], study.column("Mean")[runs][:, methods]
    return (
        f"True alphas of {alphas.min():g} to {alphas.max():g} give means of "
        f"{means.min():.1f} to {means.max():.1f}."
    )


def estimates_figure(parameters: Parameters) -> Figure:
    def draw(sheet: Sheet) -> None:
        panels = sheet.subplots(1, len(CONTRASTING_CASES), sharex=True, sharey=True)
        specs = run_specs(parameters)
        span = [0.8, 1.3 * max(spec.alpha for spec in specs)]
        scatter = np.exp(np.linspace(-0.07, 0.07, parameters.replicates))
        for axes, (case, title) in zip(panels, CONTRASTING_CASES.items(), strict=True):
            alphas = np.array([spec.alpha for spec in specs if spec.case == case])
            estimates = np.array([shown_run(s)[1].without_flow.alpha[:, B] for s in specs if s.case == case])
            spread = np.outer(alphas, scatter).ravel()
            axes.plot(spread, estimates.ravel(), ".", markersize=2, alpha=0.5, color=OURS, label="One series")
            axes.plot(alphas, estimates.mean(axis=1), "o-", color=BLACK, label="Mean")
            axes.plot(span, span, ":", color=GREY, label="Estimate = truth")
            axes.axhline(
                real_estimate(), color=PRINT, linewidth=1, label=f"Real series: {real_estimate():.2f}"
            )
            axes.set(title=f"Case {case}: {title}", xlabel="True α")
        log_alpha_axis(panels[-1])
        panels[0].set_ylabel("α estimated by the 5-year lag")
        sheet.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)

    return Figure(
        "What the 5-year lag estimates",
        "Each dot is the estimate from one simulated series, spread sideways to be seen. A useful method "
        "would follow the dotted line.",
        draw,
        alt="Three log-log plots of clouds of estimates against the true alpha. "
        + _span_of_means(parameters, [B], CONTRASTING_CASES),
        size=(7, 3.4),
    )


def mean_estimates(parameters: Parameters) -> Table:
    study = shown_study(parameters)
    first = study.cases == 1
    true_alphas = pd.Index([f"{alpha:.10g}" for alpha in study.alphas[first]], name="True α")
    return Table(
        "Mean estimates in Case 1",
        "The mean estimate of α by each method, without flow, when the CPUE has no sampling error.",
        pd.DataFrame(study.column("Mean")[first], true_alphas, CODES),
        digits=1,
    )


def whole_study_figure(parameters: Parameters, printed: Study) -> Figure:
    def draw(sheet: Sheet) -> None:
        studies = repeated_studies(parameters)
        alphas, cases = studies[0].alphas, studies[0].cases
        mean, least, most = (
            np.median([study.column(name) for study in studies], axis=0)
            for name in ("Mean", "Minimum", "Maximum")
        )
        panels = panel_grid(sheet, len(CODES), "True α", "Estimated α", columns=3)
        for column, (axes, method) in enumerate(zip(panels, hudson_methods(), strict=True)):
            axes.plot([0.1, 200], [0.1, 200], ":", color=BLACK, linewidth=1, label="Estimate = truth")
            for case in CASES:
                runs, hidden = cases == case, "" if case == 1 else "_"
                band = alphas[runs], least[runs, column], most[runs, column]
                axes.fill_between(*band, color=OURS, alpha=0.06, lw=0, label=f"{hidden}Our range")
                axes.plot(
                    band[0], mean[runs, column], ".-", color=OURS, lw=0.9, ms=2, label=f"{hidden}Our mean"
                )
            means = printed.column("Mean")[:, column]
            axes.plot(
                printed.alphas, means, "o", color=PRINT, mfc="none", ms=4, mew=0.8, label="Printed mean"
            )
            axes.set(xlim=(0.85, 1.2 * max(30, alphas.max())), ylim=(0.7, 40))
            log_alpha_axis(axes)
            axes.set_title(f"{method.code}. {method.name}", fontsize=8.5, y=1, pad=3)
            axes.tick_params(labelsize=7)
        top_legend(sheet, panels[0])

    return Figure(
        "Appendix D in one figure",
        "Estimated against true α for every Run and method, without flow. Each line is one Case: the mean "
        "estimate in a typical repeat of ours, shaded from its smallest estimate to its largest. Where "
        "circles lie on the lines, we reproduce the print. A method that worked would follow the dotted "
        "line.",
        draw,
        alt="Twelve log-log panels, one per method, with our means as lines and the printed ones as circles. "
        f"{_span_of_means(parameters, [m for m in range(len(CODES)) if m != Y])} That leaves out method Y.",
        size=(7, 8.6),
    )
