"""The exhibits of `repro vpa`."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Sheet

from repro.exhibits import Exhibit, Figure, Table
from repro.plots.vpa import plot_influence, plot_residuals, plot_retrospective, plot_stock, plot_survey_fit
from repro.stock.labels import INPUTS, QUANTITIES
from repro.vpa import Influence, Retrospective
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


def exhibits(retro: Retrospective, definition: str, influence: Influence | None) -> Iterator[Exhibit]:
    fit, surveys = retro.base, retro.stock.surveys
    yield Figure(
        "Stock",
        "The fitted stock, in the units of the catches and weights.",
        lambda sheet: plot_stock(sheet, fit),
        alt="Recruits, mean fishing mortality and stock size against year.",
        size=(7, 5),
    )
    yield Figure(
        "Retrospective",
        "Each line is the VPA of the years up to its dot; the heavy line uses them all.",
        lambda sheet: plot_retrospective(sheet, retro, definition=definition),
        alt="A fan of runs against year for abundance, mean fishing mortality and any spawning biomass.",
        size=(7, 1.8 * len(retro.quantities)),
    )
    rhos = {_NAMES[q]: {d: retro.rho(q, definition=d) for d in RHO_DEFINITIONS} for q in retro.quantities}
    yield Table(
        "Rho",
        "Mohn's rho in three definitions. It is positive where each assessment was above the later one.",
        pd.DataFrame(rhos).rename_axis("Definition"),
        digits=3,
        notes=[_FORMULAS],
    )
    yield Figure(
        "Survey fits",
        "Each survey summed over its ages (circles), and what the VPA predicts (line).",
        lambda sheet: _draw_survey_fits(sheet, retro),
        alt="Observed and predicted index against year, for each survey.",
        size=(7, min(0.4 + 2 * math.ceil(len(surveys) / 2), _TALLEST)),
    )
    yield Figure(
        "Residuals",
        "Standardized log residuals. Filled: the survey saw more fish than the VPA has; open: fewer.",
        lambda sheet: plot_residuals(sheet, fit),
        alt="Bubbles of residuals by year and age, for each survey.",
        size=_size_of_bubbles([survey.index.shape[1] for survey in surveys]),
    )
    if influence is not None:
        yield from influence_exhibits(retro, influence)
    yield from fitted_tables(retro)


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
        )


def fitted_tables(retro: Retrospective) -> Iterator[Table]:
    fit = retro.base
    yield Table(
        "Summary",
        "The stock by year. Numbers and biomass are of 1 January; SSB is at spawning.",
        fit.summary.rename(columns=_NAMES).rename_axis("Year"),
        digits={"Fbar": 3},
    )
    yield Table(
        "Estimates",
        f"The estimated numbers on 1 January {fit.last_year}.",
        fit.estimates.set_axis(["Numbers", "SE of log"], axis=1).rename_axis("Age"),
        digits={"SE of log": 3},
    )
    q = fit.catchability
    yield Table(
        "Catchability",
        "The catchability of each survey and age.",
        pd.DataFrame({"Observations": q["observations"], "q": q["q"], "SE of log": q["log_se"]})
        .set_axis(q["survey"] + ", age " + q["age"].astype(str))
        .rename_axis("Survey"),
        digits={"q": ".2e", "SE of log": 3},
    )
    yield Table("Numbers", "Numbers at age on 1 January.", fit.numbers.rename_axis("Year"))
    yield Table(
        "Fishing mortality", "F at age, per year.", fit.fishing_mortality.rename_axis("Year"), digits=3
    )
    quantity = retro.quantities[-1]
    yield Table(
        "Runs",
        f"{_NAMES[quantity]} by each run, headed by its last year.",
        retro.runs(quantity).rename_axis("Year"),
    )


def exhibits_of_runs(runs: pd.DataFrame, rho: dict[str, float]) -> Iterator[Exhibit]:
    rhos = pd.Series(rho).rename_axis("Definition").to_frame("Rho")
    yield Table("Rho", "Mohn's rho in three definitions.", rhos, digits=7, notes=[_FORMULAS])
    yield Table("Runs", "The runs as they were read.", runs.rename_axis("Year"))
