"""The chapter's summary, and the decisions in words. Each sentence follows from the results."""

from repro.documents.path.decision import CAUSES, NO_ACTION, Outcomes
from repro.exhibits import Results

MEASURES = {
    "S24": "survival over 24 years",
    "S100": "survival over 100 years",
    "R24": "recovery by year 24",
    "R48": "recovery by year 48",
}
NEAR_MISS = 0.01  # a difference between two probabilities
_ACTIONS = {"No change": "no change", "Safer passage": "safer passage", "Faster river": "a faster river"}


def _under(hypotheses: list[str]) -> str:
    if len(hypotheses) == len(CAUSES):
        return "under all three hypotheses"
    noun = "hypothesis" if len(hypotheses) == 1 else "hypotheses"
    return f"under the {' and '.join(CAUSES[name] for name in hypotheses)} {noun}"


def _by_choice(choices: dict[str, str], template: str) -> list[str]:
    """A sentence for each chosen action, which opens with the hypotheses that lead to it."""
    return [
        f"{_under(chosen).capitalize()}, {template.format(words)}."
        for action, words in _ACTIONS.items()
        if (chosen := [name for name, choice in choices.items() if choice == action])
    ]


def choices_in_words(outcomes: Outcomes) -> str:
    """The action that each criterion chooses under each hypothesis."""
    standards, harvest = ({str(k): v for k, v in column.items()} for _, column in outcomes.choices.items())
    failing = [name for name, choice in standards.items() if choice == NO_ACTION]
    if len(failing) == len(standards):
        sentences = ["None of the actions meets the survival and recovery standards under any hypothesis."]
    else:
        sentences = _by_choice(
            standards, "the mildest action that meets the survival and recovery standards is {}"
        )
        if failing:
            sentences.append(f"{_under(failing).capitalize()}, none of the actions meets them.")
    if outcomes.parameters.harvest_rate == 0:
        sentences.append("No fish are harvested.")
    else:
        sentences += _by_choice(harvest, "the harvest is largest with {}")
    return " ".join(sentences)


def near_misses_in_words(outcomes: Outcomes) -> str:
    """A caution for each hypothesis under which every action fails the standards, but one only just."""
    cases = outcomes.shortfalls.groupby(level=["Hypothesis", "Action"])
    deciding = cases.apply(lambda stocks: stocks.nsmallest(outcomes.stocks_needed).max()).unstack()
    return " ".join(
        f"The standards are almost met {_under([str(name)])}, where {_ACTIONS[str(misses.idxmin())]} falls "
        f"short by only {100 * misses.min():.2g} of a percentage point."
        for name, misses in deciding.iterrows()
        if 0 < misses.min().round(10) < NEAR_MISS
    )


def _futures(results: Results) -> str:
    differ, counts = results.outcomes["futures-differ"].holds, results.robustness.get("futures-differ")
    if differ is None:
        return "The models' futures could not be compared for your stocks."
    if results.parameters.changes() or counts is None:
        where = "For your stocks" if results.parameters.panel_file else "In this run"
        if differ:
            return f"{where}, the models project noticeably different futures."
        return f"{where}, the models' projections differ too little to pass our test for different futures."
    return (
        "Agreeing about the past does not make two models agree about the future. Under our own rules for "
        f"projecting them, the dams and ocean models differ noticeably in {counts.supported} of "
        f"{counts.tried} settings."
    )


def summary(results: Results) -> str:
    holds = {name: outcome.holds for name, outcome in results.outcomes.items()}
    claim = (
        "Peters and Marmorek (1997) compared rival models of the decline of Snake River chinook salmon. One "
        "blamed delayed effects of the dams, and another allowed the ocean to be at fault. They concluded "
        "that the two are one spawner-recruit model written in two ways."
    )
    if holds["forms-equivalent"]:
        verdict = "*The algebra holds, but the fits cannot be repeated,* because their memo prints no data."
        check = (
            "For simulated stocks the models predict the same recruits, provided that mortality rises and "
            "falls together for all the stocks of a region."
        )
    else:
        verdict = "*The algebra fails our check, and the fits cannot be repeated* without the memo's data."
        check = "For simulated stocks the models predict different recruits."
    sentences = [verdict, check]
    if not holds["passage-slightly-worse"]:
        sentences.append(
            "The memo calls a third model, with no delayed effect of the dams, slightly worse than the "
            "dams model. Its own AIC values show a much worse fit, although its BIC values do not."
        )
    return f"{claim}\n\n{' '.join([*sentences, _futures(results)])}"
