"""Lowestoft files, matrices and long tables: the same stock from each."""

import numpy as np
import pandas as pd
import pytest

from repro import DataWarning, InputError
from repro.readers import read_assessment, read_runs
from repro.vpa import mohns_rho

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

YEARS, AGES = [2001, 2002, 2003, 2004], [0, 1, 2]
CATCH = pd.DataFrame([[4e5, 200, 30], [0, 210, 31], [420, 220, 32], [430, 230, 33]], YEARS, AGES)
TRAWL = pd.DataFrame([[5, np.nan], [6, 3], [7, 4]], YEARS[1:], [1, 2])
FILES = {
    "cn.dat": "Catch\r\n1\t25\t\r\n2001\t2004\t\r\n0 2\r\n1 \r\n4e+05 200\t30 #2001\r\n0 210 31\t\r\n"
    "420 220 32\r\n430 230 33\r\n\r\n",
    "sw.dat": "\n1 4\n2001 2005\n0 2\n2\n0 0.2 0.3\n0 0.2 0.3\n0 0.2 0.3",
    "nm.dat": "M\n1 5\n2001 2005\n0 2\n5\n0.1\n0.2\n0.3\n0.4\n0.5\n",
    "mo.dat": "# Maturity\n1 6\n2001 2004\n0 2\n2\n0, 0.5, 1\n",
    "pf.dat": "F before spawning\n1 7\n2001 2004\n0 2\n3\n.25\n",
    "survey.dat": "Surveys\n102\t\t\nTrawl Q4 1\t\n2002 2005\n1 1 0.75 1\n1 2\n100 500 -1 9\n1 6 3 9\n"
    "1 7 4 9\n1 8 5 9\n2nd net\n2001 2002\n1 1 0 0\n0 0\n1 2.5\n0 3\n",
}


@pytest.fixture
def folder(tmp_path):
    def save(files=FILES, **changes):
        for name, text in files.items():
            old, new = changes.get(name.partition(".")[0], ("", ""))
            assert old in text
            (tmp_path / name).write_bytes(text.replace(old, new, 1).encode())
        return tmp_path

    return save


def assert_is_the_stock(stock):
    np.testing.assert_array_equal(stock.catch, CATCH)
    np.testing.assert_array_equal(stock.surveys[0].index.loc[:2004], TRAWL)
    assert (stock.years, stock.ages, stock.surveys[0].timing) == (YEARS, AGES, 0.875)
    assert stock.natural_mortality[2].tolist() == [0.1, 0.2, 0.3, 0.4]
    assert (stock.weight == [0, 0.2, 0.3]).all(axis=None)
    assert (stock.maturity == [0, 0.5, 1]).all(axis=None)


def test_a_folder_with_every_layout_and_quirk(folder):
    with pytest.warns(DataWarning) as caught:
        stock = read_assessment(folder())
    assert_is_the_stock(stock)
    assert (stock.fishing_before_spawning == 0.25).all(axis=None)
    assert [survey.name for survey in stock.surveys] == ["Trawl Q4 1", "2nd net"]
    assert (stock.plus_group, stock.surveys[0].index.loc[2005].tolist()) == (True, [8, 5])
    assert stock.surveys[1].index[0].to_dict() == {2001: 2.5}
    text = "\n".join(str(warning.message) for warning in caught)
    for part in (
        "2 rows past the declared data",
        "past the declared ages in 4 rows",
        "1 value missing, in 2002",
        "took age 2 as a plus group",
    ):
        assert part in text


def test_ices_names_with_a_prefix(folder):
    names = ["HER_CANUM.TXT", "herwest.txt", "her-natmor.txt", "her-matprop.txt", "her-fprop.txt", "any.txt"]
    assert_is_the_stock(read_assessment(folder(dict(zip(names, FILES.values(), strict=True)))))


def test_an_index_file_places_files_whose_names_say_nothing(folder):
    files = {f"f{n}.dat": text for n, text in enumerate(FILES.values())}
    files["stock.idx"] = "Index\n1\n****\nC:\\vpa\\F0.DAT\n****\nf1.dat\nf2.dat\nf3.dat\nf4.dat\n****\n"
    path = folder(files)
    assert_is_the_stock(read_assessment(path / "stock.idx"))
    assert_is_the_stock(read_assessment(path))
    (path / "f2.dat").unlink()
    with pytest.raises(InputError, match=r"lists 'f2\.dat', which is not in its folder"):
        read_assessment(path)


@pytest.mark.parametrize(
    "changes",
    [
        {"survey": ("102", "999")},
        {"survey": ("102", "# two fleets")},
        {"survey": ("102", "fleets")},
        {"survey": ("Trawl Q4 1", "#1 trawl")},
        {"survey": ("2nd net", "# a note\n#2")},
        {"nm": ("1 5", "1")},
        {"nm": ("1 5", "from the benchmark")},
        {"nm": ("1 5", "")},
        {"mo": ("0, 0.5, 1", "0 0.5\n1")},
        {"cn": ("420 220 32", "420 220\n32"), "pf": ("1 7", "1 1")},
    ],
)
def test_what_sam_or_flcore_reads(folder, changes):
    stock = read_assessment(folder(**changes))
    assert_is_the_stock(stock)
    assert len(stock.surveys) == 2


