"""Whether a fit can be believed: signs that it is implausible, and how far it depends on its F rules."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from repro.common.errors import DataWarning, InputError
from repro.vpa.estimates import Fit, fit
from repro.vpa.model import Model, ages_below_the_oldest, completed
from repro.vpa.newton import minimise
from repro.vpa.objective import as_problem
from repro.vpa.stock import Stock, changed
from repro.vpa.tables import age_span, span

LOWEST_USUAL_FBAR = 0.05
LOWEST_LAST_FBAR = 0.005
HIGHEST_FBAR = 3.0
RATIOS = (0.8, 1.25)
CONVERGING_F = 2.0  # once a cohort has met this much F, its last year hardly matters (Pope, 1972)
FEWEST_CONVERGED_YEARS = 5


def implausibilities(result: Fit) -> list[str]:
    """A sentence for each sign that a fit which has converged describes no real stock."""
    catch = result.stock.catch.loc[: result.last_year, list(result.model.fbar_ages or ())].sum(axis=1)
    fbar, found = result.summary["fbar"], []
    usual, last = fbar[catch > 0].median(), fbar.iloc[-1]
    if usual < LOWEST_USUAL_FBAR:
        found.append(
            f"The median Fbar is {usual:.2g}. Catches that take so little of a stock say little about its "
            "size."
        )
    # A fishery that has nearly closed has a low F with good reason.
    elif last < LOWEST_LAST_FBAR and catch.iloc[-1] > catch.median() / 10:
        found.append(f"Fbar falls to {last:.2g} in {result.last_year} without a similar fall in the catch.")
    if (high := fbar > HIGHEST_FBAR).any():
        found.append(
            f"Fbar is above {HIGHEST_FBAR:g} in {span(fbar.index[high])} and reaches {fbar.max():.2g}, which "
            "would leave almost no fish."
        )
    return found


def fewest_years(ages: int) -> int:
    """The length of a series in which enough cohorts are followed from the youngest age to the oldest."""
    return ages - 1 + FEWEST_CONVERGED_YEARS


def lack_of_convergence(result: Fit) -> str | None:
    """Why the series is too short for the catches to fix the scale of the surveys, if it is."""
    fbar, needed = result.summary["fbar"], fewest_years(len(result.stock.ages))
    surveyed = result.residuals.dropna(how="all").index
    converged = int((fbar[::-1].cumsum().reindex(surveyed) >= CONVERGING_F).sum())
    if len(fbar) < needed:
        reason = f"It has {len(fbar)} years, and {len(result.stock.ages)} ages need at least {needed}."
    elif converged < FEWEST_CONVERGED_YEARS:
        reason = (
            f"The surveys cover {converged} of the years from which Fbar adds up to {CONVERGING_F:g} or "
            f"more, and should cover at least {FEWEST_CONVERGED_YEARS}."
        )
    else:
        return None
    return (
        f"The series is too short for the VPA to converge, so the size of the stock is poorly known. {reason}"
    )


def doubtful_zeros(stock: Stock) -> dict[str, pd.DataFrame]:
    """For weight and maturity, the cells whose zero takes fish out of SSB and probably means "missing"."""
    if stock.weight is None or stock.maturity is None:
        return {}
    caught = stock.catch > 0
    cells = {
        "weight": caught & (stock.weight == 0) & (stock.maturity > 0),
        "maturity": caught & (stock.maturity == 0) & (stock.maturity.median() > 0.5),
    }
    return {part: table for part, table in cells.items() if table.any(axis=None)}


def without_each_survey(result: Fit, model: Model) -> dict[str, Fit | None]:
    """The fit with each survey left out in turn, or None where the others cannot tune `model`."""
    stock, fits = result.stock, dict[str, Fit | None]()
    # The ages that are reported stay as they are, but those that are estimated may have to change.
    model = replace(
        model,
        fbar_ages=result.model.fbar_ages,
        abundance_ages=result.model.abundance_ages,
    )
    for survey in stock.surveys:
        rest = changed(stock, surveys=tuple(other for other in stock.surveys if other is not survey))
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                fits[survey.name] = fit(rest, model)
        except InputError:
            fits[survey.name] = None
    return fits


def other_rules(result: Fit) -> pd.DataFrame:
    """Refit a VPA under each of the other F rules that an assessor might have chosen, one at a time.

    Parameters
    ----------
    result : Fit
        A fit to all of its stock's years.

    Returns
    -------
    pandas.DataFrame
        A row for each rule that applies, with these columns.

        - ``last`` and ``median``: the rule's SSB divided by that of ``result``, in the last year and as the
          median of all years. Abundance is used if the stock has no SSB.
        - ``misfit``: n times the log of the ratio of the two sums of squares, for n survey values. It is
          negative if the rule fits better.
        - ``trouble``: whether the refit failed to converge inside its bounds, or is implausible.
        - ``is_ratio``: whether the rule only scales the oldest age's F, by a factor of our own choosing.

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
            other = refit(result, model)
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


def refit(result: Fit, model: Model) -> Fit:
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
                f"the oldest age's F from {age_span(ages)}",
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
