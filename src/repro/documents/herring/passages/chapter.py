"""The computed paragraphs of the main chapter."""

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.phrases import counted
from repro.documents.herring import design, simulated, steps, words
from repro.documents.herring.assessment import (
    NEAR_ZERO,
    assess,
    cosine,
    last_ssb,
    peel_errors,
    turning_year,
)
from repro.documents.herring.document import DOCUMENT
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.scan import best_changes_table, later_estimates, scanned
from repro.documents.herring.stock_data import data_of
from repro.documents.herring.words import name, number, paragraph, paragraphs
from repro.exhibits import Outcome


def _finding(finding: str, parameters: Parameters) -> Outcome:
    return DOCUMENT.finding(finding).outcome(parameters)


def fitted_stock(parameters: Parameters) -> str:
    fit = assess(parameters).fit
    ssb, surveys = fit.summary["ssb"], [survey.name for survey in fit.stock.surveys]
    source = "all five surveys"
    if len(surveys) < len(design.SURVEYS):
        source = f"the {words.joined(surveys)} survey{'s' if len(surveys) > 1 else ''} only"
    miss = np.exp(fit.variance**0.5)
    return paragraph(
        "This run uses your edited copy of the data." if data_of(parameters).is_edited() else "",
        f"Our fit uses {fit.observations} index values from {source}.",
        f"It puts the spawning stock biomass (SSB) at {ssb.iloc[0]:,.0f} thousand tonnes in {ssb.index[0]} "
        f"and {ssb.iloc[-1]:,.0f} in {ssb.index[-1]}, with a low of {ssb.min():,.0f} in {ssb.idxmin()}.",
        "The fit is poor: a" if miss > 2 else "A",
        f"typical index differs from its predicted value by a factor of {miss:.1f}.",
    )


def retrospective_pattern(parameters: Parameters) -> str:
    retro = assess(parameters).retro
    errors = peel_errors(retro, "sum_over_base")
    worst, bias = np.log1p(errors).abs().idxmax(), errors.mean()
    comparison = (
        "The last estimate of SSB is higher than the full run's in "
        f"{words.out_of((errors > 0).sum(), len(errors), 'peel')}. The largest discrepancy is in the peel "
        f"that ends in {worst}, whose estimate is {1 + errors[worst]:.2g} times the full run's."
    )
    return paragraph(
        comparison if len(errors) > 1 else "This run has only one peel.",
        f"On the ICES definition, ρ for SSB is {number(bias)}, which means that the average peel lies "
        f"{words.above_or_below(bias)} the full run.",
        "The table gives ρ on the paper's definition."
        if parameters.rho_definition == "sum_over_peel"
        else "The figure and the table use the definition chosen for this run, in place of Eq. 1.",
    )


def chance(parameters: Parameters) -> str:
    outcome = _finding("beyond-chance", parameters)
    if outcome.holds is None:
        return outcome.result
    return paragraph(
        "The author thought that the pattern was too large to be due to chance. To test this, we refit the "
        "assessment to simulated surveys whose errors resemble the real ones in their size and in their "
        "persistence from year to year.",
        outcome.result,
        "This supports his view."
        if outcome.holds
        else "With these settings, the pattern could be due to chance.",
    )


def ranking(parameters: Parameters) -> str:
    slopes = assess(parameters).influence.slopes
    first, *others = slopes["ssb"].sort_values(ascending=False).index
    return (
        f"For SSB, **{name(first)} has the largest slope**, followed by {words.names(others)}. The paper "
        "ranks the inputs by SSB alone. For abundance the largest slope is that of "
        f"{name(slopes['abundance'].idxmax())}, and for mean F it is that of "
        f"{name(slopes['fbar'].idxmax())}."
    )


