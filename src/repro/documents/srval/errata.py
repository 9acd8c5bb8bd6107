"""A check for each fault in our copy of the guide, and what the wrong CPUE values would cost."""

import functools
from collections import Counter
from collections.abc import Callable

from repro.documents.srval.recovery import WRONG_YEARS, as_printed, table_7_matches
from repro.documents.srval.sample import fertility, sample_deck
from repro.exhibits.printed import Printed
from repro.srval.deck import locate
from repro.srval.program import run_deck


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


def _fertility_is_cut_short(printed: Printed) -> bool:
    return 0.0005 < fertility(4) - printed.number("Text: deck", "Fertility at age 4") < 0.001


def _cost_of_cpue(year: int, printed: Printed) -> str:
    changes, real = as_printed(printed, "FY", year), sample_deck().replace(LAWFLG=1, NREP=1)
    right, wrong = (
        run_deck(deck).to_frame().loc[(1, "B"), "alpha"] for deck in (real, real.replace(dict(changes)))
    )
    matched, total = table_7_matches(changes)
    return (
        f"A deck typed with our copy's CPUE for {year} gives α = {wrong:.2f} with the five-year lag, instead "
        f"of {right:.2f}. It matches only {matched} of the {total} numbers in the testimony's Table 7."
    )


CHECKS: dict[str, Callable[[Printed], bool]] = {
    **{f"cpue-{year}": functools.partial(_spoils_table_7, year) for year in WRONG_YEARS},
    "method-codes": _codes_repeat,
    "extra-card": _extra_card_is_outside_its_group,
    "fertility-age-4": _fertility_is_cut_short,
}
CONSEQUENCES = {f"cpue-{year}": functools.partial(_cost_of_cpue, year) for year in (1972, 1962, 1964)}
