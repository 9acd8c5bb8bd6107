"""Folders that hold more or less than a VPA needs: spare files, several fleets, gaps and zeros."""

import re

import numpy as np
import pandas as pd
import pytest

from repro import DataWarning, InputError
from repro.common.options import on_command_line
from repro.readers import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

YEARS, AGES = range(1991, 2021), range(1, 8)
# Exactly the product of an age effect, a year effect that rises steadily, and a cohort effect.
_COHORTS = np.random.default_rng(0).lognormal(0, 0.6, 36)
CATCH = pd.DataFrame(
    {
        age: scale * _COHORTS[7 - age :][:30] * 1.03 ** np.arange(30)
        for age, scale in enumerate([20, 90, 70, 40, 20, 10, 9], 1)
    },
    YEARS,
)


def lowestoft(values, code, layout=1, years=YEARS):
    rows = "\n".join(" ".join(map(repr, row)) for row in np.atleast_2d(values).tolist())
    return f"Title\n1 {code}\n{years[0]} {years[-1]}\n1 7\n{layout}\n{rows}\n"


def tuning(name):
    rows = "\n".join("1 " + " ".join(map(repr, row)) for row in CATCH.loc[:, :4].to_numpy().tolist())
    return f"Title\n101\n{name}\n1991 2020\n1 1 0.5 0.5\n1 4\n{rows}\n"


@pytest.fixture
def folder(tmp_path):
    def save(extra=None, prefix=""):
        files = {"cn.dat": lowestoft(CATCH, 2), "nm.dat": lowestoft(0.2, 5, 3), "survey.dat": tuning("Trawl")}
        for name, text in (files | (extra or {})).items():
            if text:
                (tmp_path / (prefix + name)).write_text(text)
        return tmp_path

    return save


def names(stock):
    return [survey.name for survey in stock.surveys]


def test_a_table_whose_rows_begin_with_years_is_no_tuning_file(folder):
    tags = "Out\tIn\tCohort\tTagged\tBack\n" + "".join(
        f"2001\t{year}\t1998\t500\t3\n" for year in range(2002, 2008)
    )
    with pytest.warns(DataWarning, match=r"did not use 1 file \(marks\.dat\)"):
        assert names(read_assessment(folder({"marks.dat": tags}))) == ["Trawl"]


@pytest.mark.parametrize("prefix", ["", "COD_"])
def test_a_spare_tuning_file_is_named_and_can_be_chosen(folder, prefix):
    path = folder({"old_survey.dat": tuning("Old")}, prefix)
    with pytest.warns(DataWarning, match=r"old_survey\.dat looks like a survey index, but was not used"):
        assert names(read_assessment(path)) == ["Trawl"]
    assert names(read_assessment(path, tuning_file=f"{prefix}old_survey.dat")) == ["Old"]
    both = [f"{prefix}survey.dat", path / f"{prefix}old_survey.dat"]
    assert names(read_assessment(path, tuning_file=both)) == ["Trawl", "Old"]
    with pytest.raises(InputError, match=r"has no file 'new\.dat'"):
        read_assessment(path, tuning_file="new.dat")


def test_tuning_files_without_a_usual_name_are_refused_with_the_option(folder):
    path = folder({"survey.dat": None, "a.dat": tuning("A"), "b.dat": tuning("B")})
    with on_command_line(), pytest.raises(InputError, match=r"--tuning-file a\.dat"):
        read_assessment(path)


@pytest.mark.parametrize("index", [None, "Title\n1\ncn.dat\nnm.dat\nsurvey.dat\n"])
def test_an_unused_index_of_abundance_is_named(folder, index):
    extra = {
        "index.txt": index,
        "acoustic.csv": CATCH.to_csv(index_label="year"),
        "spare.dat": tuning("Spare"),
    }
    with pytest.warns(DataWarning) as caught:
        read_assessment(folder(extra))
    named = re.findall(r"(\S+) looks like a survey index", " ".join(str(each.message) for each in caught))
    assert sorted(named) == ["acoustic.csv", "spare.dat"]
    assert names(read_assessment(folder(extra), tuning_file="acoustic.csv")) == ["acoustic"]


@pytest.mark.parametrize("index", [None, "Title\n1\ncn_00001.dat\ncn_00002.dat\nnm.dat\nsurvey.dat\n"])
def test_the_catches_of_fleets_are_added_up(folder, index):
    late = CATCH.loc[2001:] / 4
    fleets = {
        "cn_00001.dat": lowestoft(CATCH.sub(late, fill_value=0), 2),
        "cn_00002.dat": lowestoft(late, 2, years=late.index),
        "cw_00001.dat": lowestoft(1.0, 3, 3),
        "cw_00002.dat": lowestoft(2.0, 3, 3),
    }
    with pytest.warns(DataWarning, match=r"cn_00002\.dat covers only 2001-2020"):
        stock = read_assessment(folder(fleets | {"cn.dat": None, "index.txt": index}))
    np.testing.assert_allclose(stock.catch, CATCH)
    assert stock.plus_group and stock.weight is None


