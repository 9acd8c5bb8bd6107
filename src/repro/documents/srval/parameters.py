"""What a reader may change, and the run that follows from it."""

import functools
from typing import Self

from pydantic import Field, model_validator

from repro import exhibits
from repro.common.errors import InputError, held_warnings
from repro.documents.srval.sample import sample_deck
from repro.srval.deck import Deck, unread_data_cards
from repro.srval.program import DeckRun, run_deck


class Parameters(exhibits.Parameters):
    FILES = ("deck",)

    alpha: float | None = Field(
        None,
        ge=1,
        le=50,
        description="The true alpha of the simulated stock. With none, the deck's value is used (1.25 in the "
        "sample).",
    )
    deck: str | None = Field(
        None, description="An input deck of your own. With none, the guide's sample is run."
    )
    seed: int | None = Field(
        None, ge=0, le=999_999_999, description="A random seed to use in place of the deck's own."
    )
    survival_noise: float = Field(
        1.0,
        ge=0,
        le=2,
        description="A multiplier for the deck's standard deviation of log first-year survival (SIGMA).",
    )
    cpue_noise: float = Field(
        1.0,
        ge=0,
        le=2,
        description="A multiplier for the deck's standard deviation of the error in CPUE (SGMC).",
    )
    replicates: int | None = Field(
        None,
        ge=1,
        le=120,
        description="The number of series to simulate. With none, the deck's number is used (120 in the "
        "sample).",
    )

    @model_validator(mode="after")
    def _changed_deck_runs(self) -> Self:
        if self.deck is not None or (self.survival_noise, self.cpue_noise) != (1, 1):
            chosen_run(self)
        return self


def given_deck(path: str | None) -> Deck:
    if path is None:
        return sample_deck()
    from repro.readers.deck import read_deck  # the readers are slow to import

    return read_deck(path)


def with_real_series(deck: Deck) -> Deck | None:
    """The deck set to fit its data cards, or None if it has no whole series of them."""
    if deck["LAWFLG"] == 1:
        return deck
    try:
        return deck.replace(LAWFLG=1, NREP=1) if unread_data_cards(deck) >= deck["NSIM"] else None
    except InputError:
        return None


def chosen_deck(parameters: Parameters) -> Deck:
    """The reader's deck or the sample, with the chapter's parameters punched in."""
    deck = given_deck(parameters.deck)
    changes: dict[str, object] = {}
    if parameters.alpha not in (None, deck["ALPHA"]):
        changes |= {"ALPHA": parameters.alpha, "SAC": "-"}  # the old letter stood for the old alpha
    if parameters.seed is not None:
        changes |= {"NSEED1": parameters.seed, "NSEED2": 10**9}  # ten digits, so never like the first
    if parameters.replicates is not None:
        changes["NREP"] = parameters.replicates
    for variable, factor in {"SIGMA": parameters.survival_noise, "SGMC": parameters.cpue_noise}.items():
        if factor != 1:
            changes[variable] = round(deck[variable] * factor, 4)  # as many decimals as the field holds
    return deck.replace(changes) if changes else deck


@functools.lru_cache(maxsize=8)
def _run(text: str, name: str) -> tuple[DeckRun, list[str]]:
    with held_warnings() as cautions:
        run = run_deck(Deck(text, name))
    return run, cautions


def chosen_run(parameters: Parameters, **changes: object) -> tuple[DeckRun, list[str]]:
    """The run of the chapter's deck, with any further `changes` punched in, and the warnings that it gave."""
    with held_warnings() as cautions:
        deck = chosen_deck(parameters)
        deck = deck.replace(changes) if changes else deck
    run, later = _run(str(deck), deck.name)
    return run, cautions + later
