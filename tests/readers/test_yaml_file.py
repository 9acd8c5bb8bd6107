"""The one reader behind `-f` and `--settings`."""

import pytest
from click.testing import CliRunner

from repro.cli import main
from repro.common.errors import InputError
from repro.common.paths import DATA
from repro.readers.yaml_file import MOST_CHARACTERS, MOST_VALUES, read_entries

WIDE = "survey: &many [" + "a, " * 300 + "]\nother:\n" + "".join(f"  k{n}: *many\n" for n in range(300))
DOUBLING = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
LONG_ALIAS = f"a: &long {'x' * 100_000}\nb: [{'*long, ' * 10}]"


def read(folder, text):
    (folder / "mine.yaml").write_text(text)
    return read_entries(folder / "mine.yaml", "options", "Mend it.")


def test_values_stay_text_and_repeats_and_aliases_are_kept(tmp_path):
    entries = read(tmp_path, "a: 010\nb: &word no\n\na: 1e3\nc: *word")
    found = [(name, line, node.value) for name, line, node in entries]
    assert found == [("a", 1, "010"), ("b", 2, "no"), ("a", 4, "1e3"), ("c", 5, "no")]


def test_the_limit_on_values_counts_each_use_of_an_alias(tmp_path):
    def text(extra):
        # The mapping, three names, two lists of our own, and the 100 values of the first in each of its uses.
        uses = (MOST_VALUES - 100) // 100 - 1
        rest = MOST_VALUES - 6 - 100 * (uses + 1) + extra
        return f"a: &a [{'1, ' * 99}]\nb: [{'*a, ' * uses}]\nc: [{'1, ' * rest}]"

    assert len(read(tmp_path, text(0))) == 3
    with pytest.raises(InputError, match="line 3: the file holds more than 50,000 values"):
        read(tmp_path, text(1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DOUBLING, "each alias"),
        (LONG_ALIAS, "line 2: .*each alias"),
        ("a: &a [*a]", "each alias"),
        ("a: " + "[" * 5000, "nested too deep"),
        ("#" * MOST_CHARACTERS + "\na: 1", "longer than the limit"),
        ("a: *nothing", "line 1: this is not YAML"),
        ("a: 1\n---\nb: 2", "line 2: this is not YAML"),
    ],
    ids=["doubling", "long text", "circle", "deep", "large", "unknown alias", "two documents"],
)
def test_a_file_beyond_the_limits_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"mine\.yaml.*{message}.*Mend it"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "command", [["findings", "srval", "-f"], ["vpa", str(DATA / "examples/lowestoft"), "--settings"]]
)
def test_both_options_have_the_limits(tmp_path, command):
    (tmp_path / "wide.yaml").write_text(WIDE)
    result = CliRunner().invoke(main, [*command, str(tmp_path / "wide.yaml")])
    assert result.exit_code == 2
    assert "each alias" in result.stderr
