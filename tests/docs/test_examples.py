"""The examples in the README and in docs/ run, and print what the pages say that they print.

A `bash` block's `repro` commands are run, and a `text` block straight after it must match the output of the
last of them, where `...` stands for any lines. A `python` block is executed. An `sh` block is not run.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from repro.cli import main

ROOT = Path(__file__).parents[2]
# test_extending.py follows the one page that builds up a document.
PAGES = [ROOT / "README.md", *(page for page in sorted(ROOT.glob("docs/*.md")) if page.stem != "extending")]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[0] == "python" or (block[0] == "bash" and commands(block[1]))]


def commands(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [words[1:] for words in lines if words[:1] == ["repro"]]


def run(arguments):
    arguments, target = (arguments[:-2], arguments[-1]) if ">" in arguments else (arguments, None)
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 0, (arguments, result.output, result.exception)
    if target:
        Path(target).write_text(result.stdout, encoding="utf-8")
    return result.stdout


def matches(shown, output):
    lines = (line.strip() for line in shown.strip().splitlines())
    pattern = "".join(r"(?:.*\n)*?" if line == "..." else rf" *{re.escape(line)} *\n" for line in lines)
    return re.match(pattern, output) is not None


def test_the_comparison_sees_a_changed_number():
    assert matches("a 1\n...\nb 2", "a 1\nx\ny\nb 2\n")
    assert not matches("a 1\n...\nb 2", "a 1\nx\ny\nb 25\n")


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem)
@pytest.mark.filterwarnings("ignore::repro.DataWarning")
def test_the_examples_of_a_page(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data/examples", tmp_path / "data/examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text, shown in examples(page):
        if language == "python":
            exec(text, names)
        else:
            *_, output = map(run, commands(text))
            assert matches(shown, output), output
