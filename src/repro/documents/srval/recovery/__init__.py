"""The printed deck against the testimony's Table 7."""

import functools

import pandas as pd

from repro.documents.srval.sample import fertility, sample_deck
from repro.exhibits import Table
from repro.exhibits.printed import Printed, last_digit
from repro.srval.deck import Deck, locate
from repro.srval.program import run_deck

FLOW_OF_1976 = 25234  # the last line of the testimony's Table 6
WRONG_YEARS = (1962, 1964, 1972)
Changes = tuple[tuple[str, float], ...]


@functools.cache
def _table_7_decks() -> tuple[Deck, Deck, Deck]:
    """The sample on its real series; the same with next year's flows; and with the matrix of Case 2."""
    deck = sample_deck().replace(LAWFLG=1, NREP=1)
    flows = [*(deck[f"FL({year})"] for year in range(2, deck["NSIM"] + 1)), FLOW_OF_1976]
    later_flow = deck.replace({f"FL({year})": flow for year, flow in enumerate(flows, start=1)}, NSPMT=0)
    longer_life = {f"SVR({age})": 0.6 for age in range(4, 12)} | {"FI(11)": fertility(11)}
    return deck, later_flow, deck.replace(longer_life, NMAX=11, NLAG=0)


def _table_7_values(plain: Deck, later_flow: Deck, longer_life: Deck) -> dict[tuple[str, str], float]:
    """Replicate 1 of the three decks, by the rows and columns of Table 7."""
    values = {}
    for deck, flow, survival in (
        (plain, "flow", 0.43),
        (later_flow, "next flow", 0),
        (longer_life, "flow", 0.6),
    ):
        for code, fit in run_deck(deck).to_frame().loc[1].to_dict("index").items():
            row = f"{code} ({survival:.2f})" if code in "XYZ" else code
            values[row, "α"], values[row, "r²"] = fit["alpha"], fit["r2"]
            values[row, f"α, {flow}"], values[row, f"r², {flow}"] = fit["flow_alpha"], fit["flow_r2"]
            values[row, f"γ × 10⁵, {flow}"] = fit["flow_gamma"] * 1e5
    return values


def _matches(decks: tuple[Deck, ...]) -> tuple[int, int]:
    """How many numbers of the printed Table 7 the decks give to the last digit, and how many it has."""
    ours, printed = _table_7_values(*decks), Printed("hudson").cells("Table 7")
    shared = {place: text for place, text in printed.items() if place in ours}
    hits = [abs(float(text) - ours[place]) <= last_digit(text) / 2 for place, text in shared.items()]
    return sum(hits), len(hits)


@functools.cache
def table_7_matches(changes: Changes = ()) -> tuple[int, int]:
    """`changes` are to the data cards; a flow is moved up a year in the deck that takes the next year's."""
    plain, later_flow, longer_life = _table_7_decks()
    moved = {
        f"FL({int(name[3:-1]) - 1})" if name.startswith("FL") else name: value for name, value in changes
    }
    return _matches(
        (plain.replace(dict(changes)), later_flow.replace(moved), longer_life.replace(dict(changes)))
    )


def as_printed(printed: Printed, array: str, year: int) -> Changes:
    deck = _table_7_decks()[0]
    index = year - int(deck["YEAR(1)"]) + 1
    card = printed.cells("Table 2-1")[str(locate(deck, f"YEAR({index})")[0]), "Values"]
    return ((f"{array}({index})", float(card.split()[1 if array == "FY" else 2])),)


def matches_as_scanned() -> list[int]:
    """The numbers of Table 7 that are left by each CPUE value on which our copy of the guide differs."""
    return [table_7_matches(as_printed(Printed("srval"), "FY", year))[0] for year in WRONG_YEARS]


def table_7_trials() -> Table:
    """How much of the testimony's Table 7 each reading of the deck gives."""
    printed = Printed("srval")
    wrong = {year: as_printed(printed, "FY", year) for year in WRONG_YEARS}
    flow = as_printed(printed, "FL", 1954)
    plain, later_flow, longer_life = _table_7_decks()
    plain, longer_life = (
        deck.replace({"FI(2)": 0, "SVR(3)": deck["SVR(4)"]}, NMIN=1) for deck in (plain, longer_life)
    )
    rows = {
        "Our sample deck, with the data of Table 6": table_7_matches(),
        **{f"With the guide's CPUE for {year}, {c[0][1]:g}": table_7_matches(c) for year, c in wrong.items()},
        "With all three of those": table_7_matches(sum(wrong.values(), ())),
        f"With the guide's flow for 1954, {flow[0][1]:g}": table_7_matches(flow),
        "With the matrix starting at age 2": _matches((plain, later_flow, longer_life)),
    }
    return Table(
        "Which deck gives Table 7",
        "How many numbers in the testimony's Table 7 each version of the deck matches to the last digit.",
        pd.DataFrame(rows.values(), pd.Index(list(rows), name="Deck"), ["Matched", "Of"]),
        notes=[
            "Table 7 needs three runs: the sample deck, a deck that uses the following year's flow, and a "
            "deck whose matrix has a survival of 0.60 and ages 3-11. We chose the later flow and both ranges "
            "of ages by comparing with Table 7."
        ],
    )
