"""The pair of limits that the methods return."""

from typing import Any, NamedTuple

__all__: list[str] = []


class Interval(NamedTuple):
    """The two ends of a confidence or prediction interval.

    Parameters
    ----------
    lower, upper : float or ndarray
        The limits, in the units and the shape of the estimate.
    """

    lower: Any
    upper: Any
