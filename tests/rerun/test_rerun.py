"""A whole document rerun, and `repro findings`, on a toy with an appendix and two findings."""

import json
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

FINDINGS = """
from dataclasses import replace
from repro.exhibits import Finding, Outcome

def _finding(name, statement, test, **options):
    options |= {"reading": "It is {:g}", "rule": "so", "evidence": "Table 1", "overturned_by": None}
    return Finding(name, statement, "ours", test, **options)

DOCUMENT = replace(
    DOCUMENT,
    own_exhibits={"Years": lambda p: Table("Years", "Projected.", pd.DataFrame({"Year": p.years}))},
    groups={"size": ["scale"]},
    summary=lambda results: "It is " + ("small." if results.outcomes["small"].holds else "large."),
    findings=[
        _finding("grows", "The stock grows", lambda p: Outcome(GROWTH, GROWTH > 1), fixed=True),
        _finding("small", "The stock is small", lambda p: Outcome(p.scale, p.scale < 2)),
    ],
)
"""


def page(name, parameters, *cells):
    opening = "from repro.presentation import open_chapter, say\n"
    opening += f'chapter = open_chapter("toy", globals(), page="{name}")'
    return [
        new_markdown_cell(f"# The {name} page"),
        new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        new_code_cell(opening),
        *cells,
    ]


@pytest.fixture
def document(toy):
    toy.write("src/repro/documents/toy.py", toy.read("src/repro/documents/toy.py") + FINDINGS)
    toy.write("data/toy/findings.csv", "id,holds\ngrows,yes\nsmall,yes\n")
    chapter = page(
        "toy",
        "years = [1, 2]",
        new_code_cell('chapter.show("Years")'),
        new_markdown_cell("## Size\n\nA small stock it is.", metadata={"rests_on": ["small"]}),
        new_markdown_cell("See [it grow](#toy-table-1).", metadata={"rests_on": ["grows", "years"]}),
        new_code_cell('say("Never scaled.")', metadata={"rests_on": ["scale"], "tags": ["remove-input"]}),
        new_code_cell('chapter.say("Of its usual size.", rests_on=["size"])\nchapter.show_summary()'),
    )
    appendix = page("toy-more", "years = [1, 2]\nscale = 1.0", new_code_cell('chapter.show("Table 1")'))
    toy.write_notebook("toy", chapter)
    toy.write_notebook("toy-more", appendix)
    return toy


def test_one_command_reruns_every_page_and_tells_what_changed(document):
    assert document.run("python", "-m", "repro.maintenance", "refresh", "toy", "toy-more").returncode == 0
    document.edit("book/toy-more.ipynb", '"name": "python3"', '"name": "someone-elses-kernel"')
    document.write("settings.yaml", "scale: 9\nyears: [1, 2]\n")
    result = document.run("repro", "run", "toy", "-f", "settings.yaml", "-p", "scale=3", "--out", "out")
    assert result.returncode == 0, result.stderr

    changes = json.loads(document.read("out/changes.json"))
    assert changes["parameters"] == {"scale": {"default": 1.0, "value": 3.0}}
    assert changes["findings"][0] == {
        "id": "small",
        "statement": "The stock is small",
        "default": {"holds": True, "value": 1.0},
        "rerun": {"holds": False, "value": 3.0},
    }
    assert changes["exhibits"] == [
        {"label": "Years", "changed": False},
        {"label": "Table 1", "changed": True},
    ]

    index = document.read("out/index.html")
    assert index.index("<code>scale</code>") < index.index("is small") < index.index("stock grows")
    assert "No parameter affects it" in index
    assert "Still supported" not in index
    assert 'href="toy-more.html#toy-table-1"' in index
    assert "#toy-years" not in index
    assert re.search(
        r">450\.0<small>150\.0</small><span[^>]*>was 150\.0<", document.read("out/toy-more.html")
    )

    chapter = document.read("out/toy.html")
    folded = re.findall(r'<details class="unsettled">.*?<p>(.*?)</p>', chapter, re.DOTALL)
    assert folded == ["A small stock it is.", "Never scaled.", "Of its usual size."]
    assert '>Size</h2>\n<details class="unsettled">' in chapter
    assert '<a href="toy-more.html#toy-table-1">it grow</a>' in chapter
    assert "It has no effect on this page." in chapter
    for name in ("toy", "toy-more"):
        nbformat.validate(json.loads(document.read(f"out/{name}.ipynb")))

    again = document.run("papermill", "out/toy-more.ipynb", "again.ipynb", "-p", "scale", "4")
    assert again.returncode == 0, again.stderr
    assert "`scale` is **4" in document.read("again.ipynb")


