"""The exhibits of `repro vpa`."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Sheet

from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.plots.vpa import plot_influence, plot_residuals, plot_retrospective, plot_stock, plot_survey_fit
from repro.plots.vpa_uncertainty import plot_scan, plot_stock_with_intervals
from repro.stock.labels import INPUTS, QUANTITIES
from repro.vpa import (
    Bootstrap,
    ChangeScan,
    Fit,
    Influence,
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

__all__: list[str] = []

_TALLEST = 30.0  # inches
_NAMES = {
    "recruits": "Recruits",
    "abundance": "Abundance",
    "fbar": "Fbar",
    "ssb": "SSB",
    "biomass": "Biomass",
}
_FORMULAS = (
    "ices is the mean of (peel − base) / base; sum_over_peel, the sum of (peel − base) / peel, as in Cadigan "
    "(2006); sum_over_base, the sum of (peel − base) / base."
)


def stock_figure(fit: Fit, resampled: Bootstrap | None, confidence: float) -> Figure:
    caption, draw = "The fitted stock, in the units of the catches and weights.", partial(plot_stock, fit=fit)
    if resampled:
        caption += f" The bands are {100 * confidence:g}% intervals for survey noise alone."
        draw = partial(plot_stock_with_intervals, fit=fit, resampled=resampled, confidence=confidence)
    return Figure(
        "Stock",
        caption,
        draw,
        alt="Recruits, mean fishing mortality and stock size against year.",
        size=(7, 5),
        made_by=name_of(fit_vpa),
    )


def retrospective_exhibits(
    retro: Retrospective, definition: str, rho_noise: pd.DataFrame | None, confidence: float
) -> Iterator[Exhibit]:
    yield Figure(
        "Retrospective",
        "Each line is the VPA of the years up to its dot; the heavy line uses them all.",
        lambda sheet: plot_retrospective(sheet, retro, definition=definition),
        alt="A fan of runs against year for abundance, mean fishing mortality and any spawning biomass.",
        size=(7, 1.8 * len(retro.quantities)),
        made_by=name_of(retrospective),
    )
    rhos = {_NAMES[q]: {d: retro.rho(q, definition=d) for d in RHO_DEFINITIONS} for q in retro.quantities}
    yield Table(
        "Rho",
        "Mohn's rho in three definitions. It is positive where each assessment was above the later one.",
        pd.DataFrame(rhos).rename_axis("Definition"),
        digits=3,
        notes=[_FORMULAS],
        made_by=name_of(mohns_rho),
    )
    if rho_noise is not None:
        yield Table(
            "Rho and noise",
            f"Mohn's rho ({definition}), beside the central {100 * confidence:g}% of the values that it "
            "takes when the only fault is survey noise like this stock's.",
            rho_noise.set_axis(["Rho", "Noise, from", "Noise, to", "p"], axis=1)
            .rename(index=_NAMES)
            .rename_axis("Quantity"),
            digits=3,
            made_by=name_of(bootstrap),
        )


def other_rules_table(others: pd.DataFrame, size: str) -> Table:
    columns = {"last": "Last year", "median": "Median year", "misfit": "Misfit"}
    names = [rule[0].upper() + rule[1:] + " (unsound fit)" * bad for rule, bad in others["trouble"].items()]
    return Table(
        "Other rules",
        f"The {QUANTITIES[size]} under other F rules, as a multiple of this fit's.",
        others[list(columns)].rename(columns=columns).set_axis(names).rename_axis("Rule"),
        digits={"Last year": 2, "Median year": 2, "Misfit": 1},
        notes=["Misfit is n ln(that rule's sum of squares / this fit's): below zero, that rule fits better."],
        made_by=name_of(other_rules),
    )


def scan_exhibits(scan: ChangeScan) -> Iterator[Exhibit]:
    yield Figure(
        "Change scan",
        "How much better the surveys are fitted if one input is multiplied by one factor from a year on.",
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
        "The best change in each input. The factor is the true value over the one assumed.",
        table.astype({"From": str}),
        digits={"Factor": 2, "Likelihood ratio": 1},
        notes=[
            f"Ratios within {scan.margin:.1f} of the best cannot be told from it. For any change, p = "
            f"{scan.p:.2g}."
        ],
        made_by=name_of(change_scan),
    )


def survey_exhibits(retro: Retrospective) -> Iterator[Exhibit]:
    fit, surveys = retro.base, retro.stock.surveys
    yield Figure(
        "Survey fits",
        "Each survey summed over its ages (circles), and what the VPA predicts (line).",
        lambda sheet: _draw_survey_fits(sheet, retro),
        alt="Observed and predicted index against year, for each survey.",
        size=(7, min(0.4 + 2 * math.ceil(len(surveys) / 2), _TALLEST)),
        made_by=name_of(fit_vpa),
    )
    yield Figure(
        "Residuals",
        "Standardized log residuals. Filled: the survey saw more fish than the VPA has; open: fewer.",
        lambda sheet: plot_residuals(sheet, fit),
        alt="Bubbles of residuals by year and age, for each survey.",
        size=_size_of_bubbles([survey.index.shape[1] for survey in surveys]),
        made_by=name_of(fit_vpa),
    )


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
        "The steepest change of rho per unit of perturbation of each kind of input, in percent of rho.",
        influence.slopes.rename(index=INPUTS, columns=_NAMES).rename_axis("Input"),
        digits=1,
        notes=[
            "A steep slope shows where rho is sensitive. It does not show that this input is the faulty one."
        ],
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
            f"The change in {name} that raises {rho} fastest. Filled: an increase; open: a decrease.",
            partial(plot_influence, retro=retro, influence=influence, scheme=scheme),
            alt=f"Bubbles by year and age of the direction of maximum slope for {name}.",
            size=_size_of_bubbles(rows),
            made_by=name_of(local_influence),
        )


def fitted_tables(retro: Retrospective, summary: pd.DataFrame, confidence: float) -> Iterator[Table]:
    fit = retro.base
    limits = {f"{key}_{end}": f"{name}, {end}" for key, name in _NAMES.items() for end in ("lower", "upper")}
    caption = "The stock by year. Numbers and biomass are of 1 January; SSB is at spawning."
    if "fbar_lower" in summary:
        caption += f" The limits are of {100 * confidence:g}% intervals."
    # The limits come last, so that the other columns are where they are without them.
    table = summary[[*fit.summary, *summary.columns.intersection(list(limits))]].rename(
        columns=_NAMES | limits
    )
    yield Table(
        "Summary",
        caption,
        table.rename_axis("Year"),
        digits={c: 3 for c in table if "Fbar" in c},
        made_by=name_of(fit_vpa),
    )
    yield Table(
        "Estimates",
        f"The estimated numbers on 1 January {fit.last_year}.",
        fit.estimates.set_axis(["Numbers", "SE of log"], axis=1).rename_axis("Age"),
        digits={"SE of log": 3},
        made_by=name_of(fit_vpa),
    )
    q = fit.catchability
    yield Table(
        "Catchability",
        "The catchability of each survey and age.",
        pd.DataFrame({"Observations": q["observations"], "q": q["q"], "SE of log": q["log_se"]})
        .set_axis(q["survey"] + ", age " + q["age"].astype(str))
        .rename_axis("Survey"),
        digits={"q": ".2e", "SE of log": 3},
        made_by=name_of(fit_vpa),
    )
    yield Table(
        "Numbers", "Numbers at age on 1 January.", fit.numbers.rename_axis("Year"), made_by=name_of(fit_vpa)
    )
    yield Table(
        "Fishing mortality",
        "F at age, per year.",
        fit.fishing_mortality.rename_axis("Year"),
        digits=3,
        made_by=name_of(fit_vpa),
    )
    quantity = retro.quantities[-1]
    yield Table(
        "Runs",
        f"{_NAMES[quantity]} by each run, headed by its last year.",
        retro.runs(quantity).rename_axis("Year"),
    )


def exhibits_of_runs(runs: pd.DataFrame, rho: dict[str, float]) -> Iterator[Exhibit]:
    rhos = pd.Series(rho).rename_axis("Definition").to_frame("Rho")
    yield Table(
        "Rho",
        "Mohn's rho in three definitions.",
        rhos,
        digits=7,
        notes=[_FORMULAS],
        made_by=name_of(mohns_rho),
    )
    yield Table("Runs", "The runs as they were read.", runs.rename_axis("Year"))
