"""The paper's 49 figures by number."""

from collections.abc import Callable

from repro.common.errors import InputError
from repro.documents.herring import influence_figures as influence
from repro.documents.herring import stock_figures as stock
from repro.documents.herring.assessment import assess
from repro.documents.herring.design import NAMES
from repro.documents.herring.parameters import Parameters
from repro.exhibits import Figure

CANADIAN_LARVAL, US_LARVAL, FALL, SPRING, WINTER = NAMES

# By number: the function that makes it, and the scheme and survey that it shows.
FIGURES: dict[int, tuple[Callable[..., Figure], *tuple[str, ...]]] = {
    1: (influence.retrospective_fans,),
    2: (stock.stock_size,),
    3: (stock.mean_fishing_mortality,),
    4: (stock.selection_by_period,),
    5: (stock.selection_by_year,),
    6: (stock.catchability_by_age,),
    7: (stock.survey_fits,),
    8: (stock.residual_map,),
    9: (stock.residual_map,),
    10: (influence.retrospective_by_age,),
    11: (stock.survey_retrospective, CANADIAN_LARVAL),
    12: (stock.survey_retrospective, US_LARVAL),
    13: (stock.survey_retrospective, FALL),
    14: (stock.survey_retrospective, SPRING),
    15: (stock.survey_retrospective, WINTER),
    16: (influence.direction_map, "catch"),
    17: (influence.retrospective_fans, "catch"),
    18: (influence.multiplier_spikes, "catch"),
    19: (influence.total_catch,),
    20: (influence.retrospective_by_age, "catch"),
    21: (influence.direction_map, "natural_mortality"),
    22: (influence.retrospective_fans, "natural_mortality"),
    23: (influence.multiplier_spikes, "natural_mortality"),
    24: (influence.retrospective_by_age, "natural_mortality"),
    25: (influence.direction_map, "catchability", CANADIAN_LARVAL),
    26: (influence.direction_map, "catchability", US_LARVAL),
    27: (influence.direction_map, "catchability", FALL),
    28: (influence.direction_map, "catchability", SPRING),
    29: (influence.direction_map, "catchability", WINTER),
    30: (influence.retrospective_fans, "catchability"),
    31: (influence.multiplier_spikes, "catchability", CANADIAN_LARVAL),
    32: (influence.multiplier_spikes, "catchability", US_LARVAL),
    33: (influence.multiplier_spikes, "catchability", FALL),
    34: (influence.multiplier_spikes, "catchability", SPRING),
    35: (influence.multiplier_spikes, "catchability", WINTER),
    36: (influence.retrospective_by_age, "catchability"),
    37: (influence.direction_map, "case_weight", CANADIAN_LARVAL),
    38: (influence.direction_map, "case_weight", US_LARVAL),
    39: (influence.direction_map, "case_weight", FALL),
    40: (influence.direction_map, "case_weight", SPRING),
    41: (influence.direction_map, "case_weight", WINTER),
    42: (influence.retrospective_fans, "case_weight"),
    43: (influence.multiplier_spikes, "case_weight", CANADIAN_LARVAL),
    44: (influence.multiplier_spikes, "case_weight", US_LARVAL),
    45: (influence.multiplier_spikes, "case_weight", FALL),
    46: (influence.multiplier_spikes, "case_weight", SPRING),
    47: (influence.multiplier_spikes, "case_weight", WINTER),
    48: (influence.retrospective_by_age, "case_weight"),
    49: (influence.corrected_stocks,),
}


def figure(number: int, parameters: Parameters) -> Figure:
    """One of Figures 1-49."""
    if number not in FIGURES:
        raise InputError(f"The paper has Figures 1-{len(FIGURES)}, and no Figure {number}.")
    make, *subject = FIGURES[number]
    return make(assess(parameters), number, *subject)
