"""What the report concluded and how well it holds, in words that follow from the results."""

from repro.exhibits import Results

from .conclusion import recommended_runs
from .later_runs import later_scores

_CLAIM = (
    "Brannian, Mathisen and McCaughran (1982) compared ways of forecasting the sockeye salmon run to "
    "Alaska's Egegik River. They recommended averaging two forecasts, one from the number of spawners and "
    "one from siblings that have already returned, weighting each by its past accuracy."
)


def _ranking(results: Results) -> str:
    wins, cancels = (results.outcomes[name].holds for name in ("recommendation", "errors-cancel"))
    if not wins:
        return "the recommended average does not rank first by the authors' criterion"
    if cancels:
        return (
            "the recommended average ranks first by the authors' criterion. That criterion is the sum of "
            "the percent errors, in which overestimates cancel underestimates"
        )
    return "the recommended average ranks first by the authors' criterion"


def _of_a_rerun(results: Results) -> str:
    years = recommended_runs(results.parameters).index
    verdict = "supported" if results.outcomes["recommendation"].holds else "not supported"
    return (
        f"*With these settings the recommendation is {verdict}.* "
        f"Over the {len(years)} runs from {years[0]} to {years[-1]}, {_ranking(results)}. "
        f"{results.outcomes['interval'].result}"
    )


def summary(results: Results) -> str:
    if results.agreement is None:
        return f"{_CLAIM}\n\n{_of_a_rerun(results)}"
    share = (results.agreement.exact + results.agreement.close) / results.agreement.compared
    traced = "most" if results.agreement.explained > results.agreement.unexplained else "some"
    supported, tried = results.robustness.get("recommendation", (0, 0))
    if not results.outcomes["recommendation"].holds:
        standing = "but the recommendation fails"
    elif supported < tried:
        standing = "but the recommendation is fragile"
    else:
        standing = "and the recommendation is robust"
    held, later = recommended_runs(results.parameters)["held"], later_scores().iloc[0]
    inside = f"all {len(held)}" if held.all() else f"{held.sum()} of the {len(held)}"
    return (
        f"{_CLAIM}\n\n*{'Mostly' if share > 0.5 else 'Only partly'} reproduced, {standing}.* We match "
        f"{share:.0%} of the checkable results to within 0.5%, and {traced} of the rest trace back to "
        f"errors in the report. Once those errors are corrected, {_ranking(results)}. The average wins in "
        f"{supported} of the {tried} settings that we tried. Its {results.parameters.confidence:.0%} "
        f"prediction interval contained {inside} runs in the report. In a separate test on the "
        f"{later['Runs']:.0f} years since, it contained the run in only {later['Inside the interval']:.0f}."
    )
