"""The printed tables in the shape of our own, for comparison."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from repro.common.paths import DATA
from repro.documents.hudson.conclusions import Study
from repro.documents.hudson.numbering import table_label
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import RunSpec, run_specs
from repro.documents.hudson.summary import CODES, STATISTICS, Analysis
from repro.exhibits.printed import ILLEGIBLE, Printed

PRINTED = Printed("hudson")


def printed_runs(specs: Sequence[RunSpec], printed: Printed = PRINTED) -> Study:
    """The printed tables of these Runs, with NaN for what is lost or not printed."""
    cells = np.full((len(specs), len(Analysis), len(CODES), len(STATISTICS)), np.nan)
    for run, spec in enumerate(specs):
        for analysis in Analysis:
            if (label := table_label(spec, analysis)) not in printed:
                continue
            for (code, statistic), text in printed.cells(label).items():
                if text != ILLEGIBLE:
                    cells[run, analysis, CODES.index(code), STATISTICS.index(statistic)] = float(text)
    return Study.of(specs, cells)


@lru_cache(maxsize=4)
def printed_study(printed: Printed = PRINTED) -> Study:
    """Tables D-2 to D-141, with NaN for what is lost or not printed."""
    return printed_runs(run_specs(Parameters()), printed)


def corrected_cells(spec: RunSpec) -> np.ndarray:
    """Which printed cells of a Run are listed in the errata, shape (analyses, methods, statistics)."""
    errata = pd.read_csv(DATA / "hudson/printed/errata.csv")
    listed = np.zeros((len(Analysis), len(CODES), len(STATISTICS)), dtype=bool)
    for analysis in Analysis:
        here = errata[errata["exhibit"] == table_label(spec, analysis)]
        for code, statistic in zip(here["row"], here["column"], strict=True):
            listed[analysis, CODES.index(code), STATISTICS.index(statistic)] = True
    return listed


def reprinted_cells(label: str, whole: str) -> list[tuple[str, str]]:
    """The cells of a table without the negative betas that only repeat `whole`, the table with them.

    Those are the rows from which nothing was left out, and the extremes that were not.
    """
    if label not in PRINTED:
        return []
    kept, every = PRINTED.cells(label), PRINTED.cells(whole)
    return [
        (code, statistic)
        for (code, statistic), text in kept.items()
        if every[code, statistic] != ILLEGIBLE
        and (
            kept[code, "n"] == every[code, "n"]
            or (statistic in ("Minimum", "Maximum") and text == every[code, statistic])
        )
    ]