def directions(parameters: Parameters) -> str:
    influence = assess(parameters).influence
    catch = influence["catch", "ssb"]
    year, mortality, catchability = (turning_year(influence[s, "ssb"].unit) for s in simulated.SUSPECTS)
    sentences = [f"Summed over ages, the direction for SSB {words.sign_change(year)}."]
    if year < design.LAST_YEAR:
        ages = sorted(catch.unit.loc[year + 1 :].sum().nsmallest(2).index)
        sentences.append(
            "Broadly, ρ falls if the catches up to that year are lowered and the later ones are raised, "
            f"above all at ages {words.joined(ages)}."
        )
    if cosine(influence["catch", "fbar"], catch) < -0.5:
        sentences.append("The panel for mean F is roughly the opposite, since more fish imply a lower F.")
    other_inputs = (
        "We can find the direction for SSB in the other inputs too. In [natural "
        f"mortality](#herring-figure-21) it {words.sign_change(mortality)}, and in "
        f"[catchability](#herring-figure-27) it {words.sign_change(catchability)}."
    )
    return paragraphs(paragraph(*sentences), other_inputs)


def which_steps(parameters: Parameters) -> str:
    given = {scheme: getattr(parameters, f"{scheme}_step") for scheme in vpa.SCHEMES}
    if given == design.STEPS:
        return "The table shows what each of the paper's four steps does."
    if found := [scheme for scheme, step in given.items() if step is None]:
        inputs = "each input" if len(found) == len(given) else words.names(found)
        return (
            f"For {inputs}, this run searches for the step that brings the ρ of SSB to zero, instead of "
            "taking the paper's step."
        )
    return "The table shows what each of the steps chosen for this run does."


def after_the_steps(parameters: Parameters) -> str:
    assessment = assess(parameters)
    before = assessment.rho("ssb")
    after = {s: assessment.rho("ssb", s) for s in vpa.SCHEMES if not assessment.perturbed(s).retro.trouble}
    removed = [scheme for scheme, rho in after.items() if abs(rho) < NEAR_ZERO * abs(before)]
    sentences = [f"Before any correction, the ρ of SSB is {number(before)}."]
    if len(removed) == len(vpa.SCHEMES):
        sentences.append("It is close to zero after each of the four steps.")
    elif removed:
        sentences.append(
            f"It is close to zero after the {'steps' if removed[1:] else 'step'} in {words.names(removed)}."
        )
    sentences += [
        f"The step in {name(scheme)} leaves it at {number(rho)}."
        for scheme, rho in after.items()
        if scheme not in removed
    ]
    if parameters.catch_step == design.STEPS["catch"] and "catch" in after and not parameters.changes():
        sentences.append(_catch_step_at_the_defaults(parameters))
    return paragraphs(paragraph(*sentences), _cancellation(parameters, removed[0]) if removed else "")


def _catch_step_at_the_defaults(parameters: Parameters) -> str:
    lowest = min(steps.FLOORS)
    rho = steps.rho_under_floor(assess(parameters), "catch", lowest)
    return (
        "The paper reports almost zero for that step too. The difference comes down to a single catch that "
        f"the step makes negative: with a floor of {lowest:g} in place of {parameters.multiplier_floor:g}, "
        f"we would get {number(rho)}. The outcome is thus decided by a detail that we have to guess, so "
        "[this result cannot be tested](#herring-what-hangs-on-the-floor) from what the paper says."
    )


def _cancellation(parameters: Parameters, scheme: str) -> str:
    errors = peel_errors(assess(parameters).perturbed(scheme).retro, "sum_over_base")
    if not (errors.max() > 0.1 and errors.min() < -0.1):
        return ""
    why = (
        " Eq. 1 makes this easy, because even a huge overestimate adds less than 1 to ρ."
        if parameters.rho_definition == "sum_over_peel"
        else ""
    )
    return (
        f"A ρ of zero does not mean that the peels agree. After the step in {name(scheme)}, they still "
        f"range from {words.above_or_below(errors.min())} the full run to "
        f"{words.above_or_below(errors.max())} it, and these errors cancel in the sum.{why} The author also "
        "found that his corrections left a pattern behind, and he suggests that [another definition of "
        "ρ](#herring-what-each-denominator-repairs) might do better."
    )


