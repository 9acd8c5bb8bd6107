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
        return "the recommended average does not come first by the authors' criterion"
    if cancels:
        return "the recommended average comes first, but only because its errors cancel"
    return "the recommended average comes first by the authors' criterion"


def summary(results: Results) -> str:
    runs, wins = recommended_runs(results.parameters), results.outcomes["recommendation"].holds
    interval = f"Its {100 * results.parameters.confidence:g}% prediction interval"
    if results.agreement is None:
        verdict = f"In this run the recommendation is {'supported' if wins else 'not supported'}."
        ranking = _ranking(results)
        return (
            f"{_CLAIM}\n\n*{verdict}* Over the {len(runs)} runs from {runs.index[0]} to {runs.index[-1]}, "
            f"{ranking}. {results.outcomes['interval'].result}"
        )
    share = (results.agreement.exact + results.agreement.close) / results.agreement.compared
    supported, tried = results.robustness.get("recommendation", (0, 0))
    standing = "fails" if not wins else "is robust" if supported == tried else "is fragile"
    reproduced = "Mostly reproduced" if share > 0.5 else "Only partly reproduced"
    later = later_scores().iloc[0]
    return (
        f"{_CLAIM}\n\n*{reproduced}, {'and' if standing == 'is robust' else 'but'} the recommendation "
        f"{standing}.* We match {share:.0%} of the printed results that we can check. With the report's "
        f"arithmetic corrected, {_ranking(results)}. It wins in {supported} of the {tried} settings that we "
        f"tried. {interval} contains {runs['held'].sum()} of the report's {len(runs)} runs, but in a "
        f"separate test it contained only {later['Inside the interval']:.0f} of the {later['Runs']:.0f} "
        "runs since."
    )
