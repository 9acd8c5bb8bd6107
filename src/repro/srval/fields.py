"""One fixed-column field of a FORTRAN card: reading it, and punching a value into it."""

import functools
import math
import re
from dataclasses import KW_ONLY, dataclass
from numbers import Real

import numpy as np

from repro.common.errors import InputError, warn
from repro.common.phrases import quoted

__all__: list[str] = []

Value = int | float | str

NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[ED][+-]?\d+)?", re.ASCII | re.IGNORECASE)
DIGITS = "10I1"  # a seed, punched as ten separate digits
LARGEST = 1e30


@dataclass(frozen=True)
class Field:
    """A variable in its columns, counted from 1. `format` is An, In, Fn.0 or 10I1.

    A blank field reads as zero unless it is `required`. `low` itself is refused if `above_low`.
    """

    name: str
    first: int
    format: str
    _: KW_ONLY
    low: float = -LARGEST
    high: float = LARGEST
    above_low: bool = False
    required: bool = False

    @functools.cached_property
    def width(self) -> int:
        return 10 if self.format == DIGITS else int(self.format[1:].removesuffix(".0"))

    @functools.cached_property
    def last(self) -> int:
        return self.first + self.width - 1

    @property
    def is_text(self) -> bool:
        return self.format.startswith("A")

    @property
    def place(self) -> str:
        columns = f"column {self.first}" if self.width == 1 else f"columns {self.first}-{self.last}"
        return f"{columns} ({self.name})"

    def text(self, card: str) -> str:
        return card[self.first - 1 : self.last].ljust(self.width)

    def overwritten(self, card: str, text: str) -> str:
        return card[: self.first - 1].ljust(self.first - 1) + text.ljust(self.width) + card[self.last :]

    def read(self, card: str) -> Value:
        text = self.text(card)
        if self.required and not text.strip():
            raise InputError("the field is blank. Punch a value there.")
        if self.is_text:
            return text.rstrip()
        number = self._number(text.replace(" ", "0") if self.format == DIGITS else text)
        if not self.low <= number <= self.high or (self.above_low and number == self.low):
            raise InputError(f"{quoted(text.strip() or 'blank')} is out of range. Give {self._allowed()}.")
        return number

    def _number(self, text: str) -> int | float:
        is_whole, word = "I" in self.format, text.strip(" ") or "0"
        if not (re.fullmatch(r"[+-]?[0-9]+", word) if is_whole else NUMBER.fullmatch(word)):
            wanted = "a whole number" if is_whole else "a number, with a point as its decimal mark,"
            raise InputError(f"{quoted(word)} cannot be read as {self.format}. Punch {wanted} in the field.")
        # FORTRAN IV took trailing blanks for zeros and later versions skip them, so "5 " is 50 or 5.
        if text.endswith(" ") and re.fullmatch(r"[+-]?0*[1-9][0-9]*", word):
            remedy = "" if is_whole else "Add a decimal point, or "
            raise InputError(
                f"{quoted(word)} is followed by blanks, which FORTRAN IV reads as zeros. "
                + f"{remedy}move it right to end in column {self.last}.".capitalize()
            )
        return int(word) if is_whole else float(word.upper().replace("D", "E"))

    def _allowed(self) -> str:
        if self.high < LARGEST:
            return f"a value from {self.low:g} to {self.high:g}"
        if self.low == -LARGEST:
            return f"a value smaller than {LARGEST:g}"
        return f"a value {'above' if self.above_low else 'of at least'} {self.low:g}, and below {LARGEST:g}"

    def punched(self, card: str, value: object) -> str:
        """`card` with `value` in this field. A real number is rounded to fit, with a warning."""
        if self.is_text:
            if not (isinstance(value, str) and value.isprintable()):
                raise InputError(f"{quoted(value)} is not plain text on one line. Give a string.")
            text = value
        elif not (isinstance(value, Real) and value <= LARGEST and not value < -LARGEST):
            raise InputError(f"{quoted(value)} cannot be punched. Give a number smaller than {LARGEST:g}.")
        elif "I" not in self.format:
            text = _fitted(float(value), self.width).rjust(self.width)
            if float(text) != value:
                warn(f"{self.name} has {self.width} columns, so {value} was punched as {text.strip()}.")
        elif value != math.floor(value):
            raise InputError(f"{value} cannot be punched as {self.format}. Give a whole number.")
        else:
            text = str(math.floor(value)).rjust(self.width, "0" if self.format == DIGITS else " ")
        if len(text) > self.width:
            raise InputError(f"{quoted(text)} does not fit. Give a value of at most {self.width} characters.")
        return self.overwritten(card, text)


def _fitted(number: float, width: int) -> str:
    """The spelling with most digits that fits, or else the shortest."""
    for digits in range(width, 0, -1):
        plain = np.format_float_positional(number, digits, fractional=False, trim=".")
        power = np.format_float_scientific(number, digits - 1, trim=".", exp_digits=1).upper()
        spellings = [plain, re.sub(r"^(-?)0\.", r"\1.", plain), plain.rstrip("."), power.replace("+", "")]
        for text in spellings:
            if len(text) <= width:
                return text
    return min(spellings, key=len)
