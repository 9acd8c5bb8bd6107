"""The brood table as a file to edit, and as labelled values to compare."""

from repro.exhibits import Inputs

from .counts import ESCAPEMENT, NAMED_AGES, OTHER, YOUNG, read_brood_cells, read_escapement
from .history import COLUMNS, OBSERVED_RUN, RECOVERED, history
from .parameters import Parameters


def _files() -> dict[str, str]:
    table, runs = history().to_frame(), history().runs
    table = table.reindex(range(table.index[0], runs.index[-1] + 1))
    table[ESCAPEMENT], table[OBSERVED_RUN] = read_escapement(), runs
    cells = read_brood_cells().query("method != 'printed'")
    marks = cells.groupby("brood_year")["age"].agg(lambda ages: "recovered: " + " / ".join(ages))
    table = table.astype("Int64").assign(**{RECOVERED: marks})
    return {"brood-table.csv": table.rename_axis("Brood year").to_csv(lineterminator="\n")}


def _values(parameters: Parameters) -> dict[str, float]:
    used = history(parameters.brood_file)
    table = used.to_frame()
    names = {age: f"Return at age {age}" for age in NAMED_AGES} | {
        ESCAPEMENT: "Escapement",
        OTHER: "Return at other ages",
        YOUNG: "Return at other ages under 6",
    }
    counts = {
        f"{names[name]} of brood year {year}": float(count)
        for name in COLUMNS
        for year, count in table[name].dropna().items()
    }
    return counts | {f"{OBSERVED_RUN} in {year}": float(run) for year, run in used.runs.items()}


INPUTS = Inputs(
    "brood_file",
    _files,
    _values,
    note="Counts are in fish, and the last column lists those that we recovered from the report's results. "
    f"“{OBSERVED_RUN}” is the whole run in the calendar year of that row. You may correct counts and add "
    "later years. A count up to 1981 that you leave blank is taken from the recovered table.",
    assumed=lambda parameters: history(parameters.brood_file).notes,
)
