"""The decision table that Section 6 draws and leaves empty. Its definitions are our assumptions."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from repro.common.errors import held_warnings
from repro.documents.path.hypotheses import HORIZON, HYPOTHESES, actions, impacted_stocks
from repro.documents.path.parameters import Parameters
from repro.documents.path.study import Study, fit_models
from repro.exhibits import Figure, Table, name_of
from repro.multistock import Projection, project
from repro.plots.multistock import as_text, plot_projection
from repro.plots.style import BLACK, BLUE, GREEN, GREY, VERMILION

if TYPE_CHECKING:
    import matplotlib.figure

CHANCES = ["S24", "S100", "R24", "R48"]
NO_ACTION = "None passes"
_COLOURS = (GREY, BLUE, GREEN)
_ILLUSTRATION = "This illustrates the framework under our own assumptions. It is not a result of the memo."
_TITLES = {
    "S24": "Survival,\n24 years",
    "S100": "Survival,\n100 years",
    "R24": "Recovery\nby year 24",
    "R48": "Recovery\nby year 48",
}
CAUSES = {"A1": "dams", "A2": "ocean", "A3": "timing"}


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Every hypothesis under every action.

    - `study`: the panel that was projected.
    - `measures`: S24, S100, R24, R48 and Harvest, by hypothesis, action and impacted stock.
    - `removed`: the mean mortality that an action takes away, as hypotheses by actions.
    - `projections`: by action, under the chosen hypothesis.
    - `year_effects`: by hypothesis, the autocorrelation and SD of the impacted stocks' year effects.
    """

    study: Study
    parameters: Parameters
    measures: pd.DataFrame
    removed: pd.DataFrame
    projections: dict[str, Projection]
    year_effects: pd.DataFrame
    cautions: list[str]

    @property
    def shortfalls(self) -> pd.Series:
        """How far each stock is below the standard that it misses by most. It passes at zero or less."""
        survival = self.parameters.survival_standard - self.measures[["S24", "S100"]].min(axis=1)
        return survival.clip(lower=self.parameters.recovery_standard - self.measures["R48"])

    @property
    def stocks_passing(self) -> pd.DataFrame:
        """How many stocks meet all three standards, as hypotheses by actions."""
        return self._by_case(self.shortfalls <= 0)

    @property
    def stocks_needed(self) -> int:
        """How many stocks must meet the standards: all but one, and at least one."""
        return max(len(impacted_stocks(self.study)) - 1, 1)

    @property
    def choices(self) -> pd.DataFrame:
        """By hypothesis, the mildest action that all stocks but one pass, and the one with most harvest."""
        enough = self.stocks_passing >= self.stocks_needed
        mildest = enough.idxmax(axis=1).where(enough.any(axis=1), NO_ACTION)
        most = self._by_case(self.measures["Harvest"]).idxmax(axis=1)
        return pd.DataFrame({"Criterion 1: standards": mildest, "Criterion 2: harvest": most})

    def _by_case(self, values: pd.Series) -> pd.DataFrame:
        return values.groupby(level=["Hypothesis", "Action"]).sum().unstack().reindex_like(self.removed)


def _recovery_levels(study: Study, parameters: Parameters) -> pd.Series:
    spawners = study.panel.by_stock(study.panel.spawners)
    early = spawners[spawners.index < study.yearly_from].mean()
    return parameters.recovery_share * early.fillna(spawners.mean())


def _measures(projection: Projection, study: Study, parameters: Parameters) -> pd.DataFrame:
    levels = _recovery_levels(study, parameters)
    columns = {f"S{years}": projection.survival(parameters.survival_threshold, years) for years in (24, 100)}
    columns |= {
        f"R{years}": projection.recovery(levels, years, window=parameters.recovery_window)
        for years in (24, 48)
    }
    columns["Harvest"] = projection.mean_harvest(HORIZON)
    return pd.DataFrame(columns).loc[impacted_stocks(study)]


@functools.lru_cache(maxsize=1)
def run_hypotheses(study: Study, parameters: Parameters) -> Outcomes:
    """Project each hypothesis under each action.

    A panel that cannot run them all gives way to the simulated one.
    """
    if not all(hypothesis.can_run(study) for hypothesis in HYPOTHESES.values()):
        study = fit_models(Parameters.checked({"seed": parameters.seed, "noise": parameters.noise}))
    measures, shown, processes = {}, {}, {}
    futures: dict[tuple[object, ...], tuple[Projection, pd.DataFrame]] = {}
    removed = pd.DataFrame(
        index=list(HYPOTHESES), columns=[action.name for action in actions(parameters)], dtype=float
    )
    with held_warnings() as cautions:
        for name, hypothesis in HYPOTHESES.items():
            futures = {case: future for case, future in futures.items() if case[0] == hypothesis.model}
            for action in actions(parameters):
                relief = hypothesis.mortality_removed(study, action, parameters)
                case = (hypothesis.model, *relief)  # A2 and A3 have the same future under some actions
                if case not in futures:
                    projection = hypothesis.run(study, action, parameters)
                    futures[case] = projection, _measures(projection, study, parameters)
                projection, measures[name, action.name] = futures[case]
                removed.loc[name, action.name] = relief.mean()
                if name == parameters.hypothesis:
                    shown[action.name] = projection
            series = projection.year_effects
            processes[name] = (
                series.iloc[0] if len(series) == 1 else series.loc[study.comparison.impacted_region]
            )
    table = pd.concat(measures, names=["Hypothesis", "Action", "Stock"])
    return Outcomes(study, parameters, table, removed, shown, pd.DataFrame(processes).T, cautions)


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(pd.Index(map(": ".join, frame.index), name=": ".join(frame.index.names)))


