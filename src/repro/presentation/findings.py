"""A document's conclusions as a table, and its summary."""

from collections.abc import Iterable, Sequence

from repro.concordance import verify
from repro.concordance.agreement import agreement_of
from repro.concordance.findings import outcomes
from repro.concordance.robustness import read_robustness
from repro.exhibits import Document, Finding, Outcome, Parameters, Results, Robustness
from repro.exhibits.exhibit import slug
from repro.exhibits.findings import STATES, sentence
from repro.presentation.changes import Changes, Retest
from repro.presentation.text import prose

_OWNERS = {"document": "Conclusions of the original", "ours": "Our own conclusions"}
_SETTINGS_TRIED = (
    "Each verdict is for the default settings, which this chapter uses. To see how robust it is, we change "
    "one assumption at a time and repeat the test. The count of *settings tried* includes the default, and "
    "leaves out any assumption that has no effect on the result."
)
_SIGNS = {True: "✓", False: "✗", None: "–"}


def summary_of(document: Document, parameters: Parameters) -> str:
    """Markdown: the document's summary, written from the results of these parameters."""
    if document.summary is None:
        return ""
    agreement = None if parameters.changes() else agreement_of(verify(document.name))
    tested = outcomes(document, parameters)
    return document.summary(Results(parameters, tested, read_robustness(document.folder), agreement))


def robustness_in_words(finding: Finding, counts: Robustness | None) -> str:
    if finding.fixed:
        return "No parameter affects it."
    return counts.in_words() if counts else ""


def _evidence(label: str) -> str:
    """Only the original's own numbers mean anything to a reader; other labels may differ from the heading."""
    return prose(label) if label.startswith(("Table ", "Figure ")) else "the results"


def _conclusion(document: Document, finding: Finding) -> str:
    link = f"[{_evidence(finding.evidence)}](#{slug(f'{document.name} {finding.evidence}')})"
    rule = f"<details><summary>How we test it</summary>{prose(sentence(finding.rule))} See {link}.</details>"
    return f"{prose(finding.statement)} {rule}"


def _result(finding: Finding, outcome: Outcome, *, with_caveat: bool = True) -> str:
    text = prose(sentence(finding.read(outcome)))
    if with_caveat and finding.caveat and outcome.holds is not None:
        return f"{text} *{prose(sentence(finding.caveat))}*"
    return text


def _verdict(holds: bool | None, words: str) -> str:
    verdict, _, remark = words.partition(" (")
    bold = f"**{_SIGNS[holds]}&nbsp;{verdict.capitalize()}.**"
    return f"{bold} {sentence(remark.rstrip(')'))}".rstrip()


def _table(kind: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
    return "\n".join([f'<div class="findings {kind}">', "", *lines, "", "</div>"])


def findings_table(document: Document, parameters: Parameters) -> str:
    """Markdown: each conclusion with our result, its verdict and its robustness, the authors' first."""
    results, robustness = outcomes(document, parameters), read_robustness(document.folder)
    rows = []
    for whose, heading in _OWNERS.items():
        findings = [finding for finding in document.findings if finding.whose == whose]
        if findings:
            rows.append([f"**{heading}**", "", ""])
        for finding in findings:
            outcome = results[finding.id]
            robust = "" if outcome.holds is None else robustness_in_words(finding, robustness.get(finding.id))
            verdict = f"{_verdict(outcome.holds, STATES[outcome.holds])} {robust}"
            rows.append([_conclusion(document, finding), _result(finding, outcome), verdict])
    table = _table("at-defaults", ["Conclusion", "Our result", "Verdict and robustness"], rows)
    return f"{table}\n\n{_SETTINGS_TRIED}" if robustness else table


def _retest_row(document: Document, retest: Retest) -> list[str]:
    finding = retest.finding
    owner = "In the original:" if finding.whose == "document" else "Ours:"
    before = (
        f"{STATES[retest.default.holds].capitalize()}. {_result(finding, retest.default, with_caveat=False)}"
    )
    now = f"{_verdict(retest.rerun.holds, retest.verdict)} {_result(finding, retest.rerun)}"
    return [f"*{owner}* {_conclusion(document, finding)}", before, now]


def retests_table(changes: Changes) -> str:
    """Markdown: each conclusion at the defaults and in a rerun, those whose verdict changed first."""
    rows = [_retest_row(changes.document, retest) for retest in changes.retests]
    return _table("retested", ["Conclusion", "At the defaults", "In this run"], rows) if rows else ""
