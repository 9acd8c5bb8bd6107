"""Each named method: which counts of a brood table it takes, and which estimator it gives them to."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from repro.common.errors import InputError

from .ages import Age
from .bounds import CAPPED, MOST_RECORD_RUNS, escapements_to_try, outside_range
from .fit import Fit
from .prediction import Array, Prediction
from .siblings import fit_mean_ratio, fit_ratio_of_means, fit_sibling_regression
from .spawners import apportion, fit_ludwig_walters, fit_spawner_recruit
from .table import Known

METHODS = {
    "spawner_recruit": "Three-parameter Ricker curve, with this age as the recruits",
    "apportioned": "Three-parameter Ricker curve for the whole brood, times this age's mean share",
    "ludwig_walters": "Ricker curve with counting error for the whole brood, times this age's mean share",
    "regression": "Regression on the sibling age that returned a year earlier",
    "mean_ratio": "Mean ratio to the sibling age",
    "ratio_of_means": "Ratio of means to the sibling age",
    "to_date_mean_ratio": "Mean ratio to the brood's return to date",
    "to_date_ratio_of_means": "Ratio of means to the brood's return to date",
    "naive": "The same age's return in the year before",
}
FROM_SPAWNERS: dict[str, Callable[[Array, Array], Fit]] = {
    "spawner_recruit": fit_spawner_recruit,
    "apportioned": fit_spawner_recruit,
    "ludwig_walters": fit_ludwig_walters,
}
FROM_SIBLINGS: dict[str, Callable[[Array, Array], Fit]] = {
    "regression": fit_sibling_regression,
    "mean_ratio": fit_mean_ratio,
    "ratio_of_means": fit_ratio_of_means,
    "to_date_mean_ratio": fit_mean_ratio,
    "to_date_ratio_of_means": fit_ratio_of_means,
}
NEVER_RETURNED = "This age has never returned."


@dataclass(frozen=True)
class Attempt:
    """A forecast and the broods behind it, or None and the reason in `note`. `flags` mark extrapolation."""

    prediction: Prediction | None
    n: int = 0
    note: str = ""
    flags: tuple[str, ...] = ()


def attempt(known: Known, age: Age, method: str, min_years: int, *, bounded: bool) -> Attempt:
    returns = known.at_age(age)
    try:
        counted = _enough(np.isfinite(returns), min_years)
        if not (returns > 0).any():
            return Attempt(Prediction(0.0, 0.0, counted - 1), counted, NEVER_RETURNED)
        if method == "naive":
            return _naive(known, age, min_years)
        if method in FROM_SPAWNERS:
            result = _from_spawners(known, age, method, min_years, bounded)
        else:
            result = _from_siblings(known, age, method, min_years)
        return _capped(result, MOST_RECORD_RUNS * known.largest_run) if bounded else result
    except InputError as reason:
        return Attempt(None, note=str(reason))


def _capped(result: Attempt, ceiling: float) -> Attempt:
    if (prediction := result.prediction) is None or prediction.estimate <= ceiling:
        return result
    variance = prediction.variance * (ceiling / prediction.estimate) ** 2
    cut = replace(prediction, estimate=ceiling, variance=variance)
    return replace(result, prediction=cut, flags=(*result.flags, CAPPED))


def _flags(what: str, brood_year: int, count: float, fitted: Array) -> tuple[str, ...]:
    flag = outside_range(what, brood_year, count, fitted.min(), fitted.max())
    return (flag,) if flag else ()


def _enough(usable: Array, min_years: int) -> int:
    n = int(usable.sum())
    if n < min_years:
        raise InputError(f"Too few broods: {n} usable, {min_years} needed.")
    return n


def _zeros_note(zeros: Array) -> str:
    return f"Broods left out for a zero count: {zeros.sum()}." if zeros.any() else ""


def _naive(known: Known, age: Age, min_years: int) -> Attempt:
    returns = known.at_age(age)
    last = known.of_returning_brood(returns, Age(age.total + known.cycle))
    if np.isnan(last):
        raise InputError(f"The return of this age in {known.run_year - known.cycle} is missing.")
    changes = returns[known.cycle :] - returns[: -known.cycle]
    n = _enough(np.isfinite(changes), min_years - 1)
    return Attempt(Prediction(last, np.nanmean(changes**2), n), n + 1)


def _from_spawners(known: Known, age: Age, method: str, min_years: int, bounded: bool) -> Attempt:
    spawners = known.of_returning_brood(known.escapement, age)
    if np.isnan(spawners):
        raise InputError(f"The escapement of brood year {known.run_year - age.total} is missing.")
    by_age = method == "spawner_recruit"
    recruits = known.at_age(age) if by_age else known.totals
    usable = (known.escapement > 0) & (recruits > 0)
    n = _enough(usable, min_years)
    recruits_used = np.where(usable, recruits, np.nan)
    fit = known.curves.get(method) or FROM_SPAWNERS[method](known.escapement, recruits_used)
    if not by_age:
        known.curves[method] = fit
    if not fit.converged:
        raise InputError("The fit did not converge.")
    fitted = known.escapement[usable]
    tried = set(escapements_to_try(spawners, fitted.min(), fitted.max())) if bounded else {spawners}
    prediction = min(map(fit.predict, tried), key=lambda each: each.estimate)
    if not by_age:
        prediction = apportion(prediction, np.minimum(known.at_age(age) / recruits_used, 1.0))
    if not np.isfinite(prediction.variance):
        raise InputError("The escapement lies too far outside those of the fitted broods.")
    note = _zeros_note(np.isfinite(known.escapement + recruits) & ~usable)
    return Attempt(prediction, n, note, _flags("escapement", known.run_year - age.total, spawners, fitted))


def _from_siblings(known: Known, age: Age, method: str, min_years: int) -> Attempt:
    if method.startswith("to_date"):
        predictor, name = known.return_to_date(age), "return to date"
    elif age.sibling is not None and age.sibling in known.ages:
        predictor, name = known.at_age(age.sibling), "sibling count"
    else:
        raise InputError("The table has no sibling age for this one.")
    latest = known.of_returning_brood(predictor, age)
    if np.isnan(latest):
        raise InputError(f"The {name} of brood year {known.run_year - age.total} is missing.")
    complete = np.isfinite(predictor + known.at_age(age))
    zeros = complete & (predictor == 0) & (method != "regression")
    n = _enough(complete & ~zeros, min_years)
    prediction = FROM_SIBLINGS[method](predictor, known.at_age(age)).predict(latest)
    flags = _flags(name, known.run_year - age.total, latest, predictor[complete & ~zeros])
    if prediction.estimate < 0:
        return Attempt(replace(prediction, estimate=0.0), n, "A negative forecast was raised to zero.", flags)
    return Attempt(prediction, n, _zeros_note(zeros), flags)
