"""The report's figures, drawn from their captions and the text."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from repro.common.errors import unknown_name
from repro.exhibits import Figure, name_of

from .counts import MAJOR_AGES, NAMED_AGES, SIBLING, TOTAL_AGE, brood_table
from .parameters import Parameters

if TYPE_CHECKING:
    import matplotlib.figure

FORECAST_YEAR = 1982
NUMBERS = ("1", "2", "3", "4")


def draw_components(sheet: matplotlib.figure.Figure) -> None:
    from repro.plots.style import BLACK, BLUE, GREY, VERMILION

    ax = sheet.subplots()
    broods = sorted({FORECAST_YEAR - TOTAL_AGE[age] for age in MAJOR_AGES})

    def place(brood: int, age: str) -> tuple[int, float]:
        return brood + TOTAL_AGE[age], brood + (-0.2 if age.endswith("(2)") else 0.2)

    def box(where: tuple[int, float], text: str, colour: str, filled: bool = False) -> None:
        frame = {"boxstyle": "round,pad=0.3", "fc": colour if filled else "white", "ec": colour}
        ax.text(*where, text, ha="center", va="center", color="white" if filled else BLACK, bbox=frame)

    for brood in broods:
        ax.plot([brood, FORECAST_YEAR], [brood, brood], ":", color=GREY, lw=0.8)
        box((brood, brood), "Spawners", GREY)
        for age in NAMED_AGES:
            year = brood + TOTAL_AGE[age]
            if year < FORECAST_YEAR:
                box(place(brood, age), age, BLUE)
            elif year == FORECAST_YEAR and age in MAJOR_AGES:
                box(place(brood, age), age, VERMILION, filled=True)
                arrow = {"arrowstyle": "->", "color": BLACK, "shrinkA": 15, "shrinkB": 15}
                ax.annotate("", place(brood, age), place(brood, SIBLING[age]), arrowprops=arrow)
    ax.set(
        xlim=(broods[0] - 0.6, FORECAST_YEAR + 0.5), ylim=(broods[-1] + 0.5, broods[0] - 0.5), yticks=broods
    )
    ax.set(xlabel="Year of return", ylabel="Brood year")


def draw_curve(parameters: Parameters, sheet: matplotlib.figure.Figure) -> None:
    from repro.plots.forecast import plot_spawner_recruit

    table = brood_table(parameters.first_brood_year)
    plot_spawner_recruit(sheet.subplots(), table, confidence=parameters.confidence)


def draw_siblings(parameters: Parameters, sheet: matplotlib.figure.Figure) -> None:
    from repro.plots.forecast import plot_siblings

    table = brood_table(parameters.first_brood_year)
    for letter, ax, age in zip("ABCD", sheet.subplots(2, 2).flat, MAJOR_AGES, strict=True):
        plot_siblings(ax, table, age)
        ax.set_title(letter, loc="left")
        if letter != "A":
            ax.get_legend().remove()


def figure(number: int | str, parameters: Parameters | None = None) -> Figure:
    """One of the report's figures, 1 to 4."""
    parameters = parameters or Parameters()
    first = parameters.first_brood_year
    match str(number):
        case "1":
            return Figure(
                "Figure 1", "A map of Bristol Bay's fishing districts, lost from our copy.", None, alt=""
            )
        case "2":
            return Figure(
                "Figure 2",
                "What is known and what is forecast for the run of 1982. Filled boxes are forecast; each "
                "arrow comes from the sibling age that was counted the year before.",
                draw_components,
                alt=(
                    "Three rows for broods 1976, 1977 and 1978. In 1982 they return as 6(3), as 5(2) and "
                    "5(3), and as 4(2); each has an arrow from an age that returned in 1981."
                ),
                size=(7.0, 3.0),
                made_by=name_of(draw_components),
            )
        case "3":
            totals = brood_table(first).totals.dropna()
            return Figure(
                "Figure 3",
                f"Total return against escapement for broods {first}-1975, most labelled by year. The curve "
                "and its band are our addition.",
                partial(draw_curve, parameters),
                alt=(
                    f"{len(totals)} broods scattered about a fitted curve. The largest return, "
                    f"{totals.max() / 1e6:.1f} million, is that of the {totals.idxmax()} brood."
                ),
                made_by=name_of(draw_curve),
            )
        case "4":
            return Figure(
                "Figure 4",
                f"Each major age against its sibling of the year before, broods {first}-1977. The lines, "
                "fitted to all these broods, are our addition.",
                partial(draw_siblings, parameters),
                alt=(
                    "Four scatter plots, each with a regression line and a line through the origin. In the "
                    "two panels with jacks, several broods have none."
                ),
                size=(7.0, 5.6),
                made_by=name_of(draw_siblings),
            )
    raise unknown_name("figure", str(number), NUMBERS)