def corrected_stocks(parameters: Parameters) -> str:
    assessment, table = assess(parameters), steps.repair_table(parameters).values
    before = last_ssb(assessment.fit)
    runs = {scheme: assessment.perturbed(scheme).retro for scheme in vpa.SCHEMES}
    ssb = {scheme: last_ssb(retro.base) for scheme, retro in runs.items() if not retro.trouble}
    sentences = [f"Without correction, the SSB of 2005 is {before:,.0f} thousand tonnes."]
    for verb, sign in (("raises", 1), ("lowers", -1)):
        if schemes := [scheme for scheme in ssb if sign * round(ssb[scheme] / before - 1, 6) > 0]:
            inputs = (
                words.names(schemes, "or") if len(schemes) < len(vpa.SCHEMES) else "any of the four inputs"
            )
            sentences.append(f"Correcting {inputs} {verb} it.")
    ranges = {
        floor: table[f"Floor {floor:g}"].dropna() for floor in sorted({parameters.multiplier_floor, 0.5})
    }
    ranges = {floor: sizes for floor, sizes in ranges.items() if len(sizes) > 1}
    if ranges:
        spans = words.joined(
            f"from {sizes.min():,.0f} to {sizes.max():,.0f} with a floor of {floor:g}"
            for floor, sizes in ranges.items()
        )
        sentences.append(
            f"If each step is adjusted to bring ρ exactly to zero, the corrected estimates run {spans}."
        )
    if len(ranges) == 2:
        low, high = ranges.values()
        if len(low) == len(high) and np.ptp(high) < np.ptp(low) / 2:
            sentences.append(
                "Much of the disagreement therefore [depends on the "
                "floor](#herring-the-stock-after-each-repair)."
            )
    return paragraph(*sentences)


def control(parameters: Parameters) -> str:
    outcome = _finding("faultless-alike", parameters)
    if outcome.holds is None:
        return outcome.result
    if not outcome.holds:
        return paragraph(
            "With these settings, the stock with nothing wrong in it does not get the same diagnosis as the "
            "herring.",
            "We compare only catch, natural mortality and catchability, because case weights have no effect "
            "when the surveys have no error.",
            outcome.result,
        )
    faultless = simulated.faultless_diagnosis(parameters)
    assert faultless is not None
    return (
        "**The stock with nothing wrong in it gets the same diagnosis as the herring.** Its ρ is zero. Case "
        "weights have no effect on it, because its surveys have no error. Among the other three inputs, "
        f"{name(faultless.suspect)} has the largest slope, as in the herring, and its direction "
        f"{words.sign_change(faultless.year)}. The slopes show where a change would move ρ, whether or not "
        "anything is wrong there."
    )


def known_causes(parameters: Parameters) -> str:
    stocks = simulated.perfect_trials(parameters).dropna()
    if stocks.empty:
        return "None of the misspecified stocks can be fitted with these settings."
    blamed = simulated.blamed(stocks)
    leader, right = blamed.mode().iloc[0], int((blamed == stocks["fault"]).sum())
    first, last = int(stocks["turn"].min()), int(stocks["turn"].max())
    found = paragraph(
        f"In each of these stocks, the true catch, M or catchability is {words.times(parameters.fault_size)} "
        "the assumed one.",
        f"The largest slope is that of {name(leader)} in {words.out_of(len(stocks), len(stocks), 'stock')}, "
        "whichever input is wrong."
        if blamed.nunique() == 1
        else f"The largest slope points to the true cause in {words.out_of(right, len(stocks), 'stock')}.",
        f"The misspecifications begin as early as {stocks['onset'].min()} and as late as "
        f"{stocks['onset'].max()}. The year after which the direction changes sign",
        f"is always {first}." if first == last else f"ranges from {first} to {last}.",
    )
    lessons = []
    if _finding("slope-misses", parameters).holds:
        lessons.append(
            "This does not show that the herring's inputs are correct. It shows that the ranking of the "
            "slopes is weak evidence about which of them is wrong."
        )
    if _finding("date-misses", parameters).holds:
        lessons.append("The year of the change of sign says little about when the trouble began.")
    return paragraphs(found, paragraph(*lessons))


