"""Table 3's hypotheses as objects that run. The memo gives each an idea; the formulas are our assumptions."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from repro.common.errors import InputError
from repro.documents.path.parameters import Parameters
from repro.documents.path.study import Study
from repro.exhibits import Table, as_input
from repro.multistock import DeltaForm, Fit, Projection, project, standard_models
from repro.multistock.projection import recent_mean

HORIZON = 100


@dataclass(frozen=True)
class Action:
    """An invented action: the share of M that it removes, and whether it restores arrival timing."""

    name: str
    passage_cut: float = 0.0
    restores_timing: bool = False


def actions(parameters: Parameters) -> list[Action]:
    """Our three actions, the mildest first."""
    return [
        Action("No change"),
        Action("Safer passage", parameters.passage_cut),
        Action("Faster river", parameters.passage_cut / 2, restores_timing=True),
    ]


def impacted_stocks(study: Study) -> list[str]:
    return [
        stock for stock, region in study.panel.region_of.items() if region == study.comparison.impacted_region
    ]


@dataclass(frozen=True)
class Hypothesis:
    """One account of extra mortality.

    `model` names the standard model that is fitted to the past. `extra_removed` gives, from that fit, how
    much of each stock's extra mortality an action takes away.
    """

    name: str
    idea: str
    model: str
    response: str
    extra_removed: Callable[[Fit, Study, Action, Parameters], pd.Series | float]

    def mortality_removed(self, study: Study, action: Action, parameters: Parameters) -> pd.Series:
        """By impacted stock, how far the action lowers M + D."""
        if not self.can_run(study):
            raise InputError(
                f"{self.name} needs passage mortality, a fit of Model {self.model}, and years before "
                f"{study.yearly_from} in an impacted region."
            )
        fit = study.comparison.fits[self.model]
        direct = action.passage_cut * recent_mean(
            study.panel, -fit.contributions["M"].to_numpy(), parameters.base_years
        )
        return (direct + self.extra_removed(fit, study, action, parameters))[impacted_stocks(study)]

    def run(self, study: Study, action: Action, parameters: Parameters) -> Projection:
        """Project all stocks for a century. Every action meets the same random years."""
        removed = self.mortality_removed(study, action, parameters)
        fit = study.comparison.fits[self.model]
        return project(
            replace(fit, model=replace(fit.model, low_spawner_exponent=parameters.low_spawner_exponent)),
            seed=parameters.seed + 1,
            mortality_change=(-removed).to_dict(),
            harvest_rate=parameters.harvest_rate,
            base_years=parameters.base_years,
            autocorrelation=parameters.autocorrelation,
            years=HORIZON,
            replicates=parameters.replicates,
        )

    def can_run(self, study: Study) -> bool:
        return not self.obstacle(study)

    def obstacle(self, study: Study) -> str:
        """Why the panel cannot be projected under this hypothesis, or "" if it can."""
        panel = study.panel
        if panel.passage_mortality is None:
            return "it has no column of passage mortality"
        if study.comparison.impacted_region not in set(panel.region[panel.brood_year < study.yearly_from]):
            return f"it has no region with extra mortality and with data before {study.yearly_from}"
        return "" if self.model in study.comparison.fits else f"Model {self.model} cannot be fitted to it"


def _in_step_with_passage(fit: Fit, study: Study, action: Action, parameters: Parameters) -> pd.Series:
    extra = DeltaForm.from_fit(fit).extra_mortality
    recent = extra.apply(lambda stock: stock.dropna().iloc[-parameters.base_years :].mean())
    return action.passage_cut * recent.clip(lower=0)


def _not_at_all(fit: Fit, study: Study, action: Action, parameters: Parameters) -> float:
    return 0.0


def _with_arrival_timing(fit: Fit, study: Study, action: Action, parameters: Parameters) -> float:
    alpha = fit.estimates("alpha")[study.comparison.impacted_region]
    fall = alpha[alpha.index < study.yearly_from].mean() - alpha.iloc[-parameters.base_years :].mean()
    return parameters.timing_share * max(float(fall), 0.0) * action.restores_timing


HYPOTHESES = {
    hypothesis.name: hypothesis
    for hypothesis in (
        Hypothesis(
            "A1",
            "Passing the dams causes deaths later, at sea",
            "7",
            "Δm falls by the same share as M",
            _in_step_with_passage,
        ),
        Hypothesis(
            "A2",
            "Each region's stocks meet different ocean conditions",
            "5",
            "α does not respond to any action",
            _not_at_all,
        ),
        Hypothesis(
            "A3",
            "Young fish reach the estuary at the wrong time",
            "5",
            "Restoring natural timing reverses part of the decline in α",
            _with_arrival_timing,
        ),
    )
}


def table_3() -> Table:
    rows = {}
    for name, hypothesis in HYPOTHESES.items():
        is_common = "delta" in standard_models("Snake")[hypothesis.model].symbols
        rows[name] = {
            "Idea": hypothesis.idea,
            "D": "Δm + δ" if is_common else "α",
            "Common year effects": is_common,
            "Model fitted": hypothesis.model,
            "Response to an action (assumed)": hypothesis.response,
        }
    return Table(
        "Table 3",
        "The memo's three example hypotheses, with the model and the response that we give to each.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Hypothesis"),
        marks=[as_input("This is part of the hypothesis as the memo states it.")],
        notes=[
            "Extra mortality D is written as in the memo's Section 4, where δ and α count as mortalities.",
            "The memo's table gives no values for p, a, b or M, and no form of D for A3. We leave out its "
            "columns on evidence, which hold nothing to compute.",
        ],
    )
