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
    "The testimony states these conclusions in words. We read “consistently” and “almost always” as 90% or "
    "more, “usually” and “most” as more than half, and “frequently” as a quarter or more."
)
LOW_OVERESTIMATED = "1a. A true α of 1 or 1.25 is consistently overestimated"
HIGH_UNDERESTIMATED = "1c. A true α of 5 or more is usually underestimated"
MEANS_AT_20 = "2b. At a true α of 20, the typical mean estimate is 4 to 6"
BOTH_SIDES = "3b. With the 5-year lag, every true α up to 20 gives estimates on both sides of the real one"
NO_BEST_METHOD = "4. No method has the smallest MSE in most Runs"
FLOW_MOVES_LITTLE = "8a. Adding flow typically changes the mean estimate of α by less than 5%"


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


def real_estimate(parameters: Parameters | None = None) -> float:
    """Alpha by the 5-year lag on the Hudson series."""
    return float(fit_ricker(hudson_series(parameters)["cpue"]).without_flow.alpha[B])


def straddled(study: Study, real: float) -> dict[float, bool]:
    """For each true alpha up to 20, whether the 5-year lag gives estimates on both sides of `real`."""
    least, most = (study.column(name)[:, B] for name in ("Minimum", "Maximum"))
    return {
        float(alpha): bool(least[study.alphas == alpha].min() < real < most[study.alphas == alpha].max())
        for alpha in np.unique(study.alphas[study.alphas <= 20])
    }


def _on_bias(study: Study, real: float) -> dict[str, Outcome]:
    alpha = study.alphas
    mean, bias, least, most = map(study.column, ("Mean", "Bias", "Minimum", "Maximum"))
    too_low = (most < alpha[:, None])[alpha >= 10]
    return {
        LOW_OVERESTIMATED: measured(bias[alpha <= 1.25] > 0, consistently),
        "1b. A true α of 2.5 is usually, not always, overestimated": measured(
            bias[alpha == 2.5] > 0, lambda share: 0.5 < share < 1
        ),
        HIGH_UNDERESTIMATED: measured(bias[alpha >= 5] < 0, usually),
        "1d. At a true α of 10 or more, most methods' largest estimates are almost always too low": measured(
            np.array([consistently(runs.mean()) for runs in too_low.T if runs.size]), usually
        ),
        "2a. At a true α of 1.25, the typical mean estimate is 2 to 3": measured(
            mean[alpha == 1.25], lambda typical: 2 <= typical <= 3, np.median
        ),
        MEANS_AT_20: measured(mean[alpha == 20], lambda typical: 4 <= typical <= 6, np.median),
        "3a. The largest estimate in a Run is typically more than twice the smallest": measured(
            most / least, lambda ratio: ratio > 2, np.median
        ),
        BOTH_SIDES: measured(np.array([*straddled(study, real).values()]), lambda share: share == 1),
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
        "5a. In Cases 1 and 2, the 5-year lag is usually the least biased lag when α is "
        "2.5 or less": measured(best_lag[weak] == B, usually),
        "5b. When α is 20 or more, the least biased lag is 6 years in Case 1 and 7 years in Case 2": measured(
            (best_lag == np.where(case == 1, D, F))[highest], usually
        ),
        "5c. In Cases 1 and 2, the lags differ more in bias when α is high than when it is low": measured(
            np.greater.outer(lag_spread[highest], lag_spread[weak]), usually
        ),
        "5d. In Cases 3 to 7, no lag is consistently the least biased": measured(
            best_lag[~first_two], lambda share: not consistently(share), _commonest_share
        ),
        "6a. Method Y is usually the most biased when α is 1 or 1.25": measured(
            bias[low].argmax(axis=1) == Y, usually
        ),
        "6b. Method Y is usually the least biased when α is 10 or more": measured(
            bias[high].argmin(axis=1) == Y, usually
        ),
        "6c. When α is low, the MSE of method Y is frequently ten times that of the others": measured(
            (mse[:, Y] > 10 * others)[low], frequently
        ),
        "6d. When α is high, method Y frequently has the smallest MSE": measured(
            mse[high].argmin(axis=1) == Y, frequently
        ),
    }


