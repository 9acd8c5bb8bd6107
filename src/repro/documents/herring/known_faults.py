"""The diagnostics on simulated herring whose fault is known."""

import functools

import numpy as np
import pandas as pd

from repro.common.phrases import counted
from repro.documents.herring import simulated, words
from repro.documents.herring.assessment import SCHEME_NAMES, Assessment, assess, turning_year
from repro.documents.herring.parameters import Parameters, narrowed
from repro.documents.herring.simulated import FAULTS, FIRST_ONSET, LAST_ONSET, SUSPECTS, trials
from repro.documents.herring.stock_figures import Sheet
from repro.exhibits import Figure, Table, name_of
from repro.plots.style import BLACK, BLUE, GREEN, GREY, PURPLE, VERMILION, standing_for

FIRST_PEEL_YEARS = (1991, 1995, 1999, 2002)
EXAMPLES = (("none", LAST_ONSET), ("catch", 2000), ("natural_mortality", 1990), ("catchability", 1995))


def diagnosis_table(parameters: Parameters) -> Table:
    """How often each input has the largest slope, for each true fault."""
    rows = {}
    for fault, stocks in trials(parameters).groupby("fault", sort=False):
        sound = stocks.dropna()
        blamed = simulated.blamed(sound)
        rows[FAULTS[fault]] = {
            "Stocks": len(sound),
            "Median ρ": sound["rho"].median(),
            "Largest ρ": sound["rho"].max(),
            **{name: (blamed == scheme).sum() for scheme, name in SCHEME_NAMES.items()},
            "Catch, weights aside": (sound[list(SUSPECTS)].astype(float).idxmax(axis=1) == "catch").sum(),
        }
    return Table(
        "What the largest slope blames",
        "Each row is a set of simulated stocks with noisy surveys and the same misspecification. It gives "
        "their ρ for spawning biomass, and then the number of stocks in which each input has the largest "
        "slope. The last column counts the stocks in which catch has the largest slope once case weights "
        "are set aside.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Misspecification"),
        digits=dict.fromkeys(rows["No fault"], 0) | {"Median ρ": 1, "Largest ρ": 1},
        notes=_left_out(trials(parameters)),
        title="The largest slope when the surveys are noisy",
        made_by=name_of(trials),
    )


def _left_out(stocks: pd.DataFrame) -> list[str]:
    failed = int(stocks["rho"].isna().sum())
    return [f"We left out {counted(failed, 'stock')} that could not be fitted."] if failed else []


def perfect_table(parameters: Parameters) -> Table:
    """The diagnosis of each fault and onset when the surveys have no error."""
    planned = simulated.perfect_trials(parameters)
    stocks = planned.dropna()
    values = pd.DataFrame(
        {
            "ρ": stocks["rho"].astype(float).round(9) + 0.0,
            "Largest slope": simulated.blamed(stocks).map(SCHEME_NAMES),
            "Direction turns after": stocks["turn"],
            "Step ÷ true error": simulated.guilty_demands(stocks),
        }
    )
    names = [f"{FAULTS[fault]} from {onset}" for fault, onset in stocks[["fault", "onset"]].to_numpy()]
    return Table(
        "Faults seen by perfect surveys",
        "Simulated stocks with one misspecification each, and surveys without error. The table gives the ρ "
        "of spawning biomass, the input with the largest slope, and the year after which the direction for "
        "the misspecified input turns from positive to negative. The last column is explained in the text "
        "below. It is the size of the change that should bring ρ to zero, divided by the size of the error "
        "that we built in.",
        values.set_axis(pd.Index(names, name="Misspecification")),
        title="The diagnosis when the cause is known",
        digits={"ρ": 2, "Direction turns after": 0, "Step ÷ true error": 2},
        notes=_left_out(planned),
        made_by=name_of(simulated.perfect_trials),
    )


def ruling_out_table(parameters: Parameters) -> Table:
    """How often an input is cleared because its remedy is more drastic than the planted fault."""
    rows = {}
    for surveys, planned in (
        ("Perfect", simulated.perfect_trials(parameters)),
        ("Noisy", trials(parameters)),
    ):
        stocks = planned[planned["fault"] != "none"].dropna()
        wrongly = int((simulated.guilty_demands(stocks) > 1).sum())
        rows[surveys] = {
            "True causes": len(stocks),
            "True causes ruled out by length": wrongly,
            "True causes ruled out by largest change": int((stocks["peak"] > parameters.fault_size).sum()),
            "Other inputs": (len(SUSPECTS) - 1) * len(stocks),
            "Other inputs ruled out by length": int((simulated.demands(stocks) > 1).to_numpy().sum())
            - wrongly,
        }
    return Table(
        "Ruling inputs out",
        "In each misspecified stock, one input is the true cause and two others are correct. An input is "
        "ruled out by length if the step that its slope calls for is longer than an error of the simulated "
        "size and duration. It is ruled out by largest change if that step raises some value by more than "
        "the true error does.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Surveys"),
        digits=0,
        made_by=name_of(simulated.demands),
    )


