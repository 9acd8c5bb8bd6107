"""Claims that the summary tables cannot show: checks of the model, and the fits' own diagnostics."""

from dataclasses import replace

import numpy as np

from repro.common.cache import cached
from repro.documents.hudson.conclusions import READING, B, Y, frequently, measured, usually
from repro.documents.hudson.inputs import CATCH_AGE
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.real_series import BETA_LEVEL, GAMMA_LEVEL
from repro.documents.hudson.repeats import claim_envelopes, repeated_runs
from repro.documents.hudson.runs import RunSpec, run_spec, run_specs, shown_run
from repro.exhibits import Outcome, Table, as_unavailable, claims, uncounted
from repro.ricker import LifeHistory, Run, fit_ricker, matrix_methods, simulate

X_AND_Y_FEEDBACK = {"X": "fish", "Y": "eggs"}
IDEAL_AGES = 10
HIGHLY_SIGNIFICANT = (0.01, 0.001, 0.0001)  # the levels that the authors may have meant; we use the first
Y_IS_EXCEPTION = "5. The estimates of method Y usually do not"
SIGNIFICANT, AS_PERCENTAGE = "6. Of those, significant at 5%", "6. The same as a percentage"


def ideal_fit_error(code: str, parameters: Parameters) -> float:
    """The largest relative error in alpha and gamma of method X or Y, when all its assumptions hold."""
    base = run_spec(1, 5, parameters).model
    fecundity, survival = base.life.fecundity[:IDEAL_AGES], base.life.survival[:IDEAL_AGES]
    life = LifeHistory(
        fecundity=[*fecundity, 0],
        survival=[*survival, 0],
        catch_share=np.arange(1, IDEAL_AGES + 2) == CATCH_AGE,
    )
    gamma = Parameters().gamma  # flow is the only noise here, so it must have an effect
    model = replace(base, life=life, feedback=X_AND_Y_FEEDBACK[code], gamma=gamma, correction_factor=0.0)
    methods = matrix_methods(dict(enumerate(fecundity, start=1)), survival[-1], catch_age=CATCH_AGE)
    method = next(method for method in methods if method.code == code)
    run = simulate(model, seed=parameters.seed, replicates=10)
    fit = fit_ricker(run.cpue, [method], flow=run.flow).with_flow
    assert fit is not None
    # The fit centres flow on its own years, so its alpha is that at their mean flow.
    alpha = model.alpha * np.exp(gamma * run.flow[:, method.spawning_years(run.years)].mean(axis=1))
    return float(max(np.abs(fit.alpha[:, 0] / alpha - 1).max(), np.abs(fit.gamma / gamma - 1).max()))


def model_claims(parameters: Parameters) -> Table:
    def run(case: int, alpha: float) -> Run:
        return shown_run(run_spec(case, alpha, parameters))[0]

    def overshoots(case: int, alpha: float) -> bool:
        return bool(np.median(run(case, alpha).cv) > parameters.target_cv + 0.01)

    noise = [float(run(1, alpha).survival_sd) for alpha in (1.25, 5, 20, 30)]
    values = {
        "Under ideal conditions, method X recovers the parameters exactly": ideal_fit_error("X", parameters)
        < 1e-6,
        "Under ideal conditions, method Y recovers the parameters exactly": ideal_fit_error("Y", parameters)
        < 1e-6,
        "In Case 1, a higher α needs less noise to reach the target CV": bool(np.all(np.diff(noise) < 0)),
        "In Case 1, a stock with α = 30 can meet the target CV": not overshoots(1, 30),
        "In Case 1, a stock with α = 40 varies more than the target": overshoots(1, 40),
        "In Case 2, a stock with α = 30 varies more than the target": overshoots(2, 30),
    }
    note = (
        "Conditions are ideal when the catch is of a single age, the matrix includes every age, and river "
        "flow is the only source of variation. The regression measures flow from its mean over the years "
        "fitted, so it recovers the α that applies at that mean flow."
    )
    return claims(
        "model",
        "Whether each of the checks that the authors report also passes in our model.",
        values,
        notes=[note],
        title="Checks of the model",
    )


def beta_counts(run: Run, spec: RunSpec) -> dict[str, np.ndarray]:
    fit = fit_ricker(run.cpue, [spec.methods[B]]).without_flow
    positive = fit.beta[..., 0] > 0
    significant = (positive & (fit.beta_p[..., 0] < BETA_LEVEL)).sum(axis=-1)
    return {
        "6. Number of positive estimates of β from the 5-year lag in Run 26, where the "
        "true β is 0": positive.sum(axis=-1),
        SIGNIFICANT: significant,
        AS_PERCENTAGE: 100 * significant / np.maximum(positive.sum(axis=-1), 1),
    }


