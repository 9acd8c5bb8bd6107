"""A user's file as text, whichever way it was encoded."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from repro.common.errors import InputError, warn
from repro.common.options import option
from repro.common.provenance import note_file

__all__ = ["text_encoding"]

MAX_BYTES = 10_000_000

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NAMED: ContextVar[str | None] = ContextVar("encoding", default=None)
# How a command hands its --encoding to workers that are not forked.
ENCODING_VARIABLE = "REPRO_ENCODING"


def _named_encoding() -> str | None:
    if name := _NAMED.get() or os.environ.get(ENCODING_VARIABLE):
        check_encoding(name)
    return name


def check_encoding(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"Unknown encoding {name!r}. Give one such as utf-8, cp1252 (Western European), cp1250 (Central "
            "European), cp1251 (Cyrillic), gbk or big5 (Chinese), cp932 (Japanese) or cp949 (Korean)."
        ) from None


@contextmanager
def text_encoding(name: str | None) -> Iterator[None]:
    """Read every table, folder and deck in one encoding, within a ``with`` block.

    A file that marks itself as Unicode is still read as Unicode.

    Parameters
    ----------
    name : str or None
        Python's name for the encoding, such as ``"cp1250"``. None changes nothing.

    Yields
    ------
    None
        The block is given no value.

    Examples
    --------
    >>> from repro import readers, stock
    >>> with readers.text_encoding("cp1250"):
    ...     table = readers.read_brood_table(stock.EXAMPLES / "brood-table.csv")
    >>> table.next_run_year
    2025
    """
    if name is not None:
        check_encoding(name)
    token = _NAMED.set(name or _NAMED.get())
    try:
        yield
    finally:
        _NAMED.reset(token)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The contents of a file of at most `MAX_BYTES`."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise InputError(f"{path} is a folder. Give the path of a file.")
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be opened ({error}). Check the path and its permissions.") from None
    if len(data) > MAX_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB. Keep only the data to be analysed."
        )
    note_file(path, data)
    return data


def decode(data: bytes, name: str) -> str:
    """Text with `\\n` line ends, from Unicode, the named encoding or (with a warning) a guessed one."""
    encoding = _marked_encoding(data)
    named = None if encoding else _named_encoding()
    try:
        text, guess = _as_named(data, named, name) if named else data.decode(encoding or "utf-8"), None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{name} starts as {encoding.removesuffix('-sig').upper()} text but is damaged at byte "
                f"{error.start}. Save it again as UTF-8."
            ) from None
        text, guess = _guessed(data)
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")  # DOS programs end a file with Ctrl-Z
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{name}, line {line}: this is not a text file. Save it as plain text in UTF-8.")
    if guess:
        warn(
            f"{name} is not UTF-8 and was read in the Windows code page {guess}. Numbers do not depend on "
            f"that guess; if names look wrong, give {option('encoding')} (such as cp1250 or gbk) or save the "
            "file as UTF-8."
        )
    return text


def _as_named(data: bytes, encoding: str, name: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding} text. Name another encoding, or none."
        ) from None
    as_utf8 = data.decode("utf-8", errors="replace")
    if as_utf8 != text and "\ufffd" not in as_utf8:
        warn(f"{name} was read as {encoding}, but looks like UTF-8. If names look wrong, name no encoding.")
    return text


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a user's file, with `\\n` line ends. Spaces and columns are left as they are."""
    return decode(read_bytes(path), str(path))


def peek_lines(path: Path) -> list[str]:
    """The title and next filled lines of any file, roughly decoded, to tell what kind of file it is."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return []
        with path.open("rb") as file:
            data = file.read(4096)
    except (OSError, ValueError):
        return []
    try:
        text = data.decode(_marked_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(_marked_encoding(data) or _named_encoding() or "cp1252", errors="replace")
    lines = [line.strip() for line in text.splitlines()]
    filled = [line for line in lines[1:] if line and not line.startswith("#")]
    is_untitled = (
        not any(lines[:1]) and bool(filled) and filled[0].replace("\t", "").replace(" ", "").isdigit()
    )
    return [*lines[:1], *filled] if any(lines[:1]) or is_untitled else filled


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero byte beside nearly every character.
    head = data[:2000]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _guessed(data: bytes) -> tuple[str, str]:
    """The text of a file that is not all UTF-8, and the code page that was used."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    # Mostly good accents mean UTF-8 into which a few letters were pasted.
    if len(text) - len(text.encode("ascii", errors="ignore")) > 3 * strays:
        return _STRAY_BYTE.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text
        ), "cp1252"
    code_page = _code_page(data)
    return data.decode(code_page, errors="replace"), code_page


def _code_page(data: bytes) -> str:
    """Western European, unless the accented words make more sense in another code page."""
    from charset_normalizer import from_bytes

    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines)[:20_000]
    # Western words have their accents singly or in pairs; a detector only adds noise there.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff].){3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None or any("cp1252" in m.could_be_from_charset and m.chaos <= best.chaos for m in matches):
        return "cp1252"
    return best.encoding
