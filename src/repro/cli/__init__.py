"""The `repro` command. Each module here that has a `command` is a subcommand.

These modules import the library inside their functions, which keeps `repro --help` quick.
"""

import importlib
import pkgutil
import warnings
from typing import Any

import click

from repro.cli._streams import spell_out_what_cannot_be_encoded
from repro.common.errors import DataWarning, InputError
from repro.common.options import on_command_line
from repro.common.provenance import recording

__all__: list[str] = []


class _BadInput(click.ClickException):
    exit_code = 2


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {message}", err=True)


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        spell_out_what_cannot_be_encoded()
        return super().main(*args, **kwargs)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.with_resource(recording(["repro", *args]))
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings(), on_command_line():
            warnings.simplefilter("default", DataWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except InputError as error:
                raise _BadInput(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fisheries-compendium")
def main() -> None:
    """Rerun five fisheries documents, or use their methods on your own stock."""


for _module in pkgutil.iter_modules(__path__):
    if _command := getattr(importlib.import_module(f"{__name__}.{_module.name}"), "command", None):
        main.add_command(_command, _module.name)
