"""Our own tables on the perturbations: the paper's steps, the guessed floor, and two of its open points."""

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.cache import cached
from repro.documents.herring.assessment import (
    QUANTITY_NAMES,
    SCHEME_NAMES,
    assess,
    cosine,
    last_ssb,
    peel_errors,
    repair,
)
from repro.documents.herring.parameters import Parameters, narrowed
from repro.documents.herring.stock_figures import Sheet
from repro.exhibits import Figure, Table, name_of
from repro.plots import vpa as plots

FLOORS = (0.1, 0.01, 0.001, 0.0001)
REPAIR_FLOORS = (0.1, 0.5)
DEFINITION_NAMES = {"sum_over_peel": "Eq. 1", "sum_over_base": "variant"}


def _by_scheme(rows: dict[str, dict[str, float]]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(rows, orient="index").rename(SCHEME_NAMES).rename_axis("Perturbed")


def step_table(parameters: Parameters) -> Table:
    """What each of the four steps does."""
    assessment = assess(parameters)

    def outcome(retro: vpa.Retrospective) -> dict[str, float]:
        rhos = {
            f"ρ, {name}": retro.rho(q, definition=parameters.rho_definition)
            for q, name in QUANTITY_NAMES.items()
        }
        return rhos | {
            "SSB errors, unsigned": peel_errors(retro, parameters.rho_definition).abs().sum(),
            "Sum of squares": retro.base.sum_of_squares,
            "SSB 2005": last_ssb(retro.base),
        }

    rows, notes = {"Nothing": {"Step taken": np.nan, "Step to ρ = 0": np.nan} | outcome(assessment.retro)}, []
    for scheme, name in SCHEME_NAMES.items():
        run = assessment.perturbed(scheme)
        rows[scheme] = {"Step taken": run.step, "Step to ρ = 0": repair(parameters, scheme).step}
        rows[scheme] |= outcome(run.retro)
        notes += [f"{name}: {run.retro.trouble}"] * bool(run.retro.trouble)
        notes += [f"{name}: no step removes ρ; the one taken is the last tried."] * assessment.search_failed(
            scheme
        )
    return Table(
        "The four steps",
        "The step taken along each direction, the step at which the refitted ρ of SSB is exactly zero, and "
        "the assessment after the step taken. The unsigned errors are the terms of ρ, added without their "
        "signs. SSB is in thousand t; a blank step was not found.",
        _by_scheme(rows),
        digits=dict.fromkeys(rows["Nothing"], 2) | {"Sum of squares": 0, "SSB 2005": 0},
        notes=[
            *notes,
            "Case weights change the scale of the sum of squares, so theirs is no fair measure of fit.",
        ],
    )


def repair_table(parameters: Parameters) -> Table:
    """How the stock that each repair leaves depends on the floor."""
    floors = sorted({parameters.multiplier_floor, *REPAIR_FLOORS})
    rows = {
        scheme: {f"Floor {floor:g}": repair(parameters, scheme, floor).ssb for floor in floors}
        for scheme in SCHEME_NAMES
    }
    return Table(
        "The stock after each repair",
        "SSB in 2005 (thousand t) after the step that brings its ρ exactly to zero, by the floor on the "
        f"multipliers. Uncorrected, it is {last_ssb(assess(parameters).fit):,.0f}. A blank: no such step.",
        _by_scheme(rows),
        digits=0,
        made_by=name_of(vpa.straight_remedy),
    )


def floor_table(parameters: Parameters) -> Table:
    """How the outcome of each step depends on the floor."""
    assessment, rows = assess(parameters), {}
    for scheme in SCHEME_NAMES:
        step = assessment.perturbed(scheme).step
        negative = 1 + step * assessment.influence[scheme, "ssb"].unit <= 0
        rows[scheme] = {"Negative multipliers": float(negative.sum().sum())}
        for floor in FLOORS:
            retro = assessment.stepped(scheme, step, floor).retro
            rho = retro.rho("ssb", definition=parameters.rho_definition)
            rows[scheme][f"Floor {floor:g}"] = np.nan if retro.trouble else rho
    return Table(
        "What hangs on the floor",
        "How many multipliers each step makes negative, and the ρ of SSB under four floors. A blank is a "
        "failed fit.",
        _by_scheme(rows),
        digits=dict.fromkeys(rows["catch"], 2) | {"Negative multipliers": 0},
    )


def definition_table(parameters: Parameters) -> Table:
    """Rho and its slopes under Eq. 1 and under the variant of the paper's Discussion."""
    retro, rows = assess(parameters).retro, {}
    influences = {name: vpa.local_influence(retro, definition=key) for key, name in DEFINITION_NAMES.items()}
    for quantity, quantity_name in QUANTITY_NAMES.items():
        for name, influence in influences.items():
            cosines = [cosine(influence[s, quantity], influences["Eq. 1"][s, quantity]) for s in SCHEME_NAMES]
            rows[f"{quantity_name}, {name}"] = {
                "ρ": influence["catch", quantity].rho,
                **influence.slopes[quantity].rename(SCHEME_NAMES),
                "Least cosine with Eq. 1": min(cosines),
            }
    return Table(
        "The two denominators",
        "ρ, its four maximum slopes in percent, and how far the four directions agree with those of Eq. 1.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Quantity and definition"),
        digits=dict.fromkeys(SCHEME_NAMES.values(), 1) | {"ρ": 2, "Least cosine with Eq. 1": 2},
    )


