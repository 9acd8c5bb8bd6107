"""Chapter 5's eight conclusions from Appendix D, each as a measure that any set of tables can be put to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from repro.common.cache import cached
from repro.documents.hudson.inputs import hudson_series
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.repeats import claim_envelopes, repeats_of, untestable
from repro.documents.hudson.runs import RunSpec, run_spec, run_specs, shown_summary
from repro.documents.hudson.summary import CODES, STATISTICS, Analysis
from repro.exhibits import Outcome, Table, claims, remark, uncounted
from repro.ricker import fit_ricker

B, D, F, Y = map(CODES.index, "BDFY")
LAGS = slice(0, 6)
READING = (
    'The testimony states these in words. We read "consistently" and "almost always" as 90% or more, '
    '"usually" and "most" as over half, and "frequently" as a quarter or more.'
)
LOW_OVERESTIMATED = "1a. A true α of 1 or 1.25 is consistently overestimated"
HIGH_UNDERESTIMATED = "1c. A true α of 5 or more is usually underestimated"
MEANS_AT_20 = "2b. At a true α of 20 it is 4 to 6"
BOTH_SIDES = "3b. Every true α to 20 gives 5-year-lag estimates on both sides of 4.03"
NO_BEST_METHOD = "4. No method has the least MSE in most Runs"
FLOW_MOVES_LITTLE = "8a. Adding flow typically moves the mean α by under 5%"


@dataclass(frozen=True)
class Study:
    """One set of tables: `cells` has shape (Runs, analyses, methods, statistics)."""

    cases: np.ndarray
    alphas: np.ndarray
    cells: np.ndarray

    @classmethod
    def of(cls, specs: Sequence[RunSpec], cells: np.ndarray) -> "Study":
        return cls(np.array([spec.case for spec in specs]), np.array([spec.alpha for spec in specs]), cells)

    def column(self, statistic: str, analysis: Analysis = Analysis.PLAIN) -> np.ndarray:
        return self.cells[:, analysis, :, STATISTICS.index(statistic)]


@cached
def shown_study(parameters: Parameters) -> Study:
    specs = run_specs(parameters)
    return Study.of(specs, np.array([shown_summary(spec) for spec in specs]))


def repeated_studies(parameters: Parameters) -> list[Study]:
    specs = run_specs(parameters)
    summaries = [repeats_of(spec, parameters.repeats).summaries for spec in specs]
    return [Study.of(specs, np.array(cells)) for cells in zip(*summaries, strict=True)]


def measured(values: np.ndarray, rule: Callable[[float], bool], average: Callable = np.mean) -> Outcome:
    """`average` of `values` (of booleans, the share that is true), put to `rule`. NaN without any."""
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    value = float(average(known)) if known.size else np.nan
    return Outcome(value, rule(value) if known.size else None)


def consistently(share: float) -> bool:
    return share >= 0.9


def usually(share: float) -> bool:
    return share > 0.5


def frequently(share: float) -> bool:
    return share >= 0.25


def _commonest_share(choices: np.ndarray) -> float:
    return np.bincount(choices.astype(int)).max() / choices.size


@cached
def real_estimate() -> float:
    """Alpha by the 5-year lag on the Hudson series."""
    return float(fit_ricker(hudson_series()["cpue"]).without_flow.alpha[B])


def _on_bias(study: Study) -> dict[str, Outcome]:
    alpha = study.alphas
    mean, bias, least, most = map(study.column, ("Mean", "Bias", "Minimum", "Maximum"))
    too_low = (most < alpha[:, None])[alpha >= 10]
    straddled = [
        least[alpha == a, B].min() < real_estimate() < most[alpha == a, B].max()
        for a in np.unique(alpha[alpha <= 20])
    ]
    return {
        LOW_OVERESTIMATED: measured(bias[alpha <= 1.25] > 0, consistently),
        "1b. A true α of 2.5 is usually, not always, overestimated": measured(
            bias[alpha == 2.5] > 0, lambda share: 0.5 < share < 1
        ),
        HIGH_UNDERESTIMATED: measured(bias[alpha >= 5] < 0, usually),
        "1d. From 10 up, most methods' largest estimates are almost always too low": measured(
            np.array([consistently(runs.mean()) for runs in too_low.T if runs.size]), usually
        ),
        "2a. At a true α of 1.25 the typical mean estimate is 2 to 3": measured(
            mean[alpha == 1.25], lambda typical: 2 <= typical <= 3, np.median
        ),
        MEANS_AT_20: measured(mean[alpha == 20], lambda typical: 4 <= typical <= 6, np.median),
        "3a. A Run's largest estimate is typically over twice its smallest": measured(
            most / least, lambda ratio: ratio > 2, np.median
        ),
        BOTH_SIDES: measured(np.array(straddled), lambda share: share == 1),
    }


def _on_methods(study: Study) -> dict[str, Outcome]:
    alpha, case = study.alphas, study.cases
    bias, mse = (np.abs(study.column(name, Analysis.PLAIN_POSITIVE)) for name in ("Bias", "MSE"))
    best_lag, lag_spread = bias[:, LAGS].argmin(axis=1), np.ptp(bias[:, LAGS], axis=1)
    low, high, first_two = alpha <= 1.25, alpha >= 10, case <= 2
    highest = first_two & (alpha >= 20)
    weak = first_two & (alpha <= 2.5)
    others = np.median(np.delete(mse, Y, axis=1), axis=1)
    return {
        NO_BEST_METHOD: measured(mse.argmin(axis=1), lambda share: not usually(share), _commonest_share),
        "5a. Cases 1-2, α to 2.5: the 5-year lag is usually the least biased lag": measured(
            best_lag[weak] == B, usually
        ),
        "5b. Cases 1-2, α from 20: it is 6 years in Case 1 and 7 in Case 2": measured(
            (best_lag == np.where(case == 1, D, F))[highest], usually
        ),
        "5c. Cases 1-2: the lags' biases differ more at those high α than at the low": measured(
            np.greater.outer(lag_spread[highest], lag_spread[weak]), usually
        ),
        "5d. Cases 3-7: no lag is consistently the least biased": measured(
            best_lag[~first_two], lambda share: not consistently(share), _commonest_share
        ),
        "6a. Y is usually the most biased method at α of 1 or 1.25": measured(
            bias[low].argmax(axis=1) == Y, usually
        ),
        "6b. Y is usually the least biased from 10 up": measured(bias[high].argmin(axis=1) == Y, usually),
        "6c. At the low α its MSE is frequently ten times the others'": measured(
            (mse[:, Y] > 10 * others)[low], frequently
        ),
        "6d. At the high α it frequently has the least MSE": measured(
            mse[high].argmin(axis=1) == Y, frequently
        ),
    }


def _on_flow(study: Study) -> dict[str, Outcome]:
    fitted = ~np.isnan(study.column("Mean", Analysis.GAMMA))
    mean, bias = study.column("Mean"), study.column("Bias")
    return {
        "7a. γ is usually underestimated": measured(
            study.column("Bias", Analysis.GAMMA)[fitted] < 0, usually
        ),
        "7b. Its median estimate is usually positive": measured(
            study.column("Median", Analysis.GAMMA)[fitted] > 0, usually
        ),
        FLOW_MOVES_LITTLE: measured(
            np.abs(study.column("Mean", Analysis.FLOW) / mean - 1), lambda change: change < 0.05, np.median
        ),
        "8b. It moves it frequently towards the truth and frequently away": measured(
            (np.abs(study.column("Bias", Analysis.FLOW)) < np.abs(bias))[fitted],
            lambda share: frequently(share) and frequently(1 - share),
        ),
    }


def conclusions(study: Study) -> dict[str, Outcome]:
    return _on_bias(study) | _on_methods(study) | _on_flow(study)


def _straddles(summary: np.ndarray) -> np.ndarray:
    least, most = (summary[..., Analysis.PLAIN, B, STATISTICS.index(name)] for name in ("Minimum", "Maximum"))
    return (least < real_estimate()) & (real_estimate() < most)


def conclusion_claims(parameters: Parameters) -> Table:
    # Run 32's noise is so loosely fixed that this part of conclusion 3 is a matter of the stream.
    spec, at_30 = run_spec(1, 30, parameters), "3c. So does a true α of 30 (1 = yes, 0 = no)"
    repeated = _straddles(repeats_of(spec, parameters.repeats).summaries)
    found = conclusions(shown_study(parameters))
    values: dict[str, float | bool | None] = {claim: each.holds for claim, each in found.items()}
    loosely_worded = (
        f"Our median is {found[MEANS_AT_20].value:.1f}, and the printed tables fall short too (Appendix D). "
        'The text says "around" 4 to 6, which may be meant to cover that, so we do not call it an erratum.'
    )
    values[at_30] = int(_straddles(shown_summary(spec)))
    return claims(
        "conclusions",
        "The eight conclusions of Chapter 5, put to our Runs.",
        dict(sorted(values.items())),
        envelope=claim_envelopes({at_30: repeated}),
        marks=[remark(loosely_worded, rows=[MEANS_AT_20]), untestable({at_30: repeated}, {at_30: (0, 1)})],
        notes=[READING, f"3c holds in {repeated.mean():.0%} of our repeats of Run 32."]
        + ["A blank needs a true α that this rerun leaves out."] * (None in values.values()),
    )


def conclusion_measures(parameters: Parameters, printed: Study) -> Table:
    """Each conclusion's measure in the printed tables and in ours, and how often it holds in the repeats."""
    theirs, ours = conclusions(printed), conclusions(shown_study(parameters))
    repeated = [conclusions(study) for study in repeated_studies(parameters)]
    rows = {
        claim: {
            "Printed tables": theirs[claim].value,
            "Holds in print": theirs[claim].holds,
            "Our tables": found.value,
            "Repeats where it holds": None
            if found.holds is None
            else np.mean([r[claim].holds for r in repeated]),
        }
        for claim, found in ours.items()
    }
    return Table(
        "How firm the conclusions are",
        "The measure behind each conclusion: a mean α in 2, a ratio in 3a, a relative change in 8a, and "
        "otherwise a share of Runs, methods or table rows.",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Conclusion"),
        digits={"Printed tables": 2, "Our tables": 2, "Repeats where it holds": ".0%"},
        notes=[READING],
    )


def least_mse_tally(study: Study) -> dict[str, int]:
    """In how many Runs each method has the least MSE, without flow and with negative betas left out."""
    wins = np.bincount(study.column("MSE", Analysis.PLAIN_POSITIVE).argmin(axis=1), minlength=len(CODES))
    return {f"Runs won by method {code}": int(count) for code, count in zip(CODES, wins, strict=True)}


def tally_claims(parameters: Parameters) -> Table:
    repeated = pd.DataFrame(map(least_mse_tally, repeated_studies(parameters)))
    return claims(
        "tally",
        "Conclusion 4: the Runs in which each method has the least MSE. A method that the text omits counts "
        "0.",
        least_mse_tally(shown_study(parameters)),
        envelope=claim_envelopes({claim: wins.to_numpy() for claim, wins in repeated.items()}),
        marks=[uncounted("Counted from the tables of Appendix D, whose cells are scored there.")],
    )
