"""Words that an analysis and its report share."""

__all__: list[str] = []

QUANTITIES = {"ssb": "SSB", "fbar": "Fbar", "abundance": "abundance"}
INPUTS = {
    "catch": "catch",
    "natural_mortality": "natural mortality",
    "catchability": "catchability",
    "case_weight": "case weight",
}