def indexed(folder, names, files=FILES):
    return folder(files | {"index.txt": "Index\n1\n" + "\n".join(names)})


def test_in_an_index_the_codes_decide_whatever_the_order_or_the_names(folder):
    names = ["CANUM", "WEST", "mo.dat", "nm.dat", "PF", "FLEET"]  # M and maturity have each other's names
    with pytest.warns(DataWarning, match="took it as the maturity for its code"):
        stock = read_assessment(indexed(folder, names[::-1], dict(zip(names, FILES.values(), strict=True))))
    assert_is_the_stock(stock)


def test_names_tell_apart_listed_files_that_share_a_code(folder):
    files = FILES | {"mo.dat": FILES["mo.dat"].replace("1 6", "1 5")}
    files["sw.dat"] = FILES["sw.dat"].replace("1 4", "1 1")
    assert_is_the_stock(read_assessment(indexed(folder, files, files)))
    files = FILES | {"a.dat": FILES["cn.dat"], "b.dat": FILES["cn.dat"]}
    with pytest.raises(InputError, match=r"a\.dat, b\.dat all have the code 25"):
        read_assessment(indexed(folder, list(files)[1:], files))


@pytest.mark.parametrize("code", [25, 22])
def test_the_catch_is_the_total_or_else_landings_and_discards(folder, code):
    def table(code, values):
        return f"Catch\n1 {code}\n2001 2004\n0 2\n1\n" + values.to_csv(sep=" ", header=False, index=False)

    files = FILES | {"cn.dat": table(2, CATCH / 4), "x.dat": table(code, CATCH * (1 if code == 25 else 0.75))}
    assert_is_the_stock(read_assessment(indexed(folder, files, files)))


def test_an_index_is_followed_into_its_folders(folder, tmp_path):
    (tmp_path / "Revised").mkdir()
    files = FILES | {"Revised/cn.dat": FILES["cn.dat"], "cn.dat": FILES["cn.dat"].replace("420", "1")}
    for entry in ("revised\\CN.DAT", str(tmp_path / "Revised/cn.dat")):
        assert_is_the_stock(read_assessment(indexed(folder, [entry, *list(FILES)[1:]], files)))
    with pytest.raises(InputError, match=r"lists 'mo\.dat', which is not in Revised/"):
        read_assessment(indexed(folder, [*FILES, "Revised/mo.dat"]))
    with pytest.raises(InputError, match=r"lists 'pm\.dat'"):
        read_assessment(indexed(folder, [*FILES, "/far" * 30 + "/pm.dat"]))


def test_in_a_folder_a_code_places_a_file_that_its_name_does_not(folder):
    files = {name.replace("mo.", "mo_v2."): text for name, text in FILES.items()}
    with pytest.warns(DataWarning, match=r"mo_v2\.dat: took it as the maturity"):
        assert_is_the_stock(read_assessment(folder(files)))


def tables():
    return {
        "catch": CATCH,
        "survey_Trawl": TRAWL.assign(timing=0.875),
        "natural_mortality": pd.DataFrame([[0.1, 0.2, 0.3, 0.4]] * 3, pd.Index(AGES, name="age"), YEARS),
        "weight": pd.DataFrame({"kg": [0, 0.2, 0.3]}).rename_axis("age"),
        "maturity": pd.DataFrame([[0, 0.5, 1]] * 4, YEARS, ["Age 0", "Age 1", "Age 2"]),
    }


def test_matrices_as_dataframes_and_as_files(tmp_path):
    assert_is_the_stock(read_assessment(tables()))
    for name, table in tables().items():
        table.to_csv(tmp_path / f"{name}.csv", sep=";", decimal=",", encoding="utf-16")
    assert_is_the_stock(read_assessment(tmp_path))


def test_one_long_table():
    rows = pd.DataFrame({"catch": CATCH.stack(), "survey_trawl": TRAWL.stack()}).rename_axis(["year", "age"])
    rows = rows.reset_index().assign(timing_trawl=0.875)
    rows = rows.assign(
        M=(rows.year - 2000) / 10, weight=rows.age.map({0: 0, 1: 0.2, 2: 0.3}), mat=rows.age / 2
    )
    assert_is_the_stock(read_assessment(rows.sample(frac=1, random_state=0)))


def test_what_is_assumed_is_said():
    with pytest.warns(DataWarning) as caught:
        stock = read_assessment({"catch": CATCH, "survey": TRAWL})
    assert (stock.natural_mortality.iloc[0, 0], stock.surveys[0].timing) == (0.2, 0.5)
    text = "\n".join(str(warning.message) for warning in caught)
    for part in ("mid-year", "took 0.2", "no SSB"):
        assert part in text


