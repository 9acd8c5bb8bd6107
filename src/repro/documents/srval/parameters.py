"""What a reader may change."""

from typing import Self

from pydantic import Field, model_validator

from repro import exhibits
from repro.documents.srval.sample import sample_deck
from repro.errors import held_warnings
from repro.readers.deck import read_deck
from repro.srval.deck import Deck
from repro.srval.program import DeckRun, run_deck


class Parameters(exhibits.Parameters):
    alpha: float | None = Field(
        None, ge=1, le=50, description="The true alpha; none keeps the deck's own, 1.25 in the sample."
    )
    deck: str | None = Field(None, description="Path of a card deck of your own; none runs the sample.")
    seed: int | None = Field(
        None, ge=0, le=999_999_999, description="Replaces the deck's random seeds; none keeps them."
    )

    @model_validator(mode="after")
    def _own_deck_runs(self) -> Self:
        if self.deck is not None:
            chosen_run(self)
        return self


def chosen_deck(parameters: Parameters) -> Deck:
    """The reader's deck or the sample, with the chapter's alpha and seed punched in."""
    deck = sample_deck() if parameters.deck is None else read_deck(parameters.deck)
    if parameters.alpha not in (None, deck["ALPHA"]):
        deck = deck.replace(ALPHA=parameters.alpha, SAC="-")  # the old letter stood for the old alpha
    if parameters.seed is not None:
        deck = deck.replace(NSEED1=parameters.seed, NSEED2=10**9)  # ten digits, so never like the first
    return deck


def chosen_run(parameters: Parameters) -> tuple[DeckRun, list[str]]:
    """The Run of the chapter's deck, and the warnings that it gave."""
    with held_warnings() as cautions:
        run = run_deck(chosen_deck(parameters))
    return run, cautions
