"""The exhibits of `repro recruits`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.forecast import RecruitmentFit, fit_recruitment
from repro.forecast.recruitment_fit import PERCENTS_OF_MSY
from repro.forecast.refits import refit_bias
from repro.plots.recruitment import plot_curve, plot_residuals, plot_yield_profile
from repro.stock.recruitment_words import has_reference_points
from repro.stock.salmon_words import QUANTITY_NAMES

__all__: list[str] = []

_REFITS = {"true": "Truth", "median": "Median refit", "lower": "Lower", "upper": "Upper"}
_DIGITS: dict[str, int | str] = dict.fromkeys(QUANTITY_NAMES.values(), "3s")
_DIGITS |= {"ln α": 2, "β": ".2e", "σ": 2, "Umsy": 2, "ρ": 2}
_OF_GOALS = ["smsy", "s90_low", "s90_high", "msy", "smax"]


def exhibits(
    curve: RecruitmentFit, confidence: float, bias: pd.DataFrame | None, simulated: str
) -> Iterator[Exhibit]:
    level, estimates = f"{100 * confidence:g}%", curve.to_frame(confidence).rename(columns=str.title)
    of_curve = [name for name in estimates.index if name not in _OF_GOALS[1:]]
    kind = "the mean curve, with a bias correction" if curve.bias_correct else "the median curve"
    errors = (
        "σ is the standard deviation of the errors."
        if curve.errors == "independent"
        else "Each error is ρ times the one before, plus a new part whose standard deviation is σ."
    )
    yield Table(
        "Estimates",
        f"The fit of ln(R/S) = ln α − βS and its reference points, with {level} limits. They describe "
        f"{kind}.",
        _by_quantity(estimates.loc[of_curve]),
        digits=_DIGITS,
        notes=[
            "α is the number of recruits per spawner at low abundance, and β measures density dependence. "
            f"{errors} Smsy is the escapement that gives the maximum sustained yield, and Umsy is the share "
            "of the run that is then caught. Sgen is the escapement that would rebuild to Smsy in one "
            "generation without fishing. A blank means that the data set no limit."
        ],
        made_by=name_of(fit_recruitment),
    )
    yield Figure(
        "Curve",
        f"The recruits of each brood against its spawners, with the median curve and its {level} confidence "
        "band. Above the replacement line, a brood produced more fish than spawned it.",
        lambda sheet: plot_curve(sheet.subplots(), curve, confidence),
        alt="Recruits against spawners, with a Ricker curve in a band, the replacement line, Sgen and Smsy.",
        size=(7, 4),
        title="Spawner-recruit curve",
        made_by=name_of(fit_recruitment),
    )
    if has_reference_points(curve):
        yield from _for_a_goal(curve, confidence, estimates.loc[_OF_GOALS])
    yield Figure(
        "Residuals",
        "How far each brood's ln(R/S) lay above or below the curve. Long runs of one sign, or a slope, "
        "suggest that productivity has changed.",
        lambda sheet: plot_residuals(sheet.subplots(), curve),
        alt="Residuals as bars against brood year, with their trend.",
        size=(7, 2.8),
        made_by=name_of(fit_recruitment),
    )
    if bias is not None:
        yield Table(
            "Refits",
            "Stocks were simulated with the fitted curve as the truth, and each was fitted again. The table "
            f"gives the median and the central {level} of those estimates.",
            _by_quantity(bias.loc[of_curve, list(_REFITS)].rename(columns=_REFITS)),
            digits=_DIGITS,
            notes=[simulated],
            title="Bias of the fit in simulated stocks",
            made_by=name_of(refit_bias),
        )
    yield Table(
        "Broods",
        "The spawners and recruits that were fitted, with the residual of ln(R/S).",
        curve.broods.rename(columns=str.title).rename_axis("Brood year"),
        digits={"Residual": 2},
    )


def _for_a_goal(curve: RecruitmentFit, confidence: float, estimates: pd.DataFrame) -> Iterator[Exhibit]:
    level, profile = f"{100 * confidence:g}%", curve.yield_profile(confidence=confidence)
    yield Table(
        "Escapement range",
        f"The quantities from which an escapement goal is usually set, with {level} limits.",
        _by_quantity(estimates),
        digits=_DIGITS,
        notes=[
            "MSY is the maximum sustained yield, and Smsy is the escapement that gives it. The next two "
            "columns are the lowest and the highest escapement that give at least 90% of MSY. Smax is the "
            "escapement that produces the most recruits."
        ],
        title="Escapements for a goal",
        made_by=name_of(fit_recruitment),
    )
    yield Figure(
        "Yield profile",
        f"Above, the sustained yield of each escapement, with its {level} confidence band. Below, the chance "
        "that the yield is at least 90%, 80% or 70% of the maximum, allowing for the uncertainty of the "
        "curve. The shaded escapements give at least 90% of the maximum on the fitted curve.",
        lambda sheet: plot_yield_profile(list(sheet.subplots(2, sharex=True)), curve, profile),
        alt="Two panels against escapement: the sustained yield, and the chance that it is near its maximum.",
        size=(7, 5),
        made_by=name_of(RecruitmentFit.yield_profile),
    )
    chances = {f"chance_{percent}": f"Chance of {percent}% of MSY" for percent in PERCENTS_OF_MSY}
    rounded = curve.yield_profile(_round_escapements(profile.index[-1]), confidence)
    yield Table(
        "Yields",
        f"The sustained yield of some escapements, with {level} limits, and the chance that it is at least a "
        "given share of the maximum. A negative yield means that the stock would not replace itself.",
        rounded.rename(columns=lambda name: chances.get(name, name.title()))
        .rename("{:.12g}".format)
        .rename_axis("Escapement"),
        digits=dict.fromkeys(["Yield", "Lower", "Upper"], "3s") | dict.fromkeys(chances.values(), ".0%"),
        title="Yield at each escapement",
        made_by=name_of(RecruitmentFit.yield_profile),
    )


def _round_escapements(largest: float) -> list[float]:
    ticks = MaxNLocator(14, steps=[1, 2, 5, 10]).tick_values(0, largest)
    return [float(f"{tick:.6g}") for tick in ticks if 0 < tick <= largest]


def _by_quantity(values: pd.DataFrame) -> pd.DataFrame:
    """A column for each quantity, since each needs its own digits."""
    return values.where(np.isfinite(values)).rename(QUANTITY_NAMES).T.rename_axis("Value")
