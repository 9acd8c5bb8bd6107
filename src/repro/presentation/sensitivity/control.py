"""Radio buttons that choose among positions computed beforehand. Style rules do the work, with no script."""

from html import escape
from pathlib import Path

from repro.common.phrases import counted
from repro.concordance.wording import joined
from repro.exhibits import Finding, Outcome
from repro.exhibits.findings import STATES, sentence
from repro.presentation.figures import render_figure
from repro.presentation.markup import CONTROL_OPENING, Rendered
from repro.presentation.sensitivity.positions import Position, Survey, shortest
from repro.presentation.text import settled

_STYLESHEET = Path(__file__).with_name("control.css")
_SIGNS = {True: "✓", False: "✗", None: "–"}
_OWNERS = {"document": "The authors:", "ours": "Ours:"}


def _reading(finding: Finding, outcome: Outcome) -> str:
    value = None if outcome.value is None else settled(outcome.value)
    return finding.read(Outcome(value, outcome.holds, outcome.result))


def _finding(survey: Survey, position: Position, finding: Finding) -> str:
    outcome, is_overturned = position.outcome(finding.id), survey.is_overturned(position, finding.id)
    words = STATES[outcome.holds]
    verdict = f"Now {words}" if is_overturned else words.capitalize()
    caveat = "" if outcome.holds is None else sentence(finding.caveat)
    return (
        f'<li class="{"turned" if is_overturned else ""}" data-finding="{finding.id}">'
        f'<b class="state {words.replace(" ", "-")}">{_SIGNS[outcome.holds]} {verdict}</b> '
        f"<i>{_OWNERS[finding.whose]}</i> {escape(finding.statement)} "
        f"<small>{escape(sentence(_reading(finding, outcome)))} <i>{escape(caveat)}</i></small>"
        f"<details><summary>How we test it</summary>{escape(sentence(finding.rule))}</details></li>"
    )


def _summary(survey: Survey, position: Position) -> str:
    if position.refusal:
        return f"The analysis cannot be run with this setting. {position.refusal}"
    findings = survey.document.findings
    states = [position.outcome(finding.id).holds for finding in findings]
    parts = []
    for state, words in STATES.items():
        if count := states.count(state):
            verb = "" if state is None else "is " if count == 1 else "are "
            parts.append(f"{count} {verb}{words}")
    text = f"Of the {counted(len(states), 'conclusion')}, {joined(parts)}."
    if position is survey.default:
        return text
    overturned = sum(survey.is_overturned(position, finding.id) for finding in findings)
    if overturned == 0:
        return f"{text} No verdict is reversed."
    if overturned == 1:
        return f"{text} One verdict is reversed, and it is listed first."
    return f"{text} The verdict is reversed for {overturned} of them, which are listed first."


def _panel(survey: Survey, position: Position, title: str, anchor: str) -> Rendered:
    summary = _summary(survey, position)
    html, plain = f'<p class="outcome"><b>{escape(title)}.</b> {escape(summary)}</p>', [f"{title}. {summary}"]
    if not position.refusal:
        findings, command = survey.document.findings, position.command(survey.document.name)
        figures = [
            render_figure(each, f"{anchor}-{number}") for number, each in enumerate(position.figures, 1)
        ]
        listed = sorted(
            findings, key=lambda each: (not survey.is_overturned(position, each.id), each.whose == "ours")
        )
        html += (
            f"{''.join(figure.html for figure in figures)}"
            f"<ul>{''.join(_finding(survey, position, finding) for finding in listed)}</ul>"
            "<p>To rerun the whole chapter with these settings: "
            f'<code class="command">{escape(command)}</code></p>'
        )
        for finding in findings:
            outcome = position.outcome(finding.id)
            plain.append(f"  {finding.id} {STATES[outcome.holds]}: {_reading(finding, outcome)}".rstrip())
        plain += [figure.plain for figure in figures]
    kind = "position default" if position is survey.default else "position"
    return Rendered(f'<div class="{kind}" id="{anchor}">{html}</div>', "\n".join(plain))


def render_control(survey: Survey, anchor: str) -> Rendered:
    """All the buttons are one group, so that moving one assumption puts the others back."""
    panels = [_panel(survey, survey.default, "At the default settings", f"{anchor}-default")]
    groups: list[str] = []
    rules = []
    for assumption, row in survey.positions.items():
        buttons = []
        for number, (value, position) in enumerate(zip(assumption.values, row, strict=True), 1):
            text, panel = shortest(value), f"{anchor}-{assumption.parameter.replace('_', '-')}-{number}"
            button = f'<input type="radio" name="{anchor}" value="{panel}" autocomplete="off"'
            if position is survey.default:
                button += ' class="default"' if groups else ' class="default" checked'
                text += " (default)"
            else:
                panels.append(_panel(survey, position, f"{assumption.title}: {text}", panel))
                rules.append(f'#{anchor}:has([value="{panel}"]:checked) #{panel}')
                if position.refusal:
                    text += " (cannot be run)"
            buttons.append(f"<label>{button}> {escape(text)}</label>")
        groups.append(f"<fieldset><legend>{escape(assumption.title)}</legend>{''.join(buttons)}</fieldset>")
    style = f"{_STYLESHEET.read_text(encoding='utf-8')}{', '.join(rules)} {{ display: block; }}"
    return Rendered(
        f'{CONTROL_OPENING} id="{anchor}"><style>{style}</style>'
        "<p><b>Change one assumption.</b> The others return to their default values.</p>"
        f"{''.join(groups)}{''.join(panel.html for panel in panels)}</div>",
        "\n".join(panel.plain for panel in panels),
    )
