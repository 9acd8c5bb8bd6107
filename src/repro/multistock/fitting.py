"""Maximum likelihood for one model on one panel."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from repro.common.errors import DataWarning, InputError, unknown_name
from repro.common.phrases import listed
from repro.multistock.design import solve
from repro.multistock.models import Model
from repro.multistock.panel import Panel


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """One model fitted to one panel, as `fit` returns it.

    Parameters
    ----------
    model : Model
        The model that was fitted.
    panel : Panel
        The data that it was fitted to.
    coefficients : DataFrame
        A row for each coefficient, with the columns ``term``, ``label``, ``estimate`` and ``standard_error``.
    contributions : DataFrame
        What each term adds to ln(R/S), with a row for each row of the panel and a column for each term.
    k : int
        The number of free coefficients. The error variance, which every model has, is not counted.
    """

    model: Model
    panel: Panel
    coefficients: pd.DataFrame
    contributions: pd.DataFrame
    k: int

    @property
    def n(self) -> int:
        """The number of stock-years."""
        return len(self.panel)

    @property
    def fitted(self) -> NDArray[np.float64]:
        """The fitted ln R for each row of the panel."""
        return np.log(self.panel.spawners) + self.contributions.to_numpy().sum(axis=1)

    @property
    def conditions(self) -> NDArray[np.float64]:
        """The part of the fitted ln(R/S) that does not depend on spawners, a - M - D, for each row."""
        return self.contributions.drop(columns=["b", "p"], errors="ignore").to_numpy().sum(axis=1)

    @property
    def depensation(self) -> float:
        """The exponent p, which is zero in a model without that term.

        A positive value is depensation, and a negative one is stronger compensation than the Ricker curve
        has.
        """
        return float(self.estimates("p").iloc[0]) if "p" in self.model.symbols else 0.0

    @property
    def residuals(self) -> NDArray[np.float64]:
        """The observed ln R less the fitted ln R, for each row of the panel."""
        return np.log(self.panel.recruits) - self.fitted

    @property
    def residual_sd(self) -> float:
        """The error's standard deviation, on n - k degrees of freedom."""
        return math.sqrt(np.sum(self.residuals**2) / (self.n - self.k))

    @property
    def log_likelihood(self) -> float:
        """The maximum of the normal log-likelihood of ln R, which is ``-n (ln(2 pi RSS / n) + 1) / 2``."""
        variance = float(np.mean(self.residuals**2))
        return -self.n * (math.log(2 * math.pi * variance) + 1) / 2 if variance else math.inf

    @property
    def aic(self) -> float:
        """Akaike's information criterion, ``-2 ln L + 2 k``, for which lower is better."""
        return -2 * self.log_likelihood + 2 * self.k

    @property
    def aicc(self) -> float:
        """The AIC corrected for small samples, ``AIC + 2 (k + 1)(k + 2) / (n - k - 2)``.

        Year effects make k a large share of n, and the plain AIC then favours the larger model. The value
        is infinite if n is no more than k + 2.
        """
        spare = self.n - self.k - 2
        return self.aic + 2 * (self.k + 1) * (self.k + 2) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, ``-2 ln L + k ln n``, for which lower is better."""
        return -2 * self.log_likelihood + self.k * math.log(self.n)

    def estimates(self, symbol: str) -> pd.Series:
        """Return the coefficients of one term.

        Parameters
        ----------
        symbol : str
            The symbol of the term, such as "a", "b", "delta" or "mu".

        Returns
        -------
        Series
            The estimates, labelled by stock for "a" and "b", and by brood year for "delta" and "mu".
        """
        if symbol not in self.model.symbols:
            raise unknown_name("term", symbol, self.model.symbols)
        rows = self.coefficients[self.coefficients["term"] == symbol]
        return pd.Series(rows["estimate"].to_numpy(), index=pd.Index(rows["label"].tolist()), name=symbol)

    def to_frame(self) -> pd.DataFrame:
        """Return the coefficients as a table.

        Returns
        -------
        DataFrame
            A copy of ``coefficients``.
        """
        return self.coefficients.copy()

    def interval(self, confidence: float = 0.95) -> pd.DataFrame:
        """Compute a Student's t confidence interval for every coefficient.

        Parameters
        ----------
        confidence : float, optional
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame
            The table of coefficients, with the columns ``lower`` and ``upper`` added.
        """
        from scipy.special import stdtrit

        if not 0 < confidence < 1:
            raise InputError(f"The confidence must lie between 0 and 1, not {confidence}.")
        estimate = self.coefficients["estimate"]
        reach = stdtrit(self.n - self.k, (1 + confidence) / 2) * self.coefficients["standard_error"]
        return self.coefficients.assign(lower=estimate - reach, upper=estimate + reach)

    def confidence_interval(self, level: float = 0.95) -> pd.DataFrame:
        """The earlier name of `interval`.

        :meta private:
        """
        return self.interval(level)

    def __repr__(self) -> str:
        return f"Fit(Model {self.model.name}: n={self.n}, k={self.k}, AIC={self.aic:.1f}, BIC={self.bic:.1f})"


def fit(model: Model, panel: Panel) -> Fit:
    """Fit one model to a panel by maximum likelihood.

    Every term is linear in its coefficients, and the errors are independent and normal. The maximum is
    therefore the least-squares solution for ln(R/S) under the sum-to-zero constraints, and it needs no
    starting values.

    Parameters
    ----------
    model : Model
        The model, such as one of the `standard_models`.
    panel : Panel
        The spawners and recruits.

    Returns
    -------
    Fit
        The coefficients, their standard errors and the model's scores.

    Raises
    ------
    InputError
        If the panel does not identify the model. The message names the terms at fault.

    Warns
    -----
    DataWarning
        If the estimate of b, X or q is negative, which makes no biological sense.

    References
    ----------
    Peters and Marmorek (1997). A generalized prospective modelling framework. PATH memo of 1 August.

    Examples
    --------
    >>> from repro.multistock import Model, Panel
    >>> panel = Panel(["Elk"] * 4, ["Up"] * 4, range(1980, 1984), [100, 200, 300, 400], [250, 330, 390, 350])
    >>> result = fit(Model("Ricker", "One curve"), panel)
    >>> result.k, round(float(result.estimates("a")["Elk"]), 2)
    (2, 1.23)
    """
    result = fit_quietly(model, panel)
    if odd := implausible_signs(result):
        warnings.warn(f"Model {model.name} gives {' and '.join(odd)}.", DataWarning, stacklevel=2)
    return result


def fit_quietly(model: Model, panel: Panel) -> Fit:
    """`fit` without its warning, for callers that report on many fits at once."""
    response = np.log(panel.recruits) - np.log(panel.spawners)
    solutions = solve(model.all_terms, panel, response)
    k = sum(solution.free for solution in solutions.values())
    if k == len(panel):
        raise InputError(f"{k} coefficients on {k} rows leave nothing from which to estimate the error.")
    contributions = pd.DataFrame({symbol: solution.contribution for symbol, solution in solutions.items()})
    variance = np.sum((response - contributions.to_numpy().sum(axis=1)) ** 2) / (len(panel) - k)
    coefficients = pd.DataFrame(
        {
            "term": [symbol for symbol, solution in solutions.items() for _ in solution.labels],
            "label": pd.Series([label for each in solutions.values() for label in each.labels], dtype=object),
            "estimate": np.concatenate([solution.estimates for solution in solutions.values()]),
            "standard_error": np.sqrt(
                variance * np.concatenate([s.unit_variances for s in solutions.values()])
            ),
        }
    )
    return Fit(model, panel, coefficients, contributions, k)


def implausible_signs(result: Fit) -> list[str]:
    """Phrases that name the estimates whose sign makes no biological sense."""
    negative = result.coefficients[result.coefficients["estimate"] < 0]
    phrases = []
    if stocks := negative.loc[negative["term"] == "b", "label"].tolist():
        phrases.append(f"a negative b (survival rises with the number of spawners) for {listed(stocks, 4)}")
    for symbol in ("X", "q"):
        if ((negative["label"] == symbol) & negative["term"].isin([symbol, "delta_m"])).any():
            phrases.append(f"a negative {symbol} (passage raises survival)")
    return phrases
