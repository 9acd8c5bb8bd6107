"""Two directives that write from the installed code: a package's reference, and the versions in use."""

import importlib
import inspect
import pkgutil
import platform
import re
import textwrap
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from types import ModuleType
from typing import Any

from docutils import nodes
from docutils.statemachine import StringList
from source_pages import link_to_source
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

_EXAMPLES_HEADING = re.compile(r"^Examples:?\n(?:-+\n)?", re.MULTILINE)
_EXAMPLE = re.compile(r"^ *>>> .*(?:\n.+)*", re.MULTILINE)


def _markdown(item: object) -> str:
    """Docstrings are Markdown with doctests."""
    text = _EXAMPLES_HEADING.sub("", inspect.getdoc(item) or "")
    return _EXAMPLE.sub(lambda example: f"\n```pycon\n{textwrap.dedent(example.group())}\n```\n", text)


def _signature(item: Any) -> str:
    """Names and defaults; the docstrings give shapes and meanings, which say more than the types."""
    try:
        parameters = inspect.signature(item).parameters.values()
    except ValueError:
        return ""
    plain = [
        each.replace(annotation=each.empty, default=each.default if _is_literal(each.default) else ...)
        for each in parameters
        if each.name != "self" and not each.name.startswith("_")
    ]
    return str(inspect.Signature(plain)).replace("=Ellipsis", "=...")


def _is_literal(default: object) -> bool:
    return default is inspect.Parameter.empty or not re.search("[<>]|.{60}", repr(default))


def _block(kind: str, heading: str, body: str, depth: int) -> str:
    fence = "`" * depth
    return f"{fence}{{py:{kind}}} {heading}\n\n{body}\n{fence}\n"


def _defined_as(listed: str) -> str:
    """Where the code of a listed name is: a package gathers names from its modules, and a class inherits."""
    item = pkgutil.resolve_name(listed)
    item = getattr(item, "fget", None) or getattr(item, "func", item)
    if inspect.isclass(item) or inspect.isroutine(item):
        return f"{item.__module__}.{item.__qualname__}"
    return listed


def _members(owner: type) -> Iterator[str]:
    for name, member in vars(owner).items():
        if name.startswith("_"):
            continue
        if inspect.isroutine(member) and not hasattr(member, "attrname"):
            method = getattr(owner, name)
            yield _block("method", name + _signature(method), _markdown(method), 4)
        elif isinstance(member, property) or hasattr(member, "attrname"):
            yield _block("property", name, _markdown(member), 4)


def _entries(module: ModuleType) -> Iterator[str]:
    yield _markdown(module) + "\n"
    for name in sorted(module.__all__, key=lambda name: not name.islower()):  # functions first
        item, qualified = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.isclass(item):
            body = "\n\n".join([_markdown(item), *_members(item)])
            yield _block("class", qualified + _signature(item), body, 5)
        elif isinstance(item, ModuleType):
            yield from _entries(item)
        elif callable(item):
            yield _block("function", qualified + _signature(item), _markdown(item), 5)
        else:
            choices = ", ".join(f"`{choice}`" for choice in item) if isinstance(item, Iterable) else ""
            yield _block("data", qualified, choices, 5)


class _Generated(SphinxDirective):
    def parsed(self, text: str) -> list[nodes.Node]:
        holder = nodes.Element()
        self.state.nested_parse(StringList(text.splitlines()), self.content_offset, holder)
        return holder.children


class PackageReference(_Generated):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        entries = self.parsed("\n".join(_entries(importlib.import_module(self.arguments[0]))))
        for entry in entries:
            for signature in entry.findall(addnodes.desc_signature):
                address = link_to_source(self.env.docname, _defined_as(signature["fullname"]))
                signature += nodes.reference("", "source", refuri=address, internal=True, classes=["source"])
        return entries


class PackageVersions(_Generated):
    has_content = True

    def run(self) -> list[nodes.Node]:
        rows = [f"| {name} | {version(name)} |" for name in " ".join(self.content).split()]
        python = f"| Python | {platform.python_version()} |"
        return self.parsed("\n".join(["| Package | Version |", "|---|---|", python, *rows]))


def setup(app: Sphinx) -> None:
    app.add_directive("package-reference", PackageReference)
    app.add_directive("package-versions", PackageVersions)
