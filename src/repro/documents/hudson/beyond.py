"""The argument turned round: what else could have given the Hudson's estimates?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.common.cache import cached
from repro.documents.hudson.conclusions import B
from repro.documents.hudson.inputs import hudson_series
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.real_series import BETA_LEVEL
from repro.documents.hudson.runs import CASES, RunSpec, run_spec
from repro.exhibits import Figure, Table, name_of
from repro.plots.ricker import plot_plausibility
from repro.ricker import Plausibility, bearable_mortality, fit_ricker, plausible_alphas
from repro.ricker.inversion import TRIAL_ALPHAS

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Sheet

TESTED_CASES = (1, 2, 3, 4, 5)  # 6 and 7 repeat 5 and 4 with another form of CPUE error
SERIES_PER_ALPHA = 2400
SHUFFLES = 2000
COLUMNS = {
    "low": "Lowest α",
    "high": "Highest α",
    "mortality_low": "Bearable mortality, from",
    "mortality_high": "to",
}
DIGITS: dict[str, int | str] = {
    "Lowest α": 2,
    "Highest α": 2,
    "Bearable mortality, from": ".0%",
    "to": ".0%",
    "p at α = 1": 2,
}


def shuffled_table(parameters: Parameters) -> Table:
    """The real years in random order, which leaves no link between parents and offspring."""
    cpue = hudson_series()["cpue"]
    shuffled = np.random.default_rng(parameters.seed).permuted(np.tile(cpue, (SHUFFLES, 1)), axis=1)
    real, fits = fit_ricker(cpue), fit_ricker(shuffled).without_flow
    columns = {
        "Real α": real.without_flow.alpha,
        "Median shuffled α": np.median(fits.alpha, axis=0),
        "At least the real α": np.mean(fits.alpha >= real.without_flow.alpha, axis=0),
        "Significant positive β": np.mean((fits.beta > 0) & (fits.beta_p < BETA_LEVEL), axis=0),
    }
    return Table(
        "Shuffled years",
        f"Each method on the real series and on {SHUFFLES:,} random orderings of its years: the median α, "
        "and the shares of orderings with an α as high as the real one and with a β significant at 5%.",
        pd.DataFrame(columns, pd.Index(real.codes, name="Method")),
        digits=dict(zip(columns, (2, 2, ".0%", ".0%"), strict=True)),
    )


def plausibility(case: int, parameters: Parameters, alphas: tuple[float, ...] = TRIAL_ALPHAS) -> Plausibility:
    """The real series tested against the population of one Case, at the series' own length and CV."""
    acting = parameters.model_dump(include={"seed", "survival", "high_survival", "gamma", "yearling_ratio"})
    return _plausibility(run_spec(case, 1, Parameters(**acting)), alphas)


@cached
def _plausibility(spec: RunSpec, alphas: tuple[float, ...]) -> Plausibility:
    return plausible_alphas(
        hudson_series()["cpue"],
        spec.methods,
        model=spec.model,
        alphas=alphas,
        vary=CASES[spec.case].vary,
        yearling_ratio=spec.yearling_ratio,
        replicates=SERIES_PER_ALPHA,
        seed=(spec.seed, 2, spec.case),
    )


def plausible_by_case(parameters: Parameters) -> Table:
    by_case = {f"Case {case}": plausibility(case, parameters).interval().loc["B"] for case in TESTED_CASES}
    values = pd.DataFrame(by_case).T[list(COLUMNS)]
    values["p at α = 1"] = [plausibility(case, parameters).p_value[0, B] for case in TESTED_CASES]
    ends = np.array(fit_ricker(hudson_series()["cpue"]).without_flow.alpha_interval())[:, B]
    values.loc["The regression's own interval"] = [*ends, *bearable_mortality(ends), np.nan]
    alphas = plausibility(1, parameters).alphas
    return Table(
        "Plausible alphas by Case",
        "The true α that the 5-year lag's estimate does not reject at 5%, and the lasting extra mortality "
        f"that they could bear. We tried {alphas.size} values from {alphas[0]:g} to {alphas[-1]:g}, with "
        f"{SERIES_PER_ALPHA:,} or more series at each; an end at either limit is open.",
        values.rename(columns=COLUMNS).rename_axis("Population"),
        digits=DIGITS,
        made_by=name_of(plausible_alphas),
    )


def plausible_by_method(parameters: Parameters) -> Table:
    values = pd.DataFrame({"Estimate": plausibility(1, parameters).interval()["estimate"]})
    for case in TESTED_CASES:
        ends = plausibility(case, parameters).interval()[["low", "high"]].to_numpy()
        values[f"Case {case}"] = ["none" if np.isnan(low) else f"{low:g} to {high:g}" for low, high in ends]
    return Table(
        "Plausible alphas by method",
        "The lowest and highest true α that each method's estimate from the real series does not reject. In "
        "Case 2 the matrix methods assume that Case's survival, and so test a different estimate.",
        values.rename_axis("Method"),
        digits=2,
        made_by=name_of(plausible_alphas),
    )


def plausibility_figure(parameters: Parameters) -> Figure:
    def draw(sheet: Sheet) -> None:
        panels = sheet.subplots(1, 2, sharey=True)
        for axes, case, title in zip(panels, (1, 5), ("exact CPUE", "CPUE with error"), strict=True):
            plot_plausibility(axes, plausibility(case, parameters), "B")
            axes.set_title(f"Case {case}: {title}")
            axes.label_outer()
        entries = {
            label: handle
            for axes in panels
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        sheet.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=3)

    def not_rejected(case: int) -> str:
        result = plausibility(case, parameters)
        kept = np.sum(result.p_value[:, B] > 0.05)
        return f"Case {case} leaves {kept} of {result.alphas.size} alphas plausible."

    return Figure(
        "Which true alphas could give the real estimate",
        "A true α is plausible where the real series' estimate by the 5-year lag lies inside the band of "
        "simulated estimates.",
        draw,
        alt="Two log-log plots of a band of estimates against true alpha, with the real estimate as a "
        "horizontal line. " + " ".join(map(not_rejected, (1, 5))),
        size=(7, 3.9),
        made_by=name_of(plausible_alphas),
    )
