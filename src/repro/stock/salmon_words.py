"""Words and roundings that the salmon analyses share with their reports."""

import math
from pathlib import Path

from repro.readers.source import DATAFRAME
from repro.stock.analysis import amount

__all__: list[str] = []

METHOD_NAMES = {
    "combined": "Weighted average",
    "level": "Recent level",
    "siblings": "Siblings",
    "spawners": "Spawners",
    "siblings_and_spawners": "Siblings and spawners",
    "siblings_fixed": "Siblings, without drift",
    "naive": "Previous run",
    "recent_median": "Recent median",
    "spawner_recruit": "Ricker curve of the age",
    "apportioned": "Ricker curve of the brood",
    "ludwig_walters": "Ricker curve with counting error",
    "regression": "Sibling regression",
    "mean_ratio": "Mean sibling ratio",
    "ratio_of_means": "Ratio of sibling means",
    "to_date_mean_ratio": "Mean ratio to return so far",
    "to_date_ratio_of_means": "Ratio of means to return so far",
}
QUANTITY_NAMES = {
    "log_alpha": "ln α",
    "beta": "β",
    "sigma": "σ",
    "smsy": "Smsy",
    "umsy": "Umsy",
    "sgen": "Sgen",
    "smax": "Smax",
    "msy": "MSY",
    "s90_low": "Lowest for 90% of MSY",
    "s90_high": "Highest for 90% of MSY",
    "rho": "ρ",
}
# Outside this range, recruits per spawner more likely reflect the units of the file than the stock.
CREDIBLE_PRODUCTIVITY = (0.05, 50.0)


def rounded(value: float) -> str:
    """An estimate to three significant digits."""
    return amount(float(f"{value:.3g}")) if math.isfinite(value) else "unbounded"


def chance_in_words(chance: float) -> str:
    if chance > 0.99:
        return "over 99%"
    return "under 1%" if chance < 0.01 else f"{chance:.0%}"


def titled(title: str, stock: str, source: str) -> str:
    """A report's title, led by the stock's name or else by the file's."""
    name = stock or ("" if source == DATAFRAME else Path(source).stem)
    return f"{name}: {title}" if name else title[0].upper() + title[1:]
