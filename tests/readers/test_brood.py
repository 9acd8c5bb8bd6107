"""Brood tables: every layout and age notation gives the same table."""

import io

import numpy as np
import pandas as pd
import pytest

from repro import DataWarning, InputError
from repro.forecast import Age
from repro.readers import TableFile, read_brood_table

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

BODY = "2000,500,10,40\n2001,600,0,50\n2002,700,30,NA\n2003,800,NA,NA\n"
RETURNS = [[10, 40], [0, 50], [30, np.nan], [np.nan, np.nan]]
FORECASTR = """\
Stock_Name,Stock_Abundance,Forecasting_Year,Run_Year,Brood_Year,Age_Class,Average_Escapement,Average_Terminal_Run
Ours,Terminal Run,2007,2004,2000,4,6,10
,,,2005,2000,5,25,40
,,,2005,2001,4,0,0
,,,2006,2001,5,30,50
,,,2006,2002,4,20,30
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "brood.csv").write_text(text, encoding="utf-8")
        return read_brood_table(TableFile(tmp_path / "brood.csv", **options))

    return read


@pytest.mark.parametrize(
    ("headings", "freshwater"),
    [
        ("4(3),5(3)", 3),
        ("4_3,5_3", 3),
        ("4₃,5₃", 3),
        ("X4.3.,X5.3.", 3),
        ("4sub3,5sub3", 3),
        ("2.1,2.2", 3),
        ('"2,1","2,2"', 3),
        ("X2.1,X2.2", 3),
        ("Age 2.1,AGE_2.2", 3),
        ("age43,age53", 3),
        ("AgeClass_2.1,AgeClass_2.2", 3),
        ("4.3,5.3", 3),
        ("Age 4 Recruits,Age 5 Recruits", None),
        ("rec4,rec5", None),
        ("recruits_age4,N_age_5", None),
        ("Returns at age 4,Total age 5 (1000s)", None),
        ("4,5", None),
        ("Age4,age.5", None),
        ("4 yr (fish),5-year-olds", None),
    ],
)
def test_age_notations(read, headings, freshwater):
    table = read(f"Brood Year,Spawners,{headings}\n{BODY}")
    assert list(table.ages.values()) == [Age(4, freshwater), Age(5, freshwater)]
    np.testing.assert_array_equal(table.returns, RETURNS)
    assert table.escapement.tolist() == [500, 600, 700, 800]


LAYOUTS = {
    "wide by run year": "return year,4,5\n2004,10,\n2005,0,40\n2006,30,50\n",
    "long by brood year": "brood,age,returns\n2001,5,50\n2000,4,10\n2000,5,40\n"
    "2000,Total,50\n2001,4,0\n2002,4,30\n",
    "long by run year": "run_year;age;n\n2004;4.0;10\n2005;5.0;40\n2005;4.0;0\n2006;5.0;50\n2006;4.0;30\n",
    "ForecastR": FORECASTR,
    "dummy header": '"V1","V2","V3","V4"\n"Brood Year","4","5","R/S"\n'
    "2000,10,40,1\n2001,0,50,2\n2002,30,-99,\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, text):
    table = read(text)
    np.testing.assert_array_equal(table.returns.loc[2000:2002], RETURNS[:3])
    assert (table.next_run_year, table.escapement) == (2007, None)


def test_forecastr_counts_are_never_taken_for_the_parents(read):
    table = read(FORECASTR.replace("Terminal Run", "Escapement"))
    assert (table.returns.loc[2000].tolist(), table.escapement) == ([6, 25], None)


def test_escapement_of_a_long_table_follows_the_year_within_which_it_is_constant(read):
    rows = "brood_year,age,returns,escapement\n2000,4,1,{}\n2000,5,2,{}\n2001,4,3,{}\n"
    assert read(rows.format(7, 7, 9)).escapement.dropna().to_dict() == {2000: 7, 2001: 9}
    assert read(rows.format(7, 9, 9)).escapement.dropna().to_dict() == {2004: 7, 2005: 9}
    with pytest.raises(InputError, match="differs within brood year 2000"):
        read(rows.format(7, 8, 9))


def test_european_ages_in_a_dataframe_are_floats():
    frame = pd.read_csv(io.StringIO("brood_year,age,returns\n2000,1.2,5\n2000,2.2,6\n"))
    assert list(read_brood_table(frame).ages.values()) == [Age(4, 2), Age(5, 3)]


def test_a_plain_year_is_the_brood_year_unless_told_otherwise(read):
    with pytest.warns(DataWarning, match="columns={'run_year': 'Year'}"):
        assert read("Year,4,5\n2004,10,40\n").next_run_year == 2010
    assert read("Year,4,5\n2004,10,40\n", columns={"run_year": "Year"}).next_run_year == 2005


def test_gaps_are_counted_but_the_edges_of_the_table_are_not(read):
    with pytest.warns(
        DataWarning, match=r"2 returns as missing, not as zero \(age 4 in 2005, age 5 in 2006\)"
    ):
        table = read("brood_year,4,5\n1999,,8\n2000,1,2\n2002,3,4\n2003,5,\n")
    assert table.returns.loc[2001].isna().all()


@pytest.mark.parametrize("headings", ["R1_2,R1_3", "12,13", "age_1_2,age_1_3"])
def test_ages_that_gilbert_rich_cannot_have_are_european(read, headings):
    with pytest.warns(DataWarning, match=r"as European.*is 1.2"):
        table = read(f"brood_year,ESCP,{headings}\n{BODY}")
    assert list(table.ages) == ["1.2", "1.3"]
    assert table.escapement.tolist() == [500, 600, 700, 800]


@pytest.mark.parametrize("headings", [["22", "32"], ["2_2", "3_2"]])
def test_the_notation_can_be_named(headings):
    frame = pd.DataFrame([[2000, 1, 2]], columns=["brood_year", *headings])
    assert list(read_brood_table(frame, age_notation="european").ages.values()) == [Age(5, 3), Age(6, 4)]
    assert list(read_brood_table(frame, age_notation="gilbert-rich").ages.values()) == [Age(2, 2), Age(3, 2)]
    with pytest.raises(InputError, match="Did you mean 'european'"):
        read_brood_table(frame, age_notation="europe")


def test_a_long_table_may_give_the_two_parts_of_the_age(read):
    table = read("cu_name,adult_return_year,f_age,o_age,total_age,n\nA,2005,1,3,5,7\nA,2005,2,2,5,9\n")
    assert table.returns.loc[2000].to_dict() == {"1.3": 7, "2.2": 9}


def test_one_of_several_stocks_is_chosen_by_name():
    frame = pd.DataFrame(
        {"River": ["Elk", None, "Oak", None], "brood_year": [2000, 2001] * 2, "4": [1, 2, 3, 4]}
    )
    assert read_brood_table(frame, stock=" oak").returns["4"].tolist() == [3, 4]
    with pytest.raises(InputError, match=r"2 stocks.*stock='NAME': 'Elk', 'Oak'"):
        read_brood_table(frame)
    with pytest.raises(InputError, match=r"no stock 'Ash'.*'Elk', 'Oak'"):
        read_brood_table(frame, stock="Ash")
    with pytest.raises(InputError, match="no column of stock names"):
        read_brood_table(frame.iloc[:2, 1:], stock="Elk")
    with pytest.warns(DataWarning, match="as one stock"):
        assert len(read_brood_table(frame.assign(brood_year=range(2000, 2004))).returns) == 4


def test_a_stray_row_without_a_year_is_left_out_and_named(read):
    with pytest.warns(DataWarning, match=r"1 row without a year \(line 2\)"):
        np.testing.assert_array_equal(read(f"brood_year,esc,4,5\n,,,77\n{BODY}").returns, RETURNS)
    with pytest.raises(InputError, match=r"line 2.*not a year"):
        read(f"brood_year,esc,4,5\n,,,77\n,,,78\n{BODY}")


@pytest.mark.parametrize(
    "text",
    [
        "run_year,total\n2001,7\n2000,5\n",
        "Year,Run\n2000,5\n2001,7\n",
        "Run_Year,Brood_Year,Age_Class,Average_Escapement\n2000,NA,Total,5\n2001,NA,Total,7\n",
    ],
)
def test_whole_runs_need_no_ages(read, text):
    assert read(text).runs.to_dict() == {"all": {2000: 5, 2001: 7}}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("even", ["", "2002,0,0\n2004,0,0\n"])
def test_the_absent_line_of_pink_salmon_is_no_gap(read, even):
    table = read(f"brood_year,spawners,0.1\n2001,5,10\n2003,6,12\n2005,7,14\n{even}")
    assert table.runs["0.1"].to_dict() == {2003: 10, 2005: 12, 2007: 14}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("brood_year,4,5\n2000,1,2\n2000,3,4\n", "brood year 2000 appears twice"),
        ("brood_year,age,n\n2000,4,1\n2000,4,2\n", "age 4 of brood year 2000 appears twice"),
        ("brood_year,spawners,recruits\n2000,1,2\n", "no ages among its columns"),
        ("brood_year,4,53\n2000,1,2\n", "too old.*5_3"),
        ("brood_year,22,32\n2000,1,2\n", "two ways.*age_notation="),
        ("brood_year,1_2,5(2)\n2000,1,2\n", "European age with a point"),
        ("brood_year,4,2.2\n2000,1,2\n", "one kind throughout"),
        ("brood_year,5_3,2.2\n2000,1,2\n", "the same age"),
        ("brood_year,4,Age 4\n2000,1,2\n", "age 4 has two columns"),
        ("brood_year,age,n\n2000,old,1\n", "line 2, column 'age': 'old' is not an age"),
        ("brood_year,age,n\n2000,Total,1\n", "no ages.*run_year and total"),
        ("run_year,brood_year,age,n\n2005,2000,4,1\n", "returns in 2004"),
        ("brood_year,4,5\n2000,NA,NA\n", "no returns"),
        (FORECASTR.replace("Terminal Run", ""), "columns={'returns': 'NAME'}"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=rf"brood\.csv.*{message}"):
        read(text)
