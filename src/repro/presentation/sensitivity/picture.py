"""One picture of every finding at every setting."""

import math
import textwrap
from collections import defaultdict
from itertools import accumulate
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes

from repro.exhibits import Assumption, Figure, Finding, name_of
from repro.exhibits.findings import STATES
from repro.plots.style import BLACK, BLUE, GREY, VERMILION
from repro.presentation.sensitivity.positions import Position, Survey, shortest

# The picture is laid out in inches, from its top left corner.
_WIDTH, _STATEMENTS, _LINE, _KEY = 8.0, 3.5, 0.135, 0.55
_LETTERS_PER_INCH = 15.5
_TEXT: dict[str, Any] = {"fontsize": 8, "parse_math": False}
_HEADINGS = {"document": "The authors' conclusions", "ours": "Our own conclusions"}
_OVERTURNED = "verdict reversed"
_UNAFFECTED = "not affected by this assumption"
_REFUSED = "the analysis cannot be run"
_MARKS: dict[str, dict[str, Any]] = {
    STATES[True]: {"marker": "o", "color": BLUE, "markersize": 6},
    STATES[False]: {"marker": "X", "color": VERMILION, "markersize": 7.5, "markeredgewidth": 0},
    _UNAFFECTED: {"marker": ".", "color": GREY, "markersize": 4},
    STATES[None]: {"marker": "_", "color": GREY, "markersize": 6, "markeredgewidth": 1.5},
    _REFUSED: {"marker": r"$\oslash$", "color": GREY, "markersize": 7, "markeredgewidth": 0.3},
    _OVERTURNED: {"marker": "s", "color": BLACK, "markersize": 12, "markerfacecolor": "none"},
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
        self.rows: list[Finding | str] = []
        for whose, group in _HEADINGS.items():
            if findings := [each for each in survey.document.findings if each.whose == whose]:
                self.rows += [group, *findings]
        self.statements = [
            [row] if isinstance(row, str) else _wrapped(row.statement, _STATEMENTS) for row in self.rows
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
            half_title = max(map(len, title)) / _LETTERS_PER_INCH / 2
            axes.text(
                min((left + right) / 2, _WIDTH - 0.06 - half_title),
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
                    label = "default setting" if start == _STATEMENTS else None
                    axes.fill_between(
                        span,
                        self.settings_top,
                        self.edges[-1],
                        color="0.91",
                        linewidth=0,
                        zorder=0,
                        label=label,
                    )

    def _marks(self, finding: Finding, assumption: Assumption, position: Position) -> list[str]:
        if position.refusal:
            return [_REFUSED]
        state = position.outcome(finding.id).holds
        if self.survey.is_overturned(position, finding.id):
            return [STATES[state], _OVERTURNED]
        is_tested_anew = position is not self.survey.default and state is not None
        if is_tested_anew and self.survey.is_unaffected(assumption, finding.id):
            return [_UNAFFECTED]
        return [STATES[state]]

    def draw(self, sheet: matplotlib.figure.Figure) -> None:
        sheet.set_layout_engine("none")
        axes = sheet.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(self.size[1], 0))
        axes.set_axis_off()
        self._headings(axes)
        axes.hlines(self.edges, 0.05, _WIDTH - 0.05, color="0.8", linewidth=0.5)
        points = defaultdict(list)
        for index, finding in enumerate(self.rows):
            y = (self.edges[index] + self.edges[index + 1]) / 2
            weight = "bold" if isinstance(finding, str) else "normal"
            axes.text(0.07, y, "\n".join(self.statements[index]), va="center", fontweight=weight, **_TEXT)
            if isinstance(finding, str):
                continue
            for (assumption, row), start in zip(self.survey.positions.items(), self.starts, strict=False):
                for place, position in enumerate(row, 1):
                    for mark in self._marks(finding, assumption, position):
                        points[mark].append((start + self.step * place, y))
        for label, style in _MARKS.items():
            if points[label]:
                axes.plot(*zip(*points[label], strict=True), linestyle="none", label=label, **style)
        entries = len(axes.lines) + 1
        axes.legend(loc="lower center", ncols=entries if entries <= 4 else math.ceil(entries / 2))


def _description(survey: Survey) -> str:
    sentences = ["A grid of marks, with a row for each conclusion and a column for each setting."]
    for finding in survey.document.findings:
        positions = (each for row in survey.positions.values() for each in row)
        changes = [each.change for each in positions if survey.is_overturned(each, finding.id)]
        reversal = f"It is reversed at {', '.join(changes)}." if changes else "No setting reverses it."
        verdict = STATES[survey.default.outcome(finding.id).holds]
        sentences.append(f"{finding.statement} The verdict at the defaults is: {verdict}. {reversal}")
    return " ".join(sentences)


def picture(survey: Survey) -> Figure:
    chart = _Chart(survey)
    return Figure(
        "Findings against assumptions",
        "Each row is a conclusion. Each column changes one assumption and leaves the others at their default "
        "values. We did not try values between the columns, or several changes at once.",
        chart.draw,
        alt=_description(survey),
        size=chart.size,
        title="Which conclusions depend on which assumptions",
        made_by=name_of(Survey.of),
    )
