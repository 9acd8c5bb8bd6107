"""The ten models on one panel: the simulated one, or the reader's."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from repro.common.errors import held_warnings
from repro.documents.path.parameters import Parameters
from repro.documents.path.recovery import YEARLY_FROM
from repro.documents.path.simulation import simulate_panel
from repro.exhibits import Figure, Table, name_of
from repro.multistock import Comparison, Panel, compare
from repro.plots.multistock import names_height, plot_coverage, plot_scores

if TYPE_CHECKING:
    import matplotlib.figure


@dataclass(frozen=True, eq=False)
class Study:
    """A `panel` and its `comparison`. `cautions` are the warnings met in reading and fitting it."""

    panel: Panel
    comparison: Comparison
    is_simulated: bool
    yearly_from: int
    cautions: list[str]

    @property
    def source(self) -> str:
        """What every exhibit says of its data."""
        return "simulated panel" if self.is_simulated else "your panel"


def fit_models(parameters: Parameters) -> Study:
    """Fit the models to the reader's panel if there is one, and otherwise to the simulated panel."""
    if not parameters.panel_file:
        return _simulated_study(parameters.seed, parameters.noise)
    path = parameters.panel_file
    return _own_study(path, Path(path).read_bytes(), **parameters.impact)


@functools.lru_cache(maxsize=2)
def _simulated_study(seed: int, noise: float) -> Study:
    panel = simulate_panel(seed, noise).panel
    with held_warnings() as cautions:
        comparison = compare(panel)
    return Study(panel, comparison, True, YEARLY_FROM, cautions)


@functools.lru_cache(maxsize=1)
def _own_study(path: str, content: bytes, **impact: Any) -> Study:
    """`content` is only a key, so that a file edited during a session is read again."""
    from repro.readers import read_panel

    with held_warnings() as cautions:
        panel = read_panel(path)
        comparison = compare(panel, **impact)
    return Study(panel, comparison, False, impact["yearly_from"], cautions)


def panel_figure(study: Study) -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        axes = sheet.subplots()
        plot_coverage(axes, study.panel)
        axes.set_title(study.source.capitalize())

    return Figure(
        "The panel",
        f"Log recruits per spawner in each of the {len(study.panel)} stock-years ({study.source}). Grey "
        "cells have no data.",
        draw,
        alt="A grid of stocks by brood years, blue where recruits outnumber spawners and red where not.",
        size=(7, max(3.4, 0.9 + names_height(study.panel.stocks))),
        title="The data that are fitted",
    )


def comparison_table(study: Study) -> Table:
    headings = {
        "title": "Description",
        "residual_sd": "Residual SD",
        "aic": "AIC",
        "aicc": "AICc",
        "bic": "BIC",
    }
    skipped = [f"Model {name} is not fitted. {reason}" for name, reason in study.comparison.skipped.items()]
    return Table(
        "Model comparison",
        "The memo's models, fitted by maximum likelihood to n stock-years with k parameters "
        f"({study.source}). These are not the scores of the memo's Table 1.",
        study.comparison.table().set_index("model").rename(columns=headings).rename_axis("Model"),
        digits={"Residual SD": 3, "AIC": 1, "AICc": 1, "BIC": 1},
        notes=[*study.cautions, *skipped],
        made_by=name_of(compare),
    )


def comparison_figure(study: Study) -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        axes = sheet.subplots()
        plot_scores(axes, study.comparison)
        axes.set_xlabel(f"Score above the best model's ({study.source})")

    return Figure(
        "Three rankings",
        f"How far each model is behind the best one, by each of the three scores ({study.source}).",
        draw,
        alt="For each model, three markers show its distance from the best AIC, AICc and BIC.",
        size=(7, 3.6),
        made_by=name_of(compare),
    )
