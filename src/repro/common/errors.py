"""The one error and the one warning that a user's input can draw."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

__all__: list[str] = []


class InputError(ValueError):
    """The input cannot be used, and the message names the place and the remedy."""


class DataWarning(UserWarning):
    """The input was used, but something was left out, was assumed, or makes no biological sense."""


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a name outside `valid`, with the nearest valid one."""
    names = list(valid)
    nearest = get_close_matches(name, names, n=1, cutoff=0.0)
    if not nearest:
        return InputError(f"Unknown {kind} {name!r}: there are none to choose from.")
    return InputError(f"Unknown {kind} {name!r}. Did you mean {nearest[0]!r}? Valid: {', '.join(names)}.")


@contextmanager
def held_warnings(*, reissue: bool = False) -> Iterator[list[str]]:
    """List each DataWarning once, to be shown beside its result. An error comes alone, without them.

    Other warnings are passed on at the end, and with `reissue` the listed ones too.
    """
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        yield texts
    for category, text in dict.fromkeys((warning.category, str(warning.message)) for warning in caught):
        if category is DataWarning:
            texts.append(text)
        if reissue or category is not DataWarning:
            warnings.warn(text, category, stacklevel=4)


def warn(message: str) -> None:
    """Tell the user that something was left out or assumed."""
    warnings.warn(message, DataWarning, stacklevel=2)
