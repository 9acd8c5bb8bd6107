"""Appendix 2: the output of the paper's VPA program, with that program's own conventions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from repro import vpa
from repro.documents.herring import design, recovery
from repro.documents.herring.assessment import assess
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.projection import with_next_year
from repro.exhibits import Mark, Table, as_input, name_of, remark, uncounted

PI_AS_PROGRAMMED = 3.14
SURVIVOR_LIMIT_IN_ERRORS = 1.96
SURVEY_TABLES = ("index", "residuals", "standardized residuals")
_SPENT_ON_INDICES = "Spent to recover the survey indices."
_CIRCULAR = "Follows from the cells that were spent to recover the survey indices."


def variance_scale(run: vpa.Reconstruction) -> float:
    """The program's residual variance: its divisor allows for the catchabilities, not the survivors."""
    return run.sum_of_squares / _divisor(run)


def _divisor(run: vpa.Reconstruction) -> int:
    catchabilities = sum(
        survey.index.notna()
        .groupby(np.searchsorted(survey.breaks, survey.index.index, side="right"))
        .any()
        .sum()
        .sum()
        for survey in run.stock.surveys
    )
    return run.observations - int(catchabilities)


def objective(run: vpa.Reconstruction, pi: float = PI_AS_PROGRAMMED) -> float:
    """What the program minimised: minus twice a normal log-likelihood, with the minimiser of Eq. 3."""
    return run.observations * float(np.log(2 * pi * variance_scale(run))) + _divisor(run)


def _at_start(fit: vpa.Fit, log_shift: np.ndarray | float = 0.0) -> float:
    return objective(
        vpa.reconstruct(fit.stock, np.exp(np.log(design.STARTING_NUMBERS) + log_shift), fit.model)
    )


def _parameter_names(fit: vpa.Fit) -> list[str]:
    return [f"log N, age {age}" for age in fit.estimates.index]


def start_table(parameters: Parameters) -> Table:
    """Where the search began."""
    fit, nudge = assess(parameters).fit, 1e-4
    shifts = nudge * np.eye(len(design.STARTING_NUMBERS))
    last_catch = fit.stock.catch.iloc[-1][fit.estimates.index].to_numpy()
    values = {
        "Start": np.log(design.STARTING_NUMBERS),
        "Gradient": [(_at_start(fit, shift) - _at_start(fit, -shift)) / (2 * nudge) for shift in shifts],
        "Lower bound": np.log(last_catch) + parameters.natural_mortality / 2,
    }
    return Table(
        "Appendix 2: Start",
        "The five parameters where the paper's search began, the gradient of the objective there, and the "
        "least values that can supply the 2005 catch.",
        pd.DataFrame(values, pd.Index(_parameter_names(fit), name="Parameter")),
        marks=[as_input("The program's starting values.", columns=["Start"])],
    )


def fit_table(parameters: Parameters) -> Table:
    """The estimates and the summary of the fit."""
    fit = assess(parameters).fit
    estimates = dict(zip(_parameter_names(fit), np.log(fit.estimates["numbers"]), strict=True))
    values = estimates | {
        "Objective at the start": _at_start(fit),
        "Objective at the minimum": objective(fit),
        "Extended deviance": objective(fit),
        "Degrees of freedom": fit.degrees_of_freedom,
        "Number of parameters": fit.observations - fit.degrees_of_freedom,
        "Active constraints": len(fit.active_bounds),
        "Penalty": 0.0,
        "Variance scale": variance_scale(fit),
        "Year effect": 1.0,
        "F ratio": fit.model.oldest_age_ratio,
    }
    return Table(
        "Appendix 2: Fit",
        "Log numbers in 2005 (millions), and the summary of the fit.",
        pd.Series(values).rename_axis("Result").to_frame("Value"),
        marks=[
            as_input(_SPENT_ON_INDICES + " Ours are refitted.", rows=estimates),
            as_input(_CIRCULAR, rows=["Objective at the minimum", "Extended deviance", "Variance scale"]),
            uncounted("A count of the data.", rows=["Degrees of freedom"]),
            as_input("An option of the program, left neutral.", rows=["Penalty", "Year effect", "F ratio"]),
            remark(
                "The text and the degrees of freedom both count 43. Seven may be the five survivors with the "
                "year effect and the F ratio, but nothing printed confirms it.",
                rows=["Number of parameters"],
            ),
        ],
        notes=[
            "Conventions found by comparing with print: the variance scale s² is the sum of squares over "
            "the number of indices n less the number of catchabilities, and the objective is n log(2πs²) "
            f"plus that divisor, with π = 3.14. With the true π the minimum is {objective(fit, np.pi):.2f}."
        ],
    )


