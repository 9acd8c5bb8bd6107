"""`repro list`."""

import textwrap

import click


@click.command()
@click.argument("chapter", required=False)
def command(chapter: str | None) -> None:
    """List the chapters, or the parameters of one."""
    from repro import documents, notebooks

    if chapter is None:
        width = max(map(len, notebooks.names()))
        for name in notebooks.names():
            click.echo(f"{name:{width}}  {notebooks.find(name).title}")
        return
    from repro.exhibits.parameters import as_typed

    notebook = notebooks.find(chapter)
    parameters = documents.load(notebook.document).parameters
    is_whole = chapter == notebook.document
    pages = list(map(notebooks.find, notebooks.pages_of(chapter))) if is_whole else [notebook]
    click.echo(f"{chapter}: {notebook.title}")
    for name, field in parameters.model_fields.items():
        if acts_on := [page.name for page in pages if name in page.defaults]:
            click.echo(f"\n{name} = {as_typed(field.default) or '(not set)'}")
            lines = [str(field.description), f"Allowed: {parameters.allowed(name)}"]
            lines += [f"Acts on: {', '.join(acts_on)}"] * (len(acts_on) < len(pages))
            for line in lines:
                click.echo(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="    "))
