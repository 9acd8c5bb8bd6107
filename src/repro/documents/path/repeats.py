"""Do the fits recover what the simulation put in? One history, refitted under many draws of the errors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from repro.common.cache import cached
from repro.documents.path.parameters import Parameters
from repro.documents.path.recovery import memo_regression
from repro.documents.path.simulation import PER_DAM, UPRIVER, Simulation, simulate_panel
from repro.exhibits import Figure, Table, name_of
from repro.multistock import Model, Panel, standard_models
from repro.multistock.design import TermSolution, solve_redrawn
from repro.plots.style import BLUE, PRINT

if TYPE_CHECKING:
    import matplotlib.figure

OFFSET = "Offset a − a′"
Solutions = dict[str, TermSolution]
_TERMS = {"a": "a", "b": "1000 b", "X": "X", "mu": "μ", "delta": "δ"}


@dataclass(frozen=True, eq=False)
class Repeats:
    """`recovery` has a row for each term of Model 1, and `regressions` one for each repeat.

    `b_errors` is each repeat's error in the mean of b, as a share of the truth.
    """

    recovery: pd.DataFrame
    regressions: pd.DataFrame
    b_errors: np.ndarray


def _true_coefficients(simulation: Simulation) -> dict[str, np.ndarray]:
    truth = simulation.truth
    values = (truth.productivity, truth.density_dependence, [PER_DAM], simulation.mu, truth.year_effect)
    return dict(zip(_TERMS, map(np.asarray, values), strict=True))


def _refitted(model: Model, panel: Panel, draws: list[dict[str, Any]]) -> tuple[Solutions, np.ndarray]:
    """The model's solutions for all the draws, and each draw's error variance."""
    spawners, recruits = (np.array([draw[name] for draw in draws]) for name in ("spawners", "recruits"))
    responses = np.log(recruits / spawners)
    solutions = solve_redrawn(model.all_terms, panel, spawners, responses)
    residuals = responses - sum(solution.contribution for solution in solutions.values())
    return solutions, (residuals**2).sum(axis=1) / _spare(solutions, panel)


def _spare(solutions: Solutions, panel: Panel) -> int:
    return len(panel) - sum(solution.free for solution in solutions.values())


def _scored(solutions: Solutions, variances: np.ndarray, simulation: Simulation) -> pd.DataFrame:
    """By term of Model 1, how its estimates stand to the truth."""
    from scipy.special import stdtrit

    quantile, rows = stdtrit(_spare(solutions, simulation.panel), 0.975), {}
    for symbol, true in _true_coefficients(simulation).items():
        errors, scale = solutions[symbol].estimates - true, 1000 if symbol == "b" else 1
        reach = quantile * np.sqrt(variances[:, None] * solutions[symbol].unit_variances)
        rows[_TERMS[symbol]] = {
            "True mean": scale * true.mean(),
            "Mean error": scale * errors.mean(),
            "RMS error": scale * np.sqrt(np.mean(errors**2)),
            "Coverage": np.mean(np.abs(errors) <= reach),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _regressions(delta: Solutions, alpha: Solutions, panel: Panel) -> pd.DataFrame:
    """Appendix B-I for each draw. The first stock is upriver, and has every year of its region."""
    rows = panel.stock == panel.stocks[0]
    a, b = (
        np.sum([each.contribution[:, rows] for term, each in fit.items() if term not in ("a", "b")], axis=0)
        for fit in (alpha, delta)
    )
    a, b = a - a.mean(axis=1, keepdims=True), b - b.mean(axis=1, keepdims=True)
    aa, ab, bb = (a * a).sum(axis=1), (a * b).sum(axis=1), (b * b).sum(axis=1)
    upriver = np.array(list(panel.region_of.values())) == UPRIVER
    columns = {
        OFFSET: (delta["a"].estimates - alpha["a"].estimates)[:, upriver].mean(axis=1),
        "Correlation of A with B": ab / np.sqrt(aa * bb),
        "Scatter about the line (SD)": np.sqrt((aa - ab**2 / bb) / (rows.sum() - 2)),
    }
    return pd.DataFrame(columns)


@cached
def refit_panels(seed: int, noise: float, count: int) -> Repeats:
    simulation, models = simulate_panel(seed, noise), standard_models(UPRIVER)
    panel, rng = simulation.panel, np.random.default_rng([seed, 1])
    draws = [simulation.redrawn_counts(rng, feedback=feedback) for feedback in (True, False) * count]
    # Threads only wait on each other in fits this small.
    with threadpool_limits(1):
        delta, variances = _refitted(models["1"], panel, draws[::2])
        alpha, _ = _refitted(models["5"], panel, draws[::2])
        control = _scored(*_refitted(models["1"], panel, draws[1::2]), simulation)
    recovery = _scored(delta, variances, simulation).join(
        control[["Mean error", "Coverage"]].add_suffix(", spawners fixed")
    )
    b_errors = delta["b"].estimates.mean(axis=1) / simulation.truth.density_dependence.mean() - 1
    return Repeats(recovery.round(9).rename_axis("Term") + 0.0, _regressions(delta, alpha, panel), b_errors)


def repeat_fits(parameters: Parameters) -> Repeats:
    """Redraw the errors of the simulated panel, and fit Models 1 and 5 each time."""
    return refit_panels(parameters.seed, parameters.noise, parameters.repeats)


def recovery_table(repeats: Repeats) -> Table:
    return Table(
        "Recovery of known parameters",
        f"Errors of Model 1 over {len(repeats.regressions)} simulated panels, pooled over all the "
        "coefficients of each term. RMS is the root mean square, and coverage is the share of 95% confidence "
        "intervals that contain the true value.",
        repeats.recovery,
        digits={column: ".1%" if column.startswith("Coverage") else 3 for column in repeats.recovery},
        notes=["δ sums to zero in the truth and in every fit, so its means are zero by construction."],
        made_by=name_of(refit_panels),
    )


def repeats_figure(repeats: Repeats) -> Figure:
    def draw(sheet: matplotlib.figure.Figure) -> None:
        memo, grid = memo_regression(), sheet.subplots(1, 3, sharey=True)
        printed = (memo.offset, np.sqrt(memo.r_squared), np.sqrt(memo.residual_variance))
        for axes, (name, values), value in zip(grid, repeats.regressions.items(), printed, strict=True):
            axes.hist(values, bins=18, color=BLUE, alpha=0.75, label="Simulated")
            axes.axvline(value, color=PRINT, linestyle="--", label="The memo")
            axes.set_xlabel(str(name))
            axes.locator_params(axis="x", nbins=4)
        grid[0].set_ylabel("Simulated panels")
        sheet.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)

    return Figure(
        "Appendix B-I under repeated sampling",
        "Three results of the memo's regression, repeated on each simulated panel. We built the memo's "
        "offset into the simulation, but not its scatter about the line.",
        draw,
        alt="Histograms of the offset, correlation and scatter, each with a line at the memo's value.",
        size=(7, 2.8),
        title="The memo's regression, repeated on simulated stocks",
        made_by=name_of(refit_panels),
    )
