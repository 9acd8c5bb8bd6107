"""Our own pictures of the run forecasts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from repro.exhibits import Figure

from .conclusion import recommended_runs, run_averages
from .parameters import Parameters
from .tables import weights_note

if TYPE_CHECKING:
    import matplotlib.figure

LEGEND = ("Two linear", "One linear (recommended)")


def run_figure(parameters: Parameters) -> Figure:
    """Table 67 as a picture."""
    runs = recommended_runs(parameters)

    def draw(sheet: matplotlib.figure.Figure) -> None:
        from repro.plots.forecast import plot_runs

        plot_runs(sheet.subplots(), runs, parameters.confidence)

    return Figure(
        "Forecasts and runs",
        "The number of sockeye that returned to the Egegik River each year, and its forecast by the method "
        f"that the report recommends. Bars are {100 * parameters.confidence:g}% prediction intervals.",
        draw,
        alt=(
            f"A forecast, an interval and an observed run for each year from {runs.index[0]} to "
            f"{runs.index[-1]}. The interval contains {runs['held'].sum()} of the {len(runs)} runs."
        ),
        size=(5.2 if len(runs) < 25 else 7.0, 3.2),
        notes=weights_note(parameters),
    )


def error_figure(parameters: Parameters) -> Figure:
    """Each year's percent error of the two weighted averages, and their signed sums without that year."""
    averages = run_averages(parameters).iloc[:, 1:]
    errors = 100 * (averages.div(recommended_runs(parameters)["observed"], axis=0) - 1)
    recommended = errors.iloc[:, -1]
    worst = recommended.abs().idxmax()

    def draw(sheet: matplotlib.figure.Figure) -> None:
        from matplotlib.ticker import MaxNLocator

        from repro.plots.style import BLACK, BLUE, ORANGE

        upper, lower = sheet.subplots(2, sharex=True)
        for offset, colour, name, label in zip((-0.19, 0.19), (ORANGE, BLUE), errors, LEGEND, strict=True):
            upper.bar(errors.index + offset, errors[name], 0.38, color=colour, label=label)
            lower.bar(errors.index + offset, errors[name].sum() - errors[name], 0.38, color=colour)
        for ax in (upper, lower):
            ax.axhline(0, color=BLACK, lw=0.8)
        upper.set(ylabel="Error in that year (%)")
        lower.set(ylabel="Sum of the other\nyears' errors (%)", xlabel="Run year")
        lower.xaxis.set_major_locator(MaxNLocator(13, integer=True))
        sheet.legend(loc="outside upper center", ncols=2)

    return Figure(
        "What the signed sum hides",
        "The upper panel shows the percent error of the two weighted averages in each year. The lower panel "
        "shows the sum of those errors when that year is left out. By the report's criterion, the bar nearer "
        "zero wins.",
        draw,
        alt=(
            f"Paired bars by run year. The largest error of the recommended average is "
            f"{recommended[worst]:+.0f}%, in {worst}. Its other errors add up to "
            f"{recommended.drop(worst).sum():+.0f}%."
        ),
        size=(7.0, 4.6),
        notes=weights_note(parameters),
        title="Errors year by year",
    )
