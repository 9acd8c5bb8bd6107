"""The computed paragraphs of the appendix on the fit."""

import numpy as np

from repro import vpa
from repro.documents.herring import design, output, words
from repro.documents.herring.assessment import assess
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.words import number, paragraph
from repro.vpa.tables import span


def fishing(parameters: Parameters) -> str:
    fit = assess(parameters).fit
    fbar, recent = fit.summary["fbar"], fit.fishing_mortality.loc[1996:]
    return (
        f"Mean fishing mortality at ages {span(parameters.fbar_ages)} peaked at {fbar.max():.2f} in "
        f"{fbar.idxmax()}. Over 1996-2005 it averaged {fbar.loc[1996:].mean():.2f}, against "
        f"{recent.loc[:, 7:].mean(axis=None):.2f} at ages 7-10."
    )


def last_year_rule(parameters: Parameters) -> str:
    assessment = assess(parameters)
    fit = assessment.fit
    fishing = fit.fishing_mortality.loc[1995:2004]
    ratio = fishing[[7, 8, 9]].mean(axis=1) / fishing[list(parameters.last_year_from)].mean(axis=1)
    perfect = vpa.retrospective(vpa.simulate(fit), fit.model, peels=len(assessment.retro.fits) - 1)
    question = (
        f"Over 1995-2004, the fitted F at ages 7-9 was typically {ratio.median():.1f} times the F at ages "
        f"{span(parameters.last_year_from)}. Every peel assumes a ratio of {parameters.last_year_ratio:g} "
        "in its last year. To see whether that assumption could cause the retrospective pattern by itself, "
        "we simulated error-free surveys of the fitted stock and peeled them in the same way."
    )
    if perfect.trouble:
        return paragraph(question, "With these settings, the simulated stock cannot be fitted.")
    alone, real = perfect.rho("ssb", definition=parameters.rho_definition), assessment.rho("ssb")
    if alone * real < 0:
        answer = "The assumption is therefore not the cause, since by itself it has the opposite effect."
    elif abs(alone) < abs(real) / 2:
        answer = "By itself, the assumption therefore produces less than half of the pattern."
    else:
        answer = "The assumption could therefore account for much of the pattern."
    return paragraph(
        question,
        f"The ρ of SSB is then {number(alone)}, against {number(real)} for the real surveys.",
        answer,
    )


def catchability(parameters: Parameters) -> str:
    table = output.catchabilities(assess(parameters).fit)
    table = table[table["survey"].isin(design.TRAWL)]
    if table.empty:
        return ""
    rises = table.groupby("period")["q"].diff().dropna() > 0
    sentences = [
        f"Catchability rises from one age to the next in {words.out_of(rises.sum(), len(rises), 'case')}."
    ]
    for survey, rows in table.groupby("survey", sort=False):
        periods = np.log(rows.pivot(index="age", columns="period", values="q"))
        if periods.shape[1] > 1:
            first, last = (label.split()[-1] for label in periods.columns[[0, -1]])
            factor = np.exp((periods.iloc[:, -1] - periods.iloc[:, 0]).mean())
            sentences.append(
                f"In the {survey} survey, it is typically {factor:.1f} times as high in {last} as in {first}."
            )
    return paragraph(*sentences)


def residuals(parameters: Parameters) -> str:
    table = assess(parameters).fit.residuals
    table = table.loc[:, table.columns.get_level_values(0).isin(design.TRAWL)]
    if table.empty:
        return ""
    neighbours = np.sign(table * table.T.groupby(level=0).shift().T).stack([0, 1]).dropna()
    share, oldest = (neighbours > 0).mean(), table.loc[:, table.columns.get_level_values(1) >= 7]
    before, after = (oldest.loc[years].mean(axis=None) for years in (slice(1985, 1994), slice(1995, None)))
    return (
        "In the trawl surveys, the residuals of neighbouring ages in the same year have the same sign "
        f"{share:.0%} of the time, where independent errors would give about 50%. At ages 7 and 8, the mean "
        f"log residual is {number(before)} in 1985-1994 and {number(after)} from 1995 on."
    )


def pattern_by_age(parameters: Parameters) -> str:
    assessment = assess(parameters)
    rhos = {age: assessment.rho(age) for age in assessment.stock.ages[1:]}
    lowest, highest = min(rhos, key=rhos.__getitem__), max(rhos, key=rhos.__getitem__)
    return paragraph(
        f"Among ages 2-10, ρ ranges from {number(rhos[lowest], '.1f')} at age {lowest} to "
        f"{number(rhos[highest], '.1f')} at age {highest}.",
        "No term of Eq. 1 can exceed 1, so ρ cannot exceed the number of peels, which is "
        f"{len(assessment.retro.fits) - 1}."
        if parameters.rho_definition == "sum_over_peel"
        else "",
    )
