"""Two further runs of the chapter's deck: without density dependence, and on the real series."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from repro.common.errors import InputError, held_warnings
from repro.documents.srval.parameters import Parameters, chosen_run, with_real_series
from repro.documents.srval.report import real_fits_table, summary_table
from repro.exhibits import Table
from repro.srval.program import run_deck


def without_crowding_table(parameters: Parameters) -> Table:
    label, title = "Without crowding", "Without density dependence"
    try:
        table = summary_table(chosen_run(parameters, ALPHA=1)[0])
    except InputError as error:
        reason = pd.DataFrame({"Why": [str(error)]}, pd.Index(["ALPHA = 1"], name="Change"))
        return Table(label, "This deck cannot be run without density dependence.", reason, title=title)
    values = table.values[["n", "Median", "Significant"]]
    caption = "Estimates of α from the same deck when the true α is 1, over n simulated series."
    return replace(table, label=label, title=title, caption=caption, values=values)


def real_series_table(parameters: Parameters) -> Table:
    """The fits of the deck's own data cards, or of the sample's if it has none that can be fitted."""
    run, _ = chosen_run(parameters)
    if run.has_real_data:
        return real_fits_table(run)
    if deck := with_real_series(run.deck):
        with suppress(InputError), held_warnings() as cautions:
            return replace(real_fits_table(run_deck(deck)), notes=cautions)
    table = real_fits_table(chosen_run(Parameters.checked({}), LAWFLG=1, NREP=1)[0])
    note = (
        "Your deck has no real series that can be fitted, so these are the sample's fits to the Hudson data."
    )
    return replace(table, notes=[note])
