"""The report's method on the runs since 1981. The book lacks those counts, so it quotes the scores."""

import pandas as pd

from repro.exhibits import Table

from .counts import FOLDER


def later_scores() -> pd.DataFrame:
    """Copied from the table "Forecasts by period" of reruns on the modern brood table."""
    return pd.read_csv(FOLDER / "later-runs.csv", index_col=0)


def later_runs_table() -> Table:
    scores = later_scores()
    return Table(
        "Forty years later",
        "The recommended forecast and its 80% prediction interval on the runs of 1982-2025, at the report's "
        "settings. MASE is the mean absolute error divided by that of repeating the previous year's run.",
        scores,
        digits={column: 2 if column == "MASE" else 0 for column in scores},
        notes=[
            "We measured these scores once, with this chapter's code. They are not recomputed when the "
            "book is built or rerun.",
            "The first row uses the modern table wherever it has a count, and the recovered table for the "
            "few early counts that it lacks.",
            "The modern table is the 2025 summary of Curry J. Cunningham's Bristol Bay run reconstruction, "
            "which is based on counts by the Alaska Department of Fish and Game.",
        ],
        title="The report's method on later runs",
    )
