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
_RULES = ("last_year_ratio", "oldest_age_ratio", "plus_group_ratio", "plus_group_rule", "catch_equation")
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


@click.command()
@click.argument("path")
@click.option("--ages", type=Span(), help="The ages to use, such as 1-10. Alone, it means no plus group.")
@click.option("--years", type=Span(), help="The years to use, such as 1980-2014.")
@click.option(
    "--plus-group",
    type=_PlusGroup(),
    metavar="AGE|none",
    help="Collapse the older ages into this one. Default: the oldest of a Lowestoft file, or one headed 9+.",
)
@click.option("--natural-mortality", type=float, metavar="M", help="One M for all years and ages.")
@click.option(
    "--peels", type=click.IntRange(min=1), default=5, show_default=True, help="Last years to take off."
)
@click.option(
    "--rho",
    type=click.Choice(["ices", "sum_over_peel", "sum_over_base"]),
    default="ices",
    show_default=True,
    help="The definition of Mohn's rho.",
)
@click.option("--scan", is_flag=True, help="Look for a lasting change in catch, M or catchability.")
@click.option("--estimated-ages", type=Span(), help="Ages whose numbers in the last year are estimated.")
@click.option("--last-year-from", type=Span(), help="Ages whose mean F serves the others in the last year.")
@click.option("--last-year-ratio", type=_RATIO, metavar="R", help="Multiplies that mean.")
@click.option("--oldest-age-from", type=Span(), help="Ages whose mean F serves the oldest true age.")
@click.option("--oldest-age-ratio", type=_RATIO, metavar="R", help="Multiplies that mean.")
@click.option("--plus-group-rule", type=_any_case("xsa", "linked", "forward"), help="Default: xsa.")
@click.option("--plus-group-ratio", type=_RATIO, metavar="R", help="Its F over the oldest true age's.")
@click.option("--catch-equation", type=_any_case("pope", "baranov"), help="Default: pope.")
@click.option("--fbar-ages", type=Span(), help="Ages averaged in Fbar.")
@click.option("--survey", multiple=True, metavar="NAME", help="Use only the surveys so named.")
@click.option("--drop-survey", multiple=True, metavar="NAME", help="Leave a survey out.")
@_by_survey("--survey-weight", "W", click.FLOAT, "Its weight in the sum of squares. Default: 1.")
@_by_survey("--survey-break", "YEAR", click.INT, "The first year of a new catchability.")
@_by_survey("--survey-ages", "FIRST-LAST", Span(), "The ages to use, or those that an index adds up.")
@_by_survey("--survey-timing", "T", click.FloatRange(0, 1), "Its time, as a fraction of the year.")
@_by_survey("--survey-lag", "YEARS", click.IntRange(min=-1), "How far it is behind the catches; -1 if ahead.")
@_by_survey("--measure", "WHAT", _MEASURES, "What an aggregated index measures: ssb, biomass, numbers, fbar.")
@click.option("--confidence", type=float, default=0.95, show_default=True, help="Of the intervals.")
@click.option("--replicates", type=int, default=200, show_default=True, help="Of the bootstrap; 0 for none.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Of the bootstrap.")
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
    """Fit a VPA, with its intervals, retrospective and influence.

    PATH is a folder of Lowestoft files or of CSV matrices (catch.csv, survey_NAME.csv, ...), a Lowestoft
    index file, or one table with a row for each year and age. F rules that you leave open follow from the
    ages, and are printed. Options that name a survey can be repeated. A table of finished runs (year, base,
    peels) gives Mohn's rho alone.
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
    return dict(found)
