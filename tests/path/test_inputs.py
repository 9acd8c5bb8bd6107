"""The exported panel, as it is and edited."""

import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner

from repro.cli import main
from repro.documents.path import DOCUMENT, Parameters
from repro.exhibits import Results, Table

QUICK = {"repeats": 20, "replicates": 50}
TEXT = DOCUMENT.inputs.files()["panel.csv"]


def using(folder, text):
    (folder / "panel.csv").write_text(text)
    return Parameters(panel_file=str(folder / "panel.csv"), **QUICK)


def rows():
    return pd.read_csv(io.StringIO(TEXT), skiprows=1)


@pytest.mark.filterwarnings("error")
def test_the_unedited_export_gives_every_table_and_finding(tmp_path):
    own, default = using(tmp_path, TEXT), Parameters(**QUICK)
    assert not DOCUMENT.inputs.settings
    for label in (*DOCUMENT.exhibits, *DOCUMENT.own_exhibits):
        (after,), (before,) = DOCUMENT.fetch(label, own), DOCUMENT.fetch(label, default)
        if isinstance(before, Table):
            pd.testing.assert_frame_equal(after.values, before.values, rtol=1e-12)
    for name, before in DOCUMENT.outcomes(default).items():
        assert DOCUMENT.finding(name).outcome(own) == before
    assert DOCUMENT.inputs.values(own) == DOCUMENT.inputs.values(default)


def test_the_export_says_that_it_is_simulated_and_suits_the_command(tmp_path):
    assert TEXT.startswith("# Simulated data.")
    result = CliRunner().invoke(main, ["multistock", using(tmp_path, TEXT).panel_file, "--json"])
    assert result.exit_code == 0
    assert {model["n"] for model in json.loads(result.stdout)["models"]} == {406}


def test_one_edit_changes_one_named_value(tmp_path):
    edited = rows()
    edited.loc[(edited["stock"] == "Upriver 2") & (edited["brood_year"] == 1980), "recruits"] = 12
    before = DOCUMENT.inputs.values(using(tmp_path, rows().to_csv(index=False)))
    after = DOCUMENT.inputs.values(using(tmp_path, edited.to_csv(index=False)))
    assert dict(after.items() - before.items()) == {"Recruits of Upriver 2 in 1980": 12}


def test_a_panel_that_cannot_be_projected_gets_no_verdict_from_the_simulated_one(tmp_path):
    own = using(tmp_path, rows().drop(columns="passage_mortality").to_csv(index=False))
    outcomes = DOCUMENT.outcomes(own)
    assert (outcomes["futures-differ"].holds, outcomes["decision-depends"].holds) == (None, None)
    assert outcomes["futures-differ"].result.endswith("it has no column of passage mortality.")
    assert "could not be compared for your stocks" in DOCUMENT.summary(Results(own, outcomes, {}, None))