def test_fleets_are_not_added_to_a_total(folder):
    with pytest.raises(InputError, match="could each be the catch"):
        read_assessment(folder({f"cn_0000{n}.dat": lowestoft(CATCH / 2, 2) for n in (1, 2)}))


@pytest.mark.parametrize(
    ("values", "layout", "added"), [(np.full((30, 1), 50.0), 5, 0), (50.0, 3, 0), ([5.0] * 7, 2, 5)]
)
def test_discards_are_added_only_if_they_are_by_age(folder, values, layout, added):
    files = {"d.dat": lowestoft(values, 22, layout), "index.txt": "Title\n1\nd.dat\ncn.dat\nsurvey.dat\n"}
    with pytest.warns(DataWarning, match="plus the discards" if added else "likely to be a tonnage"):
        np.testing.assert_allclose(read_assessment(folder(files)).catch, CATCH + added)


def test_a_fleets_last_age_can_be_marked_as_a_plus_group(folder):
    older, by_age = read_assessment(folder(), survey_options={"Trawl": {"plus_group": True}}).surveys
    assert (older.ages, list(by_age.index)) == ((4, 5, 6, 7), [1, 2, 3])
    np.testing.assert_allclose(older.index[4], CATCH[4])


def with_gaps(years, ages):
    catch = CATCH.copy()
    catch.loc[years, ages] = np.nan
    return {"catch": catch.rename(columns={7: "7+"}), "survey": CATCH.loc[:, :4]}


@pytest.mark.parametrize(
    ("years", "ages", "advice"),
    [
        ([2008, 2011], [1], "--ages 2-7 --plus-group 7 loses least: it keeps 30 of the 30 years and 6 of"),
        ([1992], [1], "--years 1993-2020 loses least"),
        ([1996], [4], "--years 1997-2020 loses least"),
        ([2020], [4], "--years 1991-2019 loses least"),
        ([2009], [4], "--years 2010-2020 loses least"),
        ([2010], [4], "Leaving years out is no remedy"),
    ],
)
def test_the_advice_on_missing_catches_keeps_the_present_and_loses_least(years, ages, advice):
    with on_command_line(), pytest.raises(InputError, match=f"--fill-catches.*{advice}"):
        read_assessment(with_gaps(years, ages))


@pytest.mark.parametrize(("years", "ages"), [([2008, 2011], [1]), ([2005, 2006], list(AGES)), ([2020], [4])])
def test_missing_catches_are_filled_from_their_ages_years_and_cohorts(years, ages):
    with pytest.warns(DataWarning, match="were estimated from the catches around them"):
        stock = read_assessment(with_gaps(years, ages), fill_catches=True)
    # A wholly missing year takes the level between its neighbours, which the rising trend blurs a little.
    np.testing.assert_allclose(stock.catch, CATCH, rtol=0.03 if len(ages) > 1 else 1e-4)


def test_a_gap_in_a_closed_year_is_filled_with_zero():
    tables = with_gaps([2005], [3])
    tables["catch"].loc[2005] *= 0
    assert not read_assessment(tables, fill_catches=True).catch.loc[2005].any()


@pytest.mark.parametrize(
    ("years", "ages", "reason"),
    [
        (range(2001, 2005), AGES, "more than 10%"),
        ([2020], AGES, "last year has no"),
        (range(2001, 2012), [1], "an age has no"),
    ],
)
def test_many_missing_catches_are_not_filled(years, ages, reason):
    tables = with_gaps(list(years), list(ages))
    with pytest.raises(InputError, match=f"cannot be filled in because.*{reason}"):
        read_assessment(tables, fill_catches=True)
    with pytest.raises(InputError) as refusal:
        read_assessment(tables)
    assert "fill_catches" not in str(refusal.value)


@pytest.mark.parametrize("part", ["weight", "maturity"])
def test_a_zero_that_takes_mature_fish_out_of_ssb_is_named(part):
    biology = {"weight": CATCH * 0 + 1, "maturity": CATCH * 0 + [0, 1, 1, 1, 1, 1, 1]}
    biology[part].loc[2015, [1, 4, 5]] = 0
    with pytest.warns(DataWarning, match=f"the {part} is zero in 2015 at ages 4-5"):
        read_assessment(with_gaps([], []) | biology)
