"""The utilities' fits to the real Hudson series: Table 7, Figures 7 and 8, and what the text says of them."""

from __future__ import annotations

from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.documents.hudson.cpue_file import WITH_FLOW_IN_UT_58
from repro.documents.hudson.inputs import OLDEST_IN_MATRIX, flow_sd, hudson_methods, hudson_series
from repro.documents.hudson.panels import finish_panel, panel_grid, sheet_size, top_legend
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.summary import GAMMA_SCALE
from repro.exhibits import Figure, Table, as_unavailable, claims, name_of, uncounted
from repro.plots.ricker import plot_fit, plot_series
from repro.plots.style import BLACK
from repro.ricker import Method, fit_ricker, striped_bass

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Sheet

BETA_LEVEL, GAMMA_LEVEL = 0.05, 0.10
SPONSORED = ["B", "D", "F", "P", "Q"]  # the fits that the utilities stood by
FLOW_MEASURE = "The statistic of river flow that equals 3,471 (Eq. 7)"
FIGURE_7_AGE = "Figure 7's caption: oldest age in the matrix at a survival of 0.43"
MOST_PAIRS, GAMMA_TESTS = "Most pairs given by any method", "Tests of γ in Table 7"
METHOD_NAMES = {
    **{method.code: method.name for method in hudson_methods()},
    "P": "Lags 5 to 9, weighted by females",
    "Q": "Lags 5 to 9, weighted by eggs",
    "X": "Matrix: eggs, with density in fish",
    "Y": "Matrix: eggs, with density in eggs",
    "Z": "Matrix: fish, with density in fish",
}
UNCORRECTED_CPUE = {1956: 8634, 1972: 2835}  # Exhibit UT-58, from the testimony's footnote on page 24


def _all_fits(series: pd.DataFrame) -> pd.DataFrame:
    """A row for each row of Table 7; `lagged_` columns use the next year's flow."""

    def fits(methods: tuple[Method, ...], flow_lag: int = 0) -> pd.DataFrame:
        return fit_ricker(series["cpue"], methods, flow=series["flow"], flow_lag=flow_lag).to_frame()

    lags = hudson_methods()[:9]
    matrices = [
        fits(hudson_methods(survival, oldest)[9:]).add_suffix(f" ({survival:.2f})", axis=0)
        for survival, oldest in ((0.43, 10), (0.60, 11))
    ]
    return pd.concat([fits(lags).join(fits(lags, 1).add_prefix("lagged_")), *matrices]).sort_index()


def method_key(parameters: Parameters | None = None) -> Table:
    """The twelve ways of making indices of parents and recruits."""
    years = len(hudson_series(parameters))
    rows = {
        each.code: (METHOD_NAMES[each.code], each.spawning_years(years).size) for each in hudson_methods()
    }
    return Table(
        "The twelve methods",
        f"The letter of each method, and the number of parent-recruit pairs that it gets from {years} years.",
        pd.DataFrame.from_dict(rows, orient="index", columns=["Method", "Pairs"]).rename_axis("Code"),
    )


