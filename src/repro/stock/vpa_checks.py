"""What `repro vpa` says of how far its own fit can be trusted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repro.common.errors import warn
from repro.stock.analysis import amount
from repro.stock.labels import QUANTITIES
from repro.vpa import Bootstrap, Fit, Retrospective, bootstrap, other_rules
from repro.vpa.trust import implausibilities

__all__: list[str] = []

NOTABLE_CHANGE = 1.2  # as a factor, either way
GRAVE_CHANGE = 2.0
BETTER_FIT = -3.84  # of `misfit`: the 95% point of chi-squared on one degree of freedom
WIDEST_INTERVAL = 10.0  # upper limit over lower
MOST_CELLS_RESAMPLED = 5e7  # catches times runs times replicates: about half a minute


@dataclass(frozen=True)
class Checks:
    cautions: list[str]  # reasons not to rely on the numbers
    hangs_on: str | None
    other_rules: pd.DataFrame
    bootstrap: Bootstrap | None
    rho_noise: pd.DataFrame | None  # a row for each quantity


def checked(
    retro: Retrospective,
    ignored_plus_group: str | None,
    definition: str,
    replicates: int,
    confidence: float,
    seed: int,
) -> Checks:
    size = "ssb" if "ssb" in retro.quantities else "abundance"
    cautions = [text for text in (retro.trouble, *implausibilities(retro.base)) if text]
    if ignored_plus_group:
        cautions.append(f"{ignored_plus_group} If it is a true age, say so with --plus-group none.")
    others = other_rules(retro.base)
    hangs_on, is_grave = _dependence(others, retro.base, size)
    if hangs_on and is_grave:
        cautions, hangs_on = [*cautions, hangs_on], None
    resampled, rho_noise = _resampled(retro, definition, replicates, confidence, seed)
    if resampled:
        lower, upper = resampled.interval(size).iloc[-1]
        if upper > WIDEST_INTERVAL * lower:
            cautions.append(
                f"The surveys hardly fix the last year's {QUANTITIES[size]}: its 95% limits differ by a "
                f"factor of {upper / lower:,.0f}."
            )
    return Checks(cautions, hangs_on, others, resampled, rho_noise)


def _dependence(others: pd.DataFrame, fit: Fit, size: str) -> tuple[str | None, bool]:
    """A sentence on the rules that would change the answer, and whether a better one changes it gravely.

    Scaling an F always moves the stock, so a ratio counts only if the surveys prefer it.
    """
    change, is_better = np.exp(np.log(others["last"]).abs()), others["misfit"] < BETTER_FIT
    counted = (change > NOTABLE_CHANGE) & ~others["trouble"] & (is_better | ~others["is_ratio"])
    if not counted.any():
        return None, False
    last = fit.summary[size].iloc[-1]
    rules = change[counted].sort_values(ascending=False).index[:3]
    effects = "; ".join(
        f"{amount(last * others.loc[rule, 'last'])} with {rule}" + " (a better fit)" * bool(is_better[rule])
        for rule in rules
    )
    sentence = f"The {QUANTITIES[size]} hangs on the F rule. That of {fit.last_year} is {amount(last)} here, "
    sentence += f"but {effects}."
    return sentence, bool((counted & is_better & (change > GRAVE_CHANGE)).any())


def _resampled(
    retro: Retrospective, definition: str, replicates: int, confidence: float, seed: int
) -> tuple[Bootstrap | None, pd.DataFrame | None]:
    if not replicates:
        return None, None
    if retro.base.trouble or retro.base.degrees_of_freedom <= 0:
        warn("Intervals need a fit that the surveys determine, with values to spare, so they were left out.")
        return None, None
    is_too_large = retro.stock.catch.size * len(retro.fits) * replicates > MOST_CELLS_RESAMPLED
    if is_too_large:
        warn(
            "Rho was not held against noise, as that would take too long. Take fewer --peels or --replicates."
        )
    if retro.trouble or is_too_large:
        return bootstrap(retro.base, replicates=replicates, seed=seed), None
    resampled = bootstrap(retro, replicates=replicates, seed=seed)
    tests = {q: resampled.rho_test(q, definition=definition, confidence=confidence) for q in retro.quantities}
    return resampled, pd.DataFrame(tests).T
