"""How the program is built: its flow chart (Figure 3-1) and its subroutines (Section 3.2)."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from repro.exhibits import Figure, Table
from repro.plots.style import BLACK, GREY, OURS

if TYPE_CHECKING:
    import matplotlib.figure

# What each does, and its counterpart under `repro` (or in the library named).
SUBROUTINES = {
    "VECCOM": ("Builds the starting age structure", "repro.ricker.LifeHistory.survivorship"),
    "GGNOR1": ("Draws normal random numbers", "numpy.random.Generator.standard_normal"),
    "GGU11": ("Draws uniform random numbers", "numpy.random.default_rng"),
    "RAND1": ("The generator that both of those use", "Unavailable: its constants are only in the listing"),
    "BLSQ": ("Solves a linear regression", "repro.ricker.fit_ricker"),
    "STAT": ("Means, SDs and coefficients of variation", "repro.srval.DeckRun.cv"),
    "TABLE": ("Prints the tables of estimates", "repro.documents.srval.summary_table"),
    "DOPLT": ("Draws one plot a page", "repro.plots.ricker.plot_fit"),
    "GPHBGN": ("Opens a page of plots", "matplotlib.figure.Figure"),
    "GPHEXD": ("Finishes a plot", "repro.presentation.show"),
    "FINDMX": ("Finds a maximum, to scale an axis", "numpy.max"),
    "MXMIN": ("Finds both extremes, to scale an axis", "matplotlib.axes.Axes.autoscale"),
    "GENLAG": ("Makes stock and recruit indices by lags", "repro.ricker.Method.indices"),
    "ASIGN": ("Keeps the results of each fit", "repro.ricker.RickerFits"),
    "LSTSQ": ("Runs both fits and tests them", "repro.ricker.Estimates.beta_p"),
    "LSTSQ1": ("Takes logarithms and fits one model", "repro.ricker.fit_ricker"),
    "OVWRTE": ("Puts real data in the first replicate", "repro.srval.settings.real_series"),
    "TEST": ("Replaces the random numbers by a fixed cycle", "Unavailable: the cycle is not printed"),
    "DOPLT1": ("Draws many plots a page", "repro.documents.srval.report.replicate_figure"),
    "GPHSET": ("Draws one of those plots", "repro.plots.ricker.plot_fit"),
    "SPMTSC": ("Makes stock and recruit indices by the matrix", "repro.ricker.matrix_methods"),
    "BLITZ": ("Estimates α after a prior estimate of β", "Unavailable: the technique is not defined"),
    "MED": ("Finds a median, for the summaries", "pandas.DataFrame.median"),
    "PUNCH": ("Writes the 80-column records", "repro.srval.DeckRun.records"),
}

STEPS = (
    ("Read the deck", "main program"),
    ("Work out β and the starting population", "VECCOM"),
    ("Draw the random numbers", "GGNOR1, GGU11, RAND1"),
    ("Simulate all the years", ""),
    ("Print the inputs and the first years", "STAT"),
    ("Form one replicate's spawners and recruits", "OVWRTE, GENLAG, SPMTSC"),
    ("Fit the Ricker curve", "LSTSQ, LSTSQ1, BLSQ"),
    ("Prior estimation of β (unavailable)", "BLITZ"),
    ("Keep α, β, γ and r²", "ASIGN"),
    ("Any replicates left?", ""),
    ("Write the tables and the records", "TABLE, MED, PUNCH"),
)
LOOP_START, LOST_STEP, LOOP_END = 5, 7, 9


def subroutine_table() -> Table:
    values = pd.DataFrame(
        SUBROUTINES.values(),
        pd.Index(list(SUBROUTINES), name="Subroutine"),
        ["Job", "Done here by"],
    )
    return Table("The subroutines", "The subroutines of Section 3.2, and what does their work here.", values)


def _draw_flow_chart(sheet: "matplotlib.figure.Figure") -> None:
    from matplotlib.patches import FancyBboxPatch, Polygon

    sheet.set_layout_engine("none")  # the chart fills the sheet
    axes = sheet.add_axes((0.01, 0.01, 0.98, 0.98))
    axes.set(xlim=(-3.1, 4.7), ylim=(len(STEPS) - 0.55, -0.45))
    axes.set_axis_off()
    half_width, half_height = 2.0, 0.3

    def arrow(start: tuple[float, float], end: tuple[float, float]) -> None:
        style = {"arrowstyle": "-|>", "color": BLACK, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", end, start, arrowprops=style)

    for row, (step, subroutines) in enumerate(STEPS):
        colour, line = (GREY, "--") if row == LOST_STEP else (OURS, "-")
        look: dict[str, Any] = {"facecolor": (colour, 0.1), "edgecolor": colour, "linestyle": line}
        if row == LOOP_END:
            corners = [(-half_width, row), (0, row - 0.36), (half_width, row), (0, row + 0.36)]
            axes.add_patch(Polygon(corners, closed=True, **look))
        else:
            corner = (-half_width, row - half_height)
            axes.add_patch(
                FancyBboxPatch(
                    corner, 2 * half_width, 2 * half_height, "round,pad=0,rounding_size=0.08", **look
                )
            )
        axes.text(0, row, step, ha="center", va="center")
        axes.text(
            half_width + 0.2, row, subroutines, va="center", color="#555555", family="monospace", size=8
        )
        if row:
            arrow(
                (0, row - 1 + half_height + 0.06 * (row - 1 == LOOP_END)),
                (0, row - half_height - 0.06 * (row == LOOP_END)),
            )
    side = -half_width - 0.7
    axes.plot([-half_width, side, side], [LOOP_END, LOOP_END, LOOP_START], color=BLACK, linewidth=1)
    arrow((side, LOOP_START), (-half_width, LOOP_START))
    axes.text(side + 0.35, LOOP_END - 0.1, "yes", ha="center")
    axes.text(0.15, LOOP_END + 0.58, "no")


def figure_3_1() -> Figure:
    return Figure(
        "Figure 3-1",
        "The steps of the main program, with the original subroutines beside them. Our copy lacks the "
        "guide's flow chart, so we drew this one from its Sections 3.1 and 3.2.",
        _draw_flow_chart,
        alt="A flow chart: read the deck, simulate the population, loop over the replicates fitting each, "
        "then write the tables and records.",
        size=(6.2, 4.8),
    )