def table_7(parameters: Parameters | None = None) -> Table:
    """Every method fitted to the real series."""
    fits = _all_fits(hudson_series(parameters))
    columns = {"α": fits["alpha"], "β significant": fits["beta_p"] < BETA_LEVEL, "r²": fits["r2"]}
    for prefix, label in (("flow", "flow"), ("lagged_flow", "next flow")):
        columns[f"α, {label}"] = fits[f"{prefix}_alpha"]
        columns[f"γ × 10⁵, {label}"] = fits[f"{prefix}_gamma"] * GAMMA_SCALE
        columns[f"r², {label}"] = fits[f"{prefix}_r2"]
    return Table(
        "Table 7",
        "Ricker curves fitted to the Hudson series by each method. The first three columns leave out river "
        "flow, the next three include the flow of the spawning year, and the last three that of the "
        "following year. The test of β is at the 5% level. Each matrix method is fitted twice: with an "
        "adult survival of 0.43 and ages 3-10, and with a survival of 0.60 and ages 3-11.",
        pd.DataFrame(columns).rename_axis("Method"),
        notes=[
            "The testimony does not print the weights of methods P and Q or the fertilities in the matrix, "
            "so we took them from the guide to its program (Christensen, Kirk and Goodyear 1982). We use "
            "the fertilities as the guide rounds them, because our fits then match the printed Table 7 more "
            "closely. The rounding affects only the last digits of the rows for method Y."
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


def series_claims(parameters: Parameters | None = None) -> Table:
    """What the testimony's text says about the real series and its fits."""
    series = hudson_series(parameters)
    cpue, fits = series["cpue"], _all_fits(series)
    gamma_p = fits[["flow_gamma_p", "lagged_flow_gamma_p"]].stack().dropna()
    significant = list(gamma_p.index[gamma_p < GAMMA_LEVEL])
    uncorrected = hudson_series()
    uncorrected.loc[list(UNCORRECTED_CPUE), "cpue"] = list(UNCORRECTED_CPUE.values())
    earlier = fit_ricker(uncorrected["cpue"], flow=uncorrected["flow"]).to_frame().loc[SPONSORED]
    earlier_significant = "Before the data were corrected: methods with a significant γ"
    means = {
        "Mean α of methods B, D, F, P and Q": fits.loc[SPONSORED, "alpha"].mean(),
        "Mean γ of methods B, P and Q": fits.loc[WITH_FLOW_IN_UT_58, "flow_gamma"].mean(),
    }
    values = {
        "Coefficient of variation of the CPUE": cpue.std() / cpue.mean(),
        "SD of flow (the text calls it the variance)": series["flow"].std(),
        "Neither the CPUE nor its logarithm fails a test of normality": all(
            map(_looks_normal, (cpue.to_numpy(float), np.log(cpue.to_numpy(float))))
        ),
        MOST_PAIRS: fits["n"].max(),
        **means,
        GAMMA_TESTS: gamma_p.size,
        "Of those, significant at 10%": len(significant),
        "The only significant one is method A with the next year's flow": significant
        == [("A", "lagged_flow_gamma_p")],
        "Before the data were corrected: mean α of B, D, F, P and Q": earlier["alpha"].mean(),
        "Before the data were corrected: mean α of B, P and Q with flow": earlier.loc[
            WITH_FLOW_IN_UT_58, "flow_alpha"
        ].mean(),
        earlier_significant: " ".join(earlier.index[earlier["flow_gamma_p"] < GAMMA_LEVEL]),
        "Generation time at a survival of 0.40, years": striped_bass(0.40).generation_time,
        FLOW_MEASURE: flow_measure(flow_sd()),
        FIGURE_7_AGE: OLDEST_IN_MATRIX,
    }
    missing = (
        "This needs the uncorrected series, and the testimony gives only two of the values that were "
        f"changed. With those two, the p value of γ is {earlier.loc['B', 'flow_gamma_p']:.3f} for method B "
        f"and {earlier.loc['F', 'flow_gamma_p']:.3f} for method F, against a limit of 0.1."
    )
    return claims(
        "series",
        "The numbers and statements that the testimony's text gives for the Hudson series, as we compute "
        "them.",
        values,
        marks=[
            as_unavailable(missing, rows=[earlier_significant]),
            uncounted("This is a sample size.", rows=[MOST_PAIRS, GAMMA_TESTS]),
            uncounted("This is an average of values in Table 7.", rows=means),
        ],
        notes=[
            "The last six rows concern the testimony's own data and wording, so they never change in a "
            "rerun. The generation time is the utilities' figure, which we read as the mean age of parents."
        ],
        title="Statements about the real series",
    )


def series_figure(parameters: Parameters) -> Figure:
    """The real series, and the curve that the 5-year lag fits to it."""
    cpue, method = hudson_series(parameters)["cpue"] / 1000, hudson_methods()[1]
    fit = fit_ricker(cpue, [method]).without_flow

    def draw(sheet: Sheet) -> None:
        by_year, paired = sheet.subplots(1, 2)
        plot_series(by_year, cpue.index, cpue, "CPUE (thousands)")
        by_year.locator_params(axis="x", integer=True)
        plot_fit(paired, cpue, method, fit.alpha[0], fit.beta[0])
        top = paired.get_ylim()[1]
        label = f"Slope at the origin, α = {fit.alpha[0]:.2f}"
        paired.plot([0, top / fit.alpha[0]], [0, top], ":", color=BLACK, label=label)
        paired.set(xlabel="Parents: CPUE (thousands)", ylabel="Recruits: CPUE five years later")
        sheet.legend(*paired.get_legend_handles_labels(), loc="outside upper center", ncols=4)

    return Figure(
        "The real series and its curve",
        f"The Hudson's catch rates for {cpue.index[0]}-{cpue.index[-1]} (left), and the Ricker curve fitted "
        "to the same values paired five years apart (right). On the replacement line, recruits equal "
        "parents.",
        draw,
        alt="A time series of catch rates, and a scatter plot of recruits against parents with a fitted "
        f"curve whose slope at the origin is {fit.alpha[0]:.2f}.",
        size=(7, 3.2),
        made_by=name_of(fit_ricker),
    )


def _draw_pair(panels: list[Axes], letters: str, method: Method, series: pd.DataFrame) -> None:
    """A method's fit without flow and with it, the second at mean flow."""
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


def figure_7(parameters: Parameters | None = None) -> Figure:
    """The real series and the fits of the nine lag methods."""
    series = hudson_series(parameters)

    def draw(sheet: Sheet) -> None:
        panels = panel_grid(
            sheet, 20, "Stock index (thousands); year in a and b", "Recruit index (thousands)"
        )
        for axes, column, title in zip(
            panels, ("cpue", "flow"), ("(a) CPUE, thousands", "(b) Flow, 1,000 ft³/s"), strict=False
        ):
            plot_series(axes, series.index, series[column] / 1000)
            finish_panel(axes, title)
        for place, method in zip(range(2, 20, 2), hudson_methods(), strict=False):
            _draw_pair(panels[place : place + 2], ascii_uppercase[place : place + 2], method, series)
        top_legend(sheet, panels[2])

    return Figure(
        "Figure 7",
        "The Hudson's catch rates (a) and river flow (b), and the Ricker curves that methods A to Q fit "
        "without flow and with it. A curve that includes flow is drawn at the mean flow.",
        draw,
        alt="Two time series and 17 scatter plots of recruits against stock. Each scatter plot has a fitted "
        "Ricker curve and the replacement line.",
        size=sheet_size(20),
    )


def figure_8(parameters: Parameters | None = None) -> Figure:
    """The fits of the three matrix methods."""
    series = hudson_series(parameters)

    def draw(sheet: Sheet) -> None:
        panels = panel_grid(sheet, 6, "Stock index (thousands)", "Recruit index (thousands)", columns=2)
        for place, method in zip(range(0, 6, 2), hudson_methods()[9:], strict=True):
            _draw_pair(panels[place : place + 2], ascii_uppercase[place : place + 2], method, series)
        top_legend(sheet, panels[0])

    return Figure(
        "Figure 8",
        "The Ricker curves that the three matrix methods fit to the Hudson series, with an adult survival of "
        "0.43 and ages 3-10. Method X uses both the number of parents and their eggs, so we draw its curve "
        "with the two held in proportion.",
        draw,
        alt="Six scatter plots of recruits against stock. Each has a fitted Ricker curve and the "
        "replacement line.",
        size=sheet_size(6, columns=2),
    )
