"""Runs in each kernel of the build before the page does, and notes the files that the page reads.

It shares the page's namespace, so it leaves no name behind.
"""


def _note_reads() -> None:
    import json
    import os
    import sys
    from contextlib import suppress
    from importlib.util import source_from_cache

    log = os.open(os.environ["REPRO_READS"], os.O_WRONLY | os.O_APPEND)
    installed = sys.prefix + os.sep + "lib"

    def note(event: str, arguments: tuple) -> None:
        is_read = event == "os.scandir" or (event == "open" and not arguments[2] & os.O_WRONLY)
        if is_read and isinstance(arguments[0], str | bytes | os.PathLike):
            with suppress(OSError, ValueError):  # an error here would be raised in the page
                path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100
                if not path.startswith(installed):
                    source = source_from_cache(path) if path.endswith(".pyc") else path
                    os.write(log, f"{json.dumps(source)}\n".encode())

    sys.addaudithook(note)


_note_reads()
del _note_reads
