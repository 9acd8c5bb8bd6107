"""Every conclusion is a test, and no prose outlives the finding that it rests on."""

import re
from html import escape

import pytest

from repro import documents, notebooks
from repro.concordance.findings import outcome, read_findings
from repro.exhibits import Outcome
from repro.presentation.changes import ANY_CHANGE, Changes
from repro.rerun.pages import html_pages

each_document = pytest.mark.parametrize("name", documents.NAMES)
OVERTURNABLE = [
    (name, finding.id)
    for name in documents.NAMES
    for finding in documents.load(name).findings
    if finding.overturned_by is not None
]


@each_document
def test_a_document_has_a_summary_and_a_readable_number_of_findings(name):
    document = documents.load(name)
    assert document.summary
    assert len({finding.id for finding in document.findings}) == len(document.findings) <= 16
    assert any(finding.whose == "document" for finding in document.findings)


@pytest.mark.parametrize("page", notebooks.names())
def test_every_passage_says_what_it_rests_on(page):
    notebook = notebooks.find(page)
    document = documents.load(notebook.document)
    known = {
        ANY_CHANGE,
        *document.groups,
        *document.parameters.model_fields,
        *(finding.id for finding in document.findings),
    }
    for cell in notebook.cells:
        assert cell["cell_type"] != "markdown" or "rests_on" in cell["metadata"], cell["source"]
        assert set(cell["metadata"].get("rests_on", ())) <= known, cell["source"]
    assert any(f'page="{page}")' in cell["source"] for cell in notebook.cells)


@pytest.mark.parametrize(("name", "finding_id"), OVERTURNABLE)
def test_a_finding_is_overturned_and_its_passages_are_folded(name, finding_id):
    document = documents.load(name)
    finding = document.finding(finding_id)
    parameters = document.parameters.checked(finding.overturned_by)
    before = {key: Outcome(None, holds) for key, holds in read_findings(document.folder).items()}
    now = before | {finding_id: outcome(document, finding, parameters)}
    assert {before[finding_id].holds, now[finding_id].holds} == {True, False}

    assert not finding.fixed

    # With no parameter listed as changed, only the finding can fold a passage.
    changes = Changes.of(document, document.parameters(), before, now)
    for page in map(notebooks.find, notebooks.pages_of(name)):
        resting = [
            cell
            for cell in page.cells
            if cell["cell_type"] == "markdown" and finding_id in cell["metadata"]["rests_on"]
        ]
        if not resting:
            continue
        html = html_pages({page: {"cells": resting}}, changes)[page.name]
        standing = re.sub(r'<details class="unsettled">.*?</details>', "", html, flags=re.DOTALL)
        assert html.count(f"the conclusion “{escape(finding.statement.rstrip('.'))}”") == len(resting)
        assert not re.search("<(p|ul|ol|table)>", standing.partition("<script>")[0])
