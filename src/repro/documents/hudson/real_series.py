"""The utilities' fits to the real Hudson series: Table 7, Figures 7 and 8, and what the text says of them."""

from __future__ import annotations

from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.documents.hudson.inputs import FLOW_SD, OLDEST_IN_MATRIX, hudson_methods, hudson_series
from repro.documents.hudson.panels import finish_panel, panel_grid, sheet_size, top_legend
from repro.documents.hudson.summary import GAMMA_SCALE
from repro.exhibits import Figure, Table, claims, name_of, remark, uncounted
from repro.plots.ricker import plot_fit, plot_series
from repro.ricker import Method, fit_ricker, striped_bass

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Sheet

BETA_LEVEL, GAMMA_LEVEL = 0.05, 0.10
SPONSORED = ["B", "D", "F", "P", "Q"]  # the fits that the utilities stood by
WITH_FLOW_IN_UT_58 = ["B", "P", "Q"]
FLOW_MEASURE = "What Eq. 7's 3,471 is of the flow"
FIGURE_7_AGE = "Figure 7's caption: oldest age in the matrix at a survival of 0.43"
MOST_PAIRS, GAMMA_TESTS = "Most pairs given by any method", "Tests of γ in Table 7"
UNCORRECTED_CPUE = {1956: 8634, 1972: 2835}  # Exhibit UT-58, from the testimony's footnote on page 24


def _all_fits() -> pd.DataFrame:
    """A row for each row of Table 7; `lagged_` columns use the next year's flow."""
    series = hudson_series()

    def fits(methods: tuple[Method, ...], flow_lag: int = 0) -> pd.DataFrame:
        return fit_ricker(series["cpue"], methods, flow=series["flow"], flow_lag=flow_lag).to_frame()

    lags = hudson_methods()[:9]
    matrices = [
        fits(hudson_methods(survival, oldest)[9:]).add_suffix(f" ({survival:.2f})", axis=0)
        for survival, oldest in ((0.43, 10), (0.60, 11))
    ]
    return pd.concat([fits(lags).join(fits(lags, 1).add_prefix("lagged_")), *matrices]).sort_index()


def method_key() -> Table:
    years = len(hudson_series())
    rows = {method.code: (method.name, method.spawning_years(years).size) for method in hudson_methods()}
    values = pd.DataFrame.from_dict(rows, orient="index", columns=["Method", "Pairs"]).rename_axis("Code")
    return Table(
        "The twelve methods", f"Their codes, and the pairs that each gets from {years} years.", values
    )


def table_7() -> Table:
    fits = _all_fits()
    columns = {"α": fits["alpha"], "β significant": fits["beta_p"] < BETA_LEVEL, "r²": fits["r2"]}
    for prefix, label in (("flow", "flow"), ("lagged_flow", "next flow")):
        columns[f"α, {label}"] = fits[f"{prefix}_alpha"]
        columns[f"γ × 10⁵, {label}"] = fits[f"{prefix}_gamma"] * GAMMA_SCALE
        columns[f"r², {label}"] = fits[f"{prefix}_r2"]
    return Table(
        "Table 7",
        "Ricker fits to the Hudson series: without flow, with the flow of the spawning year, and with that "
        "of the next year. β is tested at 5%. The matrix methods assume a survival of 0.43 (ages 3-10) or "
        "0.60 (ages 3-11).",
        pd.DataFrame(columns).rename_axis("Method"),
        notes=[
            "The weights of P and Q and the matrix's rounded fertilities are those in the SRVAL guide's "
            "sample deck (Christensen, Kirk and Goodyear 1982). The rounded fertilities were preferred to "
            "Table 8's unrounded ones by comparing with print; the choice moves only the Y rows' last digits."
        ],
        made_by=name_of(fit_ricker),
    )


def _looks_normal(values: np.ndarray) -> bool:
    """Kolmogorov-Smirnov (Lilliefors' form) and Fisher's g1 and g2 tests, each at 5%."""
    from scipy.stats import kurtosis, skew
    from statsmodels.stats.diagnostic import lilliefors

    n = len(values)
    skew_variance = 6 * n * (n - 1) / ((n - 2) * (n + 1) * (n + 3))
    kurtosis_variance = 4 * (n**2 - 1) * skew_variance / ((n - 3) * (n + 5))
    scores = (
        skew(values, bias=False) / skew_variance**0.5,
        kurtosis(values, bias=False) / kurtosis_variance**0.5,
    )
    return bool(lilliefors(values)[1] > 0.05 and np.abs(scores).max() < 1.96)


def flow_measure(stated: float) -> str | None:
    """Which measure of the real flow's spread rounds to this number."""
    flow = hudson_series()["flow"]
    return {round(flow.var()): "variance", round(flow.std()): "standard deviation"}.get(round(stated))


