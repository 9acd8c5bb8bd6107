"""The conclusions that a reader would quote, with the rule for each, and the assumptions that probe them."""

from repro.documents.hudson import outcomes
from repro.exhibits import Assumption, Finding

# For the settings that overturn a finding, kept small so that they are quick to try.
SHORT = {"replicates": 20, "repeats": 40, "years": 16}
LONG_AND_CALM = SHORT | {"years": 100, "target_cv": 0.1}
LONG_LIVED_IN_A_WILD_RIVER = {"survival": 0.75, "high_survival": 0.75, "gamma": 0.0002}

FINDINGS = (
    Finding(
        "estimates-unresponsive",
        "Estimates of α from a single series of catch rates respond only weakly to the true α.",
        "document",
        outcomes.response_to_tenfold,
        rule="For each method and Case, we regress the log of the mean estimate on the log of the true α, "
        "and take the median slope. The conclusion is supported if a tenfold rise in α raises the estimate "
        f"by less than {outcomes.WEAK_RESPONSE - 1:.0%}. That is the rate which the authors call very "
        "unresponsive: a doubling between true values of 1.25 and 20.",
        evidence="The stopped clock",
        overturned_by=LONG_AND_CALM | {"alphas": (1.25, 20)},
        caveat="The simulated striped bass follow the Ricker curve exactly.",
        headline=True,
    ),
    Finding(
        "beta-test-fooled",
        "The usual significance test of β finds density dependence in a stock that has none.",
        "document",
        outcomes.false_density_dependence,
        rule="We fit the 5-year lag to the series of Case 1 with a true α of 1, and so a true β of 0. The "
        "conclusion is supported if more than half of them give a positive β that is significant at 5%.",
        evidence="Text: diagnostics",
        overturned_by=LONG_AND_CALM | {"alphas": (5,), "gamma": 0, "survival": 0.75},
    ),
    Finding(
        "low-alpha-overestimated",
        "A true α of 1.25 or less, which means little or no compensatory capacity, is consistently "
        "overestimated.",
        "document",
        outcomes.low_alpha,
        rule="The conclusion is supported if the mean estimate is too high in at least 90% of the "
        "combinations of method and simulated population with a true α of 1.25 or less.",
        evidence="Text: conclusions",
        overturned_by=LONG_AND_CALM | {"alphas": (1.25,), "gamma": 0.0001},
    ),
    Finding(
        "high-alpha-underestimated",
        "A true α of 5 or more is usually underestimated.",
        "document",
        outcomes.high_alpha,
        rule="The conclusion is supported if the mean estimate is too low in more than half of the "
        "combinations of method and simulated population with a true α of 5 or more.",
        evidence="Text: conclusions",
        overturned_by=SHORT
        | LONG_LIVED_IN_A_WILD_RIVER
        | {"alphas": (5,), "target_cv": 0.8, "yearling_ratio": 2},
    ),
    Finding(
        "alpha-20-gives-four-to-six",
        "When the true α is 20, most methods give a mean estimate of around 4 to 6.",
        "document",
        outcomes.estimates_at_20,
        rule="We take the mean estimate of every method in every Case at a true α of 20. The conclusion is "
        "supported if their median is between 4 and 6.",
        evidence="Text: conclusions",
        overturned_by=SHORT | {"alphas": (20,), "target_cv": 0.15},
        caveat="We read “around” strictly, and the authors add that the range depends on the method and the "
        "Case.",
    ),
    Finding(
        "any-alpha-gives-the-estimate",
        "Any true α up to 20 could have given the estimate that the real series gives.",
        "document",
        outcomes.both_sides,
        rule="We use the 5-year lag. The conclusion is supported if every true α that we simulate, up to 20, "
        "gives estimates both above and below the real one when the Cases are taken together.",
        evidence="Text: conclusions",
        overturned_by=LONG_AND_CALM | {"alphas": (1.25,)},
    ),
    Finding(
        "alpha-30-gives-the-estimate",
        "Even a true α of 30 could have given the estimate that the real series gives.",
        "document",
        outcomes.both_sides_at_30,
        rule="We simulate at least 2,400 series of Case 1 with the length of the real one, and fit the "
        "5-year lag. The conclusion is supported if the real estimate is within the central 95% of theirs, "
        "and if more than 2.5% of them vary as little as the real series.",
        evidence="Which true alphas could give the real estimate",
        overturned_by=SHORT | {"alphas": (5,), "survival": 0.6},
        caveat="We simulate far more series than the authors' 120.",
    ),
    Finding(
        "r-squared-misleads",
        "A higher r² goes with a higher estimate of α, right or wrong, so a good fit is no sign of accuracy.",
        "document",
        outcomes.rises_with_r_squared,
        rule="In Cases 1 and 2, we correlate each method's estimates of α with the r² of its fits. The "
        "conclusion is supported if more than half of the correlations are positive and significant at 1%. "
        "We leave out method Y, as the authors do.",
        evidence="Text: diagnostics",
        overturned_by=SHORT | {"alphas": (10,), "target_cv": 0.8},
    ),
    Finding(
        "no-best-method",
        "No single method of pairing parents with recruits is consistently the most accurate.",
        "document",
        outcomes.best_method,
        rule="As the authors did, we compare mean square errors after leaving out the fits with a negative "
        "β. The conclusion is supported if no method has the smallest in more than half of the simulated "
        "populations.",
        evidence="Text: conclusions",
        overturned_by=LONG_AND_CALM | {"alphas": (1.25,)},
    ),
    Finding(
        "flow-changes-little",
        "Adding river flow to the regression hardly changes the mean estimate of α in the simulations.",
        "document",
        outcomes.effect_of_flow,
        rule="The conclusion is supported if the median change in the mean estimate, over all the methods "
        "and simulated populations, is less than 5%.",
        evidence="Text: conclusions",
        overturned_by=SHORT | LONG_LIVED_IN_A_WILD_RIVER | {"alphas": (5,), "target_cv": 0.1},
    ),
    Finding(
        "generation-time-beats-proxy",
        "A lag of one generation between parents and recruits gives better estimates of α than a lag equal "
        "to the commonest age in the catch.",
        "document",
        outcomes.generation_time_against_proxy,
        rule="The conclusion is supported if the 7-year lag has a smaller mean square error than the 5-year "
        "lag in all three simulations of the testimony's Chapter 4 (Runs 931, 932 and 933).",
        evidence="Table 3",
        overturned_by=SHORT | {"alphas": (5,), "target_cv": 0.8},
        caveat="This is for a hypothetical fish, and the authors found no such advantage for striped bass.",
    ),
    Finding(
        "cycles-seldom-show",
        "Even with strong density dependence (α = 20), most series of catch rates show no significant cycle.",
        "document",
        outcomes.visible_cycles,
        rule="We test the cumulative periodogram of each series of Case 5 at the 5% level. The conclusion is "
        "supported if no more than half of the series differ significantly from white noise.",
        evidence="Text: spectra",
        overturned_by=SHORT | {"alphas": (5,), "target_cv": 0.1},
        caveat="These series have both variable survival and sampling error.",
    ),
    Finding(
        "shuffled-years-compensate",
        "The real catch rates show significant density dependence even when their years are shuffled.",
        "ours",
        outcomes.shuffled_density_dependence,
        rule="We fit the 5-year lag to 2,000 random orderings of the years. The conclusion is supported if "
        "more than half of them give a positive β that is significant at 5%.",
        evidence="Shuffled years",
        overturned_by=None,
    ),
    Finding(
        "reserve-unknown",
        "The real estimate rules out neither a stock that can bear to lose only 20% of its young (α = 1.25) "
        "nor one that can lose 95% (α = 20).",
        "ours",
        outcomes.fragile_and_resilient,
        rule="We test each of the two values against the estimate from the 5-year lag, by simulation in "
        "Cases 1 to 5. The conclusion is supported if each has a p value above 0.05 in at least one Case.",
        evidence="Plausible alphas by Case",
        overturned_by=None,
        caveat="Each p value is the highest among five Cases.",
        headline=True,
    ),
)

ASSUMPTIONS = (
    Assumption("years", "Years of catch rates", (16, 26, 50, 100)),
    Assumption("target_cv", "CV of catch rates", (0.15, 0.423, 0.7)),
    # At 0.25 some Runs magnify round-off, so that their results differ from one processor to another.
    Assumption("survival", "Adult survival", (0.3, 0.43, 0.7)),
    Assumption("yearling_ratio", "Largest year class over smallest", (4.0, 10.0, 50.0)),
    Assumption("gamma", "Effect of river flow, γ", (0.000036, 0.0001)),
    Assumption("seed", "Random seed", (1, 1979)),
)
