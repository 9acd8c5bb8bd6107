"""The numbers and statements of the paper's text. Where it uses words, the label gives our test of them."""

import numpy as np
import pandas as pd

from repro.documents.herring import design
from repro.documents.herring.assessment import (
    SCHEME_NAMES,
    Assessment,
    assess,
    cosine,
    last_ssb,
    rho_by_age,
    turning_year,
)
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.stock_figures import partial_recruitment, surveys_among
from repro.exhibits import Table, as_input, claims, remark, uncounted

Claims = dict[str, float | bool | str | None]
NEAR_ZERO = 0.05
OUR_TESTS = "Where the text uses words, the test is ours, and was set with the results in view."
SECOND_TRY = (
    "A stricter test of ours failed, and this one was chosen after it, so it is not counted as agreement."
)
# Each of these reverses under another floor. The catch step's own claim fails under ours, and is scored.
HANG_ON_THE_FLOOR = (
    "Catch: the fit improves",
    "Catchability: the step leaves under 5% of the ρ of SSB",
    "Catchability: the fit improves",
    "By age: at age 1, ρ is smaller after catchability than after catch or M",
)


def _used(assessment: Assessment, names: tuple[str, ...]) -> list[str]:
    return [survey.name for survey in surveys_among(assessment, names)]


def _trends_oppose(assessment: Assessment, name: str, since: int | None = None) -> bool | None:
    if not _used(assessment, (name,)):
        return None
    predicted = assessment.fit.predicted[name].dropna(how="all").loc[since:]
    observed = predicted * np.exp(assessment.fit.residuals[name].reindex_like(predicted))
    return bool(observed.sum(axis=1).corr(predicted.sum(axis=1)) < 0)


def fit_claims(parameters: Parameters) -> Table:
    """Sections 2 and 3.1, on the fitted stock."""
    assessment = assess(parameters)
    fit = assessment.fit
    selection, recent_f = partial_recruitment(fit), fit.fishing_mortality.iloc[-10:].mean()
    selected_age = selection @ selection.columns / selection.sum(axis=1)
    rises = fit.catchability.groupby(["survey", "period"])["q"].diff().dropna() > 0
    larval = "The Canadian larval index moves against its prediction (correlation below 0)"
    values: Claims = {
        "Catchabilities estimated": len(fit.catchability),
        "Parameters in all": fit.observations - fit.degrees_of_freedom,
        "F over the last ten years is higher at ages 7-10 than at ages 3-6": bool(
            recent_f.loc[7:].mean() > recent_f.loc[3:6].mean()
        ),
        "The fishery selects older fish in 1990-2004 than before": bool(
            selected_age.loc[1990:2004].mean() > selected_age.loc[:1989].mean()
        ),
        "It selects younger fish in 2005 than in any of those years": bool(
            selected_age[2005] < selected_age.loc[1990:2004].min()
        ),
        "Catchability rises from one age to the next more often than not": bool(rises.mean() > 0.5),
        larval: _trends_oppose(assessment, "Canadian larval"),
        "So does the US spring index over the last ten years": _trends_oppose(assessment, "US spring", 1996),
    }
    second_try = as_input(f"The paper says that the trends are opposite. {SECOND_TRY}", rows=[larval])
    counts = uncounted(
        "A count that follows from the design.", rows=["Catchabilities estimated", "Parameters in all"]
    )
    return claims(
        "fit",
        "What the text says of the fitted stock.",
        values,
        marks=[second_try, counts],
        notes=[OUR_TESTS],
    )


def retrospective_claims(parameters: Parameters) -> Table:
    """The three values of rho."""
    assessment = assess(parameters)
    by_age = rho_by_age(assessment)
    values: Claims = {
        "ρ of abundance": assessment.rho("abundance"),
        "ρ of mean F": assessment.rho("fbar"),
        "ρ of SSB": assessment.rho("ssb"),
        "ρ is larger at ages 7-10 than at ages 2-6": bool(by_age.loc[7:].mean() > by_age.loc[2:6].mean()),
    }
    tried = (
        "Far beyond rounding, though the same runs match the other two. We tried other ages, weighting by "
        "numbers or catch, a geometric mean, pooled survival, Baranov's equation and rounded F; none "
        "gives it except by trawling many variants."
    )
    return claims(
        "retrospective",
        "The size of the retrospective pattern.",
        values,
        marks=[remark(tried, rows=["ρ of mean F"])],
    )


