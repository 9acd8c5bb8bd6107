"""Appendix 2: the output of the paper's VPA program, with that program's own conventions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from repro import vpa
from repro.documents.herring import design, recovery
from repro.documents.herring.assessment import assess
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.projection import with_next_year
from repro.documents.herring.stock_data import book_data, data_of
from repro.exhibits import Mark, Table, as_input, name_of, remark, uncounted

PI_AS_PROGRAMMED = 3.14
SURVIVOR_LIMIT_IN_ERRORS = 1.96
SURVEY_TABLES = ("index", "residuals", "standardized residuals")
_USED_FOR_INDICES = "We used this value to recover the survey indices."
_CIRCULAR = "This follows from the values that we used to recover the survey indices."
_FOUND = "We found this convention by comparing our results with the original."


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
    last_mortality = fit.stock.natural_mortality.iloc[-1][fit.estimates.index].to_numpy()
    values = {
        "Start": np.log(design.STARTING_NUMBERS),
        "Gradient": [(_at_start(fit, shift) - _at_start(fit, -shift)) / (2 * nudge) for shift in shifts],
        "Lower bound": np.log(last_catch) + last_mortality / 2,
    }
    return Table(
        "Appendix 2: Start",
        "The starting values of the five parameters in the paper's search, and the gradient of the objective "
        "at that point. The lower bound is the smallest value that could supply the catch of 2005.",
        pd.DataFrame(values, pd.Index(_parameter_names(fit), name="Parameter")),
        marks=[as_input("These are the program's starting values.", columns=["Start"])],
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
        "The logarithms of the numbers in 2005 (millions), and the program's summary of the fit.",
        pd.Series(values).rename_axis("Result").to_frame("Value"),
        marks=[
            as_input(_USED_FOR_INDICES + " Our own value comes from a new fit.", rows=estimates),
            as_input(_CIRCULAR, rows=["Objective at the minimum", "Extended deviance", "Variance scale"]),
            uncounted("This is only a count.", rows=["Degrees of freedom", "Active constraints"]),
            as_input(
                "This option of the program was left at its neutral value.",
                rows=["Penalty", "Year effect", "F ratio"],
            ),
            remark(
                "The paper's text and its degrees of freedom both imply 43 parameters. The 7 may be the five "
                "survivors plus the year effect and the F ratio, but nothing in the paper confirms that.",
                rows=["Number of parameters"],
            ),
        ],
        notes=[
            "We found two conventions by comparing our results with the original. The variance scale s² is "
            "the sum of squares divided by n − k, for n indices and k catchabilities. The objective is n "
            "log(2πs²) + n − k, with π taken as 3.14. With the true π, the minimum is "
            f"{objective(fit, np.pi):.2f}."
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
            as_input(
                "Age 1 is fixed, and we used the other ages to recover the indices.", columns=["Survivors"]
            ),
            uncounted("The limits follow from the estimate and its CV.", columns=["Lower 95%", "Upper 95%"]),
        ],
        notes=[
            f"On the log scale, the limits lie 1.96 times the CV on either side of the estimate. {_FOUND}"
        ],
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
            as_input(_USED_FOR_INDICES, columns=["q × 1000", "Upper 95%"]),
            as_input(_CIRCULAR, columns=["SE of log q", "Lower 95%"]),
        ],
        notes=[
            "The standard error is s divided by the square root of the number of observations, and the "
            f"limits lie two standard errors on either side. {_FOUND}"
        ],
        made_by=name_of(catchabilities),
    )


def _cells(chosen: pd.DataFrame) -> list[tuple[int, int]]:
    rows, columns = np.nonzero(chosen.to_numpy())
    return list(zip(chosen.index[rows], chosen.columns[columns], strict=True))


def _by_year(table: pd.DataFrame, *, total: bool = False) -> pd.DataFrame:
    table = table.rename_axis(index="Year", columns=None)
    return table.assign(**{"1+": table.sum(axis=1)}) if total else table


def _as_given(text: pd.DataFrame, book: pd.DataFrame, used: pd.DataFrame) -> pd.DataFrame:
    """The printed digits, except where a reader's folder has another value."""
    edited = used.map("{:.6g}".format, na_action="ignore")
    return _by_year(text.where(used == book, edited))


