"""Write pages into the toy project, build it, and read the result."""

import re
from html import unescape

from nbformat.v4 import new_code_cell, new_markdown_cell

# The file is only written, so it is not among those that the page depends on.
SIGN_IN = "with open('../executed.txt', 'a') as log:\n    log.write('{} ')"


def list_every_page(project):
    project.write("_toc.yml", "format: jb-book\nroot: book/toy\nchapters:\n- glob: book/page-*\n")
    (project.root / "book/a.md").unlink()


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


def write_page(project, name, *cells, prose="", **metadata):
    """A page that signs its name whenever it is executed."""
    cells = [code(cell) if isinstance(cell, str) else cell for cell in (SIGN_IN.format(name), *cells)]
    project.write_notebook(
        f"page-{name}", [new_markdown_cell(f"# Page {name}\n\n{prose}"), *cells], **metadata
    )


def build(project, *options):
    """The finished process, with all that it `said` and the names of the pages that it `executed`."""
    project.write("executed.txt", "")
    result = project.run("jupyter-book", "build", ".", *options)
    result.said = result.stdout + result.stderr
    result.executed = sorted(project.read("executed.txt").split())
    return result


def built(project, *options):
    """The pages executed by a build that succeeds."""
    result = build(project, *options)
    assert result.returncode == 0, result.said
    return result.executed


def html_of(project, name):
    return project.read(f"_build/html/book/page-{name}.html")


def outputs_of(project, name):
    """The text of each output on a page."""
    blocks = re.findall(r'<div class="output [^"]*">.*?<pre>(.*?)</pre>', html_of(project, name), re.DOTALL)
    return [unescape(re.sub("<[^>]+>", "", block)).strip() for block in blocks]
