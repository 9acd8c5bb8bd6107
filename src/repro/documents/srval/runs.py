"""Two further Runs of the chapter's deck: without crowding, and on the real series."""

from dataclasses import replace

import pandas as pd

from repro.common.errors import InputError
from repro.documents.srval.parameters import Parameters, chosen_run
from repro.documents.srval.report import real_fits_table, summary_table
from repro.exhibits import Table


def without_crowding_table(parameters: Parameters) -> Table:
    label = "Without crowding"
    try:
        table = summary_table(chosen_run(parameters, ALPHA=1)[0])
    except InputError as error:
        reason = pd.DataFrame({"Why": [str(error)]}, pd.Index(["ALPHA = 1"], name="Change"))
        return Table(label, "This deck cannot be run without crowding.", reason)
    values = table.values[["n", "Median", "Significant"]]
    return replace(table, label=label, caption="Estimates of α from the same deck with α = 1.", values=values)


def real_series_table(parameters: Parameters) -> Table:
    """The fits of the deck's own real series, or of the sample's if it has none."""
    run, _ = chosen_run(parameters)
    return real_fits_table(
        run if run.has_real_data else chosen_run(Parameters.checked({}), LAWFLG=1, NREP=1)[0]
    )