def catch_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Catch",
        "Commercial catch at age (millions).",
        _as_given(design.catch_text(), design.catch(), data_of(parameters).catch),
        marks=[as_input("These are the data.")],
    )


def numbers_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Numbers",
        "Numbers at age on 1 January (millions).",
        _by_year(with_next_year(assess(parameters).fit), total=True),
        marks=[
            as_input("This repeats a survivor.", rows=[design.LAST_YEAR], columns=range(1, 7)),
            uncounted("This is the sum of its row.", columns=["1+"]),
            uncounted("This is a mean of three values above it.", rows=[design.LAST_YEAR + 1], columns=[1]),
        ],
        notes=[f"The number at age 1 in 2006 is the geometric mean of 2003-2005. {_FOUND}"],
        made_by=name_of(vpa.fit),
    )


def fishing_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Fishing mortality",
        "Fishing mortality at age (per year).",
        _by_year(assess(parameters).fit.fishing_mortality),
        marks=[uncounted("F follows directly from the catch and the numbers at age.")],
        made_by=name_of(vpa.fit),
    )


def _biomass(parameters: Parameters) -> pd.DataFrame:
    # The weights of 2006 are not among the data, so they move in proportion with those of 2005.
    weight, recovered = data_of(parameters).weight, recovery.recovered().weight
    following = recovered.iloc[-1:] * (weight.iloc[-1] / recovered.loc[design.LAST_YEAR])
    return with_next_year(assess(parameters).fit) * pd.concat([weight, following])


def biomass_table(parameters: Parameters) -> Table:
    return Table(
        "Appendix 2: Biomass",
        "Biomass at age on 1 January (thousands of tonnes).",
        _by_year(_biomass(parameters), total=True),
        marks=[as_input("We used this value to recover the weights.")],
    )


def spawner_table(parameters: Parameters) -> Table:
    biomass, ogive = _biomass(parameters), recovery.recovered().maturity
    maturity = data_of(parameters).maturity.reindex(biomass.index, method="ffill")
    return Table(
        "Appendix 2: Spawner biomass",
        "Spawning biomass at age on 1 January (thousands of tonnes).",
        _by_year(biomass * maturity, total=True),
        marks=[
            as_input("We used this value to recover the maturity.", rows=recovery.OGIVE_YEARS),
            as_input(
                "All these fish are mature, so this repeats the biomass.", columns=ogive.index[ogive == 1]
            ),
            uncounted("This is the printed biomass times the proportion mature."),
        ],
        notes=[
            "We recovered the maturity from the odd years. The even years show only that the same "
            "proportions serve for every year, and we had seen them when we assumed so."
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
    label = f"Appendix 2: {name} {kind}"
    if kind == "index":
        data = data_of(parameters)
        caption = f"The {name} index, as printed"
        caption += " or as edited for this run." if data.is_edited("indices") else "."
        if name in design.TRAWL:
            caption += " The columns are ages. A blank is missing, and 0.00 is a small value that was used."
        values = _as_given(design.printed_index_text(key), book_data().indices[key], data.indices[key])
        yield Table(label, caption, values, marks=[as_input("These are the data.")])
        return
    used = as_input("We used this value to recover a small index.", cells=_cells(recovery.is_blunt(key)))
    marks: list[Mark] = [used]
    if kind == "residuals":
        residuals, meaning = fit.residuals, "the logarithm of the observed value over the predicted one"
    else:
        residuals, meaning = standardized_residuals(fit), "the residual divided by the standard deviation s"
        marks.append(uncounted("This repeats the residual on another scale."))
    yield Table(
        label,
        f"For each value of the {name} index, {meaning}.",
        _by_year(residuals[name].reindex_like(design.printed_index(key))),
        marks=marks,
        notes=[
            "We had seen the printed residuals when we chose the survey's timing and the ages that it "
            "measures."
        ],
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
            f"The mean is taken over all the cells of a survey's table, including the missing ones. {_FOUND}"
        ],
    )
