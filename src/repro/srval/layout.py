"""The order and the columns of SRVAL's cards, after Table 2-2 of Christensen, Kirk and Goodyear (1982)."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from repro.srval.fields import DIGITS, Field

__all__: list[str] = []

CARD_WIDTH = 80
FIRST_MATRIX_METHOD = 10
MATRIX_METHODS = 3
VALUES_PER_CARD = 8
UNREAD = ""  # the name of a field whose columns may hold anything


@dataclass(frozen=True)
class Slot:
    """The place of one card. `role` says what it holds, and is unique within a deck.

    A card is optional if it has an `is_present` test. A `closed` card may hold no number beyond its fields.
    """

    role: str
    fields: tuple[Field, ...] = ()
    _: KW_ONLY
    is_present: Callable[[str], bool] | None = None
    closed: bool = False


def slots(values: Mapping[str, Any]) -> Iterator[Slot]:
    """The cards in order. Counts decide what follows, so add each card to `values` before taking the next."""
    yield from _population()
    yield from _life_table(values["NAGE"])
    yield from _plot_flags(values["NREP"], values["NLAG"])
    for method in range(1, values["NLAG"] + 1):
        yield from _lag_method(method, values)
    if values["NSPMT"]:
        yield from _matrix_methods(values)
    if values["LAWFLG"] == 1:
        for year in range(1, values["NSIM"] + 1):
            yield data_slot(year, needs_flow=values["NPAR"] == 3)


def _comments(where: str, count: int) -> Iterator[Slot]:
    return (Slot(f"comment {number} {where}") for number in range(1, count + 1))


def _positive(name: str, first: int) -> Field:
    return Field(name, first, "F10.0", low=0, above_low=True)


def _population() -> Iterator[Slot]:
    yield Slot("the title")
    yield Slot("the noise in survival", (Field("SIGMA", 1, "F6.0", low=0), Field("COR", 8, "F6.0")))
    yield from _comments("above the options", 2)
    yield Slot(
        "the options",
        (
            Field("NPAR", 1, "I5", low=2, high=3),
            Field("IFDBK", 7, "I5", low=0, high=1),
            Field("IRAND", 13, "I5", low=0, high=1),
            Field("NLAG", 19, "I5", low=0, high=FIRST_MATRIX_METHOD - 1),
            Field("NSPMT", 25, "I5", low=0, high=MATRIX_METHODS),
            Field("NREP", 31, "I5", low=1, high=120),
            Field("NSIM", 37, "I5", low=1, high=26),
            Field("IPLTF", 43, "I5"),
            Field("IPCH", 49, "I5"),
            Field("TLC", 55, "A1"),
        ),
    )
    yield from _comments("above alpha", 3)
    yield Slot(
        "the true alpha",
        (Field("ALPHA", 11, "F8.0", low=1), Field("AMEAN", 31, "F8.0"), Field("SAC", 43, "A1")),
    )
    yield Slot("the effect of flow", (Field("GAMMA", 11, "F8.0"), Field("SGC", 43, "A1")))
    yield Slot("the mean and SD of flow", (Field("FMEAN", 11, "F8.0"), Field("FSTD", 21, "F8.0", low=0)))
    yield Slot("SGMS, which is always 0", (Field("SGMS", 21, "F8.0"),))
    yield Slot("the error in CPUE", (Field("SGMC", 21, "F8.0", low=0),))
    yield Slot("the steady number of yearlings", (_positive("R1E", 11),))
    yield Slot("the starting number of yearlings", (_positive("R1O", 11),))
    yield Slot("the steady CPUE", (_positive("EQFY", 11),))
    yield Slot("the first seed", (Field("NSEED1", 1, DIGITS, low=0),))
    yield Slot("the second seed", (Field("NSEED2", 1, DIGITS, low=0),))
    yield from _comments("below the seeds", 4)
    yield Slot("two switches", (Field("IFPR", 1, "I1"), Field("IRNO", 2, "I1")))
    yield Slot("the count of earlier executions", (Field("NPR", 1, "I3"),))
    yield Slot("the number of the Run", (Field("IDR", 1, "I3"),))
    yield Slot("the punch unit", (Field("IPUNCH", 1, "I1"),))
    yield Slot(
        "the ages, spin-up and real-data switch",
        (
            Field("NAGE", 1, "I5", low=2, high=200),
            Field("NYR", 6, "I5", low=0),
            Field("SCALE", 11, "F5.0"),
            Field("LAWFLG", 17, "I1"),
        ),
    )


def _life_table(ages: int) -> Iterator[Slot]:
    yield Slot("the heading of the life table")
    for age in range(1, ages + 1):
        yield Slot(
            f"the life table at age {age}",
            (
                Field(UNREAD, 1, "A5"),
                Field(f"FF({age})", 6, "F10.0", low=0, high=1),
                Field(f"FM({age})", 16, "F10.0", low=0, high=1),
                Field(f"EMF({age})", 26, "F10.0", low=0),
                Field(f"PS({age})", 36, "F10.0", low=0, high=1),
                Field(f"FSHG({age})", 46, "F10.0", low=0),
                Field(f"W({age})", 56, "F10.0", low=0),
                Field(f"SDDP({age})", 66, "F10.0"),
            ),
        )
    yield from _comments("below the life table", 4)


def _plot_flags(replicates: int, lag_methods: int) -> Iterator[Slot]:
    def flags(start: int) -> tuple[Field, ...]:
        count = min(replicates - start, CARD_WIDTH)
        read = (Field(f"IFPLOT({start + column})", column, "I1") for column in range(1, count + 1))
        return (*read, Field(UNREAD, count + 1, f"A{CARD_WIDTH - count}"))

    def is_flags(card: str) -> bool:
        return bool(re.fullmatch(r"[0-9]{5,}", card) or (lag_methods and not card))

    yield Slot("the plot flags from replicate 1", flags(0))
    role = f"the plot flags from replicate {CARD_WIDTH + 1}"
    # Someone who lowers NREP may well leave the second card in.
    yield Slot(role, flags(CARD_WIDTH)) if replicates > CARD_WIDTH else Slot(role, is_present=is_flags)


def _lag_method(method: int, values: Mapping[str, Any]) -> Iterator[Slot]:
    def headings(line: int) -> tuple[Field, ...]:
        names = (f"JTL({line},1,{method})", f"JTL({line},2,{method})", f"ITL({line},{method})")
        return tuple(Field(name, first, "A4") for name, first in zip(names, (1, 6, 11), strict=True))

    name, code = Field(f"KTL({method})", 16, "A25"), Field(f"PTC({method})", 42, "A1", required=True)
    yield Slot(f"the name and code of lag method {method}", (*headings(1), name, code))
    yield Slot(f"the lower headings of lag method {method}", headings(2))
    for index, letter in (("parent", "P"), ("recruit", "R")):
        count = f"NYRLG{letter}({method})"
        yield Slot(f"the count of {index} lags of method {method}", (Field(count, 1, "I1", low=1, high=9),))
        for term in range(1, values[count] + 1):
            lag = Field(f"LG{letter}({term},{method})", 1, "I2")
            weight = Field(f"WT{letter}({term},{method})", 4, "F5.0", low=0, required=True)
            yield Slot(f"{index} lag {term} of method {method}, with its weight", (lag, weight))


def _matrix_methods(values: Mapping[str, Any]) -> Iterator[Slot]:
    for line, position in ((1, "upper"), (2, "lower")):
        headings = (
            Field(f"ITL({line},{FIRST_MATRIX_METHOD + offset})", 1 + 5 * offset, "A4")
            for offset in range(MATRIX_METHODS)
        )
        yield Slot(f"the {position} headings of the matrix methods", tuple(headings))
    for offset in range(MATRIX_METHODS):
        method = FIRST_MATRIX_METHOD + offset
        yield Slot(
            f"the name and code of matrix method {offset + 1}",
            (Field(f"KTL({method})", 1, "A25"), Field(f"PTC({method})", 27, "A1", required=True)),
            is_present=None if offset < values["NSPMT"] else _is_matrix_name,
        )
    yield Slot(
        "the ages in the matrix",
        (
            Field("NMIN", 1, "I5", low=0, high=199),
            Field("NMAX", 6, "I5", low=1, high=200),
            Field("NAGC", 11, "I5", low=1, high=200),
        ),
    )
    # The sample has NMIN = 2 with fertility from age 3 and survival from age 4.
    youngest, oldest = values["NMIN"] + 1, values["NMAX"]
    yield Slot("a comment on survival in the matrix")
    yield from _by_age("SVR", "survival to", range(youngest + 1, oldest + 1), high=1, above_low=True)
    yield Slot("a comment on fertility in the matrix")
    yield from _by_age("FI", "fertility at", range(youngest, oldest + 1))


def _is_matrix_name(card: str) -> bool:
    """Whether a card has a code, and is not the card of ages with a comment on it."""
    return bool(card[26:27].strip()) and not card[:15].replace(" ", "").isdigit()


def _by_age(variable: str, what: str, ages: range, **bounds: Any) -> Iterator[Slot]:
    for start in range(0, len(ages), VALUES_PER_CARD):
        on_card = ages[start : start + VALUES_PER_CARD]
        fields = (
            Field(f"{variable}({age})", 1 + 10 * place, "F10.0", low=0, required=True, **bounds)
            for place, age in enumerate(on_card)
        )
        yield Slot(f"{what} ages {on_card[0]} to {on_card[-1]} in the matrix", tuple(fields), closed=True)


def data_slot(year: int, *, needs_flow: bool = False) -> Slot:
    return Slot(
        f"year {year} of the real data",
        (
            Field(f"YEAR({year})", 1, "F10.0", required=True),
            _positive(f"FY({year})", 11),
            Field(f"FL({year})", 21, "F10.0", required=needs_flow),
        ),
    )
