"""The computed paragraphs of the appendix on the four perturbations."""

import numpy as np

from repro import vpa
from repro.documents.herring import design, steps, words
from repro.documents.herring.assessment import Assessment, assess, cosine, turning_year
from repro.documents.herring.influence_figures import INPUTS
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.words import number, paragraph

_LITTLE = 0.1  # of the uncorrected rho
_NO_WEIGHT = 1e-9  # a multiplier must be positive


def floor(parameters: Parameters) -> str:
    rhos = steps.floor_table(parameters).values.filter(like="Floor").dropna()
    matters = np.ptp(rhos, axis=1) > _LITTLE * abs(assess(parameters).rho("ssb"))
    sensitive, insensitive = (
        words.joined(rhos.index[each].str.lower()) if each.any() else "" for each in (matters, ~matters)
    )
    return paragraph(
        f"The choice of floor matters for {sensitive}." if sensitive else "",
        f"For {insensitive}, ρ varies among these floors by no more than {_LITTLE:.0%} of its uncorrected "
        "value."
        if insensitive
        else "",
    )


def changes(parameters: Parameters, scheme: str) -> str:
    """What a scheme's step does to its inputs."""
    run = assess(parameters).perturbed(scheme)
    multipliers = run.multipliers.to_numpy()
    large = int((np.abs(multipliers - 1) > 0.5).sum())
    return paragraph(
        f"The step multiplies the {INPUTS[scheme]} by factors from {np.nanmin(multipliers):.2g} to "
        f"{np.nanmax(multipliers):.2g}.",
        f"It changes {words.out_of(large, int(np.isfinite(multipliers).sum()), 'value')} by more than 50%.",
        f"The floor applies to {words.count(run.floored)} of them."
        if run.floored and large >= run.floored
        else "",
    )


def what_remains(parameters: Parameters, scheme: str) -> str:
    """The retrospective pattern after a scheme's step, overall and by age."""
    assessment = assess(parameters)
    if assessment.perturbed(scheme).retro.trouble:
        return "The assessment cannot be fitted properly after this step, so these figures cannot be trusted."
    young, old = (
        float(np.mean([assessment.rho(age, scheme) for age in ages])) for ages in (range(2, 7), range(7, 11))
    )
    rho = assessment.rho("ssb", scheme)
    return (
        f"After the step, the ρ of SSB is {number(rho)}. For the numbers at age, ρ averages {number(young)} "
        f"at ages 2-6 and {number(old)} at ages 7-10."
    )


def mortality_and_catch(parameters: Parameters) -> str:
    influence = assess(parameters).influence
    catch, mortality = influence["catch", "ssb"], influence["natural_mortality", "ssb"]
    similarity = cosine(catch, mortality)
    ages = [int((direction.unit**2).sum().idxmax()) for direction in (mortality, catch)]
    return paragraph(
        "A VPA treats natural deaths much as it treats catches, so the direction for M resembles the one "
        "for catch."
        if similarity > 0.5
        else "With these settings, the direction for M differs considerably from the one for catch.",
        f"For SSB, it {words.sign_change(turning_year(mortality.unit))}.",
        f"The most influential age is {ages[0]} for M and {ages[1]} for catch.",
    )


def surveys(parameters: Parameters, scheme: str) -> str:
    """Which surveys carry a direction, and for catchability when it changes sign in each."""
    unit = assess(parameters).influence[scheme, "ssb"].unit
    used = list(dict.fromkeys(unit.columns.get_level_values(0)))
    larval, sentences = [survey for survey in used if survey in design.LARVAL], []
    if larval:
        sentences.append(f"For SSB, the larval indices carry {np.nansum(unit[larval] ** 2):.1%} of the load.")
    if scheme == "case_weight":
        sentences.append(_without_the_worst_indices(parameters))
    else:
        sentences += [
            f"In the {survey} survey, the direction {words.sign_change(turning_year(unit[survey]))}."
            for survey in used
            if survey in design.TRAWL
        ]
    return paragraph(*sentences)


def _without_the_worst_indices(parameters: Parameters) -> str:
    assessment = assess(parameters)
    direction = assessment.influence["case_weight", "ssb"]
    harm = direction.unit * np.sign(direction.rho)
    is_worst = harm >= harm.stack([0, 1]).nlargest(10).min()
    weights = (0 * harm + 1).mask(is_worst, _NO_WEIGHT)
    refit = Assessment(parameters, vpa.perturb(assessment.stock, "case_weight", weights))
    if refit.retro.trouble:
        return ""
    before, after = direction.rho, refit.rho("ssb")
    return paragraph(
        "If we drop the ten indices whose weights contribute most to the ρ of SSB, it goes from "
        f"{number(before)} to {number(after)}.",
        "Most of the pattern therefore remains without them." if after / before > 0.5 else "",
    )
