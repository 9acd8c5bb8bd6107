"""What a change of parameters does to a document's findings and to the prose that depends on them."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from repro.common.phrases import counted
from repro.concordance.findings import outcomes
from repro.exhibits import Document, Finding, Outcome, Parameters
from repro.exhibits.findings import STATES, sentence
from repro.exhibits.parameters import as_typed
from repro.notebooks import Notebook
from repro.presentation.text import literal, prose

ANY_CHANGE = "defaults"  # in `rests_on`, for a passage that any change can make false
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

    @property
    def verdict(self) -> str:
        """What the rerun did to the finding, in a few words."""
        if self.finding.fixed:
            return f"{STATES[self.rerun.holds]} (no parameter affects it)"
        if self.rerun.holds is None:
            return "can no longer be tested" if self.is_overturned else "still cannot be tested"
        if self.default.holds is None:
            return f"now {STATES[self.rerun.holds]}"
        if self.is_overturned:
            return "now supported" if self.rerun.holds else "no longer supported"
        if not self.rerun.differs_from(self.default):
            return f"{STATES[self.rerun.holds]} (the result is unchanged)"
        return f"still {STATES[self.rerun.holds]}"


@dataclass(frozen=True)
class Changes:
    """`parameters` are those that differ, as {name: {default, value}}. Overturned findings come first."""

    document: Document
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
        retests = (Retest(each, before[each.id], now[each.id]) for each in document.findings)
        return cls(document, parameters.changes(), sorted(retests, key=_rank))

    @classmethod
    def tested(cls, document: Document, parameters: Parameters) -> "Changes":
        """Test every finding at the defaults and with `parameters`."""
        now = outcomes(document, parameters)  # first, because a rerun is already computing the defaults
        before = outcomes(document, document.parameters())
        return cls.of(document, parameters, before, now)

    @property
    def overturned(self) -> list[Retest]:
        return [retest for retest in self.retests if retest.is_overturned]

    def unsettles(self, rests_on: Collection[str]) -> str:
        """Why a passage that rests on these findings, parameters or groups may be false; "" if it stands."""
        names = self.document.expand(rests_on)
        reasons = [
            f"It depends on the conclusion “{each.finding.statement.rstrip('.')}”, whose verdict has changed."
            for each in self.overturned
            if each.finding.id in names
        ]
        if changed := [name for name in self.parameters if name in names or ANY_CHANGE in names]:
            reasons.append(f"This run changes {' and '.join(changed)}.")
        if not reasons:
            return ""
        return " ".join(["This passage describes the book's own run, and may not be true here.", *reasons])


def _rank(retest: Retest) -> tuple[bool, bool]:
    return not retest.is_overturned, retest.rerun.holds is None


def _change_line(changes: Changes, name: str) -> str:
    default, value = (changes.parameters[name][key] for key in ("default", "value"))
    if name in changes.document.parameters.FILES:
        return (
            f"`{name}` is **{literal(PurePath(value).name or value)}**, which replaces the book's own data."
        )
    return f"`{name}` is **{literal(as_typed(value))}** instead of {literal(as_typed(default))}."


def changed_parameters(changes: Changes, idle: Collection[str] = (), where: str = "this page") -> str:
    """Markdown: what was changed. `idle` names the parameters that have no effect on `where`."""
    if not changes.parameters:
        return "**No parameter was changed.**"
    lines = [
        f"- {_change_line(changes, name)}" + (f" It has no effect on {where}." if name in idle else "")
        for name in changes.parameters
    ]
    opening = (
        "**This is a rerun**, so its results are not judged against the original. These settings differ:"
    )
    return "\n".join([opening, "", *lines])


def changed_verdicts(changes: Changes) -> str:
    """Markdown: how many conclusions changed their verdict, and which."""
    retested = [retest for retest in changes.retests if not retest.finding.fixed]
    total = counted(len(retested), "conclusion")
    if not changes.overturned:
        return f"**No verdict changes** among the {total} that a rerun can affect." if retested else ""
    lines = [
        f"- **{retest.verdict.capitalize()}:** {prose(retest.finding.statement)} "
        + prose(sentence(retest.finding.read(retest.rerun)))
        for retest in changes.overturned
    ]
    opening = f"**The verdict changes for {len(lines)} of the {total}** that a rerun can affect."
    return "\n".join([opening, "", *lines])


def _opening(source: str) -> str:
    text = re.sub(r"^#.*$|[*`$]|\]\([^)]*\)|\[", "", source, flags=re.MULTILINE)
    return f"“{prose(' '.join(text.split()[:_OPENING_WORDS]))} …”"


def unsettled_passages(changes: Changes, page: Notebook) -> str:
    """Papermill cannot fold a Markdown cell, so the page's first output names those that may be false."""
    cells: Iterable[dict[str, Any]] = (cell for cell in page.cells if cell["cell_type"] == "markdown")
    stale = [cell for cell in cells if changes.unsettles(cell["metadata"].get("rests_on", ()))]
    if not stale:
        return ""
    openings = ", ".join(_opening(cell["source"]) for cell in stale)
    warning = "The passages that begin as follows describe the book's own run, and may not be true here:"
    return f"**{warning}** {openings}"
