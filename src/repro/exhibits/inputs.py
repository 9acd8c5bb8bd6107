"""A document's input data, as files that a reader can edit and as values that can be compared."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Inputs:
    """How `repro inputs` exports a document's data, and how a rerun tells what was edited.

    Parameters
    ----------
    parameter : str
        The parameter that names the edited copy.
    files : callable
        Returns the text of each file by its name. If there is one file, the parameter names that file;
        otherwise it names their folder.
    values : callable
        Takes the document's parameters, and returns every input value in use under a label that a reader
        understands, such as "Catch in 1996 at age 3".
    settings : mapping, optional
        Any other parameters that a rerun on the files needs in order to give the book's results.
    note : str, optional
        What the reader should know about the files, such as which values we recovered.
    assumed : callable, optional
        Takes the document's parameters, and returns sentences that say what was filled in, assumed or left
        out when the reader's files were read. `repro findings` gives them as warnings, because it has no page
        on which to show them.
    """

    parameter: str
    files: Callable[[], Mapping[str, str]]
    values: Callable[[Any], Mapping[str, float | str]]
    settings: Mapping[str, object] = field(default_factory=dict)
    note: str = ""
    assumed: Callable[[Any], Sequence[str]] = lambda _: ()
