"""The card deck of SRVAL (Christensen, Kirk and Goodyear 1982): read, changed and written without loss."""

import functools
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import filterfalse
from typing import Any, NamedTuple

from repro.common.errors import InputError, unknown_name
from repro.common.phrases import quoted
from repro.srval.fields import NUMBER, Field, Value
from repro.srval.layout import CARD_WIDTH, UNREAD, Slot, data_slot, slots

SEQUENCE_COLUMN = 73  # from here on, a punched card often carried its own number
_WORD = re.compile(r"[^\s=:]+")


class Card(NamedTuple):
    text: str
    slot: Slot


class Deck(Mapping[str, Any]):
    """A checked card deck, as a mapping from the guide's variable names to their values.

    An element of an array carries its subscripts, as in ``deck["FM(4)"]`` or ``deck["WTR(2,3)"]``.
    ``str(deck)`` gives the text of the deck, with every comment and label kept.

    Parameters
    ----------
    text : str
        The cards, one on each line.
    name : str, optional
        What to call the deck in error messages.

    References
    ----------
    Christensen, Kirk and Goodyear (1982). A user's guide for the stock-recruitment model validation
    program. Oak Ridge National Laboratory, ORNL/TM-8216. Table 2-2.
    """

    def __init__(self, text: str, name: str = "The deck") -> None:
        waiting = deque(_lines(text))

        def next_card(slot: Slot, number: int) -> str | None:
            if slot.is_present and not (waiting and slot.is_present(waiting[0])):
                return None
            if not waiting:
                raise InputError(
                    f"{name}, card {number}: the deck ends here, but {slot.role} should follow. Add the "
                    "missing cards; `repro srval --sample` prints a whole deck."
                )
            return waiting.popleft()

        self.name = name
        self._cards, self._values = _walk(name, next_card)
        self._unread = tuple(waiting)

    def __getitem__(self, variable: str) -> Any:
        return self._values[variable]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __str__(self) -> str:
        return "".join(f"{text}\n" for text in (*(card.text for card in self._cards), *self._unread))

    def __repr__(self) -> str:
        return f"<Deck {self.name!r} of {len(self._cards) + len(self._unread)} cards>"

    def replace(self, changes: Mapping[str, object] | None = None, /, **named: object) -> "Deck":
        """Make a copy of the deck with new values on its cards.

        Changing a count, such as NLAG or NMAX, adds or removes cards, and the values that any new cards
        need must be given too.

        Parameters
        ----------
        changes : mapping of str to object, optional
            New values by the names of their variables. Use this for names with subscripts, such as "FM(4)".
        **named
            New values as keywords, such as ``ALPHA=5``.

        Returns
        -------
        Deck
            The changed copy.
        """
        changes = {**(changes or {}), **named}
        old = {card.slot.role: card for card in self._cards}
        data = deque(card.text for card in self._cards if _holds_data(card.slot))
        unread = list(self._unread)

        def next_card(slot: Slot, number: int) -> str | None:
            card = old.get(slot.role)
            if slot.is_present and not (card and slot.is_present(card.text)):
                return None
            if _holds_data(slot):
                text, values = data.popleft() if data else _take_data_card(unread), changes
            elif card:
                text, values = card.text, changes
            else:
                text, values = "", {**self._values, **changes}
            for field in slot.fields:
                if field.name != UNREAD and field.name in values:
                    with _located(self.name, number, slot, field):
                        text = field.punched(text, values[field.name])
            return text.rstrip()

        cards, values = _walk(self.name, next_card)
        for variable in changes:
            if variable not in values:
                error = str(unknown_name("variable", str(variable), values)).partition(" Valid:")[0]
                raise InputError(f"{self.name}: {error}")
        return Deck("\n".join([*(card.text for card in cards), *data, *unread]), self.name)

    def with_data(
        self, first_year: int, cpue: Iterable[float], flow: Iterable[float] | None = None
    ) -> "Deck":
        """Make a copy of the deck that fits your own series as its first replicate.

        Parameters
        ----------
        first_year : int
            The year of the first value.
        cpue : iterable of float
            Catch rates for consecutive years.
        flow : iterable of float, optional
            The river flow in each of those years. Without it, the deck is set to fit no flow (``NPAR = 2``).

        Returns
        -------
        Deck
            A copy with these data cards and with ``LAWFLG = 1``.
        """
        catches = list(cpue)
        flows = [0.0] * len(catches) if flow is None else list(flow)
        if len(flows) != len(catches):
            raise InputError(f"There are {len(catches)} CPUE values and {len(flows)} flows. Give one a year.")
        changes: dict[str, object] = {"LAWFLG": 1, "NSIM": len(catches), "NPAR": 2 if flow is None else 3}
        for year, (catch, discharge) in enumerate(zip(catches, flows, strict=True), start=1):
            changes |= {
                f"YEAR({year})": first_year + year - 1,
                f"FY({year})": catch,
                f"FL({year})": discharge,
            }
        deck = self.replace(changes)
        deck._unread = tuple(filterfalse(_is_data_card, deck._unread))  # the tail of a longer, older series
        return deck


def cards_read(deck: Deck) -> tuple[Card, ...]:
    return deck._cards


def unread_data_cards(deck: Deck) -> int:
    return sum(map(_is_data_card, deck._unread))


