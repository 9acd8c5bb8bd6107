"""A conclusion as a test that runs again for any parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple


class Outcome(NamedTuple):
    """A measured value, and whether it bears the conclusion out. None where these settings cannot test it."""

    value: float | None
    holds: bool | None


UNTESTED = Outcome(None, None)
STATES = {True: "holds", False: "does not hold", None: "cannot be tested"}
WHOSE = {"document": "the document's", "ours": "ours"}


@dataclass(frozen=True, eq=False)
class Finding:
    """One conclusion. All its text is plain, and true of any parameters.

    id: lower case with hyphens. A cell's `rests_on` and the JSON name it, so it never changes.
    statement: the conclusion, in one sentence that holds no computed number.
    reading: the value in words, with one format field: "Catch's slope is {:.2f} times the next".
    rule: when it holds: "above 1".
    caveat: the guess of ours or the invented data that it hangs on, as a clause: "in simulated stocks".
    evidence: the label of the exhibit that shows it.
    overturned_by: a legal setting that reverses it, or None if we know of none.
    headline: whether the first page quotes it.
    """

    id: str
    statement: str
    whose: Literal["document", "ours"]
    test: Callable[[Any], Outcome]
    _: KW_ONLY
    reading: str
    rule: str
    evidence: str
    overturned_by: Mapping[str, object] | None
    caveat: str = ""
    headline: bool = False

    @property
    def claim(self) -> str:
        """The statement, with the guess that it hangs on in the same sentence."""
        return self.statement.rstrip(".") + f" ({self.caveat.rstrip('.')})" * bool(self.caveat) + "."

    def outcome(self, parameters: Any) -> Outcome:
        value, holds = self.test(parameters)
        return Outcome(
            float(value) if value is not None and math.isfinite(value) else None,
            None if holds is None else bool(holds),
        )

    def read(self, outcome: Outcome) -> str:
        return "" if outcome.value is None else self.reading.format(outcome.value)


@dataclass(frozen=True)
class Assumption:
    """A parameter that a sensitivity page moves. `values` are in order, and include the default."""

    parameter: str
    title: str
    values: tuple[object, ...]
