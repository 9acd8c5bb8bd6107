"""The numbers in the guide's prose."""

from repro.documents.srval.sample import fertility, sample_deck
from repro.exhibits import Table, as_input, as_unavailable, claims, uncounted
from repro.srval.deck import locate
from repro.srval.program import DeckRun, run_deck
from repro.srval.summaries import yearly_records


def output_claims(run: DeckRun | None = None) -> Table:
    """What Sections 3.1 and 4 say of the sample's output, counted in its run or in another."""
    run = run or run_deck(sample_deck())
    records = run.records()
    fits, yearly = len(records), len(yearly_records(run))
    spent = {"Records of yearly values": yearly, "Records in all": yearly + fits}
    pages = "Pages of prior estimates of β"
    return claims(
        "output",
        "The size of this run and of its output.",
        {
            "True α": run.deck["ALPHA"],
            "Years simulated": run.years,
            "Records of fits": fits,
            **spent,
            "Columns in a record": max(map(len, records)),
            pages: None,
        },
        title="The size of the output",
        marks=[
            as_input("We used this to rebuild card 9.", rows=["True α"]),
            as_input("We used this to infer that a record holds six yearly values.", rows=list(spent)),
            as_input("This follows from the formats of Table 4-1 alone.", rows=["Columns in a record"]),
            as_unavailable("The guide names the technique but does not define it.", rows=[pages]),
        ],
    )


def deck_claims() -> Table:
    """Card numbers in the prose, and card 136 recomputed from the testimony's life table."""
    deck = sample_deck()

    def cards(first: str, last: str) -> str:
        return f"{locate(deck, first)[0]}-{locate(deck, last)[0]}"

    values: dict[str, float | str] = {
        "Cards of the lag methods": cards("PTC(1)", "WTR(5,9)"),
        "Cards of the matrix methods": cards("ITL(1,10)", "FI(10)"),
        "The extra card of lag method 3": locate(deck, "LGR(2,3)")[0],
    }
    for age in range(deck["NMIN"] + 1, deck["NMAX"] + 1):
        values[f"Fertility at age {age}"] = fertility(age)
    spans = [claim for claim in values if claim.startswith("Cards")]
    return claims(
        "deck",
        "Card numbers that the guide mentions, and the fertilities on card 136 recomputed from the "
        "testimony's Table 8, in units of 100,000 eggs per female.",
        values,
        title="Two checks on the surviving cards",
        marks=[uncounted("Table 2-2 gives these cards too.", rows=spans)],
    )
