"""The sensitivity page of a stock that grows by a rate, less a harvest."""

import dataclasses
import re
import shlex
from html import unescape

import matplotlib.figure
import pandas as pd
import pytest
from pydantic import Field

from repro import InputError, documents
from repro.exhibits import UNTESTED, Assumption, Document, Figure, Finding, Outcome, Parameters, Tolerance
from repro.presentation import sensitivity
from repro.presentation.markup import embedded_files
from repro.presentation.sensitivity.picture import picture
from repro.presentation.sensitivity.positions import Survey, shortest


class Settings(Parameters):
    rate: float = Field(1.5, gt=0)
    harvests: tuple[float, ...] = (0.1, 0.2)
    ceiling: float | None = None
    label: str = "cod"
    closed: bool = False


def growth(settings):
    if settings.ceiling is not None and settings.ceiling < 1:
        raise InputError("The <ceiling> is below the stock.")
    return settings.rate * (1 - max(settings.harvests))


def figure(settings):
    stock = [1, growth(settings)]
    return Figure(
        "Figure 1", "The stock.", lambda sheet: sheet.subplots().plot(stock), alt="A line.", size=(2, 1)
    )


def finding(name, statement, test):
    texts = {"reading": "it is {:.2f}", "rule": "above 1", "evidence": "Figure 1"}
    return Finding(name, statement, "ours", test, overturned_by=None, **texts)


DOCUMENT = Document(
    "toy",
    "A toy.",
    Settings,
    {"Figure 1": figure},
    Tolerance("Nothing."),
    findings=[
        finding("grows", "The <stock> grows, at $1 to $2.", lambda p: Outcome(growth(p), growth(p) > 1)),
        finding("room", "There is room.", lambda p: Outcome(p.ceiling, True) if p.ceiling else UNTESTED),
    ],
    assumptions=[
        Assumption("rate", "Rate of growth", (0, 1, 1.5)),
        Assumption("ceiling", "Ceiling", (0.5, 2, None)),
    ],
    key_figure="Figure 1",
)


@pytest.fixture(scope="module")
def shown():
    outputs = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(documents, "load", lambda _: DOCUMENT)
        patch.setattr(sensitivity, "display", lambda data, raw: outputs.append(data))
        grid = sensitivity.show_sensitivity("toy")
    return grid, *(output["text/html"] for output in outputs), outputs[1]["text/plain"]


def test_the_grid_has_each_finding_at_each_setting(shown):
    grid = shown[0]
    assert list(grid) == ["parameter", "setting", "finding", "value", "holds"]
    grows = grid[grid.finding == "grows"]
    assert grows.setting.tolist() == [0, 1, 1.5, 0.5, 2, None]
    assert grows.holds.tolist() == [pd.NA, False, True, pd.NA, True, True]
    assert grows.value.dropna().tolist() == pytest.approx([0.8, 1.2, 1.2, 1.2])
    assert grid[~grid.holds].setting.tolist() == [1]


def test_the_picture_says_in_words_where_a_finding_turns_and_gives_the_grid(shown):
    assert "$2. The verdict at the defaults is: supported. It is reversed at rate=1." in shown[1]
    assert "room. The verdict at the defaults is: cannot be tested. No setting reverses it." in shown[1]
    (values,) = (content for name, _, content in embedded_files(shown[1]) if name.endswith(".csv"))
    assert b"rate,1,grows,0.8,no\n" in values


def test_a_setting_is_refused_by_the_parameters_or_by_the_method(shown):
    assert (
        "Rate of growth: 0. The analysis cannot be run with this setting. Parameter rate=0 is refused"
        in shown[3]
    )
    assert "cannot be run with this setting. The <ceiling> is below the stock." in shown[3]


def test_each_position_has_its_own_figure_and_command(shown):
    assert [unescape(text) for text in re.findall('class="command">([^<]*)', shown[2])] == [
        "repro run toy --out rerun",
        "repro run toy -p rate=1 --out rerun",
        "repro run toy -p ceiling=2 --out rerun",
    ]
    files = {name: content for name, _, content in embedded_files(shown[2])}
    assert b",1,0.8\n" in files["sensitivity-toy-control-rate-2-1.plotted.csv"]


def test_anchors_are_the_pages_own_and_text_stays_text(shown):
    anchors = re.findall(' id="([^"]+)"', shown[1] + shown[2])
    assert len(set(anchors)) == len(anchors)
    assert all(anchor.startswith("sensitivity-toy-") for anchor in anchors)
    assert not re.search("<stock>|<ceiling>", shown[2])


@pytest.mark.parametrize(
    ("name", "value"),
    [("rate", 2.0), ("rate", 1e-7), ("harvests", (0.0, 0.25)), ("ceiling", None), ("closed", True)],
)
def test_a_setting_reads_back_as_it_is_typed(name, value):
    assert getattr(Settings.checked({name: shortest(value)}), name) == value


def test_a_command_survives_the_shell():
    assumptions = [Assumption("label", "Name", ("cod", "it's $HOME"))]
    ((_, moved),) = Survey.of(dataclasses.replace(DOCUMENT, assumptions=assumptions)).positions.values()
    assert shlex.split(moved.command("toy"))[4] == "label=it's $HOME"


def test_a_finding_that_no_setting_reaches_is_not_passed_off_as_robust(shown):
    assumptions = [Assumption("label", "Name", ("cod", "ling", "hake")), Assumption("rate", "Rate", (1.5, 2))]
    sheet = matplotlib.figure.Figure()
    picture(Survey.of(dataclasses.replace(DOCUMENT, assumptions=assumptions))).draw(sheet)
    marks = {line.get_label(): len(line.get_xdata()) for line in sheet.axes[0].lines}
    assert marks == {"supported": 3, "not affected by this assumption": 2, "cannot be tested": 5}


def test_the_control_counts_the_verdicts_and_says_when_one_is_reversed(shown):
    assert "settings. Of the 2 conclusions, 1 is supported and 1 cannot be tested.\n" in shown[3]
    assert "1 is not supported and 1 cannot be tested. One verdict is reversed" in shown[3]
    assert "Ceiling: 2. Of the 2 conclusions, 2 are supported. No verdict is reversed." in shown[3]


def test_an_assumption_must_include_its_default():
    with pytest.raises(ValueError, match="rate lack its default"):
        Survey.of(dataclasses.replace(DOCUMENT, assumptions=[Assumption("rate", "Rate", (1, 2))]))
