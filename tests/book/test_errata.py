"""An erratum accuses real authors, so its check must be one that the print could have passed."""

import pytest

from repro import documents
from repro.concordance import verify
from repro.concordance.judge import judge_of
from repro.exhibits.exhibit import slug
from repro.presentation.text import format_of

ERRATA = [(name, erratum) for name in documents.NAMES for erratum in documents.load(name).checks]


def ours(document, line):
    """Our value to the printed digits, for a cell whose right value the document does not give."""
    place = (slug(line.exhibit), line.row, line.column)
    (cell,) = (
        cell for cell in verify(document).cells if (slug(cell.exhibit), cell.row, cell.column) == place
    )
    return format(cell.computed, format_of(cell.printed) or "")


@pytest.mark.parametrize(("name", "erratum"), ERRATA)
def test_the_check_fails_once_the_correction_is_put_in(name, erratum):
    document = documents.load(name)
    judge = judge_of(document)
    lines = [line for line in judge.errata if line.id == erratum and line.row]
    assert lines, "an erratum names the printed cell that it corrects"
    corrections = {
        (line.exhibit, line.row, line.column): line.corrected or ours(name, line) for line in lines
    }
    assert document.checks[erratum](judge.printed)
    assert not document.checks[erratum](judge.printed.corrected(corrections))
