"""Follow docs/extending.md in a copy of the project."""

import json
import re
import shlex
from pathlib import Path

from nbformat.v4 import new_code_cell, new_markdown_cell

GUIDE = (Path(__file__).parents[2] / "docs/extending.md").read_text(encoding="utf-8")


def blocks_after(opening):
    return re.findall(rf"^{opening}:\n\n```\w+\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)


def test_the_guide_makes_a_document_that_verifies_and_reruns(toy):
    for name, text in blocks_after(r"In `(\S+)`"):
        toy.write(name, text)
    ((registry, line),) = blocks_after(r"Then add this line to `TITLES` in `(\S+)`")
    toy.edit(registry, 'TITLES = {"toy": "A toy"}', f"TITLES = {{\n{line}}}")
    kinds = {"Markdown": new_markdown_cell, "code": new_code_cell}
    cells = blocks_after(r"A (Markdown|code) cell, with the metadata `([^`]+)`")
    toy.write_notebook("cod", [kinds[kind](text, metadata=json.loads(about)) for kind, about, text in cells])

    too_early = toy.run("repro", "verify", "cod")
    assert (too_early.returncode, "make baseline" in too_early.stderr) == (2, True)

    for command in re.search(r"```bash\n(.*?)```", GUIDE, re.DOTALL)[1].splitlines():
        result = toy.run(*shlex.split(command))
        assert result.returncode == 0, result.stderr
    assert toy.read("data/cod/baseline.csv").count("exact") == 3
    assert toy.read("data/cod/robustness.csv").splitlines()[1] == "half-gone,2,3"
    assert "This is not supported. After four years, 67% of the cohort is left." in toy.read("rerun/cod.html")