def series_claims() -> Table:
    series, fits = hudson_series(), _all_fits()
    cpue = series["cpue"]
    gamma_p = fits[["flow_gamma_p", "lagged_flow_gamma_p"]].stack().dropna()
    earlier_cpue = cpue.copy()
    earlier_cpue.update(pd.Series(UNCORRECTED_CPUE))
    earlier = fit_ricker(earlier_cpue, flow=series["flow"]).to_frame().loc[SPONSORED]
    earlier_significant = "Before the data were corrected: methods with a significant γ"
    values = {
        "Coefficient of variation of the CPUE": cpue.std() / cpue.mean(),
        "SD of flow (the text calls it the variance)": series["flow"].std(),
        "Neither the CPUE nor its logarithm fails a test of normality": all(
            map(_looks_normal, (cpue.to_numpy(float), np.log(cpue.to_numpy(float))))
        ),
        MOST_PAIRS: fits["n"].max(),
        "Mean α of methods B, D, F, P and Q": fits.loc[SPONSORED, "alpha"].mean(),
        "Mean γ of methods B, P and Q": fits.loc[WITH_FLOW_IN_UT_58, "flow_gamma"].mean(),
        GAMMA_TESTS: gamma_p.size,
        "Of those, significant at 10%": int((gamma_p < GAMMA_LEVEL).sum()),
        "The significant one is method A with the next year's flow": bool(
            gamma_p["A", "lagged_flow_gamma_p"] < GAMMA_LEVEL
        ),
        "Before the data were corrected: mean α of B, D, F, P and Q": earlier["alpha"].mean(),
        "Before the data were corrected: mean α of B, P and Q with flow": earlier.loc[
            WITH_FLOW_IN_UT_58, "flow_alpha"
        ].mean(),
        earlier_significant: " ".join(earlier.index[earlier["flow_gamma_p"] < GAMMA_LEVEL]),
        "Generation time at a survival of 0.40, years": striped_bass(0.40).generation_time,
        FLOW_MEASURE: flow_measure(FLOW_SD),
        FIGURE_7_AGE: OLDEST_IN_MATRIX,
    }
    tried = (
        "The testimony gives two of the uncorrected CPUE values and says that several others differed "
        f"slightly. With those two, the p value of γ is {earlier.loc['B', 'flow_gamma_p']:.3f} for B and "
        f"{earlier.loc['F', 'flow_gamma_p']:.3f} for F."
    )
    return claims(
        "series",
        "The real series and its fits.",
        values,
        marks=[
            remark(tried, rows=[earlier_significant]),
            uncounted("A sample size.", rows=[MOST_PAIRS, GAMMA_TESTS]),
        ],
        notes=["The generation time is the utilities' figure; we read it as the mean age of parents."],
    )


def _draw_pair(panels: list[Axes], letters: str, method: Method) -> None:
    """A method's fit without flow and with it, the second at mean flow."""
    series = hudson_series()
    cpue = series["cpue"] / 1000
    fit = fit_ricker(cpue, [method], flow=series["flow"]).to_frame().iloc[0]
    for axes, letter, prefix, label in zip(panels, letters, ("", "flow_"), ("", " + flow"), strict=True):
        alpha = fit[f"{prefix}alpha"]
        if np.isnan(alpha):
            axes.set_axis_off()
            axes.text(
                0.5,
                0.5,
                "No single spawning\nyear, so not fitted",
                ha="center",
                va="center",
                fontsize=8,
                transform=axes.transAxes,
            )
            finish_panel(axes, f"({letter.lower()}) {method.code}{label}")
        else:
            plot_fit(axes, cpue, method, alpha, fit[f"{prefix}beta"])
            finish_panel(axes, f"({letter.lower()}) {method.code}{label}: α = {alpha:.2f}")


def figure_7() -> Figure:
    def draw(sheet: Sheet) -> None:
        series = hudson_series() / 1000
        panels = panel_grid(
            sheet, 20, "Stock index (thousands); year in a and b", "Recruit index (thousands)"
        )
        for axes, column, title in zip(
            panels, ("cpue", "flow"), ("(a) CPUE, thousands", "(b) Flow, 1,000 ft³/s"), strict=False
        ):
            plot_series(axes, series.index, series[column])
            finish_panel(axes, title)
        for place, method in zip(range(2, 20, 2), hudson_methods(), strict=False):
            _draw_pair(panels[place : place + 2], ascii_uppercase[place : place + 2], method)
        top_legend(sheet, panels[2])

    return Figure(
        "Figure 7",
        "The Hudson series, and the nine lag methods fitted to it without and with flow. Curves with flow "
        "are drawn at mean flow.",
        draw,
        alt="Two time series and 17 scatter plots of recruits against stock. Each cloud of points is roughly "
        "level and lies far from the origin, where the slope of the fitted dome is read.",
        size=sheet_size(20),
    )


def figure_8() -> Figure:
    def draw(sheet: Sheet) -> None:
        panels = panel_grid(sheet, 6, "Stock index (thousands)", "Recruit index (thousands)", columns=2)
        for place, method in zip(range(0, 6, 2), hudson_methods()[9:], strict=True):
            _draw_pair(panels[place : place + 2], ascii_uppercase[place : place + 2], method)
        top_legend(sheet, panels[0])

    return Figure(
        "Figure 8",
        "The three matrix methods on the Hudson series, with a survival of 0.43 and ages 3-10. X has three "
        "variables, so its curve is drawn with the number of parents held in proportion to their eggs.",
        draw,
        alt="Six scatter plots of recruits against stock. The stock index varies little, and the fitted "
        "curves range from nearly straight to a very tall dome.",
        size=sheet_size(6, columns=2),
    )
