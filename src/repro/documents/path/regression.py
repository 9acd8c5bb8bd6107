"""Appendix B-I: the regression of the alpha model's adjusted terms on Model 1's."""

import math

import numpy as np
import pandas as pd
from scipy import special

from repro.documents.path.recovery import COEFFICIENTS, FIT, REGRESSION_INPUTS, VARIANCE, Regression
from repro.exhibits import Table, as_input, as_unavailable, claims, uncounted


def _table(label: str, caption: str, values: pd.DataFrame) -> Table:
    spent = [(row, column) for table, row, column in REGRESSION_INPUTS.values() if table == label]
    return Table(
        label,
        caption,
        values,
        digits={"Upper 95%": 6},
        marks=[
            as_input("This is one of the six printed values that we start from.", cells=spent),
            as_input("This follows from the six starting values by the arithmetic of any regression."),
        ],
    )


def fit_table(regression: Regression) -> Table:
    n, r_squared = regression.n, regression.r_squared
    values = {
        "R": math.sqrt(r_squared),
        "R squared": r_squared,
        "Adjusted R squared": 1 - (1 - r_squared) * (n - 1) / (n - 2),
        "Standard error": math.sqrt(regression.residual_variance),
        "Observations": n,
    }
    frame = pd.Series(values).rename_axis("Statistic").to_frame("Value")
    return _table(FIT, "How closely A follows B over the brood years 1952-1990.", frame)


def variance_table(regression: Regression) -> Table:
    n, explained, left = regression.n, regression.regression_ss, regression.residual_ss
    ratio = explained / regression.residual_variance
    frame = pd.DataFrame(
        [
            [1, explained, explained, ratio, special.fdtrc(1, n - 2, ratio)],
            [n - 2, left, regression.residual_variance, np.nan, np.nan],
            [n - 1, explained + left, np.nan, np.nan, np.nan],
        ],
        index=pd.Index(["Regression", "Residual", "Total"], name="Source"),
        columns=["df", "Sum of squares", "Mean square", "F", "p"],
    )
    return _table(VARIANCE, "The analysis of variance for the regression of A on B.", frame)


def coefficient_table(regression: Regression) -> Table:
    estimates = np.array([regression.intercept, regression.slope])
    errors = np.array([regression.intercept_se, regression.slope_se])
    reach = special.stdtrit(regression.n - 2, 0.975) * errors
    columns = {
        "Estimate": estimates,
        "Standard error": errors,
        "t": estimates / errors,
        "p": 2 * special.stdtr(regression.n - 2, -np.abs(estimates / errors)),
        "Lower 95%": estimates - reach,
        "Upper 95%": estimates + reach,
    }
    frame = pd.DataFrame(columns, index=pd.Index(["Intercept", "Slope"], name="Coefficient"))
    return _table(COEFFICIENTS, "The fitted line. Our copy of the memo lacks the upper limits.", frame)


def regression_tables(regression: Regression) -> list[Table]:
    """The three blocks of the regression output."""
    return [fit_table(regression), variance_table(regression), coefficient_table(regression)]


def offset_claims(regression: Regression) -> Table:
    reprinted = {
        "Correlation of A with B": math.sqrt(regression.r_squared),
        "Intercept of A on B": regression.intercept,
        "Slope of A on B": regression.slope,
    }
    lost = ["The two models give nearly the same b", "FLUSH in place of CRiSP would shrink the offset"]
    return claims(
        "offset",
        "The mean mortalities and the difference in productivity, recomputed from the regression output "
        "alone.",
        {
            "Mean passage mortality M of the Snake stocks": regression.passage_mortality,
            "Mean river mortality of the Snake stocks": regression.river_mortality,
            "Amount by which a exceeds a′": regression.offset,
            **reprinted,
            **dict.fromkeys(lost),
        },
        title="What the memo says about the offset",
        marks=[
            as_input("This repeats the regression output with fewer digits.", rows=reprinted),
            uncounted(
                "This is the difference of the two means above.", rows=["Amount by which a exceeds a′"]
            ),
            as_unavailable("This needs the spawners, recruits and passage survivals.", rows=lost),
        ],
        notes=[
            "The standard errors give the size of the mean of B but not its sign. We take the sign that "
            "makes mortality positive."
        ],
    )
