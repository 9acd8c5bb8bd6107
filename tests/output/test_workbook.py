import io

from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from repro.presentation.text import csv_text
from repro.presentation.workbook import MAX_CELLS, workbook


def opened(files):
    return load_workbook(io.BytesIO(workbook(files)))


def test_text_stays_text_and_numbers_are_numbers():
    names = ["α", "Łyna 长江", "=1+1", "-x", "@a", "#N/A", "007", "1.10", "1E5", "nan", "'a", "a\x01", "a\nb"]
    numbers = [-1.5, 1e-30, 1990, 2.5e20]
    rows = [["Name", "1.2"], *([name, None] for name in [*names, "_x0041_"]), *([None, n] for n in numbers)]
    sheet = opened({"tables/t.csv": csv_text(rows).encode(), "page.html": "no table"})["t"]
    texts = [cell for row in sheet for cell in row if isinstance(cell.value, str)]
    assert [unescape(cell.value) for cell in texts[:-1]] == ["Name", "1.2", *names]
    assert texts[-1].value in ("_x0041_", "_x005F_x0041_")  # as openpyxl reads inline and shared strings
    assert {cell.data_type for cell in texts} == {"s"}
    assert [cell.value for cell in sheet["B"][-4:]] == numbers


def test_every_table_is_listed_under_a_title_that_excel_takes():
    long = "tables/" + "x" * 40
    book = opened({f"{long}-1.csv": "a\n1\n", f"{long}-2.csv": "a\n2\n", "big.csv": "1\n" * (MAX_CELLS + 1)})
    assert book.sheetnames == ["x" * 31, "x" * 29 + "~2", "Contents"]
    assert list(book["Contents"].values)[2:] == [
        ("x" * 29 + "~2", f"{long}-2.csv"),
        ("None: over 50,000 cells", "big.csv"),
    ]
