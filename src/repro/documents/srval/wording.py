"""The chapter's summary. Each verdict in it follows from the results."""

from repro.documents.srval.findings import NEAR
from repro.exhibits import Results

_CLAIM = (
    "Christensen, Kirk and Goodyear (1982) wrote the guide to SRVAL, the program behind the Hudson River "
    "study, which was given as testimony in 1979. The program simulates a stock with a known α, which "
    "measures its capacity to make up for losses. It then estimates α by fitting spawner-recruit curves to "
    "the simulated catch rates. The authors concluded that such estimates are unreliable."
)
_VERDICTS = {
    True: "and the conclusion holds",
    False: "but this run does not support the conclusion",
    None: "but this run cannot test the conclusion",
}


def _robustness(results: Results) -> str:
    counts = results.robustness.get("fits-unreliable")
    if counts is None or results.parameters.changes():
        return ""
    return (
        f" When we vary the stock and its noise, the conclusion holds in {counts.supported} of "
        f"{counts.tried} settings."
    )


def summary(results: Results) -> str:
    unreliable = results.outcomes["fits-unreliable"]
    matches = "reproduces" if results.outcomes["gives-table-7"].holds else "does not reproduce"
    sentences = [
        f"*We rebuilt the program, {_VERDICTS[unreliable.holds]}.*",
        f"Our version {matches} the testimony's fits to the real Hudson data, although we used those fits "
        "to settle two details of the method.",
    ]
    if unreliable.holds is not None:
        stock = "the stock that your deck simulates" if results.parameters.deck else "the simulated stock"
        share = (
            f"only {unreliable.value:.0%}"
            if unreliable.holds and unreliable.value
            else f"{unreliable.value:.0%}"
        )
        sentences.append(
            f"For {stock}, {share} of the estimates come within a factor of {NEAR} of the "
            f"truth.{_robustness(results)}"
        )
    sentences.append("We left out one estimation method, which the guide names but does not define.")
    return f"{_CLAIM}\n\n{' '.join(sentences)}"
