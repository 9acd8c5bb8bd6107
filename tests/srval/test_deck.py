import contextlib
import warnings

import pytest
from fortranformat import FortranRecordReader
from hypothesis import given, settings
from hypothesis import strategies as st

from repro.common.errors import DataWarning, InputError
from repro.common.paths import DATA
from repro.documents.srval import run_deck
from repro.readers import Deck, read_deck, write_deck
from repro.readers.text import decode
from repro.srval.deck import cards_read


@pytest.mark.parametrize(
    ("card", "column", "text", "message"),
    [
        (9, 11, "    1,25", r"card 9, columns 11-18 \(ALPHA\): '1,25' cannot be read as F8.0"),
        (9, 11, "     0.5", r"card 9, columns 11-18 \(ALPHA\).*at least 1"),
        (9, 11, "     nan", r"card 9, columns 11-18"),
        (9, 11, "   1E999", r"card 9, columns 11-18.*out of range"),
        (9, 11, "5       ", r"card 9, columns 11-18.*decimal point"),
        (9, 9, "10.25     ", r"card 9, columns 11-18.*'10.25' stands in columns 9-13"),
        (10, 11, "     3.6E-5", r"card 10, columns 11-18.*stands in columns 16-21"),
        (13, 11, "0.355             ", r"card 13, columns 21-28 \(SGMC\).*stands in columns 11-15"),
        (5, 1, "    4", r"card 5, columns 1-5 \(NPAR\).*2 to 3"),
        (5, 31, "  121", r"card 5, columns 31-35 \(NREP\).*1 to 120"),
        (5, 31, "12   ", r"card 5, columns 31-35.*end in column 35"),
        (5, 31, " 120.", r"card 5, columns 31-35.*whole number"),
        (5, 37, "   27", r"card 5, columns 37-41 \(NSIM\)"),
        (17, 3, "x", r"card 17, columns 1-10 \(NSEED1\)"),
        (27, 17, " 1", r"card 27, column 17 \(LAWFLG\).*stands in column 18"),
        (33, 6, "\t", r"card 33, column 6: a tab"),
        (33, 16, "      1.19", r"card 33, columns 16-25 \(FM\(5\)\)"),
        (33, 80, "xx", r"card 33, columns 81-81"),
        (52, 1, "10", r"card 52, column 1 \(NYRLGP\(1\)\)"),
        (56, 42, " ", r"card 56, column 42 \(PTC\(2\)\).*blank"),
        (132, 1, "    3", r"card 134, columns 67-70: '0.43' is one value too many"),
        (132, 6, "    3", r"card 132, columns 6-10 \(NMAX\)"),
        (132, 11, "   11", r"card 132, columns 11-15 \(NAGC\)"),
        (136, 71, "          ", r"card 136, columns 71-80 \(FI\(10\)\).*blank"),
    ],
)
def test_a_bad_card_is_named_with_its_columns(edited, card, column, text, message):
    with pytest.raises(InputError, match=f"^mine.deck, {message}"):
        Deck(edited(card, column, text), "mine.deck")


@pytest.mark.parametrize(("kept", "missing"), [(0, "the title"), (30, "the life table at age 3")])
def test_a_short_deck_says_what_is_missing(sample, kept, missing):
    with pytest.raises(InputError, match=f"card {kept + 1}: the deck ends here, but {missing}"):
        Deck("\n".join(str(sample).splitlines()[:kept]))


def test_no_lost_card_changes_a_number_silently(sample):
    deck = sample.replace(LAWFLG=1)
    lines = str(deck).splitlines()
    for lost in range(len(cards_read(deck))):
        with pytest.raises(InputError, match=r"card \d+"):
            Deck("\n".join(lines[:lost] + lines[lost + 1 :]))


def test_every_field_agrees_with_a_fortran_reader(sample):
    deck = sample.replace(LAWFLG=1)
    numbers = [(card, f) for card in cards_read(deck) for f in card.slot.fields if f.format[0] in "IF"]
    assert len(numbers) > 400
    for card, field in numbers:
        reader = FortranRecordReader(f"(BZ, T{field.first}, {field.format})")
        assert reader.read(card.text.ljust(80)) == [deck[field.name]], field.name


@pytest.mark.parametrize("text", ["2.5     ", "  25.E-1", "  .25D+1", " +2.5e0 "])
def test_fortran_spellings_of_a_number(edited, text):
    assert Deck(edited(9, 11, text))["ALPHA"] == 2.5


def test_a_blank_field_is_zero(edited):
    assert Deck(edited(13, 21, " " * 8))["SGMC"] == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_windows_files_padded_to_80_columns(sample, tmp_path, encoding):
    text = "".join(f"{line:80}\r\n" for line in str(sample).splitlines())
    (tmp_path / "deck").write_bytes(text.encode(encoding))
    assert str(read_deck(tmp_path / "deck")) == str(sample)


def test_the_guides_line_numbers_are_dropped(sample):
    numbered = "\n".join(f"{n:05} {line}" for n, line in enumerate(str(sample).splitlines(), 1))
    assert str(Deck(numbered)) == str(sample)


def test_the_sample_round_trips_byte_for_byte(sample, tmp_path):
    write_deck(sample, tmp_path / "copy.deck")
    assert (tmp_path / "copy.deck").read_text() == (DATA / "srval/sample.deck").read_text()


