"""The one table reader: a file as people save it reads like a clean one, or the cause is named."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from repro import DataWarning, InputError
from repro.readers import TableFile
from repro.readers.source import read_table

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

ROLES = {"year": ("yr",), "cpue": ("index",)}
CLEAN = {1990: 1234.5, 1991: 0.0, 1992: 87.0}


def series(source, signed=False):
    table = read_table(source, ROLES)
    table.drop_notes(table.require("year"))
    years = table.years(table.require("year"))
    table.refuse_repeats(f"year {year}" for year in years)
    values = table.numbers(table.require("cpue"), signed=signed)
    table.warn_of_unused()
    return dict(zip(years.tolist(), values.tolist(), strict=True))


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "stock.csv").write_text(text, encoding="utf-8")
        return tmp_path / "stock.csv"

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "stock.xlsx")
        return tmp_path / "stock.xlsx"

    return save


SAME = {
    "clean": "year,cpue\n1990,1234.5\n1991,0\n1992,87\n",
    "semicolons, decimal commas": "year;cpue\n1990;1234,5\n1991;0\n1992;87\n",
    "semicolons, decimal points": "year;cpue\n1990;1234.5\n1991;0\n1992;87\n",
    "points between thousands": "year;cpue\n1.990;1.234,5\n1.991;0,0\n1.992;87,0\n",
    "commas between thousands": 'year,cpue\n"1,990","1,234.5"\n"1,991",0\n"1,992",87\n',
    "narrow spaces between thousands": "year;cpue\n1990;1\u202f234,5\n1991;0\n1992;87\n",
    "apostrophes between thousands": "year;cpue\n1990;1'234.5\n1991;0\n1992;87\n",
    "tabs": "year\tcpue\t\n1990\t1234.5\t\n1991\t0\n1992\t87",
    "aligned with spaces": " year    cpue\n 1990  1234.5\n 1991       0\n 1992      87\n",
    "case, spaces and units": " YEAR , Cpue (kg/h)\xa0\n 1990 , 1234.5\n1991, 0 \n1992,87\n",
    "title": "Year, CPUE and flow of a river\nSource: us\n\nyear,cpue\n1990,1234.5\n1991,0\n1992,87\n",
    "dummy header": '"V1","V2"\n"year","cpue"\n"1990","1234.5"\n"1991","0"\n"1992","87"\n',
    "spreadsheet's sep line": "sep=;\nyear;cpue\n1990;1234,5\n1991;0\n1992;87\n",
    "empty rows and columns": ",,\n,year,cpue\n,1990,1234.5\n,,\n\n,1991,0\n,1992,87\n,,\n",
    "unsorted": "cpue,yr\n87,1992\n1234.5,1990\n0,1991\n",
    "extra columns": 'year,note,cpue\n1990,"wet,\nlate",1234.5\n1991,,0\n1992,x,87\n',
    "units, total": "year,cpue\n,kg/h\n1990,1234.5\n1991,0\n1992,87\nTotal,1321.5\nBy us, at sea, May\n",
    "repeated header": "year,cpue\n1990,1234.5\nyear,cpue\n# 1991, a dry year, 2 boats\n1991,0\n1992,87\n",
    "years as row names": '"","cpue"\n"1990",1234.5\n"1991",0\n"1992",87\n',
    "R's row numbers": '"year" "cpue"\n"1" 1990 1234.5\n"2" 1991 0\n"3" 1992 87\n',
    "exponents and seasons": "year,cpue\n1990/91,1.2345E+03\n1991/92,0e0\n1992/93,+87.\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_reads_like_the_clean_file(saved, text):
    assert series(saved(text)) == CLEAN


def test_workbook_with_a_title_and_a_sheet_of_notes(workbook):
    rows = [["A title"], [], ["Year", "CPUE"], [1990, 1234.5], ["1991", "0"], [1992.0, 87]]
    assert series(workbook(notes=[["Read me"]], data=rows)) == CLEAN


def test_dataframes(saved):
    frame = pd.DataFrame({"Year": list(CLEAN), "CPUE": list(CLEAN.values())})
    unnamed = frame.set_index("Year").rename_axis(None)
    dated = frame.assign(Year=pd.to_datetime(frame.Year.astype(str), format="%Y"))
    dummy_header = pd.read_csv(saved(SAME["dummy header"]))
    for source in (frame, frame.set_index("Year"), unnamed, dated, frame.astype(str), dummy_header):
        assert series(source) == CLEAN


@pytest.mark.parametrize("code", ["NA", "na", ".", "", " ", "NaN", "#N/A", "-1", "-99", "-9999.0"])
def test_missing_is_not_zero_and_zero_is_not_missing(saved, code):
    values = series(saved(f"year,cpue\n1990,{code}\n1991,0\n"))
    assert np.isnan(values[1990])
    assert values[1991] == 0


def test_a_signed_column_keeps_its_negative_values_but_not_its_codes(saved):
    values = series(saved("year,cpue\n1990,-1\n1991,\u22120.5\n1992,-999\n"), signed=True)
    np.testing.assert_array_equal(list(values.values()), [-1, -0.5, np.nan])


def test_what_is_left_out_is_counted(saved):
    with pytest.warns(DataWarning) as caught:
        series(saved("year,cpue,flw\n1990,-1,3\n1991,-1,4\n1992,5,5\nMean,1,4\n"))
    text = "\n".join(str(warning.message) for warning in caught)
    for part in ("1 row of notes or totals (line 5)", "2 values of -1 as missing", "1 column ('flw')"):
        assert part in text


@pytest.mark.parametrize("delimiter", [";", "\t"])
@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_a_number_with_two_readings_needs_an_answer(saved, delimiter, cell, point, comma):
    path = saved(f"year|cpue\n1990|{cell}\n1991|87\n".replace("|", delimiter))
    with pytest.raises(InputError, match=r"line 2, column 'cpue'.*decimal="):
        series(path)
    assert series(TableFile(path, decimal="point"))[1990] == point
    assert series(TableFile(path, decimal="comma"))[1990] == comma


def test_another_column_settles_the_decimal_mark(saved):
    assert series(saved("year;cpue;depth\n1990;1.234;0,5\n"))[1990] == 1234
    assert series(saved("year;cpue;depth\n1990;1.234;0.5\n"))[1990] == 1.234


def test_a_chosen_column_wins_over_one_of_the_usual_name(saved):
    path = saved("Season,cpue,Standardised\n1990,1,2\n")
    assert series(TableFile(path, columns={"year": "season", "cpue": "standardised"})) == {1990: 2}
    with pytest.raises(InputError, match="Did you mean 'Standardised'"):
        series(TableFile(path, columns={"year": "season", "cpue": "standardized"}))


REFUSED = [
    ("", "is empty"),
    ("1990,1\n1991,2\n", "found no header"),
    ("year,cpue\n", "found no header with numbers"),
    ("year,catch\n1990,1\n", "no cpue column.*columns={'cpue': 'NAME'}"),
    ("year,cpue,CPUE\n1990,1,2\n", "could each be the cpue"),
    ("year,cpue\n1990,1\n1990,2\n", r"year 1990 appears twice \(line 2 and line 3\)"),
    ("year,cpue\n1990,1\n,2\n", "line 3, column 'year': '' is not a year"),
    ("year,cpue\n1990,1\n1991*,2\n", "'1991\\*' is not a year"),
    ("year,cpue\n1990,1\n199,2\n", "mistyped year"),
    ("year,cpue\n1990,1\n1991,l2\n", "line 3, column 'cpue': 'l2' is not a number"),
    ("year,cpue\n1990,1\n1991,12²\n", "is not a number"),
    ("year,cpue\n1990,1\n1991,inf\n", "is not a number"),
    ("year,cpue\n1990,1\n1991,1e999\n", "beyond the limit"),
    ("year,cpue\n1990,1\n1991, -   \n", "can mean zero or missing"),
    ("year;cpue\n1990;1,5\n1991;2.5\n", "line 3.*one mark throughout"),
    ("year,cpue\n1990,87\n1991,1,234\n", "line 3: 3 cells under 2 headings"),
    ("year flow cpue\n1990 3 87\n1991   12\n", "line 3: 2 cells under 3 headings"),
    ('year,cpue,note\n1990,1,"wet\n1991,2,\n1992,3,\n', "line 2.*quotation mark"),
    ("year,cpue\n1990,-0.1\n1991,-0.2\n1992,-0.3\n1993,-0.4\n", "not logarithms"),
    ("year,cpue" + ",x" * 1000 + "\n1990,1\n", "beyond the limits"),
    ("year,cpue\n" + "1990,1\n" * 100_001, "beyond the limits"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals_name_the_file_and_the_cause(saved, text, message):
    with pytest.raises(InputError, match=rf"stock\.csv.*{message}"):
        series(saved(text))


def test_two_sheets_of_data_need_a_choice(workbook):
    path = workbook(north=[["year", "cpue"], [1990, 1.234]], south=[["year", "cpue"], [1990, 2]])
    with pytest.raises(InputError, match=r"'north', 'south'.*sheet="):
        series(path)
    assert series(TableFile(path, sheet="north")) == {1990: 1.234}


def test_a_formula_without_a_value_is_not_missing(workbook):
    with pytest.raises(InputError, match=r"row 3.*formula with no stored value"):
        series(workbook(data=[["year", "cpue"], [1990, 1], [1991, "=B2*2"]]))


def test_workbooks_that_cannot_be_read(workbook, tmp_path):
    inflating = io.BytesIO()
    with zipfile.ZipFile(inflating, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 50_000_001)
    cases = {
        "unpacks to more": inflating.getvalue(),
        "not a readable": workbook(data=[["year"]]).read_bytes()[:500],
        "old": b"\xd0\xcf\x11\xe0\xa1\xb1",
    }
    for message, data in cases.items():
        (tmp_path / "bad.xlsx").write_bytes(data)
        with pytest.raises(InputError, match=message):
            series(tmp_path / "bad.xlsx")