def test_one_page_takes_any_parameter_of_its_document(document):
    result = document.run("repro", "run", "toy", "--page-only", "-p", "scale=3", "--out", "out")
    assert "scale has no effect on the page toy" in result.stderr
    assert sorted(path.name for path in (document.root / "out").glob("*.html")) == [
        "index.html",
        "toy.html",
    ]


def test_plain_papermill_opens_with_the_changes_and_the_findings(document):
    assert document.run("papermill", "book/toy.ipynb", "out.ipynb", "-p", "scale", "3").returncode == 0
    cells = nbformat.read(document.root / "out.ipynb", as_version=4).cells
    first = next(output for cell in cells for output in cell.get("outputs", ()))["data"]["text/markdown"]
    for words in (
        "`scale` is **3",
        "**No longer supported:** The stock is small",
        "“A small stock it is. …”",
    ):
        assert words in first
    passage, summary = (output["data"]["text/markdown"] for output in cells[-1].outputs)
    assert re.match("<details .*This run changes scale.*Of its usual size", passage, re.DOTALL)
    assert summary == "It is large."


def test_findings_over_a_grid(document):
    result = document.run(
        "repro", "findings", "toy", "--vary", "scale=1,3", "--vary", "years=[1,2],4", "--json"
    )
    runs = json.loads(result.stdout)["runs"]
    assert [(run["parameters"]["scale"], run["parameters"]["years"]) for run in runs] == [
        (1, [1, 2]),
        (1, [4]),
        (3, [1, 2]),
        (3, [4]),
    ]
    small = {"id": "small", "statement": "The stock is small", "whose": "ours", "holds": False, "value": 3}
    assert small.items() <= runs[2]["findings"][1].items()
    text = document.run("repro", "findings", "toy", "-p", "scale=3").stdout
    assert text.index("It is 3.") < text.index("CHANGED: not") < text.index("grows (ours)")


def test_verify_fails_when_a_finding_turns_at_the_defaults(document):
    document.write("data/toy/findings.csv", "id,holds\ngrows,no\nsmall,yes\n")
    result = document.run("repro", "verify")
    assert result.returncode == 1
    assert "conclusion grows: not supported became supported" in result.stdout


def test_work_in_jupyter_does_not_reach_a_rerun(document):
    assert document.run("python", "-m", "repro.maintenance", "refresh", "toy", "toy-more").returncode == 0
    appendix = nbformat.read(document.root / "book/toy-more.ipynb", as_version=4)
    appendix.cells[1].source = "years = [1, 2]\nscale = 16 / 2"
    for cell in appendix.cells[1:]:
        cell.outputs = []
    html_only = new_output("display_data", {"text/html": "<b>mine</b>"})
    appendix.cells.append(
        new_code_cell("display({'text/html': '<b>mine</b>'}, raw=True)", outputs=[html_only])
    )
    document.write_notebook("toy-more", appendix.cells)
    document.write_notebook("toy-more-Copy1", appendix.cells)
    document.write_notebook("toy-notes", [new_markdown_cell("# Notes"), new_code_cell("1 / 0")])

    result = document.run("repro", "run", "toy", "--out", "out")
    assert result.returncode == 0, result.stderr
    assert "toy-more.ipynb sets scale to 16 / 2, but the rerun used the default" in result.stderr
    assert document.read("out/tables/toy-table-1.csv").splitlines()[1] == "1,150,cod"
    assert not any(each["changed"] for each in json.loads(document.read("out/changes.json"))["exhibits"])
    page = document.read("out/toy-more.html")
    assert ("16 / 2" in page, "<b>mine</b>" in page) == (False, True)

    assert document.run("repro", "run", "toy", "-p", "label=ling", "--out", "out").returncode == 0
    changed = {
        each["label"]: each["changed"] for each in json.loads(document.read("out/changes.json"))["exhibits"]
    }
    assert changed == {"Years": False, "Table 1": True}

    document.edit("book/toy-more.ipynb", "16 / 2", "16 /")
    refused = document.run("repro", "run", "toy", "--out", "out")
    assert (refused.returncode, "Line 2 of the parameters cell" in refused.stderr) == (2, True)
