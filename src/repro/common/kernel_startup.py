"""Runs in each kernel that we start, before the page does. It leaves no name among the page's variables."""


def _start() -> None:
    import gc
    import json
    import os
    import sys
    from contextlib import suppress
    from importlib.util import source_from_cache

    # At Python's own threshold, searching for garbage takes about a quarter of the time of the imports.
    gc.set_threshold(50_000)

    # The build names a file in which to note what the page reads.
    if "REPRO_READS" not in os.environ:
        return
    log = os.open(os.environ.pop("REPRO_READS"), os.O_WRONLY | os.O_APPEND)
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


if __name__ == "__main__":
    _start()
del _start
