"""A document's parameters as the commands take them: `-p`, a YAML file, and `--vary`."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import click

from repro.cli._shared import encoding_option
from repro.common.digests import files_in
from repro.common.errors import InputError

__all__: list[str] = []

F = TypeVar("F", bound=Callable[..., Any])
_ITEM = re.compile(r"\s*(\[[^\]]*\]|[^,]*)\s*(?:,|$)")


def parameter_options(command: F) -> F:
    """`-p` and `-f`, passed on as `settings` and `file`, and `--encoding` for the files that they name."""
    command = click.option(
        "-f",
        "--file",
        type=click.Path(path_type=Path),
        metavar="FILE.yaml",
        help="Read parameters from this file, with one NAME: VALUE on each line. A -p overrides the file.",
    )(encoding_option(command))
    return click.option(
        "-p",
        "--parameter",
        "settings",
        multiple=True,
        metavar="NAME=VALUE",
        help="Set a parameter; write a list as 1,2,3. `repro list CHAPTER` describes them all.",
    )(command)


def parse_settings(settings: tuple[str, ...]) -> dict[str, str]:
    """Repeated NAME=VALUE options as a mapping."""
    values: dict[str, str] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"{setting!r} has no value. Write NAME=VALUE.")
        if name in values:
            raise InputError(f"Parameter {name!r} is given twice. Give it once; a list is written 1,2,3.")
        values[name] = value
    return values


def alternatives(text: str) -> list[str]:
    """'a,[b,c]' as 'a' and '[b,c]'."""
    return list(dict.fromkeys(item.strip() for item in _ITEM.findall(text) if item.strip()))


def _read_file(path: Path) -> dict[str, object]:
    """Values stay text, as on the command line."""
    from repro.readers.yaml_file import read_entries

    remedy = "Write one NAME: VALUE on each line, and a list as [1, 2]."
    values: dict[str, object] = {}
    for name, line, node in read_entries(path, "parameters", remedy):
        is_list = node.id == "sequence"
        items = node.value if is_list else [node]
        if any(item.id != "scalar" for item in items):
            raise InputError(f"{path}, line {line}: a value is nested too deep. {remedy}")
        if name in values:
            raise InputError(f"{path}, line {line}: {name!r} is given twice. Give it once.")
        texts = [None if item.tag.endswith(":null") else item.value for item in items]
        values[name] = texts if is_list else texts[0]
    return values


def chosen_values(
    settings: tuple[str, ...], file: Path | None, paths: Iterable[str] = ()
) -> dict[str, object]:
    """The file's values, and over them those of `-p`.

    `paths` are the parameters that name an input. One that is not found from the working directory is looked
    for beside the file, so that a rerun's parameters.yaml works from anywhere.
    """
    values = _read_file(file) if file else {}
    for name in paths:
        path = values.get(name)
        if file and isinstance(path, str) and not files_in(Path(path)) and files_in(file.parent / path):
            values[name] = str(file.parent / path)
    return values | parse_settings(settings)
