"""The herring as a stock, and its fit with the peels. The parameters are checked against these."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Protocol

import pandas as pd

from repro import vpa
from repro.documents.herring import design, recovery
from repro.errors import DataWarning


class Setting(Protocol):
    """The parameters that shape the assessment."""

    @property
    def natural_mortality(self) -> float: ...
    @property
    def first_peel_year(self) -> int: ...
    @property
    def fbar_ages(self) -> tuple[int, ...]: ...
    @property
    def surveys(self) -> Sequence[str]: ...


def herring_stock(
    setting: Setting,
    indices: Mapping[str, pd.DataFrame] | None = None,
    weight: pd.DataFrame | None = None,
) -> vpa.Stock:
    """The catches and chosen surveys; indices and weights are the recovered ones unless given."""
    recovered = recovery.recovered()
    indices = indices or recovered.indices
    return vpa.Stock(
        design.catch(),
        [design.survey(key, indices[key]) for key in design.SURVEYS if key in setting.surveys],
        natural_mortality=setting.natural_mortality,
        weight=recovered.weight if weight is None else weight,
        maturity=recovered.maturity,
    )


def peeled(setting: Setting, stock: vpa.Stock) -> vpa.Retrospective:
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # callers read `trouble`
        return vpa.retrospective(
            stock, design.model(setting.fbar_ages), peels=design.LAST_YEAR - setting.first_peel_year
        )
