"""How often each interval holds the return, in the real hindcasts and in simulated Egegik histories."""

import numpy as np
import pandas as pd

from repro import forecast
from repro.common.cache import cached
from repro.exhibits import Table
from repro.forecast.prediction import sum_predictions
from repro.forecast.runs import FEWEST_ERRORS

from .combined import independent_average, record_weights, run_limits
from .counts import ESCAPEMENT, MAJOR_AGES, NAMED_AGES, OTHER, SIBLING, YOUNG, Array, Counts, recovered_counts
from .estimators import FORECAST_TABLE, Columns, Estimators, t_value
from .history import history
from .parameters import Parameters
from .single import NAMES

METHODS = {"apportioned": "Apportioned curve", **NAMES}
BATCH = 500


def simulate_counts(replicates: int, rng: np.random.Generator) -> Counts:
    """Histories like the Egegik's, on its own escapements.

    Each major age is lognormal about its fitted curve, with the residual covariance of the four.
    Jacks appear in the broods that had them, lognormal about a power of their older sibling. The other ages
    keep their share.
    """
    real = recovered_counts()
    spawners = real[ESCAPEMENT]
    centres = np.log(
        [forecast.fit_spawner_recruit(spawners, real[age]).predict(spawners).estimate for age in MAJOR_AGES]
    )
    residuals = np.log([real[age] for age in MAJOR_AGES]) - centres
    complete = residuals[:, np.isfinite(residuals).all(axis=0)]
    root = np.linalg.cholesky(complete @ complete.T / (complete.shape[1] - 3))
    draws = np.exp(centres + root @ rng.standard_normal((replicates, *centres.shape)))
    counts = {age: draws[:, k] for k, age in enumerate(MAJOR_AGES)}
    for age in ("4(2)", "5(3)"):
        jacks = real[SIBLING[age]]
        power = forecast.fit_sibling_regression(np.log(real[age]), np.log(np.where(jacks > 0, jacks, np.nan)))
        noise = np.sqrt(power.residual_variance) * rng.standard_normal(counts[age].shape)
        logs = power.coefficients[0] + power.coefficients[1] * np.log(counts[age]) + noise
        counts[SIBLING[age]] = np.where(jacks > 0, np.exp(logs), jacks)
    growth = sum(counts[age] for age in NAMED_AGES) / sum(real[age] for age in NAMED_AGES)
    return counts | {OTHER: growth * real[OTHER], YOUNG: growth * real[YOUNG], ESCAPEMENT: spawners}


def _held(observed: Array, lower: Array, upper: Array) -> Array:
    """1 where the interval holds the return, 0 where it misses, and NaN where there is none."""
    return np.where(np.isfinite(lower + upper), (lower <= observed) & (observed <= upper), np.nan)


def _run_outcomes(estimators: Estimators, forecasts: dict[tuple[str, str], Columns]) -> dict[str, Array]:
    parameters = estimators.parameters
    observed = {age: estimators.of_broods(estimators.counts[age], age).T for age in MAJOR_AGES}
    averages = []
    for age, partner in zip(MAJOR_AGES, parameters.partners, strict=True):
        curve, linear = forecasts["spawner_recruit", age], forecasts[partner, age]
        estimates = np.array([curve["Estimate"].T, linear["Estimate"].T])
        rvf = np.array([forecast.running_rvf(each - observed[age]) for each in estimates])
        variances = np.array([curve["Variance"].T, linear["SD"].T ** 2])
        averages.append(independent_average(estimates, variances, record_weights(rvf, estimates, parameters)))
    total, run = sum_predictions(averages), sum(observed.values())
    estimate, run = total.estimate.T, np.transpose(run)
    summed = _held(run, *run_limits(parameters, estimate, total.standard_deviation.T))
    # The interval of `forecast_run` under the 1982 rule, from the earlier errors of the total.
    squares, earlier = np.log(run / estimate) ** 2, np.arange(run.shape[-1])
    enough = np.where(earlier >= FEWEST_ERRORS, earlier, np.nan)
    t = t_value(np.maximum(earlier, 1), parameters.confidence, False)
    spread = np.exp(t * np.sqrt((np.cumsum(squares, axis=-1) - squares) / enough))
    return {
        "Run, from summed variances": summed,
        "Run, from past errors": _held(run, estimate / spread, estimate * spread),
    }


def outcomes(counts: Counts, parameters: Parameters) -> dict[str, Array]:
    """Whether each interval held its return: a row for each history, a column for each forecast."""
    estimators = Estimators(counts, parameters)
    forecasts = {(method, age): getattr(estimators, method)(age) for method, age in FORECAST_TABLE}
    held: dict[str, list[Array]] = {label: [] for label in METHODS.values()}
    for (method, age), columns in forecasts.items():
        held[METHODS[method]].append(
            _held(estimators.of_broods(counts[age], age), columns["Lower"], columns["Upper"])
        )
    return {label: np.concatenate(ages, axis=-1) for label, ages in held.items()} | _run_outcomes(
        estimators, forecasts
    )


@cached
def _simulated(parameters: Parameters) -> tuple[pd.DataFrame, float]:
    """The mean coverage of each interval under both sets of formulas, and its largest standard error."""
    rng = np.random.default_rng(parameters.seed)
    both = {name: parameters.but(conventions=name) for name in ("report", "corrected")}
    shares: dict[str, list[pd.DataFrame]] = {name: [] for name in both}
    for start in range(0, parameters.replicates, BATCH):
        counts = simulate_counts(min(BATCH, parameters.replicates - start), rng)
        for name, settings in both.items():
            by_history = {
                label: pd.DataFrame(held).mean(axis=1) for label, held in outcomes(counts, settings).items()
            }
            shares[name].append(100 * pd.DataFrame(by_history))
    simulated = {f"Simulated, {name} (%)": pd.concat(parts) for name, parts in shares.items()}
    means = pd.DataFrame({name: histories.mean() for name, histories in simulated.items()})
    return means, max(histories.sem().max() for histories in simulated.values())


def coverage_table(parameters: Parameters) -> Table:
    """The share of returns that each interval contains."""
    simulated, error = _simulated(parameters.but(brood_file=None, conventions="report"))
    real = outcomes(history(parameters.brood_file).counts, parameters)
    values = pd.DataFrame(
        {
            "Nominal (%)": {
                label: 100 * parameters.confidence if label.startswith("Run") else 95.0 for label in real
            },
            "Egegik: held": {label: np.nansum(held) for label, held in real.items()},
            "Egegik: forecasts": {label: np.isfinite(held).sum() for label, held in real.items()},
        }
    ).join(simulated)
    notes = [f"No simulated percentage has a standard error above {np.ceil(10 * error) / 10:.1f} points."]
    if parameters.brood_file:
        notes.append("The simulations are modelled on the recovered table up to 1981, and not on your file.")
    return Table(
        "Coverage of the intervals",
        "How often each prediction interval contained the return, pooled over ages and years. The Egegik "
        "columns count the real returns that were forecast, and those that fell inside the interval "
        f"(“held”). The last two columns are averages over {parameters.replicates:,} simulated histories, "
        "with the authors' formulas (“report”) and the textbook ones (“corrected”). “Spawner-recruit” is "
        "the separate curve for each age, and the run is the sum of the four major ages.",
        values.rename_axis("Interval"),
        digits={column: 1 if column.startswith("Simulated") else 0 for column in values},
        notes=notes,
    )
