"""The cohort recursion for many runs at once. Arrays are [year, age, run].

The survivors S of a cell at the end of its year fix its F and N through the catch equation, and come from

    the next year            S(a, y) = N(a + 1, y + 1)
    a parameter              log S at the estimated ages in a run's last year: any value of it is possible
    an F rule                at the oldest age, and at the remaining ages in the last year
    a given N                an assumed number, or the fish that an earlier year left

After its last year a run holds finite filler, which nothing reads.
"""

from typing import NamedTuple

import numpy as np

from repro.vpa.equations import EQUATIONS, MOST_ROOT_STEPS, ROOT_TOLERANCE, Baranov, Equation, log
from repro.vpa.rules import Rules, Start

# A plus group that is carried forwards is raised, if need be, until its catch takes no higher an F.
HIGHEST_PLUS_GROUP_F = 2.0


class Cohorts(NamedTuple):
    last: np.ndarray  # position of each run's last year
    numbers: np.ndarray
    survivors: np.ndarray
    equation: Equation
    plus_equation: Equation | None  # of a plus group that lies outside the cohorts

    @property
    def mortality(self) -> np.ndarray:
        return self.equation.mortality

    @property
    def fishing(self) -> np.ndarray:
        fishing = self.equation.fishing(..., self.survivors)
        if self.plus_equation:
            fishing[:, -1] = self.plus_equation.fishing(np.s_[:, -1], self.survivors[:, -1])
        return fishing


def by_run(table: np.ndarray) -> np.ndarray:
    """A table by year and age with an axis for the runs, of length 1 if they all share it."""
    return table if table.ndim == 3 else table[:, :, None]


def starts_by_year(rules: Rules, last: np.ndarray) -> dict[int, list[tuple[Start, np.ndarray]]]:
    """The cohorts that start at their last catch, each with the runs in which it does."""
    found: dict[int, list[tuple[Start, np.ndarray]]] = {}
    for end, detours in rules.detours.items():
        if (runs := last == end).any():
            for start in detours.starts:
                found.setdefault(start.year, []).append((start, runs))
    return found


def plus_is_ruled(rules: Rules, catch: np.ndarray) -> np.ndarray:
    """By year: whether the plus group takes the F of the oldest true age, or is carried forwards."""
    ruled = (catch[:, -2, 0] > 0) & (catch[:, -1, 0] > 0)
    ruled[1:] &= rules.plus_group == "xsa"
    return ruled


def back_calculate(
    catch: np.ndarray, mortality: np.ndarray, rules: Rules, last: np.ndarray, log_survivors: np.ndarray
) -> Cohorts:
    """Run the cohorts backwards from `log_survivors` [estimated age, run]."""
    catch, mortality = np.broadcast_arrays(by_run(catch), by_run(mortality))
    equation, oldest = EQUATIONS[rules.equation](catch, mortality), rules.oldest
    final = _final_survivors(equation, rules, last, log_survivors)
    survivors = np.ones((*catch.shape[:2], len(last)), log_survivors.dtype)
    numbers = np.ones_like(survivors)
    averaged = rules.averaged
    shares, starts = rules.oldest_age_mean[averaged], starts_by_year(rules, last)
    latest, earliest, true_ages = len(catch) - 1, last.min(), slice(oldest + 1)
    for year in range(latest, -1, -1):
        alive = survivors[year, true_ages]
        if year == latest:
            alive[:-1] = final
        else:
            alive[:-1] = numbers[year + 1, 1 : oldest + 1]
            if rules.plus_group == "linked":
                alive[-2] = _linked_survivors(equation, year, rules.plus_group_ratio, alive[-2])
            if year >= earliest:
                np.copyto(alive[:-1], final, where=last <= year)
        for (_, age, sources), runs in starts.get(year, ()):
            fishing = equation.fishing((year, sources), alive[sources]).mean(axis=0)
            np.copyto(alive[age], equation.survivors_at_f((year, age), fishing), where=runs)
        if rules.oldest_is_ruled[year]:
            fishing = shares @ equation.fishing((year, averaged), alive[averaged])
            alive[-1] = equation.survivors_at_f((year, oldest), fishing)
        numbers[year, true_ages] = equation.numbers((year, true_ages), alive)

    # XSA takes its plus group from Baranov's equation, whichever the cohorts follow.
    plus_equation = {"xsa": Baranov(catch, mortality), "forward": equation}.get(rules.plus_group or "")
    cohorts = Cohorts(last, numbers, survivors, equation, plus_equation)
    _carry_uncaught(cohorts, rules)
    if plus_equation:
        _add_plus_group(cohorts, rules, plus_equation)
    return cohorts


