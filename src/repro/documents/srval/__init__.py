"""Christensen, Kirk and Goodyear (1982): SRVAL, the program behind the Hudson testimony.

The program itself is `repro.srval`.
"""

from repro.documents.srval.document import DOCUMENT as DOCUMENT
from repro.documents.srval.layout_tables import table_2_1, table_2_2, table_4_1
from repro.documents.srval.parameters import Parameters as Parameters
from repro.documents.srval.parameters import chosen_run
from repro.documents.srval.recovery import table_7_trials
from repro.documents.srval.report import (
    estimates_figure,
    methods_table,
    real_fits_table,
    settings_table,
    summary_table,
)
from repro.documents.srval.sample import sample_deck
from repro.documents.srval.structure import figure_3_1, subroutine_table
from repro.documents.srval.text import deck_claims, output_claims
from repro.srval.program import DeckRun, run_deck

__all__ = [
    "DeckRun",
    "chosen_run",
    "deck_claims",
    "estimates_figure",
    "figure_3_1",
    "methods_table",
    "output_claims",
    "real_fits_table",
    "run_deck",
    "sample_deck",
    "settings_table",
    "subroutine_table",
    "summary_table",
    "table_2_1",
    "table_2_2",
    "table_4_1",
    "table_7_trials",
]
