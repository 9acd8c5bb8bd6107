"""The computed paragraphs of the appendix on the paper's open questions."""

import numpy as np
import pandas as pd

from repro.documents.herring import oldest_age, simulated, words
from repro.documents.herring.assessment import assess
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.words import name, number, paragraph, paragraphs


def denominators(table: pd.DataFrame) -> str:
    """From the values of `definition_table`."""
    sentences = []
    for row, definition in (("SSB, Eq. 1", "Under Eq. 1"), ("SSB, variant", "Under the variant")):
        slopes = table.loc[row].iloc[1:5].nlargest(2)
        first, second = slopes.index.str.lower()
        sentences.append(
            f"{definition}, the two largest slopes for SSB are those of {first} ({slopes.iloc[0]:.1f}%) and "
            f"{second} ({slopes.iloc[1]:.1f}%)."
        )
    return paragraph(*sentences)


def remaining_error(table: pd.DataFrame) -> str:
    """From the values of `typical_miss_table`."""
    before, after = table.iloc[0, 0], table.iloc[1:].dropna()
    if after.empty:
        return "With these settings, no input has a step that brings both versions of ρ to zero."
    better = int((after["variant"].round(2) < after["Eq. 1"].round(2)).sum())
    return paragraph(
        f"Without correction, a peel typically differs from the full run by a factor of {before:.2f}.",
        f"For {words.out_of(better, len(after), 'input')}, the peels end up closer to the full run if the "
        "correction is based on the variant than if it is based on Eq. 1.",
        "The author's suggestion is therefore a good one." if better == len(after) else "",
    )


def smallest(table: pd.DataFrame) -> str:
    """From the values of `smallest_table`."""
    shortest = table.filter(like="Smallest")
    saving = (1 - shortest / table.filter(like="Straight").to_numpy()).stack().dropna()
    if saving.empty:
        return "With these settings, the searches do not give two lengths to compare for any input."
    last = shortest.iloc[:, -1].dropna()
    return paragraph(
        f"The search shortens the perturbation by {saving.min():z.0%} to {saving.max():z.0%}.",
        "The author was therefore right that smaller perturbations exist." if saving.max() > 0.05 else "",
        f"With a floor of {last.name.split()[-1]}, the input that needs the smallest perturbation is "
        f"{last.idxmin().lower()}."
        if len(last) == len(table)
        else "",
        "For scale, a length of 5 is equivalent to doubling 25 inputs, or to changing 100 inputs by half.",
    )


def oldest_age_errors(parameters: Parameters) -> str:
    young, old = (oldest_age.responses(parameters, age) for age in (oldest_age.AGES[0], oldest_age.AGES[-1]))
    ratios = [each[oldest_age.CATCH] / each[oldest_age.SAME_DEATHS] for each in (young, old)]
    if not np.isfinite(ratios).all():
        return "With these settings, the assessment cannot be fitted with some of these errors in it."
    return paragraph(
        f"For the same number of deaths, an error in the catch has {ratios[0]:.1f} times the effect of an "
        f"error in M at age {oldest_age.AGES[0]}, and {ratios[1]:.1f} times at age {oldest_age.AGES[-1]}.",
        "The oldest age is indeed special, as the author says."
        if ratios[1] > 1.25 * max(ratios[0], 1)
        else "",
    )


def noisy_stocks(parameters: Parameters) -> str:
    stocks = simulated.trials(parameters).dropna()
    faulty, faultless = stocks[stocks["fault"] != "none"], stocks[stocks["fault"] == "none"]
    if faulty.empty or faultless.empty:
        return "With these settings, too few of the simulated stocks can be fitted."
    right, is_catch = simulated.blamed(faulty) == faulty["fault"], faulty["fault"] == "catch"
    rho = assess(parameters).rho("ssb")
    as_large = int((faultless["rho"].abs() >= abs(rho)).sum())
    leaders = simulated.blamed(faultless).value_counts()
    return paragraphs(
        paragraph(
            f"In a misspecified stock, the true catch, M or catchability is "
            f"{words.times(parameters.fault_size)} the assumed one. The survey errors have a standard "
            f"deviation of {simulated.survey_noise(parameters):.2f} on the log scale.",
            f"The largest slope points to the true cause in **{right.sum()} of the {len(right)}** "
            "misspecified stocks, where a blind guess among the four inputs would be right a quarter of the "
            "time.",
            f"It does so in {words.out_of(right[~is_catch].sum(), (~is_catch).sum(), 'stock')} whose error "
            "is in M or catchability.",
        ),
        paragraph(
            f"When nothing is wrong, {name(leaders.index[0])} has the largest slope in "
            f"{words.out_of(leaders.iloc[0], len(faultless), 'stock')}.",
            f"A ρ as large as the herring's {number(rho)} arises in {as_large or 'none'} of the "
            f"{len(faultless)}.",
        ),
    )


def dates(parameters: Parameters) -> str:
    stocks = simulated.trials(parameters).dropna().query("fault != 'none'")
    if stocks["onset"].nunique() < 2:
        return ""
    slope = np.polyfit(stocks["onset"], stocks["turn"].astype(float), 1)[0]
    return (
        "If the diagnostic dated the problem correctly, the year that it indicates would move by ten years "
        "when the true year does. On a straight line fitted to these stocks, it moves by "
        f"{number(10 * slope, '.1f')} years."
    )


def ruling_out(table: pd.DataFrame) -> str:
    """From the values of `ruling_out_table`."""
    noisy = table.loc["Noisy"]
    if not noisy["True causes"]:
        return ""
    wrongly = noisy["True causes ruled out by length"] / noisy["True causes"]
    rightly = noisy["Other inputs ruled out by length"] / noisy["Other inputs"]
    by_change = noisy["True causes ruled out by largest change"] / noisy["True causes"]
    return paragraph(
        f"With noisy surveys, the test by length rules out {wrongly:.0%} of the true causes and "
        f"{rightly:.0%} of the other inputs.",
        "It therefore does little to tell them apart." if rightly < wrongly + 0.1 else "",
        f"Judging by the largest single change would rule out {by_change:.0%} of the true causes.",
        "That test is misleading, because the direction concentrates the change in a few ages and years."
        if by_change > wrongly + 0.1
        else "",
    )
