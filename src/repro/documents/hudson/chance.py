"""How many printed Monte Carlo results chance alone would put outside the range of our repeats."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from repro.common.cache import cached
from repro.documents.hudson.correction import simcor_sets
from repro.documents.hudson.coverage import counted_cells
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.recovery import PRINTED, corrected_cells, printed_runs
from repro.documents.hudson.repeats import (
    VERDICT_LEVEL,
    inside_the_others,
    is_inside,
    rank_envelope,
    repeats_of,
)
from repro.documents.hudson.runs import proxy_spec, run_specs


class ChanceMisses(NamedTuple):
    """Of `cells` printed results, `outside` lie beyond the 99% range of our repeats.

    If our model were exactly the authors', `expected` would on average, and from `lower` to `upper` in 95% of
    studies.
    """

    cells: int
    outside: int
    expected: float
    lower: int
    upper: int


def _independent_blocks(parameters: Parameters) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
    """For each Run and each row of Table A-1: its printed values, our repeats of them, and their decimals."""
    specs = [proxy_spec(932, parameters), proxy_spec(933, parameters), *run_specs(parameters)]
    study = printed_runs(specs)
    for spec in specs:
        repeated = repeats_of(spec, parameters.repeats).summaries
        printed = counted_cells(study, spec)[: repeated.shape[1]]
        counted = np.isfinite(printed) & ~corrected_cells(spec)[: len(printed)]
        yield printed[counted], repeated[:, counted], 2
    _, sets = simcor_sets(parameters.survival, parameters.seed, parameters.repeats)
    for row in PRINTED.numbers("Table A-1").to_numpy():
        yield row, sets, 4


def total_of(counts: list[np.ndarray]) -> np.ndarray:
    """The probability of each total, from 0 up, when one count is drawn independently from each sample."""
    return reduce(np.convolve, (np.bincount(sample) / sample.size for sample in counts))


@cached
def chance_misses() -> ChanceMisses:
    """The misses among the counted cells of Tables 3 to 5, A-1 and D-2 to D-141, at the book's defaults.

    The cells of one Run rise and fall together, so the number of misses is not binomial. We treat each repeat
    of a Run as if it were the printed one, and count its cells that lie outside the range of the other
    repeats. The Runs are independent, so the distribution of the total follows from those counts. Cells that
    are listed in the errata are left out, because their cause is known.
    """
    cells, outside, counts = 0, 0, []
    for printed, repeated, decimals in _independent_blocks(Parameters()):
        cells += printed.size
        low, high = rank_envelope(repeated)
        outside += int(np.sum(~is_inside(printed, low, high, decimals)))
        counts.append(np.sum(~inside_the_others(repeated, VERDICT_LEVEL, decimals), axis=1))
    chance = total_of(counts)
    lower, upper = np.searchsorted(chance.cumsum(), [0.025, 0.975])
    return ChanceMisses(cells, outside, float(chance @ np.arange(chance.size)), int(lower), int(upper))
