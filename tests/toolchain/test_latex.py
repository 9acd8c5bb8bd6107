"""`jupyter-book build . --builder latex` shows the figures and tables. No TeX engine is run."""

import re

import pytest
from latex_exhibits import column_groups
from PIL import Image
from toy_book import built, html_of, list_every_page, write_page

AWKWARD = """
import pandas as pd
from repro.exhibits import Table
from repro.presentation import show
names = pd.DataFrame({"Name": ["cod & <b>hake</b>", r"50% \\input{x}"]})
wide = pd.DataFrame([range(1000, 1030)], index=["Only row"], columns=[f"c{n}" for n in range(30)])
show(Table("Names", "As typed.", names), Table("Wide", "Thirty columns.", wide))
"""


@pytest.fixture(scope="module")
def tex(shared_toy):
    list_every_page(shared_toy)
    shared_toy.write("data/toy/printed/table-1.csv", "Year,Stock\n1,150.0\n2,229.0\n")
    write_page(shared_toy, "awkward", AWKWARD, prose=r"$$ R = aS \tag{4-1} $$")
    built(shared_toy, "--builder", "latex")
    (file,) = shared_toy.root.glob("_build/latex/*.tex")
    return file.read_text(encoding="utf-8")


def tables_in(tex):
    return re.findall(r"\\begin\{tabulary?\}.*?\\end\{tabulary?\}", tex, re.DOTALL)


def test_a_figure_has_its_caption_and_its_picture(tex, shared_toy):
    name = re.search(r"Figure 1\.\} The stock grows\..*?includegraphics\S*?\{\{(\w+)\}\.png", tex, re.DOTALL)[
        1
    ]
    with Image.open(shared_toy.root / f"_build/latex/{name}.png") as picture:
        assert picture.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
        assert picture.convert("L").getextrema()[0] < 100


def test_a_table_has_its_values_its_signs_and_the_target_of_its_links(tex):
    table = tables_in(tex)[0]
    assert "150.0" in table
    assert re.search(r"225\.0\S*\{\?\}", table)
    target = r"\detokenize{book/toy:toy-table-1}"
    assert rf"\label{{{target}}}" in tex
    assert rf"\hyperref[{target}]" in tex


def test_an_equation_keeps_its_number_where_latex_allows_one(tex):
    assert r"\begin{split}R = aS\end{split}\tag{4-1}" in tex


def test_text_stays_text(tex):
    assert r"cod \& <b>hake</b>" in tex
    assert r"50\% \textbackslash{}input\{x\}" in tex


def test_a_wide_table_is_cut_into_parts_that_repeat_the_row_labels(tex):
    parts = [table for table in tables_in(tex) if "Only row" in table]
    assert len(parts) > 1
    numbers = [number for part in parts for number in re.findall(r"^1,?0(\d\d)$", part, re.MULTILINE)]
    assert numbers == [f"{n:02}" for n in range(30)]


def test_a_column_wider_than_the_page_still_gets_a_part():
    assert column_groups([10, 200, 50, 40, 10]) == [[0, 1], [0, 2, 3], [0, 4]]


def test_the_html_edition_can_follow_without_executing_anything(tex, shared_toy):
    assert built(shared_toy) == []
    assert "Thirty columns." in html_of(shared_toy, "awkward")
    assert (shared_toy.root / "_build/html/_exhibits/toy-figure-1.png").is_file()
    assert not list(shared_toy.root.glob("_build/html/_images/*"))  # each picture is published once
