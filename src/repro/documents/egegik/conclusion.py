"""How well the three averages forecast the run, by the report's criterion and by others."""

from itertools import product

import numpy as np
import pandas as pd

from repro.exhibits import Table

from .combined import average_of, estimates_of
from .counts import FIRST_REPORTED_RUN, LAST_REPORTED_RUN, MAJOR_AGES, Array
from .history import history
from .parameters import Parameters
from .rules import live_record
from .sheet import ABSOLUTE_SUM, SUM, Sheets
from .single import methods_for
from .tables import sheets_of, weights_note

AVERAGES = {
    "Plain": "Plain average",
    "Two linear": "Weighted, two linear estimators",
    "One linear": "Weighted, one linear estimator",
}
SIGNED, ABSOLUTE, RMSE = "Sum of % errors", "Sum of absolute % errors", "RMSE (millions)"


def run_scores(estimates: pd.Series, parameters: Parameters) -> dict[str, float]:
    runs = history(parameters.brood_file).runs
    errors = (estimates - runs).dropna()
    percent = (100 * errors / runs).dropna()
    return {
        "Runs": len(errors),
        SIGNED: percent.sum(),
        ABSOLUTE: percent.abs().sum(),
        RMSE: np.sqrt((errors**2).mean()) / 1e6,
    }


def smaller_errors(sheets: Sheets, first: int, better: str, worse: str) -> dict[str, bool]:
    """Whether both sums of errors are smaller for `better`, at each age that the four tables can compare."""
    tables = {age: sheets[first + k].footer for k, age in enumerate(MAJOR_AGES)}
    return {
        age: all(
            abs(sums[row, f"{better} % error"]) < abs(sums[row, f"{worse} % error"])
            for row in (SUM, ABSOLUTE_SUM)
        )
        for age, sums in tables.items()
        if np.isfinite(list(sums.values())).all()
    }


def run_averages(parameters: Parameters) -> pd.DataFrame:
    sheet = sheets_of(parameters)[66]
    runs = pd.DataFrame({label: sheet[name] for name, label in AVERAGES.items()}, parameters.run_years)
    return runs.loc[FIRST_REPORTED_RUN:]


def recommended_runs(parameters: Parameters) -> pd.DataFrame:
    """Table 67 beside the observed runs, for the years that have one."""
    sheets = sheets_of(parameters)
    runs = sheets[67].to_frame().rename(index=int, columns=str.lower).assign(observed=sheets[66]["Observed"])
    return runs.assign(held=runs["observed"].between(runs["lower"], runs["upper"])).loc[FIRST_REPORTED_RUN:]


def scoreboard(parameters: Parameters) -> Table:
    """The three averages under both sets of formulas, beside two forecasts that use no hindsight."""
    rows: dict[str, dict[str, float]] = {}
    for conventions in ("report", "corrected"):
        averages = run_averages(parameters.but(conventions=conventions))
        rows |= {f"{label} ({conventions})": run_scores(averages[label], parameters) for label in averages}
    live = live_record(parameters, "1982")
    rows["Partners chosen year by year"] = run_scores(live["estimate"], parameters)
    rows["Same as last year’s four ages"] = run_scores(live["naive"], parameters)
    return Table(
        "Run forecasts compared",
        "Errors in each forecast of the run, free of the report's errors of arithmetic. Rows marked “report” "
        "follow the authors' way of calculating, and rows marked “corrected” use the textbook formulas. "
        "The average with one linear estimator is the recommended one. The last two rows use no hindsight, "
        "and are explained below. The sums can differ slightly from those of Table 66, in which each error "
        "is rounded first. RMSE is the root mean square error.",
        pd.DataFrame(rows).T.rename_axis("Forecast"),
        digits={"Runs": 0, SIGNED: 0, ABSOLUTE: 0, RMSE: 2},
        notes=weights_note(parameters),
    )


def weights_table(parameters: Parameters) -> Table:
    """What the weights gain, apart from what the choice of forecasts gains."""
    scores = {}
    for name, weights in (("Equal", "equal"), ("By record", "rvf")):
        averages = run_averages(parameters.but(weights=weights))
        scores[name] = [
            run_scores(averages[AVERAGES[each]], parameters)[RMSE] for each in ("Two linear", "One linear")
        ]
    members = pd.Index(
        ["Curve, regression and mean ratio", "Curve and its partner"], name="Forecasts averaged"
    )
    return Table(
        "Equal weights and the record",
        "Root mean square error of the run forecast (millions of fish), when the same forecasts are weighted "
        "equally or by their past errors (“By record”).",
        pd.DataFrame(scores, members),
        digits=2,
        title="What the weights gain",
    )


def periods_table(parameters: Parameters) -> Table:
    """The recommended forecast in the report's years, and apart from them in any later years."""
    runs = recommended_runs(parameters).assign(previous=history(parameters.brood_file).runs.shift())
    rows = {}
    for _, period in runs.groupby(runs.index > LAST_REPORTED_RUN):
        observed, errors = period["observed"], period["estimate"] - period["observed"]
        naive_errors = (period["previous"] - observed).dropna()
        rows[f"{period.index[0]}-{period.index[-1]}"] = {
            "Runs": len(period),
            "Inside the interval": period["held"].sum(),
            "Above it": (observed > period["upper"]).sum(),
            "Below it": (observed < period["lower"]).sum(),
            "Mean absolute % error": 100 * (errors / observed).abs().mean(),
            "MASE": errors[naive_errors.index].abs().sum() / naive_errors.abs().sum(),
        }
    values = pd.DataFrame(rows).T.rename_axis("Years")
    return Table(
        "Forecasts by period",
        f"The recommended forecast and its {100 * parameters.confidence:g}% prediction interval, scored on "
        "the report's years and separately on any later ones. MASE is the mean absolute error divided by "
        "that of repeating the previous year's run, so a value below 1 beats that naive forecast.",
        values,
        digits={column: 2 if column == "MASE" else 0 for column in values},
        notes=weights_note(parameters),
    )


def partner_choices(parameters: Parameters) -> pd.DataFrame:
    """The scores of the run forecast for every way of choosing one partner for each age."""
    sheets, years = sheets_of(parameters), parameters.run_years

    def average(k: int, age: str, partner: str) -> Array:
        members = {method: estimates_of(sheets, method, age) for method in ("spawner_recruit", partner)}
        return average_of(sheets, k, members, parameters)

    options = [
        {name: average(k, age, name) for name in methods_for(age)[1:]} for k, age in enumerate(MAJOR_AGES)
    ]
    scores = {
        choice: run_scores(
            pd.Series(sum(options[k][name] for k, name in enumerate(choice)), years), parameters
        )
        for choice in product(*options)
    }
    return pd.DataFrame(scores).T.rename_axis(MAJOR_AGES)