def survivors_table(parameters: Parameters) -> Table:
    """Numbers in 2005 with their errors."""
    fit = assess(parameters).fit
    # The inverse Hessian of the program's objective divides the sum of squares by n, not by n - 43.
    cv = fit.estimates["log_se"] * np.sqrt(fit.degrees_of_freedom / fit.observations)
    numbers, reach = fit.numbers.iloc[-1].loc[: cv.index[-1]], np.exp(SURVIVOR_LIMIT_IN_ERRORS * cv)
    values = {"Survivors": numbers, "CV": cv, "Lower 95%": numbers / reach, "Upper 95%": numbers * reach}
    return Table(
        "Appendix 2: Survivors",
        "Numbers on 1 January 2005 (millions), with their coefficients of variation and limits.",
        pd.DataFrame(values).rename_axis("Age"),
        marks=[
            as_input("Fixed at age 1; the rest were spent to recover the indices.", columns=["Survivors"]),
            uncounted("The CV again, about a spent estimate.", columns=["Lower 95%", "Upper 95%"]),
        ],
        notes=["Found by comparing with print: the limits are 1.96 CV either side on the log scale."],
    )


def catchabilities(fit: vpa.Fit) -> pd.DataFrame:
    """Each q times 1000 with the program's errors, which take the survivors as known."""
    table = fit.catchability
    surveys = {survey.name: survey for survey in fit.stock.surveys}
    labels = {name: design.period_labels(survey).unique() for name, survey in surveys.items()}
    periods = [
        labels[name][period - 1] for name, period in zip(table["survey"], table["period"], strict=True)
    ]
    q, error = 1000 * table["q"], np.sqrt(variance_scale(fit) / table["observations"])
    reach = np.exp(design.Q_LIMIT_IN_ERRORS * error)
    return table[["survey", "age"]].assign(period=periods, q=q, error=error, lower=q / reach, upper=q * reach)


def catchability_table(parameters: Parameters) -> Table:
    """The catchabilities."""
    table = catchabilities(assess(parameters).fit)
    table.index = pd.Index(
        table["period"] + " age " + table["age"].astype(str), name="Survey, period and age"
    )
    names = {"q": "q × 1000", "error": "SE of log q", "lower": "Lower 95%", "upper": "Upper 95%"}
    return Table(
        "Appendix 2: Catchability",
        "Catchability by survey, period and age.",
        table[list(names)].rename(columns=names),
        marks=[
            as_input(_SPENT_ON_INDICES, columns=["q × 1000", "Upper 95%"]),
            as_input(_CIRCULAR, columns=["SE of log q", "Lower 95%"]),
        ],
        notes=[
            "Found by comparing with print: the error is s over the root of the count, and the limits two "
            "errors."
        ],
        made_by=name_of(catchabilities),
    )


def _cells(chosen: pd.DataFrame) -> list[tuple[int, int]]:
    rows, columns = np.nonzero(chosen.to_numpy())
    return list(zip(chosen.index[rows], chosen.columns[columns], strict=True))


def _by_year(table: pd.DataFrame, *, total: bool = False) -> pd.DataFrame:
    table = table.rename_axis(index="Year", columns=None)
    return table.assign(**{"1+": table.sum(axis=1)}) if total else table


def catch_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Catch",
        "Commercial catch at age (millions).",
        _by_year(design.catch_text()),
        marks=[as_input("The data.")],
    )


def numbers_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Numbers",
        "Numbers at age on 1 January (millions).",
        _by_year(with_next_year(assess(parameters).fit), total=True),
        marks=[as_input("The survivors again.", rows=[design.LAST_YEAR], columns=range(1, 7))],
        notes=["Found by comparing with print: age 1 in 2006 is the geometric mean of 2003-2005."],
        made_by=name_of(vpa.fit),
    )


def fishing_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Fishing mortality",
        "Fishing mortality at age (per year).",
        _by_year(assess(parameters).fit.fishing_mortality),
        marks=[
            uncounted("Nothing was caught, so F is surely zero.", cells=_cells(design.catch() == 0)),
            uncounted("By the rule, the F of age 7 again.", rows=[design.LAST_YEAR], columns=[8, 9, 10]),
        ],
        made_by=name_of(vpa.fit),
    )


