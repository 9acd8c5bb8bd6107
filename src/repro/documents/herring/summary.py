"""The summary that opens the chapter and stands on the book's first page."""

from repro.documents.herring.words import paragraph, paragraphs
from repro.exhibits import Results

_CLAIM = (
    "Cadigan (2006) studied an assessment of Gulf of Maine herring whose biomass estimates kept being "
    "revised downwards as new data came in. This is called a retrospective pattern. He found that the "
    "pattern was most sensitive to the reported catches, took them as the most likely source, and saw signs "
    "of a change around 1995."
)
_CONTROL = {
    True: "However, a simulated stock with nothing wrong in it gets the same diagnosis, which therefore "
    "says little about the cause.",
    False: "A simulated stock with nothing wrong in it gets a different diagnosis.",
    None: "We could not fit a simulated stock to compare it with.",
}


def summary(results: Results) -> str:
    """What the author concluded, and how well it holds in this run."""
    holds = {name: outcome.holds for name, outcome in results.outcomes.items()}
    found = _in_a_rerun(holds) if results.agreement is None else _at_the_defaults(results, holds)
    control = _CONTROL[holds["faultless-alike"]]
    if holds["faultless-alike"] and not holds["catch-leads"]:  # the lead may then be with the case weights
        control = (
            "Among catch, natural mortality and survey catchability, a simulated stock with nothing wrong "
            "in it has the same leading suspect as the herring."
        )
    return paragraphs(_CLAIM, paragraph(found, control))


def _at_the_defaults(results: Results, holds: dict[str, bool | None]) -> str:
    assert results.agreement is not None
    is_reproduced = (
        holds["catch-leads"]
        and holds["mid-1990s"]
        and results.agreement.unexplained < 0.01 * results.agreement.compared
    )
    verdict = "Reproduced" if is_reproduced else "Only partly reproduced"
    doubt = ", but the diagnosis proves little" if holds["faultless-alike"] else ""
    exception = {
        True: "",
        False: ", but one of his follow-up calculations does not come out as reported",
        None: ", although one of his follow-up calculations is not described fully enough to repeat",
    }[holds["catch-step"]]
    counts = results.robustness.get("catch-leads")
    return paragraph(
        f"*{verdict}{doubt}.*",
        f"We match {'his' if is_reproduced else 'only part of his'} assessment and diagnosis{exception}.",
        f"The catches are the leading suspect under {counts.supported} of the {counts.tried} settings that "
        "we tried."
        if counts
        else "",
    )


def _in_a_rerun(holds: dict[str, bool | None]) -> str:
    if not holds["pattern"]:
        verdict = "In this run, earlier assessments do not greatly overestimate the stock."
    elif holds["catch-leads"] and holds["mid-1990s"]:
        verdict = "In this run, we get the same diagnosis as he did."
    elif holds["catch-leads"] or holds["mid-1990s"]:
        verdict = "In this run, we get only part of his diagnosis."
    else:
        verdict = "In this run, we do not get his diagnosis."
    source = "the catches" if holds["catch-leads"] else "an input other than the catches"
    date = "all point" if holds["mid-1990s"] else "do not all point"
    return (
        f"*{verdict}* The gap between earlier and later assessments is most sensitive to {source}, and the "
        f"diagnostics {date} to a change around 1995."
    )