def typical_miss_table(parameters: Parameters) -> Table:
    """What a repair leaves of the peels' errors under each denominator, on a scale that favours neither."""

    def miss(retro: vpa.Retrospective) -> float:
        return float(np.exp(np.log1p(peel_errors(retro, "sum_over_base")).abs().mean()))

    rows = {"Nothing": dict.fromkeys(DEFINITION_NAMES.values(), miss(assess(parameters).retro))}
    for scheme in vpa.SCHEMES[:3]:
        rows[scheme] = dict.fromkeys(DEFINITION_NAMES.values(), np.nan)
        for definition, name in DEFINITION_NAMES.items():
            defined = narrowed(parameters).model_copy(update={"rho_definition": definition})
            if np.isfinite(step := repair(defined, scheme, parameters.multiplier_floor).step):
                rows[scheme][name] = miss(
                    assess(defined).stepped(scheme, step, parameters.multiplier_floor).retro
                )
    return Table(
        "What each denominator repairs",
        "The typical factor between a peel's last SSB and the full run's (a geometric mean, whichever is the "
        "larger), after the step that brings each ρ to zero. A blank step was not found.",
        _by_scheme(rows),
        digits=2,
    )


@cached
def _smallest(parameters: Parameters, scheme: str, floor: float) -> vpa.Remedy:
    return vpa.smallest_remedy(
        assess(parameters).retro, scheme, "ssb", definition=parameters.rho_definition, floor=floor
    )


def smallest_table(parameters: Parameters) -> Table:
    """The length of the smallest perturbation that removes rho, beside the straight one."""
    assessment, rows = assess(parameters), {}
    for scheme in SCHEME_NAMES:
        rows[scheme] = {"Linear forecast": abs(assessment.influence[scheme, "ssb"].step_to_zero)}
        for floor in parameters.search_floors:
            found = {
                "Straight": repair(parameters, scheme, floor).remedy,
                "Smallest": _smallest(narrowed(parameters), scheme, floor),
            }
            for name, remedy in found.items():
                rows[scheme][f"{name}, floor {floor:g}"] = remedy.length if remedy.converged else np.nan
    return Table(
        "The smallest perturbations",
        "Length of a perturbation that removes the ρ of SSB: as the slope forecasts it, along the straight "
        "line with refits, and by constrained search. A blank is a search that failed.",
        _by_scheme(rows),
        digits=1,
        made_by=name_of(vpa.smallest_remedy),
    )


def smallest_figure(parameters: Parameters) -> Figure:
    """The smallest perturbations of catch and M themselves."""
    floor = parameters.search_floors[-1]

    def draw(sheet: Sheet) -> None:
        grid = sheet.subplots(2, 2, sharex=True, sharey="row")
        for panels, scheme in zip(grid, vpa.SCHEMES[:2], strict=True):
            found = {
                "straight": repair(parameters, scheme, floor).remedy,
                "smallest": _smallest(narrowed(parameters), scheme, floor),
            }
            for axes, (name, remedy) in zip(panels, found.items(), strict=True):
                title = f"{SCHEME_NAMES[scheme]}, {name}" + " (search failed)" * (not remedy.converged)
                plots.plot_multipliers(axes, remedy.multipliers.loc[1984:], title)
                axes.label_outer()

    return Figure(
        "Straight and smallest",
        "Changes to the catches and to M that each remove the ρ of SSB, from 1984, with a floor of "
        f"{floor:g}.",
        draw,
        alt="Four panels of spikes by year: the straight and the smallest perturbation, of catch and of M.",
        size=(7, 4.8),
    )
