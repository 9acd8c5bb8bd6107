"""Commands for those who change the book: `python -m repro.maintenance --help`."""

__all__: list[str] = []
