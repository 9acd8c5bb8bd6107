"""Figures 1, 10 and 16-49: the retrospective pattern, the directions that move it, and steps along them."""

from typing import Any

from repro import vpa
from repro.documents.herring import design, words
from repro.documents.herring.assessment import QUANTITY_NAMES, SCHEME_NAMES, Assessment, assess, repair
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.stock_figures import Sheet, left_out, surveys_among
from repro.exhibits import Figure, name_of
from repro.plots import vpa as plots
from repro.plots.panels import fixed_grid
from repro.plots.style import BLACK, BLUE, GREEN, GREY, PURPLE, VERMILION

INPUTS = {
    "catch": "catches",
    "natural_mortality": "natural mortalities",
    "catchability": "catchabilities",
    "case_weight": "case weights",
}
UNITS = {"abundance": "millions", "ssb": "thousand tonnes"}
LOOKS = (("x", BLUE), ("+", VERMILION), ("^", GREEN), ("o", PURPLE))
# A broad, pale band underneath, so that a correction that changes little can still be seen on it.
UNCORRECTED: dict[str, Any] = {"color": "0.82", "linewidth": 5, "zorder": 1, "label": "Uncorrected"}
YEARS_BEFORE_THE_PEELS = 10
# The fit sees the logarithms of these, so the exact value of a multiplier near zero matters.
HANG_ON_THE_FLOOR = ("catch", "catchability")


def _after(assessment: Assessment, scheme: str) -> str:
    return f"after a step of h = {assessment.perturbed(scheme).step:.3g} in the {INPUTS[scheme]}".replace(
        "-", "−"
    )


def _cautions(assessment: Assessment, *schemes: str | None) -> list[str]:
    notes: list[str] = []
    floored_inputs = []
    for scheme in filter(None, schemes):
        _, _, floored, retro = assessment.perturbed(scheme)
        if floored and scheme in HANG_ON_THE_FLOOR:
            floored_inputs.append(f"{words.count(floored)} of the {INPUTS[scheme]}")
        if retro.trouble:
            notes.insert(
                0, f"The results with the {INPUTS[scheme]} perturbed cannot be trusted. {retro.trouble}"
            )
        if assessment.search_failed(scheme):
            notes.insert(
                0, f"We found no step in the {INPUTS[scheme]} that removes ρ, and show the last one tried."
            )
    if floored_inputs:
        notes.append(
            f"This figure depends on our guess of {assessment.parameters.multiplier_floor:g} for the floor "
            "under the multipliers. Among the multipliers that we raised to this floor are those of "
            f"{words.joined(floored_inputs)}."
        )
    return notes


def _first_year_shown(assessment: Assessment) -> int:
    return assessment.parameters.first_peel_year - YEARS_BEFORE_THE_PEELS


def retrospective_fans(assessment: Assessment, number: int, scheme: str | None = None) -> Figure:
    retro = assessment.perturbed(scheme).retro if scheme else assessment.retro
    since = _first_year_shown(assessment)
    return Figure(
        f"Figure {number}",
        f"The runs of Figure 1 {_after(assessment, scheme)}. The axes are the same unless a run goes beyond "
        "them."
        if scheme
        else f"Abundance, mean fishing mortality and spawning biomass since {since}, on log scales. Each "
        "coloured line is a peel, with a dot at its last year of data. The black line is the full run.",
        lambda sheet: plots.plot_retrospective(
            sheet,
            retro,
            definition=assessment.parameters.rho_definition,
            since=since,
            units=UNITS,
            log_scale_of=assessment.retro,
        ),
        alt="Three panels by year, each with a fan of runs and its rho in the corner.",
        size=(7, 5.6),
        notes=_cautions(assessment, scheme),
        made_by=name_of(vpa.retrospective),
    )


def retrospective_by_age(assessment: Assessment, number: int, scheme: str | None = None) -> Figure:
    retro = assessment.perturbed(scheme).retro if scheme else assessment.retro
    since = _first_year_shown(assessment)
    guess = (
        "The panel for age 1 depends on a guess. We give each peel "
        f"{assessment.parameters.fixed_recruits:g} million recruits in its last year, the same as the full "
        "run."
    )
    return Figure(
        f"Figure {number}",
        f"The runs of Figure 10 {_after(assessment, scheme)}. The axes are the same unless a run goes "
        "beyond them."
        if scheme
        else f"Numbers at each age since {since}, in each peel and in the full run (black), on log scales.",
        lambda sheet: plots.plot_retrospective_by_age(
            sheet,
            retro,
            definition=assessment.parameters.rho_definition,
            since=since,
            unit="millions",
            log_scale_of=assessment.retro,
        ),
        alt="Ten panels, one for each age, each with a fan of runs and its rho in the title.",
        size=(7, 6.6),
        notes=_cautions(assessment, scheme) if scheme else [guess],
        made_by=name_of(vpa.retrospective),
    )


