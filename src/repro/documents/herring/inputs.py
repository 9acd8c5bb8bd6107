"""The herring data as a folder that a reader can edit, and that `repro vpa` reads."""

import pandas as pd

from repro.documents.herring import design, recovery
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.stock_data import EXPORTED_DIGITS, book_data, data_of
from repro.exhibits import Inputs
from repro.vpa.tables import span


def _csv(table: pd.DataFrame, rows: str = "year") -> str:
    return str(table.to_csv(index_label=rows, float_format=f"%.{EXPORTED_DIGITS}g", lineterminator="\n"))


def _survey_csv(key: str) -> str:
    data, notes = book_data(), []
    for _, is_recovered in recovery.is_blunt(key).iterrows():
        ages = " ".join(map(str, is_recovered.index[is_recovered]))
        notes.append(
            f"recovered: the timing and the index at ages {ages}" if ages else "recovered: the timing"
        )
    return _csv(data.indices[key].assign(timing=data.timings[key], note=notes))


def _vpa_settings() -> str:
    model, defaults = design.MODEL, Parameters.checked({})
    breaks = (f"{key}: {list(survey.breaks)}" for key, survey in design.SURVEYS.items() if survey.breaks)
    lines = [
        "# The paper's model, for: repro vpa FOLDER --settings FOLDER/vpa-settings.yaml",
        "# A rerun of the chapter does not read this file: it takes the model from its own parameters.",
        f"estimated-ages: {span(model.estimated_ages or ())}",
        f"last-year-from: {span(design.LAST_YEAR_FROM)}",
        f"oldest-age-from: {span(design.OLDEST_AGE_FROM)}",
        f"fbar-ages: {span(design.FBAR_AGES)}",
        f"survey-break: {{{', '.join(breaks)}}}",
        f"peels: {design.LAST_YEAR - defaults.first_peel_year}",
        f"rho: {defaults.rho_definition}",
    ]
    return "\n".join(lines) + "\n"


def _files() -> dict[str, str]:
    data = book_data()
    return {
        "catch.csv": _csv(data.catch),
        **{f"survey_{key}.csv": _survey_csv(key) for key in design.SURVEYS},
        "natural_mortality.csv": _csv(data.natural_mortality),
        "weight.csv": _csv(data.weight.assign(note="recovered: all ages")),
        "maturity.csv": _csv(data.maturity.iloc[0].to_frame("maturity").assign(note="recovered"), "age"),
        "vpa-settings.yaml": _vpa_settings(),
    }


def _values(parameters: Parameters) -> dict[str, float | str]:
    data = data_of(parameters)
    tables = {
        "Catch": data.catch,
        **{f"{design.SURVEYS[key].name} index": index for key, index in data.indices.items()},
        "Natural mortality": data.natural_mortality,
        "Weight": data.weight,
        "Maturity": data.maturity,
    }
    values: dict[str, float | str] = {
        f"{name} in {year} at age {age}": float(value)
        for name, table in tables.items()
        for (year, age), value in table.stack().dropna().items()
    }
    return values | {f"Timing of the {design.SURVEYS[key].name} survey": t for key, t in data.timings.items()}


INPUTS = Inputs(
    "stock_folder",
    _files,
    _values,
    note="Catches are in millions of fish and weights in kilograms. The paper does not print the weights, "
    "the maturity or the survey timings, and it rounds its small indices. We recovered these from its other "
    "tables, and the column 'note' marks them. You can correct any value, but the years, ages and surveys "
    "must stay the same. The command `repro vpa` reads this folder too, and vpa-settings.yaml gives it the "
    "paper's model.",
)