def slope_claims(parameters: Parameters) -> Table:
    """The four maximum slopes of SSB's rho."""
    influence = assess(parameters).influence
    slopes = influence.slopes["ssb"]
    values: Claims = {f"{name}: slope, % of ρ": slopes[scheme] for scheme, name in SCHEME_NAMES.items()}
    values |= {
        "Catch: step that would remove a linear ρ": influence["catch", "ssb"].step_to_zero,
        "Natural mortality: step that would remove a linear ρ": influence[
            "natural_mortality", "ssb"
        ].step_to_zero,
        "Catch has the largest slope": slopes.idxmax() == "catch",
    }
    again = uncounted("The slope again, inverted.", rows=[claim for claim in values if "linear" in claim])
    return claims("slopes", "The maximum slopes of the ρ of SSB.", values, marks=[again])


def direction_claims(parameters: Parameters) -> Table:
    """What the text reads from the bubble plots."""
    assessment = assess(parameters)
    influence = assessment.influence
    catch, mortality, catchability, weight = (influence[scheme, "ssb"] for scheme in SCHEME_NAMES)
    larval = _used(assessment, design.LARVAL)
    loads = [
        np.nansum(influence[scheme, quantity].unit[name] ** 2)
        for scheme in ("catchability", "case_weight")
        for quantity in influence.quantities
        for name in larval
    ]
    late_catch, catchability_by_year = catch.unit.loc[1997:].sum(), catchability.unit.sum(axis=1)
    values: Claims = {
        "Catch: the abundance and SSB directions agree (cosine above 0.5)": cosine(
            influence["catch", "abundance"], catch
        )
        > 0.5,
        "Catch: the mean F direction opposes them (cosine below 0)": all(
            cosine(influence["catch", "fbar"], influence["catch", other]) < 0
            for other in ("abundance", "ssb")
        ),
        "Catch: lowering it in each of 1985-1995 lowers ρ": bool(
            (catch.unit.loc[1985:1995].sum(axis=1) > 0).all()
        ),
        # Years are compared as text, since a tolerance in percent would forgive several.
        "Catch: raising it lowers ρ after the year": str(turning_year(catch.unit)),
        "Catch: raising it from 1997 does most at ages 7 and 8": set(late_catch.nsmallest(2).index) == {7, 8},
        "M: its directions resemble those of catch (cosine above 0.5)": all(
            cosine(influence["catch", q], influence["natural_mortality", q]) > 0.5
            for q in ("abundance", "ssb")
        ),
        "M: the direction turns within a year of 1995": abs(turning_year(mortality.unit) - 1995) <= 1,
        **{
            f"Catchability: the {name} direction turns after the year": str(
                turning_year(catchability.unit[name])
            )
            for name in _used(assessment, design.TRAWL)
        },
        "Catchability: it turns back within a year of 2004": abs(
            turning_year(-catchability_by_year.loc[1997:].to_frame()) - 2004
        )
        <= 1,
        "Every larval load is under 5%": bool(max(loads) < NEAR_ZERO) if loads else None,
        "Case weight: the ten largest elements hold under half the load": bool(
            pd.Series((weight.unit**2).to_numpy().ravel()).nlargest(10).sum() < 0.5
        ),
    }
    return claims(
        "directions",
        "What the text reads from the directions of maximum slope.",
        values,
        marks=[as_input(f"The paper says near zero. {SECOND_TRY}", rows=["Every larval load is under 5%"])],
        notes=[
            f"{OUR_TESTS} A direction turns where its running sum over ages and years peaks."
            + (f" The largest larval load is {max(loads):.1%}." if loads else "")
        ],
    )


