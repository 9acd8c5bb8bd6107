"""The verdicts in a reader's words."""

from collections.abc import Iterable, Mapping, Sequence

from repro.concordance.cell import Cell, Verdict, tally

NAMES = {
    Verdict.EXACT: "Agrees exactly",
    Verdict.CLOSE: "Agrees approximately",
    Verdict.CONSISTENT: "Agrees within Monte Carlo error",
    Verdict.ERRATUM: "Known error",
    Verdict.INPUT: "Input or derived value, not a check",
    Verdict.UNEXPLAINED: "Unexplained difference",
    Verdict.UNAVAILABLE: "Cannot be checked",
}
# What is said of one value, and of several.
_PREDICATES = {
    Verdict.EXACT: ("agrees exactly with ours", "agree exactly with ours"),
    Verdict.CLOSE: ("agrees approximately", "agree approximately"),
    Verdict.CONSISTENT: ("agrees within Monte Carlo error", "agree within Monte Carlo error"),
    Verdict.ERRATUM: ("differs because of a known error", "differ because of known errors"),
    Verdict.INPUT: (
        "is an input or a derived value rather than a check",
        "are inputs or derived values rather than checks",
    ),
    Verdict.UNEXPLAINED: ("differs without explanation", "differ without explanation"),
    Verdict.UNAVAILABLE: ("cannot be checked", "cannot be checked"),
}


def joined(parts: Sequence[str]) -> str:
    """'a', 'a and b', 'a, b and c'."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def tally_sentence(cells: Iterable[Cell], signs: Mapping[Verdict, str] | None = None) -> str:
    """How these printed values compare with ours. `signs` are the marks that a table puts on them."""
    counts = {verdict: count for verdict, count in tally(cells).items() if count}
    total = sum(counts.values())

    def predicate(verdict: Verdict) -> str:
        one, several = _PREDICATES[verdict]
        words = one if counts[verdict] == 1 else several
        return f"{words} ({signs[verdict]})" if signs and verdict in signs else words

    if not counts:
        return ""
    if len(counts) == 1:
        subject = {1: "The printed value", 2: "Both printed values"}.get(
            total, f"All {total:,} printed values"
        )
        return f"{subject} {predicate(*counts)}."
    parts = [f"{count:,} {predicate(verdict)}" for verdict, count in counts.items()]
    return f"Of the {total:,} printed values, {joined(parts)}."
