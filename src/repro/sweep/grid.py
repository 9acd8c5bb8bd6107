"""The settings of a sweep, and its division into tasks."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from repro.common.errors import InputError, unknown_name
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import CASES

CHAPTER_SETTINGS = (
    "survival",
    "high_survival",
    "years",
    "replicates",
    "target_cv",
    "yearling_ratio",
    "gamma",
    "seed",
)
SETTINGS = ("case", "alpha", *CHAPTER_SETTINGS)
DEFAULT_REPEATS = 200
# Repeats are simulated side by side. Fixed blocks keep even the last bits independent of the workers.
REPEATS_PER_TASK = 50
MOST_TASKS = 1_000_000

Point = tuple[Any, ...]  # one value for each of SETTINGS


class Task(NamedTuple):
    point: Point
    repeats: range

    @property
    def name(self) -> str:
        digest = hashlib.sha256(json.dumps(self.point).encode()).hexdigest()[:20]
        return f"{digest}-{self.repeats.start}-{self.repeats[-1]}"


@dataclass(frozen=True)
class Grid:
    """Sorted values for every setting. No values of `alpha` means the testimony's own in each Case."""

    values: Mapping[str, tuple[Any, ...]]
    repeats: int

    @classmethod
    def checked(cls, given: Mapping[str, Sequence[object]], repeats: int = DEFAULT_REPEATS) -> "Grid":
        """A grid from text or numbers. Settings that are left out take the chapter's defaults."""
        values: dict[str, tuple[Any, ...]] = {"case": tuple(CASES), "alpha": ()}
        values |= {name: (Parameters.model_fields[name].default,) for name in CHAPTER_SETTINGS}
        for name, entries in given.items():
            if name not in SETTINGS:
                raise unknown_name("setting", name, SETTINGS)
            if not entries:
                raise InputError(f"Setting {name} has no values. Write a list such as {name}=1,2.")
            values[name] = tuple(sorted({_checked(name, entry) for entry in entries}))
        Parameters.checked({name: max(values[name]) for name in ("years", "replicates")})
        grid = cls(values, repeats)
        if grid.size * math.ceil(repeats / REPEATS_PER_TASK) > MOST_TASKS:
            raise InputError(
                f"{grid.size:,} points with {repeats:,} repeats make over {MOST_TASKS:,} tasks. Split the "
                "study into several sweeps."
            )
        return grid

    def _runs(self) -> list[tuple[int, float]]:
        cases, alphas = self.values["case"], self.values["alpha"]
        return [(case, alpha) for case in cases for alpha in alphas or CASES[case].alphas]

    @property
    def size(self) -> int:
        return len(self._runs()) * math.prod(len(self.values[name]) for name in CHAPTER_SETTINGS)

    def points(self) -> Iterator[Point]:
        for run, *rest in itertools.product(self._runs(), *(self.values[name] for name in CHAPTER_SETTINGS)):
            yield (*run, *rest)

    def tasks(self, point: Point) -> list[Task]:
        every = range(self.repeats)
        return [Task(point, every[start : start + REPEATS_PER_TASK]) for start in every[::REPEATS_PER_TASK]]

    def covers(self, other: "Grid") -> bool:
        return (
            self.repeats >= other.repeats
            and set(self._runs()) >= set(other._runs())
            and all(set(self.values[name]) >= set(other.values[name]) for name in CHAPTER_SETTINGS)
        )

    def __str__(self) -> str:
        """As options of the command, leaving out the defaults."""
        defaults = Grid.checked({}).values
        options = [
            f"-p {name}={','.join(map(str, values))}"
            for name, values in self.values.items()
            if values != defaults[name]
        ]
        return " ".join([*options, f"--repeats {self.repeats}"])


def _checked(name: str, entry: object) -> Any:
    if name == "case":
        return int(_known_case(str(entry).strip()))
    if name == "alpha":
        try:
            return (Parameters.checked({"alphas": [entry]}).alphas or ())[0]
        except InputError as error:
            reason = str(error).partition("refused: ")[2].partition(" Allowed")[0]
            raise InputError(f"Setting alpha={entry!r} is refused: {reason}") from None
    # Years and replicates limit each other, so each is first tried with the least of the other.
    least = {"years": 16, "replicates": 20}
    return getattr(Parameters.checked(least | {name: entry}), name) + 0  # adding 0 turns -0.0 into 0.0


def _known_case(text: str) -> str:
    if text not in map(str, CASES):
        raise InputError(f"There is no Case {text!r}. Choose from {', '.join(map(str, CASES))}.")
    return text
