"""The deck that the guide prints."""

from repro.paths import DATA
from repro.srval import Deck


def sample_deck() -> Deck:
    """The guide's sample deck, with its lost cards rebuilt and its slips corrected."""
    return Deck((DATA / "srval/sample.deck").read_text(encoding="utf-8"), "The sample deck")
