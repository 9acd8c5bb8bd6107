"""Which ratio of error variances gives the forecasts that Appendix C prints under λ = 1.5."""

import numpy as np
import pandas as pd

from repro.exhibits import Table
from repro.exhibits.printed import Printed

from ..counts import MAJOR_AGES
from .slips import ours
from .spent import spent_cells

COLUMN = "λ = 1.5"
RATIOS = (0.25, 0.45, 0.5, 0.55, 0.75, 1.5)
TOLERANCES = {"Within 0.5%": 5e-3, "Within 0.01%": 1e-4}


def variance_ratio_table() -> Table:
    printed, rows = Printed("egegik"), {}
    for ratio in RATIOS:
        estimates = ours().ludwig_walters(ratio + 1)
        misses = np.abs(
            [
                estimate / printed.number(f"Table C{k}", year, COLUMN) - 1
                for k, age in enumerate(MAJOR_AGES, start=1)
                for year, estimate in zip(ours().broods(age), estimates[age], strict=True)
                if (str(year), COLUMN) not in spent_cells(f"C{k}")
            ]
        )
        rows[f"{ratio:g}"] = {"Forecasts": len(misses)} | {
            name: (misses < tolerance).sum() for name, tolerance in TOLERANCES.items()
        }
    return Table(
        "The variance ratio of Appendix C",
        f"How many of the forecasts printed under {COLUMN} we match with each variance ratio, using the "
        "recovered brood table. The forecasts that we used to recover that table are left out.",
        pd.DataFrame(rows).T.rename_axis("Ratio used"),
        digits=0,
    )
