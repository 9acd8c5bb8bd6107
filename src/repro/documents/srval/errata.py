"""A check for each of the guide's slips."""

import functools
from collections import Counter
from collections.abc import Callable

from repro.documents.srval.recovery import WRONG_YEARS, as_printed, table_7_matches
from repro.documents.srval.sample import sample_deck
from repro.printed import Printed
from repro.srval.deck import locate


def _spoils_table_7(year: int, printed: Printed) -> bool:
    matched, total = table_7_matches()
    return matched == total and table_7_matches(as_printed(printed, "FY", year))[0] < total / 2


def _codes_repeat(printed: Printed) -> bool:
    """Each listed code is shared by two methods, so that their records could not be told apart."""
    deck, cards = sample_deck(), printed.cells("Table 2-1")
    codes = {number: cards.get((str(locate(deck, f"PTC({number})")[0]), "Values")) for number in range(1, 13)}
    uses = Counter(codes.values())
    return all(uses[codes[number]] > 1 for number in (5, 6, 7))


def _extra_card_is_outside_its_group(printed: Printed) -> bool:
    first, last = map(int, printed.cells("Table 2-2")["Lag method 3", "Card"].split("-"))
    return not first <= printed.number("Text: deck", "The extra card of lag method 3") <= last


CHECKS: dict[str, Callable[[Printed], bool]] = {
    **{f"cpue-{year}": functools.partial(_spoils_table_7, year) for year in WRONG_YEARS},
    "method-codes": _codes_repeat,
    "extra-card": _extra_card_is_outside_its_group,
}
