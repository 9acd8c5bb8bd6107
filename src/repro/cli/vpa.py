"""`repro vpa`."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from repro.cli._options_file import Named, load_settings
from repro.cli._shared import Span, deliver, output_options, table_file, table_options
from repro.common.errors import InputError

_SPANS = ("estimated_ages", "last_year_from", "oldest_age_from", "fbar_ages")
_RULES = (
    "last_year_ratio",
    "oldest_age_ratio",
    "plus_group_ratio",
    "plus_group_rule",
    "catch_equation",
    "weighting",
)
_BY_SURVEY = {
    "survey_weight": "weight",
    "survey_timing": "timing",
    "survey_ages": "ages",
    "survey_lag": "lag",
    "measure": "measure",
}
_TABLE = ("columns", "decimal", "sheet")
_RATIO = click.FloatRange(0, 10, min_open=True)


def _any_case(*choices: str) -> click.ParamType:
    return click.Choice(choices, case_sensitive=False)


_MEASURES = _any_case("ssb", "biomass", "numbers", "fbar")


class _PlusGroup(click.ParamType):
    name = "AGE|none"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int | str:
        text = value.strip().lower().removesuffix("+")
        if text != "none" and not (text.isdecimal() and len(text) < 4):
            self.fail(f"{value!r} is not an age, such as 9, or none.", param, ctx)
        return text if text == "none" else int(text)


def _by_survey(flag: str, label: str, value_type: click.ParamType, text: str) -> Any:
    return click.option(flag, type=Named(label, value_type), multiple=True, help=text)


def _ages(flag: str, text: str) -> Any:
    return click.option(flag, type=Span(), help=text)


def _ratio(flag: str, text: str) -> Any:
    return click.option(flag, type=_RATIO, metavar="R", help=f"{text} The default is 1.")


@click.command()
@click.argument("path")
@click.option("--name", metavar="TEXT", help="The stock's name, for the report. The default is its folder's.")
@_ages("--ages", "The ages to use, such as 1-10. Without --plus-group, the oldest is then a true age.")
@click.option("--years", type=Span(), help="The years to use, such as 1980-2014.")
@click.option(
    "--plus-group",
    type=_PlusGroup(),
    metavar="AGE|none",
    help="Collapse all older ages into this one. By default, the oldest age is a plus group in a Lowestoft "
    "file, or if it is headed like 9+.",
)
@click.option("--fill-catches", is_flag=True, help="Estimate a few missing catches from those around them.")
@click.option("--natural-mortality", type=float, metavar="M", help="Use this M for all years and ages.")
@click.option(
    "--peels",
    type=click.IntRange(min=1),
    default=5,
    show_default=True,
    help="The number of years that the retrospective analysis removes, one at a time.",
)
@click.option(
    "--rho",
    type=click.Choice(["ices", "sum_over_peel", "sum_over_base"]),
    default="ices",
    show_default=True,
    help="The definition of Mohn's rho.",
)
@click.option("--scan", is_flag=True, help="Look for a lasting change in catch, M or catchability.")
@_ages("--estimated-ages", "The ages whose numbers in the last year are estimated.")
@_ages("--last-year-from", "In the last year, ages that are not estimated take the mean F of these ages.")
@_ratio("--last-year-ratio", "Multiply the mean F of --last-year-from by this.")
@_ages("--oldest-age-from", "In every year, the oldest true age takes the mean F of these ages.")
@_ratio("--oldest-age-ratio", "Multiply the mean F of --oldest-age-from by this.")
@click.option(
    "--plus-group-rule",
    type=_any_case("xsa", "linked", "forward"),
    help="How the numbers in the plus group are calculated. The default is xsa.",
)
@_ratio("--plus-group-ratio", "The F of the plus group, divided by that of the oldest true age.")
@click.option(
    "--catch-equation",
    type=_any_case("pope", "baranov"),
    help="Pope's approximation (the default) or Baranov's equation.",
)
@_ages("--fbar-ages", "The ages whose F is averaged in Fbar.")
@click.option(
    "--tuning-file", multiple=True, metavar="FILE", help="Read the surveys from this file. Repeatable."
)
@click.option("--survey", multiple=True, metavar="NAME", help="Use only the surveys that are named this way.")
@click.option("--drop-survey", multiple=True, metavar="NAME", help="Leave this survey out.")
@click.option(
    "--weighting",
    type=_any_case("equal", "variance"),
    help="Give all surveys equal weight (the default), or weight each by the inverse of its residual "
    "variance.",
)
@_by_survey("--survey-weight", "W", click.FLOAT, "Multiply a survey's squared residuals by W.")
@_by_survey("--survey-break", "YEAR", click.INT, "Give a survey a new catchability from this year on.")
@_by_survey(
    "--survey-ages",
    "FIRST-LAST",
    Span(),
    "The ages of a survey to use, or those that an aggregated index adds up.",
)
@click.option(
    "--survey-plus-group",
    multiple=True,
    metavar="NAME",
    help="This survey's last age includes all older fish.",
)
@_by_survey(
    "--survey-timing", "T", click.FloatRange(0, 1), "When a survey is made, as a fraction of the year."
)
@_by_survey(
    "--survey-lag",
    "YEARS",
    click.IntRange(min=-1),
    "How many years a survey is behind the catches, or -1 if it is a year ahead.",
)
@_by_survey(
    "--measure", "WHAT", _MEASURES, "What an aggregated index measures: ssb, biomass, numbers or fbar."
)
@click.option(
    "--confidence", type=float, default=0.95, show_default=True, help="The confidence level of the intervals."
)
@click.option(
    "--replicates",
    type=int,
    default=200,
    show_default=True,
    help="The number of bootstrap replicates. With 0 there are no intervals.",
)
@click.option(
    "--persistence",
    type=float,
    metavar="R",
    help="The autocorrelation of survey errors from one year to the next, from 0 to 0.9. By default it is "
    "estimated.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="The seed of the bootstrap and of the scan.",
)
@click.option(
    "--settings",
    metavar="FILE",
    is_eager=True,
    expose_value=False,
    callback=load_settings,
    help="A YAML file of these options, such as 'plus-group: 9'. An option given here replaces the file's.",
)
@table_options
@output_options
def command(path: str, rho: str, as_json: bool, out: Path | None, **options: Any) -> None:
    """Fit a VPA, and say how far it can be trusted.

    This fits a virtual population analysis to catches at age and surveys. It gives intervals, a retrospective
    analysis with Mohn's rho, and the inputs to which rho is most sensitive.

    PATH is a folder of Lowestoft files or of CSV matrices (catch.csv, survey_NAME.csv, ...), a Lowestoft
    index file, or one table with a row for each year and age. If it is a table of another model's
    retrospective runs, only Mohn's rho is calculated.

    Any F rule that you do not set follows from the ages, and is printed with the results. Options that name a
    survey can be repeated.
    """
    from repro import stock
    from repro.readers.assessment import holds_runs
    from repro.stock.runs import rho_of_runs
    from repro.vpa import Model

    source = table_file(path, **{name: options.pop(name) for name in _TABLE})
    if holds_runs(source):
        for name in options:
            if click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT:
                raise InputError(f"{path} is a table of finished runs. Leave out --{name.replace('_', '-')}.")
        deliver(rho_of_runs(source, rho), as_json, out)
        return
    rules: dict[str, Any] = {name: range(e[0], e[1] + 1) for name in _SPANS if (e := options.pop(name))}
    rules |= {name: value for name in _RULES if (value := options.pop(name)) is not None}
    chosen: dict[str, Any] = {
        "surveys": options.pop("survey") or None,
        "survey_options": _survey_options(options),
    }
    deliver(stock.vpa(source, model=Model(**rules), rho=rho, **chosen, **options), as_json, out)


def _survey_options(options: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Take the options that name a survey out of `options`, and sort them by survey."""
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for flag, key in _BY_SURVEY.items():
        for name, value in options.pop(flag):
            if found[name].setdefault(key, value) != value:
                raise InputError(f"--{flag.replace('_', '-')} is given twice for {name!r}. Keep one.")
    for name, year in options.pop("survey_break"):
        found[name].setdefault("breaks", []).append(year)
    for name in options.pop("drop_survey"):
        found[name]["use"] = False
    for name in options.pop("survey_plus_group"):
        found[name]["plus_group"] = True
    return dict(found)
