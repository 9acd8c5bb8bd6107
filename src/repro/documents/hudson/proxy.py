"""Chapter 4: is the best lag the age that leads the catch, or the generation time?"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from repro.documents.hudson.inputs import in_hudson_thousands
from repro.documents.hudson.panels import finish_panel, panel_grid, sheet_size, top_legend
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.repeats import claim_envelopes, repeats_of, untestable
from repro.documents.hudson.runs import PROXY_START, proxy_spec, shown_run, shown_summary
from repro.documents.hudson.summary import CODES, STATISTICS, Analysis
from repro.documents.hudson.tables import run_table
from repro.exhibits import Figure, Table, claims, name_of, uncounted
from repro.plots.ricker import plot_fit, plot_series
from repro.ricker import bearable_mortality, fit_ricker, spectra

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Sheet

A, B, F, X, Y, Z = map(CODES.index, "ABFXYZ")
MEAN, BIAS, SD, MSE, MAXIMUM = map(STATISTICS.index, ("Mean", "Bias", "SD", "MSE", "Maximum"))
CHOICES = (
    "The testimony leaves out some settings, which we chose by comparing our results with this table. The "
    f"population starts at {PROXY_START} of its equilibrium, which sets the phase of the cycle and so the "
    "last digits. Lags 6, 7 and 8 are weighted by spawners in method P and by eggs in method Q. The matrix "
    "covers ages 6-8, and takes the catch to be of age 5."
)
HALFWAY = (
    "We keep each estimate to four digits, as the authors' punched cards did. A value that then lies exactly "
    "halfway is rounded down, which is also a rule that we inferred from this table."
)
ALWAYS_BETTER = "Replicates in which the 7-year lag beats the 5-year lag"
TRUE_LIMIT = "Run 933: the extra mortality that the stock can really bear, %"
NONE_TOO_HIGH = "Estimates above the true α"
BETTER_THAN_7 = "Methods with a smaller MSE than the 7-year lag"
MSE_FACTOR = "Eq. 18: the factor on the squared bias in the MSE"
ABOVE_TRUTH = "Run 932: methods with an estimate above the true α"
BETTER_MATRICES = "Run 932: matrix methods with a smaller MSE than the 7-year lag"
SCATTER_OF_Y = "Run 932: rank of Y, from the most variable"
POSSIBLE = {ABOVE_TRUTH: (0, len(CODES)), BETTER_MATRICES: (0, 3), SCATTER_OF_Y: (1, len(CODES))}
NOISE_RULE = (
    "The testimony does not say how much noise this Run had. We adjust it until the series reach the target "
    "coefficient of variation, as the authors did in their Chapter 5."
)


def table_2(parameters: Parameters) -> Table:
    table = run_table(proxy_spec(931, parameters), Analysis.PLAIN, None, (CHOICES, HALFWAY))
    # Four-digit order statistics can lie exactly halfway between two printed values.
    values = table.values.copy()
    values[["Minimum", "Median", "Maximum"]] *= 1 - 1e-9
    return replace(table, values=values)


def table_3(parameters: Parameters) -> Table:
    return run_table(proxy_spec(932, parameters), Analysis.PLAIN, parameters.repeats, (NOISE_RULE,))


def table_4(parameters: Parameters) -> Table:
    return run_table(proxy_spec(933, parameters), Analysis.PLAIN, parameters.repeats, (NOISE_RULE,))


def table_5(parameters: Parameters) -> Table:
    return run_table(proxy_spec(933, parameters), Analysis.PLAIN_POSITIVE, parameters.repeats)


def _rank(values: np.ndarray, method: int) -> np.ndarray:
    """1 for the smallest along the last axis."""
    return 1 + (values < values[..., method, None]).sum(axis=-1)


def cycle_claims(parameters: Parameters) -> Table:
    spec = proxy_spec(931, parameters)
    run, fits = shown_run(spec)
    alpha = fits.without_flow.alpha
    error = np.abs(alpha - spec.alpha)
    bias, sd, mse = shown_summary(spec)[Analysis.PLAIN].T[[BIAS, SD, MSE]]

    pairs = np.column_stack(spec.methods[A].indices(run.cpue[0])[:2])
    coincide = np.abs(pairs[:, None] - pairs).max(axis=-1) < 0.02 * pairs.max()

    def codes(chosen: np.ndarray) -> str:
        return " ".join(np.array(CODES)[chosen]) or "none"

    values = {
        "Period of the cycle, years": float(spectra(run.cpue.ravel()[:500]).dominant_period()),
        "Replicate 1, 4-year lag: points that coincide with another (within 2%)": int(
            np.tril(coincide, -1).any(axis=1).sum()
        ),
        "Replicate 1: α by the 4-year lag": alpha[0, A],
        "Replicate 1: α by the 5-year lag": alpha[0, B],
        "Replicate 1: α by the 7-year lag": alpha[0, F],
        "Replicate 1: methods worse than the 5-year lag": codes(error[0] > error[0, B]),
        "Replicate 1: methods better than the 7-year lag": codes(error[0] < error[0, F]),
        ALWAYS_BETTER: int((error[:, F] < error[:, B]).sum()),
        NONE_TOO_HIGH: int((alpha > spec.alpha).sum()),
        BETTER_THAN_7: int((mse < mse[F]).sum()),
        "Methods with a larger MSE than the 5-year lag": codes(mse > mse[B]),
        MSE_FACTOR: "one" if np.allclose(mse, sd**2 + bias**2) else "n / (n - 1)",
    }
    marks = [uncounted("This follows from Table 2.", rows=[ALWAYS_BETTER, NONE_TOO_HIGH, BETTER_THAN_7])]
    return claims(
        "proxy cycle",
        "What the testimony's text says about Run 931, as we compute it.",
        values,
        marks=marks,
        title="Statements about the Run without noise",
    )


def _noisy_measures(high: np.ndarray, low: np.ndarray) -> dict[str, np.ndarray]:
    """From the summaries of Runs 932 and 933, with or without an axis of repeats."""
    high, low, positive = high[..., 0, :, :], low[..., 0, :, :], low[..., Analysis.PLAIN_POSITIVE, :, :]
    truth = high[..., MEAN] - high[..., BIAS]
    return {
        ABOVE_TRUTH: (high[..., MAXIMUM] > truth).sum(axis=-1),
        BETTER_MATRICES: (high[..., X:, MSE] < high[..., F, MSE, None]).sum(axis=-1),
        "Run 932: rank of Y, from the least biased": _rank(np.abs(high[..., BIAS]), Y),
        SCATTER_OF_Y: _rank(-high[..., SD], Y),
        "Run 933: methods that overestimate α on average": (low[..., BIAS] > 0).sum(axis=-1),
        "Run 933: rank of the 7-year lag by MSE": _rank(low[..., MSE], F),
        "Run 933: the same, with negative β left out": _rank(positive[..., MSE], F),
        "Run 933: rank of the 5-year lag by MSE": _rank(low[..., MSE], B),
        "Run 933: least biased mean α, with negative β left out": positive[..., MEAN].min(axis=-1),
        "Run 933: the extra mortality that a stock with this α could bear, %": 100
        * bearable_mortality(positive[..., MEAN].min(axis=-1)),
    }


def noise_claims(parameters: Parameters) -> Table:
    specs = proxy_spec(932, parameters), proxy_spec(933, parameters)
    shown = _noisy_measures(*(shown_summary(spec) for spec in specs))
    repeated = _noisy_measures(*(repeats_of(spec, parameters.repeats).summaries for spec in specs))
    values = {claim: value.item() for claim, value in shown.items()}
    values[TRUE_LIMIT] = 100 * float(bearable_mortality(specs[1].alpha))
    return claims(
        "proxy noise",
        "What the testimony's text says about Runs 932 and 933, as we compute it. Rank 1 is the first of 12.",
        values,
        envelope=claim_envelopes(repeated),
        marks=[
            untestable(repeated, POSSIBLE),
            uncounted("This follows from Tables 3 to 5 and the true α.", rows=[*repeated, TRUE_LIMIT]),
        ],
        title="Statements about the two noisy Runs",
    )


def proxy_figure(number: int, parameters: Parameters) -> Figure:
    """Figures 1-6. Each Run's first three replicates fill two sheets: a series, then its twelve fits."""
    spec = proxy_spec(931 + (number - 1) // 2, parameters)
    panels = [(replicate, method) for replicate in range(3) for method in (None, *spec.methods)]
    panels = panels[:20] if number % 2 else panels[20:]

    def draw(sheet: Sheet) -> None:
        cpue = in_hudson_thousands(shown_run(spec)[0].cpue[:3], parameters)
        grid = panel_grid(
            sheet, len(panels), "Stock index; year in the CPUE panels", "Recruit index, or CPUE (thousands)"
        )
        for axes, (replicate, method) in zip(grid, panels, strict=True):
            if method is None:
                plot_series(axes, np.arange(1, spec.years + 1), cpue[replicate])
                finish_panel(axes, f"Replicate {replicate + 1}: CPUE")
                axes.title.set_fontweight("bold")
                continue
            # X and Y count eggs, on a scale of their own.
            series = cpue[replicate] / sum(weight for _, weight in method.parents)
            fit = fit_ricker(series, [method]).without_flow
            plot_fit(axes, series, method, fit.alpha[0], fit.beta[0], spec.alpha)
            finish_panel(axes, f"{replicate + 1}{method.code}: α = {fit.alpha[0]:.2f}")
        top_legend(sheet, grid[1])

    part = (
        "Replicate 1 and the start of Replicate 2"
        if number % 2
        else "the rest of Replicate 2 and all of Replicate 3"
    )
    too_low = np.mean(shown_run(spec)[1].without_flow.alpha[:3] < spec.alpha)
    return Figure(
        f"Figure {number}",
        f"{spec.description}, {'with noise in survival' if spec.vary else 'with no noise'}. The figure shows "
        f"{part}. Each series of catch rates is followed by its twelve fits, which are labelled with the "
        "number of the Replicate and the letter of the method.",
        draw,
        alt="A grid of stock-recruit plots with the simulated series. Near the origin, "
        f"{too_low:.0%} of the curves fitted to these three Replicates run below the true one.",
        size=sheet_size(len(panels)),
        made_by=name_of(fit_ricker),
    )
