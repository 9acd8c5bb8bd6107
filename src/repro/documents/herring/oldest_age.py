"""Point 9 of the paper's Discussion: the VPA responds more to catch than to M at the oldest age."""

import warnings

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.cache import cached
from repro.common.errors import DataWarning
from repro.documents.herring.assessment import assess
from repro.documents.herring.parameters import Parameters, narrowed
from repro.exhibits import Table, name_of

ERROR = 0.1
CATCH, MORTALITY, SAME_DEATHS = f"Catch {ERROR:.0%} higher", f"M {ERROR:.0%} higher", "M higher, same deaths"
AGES = (4, 6, 8, 10)


def responses(parameters: Parameters, age: int) -> dict[str, float]:
    """The mean absolute change in SSB, in percent, after each of three errors at one age in every year."""
    return _responses(narrowed(parameters), age)


@cached
def _responses(parameters: Parameters, age: int) -> dict[str, float]:
    fit = assess(parameters).fit
    catch = fit.stock.catch[age]
    natural_deaths = fit.numbers[age] - fit.survivors[age] - catch
    errors = {
        CATCH: ("catch", 0 * catch + ERROR),
        MORTALITY: ("natural_mortality", 0 * catch + ERROR),
        SAME_DEATHS: ("natural_mortality", ERROR * catch / natural_deaths),
    }
    changes = {}
    for label, (scheme, error) in errors.items():
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            refit = vpa.fit(vpa.perturb(fit.stock, scheme, (1 + error).to_frame(age)), fit.model)
        change = 100 * (refit.summary["ssb"] / fit.summary["ssb"] - 1).abs().mean()
        changes[label] = np.nan if refit.trouble else float(change)
    return changes


def response_table(parameters: Parameters) -> Table:
    """How far SSB moves when the catch or M is wrong at one age."""
    rows = {age: responses(parameters, age) for age in AGES}
    return Table(
        "Errors at one age",
        "The change in spawning biomass (percent, averaged over all years without regard to sign) when one "
        "input is raised at one age in every year. In the last column, M is raised by enough to kill about "
        "as many fish as the extra catch does.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Age"),
        digits=2,
        title="The effect of an error in catch or M at one age",
        made_by=name_of(responses),
    )
