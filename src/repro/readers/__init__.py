"""Users' files in, checked objects out.

Each table reader takes a path, a `TableFile` or a DataFrame. It raises `InputError` with the place and the
remedy where the data cannot be used, and counts whatever it leaves out in a `DataWarning`.
"""

from repro.readers.assessment import read_assessment
from repro.readers.brood import read_brood_table
from repro.readers.cpue import read_cpue, read_life_table
from repro.readers.deck import read_deck, write_deck
from repro.readers.matrices import read_runs
from repro.readers.panel import read_panel
from repro.readers.source import TableFile
from repro.readers.text import text_encoding
from repro.srval.deck import Deck

__all__ = [
    "Deck",
    "TableFile",
    "read_assessment",
    "read_brood_table",
    "read_cpue",
    "read_deck",
    "read_life_table",
    "read_panel",
    "read_runs",
    "text_encoding",
    "write_deck",
]
