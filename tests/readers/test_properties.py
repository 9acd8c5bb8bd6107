"""Any bytes give a result or our own error, and a value survives every way of saving it."""

import io
import os
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from repro import InputError, readers
from repro.forecast import BroodTable
from repro.multistock import Panel
from repro.ricker import LifeHistory
from repro.vpa import Stock

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.filterwarnings("ignore::repro.DataWarning")]
seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("PROPERTY_EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)

TABLES = {
    "cpue": (readers.read_cpue, pd.DataFrame, "year,cpue,flow\n1990,1.5,3\n1991,2,4\n1992,3,5\n"),
    "life": (readers.read_life_table, LifeHistory, "age,survival,eggs,catch\n1,0.5,0,1\n2,0.5,3,1\n"),
    "wide": (readers.read_brood_table, BroodTable, "brood_year,1.2,1.3,spawners\n2000,1,2,3\n2001,4,5,6\n"),
    "long": (readers.read_brood_table, BroodTable, "run_year,age,n,spawners\n2004,4,1,3\n2005,5,2,3\n"),
    "panel": (
        readers.read_panel,
        Panel,
        "stock,region,year,s,r,dams,cov_t\nA,U,1990,1,2,3,4\nB,D,1990,5,6,7,8\n",
    ),
    "runs": (readers.read_runs, pd.DataFrame, "year,base,-1\n2019,1,2\n2020,3,\n"),
    "vpa": (
        readers.read_assessment,
        Stock,
        "year,age,catch,survey,timing\n"
        + "".join(f"{y},{a},9,4,0.5\n" for y in (1, 2, 3) for a in (1, 2, 3)),
    ),
}
CATCH = "t\n1 2\n2001 2003\n1 3\n1\n9 5 2\n9 5 2\n9 5 2\n"
SURVEY = "t\n101\nTrawl\n2001 2002\n1 1 0 1\n1 2\n1 3 2\n1 3 2\n"
MATRIX = "year,1,2,3\n2001,9,5,2\n2002,9,5,2\n2003,9,5,2\n"
FOLDERS = {
    "cn.dat": {"cn.dat": CATCH, "survey.dat": SURVEY},
    "survey.dat": {"cn.dat": CATCH, "survey.dat": SURVEY},
    "index.txt": {"cn.dat": CATCH, "survey.dat": SURVEY, "index.txt": "t\n1\n****\ncn.dat\nsurvey.dat\n"},
    "catch.csv": {"catch.csv": MATRIX, "survey.csv": MATRIX},
    "survey.csv": {"catch.csv": MATRIX, "survey.csv": MATRIX},
}
PIECES = [
    *',;\t\n\r "#.-+0195e()_/*',
    "NA",
    "-1",
    "-99",
    "1e308",
    "1e-320",
    "9999",
    "year",
    "age",
    "Total",
    "é",
    "٣",
]


@st.composite
def damaged(draw, original, text=True):
    """Random bytes, or the original with a few stretches replaced."""
    if draw(st.integers(0, 9)) == 0:
        return draw(st.binary(max_size=200))
    data = original
    pieces = st.sampled_from([b"", *(piece.encode() for piece in PIECES)]) | st.binary(max_size=1)
    for _ in range(draw(st.integers(1, 3))):
        start, piece = draw(st.integers(0, len(data))), draw(pieces)
        data = data[:start] + piece + data[start + (draw(st.integers(0, 6)) if text else len(piece)) :]
    return data


def assert_result_or_our_error(read, path, kind):
    try:
        result = read(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert isinstance(result, kind)


@pytest.mark.parametrize("name", TABLES)
@seeded
@given(data=st.data())
def test_any_bytes_as_a_table(tmp_path, name, data):
    read, kind, text = TABLES[name]
    (tmp_path / "table.csv").write_bytes(data.draw(damaged(text.encode())))
    assert_result_or_our_error(read, tmp_path / "table.csv", kind)


@pytest.mark.parametrize("victim", FOLDERS)
@seeded
@given(data=st.data())
def test_any_bytes_in_a_folder(tmp_path, victim, data):
    for name, text in FOLDERS[victim].items():
        (tmp_path / name).write_bytes(data.draw(damaged(text.encode())) if name == victim else text.encode())
    assert_result_or_our_error(readers.read_assessment, tmp_path, Stock)


@cache
def workbook():
    buffer = io.BytesIO()
    pd.DataFrame({"year": [1990, 1991], "cpue": [1.5, 2]}).to_excel(buffer, index=False)
    return buffer.getvalue()


@settings(seeded, max_examples=40)
@given(data=st.data())
def test_any_bytes_in_a_workbook(tmp_path, data):
    (tmp_path / "table.xlsx").write_bytes(data.draw(damaged(workbook(), text=False)))
    assert_result_or_our_error(readers.read_cpue, tmp_path / "table.xlsx", pd.DataFrame)


@seeded
@given(
    counts=st.lists(st.none() | st.integers(0, 2000) | st.integers(0, 10**10), min_size=1, max_size=6),
    decimals=st.integers(0, 4),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]),
    delimiter=st.sampled_from(",;\t"),
    missing=st.sampled_from(["", "NA", ".", "-1", "-999"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_values_are_right_or_the_doubt_is_named(
    tmp_path, recwarn, counts, decimals, marks, delimiter, missing, encoding
):
    values = [1.0, *(np.nan if count is None else count / 10**decimals for count in counts)]
    spelling = str.maketrans({".": marks[0], ",": marks[1]})
    cells = [missing if np.isnan(value) else f"{value:,.{decimals}f}".translate(spelling) for value in values]
    path = tmp_path / "brood.csv"
    table = pd.DataFrame(
        {"brood year": range(2000, 2000 + len(cells)), "4": 1, "spawners": cells, "note": "é"}
    )
    table.to_csv(path, sep=delimiter, encoding=encoding, index=False)
    told = readers.TableFile(path, decimal="point" if marks[0] == "." else "comma")
    np.testing.assert_array_equal(readers.read_brood_table(told).escapement, values)
    recwarn.clear()
    try:
        read = readers.read_brood_table(path).escapement
    except InputError as error:
        assert "decimal=" in str(error)
    else:
        is_doubted = any("decimal=" in str(warning.message) for warning in recwarn)
        # Points between thousands in a comma-separated file are read as the decimals they always are.
        assert (
            is_doubted or (marks[1], delimiter) == (".", ",") or np.array_equal(read, values, equal_nan=True)
        )
