"""What survey noise alone does to a VPA: intervals, and the spread of Mohn's rho."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.vpa.estimates import Fit
from repro.vpa.newton import refit_nearby
from repro.vpa.objective import LARGEST_ARRAY
from repro.vpa.peels import Retrospective
from repro.vpa.quantities import quantities_of, values_by_run
from repro.vpa.rho import rho_and_partials

FEWEST_REPLICATES = 40  # the fewest that can give a two-sided p below 0.05
MOST_REPLICATES = 10_000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Refits to surveys made up from a fit and its residuals. A `quantity` is one of a retrospective's.

    - `replicates`: how many there were.
    """

    replicates: int
    _result: Fit | Retrospective = field(repr=False)
    _values: dict[str, np.ndarray] = field(repr=False)  # [year, replicate], of the run to the last year
    _ends: dict[str, np.ndarray] = field(repr=False)  # [peel, replicate], of each peel in its last year

    def draws(self, quantity: str) -> pd.DataFrame:
        """Years down, and a column for each replicate."""
        if quantity not in self._values:
            raise unknown_name("quantity", quantity, self._values)
        values = self._values[quantity]
        return pd.DataFrame(values, self._result.stock.catch.index[: len(values)])

    def interval(self, quantity: str, confidence: float = 0.95) -> pd.DataFrame:
        """By year, the `lower` and `upper` percentiles of the replicates."""
        draws = self.draws(quantity)
        lower, upper = _limits(draws.to_numpy(), confidence)
        return pd.DataFrame({"lower": lower, "upper": upper}, draws.index)

    def rhos(self, quantity: str, *, definition: str = "ices") -> np.ndarray:
        """Mohn's rho of each replicate: a stock whose only fault is noise."""
        draws, ends = self.draws(quantity).to_numpy(), self._ends[quantity]
        if not len(ends):
            raise InputError("Rho needs peels. Bootstrap a retrospective, not a fit.")
        pairs = zip(ends.T, draws[-len(ends) - 1 : -1].T, strict=True)
        return np.array([rho_and_partials(peel, base, definition)[0] for peel, base in pairs])

    def rho_test(self, quantity: str, *, definition: str = "ices", confidence: float = 0.95) -> pd.Series:
        """The observed `rho`, the `lower` and `upper` limits of what noise gives, and a two-sided `p`."""
        rhos = self.rhos(quantity, definition=definition)
        assert isinstance(self._result, Retrospective)
        rho, (lower, upper) = self._result.rho(quantity, definition=definition), _limits(rhos, confidence)
        as_far = min((rhos <= rho + 1e-6).sum(), (rhos >= rho - 1e-6).sum())
        p = min(1.0, 2 * (1 + as_far) / (1 + len(rhos)))
        return pd.Series({"rho": rho, "lower": lower, "upper": upper, "p": p})


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence}.")


def check_replicates(replicates: int) -> None:
    if not isinstance(replicates, int | np.integer) or not FEWEST_REPLICATES <= replicates <= MOST_REPLICATES:
        raise InputError(
            f"replicates must be from {FEWEST_REPLICATES} to {MOST_REPLICATES:,}, not {replicates}."
        )


def _limits(values: np.ndarray, confidence: float) -> np.ndarray:
    """Of n replicates, the k-th smallest is on average the k / (n + 1) point of their distribution."""
    check_confidence(confidence)
    return np.quantile(values, [(1 - confidence) / 2, (1 + confidence) / 2], axis=-1, method="weibull")


