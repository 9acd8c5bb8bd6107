"""The herring data as a folder: exported, edited and read back."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from repro import vpa
from repro.cli import main
from repro.common.errors import InputError
from repro.common.paths import DATA
from repro.documents import herring
from repro.documents.herring import design, recovery
from repro.documents.herring.scan import scanned
from repro.exhibits import Table

INPUTS = herring.DOCUMENT.inputs
SHORT = {"first_peel_year": 2003}


@pytest.fixture
def folder(tmp_path):
    for name, text in INPUTS.files().items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def edit(path, change):
    change(pd.read_csv(path, index_col=0)).to_csv(path)


def multiply(path, rows, columns, factor):
    def change(table):
        table.loc[rows, columns] *= factor
        return table

    edit(path, change)


def using(folder, **others):
    return herring.Parameters.checked({"stock_folder": str(folder), **others})


@pytest.mark.parametrize("whose", ["exhibits", "own_exhibits"])
def test_the_unedited_export_gives_every_table_of_the_book(folder, whose):
    quick = {"simulated_stocks": 5, "search_floors": [0.5], **SHORT} if whose == "own_exhibits" else {}
    ours, theirs = herring.Parameters.checked(quick), using(folder, **quick)
    assert INPUTS.values(theirs) == INPUTS.values(ours)
    for label in getattr(herring.DOCUMENT, whose):
        pairs = zip(*(herring.DOCUMENT.fetch(label, each) for each in (ours, theirs)), strict=True)
        for default, rerun in pairs:
            assert rerun.caption == default.caption
            if isinstance(default, Table):
                pd.testing.assert_frame_equal(rerun.values, default.values, rtol=1e-9)


def test_repro_vpa_fits_the_papers_model_to_the_export(folder):
    settings = str(folder / "vpa-settings.yaml")
    run = CliRunner().invoke(
        main, ["vpa", str(folder), "--settings", settings, "--replicates", "0", "--json"]
    )
    rho, assessment = json.loads(run.stdout)["rho"], herring.assess(herring.Parameters())
    assert [rho["ssb"], rho["fbar"]] == pytest.approx(
        [assessment.rho("ssb"), assessment.rho("fbar")], rel=1e-4
    )


def test_the_export_marks_each_recovered_index(folder):
    for key in design.SURVEYS:
        notes = pd.read_csv(folder / f"survey_{key}.csv", index_col=0)["note"]
        marked = {
            (year, int(word)) for year, note in notes.items() for word in note.split() if word.isdigit()
        }
        is_recovered = recovery.is_blunt(key).stack()
        assert marked == set(is_recovered.index[is_recovered])


def test_doubled_catches_give_the_fit_of_the_perturbed_stock_though_the_path_is_the_same(folder):
    before = using(folder, **SHORT)
    usual, usual_scan = herring.assess(before), scanned(before)
    multiply(folder / "catch.csv", slice(1996, None), slice(None), 2)
    after = using(folder, **SHORT)

    factors = pd.DataFrame(2.0, range(1996, 2006), usual.stock.ages)
    expected = vpa.fit(vpa.perturb(usual.stock, "catch", factors), usual.fit.model)
    np.testing.assert_allclose(herring.assess(after).fit.numbers, expected.numbers, rtol=1e-6)
    assert scanned(after).factors.loc[1996, "catch"] == pytest.approx(
        usual_scan.factors.loc[1996, "catch"] / 2, rel=1e-3
    )
    old, new = INPUTS.values(before), INPUTS.values(after)
    assert {label for label in old if old[label] != new[label]} == {
        f"Catch in {year} at age {age}"
        for year, age in factors.stack().index
        if design.catch().loc[year, age]
    }
    (table,) = herring.DOCUMENT.fetch("Appendix 2: Catch", after)
    np.testing.assert_allclose(table.values.astype(float), expected.stock.catch)
    assert using(folder).catch_step is None


def test_edited_biology_and_surveys_reach_the_fit_and_its_tables(folder):
    multiply(folder / "natural_mortality.csv", slice(1996, None), slice(None), 1.5)
    multiply(folder / "weight.csv", 2005, "4", 2)
    multiply(folder / "maturity.csv", 4, "maturity", 0.5)
    multiply(folder / "survey_us-fall.csv", 2004, "3", 10)
    multiply(folder / "survey_us-spring.csv", slice(None), "timing", 2)
    parameters = using(folder, **SHORT)
    fit, book = herring.assess(parameters).fit, herring.assess(herring.Parameters(**SHORT)).stock
    assert fit.stock.natural_mortality.loc[1995:1996, 5].tolist() == pytest.approx([0.2, 0.3])
    assert fit.stock.surveys[2].index.loc[2004, 3] == pytest.approx(
        10 * book.surveys[2].index.loc[2004, 3], 1e-5
    )
    assert fit.stock.surveys[3].timing == 0.5
    (spawners,) = herring.DOCUMENT.fetch("Appendix 2: Spawner biomass", parameters)
    np.testing.assert_allclose(spawners.values["1+"].loc[:2005], fit.summary["ssb"])
    per_fish = spawners.values.loc[2005, 4] / fit.numbers.loc[2005, 4]
    assert per_fish == pytest.approx((book.weight * book.maturity).loc[2005, 4], rel=1e-5)
    with pytest.raises(InputError, match="Natural mortality is changed twice"):
        using(folder, natural_mortality=0.3)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda f: edit(f / "catch.csv", lambda t: t.drop(1967)),
            "cover 1968-2005.*`repro vpa`",
        ),
        (lambda f: edit(f / "catch.csv", lambda t: t.rename(columns={"10": "10+"})), r"1-10\+"),
        (lambda f: (f / "survey_us-fall.csv").rename(f / "survey_acoustic.csv"), "'acoustic'.*`repro vpa`"),
        (lambda f: (f / "survey_us-fall.csv").unlink(), "no values for the survey us-fall"),
        (
            lambda f: edit(f / "survey_us-winter.csv", lambda t: t.assign(**{"1": 5.0})),
            "us-winter has values for 1992-2005 at ages 1-8",
        ),
        (lambda f: (f / "weight.csv").unlink(), "lacks weight.csv"),
    ],
)
def test_a_folder_that_is_not_the_herring_is_refused(folder, spoil, message):
    spoil(folder)
    with pytest.raises(InputError, match=message):
        using(folder)


@pytest.mark.parametrize("path", ["examples/lowestoft", "examples/cpue.csv", "absent"])
def test_another_stock_is_sent_to_repro_vpa(path):
    with pytest.raises(InputError, match="`repro vpa`"):
        using(DATA / path)