def onset_figure(parameters: Parameters) -> Figure:
    """The year that the direction points to, against the year in which the fault began."""

    def draw(sheet: Sheet) -> None:
        sound, panels = trials(parameters).dropna(), sheet.subplots(1, 3, sharex=True, sharey=True)
        for axes, fault in zip(panels, SUSPECTS, strict=True):
            counts = (
                sound[sound["fault"] == fault].groupby(["onset", "turn"]).size().reset_index(name="stocks")
            )
            axes.plot([FIRST_ONSET, LAST_ONSET], [FIRST_ONSET, LAST_ONSET], ":", color=GREY)
            area = 540 * counts["stocks"] / parameters.simulated_stocks
            dots = axes.scatter(counts["onset"], counts["turn"] + 1, s=area, color=BLUE, label="Stocks")
            standing_for(counts["stocks"], dots)
            axes.set(title=FAULTS[fault], xticks=range(FIRST_ONSET, LAST_ONSET + 1, 5))
        panels[0].set_ylabel("Year indicated")
        panels[1].set_xlabel("Year in which the misspecification began")

    return Figure(
        "Dating the fault",
        "The first year after the direction for the misspecified input changes sign, against the year in "
        "which the misspecification really began. A correct date would lie on the dotted line. The area of "
        "a dot is proportional to the number of stocks.",
        draw,
        alt="Three scatter plots of the diagnosed year against the true year, with a dotted diagonal.",
        size=(7, 2.8),
        title="The year indicated and the true year",
    )


@functools.lru_cache(maxsize=2)
def _examples(parameters: Parameters) -> dict[str, Assessment]:
    cases = {"The real herring": assess(parameters)}
    for fault, onset in EXAMPLES:
        if case := simulated.simulated_herring(parameters, fault, onset):
            cases[FAULTS[fault] if fault == "none" else f"{FAULTS[fault]} from {onset}"] = case
    return cases


def control_table(parameters: Parameters) -> Table:
    """The slopes of the real herring beside those of four stocks with perfect surveys."""
    rows = {}
    for name, case in _examples(narrowed(parameters, "fault_size")).items():
        catch = case.influence["catch", "ssb"]
        rows[name] = {
            "ρ": round(catch.rho, 9) + 0.0,
            **{label: case.influence[scheme, "ssb"].slope for scheme, label in SCHEME_NAMES.items()},
            "Catch turns after": turning_year(catch.unit),
        }
    return Table(
        "A control",
        "The ρ of spawning biomass and its four maximum slopes, for the herring and for simulated stocks "
        "whose surveys have no error. In a misspecified stock, the true value is "
        f"{words.times(parameters.fault_size)} the assumed one. The slopes are not in percent here, because "
        "ρ can be zero. The last column is the year after which the direction for catch turns from positive "
        "to negative.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Stock"),
        digits=dict.fromkeys(["ρ", *SCHEME_NAMES.values()], 2) | {"Catch turns after": 0},
        title="The herring beside simulated stocks",
    )


def control_figure(parameters: Parameters) -> Figure:
    """The directions of the real herring beside those of four stocks with perfect surveys."""

    def draw(sheet: Sheet) -> None:
        panels = sheet.subplots(1, 3, sharey=True)
        looks = zip(
            (BLACK, BLUE, VERMILION, GREEN, PURPLE),
            ("-", "-", "--", "-.", ":"),
            (2.4, *[1.2] * 4),
            strict=True,
        )
        for (name, case), (colour, style, width) in zip(
            _examples(narrowed(parameters, "fault_size")).items(), looks, strict=False
        ):
            for axes, scheme in zip(panels, SUSPECTS, strict=True):
                by_year = case.influence[scheme, "ssb"].unit.sum(axis=1).loc[1982:]
                axes.plot(by_year, style, color=colour, linewidth=width, label=name)
        for axes, scheme in zip(panels, SUSPECTS, strict=True):
            axes.axhline(0, color=GREY, linewidth=0.6)
            axes.set(title=SCHEME_NAMES[scheme], xlabel="Year", xticks=[1985, 1995, 2005])
        panels[0].set_ylabel("Direction, summed by year")
        sheet.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)

    return Figure(
        "Directions under known faults",
        "The direction of maximum slope for the ρ of spawning biomass, summed within each year, for the "
        "herring and for the simulated stocks.",
        draw,
        alt="Three panels, for catch, M and catchability, each with a line by year for every stock.",
        size=(7, 3.6),
        title="Directions in the herring and in simulated stocks",
    )


def peel_table(parameters: Parameters) -> Table:
    """Where the real herring's directions turn, for other sets of peels."""
    rows = {}
    for first in FIRST_PEEL_YEARS:
        case = assess(narrowed(parameters).model_copy(update={"first_peel_year": first}))
        rows[first] = {
            SCHEME_NAMES[scheme]: np.nan
            if case.retro.trouble
            else turning_year(case.influence[scheme, "ssb"].unit)
            for scheme in SUSPECTS
        }
    return Table(
        "The date follows the peels",
        "The year after which each direction changes sign in the real herring, for four choices of the "
        "shortest peel.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Shortest peel ends in"),
        digits=0,
        title="The year indicated by other sets of peels",
    )
