"""The deck that the guide prints."""

import functools

from repro.common.paths import DATA
from repro.ricker.life_history import STRIPED_BASS
from repro.srval import Deck


@functools.cache
def sample_deck() -> Deck:
    """The guide's sample deck, with its lost cards rebuilt and its slips corrected."""
    return Deck((DATA / "srval/sample.deck").read_text(encoding="utf-8"), "The sample deck")


def fertility(age: int) -> float:
    """Maturity times eggs in the testimony's life table, in the deck's unit of 100,000 eggs."""
    mature, eggs, _, _ = STRIPED_BASS[age - 1]
    return mature * eggs / 100_000
