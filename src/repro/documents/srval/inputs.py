"""The sample deck as a file to edit, and the values on whichever deck is in use."""

from repro.common.errors import held_warnings
from repro.documents.srval.layout_tables import MEANINGS
from repro.documents.srval.parameters import Parameters, given_deck, with_real_series
from repro.documents.srval.sample import sample_deck
from repro.exhibits import Inputs

_BY_YEAR = {"FY": "CPUE", "FL": "Flow"}
_BY_AGE = ("FF", "FM", "EMF", "PS", "FSHG", "W")


def _values(parameters: Parameters) -> dict[str, float | str]:
    """Under the guide's names, with the real series whether or not LAWFLG asks for it."""
    with held_warnings():  # the chapter shows them beside its results
        deck = given_deck(parameters.deck)
    variables = {**(with_real_series(deck) or {}), **deck}

    def label(name: str) -> str:
        array, _, index = name.removesuffix(")").partition("(")
        if array in _BY_YEAR:
            return f"{name}: {_BY_YEAR[array]} in {variables[f'YEAR({index})']:g}"
        if array in _BY_AGE:
            return f"{name}: {MEANINGS[f'{array}(1)'].partition(' (')[0]}, age {index}"
        return name if index or name not in MEANINGS else f"{name}: {MEANINGS[name].partition(' (')[0]}"

    # There is a plot flag for every replicate, so a change of NREP would seem to edit many of them.
    return {label(name): value for name, value in variables.items() if value or not name.startswith("IFPLOT")}


INPUTS = Inputs(
    "deck",
    lambda: {"sample.deck": str(sample_deck())},
    _values,
    note="Edit sample.deck in a text editor, and keep each value in its columns. We rebuilt cards 1-63, "
    "which our copy of the guide lacks, and took the real series on cards 137-162 from the 1979 testimony.",
)
