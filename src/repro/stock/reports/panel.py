"""The exhibits of `repro multistock`."""

from collections.abc import Iterator

from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.multistock import Comparison, Fit, Panel, compare
from repro.multistock import fit as fit_model
from repro.multistock.curves import best_ricker, stock_curves
from repro.plots.multistock import (
    curve_grid,
    names_height,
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
    yield Figure(
        "Panel",
        "Survival from spawner to recruit in each stock and brood year. Grey means no usable data.",
        lambda sheet: plot_coverage(sheet.subplots(), panel),
        alt="A coloured grid of log recruits per spawner, stocks by brood years.",
        size=(7, max(1 + names_height(panel.stocks), 2.4)),
    )
    yield Table(
        "Models",
        "Each model that could be fitted, on n stock-years with k coefficients. Lower scores are better.",
        comparison.to_frame().set_index("model")[list(_SCORES)].rename(columns=_SCORES).rename_axis("Model"),
        digits={"Residual SD": 3, "AIC": 1, "AICc": 1, "BIC": 1},
        made_by=name_of(compare),
    )
    yield Figure(
        "Scores",
        "How far each model lies behind the best, by three criteria.",
        lambda sheet: plot_scores(sheet.subplots(), comparison),
        alt="AIC, AICc and BIC above the lowest, for each model.",
        size=(7, 1.2 + 0.25 * len(comparison.fits)),
        made_by=name_of(compare),
    )
    yield curves(best, "Stocks", "the best by AICc")
    if (ricker := best_ricker(comparison)) is not best:
        yield curves(ricker, "Stocks without p", "the best in which they keep their usual meaning")
    yield Figure(
        "Curves",
        f"Each stock's recruits, scaled to an average year, and its curve by Model {best.model.name}.",
        lambda sheet: plot_stock_recruit(sheet, best),
        alt="A panel for each stock: recruits against spawners with a fitted curve.",
        size=(7, curve_grid(panel.stocks).height),
        made_by=name_of(fit_model),
    )
    if {"delta", "alpha"} & set(best.model.symbols):
        yield Figure(
            "Year effects",
            f"The good and bad years that the stocks share, by Model {best.model.name}, with 95% intervals.",
            lambda sheet: plot_year_effects(sheet.subplots(), best),
            alt="Year effects on log survival against brood year.",
            size=(7, 3 + (names_height(panel.regions) if "alpha" in best.model.symbols else 0.2)),
            made_by=name_of(fit_model),
        )
    yield coefficients(best)


def curves(fit: Fit, label: str, which: str) -> Table:
    headings = {"region": "Region", "n": "Years"} | {
        f"{term}_{end}": f"{term}, {end} 95%" for term in "ab" for end in ("lower", "upper")
    }
    values = stock_curves(fit).rename(columns=headings).rename_axis("Stock")
    numbers = list(values.columns[2:])
    return Table(
        label,
        f"Each stock's productivity a and density dependence b by Model {fit.model.name}, {which}.",
        values[[*numbers, "Years", "Region"]],
        digits={column: ".2e" if column[0] == "b" else 2 for column in numbers},
        made_by=name_of(stock_curves),
    )


def coefficients(fit: Fit) -> Table:
    rows = fit.interval()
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
        made_by=name_of(fit_model),
    )
