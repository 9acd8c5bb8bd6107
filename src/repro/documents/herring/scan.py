"""Beyond the paper: the change scan of the herring, and what later assessments made of its last year."""

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.cache import cached
from repro.common.errors import InputError
from repro.common.paths import DATA
from repro.documents.herring import design
from repro.documents.herring.assessment import SCHEME_NAMES, Assessment, assess, last_ssb
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.runs import Setting, herring_model, herring_stock
from repro.documents.herring.stock_figures import Sheet
from repro.exhibits import Figure, Table, name_of
from repro.plots.panels import fixed_grid
from repro.plots.style import BLUE, GREEN, GREY, VERMILION
from repro.vpa import ChangeScan, change_scan


def scanned(parameters: Parameters) -> ChangeScan:
    # The scan uses no peels, so runs that differ only in those share it.
    setting = Setting.of(parameters)._replace(first_peel_year=design.LAST_YEAR)
    return _scanned(setting, parameters.seed)


@cached
def _scanned(setting: Setting, seed: int) -> ChangeScan:
    return change_scan(herring_stock(setting), herring_model(setting), seed=seed)


def _cautions(scan: ChangeScan) -> list[str]:
    return [f"This scan cannot be relied on. {scan.trouble}"] if scan.trouble else []


def scan_figure(parameters: Parameters) -> Figure:
    scan = scanned(parameters)

    def draw(sheet: Sheet) -> None:
        (axes,) = fixed_grid(sheet, top=0.4)
        ratios = scan.likelihood_ratios
        for scheme, colour, marker in zip(ratios, (BLUE, VERMILION, GREEN), "os^", strict=True):
            axes.plot(ratios[scheme], color=colour, marker=marker, markersize=3, label=SCHEME_NAMES[scheme])
        level = max(ratios.max(axis=None) - scan.margin, 0)
        axes.plot(ratios.index[[0, -1]], [level] * 2, ":", color=GREY, label="As good as the best")
        axes.set(xlabel="First year of the change", ylabel="Likelihood ratio", ylim=(0, None))
        sheet.legend(loc="outside upper center", ncols=4)

    return Figure(
        "The change scan",
        "The improvement in the fit to the surveys from one lasting change in an input, against the year in "
        "which the change begins. Candidates above the dotted line cannot be distinguished from the best "
        "one.",
        draw,
        alt="Three lines of likelihood ratio against year, for catch, natural mortality and catchability.",
        size=(7, 3.2),
        notes=_cautions(scan),
        made_by=name_of(change_scan),
    )


def best_changes_table(parameters: Parameters) -> Table:
    scan, assessment, rows = scanned(parameters), assess(parameters), {}
    for scheme, onset in scan.likelihood_ratios.idxmax().items():
        factor = scan.factors.loc[onset, scheme]
        multipliers = 0 * assessment.influence[scheme, "ssb"].unit + 1
        multipliers.loc[onset:] *= factor
        changed = vpa.perturb(assessment.stock, scheme, multipliers)
        row = {"From": onset, "Factor": factor, "Likelihood ratio": scan.likelihood_ratios.loc[onset, scheme]}
        rows[SCHEME_NAMES[scheme]] = row | _refitted(parameters, changed)
    return Table(
        "The best change in each input",
        "For each input, the first year and the factor (true value divided by assumed value) that fit best. "
        "The last two columns give the ρ of SSB and the SSB of 2005 (thousands of tonnes) once that change "
        "is made, and are blank if a fit fails.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Input"),
        digits={"From": 0, "Factor": 1, "Likelihood ratio": 0, "ρ, SSB": 2, "SSB 2005": 0},
        notes=_cautions(scan),
        made_by=name_of(change_scan),
    )


def _refitted(parameters: Parameters, stock: vpa.Stock) -> dict[str, float]:
    try:
        case = Assessment(parameters, stock)
    except InputError:  # a multiplied catch can exceed the fixed recruits
        case = None
    if case is None or case.retro.trouble:
        return {"ρ, SSB": np.nan, "SSB 2005": np.nan}
    return {"ρ, SSB": case.rho("ssb"), "SSB 2005": last_ssb(case.fit)}


def later_estimates() -> pd.Series:
    """The SSB of 2005 in thousands of tonnes, by the year of the later assessment that gave it."""
    return pd.read_csv(DATA / "herring" / "later-assessments.csv", index_col=0)["ssb_2005"]


def hindsight_table(parameters: Parameters) -> Table:
    later = later_estimates().rename("Assessment of {}".format).to_dict()
    return Table(
        "Later assessments",
        "The spawning biomass of 2005 (thousands of tonnes), as estimated by this VPA and by five later "
        "assessments.",
        pd.Series({"This VPA": last_ssb(assess(parameters).fit)} | later)
        .rename_axis("Source")
        .to_frame("SSB 2005"),
        digits=0,
        notes=[
            "The later estimates are not computed here. They come from NOAA Fisheries' Stock SMART, by way "
            "of the R package NOAA-EDAB/stocksmart at commit 92edaac."
        ],
    )
