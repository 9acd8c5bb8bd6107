"""The four ways to perturb an assessment, and the tables that hold one multiplier for each input."""

from dataclasses import replace

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.vpa.objective import Problem
from repro.vpa.stock import Stock, changed

SCHEMES = ("catch", "natural_mortality", "catchability", "case_weight")
"""The inputs that can be perturbed. The first two vary by age and year, the others by index."""

BY_AGE = SCHEMES[:2]


def check_scheme(scheme: str) -> None:
    if scheme not in SCHEMES:
        raise unknown_name("perturbation scheme", scheme, SCHEMES)


def survey_years(stock: Stock) -> pd.Index:
    """The years of the catch, and the next if a survey reaches it."""
    last = max(survey.index.index[-1] for survey in stock.surveys)
    years = stock.catch.index
    return years if last <= years[-1] else years.insert(len(years), last)


def survey_table(stock: Stock, values: np.ndarray) -> pd.DataFrame:
    """One value per observation as a table: years down, (survey, age) across, NaN where nothing was seen."""
    blocks, columns, used, years = [], [], 0, survey_years(stock)
    for survey in stock.surveys:
        rows, ages = np.nonzero(~np.isnan(survey.index.to_numpy()))
        block = np.full((len(years), survey.index.shape[1]), np.nan)
        block[survey.index.index.to_numpy()[rows] - stock.years[0], ages] = values[used : used + len(rows)]
        used += len(rows)
        blocks.append(block)
        columns += [(survey.name, age) for age in survey.index.columns]
    return pd.DataFrame(np.hstack(blocks), years, pd.MultiIndex.from_tuples(columns, names=["survey", "age"]))


def scheme_table(stock: Stock, scheme: str, values: np.ndarray) -> pd.DataFrame:
    """The flat `values` of a scheme's inputs, with their labels."""
    if scheme in BY_AGE:
        return pd.DataFrame(values.reshape(stock.catch.shape), stock.catch.index, stock.catch.columns)
    return survey_table(stock, values)


def perturbed_problem(problem: Problem, scheme: str, multipliers: np.ndarray) -> Problem:
    """`perturb` on plain arrays, for flat `multipliers`."""
    if scheme == "catchability":
        return replace(problem, log_index=problem.log_index - np.log(multipliers))
    inputs = getattr(problem, scheme)
    return replace(problem, **{scheme: inputs * multipliers.reshape(inputs.shape)})


def perturb(stock: Stock, scheme: str, multipliers: pd.DataFrame) -> Stock:
    """Multiply each value of one kind of input by its own positive number.

    Parameters
    ----------
    stock : Stock
        The catches, biology and surveys.
    scheme : {"catch", "natural_mortality", "catchability", "case_weight"}
        The kind of input. Multiplying a catchability is the same as dividing the index.
    multipliers : pandas.DataFrame
        Years down. Across are ages for the first two schemes, and (survey, age) pairs for the others. A value
        whose multiplier is absent or NaN stays as it is.

    Returns
    -------
    Stock
        A copy of the stock with the changed input.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers / 100)], natural_mortality=0)
    >>> doubled = vpa.perturb(stock, "catch", pd.DataFrame({1: [2.0]}, [2012]))
    >>> doubled.catch.loc[2012].tolist()
    [1000.0, 250.0, 125.0, 62.5]
    """
    check_scheme(scheme)
    if scheme in BY_AGE:
        inputs = getattr(stock, scheme)
        known, years = inputs.columns, inputs.index
    else:
        years = survey_years(stock)
        known = [(survey.name, age) for survey in stock.surveys for age in survey.index.columns]
    strangers = [label for label in multipliers.columns if label not in known]
    if strangers := strangers + [year for year in multipliers.index if year not in years]:
        raise InputError(
            f"The {scheme} multipliers have labels that the stock lacks, such as {strangers[0]!r}."
        )
    values = multipliers.to_numpy(dtype=float)
    if bad := int(((values <= 0) | np.isinf(values)).sum()):
        raise InputError(
            f"{bad} {scheme} multipliers are not positive and finite. Take a shorter step, or set a floor."
        )
    if scheme in BY_AGE:
        return changed(stock, **{scheme: inputs * multipliers.reindex_like(inputs).fillna(1.0)})
    surveys = []
    for survey in stock.surveys:
        columns = [(survey.name, age) for age in survey.index.columns]
        factor = np.nan_to_num(
            multipliers.reindex(index=survey.index.index, columns=columns).to_numpy(float), nan=1.0
        )
        if scheme == "catchability":
            surveys.append(changed(survey, index=survey.index / factor))
        else:
            surveys.append(changed(survey, case_weights=survey.case_weights * factor))
    return changed(stock, surveys=tuple(surveys))
