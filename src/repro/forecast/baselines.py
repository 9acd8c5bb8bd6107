"""A forecast's recent record, beside guesses that need no model."""

import pandas as pd

from .run_forecast import RunForecast
from .table import BroodTable

RECENT_YEARS, MEAN_OF = 10, 5


def recent_record(table: BroodTable, forecast: RunForecast) -> pd.DataFrame:
    """The last ten runs that were hindcast: `observed`, `forecast`, `previous_run` and `recent_mean`.

    For a cyclic stock the two guesses keep to the run's own line, since the year before would be no guide.
    """
    labels, major = forecast.ages["age"], forecast.ranking["age"].unique()
    runs = table.runs.loc[: forecast.year - 1, labels]
    whole = runs.dropna(subset=labels[labels.isin(major)].tolist()).sum(axis=1).reindex(runs.index)
    record = forecast.record.drop(forecast.year)
    lines = whole.dropna().groupby(lambda year: year % forecast.cycle)
    cycle_before = whole.set_axis(whole.index + forecast.cycle)
    guesses = {
        "observed": record["observed"],
        "forecast": record["estimate"],
        "previous_run": table._previous(whole) if forecast.cycle == 1 else cycle_before,
        "recent_mean": lines.transform(lambda runs: runs.rolling(MEAN_OF, min_periods=1).mean().shift()),
    }
    return pd.DataFrame(guesses).dropna().tail(RECENT_YEARS)


def recent_scores(record: pd.DataFrame) -> pd.DataFrame:
    """For each guess of a `recent_record`: its mean absolute error, MASE and bias."""
    errors = record.drop(columns="observed").sub(record["observed"], axis=0)
    absolute = errors.abs().mean()
    scores = {
        "years": len(record),
        "mean_absolute_error": absolute,
        "mase": absolute / (absolute["previous_run"] or float("nan")),
        "bias_percent": 100 * errors.sum() / (record["observed"].sum() or float("nan")),
    }
    return pd.DataFrame(scores).rename_axis("guess")
