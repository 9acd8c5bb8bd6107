"""A conclusion as a test that runs again for any parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple, Self


class _Measured(NamedTuple):
    value: float | None
    holds: bool | None


class Outcome(_Measured):
    """The result of testing a finding. It unpacks as ``value, holds``.

    Parameters
    ----------
    value : float or None
        The number that the finding's rule is applied to.
    holds : bool or None
        Whether the result supports the conclusion, or None if these settings cannot test it.
    result : str, optional
        The result as a sentence in its natural units, or the reason why there is none.
    """

    result: str = ""

    def __new__(cls, value: float | None, holds: bool | None, result: str = "") -> Self:
        outcome = super().__new__(cls, value, holds)
        outcome.result = result
        return outcome

    def differs_from(self, other: "Outcome") -> bool:
        """The sentence counts too: a share can stay at 100% while the numbers behind it move."""
        return self != other or self.result != other.result


UNTESTED = Outcome(None, None)
STATES = {True: "supported", False: "not supported", None: "cannot be tested"}
WHOSE = {"document": "the authors'", "ours": "ours"}


@dataclass(frozen=True, eq=False)
class Finding:
    """One conclusion, the authors' or ours. All its text is plain, and true of any parameters.

    Parameters
    ----------
    id : str
        A name in lower case with hyphens. JSON files and notebooks refer to it, so it never changes.
    statement : str
        The conclusion, in one sentence that holds no computed number.
    whose : {"document", "ours"}
        Who drew the conclusion.
    test : callable
        Takes the document's parameters and returns an `Outcome`.
    rule : str
        When the conclusion counts as supported, as a sentence.
    evidence : str
        The label of the table or figure that shows the result.
    overturned_by : mapping or None
        A legal setting that reverses the verdict at the defaults, or None if we know of none.
    reading : str, optional
        A sentence with one format field for the value, used when the outcome has no `result` of its own.
    caveat : str, optional
        The guess or the simulated data that the result depends on, as a sentence.
    headline : bool, optional
        Whether this is one of the document's main conclusions.
    fixed : bool, optional
        True if no parameter can affect the result, so that a rerun does not test it.
    """

    id: str
    statement: str
    whose: Literal["document", "ours"]
    test: Callable[[Any], Outcome]
    _: KW_ONLY
    rule: str
    evidence: str
    overturned_by: Mapping[str, object] | None
    reading: str = ""
    caveat: str = ""
    headline: bool = False
    fixed: bool = False

    @property
    def claim(self) -> str:
        """The statement, followed by its caveat."""
        return " ".join(sentence(text) for text in (self.statement, self.caveat) if text)

    def outcome(self, parameters: Any) -> Outcome:
        """Test the conclusion with these parameters."""
        tested = self.test(parameters)
        value, holds = tested
        return Outcome(
            float(value) if value is not None and math.isfinite(value) else None,
            None if holds is None else bool(holds),
            tested.result,
        )

    def read(self, outcome: Outcome) -> str:
        """The outcome in words."""
        if outcome.result or outcome.value is None:
            return outcome.result
        return self.reading.format(outcome.value)


def sentence(text: str) -> str:
    """The text with a full stop, and with a capital unless it opens with a symbol such as α."""
    opening = text[:1].upper() if text[:1].isascii() else text[:1]
    return f"{opening}{text[1:]}".rstrip(".") + "." if text else ""


@dataclass(frozen=True)
class Assumption:
    """A parameter that a sensitivity page moves. `values` are in order, and include the default."""

    parameter: str
    title: str
    values: tuple[object, ...]


class Robustness(NamedTuple):
    """In how many of the settings tried a finding is supported.

    The settings are the defaults and each other value of every assumption that affects the finding, changed
    one at a time. Settings that cannot test it are left out. If no assumption affects it, `tried` is 1.
    """

    supported: int
    tried: int

    def in_words(self) -> str:
        if self.tried <= 1:
            return "None of the settings tried affects it." if self.tried else ""
        if self.tried == 2 and self.supported != 1:
            return f"It holds in {'both' if self.supported else 'neither'} of the settings tried."
        share = {self.tried: "all", 0: "none of the"}.get(self.supported, f"{self.supported} of the")
        return f"It holds in {share} {self.tried} settings tried."


class Agreement(NamedTuple):
    """How a document's printed results compare with ours, as the scoreboard counts them.

    `compared` is the sum of `exact`, `close`, `consistent`, `explained` (the values that hold or inherit an
    erratum) and `unexplained`. `errors` is the number of distinct errors that we attribute to the authors.
    """

    compared: int
    exact: int
    close: int
    consistent: int
    explained: int
    unexplained: int
    errors: int


@dataclass(frozen=True)
class Results:
    """What a document's summary is written from.

    `outcomes` are for these `parameters`, by the finding's id. `robustness` describes the settings around
    the book's defaults. `agreement` is None in a rerun, where nothing is compared with the original.
    """

    parameters: Any
    outcomes: Mapping[str, Outcome]
    robustness: Mapping[str, Robustness]
    agreement: Agreement | None
