"""After Brannian, Mathisen and McCaughran (1982): the best method of each kind, weighted by 1/RVF."""

from collections.abc import Sequence

import numpy as np

from .hindcasts import Row, by_year, hindcast_rows, prediction_of
from .methods import FROM_SIBLINGS, FROM_SPAWNERS
from .table import BroodTable
from .weighting import rvf_weights, weighted_average


def rvf_rows(
    table: BroodTable,
    labels: Sequence[str],
    methods: Sequence[str],
    years: Sequence[int],
    min_years: int,
    confidence: float,
) -> list[Row]:
    """Every method's forecast of these ages in these years, and their weighted average as `combined`."""
    single = hindcast_rows(table, labels, methods, years, min_years, confidence, bounded=True)
    return single + [row for label in labels for row in _combine([r for r in single if r["age"] == label])]


def _combine(of_age: list[Row]) -> list[Row]:
    """One age's weighted average in each year that has a forecast."""
    squares: dict[str, list[float]] = {row["method"]: [] for row in of_age}
    combined = []
    for offered in by_year(of_age).values():
        rvf = {name: sum(past) / max(len(past) - 1, 1) if past else np.inf for name, past in squares.items()}
        by_record = sorted(offered, key=lambda row: rvf[row["method"]])
        families = (
            [row for row in by_record if row["method"] in kind] for kind in (FROM_SPAWNERS, FROM_SIBLINGS)
        )
        members = [family[0] for family in families if family] or offered
        weights = rvf_weights([rvf[row["method"]] for row in members])
        average = weighted_average([prediction_of(row) for row in members], weights)
        used = [(float(weight), row) for weight, row in zip(weights, members, strict=True) if weight > 0]
        combined.append(
            members[0]
            | {
                "method": "combined",
                "estimate": average.estimate,
                "variance": average.variance,
                "degrees_of_freedom": average.degrees_of_freedom,
                **{limit: sum(weight * row[limit] for weight, row in used) for limit in ("lower", "upper")},
                "n": min(row["n"] for _, row in used),
                "weights": {row["method"]: weight for weight, row in used},
                "note": " ".join(dict.fromkeys(row["note"] for _, row in used if row["note"])),
                "flags": list(dict.fromkeys(flag for _, row in used for flag in row["flags"])),
            }
        )
        for row in offered:
            if not np.isnan(row["observed"]):
                squares[row["method"]].append((row["estimate"] - row["observed"]) ** 2)
    return combined
