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
    """A fitted model.

    - `model`, `panel`: what was fitted, and to what.
    - `coefficients`: a row for each, with the columns `term`, `label`, `estimate` and `standard_error`.
    - `contributions`: what each term adds to ln(R/S), as rows of the panel by symbols.
    - `k`: the number of free coefficients. The error variance, which every model has, is not counted.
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
        """Fitted ln R, for each row of the panel."""
        return np.log(self.panel.spawners) + self.contributions.to_numpy().sum(axis=1)

    @property
    def conditions(self) -> NDArray[np.float64]:
        """For each row, the part of fitted ln(R/S) that does not depend on spawners: a - M - D."""
        return self.contributions.drop(columns=["b", "p"], errors="ignore").to_numpy().sum(axis=1)

    @property
    def depensation(self) -> float:
        """p: depensation if positive, stronger compensation if negative, and zero without that term."""
        return float(self.estimates("p").iloc[0]) if "p" in self.model.symbols else 0.0

    @property
    def residuals(self) -> NDArray[np.float64]:
        """Observed less fitted ln R."""
        return np.log(self.panel.recruits) - self.fitted

    @property
    def residual_sd(self) -> float:
        """The error's standard deviation, on n - k degrees of freedom."""
        return math.sqrt(np.sum(self.residuals**2) / (self.n - self.k))

    @property
    def log_likelihood(self) -> float:
        """ln L = -n (ln(2 pi RSS / n) + 1) / 2, the normal likelihood of ln R at its maximum."""
        variance = float(np.mean(self.residuals**2))
        return -self.n * (math.log(2 * math.pi * variance) + 1) / 2 if variance else math.inf

    @property
    def aic(self) -> float:
        """-2 ln L + 2 k. Lower is better."""
        return -2 * self.log_likelihood + 2 * self.k

    @property
    def aicc(self) -> float:
        """AIC + 2 (k + 1)(k + 2) / (n - k - 2), or infinity if n <= k + 2.

        Year effects make k a large share of n, and plain AIC then favours the larger model.
        """
        spare = self.n - self.k - 2
        return self.aic + 2 * (self.k + 1) * (self.k + 2) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """-2 ln L + k ln n. Lower is better."""
        return -2 * self.log_likelihood + self.k * math.log(self.n)

    def estimates(self, symbol: str) -> pd.Series:
        """One term's coefficients by label: stocks for "a" and "b", brood years for "delta" and "mu"."""
        if symbol not in self.model.symbols:
            raise unknown_name("term", symbol, self.model.symbols)
        rows = self.coefficients[self.coefficients["term"] == symbol]
        return pd.Series(rows["estimate"].to_numpy(), index=pd.Index(rows["label"].tolist()), name=symbol)

    def confidence_interval(self, level: float = 0.95) -> pd.DataFrame:
        """`coefficients` with the `lower` and `upper` ends of Student's t intervals."""
        from scipy.special import stdtrit

        if not 0 < level < 1:
            raise InputError(f"The level must lie between 0 and 1, not {level}.")
        estimate = self.coefficients["estimate"]
        reach = stdtrit(self.n - self.k, (1 + level) / 2) * self.coefficients["standard_error"]
        return self.coefficients.assign(lower=estimate - reach, upper=estimate + reach)

    def __repr__(self) -> str:
        return f"Fit(Model {self.model.name}: n={self.n}, k={self.k}, AIC={self.aic:.1f}, BIC={self.bic:.1f})"


def fit(model: Model, panel: Panel) -> Fit:
    """Fit a model by maximum likelihood.

    Every term is linear in its coefficients and the errors are independent and normal, so the maximum is
    the least-squares solution for ln(R/S) under the sum-to-zero constraints. It needs no starting values.
    A design that the panel does not identify is refused, with the names of the terms at fault. A negative
    b, X or q draws a `DataWarning`.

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
        phrases.append(f"a negative b (survival rises with crowding) for {listed(stocks, 4)}")
    for symbol in ("X", "q"):
        if ((negative["label"] == symbol) & negative["term"].isin([symbol, "delta_m"])).any():
            phrases.append(f"a negative {symbol} (passage raises survival)")
    return phrases
