"""Salmon age classes, in the three notations in common use."""

import re
from dataclasses import dataclass

from repro.common.errors import InputError

_GILBERT_RICH = re.compile(r"(\d{1,2})\s*(?:\(\s*(\d)\s*\)|_(\d))", re.ASCII)
_EUROPEAN = re.compile(r"(\d)\.(\d)", re.ASCII)
_TOTAL = re.compile(r"\d{1,2}", re.ASCII)


@dataclass(frozen=True)
class Age:
    """An age class of salmon. Fish of brood year b return in year b + ``total``.

    Parameters
    ----------
    total : int
        The age at return, counted from the year of spawning.
    freshwater : int, optional
        The Gilbert-Rich subscript, which is the year of life in which the fish went to sea. It is None if
        only the total age is known. Gilbert-Rich 5(3) is European 2.2.

    Examples
    --------
    >>> Age.parse("2.2")
    Age(total=5, freshwater=3)
    >>> print(Age.parse("5_3").sibling)
    4(3)
    """

    total: int
    freshwater: int | None = None

    def __post_init__(self) -> None:
        if self.total < 1:
            raise InputError(f"Age {self} is impossible: a total age is at least 1.")
        if self.freshwater is not None and not 1 <= self.freshwater <= self.total:
            raise InputError(f"Age {self} is impossible: the freshwater age runs from 1 to the total age.")

    @classmethod
    def parse(cls, label: object) -> "Age":
        """Read an age in any of the three usual notations.

        Parameters
        ----------
        label : object
            The age in Gilbert-Rich (``5(3)``, ``5_3``), European (``2.2``) or total-age (``5``) notation.

        Returns
        -------
        Age
            The age class.
        """
        text = str(label).strip()
        if match := _GILBERT_RICH.fullmatch(text):
            return cls(int(match[1]), int(match[2] or match[3]))
        if match := _EUROPEAN.fullmatch(text):
            return cls(int(match[1]) + int(match[2]) + 1, int(match[1]) + 1)
        if _TOTAL.fullmatch(text):
            return cls(int(text))
        raise InputError(f"{text!r} is not an age. Write it as 5(3), 5_3, 2.2 or 5.")

    @property
    def sibling(self) -> "Age | None":
        """The class that went to sea with this one and came back a year earlier, if there can be one."""
        if self.total <= (self.freshwater or 1):
            return None
        return Age(self.total - 1, self.freshwater)

    def __str__(self) -> str:
        return str(self.total) if self.freshwater is None else f"{self.total}({self.freshwater})"
