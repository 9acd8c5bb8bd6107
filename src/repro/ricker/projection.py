"""The population's yearly recursion, which is most of a simulation's time.

Fish that neither spawn nor crowd before age k cannot affect the next k year classes, so those k years are
one stride: a matrix product, which gives their eggs and crowding, and one exponential.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from repro.common.checks import Array
from repro.ricker.life_history import LifeHistory


class Grown(NamedTuple):
    """A population and its error-free CPUE, each of shape (streams, years)."""

    cpue: Array
    yearlings: Array
    eggs: Array


class Stride(NamedTuple):
    """`matrix` acts on the numbers at age, of which the youngest `years` are kept as they were at age 1.

    Its rows are four blocks with a row for each year, latest first: crowding, the CPUE of the fish already
    born, eggs, and eggs again (to become the new yearlings). The rest give the older ages after the stride.
    """

    years: int
    steady: Array
    matrix: Array
    cpue_of_new: Array  # [year of the stride, new year class]


@lru_cache(maxsize=64)
def stride_of(life: LifeHistory, feedback: str, truncated_steady_state: bool) -> Stride:
    steady = life.survivorship
    ages = steady.size
    if not truncated_steady_state:
        steady[-1] /= 1 - life.survival[-1]
    catchability = np.divide(
        np.multiply(life.catch_share, life.weight), steady, out=np.zeros(ages), where=steady > 0
    )
    cpue, eggs, fish = (w / (w @ steady) for w in (catchability, np.array(life.fecundity), np.ones(ages)))
    crowding = eggs if feedback == "eggs" else fish
    ageing = np.diag(life.survival[1:], k=-1)
    ageing[-1, -1] = life.survival[-1]
    years = min(int(np.flatnonzero(eggs + crowding)[0]) + 1, ages - 1)

    # Numbers at age, latest year first, as weights on the state and on the stride's new yearlings.
    unit = np.where(np.arange(ages) < years, steady, 1.0)
    numbers = [np.hstack([np.diag(unit), np.zeros((ages, years))])]
    for year in range(years):
        numbers.insert(0, ageing @ numbers[0])
        numbers[0][0, ages + year] = 1
    older, during = numbers[0][years:], np.array(numbers[1:])
    matrix = np.vstack([*(weights @ during for weights in (crowding, cpue, eggs, eggs)), older])
    return Stride(years, steady / unit, matrix[:, :ages], (cpue @ during)[::-1, ages:])


def project(stride: Stride, alpha: float, start: float, log_survival: Array) -> Grown:
    """Grow from `start` times the steady state, with `log_survival` of shape (years, streams).

    yearlings(t + 1) = eggs(t) exp(log_survival(t) - ln(alpha) crowding(t))
    """
    (years, streams), k = log_survival.shape, stride.years
    matrix = stride.matrix.copy()
    matrix[:k] *= -np.log(alpha)
    if spare := -years % k:
        log_survival = np.vstack([log_survival, np.zeros((spare, streams))])
    shocks = log_survival.reshape(-1, k, streams)[:, ::-1]
    record = np.empty((3, 1 + len(shocks), k, streams))
    record[:, 0] = start
    # Two buffers take turns, each with its views made once.
    this, other = (
        (b, b[3 * k :], b[3 * k : 4 * k], b[k : 4 * k].reshape(3, k, streams), b[:k])
        for b in np.empty((2, len(matrix), streams))
    )
    numbers = np.repeat(start * stride.steady[:, None], streams, axis=1)
    times, exp = matrix.dot, np.exp
    for shock, entry in zip(shocks, record.swapaxes(0, 1)[1:, :, ::-1], strict=True):
        results, next_numbers, eggs_then_yearlings, recorded, crowding = this
        times(numbers, results)
        crowding += shock
        eggs_then_yearlings *= exp(crowding, crowding)
        entry[...] = recorded
        numbers, this, other = next_numbers, other, this
    for year, new in zip(*np.nonzero(stride.cpue_of_new), strict=True):
        record[0, :, year] += stride.cpue_of_new[year, new] * record[2, :, new]
    cpue, eggs, next_yearlings = record.reshape(3, -1, streams)
    return Grown(cpue[k:][:years].T, next_yearlings[k - 1 :][:years].T, eggs[k:][:years].T)