def _biomass(parameters: Parameters) -> pd.DataFrame:
    return with_next_year(assess(parameters).fit) * recovery.recovered().weight


def biomass_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Biomass",
        "Biomass at age on 1 January (thousand t).",
        _by_year(_biomass(parameters), total=True),
        marks=[as_input("Spent to recover the weights.")],
    )


def spawner_table(parameters: Parameters) -> Table:
    maturity = recovery.recovered().maturity
    return Table(
        "Appendix 2: Spawner biomass",
        "Spawning biomass at age on 1 January (thousand t).",
        _by_year(_biomass(parameters) * maturity, total=True),
        marks=[
            as_input("Spent to recover the maturity.", rows=recovery.OGIVE_YEARS),
            as_input(
                "All are mature, so this is the spent biomass again.", columns=maturity.index[maturity == 1]
            ),
            uncounted("The paper's spawners start at age 2, so this is surely zero.", columns=[1]),
        ],
        notes=[
            "Maturity comes from the odd years. The even years test it against weights that were "
            "recovered from the biomass table. That one ogive serves all years was found with all in view."
        ],
    )


POPULATION_TABLES = {
    "Appendix 2: Catch": catch_table,
    "Appendix 2: Numbers": numbers_table,
    "Appendix 2: Fishing mortality": fishing_table,
    "Appendix 2: Biomass": biomass_table,
    "Appendix 2: Spawner biomass": spawner_table,
}


def population_tables(parameters: Parameters) -> Iterator[Table]:
    """Catch, numbers, fishing mortality, biomass and spawner biomass, by year and age."""
    for make in POPULATION_TABLES.values():
        yield make(parameters)


def standardized_residuals(fit: vpa.Fit) -> pd.DataFrame:
    return fit.residuals / np.sqrt(variance_scale(fit))


def survey_table(key: str, kind: str, parameters: Parameters) -> Iterator[Table]:
    """One of a survey's `SURVEY_TABLES`, or nothing if the run leaves the survey out."""
    if key not in parameters.surveys:
        return
    name, fit = design.SURVEYS[key].name, assess(parameters).fit
    label, subject = f"Appendix 2: {name} {kind}", f"The {name} index" + " by age" * (name in design.TRAWL)
    if kind == "index":
        caption = f"{subject}, as printed." + (
            " A blank is missing; 0.00 is a small value that was used." * (name in design.TRAWL)
        )
        yield Table(label, caption, _by_year(design.printed_index_text(key)), marks=[as_input("The data.")])
        return
    marks: list[Mark] = [as_input("Spent to sharpen a small index.", cells=_cells(recovery.is_blunt(key)))]
    if kind == "residuals":
        residuals, meaning = fit.residuals, "log of observed over predicted"
    else:
        residuals, meaning = standardized_residuals(fit), "residuals divided by s"
        marks.append(uncounted("The residual again, on another scale."))
    yield Table(
        label,
        f"{subject}: {meaning}.",
        _by_year(residuals[name].reindex_like(design.printed_index(key))),
        marks=marks,
        notes=["The survey's timing, and the numbers that it follows, were chosen with these cells in view."],
        made_by=name_of(vpa.fit),
    )


def survey_tables(parameters: Parameters) -> Iterator[Table]:
    """Each survey's index and its two tables of residuals."""
    for key in parameters.surveys:
        for kind in SURVEY_TABLES:
            yield from survey_table(key, kind, parameters)


def mean_square_table(parameters: Parameters) -> Table:
    """The mean squared residual of each survey."""
    fit, squares = assess(parameters).fit, {}
    for key in parameters.surveys:
        name = design.SURVEYS[key].name
        squares[name] = np.nansum(fit.residuals[name] ** 2) / design.printed_index(key).size
    plain = pd.Series(squares).rename_axis("Survey")
    return Table(
        "Appendix 2: Mean squared residuals",
        "Mean squared residual of each survey.",
        pd.DataFrame({"Standardized": plain / variance_scale(fit), "Unstandardized": plain}),
        marks=[as_input(_CIRCULAR)],
        notes=[
            "Found by comparing with print: the mean is over all cells of a survey's table, missing ones too."
        ],
    )
