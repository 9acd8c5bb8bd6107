"""The herring as a stock, and its fit with the peels. The parameters are checked against these."""

import functools
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, Self

import pandas as pd

from repro import vpa
from repro.common.errors import DataWarning
from repro.documents.herring import design
from repro.documents.herring.stock_data import Folder, data_in, folder_of


class Setting(NamedTuple):
    """The parameters that shape the fit and its peels."""

    natural_mortality: float
    first_peel_year: int
    fbar_ages: tuple[int, ...]
    surveys: tuple[str, ...]
    last_year_from: tuple[int, ...]
    last_year_ratio: float
    oldest_age_from: tuple[int, ...]
    oldest_age_ratio: float
    fixed_recruits: float
    us_larval_breaks: tuple[int, ...]
    us_fall_breaks: tuple[int, ...]
    us_spring_breaks: tuple[int, ...]
    us_winter_breaks: tuple[int, ...]
    stock_folder: Folder | None

    @classmethod
    def of(cls, parameters: object) -> Self:
        given = cls(*(getattr(parameters, name) for name in cls._fields))
        return given._replace(stock_folder=folder_of(parameters))

    def breaks(self, survey: str) -> tuple[int, ...]:
        return getattr(self, f"{survey.replace('-', '_')}_breaks", ())


def herring_stock(
    setting: Setting,
    indices: Mapping[str, pd.DataFrame] | None = None,
    weight: pd.DataFrame | None = None,
) -> vpa.Stock:
    """The catches and chosen surveys. `indices` and `weight`, if given, replace the setting's own."""
    data = data_in(setting.stock_folder)
    indices = indices or data.indices
    has_own_mortality = data.is_edited("natural_mortality")
    return vpa.Stock(
        data.catch,
        [design.survey(key, indices[key], setting.breaks(key), data.timings[key]) for key in setting.surveys],
        natural_mortality=data.natural_mortality if has_own_mortality else setting.natural_mortality,
        weight=data.weight if weight is None else weight,
        maturity=data.maturity,
    )


def herring_model(setting: Setting) -> vpa.Model:
    return replace(
        design.MODEL,
        fixed_numbers={1: setting.fixed_recruits},
        last_year_from=setting.last_year_from,
        last_year_ratio=setting.last_year_ratio,
        oldest_age_from=setting.oldest_age_from,
        oldest_age_ratio=setting.oldest_age_ratio,
        fbar_ages=setting.fbar_ages,
    )


def peeled(setting: Setting, stock: vpa.Stock) -> vpa.Retrospective:
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # callers read `trouble`
        return vpa.retrospective(
            stock, herring_model(setting), peels=design.LAST_YEAR - setting.first_peel_year
        )


@functools.lru_cache(maxsize=16)
def peeled_herring(setting: Setting) -> vpa.Retrospective:
    return peeled(setting, herring_stock(setting))
