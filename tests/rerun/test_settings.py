"""Parameters from `-p`, a YAML file and `--vary`."""

import pytest
from click.testing import CliRunner

from repro.cli import main
from repro.cli._settings import alternatives, chosen_values


def test_a_file_keeps_values_as_typed(tmp_path):
    text = "# mine\nseed: 010\nregion: no\nstep:\nages: [3, 4]\nfloor: 1e-3\n"
    (tmp_path / "p.yaml").write_text(text, encoding="utf-16")
    values = chosen_values(("floor=2",), tmp_path / "p.yaml")
    assert values == {"seed": "010", "region": "no", "step": None, "ages": ["3", "4"], "floor": "2"}


def test_a_list_is_one_alternative():
    assert alternatives("1, [2,3],none,1,") == ["1", "[2,3]", "none"]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("alpha: 2\nalpha: 3", [], "p.yaml, line 2: 'alpha' is given twice"),
        ("alpha: [2\nseed: 3", [], "p.yaml, line 2: this is not YAML"),
        ("alpha=2", [], "p.yaml holds no parameters"),
        ("", [], "p.yaml holds no parameters"),
        ("srval:\n  alpha: 2", [], "p.yaml, line 1: a value is nested"),
        ("alfa: 2", [], "Did you mean 'alpha'?"),
        ("seed: 1", ["--vary", "alpha="], "has no values"),
        ("seed: 1", ["--vary", "alpha=2,99"], "alpha='99' is refused"),
        ("seed: 1", ["--vary", "alpha=2,3", "-p", "alpha=4"], "both set and varied"),
        ("seed: 1", ["--vary", f"seed={','.join(map(str, range(1001)))}"], "1,001 runs"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_bad_settings_are_refused(tmp_path, text, arguments, message):
    (tmp_path / "p.yaml").write_text(text)
    result = CliRunner().invoke(main, ["findings", "srval", "-f", str(tmp_path / "p.yaml"), *arguments])
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
