"""The summary that opens the chapter and stands on the book's first page."""

from repro.documents.hudson.findings import FINDINGS
from repro.exhibits import Results

MAIN = ("estimates-unresponsive", "beta-test-fooled")
AT_20 = "alpha-20-gives-four-to-six"
BACKGROUND = (
    "Power companies argued that Hudson River striped bass could make up for the young fish killed in "
    "cooling water. They fitted a curve to 26 years of catch rates to estimate α, the recruits per parent "
    "in a depleted stock. Christensen, Goodyear and Kirk (1979) tried this method on simulated stocks with "
    "a known α, and concluded that it was virtually useless."
)


def _verdict(results: Results) -> str:
    held = [results.outcomes[name].holds for name in MAIN]
    if None in held:
        return "This run cannot fully test their argument."
    if not all(held):
        return f"Their argument {'holds only in part' if any(held) else 'does not hold'} in this run."
    if results.agreement is None:
        return "Their main argument holds in this run."
    counts = [results.robustness.get(name) for name in MAIN]
    return (
        "Reproduced, and robust." if all(n and n.supported == n.tried > 1 for n in counts) else "Reproduced."
    )


def _evidence(results: Results) -> list[str]:
    response, fooled = (results.outcomes[name] for name in MAIN)
    sentences = [response.result]
    if results.agreement and (counts := results.robustness.get(MAIN[0])):
        share = "all" if counts.supported == counts.tried else f"{counts.supported} of the"
        sentences.append(f"The response stays weak under {share} {counts.tried} settings that we tried.")
    if fooled.value is not None:
        sentences.append(
            "When we simulate a stock with no density dependence, the usual significance test for the "
            f"companies' preferred method still finds it in {fooled.value:.0%} of the simulated series of "
            "catch rates."
        )
    return sentences


def _failures(results: Results) -> list[str]:
    authors = [finding.id for finding in FINDINGS if finding.whose == "document"]
    failed = [name for name in authors if name not in MAIN and results.outcomes[name].holds is False]
    if failed == [AT_20]:
        return [
            "One lesser claim is not supported: a true α of 20 typically gives estimates of "
            f"{results.outcomes[AT_20].value:.1f}, where the authors say “around 4 - 6”."
        ]
    if len(failed) == 1:
        return ["One of their other conclusions is not supported."]
    if failed:
        return [f"Of their other conclusions, {len(failed)} are not supported."]
    return []


def summary(results: Results) -> str:
    sentences = [f"*{_verdict(results)}*", *_evidence(results), *_failures(results)]
    return f"{BACKGROUND}\n\n{' '.join(sentences)}"
