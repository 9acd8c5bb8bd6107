"""What every analysis of a user's data can do: print, turn into JSON, show its exhibits, write a report."""

import functools
import inspect
import os
import textwrap
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, ParamSpec, TypeVar

import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.common.provenance import Provenance, recording, typed_command, without_folders
from repro.exhibits import Exhibit

__all__ = ["Analysis"]

_WIDTH = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(ABC):
    """The result of analysing your own data, which prints as a short table with its conclusions.

    Parameters
    ----------
    source : str
        The path that was read, or a phrase that stands for a DataFrame.
    warnings : tuple of str
        The text of every `~repro.DataWarning`: what was left out, what was assumed and what looks wrong.
    """

    source: str
    warnings: tuple[str, ...]
    # The command or call that made it, and the digest of each file that was read. `recorded` fills it in.
    _origin: dict[str, Any] = field(default_factory=dict, init=False)

    _command: ClassVar[str]
    _title: ClassVar[str]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the results as the command prints them with ``--json``.

        Returns
        -------
        dict
            The results, with NaN where the JSON has null.
        """

    @abstractmethod
    def _findings(self) -> list[str]:
        """Paragraphs of plain text, the answer first."""

    def _cautions(self) -> list[str]:
        """Reasons not to take the result at its word, which come before it. Each is a warning as well."""
        return []

    def _heading(self) -> str:
        return self._title

    @abstractmethod
    def _short_table(self) -> str: ...

    @abstractmethod
    def _exhibits(self) -> Iterator[Exhibit]: ...

    def exhibits(self) -> dict[str, Exhibit]:
        """Return the tables and figures of the report.

        Returns
        -------
        dict
            Each table or figure by its label. The ``values`` of a table are a DataFrame.
        """
        return {exhibit.label: exhibit for exhibit in self._exhibits()}

    def show(self, *labels: str) -> None:
        """Display tables and figures of the report in Jupyter.

        Parameters
        ----------
        *labels : str
            The labels of those to show. All are shown if none is named.
        """
        from repro.presentation import show

        exhibits = self.exhibits()
        for label in labels:
            if label not in exhibits:
                raise unknown_name("exhibit", label, exhibits)
        show(*(exhibits[label] for label in labels or exhibits), prefix=self._command)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the HTML report, with its tables as CSV files and as a workbook.

        This is what the command does with ``--out``. Either all of the files are written, or none is.

        Parameters
        ----------
        folder : str or path-like
            The folder to write to. Your own files in it are never replaced.
        """
        from repro.presentation.report import write_report

        blocks = self._blocks()
        with warnings.catch_warnings():
            # A name in a script that the plots' font lacks shows as boxes there, and whole in the tables.
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            write_report(Path(folder), self._command, self._heading(), blocks, provenance=self._provenance())

    def _blocks(self) -> list[str | Exhibit]:
        """The report's Markdown and exhibits, in order."""
        from repro.presentation.text import literal

        return [
            f"Data: {literal(without_folders(self.source))}",
            *(f"**Caution.** {literal(caution)}" for caution in self._cautions()),
            *map(literal, self._findings()),
            *self._list_of_warnings(),
            "## Results",
            *self._exhibits(),
        ]

    def _list_of_warnings(self) -> list[str]:
        from repro.presentation.text import literal

        others = [text for text in self.warnings if not text.endswith(tuple(self._cautions()))]
        others = [text.replace(self.source, without_folders(self.source)) for text in others]
        return ["## Warnings", "\n".join(f"- {literal(warning)}" for warning in others)] if others else []

    def _provenance(self) -> Provenance:
        return Provenance.now(self._origin.get("command", ""), self._origin.get("files", {}))

    def __repr__(self) -> str:
        fill = functools.partial(textwrap.fill, width=_WIDTH, break_on_hyphens=False)
        answer, *rest = map(fill, self._findings())
        return "\n\n".join([*map(fill, self._cautions()), answer, self._short_table(), *rest])


P = ParamSpec("P")
A = TypeVar("A", bound=Analysis)


def _as_argument(value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return repr(without_folders(str(value)))
    if isinstance(value, bool | int | float | list | tuple | dict | range | None):
        return repr(value)
    return f"<{type(value).__name__}>"


def recorded(analyse: Callable[P, A]) -> Callable[P, A]:
    """Let an analysis remember how it was made, for its report."""

    @functools.wraps(analyse)
    def with_record(*args: P.args, **kwargs: P.kwargs) -> A:
        with recording() as files:
            result = analyse(*args, **kwargs)
        given = inspect.signature(analyse).bind(*args, **kwargs).arguments
        arguments = ", ".join(f"{name}={_as_argument(value)}" for name, value in given.items())
        command = typed_command() or f"repro.stock.{analyse.__name__}({arguments})"
        result._origin.update(command=command, files=dict(files))
        return result

    return with_record


@contextmanager
def errors_naming(source: str, remedy: str = "") -> Iterator[None]:
    """The methods know no files, so their refusals get the file's name here."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}{remedy}") from None


def amount(value: float) -> str:
    """A number of fish or tonnes in any unit: whole above 1,000, else to three digits."""
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e15 else f"{value:z.3g}"


def plain_table(frame: pd.DataFrame) -> str:
    return frame.to_string(index=False, float_format=amount, na_rep="")
