"""What a deck asks for, as objects of `repro.ricker`. What cannot be honoured is refused."""

from collections import Counter

import numpy as np

from repro.common.errors import InputError, warn
from repro.common.phrases import counted
from repro.ricker import LifeHistory, Method, RickerModel, matrix_methods
from repro.srval.deck import Deck, locate, refusal, unread_data_cards
from repro.srval.layout import FIRST_MATRIX_METHOD

# The guide gives these one value and leaves their meaning to a listing that our copy lacks.
ONLY_VALUES = {"AMEAN": 0, "SGMS": 0, "IFPR": 1, "IRNO": 1, "NPR": 0}
FEEDBACKS = ("eggs", "fish")
CPUE_ERRORS = ("lognormal", "normal")


def column(deck: Deck, array: str, first: int, last: int) -> np.ndarray:
    return np.array([deck[f"{array}({index})"] for index in range(first, last + 1)], dtype=float)


def model_of(deck: Deck) -> RickerModel:
    fixed = ONLY_VALUES | {f"SDDP({age})": 0 for age in range(1, deck["NAGE"] + 1)}
    for variable, value in fixed.items():
        if deck[variable] != value:
            raise refusal(
                deck,
                variable,
                f"{deck[variable]:g} cannot be honoured, because the guide does not say what it does. "
                f"Give {value}.",
            )
    return RickerModel(
        _life_of(deck),
        deck["ALPHA"],
        feedback=FEEDBACKS[deck["IFDBK"]],
        survival_sd=deck["SIGMA"],
        gamma=deck["GAMMA"],
        flow_sd=deck["FSTD"],
        correction_factor=deck["COR"],
        cpue_sd=deck["SGMC"],
        cpue_error=CPUE_ERRORS[deck["IRAND"]],
        start=deck["R1O"] / deck["R1E"],
        truncated_steady_state=True,
    )


def _life_of(deck: Deck) -> LifeHistory:
    ages = deck["NAGE"]
    female, mature, eggs, survival, share, weight = (
        column(deck, array, 1, ages) for array in ("FF", "FM", "EMF", "PS", "FSHG", "W")
    )
    try:
        return LifeHistory(
            fecundity=female * mature * eggs, survival=survival, catch_share=share, weight=weight
        )
    except InputError as error:
        first, last = (locate(deck, f"FF({age})")[0] for age in (1, ages))
        raise InputError(f"{deck.name}, cards {first}-{last}, columns 6-65 (life table): {error}") from None


def seed_of(deck: Deck) -> tuple[int, int]:
    if deck["NSEED1"] // 100 == deck["NSEED2"] // 100:
        raise refusal(deck, "NSEED2", "the first eight digits equal those of NSEED1. Change one of them.")
    return deck["NSEED1"], deck["NSEED2"]


def methods_of(deck: Deck) -> tuple[Method, ...]:
    numbered = {number: _lag_method(deck, number) for number in range(1, deck["NLAG"] + 1)}
    if deck["NSPMT"]:
        numbered |= dict(enumerate(_matrix_methods(deck), start=FIRST_MATRIX_METHOD))
    if not numbered:
        raise refusal(deck, "NLAG", "with NLAG and NSPMT both 0 there is nothing to fit. Raise one of them.")
    owners: dict[str, int] = {}
    for number, method in numbered.items():
        if owners.setdefault(method.code, number) != number:
            card = locate(deck, f"PTC({owners[method.code]})")[0]
            problem = f"card {card} has the code {method.code!r} too. Give each method its own."
            raise refusal(deck, f"PTC({number})", problem)
        _check_length(deck, method)
    return tuple(numbered.values())


def _check_length(deck: Deck, method: Method) -> None:
    pairs = method.spawning_years(deck["NSIM"]).size
    needed = 1 + (deck["NPAR"] if method.takes_flow else 2)
    if pairs < needed:
        raise refusal(
            deck,
            "NSIM",
            f"method {method.code} gets {counted(pairs, 'stock-recruit pair')} from "
            f"{counted(deck['NSIM'], 'year')} and needs {needed}. Give more years, or shorter lags.",
        )


def _lag_method(deck: Deck, number: int) -> Method:
    def weights(letter: str) -> dict[int, float]:
        by_lag: Counter[int] = Counter()
        for term in range(1, deck[f"NYRLG{letter}({number})"] + 1):
            by_lag[deck[f"LG{letter}({term},{number})"]] += deck[f"WT{letter}({term},{number})"]
        if not any(by_lag.values()):
            raise refusal(deck, f"WT{letter}(1,{number})", "every weight of this index is 0. Raise one.")
        return dict(by_lag)

    parents = weights("P")
    return Method(
        deck[f"PTC({number})"],
        deck[f"KTL({number})"].strip(),
        recruits=weights("R"),
        parents=parents,
        # Parents summed over several years have no one year of flow, as the testimony says of method N.
        takes_flow=len(parents) == 1,
    )


def _matrix_methods(deck: Deck) -> list[Method]:
    ages = range(deck["NMIN"] + 1, deck["NMAX"] + 1)
    fertility = {age: deck[f"FI({age})"] for age in ages}
    survival = {age: deck[f"SVR({age})"] for age in ages[1:]}
    try:
        with np.errstate(all="ignore"):
            matrices = matrix_methods(fertility, survival, catch_age=deck["NAGC"])
    except (InputError, ZeroDivisionError):
        problem = "the matrix has no eggs. Give a positive fertility at an age that fish survive to."
        raise refusal(deck, f"FI({ages[0]})", problem) from None
    return [
        Method(
            deck[f"PTC({number})"],
            deck[f"KTL({number})"].strip(),
            recruits=dict(matrix.recruits),
            parents=dict(matrix.parents),
            density=dict(matrix.density),
        )
        for number, matrix in enumerate(matrices[: deck["NSPMT"]], start=FIRST_MATRIX_METHOD)
    ]


def real_series(deck: Deck) -> tuple[np.ndarray, np.ndarray]:
    """The CPUE and flow on the data cards of a deck with LAWFLG = 1."""
    years, cpue, flow = (column(deck, array, 1, deck["NSIM"]) for array in ("YEAR", "FY", "FL"))
    for index in np.flatnonzero(np.diff(years) != 1):
        problem = f"{years[index + 1]:g} follows {years[index]:g}. Lags need consecutive years, in order."
        raise refusal(deck, f"YEAR({index + 2})", problem)
    if left := unread_data_cards(deck):
        warn(f"{deck.name}: NSIM is {deck['NSIM']}, which leaves {counted(left, 'card')} of data unread.")
    return cpue, flow