def locate(deck: Deck, variable: str) -> tuple[int, Field]:
    """The number of the card that holds a variable, and its field."""
    return next(
        (number, field)
        for number, card in enumerate(deck._cards, start=1)
        for field in card.slot.fields
        if field.name == variable
    )


def refusal(deck: Deck, variable: str, problem: str) -> InputError:
    number, field = locate(deck, variable)
    return InputError(f"{deck.name}, card {number}, {field.place}: {problem}")


def _lines(text: str) -> list[str]:
    lines = [line.rstrip() for line in text.replace("\xa0", " ").rstrip().split("\n")] if text.strip() else []
    # The guide prints its sample with a five-digit number before each card.
    if len(lines) > 1 and all(re.match(rf"{n:05}([ \t]|$)", line) for n, line in enumerate(lines, 1)):
        return _lines("\n".join(line[6:] for line in lines))
    return lines


def _walk(
    name: str, next_card: Callable[[Slot, int], str | None]
) -> tuple[tuple[Card, ...], dict[str, Value]]:
    """Go through the layout, reading the card that `next_card` supplies for each slot."""
    cards: list[Card] = []
    values: dict[str, Any] = {}
    for slot in slots(values):
        number = len(cards) + 1
        if (text := next_card(slot, number)) is None:
            continue
        cards.append(Card(text, slot))
        values |= _read_card(name, number, cards[-1])
        if slot.role == "the ages in the matrix":
            _check_matrix_ages(name, number, slot, values)
    return tuple(cards), values


@contextmanager
def _located(name: str, number: int, slot: Slot, field: Field | None = None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        place = f"card {number}, {field.place}" if field else f"card {number}"
        raise InputError(
            f"{name}, {place}{':' if field else ','} {error} (This card should hold {slot.role}. If it does "
            "not, a card or a count above it is wrong.)"
        ) from None


@functools.lru_cache(maxsize=2048)  # `replace` reads every card twice, and few of them change
def _read_card(name: str, number: int, card: Card) -> Mapping[str, Value]:
    text, slot = card
    if not slot.fields:
        return {}
    margin = text
    for field in slot.fields:
        margin = field.overwritten(margin, "")
    with _located(name, number, slot):
        _check_whole_card(card, margin)
    values = {}
    for field in slot.fields:
        with _located(name, number, slot, field):
            if not field.is_text:
                _check_alignment(field, field.overwritten(margin, field.text(text)))
            values[field.name] = field.read(text)
    values.pop(UNREAD, None)
    return values


def _numbers(text: str) -> list[re.Match[str]]:
    return [word for word in _WORD.finditer(text) if NUMBER.fullmatch(word[0])]


def _columns(word: re.Match[str]) -> str:
    return f"column {word.end()}" if len(word[0]) == 1 else f"columns {word.start() + 1}-{word.end()}"


def _check_whole_card(card: Card, margin: str) -> None:
    fields = card.slot.fields
    for column, character in enumerate(card.text[: max(field.last for field in fields)], start=1):
        if not character.isprintable():
            what = "a tab" if character == "\t" else f"the character {character!r}"
            raise InputError(f"column {column}: {what} has no fixed width. Line the fields up with spaces.")
    if len(card.text) > CARD_WIDTH:
        raise InputError(f"columns 81-{len(card.text)}: a card has {CARD_WIDTH} columns. Shorten the line.")
    for word in _numbers(margin[: SEQUENCE_COLUMN - 1]) if card.slot.closed else ():
        raise InputError(
            f"{_columns(word)}: {quoted(word[0])} is one value too many. Fertility runs from age NMIN + 1 to "
            "NMAX, and survival starts one age later."
        )


def _check_alignment(field: Field, text: str) -> None:
    """Refuse a number that has slipped out of its field. `text` is the card with other fields blanked."""
    is_blank = not field.text(text).strip()
    for word in _numbers(text):
        first, last = word.start() + 1, word.end()
        overlaps = first <= field.last and last >= field.first
        spills = overlaps and (first < field.first or last > field.last)
        if spills or (is_blank and first < SEQUENCE_COLUMN):
            remedy = "Keep it inside the field." if spills else "Move it into the field, or punch a 0 there."
            raise InputError(f"the number {quoted(word[0])} stands in {_columns(word)}. {remedy}")


def _check_matrix_ages(name: str, number: int, slot: Slot, values: Mapping[str, Any]) -> None:
    youngest, (_, oldest, caught) = values["NMIN"] + 1, slot.fields
    if values["NMAX"] <= youngest:
        with _located(name, number, slot, oldest):
            raise InputError(f"the matrix starts at age NMIN + 1 = {youngest}. Give an older last age.")
    if not youngest <= values["NAGC"] <= values["NMAX"]:
        with _located(name, number, slot, caught):
            raise InputError(f"the age caught is not in the matrix. Give {youngest} to {values['NMAX']}.")


def _holds_data(slot: Slot) -> bool:
    return bool(slot.fields) and slot.fields[0].name.startswith("YEAR(")


def _is_data_card(text: str) -> bool:
    try:
        _read_card("", 0, Card(text, data_slot(1)))
    except InputError:
        return False
    return True


def _take_data_card(unread: list[str]) -> str:
    """Remove the first card of real data that lay unread while LAWFLG was off; blank if there is none."""
    return next((unread.pop(index) for index, text in enumerate(unread) if _is_data_card(text)), "")
