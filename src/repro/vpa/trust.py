"""Whether a fit can be believed: signs that it is implausible, and how far it hangs on its F rules."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from repro.common.errors import InputError
from repro.vpa.estimates import Fit
from repro.vpa.model import Model, ages_below_the_oldest, completed
from repro.vpa.newton import minimise
from repro.vpa.objective import as_problem
from repro.vpa.tables import span

LOWEST_USUAL_FBAR = 0.05
LOWEST_LAST_FBAR = 0.005
HIGHEST_FBAR = 3.0
RATIOS = (0.8, 1.25)


def implausibilities(result: Fit) -> list[str]:
    """A sentence for each sign that a fit which has converged describes no real stock."""
    catch = result.stock.catch.loc[: result.last_year, list(result.model.fbar_ages or ())].sum(axis=1)
    fbar, found = result.summary["fbar"], []
    usual, last = fbar[catch > 0].median(), fbar.iloc[-1]
    if usual < LOWEST_USUAL_FBAR:
        found.append(
            f"The median Fbar is {usual:.2g}. Catches that take so little of a stock cannot tell its size."
        )
    # A fishery that has nearly closed has a low F with good reason.
    elif last < LOWEST_LAST_FBAR and catch.iloc[-1] > catch.median() / 10:
        found.append(f"Fbar falls to {last:.2g} in {result.last_year} with no like fall in the catch.")
    if (high := fbar > HIGHEST_FBAR).any():
        found.append(
            f"Fbar is above {HIGHEST_FBAR:g} in {span(fbar.index[high])} and reaches {fbar.max():.2g}, which "
            "would leave almost no fish."
        )
    return found


def other_rules(result: Fit) -> pd.DataFrame:
    """Refit under each of the other F rules that an assessor might have chosen, one change at a time.

    A row for each rule that applies, with the columns

    - `last`, `median`: its SSB (or abundance, without one) over that of `result`, in the last year and as the
      median of all years.
    - `misfit`: n log(its sum of squares / that of `result`), which is negative where it fits better.
    - `trouble`: whether it failed to converge inside its bounds, or is implausible.
    - `is_ratio`: whether it only scales the oldest age's F, by a factor that is our own choice.

    Examples
    --------
    Every age has the same F here, so it does not matter which the oldest takes.

    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> fit = vpa.fit(vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers)], natural_mortality=0))
    >>> float(vpa.other_rules(fit).loc["the oldest age's F from age 3", "last"].round(6))
    1.0
    """
    if result.last_year != result.stock.years[-1]:
        raise InputError(f"The fit ends in {result.last_year}: use the fit to {result.stock.years[-1]}.")
    summary, tried, rows = result.summary, [result.model], {}
    size = "ssb" if "ssb" in summary else "abundance"
    for name, changes in _alternatives(result):
        if (model := replace(result.model, **changes)) in tried:
            continue
        tried.append(model)
        try:
            other = _refit(result, model)
        except InputError:  # the rule cannot take these data, as the linked one cannot a zero catch
            continue
        ratio = other.summary[size] / summary[size]
        rows[name] = (
            ratio.iloc[-1],
            ratio.median(),
            _misfit(other, result),
            bool(other.trouble or implausibilities(other)),
            name.endswith("as high"),
        )
    columns = ["last", "median", "misfit", "trouble", "is_ratio"]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="rule"), columns)
    return table.astype(dict(zip(columns, [float, float, float, bool, bool], strict=True)))


def _refit(result: Fit, model: Model) -> Fit:
    """`fit`, started from `result` if that is sound."""
    model = completed(model, result.stock, [result.last_year])
    problem = as_problem(result.stock, model)
    start = None if result.trouble else np.log(result._state.cohorts.survivors[-1, problem.rules.estimated])
    return Fit(result.stock, model, problem, minimise(problem, result._last, start), 0)


def _misfit(other: Fit, result: Fit) -> float:
    """Over the values that both fits use, at the same weights: only some rules tune the plus group."""
    weight, least = result._state.weight * (other._state.weight > 0), 1e-12 * result.observations
    own, base = (max(float((weight * each._state.residual**2).sum()), least) for each in (other, result))
    return float(result.observations * np.log(own / base))


def _alternatives(result: Fit) -> Iterator[tuple[str, dict[str, Any]]]:
    model, stock = result.model, result.stock
    younger, estimated = ages_below_the_oldest(model, stock), model.estimated_ages or ()
    is_linked = model.plus_group_rule == "linked"
    if not is_linked:
        usual = completed(Model(estimated_ages=estimated), stock, stock.years[-1:]).oldest_age_from or ()
        for ages in ((younger[-1],), tuple(usual)):
            yield (
                f"the oldest age's F from age{'s' * (len(ages) > 1)} {span(ages)}",
                {"oldest_age_from": ages},
            )
    every = tuple(age for age in younger if age >= estimated[0] and age not in (model.fixed_numbers or {}))
    yield f"ages {span(every)} all estimated", {"estimated_ages": every}
    if stock.plus_group:
        for rule in ("xsa", "linked", "forward"):
            changes: dict[str, Any] = {"plus_group_rule": rule}
            if rule == "linked":
                changes |= {"oldest_age_from": None, "oldest_age_ratio": 1.0}
            elif is_linked:
                below = tuple(age for age in estimated if age < younger[-1])
                changes |= {"estimated_ages": below, "last_year_from": None}
            yield f"the {rule.replace('xsa', 'XSA')} plus group rule", changes
    ratio_field = "plus_group_ratio" if is_linked else "oldest_age_ratio"
    for factor in RATIOS:
        yield (
            f"the oldest age's F {factor:g} times as high",
            {ratio_field: factor * getattr(model, ratio_field)},
        )
