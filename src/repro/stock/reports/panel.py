"""The exhibits of `repro multistock`."""

import math
from collections.abc import Iterator

from repro.exhibits import Exhibit, Figure, Table
from repro.multistock import Comparison, Fit, Panel
from repro.plots.multistock import (
    MOST_PANELS,
    plot_coverage,
    plot_scores,
    plot_stock_recruit,
    plot_year_effects,
)

__all__: list[str] = []

_SCORES = {
    "title": "Terms",
    "n": "n",
    "k": "k",
    "residual_sd": "Residual SD",
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
}
_ESTIMATES = {"estimate": "Estimate", "standard_error": "SE", "lower": "Lower 95%", "upper": "Upper 95%"}


def exhibits(panel: Panel, comparison: Comparison) -> Iterator[Exhibit]:
    best = comparison.best
    shown = min(len(panel.stocks), MOST_PANELS)
    yield Figure(
        "Panel",
        "Survival from spawner to recruit in each stock and brood year. Grey: no usable row.",
        lambda sheet: plot_coverage(sheet.subplots(), panel),
        alt="A coloured grid of log recruits per spawner, stocks by brood years.",
        size=(7, max(1 + 0.2 * shown, 2.4)),
    )
    yield Table(
        "Models",
        "Each model that could be fitted, on n stock-years with k coefficients. Lower scores are better.",
        comparison.table().set_index("model")[list(_SCORES)].rename(columns=_SCORES).rename_axis("Model"),
        digits={"Residual SD": 3, "AIC": 1, "AICc": 1, "BIC": 1},
    )
    yield Figure(
        "Scores",
        "How far each model lies behind the best, by three criteria.",
        lambda sheet: plot_scores(sheet.subplots(), comparison),
        alt="AIC, AICc and BIC above the lowest, for each model.",
        size=(7, 1.2 + 0.25 * len(comparison.fits)),
    )
    yield Figure(
        "Curves",
        f"Each stock's recruits, scaled to an average year, and its curve by Model {best.model.name}.",
        lambda sheet: plot_stock_recruit(sheet, best),
        alt="A panel for each stock: recruits against spawners with a fitted curve.",
        size=(7, 0.8 + 1.5 * math.ceil(shown / 4)),
    )
    if {"delta", "alpha"} & set(best.model.symbols):
        yield Figure(
            "Year effects",
            f"The good and bad years that the stocks share, by Model {best.model.name}, with 95% intervals.",
            lambda sheet: plot_year_effects(sheet.subplots(), best),
            alt="Year effects on log survival against brood year.",
            size=(7, 3),
        )
    yield coefficients(best)


def coefficients(fit: Fit) -> Table:
    rows = fit.confidence_interval()
    labels = [
        term
        if label == term
        else f"{term}: {', '.join(map(str, label)) if isinstance(label, tuple) else label}"
        for term, label in zip(rows["term"], rows["label"], strict=True)
    ]
    return Table(
        "Coefficients",
        f"The coefficients of Model {fit.model.name}, the best by AICc.",
        rows[list(_ESTIMATES)].rename(columns=_ESTIMATES).set_axis(labels).rename_axis("Coefficient"),
        notes=["; ".join(f"{term.symbol}: {term.meaning}" for term in fit.model.all_terms) + "."],
    )
