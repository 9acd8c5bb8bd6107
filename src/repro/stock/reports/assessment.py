"""The figures and diagnostics in the report of `repro vpa`."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Sheet

from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.plots.vpa import plot_influence, plot_residual_table, plot_survey_fit
from repro.plots.vpa_uncertainty import (
    Limits,
    plot_peels,
    plot_scan,
    plot_selectivity,
    plot_summary,
    plot_without_each_survey,
)
from repro.stock.labels import INPUTS, QUANTITIES
from repro.stock.reports.assessment_tables import FORMULAS, NAMES
from repro.vpa import (
    ChangeScan,
    Fit,
    Influence,
    Model,
    Retrospective,
    bootstrap,
    change_scan,
    local_influence,
    mohns_rho,
    other_rules,
    retrospective,
)
from repro.vpa import fit as fit_vpa
from repro.vpa.perturbation import BY_AGE
from repro.vpa.rho import RHO_DEFINITIONS
from repro.vpa.tables import span
from repro.vpa.trust import implausibilities, without_each_survey

__all__: list[str] = []

_TALLEST = 30.0  # inches
YEARS_LEFT_OUT_SHOWN = 20


def stock_figure(fit: Fit, limits: Limits, confidence: float) -> Figure:
    caption, notes = "The catch and the fitted stock, in the units of the input files.", []
    if limits:
        caption += f" The bands are {100 * confidence:g}% intervals for survey noise alone."
        notes.append(
            "The bands usually vanish in the early years because a VPA converges. A cohort that has passed "
            "through the fishery is simply the sum of its catches and natural deaths, whatever the surveys "
            "say. Those years are still only as accurate as the catches, the natural mortality and the F "
            "rules, which the intervals take as exact."
        )
    if fixed := fit.model.fixed_numbers:
        notes.append(
            f"The number at age {span(fixed)} in {fit.last_year} is assumed, not estimated, so it has no "
            "interval."
        )
    return Figure(
        "Stock",
        caption,
        partial(plot_summary, fit=fit, limits=limits),
        alt="Four panels against year: catch, recruitment, mean fishing mortality and stock size.",
        size=(7, 4.8),
        notes=notes,
        title="Summary of the assessment",
        made_by=name_of(fit_vpa),
    )


def retrospective_exhibits(
    retro: Retrospective, definition: str, rho_noise: pd.DataFrame | None, limits: Limits, confidence: float
) -> Iterator[Exhibit]:
    quantities = (*retro.quantities, "recruits")
    caption = (
        "Each thin line is a peel, that is, the VPA refitted to the data up to the year of its dot. The "
        "heavy line is the base run, which uses all the years."
    )
    if limits:
        caption += f" The band is its {100 * confidence:g}% interval."
    notes = []
    assumed = [retro.model.fixed_numbers or {}, *(retro.model.peel_numbers or {}).values()]
    if any(retro.stock.ages[0] in numbers for numbers in assumed):
        notes.append("Some runs assume their last recruitment, so its ρ partly measures that assumption.")
    yield Figure(
        "Retrospective",
        caption,
        partial(
            plot_peels,
            retro=retro,
            rho={q: retro.rho(q, definition=definition) for q in quantities},
            limits=limits,
        ),
        alt="A fan of runs in the latest years for stock size, mean fishing mortality and recruitment.",
        size=(7, 6),
        notes=notes,
        title="The base run and its peels",
        made_by=name_of(retrospective),
    )
    rhos = {NAMES[q]: {d: retro.rho(q, definition=d) for d in RHO_DEFINITIONS} for q in quantities}
    yield Table(
        "Rho",
        "Rho is positive if the earlier assessments gave higher estimates than the latest one does.",
        pd.DataFrame(rhos).rename_axis("Definition"),
        digits=3,
        notes=[FORMULAS],
        title="Mohn's rho in three definitions",
        made_by=name_of(mohns_rho),
    )
    if rho_noise is not None:
        yield Table(
            "Rho and noise",
            f"Mohn's rho ({definition}), and the range that holds {100 * confidence:g}% of its values in "
            "simulations of this stock whose only fault is survey noise. A small p suggests a wrong "
            "assumption.",
            rho_noise.set_axis(["Rho", "Noise, from", "Noise, to", "p"], axis=1)
            .rename(index=NAMES)
            .rename_axis("Quantity"),
            digits=3,
            title="Rho compared with survey noise",
            made_by=name_of(bootstrap),
        )


def leave_one_out_exhibits(retro: Retrospective, model: Model) -> Iterator[Exhibit]:
    base = retro.base
    if len(base.stock.surveys) < 2:
        return
    fits = without_each_survey(base, model)
    sound = {name: fit for name, fit in fits.items() if fit and not (fit.trouble or implausibilities(fit))}
    notes = []
    if failed := [name for name in fits if name not in sound]:
        notes.append(f"The VPA has no sound fit without {' or without '.join(failed)}.")
    notes += [
        f"Without {name}, no survey sees the last recruitment, so it is assumed."
        for name, fit in sound.items()
        if fit.model.fixed_numbers and not base.model.fixed_numbers
    ]
    if sound:
        yield Figure(
            "Without each survey",
            "The VPA refitted with one survey left out at a time. Where the lines part, the surveys "
            "disagree.",
            partial(
                plot_without_each_survey,
                fit=base,
                others=sound,
                since=base.last_year - YEARS_LEFT_OUT_SHOWN + 1,
            ),
            alt="Stock size, mean fishing mortality and recruitment against year, with a line for each run.",
            size=(7, 6 + 0.2 * math.ceil(len(sound) / 3)),
            notes=notes,
            title="Leaving each survey out",
            made_by=name_of(fit_vpa),
        )
    runs = {"All": base} | {f"Without {name}": fit for name, fit in sound.items()}
    last = pd.DataFrame({name: fit.summary.iloc[-1] for name, fit in runs.items()}).T
    yield Table(
        "Last year without each survey",
        f"The estimates for {base.last_year} when one survey is left out.",
        last.reindex(["All", *(f"Without {name}" for name in fits)])[
            ["ssb" if "ssb" in last else "abundance", "fbar", "recruits"]
        ]
        .rename(columns=NAMES)
        .rename_axis("Surveys"),
        digits={"Fbar": 3},
        notes=notes,
        title="The last year, leaving each survey out",
        made_by=name_of(fit_vpa),
    )


def selectivity_figure(fit: Fit) -> Figure:
    return Figure(
        "Selectivity",
        "The fishing mortality at each age relative to Fbar, averaged over periods of five years.",
        partial(plot_selectivity, fit=fit),
        alt="Relative fishing mortality against age, with a line for each period.",
        size=(7, 3),
        notes=["At the oldest ages the shape is set by the F rules, and is not estimated from the data."],
        title="Selectivity of the fishery",
        made_by=name_of(fit_vpa),
    )


def other_rules_table(others: pd.DataFrame, size: str) -> Table:
    columns = {"last": "Last year", "median": "Median year", "misfit": "Misfit"}
    names = [
        rule[0].upper() + rule[1:] + (" (unsound fit)" if is_unsound else "")
        for rule, is_unsound in others["trouble"].items()
    ]
    return Table(
        "Other rules",
        f"The {QUANTITIES[size]} under each of the other F rules, divided by that of the base run, in the "
        "last year and as the median over all years.",
        others[list(columns)].rename(columns=columns).set_axis(names).rename_axis("Rule"),
        digits={"Last year": 2, "Median year": 2, "Misfit": 1},
        notes=[
            "A negative misfit means that the rule fits the surveys better than the base run does. For n "
            "survey values, it is n times the log of the ratio of the two sums of squares."
        ],
        title="Sensitivity to the F rules",
        made_by=name_of(other_rules),
    )


def scan_exhibits(scan: ChangeScan) -> Iterator[Exhibit]:
    yield Figure(
        "Change scan",
        "Each point shows how much better the surveys are fitted if one input is multiplied by a constant "
        "factor from that year on.",
        lambda sheet: plot_scan(sheet, scan, INPUTS),
        alt="The likelihood ratio of a change in each of three inputs, against its first year.",
        size=(7, 3.2),
        made_by=name_of(change_scan),
    )
    best = scan.likelihood_ratios.idxmax()
    rows = {
        INPUTS[name].capitalize(): (
            onset,
            scan.factors.loc[onset, name],
            scan.likelihood_ratios.loc[onset, name],
        )
        for name, onset in best.items()
    }
    table = pd.DataFrame(
        list(rows.values()), pd.Index(list(rows), name="Input"), ["From", "Factor", "Likelihood ratio"]
    )
    yield Table(
        "Changes",
        "The best change in each input. The factor is the true value divided by the assumed one.",
        table.astype({"From": str}),
        digits={"Factor": 2, "Likelihood ratio": 1},
        notes=[
            f"Likelihood ratios within {scan.margin:.1f} of the largest cannot be told from it. The test of "
            f"whether there is any change gives p = {scan.p:.2g}."
        ],
        made_by=name_of(change_scan),
    )


def survey_exhibits(retro: Retrospective) -> Iterator[Exhibit]:
    fit, surveys = retro.base, retro.stock.surveys
    columns = {"observations": "Values", "sd": "SD", "autocorrelation": "Autocorrelation", "weight": "Weight"}
    yield Table(
        "Survey residuals",
        "For each survey, the SD of its log residuals, the correlation of each year's mean residual with the "
        "next year's, and its weight in the fit.",
        fit.residual_summary[list(columns)].rename(columns=columns).rename_axis("Survey"),
        digits={"Values": 0, "SD": 2, "Autocorrelation": 2, "Weight": 2},
        title="How well each survey is fitted",
        made_by=name_of(fit_vpa),
    )
    yield Figure(
        "Residuals",
        "Log residuals, divided by their overall SD. A filled bubble means that the survey saw more fish "
        "than the VPA predicts, and an open one that it saw fewer.",
        lambda sheet: plot_residual_table(sheet, _standardized(fit), surveys),
        alt="Bubbles of residuals by year and age, for each survey.",
        size=_size_of_bubbles([survey.index.shape[1] for survey in surveys]),
        title="Residuals by survey",
        made_by=name_of(fit_vpa),
    )
    yield Figure(
        "Survey fits",
        "The circles show each survey summed over its ages, and the line shows what the VPA predicts.",
        lambda sheet: _draw_survey_fits(sheet, retro),
        alt="Observed and predicted index against year, for each survey.",
        size=(7, min(0.4 + 2 * math.ceil(len(surveys) / 2), _TALLEST)),
        title="Observed and predicted indices",
        made_by=name_of(fit_vpa),
    )


def _standardized(fit: Fit) -> pd.DataFrame:
    """On one scale for all surveys, whatever their weights."""
    return fit.residuals / (np.sqrt(np.nanmean(fit.residuals**2)) or 1)


def _size_of_bubbles(rows_by_panel: list[int]) -> tuple[float, float]:
    return 7.0, min(max(0.6 + sum(0.55 + 0.19 * rows for rows in rows_by_panel), 2.4), _TALLEST)


def _draw_survey_fits(sheet: Sheet, retro: Retrospective) -> None:
    surveys = retro.stock.surveys
    grid = sheet.subplots(math.ceil(len(surveys) / 2), min(len(surveys), 2), squeeze=False).ravel()
    for axes, survey in zip(grid, surveys, strict=False):
        plot_survey_fit(axes, retro.base, survey.name)
    for axes in grid[len(surveys) :]:
        axes.remove()


def influence_exhibits(retro: Retrospective, influence: Influence) -> Iterator[Exhibit]:
    yield Table(
        "Slopes",
        "Every value of an input is given its own multiplier, and the multipliers are moved a distance of 1 "
        "in the direction that changes rho fastest. The table gives that change as a percentage of rho. A "
        "case weight is the weight of one survey value in the fit.",
        influence.slopes.rename(index=INPUTS, columns=NAMES).rename_axis("Input"),
        digits=1,
        notes=[
            "A steep slope shows where rho is sensitive. It does not show that this input is the faulty one."
        ],
        title="Sensitivity of rho to each input",
        made_by=name_of(local_influence),
    )
    for scheme, name in INPUTS.items():
        by_age = scheme in BY_AGE
        rows = (
            [len(retro.stock.ages)] * len(retro.quantities)
            if by_age
            else [s.index.shape[1] for s in retro.stock.surveys]
        )
        rho = "each rho" if by_age else f"the rho of {QUANTITIES[retro.quantities[-1]]}"
        yield Figure(
            f"Influence of {name}",
            f"The pattern of changes in {name} that raises {rho} fastest. A filled bubble is an increase, "
            "and an open one is a decrease.",
            partial(plot_influence, retro=retro, influence=influence, scheme=scheme),
            alt=f"Bubbles by year and age of the direction of maximum slope for {name}.",
            size=_size_of_bubbles(rows),
            made_by=name_of(local_influence),
        )
