"""Each stock's Ricker curve, from a comparison of models."""

import pandas as pd

from repro.multistock.comparison import Comparison
from repro.multistock.fitting import Fit


def best_ricker(comparison: Comparison) -> Fit:
    """The best fit without p, in which a and b keep their usual meaning. The best of all if there is none."""
    plain = [fit for fit in comparison.fits.values() if "p" not in fit.model.symbols]
    return min(plain, key=lambda fit: round(fit.aicc, 6), default=comparison.best)


def stock_curves(fit: Fit) -> pd.DataFrame:
    """By stock: its `region`, its brood years `n`, and `a` and `b` with the ends of their 95% intervals."""
    panel, intervals = fit.panel, fit.interval().set_index("label")
    columns = {"region": pd.Series(panel.region_of), "n": panel.by_stock(panel.spawners).count()}
    for term in ("a", "b"):
        rows = intervals[intervals["term"] == term]
        columns |= {term: rows["estimate"], f"{term}_lower": rows["lower"], f"{term}_upper": rows["upper"]}
    return pd.DataFrame(columns, index=pd.Index(panel.stocks, name="stock"))
