"""Salmon ages as files write them, turned into labels that `repro.forecast.Age` reads."""

import re
import unicodedata

from repro.common.errors import InputError, unknown_name, warn
from repro.common.options import option
from repro.common.phrases import listed
from repro.forecast import Age

__all__: list[str] = []

OLDEST_AGE = 15
OLDEST_FIRST_RETURN = 10
MAX_AGE_CLASSES = 40
NOTATIONS = {"european": "{}.{}", "gilbert-rich": "{}({})"}

_COUNTS = r"returns?|ret|runs?|recruits?|recs?|total|adults?|number|num|count|fish|abundance|n"
_AGE_LABEL = re.compile(
    rf"(?:(?:ages?|class|group|at|of|{_COUNTS}|[arx])[\s_.:-]*)*(?P<age>\d[\d\s().,_]*?)\+?"
    rf"(?:[\s_.-]*(?:y|yo|yrs?|years?|olds?|{_COUNTS}))*(?:\s*[(\[](?!\d[)\]])[^)\]]+[)\]])?"
)


def age_label(text: str) -> str | None:
    """'Age 1.2', 'X1.2' and '1,2' as '1.2'; '5₃' and R's 'X5.3.' as '5(3)'; None if it is no age."""
    plain = re.sub(r"[₀-₉]", lambda digit: f"({unicodedata.digit(digit[0])})", text[:60].casefold())
    plain = unicodedata.normalize("NFKC", plain).removesuffix("e+00")
    plain = re.sub(r"^x(\d+)\.(\d)\.$|(\d)\s*sub\s*(\d)", r"\1\3(\2\4)", plain)
    match = _AGE_LABEL.fullmatch(plain)
    label = re.sub(r"\s", "", match["age"]).replace(",", ".") if match else ""
    return label if re.fullmatch(r"\d{1,2}(\.\d|_\d|\(\d\))?", label, re.ASCII) else None


def marked(name: str, labels: list[str], notation: str | None) -> list[str]:
    """Labels such as 1_2, 42 and 5.2, which either notation may mean, marked as the one that they do."""
    if notation is not None and notation not in NOTATIONS:
        raise unknown_name("age notation", notation, NOTATIONS)
    if not all(re.fullmatch(r"\d[_.]?\d", label) for label in labels):
        return labels
    if any("." in label and label[-1] > label[0] for label in labels):
        return labels  # 1.2 can only be European
    guess = notation or _notation_of(name, labels)
    if guess is None:
        return labels
    new = [NOTATIONS[guess].format(label[0], label[-1]) for label in labels]
    if notation is None:
        other = next(each for each in NOTATIONS if each != guess)
        warn(
            f"{name}: took the ages as {guess.title()}, so {labels[0]} is {new[0]}. Otherwise give "
            f"{option('age_notation', other)}."
        )
    return new


def _notation_of(name: str, labels: list[str]) -> str | None:
    """None if the labels stand as they are: Gilbert-Rich with an underscore, European, or total ages."""
    digits = [(int(label[0]), int(label[-1])) for label in labels]
    could_be_gilbert_rich = all(1 <= second <= first and first > 1 for first, second in digits)
    if any("." in label for label in labels):
        # As European ages, 4.2 and 5.2 would be a stock in which no smolt is under three years old.
        return (
            "gilbert-rich" if could_be_gilbert_rich and min(digits)[0] >= 3 and max(digits)[0] >= 4 else None
        )
    if any("_" in label for label in labels):
        return None if could_be_gilbert_rich else "european"
    oldest = max(map(int, labels))
    if oldest <= OLDEST_FIRST_RETURN or (oldest <= OLDEST_AGE and "10" in labels):
        return None
    if not could_be_gilbert_rich:
        return "european"
    if max(digits)[0] >= 4:  # as European, fish that all spent years in fresh water, some four
        return "gilbert-rich"
    raise InputError(
        f"{name}: ages {listed(dict.fromkeys(labels))} can be read in two ways. Give "
        f"{option('age_notation', 'european')} if 32 means 3.2, or {option('age_notation', 'gilbert-rich')} "
        "if it means 3(2)."
    )


def parsed_ages(name: str, labels: list[str]) -> dict[str, Age]:
    try:
        ages = {label: Age.parse(label) for label in labels}
    except InputError as error:
        raise InputError(f"{name}: {error} Write a European age with a point, as 1.2.") from None
    if len(ages) > MAX_AGE_CLASSES:
        raise InputError(
            f"{name} has {len(ages)} age classes; the limit is {MAX_AGE_CLASSES}. Pool the rare ones."
        )
    totals = [age.total for age in ages.values()]
    if max(totals) > OLDEST_AGE or min(totals) > OLDEST_FIRST_RETURN:
        raise InputError(
            f"{name}: ages {listed(ages)} are too old to be total ages of salmon. Write two-part ages with "
            "their mark: 5(3) or 5_3 for Gilbert-Rich, 2.2 for European."
        )
    return ages