def test_replace_touches_only_its_own_columns(sample, edited):
    assert str(sample.replace(ALPHA=5)).rstrip() == edited(9, 11, "      5.")


def test_the_second_flag_card_may_stay_or_go(small):
    lines = str(small).splitlines()
    without = Deck("\n".join(lines[:48] + lines[49:]))
    assert without == small
    assert without.replace(NREP=120)["IFPLOT(120)"] == 0


def test_switching_real_data_on_and_off_loses_no_card(sample):
    shorter = sample.replace(LAWFLG=1, NSIM=20)
    assert (shorter["FY(20)"], "FY(21)" in shorter) == (9994, False)
    assert str(shorter.replace(LAWFLG=0, NSIM=26)) == str(sample)


def test_a_new_series_replaces_the_whole_of_the_old(sample):
    deck = sample.with_data(2001, [3, 5, 4])
    assert (deck["YEAR(3)"], deck["FY(3)"], deck["NPAR"]) == (2003, 4, 2)
    assert str(deck).splitlines()[139:] == str(sample).splitlines()[162:]


def test_a_ninth_age_continues_on_a_second_card(sample):
    longer = sample.replace({"SVR(11)": 0.5, "FI(11)": 19.8}, NMAX=11)
    assert str(longer).splitlines()[136] == "      19.8"
    assert longer.replace(NMAX=10) == sample


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ALFA": 2}, "Did you mean 'ALPHA'"),
        ({"NREP": 2.5}, r"card 5, columns 31-35.*whole number"),
        ({"ALPHA": float("nan")}, "card 9, columns 11-18"),
        ({"ALPHA": "5"}, "card 9, columns 11-18"),
        ({"IDR": 1000}, "does not fit"),
        ({"KTL(1)": "two\nlines"}, "card 50, columns 16-40"),
        ({"NMAX": 11}, r"SVR\(11\).*blank"),
    ],
)
def test_replace_refuses(sample, changes, message):
    with pytest.raises(InputError, match=message):
        sample.replace(changes)


def test_a_value_too_long_for_its_field_is_rounded_with_a_warning(sample):
    with pytest.warns(DataWarning, match="punched as .33333"):
        assert sample.replace(SIGMA=1 / 3)["SIGMA"] == 0.33333


def thousandths(low, high):
    return st.integers(round(low * 1000), round(high * 1000)).map(lambda n: n / 1000)


@st.composite
def variables(draw):
    """Values for a deck of any shape."""
    name = st.text("abc <&$=1é", max_size=25).map(str.rstrip)
    ages, methods, oldest = draw(st.integers(2, 20)), draw(st.integers(0, 9)), draw(st.integers(5, 22))
    values = {"NAGE": ages, "NLAG": methods, "NMAX": oldest, "NSPMT": draw(st.integers(1, 3))}
    values |= {"NREP": draw(st.integers(1, 120)), "NSEED1": draw(st.integers(0, 10**10 - 1))}
    values |= {"GAMMA": draw(st.integers(-999, 999)) / 1e9, "LAWFLG": draw(st.integers(0, 1))}
    values |= {f"PS({age})": draw(thousandths(0, 1)) for age in range(1, ages + 1)}
    values |= {f"SVR({age})": draw(thousandths(0.001, 1)) for age in range(4, oldest + 1)}
    values |= {f"FI({age})": draw(thousandths(0, 999_999)) for age in range(3, oldest + 1)}
    for method in range(1, methods + 1):
        terms = draw(st.integers(1, 4))
        values |= {f"KTL({method})": draw(name), f"NYRLGR({method})": terms}
        for term in range(1, terms + 1):
            values[f"LGR({term},{method})"] = draw(st.integers(-9, 99))
            values[f"WTR({term},{method})"] = draw(thousandths(0, 9))
    return values


@settings(max_examples=30)
@given(values=variables())
def test_decks_of_any_shape_round_trip(sample, values):
    text = str(sample.replace(values))
    again = Deck(text)
    assert {name: again[name] for name in values} == values
    assert str(again) == text
    assert again.replace(again) == again


@given(data=st.binary(max_size=400))
def test_any_bytes_give_our_own_error(data):
    with warnings.catch_warnings(action="ignore", category=DataWarning), pytest.raises(InputError):
        Deck(decode(data, "deck"))


TYPING = st.text("0123456789 .-+Ee,\t\n*é", min_size=1, max_size=6) | st.text(min_size=1, max_size=2)


@settings(max_examples=150)
@given(data=st.data())
def test_any_mistyping_gives_a_run_or_our_own_error(small, edited, data):
    real = small.replace(LAWFLG=1)
    places = [(n, f) for n, card in enumerate(cards_read(real), 1) for f in card.slot.fields]
    card, field = data.draw(st.sampled_from(places[:40]) | st.sampled_from(places))
    text = edited(card, data.draw(st.integers(field.first, field.last)), data.draw(TYPING), real)
    with warnings.catch_warnings(action="error"), contextlib.suppress(InputError):
        warnings.simplefilter("ignore", DataWarning)
        deck = Deck(text)
        assert Deck(str(deck)) == deck
        assert {len(record) for record in run_deck(deck).records()} == {80}
