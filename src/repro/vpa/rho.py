"""Mohn's rho, in three definitions."""

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.vpa.tables import whole_labels

RHO_DEFINITIONS = ("ices", "sum_over_peel", "sum_over_base")
"""The names that `definition` takes; `mohns_rho` gives their formulas."""


def rho_and_partials(
    peel: np.ndarray, base: np.ndarray, definition: str
) -> tuple[float, np.ndarray, np.ndarray]:
    """Rho, and its derivatives by each peel's last estimate and by the full run's estimate of that year."""
    if definition not in RHO_DEFINITIONS:
        raise unknown_name("definition of rho", definition, RHO_DEFINITIONS)
    # Both runs give an F of zero in a closed year, which says nothing of a pattern.
    telling = (peel != 0) | (base != 0)
    peel, base = np.where(telling, peel, 1.0), np.where(telling, base, 1.0)
    if not (telling.any() and (peel if definition == "sum_over_peel" else base).all()):
        raise InputError(f"Mohn's rho ({definition}) would divide by an estimate of zero. Take other peels.")
    if definition == "sum_over_peel":
        return float(((peel - base) / peel).sum()), telling * base / peel**2, telling / -peel
    share = telling / (telling.sum() if definition == "ices" else 1.0)
    return float((share * (peel - base) / base).sum()), share / base, -share * peel / base**2


def mohns_rho(runs: pd.DataFrame, *, definition: str = "ices") -> float:
    """Calculate Mohn's rho, the usual measure of a retrospective pattern, from any assessment's runs.

    The longest run is the base, and the others are peels. Each peel's estimate of its own last year is
    compared with the base run's estimate of that year, in one of three ways ::

        "ices"           mean of (peel - base) / base    as ICES reports it
        "sum_over_peel"  sum of (peel - base) / peel     Cadigan (2006), Eq. 1
        "sum_over_base"  sum of (peel - base) / base     the variant in that paper's Discussion

    A peel is left out if both estimates are zero, as F is in a year when the fishery was closed.

    Parameters
    ----------
    runs : pandas.DataFrame
        Years down and a column for each run, which is NaN after the run's last year.
    definition : {"ices", "sum_over_peel", "sum_over_base"}, default "ices"
        Which of the definitions to use.

    Returns
    -------
    float
        Rho, which is positive if the peels give higher estimates than the base run.

    References
    ----------
    Mohn, R. (1999). The retrospective problem in sequential population analysis: an investigation using cod
    fishery and simulated data. ICES Journal of Marine Science 56, 473-488.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro.vpa import mohns_rho
    >>> runs = pd.DataFrame(
    ...     {"base": [100, 100, 100], "-1": [110, 125, None], "-2": [200, None, None]}, [2018, 2019, 2020]
    ... )
    >>> mohns_rho(runs), mohns_rho(runs, definition="sum_over_peel")
    (0.625, 0.7)
    """
    what = "Table of peels"
    years = whole_labels(runs.index, what, "year")
    try:
        values = runs.to_numpy(dtype=float, na_value=np.nan)[years.argsort()]
    except (TypeError, ValueError) as error:
        raise InputError(f"{what}: every value must be a number ({error}).") from None
    known = np.isfinite(values)
    if runs.shape[1] < 2 or not known.any(axis=0).all() or np.isinf(values).any():
        raise InputError(f"{what}: needs a column of finite estimates for the base run and for each peel.")
    ends = len(values) - 1 - known[::-1].argmax(axis=0)
    if len(set(ends)) < len(ends):
        raise InputError(f"{what}: two runs end in the same year. Leave each blank after its own last year.")
    base, peels = ends.argmax(), np.flatnonzero(ends < ends.max())
    if not known[ends[peels], base].all():
        raise InputError(f"{what}: the base run {runs.columns[base]!r} lacks a year in which a peel ends.")
    return rho_and_partials(values[ends[peels], peels], values[ends[peels], base], definition)[0]
