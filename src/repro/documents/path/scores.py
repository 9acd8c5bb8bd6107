"""Table 1: what can be said of the AIC and BIC scores without the data."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import pandas as pd

from repro.documents.path import recovery
from repro.documents.path.simulation import UPRIVER, simulate_panel
from repro.exhibits import Figure, Table, as_input, as_unavailable, claims, remark, uncounted
from repro.multistock import standard_models
from repro.multistock.fitting import fit_quietly
from repro.plots.style import BLUE, GREY, PRINT, VERMILION

if TYPE_CHECKING:
    import matplotlib.figure

DECISIVE = 10  # points of AIC or BIC, by the usual rule of thumb
COUNTABLE = ["1", "2", "3", "4"]
_NO_DATA = "This needs the spawners, recruits and passage survivals, which the memo does not print."


def table_1() -> Table:
    columns = [f"{score} {end}" for score in ("AIC", "BIC") for end in ("lowest", "highest")]
    return Table(
        "Table 1",
        "The memo's scores for Models 1 to 5, which we cannot refit. Each range spans "
        "four versions of a model.",
        pd.DataFrame(index=recovery.score_gaps().index.rename("Model"), columns=columns, dtype=float),
        marks=[as_unavailable(_NO_DATA)],
    )


def gap_table() -> Table:
    """BIC - AIC from the parameter counts of our own Models 1 to 4, which depend on no simulated value."""
    n, stocks = recovery.panel_size()
    panel, models = simulate_panel(seed=0).panel, standard_models(UPRIVER)
    counts = pd.Series({name: fit_quietly(models[name], panel).k for name in COUNTABLE})
    counts["5"] = recovery.nearest_counts(n)["5"]
    gaps = counts * (math.log(n) - 2)
    implied = recovery.score_gaps()["lowest"] / (math.log(n) - 2)
    values = {
        "k": counts,
        "BIC − AIC (lowest)": gaps,
        "BIC − AIC (highest)": gaps.drop("1"),
        "k that Table 1 implies": implied,
    }
    tried = (
        f"At n = {n} this difference needs {implied['5']:.2f} parameters, and we show the nearest whole "
        "number. Counting the error variance or more regions cannot help, because that changes k by whole "
        "numbers. A fit of 98 parameters to 403 stock-years would give the printed difference."
    )
    return Table(
        "Table 1: differences",
        f"BIC minus AIC, computed as k (ln n − 2) for k parameters and n = {n} stock-years of {stocks} "
        "stocks.",
        pd.DataFrame(values, index=counts.index).rename_axis("Model"),
        digits={"k": 0, "k that Table 1 implies": 2},
        marks=[
            as_input("We used this to recover n and the number of stocks.", rows=["1", "4"]),
            uncounted(
                "This is the same difference at the other end of the range.", columns=["BIC − AIC (highest)"]
            ),
            remark(tried, rows=["5"]),
        ],
        notes=[
            "The memo does not print these differences: we subtracted its scores in Table 1. They show that "
            "k does not count the error variance."
        ],
    )


def memo_scores_figure() -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        scores = {f"{score}, as printed": recovery.memo_scores(score) for score in ("AIC", "BIC")}
        scores["−2 ln L, as implied"] = recovery.memo_deviances()
        grid = sheet.subplots(1, len(scores), sharey=True)
        for axes, (name, ends) in zip(grid, scores.items(), strict=True):
            for row, span in enumerate(ends.to_numpy()):
                axes.plot(span, [row, row], "o-", color=PRINT, linewidth=2, label=f"Model {ends.index[row]}")
            axes.axvline(ends.loc["1", "lowest"], color=GREY, linestyle=":", zorder=0)
            axes.set_xlabel(name)
        grid[0].set_yticks(range(len(ends)), [f"Model {name}" for name in ends.index])
        grid[0].invert_yaxis()

    return Figure(
        "The memo's scores",
        "The scores of Table 1, and the lack of fit that remains when the penalty for parameters is removed. "
        "Lower is better, and the dotted line marks Model 1.",
        draw,
        alt="Ranges of three scores for five models. Models 1 and 2 lead on AIC and fit, Model 3 on BIC.",
        size=(7, 2.2),
    )


def sample_size_figure() -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        axes = sheet.subplots()
        misfit = recovery.gap_misfit(COUNTABLE)
        best = misfit.idxmin()
        axes.loglog(misfit.index, misfit, ".", color=BLUE, markersize=2, label="Largest miss")
        axes.axhline(recovery.GAP_ROUNDING, color=GREY, linestyle="--", linewidth=1)
        axes.text(
            600, recovery.GAP_ROUNDING * 0.94, "rounding can explain anything below this line", va="top"
        )
        axes.plot(best, misfit[best], "o", color=VERMILION)
        axes.annotate(f"n = {best}", (best, misfit[best]), xytext=(7, -3), textcoords="offset points")
        axes.set(xlim=(100, 5200), ylim=(0.04, 4), xlabel="Sample size n (stock-years)")
        axes.set_ylabel("Largest mismatch (points of score)")
        axes.set_xticks([100, 200, 500, 1000, 2000, 5000], ["100", "200", "500", "1000", "2000", "5000"])
        axes.set_yticks([0.05, 0.1, 0.3, 1, 3], ["0.05", "0.1", "0.3", "1", "3"])

    return Figure(
        "The hidden sample size",
        "For each sample size, we chose the whole numbers of parameters that best match the printed "
        "differences between BIC and AIC for Models 1 to 4. The dot shows the largest mismatch that remains. "
        "Samples smaller than those shown would need more parameters than observations.",
        draw,
        alt="A cloud of points above the rounding limit for every sample size but one.",
        size=(7, 3.2),
        title="Only one sample size fits the scores",
    )


def score_claims() -> Table:
    aic, bic = recovery.memo_scores("AIC"), recovery.memo_scores("BIC")

    def behind(scores: pd.DataFrame, model: str, other: str) -> float:
        """How far the best version of one model trails the worst of another."""
        return float(scores.loc[model, "lowest"] - scores.loc[other, "highest"])

    def alike(scores: pd.DataFrame, model: str, other: str) -> bool:
        return max(behind(scores, model, other), behind(scores, other, model)) <= DECISIVE

    flow = "Flow has positive coefficients in Model 10"
    slight = "It is only slightly worse"
    return claims(
        "scores",
        "What Section 3 says of the scores, checked against Table 1.",
        {
            "Model 4 is worse than Model 1 by AIC": behind(aic, "4", "1") > 0,
            slight: alike(aic, "4", "1"),
            "Models 4 and 1 are alike by BIC": alike(bic, "4", "1"),
            "Scaling passage mortality improves the scores": all(
                (s.loc["3"] < s.loc["4"]).all() for s in (aic, bic)
            ),
            "Regional and common year effects are alike by AIC": alike(aic, "5", "4"),
            "Regional year effects are much worse by BIC": behind(bic, "5", "4") > DECISIVE,
            flow: None,
        },
        title="What the memo says about its scores",
        marks=[
            as_unavailable(_NO_DATA, rows=[flow]),
            remark(
                "The difference is large by our rule, but the memo gives no rule of its own. Its words would "
                "suit Model 2, which also uses a passage model but rescales it.",
                rows=[slight],
            ),
        ],
        notes=[f'We call two models "alike" if their ranges come within {DECISIVE} points of each other.'],
    )
