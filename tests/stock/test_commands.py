"""The commands: their JSON, their reports, and their manner with bad input."""

import csv
import json
import warnings
from html.parser import HTMLParser

import pandas as pd
import pytest
from click.testing import CliRunner

from repro import stock
from repro.cli import main

EXAMPLES = stock.EXAMPLES
COMMANDS = {
    "ricker": [EXAMPLES / "cpue.csv", "--life-table", EXAMPLES / "life-table.csv"],
    "forecast": [EXAMPLES / "brood-table.csv"],
    "recruits": [EXAMPLES / "brood-table.csv"],
    "multistock": [EXAMPLES / "panel.csv", "--yearly-from", 2000, "--step-from", 2000],
}


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def printed_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def reported(tmp_path, command, table, figures):
    printed = printed_json(command, *COMMANDS[command], "--out", tmp_path)
    assert Page(tmp_path / f"{command}.html").tags.count("img") == figures
    return printed, pd.read_csv(tmp_path / "tables" / f"{command}-{table}.csv", index_col=0)


def test_ricker(tmp_path):
    printed, fits = reported(tmp_path, "ricker", "fits", figures=3)
    assert "".join(fit["method"] for fit in printed["fits"]) == "ABCDEFNPQXYZ"
    for key, column in {"alpha": "α", "beta": "β", "r2": "r²"}.items():
        assert [fit[key] for fit in printed["fits"]] == pytest.approx(fits[column].tolist())
    assert printed["fits"][6]["flow_alpha"] is None


def test_forecast(tmp_path):
    printed, ages = reported(tmp_path, "forecast", "forecast-by-age", figures=4)
    assert printed["year"] == 2025
    assert printed["lower"] < printed["total"] < printed["upper"]
    assert sum(age["estimate"] for age in printed["ages"]) == pytest.approx(ages.loc["Total", "Forecast"])


def test_recruits(tmp_path):
    printed, estimates = reported(tmp_path, "recruits", "estimates", figures=3)
    for key, column in {"log_alpha": "ln α", "beta": "β", "smsy": "Smsy", "sgen": "Sgen"}.items():
        assert [printed[key], *printed["intervals"][key]] == pytest.approx(estimates[column].tolist())
    assert (printed["bias_corrected"], printed["n"]) == (False, 34)


def test_recruits_flags_reach_the_fit():
    flags = "--years 1990-2010 --bias-correct --confidence 0.8 --age 5 --spawner-cv 0.3 --seed 2"
    first = pd.read_csv(EXAMPLES / "panel.csv", comment="#")["stock"][0]
    printed = printed_json("recruits", EXAMPLES / "panel.csv", *flags.split(), "--stock", first)
    options = {"years": (1990, 2010), "bias_correct": True, "confidence": 0.8, "age": 5, "spawner_cv": 0.3}
    with warnings.catch_warnings(action="ignore"):
        expected = stock.recruits(EXAMPLES / "panel.csv", stock=first, seed=2, **options)
    assert printed["bias"]["smsy"]["upper"] == expected.bias.loc["smsy", "upper"]


def test_multistock(tmp_path):
    printed, models = reported(tmp_path, "multistock", "models", figures=4)
    for key, column in {"n": "n", "k": "k", "aic": "AIC", "bic": "BIC"}.items():
        assert [model[key] for model in printed["models"]] == pytest.approx(models[column].tolist())
    assert [model["model"] for model in printed["models"]] == [str(number) for number in range(1, 11)]


def test_forecast_flags_reach_the_forecast():
    flags = ["--year", 2005, "--ages", "4_2, 1.3", "--confidence", 0.5, "--min-years", 12]
    printed = printed_json("forecast", *COMMANDS["forecast"], *flags, "--rule", 1982, "--goal", 9e5)
    options = {"year": 2005, "ages": ["1.2", "1.3"], "confidence": 0.5, "min_years": 12, "rule": "1982"}
    with warnings.catch_warnings(action="ignore"):
        expected = stock.forecast(EXAMPLES / "brood-table.csv", **options).run
    assert (printed["year"], printed["upper"], printed["rule"]) == (2005, expected.upper, "1982")
    assert printed["chance_of_goal"] == expected.chance_of_at_least(9e5)


def test_a_european_spreadsheet_with_its_own_headings_gives_the_same_json(tmp_path):
    panel = pd.read_csv(EXAMPLES / "panel.csv", comment="#").rename(columns={"spawners": "Géniteurs"})
    panel.to_csv(tmp_path / "panel.csv", sep=";", decimal=",", encoding="cp1252", index=False)
    panel.to_excel(tmp_path / "panel.xlsx", sheet_name="Données", startrow=2, index=False)
    clean = printed_json("multistock", EXAMPLES / "panel.csv")
    column = ["--column", "spawners=géniteurs"]
    european = printed_json("multistock", tmp_path / "panel.csv", *column, "--decimal", "comma")
    assert european | {"warnings": clean["warnings"]} == clean
    assert "is not UTF-8" in european["warnings"][0]
    assert printed_json("multistock", tmp_path / "panel.xlsx", *column, "--sheet", "Données") == clean


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("content", [None, b"", b"\x00\x01\x02", b"a,b\n1,2\n", b"year,x\n1990,2\n"])
def test_bad_input_gives_one_message_and_writes_nothing(tmp_path, command, content):
    if content is not None:
        (tmp_path / "bad.csv").write_bytes(content)
    result = run(command, tmp_path / "bad.csv", "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith(f"Error: {tmp_path / 'bad.csv'}")
    assert result.stderr.count("\n") == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("forecast", ["--confidence", 80], "between 0 and 1"),
        ("forecast", ["--year", 2040], "No method can forecast"),
        ("forecast", ["--column", "year"], "ROLE=NAME"),
        ("forecast", ["--goal", "nan"], "escapement goal"),
        ("recruits", ["--years", "2015-2018"], "Too few broods"),
        ("recruits", ["--age", 0], "age at return"),
        ("recruits", ["--spawner-cv", -1], "CV"),
        ("ricker", ["--column", "cpu=x"], "Did you mean 'cpue'"),
        ("ricker", ["--out", EXAMPLES / "cpue.csv"], "is a file"),
        ("multistock", ["--impacted-region", "Upriwer"], "Did you mean 'Upriver'"),
    ],
)
def test_bad_options(command, flags, message):
    result = run(command, *COMMANDS[command], *flags)
    assert result.exit_code == 2
    assert message in result.stderr


NAMES = ["<script>alert(1)</script>", "=HYPERLINK(1)", r"$\frac{$ *a* [b](c)", "_鮭 & <b>"]


def assert_names_stay_text(folder, command):
    page = Page(folder / f"{command}.html")
    assert not {"script", "b", "em"} & set(page.tags)
    assert all(name in page.text for name in NAMES)
    for table in (folder / "tables").iterdir():
        assert not any(
            cell.startswith("=") for row in csv.reader(table.read_text().splitlines()) for cell in row
        )


def test_stock_names_stay_text(tmp_path):
    panel = pd.read_csv(EXAMPLES / "panel.csv", comment="#").query("brood_year > 2005").iloc[:, :5]
    panel["stock"] = panel["stock"].replace(dict(zip(panel["stock"].unique(), NAMES, strict=False)))
    panel["region"] = panel["region"].map({"Upriver": NAMES[0], "Downriver": NAMES[2]})
    panel.to_csv(tmp_path / "<b>.csv", index=False)
    result = run("multistock", tmp_path / "<b>.csv", "--out", tmp_path)
    assert result.exit_code == 0
    assert "Glyph" not in result.stderr
    assert_names_stay_text(tmp_path, "multistock")
