"""The exported deck, as it is and edited."""

import pandas as pd
import pytest

from repro.documents.srval import DOCUMENT, Parameters, run_deck
from repro.exhibits import Table

TEXT = DOCUMENT.inputs.files()["sample.deck"]


def using(folder, text, **changes):
    (folder / "sample.deck").write_text(text)
    return Parameters(deck=str(folder / "sample.deck"), **changes)


@pytest.mark.filterwarnings("error")
def test_the_unedited_export_gives_every_table_and_finding(tmp_path):
    own = using(tmp_path, TEXT)
    assert not DOCUMENT.inputs.settings
    for label in (*DOCUMENT.exhibits, *DOCUMENT.own_exhibits):
        (after,), (before,) = DOCUMENT.fetch(label, own), DOCUMENT.fetch(label)
        if isinstance(before, Table):
            pd.testing.assert_frame_equal(after.values, before.values, check_exact=True)
            assert list(after.notes) == list(before.notes)
    assert DOCUMENT.outcomes(own) == DOCUMENT.outcomes()
    assert DOCUMENT.inputs.values(own) == DOCUMENT.inputs.values(Parameters())


def test_an_edited_cpue_is_named_and_fitted_although_lawflg_is_off(tmp_path, sample):
    own = using(tmp_path, TEXT.replace(" 3399.", " 1399."), replicates=2)
    edits = DOCUMENT.inputs.values(own).items() - DOCUMENT.inputs.values(Parameters()).items()
    assert dict(edits) == {"FY(23): CPUE in 1972": 1399}
    expected = run_deck(sample.replace({"FY(23)": 1399}, LAWFLG=1, NREP=1)).to_frame()["alpha"]
    (table,) = DOCUMENT.fetch("The real series", own)
    assert list(table.values["α"]) == list(expected)


@pytest.mark.parametrize(
    "text",
    [TEXT.partition("     1950.")[0], TEXT.replace("     1960.", "     1990.")],
    ids=["no data cards", "years out of order"],
)
def test_the_samples_series_is_not_passed_off_as_the_users(tmp_path, text):
    (table,) = DOCUMENT.fetch("The real series", using(tmp_path, text, replicates=2))
    assert "these are the sample's fits" in table.notes[0]
