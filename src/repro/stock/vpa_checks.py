"""What `repro vpa` says of how far its own fit can be trusted."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from repro.common.errors import warn
from repro.common.options import either, option
from repro.common.phrases import quoted
from repro.readers.surveys import survey_option
from repro.stock.analysis import amount
from repro.stock.labels import QUANTITIES
from repro.stock.vpa_words import size_of
from repro.vpa import Bootstrap, Fit, Retrospective, bootstrap, other_rules
from repro.vpa.tables import age_span
from repro.vpa.trust import doubtful_zeros, implausibilities, lack_of_convergence, refit

__all__: list[str] = []

NOTABLE_CHANGE = 1.2  # as a factor, either way
GRAVE_CHANGE = 2.0
BETTER_FIT = -3.84  # of `misfit`: the 95% point of chi-squared on one degree of freedom
WIDEST_INTERVAL = 10.0  # upper limit over lower
NOTABLE_SHARE = 0.05  # of the mature fish
UNEQUAL_SD = 2.0  # the largest residual SD over the smallest
FEWEST_FOR_AN_SD = 10  # degrees of freedom
ROUND_OFF = 1e-4
JUMP_IN_CATCHABILITY = 1.5
MOST_CELLS_RESAMPLED = 5e7  # catches times runs times replicates: about half a minute


@dataclass(frozen=True)
class Checks:
    cautions: list[str]  # reasons not to rely on the numbers
    hangs_on: str | None
    on_weights: str | None
    other_rules: pd.DataFrame
    bootstrap: Bootstrap | None
    rho_noise: pd.DataFrame | None  # a row for each quantity


class Resampling(NamedTuple):
    replicates: int
    confidence: float
    seed: int
    persistence: float | None


def checked(retro: Retrospective, ignored_plus_group: str | None, definition: str, how: Resampling) -> Checks:
    size, base = size_of(retro), retro.base
    signs = implausibilities(base)
    too_short = None if base.trouble or signs else lack_of_convergence(base)
    cautions = [text for text in (retro.trouble, *signs, too_short, _on_zeros(base)) if text]
    if ignored_plus_group:
        cautions.append(
            f"{ignored_plus_group} If it is a true age, say so with {option('plus_group', 'none')}."
        )
    others = other_rules(base)
    hangs_on, is_grave = _dependence(others, base, size)
    if hangs_on and is_grave:
        cautions, hangs_on = [*cautions, hangs_on], None
    resampled, rho_noise = _resampled(retro, definition, how)
    if resampled:
        lower, upper = resampled.interval(size).iloc[-1]
        if upper > WIDEST_INTERVAL * lower:
            cautions.append(
                f"The surveys say little about the last year's {QUANTITIES[size]}: its upper 95% limit is "
                f"{upper / lower:,.0f} times its lower one."
            )
    _warn_of_survey_plus_groups(base)
    return Checks(cautions, hangs_on, _on_weights(base, size), others, resampled, rho_noise)


def _on_zeros(fit: Fit) -> str | None:
    """Zeros in earlier years draw only the reader's warning, since they leave the last SSB as it is."""
    parts = [part for part, cells in doubtful_zeros(fit.stock).items() if cells.iloc[-1].any()]
    if not parts:
        return None
    ages = pd.concat(doubtful_zeros(fit.stock).values()).loc[[fit.last_year]].any()
    assert fit.stock.maturity is not None
    mature = fit.numbers.iloc[-1] * fit.stock.maturity.median()
    if mature[ages].sum() <= NOTABLE_SHARE * mature.sum():
        return None
    return (
        f"The SSB in {fit.last_year} leaves out {age_span(ages.index[ages])}, where the {' or '.join(parts)} "
        "is zero."
    )


def _on_weights(fit: Fit, size: str) -> str | None:
    """A sentence if the surveys differ in quality by much more than their weights allow for."""
    table = fit.residual_summary.loc[lambda rows: rows["df"] >= FEWEST_FOR_AN_SD]
    spread = table["sd"] * table["weight"] ** 0.5
    if fit.model.weighting == "variance" or not spread.max() > max(UNEQUAL_SD * spread.min(), ROUND_OFF):
        return None
    worst, best = spread.idxmax(), spread.idxmin()
    sentence = (
        f"The surveys differ in quality more than their weights allow for: the residual SD is "
        f"{table['sd'][worst]:.2f} for {quoted(worst)} and {table['sd'][best]:.2f} for {quoted(best)}. To "
        "weight each by its own variance, give "
        + either("--weighting variance", 'model=Model(weighting="variance")')
    )
    weighted = refit(fit, replace(fit.model, weighting="variance"))
    if weighted.trouble or implausibilities(weighted):
        return f"{sentence}, although the fit is then unsound."
    return (
        f"{sentence}. The {QUANTITIES[size]} in {fit.last_year} is then "
        f"{amount(weighted.summary[size].iloc[-1])}."
    )


def _warn_of_survey_plus_groups(fit: Fit) -> None:
    """Older fish that are counted in a survey's last age show as a jump in its catchability."""
    log_q = np.log(fit.catchability.set_index(["survey", "age"])["q"]).groupby(level=[0, 1]).mean()
    names = [survey.name for survey in fit.stock.surveys]
    for name, by_age in log_q.groupby(level=0):
        last = by_age.index[-1][1]
        if (
            len(by_age) < 3
            or last >= fit.stock.ages[-1] - fit.stock.plus_group
            or f"{name} {last + 1}+" in names
        ):
            continue
        before, jump = np.exp(by_age.diff().iloc[-2:])
        if jump > JUMP_IN_CATCHABILITY * max(before, 1):
            warn(
                f"The catchability of survey {quoted(name)} is {jump:.1f} times as high at its last age, "
                f"{last}, as at the age before. If that age includes the older fish, give "
                f"{survey_option(str(name), 'plus_group', True)}."
            )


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
    effects = []
    for rule in rules:
        remark = " (a better fit)" if is_better[rule] else ""
        effects.append(f"{amount(last * others.loc[rule, 'last'])} with {rule}{remark}")
    sentence = (
        f"The {QUANTITIES[size]} depends on the F rule. In {fit.last_year} it is {amount(last)} with the "
        f"rules used here, but {'; '.join(effects)}."
    )
    return sentence, bool((counted & is_better & (change > GRAVE_CHANGE)).any())


def _resampled(
    retro: Retrospective, definition: str, how: Resampling
) -> tuple[Bootstrap | None, pd.DataFrame | None]:
    if not how.replicates:
        return None, None
    if retro.base.trouble or retro.base.degrees_of_freedom <= 0:
        warn("There are no intervals, because they need a sound fit with more survey values than parameters.")
        return None, None
    is_too_large = retro.stock.catch.size * len(retro.fits) * how.replicates > MOST_CELLS_RESAMPLED
    if is_too_large:
        warn(
            "Rho was not tested against survey noise, because that would take too long. Reduce "
            f"{option('peels')} or {option('replicates')}."
        )
    refit_to_noise = partial(bootstrap, replicates=how.replicates, seed=how.seed, persistence=how.persistence)
    if retro.trouble or is_too_large:
        return refit_to_noise(retro.base), None
    resampled = refit_to_noise(retro)
    tests = {
        quantity: resampled.rho_test(quantity, definition=definition, confidence=how.confidence)
        for quantity in (*retro.quantities, "recruits")
    }
    return resampled, pd.DataFrame(tests).T
