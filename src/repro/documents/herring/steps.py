"""Our own tables on the perturbations: the paper's steps, the guessed floor, and two of its open points."""

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.cache import cached
from repro.documents.herring.assessment import (
    QUANTITY_NAMES,
    SCHEME_NAMES,
    Assessment,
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
        if run.retro.trouble:
            notes.append(f"The row for {name.lower()} cannot be trusted. {run.retro.trouble}")
        if assessment.search_failed(scheme):
            notes.append(f"We found no step in {name.lower()} that removes ρ, and show the last one tried.")
    return Table(
        "The four steps",
        "The assessment after the step taken in each input. For comparison, “Step to ρ = 0” is the step that "
        "would bring the ρ of SSB exactly to zero, and is blank if we found none. “SSB errors, unsigned” is "
        "computed like the ρ of SSB, but counts every peel's error as positive, so that errors cannot "
        "cancel. SSB is in thousands of tonnes.",
        _by_scheme(rows),
        digits=dict.fromkeys(rows["Nothing"], 2) | {"Sum of squares": 0, "SSB 2005": 0},
        notes=[
            *notes,
            "Changing the case weights rescales the sum of squares, so that row's sum cannot be compared "
            "with the others.",
        ],
        title="The four corrections",
    )


def repair_table(parameters: Parameters) -> Table:
    """How the stock that each correction leaves depends on the floor."""
    floors = sorted({parameters.multiplier_floor, *REPAIR_FLOORS})
    rows = {
        scheme: {f"Floor {floor:g}": repair(parameters, scheme, floor).ssb for floor in floors}
        for scheme in SCHEME_NAMES
    }
    return Table(
        "The stock after each repair",
        "Spawning biomass in 2005 (thousands of tonnes) after the step that brings its ρ exactly to zero, "
        "for several floors under the multipliers. The uncorrected estimate is "
        f"{last_ssb(assess(parameters).fit):,.0f}. A blank means that we found no such step.",
        _by_scheme(rows),
        digits=0,
        title="The stock after each correction",
        made_by=name_of(vpa.straight_remedy),
    )


def negative_multipliers(assessment: Assessment, scheme: str) -> int:
    """How many inputs a scheme's step would make zero or negative, were there no floor."""
    multipliers = 1 + assessment.perturbed(scheme).step * assessment.influence[scheme, "ssb"].unit
    return int((multipliers <= 0).sum().sum())


def rho_under_floor(assessment: Assessment, scheme: str, floor: float) -> float:
    """The rho of SSB after a scheme's step with this floor; NaN if a fit fails."""
    retro = assessment.stepped(scheme, assessment.perturbed(scheme).step, floor).retro
    return np.nan if retro.trouble else retro.rho("ssb", definition=assessment.parameters.rho_definition)


def floor_table(parameters: Parameters) -> Table:
    """How the outcome of each step depends on the floor."""
    assessment = assess(parameters)
    rows = {
        scheme: {"Negative multipliers": float(negative_multipliers(assessment, scheme))}
        | {f"Floor {floor:g}": rho_under_floor(assessment, scheme, floor) for floor in FLOORS}
        for scheme in SCHEME_NAMES
    }
    return Table(
        "What hangs on the floor",
        "The number of multipliers that each step would make negative, and the ρ of spawning biomass after "
        "the step with each of four floors. A blank means that a fit failed.",
        _by_scheme(rows),
        digits=dict.fromkeys(rows["catch"], 2) | {"Negative multipliers": 0},
        title="How ρ depends on the floor",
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
        "Mohn's ρ and its four maximum slopes (in percent of ρ), under Eq. 1 and under the variant. The last "
        "column compares each of the four directions with its counterpart under Eq. 1, and gives the lowest "
        "of the four cosines. A cosine of 1 means that two directions are identical.",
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
        "The typical factor by which a peel's last estimate of spawning biomass differs from the full run's, "
        "after the step that brings each version of ρ to zero. It is a geometric mean over the peels, and 1 "
        "would be perfect agreement. A blank means that we found no such step.",
        _by_scheme(rows),
        digits=2,
        title="The error that remains under each denominator",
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
        "The length of a perturbation that brings the ρ of spawning biomass to zero. The linear forecast "
        "uses the slope alone. The straight perturbation follows the direction of maximum slope, with "
        "refitting, and the smallest is the best that our search found. A blank means that a search failed.",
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
                title = f"{SCHEME_NAMES[scheme]}, {name}{'' if remedy.converged else ' (search failed)'}"
                plots.plot_multipliers(axes, remedy.multipliers.loc[1984:], title)
                axes.label_outer()

    return Figure(
        "Straight and smallest",
        "The changes to the catches and to M, from 1984 on, that were found in seeking a ρ of zero for "
        "spawning biomass. The left panels follow the direction of maximum slope, and the right panels show "
        f"the smallest perturbation. No multiplier may fall below {floor:g}.",
        draw,
        alt="Four panels of spikes by year: the straight and the smallest perturbation, of catch and of M.",
        size=(7, 4.8),
        title="The straight and the smallest perturbations",
    )
