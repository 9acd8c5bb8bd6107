"""Commands for those who change the book: `python -m repro.maintenance --help`."""

from pathlib import Path

import click
import nbformat

from repro import documents
from repro.common.cache import shared_cache
from repro.common.paths import BOOK
from repro.concordance import verify
from repro.concordance.baseline import write_baseline
from repro.concordance.cell import tally_line
from repro.concordance.findings import write_findings
from repro.concordance.robustness import measure_robustness, write_robustness
from repro.presentation.markup import embedded_files
from repro.presentation.render import render
from repro.presentation.summary import glance
from repro.rerun.run import execute

__all__: list[str] = []

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
# What the book writes on the button of a folded cell, by the cell's tag.
_PROMPTS = {
    tag: {"code_prompt_show": f"Show the {tag}", "code_prompt_hide": f"Hide the {tag}"}
    for tag in ("parameters", "solution")
}


def refresh_notebook(path: Path) -> None:
    """Execute a notebook and store only its plain text, which is all that nbval compares."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = {
        "kernelspec": _KERNEL,
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    nbformat.write(notebook, path)
    for number, (cell, run) in enumerate(
        zip(notebook.cells, nbformat.from_dict(execute(path)).cells, strict=True)
    ):
        cell.id = f"cell-{number}"
        cell.metadata = {key: cell.metadata[key] for key in ("rests_on", "tags") if key in cell.metadata}
        for tag, prompts in _PROMPTS.items():
            if tag in cell.metadata.get("tags", ()):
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
    """Store fresh outputs in the named notebooks, or in all."""
    with shared_cache():
        for path in [BOOK / f"{name}.ipynb" for name in names] or sorted(BOOK.glob("*.ipynb")):
            refresh_notebook(path)
        if not names or "intro" in names:
            refresh_readme_picture()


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


if __name__ == "__main__":
    main()
