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
    """Values stay text, as on the command line: YAML's own guesses would make 010 eight and `no` false."""
    import yaml

    from repro.readers.text import read_text

    remedy = "Write one NAME: VALUE a line, and a list as [1, 2]."
    try:
        tree = yaml.compose(read_text(path), yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(f"{path}{f', line {mark.line + 1}' if mark else ''}: not YAML. {remedy}") from None
    if not isinstance(tree, yaml.MappingNode):
        raise InputError(f"{path} holds no parameters. {remedy}")
    values: dict[str, object] = {}
    for key, node in tree.value:
        place, is_list = f"{path}, line {key.start_mark.line + 1}", isinstance(node, yaml.SequenceNode)
        items = node.value if is_list else [node]
        if not all(isinstance(item, yaml.ScalarNode) for item in (key, *items)):
            raise InputError(f"{place}: a value is nested too deep. {remedy}")
        if key.value in values:
            raise InputError(f"{place}: {key.value!r} is given twice. Give it once.")
        texts = [None if item.tag.endswith(":null") else item.value for item in items]
        values[key.value] = texts if is_list else texts[0]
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
