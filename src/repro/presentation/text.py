"""Numbers as text, and users' text kept as text."""

import csv
import io
import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from repro.concordance.cell import Cell, Value, as_value
from repro.exhibits.digits import as_decimal, last_digit

_GROUPED_FROM = 10_000  # so that years get no comma


def literal(text: object) -> str:
    """`text` escaped so that Markdown shows it as typed: no markup, HTML or maths."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", lambda match: "\\" + match.group(), str(text))
    return " ".join(escaped.split())


def prose(text: str) -> str:
    """Our own plain text as Markdown. Unlike `literal`, it stays legible where nothing renders it."""
    return re.sub(r"[\\`*_<\[\]$&|]", r"\\\g<0>", text)


def settled(number: float) -> float:
    """Drop the last bits, so that a value on a rounding boundary prints alike on every processor."""
    return float(f"{number:.10g}")


def format_of(printed: str) -> str | None:
    """The format that shows our value to the digits of a printed one."""
    number = as_decimal(printed)
    if number is None:
        return None
    _, digits, exponent = number.as_tuple()
    return f".{len(digits) - 1}e" if "e" in printed.lower() else f".{-int(exponent)}f"


def formatted(value: Value, digits: int | str | None = None) -> str:
    """`value` to `digits` decimals or in that format; by default to four significant digits.

    The format "3s" rounds to three significant digits and writes no exponent: 1,160,000.
    """
    if value is None or isinstance(value, str):
        return value or ""
    if not math.isfinite(value):
        return str(value)
    number = settled(value)
    if isinstance(digits, str) and re.fullmatch(r"\ds", digits):
        figures, number = int(digits[0]), float(f"{number:.{digits[0]}g}")
        decimals = 0 if number.is_integer() else figures - 1 - math.floor(math.log10(abs(number)))
        return f"{number:z,.{decimals}f}"
    if digits is None:
        if number != 0 and not 1e-4 <= abs(number) < 1e12:
            digits = ".3e"
        else:
            digits = 0 if number.is_integer() else max(0, 3 - math.floor(math.log10(abs(number))))
    spec = f".{digits}f" if isinstance(digits, int) else digits
    if re.fullmatch(r"\.\d+[fe%]", spec):
        spec = ("z," if abs(number) >= _GROUPED_FROM else "z") + spec
    return format(number, spec)


def as_printed(text: str) -> str:
    """Printed text, with large numbers grouped as ours are so that the two compare at a glance."""
    number = as_decimal(text)
    return f"{number:,}" if number is not None and abs(number) >= _GROUPED_FROM else text


def place_of(cell: Cell) -> str:
    """Where a printed value stands in its table: its row and column, or the statement that it belongs to."""
    return cell.row if cell.column == "value" else f"{cell.row}, {cell.column}"


def agreeing_range(cell: Cell) -> tuple[str, str]:
    """The lowest and highest value that could have been printed, to these digits, and agree."""
    if cell.low is None or cell.high is None:
        return "", ""
    unit, spec = last_digit(cell.printed), format_of(cell.printed)
    low, high = np.ceil(cell.low / unit) * unit, np.floor(cell.high / unit) * unit
    return formatted(low, spec), formatted(high, spec)


def _csv_field(entry: object) -> str:
    value = as_value(entry)
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        is_formula = value.lstrip().startswith(("=", "+", "-", "@")) and as_decimal(value) is None
        return f"'{value}" if is_formula else value
    return "" if value is None else f"{value:.12g}"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_field, row) for row in rows)
    return buffer.getvalue()


def frame_csv(frame: pd.DataFrame) -> str:
    return csv_text([[frame.index.name, *frame.columns], *frame.itertuples(name=None)])
