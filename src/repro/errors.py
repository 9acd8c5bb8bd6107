"""The error and the warning that a user's input can draw. Both are also importable from `repro`."""

from repro.common.errors import DataWarning, InputError
from repro.common.errors import held_warnings as held_warnings
from repro.common.errors import unknown_name as unknown_name
from repro.common.errors import warn as warn

__all__ = ["DataWarning", "InputError"]