def _final_survivors(
    equation: Equation, rules: Rules, last: np.ndarray, log_survivors: np.ndarray
) -> np.ndarray:
    """[age, run]"""
    columns = np.arange(len(last)) % equation.catch.shape[2]
    at = (last, slice(rules.oldest), columns)
    final = np.ones((len(last), rules.oldest), log_survivors.dtype)
    final[:, rules.estimated] = np.exp(log_survivors.T)
    runs, ages = np.nonzero(~np.isnan(rules.assumed[last]))
    given = rules.assumed[last[runs], ages]
    final[runs, ages] = equation.survivors_of((last[runs], ages, columns[runs]), given)
    fishing = equation.fishing(at, final) @ rules.last_year_mean
    runs, ages = np.nonzero(rules.ruled[last])
    final[runs, ages] = equation.survivors_at_f((last[runs], ages, columns[runs]), fishing[runs])
    return final.T


def _linked_survivors(equation: Equation, year: int, ratio: float, together: np.ndarray) -> np.ndarray:
    """The oldest true age's part of next year's plus group, `together`, by Newton's method on its log F."""
    at, ratios = (year, slice(-2, None)), np.array([[1.0], [ratio]])

    def step(fishing: np.ndarray, total: np.ndarray) -> np.ndarray:
        parts = equation.survivors_at_f(at, ratios * fishing)
        steepness = (parts * ratios * fishing / equation.slopes(at, parts)[0]).sum(axis=0)
        return log(parts.sum(axis=0) / total) * parts.sum(axis=0) / steepness

    removed = equation.catch[at] * np.exp(-equation.mortality[at] / 2) / ratios
    fishing = np.log1p(removed.sum(axis=0) / together.real)
    for _ in range(MOST_ROOT_STEPS):
        change = step(fishing, together.real)
        fishing = fishing * np.exp(np.clip(change, -1, 1))
        if not (np.abs(change) > ROOT_TOLERANCE).any():
            break
    if together.dtype.kind == "c":  # from the root, one more step carries the derivative
        fishing = fishing * (1 + step(fishing, together))
    return equation.survivors_at_f((year, -2), fishing)


def _carry_uncaught(cohorts: Cohorts, rules: Rules) -> None:
    """A cohort that was never caught, in a corner of the first year, is taken to be as large as the next."""
    last, numbers, survivors, equation, _ = cohorts
    for end, detours in rules.detours.items():
        if (runs := last == end).any():
            for year, age in detours.carries:
                arrived = survivors[year - 1, age - 1] if year else numbers[1, age]
                np.copyto(numbers[year, age], arrived, where=runs)
                np.copyto(survivors[year, age], arrived * np.exp(-equation.mortality[year, age]), where=runs)


def fewest_in_plus_group(equation: Equation) -> np.ndarray:
    """[year, run]"""
    at = np.s_[:, -1]
    survivors = equation.survivors_at_f(at, np.array(HIGHEST_PLUS_GROUP_F))
    return survivors * np.exp(HIGHEST_PLUS_GROUP_F + equation.mortality[at])


def _add_plus_group(cohorts: Cohorts, rules: Rules, plus: Equation) -> None:
    _, numbers, survivors, equation, _ = cohorts
    ruled = plus_is_ruled(rules, equation.catch)
    fishing = rules.plus_group_ratio * equation.fishing((ruled, -2), survivors[ruled, -2])
    survivors[ruled, -1] = plus.survivors_at_f((ruled, -1), fishing)
    numbers[ruled, -1] = survivors[ruled, -1] * np.exp(fishing + plus.mortality[ruled, -1])
    fewest = fewest_in_plus_group(plus)
    for year in np.flatnonzero(~ruled):
        # A first year has no year before it: its own survivors stand in.
        arrived = survivors[year - 1, -2:].sum(axis=0) if year else survivors[0, -2]
        numbers[year, -1] = np.where(arrived.real > fewest[year], arrived, fewest[year])
        survivors[year, -1] = plus.survivors_of((year, -1), numbers[year, -1])
