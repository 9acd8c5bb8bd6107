import pkgutil

import numpy as np
import pandas as pd
import pytest
from fortranformat import FortranRecordReader
from scipy.stats import linregress

from repro.common.errors import DataWarning, InputError
from repro.common.paths import DATA
from repro.concordance import verify
from repro.documents import srval
from repro.documents.srval import run_deck
from repro.documents.srval.parameters import Parameters
from repro.documents.srval.recovery import table_7_matches
from repro.documents.srval.structure import SUBROUTINES
from repro.exhibits.printed import Printed
from repro.readers import Deck, write_deck
from repro.ricker import correction_factor, standard_methods, striped_bass
from repro.srval.summaries import by_year, summary, true_beta, yearly_records


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"AMEAN": 0.1}, r"card 9, columns 31-38 \(AMEAN\).*cannot be honoured"),
        ({"SGMS": 0.1}, r"card 12, columns 21-28 \(SGMS\)"),
        ({"IFPR": 0}, r"card 23, column 1 \(IFPR\)"),
        ({"IRNO": 2}, r"card 23, column 2 \(IRNO\)"),
        ({"NPR": 1}, r"card 24, columns 1-3 \(NPR\)"),
        ({"SDDP(4)": 0.1}, r"card 32, columns 66-75 \(SDDP\(4\)\)"),
        ({"NSEED2": 1979000099}, r"card 18, columns 1-10.*first eight digits"),
        ({"NLAG": 0, "NSPMT": 0}, r"card 5, columns 19-23.*nothing to fit"),
        ({"NSIM": 12}, r"card 5, columns 37-41.*method N gets 2"),
        ({"PTC(6)": "P"}, r"card 107, column 42.*card 83 has the code 'P'"),
        ({"WTR(1,1)": 0}, r"card 55, columns 4-8"),
        ({"PS(2)": 0}, r"cards 29-43.*No fish lives to spawn"),
        ({f"FI({age})": 0 for age in range(3, 11)}, r"card 136, columns 1-10"),
        ({"COR": 9999}, r"card 9.*dies out"),
        ({"SGMC": 99}, r"card 13, columns 21-28"),
        ({"LAWFLG": 1, "YEAR(5)": 1955}, r"card 141, columns 1-10.*1955 follows 1953"),
    ],
)
def test_what_cannot_be_honoured_is_refused(small, changes, message):
    with pytest.raises(InputError, match=message):
        run_deck(small.replace(changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"LAWFLG": 1, "NSIM": 20}, "6 cards of data unread"),
        ({"FSTD": 0}, "flow does not vary in 33 fits"),
        ({"SIGMA": 0, "SGMC": 0, "GAMMA": 0, "NYR": 500}, "hardly varies in 3 replicates"),
    ],
)
def test_what_is_left_out_draws_a_warning(small, changes, message):
    with pytest.warns(DataWarning, match=message):
        run_deck(small.replace(changes))


@pytest.mark.parametrize(
    "change",
    [
        *({name: 0.3} for name in ("SIGMA", "COR", "SGMC", "FF(6)", "FM(6)", "PS(6)", "FSHG(6)", "W(6)")),
        *({name: 1} for name in ("IFDBK", "IRAND", "NSEED1", "NSEED2", "NYR", "LAWFLG")),
        *({name: 1000} for name in ("FSTD", "R1E", "R1O", "EQFY", "EMF(6)", "FI(6)")),
        *({name: 6} for name in ("ALPHA", "NAGC", "LGR(1,1)", "WTP(1,1)")),
        {"GAMMA": 0},
        {"SVR(6)": 0.9},
    ],
    ids=str,
)
def test_each_setting_acts(small, change):
    assert run_deck(small.replace(change)).records() != run_deck(small).records()


def test_guide_sections_3_1_and_4_sample_gives_3170_years_and_1440_records(sample_run):
    records = sample_run.records()
    assert (sample_run.years, len(records), len(yearly_records(sample_run))) == (3170, 1440, 1800)
    assert {len(record) for record in records + yearly_records(sample_run)} == {80}
    assert {record[69:] for record in records} == {" " * 11}


