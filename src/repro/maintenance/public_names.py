"""The names that the library reference documents, and the check of their docstrings."""

import functools
import importlib
import inspect
import re
from collections.abc import Iterator

__all__: list[str] = []

PACKAGES = (
    "repro.stock",
    "repro.ricker",
    "repro.forecast",
    "repro.vpa",
    "repro.multistock",
    "repro.multistock.terms",
    "repro.srval",
    "repro.readers",
    "repro.errors",
)
# An argument's earlier name, which still works but is not documented, by the name that replaced it.
EARLIER_ARGUMENTS = {"confidence": "level"}

# These ask for the summary on a line below the quotes, for more than a summary, and for a "See Also".
_NOT_REQUIRED = {"GL01", "ES01", "SA01"}
_EXAMPLES = "EX01"


def public_names() -> Iterator[tuple[str, object]]:
    """Each name in a documented package's `__all__`, in full, with what it stands for."""
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield f"{package.__name__}.{name}", getattr(package, name)


def _members(name: str, owner: type) -> Iterator[tuple[str, object]]:
    for key, member in vars(owner).items():
        is_callable = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
        if not key.startswith("_") and (
            is_callable or isinstance(member, property | functools.cached_property)
        ):
            yield f"{name}.{key}", getattr(owner, key)


def _faults(name: str, item: object, *, needs_example: bool) -> Iterator[str]:
    from numpydoc.validate import validate

    text = inspect.getdoc(item) or ""
    is_inherited = bool(text) and not item.__doc__
    if is_inherited or ":meta private:" in text:
        return
    for code, message in validate(name)["errors"]:
        is_earlier = code == "PR01" and any(
            f"{{'{old}'}}" in message and f"{new} :" in text for new, old in EARLIER_ARGUMENTS.items()
        )
        is_private = code == "PR01" and "{'" in message and not re.search(r"[{ ]'[^_]", message)
        if not (
            code in _NOT_REQUIRED or is_earlier or is_private or (code == _EXAMPLES and not needs_example)
        ):
            yield f"{name}: {code} {message}"


def docstring_faults() -> Iterator[str]:
    """What numpydoc's validation finds in the public functions, classes, methods and properties."""
    for name, item in public_names():
        if callable(item):
            yield from _faults(name, item, needs_example=not inspect.isclass(item))
        if inspect.isclass(item):
            for member_name, member in _members(name, item):
                yield from _faults(member_name, member, needs_example=False)
