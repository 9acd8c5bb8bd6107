import html
import re
from typing import Annotated

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field

from repro import InputError
from repro.exhibits import Figure, Parameters, Table
from repro.output import write_files
from repro.presentation import literal
from repro.presentation.page import markdown_html, standalone_page
from repro.presentation.render import render
from repro.presentation.text import csv_text, format_of, formatted


@pytest.mark.parametrize(
    ("value", "printed", "shown"),
    [
        (4.0312, "4.03", "4.03"),
        (-0.001, "0.00", "0.00"),
        (123456.7, "123450", "123,457"),
        (3.61e-5, "3.6E-05", "3.6e-05"),
    ],
)
def test_our_value_takes_the_digits_of_the_print(value, printed, shown):
    assert formatted(value, format_of(printed)) == shown


def test_the_last_bit_does_not_decide_a_rounding():
    assert formatted(0.125 + 1e-16, 2) == formatted(0.125 - 1e-16, 2)


@given(
    st.text(st.characters(min_codepoint=33, max_codepoint=0x24F, exclude_categories=["Cc", "Zs"]), min_size=1)
)
def test_literal_text_survives_markdown(text):
    inner = re.fullmatch(r"<p>([^<]*)</p>\n", markdown_html(literal(text)))
    assert html.unescape(inner[1]) == text


def test_a_lone_page_keeps_only_the_links_that_lead_somewhere():
    links = markdown_html("[a](#here) [b](#elsewhere) [c](hudson.ipynb) [d](https://www.python.org)")
    page = standalone_page("", [links, '<p id="here"></p>'])
    assert re.findall('href="([^"]*)"', page) == ["#here", "https://www.python.org"]


def test_formulas_are_disarmed_and_numbers_are_not():
    assert csv_text([["=A1", "@x", "-3.5", -3.5, None]]) == "'=A1,'@x,-3.5,-3.5,\n"


def test_every_text_of_a_table_is_escaped():
    frame = pd.DataFrame({"<i>": ["<i>"]}, index=pd.Index(["<i>"], name="<i>"))
    assert "<i>" not in render(Table("<i>", "<i>", frame, notes=["<i>"])).html


@pytest.mark.parametrize("method", ["plot", "scatter", "bar", "fill_between"])
def test_the_text_of_a_figure_follows_its_data(method):
    def text(middle):
        def draw(sheet):
            getattr(sheet.subplots(), method)([1, 2, 3], [1, middle, 3])

        return render(Figure("Figure 1", "", draw, alt="")).plain

    assert text(1.5) == text(1.5 + 1e-13) != text(1.501)


def test_files_are_written_all_or_not_at_all(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    (tmp_path / "tables").write_text("in the way")
    with pytest.raises(InputError, match="is a file"):
        write_files(tmp_path, {"a.csv": "new", "tables/b.csv": "new"})
    assert (tmp_path / "a.csv").read_text() == "old"


class Settings(Parameters):
    alphas: Annotated[tuple[Annotated[float, Field(ge=1)], ...], Field(min_length=1)] | None = None
    survival: float | None = Field(None, gt=0, lt=1)
    flow: bool = True


@pytest.mark.parametrize("typed", ["2,3", "[2, 3]", [2, 3], "2, 3,"])
def test_a_list_parameter_as_people_type_it(typed):
    assert Settings.checked({"alphas": typed}).alphas == (2.0, 3.0)


def test_words_for_none_and_false():
    assert Settings.checked({"survival": "None", "flow": "false"}) == Settings(flow=False)


@pytest.mark.parametrize(
    "values", [{"alphas": "0.5"}, {"alphas": "inf"}, {"survival": "nan"}, {"alphas": True}]
)
def test_a_parameter_out_of_range_is_refused_with_its_range(values):
    with pytest.raises(InputError, match=r"Allowed: .*(≥ 1|> 0, < 1)"):
        Settings.checked(values)
