"""The checks behind data/herring/printed/errata.csv, and the wording that they dispute."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from repro.documents.herring import design, recovery
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.projection import RECRUIT_YEARS
from repro.exhibits import Table, claims
from repro.vpa.tables import span

if TYPE_CHECKING:
    from repro.exhibits.printed import Printed

WORDING = "Text: wording"
WEIGHT = "Below Eq. 3: the weight of this year's numbers in a survey at time t"
FIRST_RECRUITS = "Section 2: the first year in the mean that gives the recruits of 2006"
HEADING = "Appendix 2: the heading of the second limit of a catchability"
AGES = "Figures 33-35 and 45-47: the ages of a trawl survey"


def wording_claims(parameters: Parameters) -> Table:
    """Four details of the paper's wording, with the values that its own tables imply."""
    values = {
        WEIGHT: "1 − t",
        FIRST_RECRUITS: str(design.LAST_YEAR - RECRUIT_YEARS + 1),
        HEADING: "95% U",
        AGES: span(design.printed_index("us-fall").columns),
    }
    return claims(
        "wording",
        "Four details of the paper's wording, with the values that its own tables imply.",
        values,
        title="Errors of wording",
    )


def _said(printed: Printed, claim: str) -> str:
    return printed.cells(WORDING)[claim, "value"]


def _no_autumn_date_suits_the_weights(printed: Printed) -> bool:
    autumn = (0.7, 0.75, design.SURVEYS["us-fall"].timing, 0.9, 1.0)
    is_swapped = _said(printed, WEIGHT) == "t"
    return all(recovery.empty_intervals("us-fall", 1 - timing if is_swapped else timing) for timing in autumn)


def _recruits_are_another_mean(printed: Printed) -> bool:
    recruits = printed.numbers("Appendix 2: Numbers")["1"]
    mean = np.exp(np.log(recruits.loc[_said(printed, FIRST_RECRUITS) : "2005"]).mean())
    return bool(abs(mean - recruits["2006"]) > 1)


def _an_upper_limit_is_headed_lower(printed: Printed) -> bool:
    table = printed.numbers("Appendix 2: Catchability")
    return _said(printed, HEADING).endswith("L") and bool((table["Upper 95%"] > table["q × 1000"]).all())


def _surveys_have_other_ages(printed: Printed) -> bool:
    tables = (printed.text(f"Appendix 2: {name} residuals") for name in design.TRAWL)
    return all(span(list(map(int, table.columns))) != _said(printed, AGES) for table in tables)


CHECKS = {
    "survey-timing": _no_autumn_date_suits_the_weights,
    "recruits-2006": _recruits_are_another_mean,
    "upper-limit-heading": _an_upper_limit_is_headed_lower,
    "survey-ages": _surveys_have_other_ages,
}
