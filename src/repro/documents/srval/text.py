"""The numbers in the guide's prose."""

from repro.documents.srval.sample import sample_deck
from repro.exhibits import Table, as_input, as_unavailable, claims, remark
from repro.ricker.life_history import STRIPED_BASS
from repro.srval.deck import locate
from repro.srval.program import run_deck
from repro.srval.summaries import yearly_records


def output_claims() -> Table:
    """What Sections 3.1 and 4 say of the sample's output."""
    run = run_deck(sample_deck())
    fits, yearly = len(run.records()), len(yearly_records(run))
    spent = {"Records of yearly values": yearly, "Records in all": yearly + fits}
    pages = "Pages of prior estimates of β"
    return claims(
        "output",
        "What the sample deck gives.",
        {
            "True α": run.deck["ALPHA"],
            "Years simulated": run.years,
            "Records of fits": fits,
            **spent,
            "Columns in a record": max(map(len, run.records())),
            pages: None,
        },
        marks=[
            as_input("Spent on rebuilding card 9.", rows=["True α"]),
            as_input("Spent on inferring that a record holds six yearly values.", rows=list(spent)),
            as_unavailable("The guide names the technique and does not define it.", rows=[pages]),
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
        mature, eggs, _, _ = STRIPED_BASS[age - 1]
        values[f"Fertility at age {age}"] = mature * eggs / 100_000
    cut = "Cutting 0.4606 short gives the print, but the values for ages 5 and 8 were rounded up."
    return claims(
        "deck",
        "Card numbers, and card 136 recomputed from the testimony's Table 8 (100,000 eggs per female).",
        values,
        marks=[remark(cut, rows=["Fertility at age 4"])],
    )