def _on_flow(study: Study) -> dict[str, Outcome]:
    fitted = ~np.isnan(study.column("Mean", Analysis.GAMMA))
    mean, bias = study.column("Mean"), study.column("Bias")
    return {
        "7a. The effect of flow, γ, is usually underestimated": measured(
            study.column("Bias", Analysis.GAMMA)[fitted] < 0, usually
        ),
        "7b. The median estimate of γ is usually positive": measured(
            study.column("Median", Analysis.GAMMA)[fitted] > 0, usually
        ),
        FLOW_MOVES_LITTLE: measured(
            np.abs(study.column("Mean", Analysis.FLOW) / mean - 1), lambda change: change < 0.05, np.median
        ),
        "8b. Adding flow frequently improves that estimate, and frequently worsens it": measured(
            (np.abs(study.column("Bias", Analysis.FLOW)) < np.abs(bias))[fitted],
            lambda share: frequently(share) and frequently(1 - share),
        ),
    }


def conclusions(study: Study, real: float) -> dict[str, Outcome]:
    return _on_bias(study, real) | _on_methods(study) | _on_flow(study)


def _straddles(summary: np.ndarray, real: float) -> np.ndarray:
    least, most = (summary[..., Analysis.PLAIN, B, STATISTICS.index(name)] for name in ("Minimum", "Maximum"))
    return (least < real) & (real < most)


def conclusion_claims(parameters: Parameters) -> Table:
    """Chapter 5's eight conclusions, tested on the Runs on show."""
    # Run 32's noise is so loosely fixed that this part of conclusion 3 is a matter of the random numbers.
    spec, at_30 = run_spec(1, 30, parameters), "3c. So does a true α of 30 (1 = yes, 0 = no)"
    real = real_estimate(parameters)
    repeated = _straddles(repeats_of(spec, parameters.repeats).summaries, real)
    found = conclusions(shown_study(parameters), real)
    values: dict[str, float | bool | None] = {claim: each.holds for claim, each in found.items()}
    loosely_worded = (
        f"The median of our mean estimates is {found[MEANS_AT_20].value:.1f}, and that of the printed ones "
        "is also below 4. The text says “around” 4 to 6, which may be meant to cover that, so we do not call "
        "it an error."
    )
    notes = [READING, f"Statement 3c holds in {repeated.mean():.0%} of our repeats of Run 32."]
    if None in values.values():
        notes.append("A row is blank if it needs a true α that this run does not simulate.")
    values[at_30] = int(_straddles(shown_summary(spec), real))
    return claims(
        "conclusions",
        "Whether each part of the eight conclusions in the testimony's Chapter 5 holds in our simulations.",
        dict(sorted(values.items())),
        envelope=claim_envelopes({at_30: repeated}),
        marks=[remark(loosely_worded, rows=[MEANS_AT_20]), untestable({at_30: repeated}, {at_30: (0, 1)})],
        notes=notes,
        title="The eight main conclusions",
    )


def conclusion_measures(parameters: Parameters, printed: Study) -> Table:
    """Each conclusion's measure in the printed tables and in ours, and how often it holds in the repeats."""
    real = real_estimate(parameters)
    theirs, ours = conclusions(printed, real_estimate()), conclusions(shown_study(parameters), real)
    repeated = [conclusions(study, real) for study in repeated_studies(parameters)]
    rows = {
        claim: {
            "Printed tables": theirs[claim].value,
            "Holds in the printed tables": theirs[claim].holds,
            "Our tables": found.value,
            "Repeats where it holds": None
            if found.holds is None
            else np.mean([r[claim].holds for r in repeated]),
        }
        for claim, found in ours.items()
    }
    return Table(
        "How firm the conclusions are",
        "The quantity on which each conclusion depends, in the printed tables and in ours, and the share of "
        "our repeats in which the conclusion holds. The quantity is a mean estimate of α in 2a and 2b, a "
        "ratio in 3a and a relative change in 8a. Elsewhere it is the share of Runs, methods or table rows "
        "that agree with the statement, except in 4 and 5d, where it is the share won by the leading method.",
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
        "The number of Runs in which each method has the smallest mean square error (conclusion 4). We take "
        "a method that the testimony does not mention to have won none.",
        least_mse_tally(shown_study(parameters)),
        envelope=claim_envelopes({claim: wins.to_numpy() for claim, wins in repeated.items()}),
        marks=[uncounted("This is counted from the tables of Appendix D, whose cells are scored there.")],
        title="Which method is the most accurate",
    )
