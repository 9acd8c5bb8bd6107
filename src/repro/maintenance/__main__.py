"""Commands for those who change the book: `python -m repro.maintenance --help`."""

from pathlib import Path

import click
import nbformat

from repro import documents, notebooks
from repro.common.cache import shared_cache
from repro.common.errors import InputError
from repro.common.paths import BOOK
from repro.concordance import verify
from repro.concordance.baseline import write_baseline
from repro.concordance.cell import tally_line
from repro.concordance.findings import write_findings
from repro.concordance.robustness import measure_robustness, write_robustness
from repro.maintenance.public_names import docstring_faults
from repro.notebooks import Json, outputs_of
from repro.notebooks.kernels import KERNELSPEC, ExecutionError, execute_all
from repro.presentation.defaults import write_defaults
from repro.presentation.markup import embedded_files
from repro.presentation.render import render
from repro.presentation.summary import glance

__all__: list[str] = []


def _folded_subject(cell: Json) -> str:
    """What the book calls a folded cell on its button."""
    tags = cell["metadata"].get("tags", ())
    if "hide-input" in tags and "open_chapter(" in cell["source"]:
        return "imports"
    return next((tag for tag in ("parameters", "solution") if tag in tags), "")


def _exhibit_texts(executed: Json) -> dict[str, str]:
    outputs = (output for output in outputs_of(executed["cells"]) if "exhibit" in output.get("metadata", ()))
    return {output["metadata"]["exhibit"]["label"]: output["data"]["text/plain"] for output in outputs}


def _store_outputs(path: Path, executed: Json) -> None:
    """Store only the plain text of the outputs, which is all that nbval compares."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = {
        "kernelspec": KERNELSPEC,
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for number, (cell, run) in enumerate(zip(notebook.cells, executed["cells"], strict=True)):
        cell.id = f"cell-{number}"
        cell.metadata = {key: cell.metadata[key] for key in ("rests_on", "tags") if key in cell.metadata}
        if subject := _folded_subject(cell):
            prompts = {"code_prompt_show": f"Show the {subject}", "code_prompt_hide": f"Hide the {subject}"}
            cell.metadata["mystnb"] = prompts
        if cell.cell_type == "code":
            cell.execution_count, cell.outputs = run.execution_count, run.outputs
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                raise click.ClickException(
                    f"{path.name} gives a warning, which fails the build:\n{output.text}"
                )
            if "data" in output:
                output.data, output.metadata = {"text/plain": output.data["text/plain"]}, {}
    notebook.nbformat_minor = 5
    nbformat.write(notebook, path)


def refresh_readme_picture() -> None:
    pictures = (file for file in embedded_files(render(glance("hudson")).html) if file[0].endswith(".png"))
    (BOOK.parent / "docs/at-a-glance.png").write_bytes(next(pictures)[2])


@click.group()
def main() -> None:
    """Keep the book's stored outputs and verdicts up to date."""


@main.command()
@click.argument("names", nargs=-1)
def refresh(names: tuple[str, ...]) -> None:
    """Store fresh outputs in the named notebooks, or in all, and the defaults that reruns compare with."""
    paths = [BOOK / f"{name}.ipynb" for name in names] or sorted(BOOK.glob("*.ipynb"))
    if missing := [path.name for path in paths if not path.exists()]:
        raise click.ClickException(f"The book has no notebook {missing[0]}.")
    with shared_cache():
        try:
            runs = execute_all(paths, folder=BOOK)
        except (ExecutionError, InputError) as error:
            traceback = "\n".join(getattr(error.__cause__, "traceback", ()))
            raise click.ClickException(f"{error}\n{traceback}") from None
        if not names or "intro" in names:
            refresh_readme_picture()
    for path, executed in zip(paths, runs, strict=True):
        texts = _exhibit_texts(executed)
        _store_outputs(path, executed)
        if path.stem in notebooks.names():
            write_defaults(documents.load(notebooks.find(path.stem).document).folder, path.stem, texts)


@main.command()
@click.argument("names", nargs=-1)
def baseline(names: tuple[str, ...]) -> None:
    """Accept the present verdicts and findings of the named documents, or of all."""
    for name in names or documents.NAMES:
        ledger = verify(name)
        write_baseline(ledger.folder, ledger.cells)
        write_findings(ledger.folder, ledger.findings)
        write_robustness(ledger.folder, measure_robustness(documents.load(name)))
        click.echo(f"{name}: {tally_line(ledger.cells)}")


@main.command()
def docstrings() -> None:
    """Validate the docstrings of the public names with numpydoc."""
    if faults := list(docstring_faults()):
        raise click.ClickException("\n".join(["These docstrings are not valid:", *faults]))
    click.echo("The public docstrings are valid.")


if __name__ == "__main__":
    main()
