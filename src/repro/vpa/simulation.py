"""Stocks whose truth is known, made in the image of a fitted one."""

import numpy as np
import pandas as pd

from repro.common.errors import InputError
from repro.vpa.design import available_to_surveys
from repro.vpa.equations import EQUATIONS
from repro.vpa.estimates import Reconstruction
from repro.vpa.stock import HIGHEST_MORTALITY, Stock, changed
from repro.vpa.tables import ByAge, spread_over


def simulate(
    template: Reconstruction,
    *,
    fishing_mortality: ByAge | None = None,
    natural_mortality: ByAge | None = None,
    noise: float = 0.0,
    seed: int | np.random.Generator | None = None,
) -> Stock:
    """Simulate the catches and surveys of a known stock that resembles a fitted one.

    The catches are exact, and the indices have independent lognormal errors. The stock is projected by ::

        N(a + 1, y + 1) = N(a, y) exp(-F - M),    C = N exp(-M / 2) (1 - exp(-F))

    or with Baranov's catch equation if the template uses it. A plus group also keeps its own survivors.

    Parameters
    ----------
    template : Fit or Reconstruction
        A fit to all of its stock's years. It supplies the first year's numbers, the recruits, the
        catchabilities and the pattern of missing survey values.
    fishing_mortality : float, pandas.Series or pandas.DataFrame, optional
        The true F, per year. The default is the template's.
    natural_mortality : float, pandas.Series or pandas.DataFrame, optional
        The true M, per year. The stock that is returned still assumes the template's M, so a different value
        here is a misspecification. Use ``perturb`` to misspecify the catch or the catchability.
    noise : float, default 0
        The standard deviation of a log index.
    seed : int or numpy.random.Generator, optional
        The seed of the noise.

    Returns
    -------
    Stock
        The simulated data.

    Examples
    --------
    With half the fishing mortality, more fish reach the oldest age.

    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers / 100)], natural_mortality=0)
    >>> fit = vpa.fit(stock)
    >>> lighter = vpa.simulate(fit, fishing_mortality=fit.fishing_mortality / 2)
    >>> round(float(vpa.fit(lighter).numbers.loc[2012, 4]))
    354
    """
    stock, design = template.stock, template._problem.design
    if template.last_year != stock.years[-1]:
        raise InputError(f"The template ends in {template.last_year}: use the fit to {stock.years[-1]}.")
    if not 0 <= noise < np.inf:
        raise InputError(f"noise is a standard deviation, 0 or more, not {noise}.")

    def rates(given: ByAge | None, default: pd.DataFrame, what: str) -> np.ndarray:
        return (
            default if given is None else spread_over(given, stock.catch, what, at_most=HIGHEST_MORTALITY)
        ).to_numpy()

    fishing = rates(fishing_mortality, template.fishing_mortality, "Fishing mortality")
    mortality = rates(natural_mortality, stock.natural_mortality, "Natural mortality")
    numbers, survival = template.numbers.to_numpy(copy=True), np.exp(-fishing - mortality)
    for year in range(1, len(numbers)):
        left = numbers[year - 1] * survival[year - 1]
        numbers[year, 1:] = left[:-1]
        numbers[year, -1] += stock.plus_group * left[-1]
    survivors = numbers * survival
    per_catch = EQUATIONS[template.model.catch_equation](np.ones(numbers.shape), mortality)
    with np.errstate(divide="ignore"):
        caught = survivors / per_catch.survivors_at_f(..., fishing)
    catch = pd.DataFrame(caught, stock.catch.index, stock.catch.columns)

    log_available = available_to_surveys(
        design, template._last, numbers[:, :, None], survivors[:, :, None], mortality
    ).log[:, 0]
    errors = noise * np.random.default_rng(seed).standard_normal(len(log_available))
    indices = np.exp(template._state.log_catchability[design.group, 0] + log_available + errors)
    surveys = []
    for number, survey in enumerate(stock.surveys):
        values = survey.index.to_numpy(copy=True)
        values[~np.isnan(values)] = indices[design.survey == number]
        surveys.append(changed(survey, index=pd.DataFrame(values, survey.index.index, survey.index.columns)))
    return changed(stock, catch=catch, surveys=tuple(surveys))