def stock_table(outcomes: Outcomes) -> Table:
    hypothesis = outcomes.parameters.hypothesis
    return Table(
        "Decision table by stock",
        f"Each stock's probabilities of survival and recovery, and its mean harvest in fish per year, under "
        f"hypothesis {hypothesis} ({outcomes.study.source}).",
        _flat(outcomes.measures.loc[hypothesis]),
        digits={**dict.fromkeys(CHANCES, 2), "Harvest": 0},
        notes=[_ILLUSTRATION, *outcomes.cautions],
        made_by=name_of(run_hypotheses),
    )


def summary_tables(outcomes: Outcomes) -> list[Table]:
    """The memo's summary row, for every hypothesis and action: survival, then recovery and harvest."""
    cases = outcomes.measures.groupby(level=["Hypothesis", "Action"], sort=False)

    def summary(part: str, measures: list[str], totals: dict[str, pd.Series]) -> Table:
        columns = {}
        for measure in measures:
            chances = cases[measure]
            columns[f"{measure} weakest"], columns[f"{measure} median"] = chances.min(), chances.median()
            columns[f"{measure} range"] = chances.max() - chances.min()
        return Table(
            f"Decision table: {part}",
            f"The probabilities for the weakest and the median stock, and their range across stocks "
            f"({outcomes.study.source}).{' The harvest is in fish per year.' if totals else ''}",
            _flat(pd.DataFrame(columns | totals)),
            digits=dict.fromkeys(columns, 2) | dict.fromkeys(totals, 0),
            notes=[_ILLUSTRATION],
        )

    harvest = {"Total harvest": cases["Harvest"].sum()}
    return [summary("survival", CHANCES[:2], {}), summary("recovery and harvest", CHANCES[2:], harvest)]


def choice_table(outcomes: Outcomes) -> Table:
    stocks = len(impacted_stocks(outcomes.study))
    return Table(
        "Decisions",
        f"The number of stocks, out of {stocks}, that meet the standards under each action, and the action "
        f"that each criterion chooses ({outcomes.study.source}). A tie goes to the milder action.",
        outcomes.stocks_passing.join(outcomes.choices).rename_axis("Hypothesis"),
        notes=[_ILLUSTRATION],
    )


def futures_figure(outcomes: Outcomes) -> Figure:
    study, parameters = outcomes.study, outcomes.parameters
    stock = impacted_stocks(study)[0]

    def draw(sheet: matplotlib.figure.Figure) -> None:
        grid = sheet.subplots(1, len(outcomes.projections), sharey=True)
        past = study.panel.by_stock(study.panel.spawners)[stock]
        for axes, (action, projection), colour in zip(
            grid, outcomes.projections.items(), _COLOURS, strict=True
        ):
            axes.plot(past, color=BLACK, linewidth=0.9, label=f"{as_text(stock)} ({study.source})")
            plot_projection(axes, projection, stock, colour=colour)
            level = _recovery_levels(study, parameters)[stock]
            axes.axhline(level, color=VERMILION, linestyle="--", linewidth=1, label="Recovery level")
            axes.axhline(
                parameters.survival_threshold, color=VERMILION, linestyle=":", label="Survival threshold"
            )
            axes.set_title(action)
            axes.label_outer()
        grid[0].set_ylim(bottom=0)
        sheet.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)

    return Figure(
        "Projected spawners",
        f"The spawners of one stock under hypothesis {parameters.hypothesis} ({study.source}). The black "
        "line is its past. The line and band that follow are the median and the central 80% of "
        f"{parameters.replicates} futures.",
        draw,
        alt="Three panels, one for each action, each with a jagged past and then a band of futures.",
        size=(7, 3.1),
        made_by=name_of(project),
    )


def outcomes_figure(outcomes: Outcomes) -> Figure:
    parameters = outcomes.parameters

    def draw(sheet: matplotlib.figure.Figure) -> None:
        standards = {
            "S24": parameters.survival_standard,
            "S100": parameters.survival_standard,
            "R48": parameters.recovery_standard,
        }
        grid = sheet.subplots(1, len(CHANCES), sharex=True, sharey=True)
        cases = outcomes.measures.groupby(level=["Hypothesis", "Action"], sort=False)
        rows = {case: number + number // len(_COLOURS) * 0.6 for number, (case, _) in enumerate(cases)}
        for axes, measure in zip(grid, CHANCES, strict=True):
            for number, (case, stocks) in enumerate(cases):
                colour = _COLOURS[number % len(_COLOURS)]
                places = [rows[case]] * len(stocks)
                axes.plot(stocks[measure], places, "o", color=colour, alpha=0.6, label=": ".join(case))
            if measure in standards:
                axes.axvline(
                    standards[measure], color=VERMILION, linestyle="--", linewidth=1, label="Standard"
                )
            axes.set(title=_TITLES[measure], xlim=(-0.05, 1.05))
        grid[0].set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
        grid[0].set_yticks(
            list(rows.values()), [f"{name} ({CAUSES[name]}): {action.lower()}" for name, action in rows]
        )
        grid[0].invert_yaxis()
        sheet.supxlabel(f"Probability ({outcomes.study.source})")

    return Figure(
        "Outcomes by hypothesis and action",
        f"Each dot is one stock's probability of survival or recovery ({outcomes.study.source}). The dashed "
        "lines are the standards that we assume a stock must reach. We set none for recovery by year 24.",
        draw,
        alt="Four panels of probabilities, with a row of dots for each hypothesis and action.",
        size=(7, 3.5),
        made_by=name_of(run_hypotheses),
    )
