"""The tables of estimates in the report of `repro vpa`."""

from collections.abc import Iterator

import pandas as pd

from repro.exhibits import Exhibit, Table, name_of
from repro.vpa import Retrospective, mohns_rho
from repro.vpa import fit as fit_vpa

__all__: list[str] = []

NAMES = {
    "recruits": "Recruits",
    "abundance": "Abundance",
    "fbar": "Fbar",
    "ssb": "SSB",
    "biomass": "Biomass",
}
FORMULAS = (
    "Each definition compares a peel's estimate of its own last year with the base run's estimate of that "
    "year. The ices value is the mean of (peel − base) / base. The sum_over_peel value is the sum of (peel − "
    "base) / peel, as in Cadigan (2006), and sum_over_base is the sum of (peel − base) / base."
)


def fitted_tables(retro: Retrospective, summary: pd.DataFrame, confidence: float) -> Iterator[Table]:
    fit = retro.base
    limits = {f"{key}_{end}": f"{name}, {end}" for key, name in NAMES.items() for end in ("lower", "upper")}
    caption = "Recruits, abundance and biomass are those on 1 January, and SSB is at spawning time."
    if "fbar_lower" in summary:
        caption += f" The last columns give the lower and upper {100 * confidence:g}% limits."
    recruitment, summary = (
        summary.filter(like="recruits"),
        summary.drop(columns=summary.filter(like="recruits_")),
    )
    # The limits come last, so that the other columns are where they are without them.
    table = summary[[*fit.summary, *summary.columns.intersection(list(limits))]].rename(
        columns=NAMES | limits
    )
    yield Table(
        "Summary",
        caption,
        table.rename_axis("Year"),
        digits={c: 3 for c in table if "Fbar" in c},
        title="The stock by year",
        made_by=name_of(fit_vpa),
    )
    if recruitment.shape[1] > 1:
        yield Table(
            "Recruitment",
            f"The numbers at age {fit.stock.ages[0]} on 1 January, with their {100 * confidence:g}% limits.",
            recruitment.rename(columns=NAMES | limits).rename_axis("Year"),
            made_by=name_of(fit_vpa),
        )
    yield Table(
        "Estimates",
        f"The numbers on 1 January {fit.last_year} at the ages that were estimated. The standard error (SE) "
        "assumes independent survey errors, so it can be smaller than the intervals imply.",
        fit.estimates.set_axis(["Numbers", "SE of log"], axis=1).rename_axis("Age"),
        digits={"SE of log": 3},
        title="Estimated numbers in the last year",
        made_by=name_of(fit_vpa),
    )
    q = fit.catchability
    yield Table(
        "Catchability",
        "The catchability q of each survey and age, which is the index that one fish gives.",
        pd.DataFrame({"Observations": q["observations"], "q": q["q"], "SE of log": q["log_se"]})
        .set_axis(q["survey"] + ", age " + q["age"].astype(str))
        .rename_axis("Survey"),
        digits={"q": ".2e", "SE of log": 3},
        made_by=name_of(fit_vpa),
    )
    yield Table(
        "Numbers", "Numbers at age on 1 January.", fit.numbers.rename_axis("Year"), made_by=name_of(fit_vpa)
    )
    yield Table(
        "Fishing mortality",
        "F at age, per year.",
        fit.fishing_mortality.rename_axis("Year"),
        digits=3,
        made_by=name_of(fit_vpa),
    )
    quantity = retro.quantities[-1]
    yield Table(
        "Runs",
        f"{NAMES[quantity]} in each run of the retrospective analysis. A column is headed by the run's last "
        "year.",
        retro.runs(quantity).rename_axis("Year"),
        title="Retrospective runs",
    )


def exhibits_of_runs(runs: pd.DataFrame, rho: dict[str, float]) -> Iterator[Exhibit]:
    rhos = pd.Series(rho).rename_axis("Definition").to_frame("Rho")
    yield Table(
        "Rho",
        "Mohn's rho in three definitions.",
        rhos,
        digits=7,
        notes=[FORMULAS],
        made_by=name_of(mohns_rho),
    )
    yield Table("Runs", "The runs as they were read.", runs.rename_axis("Year"))