def test_a_fleet_of_age_minus_one_is_an_index_of_ssb(folder):
    survey = read_assessment(folder(survey=("0 0\n0 0\n", "0 0\n-1 -1\n"))).surveys[1]
    assert (survey.measure, survey.ages, survey.at_spawning) == ("ssb", (0, 1, 2), True)


def test_missing_catches_are_refused_with_years_that_would_do(folder):
    path = folder(cn=("4e+05 200\t30", "-1 -1 -1"))
    with pytest.raises(
        InputError, match=r"cn\.dat: catches are missing in 2001 at ages 0-2.*years=\(2002, 2004\)"
    ):
        read_assessment(path)
    assert read_assessment(path, years=(2002, 2004)).catch.loc[2002, 0] == 0


def test_a_skipped_year_is_a_missing_catch():
    with pytest.raises(InputError, match="missing in 2002"):
        read_assessment(tables() | {"catch": CATCH.drop(2002)})


@pytest.mark.parametrize(("pooled", "heading"), [(True, "6"), (False, "6+"), (False, "6")])
def test_a_plus_group_is_told_from_a_true_age(pooled, heading, recwarn):
    survival = 0.4
    catch = pd.DataFrame([1000 * survival ** np.arange(6)] * 8, range(2001, 2009), [*"12345", heading])
    catch[heading] /= 1 - survival * pooled
    source = {"catch": catch, "survey": catch.iloc[:, :3]}
    read_assessment(source, ages=(1, 5))
    assert not [warning for warning in recwarn if "plus group" in str(warning.message)]
    assert read_assessment(source).plus_group == (heading == "6+")
    assert not read_assessment(source, ages=(1, 6)).plus_group
    assert not read_assessment(source, plus_group="none").plus_group
    remedies = [warning for warning in recwarn if "ages=(1, 5)" in str(warning.message)]
    assert bool(remedies) == (pooled or heading == "6+")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cn": ("420 220 32", "420 220")}, r"cn\.dat, line 8: expected 3 numbers for year 2003, found 2"),
        ({"cn": ("2004", "2005")}, "ends before year 2005"),
        ({"cn": ("2004", "9000")}, "at most 300 years"),
        ({"cn": ("420 220 32", "420,5 220,5 32")}, "'420,5' in year 2003.*decimal point"),
        ({"cn": ("1 \r", "4\r")}, "layout 4 is unknown"),
        ({"cn": ("1 \r", "5\r")}, "layout 5 cannot hold catch at age"),
        ({"pf": (".25", "0,25")}, "'0,25'.*Use a decimal point"),
        ({"mo": ("0.5, 1", "50, 100")}, "Maturity: values above 1"),
        ({"nm": ("2001 2005", "2002 2006")}, "Natural mortality: no value in 2001"),
        ({"survey": ("102", "103")}, "ends before the name of fleet 3"),
        ({"survey": ("2002 2005", "2002 2004")}, "expected the name of fleet 2, found numbers"),
        ({"survey": ("0.75 1", "9 12")}, "fractions of the year"),
        ({"survey": (FILES["survey.dat"], "Notes")}, "no survey"),
    ],
)
def test_refusals(folder, changes, message):
    with pytest.raises(InputError, match=message):
        read_assessment(folder(**changes))


def test_paths_that_are_not_an_assessment(folder, tmp_path):
    with pytest.raises(InputError, match="no file of catch numbers"):
        read_assessment(tmp_path)
    with pytest.raises(InputError, match="Give their folder"):
        read_assessment(folder() / "cn.dat")
    with pytest.raises(InputError, match="covers ages 0-2, so 0-9"):
        read_assessment(tmp_path, ages=(0, 9))
    with pytest.raises(InputError, match="could each be the catch"):
        read_assessment(folder({"canum.txt": FILES["cn.dat"]}))


def test_forecast_rows_are_cut_from_runs_whose_headings_name_their_last_years():
    runs = pd.DataFrame({"year": range(2018, 2022), "base": 100.0})
    runs = runs.assign(end2019=[105, 110, 130, None], end2018=[150, 200, None, None])
    with pytest.warns(DataWarning, match="1 value of the run 'end201."):
        assert mohns_rho(read_runs(runs)) == pytest.approx((0.1 + 0.5) / 2)
    assert mohns_rho(read_runs(runs.set_axis(["year", "WG2019", "WG2019 -1", "WG2019 -2"], axis=1))) == 0.65


def test_a_table_of_runs(tmp_path):
    (tmp_path / "runs.csv").write_text("year;base;-1;-2\n2020;1,0;;\n2019;1,0;1,25;\n2018;1,0;1,1;2,0\n")
    assert mohns_rho(read_runs(tmp_path / "runs.csv")) == pytest.approx((0.25 + 1) / 2)