def _larval_direction(sheet: Sheet, assessment: Assessment, scheme: str, survey: str) -> None:
    (axes,) = fixed_grid(sheet, left=0.8, right=1.9)
    looks = zip(QUANTITY_NAMES.items(), (BLUE, VERMILION, BLACK), "s^o", strict=True)
    for (quantity, name), colour, marker in looks:
        unit = assessment.influence[scheme, quantity].unit[survey].dropna().iloc[:, 0]
        axes.plot(unit, color=colour, marker=marker, label=f"{name}, load {(unit**2).sum():.3f}")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel="Year", ylabel="Element of the direction")
    axes.set_title(f"{survey}: {INPUTS[scheme]}", loc="left", y=1.0)
    axes.locator_params("x", nbins=6, integer=True)
    sheet.legend(loc="center right")


def direction_map(assessment: Assessment, number: int, scheme: str, survey: str | None = None) -> Figure:
    surveys = surveys_among(assessment, (survey,)) if survey else []
    if survey and not surveys:
        return left_out(number, survey)
    inputs = INPUTS[scheme] + (f" of the {survey} survey" if survey else "")
    caption = f"The direction of maximum slope in the {inputs}, for the ρ of each of three quantities. "
    if survey in design.LARVAL:
        return Figure(
            f"Figure {number}",
            caption + "Where a line is above zero, raising the input raises ρ.",
            lambda sheet: _larval_direction(sheet, assessment, scheme, survey),
            alt="Three lines by year about zero: abundance, mean F and spawning biomass.",
            size=(7, 2.4),
            made_by=name_of(vpa.local_influence),
        )
    ages = surveys[0].index.shape[1] if survey else len(assessment.stock.ages)

    def draw(sheet: Sheet) -> None:
        plots.plot_influence(sheet, assessment.retro, assessment.influence, scheme, survey)
        sheet.axes[-1].set_xlabel("Year")  # the caption says which years are left out

    return Figure(
        f"Figure {number}",
        caption + "A filled bubble means that raising the input raises ρ, and an open one that it lowers ρ. "
        "Early years are left out if their influence is negligible.",
        draw,
        alt="Three grids of filled and open bubbles by year and age: abundance, mean F and spawning biomass.",
        size=(7, 2.2 + 0.44 * ages),
        made_by=name_of(vpa.local_influence),
    )


def multiplier_spikes(assessment: Assessment, number: int, scheme: str, survey: str | None = None) -> Figure:
    if survey and not surveys_among(assessment, (survey,)):
        return left_out(number, survey)
    step, multipliers, _, _ = assessment.perturbed(scheme)
    change = (multipliers[survey] if survey else multipliers).dropna(how="all") - 1
    since = plots.first_telling_year(change)
    earlier = change.loc[: since - 1].abs()
    table = 1 + change.loc[since:]
    title = f"{SCHEME_NAMES[scheme]}{f', {survey} survey' if survey else ''}: h = {step:.3g}".replace(
        "-", "−"
    )
    notes = []
    if earlier.size:
        notes.append(f"No input before {since} changes by more than {earlier.max(axis=None):.1%}.")
    if (
        (multipliers[survey] if survey else multipliers)
        .eq(assessment.parameters.multiplier_floor)
        .any(axis=None)
    ):
        notes.append("The lowest spikes are cut short by the floor under the multipliers.")
    caption = (
        f"The change in each input{f' of the {survey} survey' if survey else ''} "
        f"{_after(assessment, scheme)}."
    )
    if table.shape[1] > 1:
        caption += " Within each year, the ages run from left to right."
    return Figure(
        f"Figure {number}",
        caption,
        lambda sheet: plots.plot_multipliers(fixed_grid(sheet)[0], table, title),
        alt="Spikes above and below zero by year, each the change in one input in percent.",
        size=(7, 2.6 if table.shape[1] > 1 else 2.0),
        notes=notes,
        made_by=name_of(vpa.Direction.multipliers),
    )


