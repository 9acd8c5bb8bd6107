"""Tables 2-1, 2-2 and 4-1, made by the code that reads decks and writes records."""

import re
from itertools import accumulate

import pandas as pd

from repro.documents.srval.sample import sample_deck
from repro.exhibits import Table, as_input, remark, uncounted
from repro.srval.deck import Card, Deck, cards_read, locate
from repro.srval.layout import UNREAD
from repro.srval.records import FIT_RECORD

LAST_LOST_CARD = 63
FLOW_1954_CARD = 141

# One element of each array, as Table 2-2 lists them. "Our reading" marks what the guide leaves undefined.
MEANINGS = {
    "SIGMA": "SD of the noise r in log first-year survival",
    "COR": "Correction factor CF (our reading; it multiplies the variance)",
    "NPAR": "Fits are without flow if 2, or with and without flow if 3",
    "IFDBK": "Density dependence through eggs if 0, or older fish if 1 (our reading)",
    "IRAND": "Error in CPUE is lognormal if 0, or normal if 1 (our reading)",
    "NLAG": "Number of lag methods, up to 9",
    "NSPMT": "Number of matrix methods, up to 3",
    "NREP": "Replicates, up to 120",
    "NSIM": "Years in a replicate, up to 26",
    "IPLTF": "Any whole number; the guide gives it no effect",
    "IPCH": "Records also go to the card punch if 1",
    "TLC": "A letter copied to the records",
    "ALPHA": "True α",
    "AMEAN": "Undefined; must be 0",
    "SAC": "A letter for that α",
    "GAMMA": "True γ, the effect of flow",
    "SGC": "A letter for that γ",
    "FMEAN": "Mean flow",
    "FSTD": "SD of flow",
    "SGMS": "Undefined; must be 0",
    "SGMC": "SD of the error in CPUE (our reading)",
    "R1E": "Yearlings in the steady state (our reading)",
    "R1O": "Yearlings at the start (our reading)",
    "EQFY": "CPUE in the steady state (our reading)",
    "NSEED1": "First random seed",
    "NSEED2": "Second random seed",
    "IFPR": "Undefined; must be 1",
    "IRNO": "Undefined; must be 1",
    "NPR": "Earlier executions of this run; must be 0",
    "IDR": "Number of the run",
    "IPUNCH": "Number of the punch unit",
    "NAGE": "Number of ages, one card each",
    "NYR": "Years simulated before the first replicate",
    "SCALE": "Read, and never used",
    "LAWFLG": "The real series replaces the first replicate if 1",
    "FF(1)": "Fraction female",
    "FM(1)": "Fraction of females mature",
    "EMF(1)": "Eggs per mature female",
    "PS(1)": "Survival from the previous age (our reading)",
    "FSHG(1)": "Share of the catch, by number (our reading)",
    "W(1)": "Weight of a fish",
    "SDDP(1)": "Undefined; must be 0",
    "IFPLOT": "One digit for each replicate, whose fits are plotted if it is 1",
    "JTL(1,1,1)": "Upper heading for the spawners",
    "JTL(1,2,1)": "Upper heading for the recruits",
    "ITL(1,1)": "Upper heading for the method",
    "KTL(1)": "Name of lag method 1",
    "PTC(1)": "Its one-letter code",
    "JTL(2,1,1)": "Lower heading for the spawners",
    "JTL(2,2,1)": "Lower heading for the recruits",
    "ITL(2,1)": "Lower heading for the method",
    "NYRLGP(1)": "Number of lags in the spawner index, one card each",
    "LGP(1,1)": "A lag, in years",
    "WTP(1,1)": "Its weight",
    "NYRLGR(1)": "Number of lags in the recruit index, on cards like those of the spawners",
    **{f"Lag method {number}": "Cards like those of method 1" for number in range(2, 10)},
    **{f"ITL(1,{9 + number})": f"Upper heading for matrix method {number}" for number in (1, 2, 3)},
    "ITL(2,10)": "Lower headings, likewise",
    "KTL(10)": "Name of matrix method 1; the next two cards name the others",
    "PTC(10)": "Its one-letter code",
    "NMIN": "One below the youngest age in the matrix (our reading)",
    "NMAX": "Oldest age in the matrix",
    "NAGC": "The one age taken to be caught",
    "SVR": "Survival to each age in the matrix but the youngest",
    "FI": "Fertility at each age in the matrix",
    "YEAR(1)": "First year of the real series",
    "FY(1)": "Its CPUE",
    "FL(1)": "Its flow",
    "Later years": "One card a year",
    "Closing comments": "Not read",
}


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def _values(card: Card) -> str:
    """The numbers and codes on a card, as punched. Headings and names are left out."""
    fields = [field for field in card.slot.fields if field.name != UNREAD]
    words = [field.text(card.text).strip() for field in fields if not field.is_text or field.width == 1]
    if len(words) > 10:
        return f"{len(words)} flags, {words.count('1')} set"
    return " ".join(words) or "(text)"


