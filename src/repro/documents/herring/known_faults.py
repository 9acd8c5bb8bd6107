"""The diagnostics on simulated herring whose fault is known."""

import functools

import numpy as np
import pandas as pd

from repro.documents.herring import simulated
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
        "Simulated stocks by their true fault: the ρ of SSB, the number in which each input has the "
        "largest slope, and the number in which catch has it when case weights do not compete.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("True fault"),
        digits=dict.fromkeys(rows["No fault"], 0) | {"Median ρ": 1, "Largest ρ": 1},
        notes=_left_out(trials(parameters)),
        made_by=name_of(trials),
    )


def _left_out(stocks: pd.DataFrame) -> list[str]:
    failed = int(stocks["rho"].isna().sum())
    return [f"Left out because a run failed to converge inside its bounds: {failed}."] * bool(failed)


def perfect_table(parameters: Parameters) -> Table:
    """The diagnosis of each fault and onset when the surveys have no error."""
    planned = simulated.perfect_trials(parameters)
    stocks = planned.dropna()
    values = pd.DataFrame(
        {
            "ρ": stocks["rho"].astype(float).round(9) + 0.0,
            "Largest slope": simulated.blamed(stocks).map(SCHEME_NAMES),
            "Direction turns after": stocks["turn"],
            "Remedy over fault": simulated.guilty_demands(stocks),
        }
    )
    names = [f"{FAULTS[fault]} from {onset}" for fault, onset in stocks[["fault", "onset"]].to_numpy()]
    return Table(
        "Faults seen by perfect surveys",
        "For each planted fault: the ρ of SSB, the input with the largest slope, the year after which the "
        "faulty input's direction changes sign, and the length of the step in it that would remove a linear "
        "ρ, over the length of the fault itself.",
        values.set_axis(pd.Index(names, name="Fault")),
        digits={"ρ": 2, "Direction turns after": 0, "Remedy over fault": 2},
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
            "Guilty inputs": len(stocks),
            "Guilty, cleared by length": wrongly,
            "Guilty, cleared by largest change": int((stocks["peak"] > parameters.fault_size).sum()),
            "Innocent inputs": (len(SUSPECTS) - 1) * len(stocks),
            "Innocent, cleared by length": int((simulated.demands(stocks) > 1).to_numpy().sum()) - wrongly,
        }
    return Table(
        "Ruling inputs out",
        "Each faulty stock has one guilty input and two innocent ones. An input is cleared by length if the "
        "step in it that would remove a linear ρ is longer than a fault of the planted size and onset, and "
        "by largest change if that step raises some value by more than the fault does.",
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
        panels[0].set_ylabel("First year after the turn")
        panels[1].set_xlabel("Year in which the fault began")

    return Figure(
        "Dating the fault",
        "Where the direction of the faulty input turns, against the true onset. A right date would lie on "
        "the dotted line. The area of a dot is proportional to the number of stocks.",
        draw,
        alt="Three scatter plots of the diagnosed year against the true year, with a dotted diagonal.",
        size=(7, 2.8),
    )


@functools.lru_cache(maxsize=2)
def _examples(parameters: Parameters) -> dict[str, Assessment]:
    cases = {"The real herring": assess(parameters)}
    for fault, onset in EXAMPLES:
        if case := simulated.simulated_herring(parameters, fault, onset):
            cases[FAULTS[fault] + f" from {onset}" * (fault != "none")] = case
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
        "The ρ of SSB and its four maximum slopes (not in percent), for the herring and for simulated "
        "stocks with perfect surveys. The last column is the year after which the catch direction changes "
        "sign.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Stock"),
        digits=dict.fromkeys(["ρ", *SCHEME_NAMES.values()], 2) | {"Catch turns after": 0},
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
        "The direction of maximum slope for the ρ of SSB, summed within each year, in the herring and in "
        "the simulated stocks.",
        draw,
        alt="Three panels, for catch, M and catchability, each with a line by year for every stock.",
        size=(7, 3.6),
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
        "The year after which each direction turns in the real herring, by the last year of the shortest "
        "peel.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Shortest peel"),
        digits=0,
    )
