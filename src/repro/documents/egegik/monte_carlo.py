"""The comparison of Models I, II and III by simulation, which Appendix C of the report asks for."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from repro import forecast
from repro.common.cache import cached
from repro.common.progress import progress
from repro.exhibits import Table

from .counts import BROOD_YEARS, ESCAPEMENT, Array, recovered_counts, total_return
from .parameters import Parameters

TRUTHS = ("Lognormal", "Normal", "Counting error", "Unlinked counting error")
MODELS: dict[str, Callable[[Array, Array], forecast.Fit]] = {
    "I": forecast.fit_ricker,
    "II": partial(forecast.fit_ricker, errors="normal"),
    "III": forecast.fit_ludwig_walters,
}
BATCH = 500
WILD = 2


def simulate_broods(
    truth: str, spawners: Array, recruits: Array, replicates: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Counted spawners and recruits about the Ricker curve of the real ones, with about their scatter."""
    fit = forecast.fit_ricker(spawners, recruits)
    curve, shape = fit.predict(spawners).estimate, (replicates, len(spawners))
    exact = np.broadcast_to(spawners, shape)
    if truth == "Lognormal":
        return exact, curve * rng.lognormal(0.0, np.sqrt(fit.residual_variance), shape)
    if truth == "Normal":
        # The real scatter in fish would make many returns negative, so this one is narrower.
        counted = rng.normal(curve, curve.min() / 2, shape)
        while (impossible := counted <= 0).any():
            counted = np.where(impossible, rng.normal(curve, curve.min() / 2, shape), counted)
        return exact, counted
    # With λ = 1, the process error and the two counting errors each take a third of the variance.
    sd = np.sqrt(fit.residual_variance / 3)
    errors = rng.normal(0.0, sd, (replicates, len(spawners) + 1))
    of_recruits = errors[:, 1:] if truth == "Counting error" else rng.normal(0.0, sd, shape)
    return spawners * np.exp(errors[:, :-1]), curve * np.exp(rng.normal(0.0, sd, shape) + of_recruits)


def _trials(model: str, past: tuple[Array, Array], future: tuple[Array, Array]) -> pd.DataFrame:
    """One row for each simulated history: the fit to its past, scored on as many new broods."""
    fit = MODELS[model](*past)
    with np.errstate(all="ignore"):  # a fit that has run off can overflow
        prediction, returns = fit.predict(future[0].T), future[1].T
        lower, upper = prediction.interval(0.95)
        rmse = np.sqrt(((prediction.estimate - returns) ** 2).mean(axis=0))
    return pd.DataFrame(
        {
            "a": fit.coefficients[:, 0],
            "b": fit.coefficients[:, 1],
            "rmse": rmse,
            "held": ((lower <= returns) & (returns <= upper)).mean(axis=0),
            "converged": fit.converged,
        }
    )


@cached
def _comparison(first_brood_year: int, replicates: int, seed: int) -> pd.DataFrame:
    counts = recovered_counts()
    complete = np.isfinite(total_return(counts)) & (first_brood_year <= BROOD_YEARS)
    spawners, recruits = counts[ESCAPEMENT][complete] / 1e6, total_return(counts)[complete] / 1e6
    true_a, true_b = forecast.fit_ricker(spawners, recruits).coefficients
    rows = {}
    for number, truth in enumerate(progress(TRUTHS, "Monte Carlo")):
        rng = np.random.default_rng([seed, number])
        batches: dict[str, list[pd.DataFrame]] = {model: [] for model in MODELS}
        for start in range(0, replicates, BATCH):
            past, future = (
                simulate_broods(truth, spawners, recruits, min(BATCH, replicates - start), rng)
                for _ in range(2)
            )
            for model in MODELS:
                batches[model].append(_trials(model, past, future))
        trials = {model: pd.concat(parts, ignore_index=True) for model, parts in batches.items()}
        for model, each in trials.items():
            ratio = each["rmse"] / trials["I"]["rmse"]
            rows[f"{truth}: {model}"] = {
                "Bias of a": each["a"].median() - true_a,
                "Bias of b": each["b"].median() - true_b,
                "Typical error of b": (each["b"] - true_b).abs().median(),
                "Forecast RMSE ÷ Model I’s": ratio.median(),
                "Beats Model I (%)": np.nan if model == "I" else 100 * (ratio < 1).mean(),
                "Wild fits (%)": np.nan
                if model == "I"
                else 100 * (~(ratio < WILD) | ~each["converged"]).mean(),
                "Held by 95% interval (%)": 100 * each["held"].mean(),
            }
    return pd.DataFrame(rows).T.rename_axis("True error: model fitted")


def model_comparison(parameters: Parameters) -> Table:
    """Each of the three models fitted to histories from each kind of error."""
    values = _comparison(parameters.first_brood_year, parameters.replicates, parameters.seed)
    return Table(
        "Models I, II and III",
        "How well each model estimates the curve ln(R/E) = a + bE (with b per million spawners) and "
        f"forecasts new broods, over {parameters.replicates:,} histories simulated from the recovered brood "
        "table for each kind of error. Model III assumes that λ = 1.",
        values,
        digits={column: 0 if column.endswith("(%)") else 2 for column in values},
        notes=[
            "Biases, errors and ratios are medians, because fits of Model III can be far from the truth. "
            "We call a fit wild if it did not converge, or if its root mean square error (RMSE) is at "
            f"least {WILD} times that of Model I.",
            f"The percentages have standard errors of at most {50 / np.sqrt(parameters.replicates):.1f} "
            "points.",
        ],
    )
