"""Pictures of a brood table and of the forecasts made from it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from repro.common.errors import InputError
from repro.forecast import BroodTable, RunForecast, fit_sibling_regression, fit_spawner_recruit
from repro.plots.style import BLACK, BLUE, GREY, VERMILION

__all__: list[str] = []

MOST_LABELLED_POINTS = 25
LONGEST_BAR = 3.0
RECENT_BROODS = 10
WIDEST_ORDINARY_AXIS = 50


def count_axis(axis: Axis, label: str, largest: float, unit: str = "fish") -> None:
    size, name = (
        (1e6, "millions") if largest >= 1.5e6 else (1e3, "thousands") if largest >= 1e4 else (1.0, unit)
    )
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / size:,g}"))
    axis.set_label_text(f"{label} ({name})")


def _say_empty(ax: Axes, reason: str) -> None:
    ax.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set_axis_off()


def scatter_broods(ax: Axes, x: pd.Series, y: pd.Series) -> None:
    """Points, each named by its brood year unless that would cover another name."""
    ax.plot(x, y, "o", color=BLUE, clip_on=False, zorder=3)
    if len(x) > MOST_LABELLED_POINTS:
        return
    places = np.column_stack([x / (x.max() or 1), y / (y.max() or 1)])
    inches = np.array(ax.bbox.size) / ax.figure.dpi
    for k, year in enumerate(x.index):
        across, up = (inches * (np.delete(places, k, axis=0) - places[k])).T
        if not ((across > -0.02) & (across < 0.27) & (np.abs(up) < 0.13)).any():
            offset = {"xytext": (4, 1), "textcoords": "offset points"}
            ax.annotate(f"{year % 100:02d}", (x[year], y[year]), fontsize=7, color=BLACK, **offset)  # type: ignore[arg-type]


def plot_spawner_recruit(ax: Axes, table: BroodTable, *, confidence: float = 0.8) -> None:
    """Total return against escapement, with the three-parameter curve, its interval and replacement."""
    pairs = pd.DataFrame({"spawners": table.escapement, "recruits": table.totals}).astype(float)
    pairs = pairs[(pairs > 0).all(axis=1)]
    if pairs.empty:
        return _say_empty(ax, "No complete brood has an escapement")
    spawners, recruits = pairs["spawners"], pairs["recruits"]
    scatter_broods(ax, spawners, recruits)
    grid = np.linspace(spawners.min(), spawners.max(), 100)
    try:
        curve = fit_spawner_recruit(spawners, recruits).predict(grid)
    except InputError:
        ax.set_title("Too few distinct broods for a curve")
    else:
        ax.plot(grid, curve.estimate, color=VERMILION, label="Fitted curve")
        band = f"{confidence:.0%} prediction interval"
        ax.fill_between(grid, *curve.interval(confidence), color=VERMILION, alpha=0.12, lw=0, label=band)
    right = 1.06 * spawners.max()
    ax.plot([0, right], [0, right], "--", color=GREY, label="Replacement")
    ax.set(xlim=(0, right), ylim=(0, 1.1 * recruits.max()))
    count_axis(ax.xaxis, "Escapement", right)
    count_axis(ax.yaxis, "Total return", recruits.max())
    ax.legend(loc="best")
    return None


def plot_siblings(ax: Axes, table: BroodTable, age: str) -> None:
    """An age against its sibling of the year before, with the regression and the ratio of means."""
    label = table.label(age)
    sibling = next((name for name, held in table.ages.items() if held == table.ages[label].sibling), None)
    pairs = pd.DataFrame() if sibling is None else table.returns[[sibling, label]].dropna()
    if pairs.empty or not pairs[sibling].any():
        return _say_empty(ax, f"No sibling counts for age {label}")
    younger, older = pairs[sibling], pairs[label]
    scatter_broods(ax, younger, older)
    ends = np.array([0, younger.max()])
    if len(pairs) > 2 and younger.nunique() > 1:
        line = fit_sibling_regression(younger, older).predict(ends).estimate
        ax.plot(ends, line, color=VERMILION, label="Regression")
    ax.plot(ends, ends * older[younger > 0].sum() / younger.sum(), "--", color=GREY, label="Ratio of means")
    ax.set(xlim=(0, 1.1 * ends[1]), ylim=(0, 1.15 * older.max() or 1))
    count_axis(ax.xaxis, f"Age {sibling}", ends[1])
    count_axis(ax.yaxis, f"Age {label}", older.max())
    ax.legend(loc="best")
    return None


def plot_runs(ax: Axes, runs: pd.DataFrame, confidence: float) -> None:
    """Forecasts and intervals against what came back.

    `runs` is indexed by run year and has the columns `estimate`, `lower`, `upper` and `observed`.
    """
    years = runs.index.to_numpy()
    # One wild early interval must not flatten the rest.
    top = 1.05 * min(
        runs[["upper", "observed"]].max().max(), 2.5 * runs[["estimate", "observed"]].max().max()
    )
    width = 5 if len(runs) < 25 else 3
    ax.vlines(
        years, runs["lower"], runs["upper"], BLUE, alpha=0.3, lw=width, label=f"{confidence:.0%} interval"
    )
    ax.plot(years, runs["estimate"], "o", color=BLUE, label="Forecast")
    ax.plot(years, runs["observed"], "x", color=BLACK, markeredgewidth=1.4, markersize=5, label="Observed")
    ax.set(xlabel="Run year", ylim=(0, top or 1), xlim=(years.min() - 1, years.max() + 1))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    count_axis(ax.yaxis, "Run", top)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2)


def plot_run_forecast(ax: Axes, forecast: RunForecast) -> None:
    """The combined forecast of every hindcast run, ending with the one that was asked for."""
    ax.plot(
        forecast.year, forecast.total, "D", color=VERMILION, zorder=4, label=f"Forecast for {forecast.year}"
    )
    plot_runs(ax, forecast.record, forecast.confidence)
    runs = forecast.record[["estimate", "observed"]].to_numpy()
    if _needs_logarithms(runs):
        _log_axis(ax, "y", "Run", forecast.record.to_numpy(), runs)


def _needs_logarithms(counts: ArrayLike) -> bool:
    """Whether a quarter of the counts would be lost at the foot of an ordinary axis."""
    positive = np.asarray(counts)[np.greater(counts, 0)]
    return bool(positive.size and positive.max() > WIDEST_ORDINARY_AXIS * np.quantile(positive, 0.25))


def _log_axis(ax: Axes, name: str, label: str, shown: ArrayLike, counts: ArrayLike) -> None:
    """An axis that holds all the `counts`, and as much of what is `shown` as lies within ten times them."""
    shown, counts = (np.asarray(each)[np.greater(each, 0)] for each in (shown, counts))
    ends = max(shown.min(), counts.min() / 10) / 1.5, min(shown.max(), counts.max() * 10) * 1.5
    ax.set(**{f"{name}lim": ends, f"{name}label": f"{label} (log scale)"})
    ax.set(**{f"{name}scale": "log"})


def plot_predictor(
    ax: Axes, predictor: pd.Series, returns: pd.Series, forecast: pd.Series, what: str
) -> None:
    """Past returns of one age against a predictor, both by brood year, and the forecast at this year's value.

    `forecast` is a row of `RunForecast.ages`.
    """
    brood, age = forecast["brood_year"], forecast["age"]
    pairs = pd.DataFrame({"x": predictor, "y": returns}).loc[: brood - 1].dropna()
    recent = pairs.tail(RECENT_BROODS)
    ax.plot(pairs["x"], pairs["y"], "o", color=GREY, mfc="none", clip_on=False, label="Earlier broods")
    ax.plot(recent["x"], recent["y"], "o", color=BLUE, clip_on=False, label=f"Last {RECENT_BROODS} broods")
    if np.isnan(now := predictor.get(brood, np.nan)):
        ax.set_title(f"No count for brood year {brood}")
    else:
        ax.vlines(now, forecast["lower"], forecast["upper"], VERMILION, lw=1.2)
        ax.plot(now, forecast["estimate"], "D", color=VERMILION, clip_on=False, label="Forecast, with limits")
    right, highest = np.nanmax([*pairs["x"], now, 0]), max([*pairs["y"], forecast["estimate"]])
    top = max(highest, min(forecast["upper"], 2 * highest))
    ax.set(xlim=(0, 1.06 * right or 1), ylim=(0, 1.06 * top or 1))
    ax.locator_params(nbins=4)
    count_axis(ax.xaxis, what, right)
    count_axis(ax.yaxis, f"Age {age}", top)
    if _needs_logarithms(pairs["x"]) and _needs_logarithms(pairs["y"]):
        across, up = [*pairs["x"], now], [*pairs["y"], forecast["estimate"]]
        _log_axis(ax, "x", what, across, across)
        _log_axis(ax, "y", f"Age {age}", [*up, forecast["lower"], forecast["upper"]], up)
        for line in ax.lines:
            line.set_clip_on(True)  # a count of zero has no place on these axes


def plot_ranking(ax: Axes, ranking: pd.DataFrame, age: str = "total") -> None:
    """Each method's hindcast error as a multiple of the naive forecast's, for one age or the total."""
    rows = ranking[ranking["age"] == age].dropna(subset="rmse_to_naive")
    if rows.empty:
        return _say_empty(ax, "Too few hindcasts to rank the methods")
    ratios = rows["rmse_to_naive"].to_numpy()
    names = [
        f"{method.replace('_', ' ')} ({n} years)"
        for method, n in zip(rows["method"], rows["years"], strict=True)
    ]
    bars = ax.barh(
        names, np.minimum(ratios, LONGEST_BAR), color=[BLUE if ratio < 1 else GREY for ratio in ratios]
    )
    ax.bar_label(bars, [f"{ratio:.2f}" if ratio < 100 else "over 100" for ratio in ratios], padding=3)
    ax.axvline(1, color=BLACK, lw=0.8, ls=":")
    ax.invert_yaxis()
    ax.set(
        xlabel="RMSE ÷ RMSE of the naive forecast", xlim=(0, 1.15 * min(max(ratios.max(), 1), LONGEST_BAR))
    )
    return None
