"""The ways back that docs/upgrading.md offers, each as a calculation that an old release can also do.

A case takes a scratch folder and `back`, and returns numbers. With `back` false it does what a user of the
old release did. With `back` true it does what the page tells that user to do now.

Run with a checkout of a release on PYTHONPATH, this script records what that release gives:

    PYTHONPATH=CHECKOUT/src python tests/release/ways_back.py 0.1
"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

import repro
from repro import stock
from repro.cli import main
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.text import retrospective_claims
from repro.forecast import forecast_run
from repro.readers import read_brood_table

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "data/examples"
BROODS = EXAMPLES / "brood-table.csv"
COMMITS = {"0.1": "6e0f7de", "0.2": "9e3435e"}
CASES = {release: {} for release in COMMITS}


def record_of(release):
    return Path(__file__).parent / f"stored/ways-back-{release}.json"


def since(release):
    return lambda case: CASES[release].setdefault(case.__name__, case)


def result_of(*arguments, then=(), back=False):
    result = CliRunner().invoke(main, [*map(str, arguments), *(then if back else ()), "--json"])
    if result.exit_code:
        raise RuntimeError(result.output) from result.exception
    return json.loads(result.stdout)


def saved(table, path):
    table.to_csv(path, index=False)
    return path


def broods():
    return pd.read_csv(BROODS, comment="#")


def spawners_and_recruits():
    table = broods().dropna()
    return table[["brood_year", "escapement"]].assign(returns=table.iloc[:, 2:].sum(axis=1))


def example_stock(folder):
    return Path(shutil.copytree(EXAMPLES / "lowestoft", folder / "stock"))


def ssb_and_rho(path, *options, then, back):
    # 0.1 has no bootstrap, and so no option to leave it out.
    quick = ("--replicates", "0") if hasattr(stock, "recruits") else ()
    result = result_of("vpa", path, *options, *quick, then=then, back=back)
    return [*list(result["ssb"].values())[-3:], result["rho"]["ssb"]]


@since("0.1")
def plus_group_none(folder, back):
    return ssb_and_rho(example_stock(folder), then=("--plus-group", "none"), back=back)


@since("0.1")
def survey_lag_zero(folder, back):
    path = example_stock(folder)
    lines = (path / "survey.dat").read_text(encoding="utf-8").splitlines()
    lines[3] = "2000 2023"
    del lines[6 + 24]
    (path / "survey.dat").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return ssb_and_rho(path, "--ages", "1-8", then=("--survey-lag", "Autumn trawl=0"), back=back)


@since("0.1")
def survey_timing(folder, back):
    path = example_stock(folder)
    truth = pd.read_csv(EXAMPLES / "lowestoft-truth.csv", comment="#")["ssb"]
    tuning = (path / "survey.dat").read_text(encoding="utf-8").replace("\n102\n", "\n103\n").rstrip()
    index = "".join(f"1 {ssb}\n" for ssb in truth)
    (path / "survey.dat").write_text(f"{tuning}\nEggs\n2000 2024\n1 1 0.5 0.7\n-1 -1\n{index}", "utf-8")
    return ssb_and_rho(path, "--ages", "1-8", then=("--survey-timing", "Eggs=0.6"), back=back)


@since("0.1")
def runs_without_years_in_their_headings(folder, back):
    runs = {"year": range(2016, 2022), "base": [9, 10, 11, 12, 13, 14]}
    runs["first" if back else "end2019"] = [9, 10, 12, 14, 17, None]
    runs["second" if back else "end2018"] = [9, 11, 13, 18, None, None]
    return [result_of("vpa", saved(pd.DataFrame(runs), folder / "runs.csv"))["rho"]["runs"]]


@since("0.1")
def forecast_from_unbounded_hindcasts(folder, back):
    if not back:
        return [result_of("forecast", BROODS)["total"]]
    page, names = (ROOT / "docs/upgrading.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    return [names["total"]]


@since("0.1")
def herring_steps(folder, back):
    steps = {"catch": -5.4, "natural_mortality": -12.7, "catchability": -7.6, "case_weight": -13.3}
    given = {f"{name}_step": step for name, step in steps.items()}
    parameters = Parameters(natural_mortality=0.3, **(given if back else {}))
    return [getattr(parameters, name) or 0 for name in given]


@since("0.2")
def herring_rho_of_mean_f(folder, back):
    row = "ρ of mean F, in the last year of each peel" if back else "ρ of mean F"
    return [float(retrospective_claims(Parameters()).values.loc[row].iloc[0])]


@since("0.2")
def survey_without_its_plus_group(folder, back):
    path = example_stock(folder)
    index = pd.DataFrame(np.loadtxt(path / "survey.dat", skiprows=6, max_rows=25)[:, 1:6])
    index = index.set_axis(["1", "2", "3", "4", "5+"], axis=1).assign(year=range(2000, 2025), timing=0.8)
    (path / "survey.dat").unlink()
    saved(index, path / "survey_Trawl.csv")
    options = {"survey_options": {"Trawl": {"plus_group": False}}} if back else {}
    result = stock.vpa(path, ages=(1, 8), replicates=0, **options).to_dict()
    return [*list(result["ssb"].values())[-3:], result["rho"]["ssb"]]


def forecast_of(table, folder, then=(), back=False):
    result = result_of("forecast", saved(table, folder / "broods.csv"), then=then, back=back)
    return [result[key] for key in ("year", "total", "lower", "upper")]


@since("0.2")
def unrounded_forecast(folder, back):
    result = result_of("forecast", BROODS)
    return [result["total"], result["lower"], result["upper"], *(row["rvf"] for row in result["ranking"][:3])]


@since("0.2")
def limits_of_a_single_age(folder, back):
    run = forecast_run(read_brood_table(BROODS), ages=["1.3"])
    rows = run.hindcasts.query("age == '1.3' and method == 'combined' and run_year == 2025")
    return (rows if back else run.ages).iloc[0][["lower", "upper"]].tolist()


@since("0.2")
def european_ages(folder, back):
    table = broods()[["brood_year", "escapement", "1.2", "1.3"]].rename(columns={"1.2": "4.2", "1.3": "5.2"})
    table.loc[table["brood_year"] > 2017, "4.2"] = None
    table.loc[table["brood_year"] > 2016, "5.2"] = None
    return forecast_of(table, folder, ("--age-notation", "european"), back)


@since("0.2")
def year_as_brood_year(folder, back):
    table = broods().rename(columns={"brood_year": "year"})
    table["catch"] = table.iloc[:, 2:].sum(axis=1, skipna=False) - table["escapement"]
    return forecast_of(table, folder, ("--column", "brood_year=year"), back)


@since("0.2")
def escapement_removed(folder, back):
    table = broods().rename(columns={"escapement": "Weir escapement estimate"})
    return forecast_of(table.drop(columns=table.columns[1]) if back else table, folder)


def curve_of(table, folder, then=(), back=False):
    result = result_of("recruits", saved(table, folder / "recruits.csv"), then=then, back=back)
    return [result[key] for key in ("n", "alpha", "smsy")]


@since("0.2")
def trend_if_independent(folder, back):
    return [result_of("recruits", BROODS)["trend"]["p_if_independent" if back else "p"]]


@since("0.2")
def runs_named_as_recruits(folder, back):
    table = spawners_and_recruits()
    table["catch"] = (table["returns"] - table["escapement"]).abs()
    table["returns"] = table["escapement"] + table["catch"]
    return curve_of(
        table.rename(columns={"brood_year": "year"}), folder, ("--column", "recruits=returns"), back
    )


@since("0.2")
def recruits_column_removed(folder, back):
    table = broods()
    recruits = 3 * table.iloc[:, 2:].sum(axis=1, skipna=False)
    return curve_of(table if back else table.assign(recruits=recruits), folder)


if __name__ == "__main__":
    if Path(repro.__file__).is_relative_to(ROOT):
        sys.exit("This is the current version. Put a checkout of the release on PYTHONPATH.")
    release, values = sys.argv[1], {}
    for name, case in CASES[release].items():
        with tempfile.TemporaryDirectory() as scratch:
            values[name] = case(Path(scratch), back=False)
    note = f"Written by tests/release/ways_back.py, running version {release} (commit {COMMITS[release]})."
    record_of(release).write_text(json.dumps({"note": note, "values": values}, indent=1) + "\n", "utf-8")
