import json

import pandas as pd
import pytest
from click.testing import CliRunner

from repro.cli import main
from repro.documents.srval import run_deck


@pytest.fixture
def srval(tmp_path):
    def run(deck, *options):
        (tmp_path / "mine.deck").write_text(str(deck), encoding="utf-8")
        return CliRunner().invoke(main, ["srval", str(tmp_path / "mine.deck"), *map(str, options)])

    return run


def test_a_bad_card_exits_2_and_writes_nothing(srval, edited, tmp_path):
    result = srval(edited(9, 11, "     abc"), "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "mine.deck, card 9, columns 11-18 (ALPHA)" in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_printed_sample_runs_and_says_what_needs_a_folder(srval):
    result = srval(CliRunner().invoke(main, ["srval", "--sample"]).stdout)
    assert "3,170 years" in result.stdout
    assert result.stdout.count("unavailable") == 2
    assert "punched cards" in result.stderr


def test_json_holds_the_real_series_first(srval, small):
    result = json.loads(srval(small.replace(LAWFLG=1), "--json").stdout)
    fits = {fit["method"]: fit for fit in result["fits"] if fit["replicate"] == 1}
    assert (round(fits["Y"]["alpha"], 2), fits["N"]["flow_alpha"]) == (30.62, None)
    assert (result["years"], result["real_data"], len(result["records"])) == (128, True, 36)
    assert result["summary"]["alpha"][0]["n"] == 2


def test_out_writes_records_punched_cards_and_plots(srval, small, tmp_path):
    deck = small.replace({"IFPLOT(2)": 1}, NLAG=1, NSPMT=1, IPUNCH=9)
    assert srval(deck, "--out", tmp_path).exit_code == 0
    records = (tmp_path / "srval-records.txt").read_text().splitlines()
    punched = (tmp_path / "srval-unit-9.txt").read_text().splitlines()
    assert records == run_deck(deck).records() == punched[45:]
    assert "".join(card[4] for card in punched[:15]) == "WWWWWVVVVVUUUUU"
    years = pd.read_csv(tmp_path / "tables/srval-years.csv", index_col="year")
    assert float(punched[0][8:20]) == pytest.approx(years["cpue"][51], rel=1e-4)
    assert 'id="srval-fits-of-replicate-2"' in (tmp_path / "srval.html").read_text(encoding="utf-8")


def test_a_lone_real_series_with_markup_for_names_stays_text(srval, small, tmp_path):
    deck = small.replace({"KTL(1)": "=1+1<script>", "PTC(1)": "$"}, NLAG=1, NSPMT=0, NREP=1, IPCH=0)
    result = srval(deck.with_data(2001, [3, 5, 4, 8, 2, 6, 7, 3, 5, 4]), "--out", tmp_path)
    assert result.exit_code == 0
    assert "real_series" in result.stdout
    assert "1+1&lt;script&gt;" in (tmp_path / "srval.html").read_text(encoding="utf-8")
    assert "'=1+1" in (tmp_path / "tables/srval-methods.csv").read_text(encoding="utf-8")
    assert not list(tmp_path.glob("*unit*"))


def test_punched_cards_do_not_outlive_a_deck_that_writes_none(srval, small, tmp_path):
    deck, out = small.replace(NLAG=1, NSPMT=0, NPAR=2, NREP=1), tmp_path / "out"
    for punch, expected in ((1, ["srval-unit-7.txt"]), (0, [])):
        assert srval(deck.replace(IPCH=punch), "--out", out).exit_code == 0
        assert [file.name for file in out.glob("*unit*")] == expected