def table_2_1() -> Table:
    deck = sample_deck()
    cards = list(cards_read(deck.replace(LAWFLG=1)))  # so that the data cards are read too
    cards[: len(cards_read(deck))] = cards_read(deck)
    rows = {
        number: (
            "rebuilt" if number <= LAST_LOST_CARD else "printed",
            _values(card),
            re.sub(r"^comment \d", "a comment", card.slot.role),
        )
        for number, card in enumerate(cards, start=1)
    }
    values = pd.DataFrame(rows.values(), pd.Index(list(rows), name="Card"), ["Source", "Values", "Holds"])
    return Table(
        "Table 2-1",
        "The numbers and codes on each card of the sample deck. Four cards of comments follow them.",
        values,
        marks=[
            remark(
                "The testimony's Table 6 has a flow of 17333. Both values give all of its Table 7, and both "
                "give its SD of flow, so nothing decides between them. Our scan may have misread a 3.",
                rows=[FLOW_1954_CARD],
            ),
            as_input("We copied this into our deck.", rows=set(rows) - {FLOW_1954_CARD}),
        ],
        notes=[
            f"Cards 1-{LAST_LOST_CARD} are lost from our copy, and are rebuilt from Table 2-2 and the "
            "testimony. The headings, names and comments on all cards are ours."
        ],
    )


def _position(deck: Deck, row: str) -> tuple[str, str, str]:
    """The cards, columns and format of a row of Table 2-2."""
    cards = cards_read(deck)
    if row in deck:
        number, field = locate(deck, row)
        return str(number), _span(field.first, field.last), field.format
    if row == "Closing comments":
        return _span(len(cards) + 1, str(deck).count("\n")), "", ""
    if row == "Later years":
        return _span(locate(deck, "YEAR(2)")[0], len(cards)), "", ""
    if row.startswith("Lag method"):
        method = row.split()[-1]
        last_weight = f"WTR({deck[f'NYRLGR({method})']},{method})"
        return _span(locate(deck, f"PTC({method})")[0], locate(deck, last_weight)[0]), "", ""
    places = [locate(deck, name) for name in deck if name.startswith(f"{row}(")]
    (first, field), last = places[0], places[-1][0]
    return _span(first, last), _span(1, 80), f"{80 // field.width}{field.format}"


def table_2_2() -> Table:
    deck = sample_deck().replace(LAWFLG=1)
    rows = {row: (*_position(deck, row), meaning) for row, meaning in MEANINGS.items()}
    values = pd.DataFrame(
        rows.values(), pd.Index(list(rows), name="Variable"), ["Card", "Columns", "Format", "Meaning"]
    )
    fixed = [row for row, (cards, *_) in rows.items() if int(cards.partition("-")[0]) < LAST_LOST_CARD - 1]
    repeats = values.index[values["Card"].duplicated()]
    return Table(
        "Table 2-2",
        "The position of each variable in the sample deck. Format A is text, I is a whole number and F is a "
        "decimal, each followed by its width. "
        "Cards that are not listed repeat the one above, or are comments.",
        values,
        marks=[
            as_input("We wrote our deck reader from this layout.", columns=["Columns", "Format"]),
            as_input("We used this to rebuild the lost cards.", rows=fixed, columns=["Card"]),
            uncounted("This is the same card as in the row above.", rows=repeats, columns=["Card"]),
        ],
        notes=[
            "From card 62 on, we compute each card's number from the counts on the cards before it.",
            "The guide splits each name into six words and a letter (6A4, A1); we read it as one field, A25.",
        ],
    )


def table_4_1() -> Table:
    ends = accumulate(item.width for item in FIT_RECORD)
    rows = {
        item.variable: (_span(end - item.width + 1, end), item.format, item.meaning)
        for item, end in zip(FIT_RECORD, ends, strict=True)
    }
    return Table(
        "Table 4-1",
        "The 80-column record that the program writes for each fit.",
        pd.DataFrame(rows.values(), pd.Index(list(rows), name="Variable"), ["Columns", "Format", "Meaning"]),
        marks=[
            as_input("We copied this format into our program.", columns=["Format"]),
            as_input("This follows from the widths of the formats.", columns=["Columns"]),
        ],
    )
