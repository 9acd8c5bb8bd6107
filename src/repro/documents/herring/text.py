"""The numbers and statements of the paper's text. Where it uses words, the label gives our test of them."""

import numpy as np
import pandas as pd

from repro.documents.herring import design
from repro.documents.herring.assessment import (
    NEAR_ZERO,
    SCHEME_NAMES,
    Assessment,
    assess,
    cosine,
    last_ssb,
    rho_a_year_earlier,
    rho_by_age,
    turning_year,
)
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.stock_figures import partial_recruitment, surveys_among
from repro.exhibits import Table, as_input, as_unavailable, claims, uncounted

Claims = dict[str, float | bool | str | None]
SMALL_LOAD = 0.05
OUR_TESTS = "Where the paper gives no number, we chose the test ourselves, after seeing the results."
SECOND_TRY = "We chose this test after a stricter one had failed, so we do not count it as agreement."
# Each of these reverses under another floor.
HANG_ON_THE_FLOOR = (
    "Catch: the fit improves",
    "Catchability: the step leaves under 5% of the ρ of SSB",
    "Catchability: the fit improves",
    "By age: ρ at age 1 is smaller after the step in catchability than after those in catch and M",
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
    larval = "The Canadian larval index is negatively correlated with its prediction"
    spring = "The US spring index is negatively correlated with its prediction in the last ten years"
    values: Claims = {
        "Catchabilities estimated": len(fit.catchability),
        "Parameters in all": fit.observations - fit.degrees_of_freedom,
        "F over the last ten years is higher at ages 7-10 than at ages 3-6": bool(
            recent_f.loc[7:].mean() > recent_f.loc[3:6].mean()
        ),
        "The fishery selects older fish in 1990-2004 than before": bool(
            selected_age.loc[1990:2004].mean() > selected_age.loc[:1989].mean()
        ),
        "The fishery selects younger fish in 2005 than in any year of 1990-2004": bool(
            selected_age[2005] < selected_age.loc[1990:2004].min()
        ),
        "Catchability rises from one age to the next more often than not": bool(rises.mean() > 0.5),
        larval: _trends_oppose(assessment, "Canadian larval"),
        spring: _trends_oppose(assessment, "US spring", 1996),
    }
    second_try = as_input(f"The paper says that the trends are opposite. {SECOND_TRY}", rows=[larval])
    counts = uncounted(
        "This count follows from the structure of the model.",
        rows=["Catchabilities estimated", "Parameters in all"],
    )
    return claims(
        "fit",
        "The paper's statements about the fitted stock, each turned into a test.",
        values,
        title="What the paper says about the fit",
        marks=[second_try, counts],
        notes=[OUR_TESTS],
    )


def retrospective_claims(parameters: Parameters) -> Table:
    """The three values of rho."""
    assessment = assess(parameters)
    by_age = rho_by_age(assessment)
    values: Claims = {
        "ρ of abundance": assessment.rho("abundance"),
        "ρ of mean F": rho_a_year_earlier(assessment, "fbar"),
        "ρ of mean F, in the last year of each peel": assessment.rho("fbar"),
        "ρ of SSB": assessment.rho("ssb"),
        "ρ is larger at ages 7-10 than at ages 2-6": bool(by_age.loc[7:].mean() > by_age.loc[2:6].mean()),
    }
    return claims(
        "retrospective",
        "Mohn's ρ for abundance at ages 2-10, for mean fishing mortality (F) over the ages shown in "
        "Figure 1, and for spawning biomass (SSB).",
        values,
        title="The size of the retrospective pattern",
        marks=[uncounted("We chose the year of F so as to match this value.", rows=["ρ of mean F"])],
        notes=[
            "Mean F has two rows. The first compares each peel with the full run in the peel's "
            "next-to-last year, as the paper appears to have done. The second compares them in the last "
            "year of each peel, as Eq. 1 and our figures do."
        ],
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
    again = uncounted(
        "This is 100 divided by the slope in percent, with its sign reversed.",
        rows=[claim for claim in values if "linear" in claim],
    )
    return claims(
        "slopes",
        "The maximum slopes for the ρ of spawning biomass. For two inputs, the table also gives the step "
        "that would bring ρ to zero if ρ were linear, that is, if the slope stayed the same all the way.",
        values,
        title="The four slopes",
        marks=[again],
    )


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
        "Catch: the directions for abundance and SSB are similar (cosine above 0.5)": cosine(
            influence["catch", "abundance"], catch
        )
        > 0.5,
        "Catch: the direction for mean F is opposed to both (cosine below 0)": all(
            cosine(influence["catch", "fbar"], influence["catch", other]) < 0
            for other in ("abundance", "ssb")
        ),
        "Catch: lowering the catches of any year in 1985-1995 lowers ρ": bool(
            (catch.unit.loc[1985:1995].sum(axis=1) > 0).all()
        ),
        # Years are compared as text, since a tolerance in percent would forgive several.
        "Catch: the year after which raising the catches lowers ρ": str(turning_year(catch.unit)),
        "Catch: raising the catches from 1997 on has most effect at ages 7 and 8": set(
            late_catch.nsmallest(2).index
        )
        == {7, 8},
        "M: the directions resemble those for catch (cosine above 0.5)": all(
            cosine(influence["catch", q], influence["natural_mortality", q]) > 0.5
            for q in ("abundance", "ssb")
        ),
        "M: the direction changes sign within a year of 1995": abs(turning_year(mortality.unit) - 1995) <= 1,
        **{
            f"Catchability: the year after which the {name} direction changes sign": str(
                turning_year(catchability.unit[name])
            )
            for name in _used(assessment, design.TRAWL)
        },
        "Catchability: the direction changes sign again within a year of 2004": abs(
            turning_year(-catchability_by_year.loc[1997:].to_frame()) - 2004
        )
        <= 1,
        "The load of each larval survey is always under 5%": bool(max(loads) < SMALL_LOAD) if loads else None,
        "Case weight: the ten most influential indices hold under half of the load": bool(
            pd.Series((weight.unit**2).to_numpy().ravel()).nlargest(10).sum() < 0.5
        ),
    }
    return claims(
        "directions",
        "The paper's statements about the directions of maximum slope, each turned into a test.",
        values,
        title="What the paper says about the directions",
        marks=[
            as_input(
                f"The paper says that the loads are near zero. {SECOND_TRY}",
                rows=["The load of each larval survey is always under 5%"],
            )
        ],
        notes=[
            f"{OUR_TESTS} We date a change of sign by the year in which the running sum of a direction is "
            "highest. The cosine of two directions is 1 if they are identical and −1 if they are opposite."
            + (f" The largest larval load is {max(loads):.1%}." if loads else "")
        ],
    )


def step_claims(parameters: Parameters) -> Table:
    """The paper's statements about the four corrected assessments, each turned into a test."""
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
        "Catch: 20 or more values change by over 50%, and some by over 100%": beyond("catch", 0.5) >= 20
        and beyond("catch", 1) > 0,
        "M: 20 or more values change by over 50%, and some by over 200%": beyond("natural_mortality", 0.5)
        >= 20
        and beyond("natural_mortality", 2) > 0,
        "M: ρ moves towards zero for abundance and mean F as well as for SSB": all(
            abs(rho(q, "natural_mortality")) < abs(rho(q)) for q in assessment.retro.quantities
        ),
        "M: runs still differ in SSB by over 20% in each of 1991-1998": bool(
            (spread.loc[1991:1998] > 0.2).all()
        ),
        "Catchability: the largest change is smaller than the largest change in M": bool(
            change["catchability"].max().max() < change["natural_mortality"].max().max()
        ),
        "By age: after every step the largest ρ is over half of the largest before": all(
            by_age[scheme].max() > by_age[None].max() / 2 for scheme in SCHEME_NAMES
        ),
        "By age: the mean absolute ρ is larger after the step in M than after that in catch": bool(
            mean_by_age["natural_mortality"] > mean_by_age["catch"]
        ),
        "By age: the step in catchability does no better than the better of those two": bool(
            mean_by_age["catchability"] >= mean_by_age[["catch", "natural_mortality"]].min()
        ),
        "By age: the mean absolute ρ is smallest after the step in case weight": mean_by_age.idxmin()
        == "case_weight",
        "By age: ρ at age 1 is smaller after the step in catchability than after those in catch and M": bool(
            by_age["catchability"][1] < min(by_age["catch"][1], by_age["natural_mortality"][1])
        ),
        "Some step raises the SSB of 2005": max(last_ssb(run.retro.base) for run in runs.values())
        > last_ssb(assessment.fit),
    }
    return claims(
        "steps",
        "The paper's statements about the four corrected assessments, each turned into a test.",
        values,
        title="What the paper says about the corrections",
        marks=[
            as_input(
                "This depends on the floor, and we chose the floor of 0.01 by comparing with the original.",
                rows=HANG_ON_THE_FLOOR,
            ),
            as_unavailable(
                "The paper's step makes the catch at age 8 in 2005 negative, and the paper does not say how "
                "that was handled. Its statement is false with our floor of 0.01 and true with a floor near "
                "0.00006, but a floor that is chosen to make it true would confirm nothing.",
                rows=[
                    "Catch: the step leaves under 5% of the ρ of SSB",
                    "By age: the mean absolute ρ is smallest after the step in case weight",
                ],
            ),
        ],
        notes=[OUR_TESTS],
    )
