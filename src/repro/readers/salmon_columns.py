"""Which columns of a salmon table hold the years, the escapement, the ages and the totals."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from repro.common.errors import warn
from repro.common.options import option
from repro.common.phrases import listed, quoted
from repro.readers.one_stock import STOCK_HEADINGS
from repro.readers.rows import cell_text
from repro.readers.salmon_ages import age_label
from repro.readers.salmon_checks import agree, whole_of_shares
from repro.readers.source import Source, read_table
from repro.readers.table import RawTable, Roles, heading_key

__all__: list[str] = []


def _headings(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


ROLES = {
    "brood_year": _headings("brood, brood yr, by, byr, year class, spawning year, spawn year, parent year"),
    "run_year": _headings("return year, run yr, return yr, ret yr, ry, adult return year, calendar year"),
    "year": ("yr",),
    "age": _headings("age class, age group, total age, return age, european age, euro age, gr age"),
    "freshwater_age": _headings("f age, fw age"),
    "ocean_age": _headings("o age, sw age, saltwater age, marine age"),
    "returns": _headings(
        "return, count, number, fish, abundance, run, recruits, n, value, recruit abundance, ret"
    ),
    "share": _headings("proportion, prop, percent, percentage, pct, age proportion, age composition"),
    "total": _headings("total run, total return, total returns, run size, terminal run"),
    "escapement": _headings(
        "spawners, esc, spawning escapement, total escapement, total spawners, escp, total escape, spawner, "
        "s, ets, efs"
    ),
    "spawners": (),
    "recruits": (),
    "stock": STOCK_HEADINGS,
}
TOTAL_ROLES = ("recruits", "total", "returns")
BROOD_TOTALS = _headings("recruits, total recruits, recruitment, recruit, rec, r, brood return")
RUN_TOTALS = _headings("total run, run, run size, terminal run")
EITHER_TOTALS = _headings("total return, total returns, returns, return, total")

_AGE_WITHIN = re.compile(r"(?<![\d.])\d{1,2}(?:[._]\d|\(\d\))?(?![\d])")
_SHARE = re.compile(r"%|pct|perc|prop|frac|share|comp|^p(?![a-z])")
_NO_COUNT = re.compile(
    r"cv|(?<![a-z])s[de](?![a-z])|weight|wt|length|mef|size|smolt|surviv|rate|mean|lag|sample"
    r"|ocean|salt|marine"
)
_NO_AMOUNT = re.compile(
    r"goal|year$|yr$|cv|^s[de]|s[de]$|^ln|^log|per|ratio|rate|prop|pct|lower|upper|age\d|type"
)


def read_salmon_table(source: Source, roles: Roles = ROLES) -> RawTable:
    return read_table(source, roles, is_value=lambda heading: age_label(heading) is not None, by_age=True)


def filled(table: RawTable, role: str) -> int | None:
    column = table.find(role)
    return column if column is not None and table.has_values(column) else None


def columns_headed(table: RawTable, headings: Iterable[str]) -> list[int]:
    """The columns of numbers under any of these headings, in their order, that have not yet been read."""
    keys, unused = [heading_key(heading) for heading in table.header], table.unused()
    found = [column for key in map(heading_key, headings) for column in unused if keys[column] == key]
    return [column for column in found if (table.peek(column) > 0).any()]


def near_column(
    table: RawTable, role: str, *stems: str, suits: Callable[[int], bool] = lambda column: True
) -> int | None:
    """The column of a role, or else the only one of numbers that has such a word in its heading."""
    if (column := table.find(role)) is not None:
        return column
    keys = {column: heading_key(table.header[column]) for column in table.unused()}
    near = [
        column
        for column, key in keys.items()
        if any(stem in key for stem in stems)
        and not (_NO_AMOUNT.search(key) or ("recruit" in key and re.search("spawn|escap", key)))
        and not (_AGE_WITHIN.search(table.header[column]) or column in table.named)
        and (table.peek(column) > 0).any()
        and suits(column)
    ]
    near = [column for column in near if "total" in keys[column]] or near
    headings, remedy = listed(quoted(table.header[c]) for c in near), option("column", {role: "NAME"})
    if len(near) > 1:
        warn(f"{table.name}: each of {headings} could be the {role}, so none was used. Choose with {remedy}.")
    elif near:
        warn(f"{table.name}: took {headings} as the {role}. For another column, give {remedy}.")
        return near[0]
    return None


class AgeColumns(NamedTuple):
    labels: dict[int, str]
    is_guess: bool = False  # the headings have words that we do not know, or other columns could be the ages


def age_columns(table: RawTable) -> AgeColumns:
    """The ages of a wide table. Where it has several blocks of ages, numbers of fish come before shares."""
    known = {column: label for column, heading in enumerate(table.header) if (label := age_label(heading))}
    if named := {label for column, label in known.items() if column in table.named}:
        return AgeColumns({c: label for c, label in known.items() if c in table.named or label not in named})
    counts = {column: label for column, label in known.items() if not _is_percent(table, column)}
    for labels in (counts, known):
        if any(map(table.has_values, labels)):
            return _best_block(table, labels)
    worded = _worded_blocks(table)
    if shares := [block for words, block in worded.items() if _SHARE.search(words)]:
        return AgeColumns(shares[0])
    others = [block for words, block in worded.items() if "age" in words or "." in "".join(block.values())]
    return AgeColumns(others[0], is_guess=True) if len(others) == 1 else AgeColumns(known)


def _is_percent(table: RawTable, column: int) -> bool:
    return "%" in table.header[column] or any(
        cell_text(row.cells[column]).endswith("%") for row in table.rows
    )


def _best_block(table: RawTable, labels: dict[int, str]) -> AgeColumns:
    blocks = _blocks(table, labels)
    if len(blocks) == 1 or min(map(len, blocks)) < 2:
        return AgeColumns(labels)
    sums = [np.nansum([table.peek(column) for column in block], axis=0) for block in blocks]
    of_fish = [k for k, each in enumerate(sums) if each.any() and whole_of_shares(each) is None] or [0]
    totals = [table.peek(column) for column in columns_headed(table, (*BROOD_TOTALS, *EITHER_TOTALS))]
    of_fish = [k for k in of_fish if any(agree(sums[k], total) for total in totals)] or of_fish
    rivals = [blocks[k] for k in of_fish]
    if all(np.allclose(sums[k], sums[of_fish[0]], rtol=0.01) for k in of_fish):  # the same fish, regrouped
        return AgeColumns(max(rivals, key=len))
    words = [_words(table.header[min(block)]) for block in rivals]
    if len(set(words)) < len(words):
        return AgeColumns(labels)
    return AgeColumns(rivals[words.index(min(words, key=len))], is_guess=True)


def _blocks(table: RawTable, labels: dict[int, str]) -> list[dict[int, str]]:
    """Ages that come twice are grouped by the words of their headings; or else by where they start again."""
    has_repeats = len(set(labels.values())) < len(labels)
    blocks: dict[str, list[dict[int, str]]] = defaultdict(list)
    for column, label in labels.items():
        alike = blocks[_words(table.header[column]) if has_repeats else ""]
        last = list(alike[-1].values()) if alike else []
        if not last or label in last or label.isdigit() != last[-1].isdigit():
            alike.append({})
        alike[-1][column] = label
    return [block for alike in blocks.values() for block in alike]


def _words(heading: str) -> str:
    return _AGE_WITHIN.sub("", heading[:60].casefold())


def _worded_blocks(table: RawTable) -> dict[str, dict[int, str]]:
    """Columns whose headings differ only in an age, such as 'Sockeye age 4' or 'pct_1.2', by their words."""
    blocks: dict[str, dict[int, str]] = defaultdict(dict)
    for column, heading in enumerate(table.header):
        text = heading[:60].casefold()
        if len(ages := _AGE_WITHIN.findall(text)) == 1 and not _NO_COUNT.search(text):
            blocks[_words(heading)][column] = ages[0]
    return {
        words: block
        for words, block in blocks.items()
        if len(block) > 1 and any((table.peek(column) > 0).any() for column in block)
    }