def step_claims(parameters: Parameters) -> Table:
    """What the text says of the four perturbed assessments."""
    assessment = assess(parameters)
    rho, runs = assessment.rho, {scheme: assessment.perturbed(scheme) for scheme in SCHEME_NAMES}
    change = {scheme: (run.multipliers - 1).abs() for scheme, run in runs.items()}
    by_age = {scheme: rho_by_age(assessment, scheme) for scheme in (None, *SCHEME_NAMES)}
    mean_by_age = pd.Series({scheme or "none": sizes.mean() for scheme, sizes in by_age.items()})
    ssb = runs["natural_mortality"].retro.runs("ssb")
    spread = (ssb.div(ssb[design.LAST_YEAR], axis=0) - 1).abs().max(axis=1)

    def beyond(scheme: str, size: float) -> int:
        return int((change[scheme] > size).sum().sum())

    values: Claims = {}
    for scheme, name in SCHEME_NAMES.items():
        values[f"{name}: the step leaves under 5% of the ρ of SSB"] = abs(
            rho("ssb", scheme)
        ) < NEAR_ZERO * abs(rho("ssb"))
        values[f"{name}: the fit improves"] = (
            runs[scheme].retro.base.sum_of_squares < assessment.fit.sum_of_squares
        )
    values |= {
        "Catch: 20 or more change by over 50%, and some by over 100%": beyond("catch", 0.5) >= 20
        and beyond("catch", 1) > 0,
        "M: 20 or more change by over 50%, and some by over 200%": beyond("natural_mortality", 0.5) >= 20
        and beyond("natural_mortality", 2) > 0,
        "M: all three ρ shrink": all(
            abs(rho(q, "natural_mortality")) < abs(rho(q)) for q in assessment.retro.quantities
        ),
        "M: runs still differ in SSB by over 20% in each of 1991-1998": bool(
            (spread.loc[1991:1998] > 0.2).all()
        ),
        "Catchability: its largest change is less than that of M": bool(
            change["catchability"].max().max() < change["natural_mortality"].max().max()
        ),
        "By age: every step leaves some age with over half the largest ρ": all(
            by_age[scheme].max() > by_age[None].max() / 2 for scheme in SCHEME_NAMES
        ),
        "By age: the mean size of ρ is larger after M than after catch": bool(
            mean_by_age["natural_mortality"] > mean_by_age["catch"]
        ),
        "By age: it is no less after catchability than after one of those": bool(
            mean_by_age["catchability"] >= mean_by_age[["catch", "natural_mortality"]].min()
        ),
        "By age: it is least after case weight": mean_by_age.idxmin() == "case_weight",
        "By age: at age 1, ρ is smaller after catchability than after catch or M": bool(
            by_age["catchability"][1] < min(by_age["catch"][1], by_age["natural_mortality"][1])
        ),
        "Some step raises the SSB of 2005": max(last_ssb(run.retro.base) for run in runs.values())
        > last_ssb(assessment.fit),
    }
    return claims(
        "steps",
        "What the text says of the four perturbed assessments.",
        values,
        marks=[
            as_input(
                "The floor of 0.01 was picked by comparing with print, and these statements hang on it.",
                rows=HANG_ON_THE_FLOOR,
            ),
            remark(
                "This step makes the 2005 catch at age 8 negative, and the paper does not say what it did "
                "then. We tried floors on the multiplier and on the catch, its absolute value, and "
                "dropping the indices of that cell. A floor of 0.0001 on the multiplier, or of 0.001 on "
                "the catch, would remove ρ, but nothing else supports either.",
                rows=["Catch: the step leaves under 5% of the ρ of SSB"],
            ),
            remark(
                "The paper judged this by eye. By our measure the catch step does best, and that step is "
                "the one we cannot reproduce.",
                rows=["By age: it is least after case weight"],
            ),
        ],
        notes=[OUR_TESTS],
    )
