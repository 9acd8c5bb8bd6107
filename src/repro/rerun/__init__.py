"""Rerunning a document with other parameters or data, which is the work of `repro run`."""

__all__: list[str] = []