def test_testimony_table_7_is_the_first_replicate():
    assert table_7_matches() == (96, 96)


def test_guide_table_4_1_reads_the_records_back(sample_run):
    layout = Printed("srval").text("Table 4-1")
    reader = FortranRecordReader(", ".join(layout["Format"]))
    records = pd.DataFrame(map(reader.read, sample_run.records()[:120]), columns=layout.index)
    fits = sample_run.to_frame().reset_index()[:120]
    assert records[["I", "PTC"]].to_numpy().tolist() == fits[["replicate", "method"]].to_numpy().tolist()
    assert set(zip(records["SAC"], records["IDR"], strict=True)) == {("B", 46)}
    for name, column in {"ALF2": "alpha", "ALF3": "flow_alpha"}.items():
        np.testing.assert_allclose(records[name], fits[column].fillna(0), rtol=5e-4)
    for name, column in {"BET2": "beta", "BET3": "flow_beta", "GAM3": "flow_gamma"}.items():
        np.testing.assert_allclose(records[name], fits[column].fillna(0), rtol=5e-2)
    for name, column in {"CV": "cv", "RSQ2": "r2", "RSQ3": "flow_r2"}.items():
        np.testing.assert_allclose(records[name], fits[column].fillna(0), atol=5e-3)
    assert ((records["SGN2"] == "*") == (fits["beta_p"] < 0.05)).all()
    assert ((records["SGN3"] == "*") == (fits["flow_gamma_p"] < 0.1)).all()


def test_guide_table_2_1_differs_from_our_deck_only_where_listed():
    cells = [cell for cell in verify("srval").cells if cell.exhibit in ("Table 2-1", "Table 2-2")]
    differing = {cell.row for cell in cells if cell.printed not in ("?", cell.computed)}
    assert differing == {"75", "83", "89", "141", "149", "151", "159", "KTL(1)", "KTL(10)"}


def test_rebuilt_cards_are_the_testimonys(sample, sample_run):
    model = sample_run.simulation.model
    assert model.life == striped_bass()
    for ours, theirs in zip(sample_run.fits.methods, standard_methods(), strict=True):
        assert vars(ours) | {"name": theirs.name} == vars(theirs)
    table_6 = pd.read_csv(DATA / "hudson/cpue-and-flow.csv").dropna()
    assert sample.with_data(1950, table_6["cpue"], table_6["flow"]) == sample.replace(LAWFLG=1)
    assert (sample["EQFY"], sample["FMEAN"]) == tuple(table_6[["cpue", "flow"]].mean().round())
    total_sd = np.hypot(model.survival_sd, model.gamma * model.flow_sd)
    assert sample["COR"] == correction_factor(model.life, total_sd).round(3)
    assert np.median(sample_run.cv) == pytest.approx(0.423, abs=0.01)
    assert np.median(sample_run.simulation.yearling_ratio) == pytest.approx(10, abs=0.11)


def test_a_users_lag_method_agrees_with_scipy(small):
    method = {"NYRLGR(1)": 2, "LGR(1,1)": 2, "WTR(1,1)": 0.25, "LGR(2,1)": 3, "WTR(2,1)": 0.75, "PTC(1)": "u"}
    run = run_deck(small.replace(method, NLAG=1, NSPMT=0, NPAR=2))
    cpue = run.cpue[1]
    line = linregress(cpue[:-3], np.log((0.25 * cpue[2:-1] + 0.75 * cpue[3:]) / cpue[:-3]))
    fit = run.to_frame().loc[(2, "u")]
    expected = [np.exp(line.intercept), -line.slope, line.rvalue**2, line.pvalue]
    np.testing.assert_allclose(fit[["alpha", "beta", "r2", "beta_p"]], expected, rtol=1e-9)
    assert {record[38:] for record in run.records()} == {" " * 42}