def total_catch(assessment: Assessment, number: int) -> Figure:
    def draw(sheet: Sheet) -> None:
        (axes,), perturbed = fixed_grid(sheet, top=0.1), assessment.perturbed("catch").retro.stock
        axes.plot(assessment.stock.catch.sum(axis=1), color=BLACK, label="Unperturbed")
        axes.plot(perturbed.catch.sum(axis=1), "--", color=BLUE, label="Perturbed")
        axes.set(xlabel="Year", ylabel="Catch (millions)", ylim=(0, None))
        axes.legend()

    return Figure(
        f"Figure {number}",
        f"The total catch in numbers, before and {_after(assessment, 'catch')}.",
        draw,
        alt="Unperturbed and perturbed total catch by year.",
        size=(7, 3),
    )


def corrected_stocks(assessment: Assessment, number: int) -> Figure:
    def draw(sheet: Sheet) -> None:
        panels = fixed_grid(sheet, 2, left=0.95, top=0.4)
        labels = {"recruits": "Recruits at age 1\n(millions)", "ssb": "Spawning biomass\n(thousand tonnes)"}
        for axes, (column, label) in zip(panels, labels.items(), strict=True):
            for (scheme, name), (marker, colour) in zip(SCHEME_NAMES.items(), LOOKS, strict=True):
                summary = assessment.perturbed(scheme).retro.base.summary
                axes.plot(summary[column], marker=marker, color=colour, linewidth=0.9, label=name)
            axes.plot(assessment.fit.summary[column], **UNCORRECTED)
            axes.set_ylabel(label, va="center")
            axes.set_ylim(0, None)
        panels[1].set_xlabel("Year")
        sheet.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)

    return Figure(
        f"Figure {number}",
        "Recruitment and spawning biomass in the full run, before (grey band) and after each of the four "
        "corrections.",
        draw,
        alt="Two panels by year, each with five histories of the stock.",
        size=(7, 5.2),
        notes=_cautions(assessment, *SCHEME_NAMES),
        made_by=name_of(Assessment.stepped),
    )


def spawner_fan(parameters: Parameters) -> Figure:
    """The retrospective pattern at a glance."""
    assessment = assess(parameters)

    def draw(sheet: Sheet) -> None:
        (axes,) = fixed_grid(sheet, left=0.68, top=0.1)
        runs = assessment.retro.runs("ssb").loc[_first_year_shown(assessment) :]
        for last_year in runs.columns[:-1]:
            peel = runs[last_year].dropna()
            axes.plot(
                peel, "o-", color=BLUE, linewidth=0.9, markersize=3.5, markevery=[-1], label=str(last_year)
            )
        axes.plot(runs.iloc[:, -1], color=BLACK, linewidth=2, label=str(runs.columns[-1]))
        axes.set(xlabel="Year", ylabel="Spawning biomass (thousand tonnes)", ylim=(0, 1.25 * axes.dataLim.y1))
        axes.locator_params(nbins=5, integer=True, steps=[1, 2, 5, 10])
        labels = ["Earlier assessments", f"Assessment of {runs.columns[-1]}"]
        axes.legend(axes.lines[-2:], labels, loc="upper left", borderaxespad=0.2)

    return Figure(
        "The pattern at a glance",
        "The spawning biomass of herring, as each year's assessment would have estimated it. Each blue line "
        "uses only the data up to its dot, and the black line uses all the data.",
        draw,
        alt="A fan of lines of spawning biomass by year, one for each assessment.",
        size=(4.6, 3.1),
        title="Successive assessments of the herring",
        made_by=name_of(vpa.retrospective),
    )


def repaired_stocks(parameters: Parameters) -> Figure:
    """Spawning biomass after each step to a rho of zero."""
    assessment = assess(parameters)

    def draw(sheet: Sheet) -> None:
        (axes,) = fixed_grid(sheet, left=0.75, top=0.1)
        for (scheme, name), (marker, colour) in zip(SCHEME_NAMES.items(), LOOKS, strict=True):
            if (ssb := repair(parameters, scheme).history) is not None:
                axes.plot(ssb.loc[1985:], marker=marker, color=colour, linewidth=0.9, label=name)
        axes.plot(assessment.fit.summary["ssb"].loc[1985:], **UNCORRECTED)
        highest = max(1600, 1.05 * axes.dataLim.y1)
        axes.set(xlabel="Year", ylabel="Spawning biomass (thousand tonnes)", ylim=(0, highest))
        axes.set_xticks(range(1985, 2006, 5))
        axes.legend(loc="upper left")

    return Figure(
        "Four repairs",
        "Spawning biomass after the step in each input that brings its ρ exactly to zero. An input has no "
        "line if we found no such step.",
        draw,
        alt="Lines of spawning biomass by year: uncorrected, and after each correction.",
        size=(6, 3.2),
        title="Spawning biomass after each correction",
        made_by=name_of(vpa.straight_remedy),
    )
