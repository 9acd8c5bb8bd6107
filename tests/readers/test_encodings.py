"""Files and consoles as Windows and Excel have them."""

import os
import subprocess
import sys

import pytest
from click.testing import CliRunner
from openpyxl import Workbook
from openpyxl.styles import Font

from repro.cli import main
from repro.common.errors import DataWarning, InputError
from repro.readers import TableFile
from repro.readers.source import read_table
from repro.readers.text import read_text, text_encoding

ROLES = {"year": (), "stock": (), "catch": ()}
NAMES = [("cp1250", "Łeba Słupia"), ("gbk", "长江"), ("big5", "淡水河"), ("mac_roman", "Rivière")]


def table(name):
    return f"year,stock,catch\n1990,{name},5\n1991,{name},6\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("encoding", "name"), NAMES)
def test_a_named_encoding_is_used_without_a_warning(tmp_path, encoding, name):
    path = tmp_path / "t.csv"
    path.write_bytes(table(name).encode(encoding))
    assert read_table(TableFile(path, encoding=encoding), ROLES).names(1) == [name, name]
    with text_encoding(encoding):
        assert read_table(path, ROLES).names(1) == [name, name]
    with pytest.warns(DataWarning, match="give TableFile.*encoding="):
        read_text(path)


def test_a_mark_outranks_the_name_and_unmarked_utf8_draws_a_warning(tmp_path):
    path = tmp_path / "t.csv"
    with text_encoding("cp1252"):
        path.write_bytes("Ålen".encode("utf-8-sig"))
        assert read_text(path) == "Ålen"
        path.write_bytes("Ålen".encode())
        with pytest.warns(DataWarning, match="looks like UTF-8"):
            read_text(path)


@pytest.mark.parametrize("name", ["polish", "hex", "", "a\0"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(InputError, match="Unknown encoding"):
        TableFile("t.csv", encoding=name)


@pytest.mark.parametrize("command", ["ricker", "forecast", "vpa", "multistock"])
def test_the_option_reaches_the_reader_and_ends_with_the_command(tmp_path, command):
    path = tmp_path / "t.csv"
    path.write_bytes(table("Rivière").encode("cp1252"))
    result = CliRunner().invoke(main, [command, str(path), "--encoding", "ascii"])
    assert result.exit_code == 2
    assert "t.csv, line 2: this is not ascii text" in result.stderr
    with pytest.warns(DataWarning, match="cp1252"):
        read_text(path)


def test_output_in_a_code_page_spells_out_what_it_lacks():
    code = "from repro.cli import main; main(['--version'], standalone_mode=False); print('α ≤ Δ₁ é 江')"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, timeout=100)
    assert printed.decode("cp1252").splitlines()[-1] == "alpha <= Delta1 é \\u6c5f"


def test_empty_formatted_columns_do_not_count_towards_the_limits(tmp_path):
    rows = [["year", "stock", "catch"], *([year, "a", 1] for year in range(1900, 2000))]
    book = Workbook()
    for number, row in enumerate(rows, 1):
        book.active.append(row)
        book.active.cell(number, 16_384).font = Font(bold=True)
    book.save(tmp_path / "t.xlsx")
    (tmp_path / "t.csv").write_text("".join(",".join(map(str, row)) + "," * 10_000 + "\n" for row in rows))
    for name in ("t.xlsx", "t.csv"):
        assert read_table(tmp_path / name, ROLES).years(0).tolist() == list(range(1900, 2000))

    book.active.cell(2, 16_384).value = 1
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="beyond the limits"):
        read_table(tmp_path / "t.xlsx", ROLES)
