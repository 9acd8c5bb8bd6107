"""The argument turned round: what else could have given the Hudson's estimates?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.common.cache import cached
from repro.common.errors import InputError
from repro.documents.hudson.conclusions import B
from repro.documents.hudson.inputs import hudson_series
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.real_series import BETA_LEVEL
from repro.documents.hudson.runs import CASES, run_spec
from repro.exhibits import Figure, Table, name_of
from repro.plots.ricker import plot_plausibility
from repro.ricker import Method, Plausibility, RickerModel, bearable_mortality, fit_ricker, plausible_alphas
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
    "p at α = 1": 3,
}


def shuffled_table(parameters: Parameters) -> Table:
    """The real years in random order, which leaves no link between parents and offspring."""
    cpue = hudson_series(parameters)["cpue"]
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
        f"Each method fitted to the real series and to {SHUFFLES:,} random orderings of its years. The last "
        "two columns give the share of orderings whose α is at least the real one, and the share whose β is "
        "positive and significant at the 5% level.",
        pd.DataFrame(columns, pd.Index(real.codes, name="Method")),
        digits=dict(zip(columns, (2, 2, ".0%", ".0%"), strict=True)),
    )


def plausibility(case: int, parameters: Parameters, alphas: Sequence[float] = TRIAL_ALPHAS) -> Plausibility:
    """Test true values of α against the real series, with `repro.ricker.plausible_alphas`.

    The simulated series have the real one's length and coefficient of variation. Each α has the same p value
    whichever others are tested with it.

    Parameters
    ----------
    case : int
        The Case, from 1 to 7, whose population is simulated.
    parameters : Parameters
        The chapter's parameters.
    alphas : sequence of float, optional
        The true values to test.
    """
    if case not in CASES:
        raise InputError(f"case must be a whole number from 1 to {len(CASES)}, not {case!r}.")
    spec, cpue = run_spec(case, 1, parameters), tuple(hudson_series(parameters)["cpue"].astype(float))
    return _plausibility(cpue, case, spec.model, spec.methods, spec.yearling_ratio, spec.seed, tuple(alphas))


@cached
def _plausibility(
    cpue: tuple[float, ...],
    case: int,
    model: RickerModel,
    methods: tuple[Method, ...],
    yearling_ratio: float,
    seed: int,
    alphas: tuple[float, ...],
) -> Plausibility:
    return plausible_alphas(
        cpue,
        methods,
        model=model,
        alphas=alphas,
        vary=CASES[case].vary,
        yearling_ratio=yearling_ratio,
        replicates=SERIES_PER_ALPHA,
        seed=(seed, 2, case),
    )


def plausible_by_case(parameters: Parameters) -> Table:
    by_case = {f"Case {case}": plausibility(case, parameters).interval().loc["B"] for case in TESTED_CASES}
    values = pd.DataFrame(by_case).T[list(COLUMNS)]
    values["p at α = 1"] = [plausibility(case, parameters).p_value[0, B] for case in TESTED_CASES]
    ends = np.array(fit_ricker(hudson_series(parameters)["cpue"]).without_flow.alpha_interval())[:, B]
    values.loc["The regression's own interval"] = [*ends, *bearable_mortality(ends), np.nan]
    alphas = plausibility(1, parameters).alphas
    return Table(
        "Plausible alphas by Case",
        "The lowest and highest true α that the estimate from the 5-year lag does not reject at the 5% "
        "level, and the lasting extra mortality that stocks with those values could bear. The last column is "
        f"the p value for a stock with no density dependence. We tried {alphas.size} values from "
        f"{alphas[0]:g} to {alphas[-1]:g}, with at least {SERIES_PER_ALPHA:,} series at each, so a range "
        f"that reaches {alphas[-1]:g} may extend further.",
        values.rename(columns=COLUMNS).rename_axis("Population"),
        digits=DIGITS,
        title="The values of α that remain plausible",
        made_by=name_of(plausible_alphas),
    )


def _range_in_words(low: float, high: float) -> str:
    if np.isnan(low):
        return "none"
    return f"{low:g} only" if low == high else f"{low:g} to {high:g}"


def plausible_by_method(parameters: Parameters) -> Table:
    values = pd.DataFrame({"Estimate": plausibility(1, parameters).interval()["estimate"]})
    for case in TESTED_CASES:
        ends = plausibility(case, parameters).interval()[["low", "high"]].to_numpy()
        values[f"Case {case}"] = [_range_in_words(low, high) for low, high in ends]
    return Table(
        "Plausible alphas by method",
        "The lowest and highest true α that each method's estimate from the real series does not reject at "
        "the 5% level. The matrix methods X, Y and Z assume the adult survival of the Case, so the estimate "
        "that they test in Case 2 can differ from the one shown, which is that of the other Cases.",
        values.rename_axis("Method"),
        digits=2,
        title="The plausible values of α for every method",
        made_by=name_of(plausible_alphas),
    )


def plausibility_figure(parameters: Parameters) -> Figure:
    def draw(sheet: Sheet) -> None:
        panels = sheet.subplots(1, 2, sharey=True)
        for axes, case, title in zip(
            panels, (1, 5), ("no sampling error", "with sampling error"), strict=True
        ):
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
        return f"Case {case} leaves {kept} of {result.alphas.size} values plausible."

    return Figure(
        "Which true alphas could give the real estimate",
        "The tests in two of the five Cases. The band holds the central 95% of the estimates that the 5-year "
        "lag gives at each true α. A true α is rejected if the estimate from the real series lies outside "
        "the band, or if almost all of the simulated series vary more than the real one.",
        draw,
        alt="Two log-log plots of a band of estimates against true alpha, with the real estimate as a "
        "horizontal line. " + " ".join(map(not_rejected, (1, 5))),
        size=(7, 3.9),
        title="Testing each true α against the real estimate",
        made_by=name_of(plausible_alphas),
    )
