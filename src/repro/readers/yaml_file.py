"""A user's YAML file of parameters or options, within limits on its size and its aliases."""

import os
from typing import Any, NamedTuple

import yaml

from repro.common.errors import InputError
from repro.common.phrases import quoted
from repro.readers.text import read_text

__all__: list[str] = []

MOST_CHARACTERS = 1_000_000
MOST_VALUES = 50_000
MOST_LEVELS = 20


class Entry(NamedTuple):
    """One `NAME: VALUE` of the file.

    The value is PyYAML's node, which keeps the text as it was typed. YAML's own guesses would make 010 eight
    and `no` false.
    """

    name: str
    line: int
    node: Any


def _check_extent(text: str, path: object, remedy: str) -> None:
    """An alias counts as all that it stands for, since a few of them can stand for millions of values."""
    values = characters = 0
    opened: list[tuple[str | None, int, int]] = []
    anchors: dict[str | None, tuple[int, int]] = {}
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.AliasEvent):
            more = anchors.get(event.anchor, (0, 0))
            values, characters = values + more[0], characters + more[1]
        elif isinstance(event, yaml.ScalarEvent):
            anchors[event.anchor] = (1, len(event.value))
            values, characters = values + 1, characters + len(event.value)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values, characters))
            anchors[event.anchor] = (MOST_VALUES, 0)  # a list that holds itself has no end
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, values_before, characters_before = opened.pop()
            anchors[anchor] = (values - values_before, characters - characters_before)
        place = f"{path}, line {event.start_mark.line + 1}"
        if len(opened) > MOST_LEVELS:
            raise InputError(f"{place}: a value is nested too deep. {remedy}")
        if values > MOST_VALUES or characters > MOST_CHARACTERS:
            raise InputError(
                f"{place}: the file holds more than {MOST_VALUES:,} values or {MOST_CHARACTERS:,} "
                f"characters, if each alias (*name) counts as all that it stands for. {remedy}"
            )


def read_entries(path: str | os.PathLike[str], contents: str, remedy: str) -> list[Entry]:
    """The file's entries in order, with any that are repeated.

    `contents` says what the file should hold, such as "parameters", and `remedy` how to write them.
    """
    text = read_text(path)
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{path} is longer than the limit of {MOST_CHARACTERS:,} characters. {remedy}")
    try:
        _check_extent(text, path, remedy)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{place}: this is not YAML. {remedy}") from None
    if root is None:
        raise InputError(f"{path} holds no {contents}. Check that it is the right file. {remedy}")
    if root.id != "mapping" or any(key.id != "scalar" for key, _ in root.value):
        raise InputError(f"{path} holds no {contents}: it starts with {quoted(text.strip())}. {remedy}")
    return [Entry(key.value, key.start_mark.line + 1, node) for key, node in root.value]