def ruling_out(parameters: Parameters) -> str:
    stocks = simulated.perfect_trials(parameters).dropna()
    if stocks.empty:
        return ""
    wrongly = int((simulated.guilty_demands(stocks) > 1).sum())
    rightly = int((simulated.demands(stocks) > 1).to_numpy().sum()) - wrongly
    if not wrongly and not rightly:
        return (
            "The ratio is never above 1, so the true cause is never ruled out. However, the test also "
            "fails to rule out the two inputs that have nothing wrong with them. In our simulated stocks, "
            "the argument is therefore safe, but it does not help."
        )
    return (
        "A value above 1 in the last column of the table would rule out the true cause, and that happens in "
        f"{words.out_of(wrongly, len(stocks), 'stock')}. The same test rules out "
        f"{words.out_of(rightly, 2 * len(stocks), 'other input')}."
    )


def hindsight(parameters: Parameters) -> str:
    later: pd.Series = later_estimates()
    lower = int((later < last_ssb(assess(parameters).fit)).sum())
    return (
        "The SSB of 2005 is lower than this VPA's estimate in "
        f"{words.out_of(lower, len(later), 'later assessment')}. They use other models and other data, and "
        "they differ among themselves, so they cannot tell us which correction is right."
    )


def simulated_scan(scan: vpa.ChangeScan, parameters: Parameters) -> str:
    """On the scan of a stock whose catchability rose by `fault_size` in 1993."""
    truth = f"The true change is a factor of {parameters.fault_size:g} in catchability from 1993 on."
    if scan.trouble:
        return paragraph(truth, "This scan cannot be relied on.", scan.trouble)
    if not scan.detected:
        return paragraph(truth, "The scan does not detect it.")
    if scan.input != "catchability":
        return paragraph(
            truth,
            f"**The scan detects a change, but wrongly attributes it to {name(scan.input)}.**",
            "Catchability fits about as well."
            if "catchability" in set(scan.rivals["input"])
            else "Its choice of input can be wrong even when no other input fits as well.",
        )
    miss = abs(scan.onset - 1993)
    date = f"but misses the date by {counted(miss, 'year')}" if miss else "and the right year"
    return paragraph(truth, f"The scan finds the right input{',' if miss else ''} {date}.")


def real_scan(parameters: Parameters) -> str:
    scan = scanned(parameters)
    if scan.trouble:
        return paragraph("This scan cannot be relied on.", scan.trouble)
    best = (
        f"The change that fits best is in {name(scan.input)}, whose true value would be {scan.factor:.2g} "
        f"times the assumed one from {scan.onset} on."
    )
    if not scan.detected:
        return paragraph(best, f"**The scan does not count this as a real change** (p = {scan.p:.2g}).")
    date = (
        "This test makes no use of the peels, and it supports the paper's date of about 1995."
        if _finding("scan-agrees", parameters).holds
        else "That is not the date that the paper suggests."
    )
    significance = (
        f"The improvement is significant (p = {scan.p:.2g}), allowing for survey errors that persist from "
        f"year to year with an estimated autocorrelation of {scan.persistence:.2f}."
    )
    first, last = scan.rivals["onset"].min(), scan.rivals["onset"].max()
    spread = f"Changes that begin between {first} and {last} can fit about as well." if first < last else ""
    return paragraphs(paragraph(best, significance, date, spread), _doubts_about_the_input(parameters))


def _doubts_about_the_input(parameters: Parameters) -> str:
    scan, rhos = scanned(parameters), best_changes_table(parameters).values["ρ, SSB"].dropna().abs()
    rivals = [scheme for scheme in scan.rivals["input"].unique() if scheme != scan.input]
    closest = rhos.idxmin().lower() if len(rhos) > 1 else name(scan.input)
    return paragraph(
        "The scan does not settle which input changed.",
        f"A change in {words.names(rivals, 'or')} fits less well, but the difference is not significant "
        "once we allow for correlated survey errors."
        if rivals
        else "",
        f"It is also hard to believe that the true catch was {scan.factor:.2g} times the assumed one."
        if scan.input == "catch" and scan.factor > 3
        else "",
        f"The change in {closest} comes closest to removing the retrospective pattern."
        if closest != name(scan.input)
        else "",
        "The scan tries only one sudden change in one input, so a gradual drift, or two changes at once, "
        "would be forced into that form.",
    )
