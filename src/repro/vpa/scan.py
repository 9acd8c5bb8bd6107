"""Did the catch, M or catchability change in some year? A test of fit, where local influence is leverage."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from repro.common.checks import check_count
from repro.common.errors import InputError
from repro.vpa.estimates import Fit, fit
from repro.vpa.model import Model
from repro.vpa.scan_fits import INPUTS, LARGEST_FACTOR, Candidates
from repro.vpa.scan_linear import LEVEL, NO_MISFIT, YEARS_EACH_SIDE, Linearised
from repro.vpa.stock import Stock
from repro.vpa.survey_errors import SurveyErrors, persistence_limits
from repro.vpa.tables import span, whole_labels

WORDS = {"catch": "catch", "natural_mortality": "M", "catchability": "catchability"}
FEWEST_YEARS = 8  # n years have 2^(n - 1) patterns of sign, which must resolve LEVEL
MARGIN = 5.99  # the 95% point of chi-squared on two degrees of freedom, for the input and the onset
NOTABLE_FACTOR = 2.0
SMALLEST_FACTOR = 1.1  # a smaller change, up or down, is not reported however clear it is
MOST_PERSISTENT_NOISE = 0.7  # in a few decades, errors that persist longer cannot be told from a step
MOST_RESIDUALS = 20_000_000  # of all candidates together; a few such arrays must fit in memory
AT_THE_LIMIT = (
    "The best factor is at the limit of the search, so no single step explains the misfit. Check the "
    "model, above all its plus group and F rules."
)


@dataclass(frozen=True, eq=False, repr=False)
class ChangeScan:
    """The lasting change that best explains a VPA's misfit, and the evidence for it.

    This is what ``change_scan`` returns. ``print`` gives it in sentences, with any doubt first.

    Parameters
    ----------
    input : {"catch", "natural_mortality", "catchability"}
        The input whose change fits best.
    onset : int
        The first year of that change.
    factor : float
        The true value of the input from ``onset`` on, divided by the value that the assessment assumes.
    p : float
        The chance that survey noise alone gives such strong evidence for some change.
    likelihood_ratios : pandas.DataFrame
        The likelihood ratio of every candidate, with onsets down and inputs across.
    factors : pandas.DataFrame
        The fitted factor of every candidate, laid out in the same way.
    margin : float
        A candidate whose likelihood ratio is within this much of the best cannot be told from it. It is 5.99,
        multiplied by the factor by which correlated errors inflate the evidence.
    detectable : pandas.Series
        For each input, roughly the factor that would be detected half the time at a typical onset.
    trouble : str or None
        Why the scan cannot be relied on: either the fit without a change has failed, or the change that was
        detected lies at the limit of the search.
    persistence : float
        The lag-1 autocorrelation of the surveys' year effects that the test allowed for. It is estimated
        with the best change fitted.
    """

    input: str
    onset: int
    factor: float
    p: float
    likelihood_ratios: pd.DataFrame
    factors: pd.DataFrame
    margin: float
    detectable: pd.Series
    trouble: str | None
    persistence: float = 0.0

    @property
    def detected(self) -> bool:
        """Whether ``p`` is 0.05 or less and the change is at least a factor of 1.1, up or down."""
        return self.p <= LEVEL and max(self.factor, 1 / self.factor) >= SMALLEST_FACTOR

    @property
    def rivals(self) -> pd.DataFrame:
        """The rows of ``to_frame`` for the best candidate and for all that cannot be told from it."""
        table = self.to_frame()
        ratios = table["likelihood_ratio"]
        return table[ratios >= ratios.iloc[0] - self.margin]

    @property
    def too_noisy(self) -> bool:
        """Whether another input fits as well as a detected change, or a doubling could have been missed."""
        if self.detected:
            return self.rivals["input"].nunique() > 1
        return bool((self.detectable > NOTABLE_FACTOR).any())

    def to_frame(self) -> pd.DataFrame:
        """List every candidate, from the best fit to the worst.

        Returns
        -------
        pandas.DataFrame
            The columns are ``input``, ``onset``, ``factor`` and ``likelihood_ratio``.
        """
        columns = {"factor": self.factors.unstack(), "likelihood_ratio": self.likelihood_ratios.unstack()}
        table = pd.DataFrame(columns).sort_values("likelihood_ratio", ascending=False, kind="stable")
        return table.reset_index()

    def __str__(self) -> str:
        lines = self._on_a_change() if self.detected else self._on_no_change()
        if self.trouble:
            lines.insert(0, f"The scan is not to be relied on. {self.trouble}")
        lines.append(
            "The test allows for survey errors that persist from year to year. With the best change fitted, "
            f"their autocorrelation is {self.persistence:.2f}."
        )
        if self.detected and np.isclose(self.persistence, MOST_PERSISTENT_NOISE):
            lines.append("That is the most that the test estimates, so the p value may be too small.")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"ChangeScan({self.input} × {self.factor:.3g} from {self.onset}, p = {self.p:.3g})"

    def _on_a_change(self) -> list[str]:
        lines = ["The data are too noisy to tell which input changed."] if self.too_noisy else []
        lines.append(
            f"The surveys are fitted better with a change (p = {self.p:.2g}). In the best fit, the true "
            f"{WORDS[self.input]} is {self.factor:.3g} times the assumed one from {self.onset} on."
        )
        if len(self.rivals) == 1:
            lines.append("No other input or year fits as well.")
        else:
            changes = "; ".join(
                f"{WORDS[str(name)]} starting in {span(sorted(rows['onset']))}"
                for name, rows in self.rivals.groupby("input", sort=False)
            )
            lines.append(f"These changes fit about equally well: {changes}.")
        lines.append("Only single, lasting steps were tried, and a misspecified model can look like one.")
        return lines

    def _on_no_change(self) -> list[str]:
        lines = ["The data are too noisy to rule out a doubling."] if self.too_noisy else []
        if self.p <= LEVEL:
            return [
                *lines,
                f"No change that matters is detected. The best one (p = {self.p:.2g}) multiplies "
                f"{WORDS[self.input]} by only {self.factor:.3g}.",
            ]
        sizes = [
            f"{f'{factor:.2g}' if factor < LARGEST_FACTOR else f'over {LARGEST_FACTOR:g}'} in "
            f"{WORDS[str(name)]}"
            for name, factor in self.detectable.items()
        ]
        return [
            *lines,
            f"No change is detected (p = {self.p:.2g}). To be detected, a change would need to be a factor "
            f"of about {', '.join(sizes[:-1])} or {sizes[-1]}.",
        ]


def change_scan(
    stock: Stock,
    model: Model | None = None,
    *,
    onsets: Sequence[int] | None = None,
    replicates: int = 1999,
    seed: int = 0,
    persistence: float | None = None,
) -> ChangeScan:
    """Find the one lasting change in catch, M or catchability that best explains the misfit of a VPA.

    For each input and each onset year, that input is multiplied by one factor at all ages (and in all
    surveys) from the onset on. The factor lies between 1/10 and 10, and is fitted together with the
    survivors. With n survey values, each candidate has the likelihood ratio ::

        n ln(sum of squares without the change / sum of squares with it)

    and the candidate with the largest ratio is reported.

    The p value comes from a parametric bootstrap of the model linearised about the fit without a change. Its
    statistic is the largest generalised least squares score of any candidate. The simulated errors are
    shared by the ages of a survey, and persist from year to year, as far as the residuals suggest.

    Parameters
    ----------
    stock : Stock
        The data. There must be survey values in at least eight years.
    model : Model, optional
        The assumptions of the VPA. Surveys keep the weights that they have in the fit without a change.
    onsets : sequence of int, optional
        The years to try. The default is every year with three surveyed years before it and three from then
        on.
    replicates : int, default 1999
        The number of bootstrap replicates, at least 99.
    seed : int, default 0
        The seed of the bootstrap.
    persistence : float, optional
        The lag-1 autocorrelation of the survey errors, from 0 (independent years) to 0.9. By default it is
        estimated, up to 0.7, because errors that persist longer than that cannot be told from a step.

    Returns
    -------
    ChangeScan
        The best change, its p value, and the fit of every other candidate.

    Examples
    --------
    This survey becomes twice as efficient in 2011.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from repro import vpa
    >>> rng = np.random.default_rng(0)
    >>> cohorts = rng.lognormal(7, 0.5, 25)
    >>> by_age = {age: cohorts[6 - age :][:20] / 2**age for age in range(1, 7)}
    >>> numbers = pd.DataFrame(by_age, range(2001, 2021))
    >>> index = numbers * rng.lognormal(0, 0.1, numbers.shape)
    >>> index.loc[2011:] *= 2
    >>> scan = change_scan(vpa.Stock(0.3 * numbers, [vpa.Survey("Trawl", index)], natural_mortality=0.28))
    >>> scan.input, scan.onset, round(scan.factor, 1), scan.detected
    ('catchability', 2011, 2.0, True)
    """
    check_count("replicates", replicates, 99)
    check_count("seed", seed, 0)
    limits = persistence_limits(persistence, MOST_PERSISTENT_NOISE)
    base = fit(stock, model)
    years = _checked_onsets(base, onsets)
    if len(years) > (most := MOST_RESIDUALS // (len(INPUTS) * len(base._problem.log_index))):
        raise InputError(
            f"With so many indices a change scan can try {most} onsets, not {len(years)}. Use fewer years, "
            "or name the onsets."
        )
    inputs, positions = (
        np.repeat(np.arange(len(INPUTS)), len(years)),
        np.tile(years - stock.years[0], len(INPUTS)),
    )
    candidates, start = (
        Candidates(base._at_fitted_weights, inputs, positions),
        np.append(base._log_survivors, 0),
    )
    linear = Linearised.about(candidates, start, SurveyErrors(base))
    points, residuals = candidates.refit(start)
    floor = base.observations * NO_MISFIT**2
    squares_without = max(linear.residuals @ linear.residuals, floor)
    squares_with = np.maximum((residuals**2).sum(axis=1), floor)
    ratios = base.observations * np.log(squares_without / squares_with)
    best = int(ratios.argmax())
    test = linear.test(residuals[best], replicates, np.random.default_rng(seed), limits)
    is_at_limit = test.p <= LEVEL and np.isclose(abs(points[best, -1]), np.log(LARGEST_FACTOR))

    def table(values: np.ndarray) -> pd.DataFrame:
        labels = pd.Index(years, name="onset"), pd.Index(INPUTS, name="input")
        return pd.DataFrame(values.reshape(len(INPUTS), -1).T, *labels)

    return ChangeScan(
        input=INPUTS[inputs[best]],
        onset=stock.years[positions[best]],
        factor=float(np.exp(points[best, -1])),
        p=test.p,
        likelihood_ratios=table(ratios),
        factors=table(np.exp(points[:, -1])),
        margin=MARGIN * test.inflation,
        detectable=table(test.detectable).median(),
        trouble=base.trouble or (AT_THE_LIMIT if is_at_limit else None),
        persistence=test.persistence,
    )


def _checked_onsets(base: Fit, onsets: Sequence[int] | None) -> np.ndarray:
    surveyed = np.unique(base._problem.design.year[base._state.weight[:, 0] > 0]) + base.stock.years[0]
    if len(surveyed) < FEWEST_YEARS or base.degrees_of_freedom < 2:
        raise InputError(
            f"A change scan needs indices in at least {FEWEST_YEARS} years, and two more of them than "
            f"parameters. This fit has {len(surveyed)} years and {base.degrees_of_freedom} to spare."
        )
    if onsets is None:
        return np.arange(surveyed[YEARS_EACH_SIDE - 1] + 1, surveyed[-YEARS_EACH_SIDE] + 1)
    years = np.unique(whole_labels(onsets, "onsets", "year"))
    allowed = range(surveyed[0] + 1, min(surveyed[-1], base.stock.years[-1]) + 1)
    if not years.size or not set(years) <= set(allowed):
        raise InputError(f"onsets must be among the years {span(allowed)}, not {span(years) or 'empty'}.")
    return years