@cached
def _repeated_beta_counts(spec: RunSpec, repeats: int) -> dict[str, np.ndarray]:
    batches = [beta_counts(run, spec) for run in repeated_runs(spec, repeats)]
    return {claim: np.concatenate([batch[claim] for batch in batches]) for claim in batches[0]}


def tied_to_r_squared(parameters: Parameters, level: float = HIGHLY_SIGNIFICANT[0]) -> np.ndarray:
    """Whether the estimates of alpha rise significantly with r², shape (Runs of Cases 1 and 2, methods)."""
    from scipy.stats import pearsonr

    fits = [shown_run(spec)[1].without_flow for spec in run_specs(parameters) if spec.case <= 2]
    alpha, r2 = (np.array([getattr(fit, name) for fit in fits]) for name in ("alpha", "r2"))
    found = pearsonr(alpha, r2, axis=1)
    return (found.statistic > 0) & (found.pvalue < level)


def fit_conclusions(parameters: Parameters) -> dict[str, Outcome]:
    from scipy.stats import normaltest, pearsonr

    specs = run_specs(parameters)
    runs, fits = zip(*map(shown_run, specs), strict=True)
    truth = np.array([spec.alpha for spec in specs])
    first_two = np.array([spec.case <= 2 for spec in specs])
    # Shape (Runs, replicates, methods).
    alpha = np.array([fit.without_flow.alpha for fit in fits])
    gamma, gamma_p = (
        np.array([getattr(fit.with_flow, name) for fit in fits]) for name in ("gamma", "gamma_p")
    )
    low, high = np.array([fit.without_flow.alpha_interval() for fit in fits])[..., B].transpose(1, 0, 2)
    fitted = ~np.isnan(gamma)
    with_cv = pearsonr(alpha, np.array([run.cv for run in runs])[..., None], axis=1)
    weak = first_two & (truth <= 2.5)
    tied_to_r2 = tied_to_r_squared(parameters)
    skewed = np.minimum(normaltest(alpha, axis=1).pvalue, normaltest(np.log(alpha), axis=1).pvalue) < 0.05
    return {
        "2. γ is significant at 10% about as often as by chance (5-15% of fits)": measured(
            gamma_p[fitted] < GAMMA_LEVEL, lambda share: 0.05 < share < 0.15
        ),
        "2. γ is positive in little over half of the fits (50-67%; main conclusion 7)": measured(
            gamma[fitted] > 0, lambda share: 1 / 2 < share < 2 / 3
        ),
        "3. The estimates of α, or their logarithms, are frequently not normal": measured(skewed, frequently),
        "4. In Cases 1 and 2, when α is 2.5 or less, more variable series usually give lower "
        "estimates": measured(with_cv.statistic[weak] < 0, usually),
        "4. That correlation is frequently significant": measured(
            ((with_cv.statistic < 0) & (with_cv.pvalue < 0.05))[weak], frequently
        ),
        "5. In Cases 1 and 2, the estimates usually rise with r², significantly at the 1% level": measured(
            np.delete(tied_to_r2, Y, axis=1), usually
        ),
        Y_IS_EXCEPTION: measured(~tied_to_r2[:, Y], usually),
        "6. The 5-year lag's 95% interval for α usually misses the truth": measured(
            (low > truth[:, None]) | (high < truth[:, None]), usually
        ),
    }


def diagnostic_claims(parameters: Parameters) -> Table:
    spec = run_spec(1, 1, parameters)
    found = fit_conclusions(parameters)
    values: dict[str, float | bool | None] = {claim: each.holds for claim, each in found.items()}
    lacking = [np.mean(~tied_to_r_squared(parameters, level)[:, Y]) for level in HIGHLY_SIGNIFICANT]
    by_level = (
        "The authors do not say what level they call “highly significant”. Method Y lacks the correlation "
        "with r² in {:.0%} of our Runs at the 1% level, which the table uses, in {:.0%} at 0.1%, and in "
        "{:.0%} at 0.01%."
    ).format(*lacking)
    values |= {claim: count.item() for claim, count in beta_counts(shown_run(spec)[0], spec).items()}
    return claims(
        "diagnostics",
        "The further conclusions 2 to 6 of the testimony's Chapter 5, tested on our simulations. Conclusion "
        "1 concerns cycles, and is tested in Appendix B.",
        values,
        envelope=claim_envelopes(_repeated_beta_counts(spec, parameters.repeats)),
        marks=[
            as_unavailable(
                "The answer depends on a significance level that the authors do not state.",
                rows=[Y_IS_EXCEPTION],
            ),
            uncounted("This is the ratio of the two counts above.", rows=[AS_PERCENTAGE]),
        ],
        notes=[READING, by_level],
        title="The further conclusions",
    )
