"""The exhibits of `repro ricker`."""

import math
from collections.abc import Iterator

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure as Sheet

from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.plots.ricker import plot_fit, plot_plausibility, plot_series
from repro.ricker import Method, Plausibility, fit_ricker, plausible_alphas

__all__: list[str] = []

_FIT_COLUMNS = {
    "name": "Description",
    "n": "Pairs",
    "alpha": "α",
    "beta": "β",
    "r2": "r²",
    "beta_p": "p of β",
}
_FLOW_COLUMNS = {
    "flow_alpha": "α",
    "flow_beta": "β",
    "flow_gamma": "γ",
    "flow_r2": "r²",
    "flow_gamma_p": "p of γ",
}
_RANGE_COLUMNS = {
    "estimate": "Estimated α",
    "lower": "Lowest α",
    "upper": "Highest α",
    "mortality_low": "Bearable mortality, low",
    "mortality_high": "Bearable mortality, high",
}
_DIGITS: dict[str, int | str] = {"α": 2, "β": ".2e", "γ": ".2e", "r²": 2, "p of β": 3, "p of γ": 3}


def exhibits(
    series: pd.DataFrame,
    methods: tuple[Method, ...],
    fits: pd.DataFrame,
    plausibility: Plausibility,
    level: float,
) -> Iterator[Exhibit]:
    fits = fits.rename_axis("Method")
    unsuited = "" if "suits_life" not in fits else ", ".join(fits.index[~fits["suits_life"]])

    def draw_each_method(sheet: Sheet, *, test: bool) -> None:
        count = len(methods)
        grid = sheet.subplots(math.ceil(count / 4), 4, squeeze=False).ravel()
        entries: dict[str, Artist] = {}
        for axes, method, fit in zip(grid, methods, fits.itertuples(), strict=False):
            if test:
                plot_plausibility(axes, plausibility, method.code, level)
                axes.set_xticks([1, 3, 10, 30], ["1", "3", "10", "30"])
            else:
                plot_fit(axes, series["cpue"], method, fit.alpha, fit.beta)
                axes.locator_params(nbins=3)
            handles, labels = axes.get_legend_handles_labels()
            labels = ["This series" if label.startswith("Real series") else label for label in labels]
            entries |= dict(zip(labels, handles, strict=True))
            sheet.supxlabel(axes.get_xlabel())
            sheet.supylabel(axes.get_ylabel())
            axes.set(xlabel="", ylabel="", title=f"{method.code}: α = {fit.alpha:.3g}")
        for axes in grid[count:]:
            axes.remove()
        sheet.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=3)

    yield Figure(
        "Series",
        "The CPUE as it was read, in the units of the file.",
        lambda sheet: plot_series(sheet.subplots(), series.index, series["cpue"]),
        alt="CPUE against year.",
        size=(7, 2.4),
    )
    yield Table(
        "Fits",
        "Least-squares fits of ln(R/P) = ln α − βP, "
        "where the indices of recruits, R, and of parents, P, are both made from the CPUE.",
        fits[list(_FIT_COLUMNS)].rename(columns=_FIT_COLUMNS),
        digits=_DIGITS,
        notes=[f"Disregard method {unsuited}: your fish do not spawn at some of the ages that it assumes."]
        if unsuited
        else [],
        made_by=name_of(fit_ricker),
    )
    if "flow_alpha" in fits:
        yield Table(
            "Fits with flow",
            "The same fits with a term γH, where H is the flow of the spawning year less its mean.",
            fits[list(_FLOW_COLUMNS)].rename(columns=_FLOW_COLUMNS).dropna(how="all"),
            digits=_DIGITS,
            made_by=name_of(fit_ricker),
        )
    size = (7.0, 0.9 + 1.7 * math.ceil(len(fits) / 4))
    yield Figure(
        "Curves",
        "Each method's pairs of stock and recruits, with its fitted curve.",
        lambda sheet: draw_each_method(sheet, test=False),
        alt="A panel for each method: recruit index against stock index, with a dashed Ricker curve.",
        size=size,
        made_by=name_of(fit_ricker),
    )
    yield Figure(
        "Test",
        "What each method estimates from simulated stocks of known α, against what it estimates from this "
        "series. Where the band is flat, the estimate says little about the truth.",
        lambda sheet: draw_each_method(sheet, test=True),
        alt="A panel for each method: a band of estimated alpha against true alpha, crossed by the real "
        "estimate.",
        title="Could the fits tell one α from another?",
        size=size,
        made_by=name_of(plausible_alphas),
    )
    yield Table(
        "Plausible alphas",
        f"The lowest and highest true α that each method does not reject at {1 - level:.0%}, and the lasting "
        "extra mortality, 1 − 1/α, that a stock with that α can bear.",
        plausibility.interval(level)[list(_RANGE_COLUMNS)]
        .rename(columns=_RANGE_COLUMNS)
        .rename_axis("Method"),
        digits=dict(zip(_RANGE_COLUMNS.values(), (2, "g", "g", ".0%", ".0%"), strict=True)),
        notes=[f"No α above {plausibility.alphas[-1]:g} was tried. A blank means that every α was rejected."],
        made_by=name_of(plausible_alphas),
    )
