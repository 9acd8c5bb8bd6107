"""The recovered brood table as exhibits: its counts, where each came from, and how sure it is."""

from pathlib import Path

import pandas as pd

from repro.exhibits import Table

from .counts import NAMED_AGES, OTHER, YOUNG, last_run_year, read_brood_cells
from .history import history
from .parameters import Parameters

STEP_LETTERS = {"printed": "P", "quotient": "Q", "absent": "A", "inverse fit": "F"}


def _wide(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    wide = cells.pivot(index="brood_year", columns="age", values=column)
    return wide[[*NAMED_AGES, OTHER, YOUNG]].rename_axis(index="Brood year", columns=None)


def table_in_use(parameters: Parameters) -> Table:
    """The counts from which this run computes all 71 tables."""
    used = history(parameters.brood_file)
    if parameters.brood_file:
        source, notes = f"from {Path(parameters.brood_file).name}", list(used.notes)
    else:
        source = "as we recovered them from the report"
        notes = [
            "The escapements are counts by the Alaska Department of Fish and Game, compiled by Cunningham "
            "(2018)."
        ]
    return Table(
        "Brood table",
        f"Egegik sockeye spawners and their offspring by age at return (fish), {source}. The blank counts "
        f"are not needed for the runs up to {last_run_year(used.counts)}.",
        used.to_frame().drop(columns=YOUNG),
        digits=0,
        notes=notes,
    )


def recovered_table() -> Table:
    """The counts that we recovered from the report."""
    return table_in_use(Parameters())


def provenance_table() -> Table:
    """The origin and standard deviation of each recovered count."""
    cells = read_brood_cells()
    doubt = cells["sd"].map(lambda sd: f" ±{sd:,}" if sd else "")
    return Table(
        "Origin of each count",
        "How we recovered each count. P means that it is printed in the report, Q that it is a forecast "
        "divided by its ratio, A that the age was absent, and F that we found it by fitting. The number is "
        "one standard deviation in fish, and is omitted if it is below half a fish.",
        _wide(cells.assign(origin=cells["method"].map(STEP_LETTERS) + doubt), "origin"),
        notes=[
            "The zeros before 1966, and the zero for 3(2) in 1966, come from the search for broods with "
            "jacks.",
            "The standard deviations are linear approximations. Where the printed results say little about a "
            "count, they depend on our starting guesses.",
        ],
    )
