"""The options and the output that the commands on a user's own data share."""

import json
import math
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import click

if TYPE_CHECKING:
    from repro.readers import TableFile

__all__: list[str] = []

F = TypeVar("F", bound=Callable[..., Any])


class Result(Protocol):
    """What a command computes. `str` of it is the short table."""

    def to_dict(self) -> dict[str, Any]: ...

    def write(self, folder: Path) -> None: ...


def output_options(command: F) -> F:
    """`--json` and `--out`, passed on as `as_json` and `out`. The folder is checked before any work."""
    command = click.option(
        "--out",
        type=click.Path(path_type=Path),
        metavar="DIR",
        callback=_writable,
        help="Write an HTML report, and its tables as CSV and as a workbook, to this folder.",
    )(command)
    return click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")(command)


def _writable(context: click.Context, _option: click.Parameter, folder: Path | None) -> Path | None:
    if folder is not None:
        from repro.output import check_results

        check_results(folder, [f"{context.info_name}.html", f"{context.info_name}.xlsx"])
    return folder


def deliver(result: Result, as_json: bool, out: Path | None) -> None:
    """Write the report first, so that a failure prints no results."""
    if out is not None:
        result.write(out)
        click.echo(f"Wrote the report and its tables to {out}", err=True)
    click.echo(json.dumps(_strict(result.to_dict()), indent=2, allow_nan=False) if as_json else str(result))


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def encoding_option(command: F) -> F:
    """`--encoding`, which holds for every text file that the command reads, and is not passed on."""
    return click.option(
        "--encoding",
        metavar="NAME",
        expose_value=False,
        callback=_read_as,
        help="The encoding of text files, such as cp1250 or gbk. The default is Unicode, or else a guess.",
    )(command)


def _read_as(context: click.Context, _option: click.Parameter, name: str | None) -> None:
    if name is not None:
        from repro.readers.text import ENCODING_VARIABLE, check_encoding

        check_encoding(name)
        before = os.environ.get(ENCODING_VARIABLE, "")
        os.environ[ENCODING_VARIABLE] = name
        # The root context is closed even if a later option is refused.
        context.find_root().call_on_close(lambda: os.environ.update({ENCODING_VARIABLE: before}))


def table_options(command: F) -> F:
    """`--column`, `--decimal` and `--sheet`, the keyword arguments of `table_file`; and `--encoding`."""
    for option in (
        encoding_option,
        click.option("--sheet", metavar="NAME", help="The sheet to read from a workbook."),
        click.option(
            "--decimal",
            type=click.Choice(["point", "comma"]),
            help="The decimal mark, for a file in which 1,234 can be read in two ways.",
        ),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="ROLE=NAME",
            help="Name the column that plays a role, such as year=Season. May be repeated.",
        ),
    ):
        command = option(command)
    return command


def table_file(
    path: str, *, columns: tuple[str, ...], decimal: Any, sheet: str | None, where: tuple[str, ...] = ()
) -> "TableFile":
    from repro.readers import TableFile

    roles = {
        role.lower(): name for role, name in _pairs(columns, "--column", "ROLE=NAME, such as year=Season")
    }
    values = dict(_pairs(where, "--where", "COLUMN=VALUE, such as species=chum"))
    return TableFile(path, columns=roles, decimal=decimal, sheet=sheet, where=values)


def _pairs(texts: tuple[str, ...], flag: str, form: str) -> list[tuple[str, str]]:
    for text in texts:
        if not all(text.partition("=")):
            raise click.BadParameter(f"{text!r} is not {form}.", param_hint=flag)
    return [(key.strip(), value) for key, _, value in (text.partition("=") for text in texts)]


class Span(click.ParamType):
    """A range of years or ages, such as 1980-2014."""

    name = "first-last"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[int, int]:
        match = re.fullmatch(r"\s*([0-9]{1,4})\s*[-–:]\s*([0-9]{1,4})\s*", value)
        if not match or int(match[1]) > int(match[2]):
            self.fail(f"{value!r} is not a rising range, such as 3-6 or 1980-2014.", param, ctx)
        return int(match[1]), int(match[2])
