"""The 80-column records that subroutine PUNCH writes (Section 4, item 14, and Table 4-1)."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from fortranformat import FortranRecordWriter

from repro.srval.deck import Deck

BETA_LEVEL, GAMMA_LEVEL = 0.05, 0.10
SERIES_PER_CARD = 6  # the only number that gives the guide's five cards for 26 years


class Item(NamedTuple):
    variable: str
    format: str
    meaning: str

    @property
    def width(self) -> int:
        return int(self.format[1:].partition(".")[0])


FIT_RECORD = (
    Item("SAC", "A1", "The deck's letter for its true α"),
    Item("I", "I3", "Replicate"),
    Item("PTC", "A1", "Code of the method"),
    Item("IDR", "I3", "Number of the Run"),
    Item("SGC", "A1", "The deck's letter for its true γ"),
    Item("CV", "F5.2", "Coefficient of variation of the replicate's CPUE"),
    Item("TLC", "A1", "A letter of the user's choice"),
    Item("ALF2", "E10.4", "α, fitted without flow"),
    Item("RSQ2", "F4.2", "r² of that fit"),
    Item("BET2", "E8.2", "β of that fit"),
    Item("SGN2", "A1", "An asterisk if that β differs from 0 at the 5% level"),
    Item("ALF3", "E10.4", "α, fitted with flow"),
    Item("RSQ3", "F4.2", "r² of that fit"),
    Item("BET3", "E8.2", "β of that fit"),
    Item("GAM3", "E8.2", "γ of that fit"),
    Item("SGN3", "A1", "An asterisk if γ differs from 0 at the 10% level"),
    Item("BLZ", "E10.4", "α by prior estimation of β: unavailable, left blank"),
    Item("IWARN", "A1", "A warning about that estimate: unavailable, left blank"),
)
_ESTIMATES = {
    "CV": "cv",
    "ALF2": "alpha",
    "RSQ2": "r2",
    "BET2": "beta",
    "ALF3": "flow_alpha",
    "RSQ3": "flow_r2",
    "BET3": "flow_beta",
    "GAM3": "flow_gamma",
}

_writer = functools.cache(FortranRecordWriter)


def _punched(item: Item, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return (value or "").ljust(item.width)
    if not math.isfinite(value):
        return (" " if math.isnan(value) else "*") * item.width
    return str(_writer(item.format).write([value]))


def fit_records(deck: Deck, fits: pd.DataFrame) -> list[str]:
    records = []
    for fit in fits.reset_index().to_dict("records"):
        values = {name: deck[name] for name in ("SAC", "IDR", "SGC", "TLC")}
        values |= {variable: fit[column] for variable, column in _ESTIMATES.items()}
        values |= {"I": fit["replicate"], "PTC": fit["method"]}
        values["SGN2"] = "*" if fit["beta_p"] < BETA_LEVEL else ""
        values["SGN3"] = "*" if fit["flow_gamma_p"] < GAMMA_LEVEL else ""
        records.append("".join(_punched(item, values.get(item.variable)) for item in FIT_RECORD))
    return records


def series_records(deck: Deck, series: Mapping[str, np.ndarray]) -> Iterator[str]:
    """Yearly values by replicate and code. The guide fixes columns 1-5; the rest of the layout is ours."""
    writer = _writer(f"(A1, I3, A1, I3, {SERIES_PER_CARD}E12.5)")
    for replicate in range(deck["NREP"]):
        for code, values in series.items():
            for start in range(0, deck["NSIM"], SERIES_PER_CARD):
                years = values[replicate, start : start + SERIES_PER_CARD].tolist()
                yield writer.write([deck["SAC"] or " ", replicate + 1, code, deck["IDR"], *years]).ljust(80)