def bootstrap(
    result: Fit | Retrospective, *, replicates: int = 200, seed: int | np.random.Generator | None = 0
) -> Bootstrap:
    """Refit a VPA, or every run of a retrospective, to its own predictions with fresh noise.

        log index*(s, a, y) = log predicted(s, a, y) + residual(s, a, y') sqrt(n / degrees of freedom)

    For each survey s and year y, one year y' of that survey is drawn at random and lends its residuals at all
    ages, so that errors which a year's ages share stay together. An age that y' lacks takes another year's.
    Residuals are rescaled from the case weight of the one year to that of the other.

    The catches, M and the F rules are taken as exact, and years as independent: the intervals are the least
    uncertainty that there is. A fit in `trouble` is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> exact = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers)], natural_mortality=0)
    >>> fit = vpa.fit(vpa.simulate(vpa.fit(exact), noise=0.2, seed=1))
    >>> lower, upper = vpa.bootstrap(fit).interval("abundance").loc[2012]
    >>> bool(lower < numbers.loc[2012].sum() < upper)
    True
    """
    check_replicates(replicates)
    fits = list(result.fits.values()) if isinstance(result, Retrospective) else [result]
    base, rng = fits[-1], np.random.default_rng(seed)
    if base.trouble or base.degrees_of_freedom <= 0:
        reason = base.trouble or "The fit has no degrees of freedom left."
        raise InputError(f"{reason} It has no bootstrap: estimate fewer ages.")
    problem, quantities = base._problem, quantities_of(base.stock, base.model)
    last = np.concatenate([each._last for each in fits])
    # Without noise each peel would find the survivors that the full run has in its last year.
    start = np.log(base._state.cohorts.survivors[last[:, None], problem.rules.estimated, 0]).T
    hessian = np.array([np.eye(len(start)) if each.trouble else each._hessian for each in fits])
    predicted = problem.log_index - base._state.residual[:, 0]
    noise = _Resampler(base)
    values, ends = [], []
    # Many at once, since the few slow refits of each batch cost as much as the rest.
    per_replicate = max(len(predicted), len(fits) * max(len(start) ** 2, len(problem.catch)))
    at_once = max(1, 4 * LARGEST_ARRAY // per_replicate)
    for done in range(0, replicates, at_once):
        count = min(at_once, replicates - done)
        made_up = predicted[:, None] + np.column_stack([noise.draw(rng) for _ in range(count)])
        run, replicate = np.divmod(np.arange(len(fits) * count), count)
        found = refit_nearby(
            replace(problem, log_index=made_up), replicate, last[run], start[:, run], hessian[run]
        )
        by_run = values_by_run(problem, last[run], found, list(quantities.values()))
        values.append(by_run[:, : last[-1] + 1, -count:].copy())
        ends.append(by_run[:, last[run], np.arange(len(run))].reshape(len(quantities), -1, count)[:, :-1])
    by_name = (dict(zip(quantities, np.concatenate(parts, axis=-1), strict=True)) for parts in (values, ends))
    return Bootstrap(int(replicates), result, *by_name)


class _Resampler:
    """Draws an error for every observation of a fit, a survey's year at a time."""

    def __init__(self, fit: Fit) -> None:
        design, weight = fit._problem.design, fit._state.weight[:, 0]
        self.size, self.used = len(weight), np.flatnonzero(weight > 0)
        self.scale = np.sqrt(weight[self.used])
        inflation = np.sqrt(fit.observations / fit.degrees_of_freedom)
        self.pool = inflation * self.scale * fit._state.residual[self.used, 0]
        survey, year, age = design.survey[self.used], design.year[self.used], design.age[self.used]

        # A row of `table` is one survey's year; rows of one survey are adjacent, and so are `by_series`.
        rows, self.row = np.unique(np.column_stack([survey, year]), axis=0, return_inverse=True)
        self.row, self.age = self.row.ravel(), age
        self.table = np.full((len(rows), age.max() + 1), np.nan)
        self.table[self.row, age] = self.pool
        self.rows_of_survey = _run_around(rows[:, 0])
        series = survey * (age.max() + 1) + age
        self.by_series = np.argsort(series, kind="stable")
        self.own_series = _run_around(series[self.by_series], series)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        drawn = self.table[rng.integers(*self.rows_of_survey)[self.row], self.age]
        lacking = np.isnan(drawn)
        first, stop = self.own_series
        drawn[lacking] = self.pool[self.by_series[rng.integers(first[lacking], stop[lacking])]]
        errors = np.zeros(self.size)
        errors[self.used] = drawn / self.scale
        return errors


def _run_around(ordered: np.ndarray, keys: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Where the run of each key, or of each element, starts and stops in a sorted array."""
    keys = ordered if keys is None else keys
    return np.searchsorted(ordered, keys), np.searchsorted(ordered, keys, side="right")
