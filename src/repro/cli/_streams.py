"""Output that any console or redirected file can take."""

import codecs
import io
import sys
import unicodedata

__all__: list[str] = []

_SPELT = {"≤": "<=", "≥": ">=", "−": "-", "–": "-", "—": "--", "×": "x", "≈": "~", "±": "+/-", "→": "->"}
_SPELT |= {"‘": "'", "’": "'", "“": '"', "”": '"', "·": "*", "√": "sqrt", "∞": "inf", "λ": "lambda"}


def _spelt(character: str) -> str:
    if character in _SPELT:
        return _SPELT[character]
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"] and len(words) == 4 and words[2] == "LETTER":
        return words[3].lower() if words[1] == "SMALL" else words[3].title()
    plain = unicodedata.normalize("NFKC", character)  # superscripts, odd spaces
    return plain if plain.isascii() else character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def spell_out_what_cannot_be_encoded() -> None:
    """Windows redirects in a code page without Greek. It is kept, since the receiving program expects it."""
    codecs.register_error("repro.spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="repro.spell_out")
