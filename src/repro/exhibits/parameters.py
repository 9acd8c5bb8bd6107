"""The base of each chapter's parameters: checked once, before anything runs."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, ClassVar, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationError, ValidationInfo, field_validator

from repro.common.digests import digests
from repro.common.errors import InputError, unknown_name

_BOUNDS = {
    "minimum": "≥ {}",
    "exclusiveMinimum": "> {}",
    "maximum": "≤ {}",
    "exclusiveMaximum": "< {}",
    "minItems": "at least {} of them",
    "maxItems": "at most {} of them",
}
_KINDS = {"integer": "whole number", "boolean": "true or false", "string": "text", "null": "none"}


def _allowed(schema: Mapping[str, Any]) -> str:
    if "anyOf" in schema:
        return " or ".join(map(_allowed, schema["anyOf"]))
    if "enum" in schema:
        return " | ".join(map(str, schema["enum"]))
    kind = _KINDS.get(schema.get("type", ""), schema.get("type", "value"))
    if kind == "array":
        kind = f"list ({_allowed(schema.get('items') or schema['prefixItems'][0])})"
    return ", ".join([kind, *(text.format(schema[key]) for key, text in _BOUNDS.items() if key in schema)])


def _choices(annotation: object) -> list[object]:
    """The types that a field admits, with unions opened and constraints dropped."""
    if get_origin(annotation) is Annotated:
        return _choices(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [choice for member in get_args(annotation) for choice in _choices(member)]
    return [annotation]


def as_typed(value: object) -> str:
    """A parameter's value as `-p` takes it."""
    if isinstance(value, list | tuple):
        return ",".join(map(as_typed, value))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


class Parameters(BaseModel):
    """Fields are numbers, booleans, strings, literals, or tuples of these, each with a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # The fields that name a file or a folder. Its content then counts in equality and in the repr, and so
    # in the key of every result that is cached on these parameters.
    FILES: ClassVar[tuple[str, ...]] = ()
    _contents: dict[str, dict[str, str]] = PrivateAttr(default_factory=dict)

    def model_post_init(self, context: Any, /) -> None:
        self._contents = {name: digests(path) for name, path in self.files().items()}

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        yield from super().__repr_args__()
        if self._contents:
            yield "contents", self._contents

    def files(self) -> dict[str, Path]:
        """The file or folder that replaces the book's own data, by the parameter that names it."""
        return {name: Path(getattr(self, name)) for name in self.FILES if getattr(self, name)}

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: object, info: ValidationInfo) -> object:
        """Accept what a command line gives: "1,2", "[1, 2]" or a lone value for a list, "none" for None."""
        choices = _choices(cls.model_fields[str(info.field_name)].annotation)
        if value is None or (type(None) in choices and str(value).lower() == "none"):
            return None
        if isinstance(value, bool) and bool not in choices:
            raise ValueError("true and false are not values of this parameter")
        if tuple not in map(get_origin, choices):
            return value
        if isinstance(value, str):
            return [item.strip(" '\"") for item in value.strip("[]() ").split(",") if item.strip()]
        return [value] if isinstance(value, int | float) else value

    def changes(self) -> dict[str, dict[str, Any]]:
        """The `default` and the `value` of each parameter that differs, as JSON would hold them."""
        defaults, values = (each.model_dump(mode="json") for each in (type(self)(), self))
        changed = [name for name in values if values[name] != defaults[name]]
        return {name: {"default": defaults[name], "value": values[name]} for name in changed}

    @property
    def names_a_file(self) -> bool:
        """Whether the data come from a user's file."""
        return bool(self.files())

    @classmethod
    def allowed(cls, name: str) -> str:
        """The range of one parameter, in words."""
        return _allowed(cls.model_json_schema()["properties"][name])

    @classmethod
    def checked(cls, values: Mapping[str, object]) -> Self:
        """Parameters from `values`, or an InputError for the first wrong name or value."""
        for name in values:
            if name not in cls.model_fields:
                raise unknown_name("parameter", name, cls.model_fields)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            problem = error.errors()[0]
            reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
            if not problem["loc"]:
                raise InputError(f"{reason}.") from None
            name = str(problem["loc"][0])
            raise InputError(
                f"Parameter {name}={values.get(name)!r} is refused: {reason}. Allowed: {cls.allowed(name)}."
            ) from None
