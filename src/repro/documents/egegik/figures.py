"""The report's figures, drawn from their captions and the text."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.common.errors import unknown_name
from repro.exhibits import Figure, name_of

from .counts import MAJOR_AGES, NAMED_AGES, SIBLING, TOTAL_AGE
from .history import brood_table
from .parameters import Parameters

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes

FORECAST_YEAR = 1982
LABELLED_BROODS = 3
LABEL_SIDES = ((1, 0), (-1, 0), (1, -1), (-1, 1), (1, 1), (-1, -1))
LABEL_SIZE = np.array([0.07, 0.05])  # from a point to the middle of its label, as fractions of a panel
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


def _label_largest(ax: Axes, x: pd.Series, y: pd.Series) -> None:
    """Name only the broods that set the slope, each on the side that is farthest from any other ink."""
    for crowded in list(ax.texts):
        crowded.remove()
    # The axes start at zero, so these are fractions of the panel.
    scale = np.array([ax.get_xlim()[1], ax.get_ylim()[1]])
    points = pd.DataFrame({"x": x, "y": y}).dropna() / scale
    ink = [points.to_numpy()]
    for line in (line for line in ax.lines if line.get_linestyle() != "None"):
        across, up = (np.asarray(line.get_xydata()) / scale).T
        grid = np.linspace(across[0], across[-1], 200)
        ink.append(np.column_stack([grid, np.interp(grid, across, up)]))
    for year in (points**2).sum(axis=1).nlargest(LABELLED_BROODS).index:
        point = points.loc[year].to_numpy()
        sides = [side for side in LABEL_SIDES if point[0] + side[0] * LABEL_SIZE[0] > 0]
        right, above = max(
            sides, key=lambda side: np.hypot(*((np.vstack(ink) - point) / LABEL_SIZE - side).T).min()
        )
        ink.append((point + LABEL_SIZE * (right, above))[None])
        ax.annotate(
            str(year),
            tuple(point * scale),
            (14 * right, 8 * above),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
        )


def draw_curve(parameters: Parameters, sheet: matplotlib.figure.Figure) -> None:
    from repro.plots.forecast import plot_spawner_recruit

    table = brood_table(parameters.first_brood_year, brood_file=parameters.brood_file)
    ax = sheet.subplots()
    plot_spawner_recruit(ax, table, confidence=parameters.confidence)
    ax.set_ylim(0, 1.03 * ax.dataLim.y1)  # the interval can reach far above the largest return
    _label_largest(ax, table.escapement, table.totals)


def draw_siblings(parameters: Parameters, sheet: matplotlib.figure.Figure) -> None:
    from repro.plots.forecast import plot_siblings

    table = brood_table(parameters.first_brood_year, brood_file=parameters.brood_file)
    for letter, ax, age in zip("ABCD", sheet.subplots(2, 2).flat, MAJOR_AGES, strict=True):
        plot_siblings(ax, table, age)
        ax.set_title(letter, loc="left")
        if legend := ax.get_legend():
            legend.remove()
            _label_largest(ax, table.returns[SIBLING[age]], table.returns[age])
    sheet.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)


def figure(number: int | str, parameters: Parameters | None = None) -> Figure:
    """One of the report's figures, 1 to 4."""
    parameters = parameters or Parameters()
    first = parameters.first_brood_year
    match str(number):
        case "1":
            return Figure(
                "Figure 1",
                "A map of Bristol Bay's fishing districts, which is missing from our copy of the report.",
                None,
                alt="",
            )
        case "2":
            return Figure(
                "Figure 2",
                "The three broods that make up the run of 1982. The filled boxes are the ages to be "
                "forecast, and the open boxes have already been counted. Each arrow leads from a sibling "
                "age to the age that it forecasts.",
                draw_components,
                alt=(
                    "Three rows for broods 1976, 1977 and 1978. In 1982 they return as 6(3), as 5(2) and "
                    "5(3), and as 4(2); each has an arrow from an age that returned in 1981."
                ),
                size=(7.0, 3.0),
                made_by=name_of(draw_components),
            )
        case "3":
            totals = brood_table(first, brood_file=parameters.brood_file).totals.dropna()
            return Figure(
                "Figure 3",
                f"Total return against escapement for the broods of {first}-{totals.index[-1]}. On the "
                "dashed line a brood just replaces its parents. We have added the fitted curve and its "
                "prediction interval.",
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
                f"Each major age against its siblings of the year before, for the broods from {first} on. "
                "We have added the lines, which are fitted to all the points, and labelled the three "
                "broods that lie farthest from the origin of each panel.",
                partial(draw_siblings, parameters),
                alt="Four scatter plots of an age against its siblings, with a regression line and a line "
                "through the origin.",
                size=(7.0, 5.6),
                made_by=name_of(draw_siblings),
            )
    raise unknown_name("figure", str(number), NUMBERS)
