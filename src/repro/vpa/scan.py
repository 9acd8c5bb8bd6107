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
from repro.vpa.scan_linear import Linearised
from repro.vpa.stock import Stock
from repro.vpa.tables import span, whole_labels

WORDS = {"catch": "catch", "natural_mortality": "M", "catchability": "catchability"}
LEVEL = 0.05
YEARS_EACH_SIDE = 3
FEWEST_YEARS = 8  # n years have 2^(n - 1) patterns of sign, which must resolve LEVEL
MARGIN = 5.99  # the 95% point of chi-squared on two degrees of freedom, for the input and the onset
NOTABLE_FACTOR = 2.0
RESAMPLES_AT_ONCE = 1000
MOST_RESIDUALS = 20_000_000  # of all candidates together; a few such arrays must fit in memory
AT_THE_LIMIT = (
    "The best factor is at the limit of the search, so no single step explains the misfit. Check the "
    "model, above all its plus group and F rules."
)


@dataclass(frozen=True, eq=False, repr=False)
class ChangeScan:
    """The result of `change_scan`. It prints as sentences, with any doubt first.

    - `input`, `onset`, `factor`: the change that fits best. From the year `onset` on, the true `"catch"`,
      `"natural_mortality"` or `"catchability"` is `factor` times what the assessment assumes.
    - `p`: the chance of evidence this strong for some change, were there none. Above 0.05, the best change
      is no finding.
    - `likelihood_ratios`, `factors`: those of every candidate, onsets down and inputs across.
    - `margin`: a candidate whose likelihood ratio is within this of the best cannot be told from it. It is
      5.99, times the factor by which errors shared within a year inflate the evidence.
    - `detectable`: by input, roughly the factor that would be detected half the time, at a typical onset.
    - `trouble`: None, or why the scan is not to be relied on: the fit without a change is in trouble, or the
      change detected runs to the limit of the search.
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

    @property
    def detected(self) -> bool:
        """Whether `p` is 0.05 or less."""
        return self.p <= LEVEL

    @property
    def rivals(self) -> pd.DataFrame:
        """The best candidate, then all that cannot be told from it: `input`, `onset`, `factor` and ratio."""
        columns = {"factor": self.factors.unstack(), "likelihood_ratio": self.likelihood_ratios.unstack()}
        table = pd.DataFrame(columns).sort_values("likelihood_ratio", ascending=False, kind="stable")
        ratios = table["likelihood_ratio"]
        return table[ratios >= ratios.iloc[0] - self.margin].reset_index()

    @property
    def too_noisy(self) -> bool:
        """A change is detected but another input fits as well, or none is but a doubling could be missed."""
        if self.detected:
            return self.rivals["input"].nunique() > 1
        return bool((self.detectable > NOTABLE_FACTOR).any())

    def __str__(self) -> str:
        doubt = [f"The scan is not to be relied on. {self.trouble}"] if self.trouble else []
        return "\n".join(doubt + (self._on_a_change() if self.detected else self._on_no_change()))

    def __repr__(self) -> str:
        return f"ChangeScan({self.input} × {self.factor:.3g} from {self.onset}, p = {self.p:.3g})"

    def _on_a_change(self) -> list[str]:
        onsets = {
            name: span(sorted(rows["onset"])) for name, rows in self.rivals.groupby("input", sort=False)
        }
        lines = [
            f"The data fit better with a change (p = {self.p:.2g}). The best is a true {WORDS[self.input]} "
            f"{self.factor:.3g} times the assumed one from {self.onset} on.",
            "As good within the noise: "
            + "; ".join(f"{WORDS[str(name)]} from {years}" for name, years in onsets.items())
            + ".",
        ]
        if len(self.rivals) == 1:
            lines[1] = "No other input or onset fits as well."
        if self.too_noisy:
            lines.insert(0, "The data are too noisy to tell which input changed.")
        return [*lines, "Only single, lasting steps were tried, and a fault of the model can pass for one."]

    def _on_no_change(self) -> list[str]:
        sizes = ", ".join(
            f"{f'{factor:.2g}' if factor < LARGEST_FACTOR else f'over {LARGEST_FACTOR:g}'} in "
            f"{WORDS[str(name)]}"
            for name, factor in self.detectable.items()
        )
        lines = [f"No change is detected (p = {self.p:.2g}). To be seen, one would need a factor of {sizes}."]
        return ["The data are too noisy to rule out a doubling."] * self.too_noisy + lines


def change_scan(
    stock: Stock,
    model: Model | None = None,
    *,
    onsets: Sequence[int] | None = None,
    replicates: int = 1999,
    seed: int = 0,
) -> ChangeScan:
    """Find the one lasting change in catch, M or catchability that best explains the misfit of a VPA.

    For each input and onset year, that input is multiplied by one factor at all ages (and in all surveys)
    from the onset on. The factor, between 1/10 and 10, is fitted with the survivors, and with n indices

        likelihood ratio = n ln(sum of squares without the change / sum of squares with it)

    The largest ratio is the diagnosis. Its p value comes from a wild bootstrap: the residuals of the fit
    without a change have their signs flipped at random, a year at a time, so that errors shared by the ages
    and surveys of a year stay together. The data and each resample are scored alike, by the largest ratio
    of the model linearised about that fit. Errors that persist from year to year are not allowed for, and
    will pass for a change.

    - `onsets`: the years to try. By default, all with three surveyed years before and three from then on.
    - `replicates`, `seed`: of the bootstrap.

    Examples
    --------
    A survey that catches twice as well from 2011 on:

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
    candidates, start = Candidates(base._problem, inputs, positions), np.append(base._log_survivors, 0)
    linear = Linearised.about(candidates, start, base.observations)
    points, residuals = candidates.refit(start)
    ratios = linear.ratio(linear.residuals @ linear.residuals, (residuals**2).sum(axis=1))
    best = int(ratios.argmax())

    signs = np.random.default_rng(seed)
    resampled = np.concatenate(
        [
            linear.largest_ratios(signs.choice([-1.0, 1.0], (min(RESAMPLES_AT_ONCE, left), linear.years)))
            for left in range(replicates, 0, -RESAMPLES_AT_ONCE)
        ]
    )
    observed = linear.largest_ratios(np.ones((1, linear.years)))[0]
    p = float((1 + np.sum(resampled >= observed * (1 - 1e-9))) / (1 + replicates))
    is_at_limit = p <= LEVEL and np.isclose(abs(points[best, -1]), np.log(LARGEST_FACTOR))

    def table(values: np.ndarray) -> pd.DataFrame:
        labels = pd.Index(years, name="onset"), pd.Index(INPUTS, name="input")
        return pd.DataFrame(values.reshape(len(INPUTS), -1).T, *labels)

    return ChangeScan(
        input=INPUTS[inputs[best]],
        onset=stock.years[positions[best]],
        factor=float(np.exp(points[best, -1])),
        p=p,
        likelihood_ratios=table(ratios),
        factors=table(np.exp(points[:, -1])),
        margin=MARGIN * linear.inflation(residuals[best]),
        detectable=table(linear.factors_to_reach(np.quantile(resampled, 1 - LEVEL))).median(),
        trouble=base.trouble or (AT_THE_LIMIT if is_at_limit else None),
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
