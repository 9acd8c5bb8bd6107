"""A command's options kept in a YAML file, and options that are given for one name at a time."""

from typing import Any

import click

from repro.common.errors import InputError, unknown_name

__all__: list[str] = []

_NOT_SETTINGS = ("settings", "out", "as_json", "help")
_REMEDY = "Write a line such as 'plus-group: 9' for each option."


class Named(click.ParamType):
    """NAME=VALUE, as a pair. The name may itself contain an equals sign."""

    def __init__(self, label: str, value_type: click.ParamType) -> None:
        self.name, self.value_type = f"NAME={label}", value_type

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, Any]:
        name, _, text = value.rpartition("=")
        if not name.strip():
            self.fail(f"{value!r} is not {self.name}.", param, ctx)
        return name.strip(), self.value_type.convert(text.strip(), param, ctx)


def load_settings(context: click.Context, _option: click.Parameter, path: str | None) -> None:
    """Make the file's values the defaults of the options that they name."""
    if path is None:
        return
    from repro.readers.yaml_file import read_entries

    options = {
        option.opts[0].removeprefix("--"): option
        for option in context.command.params
        if isinstance(option, click.Option) and option.name not in _NOT_SETTINGS
    }
    context.default_map = {}
    for key, _, value in read_entries(path, "options", _REMEDY):
        option = options.get(key.removeprefix("--").replace("_", "-"))
        if option is None:
            raise InputError(f"{path}: {unknown_name('setting', key, options)}")
        if option.name in context.default_map:
            raise InputError(f"{path}: {key} is set twice. Keep one.")
        texts = _texts(value)
        if not texts or (len(texts) > 1 and not option.multiple):
            raise InputError(f"{path}: {key} needs one value, written as on the command line.")
        try:
            for text in texts:
                option.type.convert(text, option, context)
        except click.BadParameter as error:
            raise InputError(f"{path}, {key}: {error.message}") from None
        is_flag = option.is_flag and option.type.convert(texts[0], option, context)
        context.default_map[str(option.name)] = (
            texts if option.multiple else is_flag if option.is_flag else texts[0]
        )


def _texts(node: Any) -> list[str]:
    """A value as the words of the command line: one for each item of a list, NAME=VALUE for a mapping."""

    def items(node: Any) -> list[Any]:
        return node.value if node.id == "sequence" else [node]

    pairs = node.value if node.id == "mapping" else [(None, node)]
    words = [(key, item) for key, value in pairs for item in items(value)]
    if any(part is not None and part.id != "scalar" for word in words for part in word):
        return []
    return [item.value if key is None else f"{key.value}={item.value}" for key, item in words]
