"""A directive that lists the versions of the packages in use."""

import platform
from importlib.metadata import version

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class PackageVersions(SphinxDirective):
    has_content = True

    def run(self) -> list[nodes.Node]:
        rows = [f"| {name} | {version(name)} |" for name in " ".join(self.content).split()]
        python = f"| Python | {platform.python_version()} |"
        return self.parse_text_to_nodes("\n".join(["| Package | Version |", "|---|---|", python, *rows]))


def setup(app: Sphinx) -> None:
    app.add_directive("package-versions", PackageVersions)