def test_testimony_chapter_3_a_perfect_matrix_recovers_gamma_and_alpha(small):
    """Flow is the only noise, only age 5 is caught, and the matrix knows every spawning age."""
    ideal = {f"FSHG({age})": float(age == 5) for age in range(1, 16)}
    ideal |= {f"EMF({age})": small.get(f"FI({age})", 0) for age in range(1, 16)}
    ideal |= {f"FM({age})": 1 for age in range(1, 16)}
    run = run_deck(small.replace(ideal, SIGMA=0, COR=0, SGMC=0, ALPHA=4))
    fits = run.to_frame().xs("Y", level="method")
    mean_flow = run.flow[:, 5:21].mean(axis=1) - small["FMEAN"]
    np.testing.assert_allclose(fits["flow_gamma"], small["GAMMA"], rtol=1e-8)
    np.testing.assert_allclose(fits["flow_alpha"], 4 * np.exp(small["GAMMA"] * mean_flow), rtol=1e-8)


def test_yearly_values_obey_the_ricker_curve_in_the_decks_units(small):
    run = run_deck(small.replace(SIGMA=0, GAMMA=0, ALPHA=5, R1O=1e6))
    years = by_year(run)
    eggs, eggs_per_yearling = years["eggs"].to_numpy(), years["eggs"][1] / 1e6
    assert years["yearlings"][1] == pytest.approx(1e6)
    recruits = 5 * eggs / eggs_per_yearling * np.exp(-true_beta(run) * eggs)
    np.testing.assert_allclose(years["yearlings"][1:], recruits[:-1], rtol=1e-10)


def test_real_data_replace_the_first_replicate_only(small):
    plain, real = run_deck(small), run_deck(small.replace(LAWFLG=1))
    assert real.records()[12:] == plain.records()[12:]
    assert real.cpue[0, 0] == 2522
    expected = plain.fits.without_flow.alpha[1:].mean(axis=0)
    np.testing.assert_allclose(summary(real, "alpha")["mean"], expected)


def test_matrix_labels_beyond_nspmt_may_be_left_out(small):
    lines = str(small.replace(NSPMT=1)).splitlines()
    run = run_deck(Deck("\n".join(lines[:129] + lines[131:])))
    assert run.records() == [record for record in run_deck(small).records() if record[4] not in "YZ"]


def test_every_subroutine_points_at_something_that_exists():
    targets = [target for _, target in SUBROUTINES.values() if not target.startswith("Unavailable")]
    assert (len(SUBROUTINES), len(targets)) == (24, 21)
    assert all(pkgutil.resolve_name(target) for target in targets)


def test_chapter_parameters_reach_the_deck(small, tmp_path):
    write_deck(small.replace(ALPHA=7), tmp_path / "mine.deck")
    own = {"deck": str(tmp_path / "mine.deck")}
    assert srval.chosen_run(Parameters.checked(own))[0].deck["ALPHA"] == 7
    changed = srval.chosen_run(Parameters.checked(own | {"alpha": 1.25, "seed": 3}))[0].deck
    assert (changed["ALPHA"], changed["NSEED1"], changed["NREP"]) == (1.25, 3, 3)
    with pytest.raises(InputError, match="no such file"):
        Parameters.checked({"deck": str(tmp_path / "absent")})


def test_a_deck_that_cannot_run_is_refused_before_the_chapter_starts(small, tmp_path):
    write_deck(small.replace(AMEAN=1), tmp_path / "mine.deck")
    with pytest.raises(InputError, match=r"card 9, columns 31-38 \(AMEAN\)"):
        Parameters.checked({"deck": str(tmp_path / "mine.deck")})


@pytest.mark.filterwarnings("error")
def test_the_chapter_gets_a_decks_warnings_as_sentences(small, tmp_path):
    write_deck(small.replace(FSTD=0), tmp_path / "mine.deck")
    _, cautions = srval.chosen_run(Parameters.checked({"deck": str(tmp_path / "mine.deck")}))
    assert len(cautions) == 1 and "flow does not vary" in cautions[0]
