"""Independent repeats of a Run: the Monte Carlo error against which a printed number is judged."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from repro.common.cache import cached
from repro.documents.hudson.runs import RunSpec, calibrated_run, fit_run
from repro.documents.hudson.summary import summarize
from repro.exhibits import Mark, as_unavailable
from repro.ricker import Run

YEARS_PER_BATCH = 320_000  # bounds memory, whatever the number of repeats
KEPT_WHOLE = 200
VERDICT_LEVEL, NARROW_LEVEL = 0.99, 0.95


def envelope_rank(count: int, level: float) -> int:
    """One more draw lies beyond the k-th smallest or k-th largest of n with probability 2k / (n + 1).

    This is the largest k that keeps that within 1 - level, and at least 1.
    """
    return max(int((count + 1) * (1 - level) / 2 + 1e-9), 1)


def rank_envelope(values: np.ndarray, level: float = VERDICT_LEVEL) -> np.ndarray:
    """The low and high ends along the first axis, leaving out NaN."""
    k = envelope_rank(len(values), level)
    return np.stack([np.sort(values, axis=0)[k - 1], -np.sort(-values, axis=0)[k - 1]])


def is_inside(printed: np.ndarray, low: np.ndarray, high: np.ndarray, decimals: int = 2) -> np.ndarray:
    """Whether each printed value lies between its ends, allowing for its rounding."""
    rounding = 0.5 * 10.0**-decimals * (1 + 1e-9)
    return (printed >= low - rounding) & (printed <= high + rounding)


def inside_the_others(repeated: np.ndarray, level: float, decimals: int = 2) -> np.ndarray:
    """Whether each value, rounded as if printed, lies in the envelope of the other repeats (first axis)."""
    k, ordered = envelope_rank(len(repeated) - 1, level), np.sort(repeated, axis=0)
    return is_inside(repeated.round(decimals), ordered[k], ordered[-k - 1], decimals)


def claim_envelopes(repeated: Mapping[str, np.ndarray]) -> dict[str, tuple[float, float]]:
    ends = {claim: rank_envelope(np.asarray(values, dtype=float)) for claim, values in repeated.items()}
    return {claim: (float(low), float(high)) for claim, (low, high) in ends.items()}


def untestable(repeated: Mapping[str, np.ndarray], possible: Mapping[str, tuple[int, int]]) -> Mark:
    """Marks the claims whose envelope holds every `possible` answer, so that agreement would mean nothing."""
    envelopes = claim_envelopes(repeated)
    return as_unavailable(
        "This depends on the authors' random numbers. Our repeats give every possible answer, so they "
        "cannot test it.",
        rows=[claim for claim, ends in possible.items() if envelopes[claim] == ends],
    )


def repeated_runs(spec: RunSpec, count: int) -> Iterator[Run]:
    """Streams 1 to `count`, each calibrated by itself, in batches. Stream 0 is the one on show."""
    size = max(YEARS_PER_BATCH // (spec.years * spec.replicates), 1)
    for first in range(1, count + 1, size):
        yield calibrated_run(spec, range(first, min(first + size, count + 1)))


@dataclass(frozen=True)
class Repeats:
    """`wide` and `narrow` are the (low, high) of each summary cell at 99% and 95%.

    `summaries` holds the first 200 repeats whole, for claims that span cells. The rest is per repeat.
    """

    wide: np.ndarray
    narrow: np.ndarray
    summaries: np.ndarray
    survival_sd: np.ndarray
    cpue_sd: np.ndarray
    cv: np.ndarray
    on_target: np.ndarray


@cached
def repeats_of(spec: RunSpec, count: int) -> Repeats:
    batches = [
        (
            summarize(fit_run(spec, run), spec.model),
            run.survival_sd,
            run.cpue_sd,
            np.median(run.cv, axis=-1),
            run.on_target,
        )
        for run in repeated_runs(spec, count)
    ]
    summaries, *per_repeat = map(np.concatenate, zip(*batches, strict=True))
    wide, narrow = rank_envelope(summaries), rank_envelope(summaries, NARROW_LEVEL)
    return Repeats(wide, narrow, summaries[:KEPT_WHOLE].copy(), *per_repeat)
