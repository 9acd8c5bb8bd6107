"""The exhibits of `repro recruits`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.forecast.recruitment import Recruitment, fit_recruitment
from repro.forecast.refits import refit_bias
from repro.plots.recruitment import plot_curve, plot_residuals

__all__: list[str] = []

_QUANTITIES = {"log_alpha": "ln α", "beta": "β", "sigma": "σ", "smsy": "Smsy", "umsy": "Umsy", "sgen": "Sgen"}
_REFITS = {"true": "Truth", "median": "Median refit", "lower": "Lower", "upper": "Upper"}


def exhibits(curve: Recruitment, bias: pd.DataFrame | None, simulated: str) -> Iterator[Exhibit]:
    level = f"{100 * curve.confidence:g}%"
    alpha = (
        "the mean curve, bias-corrected by σ²/2" if curve.bias_correct else "the median curve, uncorrected"
    )
    yield Table(
        "Estimates",
        f"The fit of ln(R/S) = ln α − βS and its reference points, with {level} limits. α is that of "
        f"{alpha}.",
        _by_quantity(curve.estimates.rename(columns=str.title)),
        digits=_digits(curve),
        notes=[
            "Smsy is the escapement of greatest sustained yield, Umsy the share of the run then caught, and "
            "Sgen the escapement that rebuilds to Smsy in one generation without fishing. A blank is "
            "unbounded."
        ],
        made_by=name_of(fit_recruitment),
    )
    yield Figure(
        "Curve",
        f"Recruits against spawners, with the median curve and its {level} confidence band.",
        lambda sheet: plot_curve(sheet.subplots(), curve),
        alt="Recruits against spawners, with a Ricker curve in a band, the replacement line, Sgen and Smsy.",
        size=(7, 4),
        made_by=name_of(fit_recruitment),
    )
    yield Figure(
        "Residuals",
        "How far each brood's ln(R/S) lay above or below the curve. Runs of one sign, or a slope, suggest "
        "that productivity has changed.",
        lambda sheet: plot_residuals(sheet.subplots(), curve),
        alt="Residuals as bars against brood year, with their trend.",
        size=(7, 2.8),
        made_by=name_of(fit_recruitment),
    )
    if bias is not None:
        yield Table(
            "Refits",
            f"The fitted curve taken as the truth: the median and central {level} of the estimates from "
            f"stocks simulated with {simulated}.",
            _by_quantity(bias[list(_REFITS)].rename(columns=_REFITS)),
            digits=_digits(curve),
            made_by=name_of(refit_bias),
        )
    broods = curve.pairs.assign(residual=curve.residuals).dropna()
    yield Table(
        "Broods",
        "The pairs that were fitted, in the units of the file.",
        broods.rename(columns=str.title).rename_axis("Brood year"),
        digits={"Residual": 2},
    )


def _by_quantity(values: pd.DataFrame) -> pd.DataFrame:
    """A column for each quantity, since each needs its own digits."""
    return values.where(np.isfinite(values)).rename(_QUANTITIES).T.rename_axis("Value")


def _digits(curve: Recruitment) -> dict[str, int | str]:
    spawners: int | str = 0 if curve.pairs["spawners"].max() >= 1000 else ".3g"
    return {"ln α": 2, "β": ".2e", "σ": 2, "Smsy": spawners, "Umsy": 2, "Sgen": spawners}
