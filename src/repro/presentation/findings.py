"""What a change of parameters does to a document's findings, and both in words."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from repro.common.phrases import counted
from repro.concordance.findings import outcomes
from repro.exhibits import Document, Finding, Outcome, Parameters
from repro.exhibits.exhibit import in_words, slug
from repro.exhibits.findings import STATES, WHOSE
from repro.exhibits.parameters import as_typed
from repro.notebooks import Json, Notebook
from repro.presentation.text import literal

ANY_CHANGE = "defaults"  # in `rests_on`, for a passage that every change unsettles
_SIGNS = {True: "✓", False: "✗", None: "–"}
_OPENING_WORDS = 7


@dataclass(frozen=True)
class Retest:
    """One finding at the defaults and in a rerun."""

    finding: Finding
    default: Outcome
    rerun: Outcome

    @property
    def is_overturned(self) -> bool:
        """Either way round: prose written for a finding that fails is as wrong once it holds."""
        return self.default.holds != self.rerun.holds


@dataclass(frozen=True)
class Changes:
    """`parameters` are those that differ, as {name: {default, value}}. Overturned findings come first."""

    document: str
    parameters: Mapping[str, Mapping[str, Any]]
    retests: Sequence[Retest]

    @classmethod
    def of(
        cls,
        document: Document,
        parameters: Parameters,
        before: Mapping[str, Outcome],
        now: Mapping[str, Outcome],
    ) -> "Changes":
        retests = sorted(
            (Retest(each, before[each.id], now[each.id]) for each in document.findings), key=_rank
        )
        return cls(document.name, parameters.changes(), retests)

    @property
    def overturned(self) -> list[Retest]:
        return [retest for retest in self.retests if retest.is_overturned]

    def unsettles(self, cell: Json) -> str:
        """Why a cell's prose no longer stands, or "" if it does."""
        rests_on = cell["metadata"].get("rests_on", ())
        reasons = [
            f"“{retest.finding.statement.rstrip('.')}”, which now {STATES[retest.rerun.holds]}"
            for retest in self.overturned
            if retest.finding.id in rests_on
        ]
        if changed := [name for name in self.parameters if name in rests_on or ANY_CHANGE in rests_on]:
            reasons.append(f"the default of {' and '.join(changed)}")
        return f"Written for the defaults, and may be false here. It rests on {'; '.join(reasons)}." * bool(
            reasons
        )


def _rank(retest: Retest) -> tuple[bool, bool]:
    return not retest.is_overturned, retest.rerun.holds is None


def prose(text: str) -> str:
    """Our own plain text as Markdown. Unlike `literal`, it stays legible where nothing renders it."""
    return re.sub(r"[\\`*_<\[\]$&|]", r"\\\g<0>", text)


def _sentence(text: str) -> str:
    return f"{prose(text.rstrip('.'))}." if text else ""


def _basis(document: str, finding: Finding) -> str:
    link = f"[{prose(in_words(finding.evidence))}](#{slug(f'{document} {finding.evidence}')})"
    return f"*Needed: {prose(finding.rule.rstrip('.'))}. See {link}.*"


def _state(finding: Finding, result: Outcome) -> str:
    return f"{STATES[result.holds]}. {_sentence(finding.read(result))}".rstrip()


def finding_item(document: str, finding: Finding, result: Outcome) -> str:
    return (
        f"- **{_SIGNS[result.holds]} {STATES[result.holds].capitalize()}** ({WHOSE[finding.whose]}). "
        f"{prose(finding.claim)}\\\n"
        f"  {_sentence(finding.read(result))} {_basis(document, finding)}"
    )


def findings_list(document: Document, parameters: Parameters) -> str:
    """Markdown: each finding with its value."""
    results = outcomes(document.name, parameters)
    return "\n".join(finding_item(document.name, each, results[each.id]) for each in document.findings)


def _retest_item(document: str, retest: Retest) -> str:
    finding, now = retest.finding, retest.rerun
    if not retest.is_overturned:
        verdict = f"Still {STATES[now.holds]}"
    else:
        verdict = "No longer testable" if now.holds is None else "Overturned"
    before, after = _state(finding, retest.default), _state(finding, now)
    states = [f"At the defaults it {before}", f"Now it {after}"]
    lines = [f"At the defaults and now it {after}"] if before == after else states
    head = f"- **{_SIGNS[now.holds]} {verdict}** ({WHOSE[finding.whose]}). {prose(finding.claim)}"
    return "\n  - ".join([head, *lines, _basis(document, finding)])


def changes_summary(changes: Changes, idle: Iterable[str] = (), where: str = "this page") -> str:
    """Markdown: the parameters that were changed, then each finding at the defaults and now."""
    lines = [
        f"- `{name}` is **{literal(as_typed(each['value']))}**, not {literal(as_typed(each['default']))}."
        + f" It does nothing on {where}." * (name in idle)
        for name, each in changes.parameters.items()
    ]
    heading = "**This is a rerun**, so its tables give no verdicts. What was changed:"
    lost = sum(retest.rerun.holds is None for retest in changes.overturned)
    tally = f"**Overturned: {len(changes.overturned) - lost} of {counted(len(changes.retests), 'finding')}.**"
    return "\n\n".join(
        [
            *([heading, "\n".join(lines)] if lines else ["**No parameter was changed.**"]),
            tally + f" No longer testable: {lost}." * bool(lost),
            "\n".join(_retest_item(changes.document, retest) for retest in changes.retests),
        ]
    )


def _opening(source: str) -> str:
    text = re.sub(r"^#.*$|[*`$]|\]\([^)]*\)|\[", "", source, flags=re.MULTILINE)
    return f"“{prose(' '.join(text.split()[:_OPENING_WORDS]))} …”"


def unsettled_passages(changes: Changes, page: Notebook) -> str:
    """Papermill cannot fold a Markdown cell, so the page's first output names them."""
    cells = [cell for cell in page.cells if cell["cell_type"] == "markdown" and changes.unsettles(cell)]
    openings = ", ".join(_opening(cell["source"]) for cell in cells)
    return f"**Written for the defaults, and not to be relied on here:** the passages {openings}" * bool(
        cells
    )
