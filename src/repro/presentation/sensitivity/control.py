"""Radio buttons that choose among positions computed beforehand. Style rules do the work, with no script."""

from html import escape
from pathlib import Path

from repro.exhibits import Finding, Outcome
from repro.presentation.figures import render_figure
from repro.presentation.markup import CONTROL_OPENING, Rendered
from repro.presentation.sensitivity.positions import WORDS, Position, Survey, shortest
from repro.presentation.text import settled

_STYLESHEET = Path(__file__).with_name("control.css")
_SIGNS = {True: "●", False: "✕", None: "–"}


def _reading(finding: Finding, outcome: Outcome) -> str:
    value = None if outcome.value is None else settled(outcome.value)
    return finding.read(Outcome(value, outcome.holds, outcome.result))


def _finding(survey: Survey, position: Position, finding: Finding) -> str:
    outcome, has_turned = position.outcome(finding.id), survey.turns(position, finding.id)
    state = f"{_SIGNS[outcome.holds]} {'now ' * has_turned}{WORDS[outcome.holds]}"
    reading = _reading(finding, outcome).removesuffix(".")
    parts = [f"{reading[0].upper()}{reading[1:]}."] if reading else []
    parts.append(f"Needed: {finding.rule.removesuffix('.')}.")
    parts += ["This finding is ours."] * (finding.whose == "ours")
    statement = (
        f"{finding.statement.removesuffix('.')} ({finding.caveat})." if finding.caveat else finding.statement
    )
    return (
        f'<li class="{"turned" * has_turned}" data-finding="{finding.id}">'
        f'<b class="state {WORDS[outcome.holds].replace(" ", "-")}">{state}</b> {escape(statement)}'
        f" <small>{escape(' '.join(parts))}</small></li>"
    )


def _summary(survey: Survey, position: Position) -> str:
    if position.refusal:
        return f"Refused. {position.refusal}"
    findings = survey.document.findings
    states = [position.outcome(finding.id).holds for finding in findings]
    parts = [f"Findings that hold: {states.count(True)} of {len(states)}."]
    if None in states:
        parts.append(f"Not tested: {states.count(None)}.")
    if position is not survey.default:
        turned = [
            f"no. {number}" for number, each in enumerate(findings, 1) if survey.turns(position, each.id)
        ]
        parts.append(f"Turned: {', '.join(turned) or 'none'}.")
    return " ".join(parts)


def _panel(survey: Survey, position: Position, title: str, anchor: str) -> Rendered:
    summary = _summary(survey, position)
    html, plain = f'<p class="outcome"><b>{escape(title)}.</b> {escape(summary)}</p>', [f"{title}. {summary}"]
    if not position.refusal:
        findings, command = survey.document.findings, position.command(survey.document.name)
        figures = [
            render_figure(each, f"{anchor}-{number}") for number, each in enumerate(position.figures, 1)
        ]
        html += (
            f"{''.join(figure.html for figure in figures)}"
            f"<ol>{''.join(_finding(survey, position, finding) for finding in findings)}</ol>"
            f'<p>To reproduce this: <code class="command">{escape(command)}</code></p>'
        )
        for finding in findings:
            outcome = position.outcome(finding.id)
            plain.append(f"  {finding.id} {WORDS[outcome.holds]}: {_reading(finding, outcome)}".rstrip())
        plain += [figure.plain for figure in figures]
    kind = "position default" if position is survey.default else "position"
    return Rendered(f'<div class="{kind}" id="{anchor}">{html}</div>', "\n".join(plain))


def render_control(survey: Survey, anchor: str) -> Rendered:
    """All the buttons are one group, so that moving one assumption puts the others back."""
    panels = [_panel(survey, survey.default, "At the defaults", f"{anchor}-default")]
    groups: list[str] = []
    rules = []
    for assumption, row in survey.positions.items():
        buttons = []
        for number, (value, position) in enumerate(zip(assumption.values, row, strict=True), 1):
            text, panel = shortest(value), f"{anchor}-{assumption.parameter.replace('_', '-')}-{number}"
            button = f'<input type="radio" name="{anchor}" value="{panel}" autocomplete="off"'
            if position is survey.default:
                button += ' class="default"' + " checked" * (not groups)
                text += " (default)"
            else:
                panels.append(_panel(survey, position, f"{assumption.title}: {text}", panel))
                rules.append(f'#{anchor}:has([value="{panel}"]:checked) #{panel}')
                text += " (refused)" * bool(position.refusal)
            buttons.append(f"<label>{button}> {escape(text)}</label>")
        groups.append(f"<fieldset><legend>{escape(assumption.title)}</legend>{''.join(buttons)}</fieldset>")
    style = f"{_STYLESHEET.read_text(encoding='utf-8')}{', '.join(rules)} {{ display: block; }}"
    return Rendered(
        f'{CONTROL_OPENING} id="{anchor}"><style>{style}</style>'
        "<p><b>Move one assumption.</b> The others go back to their defaults.</p>"
        f"{''.join(groups)}{''.join(panel.html for panel in panels)}</div>",
        "\n".join(panel.plain for panel in panels),
    )
