"""The derivatives of any one number by the inputs of `back_calculate`, in one sweep against its order.

Write s = log S, n = log N and c = log C. In every cell the catch equation gives

    dF = k (de - ds),    dn = ds + dF + dM,    where de = dc - h dM,

so that s alone is left to trace to its source:

    the next year     ds = dn(a + 1, y + 1)
    an F rule         ds = de - dF / k,  with dF the rule's mean of the dF of other ages
    a given N         (1 - k) ds = dn - k de - dM
    a linked pair     both of the rule's kind, with the dF that makes their survivors add up to the next N

Each `by_x` is the derivative of the number by x. The sweep hands `by_s` on to the source, cell by cell.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from repro.vpa.cohort import Cohorts, fewest_in_plus_group, plus_is_ruled, starts_by_year
from repro.vpa.rules import Rules


class Sensitivity:
    """Derivatives of one number per run: by the `parameters`, by log `catch` and by log M."""

    def __init__(self, sweep: "_Sweep", parameters: np.ndarray) -> None:
        self._sweep, self.parameters = sweep, parameters

    @cached_property
    def catch(self) -> np.ndarray:
        sweep = self._sweep
        by_e, oldest = sweep.k * sweep.by_n, sweep.rules.oldest
        by_ruled = sweep.by_s[:, oldest]
        by_e[:, oldest] += by_ruled
        by_e[:, sweep.sources] -= by_ruled[:, None] * sweep.oldest_by_sources
        for at, part in sweep.by_e:
            by_e[at] += part
        return by_e

    @cached_property
    def natural_mortality(self) -> np.ndarray:
        sweep = self._sweep
        return sweep.cohorts.mortality * (sweep.by_n - sweep.h * self.catch + sweep.by_mortality)


class Partials(NamedTuple):
    """The derivatives of a number by n, s and M where they appear in its own formula."""

    by_n: np.ndarray
    by_s: np.ndarray
    by_mortality: np.ndarray | float = 0.0


def sweep_in_reverse(cohorts: Cohorts, rules: Rules, partials: Partials) -> Sensitivity:
    """Carry `partials` back to the inputs, overwriting them."""
    sweep = _Sweep(cohorts, rules, partials)
    if cohorts.plus_equation:
        sweep.plus_group()
    sweep.uncaught()
    sweep.years()
    return Sensitivity(sweep, sweep.last_year())


class _Sweep:
    """Until `years` reaches a cell, its `by_s` leaves out what comes through its own n."""

    def __init__(self, cohorts: Cohorts, rules: Rules, partials: Partials) -> None:
        self.cohorts, self.rules = cohorts, rules
        self.by_n, self.by_s, self.by_mortality = partials
        self.by_e: list[tuple[Any, np.ndarray]] = []  # summed only if the inputs' derivatives are wanted
        self.k, self.h = cohorts.equation.slopes(..., cohorts.survivors)
        if cohorts.plus_equation:
            self.h = self.h.astype(self.k.dtype)
            at = np.s_[:, -1]
            self.k[at], self.h[at] = cohorts.plus_equation.slopes(at, cohorts.survivors[at])
        self.kept = 1 - self.k
        oldest, ruled = rules.oldest, rules.oldest_is_ruled[:, None]
        per_oldest = ruled / np.where(ruled, self.k[:, oldest], 1)
        self.sources = rules.averaged
        shares = rules.oldest_age_mean[self.sources, None]
        self.oldest_by_sources = self.k[:, self.sources] * shares * per_oldest[:, None]

    def _total(self, at: Any) -> np.ndarray:
        return self.by_s[at] + self.kept[at] * self.by_n[at]

    def _through_f(self, at: Any, by_f: np.ndarray) -> None:
        part = by_f * self.k[at]
        self.by_s[at] -= part
        self.by_e.append((at, part))

    def _given_numbers(self, at: Any, where: np.ndarray) -> np.ndarray:
        """Empty the cells whose N was given, and return the derivative by that n."""
        by_given = where * self._total(at) / self.kept[at]
        self.by_n[at] -= by_given
        return by_given

    def plus_group(self) -> None:
        cohorts, rules = self.cohorts, self.rules
        assert cohorts.plus_equation
        ruled, fewest = (
            plus_is_ruled(rules, cohorts.equation.catch),
            fewest_in_plus_group(cohorts.plus_equation),
        )
        for year in np.flatnonzero(~ruled)[::-1]:
            at, source = (year, -1), np.s_[year - 1, -2:] if year else np.s_[0, -2:-1]
            numbers = cohorts.numbers[at]
            by_given = self._given_numbers(at, numbers.real > fewest[year])
            self.by_s[source] += by_given * cohorts.survivors[source] / numbers
            self.by_e.append((at, self._total(at)))  # what is left belongs to the highest F allowed
        at = (ruled, -1)
        by_s = self._total(at)
        self.by_e.append((at, by_s))
        self._through_f((ruled, -2), -rules.plus_group_ratio * by_s / self.k[at])

    def uncaught(self) -> None:
        for end, detours in self.rules.detours.items():
            if (runs := self.cohorts.last == end).any():
                for year, age in reversed(detours.carries):
                    by_given = self._given_numbers((year, age), runs)
                    if year:
                        self.by_s[year - 1, age - 1] += by_given
                    else:
                        self.by_n[1, age] += by_given

    def years(self) -> None:
        last, oldest, by_n, by_s = self.cohorts.last, self.rules.oldest, self.by_n, self.by_s
        starts, earliest = starts_by_year(self.rules, last), last.min()
        linked = self.rules.plus_group == "linked"
        for year in range(len(by_n)):
            younger = by_s[year, :oldest]
            by_s[year] += by_n[year] * self.kept[year]
            by_s[year, self.sources] += by_s[year, oldest] * self.oldest_by_sources[year]
            for (_, age, sources), runs in starts.get(year, ()):
                by_started = by_s[year, age] * runs
                by_s[year, age] -= by_started
                self.by_e.append(((year, age), by_started))
                self._through_f((year, sources), -by_started / self.k[year, age] / len(sources))
            if year + 1 < len(by_n):
                onward = younger if year < earliest else younger * (year < last)
                by_n[year + 1, 1 : oldest + 1] += onward
                if linked:
                    self._linked(year, onward[-1])

    def _linked(self, year: int, by_younger: np.ndarray) -> None:
        """With shares p of the next n, and ds2 = de2 - q (de1 - ds1) from the rule,

        (p1 + p2 q) ds1 = dn - p2 (de2 - q de1).
        """
        pair = self.cohorts.survivors[year, -2:]
        shares, q = pair / pair.sum(axis=0), self.oldest_by_sources[year, -1]
        by_next = by_younger / (shares[0] + shares[1] * q)
        self.by_n[year + 1, -1] += by_next - by_younger
        self.by_e += [((year, -1), -by_next * shares[1]), ((year, -2), by_next * shares[1] * q)]

    def last_year(self) -> np.ndarray:
        """The last year's rules, on arrays [run, age]. Returns the derivatives by the parameters."""
        last, rules = self.cohorts.last, self.rules
        at = (last, slice(rules.oldest), np.arange(len(last)))
        ruled, k = rules.ruled[last], self.k[at]
        by_ruled = self.by_s[at] * ruled
        self.by_e.append((at, by_ruled))
        by_f = -(by_ruled / np.where(ruled, k, 1)).sum(axis=1, keepdims=True)
        self._through_f(at, by_f * rules.last_year_mean)
        by_final, assumed = self.by_s[at], ~np.isnan(rules.assumed[last])
        self.by_n[at] -= assumed * by_final / self.kept[at]
        return (by_final * ~assumed)[:, rules.estimated].T
