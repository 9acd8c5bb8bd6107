"""One picture of every finding at every setting."""

import textwrap
from collections import defaultdict
from itertools import accumulate
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes

from repro.exhibits import Assumption, Figure, name_of
from repro.plots.style import BLACK, BLUE, GREY, VERMILION
from repro.presentation.sensitivity.positions import WORDS, Survey, shortest

# The picture is laid out in inches, from its top left corner.
_WIDTH, _STATEMENTS, _LINE, _KEY = 8.0, 3.3, 0.135, 0.4
_LETTERS_PER_INCH = 15.5
_TEXT: dict[str, Any] = {"fontsize": 8, "parse_math": False}
_TURNED = "turned from the default"
_UNMOVED = "the value is the same in every column, and may not depend on these assumptions at all"
_MARKS: dict[str, dict[str, Any]] = {
    WORDS[True]: {"marker": "o", "color": BLUE, "markersize": 6},
    WORDS[False]: {"marker": "X", "color": VERMILION, "markersize": 7.5, "markeredgewidth": 0},
    WORDS[None]: {"marker": "_", "color": GREY, "markersize": 6, "markeredgewidth": 1.5},
    "refused": {"marker": r"$\oslash$", "color": GREY, "markersize": 7, "markeredgewidth": 0.3},
    _TURNED: {"marker": "s", "color": BLACK, "markersize": 12, "markerfacecolor": "none"},
}


def _wrapped(text: str, inches: float) -> list[str]:
    return textwrap.wrap(text, int(inches * _LETTERS_PER_INCH), break_long_words=False)


class _Chart:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        counts = [len(row) for row in survey.positions.values()]
        self.step = (_WIDTH - _STATEMENTS) / (sum(counts) + len(counts))  # a blank column parts the groups
        self.starts = list(accumulate((self.step * (count + 1) for count in counts), initial=_STATEMENTS))
        self.titles = [
            _wrapped(each.title, self.step * (len(each.values) + 0.3)) for each in survey.positions
        ]
        self.statements = [
            _wrapped(f"{number}. {each.statement}" + " (ours)" * (each.whose == "ours"), _STATEMENTS + 0.15)
            for number, each in enumerate(survey.document.findings, 1)
        ]
        self.settings_top = 0.15 + _LINE * max(map(len, self.titles))
        heading = self.settings_top + 0.12 + max(map(self._label_height, survey.positions))
        heights = (0.14 + _LINE * len(lines) for lines in self.statements)
        self.edges = list(accumulate(heights, initial=heading))
        self.size = (_WIDTH, self.edges[-1] + _KEY)

    def _label_height(self, assumption: Assumption) -> float:
        """Settings too long for their column stand upright."""
        length = max(len(shortest(value)) for value in assumption.values) / (_LETTERS_PER_INCH - 2)
        return length if length > self.step else _LINE

    def _headings(self, axes: Axes) -> None:
        for (assumption, row), start, title in zip(
            self.survey.positions.items(), self.starts, self.titles, strict=False
        ):
            left, right = start + self.step / 2, start + self.step * (len(row) + 0.5)
            axes.text(
                (left + right) / 2,
                self.settings_top - 0.04,
                "\n".join(title),
                ha="center",
                va="bottom",
                **_TEXT,
            )
            axes.hlines(self.settings_top, left, right, color=BLACK, linewidth=0.8)
            rotation = 0 if self._label_height(assumption) == _LINE else 90
            for place, (value, position) in enumerate(zip(assumption.values, row, strict=True), 1):
                x, is_default = start + self.step * place, position is self.survey.default
                axes.text(
                    x,
                    self.edges[0] - 0.04,
                    shortest(value),
                    ha="center",
                    va="bottom",
                    rotation=rotation,
                    fontweight="bold" if is_default else "normal",
                    **_TEXT,
                )
                if is_default:
                    span = (x - self.step / 2, x + self.step / 2)
                    label = "default" if start == _STATEMENTS else None
                    axes.fill_between(
                        span,
                        self.settings_top,
                        self.edges[-1],
                        color="0.91",
                        linewidth=0,
                        zorder=0,
                        label=label,
                    )

    def draw(self, sheet: matplotlib.figure.Figure) -> None:
        sheet.set_layout_engine("none")
        axes = sheet.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(self.size[1], 0))
        axes.set_axis_off()
        self._headings(axes)
        axes.hlines(self.edges, 0.05, _WIDTH - 0.05, color="0.8", linewidth=0.5)
        points = defaultdict(list)
        for index, finding in enumerate(self.survey.document.findings):
            y = (self.edges[index] + self.edges[index + 1]) / 2
            axes.text(0.07, y, "\n".join(self.statements[index]), va="center", **_TEXT)
            for row, start in zip(self.survey.positions.values(), self.starts, strict=False):
                for place, position in enumerate(row, 1):
                    point = (start + self.step * place, y)
                    points[
                        "refused" if position.refusal else WORDS[position.outcome(finding.id).holds]
                    ].append(point)
                    if self.survey.turns(position, finding.id):
                        points[_TURNED].append(point)
        for label, style in _MARKS.items():
            if points[label]:
                axes.plot(*zip(*points[label], strict=True), linestyle="none", label=label, **style)
        axes.legend(loc="lower center", ncols=len(_MARKS) + 1)


def _description(survey: Survey) -> str:
    sentences = ["A grid of marks, with a row for each finding and a column for each setting."]
    for number, finding in enumerate(survey.document.findings, 1):
        changes = [
            each.change for row in survey.positions.values() for each in row if survey.turns(each, finding.id)
        ]
        turning = f"turns at {', '.join(changes)}" if changes else "turns nowhere"
        sentences.append(
            f"Finding {number}: {WORDS[survey.default.outcome(finding.id).holds]} at the defaults; {turning}."
        )
    return " ".join(sentences)


def _notes(survey: Survey) -> list[str]:
    """What the picture cannot show: that a row of equal marks may be no test, and what the marks hang on."""
    numbers: dict[str, list[str]] = {_UNMOVED: []}
    for number, finding in enumerate(survey.document.findings, 1):
        if survey.is_unmoved(finding.id):
            numbers[_UNMOVED].append(str(number))
        if finding.caveat:
            numbers.setdefault(finding.caveat, []).append(str(number))
    return [
        f"No{'s' * (len(each) > 1)}. {', '.join(each)}: {note}." for note, each in numbers.items() if each
    ]


def picture(survey: Survey) -> Figure:
    chart = _Chart(survey)
    return Figure(
        "Findings against assumptions",
        "Each column moves one assumption and leaves the others at their defaults. "
        "Settings between the columns, and changes made together, were not tried.",
        chart.draw,
        alt=_description(survey),
        size=chart.size,
        notes=_notes(survey),
        made_by=name_of(Survey.of),
    )
